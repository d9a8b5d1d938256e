"""Build today's shop from a shop and the events."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from jsppm.floor.conditions import StepState
from jsppm.floor.edits import with_edits
from jsppm.floor.service_dates import with_service_dates
from jsppm.floor.state import Floor
from jsppm.model.errors import InputError
from jsppm.model.events import Event
from jsppm.model.identity import Identity
from jsppm.model.job import Job, Operation, Option, Pin
from jsppm.model.machine import Machine, Running
from jsppm.model.plan import Setups
from jsppm.model.resources import Crew, Person
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number

_Worker = TypeVar("_Worker", Crew, Person)


def shop_today(
    shop: Shop, events: Sequence[Event], now: Number, setups: Setups = "separable"
) -> Shop:
    """The shop as these events leave it at `now`, stated by rule 13.

    It depends on nothing else, and the order in which the events are listed only breaks ties.
    """
    return shop_of(Floor(with_edits(shop, events), events, now, setups))


def shop_of(floor: Floor) -> Shop:
    """State a floor by rule 13."""
    shop, gone = floor.shop, cancelled_jobs(floor)
    touched = defaultdict(list)
    for name, label in floor.steps:
        touched[name].append(label)
    jobs = [
        _job(floor, job, touched[job.name], gone)
        if job.name in touched or gone & {*job.after}
        else job
        for job in shop.jobs
        if job.name not in gone
    ]
    if not jobs:
        raise InputError("nothing is left to plan: every job is cancelled. Add a job.")
    meters = {
        name: floor.number(state.serviced_at)
        for name, state in floor.machines.items()
        if state.serviced_at is not None
    }

    def stated(with_setups: bool) -> Shop:
        return replace(
            shop,
            machines=[_machine(floor, machine, gone, with_setups) for machine in shop.machines],
            crews=[_with_absences(floor, crew) for crew in shop.crews],
            people=[_with_absences(floor, person) for person in shop.people],
            jobs=jobs,
            now=floor.now,
            given=replace(shop.given, serviced_at=meters),
        )

    if any(state.status == "setting up" for state in floor.steps.values()):
        with suppress(InputError):  # if to go on with them would leave machines waiting in a circle
            return stated(with_setups=True)
    return stated(with_setups=False)


def cancelled_jobs(floor: Floor) -> set[str]:
    """The jobs of the shop that are cancelled as a whole, or in every step."""
    names = {name for (name, _), state in floor.steps.items() if state.status == "cancelled"}
    return {
        name
        for name in (names | floor.cancelled_jobs) & floor.routing.jobs.keys()
        if all(floor.is_cancelled((name, label)) for label in floor.routing.labels(name))
    }


def is_over(floor: Floor, identity: Identity) -> bool:
    """Whether a step is done, or is cancelled and no longer holds its place in the route."""
    if floor.is_done(identity) or identity[0] in floor.cancelled_jobs:
        return True
    return floor.is_cancelled(identity) and is_ready(floor, identity)


def is_ready(floor: Floor, identity: Identity) -> bool:
    return all(is_over(floor, before) for before in floor.routing.before(identity))


def is_running(floor: Floor, identity: Identity) -> bool:
    """Work that is under way counts as paused while a step before it is open.

    That step may be running too, if it hands its work on in lots.
    """
    state = floor.steps.get(identity, StepState())
    if state.status != "running" or floor.is_cancelled(identity):
        return False
    pending = [(before, state.machine) for before in floor.routing.before(identity)]
    for before, machine in pending:  # which grows meanwhile
        if not is_over(floor, before):
            if not _feeds(floor, before, identity, machine):
                return False
        elif before[0] == identity[0]:  # it may have been done out of turn
            earlier = ((key, None) for key in floor.routing.before(before) if key[0] == before[0])
            pending += [pair for pair in earlier if pair not in pending]
    return True


def _feeds(floor: Floor, before: Identity, after: Identity, machine: str | None) -> bool:
    """Whether a step is running, and hands lots on to the next one on that machine."""
    source = floor.steps.get(before, StepState()).machine
    return floor.routing.hands_on_lots(before, source, after, machine) and is_running(floor, before)


def _job(floor: Floor, job: Job, reported: list[str], gone: set[str]) -> Job:
    labels = floor.routing.labels(job.name)
    pairs = zip(labels, job.operations, strict=True)
    operations = [_operation(floor, (job.name, label), operation) for label, operation in pairs]
    keys = dict(enumerate(((job.name, label) for label in labels), 1))
    feeding = {step for step, key in keys.items() if _feeds(floor, key, key, None)}
    begun = {
        step for step, key in keys.items() if key in floor.steps and floor.steps[key].has_begun
    }
    # A step that has left the export still holds the rest of its job up with its wait.
    waits = [
        floor.number(floor.ticks(state.ended) + floor.ticks(state.wait))
        for label in reported
        if (state := floor.steps[job.name, label]).status == "done" and label not in labels
        if state.wait and not isinstance(state.ended, bool)
    ]
    return replace(
        job,
        operations=_without_kept_waits(_in_turn(operations, feeding), begun),
        release=max([job.release, *(end for end in waits if end > floor.now)]),
        after=[name for name in job.after if name not in gone],
    )


def _operation(floor: Floor, identity: Identity, operation: Operation) -> Operation:
    if (state := floor.steps.get(identity)) is None:
        return operation
    if floor.is_done(identity):
        ended = state.ended
        if ended is True and operation.max_wait is not None and not operation.wait:
            # The latest that it can have ended still limits the wait, and holds nothing up.
            ended = True if state.ended_by is None or operation.is_done else state.ended_by
        is_news = (state.status == "done" and ended is not True) or not operation.is_done
        return replace(operation, done=ended) if is_news else operation
    if state.status == "cancelled":
        options = tuple(Option(option.machine, 0) for option in operation.options)
        done = is_ready(floor, identity)
        return Operation(
            options=options,
            family=operation.family,
            name=operation.name,
            after=operation.after,
            done=done,
        )
    operation = replace(operation, done=False, pin=_pin_left(operation.pin, state))
    if not state.has_progress or is_running(floor, identity):
        return operation
    return replace(operation, options=tuple(_shortened(floor, state, operation)))


def _pin_left(pin: Pin | None, state: StepState) -> Pin | None:
    """Work that has begun has had its start, and the floor's choice of machine wins."""
    if pin is None or (state.status == "open" and not state.has_begun):
        return pin
    machine = pin.machine if state.machine in (None, pin.machine) else None
    return Pin(machine, None if state.has_begun else pin.start)


def _without_kept_waits(operations: list[Operation], begun: Container[int]) -> list[Operation]:
    """A longest wait is over once all steps that follow have begun, even if they are paused."""
    if all(operation.max_wait is None for operation in operations):
        return operations
    links = [
        (before, step in begun)
        for step, operation in enumerate(operations, 1)
        for before in operation.follows(step)
        if not operation.is_done
    ]
    over = {before for before, _ in links} - {before for before, is_met in links if not is_met}
    return [replace(op, max_wait=None) if n in over else op for n, op in enumerate(operations, 1)]


def _shortened(floor: Floor, state: StepState, operation: Operation) -> Iterable[Option]:
    """What is left of interrupted work is planned like any other, with a new setup."""
    own = operation.option_on(state.machine or "")
    size, left = operation.size, state.left or 0
    whole = floor.whole(own.machine, own.processing, size) if own else state.whole
    for option in operation.options:
        if state.is_share and option is not own:
            ticks = floor.part_of(floor.ticks(option.processing), left, whole)
        elif (rounds := floor.routing.machines[option.machine].rounds(size)) > 1:
            ticks = floor.part_of(left, 1, rounds)
        else:
            ticks = left
        yield replace(option, processing=floor.number(ticks))


def _in_turn(operations: list[Operation], feeding: Container[int]) -> list[Operation]:
    """A step that was done out of turn no longer follows open steps. Those that follow it do.

    It is not out of turn behind a step that is `feeding` it with lots.
    """
    skipped: dict[int, list[int]] = {}
    for step, operation in enumerate(operations, 1):
        follows = [*operation.follows(step)]
        follows += [other for before in follows for other in skipped.get(before, ())]
        if operation.is_done:
            skipped[step] = [s for s in follows if not (operations[s - 1].is_done or s in feeding)]
            follows = [before for before in follows if before not in skipped[step]]
        if {*follows} != {*operation.follows(step)}:
            operations[step - 1] = replace(operation, after=tuple(follows))
    return operations


def _machine(floor: Floor, machine: Machine, gone: set[str], with_setups: bool) -> Machine:
    machine = with_service_dates(floor, machine)
    state, rule, routing = floor.machines[machine.name], machine.maintenance, floor.routing

    def waits(identity: Identity) -> bool:
        has_begun = is_running(floor, identity) or (
            with_setups and floor.steps.get(identity, StepState()).status == "setting up"
        )
        return not (has_begun or identity[0] in gone or is_over(floor, identity))

    machine = machine.with_queue([key for key in machine.queue if waits(routing.identity(*key))])
    running, setups = [], {}
    for identity in state.holders:
        if (step := routing.get(identity)) is None or floor.is_done(identity):
            continue
        own, key = floor.steps[identity], (step.job.name, step.number)
        if is_running(floor, identity):
            running.append(Running(*key, floor.number(own.left or 0), by=floor.person(identity)))
        elif with_setups and own.status == "setting up" and step.operation.option_on(machine.name):
            setups[key] = own.setup_left
    if machine.capacity and running[1:] and not any(entry.left for entry in running):
        running[0] = replace(running[0], left=floor.number(1))  # no plan has a load of length 0
    if setups and not machine.unlimited:  # which has no queue
        left = floor.number(max(setups.values()))
        machine = replace(machine, queue=[*setups, *machine.queue], setup_left=left)
    stops = floor.reported_downtime(machine.name)
    return replace(
        machine,
        maintenance=rule and replace(rule, age=floor.number(state.age), count=state.services),
        downtime=[*machine.downtime, *(stop for stop in stops if stop not in machine.downtime)],
        family=state.family,
        running=running,
    )


def _with_absences(floor: Floor, worker: _Worker) -> _Worker:
    is_named = isinstance(worker, Crew) and floor.shop.members[worker.name] != (worker,)
    if is_named or worker.name not in floor.absences:
        return worker
    return replace(worker, breaks=[*worker.breaks, *floor.absences[worker.name]])
