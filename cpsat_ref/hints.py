"""The schedule that the model starts from: a given plan's, or else a plain one."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence

from cpsat_ref.instance import Instance
from cpsat_ref.orders import Line, retimed
from cpsat_ref.schedule import Schedule, Stuck
from cpsat_ref.timetable import Step, Timetable
from jsppm.model.errors import InputError
from jsppm.model.holds import phases, turns
from jsppm.model.machine import Machine
from jsppm.model.plan import Activity, Plan, PlannedOperation, Service
from jsppm.model.precedence import queue_order


def first_come_first_served(instance: Instance) -> Timetable:
    """The queues, then tasks in the order they arrive, each on the resource where it ends first."""
    schedule, tasks, shop = Schedule(instance), instance.tasks, instance.shop
    if any(resource.queue for resource in instance.resources):
        for number, machine in queue_order(shop.tasks, shop.machines):
            if number not in schedule.slots:
                _run(schedule, number, [instance.resource_of(machine, number)])
    waiting, followers = {}, defaultdict(list)
    for number, task in enumerate(tasks):
        if number not in schedule.slots:
            open_before = [before for before in task.after if before not in schedule.slots]
            waiting[number] = len(open_before)
            for before in open_before:
                followers[before].append(number)

    def turn(number: int) -> tuple[int, int]:
        return max(schedule.arrival(number), tasks[number].pin or 0), number

    arrivals = sorted(turn(number) for number, count in waiting.items() if not count)
    while arrivals:
        _, number = heapq.heappop(arrivals)
        if (choices := [*tasks[number].modes])[1:]:
            choices.sort(key=lambda where: schedule.estimated_end(number, where))
        _run(schedule, number, choices)
        for follower in followers[number]:
            waiting[follower] -= 1
            if not waiting[follower]:
                heapq.heappush(arrivals, turn(follower))
    return schedule


def _run(schedule: Schedule, number: int, choices: list[int]) -> None:
    """Put a task on the first of these resources whose inspections leave time for it."""
    instance, inspection = schedule.instance, 0
    for where in choices:
        load = _running(instance, where) if instance.tasks[number].running else (number,)
        try:
            return schedule.take(Step("run", where, load))
        except Stuck as stuck:
            inspection = stuck.inspection or 0
    machine, (job, step, *_) = instance.resources[choices[-1]].machine, instance.shop.tasks[number]
    raise InputError(
        f"machine {machine.name!r} cannot keep up with the inspection "
        f"{machine.inspections[inspection].name!r}: it is always due again before job "
        f"{job.name!r}, step {step} can start. Make it rarer or shorter, or let it begin earlier."
    )


def _running(instance: Instance, where: int) -> tuple[int, ...]:
    return tuple(n for n in instance.resources[where].queue if instance.tasks[n].running)


def following(instance: Instance, plan: Plan) -> list[Timetable]:
    """Schedules with a plan's orders, workers and services; none if they do not suit this shop."""
    machines = {machine.name: machine for machine in instance.shop.machines}
    lines = defaultdict[int, Line](list)
    try:
        for name, timeline in plan.timelines().items():
            for step, end in _steps(instance, machines[name], timeline) if name in machines else ():
                lines[step.resource].append((step, end))
    except Stuck:
        return []
    planned = []
    for where, line in lines.items():
        order = [number for step, _ in line if step.kind == "run" for number in step.load]
        if order[: len(queue := instance.resources[where].queue)] != queue:
            return []
        planned += order
    if sorted(planned) != [*range(len(instance.tasks))]:
        return []
    return [*retimed(instance, [*lines.values()])]


def _steps(
    instance: Instance, machine: Machine, timeline: Sequence[Activity]
) -> Iterator[tuple[Step, int]]:
    """A machine's steps with their ends. Services wait for what is running, and count once."""
    ticks, people, services = instance.ticks, instance.staffing.people, list[Service]()
    inspections = {one.name: number for number, one in enumerate(machine.inspections)}
    for turn in turns(machine, timeline):
        if isinstance(first := turn[0], Service):
            if first.inspection is None and machine.maintenance:
                services = [*(x for x in services if x.inspection), first]
            services += [first] * (first.inspection in inspections)
            continue
        keys = [(op.job, op.step) for op in turn if isinstance(op, PlannedOperation)]
        if not (numbers := [instance.places[key] for key in keys if key in instance.places]):
            continue
        where = instance.resource_of(machine.name, numbers[0])
        load = _load(instance, where, numbers)
        if not instance.tasks[load[0]].running:
            for x in services:
                which = inspections.get(x.inspection or "")
                yield (
                    Step("service", where, load, people.get(x.by), which, ticks(x.start)),
                    ticks(x.end),
                )
            services = []
        for (kind, start, end), by in zip(
            phases(first), (first.setup_by, first.run_by), strict=True
        ):
            if kind == "run" or start < end:
                yield Step(kind, where, load, people.get(by), None, ticks(start)), ticks(end)


def _load(instance: Instance, where: int, numbers: list[int]) -> tuple[int, ...]:
    """The tasks that a plan runs together, with their leader first. Stuck if they cannot."""
    tasks = [instance.tasks[number] for number in numbers]
    if any(where not in task.modes for task in tasks):
        raise Stuck
    load = instance.as_load(where, numbers) if numbers[1:] else (numbers[0],)
    if instance.tasks[load[0]].running:
        is_possible = load == _running(instance, where)
    else:
        takes_time = any(task.modes[where].processing for task in tasks)
        is_possible = not load[1:] or (takes_time and instance.fit_together(where, load))
    if not is_possible:
        raise Stuck
    return load
