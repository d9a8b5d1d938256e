"""Ending some jobs as early as can be, at no other job's cost."""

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


def hastened(
    shop: Shop, start: Plan, wanted: Collection[str], limits: Mapping[str, Number], **options: Any
) -> Plan:
    """The solver's try, with the limits as dear due dates. Whether it `keeps` them is open.

    Only its activities mean anything for the shop itself.
    """
    jobs = [
        replace(job, due=shop.now, weight=1)
        if job.name in wanted
        else replace(job, due=limits.get(job.name), weight=_DEAR)
        for job in shop.jobs
    ]
    options |= {"setups": start.setups, "objective": "tardiness"}
    return solve(replace(shop, jobs=jobs), keep=start, move_cost=_MOVE, **options)
