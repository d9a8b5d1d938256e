"""What every engine's tactics share: how the search stands, and runs bred from a population."""

from typing import NamedTuple

import numpy as np

from jsppm.solving.arrays import Integers, Problem, Score, Solution
from jsppm.solving.random_streams import new_seed
from jsppm.solving.search.crossing import child_of
from jsppm.solving.search.engine import Task
from jsppm.solving.search.population import FOUNDING_SHARE, Member, Population
from jsppm.solving.search.starts import random_start, usual_ranks

HUGE = 5000  # operations, past which a random start cannot catch up with a good one
_VISITS_PER_RUN = 500_000_000  # of nodes: a second or two, after which huge shops' runs are crossed
_MOST_LEARNT = 3
_PACKING_SHARE = 0.4
TIES_FROM = 0.97  # of the budget; the rest goes to the later parts of the score


class Standing(NamedTuple):
    best: Member
    goal: Score
    spent: float
    iterations_left: int  # for each thread

    @property
    def has_only_ties_left(self) -> bool:
        return self.spent >= TIES_FROM or self.best.score[:-1] <= self.goal[:-1]

    @property
    def may_save_services(self) -> bool:
        return self.spent < _PACKING_SHARE and self.best.score.services > self.goal.services


class Breeding:
    """Runs from the given starts, then from random ones, then from children."""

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
