"""The one way from a shop to a checked plan."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from jsppm.checking.check import check, require_related
from jsppm.model.errors import InputError, listed, warn
from jsppm.model.plan import Interrupted, Method, Plan, Progress, Setups, with_bound
from jsppm.model.plan_dates import on_calendar
from jsppm.model.settings import ExactSolver, Settings
from jsppm.model.shop import Objective, Shop
from jsppm.model.ticks import Number, amount
from jsppm.solving.budget import Budget


def solve(
    shop: Shop,
    *,
    method: Method = "hybrid",
    setups: Setups = "separable",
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
) -> Plan:
    """A checked plan for the shop just as it stands. `jsppm.solve` describes the keywords."""
    if method == "exact" and exact is None:
        raise InputError("the method 'exact' needs a solver. Pass exact=cpsat_ref.solve.")
    settings = Settings(
        method="search" if method == "hybrid" and exact is None else method,
        setups=setups,
        objective=objective or shop.objective or "makespan",
        fewest_services=fewest_services,
        time_limit=time_limit,
        workers=workers,
        seed=seed,
        iterations=iterations,
    )
    settings.require_fit(shop)
    if keep and start_from:
        raise InputError("a plan to keep is also the one to start from. Give only one of them.")
    if move_cost is not None and keep is None:
        raise InputError("a move's cost needs a plan to stay close to. Give one to keep.")
    price = None if move_cost is None else amount(move_cost, "the cost of a move")
    kept = keep and on_calendar(keep, shop.calendar)
    if start_from is not None:
        require_related(shop, start_from)
    shop = shop if maintenance else shop.without_maintenance()
    _warn_of_long_operations(shop, setups)

    from jsppm.solving import pipelines  # numpy and numba take most of a second to import

    budget = Budget(settings.seconds, settings.iterations, should_stop)
    with budget.ending_on_ctrl_c():
        with _naming_inspections(shop):
            plan = pipelines.run(shop, settings, budget, progress, exact, start_from, kept, price)
        require_valid(shop, plan)
    if budget.interrupted:
        raise Interrupted(plan)
    return plan


def right_shift(
    shop: Shop, plan: Plan, *, setups: Setups = "separable", objective: Objective | None = None
) -> Plan:
    """A plan's machines and orders in today's shop: nothing earlier than it was, new work last."""
    from jsppm.solving.bounds import lower_bound
    from jsppm.solving.translation import Translation

    settings = Settings(setups=setups, objective=objective or shop.objective or "makespan")
    settings.require_fit(shop)
    translation = Translation(shop, settings)
    bound = translation.value(lower_bound(translation.problem, 0.001))
    with _naming_inspections(shop):
        shifted = with_bound(translation.shifted_right(plan), bound)
    require_valid(shop, shifted)
    return shifted


@contextmanager
def _naming_inspections(shop: Shop) -> Iterator[None]:
    """Inspections can leave a machine no time to work, though each is shorter than its `every`."""
    from jsppm.solving.schedule.layout import FallingBehind

    try:
        yield
    except FallingBehind as stuck:
        (job, step, *_), machine = shop.tasks[stuck.op], shop.machines[stuck.machine]
        names = listed([repr(one.name) for one in machine.inspections if one.every])
        raise InputError(
            f"machine {machine.name!r}: the inspections {names} fall due again before job "
            f"{job.name!r}, step {step} can be set up and started. Give them a longer every or "
            "early, or their crew more hours."
        ) from None


def require_valid(shop: Shop, plan: Plan) -> None:
    if faults := check(shop, plan):
        raise RuntimeError(f"jsppm made a faulty plan, which is a bug: {listed(faults)}")


def _warn_of_long_operations(shop: Shop, setups: Setups) -> None:
    intervals = {
        m.name: interval for m in shop.machines if (interval := shop.interval(m)) is not None
    }
    long = [
        f"{job.name} step {step} on {option.machine}"
        for job, step, operation, _ in (shop.tasks if intervals else ())
        for option in operation.allowed_options
        if option.machine in intervals
        and option.processing + option.setup * (setups == "merged") > intervals[option.machine]
    ]
    if long:
        warn(
            "An operation longer than the service interval runs alone on a freshly serviced "
            f"machine, and takes it past the interval: {listed(long)}."
        )
