"""What the search asks of a way to improve solutions, and the slices that a run is cut into."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from jsppm.solving.arrays import Score, Solution
from jsppm.solving.search.population import Member

_SLICE_SECONDS = 0.02
_UNREACHABLE = Score(-1, 0, 0, 0)

GoOn = Callable[[Score], bool]  # sees the best after each slice


@dataclass(frozen=True)
class Task:
    start: Solution
    goal: Score = _UNREACHABLE
    seed: int = 1
    most_iterations: int = 0


class Engine(ABC):
    """Improves solutions of one problem, on any number of threads."""

    @abstractmethod
    def improve(self, task: Task, go_on: GoOn) -> tuple[Member, int]:
        """The best that a run finds, and its iterations."""

    def value(self, solution: Solution) -> Member:
        """A solution as it stands, but for services that are forced or free."""
        return self.improve(Task(solution), lambda _: True)[0]


def slices(most: int) -> Iterator[int]:
    """The iteration at which each slice ends: soon enough for Python to watch the clock."""
    done, stride = 0, 2
    while done < most:
        started, done = time.perf_counter(), min(most, done + stride)
        yield done
        seconds = max(time.perf_counter() - started, _SLICE_SECONDS / 16)
        stride = int(stride * _SLICE_SECONDS / seconds) + 1
