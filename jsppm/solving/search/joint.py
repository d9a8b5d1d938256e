"""The joint search: a population of plans, each child improved by tabu search on some thread."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait

import numpy as np

from jsppm.solving.arrays import Integers, Problem, Score, Solution
from jsppm.solving.keeping import Anchor
from jsppm.solving.random_streams import new_seed
from jsppm.solving.scoreboard import Scoreboard
from jsppm.solving.search.annealing.runner import Annealing, Cooling, K
from jsppm.solving.search.engine import Engine, Task
from jsppm.solving.search.population import FOUNDING_SHARE, Member, Population
from jsppm.solving.search.starts import (
    paced_start,
    random_start,
    rule_starts,
    shuffled_start,
    usual_ranks,
)
from jsppm.solving.search.tabu.runner import TabuSearch

_RULES_SHARE = 0.25  # of the time, at most, for trying dispatch rules
_TINY = 40  # operations, up to which many runs start anywhere, to miss no plan
_HUGE = 5000  # operations, past which a random start cannot catch up with a good one
_VISITS_PER_RUN = 500_000_000  # of nodes: a second or two, after which huge shops' runs are crossed
_POLISHING = 0.97  # of the budget, from which on only ties are broken


def suits_tabu(problem: Problem, keeps: bool) -> bool:
    """Its estimates need a makespan that is the longest path of a graph."""
    machines = problem.machines
    has_hours = machines.pauses.any() or (machines.service_hours.end > 0).any()
    rules = has_hours, len(problem.crews), len(problem.levels), problem.fewest_services, keeps
    return problem.none > _TINY and not problem.tardiness and not any(rules)


class Search:
    """Runs are handed out and merged in a fixed order, so threads do not change the result."""

    def __init__(
        self, problem: Problem, board: Scoreboard, workers: int, seed: int, anchor: Anchor | None
    ) -> None:
        self.goal, self.iterations, self.is_tabu = board.bound, 0, suits_tabu(problem, bool(anchor))
        self._problem, self._budget, self._report = problem, board.budget, board.report
        self._rng, self._workers, self._keeps = np.random.default_rng(seed), workers, bool(anchor)
        self._runner: Engine = TabuSearch(problem) if self.is_tabu else Annealing(problem, anchor)
        self._ranks: Integers | None = None
        self._length = max(
            60,
            int(
                K["per"]
                * problem.none
                * max(1, problem.none / 100) ** K.get("grow", 1)
                * min(1, problem.none / 100)
            ),
        )
        self._is_long = False
        self._population = Population()
        self._starts: list[Member] = []
        self._last_gain = 0
        # Short runs wait in line, so that no thread idles while an older run finishes.
        self._in_line = workers * (2 if problem.none <= _HUGE else 1)
        self._halt = threading.Event()

    def begin(self, given: Solution | None) -> None:
        """Value the given solution, and those of the dispatch rules."""
        rules, budget = rule_starts(self._problem), self._budget
        self.best = first = self._runner.value(given or next(rules))
        self._live_score, others = first.score, []
        self._report(first.score)
        while not (self.is_done() or self._keeps) and (
            budget.iterations or self.spent < _RULES_SHARE
        ):
            if (solution := next(rules, None)) is None:
                break
            others.append(self._runner.value(solution))
            self._consider(others[-1])
        self._starts = sorted([first, *others], key=lambda member: member.score)[:2]
        if not (self._problem.tardiness or self._keeps or self.is_done()):
            paced = self._runner.value(paced_start(self._problem, self.best.solution.option))
            self._consider(paced)
            if paced.score.makespan < 2 * self.best.score.makespan:
                self._starts.insert(1, paced)

        if not self.is_tabu:
            affordable = (
                budget.iterations / self._workers
                if budget.iterations
                else budget.seconds_left * 25_000
            )
            self._is_long = affordable < K.get("runs", 8) * self._length
            if self._is_long:
                self._in_line, self._handed = self._workers, 0

    def adopt(self, solution: Solution) -> None:
        """Take in a solution that was found elsewhere."""
        self._consider(member := self._runner.value(solution))
        self._starts.append(member)

    @property
    def spent(self) -> float:
        return self._budget.spent(self.iterations)

    @property
    def gained_late(self) -> bool:
        """Whether the best plan came after the first twentieth of the search so far."""
        return self._last_gain * 20 > self.iterations

    def is_done(self) -> bool:
        return self.best.score <= self.goal or self._budget.is_over() or self.spent >= 1

    def has_stalled(self, patience: int) -> bool:
        """Whether nothing was gained for `patience` iterations per pair of operations."""
        return self.iterations - self._last_gain > patience * self._problem.none**2

    def run(self, until: Callable[[], bool]) -> None:
        running: deque[Future[tuple[Member, int]]] = deque()
        self._halt.clear()
        with ThreadPoolExecutor(self._workers) as pool:
            try:
                while not (self.is_done() or until()):
                    while len(running) < self._in_line:
                        running.append(pool.submit(self._runner.improve, self._task(), self._go_on))
                    if wait([running[0]], 0.05).done:
                        self._merge(*running.popleft().result())
                    self._report(self._live_score)
            finally:
                self._halt.set()
                pool.shutdown(cancel_futures=True)
        # How far an unfinished run came depends on timing, which only a clock may let matter.
        if self._budget.iterations is None or self._budget.is_over():
            for future in running:
                if not future.cancelled():
                    self._merge(*future.result())

    def _go_on(self, score: Score) -> bool:
        if self._budget.iterations is None:  # else this run may yet be left out
            self._live_score = min(self._live_score, score)
            if score <= self.goal:
                self._halt.set()
        return not self._halt.is_set()

    def _task(self) -> Task:
        problem, rng, population = self._problem, self._rng, self._population
        left = -(-((self._budget.iterations or 2**62) - self.iterations) // self._workers)
        is_strict = self.spent >= _POLISHING or (
            problem.tardiness and self.best.score[:3] <= self.goal[:3]
        )
        if self._is_long:
            self._handed += 1
            if self._handed <= self._workers:
                since = self.spent
                clock = (
                    None
                    if self._budget.iterations
                    else lambda: (self.spent - since) / (_POLISHING - since)
                )
                return Cooling(
                    self.best.solution,
                    self.goal,
                    new_seed(rng),
                    int(left * _POLISHING),
                    K["hot"],
                    K["cold"],
                    clock=clock,
                )
            return Cooling(
                self.best.solution, self.goal, new_seed(rng), left, K["cold"], K["cold"], True
            )
        heat = K["hot"]
        if self._starts:
            start = self._starts.pop(0).solution
        elif (
            is_strict
            and not self.is_tabu
            and problem.tardiness
            and (problem.none > _TINY or rng.random() < 0.5)
        ):
            start = self.best.solution
        elif problem.none <= _TINY and rng.random() < 0.5:
            start = shuffled_start(problem, rng)
        elif population.is_founded:
            start, heat = population.child(problem, rng), K["child"]
        elif self.spent > FOUNDING_SHARE or problem.none > _HUGE or self._keeps:
            start = self.best.solution
        else:
            self._ranks = usual_ranks(problem) if self._ranks is None else self._ranks
            start = random_start(problem, self._ranks, rng)
        if self.is_tabu:
            return Task(start, self.goal, new_seed(rng), min(left, _VISITS_PER_RUN // problem.none))
        seeks_free = True
        if problem.none <= _TINY:
            is_strict, seeks_free, heat = (
                rng.random() < 0.3,
                rng.random() < 0.5,
                heat * 4 ** rng.random(),
            )
        return Cooling(
            start,
            self.goal,
            new_seed(rng),
            min(left, self._length),
            heat,
            K["cold"],
            is_strict,
            seeks_free,
        )

    def _merge(self, member: Member, iterations: int) -> None:
        self.iterations += max(1, iterations)
        self._consider(member)
        self._population.add(member, self.spent)

    def _consider(self, member: Member) -> None:
        if member.score < self.best.score:
            self.best, self._last_gain = member, self.iterations
        self._live_score = min(self._live_score, member.score)
        self._report(self._live_score)


def warm_up(toy: Problem, is_tabu: bool) -> None:
    engine = TabuSearch(toy) if is_tabu else Annealing(toy)
    engine.improve(Task(next(rule_starts(toy)), most_iterations=1), lambda _: True)
