"""What reported work has done to the machines whose meters nobody read."""

from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import replace
from typing import NamedTuple

from jsppm.model.errors import listed, note
from jsppm.model.machine import Machine
from jsppm.model.matching import Step
from jsppm.model.memory import Condition, Memory
from jsppm.model.open_time import Ticks, measured, shown
from jsppm.model.plan import Plan, Service, span
from jsppm.model.shop import Shop
from jsppm.model.wear import Use, uses
from jsppm.planning.begun_work import renumbered
from jsppm.planning.today import in_condition


class _Work(NamedTuple):
    """What a machine has done: an operation, after so many planned services."""

    services: int
    wear: Ticks
    family: str | None


def with_wear(before: Shop, today: Shop, plan: Plan, metered: Container[str]) -> Shop:
    """Today's shop, with what the work done since `before` has done to its machines.

    The plan tells where it ran, and a service that it has before such work counts as done.
    The age of a machine that is `metered` stands, and tells whether it was serviced.
    """
    scale, machines, assumed = today.resolution, [], []
    work = _work_done(before, today, plan)
    for old, machine in zip(before.machines, today.machines, strict=True):
        start, stated = Condition.of(old), Condition.of(machine)
        age = unserved = measured(start.age, scale)
        services, family = 0, start.family
        for served, wear, family in work[machine.name]:  # noqa: B007 (the last one stays)
            age, unserved, services = (
                (0 if served else age) + wear,
                unserved + wear,
                services + served,
            )
        if machine.name in metered:
            reading = measured(stated.age, scale)
            services = services * (2 * reading < age + unserved) or int(stated.age < start.age)
            age = reading
        elif services:
            assumed.append(machine.name)
        count = max(stated.services, start.services + services)
        family = family if stated.family == start.family else stated.family
        machines.append(
            in_condition(machine, Condition(shown(age, scale), count, family, machine.running), {})
        )
    if assumed:
        note(
            f"The planned services of {listed(assumed)} are taken as done, since work after them "
            "is. If one was not, give the machine's hours since its last service."
        )
    return replace(today, machines=machines)


def _work_done(before: Shop, today: Shop, plan: Plan) -> dict[str, list[_Work]]:
    """By machine, in order. Work that has left the shop counts if it was to begin by now."""
    scale, was_open = today.resolution, {(task.job.name, task.step) for task in before.tasks}
    running = {m.first[0]: m for m in today.machines if m.running}
    fresh = {
        key: (job, operation)
        for job, step, operation in today.steps()
        if (key := (job.name, step)) in was_open and (operation.is_done or key in running)
    }
    plan = renumbered(today, plan)
    gone, families = set(plan.memory.withdrawn), plan.memory.families
    lines = uses(before, replace(plan, operations=(*gone, *plan.operations), memory=Memory()))
    places = {(op.job, op.step): op.machine for op in plan.operations}
    places |= {m.first[0]: m.name for shop in (before, today) for m in shop.machines if m.running}
    elsewhere: defaultdict[str, list[Step]] = defaultdict(list)  # than the plan has them
    planned = {(op.job, op.step, op.machine) for op in plan.operations}
    for key, (_, operation) in fresh.items():
        if (*key, name := places.get(key, operation.options[0].machine)) not in planned:
            elsewhere[name].append(key)

    def work_on(machine: Machine) -> Iterator[_Work]:
        due, family, line = 0, machine.family, list[Step | Use]()
        for use in lines[machine.name]:
            work = use.activity
            if isinstance(work, Service) or work in gone:
                line += [use] * (before.now < work.end and span(work)[0] < today.now)
            elif (work.job, work.step) in fresh and places[work.job, work.step] == machine.name:
                line.append((work.job, work.step))
        line = sorted([*line, *elsewhere[machine.name]], key=lambda entry: entry in running)
        for entry in line:
            if isinstance(entry, Use):
                if isinstance(entry.activity, Service):
                    due += 1
                    continue
                wear, family = measured(entry.wear, scale), families.get(entry.activity, family)
            else:
                job, operation = fresh[entry]
                option = operation.option_on(machine.name) or operation.options[0]
                change, family = (
                    machine.changeover(family, job.family_of(operation)),
                    job.family_of(operation),
                )
                times = [option.processing, *[option.setup, change] * (plan.setups == "merged")]
                if machine.running and machine.first[0] == entry:
                    times = [machine.running.left]
                left = running[entry].running if entry in running else None
                wear = max(
                    0,
                    sum(measured(t, scale) for t in times) - scale.ticks(left.left if left else 0),
                )
            yield _Work(due, wear, family)
            due = 0

    return {machine.name: [*work_on(machine)] for machine in before.machines}
