"""A plan as its JSON file."""

from decimal import Decimal
from typing import Any

from msgspec import UNSET

from jsppm.model.calendar import Calendar
from jsppm.model.events import Event, History, is_an_end
from jsppm.model.memory import Condition, Outset
from jsppm.model.plan import Activity, Plan, PlannedOperation, dates_of, in_ticks, times_of
from jsppm.model.ticks import Number, Scale, as_decimal, in_full, tidy
from jsppm.reading.dates import stamp
from jsppm.reading.events_json import EventEntry
from jsppm.reading.plan_json import (
    FORMAT,
    TOTALS,
    BreakdownEntry,
    ConditionEntry,
    DoneEntry,
    DueEntry,
    FiledEntry,
    HistoryEntry,
    MachineOutset,
    OutsetEntry,
    PlanFile,
    PlannedEntry,
    RunningStep,
    ServiceEntry,
    ShortEntry,
    TimesEntry,
    TotalsEntry,
    WaitEntry,
)
from jsppm.writing.documents import dump


def plan_json(plan: Plan, calendar: Calendar | None) -> bytes:
    # Whole minutes print rounded, and today's shop may no longer tell how to count them back.
    scale = Scale.fitting(t for a in plan.activities(withdrawn=True) for t in times_of(a).values())
    plan = in_ticks(plan, scale)
    memory, history = plan.memory, plan.memory.history or History()

    def keys(activity: Activity) -> dict[str, Any]:
        dates = dates_of(calendar, activity) if calendar else {}
        fields = {key: getattr(activity, key) for key in activity.__slots__}
        return fields | {f"{key}_at": stamp(moment) for key, moment in dates.items()}

    def entry(op: PlannedOperation) -> PlannedEntry:
        return PlannedEntry(**keys(op), family=memory.families.get(op, UNSET))

    breakdowns = [
        BreakdownEntry(machine, **_dated(calendar, start=start, end=end))
        for machine, start, end in memory.breakdowns
    ]
    return dump(
        PlanFile(
            format=FORMAT,
            shop=plan.shop,
            method=plan.method,
            setups=plan.setups,
            objective=plan.objective,
            makespan_at=stamp(calendar.moment(plan.makespan, closing=True)) if calendar else UNSET,
            status=plan.status,
            seed=plan.seed,
            seconds=tidy(as_decimal(plan.seconds, "seconds")),
            **{key: getattr(plan, key) for key in TOTALS},
            late_jobs=UNSET if plan.late_jobs is None else plan.late_jobs,
            late=sorted(memory.late) if memory.late else UNSET,
            moved=UNSET if plan.moved is None else plan.moved,
            unmoved=TotalsEntry(*memory.unmoved) if memory.unmoved else UNSET,
            operations=[*map(entry, plan.operations)],
            maintenance=[ServiceEntry(**keys(service)) for service in plan.maintenance],
            ticks_per_unit=UNSET if scale.parts % 3 else scale.parts,
            replanned=UNSET if memory.replanned_at is None else in_full(memory.replanned_at),
            breakdowns=breakdowns or UNSET,
            withdrawn=[*map(entry, memory.withdrawn)] or UNSET,
            outset=_outset(memory.outset, calendar) if memory.outset else UNSET,
            history=_history(history, calendar) if history != History() else UNSET,
            events=[_event(event, calendar) for event in history.events] or UNSET,
        )
    )


def _history(history: History, calendar: Calendar | None) -> HistoryEntry:
    machines = (
        FiledEntry(name, in_full(age), services, family, meter and in_full(meter))
        for name, (age, services, family, meter) in history.filed.items()
    )
    times = _dated(calendar, now=history.now, filed_now=history.filed_now)
    waits = tuple(WaitEntry(*step, in_full(wait)) for step, wait in history.waits.items())
    dates = (
        DueEntry(*key, **_dated(calendar, end=due)) for key, due in history.inspections.items()
    )
    return HistoryEntry(**times, machines=tuple(machines), waits=waits, inspections=tuple(dates))


def _event(event: Event, calendar: Calendar | None) -> EventEntry:
    keys: dict[str, Any] = {key: getattr(event, key, None) for key in EventEntry.__struct_fields__}
    keys |= {key: in_full(value) for key, value in keys.items() if isinstance(value, Decimal)}
    entry = EventEntry(**keys)
    if calendar:
        entry.date = stamp(calendar.moment(event.time, closing=is_an_end(event)))
        if event.until is not None:
            entry.until_date = stamp(calendar.moment(event.until, closing=True))
    return entry


def _outset(outset: Outset, calendar: Calendar | None) -> OutsetEntry:
    def condition(state: Condition) -> ConditionEntry:
        steps = [RunningStep(op.job, op.step, in_full(op.left), op.by) for op in state.running]
        running = steps if steps[1:] else next(iter(steps), None)
        return ConditionEntry(in_full(state.age), state.services, state.family, running)

    return OutsetEntry(
        **_dated(calendar, now=outset.now),
        done=tuple(
            DoneEntry(job, step, name, **({} if done is True else _dated(calendar, end=done)))
            for job, step, name, done in outset.done
        ),
        machines=tuple(
            MachineOutset(name, *map(condition, states)) for name, states in outset.machines.items()
        ),
        shortened=tuple(
            ShortEntry(
                job,
                step,
                [TimesEntry(o.machine, in_full(o.processing), in_full(o.setup)) for o in options],
                name,
                in_full(wait),
            )
            for job, step, name, options, wait in outset.shortened
        ),
        cancelled=tuple(outset.cancelled),
    )


def _dated(calendar: Calendar | None, **times: Number) -> dict[str, Any]:
    """Times that go back into a shop keep their whole minutes."""
    found: dict[str, Any] = {key: in_full(time) for key, time in times.items()}
    if calendar:
        for key, time in times.items():
            found[f"{key}_at"] = stamp(calendar.moment(time, closing=key == "end"))
    return found
