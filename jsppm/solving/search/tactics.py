"""Which runs the search makes: many, bred from a population, or one long cooling."""

import math
from typing import NamedTuple

import numpy as np

from jsppm.solving.arrays import Integers, Problem, Score, Solution
from jsppm.solving.budget import Budget
from jsppm.solving.keeping import Anchor
from jsppm.solving.random_streams import new_seed
from jsppm.solving.search.annealing.prices import heats
from jsppm.solving.search.crossing import bold_child_of, child_of
from jsppm.solving.search.engine import TINY, Cooling, Smoothing, Task
from jsppm.solving.search.engines import suits_smoothing
from jsppm.solving.search.population import FOUNDING_SHARE, Member, Population
from jsppm.solving.search.starts import paced_start, random_start, shuffled_start, usual_ranks

HUGE = 5000  # operations, past which a random start cannot catch up with a good one
_VISITS_PER_RUN = 500_000_000  # of nodes: a second or two, after which huge shops' runs are crossed
_ITERATIONS_PER_SECOND = 25_000  # of the annealing, roughly; a third of that with crews or hours
# Iterations per pair of operations, by whether due dates count.
_COOLING = {False: 0.05, True: 0.15}
_FEWEST_COOLINGS = 8  # for each thread, for a population to pay
_CHILD_HEAT = 0.5  # of the first heat, so that a child keeps something of its parents
_FIRST_ROUND, _ROUNDS = 0.4, 8
_MOST_LEARNT = 3
_FIRST_SMOOTHING, _LATER_SMOOTHING = (0.5, 0.3), (0.22, 0.08)  # softness, and share of the budget
_MOST_SMOOTHING = 0.7  # of what is left of the budget
_PACKING_SHARE = 0.4
_TIES_FROM = 0.97  # of the budget; the rest goes to the later parts of the score


class Standing(NamedTuple):
    best: Member
    goal: Score
    spent: float
    iterations_left: int  # for each thread

    @property
    def has_only_ties_left(self) -> bool:
        return self.spent >= _TIES_FROM or self.best.score[:3] <= self.goal[:3]

    @property
    def may_save_services(self) -> bool:
        return self.spent < _PACKING_SHARE and self.best.score.services > self.goal.services


class Breeding:
    """Tabu runs, from the given starts, then from random ones, then from children."""

    in_rounds = has_long_runs = False

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.starts: list[Solution] = []
        self._problem, self._rng, self._population = problem, rng, Population()
        self._ranks: Integers | None = None
        self._since = 0.0

    @property
    def members(self) -> list[Member]:
        return self._population.members

    def begin_with(self, starts: list[Solution], spent: float) -> None:
        """These first, and the population's time counts from now."""
        self.starts[:0], self._since = starts[:_MOST_LEARNT], spent

    def _share(self, spent: float) -> float:
        return (spent - self._since) / max(1e-9, 1 - self._since)

    def task(self, standing: Standing) -> Task:
        most = self._most_iterations(standing)
        return Task(self._start(standing), standing.goal, new_seed(self._rng), most)

    def _most_iterations(self, standing: Standing) -> int:
        return min(standing.iterations_left, _VISITS_PER_RUN // self._problem.none)

    def add(self, member: Member, spent: float) -> None:
        self._population.add(member, self._share(spent))

    def _start(self, standing: Standing) -> Solution:
        problem = self._problem
        if self.starts:
            return self.starts.pop(0)
        if self._population.is_founded:
            return self._child(*self._population.parents(self._rng))
        if self._share(standing.spent) > FOUNDING_SHARE or problem.none > HUGE:
            return standing.best.solution
        self._ranks = usual_ranks(problem) if self._ranks is None else self._ranks
        return random_start(problem, self._ranks, self._rng)

    def _child(self, one: Member, other: Member) -> Solution:
        return child_of(self._problem, one, other, self._rng)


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
        iterations, seconds = math.inf, max(1e-9, share * self._budget.seconds_left)
        if self._budget.iterations:
            iterations, seconds = share * standing.iterations_left, math.inf
        most = self._most_iterations(standing)
        return Smoothing(
            start, standing.goal, new_seed(self._rng), most, softness, iterations, seconds
        )


class AnnealedBreeding(Breeding):
    """Short coolings. A tiny shop gets them in every variety, so that no plan is missed."""

    def __init__(self, problem: Problem, rng: np.random.Generator, anchor: Anchor | None) -> None:
        super().__init__(problem, rng)
        self._heats, self._keeps = heats(problem, anchor), anchor is not None

    def task(self, standing: Standing) -> Task:
        problem, rng, (hot, cold) = self._problem, self._rng, self._heats
        is_strict, seeks_free = problem.tardiness and standing.has_only_ties_left, True
        is_tiny = problem.none <= TINY
        if is_tiny and not self.starts and rng.random() < 0.5:
            start = shuffled_start(problem, rng)
        elif is_strict or (self._keeps and not self._population.is_founded):
            start = standing.best.solution
        else:
            start = self._start(standing)
            hot *= _CHILD_HEAT if self._population.is_founded else 1
        if is_tiny:
            is_strict, seeks_free, hot = rng.random() < 0.3, rng.random() < 0.5, 8 ** rng.random()
        most = min(standing.iterations_left, cooling_length(problem))
        manner = is_strict, seeks_free, standing.may_save_services
        return Cooling(start, standing.goal, new_seed(rng), most, hot, cold, *manner)


class OneCooling(Breeding):
    """All threads cool side by side, and after each round go on from the best of them."""

    in_rounds = has_long_runs = True

    def __init__(
        self, problem: Problem, rng: np.random.Generator, anchor: Anchor | None, budget: Budget
    ) -> None:
        super().__init__(problem, rng)
        self._budget = budget
        self._heats, self._lit = heats(problem, anchor), -1.0

    def task(self, standing: Standing) -> Task:
        (hot, cold), since, budget = self._heats, standing.spent, self._budget
        self._lit = since if self._lit < 0 else self._lit
        first = self._lit + _FIRST_ROUND * (1 - self._lit)
        ends = [*np.linspace(first, _TIES_FROM, _ROUNDS).tolist(), 1.0]
        until = next((end for end in ends if end > since + 0.005), 1.0)

        def heat(spent: float) -> float:
            return hot * (cold / hot) ** min(
                1, (spent - self._lit) / max(0.01, _TIES_FROM - self._lit)
            )

        return Cooling(
            standing.best.solution,
            standing.goal,
            new_seed(self._rng),
            max(1, round(standing.iterations_left * (until - since) / max(1e-9, 1 - since))),
            heat(since),
            heat(until),
            is_strict=self._problem.tardiness and (until == 1 or standing.has_only_ties_left),
            packs=standing.may_save_services,
            clock=None
            if budget.iterations
            else lambda: (budget.spent(0) - since) / max(1e-9, until - since),
        )

    def add(self, member: Member, spent: float) -> None:
        """The best one is all that counts."""


def cooling_length(problem: Problem) -> int:
    """The iterations in which a shop cools nearly as well as in many more."""
    return max(60, int(_COOLING[problem.tardiness] * problem.none**2))


def tabu_tactics(
    problem: Problem, rng: np.random.Generator, budget: Budget, workers: int, is_loose: bool
) -> Breeding:
    if problem.tardiness:
        return Breeding(problem, rng)
    if is_loose and suits_smoothing(problem):
        return SmoothedBreeding(problem, rng, budget, workers)
    return BoldBreeding(problem, rng)


def annealing_tactics(
    problem: Problem, rng: np.random.Generator, anchor: Anchor | None, budget: Budget, workers: int
) -> Breeding:
    """A population needs time for several coolings on each thread."""
    pace = _ITERATIONS_PER_SECOND / (
        3 if len(problem.crews) or problem.machines.pauses.any() else 1
    )
    affordable = budget.iterations / workers if budget.iterations else budget.seconds_left * pace
    if affordable < _FEWEST_COOLINGS * cooling_length(problem) and problem.none > TINY:
        return OneCooling(problem, rng, anchor, budget)
    return AnnealedBreeding(problem, rng, anchor)
