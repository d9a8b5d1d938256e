"""What the search asks of a way to improve solutions, and the slices that a run is cut into."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from jsppm.solving.arrays import Score, Solution
from jsppm.solving.search.population import Member

TINY = 40  # operations, up to which the annealing tries all kinds of plan, to miss none
_SLICE_SECONDS = 0.02
_UNREACHABLE = Score(-1, 0, 0, 0, 0)

GoOn = Callable[[Score], bool]  # sees the best after each slice


@dataclass(frozen=True)
class Task:
    start: Solution
    goal: Score = _UNREACHABLE
    seed: int = 1
    most_iterations: int = 0


@dataclass(frozen=True)
class Cooling(Task):
    """Heats are in mean operations of delay to a job of mean weight."""

    first_heat: float = 1.0
    last_heat: float = 1.0
    is_strict: bool = False  # no part of the score is given up for a later one
    seeks_free: bool = True
    packs: bool = False  # cycles are filled up, for fewer services, at the cost of all else
    clock: Callable[[], float] | None = None  # the share of its time that the run has used
    firmness: float = 30.0  # what it costs to miss a firm time by a mean operation
    most_holds: int = 6  # how often a move may hold work back for one step's longest wait


@dataclass(frozen=True)
class Smoothing(Task):
    """A tabu run that first anneals a smoothed makespan, until either of its shares is used."""

    softness: float = 1.0  # at first, in mean operations
    iterations: float = math.inf
    seconds: float = math.inf


class Engine(ABC):
    """Improves solutions of one problem, on any number of threads."""

    @abstractmethod
    def improve(self, task: Task, go_on: GoOn) -> tuple[Member, int]:
        """The best that a run finds, and its iterations."""

    def value(self, solution: Solution) -> Member:
        """A solution as it stands, but for services that are forced or free."""
        return self.improve(Task(solution), lambda _: True)[0]

    def finish(self, member: Member) -> Solution:
        """The last touches to the best solution, which leave its score no worse."""
        return member.solution

    def warm_up(self, solution: Solution) -> None:
        """Call each kernel once."""
        self.finish(self.improve(Task(solution, most_iterations=1), lambda _: True)[0])


def slices(most: int) -> Iterator[int]:
    """The iteration at which each slice ends: soon enough for Python to watch the clock."""
    done, stride = 0, 2
    while done < most:
        started, done = time.perf_counter(), min(most, done + stride)
        yield done
        seconds = max(time.perf_counter() - started, _SLICE_SECONDS / 16)
        stride = int(stride * _SLICE_SECONDS / seconds) + 1
