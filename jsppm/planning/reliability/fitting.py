"""Maximum-likelihood life distributions from running times, some of them censored."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

CONFIDENCE = 0.95
ENOUGH_FAILURES = 5
_SHAPES = 0.01, 200.0  # outside these, the data do not fix a shape

Range = tuple[float, float]
Verdict = Literal["wears out", "no wear-out", "too few failures"]


@dataclass(frozen=True)
class Fit:
    """Both laws with their confidence intervals. What the data cannot give is None."""

    failures: int
    censored: int
    mtbf: float | None = None
    mtbf_range: Range | None = None
    shape: float | None = None
    shape_range: Range | None = None
    scale: float | None = None
    scale_range: Range | None = None

    @property
    def verdict(self) -> Verdict:
        if self.failures < ENOUGH_FAILURES or self.shape_range is None:
            return "too few failures"
        return "wears out" if self.shape_range[0] > 1 else "no wear-out"

    def interval(self, threshold: float) -> float | None:
        """The age at which the probability of failure reaches the threshold."""
        if self.shape and self.scale:
            return float(self.scale * (-math.log1p(-threshold)) ** (1 / self.shape))
        return self.mtbf and self.mtbf * -math.log1p(-threshold)


def fit(runs: Sequence[tuple[float, bool]]) -> Fit:
    """From each run's length, and whether it ended in a failure or was still going."""
    hours = np.array([length for length, _ in runs if length > 0])
    failed = np.array([ended for length, ended in runs if length > 0], bool)
    count = int(failed.sum())
    if count == 0:
        return Fit(0, len(runs))
    total, tail = float(hours.sum()), (1 - CONFIDENCE) / 2
    # The chi-squared interval, with one more failure allowed for where runs are censored.
    low = total / special.gammaincinv(count + (count < len(runs)), 1 - tail)
    high = total / special.gammaincinv(count, tail)
    weibull = _weibull(np.log(hours), failed) if count > 1 else ()
    return Fit(count, len(runs) - count, total / count, (float(low), float(high)), *weibull)


def _weibull(
    logs: NDArray[np.float64], failed: NDArray[np.bool_]
) -> tuple[float, Range, float, Range] | tuple[()]:
    """Given the shape, the best scale has a closed form, which leaves one equation to solve."""

    def slope(shape: float) -> float:
        return float(1 / shape + logs[failed].mean() - special.softmax(shape * logs) @ logs)

    if slope(_SHAPES[0]) * slope(_SHAPES[1]) >= 0:
        return ()
    shape, count = float(optimize.brentq(slope, *_SHAPES)), failed.sum()
    log_scale = (special.logsumexp(shape * logs) - math.log(count)) / shape
    # Wald intervals, from the observed information in the logarithms of shape and scale.
    z = shape * (logs - log_scale)
    mixed = -shape * (z @ np.exp(z))
    information = [[count + (z * z) @ np.exp(z), mixed], [mixed, shape**2 * count]]
    spread = special.ndtri((1 + CONFIDENCE) / 2) * np.sqrt(np.diag(np.linalg.inv(information)))
    shapes, scales = (
        (math.exp(middle - width), math.exp(min(middle + width, 700)))
        for middle, width in zip((math.log(shape), log_scale), spread, strict=True)
    )
    return shape, shapes, math.exp(log_scale), scales


def cheapest_interval(shape: float, scale: float, service: float, repair: float) -> float | None:
    """The interval of least cost per hour when repairs leave the age as it was.

    None where services never pay: without wear-out, or when repairs are free.
    """
    if shape <= 1 or repair <= 0:
        return None
    return float(scale * (service / (repair * (shape - 1))) ** (1 / shape))
