"""The shop file, `jsppm-shop/1`."""

from typing import Annotated, Any, Literal

from msgspec import Meta, field, structs

from jsppm.model.calendar import Calendar, Shift, Unit
from jsppm.model.errors import InputError, at
from jsppm.model.job import Job, Operation, Option
from jsppm.model.limits import MAX_OPERATIONS, MAX_OPTIONS
from jsppm.model.machine import Changeover, Machine
from jsppm.model.maintenance import Maintenance, Repair
from jsppm.model.shop import Shop
from jsppm.model.ticks import exact
from jsppm.reading import dates
from jsppm.reading.dates import DateOrder
from jsppm.reading.documents import Exact, Strict, parse
from jsppm.reading.user_hints import Reading

FORMAT: Literal["jsppm-shop/1"] = "jsppm-shop/1"

TimeOrDate = Annotated[Any, Meta(extra_json_schema={"type": ["number", "string", "null"]})]


class RepairEntry(Strict):
    duration: Exact = 0
    cost: Exact = 0


class MaintenanceEntry(Strict):
    duration: Exact
    interval: Exact | None = None
    mtbf: Exact | None = None
    shape: Exact | None = None
    scale: Exact | None = None
    threshold: Exact | None = None
    cost: Exact = 0
    age: Exact = 0
    repair: RepairEntry | None = None


class ChangeoverEntry(Strict):
    before: str | None = field(name="from")
    after: str = field(name="to")
    time: Exact


class MachineEntry(Strict):
    name: str
    maintenance: MaintenanceEntry | None = None
    changeovers: list[ChangeoverEntry] = []
    downtime: list[tuple[TimeOrDate, TimeOrDate]] = []


class OptionEntry(Strict):
    machine: str
    processing: Exact
    setup: Exact = 0


class OperationEntry(Strict):
    machine: str | None = None
    setup: Exact = 0
    processing: Exact | None = None
    options: list[OptionEntry] = []
    wait: Exact = 0
    family: str | None = None


class JobEntry(Strict, kw_only=True):
    name: str
    release: TimeOrDate = 0
    due: TimeOrDate = None
    weight: Exact = 1
    family: str | None = None
    operations: list[OperationEntry]


class ShiftEntry(Strict):
    days: list[str]
    start: str = field(name="from")
    end: str = field(name="to")


class CalendarEntry(Strict):
    start: str
    unit: Unit = "hours"
    shifts: list[ShiftEntry] = []
    holidays: list[str] = []


class ShopFile(Strict, kw_only=True):
    format: Literal["jsppm-shop/1"]
    name: str | None = None
    calendar: CalendarEntry | None = None
    machines: list[MachineEntry]
    jobs: list[JobEntry]


def parse_shop(text: str, name: str, reading: Reading) -> Shop:
    # Counting words refuses an oversized shop before its objects fill the memory.
    if text.count('"processing"') > (MAX_OPTIONS if '"options"' in text else MAX_OPERATIONS):
        raise InputError(f"the shop is past the limit of {MAX_OPERATIONS:,} operations. Split it.")
    document, order = parse(text, ShopFile, FORMAT), reading.date_order
    with at("calendar"):
        calendar = reading.calendar(
            _calendar(document.calendar, order) if document.calendar else None
        )
    machines, jobs = [], []
    for machine in document.machines:
        with at(f"machine {machine.name!r}"):
            machines.append(_machine(machine, calendar, order))
    for job in document.jobs:
        with at(f"job {job.name!r}"):
            jobs.append(_job(job, calendar, order))
    return Shop(machines, jobs, name=document.name or name, calendar=calendar)


def _calendar(entry: CalendarEntry, order: DateOrder | None) -> Calendar:
    shifts = [
        Shift(
            [day for text in shift.days for day in dates.parse_days(text)],
            dates.parse_clock(shift.start),
            dates.parse_clock(shift.end),
        )
        for shift in entry.shifts
    ]
    start, *holidays = (
        dates.start_of(dates.parse_date(t, order)) for t in (entry.start, *entry.holidays)
    )
    return Calendar(start, unit=entry.unit, shifts=shifts, holidays=[h.date() for h in holidays])


def _when(value: object, key: str, order: DateOrder | None) -> dates.When:
    if isinstance(value, str):
        with at(key):
            return dates.parse_date(value.strip(), order)
    return exact(value, key, signed=key == "due")


def _machine(entry: MachineEntry, calendar: Calendar | None, order: DateOrder | None) -> Machine:
    rule = None
    if entry.maintenance:
        with at("maintenance"):
            repair = entry.maintenance.repair
            keys = structs.asdict(entry.maintenance)
            keys["repair"] = Repair(repair.duration, repair.cost) if repair else None
            rule = Maintenance(**keys)
    return Machine(
        entry.name,
        rule,
        changeovers=[Changeover(c.before, c.after, c.time) for c in entry.changeovers],
        downtime=[
            window
            for start, end in entry.downtime
            for window in dates.windows(
                _when(start, "downtime", order), _when(end, "downtime", order), calendar
            )
        ],
    )


def _job(entry: JobEntry, calendar: Calendar | None, order: DateOrder | None) -> Job:
    operations = []
    try:
        for op in entry.operations:
            options = [Option(o.machine, o.processing, o.setup) for o in op.options]
            operations.append(
                Operation(
                    op.machine,
                    op.processing,
                    op.setup,
                    options=options,
                    wait=op.wait,
                    family=op.family,
                )
            )
    except InputError as error:
        raise InputError(f"step {len(operations) + 1}: {error}") from None
    due = None if entry.due is None else _when(entry.due, "due", order)
    return Job(
        entry.name,
        operations,
        release=dates.release_time(_when(entry.release or 0, "release", order), calendar),
        due=None if due is None else dates.working_time(due, calendar, end_of_day=True),
        weight=entry.weight,
        family=entry.family,
    )
