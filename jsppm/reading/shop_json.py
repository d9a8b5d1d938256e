"""A shop from its JSON file."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from msgspec import structs

from jsppm.model.calendar import Calendar, Shift
from jsppm.model.errors import InputError, at
from jsppm.model.input_formats import InputFormats
from jsppm.model.job import Job, Operation, Option, Pin
from jsppm.model.limits import MAX_OPERATIONS, MAX_OPTIONS
from jsppm.model.machine import Changeover, Machine, Running
from jsppm.model.maintenance import Inspection, Level, Maintenance, Repair
from jsppm.model.resources import Crew, Person, Tool
from jsppm.model.shop import Shop
from jsppm.reading import dates
from jsppm.reading.dates import DateOrder
from jsppm.reading.documents import parse
from jsppm.reading.shop_entries import (
    FORMAT,
    CrewEntry,
    InspectionEntry,
    JobEntry,
    MachineEntry,
    MaintenanceEntry,
    OperationEntry,
    PersonEntry,
    ShiftEntry,
    ShopFile,
)
from jsppm.reading.times import Timeline
from jsppm.reading.user_hints import Reading

_Owner = MachineEntry | CrewEntry | PersonEntry  # of hours
_OPTIONS = re.compile(r'"options"\s*:\s*\[(?:[^]"]++|"(?:[^"\\]++|\\.)*+")*+\]')


def _require_room(text: str) -> None:
    """Counting words refuses an oversized shop before its objects fill the memory."""
    count = text.count('"processing"')
    if MAX_OPERATIONS < count <= MAX_OPTIONS:  # a list of options is one operation
        count = _OPTIONS.sub('"processing"', text).count('"processing"')
    if count > MAX_OPERATIONS:
        raise InputError(f"the shop is past the limit of {MAX_OPERATIONS:,} operations. Split it.")


def parse_shop(text: str, name: str, reading: Reading) -> Shop:
    _require_room(text)
    document = parse(text, ShopFile, FORMAT)
    with at("calendar"):
        calendar = _calendar(document, reading)
    times = Timeline(calendar, InputFormats(reading.unit or document.unit), reading.date_order)
    crews, people, tools, machines, jobs = [], [], [], [], []
    for crew in document.crews:
        with at(f"crew {crew.name!r}"):
            crews.append(Crew(crew.name, crew.size, **_hours(crew, "crew", times)))
    for person in document.people:
        with at(f"person {person.name!r}"):
            people.append(Person(person.name, person.crews, **_hours(person, "person", times)))
    for tool in document.tools:
        with at(f"tool {tool.name!r}"):
            tools.append(Tool(tool.name, tool.count))
    for machine in document.machines:
        with at(f"machine {machine.name!r}"):
            machines.append(_machine(machine, times))
    for job in document.jobs:
        with at(f"job {job.name!r}"):
            jobs.append(_job(job, times))
    return Shop(
        machines,
        jobs,
        name=document.name or name,
        calendar=calendar,
        crews=crews,
        people=people,
        tools=tools,
        now=times.time(document.now or 0, "now"),
        objective=document.objective,
        given=times.given,
    )


def _calendar(document: ShopFile, reading: Reading) -> Calendar | None:
    """With its kind of time settled, on which the meaning of every date depends."""
    own, order = None, reading.date_order
    if entry := document.calendar:
        if document.unit not in (None, entry.unit):
            raise InputError(f"its unit is {entry.unit}, but the shop's {document.unit}. Keep one.")
        own = Calendar(
            dates.start_of(dates.parse_date(entry.start, order)),
            unit=entry.unit,
            time=entry.time,
            shifts=_shifts(entry.shifts, order),
            holidays=_days(entry.holidays, order),
        )
    calendar = reading.calendar(own, "minutes" if document.unit == "minutes" else None)
    if calendar and document.unit in ("seconds", "days"):
        raise InputError(
            f"it counts hours or minutes, and the shop {document.unit}. Convert these."
        )
    owners: list[_Owner] = [*document.machines, *document.crews, *document.people]
    needs_clock = any(owner.shifts for owner in owners) or any(
        m.unlimited or m.inspections or (m.maintenance and m.maintenance.period)
        for m in document.machines
    )
    if calendar and not calendar.time and needs_clock:
        return replace(calendar, time="clock")
    return calendar


def _shifts(entries: Sequence[ShiftEntry], order: DateOrder | None) -> list[Shift]:
    return [
        Shift(
            [day for text in shift.days for day in dates.parse_days(text)],
            dates.parse_clock(shift.start),
            dates.parse_clock(shift.end),
            dates=_days(shift.dates, order),
        )
        for shift in entries
    ]


def _days(texts: Sequence[str], order: DateOrder | None) -> list[date]:
    return [dates.parse_date(text, order) for text in texts]


def _hours(entry: _Owner, kind: str, times: Timeline) -> dict[str, Any]:
    return {
        "breaks": times.windows(entry.breaks, "breaks", kind, entry.name),
        "shifts": _shifts(entry.shifts, times.date_order),
        "holidays": _days(entry.holidays, times.date_order),
    }


def _machine(entry: MachineEntry, times: Timeline) -> Machine:
    with at("maintenance"):
        rule = _maintenance(entry.maintenance, entry.name, times) if entry.maintenance else None
        if entry.maintenance and (reading := entry.maintenance.serviced_at) is not None:
            times.given.serviced_at[entry.name] = times.duration(reading, "serviced_at")
    running = entry.running if isinstance(entry.running, list) else filter(None, [entry.running])
    left = entry.queue[0].setup_left if entry.queue else None
    if any(queued.setup_left is not None for queued in entry.queue[1:]):
        raise InputError("only the first step of a queue can have a setup_left. Remove the others.")
    return Machine(
        entry.name,
        rule,
        changeovers=[
            Changeover(c.before, c.after, times.duration(c.time, "changeover time"))
            for c in entry.changeovers
        ],
        downtime=times.windows(entry.downtime, "downtime", "machine", entry.name),
        **_hours(entry, "machine", times),
        unattended=entry.unattended,
        setup_crew=entry.setup_crew,
        run_crew=entry.run_crew,
        family=entry.family,
        running=[
            Running(on.job, on.step, times.duration(on.left, "left"), by=on.by) for on in running
        ],
        queue=[(queued.job, queued.step) for queued in entry.queue],
        setup_left=None if left is None else times.duration(left, "setup_left"),
        machines_per_person=entry.machines_per_person,
        unlimited=entry.unlimited,
        capacity=entry.capacity,
        inspections=[_inspection(one, entry.name, times) for one in entry.inspections],
    )


def _inspection(entry: InspectionEntry, machine: str, times: Timeline) -> Inspection:
    with at(f"inspection {entry.name!r}"):
        keys: dict[str, Any] = {
            key: times.duration(value, key)
            for key in ("every", "early", "duration")
            if (value := getattr(entry, key)) is not None or key == "duration"
        }
        due = times.time(entry.due, "due", machine, entry.name)
    return Inspection(entry.name, due=due, cost=entry.cost, crew=entry.crew, **keys)


def _maintenance(entry: MaintenanceEntry, machine: str, times: Timeline) -> Maintenance:
    keys = structs.asdict(entry)
    del keys["serviced_at"]
    for key in ("duration", "interval", "age", "mtbf", "scale", "period"):
        if isinstance(keys[key], str):
            keys[key] = times.amount(keys[key], key)
    if entry.last is not None:
        keys["last"] = times.time(entry.last, "last", machine)
    if repair := entry.repair:
        keys["repair"] = Repair(times.duration(repair.duration, "repair duration"), repair.cost)
    keys["levels"] = [
        Level(
            every=level.every,
            duration=times.duration(level.duration, "a level's duration"),
            cost=level.cost,
            name=level.name,
        )
        for level in entry.levels
    ]
    return Maintenance(**keys)


def _job(entry: JobEntry, times: Timeline) -> Job:
    operations: list[Operation] = []
    try:
        for step, operation in enumerate(entry.operations, 1):
            operations.append(_operation(operation, entry.name, step, times))
    except InputError as error:
        raise InputError(f"step {len(operations) + 1}: {error}") from None
    return Job(
        entry.name,
        operations,
        release=times.time(entry.release or 0, "release", entry.name),
        due=times.optional(entry.due, "due", entry.name),
        deadline=times.optional(entry.deadline, "deadline", entry.name),
        weight=entry.weight,
        family=entry.family,
        after=entry.after,
        info={key: value for key, value in entry.info.items() if value is not None},
    )


def _operation(entry: OperationEntry, job: str, step: int, times: Timeline) -> Operation:
    def length(value: Any, what: str) -> Any:
        return times.amount(value, what) if isinstance(value, str) else value

    done, pin = False if entry.done is None else entry.done, entry.pin
    return Operation(
        entry.machine,
        length(entry.processing, "processing"),
        length(entry.setup, "setup"),
        options=[
            Option(o.machine, length(o.processing, "processing"), length(o.setup, "setup"))
            for o in entry.options
        ],
        wait=length(entry.wait, "wait"),
        family=entry.family,
        name=entry.name,
        after=entry.after,
        done=done if isinstance(done, bool) else times.time(done, "done", job, step),
        release=times.time(entry.release, "release", job, step) if entry.release else 0,
        pin=Pin(pin.machine, times.optional(pin.start, "pin", job, step)) if pin else None,
        max_wait=length(entry.max_wait, "max_wait"),
        setup_crew=entry.setup_crew,
        run_crew=entry.run_crew,
        tools=tuple(entry.tools),
        size=entry.size,
        lots=entry.lots,
    )
