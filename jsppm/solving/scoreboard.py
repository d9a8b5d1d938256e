"""How one solve stands: its bound, and the progress that a user sees."""

from collections.abc import Callable

from jsppm.model.plan import Phase, Progress
from jsppm.model.ticks import Number
from jsppm.solving.arrays import Score
from jsppm.solving.budget import Budget

_REPORT_EVERY = 0.1  # seconds

Listener = Callable[[Progress], None]


class Scoreboard:
    def __init__(
        self,
        bound: Score,
        value: Callable[[Score], Number],
        budget: Budget,
        listener: Listener | None,
    ) -> None:
        self.bound = self.own_bound = bound  # the first may be raised by an exact solver
        self.least_missed: Number = 0  # of firm times, as far as that is proven
        self.proven = False  # in every part of the score, where the bound says only so much
        self.value, self.budget, self._listener = value, budget, listener
        self._reported = -_REPORT_EVERY

    @property
    def is_due(self) -> bool:
        return self.budget.elapsed >= self._reported + _REPORT_EVERY

    def report(self, score: Score, bound: Score | None = None) -> None:
        if self.is_due:
            self.tell("searching", self.value(score), self.value(bound or self.bound))

    def tell_compiling(self) -> None:
        if self._listener:
            self._listener(Progress("compiling", None, None, 0.0, None))

    def tell(self, phase: Phase, best: Number | None, bound: Number) -> None:
        self._reported = elapsed = self.budget.elapsed
        if self._listener:
            left = max(0.0, self.budget.seconds - elapsed) if self.budget.has_clock else None
            self._listener(Progress(phase, best, bound, elapsed, left))
