"""The plan file, `jsppm-plan/1`."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from typing import Annotated, Literal

from msgspec import UNSET, Meta, UnsetType

from jsppm.model.errors import InputError, quoted
from jsppm.model.events import Event, FiledState, History, is_an_end
from jsppm.model.job import Option
from jsppm.model.limits import MAX_TICKS
from jsppm.model.machine import Running
from jsppm.model.memory import (
    Breakdown,
    Condition,
    DoneStep,
    Memory,
    Outset,
    ShortStep,
    Stamp,
    Totals,
)
from jsppm.model.plan import Plan, PlannedOperation, Service, Setups, Status, in_ticks
from jsppm.model.shop import Objective
from jsppm.model.ticks import Number, Scale, as_decimal, exact, tidy
from jsppm.reading.documents import Exact, Strict, parse
from jsppm.reading.events_json import EventEntry, recorded_event

FORMAT: Literal["jsppm-plan/1"] = "jsppm-plan/1"


class PlannedEntry(Strict, kw_only=True):
    job: str
    step: int
    name: str | None = None
    machine: str
    setup_start: Exact
    setup_end: Exact | None = None
    start: Exact
    end: Exact
    setup_by: str | None = None
    run_by: str | None = None
    family: str | UnsetType | None = UNSET
    setup_start_at: str | None = None
    setup_end_at: str | None = None
    start_at: str | None = None
    end_at: str | None = None


class ServiceEntry(Strict, kw_only=True):
    machine: str
    start: Exact
    end: Exact
    level: str | None = None
    by: str | None = None
    inspection: str | None = None
    start_at: str | None = None
    end_at: str | None = None


class BreakdownEntry(Strict):
    machine: str
    start: Exact
    end: Exact
    start_at: str | None = None
    end_at: str | None = None


class TotalsEntry(Strict):
    makespan: Exact
    tardiness: Exact
    late_jobs: Exact | None = None


class RunningStep(Strict):
    job: str
    step: int
    left: Exact
    by: str | None = None


class ConditionEntry(Strict):
    age: Exact = 0
    count: int = 0
    family: str | None = None
    running: RunningStep | list[RunningStep] | None = None


class MachineOutset(Strict):
    name: str
    filed: ConditionEntry
    actual: ConditionEntry


class DoneEntry(Strict):
    job: str
    step: int
    name: str | None = None
    end: Exact | None = None
    end_at: str | None = None


class TimesEntry(Strict):
    machine: str
    processing: Exact
    setup: Exact = 0


class ShortEntry(Strict):
    job: str
    step: int
    options: list[TimesEntry]
    name: str | None = None
    wait: Exact = 0


class OutsetEntry(Strict):
    now: Exact
    now_at: str | None = None
    done: tuple[DoneEntry, ...] = ()
    machines: tuple[MachineOutset, ...] = ()
    shortened: tuple[ShortEntry, ...] = ()
    cancelled: tuple[str, ...] = ()


class FiledEntry(Strict):
    name: str
    age: Exact = 0
    count: int = 0
    family: str | None = None
    serviced_at: Exact | None = None


class WaitEntry(Strict):
    job: str
    step: int
    wait: Exact


class DueEntry(Strict):
    """An inspection, and the `end` of the time for it."""

    machine: str
    name: str
    end: Exact
    end_at: str | None = None


class HistoryEntry(Strict):
    """Until when the `events` go, and what the shop's file said of its own now and its machines."""

    now: Exact = 0
    now_at: str | None = None
    filed_now: Exact = 0
    filed_now_at: str | None = None
    machines: tuple[FiledEntry, ...] = ()
    waits: tuple[WaitEntry, ...] = ()
    inspections: tuple[DueEntry, ...] = ()


class PlanFile(Strict, kw_only=True, omit_defaults=False):
    format: Literal["jsppm-plan/1"]
    shop: str = ""
    method: str = ""
    setups: Setups
    objective: Objective
    makespan: Exact
    makespan_at: str | UnsetType = UNSET
    tardiness: Exact = 0
    missed: Exact = 0
    late_jobs: Exact | UnsetType = UNSET
    late: list[str] | UnsetType = UNSET
    moved: int | UnsetType = UNSET
    unmoved: TotalsEntry | UnsetType = UNSET
    lower_bound: Exact
    status: Status
    maintenance_cost: Exact = 0
    seed: int = 0
    seconds: Exact = 0
    operations: list[PlannedEntry]
    maintenance: list[ServiceEntry]
    ticks_per_unit: Annotated[int, Meta(ge=1, le=10**9)] | UnsetType = UNSET
    replanned: Exact | UnsetType = UNSET
    breakdowns: list[BreakdownEntry] | UnsetType = UNSET
    withdrawn: list[PlannedEntry] | UnsetType = UNSET
    outset: OutsetEntry | UnsetType = UNSET
    history: HistoryEntry | UnsetType = UNSET
    events: list[EventEntry] | UnsetType = UNSET


TOTALS = ("makespan", "tardiness", "missed", "lower_bound", "maintenance_cost")


def parse_plan(text: str) -> Plan:
    file = parse(text, PlanFile, FORMAT)
    operations = tuple(map(_operation, file.operations))
    plan = Plan(
        shop=file.shop,
        method=file.method,
        setups=file.setups,
        objective=file.objective,
        status=file.status,
        seed=file.seed,
        seconds=float(_number(file.seconds)),
        **{key: _number(getattr(file, key)) for key in TOTALS},
        late_jobs=_optional(file.late_jobs),
        moved=None if file.moved is UNSET else file.moved,
        operations=operations,
        maintenance=tuple(
            Service(
                s.machine,
                _number(s.start),
                _number(s.end),
                level=s.level,
                by=s.by,
                inspection=s.inspection,
            )
            for s in file.maintenance
        ),
        memory=_memory(file, operations),
    )
    return in_ticks(plan, Scale(file.ticks_per_unit or 1))


def _operation(entry: PlannedEntry) -> PlannedOperation:
    times = map(_number, (entry.setup_start, entry.start, entry.end))
    setup_end = None if entry.setup_end == entry.start else _optional(entry.setup_end)
    return PlannedOperation(
        entry.job,
        entry.step,
        entry.machine,
        *times,
        setup_end=setup_end,
        name=entry.name,
        setup_by=entry.setup_by,
        run_by=entry.run_by,
    )


def _memory(file: PlanFile, operations: tuple[PlannedOperation, ...]) -> Memory:
    gone, breakdowns, outset = file.withdrawn or [], file.breakdowns or [], file.outset or None
    withdrawn = tuple(map(_operation, gone))
    entries = zip((*operations, *withdrawn), (*file.operations, *gone), strict=True)
    planned: list[Strict] = [*file.operations, *file.maintenance, *gone]
    remembered: list[Strict] = [*breakdowns, *((outset, *outset.done) if outset else ())]
    remembered += [file.history, *file.history.inspections] if file.history else []
    totals, entries_of_events = file.unmoved or None, file.events or []
    events = [*map(recorded_event, entries_of_events)]
    dates = (
        Stamp(time, closing, _date(text, "an event's date"))
        for event, entry in zip(events, entries_of_events, strict=True)
        for time, closing, text in (
            (event.at, is_an_end(event), entry.date),
            (event.until, True, entry.until_date),
        )
        if text and time is not None
    )
    return Memory(
        families={op: entry.family for op, entry in entries if entry.family is not UNSET},
        withdrawn=withdrawn,
        breakdowns=[Breakdown(b.machine, _time(b.start), _time(b.end)) for b in breakdowns],
        replanned_at=None if file.replanned is UNSET else _time(file.replanned),
        history=_history(file.history, events) if file.history else None,
        outset=outset and _outset(outset),
        unmoved=totals
        and Totals(
            _number(totals.makespan), _number(totals.tardiness), _optional(totals.late_jobs)
        ),
        late=None if file.late is UNSET and file.tardiness else frozenset(file.late or ()),
        stamps=frozenset([*_stamps(planned, tidy), *_stamps(remembered, _time), *dates]),
    )


def _history(entry: HistoryEntry, events: list[Event]) -> History:
    filed = {
        m.name: FiledState(_time(m.age), m.count, m.family, m.serviced_at and _time(m.serviced_at))
        for m in entry.machines
    }
    waits = {(one.job, one.step): _time(one.wait) for one in entry.waits}
    dates = {(one.machine, one.name): _time(one.end) for one in entry.inspections}
    return History(_time(entry.now), events, filed, _time(entry.filed_now), waits, dates)


def _outset(entry: OutsetEntry) -> Outset:
    def condition(given: ConditionEntry) -> Condition:
        steps = given.running if isinstance(given.running, list) else filter(None, [given.running])
        running = tuple(Running(op.job, op.step, op.left, by=op.by) for op in steps)
        return Condition(_time(given.age), given.count, given.family, running)

    return Outset(
        _time(entry.now),
        [
            DoneStep(d.job, d.step, d.name, True if d.end is None else _time(d.end))
            for d in entry.done
        ],
        {m.name: (condition(m.filed), condition(m.actual)) for m in entry.machines},
        tuple(
            ShortStep(
                s.job,
                s.step,
                s.name,
                tuple(Option(o.machine, o.processing, o.setup) for o in s.options),
                _time(s.wait),
            )
            for s in entry.shortened
        ),
        entry.cancelled,
    )


def _stamps(entries: Iterable[Strict], number: Callable[[Number], Number]) -> Iterator[Stamp]:
    keys: dict[type, list[str]] = {}
    for entry in entries:
        if type(entry) not in keys:
            keys[type(entry)] = [key for key in entry.__struct_fields__ if key.endswith("_at")]
        for key in keys[type(entry)]:
            if (text := getattr(entry, key)) and (time := getattr(entry, key[:-3])) is not None:
                yield Stamp(number(time), key.endswith("end_at"), _date(text, key))


def _date(text: str, key: str) -> datetime:
    try:
        return datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        raise InputError(f"{key} is {quoted(text)}. Write it like 2027-01-31T14:00.") from None


def _time(value: Number) -> Number:
    """A time that goes back into a shop."""
    return exact(value, "a time that the plan remembers", signed=True)


def _optional(value: Number | UnsetType | None) -> Number | None:
    return None if value is None or value is UNSET else _number(value)


def _number(value: Number) -> Number:
    if as_decimal(value, "a time or total").copy_abs() > MAX_TICKS:
        raise InputError(f"{value} is too large for a time or total of a plan. Correct it.")
    return tidy(value)
