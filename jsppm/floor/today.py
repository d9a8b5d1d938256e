"""Build today's shop from a shop and the events."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from jsppm.floor.edits import with_edits
from jsppm.floor.state import Floor, StepState
from jsppm.floor.stops import window_of
from jsppm.model.errors import InputError
from jsppm.model.events import Event
from jsppm.model.identity import Identity
from jsppm.model.job import Job, Operation, Option
from jsppm.model.machine import Machine, Running
from jsppm.model.plan import Setups
from jsppm.model.resources import Crew
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number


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
            crews=[_crew(crew, floor.events) for crew in shop.crews],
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
    """Work that is under way while a step before it is open counts as paused."""
    state = floor.steps.get(identity, StepState())
    return (
        state.status == "running" and not floor.is_cancelled(identity) and is_ready(floor, identity)
    )


def _job(floor: Floor, job: Job, reported: list[str], gone: set[str]) -> Job:
    labels = floor.routing.labels(job.name)
    pairs = zip(labels, job.operations, strict=True)
    operations = [_operation(floor, (job.name, label), operation) for label, operation in pairs]
    # A step that has left the export still holds the rest of its job up with its wait.
    waits = [
        floor.number(floor.ticks(state.ended) + floor.ticks(state.wait))
        for label in reported
        if (state := floor.steps[job.name, label]).status == "done" and label not in labels
        if state.wait and not isinstance(state.ended, bool)
    ]
    return replace(
        job,
        operations=_in_turn(operations),
        release=max([job.release, *(end for end in waits if end > floor.now)]),
        after=[name for name in job.after if name not in gone],
    )


def _operation(floor: Floor, identity: Identity, operation: Operation) -> Operation:
    if (state := floor.steps.get(identity)) is None:
        return operation
    if floor.is_done(identity):
        is_dated = state.status == "done" and state.ended is not True
        is_news = is_dated or not operation.is_done
        return replace(operation, done=state.ended) if is_news else operation
    if state.status == "cancelled":
        options = tuple(Option(option.machine, 0) for option in operation.options)
        return replace(operation, options=options, wait=0, done=is_ready(floor, identity))
    if not state.has_progress or is_running(floor, identity):
        return replace(operation, done=False)
    return replace(operation, done=False, options=tuple(_shortened(floor, state, operation)))


def _shortened(floor: Floor, state: StepState, operation: Operation) -> Iterable[Option]:
    """What is left of interrupted work is planned like any other, with a new setup."""
    own = operation.option_on(state.machine or "")
    whole, left = floor.ticks(own.processing) if own else state.whole, state.left or 0
    for option in operation.options:
        is_other = state.is_share and option is not own
        ticks = floor.part_of(floor.ticks(option.processing), left, whole) if is_other else left
        yield replace(option, processing=floor.number(ticks))


def _in_turn(operations: list[Operation]) -> list[Operation]:
    """A step that was done out of turn no longer follows open steps. Those that follow it do."""
    skipped: dict[int, list[int]] = {}
    for step, operation in enumerate(operations, 1):
        follows = [*operation.follows(step)]
        follows += [other for before in follows for other in skipped.get(before, ())]
        if operation.is_done:
            skipped[step] = [before for before in follows if not operations[before - 1].is_done]
            follows = [before for before in follows if before not in skipped[step]]
        if {*follows} != {*operation.follows(step)}:
            operations[step - 1] = replace(operation, after=tuple(follows))
    return operations


def _machine(floor: Floor, machine: Machine, gone: set[str], with_setups: bool) -> Machine:
    state, rule, routing = floor.machines[machine.name], machine.maintenance, floor.routing

    def waits(identity: Identity) -> bool:
        has_begun = is_running(floor, identity) or (
            with_setups and floor.steps.get(identity, StepState()).status == "setting up"
        )
        return not (has_begun or identity[0] in gone or is_over(floor, identity))

    machine = machine.with_queue([key for key in machine.queue if waits(routing.identity(*key))])
    running = None
    if state.holder and (step := routing.get(state.holder)) and not floor.is_done(state.holder):
        own, key = floor.steps[state.holder], (step.job.name, step.number)
        if is_running(floor, state.holder):
            running = Running(*key, floor.number(own.left or 0))
        elif with_setups and own.status == "setting up" and step.operation.option_on(machine.name):
            left = floor.number(own.setup_left)
            machine = replace(machine, queue=[key, *machine.queue], setup_left=left)
    stops = floor.reported_downtime(machine.name)
    return replace(
        machine,
        maintenance=rule and replace(rule, age=floor.number(state.age), count=state.services),
        downtime=[*machine.downtime, *(stop for stop in stops if stop not in machine.downtime)],
        family=state.family,
        running=running,
    )


def _crew(crew: Crew, events: Sequence[Event]) -> Crew:
    """A person is a crew of one."""
    absences = (e for e in events if e.type == "absent" and e.person == crew.name)
    away = [window for event in absences for window in window_of(event)]
    return replace(crew, breaks=[*crew.breaks, *away]) if away else crew
