"""The work that is still to do, and what each piece of it must wait for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from jsppm.model.errors import InputError, listed, suggest
from jsppm.model.job import Job, Operation
from jsppm.model.machine import Machine
from jsppm.model.ticks import Scale


class Task(NamedTuple):
    """An operation that is not done. It follows each task in `after` by that one's wait."""

    job: Job
    step: int
    operation: Operation
    after: tuple[int, ...]  # places in the list of tasks, all before its own


def open_tasks(jobs: Sequence[Job]) -> list[Task]:
    """Job by job, parts before their assemblies and otherwise as listed."""
    tasks: list[Task] = []
    ends: dict[str, list[int]] = {}  # of the parts: the tasks that no step of theirs follows
    parts = {name for job in jobs for name in job.after}
    for job in _parts_first(jobs) if parts else jobs:
        entry = tuple(place for name in job.after for place in ends[name])
        places: dict[int, int] = {}
        for step, operation in enumerate(job.operations, 1):
            if operation.done is False:
                own = tuple([places[s] for s in operation.follows(step) if s in places])
                places[step] = len(tasks)
                tasks.append(Task(job, step, operation, own or entry))
        if job.name in parts:
            followed = {before for place in places.values() for before in tasks[place].after}
            # A step that hands on lots may outlast those that follow it, if they are running.
            followed = {place for place in followed if tasks[place].operation.lots == 1}
            ends[job.name] = [place for place in places.values() if place not in followed]
    return tasks


def releases(tasks: Sequence[Task], jobs: Sequence[Job], scale: Scale) -> list[int]:
    """By task, the tick before which releases and the waits of done steps hold it."""
    by_name = {job.name: job for job in jobs}
    found, current, release = [], None, 0

    def waited_out(operations: Sequence[Operation]) -> Iterator[int]:
        dated = (op for op in operations if not isinstance(op.done, bool))
        return (scale.ticks(op.done) + scale.ticks(op.wait) for op in dated)

    for job, step, operation, after in tasks:
        if job is not current:
            of_parts = [op for name in job.after for op in by_name[name].operations]
            current, release = job, max([scale.ticks(job.release), *waited_out(of_parts)])
        own = max(release, scale.ticks(operation.release)) if operation.release else release
        if operation.after is None and after and not job.after:
            found.append(own)
        else:
            before = [job.operations[s - 1] for s in operation.follows(step)]
            found.append(max([own, *waited_out(before)]))
    return found


def lots_between(operation: Operation, source: Machine, target: Machine | None) -> int:
    """In how many lots an operation on one machine hands its work on to its job's next one."""
    return 1 if source.shares_work or (target and target.shares_work) else operation.lots


def require_sound_order(jobs: Sequence[Job], machines: Sequence[Machine]) -> None:
    """Refuse links, finished work and queues that no plan could follow."""
    by_name = {job.name: job for job in jobs}
    for job in jobs:
        for name in job.after:
            if name not in by_name:
                fix = suggest(name, by_name)
                raise InputError(f"job {job.name!r} is after {name!r}, which is no job. {fix}")
    if any(job.after for job in jobs):
        _parts_first(jobs)
    _require_known_queues(by_name, machines)
    running = {(entry.job, entry.step): m for m in machines for entry in m.under_way}
    is_open = False
    for job in jobs:
        for step, operation in enumerate(job.operations, 1):
            is_open |= operation.done is False
            if operation.done is not False or (running and (job.name, step) in running):
                _require_done_before(job, step, by_name, running)
    if not is_open:
        names = listed([job.name for job in jobs])
        raise InputError(f"nothing is left to plan: every step of {names} is done. Add a job.")
    if any(machine.queue for machine in machines):
        queue_order(open_tasks(jobs), machines)


def queue_order(tasks: Sequence[Task], machines: Sequence[Machine]) -> list[tuple[int, str]]:
    """A way through all the queues: tasks in a possible order, each with its machine.

    It holds what is running or queued, and all that this must wait for.
    """
    places = {(task.job.name, task.step): place for place, task in enumerate(tasks)}
    queues = {m.name: [places[key] for key in reversed(m.first)] for m in machines if m.first}
    fixed = {place: name for name, queue in queues.items() for place in queue}
    needed, followers = set(fixed), defaultdict(list)
    for place in reversed(range(len(tasks))):
        for before in tasks[place].after if place in needed else ():
            needed.add(before)
            followers[before].append(place)
    waiting = {place: len(tasks[place].after) for place in needed}
    ready, order = sorted(place for place in needed if not waiting[place]), list[tuple[int, str]]()
    while ready:
        held, begun = [], len(order)
        for place in ready:  # which grows meanwhile
            names = [fixed[place]] if place in fixed else _machines(tasks[place])
            able = [n for n in names if not queues.get(n) or queues[n][-1] == place]
            if not able:
                held.append(place)
                continue
            order.append((place, able[0]))
            if place in fixed:
                queues[able[0]].pop()
            for follower in followers[place]:
                waiting[follower] -= 1
                ready += [follower] * (waiting[follower] == 0)
        if len(order) == begun:
            stuck = [f"{_label(tasks[q[-1]])} on {name}" for name, q in queues.items() if q]
            raise InputError(
                f"the queues form a circle: {listed(stuck)} cannot begin before "
                f"{listed([_label(tasks[place]) for place in held])}, which must wait for a "
                "queue. Queue each step behind those that it follows."
            )
        ready = held
    return order


def idle_waits(jobs: Sequence[Job]) -> Iterator[str]:
    """The steps that have a wait, though nothing follows them."""
    parts = {name for job in jobs for name in job.after}
    for job in jobs:
        waiting = {step for step, operation in enumerate(job.operations, 1) if operation.wait}
        if waiting and job.name not in parts:
            followed = {s for step, op in enumerate(job.operations, 1) for s in op.follows(step)}
            yield from (f"{job.name} step {step}" for step in sorted(waiting - followed))


def _parts_first(jobs: Sequence[Job]) -> list[Job]:
    by_name = {job.name: job for job in jobs}
    try:
        order = TopologicalSorter({job.name: job.after for job in jobs}).static_order()
        return [by_name[name] for name in order]
    except CycleError as error:
        circle = " after ".join(map(repr, reversed(error.args[1][-12:])))
        raise InputError(f"the jobs form a circle: {circle}. Remove one of these links.") from None


def _require_known_queues(jobs: dict[str, Job], machines: Sequence[Machine]) -> None:
    seen: dict[tuple[str, int], str] = {}
    for machine in machines:
        for name, step in machine.first:
            place = f"machine {machine.name!r} must do job {name!r}, step {step} first, but"
            if name not in jobs:
                raise InputError(f"{place} there is no such job. {suggest(name, jobs)}")
            if step > len(operations := jobs[name].operations):
                raise InputError(f"{place} the job ends with step {len(operations)}. Correct it.")
            if operations[step - 1].is_done:
                raise InputError(f"{place} that step is done. Take it off the machine.")
            if operations[step - 1].option_on(machine.name) is None:
                raise InputError(f"{place} that step cannot run there. Take it off the machine.")
            if (pin := operations[step - 1].pin) and pin.machine not in (None, machine.name):
                raise InputError(
                    f"{place} that step is pinned to {pin.machine!r}. Remove the pin, or take it "
                    "off the machine."
                )
            if (name, step) in seen:
                raise InputError(f"{place} it stands on {seen[name, step]!r} already. Keep one.")
            seen[name, step] = machine.name


def _require_done_before(
    job: Job, step: int, jobs: dict[str, Job], running: dict[tuple[str, int], Machine]
) -> None:
    """Only a running step that hands its work on in lots may be overtaken."""
    operation = job.operations[step - 1]
    before = [(job, s) for s in operation.follows(step)]
    before += [(jobs[n], s + 1) for n in job.after for s in range(len(jobs[n].operations))]
    for other, number in before:
        earlier, source = other.operations[number - 1], running.get((other.name, number))
        if (
            source
            and other is job
            and lots_between(earlier, source, running.get((job.name, step))) > 1
        ):
            continue
        if not earlier.is_done:
            raise InputError(
                f"job {job.name!r}, step {step} is {'done' if operation.is_done else 'running'}, "
                f"but it follows job {other.name!r}, step {number}, which is not done. "
                "Mark that step as done, or this one as not begun."
            )


def _machines(task: Task) -> list[str]:
    return [option.machine for option in task.operation.allowed_options]


def _label(task: Task) -> str:
    return f"{task.job.name} step {task.step}"
