"""When a solver stops: at a time, after some iterations, on request, or on Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


class Budget:
    """A clock that starts when it is made. With `iterations`, they alone pace the solver."""

    def __init__(
        self,
        seconds: float | None,
        iterations: int | None = None,
        should_stop: Callable[[], bool] | None = None,
    ) -> None:
        self.seconds = math.inf if seconds is None else seconds
        self.has_clock, self.iterations = seconds is not None, iterations
        self.interrupted = False  # by Ctrl-C
        self._should_stop = should_stop
        self._started = time.monotonic()
        self._reserved = 0.0
        self._usual: Any = None  # the handler of Ctrl-C, while ours stands in

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.seconds - self._reserved - self.elapsed)

    def is_stopped(self) -> bool:
        return self.interrupted or bool(self._should_stop and self._should_stop())

    def is_over(self) -> bool:
        return self.is_stopped() or self.seconds_left == 0

    def spent(self, iterations: int) -> float:
        """The share of the budget that is used up after so many iterations."""
        if self.iterations is not None:
            return min(1.0, iterations / self.iterations)
        elapsed = self.elapsed
        return elapsed / (elapsed + self.seconds_left)

    def reserve(self, seconds: float) -> None:
        """Keep time back for what follows the solving."""
        self._reserved += seconds

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For work that is not charged to the budget, and that Ctrl-C breaks off as usual."""
        since, handler = time.monotonic(), self._usual and signal.signal(signal.SIGINT, self._usual)
        try:
            yield
        finally:
            self._started += time.monotonic() - since
            if handler:
                signal.signal(signal.SIGINT, handler)

    @contextmanager
    def ending_on_ctrl_c(self) -> Iterator[None]:
        """Make a first Ctrl-C end the budget. A second one interrupts as usual."""
        usual = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or not callable(usual):
            yield
            return

        def interrupt(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, usual)

        self._usual = signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
