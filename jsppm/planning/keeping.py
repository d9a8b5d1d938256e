"""Today's shop, planned close to an earlier plan."""

from collections.abc import Callable
from typing import Any

from jsppm.model.errors import Setting, warn
from jsppm.model.memory import with_breakdowns
from jsppm.model.plan import Interrupted, Plan, remembering
from jsppm.model.plan_dates import on_calendar
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.planning.begun_work import renumbered
from jsppm.planning.freezing import frozen
from jsppm.planning.split_plan import all_breakdowns, warn_of_missing_progress


def kept(
    solve: Callable[..., Plan],
    shop: Shop,
    earlier: Plan,
    freeze: Number,
    move_cost: float | None,
    options: dict[str, Any],
) -> Plan:
    """Only the shop says what is done. The earlier plan gives the orders of work and its
    breakdowns, and unless `options` or the shop do, the setups and the objective.
    """
    plan = on_calendar(earlier, shop.calendar)
    warn_of_missing_progress(shop, renumbered(shop, plan))
    if (plan.memory.replanned_at or 0) > shop.now:
        now = Setting("now")
        warn(
            "The earlier plan was made later than the shop's now, so the work that it has behind "
            f"it is planned again. Pass {now}, or use replan.",
            now,
        )
    down = [breakdown for breakdown in all_breakdowns(shop, earlier) if breakdown.end > shop.now]
    has_dates = any(job.due is not None for job in shop.jobs)
    objective = (
        options.get("objective") or shop.objective or (plan.objective if has_dates else None)
    )
    options = {"setups": plan.setups, **options, "objective": objective}
    try:
        today = frozen(with_breakdowns(shop, down), plan, freeze)
        return remembering(solve(today, keep=plan, move_cost=move_cost, **options), breakdowns=down)
    except Interrupted as stop:
        raise Interrupted(remembering(stop.plan, breakdowns=down)) from None
