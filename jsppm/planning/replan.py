"""Planning again from some time on, with as few changes as pay."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from jsppm.model.matching import moved_operations
from jsppm.model.memory import Totals
from jsppm.model.plan import Interrupted, Plan, remembering, score
from jsppm.model.plan_dates import on_calendar
from jsppm.model.shop import Objective, Shop
from jsppm.planning.arguments import Duration, Moment, duration
from jsppm.planning.freezing import frozen
from jsppm.planning.split_plan import split_at
from jsppm.solving.solve import solve


def replan(
    shop: Shop,
    plan: Plan,
    *,
    now: Moment | None = None,
    down: Iterable[tuple[str, Moment, Moment]] = (),
    freeze: Duration = 0,
    keep: Plan | None = None,
    move_cost: float | None = None,
    just_in_time: Duration | None = None,
    right_shift: bool = False,
    objective: Objective | None = None,
    **options: Any,
) -> Plan:
    """A whole plan that keeps what `plan` begins before `now`, and stays close to the rest.

    The plan is taken as followed from the shop's own `now`, which is the default. `down` holds
    breakdowns as (machine, from, to); the new plan remembers them. What the old one begins within
    `freeze` keeps its turn, and with `right_shift` all does. `keep` is another plan to stay
    close to. `options` are those of `solve`.
    """
    margin = None if just_in_time is None else duration(just_in_time, shop, "just_in_time")
    hours = duration(freeze, shop, "freeze")
    split = split_at(shop, plan, now, down, objective)
    earlier = plan if keep is None else keep

    def with_moves(whole: Plan) -> Plan:
        return replace(whole, moved=len(moved_operations(earlier, whole)))

    unmoved = with_moves(split.unmoved(margin))
    if right_shift or split.rest is None:
        return unmoved

    def best(new: Plan) -> Plan:
        whole = with_moves(split.joined(new, margin))
        # Joining may have put off what the solver thought it had gained.
        if margin is None and not options.get("fewest_services") and score(unmoved) < score(whole):
            whole = replace(unmoved, method=new.method, seed=new.seed, seconds=new.seconds)
        totals = Totals(unmoved.makespan, unmoved.tardiness, unmoved.late_jobs)
        return remembering(whole, unmoved=totals)

    options |= {"setups": plan.setups, "objective": split.objective}
    close_to = split.future if earlier is plan else on_calendar(earlier, split.shop.calendar)
    options |= {"keep": close_to, "move_cost": move_cost} if close_to.operations else {}
    try:
        return best(solve(frozen(split.rest, split.future, hours), **options))
    except Interrupted as stop:
        raise Interrupted(best(stop.plan)) from None
