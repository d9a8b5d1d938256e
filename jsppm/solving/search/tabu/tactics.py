"""Which runs the tabu search makes: bred from a population, and on large shops smoothed first."""

import math

import numpy as np

from jsppm.solving.arrays import Problem, Solution
from jsppm.solving.budget import Budget
from jsppm.solving.random_streams import new_seed
from jsppm.solving.search.crossing import bold_child_of
from jsppm.solving.search.engine import Smoothing, Task
from jsppm.solving.search.engines import suits_smoothing
from jsppm.solving.search.population import Member
from jsppm.solving.search.starts import paced_start
from jsppm.solving.search.tactics import Breeding, Standing

_FIRST_SMOOTHING, _LATER_SMOOTHING = (0.5, 0.3), (0.22, 0.08)  # softness, and share of the budget
_MOST_SMOOTHING = 0.7  # of what is left of the budget


class BoldBreeding(Breeding):
    """For the makespan by tabu search."""

    def _child(self, one: Member, other: Member) -> Solution:
        return bold_child_of(self._problem, one, other, self._rng)


class SmoothedBreeding(BoldBreeding):
    """A long smoothing for each thread, then short ones of their children."""

    has_long_runs = True

    def __init__(
        self, problem: Problem, rng: np.random.Generator, budget: Budget, workers: int
    ) -> None:
        super().__init__(problem, rng)
        self._budget, self._workers, self._runs = budget, workers, 0
        self._unsmoothed: Member | None = None

    def task(self, standing: Standing) -> Task:
        self._runs += 1
        if self._runs <= self._workers:
            self._unsmoothed = best = standing.best
            start = paced_start(self._problem, best.solution.option, best.score.makespan)
            softness, share = _FIRST_SMOOTHING
        elif standing.best is self._unsmoothed:  # such as a good plan that was given
            return super().task(standing)
        else:
            self.starts.clear()
            start, (softness, share) = self._start(standing), _LATER_SMOOTHING
        # A run that is cut short has no plan worth having.
        share = min(share / max(1e-9, 1 - standing.spent), _MOST_SMOOTHING)
        most = self._most_iterations(standing)
        iterations, seconds = math.inf, max(1e-9, share * self._budget.seconds_left)
        if self._budget.iterations:
            iterations, seconds = share * standing.iterations_left, math.inf
            most = min(most, standing.iterations_left - int(iterations))
        return Smoothing(
            start, standing.goal, new_seed(self._rng), most, softness, iterations, seconds
        )


def tabu_tactics(
    problem: Problem, rng: np.random.Generator, budget: Budget, workers: int, is_loose: bool
) -> Breeding:
    if problem.tardiness:
        return Breeding(problem, rng)
    if is_loose and suits_smoothing(problem):
        return SmoothedBreeding(problem, rng, budget, workers)
    return BoldBreeding(problem, rng)
