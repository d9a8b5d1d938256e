"""A shop as its JSON file."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from jsppm.model.calendar import Calendar, Shift
from jsppm.model.input_formats import When
from jsppm.model.job import Job, Operation
from jsppm.model.machine import Machine
from jsppm.model.maintenance import Maintenance
from jsppm.model.resources import Worker
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, in_full
from jsppm.reading import dates
from jsppm.reading.shop_entries import (
    FORMAT,
    CalendarEntry,
    ChangeoverEntry,
    CrewEntry,
    InspectionEntry,
    JobEntry,
    LevelEntry,
    MachineEntry,
    MaintenanceEntry,
    OperationEntry,
    OptionEntry,
    PersonEntry,
    PinEntry,
    QueuedEntry,
    RepairEntry,
    RunningEntry,
    ShiftEntry,
    ShopFile,
    ToolEntry,
)
from jsppm.reading.times import Timeline
from jsppm.writing.documents import dump


def shop_json(shop: Shop) -> bytes:
    times = Timeline.of(shop)
    unit: Any = None if shop.calendar or shop.unit == "hours" else shop.unit
    return dump(
        ShopFile(
            format=FORMAT,
            name=shop.name,
            objective=shop.objective,
            unit=unit,
            calendar=_calendar(shop.calendar) if shop.calendar else None,
            now=_when(times.as_given(shop.now, "now")),
            crews=[CrewEntry(c.name, c.size, **_hours(c, "crew", times)) for c in shop.crews],
            people=[
                PersonEntry(p.name, [*p.crews], **_hours(p, "person", times)) for p in shop.people
            ],
            tools=[ToolEntry(tool.name, tool.count) for tool in shop.tools],
            machines=[_machine(machine, times) for machine in shop.machines],
            jobs=[_job(job, times) for job in shop.jobs],
        )
    )


def _when(when: When) -> Number | str:
    return dates.written(when) if isinstance(when, date) else in_full(when)


def _moment(time: Number | None, times: Timeline, *place: str | int) -> Number | str | None:
    return None if time is None else _when(times.as_given(time, *place))


def _days(days: Sequence[date]) -> list[str]:
    return [day.isoformat() for day in days]


def _shifts(shifts: Sequence[Shift]) -> list[ShiftEntry]:
    return [
        ShiftEntry(
            days=[*s.days], dates=_days(s.dates), start=dates.stamp(s.start), end=dates.stamp(s.end)
        )
        for s in shifts
    ]


def _calendar(calendar: Calendar) -> CalendarEntry:
    shifts, holidays = _shifts(calendar.shifts), _days(calendar.holidays)
    return CalendarEntry(
        dates.stamp(calendar.start), calendar.unit, calendar.time, shifts, holidays
    )


def _windows(
    owner: Machine | Worker, key: str, kind: str, times: Timeline
) -> list[tuple[Any, Any]]:
    given = times.windows_as_given(getattr(owner, key), key, kind, owner.name)
    return [(_when(start), _when(end)) for start, end in given]


def _hours(owner: Machine | Worker, kind: str, times: Timeline) -> dict[str, Any]:
    return {
        "breaks": _windows(owner, "breaks", kind, times),
        "shifts": _shifts(owner.shifts),
        "holidays": _days(owner.holidays),
    }


def _machine(machine: Machine, times: Timeline) -> MachineEntry:
    running = [RunningEntry(on.job, on.step, in_full(on.left), on.by) for on in machine.under_way]
    rule = machine.maintenance
    return MachineEntry(
        machine.name,
        _maintenance(rule, machine.name, times) if rule else None,
        [ChangeoverEntry(c.before, c.after, in_full(c.time)) for c in machine.changeovers],
        _windows(machine, "downtime", "machine", times),
        **_hours(machine, "machine", times),
        unattended=machine.unattended,
        setup_crew=machine.setup_crew,
        run_crew=machine.run_crew,
        family=machine.family,
        running=running if running[1:] else next(iter(running), None),
        queue=[
            QueuedEntry(*key, (left := machine.setup_left_of(*key)) and in_full(left))
            for key in machine.queue
        ],
        machines_per_person=machine.machines_per_person,
        unlimited=machine.unlimited,
        capacity=machine.capacity,
        inspections=[
            InspectionEntry(
                name=one.name,
                due=_moment(one.due, times, "due", machine.name, one.name),
                every=one.every and in_full(one.every),
                early=in_full(one.early),
                duration=in_full(one.duration),
                cost=one.cost,
                crew=one.crew,
            )
            for one in machine.inspections
        ],
    )


def _maintenance(rule: Maintenance, machine: str, times: Timeline) -> MaintenanceEntry:
    serviced_at = times.given.serviced_at.get(machine)
    keys: dict[str, Any] = {
        key: getattr(rule, key, serviced_at) for key in MaintenanceEntry.__struct_fields__
    }
    keys |= {
        key: in_full(keys[key]) for key in ("duration", "interval", "age", "serviced_at", "period")
    }
    keys["last"] = _moment(rule.last, times, "last", machine)
    entry = MaintenanceEntry(**keys)
    if rule.repair:
        entry.repair = RepairEntry(in_full(rule.repair.duration), rule.repair.cost)
    entry.levels = [
        LevelEntry(name=one.name, every=one.every, duration=in_full(one.duration), cost=one.cost)
        for one in rule.levels
    ]
    return entry


def _job(job: Job, times: Timeline) -> JobEntry:
    return JobEntry(
        name=job.name,
        release=_when(times.as_given(job.release, "release", job.name)),
        due=_moment(job.due, times, "due", job.name),
        deadline=_moment(job.deadline, times, "deadline", job.name),
        weight=job.weight,
        family=job.family,
        after=[*job.after],
        info=dict(job.info),
        operations=[_operation(op, job, step, times) for step, op in enumerate(job.operations, 1)],
    )


def _operation(operation: Operation, job: Job, step: int, times: Timeline) -> OperationEntry:
    done, pin = operation.done, operation.pin
    entry = OperationEntry(
        name=operation.name,
        wait=in_full(operation.wait),
        family=operation.family,
        after=None if operation.after is None else [*operation.after],
        done=done
        if isinstance(done, bool)
        else _when(times.as_given(done, "done", job.name, step)),
        release=operation.release and _moment(operation.release, times, "release", job.name, step),
        pin=PinEntry(pin.machine, _moment(pin.start, times, "pin", job.name, step))
        if pin
        else None,
        max_wait=operation.max_wait and in_full(operation.max_wait),
        setup_crew=operation.setup_crew,
        run_crew=operation.run_crew,
        tools=[*operation.tools],
        size=operation.size,
        lots=operation.lots,
    )
    options = [
        OptionEntry(o.machine, in_full(o.processing), in_full(o.setup)) for o in operation.options
    ]
    if len(options) > 1:
        entry.options = options
    else:
        (only,) = options
        entry.machine, entry.setup, entry.processing = only.machine, only.setup, only.processing
    return entry
