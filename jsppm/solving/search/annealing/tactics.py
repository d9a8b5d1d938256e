"""Which runs the annealing makes: many, bred from a population, or one long cooling."""

from dataclasses import replace

import numpy as np

from jsppm.solving.arrays import Problem
from jsppm.solving.budget import Budget
from jsppm.solving.keeping import Anchor
from jsppm.solving.random_streams import new_seed
from jsppm.solving.search.annealing.prices import heats
from jsppm.solving.search.engine import TINY, Cooling, Task
from jsppm.solving.search.population import Member
from jsppm.solving.search.starts import shuffled_start
from jsppm.solving.search.tactics import TIES_FROM, Breeding, Standing

_ITERATIONS_PER_SECOND = 25_000  # of the annealing, roughly; a third of that with crews or hours
# Iterations per pair of operations, by whether due dates count.
_COOLING = {False: 0.05, True: 0.15}
_FEWEST_COOLINGS = 8  # for each thread, for a population to pay
_CHILD_HEAT = 0.5  # of the first heat, so that a child keeps something of its parents
_POLISHING_HEATS = 0.15, 0.02  # more would melt what a search of priorities has fitted together
_FIRST_ROUND, _ROUNDS = 0.4, 8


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
        task = Cooling(start, standing.goal, new_seed(rng), most, hot, cold, *manner)
        if problem.has_further:
            firmness, most_holds = (
                100 ** rng.random(),
                int(rng.choice([0, 1, 3, 12] if is_tiny else [3, 6])),
            )
            return replace(task, firmness=firmness, most_holds=most_holds)
        return task


class OneCooling(Breeding):
    """All threads cool side by side, and after each round go on from the best of them."""

    in_rounds = has_long_runs = True

    def __init__(
        self,
        problem: Problem,
        rng: np.random.Generator,
        first_and_last: tuple[float, float],
        budget: Budget,
    ) -> None:
        super().__init__(problem, rng)
        self._budget = budget
        self._heats, self._lit = first_and_last, -1.0

    def task(self, standing: Standing) -> Task:
        (hot, cold), since, budget = self._heats, standing.spent, self._budget
        self._lit = since if self._lit < 0 else self._lit
        first = self._lit + _FIRST_ROUND * (1 - self._lit)
        ends = [*np.linspace(first, TIES_FROM, _ROUNDS).tolist(), 1.0]
        until = next((end for end in ends if end > since + 0.005), 1.0)

        def heat(spent: float) -> float:
            return hot * (cold / hot) ** min(
                1, (spent - self._lit) / max(0.01, TIES_FROM - self._lit)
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


def annealing_tactics(
    problem: Problem,
    rng: np.random.Generator,
    anchor: Anchor | None,
    budget: Budget,
    workers: int,
    polishes: bool = False,
) -> Breeding:
    """A population needs time for several coolings on each thread."""
    if polishes:
        return OneCooling(problem, rng, _POLISHING_HEATS, budget)
    pace = _ITERATIONS_PER_SECOND / (
        3 if problem.has_further or len(problem.crews) or problem.machines.pauses.any() else 1
    )
    affordable = budget.iterations / workers if budget.iterations else budget.seconds_left * pace
    if affordable < _FEWEST_COOLINGS * cooling_length(problem) and problem.none > TINY:
        return OneCooling(problem, rng, heats(problem, anchor), budget)
    return AnnealedBreeding(problem, rng, anchor)
