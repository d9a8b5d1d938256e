"""Between solutions and plans: times and names are added here, and taken off again."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import groupby
from typing import TypeVar

import numpy as np

from jsppm.model.plan import Plan, PlannedOperation, Service
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.solving.arrays import INDEX, NO_FAMILY, Problem, Solution

Time = TypeVar("Time", int, Number)


def timetable(
    shop: Shop, problem: Problem, solution: Solution, not_before: Sequence[int] = ()
) -> tuple[list[PlannedOperation], list[Service]]:
    """Every activity at its earliest time, less the services that the solution can do without.

    `not_before` may hold, by operation, a tick before which its processing must not start.
    """
    chosen = problem.options[solution.option]
    machine_of, processing = chosen.machine.tolist(), chosen.processing.tolist()
    setups = _setups(problem, solution)
    wear = (chosen.processing + setups * problem.merged).tolist()
    order, setup_of = solution.order.tolist(), setups.tolist()
    served = _needed_services(problem, order, machine_of, wear, solution.service.tolist())
    lags, jobs = problem.steps.lag.tolist(), problem.steps.job.tolist()
    firsts, durations = problem.jobs.first.tolist(), problem.machines.service.tolist()
    all_stops = problem.stops.tolist()
    stops = [all_stops[m.first_stop : m.end_stop] for m in problem.machines]
    number = shop.resolution.number

    machine_free, job_free = [0] * len(shop.machines), [0] * len(shop.jobs)
    operations, services = [], []
    for op in order:
        machine, job, setup = machine_of[op], jobs[op], setup_of[op]
        name, free = shop.machines[machine].name, machine_free[machine]
        if served[op]:
            start = first_fit(stops[machine], free, durations[machine])
            free = start + durations[machine]
            services.append(Service(name, number(start), number(free)))
        ready = job_free[job] + lags[op] - (0 if problem.attached else setup)
        if not_before:
            ready = max(ready, not_before[op] - setup)
        start = first_fit(stops[machine], max(free, ready), setup + processing[op])
        end = machine_free[machine] = job_free[job] = start + setup + processing[op]
        times = number(start), number(start + setup), number(end)
        operations.append(PlannedOperation(shop.jobs[job].name, op - firsts[job] + 1, name, *times))
    operations.sort(key=lambda operation: operation.start)
    services.sort(key=lambda service: service.start)
    return operations, services


def first_fit(stops: Sequence[tuple[Time, Time]], start: Time, length: Time) -> Time:
    """The first time from `start` on at which `length` fits between a machine's sorted stops."""
    if stops:
        index = bisect_right(stops, start, key=lambda stop: stop[1])
        while index < len(stops) and stops[index][0] < start + length:
            start = stops[index][1]
            index += 1
    return start


def _setups(problem: Problem, solution: Solution) -> np.ndarray:
    """Each operation's own setup plus its changeover."""
    chosen = problem.options[solution.option]
    setups: np.ndarray = chosen.setup.copy()
    ops = solution.order[np.argsort(chosen.machine[solution.order], kind="stable")]
    machine, family = chosen.machine[ops], chosen.family[ops]
    before = np.where(np.diff(machine, prepend=-1) == 0, np.roll(family, 1), NO_FAMILY)
    side = problem.machines.families[machine]
    cells = problem.machines.matrix[machine] + before * side + family
    setups[ops[side > 0]] += problem.changeovers[cells[side > 0]]
    return setups


def _needed_services(
    problem: Problem, order: list[int], machine_of: list[int], wear: list[int], asked: list[bool]
) -> list[bool]:
    """The services asked for and those forced, less each one whose two cycles fit in one."""
    intervals, ages = problem.machines.interval.tolist(), problem.machines.age.tolist()
    served = [False] * len(order)
    cycle_wear = ages.copy()
    on_offer: list[int | None] = [None] * len(ages)  # the last service asked for, not yet taken
    since_offer = [0] * len(ages)
    for op in order:
        machine = machine_of[op]
        if asked[op]:
            on_offer[machine], since_offer[machine] = op, 0
        if cycle_wear[machine] > 0 and cycle_wear[machine] + wear[op] > intervals[machine]:
            offer, age = on_offer[machine], since_offer[machine]
            if offer is None or (age > 0 and age + wear[op] > intervals[machine]):
                offer, age = op, 0
            served[offer], cycle_wear[machine], on_offer[machine] = True, age, None
        cycle_wear[machine] += wear[op]
        since_offer[machine] += wear[op]
    return served


def solution_of(shop: Shop, problem: Problem, plan: Plan | None) -> Solution:
    """The machines, orders and services of a plan, for a shop that may have changed since.

    Operations that the plan lacks go last, and those that the shop lacks are passed over.
    """
    firsts = {job.name: int(op) for job, op in zip(shop.jobs, problem.jobs.first, strict=True)}
    steps = {(job.name, step): operation for job, step, operation in shop.steps()}
    option = problem.steps.first_option.copy()
    service = np.zeros(problem.none, bool)
    starts = np.full(problem.none, np.inf)
    machine_prev: dict[int, int | None] = {}
    for name, timeline in plan.timelines().items() if plan else ():
        served, previous = False, None
        for activity in timeline:
            if isinstance(activity, Service):
                served = True
            elif operation := steps.get((activity.job, activity.step)):
                op = firsts[activity.job] + activity.step - 1
                if (choice := operation.option_on(name)) is not None:
                    option[op] = problem.steps.first_option[op] + operation.options.index(choice)
                starts[op], service[op], served = activity.start, served, False
                machine_prev[op], previous = previous, op
    return Solution(order_by_time(problem, starts, machine_prev), option, service)


def order_by_time(
    problem: Problem, times: np.ndarray, machine_prev: Mapping[int, int | None]
) -> np.ndarray:
    """Operations by time. Those that share an instant keep their job and machine orders."""
    for first, last in zip(problem.jobs.first.tolist(), problem.jobs.last.tolist(), strict=True):
        np.maximum.accumulate(times[first : last + 1], out=times[first : last + 1])
    job_prev, order = problem.steps.job_prev.tolist(), []
    for _, group in groupby(np.argsort(times, kind="stable").tolist(), times.tolist().__getitem__):
        ops = list(group)
        if len(ops) > 1:
            tied = set(ops)
            before = {op: tied & {job_prev[op], machine_prev.get(op)} for op in ops}
            with suppress(CycleError):  # only in a plan that no longer fits; job order stands
                ops = list(TopologicalSorter(before).static_order())
        order += ops
    return np.array(order, INDEX)
