"""What each failure threshold costs in time and money: a plan for each, simulated."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from jsppm.model.errors import InputError
from jsppm.model.fields import several
from jsppm.model.machine import Machine
from jsppm.model.maintenance import law_parameter
from jsppm.model.partial_maintenance import Policy, with_policies
from jsppm.model.plan import Plan
from jsppm.model.settings import Settings
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.reliability.simulation import (
    USUAL_RUNS,
    Simulation,
    require_simulable,
    run_simulation,
)
from jsppm.solving.solve import solve

USUAL_THRESHOLDS = tuple(map(Decimal, "0.02 0.05 0.1 0.2 0.3 0.45 0.6 0.8".split()))
_ERRORS_APART = 2  # costs that lie closer than so many standard errors are taken to be the same


@dataclass(frozen=True, kw_only=True)
class Choice:
    """A threshold, or None for no services, with the `intervals` that it gives by machine.

    It is `dominated` if another choice is expected to be as quick and as cheap, and better in one,
    and that one's plan misses firm times by no more.
    """

    threshold: Number | None
    intervals: Mapping[str, Number] = field(repr=False)
    plan: Plan
    simulation: Simulation
    dominated: bool = False
    recommended: bool = False


def tradeoff(
    shop: Shop,
    *,
    thresholds: Iterable[Number | float] = USUAL_THRESHOLDS,
    runs: int = USUAL_RUNS,
    seed: int = 0,
    **options: Any,
) -> list[Choice]:
    """A choice for each threshold, and last one without services. One of them is recommended.

    `options` are further keywords of `solve`; the solves share the time limit. Machines that have
    no failure law keep their own interval throughout, and all keep their periods and inspections.
    """
    levels = sorted({law_parameter(t, "threshold") for t in several(thresholds, "thresholds")})
    if not levels:
        raise InputError("there are no thresholds to try. Give some, such as 0.1 and 0.3.")
    require_simulable(shop, runs, seed)
    limit = Settings(time_limit=options.get("time_limit"), iterations=options.get("iterations"))
    seconds = limit.seconds
    options |= {"seed": seed, "time_limit": seconds and seconds / (len(levels) + 1)}
    choices = []
    for threshold in (*levels, None):
        variant = _serviced_at(shop, threshold)
        plan = solve(variant, **options)
        intervals = {m.name: i for m in variant.machines if (i := variant.interval(m)) is not None}
        simulation = run_simulation(shop, plan, runs, seed)
        choices.append(
            Choice(threshold=threshold, intervals=intervals, plan=plan, simulation=simulation)
        )
    best = _recommended(choices)
    return [
        replace(c, dominated=any(_beats(other, c) for other in choices), recommended=c is best)
        for c in choices
    ]


def expected_value(choice: Choice) -> float:
    """What the objective of its plan comes to under failures."""
    found = choice.simulation
    values = {"tardiness": found.tardiness, "late-jobs": found.late_jobs}
    return values.get(choice.plan.objective, found.makespan.mean)


def firmest(choices: Sequence[Choice]) -> list[Choice]:
    """Those whose plans miss firm times the least."""
    least = min(choice.plan.missed for choice in choices)
    return [choice for choice in choices if choice.plan.missed == least]


def services(choice: Choice) -> int:
    """How many its plan has. Inspections are not counted, since no threshold decides them."""
    return sum(service.inspection is None for service in choice.plan.maintenance)


def _serviced_at(shop: Shop, threshold: Number | None) -> Shop:
    with_law = {m.name for m in shop.machines if m.maintenance and m.maintenance.weibull}
    if threshold is not None:
        policy = "the thresholds", Policy(threshold=threshold)
        return with_policies(shop, dict.fromkeys(with_law, policy))
    return replace(shop, machines=[_by_date(m) if m.name in with_law else m for m in shop.machines])


def _by_date(machine: Machine) -> Machine:
    """The machine with no service for its wear. Those that fall due by date are no choice."""
    if (rule := machine.maintenance) and rule.period:
        return replace(machine, maintenance=replace(rule, interval=None, threshold=None))
    return replace(machine, maintenance=None)


def _beats(one: Choice, other: Choice) -> bool:
    mine, theirs = ((c.simulation.makespan.mean, c.simulation.cost) for c in (one, other))
    is_as_firm = one.plan.missed <= other.plan.missed
    return is_as_firm and mine != theirs and mine[0] <= theirs[0] and mine[1] <= theirs[1]


def _recommended(choices: list[Choice]) -> Choice:
    """The best for the objective among those whose cost cannot be told from the least.

    Only those count whose plans miss firm times the least.
    """
    choices = firmest(choices)
    least = min((choice.simulation for choice in choices), key=lambda found: found.cost)
    cheap = [
        choice
        for choice in choices
        if choice.simulation.cost - least.cost
        <= _ERRORS_APART * math.hypot(choice.simulation.cost_error, least.cost_error)
    ]
    return min(cheap, key=lambda c: (expected_value(c), c.simulation.cost))
