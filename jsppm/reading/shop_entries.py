"""The keys of the shop file, `jsppm-shop/1`, from which its schema is made."""

# ruff: noqa: RUF012  (msgspec copies empty defaults)
from typing import Annotated, Any, Literal

from msgspec import Meta, field

from jsppm.model.calendar import Counting, Unit
from jsppm.model.shop import Objective
from jsppm.reading.documents import Exact, Strict

FORMAT: Literal["jsppm-shop/1"] = "jsppm-shop/1"


def _of_types(text: str, *types: str) -> Meta:
    return Meta(extra_json_schema={"type": [*types]}, description=text)


Duration = Annotated[Any, _of_types("A number, or such as 90min.", "number", "string", "null")]
TimeOrDate = Annotated[Any, _of_types("A duration or a local date.", "number", "string", "null")]
Done = Annotated[Any, _of_types("True, or when it ended.", "boolean", "number", "string", "null")]


class ShiftEntry(Strict, kw_only=True):
    days: list[str] = []
    dates: list[str] = []
    start: str = field(name="from")
    end: str = field(name="to")


class CalendarEntry(Strict):
    start: str
    unit: Unit = "hours"
    time: Counting | None = None
    shifts: list[ShiftEntry] = []
    holidays: list[str] = []


class RepairEntry(Strict):
    duration: Duration = 0
    cost: Exact = 0


class LevelEntry(Strict, kw_only=True):
    name: str | None = None
    every: int
    duration: Duration
    cost: Exact = 0


class MaintenanceEntry(Strict):
    duration: Duration
    interval: Duration = None
    mtbf: Duration = None
    shape: Exact | None = None
    scale: Duration = None
    threshold: Exact | None = None
    cost: Exact = 0
    age: Duration = 0
    repair: RepairEntry | None = None
    crew: str | None = None
    count: int = 0
    levels: list[LevelEntry] = []
    serviced_at: Duration = None
    period: Duration = None
    last: TimeOrDate = None


class InspectionEntry(Strict, kw_only=True):
    name: str
    due: TimeOrDate
    every: Duration = None
    early: Duration = 0
    duration: Duration
    cost: Exact = 0
    crew: str | None = None


class ChangeoverEntry(Strict):
    before: str | None = field(name="from")
    after: str = field(name="to")
    time: Duration


class QueuedEntry(Strict):
    job: str
    step: int
    setup_left: Duration = None


class RunningEntry(Strict):
    job: str
    step: int
    left: Duration
    by: str | None = None


class CrewEntry(Strict):
    name: str
    size: int = 1
    breaks: list[tuple[TimeOrDate, TimeOrDate]] = []
    shifts: list[ShiftEntry] = []
    holidays: list[str] = []


class PersonEntry(Strict):
    name: str
    crews: list[str]
    breaks: list[tuple[TimeOrDate, TimeOrDate]] = []
    shifts: list[ShiftEntry] = []
    holidays: list[str] = []


class ToolEntry(Strict):
    name: str
    count: int = 1


class MachineEntry(Strict):
    name: str
    maintenance: MaintenanceEntry | None = None
    changeovers: list[ChangeoverEntry] = []
    downtime: list[tuple[TimeOrDate, TimeOrDate]] = []
    breaks: list[tuple[TimeOrDate, TimeOrDate]] = []
    shifts: list[ShiftEntry] = []
    holidays: list[str] = []
    unattended: bool = False
    setup_crew: str | None = None
    run_crew: str | None = None
    family: str | None = None
    running: RunningEntry | list[RunningEntry] | None = None
    queue: list[QueuedEntry] = []
    machines_per_person: int = 1
    unlimited: bool = False
    capacity: Exact | None = None
    inspections: list[InspectionEntry] = []


class PinEntry(Strict):
    machine: str | None = None
    start: TimeOrDate = None


class OptionEntry(Strict):
    machine: str
    processing: Duration
    setup: Duration = 0


class OperationEntry(Strict):
    name: str | None = None
    machine: str | None = None
    setup: Duration = 0
    processing: Duration = None
    options: list[OptionEntry] = []
    wait: Duration = 0
    family: str | None = None
    after: list[int] | None = None
    done: Done = False
    release: TimeOrDate = 0
    pin: PinEntry | None = None
    max_wait: Duration = None
    setup_crew: str | None = None
    run_crew: str | None = None
    tools: list[str] = []
    size: Exact = 1
    lots: int = 1


class JobEntry(Strict, kw_only=True):
    name: str
    release: TimeOrDate = 0
    due: TimeOrDate = None
    deadline: TimeOrDate = None
    weight: Exact = 1
    family: str | None = None
    after: list[str] = []
    info: dict[str, Annotated[Any, _of_types("Shown in the reports.", "string", "number")]] = {}
    operations: list[OperationEntry]


class ShopFile(Strict, kw_only=True):
    format: Literal["jsppm-shop/1"]
    name: str | None = None
    objective: Objective | None = None
    unit: Literal["hours", "minutes", "seconds", "days"] | None = None
    calendar: CalendarEntry | None = None
    now: TimeOrDate = 0
    crews: list[CrewEntry] = []
    people: list[PersonEntry] = []
    tools: list[ToolEntry] = []
    machines: list[MachineEntry]
    jobs: list[JobEntry]
