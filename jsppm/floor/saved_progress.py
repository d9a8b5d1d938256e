"""The plan file's `outset` and `breakdowns`, which sum its events up. Older files have no more."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from jsppm.floor.earlier import Earlier
from jsppm.floor.export import filed_states, statement_id
from jsppm.floor.followed import AsPlanned
from jsppm.floor.routing import Routing, with_routing
from jsppm.model.events import Event, History, content_id
from jsppm.model.memory import Condition, DoneStep, Outset, ShortStep
from jsppm.model.open_time import measured
from jsppm.model.plan import Plan, span
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, in_full


def outset_of(filed: Shop, today: Shop) -> Outset | None:
    """How today's shop differs from the one in its file."""
    was = {job.name: job for job in filed.jobs}
    steps = [
        (job.name, step, op, old)
        for job in today.jobs
        if job is not was[job.name]
        for step, (op, old) in enumerate(
            zip(job.operations, was[job.name].operations, strict=True), 1
        )
    ]
    done = [
        DoneStep(job, n, op.name, op.done)
        for job, n, op, old in steps
        if op.is_done and not old.is_done
    ]
    shortened = [
        ShortStep(job, n, op.name, op.options, op.wait)
        for job, n, op, old in steps
        if op.options != old.options
    ]
    names = {job.name for job in today.jobs}
    cancelled = [name for name in was if name not in names]
    pairs = zip(filed.machines, today.machines, strict=True)
    conditions = {a.name: (Condition.of(a), Condition.of(b)) for a, b in pairs}
    changed = {name: pair for name, pair in conditions.items() if pair[0] != pair[1]}
    if done or changed or shortened or cancelled or today.now != filed.now:
        return Outset(today.now, done, changed, shortened, cancelled)
    return None


def history_of(filed: Shop, plan: Plan) -> History:
    """The plan's own history; or for one without, the events that its summary stands for."""
    memory = plan.memory
    if memory.history:
        return memory.history
    starts = (span(work)[0] for work in plan.activities(withdrawn=True))
    now = memory.outset.now if memory.outset else min([filed.now, *starts])
    events = [Event(type="down", machine=m, at=a, until=b) for m, a, b in memory.breakdowns]
    states = filed_states(filed)
    if memory.outset:
        events += _events_of(memory.outset, filed, plan)
        for name, (was, _) in memory.outset.machines.items():
            if name in states:
                states[name] = states[name]._replace(
                    age=was.age, services=was.services, family=was.family
                )
    events = [event.but(id=content_id(event, place)) for place, event in enumerate(events)]
    return History(now, events, states, min(now, filed.now), inspections=_dates_due(filed, plan))


def _dates_due(filed: Shop, plan: Plan) -> dict[tuple[str, str], Number]:
    """By machine and name, the latest date for which each planned inspection can have been."""
    planned = sorted(plan.maintenance, key=span, reverse=True)
    first = {(service.machine, service.inspection): service.start for service in planned}
    return {
        key: min(one.due, first[key] + one.early)
        for machine in filed.machines
        for one in machine.inspections
        if (key := (machine.name, one.name)) in first
    }


def _events_of(outset: Outset, filed: Shop, plan: Plan) -> Iterator[Event]:
    """They are `counted`, since a reading of each machine follows."""
    names = {(op.job, op.step): op.name for op in plan.operations}

    def of_step(job: str, step: int, name: str | None, **keys: Any) -> Event:
        keys = {"at": outset.now, "counted": True} | keys
        return Event(job=job, operation=name or str(step), step=step, **keys)

    for job, step, name, end in outset.done:
        time = {"timed": False} if end is True else {"at": end}
        yield of_step(job, step, name, type="finished", **time)
    routes = {job.name: job.operations for job in filed.jobs}
    for job, step, name, options, _ in outset.shortened:
        first, whole = options[0], routes.get(job, ())[step - 1 : step]
        if not any(option.processing or option.setup for option in options):
            yield of_step(job, step, name, type="cancelled", counted=False)
        elif len({option.processing for option in options}) == 1 or not whole:
            yield of_step(job, step, name, type="paused", left=first.processing)
        else:
            share = in_full(first.processing) / Decimal(
                in_full(whole[0].options[0].processing) or 1
            )
            yield of_step(job, step, name, type="paused", machine=first.machine, share=share)
    yield from (Event(type="cancelled", job=job, at=outset.now) for job in outset.cancelled)
    for machine, (_, actual) in outset.machines.items():
        for op in actual.running:
            name = names.get((op.job, op.step))
            yield of_step(
                op.job, op.step, name, type="started", machine=machine, left=op.left, by=op.by
            )
        reading = Event(type="read", at=outset.now, machine=machine, age=actual.age)
        yield reading.but(count=actual.services, family=actual.family or "")


def stated_before(
    statements: Sequence[Event], filed: Shop, plan: Plan, earlier: Earlier
) -> Iterator[Event]:
    """Of the begun work in the shop's file, that which a plan without a history was made with."""
    routing, outset = Routing(filed), plan.memory.outset
    running = {routing.identity(*key): pair for key, pair in filed.running.items()}
    for statement in (
        event for event in statements if event.type in ("started", "progressed", "paused")
    ):
        op = earlier.planned.get(statement.identity)
        machine, entry = running.get(statement.identity, (None, None))
        if machine is None or entry is None:
            is_old = op is not None
        elif outset and machine.name in outset.machines:
            is_old = entry in outset.machines[machine.name][0].running
        else:
            left = measured(entry.left, filed.resolution)
            is_old = (
                op is not None
                and op.machine == machine.name
                and AsPlanned(filed, plan).worked(op)[1] == left
            )
        if is_old and (step := routing.get(statement.identity)):
            event = statement.but(
                machine=machine.name if machine else None, id=statement_id(statement)
            )
            yield with_routing(event, step, False).but(timed=False, counted=True)
