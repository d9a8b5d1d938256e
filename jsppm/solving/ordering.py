"""From rough times, such as those of an earlier plan, to a solution that the shop can follow."""

import heapq
from collections.abc import Mapping
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from jsppm.model.matching import partners
from jsppm.model.plan import Plan, Service
from jsppm.model.shop import Shop
from jsppm.solving.arrays import INDEX, Integers, Problem, Solution, arcs, least, split_operations
from jsppm.solving.encoding import task_numbers
from jsppm.solving.further.decoding import PlannedChoices
from jsppm.solving.schedule.layout import with_holds
from jsppm.solving.schedule.timed_solution import new_timed_solution

Floats = NDArray[np.float64]


def solution_of(shop: Shop, problem: Problem, plan: Plan) -> Solution:
    """The machines, orders and services of a plan, for a shop that may have changed since.

    Operations that the plan lacks go last, and those that the shop lacks are passed over.
    """
    return with_choices(shop, problem, plan, by_time(problem, *as_planned(shop, problem, plan)))


def with_choices(shop: Shop, problem: Problem, plan: Plan, solution: Solution) -> Solution:
    """The solution with the people, loads, holds and inspections of a plan, if there are any."""
    if not problem.has_further:
        return solution
    planned, terms = (
        PlannedChoices(shop, problem, plan, solution.option),
        problem.further.terms.copy(),
    )
    terms.may_be_held &= planned.is_new | (plan.missed == 0)  # what was missed before may stay so
    problem = problem._replace(further=problem.further._replace(terms=terms))
    return with_holds(
        problem, new_timed_solution(problem), solution._replace(choices=planned.choices)
    )


def as_planned(
    shop: Shop, problem: Problem, plan: Plan
) -> tuple[Floats, Integers, NDArray[np.bool_], dict[int, int]]:
    """The arguments of `by_time`. The times are in ticks, and infinite where the plan has none."""
    numbers, options = task_numbers(shop), problem.options
    ops = {(was.job, was.step): numbers.get(key) for key, was in partners(plan, shop).items()}
    names = [shop.machines[machine].name for machine in problem.owners[options.machine].tolist()]
    choices = {pair: n for n, pair in enumerate(zip(options.op.tolist(), names, strict=True))}
    option, service = quickest_options(problem), np.zeros(problem.none, bool)
    times, machine_prev = np.full((problem.none, 3), np.inf), dict[int, int]()
    for name, timeline in plan.timelines().items():
        served, is_served, line = None, False, []
        for work in timeline:
            if isinstance(work, Service):
                served = work.start if served is None else served
                is_served |= work.inspection is None
            elif (op := ops.get((work.job, work.step))) is not None:
                option[op], service[op] = choices.get((op, name), option[op]), is_served
                times[op] = (
                    work.setup_start if served is None else served,
                    work.setup_start,
                    work.start,
                )
                if problem.has_further and work.start == work.end:  # before all that then begins
                    times[op] = np.minimum(
                        times[op], float(work.start) - 0.5 / shop.resolution.parts
                    )
                served, is_served = None, False
                line.append(op)
        machine_prev.update(zip(line[1:], line, strict=False))
    return times * shop.resolution.parts - problem.now, option, service, machine_prev


def quickest_options(problem: Problem) -> Integers:
    options = problem.options
    lengths, numbers = options.processing + options.setup, np.arange(len(options))
    is_quickest = lengths == least(problem, lengths)[options.op]
    return least(problem, np.where(is_quickest, numbers, len(options))).astype(INDEX)


def by_time(
    problem: Problem,
    times: NDArray[np.number],
    option: Integers,
    service: NDArray[np.bool_],
    machine_prev: Mapping[int, int] | None = None,
) -> Solution:
    """The operations in the order of their times, as far as jobs and queues allow.

    `times` holds a time for each, or a row with those of its service, setup and processing.
    Where times tie or are overruled, `machine_prev` says which to keep in order.
    """
    starts = times if times.ndim == 1 else times[:, -1]
    order = np.argsort(starts, kind="stable")
    ranks, (before, after) = np.argsort(order), arcs(problem)
    if machine_prev or len(problem.prefix) or (ranks[before] > ranks[after]).any():
        order = _feasible(problem, ranks.tolist(), option, machine_prev or {})
        if len(order) < problem.none:  # these machines leave the queues waiting for each other
            option = option.copy()
            option[problem.options.op[problem.prefix]] = problem.prefix
            order = _feasible(problem, ranks.tolist(), option, machine_prev or {})
    if times.ndim > 1 and split_operations(problem).any():
        order = _with_preparations(problem, order, times, option)
    return Solution(order.astype(INDEX), option, service)


def _feasible(
    problem: Problem, ranks: list[int], option: Integers, machine_prev: Mapping[int, int]
) -> Integers:
    """Always the lowest rank that may come next; one whose `machine_prev` has come, if any."""
    followers: list[list[int]] = [[] for _ in ranks]
    waiting = [0] * len(ranks)
    job_arcs = zip(*(side.tolist() for side in arcs(problem)), strict=True)
    for before, after in (*job_arcs, *_queue_arcs(problem, option)):
        followers[before].append(after)
        waiting[after] += 1
    machine_next, blocked = {a: b for b, a in machine_prev.items()}, set(machine_prev)
    ready = sorted((op in blocked, rank, op) for op, rank in enumerate(ranks) if not waiting[op])
    order = []
    while ready:
        *_, op = heapq.heappop(ready)
        if waiting[op] == 0:
            waiting[op] = -1
            order.append(op)
            for other in followers[op]:
                waiting[other] -= 1
            blocked.discard(following := machine_next.get(op, op))
            for other in (*followers[op], following):
                if waiting[other] == 0:
                    heapq.heappush(ready, (other in blocked, ranks[other], other))
    return np.array(order, np.intp)


def _queue_arcs(problem: Problem, option: Integers) -> list[tuple[int, int]]:
    if not len(problem.prefix):
        return []
    machines, queued = problem.options.machine[option].tolist(), problem.steps.queued.tolist()
    queues: dict[int, list[int]] = {}
    for op in problem.options.op[problem.prefix].tolist():
        if queued[op]:
            queues.setdefault(machines[op], []).append(op)
    behind = [
        (queues[m][-1], op) for op, m in enumerate(machines) if m in queues and not queued[op]
    ]
    return [*(pair for queue in queues.values() for pair in pairwise(queue)), *behind]


def _with_preparations(
    problem: Problem, order: Integers, times: NDArray[np.number], option: Integers
) -> Integers:
    """Each operation thrice: its service and setup go as far ahead as their times say, and may."""
    keys = np.zeros((problem.none, 3))
    keys[order, 2] = np.maximum.accumulate(times[order, 2])
    machines = problem.options.machine[option]
    line = order[np.argsort(machines[order], kind="stable")]
    follows = machines[line[1:]] == machines[line[:-1]]
    keys[:, 0] = times[:, 0]
    np.maximum.at(keys[:, 0], line[1:][follows], keys[line[:-1][follows], 2])
    keys[:, 1] = np.maximum(times[:, 1], keys[:, 0])
    if problem.attached:
        before, after = arcs(problem)
        np.maximum.at(keys[:, 1], after, keys[before, 2])
    return np.repeat(order, 3)[np.argsort(keys[order].ravel(), kind="stable")]
