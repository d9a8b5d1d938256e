"""A new plan from some time on: what is left becomes a smaller shop for the ordinary solver."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from jsppm.model.check import is_related
from jsppm.model.errors import InputError, suggest
from jsppm.model.job import Job
from jsppm.model.machine import Changeover, Machine
from jsppm.model.plan import (
    Interrupted,
    Plan,
    Service,
    Setups,
    assemble,
    completions,
    span,
    with_bound,
)
from jsppm.model.settings import Settings
from jsppm.model.shop import Objective, Shop
from jsppm.model.ticks import Number, tidy
from jsppm.planning.begun_work import MachineState, Past
from jsppm.solving.budget import Budget
from jsppm.solving.scoreboard import Effort
from jsppm.solving.solve import require_valid
from jsppm.solving.timetable import solution_of, timetable

Solver = Callable[[Shop, Plan | None, Objective], Plan]  # from a shop, a start and an objective
_NO_FAMILY = "\0none"  # no name in a file; it frees None to mean the machine's last family


def with_breakdowns(shop: Shop, breakdowns: Sequence[tuple[str, Number, Number]]) -> Shop:
    machines = {machine.name: machine for machine in shop.machines}
    for name, start, end in breakdowns:
        if name not in machines:
            raise InputError(f"there is no machine {name!r}. {suggest(name, machines)}")
        machines[name] = replace(machines[name], downtime=[*machines[name].downtime, (start, end)])
    return replace(shop, machines=list(machines.values()))


def replan(shop: Shop, old: Plan, now: Number, objective: Objective, solve: Solver) -> Plan:
    """A whole plan that keeps the past of `old`. Breakdowns are among the shop's downtime."""
    Settings(objective=objective).require_fit(shop)
    past = Past(shop, old, now)
    done, ends = past.steps_done, completions(past.operations)
    jobs = [
        _rest_of(job, done[job.name], ends.get(job.name), now)
        for job in shop.jobs
        if done[job.name] < len(job.operations)
    ]
    if not jobs:
        return _joined(shop, past, replace(old, operations=(), maintenance=()), objective, now)
    machines = [_from_now(machine, past.states[machine.name], now) for machine in shop.machines]
    rest = Shop(machines, jobs, name=shop.name)
    future = [
        replace(op, step=op.step - done[op.job]) for op in old.operations if op.step > done[op.job]
    ]
    services = set(old.maintenance) - set(past.services)
    start = replace(
        old,
        operations=tuple(future),
        maintenance=tuple(s for s in old.maintenance if s in services),
    )
    aim = objective if any(job.due is not None for job in jobs) else "makespan"
    try:
        new = solve(rest, start if is_related(rest, start) else None, aim)
    except Interrupted as stop:
        raise Interrupted(_joined(shop, past, stop.plan, objective, now)) from None
    return _joined(shop, past, new, objective, now)


def right_shift(shop: Shop, start: Plan | None, objective: Objective, setups: Setups) -> Plan:
    """The old machines and orders, with nothing earlier than it was and new jobs last."""
    effort = Effort(shop, Settings(setups=setups, objective=objective), Budget(None), None)
    problem, unit = effort.problem, shop.resolution.parts
    planned = {(op.job, op.step): op.start for op in (start.operations if start else ())}
    not_before = [
        math.ceil(planned.get((job.name, step), 0) * unit) for job, step, _ in shop.steps()
    ]
    solution = solution_of(shop, problem, start)
    return replace(
        effort.plan(*timetable(shop, problem, solution, not_before)), method="right-shift"
    )


def _rest_of(job: Job, done: int, end: Number | None, now: Number) -> Job:
    arrival = job.release if end is None else end + job.operations[done - 1].wait
    return replace(
        job,
        operations=job.operations[done:],
        release=max(arrival, now),
        family=job.family or _NO_FAMILY,
    )


def _from_now(machine: Machine, state: MachineState, now: Number) -> Machine:
    """The machine as the past leaves it: down until it is free, aged, and set up for a family."""
    changeovers = [replace(c, before=c.before or _NO_FAMILY) for c in machine.changeovers]
    changeovers += [
        Changeover(None, c.after, c.time) for c in machine.changeovers if c.before == state.family
    ]
    free = max(now, state.free)
    return Machine(
        machine.name,
        machine.maintenance and replace(machine.maintenance, age=state.age),
        changeovers=changeovers,
        downtime=[*machine.downtime, *([(0, free)] if free > 0 else [])],
    )


def _joined(shop: Shop, past: Past, new: Plan, objective: Objective, now: Number) -> Plan:
    operations = [
        *past.operations,
        *(replace(op, step=op.step + past.steps_done[op.job]) for op in new.operations),
    ]
    services = list(past.services)
    for name, timeline in new.timelines().items():
        for activity, following in pairwise(timeline):
            if isinstance(activity, Service):
                # One of length 0 fits at time 0, before the downtime that stands for the past.
                early = activity.start < max(now, past.states[name].free)
                services.append(Service(name, *[span(following)[0]] * 2) if early else activity)
    plan = assemble(
        shop,
        sorted(operations, key=lambda op: op.start),
        sorted(services, key=lambda service: service.start),
        method=new.method,
        setups=new.setups,
        objective=objective,
        seed=new.seed,
        seconds=new.seconds,
    )
    plan = with_bound(plan, _bound(shop, past, new, plan))
    require_valid(shop, plan)
    return plan


def _bound(shop: Shop, past: Past, new: Plan, whole: Plan) -> Number:
    """A bound for plans with this past. Where more than the past was kept, one for any plan."""
    if past.reaches_ahead:
        settings = Settings(setups=whole.setups, objective=whole.objective)
        effort = Effort(shop, settings, Budget(None), None)
        return effort.value(effort.bound)
    if not new.operations or new.objective != whole.objective:
        return whole.value
    if whole.objective == "tardiness":
        return tidy(whole.tardiness - new.tardiness + new.lower_bound)
    return max([new.lower_bound, *(op.end for op in past.operations)])
