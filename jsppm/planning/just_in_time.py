"""Beginning work as late as its due date allows, since an early order is stock and cash."""

from collections.abc import Mapping
from dataclasses import replace

from jsppm.floor.shops import shop_of_plan
from jsppm.model.errors import InputError
from jsppm.model.open_time import Ticks
from jsppm.model.plan import Plan, retimed
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.planning.arguments import Duration, duration, require_plan_of
from jsppm.planning.timed_plan import Begun, Slot, TimedPlan
from jsppm.solving.solve import require_valid


def just_in_time(shop: Shop, plan: Plan, margin: Duration = 0) -> Plan:
    """The plan with every order of work kept, and all begun as late as it can be.

    A job ends `margin` before it is due, or as early as it did; without a due date, no later.
    No firm time is missed by more than it was, and the same services are needed.
    """
    require_plan_of(shop := shop_of_plan(shop, plan), plan)
    if plan.memory.replanned_at is not None and plan.memory.replanned_at > shop.now:
        raise InputError("the plan holds past work, which must stay. Pass just_in_time to replan.")
    return put_off(shop, plan, duration(margin, shop, "the margin"))


def put_off(shop: Shop, plan: Plan, margin: Number, begun: Begun | None = None) -> Plan:
    """As `just_in_time`, for a plan that is known to be of this shop and has no past."""
    from jsppm.planning.placing import activities_at

    timed = TimedPlan(_due_earlier(shop, margin), plan)
    targets = {name: timed.end(name) for name in timed.last}
    for job in timed.shop.jobs:
        if job.due is not None and job.name in targets:
            targets[job.name] = max(targets[job.name], timed.scale.ticks(job.due))
    late = retimed(shop, plan, *activities_at(timed, latest_slots(timed, targets, begun).values()))
    require_valid(shop, late)
    return late


def latest_slots(
    timed: TimedPlan, targets: Mapping[str, Ticks], begun: Begun | None = None
) -> dict[int, Slot]:
    """The timed plan's `slots`, each as late as ends every job by its target, which it does now."""
    from jsppm.planning.postponing import Postponement

    return Postponement(timed, targets, begun).run()


def _due_earlier(shop: Shop, margin: Number) -> Shop:
    scale = shop.resolution.holding([margin])
    jobs = [
        job
        if job.due is None
        else replace(job, due=scale.number(scale.ticks(job.due) - scale.ticks(margin)))
        for job in shop.jobs
    ]
    return replace(shop, jobs=jobs)
