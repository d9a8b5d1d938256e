"""Ending some jobs as early as can be, at no other job's cost."""

import time
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from jsppm.model.plan import Plan, completions
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.solving.solve import solve

_DEAR = 1000  # an hour past a limit, in hours of a job that is to hurry
_MOVE = 0.01  # so that nothing moves for no reason


def limits_of(shop: Shop, plan: Plan) -> dict[str, Number]:
    """By job of the plan, the end up to which it is neither late, nor later than it is."""
    ends = completions(plan.operations)
    return {
        job.name: ends[job.name] if job.due is None else max(ends[job.name], job.due)
        for job in shop.jobs
        if job.name in ends
    }


def keeps(plan: Plan, limits: Mapping[str, Number]) -> bool:
    return all(end <= limits.get(job, end) for job, end in completions(plan.operations).items())


def total(plan: Plan, jobs: Collection[str]) -> Number:
    """The sum of their ends."""
    return sum(end for job, end in completions(plan.operations).items() if job in jobs)


def expedite(
    shop: Shop,
    start: Plan,
    wanted: Collection[str],
    limits: Mapping[str, Number],
    patience: float,
    **options: Any,
) -> Plan:
    """The best try, which `keeps` the limits if any did. Only its activities count for the shop.

    First the jobs are fitted in, for at most `patience` seconds. If half of the time limit
    is then left, the solver goes on, with the limits as dear due dates.
    """
    from jsppm.planning.insertion import inserted

    began, parts = time.monotonic(), {*wanted}
    for task in reversed(shop.tasks):  # parts that are new as well go in with their assembly
        if task.job.name in parts:
            parts.update(name for name in task.job.after if name not in limits)
    fitted = inserted(shop, start, parts, limits, patience)

    def rank(plan: Plan) -> tuple[bool, Number, Number]:
        return not keeps(plan, limits), plan.missed, total(plan, wanted)

    better, spent = min(start, fitted, key=rank), time.monotonic() - began
    if limit := options.get("time_limit"):
        if spent > limit / 2:  # in a plan so large, the search would hardly have begun
            return replace(better, method="insertion", seconds=round(spent, 3))
        options["time_limit"] = float(limit) - spent
    jobs = [
        replace(job, due=shop.now, weight=1)
        if job.name in wanted
        else replace(job, due=limits.get(job.name), weight=_DEAR)
        for job in shop.jobs
    ]
    options |= {"setups": start.setups, "objective": "tardiness", "move_cost": _MOVE}
    found = solve(replace(shop, jobs=jobs), keep=better, **options)
    return min(
        replace(better, method=found.method, seed=found.seed, seconds=found.seconds),
        found,
        key=rank,
    )
