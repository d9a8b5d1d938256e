"""From a machine's fitted laws to a service policy, and to plain words about it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from jsppm.model.limits import MAX_NUMBER
from jsppm.model.partial_maintenance import Policy
from jsppm.model.ticks import Number, rounded
from jsppm.planning.reliability.fitting import ENOUGH_FAILURES, Fit, cheapest_interval, fit

_USUAL_THRESHOLD = Decimal("0.1")


@dataclass(frozen=True)
class Advice:
    name: str
    fit: Fit
    threshold: Number
    interval: float | None  # at the threshold
    cheapest: float | None
    policy: Policy | None  # None where nothing has failed

    @property
    def remark(self) -> str:
        found = self.fit
        if found.failures == 0:
            return "no failure yet, so no law can be fitted."
        if found.verdict == "too few failures":
            why = (
                f"{ENOUGH_FAILURES} are the least"
                if found.failures < ENOUGH_FAILURES
                else "their times are all alike"
            )
            return f"too few failures to trust a fit ({found.failures}; {why}). Keep recording."
        if found.verdict == "no wear-out":
            return (
                "the data show no wear-out (the shape is not clearly above 1), "
                "so services will not reduce failures."
            )
        return "wears out, so services reduce failures."


def advise(name: str, runs: Sequence[tuple[float, bool]], given: Policy) -> Advice:
    """`given` is what the user says of the threshold, and of services and repairs."""
    found, threshold, cheapest = fit(runs), given.threshold or _USUAL_THRESHOLD, None
    if found.shape and found.scale:
        policy = replace(given, shape=_digits(found.shape), scale=_digits(found.scale))
        if given.cost and given.repair_cost:
            cheapest = cheapest_interval(
                found.shape, found.scale, float(given.cost), float(given.repair_cost)
            )
    elif found.mtbf:
        policy = replace(given, mtbf=_digits(found.mtbf))
    else:
        return Advice(name, found, threshold, None, None, None)
    if cheapest and given.threshold is None:
        policy = replace(policy, interval=_digits(cheapest, 5))
    else:
        policy = replace(policy, threshold=threshold)
    return Advice(name, found, threshold, found.interval(float(threshold)), cheapest, policy)


def _digits(value: float, count: int = 6) -> Number:
    return max(rounded(Decimal(f"{min(value, MAX_NUMBER):.{count}g}")), Decimal("0.0001"))
