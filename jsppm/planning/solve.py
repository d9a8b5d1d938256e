"""Today's plan: today's shop is worked out and solved, close to an earlier plan if there is one."""

from collections.abc import Callable, Iterable
from typing import Any

from jsppm.floor.account import Account
from jsppm.floor.origin import origin_of
from jsppm.model.errors import InputError
from jsppm.model.plan import Interrupted, Method, Plan, Progress, Setups, remembering
from jsppm.model.settings import ExactSolver
from jsppm.model.shop import Objective, Shop
from jsppm.model.ticks import Number
from jsppm.planning.arguments import Duration, Moment, breakdowns, duration
from jsppm.planning.freezing import frozen
from jsppm.planning.just_in_time import put_off
from jsppm.solving import solve as solving


def solve(
    shop: Shop,
    *,
    method: Method = "hybrid",
    setups: Setups | None = None,
    objective: Objective | None = None,
    maintenance: bool = True,
    fewest_services: bool = False,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    start_from: Plan | None = None,
    progress: Callable[[Progress], None] | None = None,
    exact: ExactSolver | None = None,
    keep: Plan | None = None,
    move_cost: Number | float | None = None,
    should_stop: Callable[[], bool] | None = None,
    down: Iterable[tuple[str, Moment, Moment]] = (),
    freeze: Duration = 0,
    just_in_time: Duration | None = None,
) -> Plan:
    """The best plan found within `time_limit` seconds: 10, unless `iterations` are given.

    The same seed, workers and iterations give the same plan. `progress` is called several times
    a second. Pass `exact=cpsat_ref.solve` for the method "exact", and for "hybrid" to prove
    plans with; without it "hybrid" is "search". Ctrl-C raises `Interrupted` with the best plan.
    `should_stop` is asked often, from any thread, and ends the solving as the time limit does.

    With `keep`, the events of that plan count, and the new one stays close to it: an operation
    leaves its place only to gain `move_cost` in the objective, and what it begins within `freeze`
    keeps its turn. `setups` are by default those of `keep`, or else separable. The objective is
    by default the shop's, that of `keep`, or else the makespan. `down` holds breakdowns as
    (machine, from, to). `just_in_time` is the margin for the function of that name.
    """
    return solve_with(solving.solve, **locals())


def solve_with(
    solver: Callable[..., Plan],
    shop: Shop,
    *,
    setups: Setups | None = None,
    objective: Objective | None = None,
    maintenance: bool = True,
    keep: Plan | None = None,
    down: Iterable[tuple[str, Moment, Moment]] = (),
    freeze: Duration = 0,
    just_in_time: Duration | None = None,
    **options: Any,
) -> Plan:
    """As `solve`, by a `solver` that takes a shop as it stands, such as one on a cluster."""
    hours = duration(freeze, shop, "freeze")
    margin = None if just_in_time is None else duration(just_in_time, shop, "just_in_time")
    if hours and keep is None:
        raise InputError("to freeze work needs a plan to stay close to. Give one to keep.")
    account = Account(origin_of(shop), keep)
    setups = setups or (account.plan.setups if account.plan else "separable")
    today = account.today(reports=breakdowns(down, shop), setups=setups)
    shop = problem = today.shop if maintenance else today.shop.without_maintenance()
    if keep and account.plan:
        has_dates = any(job.due is not None for job in shop.jobs)
        objective = objective or shop.objective or (keep.objective if has_dates else None)
        problem, options["keep"] = frozen(shop, account.plan, hours), account.plan

    def finished(plan: Plan) -> Plan:
        plan = plan if margin is None else put_off(shop, plan, margin)
        return remembering(today.noted_in(plan), shop=shop)

    try:
        return finished(solver(problem, setups=setups, objective=objective, **options))
    except Interrupted as stop:
        raise Interrupted(finished(stop.plan)) from None
