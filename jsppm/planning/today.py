"""Stating by rule 13 how a shop stands."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping
from dataclasses import replace

from jsppm.model.job import Job
from jsppm.model.machine import Crew, Machine, Running
from jsppm.model.matching import Step
from jsppm.model.memory import Condition
from jsppm.model.open_time import shown
from jsppm.model.plan import Activity, Service
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.planning.begun_work import Past


def shop_after(past: Past) -> Shop | None:
    """The shop as the past leaves it, or None if that leaves nothing to plan.

    Kept work that rule 13 cannot state, a service or setup under way, counts as done at its
    planned end. Its machine is down until then, and so is a crew that it takes whole.
    """
    shop, now, scale = past.shop, past.now, past.open_times.scale
    running = set(past.running.values())
    done = {(op.job, op.step): op.end for op in past.operations if op not in running}
    if len(done) == len(shop.tasks):
        return None
    machines = []
    for before in shop.machines:
        state, op = past.states[before.name], past.running.get(before.name)
        left = past.worked(op, now) if op else 0
        condition = Condition(
            shown(state.age - left, scale),
            Condition.of(before).services + state.services,
            state.family,
            Running(op.job, op.step, shown(left, scale)) if op else before.running,
        )
        machine = in_condition(before, condition, done)
        if machine.maintenance and (interval := shop.interval(machine)):
            # It stays rounded as it was, however fine the times of now are.
            rule = replace(machine.maintenance, interval=interval, threshold=None)
            machine = replace(machine, maintenance=rule)
        if state.last and not op and state.last.end > now:
            machine = replace(machine, downtime=[*machine.downtime, (shop.now, state.last.end)])
        machines.append(machine)
    crews = [*_crews_after(past, running)]
    return replace(shop, machines=machines, crews=crews, jobs=with_done(shop, done), now=now)


def _crews_after(past: Past, running: Container[Activity]) -> Iterator[Crew]:
    machines = {machine.name: machine for machine in past.shop.machines}
    ends: defaultdict[str | None, list[Number]] = defaultdict(list)
    for work in past.activities:
        machine = machines[work.machine]
        if isinstance(work, Service):
            holds = [(machine.crew_for("service"), work.start, work.end)]
        else:
            ready = work.start if work.setup_end is None else work.setup_end
            holds = [(machine.setup_crew, work.setup_start, ready)]
            holds += [(machine.run_crew, work.start, work.end)] * (work not in running)
        for name, start, end in holds:
            ends[name] += [end] * (start <= past.now < end)
    for crew in past.shop.crews:
        is_taken = len(ends[crew.name]) == crew.size
        yield (
            replace(crew, breaks=[*crew.breaks, (past.now, min(ends[crew.name]))])
            if is_taken
            else crew
        )


def with_done(shop: Shop, done: Mapping[Step, bool | Number]) -> list[Job]:
    touched = {name for name, _ in done}
    return [
        replace(
            job,
            operations=[
                replace(operation, done=done[job.name, step])
                if (job.name, step) in done
                else operation
                for step, operation in enumerate(job.operations, 1)
            ],
        )
        if job.name in touched
        else job
        for job in shop.jobs
    ]


def in_condition(machine: Machine, condition: Condition, done: Container[Step]) -> Machine:
    """What is done has left it, and what is running has left its queue."""
    op, rule = condition.running, machine.maintenance
    key = op and (op.job, op.step)
    return replace(
        machine.with_queue([e for e in machine.queue if e not in done and e != key]),
        maintenance=rule and replace(rule, age=condition.age, count=condition.services),
        family=condition.family,
        running=None if key in done else op,
    )
