"""What each failure threshold costs in time and money: a plan for each, simulated."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from jsppm.model.partial_maintenance import Policy, with_policies
from jsppm.model.plan import Plan
from jsppm.model.shop import Shop
from jsppm.planning.reliability.simulation import Outcome, require_laws, simulate


@dataclass(frozen=True)
class Choice:
    threshold: Decimal | None  # None for no services
    plan: Plan
    outcome: Outcome
    dominated: bool = False

    @property
    def label(self) -> str:
        return _label(self.threshold)


def _label(threshold: Decimal | None) -> str:
    return "no services" if threshold is None else str(threshold)


def tradeoff(
    shop: Shop,
    thresholds: Sequence[Decimal],
    solve: Callable[[Shop, str], Plan],
    runs: int,
    seed: int,
) -> list[Choice]:
    """A choice for each threshold, and one without services.

    Machines that have no failure law keep their own interval throughout.
    """
    require_laws(shop)
    with_law = {m.name for m in shop.machines if m.maintenance and m.maintenance.weibull}
    shops: dict[Decimal | None, Shop] = {
        threshold: with_policies(
            shop, dict.fromkeys(with_law, ("--thresholds", Policy(threshold=threshold)))
        )
        for threshold in sorted(thresholds)
    }
    unserved = [replace(m, maintenance=None) if m.name in with_law else m for m in shop.machines]
    shops[None] = replace(shop, machines=unserved)
    plans = {threshold: solve(variant, _label(threshold)) for threshold, variant in shops.items()}
    choices = [Choice(t, plan, simulate(shop, plan, runs, seed)) for t, plan in plans.items()]
    points = [(choice.outcome.makespan.mean, choice.outcome.cost.mean) for choice in choices]
    return [
        replace(
            choice, dominated=any(p != mine and p[0] <= mine[0] and p[1] <= mine[1] for p in points)
        )
        for choice, mine in zip(choices, points, strict=True)
    ]
