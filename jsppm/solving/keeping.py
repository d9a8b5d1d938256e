"""Staying close to an earlier plan: where each operation was, and what it costs to leave there."""

import math
from typing import NamedTuple

import numpy as np

from jsppm.model.matching import partners
from jsppm.model.plan import Plan, span
from jsppm.model.shop import Shop
from jsppm.solving.arrays import NEVER, Problem, Records, Score, Solution, least, records
from jsppm.solving.ordering import as_planned, by_time, with_choices

HOME = np.dtype([("machine", np.int32), ("rank", np.int32)])  # -1 for an operation that is new

# By default a move must gain this share of a mean operation, on a job of mean weight; or of such a
# job's being late.
_TARDINESS, _MAKESPAN, _LATE_JOB = 0.8, 0.02, 0.05


class Anchor(NamedTuple):
    homes: Records  # by operation
    price: float  # of a move, in ticks of the objective
    eager: Solution  # the earlier plan, with new work as soon as it can begin


def anchor_of(shop: Shop, problem: Problem, plan: Plan, price: float | None) -> Anchor:
    numbers = {machine.name: number for number, machine in enumerate(shop.machines)}
    ranks = {(op.job, op.step): n for n, op in enumerate(sorted(plan.operations, key=span))}
    before, homes = partners(plan, shop), records(problem.none, HOME)
    homes[:] = -1, -1
    for op, task in enumerate(shop.tasks):
        if was := before.get((task.job.name, task.step)):
            homes[op] = numbers.get(was.machine, -1), ranks[was.job, was.step]
    options = problem.options  # outside, an operation's home is its own copy of the machine
    is_home = problem.owners[options.machine] == homes.machine[options.op]
    homes.machine[options.op[is_home]] = options.machine[is_home]
    eager = _with_new_work_first(shop, problem, plan)
    return Anchor(homes, _usual_price(problem) if price is None else price, eager)


def _with_new_work_first(shop: Shop, problem: Problem, plan: Plan) -> Solution:
    times, option, service, _ = as_planned(shop, problem, plan)
    steps = problem.steps
    lengths = problem.options.processing[option] + steps.wait
    for op in np.flatnonzero(np.isinf(times[:, 0])).tolist():
        before = problem.links[steps.first_before[op] : steps.end_before[op]]
        times[op] = (times[before, 2] + lengths[before]).max(initial=steps.release[op])
    return with_choices(shop, problem, plan, by_time(problem, times, option, service))


def with_moves(problem: Problem, score: Score, price: float, moved: int) -> Score:
    """The score, with what the moves cost added to its objective."""
    part = "late_jobs" if problem.late_jobs else "tardiness" if problem.tardiness else "makespan"
    return score._replace(**{part: getattr(score, part) + math.ceil(price * moved)})


def mean_length(problem: Problem) -> float:
    return max(
        1.0, float(least(problem, problem.options.processing + problem.options.setup).mean())
    )


def mean_weight(problem: Problem) -> float:
    weights = problem.jobs.weight[problem.jobs.due < NEVER]
    return max(1.0, float(weights.mean())) if len(weights) else 1.0


def _usual_price(problem: Problem) -> float:
    if problem.late_jobs:
        return _LATE_JOB * mean_weight(problem)
    if problem.tardiness:
        return _TARDINESS * mean_length(problem) * mean_weight(problem)
    return _MAKESPAN * mean_length(problem)
