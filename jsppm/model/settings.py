"""What a solver is asked for, validated."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real
from typing import get_args

from jsppm.model.errors import InputError, suggest
from jsppm.model.fields import put
from jsppm.model.limits import MAX_WORKERS
from jsppm.model.plan import Method, Plan, Setups
from jsppm.model.shop import Objective, Shop

DEFAULT_SECONDS = 10.0
ExactSolver = Callable[..., Plan]  # with the signature of `cpsat_ref.solve`


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keywords of `jsppm.solve` that are plain values."""

    method: Method = "hybrid"
    setups: Setups = "separable"
    objective: Objective = "makespan"
    fewest_services: bool = False
    time_limit: float | None = None
    workers: int | None = None
    seed: int = 0
    iterations: int | None = None

    def __post_init__(self) -> None:
        for key, kind in (("method", Method), ("setups", Setups), ("objective", Objective)):
            if (value := getattr(self, key)) not in get_args(kind):
                raise InputError(f"unknown {key} {value!r}. {suggest(str(value), get_args(kind))}")
            put(self, key, str(value))
        limit = self.time_limit
        if limit is not None and not (
            isinstance(limit, Real | Decimal) and 0 < float(limit) < math.inf
        ):
            raise InputError(f"the time limit is {limit!r}. Give seconds above 0.")
        ranges = ("workers", 1, MAX_WORKERS), ("iterations", 1, 10**15), ("seed", 0, 2**63 - 1)
        for key, low, high in ranges:
            value = getattr(self, key)
            if (value is not None or key == "seed") and not (
                isinstance(value, Integral) and low <= int(value) <= high
            ):
                raise InputError(f"{key} is {value}. Give a whole number from {low} to {high:,}.")

    @property
    def seconds(self) -> float | None:
        """Iterations alone set no time limit, which would make the plan depend on the machine."""
        if self.time_limit is not None:
            return float(self.time_limit)
        return DEFAULT_SECONDS if self.iterations is None else None

    @property
    def threads(self) -> int:
        if self.workers is not None:
            return int(self.workers)
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(cores or 1, MAX_WORKERS)

    def require_fit(self, shop: Shop) -> None:
        if self.objective != "makespan" and all(job.due is None for job in shop.jobs):
            raise InputError(
                f"no job of {shop.name!r} has a due date, so none can be late. "
                "Add due dates, or use the objective makespan."
            )
