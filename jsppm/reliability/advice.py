"""From a machine's lives to its laws, to a service policy, and to plain words about both."""

from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from typing import Literal

from jsppm.model.errors import warn
from jsppm.model.limits import MAX_NUMBER
from jsppm.model.partial_maintenance import EVERY_MACHINE, Policy
from jsppm.model.ticks import Number, rounded
from jsppm.reliability.lives import Log

_USUAL_THRESHOLD = Decimal("0.1")
_ENOUGH_FAILURES = 5

Verdict = Literal["wears out", "no wear-out", "too few failures"]


@dataclass(frozen=True, kw_only=True)
class Fit:
    """A machine's failure laws, with 95% confidence intervals. What the data cannot give is None.

    `interval` is the age at which the probability of failure reaches `threshold`. Times are in
    `unit`; `by_the_clock` means that idle time counts in them.
    """

    name: str
    failures: int
    censored: int
    mtbf: float | None
    mtbf_range: tuple[float, float] | None
    shape: float | None
    shape_range: tuple[float, float] | None
    scale: float | None
    scale_range: tuple[float, float] | None
    verdict: Verdict
    threshold: Number
    interval: float | None
    cheapest_interval: float | None
    shape_capped: bool
    unit: str
    by_the_clock: bool


def advise(name: str, log: Log, given: Policy) -> Fit:
    """`given` is what the user says of the threshold, and of the costs of services and repairs."""
    from jsppm.reliability import fitting  # scipy is slow to import

    laws, threshold = fitting.fit_laws(log.lives[name]), given.threshold or _USUAL_THRESHOLD
    cheapest = None
    if laws.shape and laws.scale and given.cost and given.repair_cost:
        costs = float(given.cost), float(given.repair_cost)
        cheapest = fitting.cheapest_interval(laws.shape, laws.scale, *costs)
    if is_capped := laws.shape == fitting.MOST_SHAPE:
        warn(
            f"{title_of(name)}: the lives are so nearly equal that the shape is capped at "
            f"{laws.shape:g}. Check that these are failures, and not services at a fixed interval."
        )
    verdict: Verdict = "no wear-out"
    if laws.failures < _ENOUGH_FAILURES:
        verdict = "too few failures"
    elif is_capped or (laws.shape_range and laws.shape_range[0] > 1):
        verdict = "wears out"
    return Fit(
        name=name,
        **asdict(laws),
        verdict=verdict,
        threshold=threshold,
        interval=laws.interval(float(threshold)),
        cheapest_interval=cheapest,
        shape_capped=is_capped,
        unit=log.unit,
        by_the_clock=log.by_the_clock,
    )


def title_of(name: str) -> str:
    return "All machines" if name == EVERY_MACHINE else name


def remark_on(fit: Fit) -> str:
    if fit.failures == 0:
        return "no failure yet that ends a known life, so no law can be fitted."
    if fit.verdict == "too few failures":
        return (
            f"too few failures to trust a fit ({fit.failures}; {_ENOUGH_FAILURES} are the least). "
            "Keep recording."
        )
    if fit.verdict == "no wear-out":
        return (
            "the data show no wear-out (the shape is not clearly above 1), "
            "so services will not reduce failures."
        )
    return "wears out, so services reduce failures."


def policy_of(fit: Fit, given: Policy) -> Policy | None:
    """What the user has `given`, with the law and an interval. None where nothing has failed."""
    if fit.shape and fit.scale:
        policy = replace(given, shape=_digits(fit.shape), scale=_digits(fit.scale))
    elif fit.mtbf:
        policy = replace(given, mtbf=_digits(fit.mtbf))
    else:
        return None
    if fit.cheapest_interval and given.threshold is None:
        return replace(policy, interval=_digits(fit.cheapest_interval, 5))
    return replace(policy, threshold=fit.threshold)


def _digits(value: float, count: int = 6) -> Number:
    return max(rounded(Decimal(f"{min(value, MAX_NUMBER):.{count}g}")), Decimal("0.0001"))
