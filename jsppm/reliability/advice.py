"""From a machine's fitted laws to a service policy, and to plain words about it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from jsppm.limits import MAX_NUMBER
from jsppm.maintenance import law_parameter
from jsppm.policy import Policy
from jsppm.reliability.fitting import ENOUGH_FAILURES, Fit, cheapest_interval, fit
from jsppm.ticks import Number, exact, rounded

_USUAL_THRESHOLD = Decimal("0.1")


@dataclass(frozen=True)
class Terms:
    """What the user says of services and repairs."""

    given: Policy

    @classmethod
    def of(cls, threshold: float | None, *amounts: float | None) -> "Terms":
        flags = ("--service-time", "--service-cost", "--repair-time", "--repair-cost")
        duration, cost, repair_duration, repair_cost = (
            None if amount is None else exact(amount, flag)
            for flag, amount in zip(flags, amounts, strict=True)
        )
        level = None if threshold is None else law_parameter(threshold, "threshold")
        return cls(
            Policy(
                threshold=level,
                duration=duration,
                cost=cost,
                repair_duration=repair_duration,
                repair_cost=repair_cost,
            )
        )

    @property
    def threshold(self) -> Number:
        return self.given.threshold or _USUAL_THRESHOLD


@dataclass(frozen=True)
class Advice:
    name: str
    fit: Fit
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


def advise(name: str, runs: Sequence[tuple[float, bool]], terms: Terms) -> Advice:
    found, given, cheapest = fit(runs), terms.given, None
    if found.shape and found.scale:
        policy = replace(given, shape=_digits(found.shape), scale=_digits(found.scale))
        if given.cost and given.repair_cost:
            cheapest = cheapest_interval(
                found.shape, found.scale, float(given.cost), float(given.repair_cost)
            )
    elif found.mtbf:
        policy = replace(given, mtbf=_digits(found.mtbf))
    else:
        return Advice(name, found, None, None, None)
    if cheapest and given.threshold is None:
        policy = replace(policy, interval=_digits(cheapest, 5))
    else:
        policy = replace(policy, threshold=terms.threshold)
    return Advice(name, found, found.interval(float(terms.threshold)), cheapest, policy)


def _digits(value: float, count: int = 6) -> Number:
    return max(rounded(Decimal(f"{min(value, MAX_NUMBER):.{count}g}")), Decimal("0.0001"))
