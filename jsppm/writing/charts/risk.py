"""The curve of a machine's risk over a plan."""

from collections.abc import Iterator

from jsppm.model.plan import Service
from jsppm.planning.figures import MachineFigures


def risk_curve(
    figures: MachineFigures, until: float, samples: int
) -> Iterator[tuple[float, float]]:
    """Time and failure probability; without a failure law, the share of the interval used."""
    age = figures.machine.maintenance.age if figures.machine.maintenance else 0
    yield 0, risk_at(figures, float(age))
    for activity, before, age in figures.stretches:
        start, end = float(activity.end - (age - before)), float(activity.end)
        if isinstance(activity, Service):
            yield from ((end, risk_at(figures, float(before))), (end, 0))
            continue
        for step in range(samples + 1):
            run = (end - start) * step / samples
            yield start + run, risk_at(figures, float(before) + run)
    yield until, risk_at(figures, float(age))


def risk_at(figures: MachineFigures, age: float) -> float:
    rule = figures.machine.maintenance
    chance = rule.failure_probability(age) if rule else None
    return age / float(figures.interval or 1) if chance is None else chance


def risk_limit(figures: MachineFigures) -> tuple[float, str]:
    """The level at which a service is due, and its label."""
    rule = figures.machine.maintenance
    if rule is None or rule.weibull is None:
        return 1.0, f"interval {figures.interval}"
    limit = float(rule.threshold or risk_at(figures, float(figures.interval or 0)))
    return limit, f"threshold {100 * limit:.3g}%"
