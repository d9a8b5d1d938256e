"""Maximum-likelihood life distributions from running times, some of them censored."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from jsppm.reliability.lives import Life

CONFIDENCE = 0.95
MOST_SHAPE = 200.0  # lives then lie within about 1% of each other
_LEAST_SHAPE = 0.01  # below that of any lengths that can be given

Range = tuple[float, float]


@dataclass(frozen=True)
class Laws:
    """Both laws with their confidence intervals. What the data cannot give is None."""

    failures: int
    censored: int
    mtbf: float | None = None
    mtbf_range: Range | None = None
    shape: float | None = None
    shape_range: Range | None = None
    scale: float | None = None
    scale_range: Range | None = None

    def interval(self, threshold: float) -> float | None:
        """The age at which the probability of failure reaches the threshold."""
        if self.shape and self.scale:
            return float(self.scale * (-math.log1p(-threshold)) ** (1 / self.shape))
        return self.mtbf and self.mtbf * -math.log1p(-threshold)


def fit_laws(lives: Sequence[Life]) -> Laws:
    failures = sum(life.count for life in lives if life.failed)
    censored = sum(life.count for life in lives) - failures
    if failures == 0:
        return Laws(0, censored)
    rows = [(life.length, life.failed, life.count) for life in lives if life.length > 0]
    hours, failed, counts = np.array(rows, float).T
    total, tail = float(hours @ counts), (1 - CONFIDENCE) / 2
    # The chi-squared interval, with one more failure allowed for where runs are censored.
    low = total / special.gammaincinv(failures + (censored > 0), 1 - tail)
    high = total / special.gammaincinv(failures, tail)
    weibull = _weibull(np.log(hours), counts, failed * counts) if failures > 1 else ()
    return Laws(failures, censored, total / failures, (float(low), float(high)), *weibull)


def _weibull(
    logs: NDArray[np.float64], counts: NDArray[np.float64], failed: NDArray[np.float64]
) -> tuple[float, Range | None, float, Range | None]:
    """Given the shape, the best scale has a closed form, which leaves one equation to solve."""
    failures, weights = failed.sum(), np.log(counts)

    def slope(shape: float) -> float:
        shares = special.softmax(shape * logs + weights)
        return float(1 / shape + failed @ logs / failures - shares @ logs)

    is_capped = slope(MOST_SHAPE) >= 0
    shape = MOST_SHAPE if is_capped else float(optimize.brentq(slope, _LEAST_SHAPE, MOST_SHAPE))
    log_scale = min(700, (special.logsumexp(shape * logs + weights) - math.log(failures)) / shape)
    if is_capped:  # this is no maximum, so its curvature tells nothing
        return shape, None, math.exp(log_scale), None
    # Wald intervals, from the observed information in the logarithms of shape and scale.
    z = shape * (logs - log_scale)
    hazards = counts * np.exp(z)
    mixed = -shape * (z @ hazards)
    information = [[failures + (z * z) @ hazards, mixed], [mixed, shape**2 * failures]]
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
