"""What a failure law is fitted to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Life:
    """From a service or renewal to a failure, or else to the end of watching; `count` times."""

    length: float
    failed: bool
    count: int = 1


@dataclass(frozen=True)
class Log:
    lives: Mapping[str, Sequence[Life]]  # by machine
    unit: str
    by_the_clock: bool  # rather than in running time
