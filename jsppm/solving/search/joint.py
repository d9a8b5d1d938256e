"""The joint search: a population of plans, each child improved by tabu search on some thread."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait

import numpy as np

from jsppm.solving.arrays import Problem, Solution
from jsppm.solving.bounds import Score
from jsppm.solving.budget import Budget
from jsppm.solving.random_streams import new_seed
from jsppm.solving.search.population import FOUNDING_SHARE, Member, Population
from jsppm.solving.search.starts import paced_start, random_start, rule_starts, shuffled_start
from jsppm.solving.search.tabu.runner import Runner, Task

_RULES_SHARE = 0.25  # of the time, at most, for trying dispatch rules
_TINY = 40  # operations, up to which many runs start anywhere and try moves out, to miss no plan
_HUGE = 5000  # operations, past which a random start cannot catch up with a good one
_PATIENCE = 6000  # iterations without gain that end a run
_VISITS_PER_RUN = 500_000_000  # of nodes: a second or two, after which huge shops' runs are crossed


class Search:
    """Runs are handed out and merged in a fixed order, so threads do not change the result."""

    def __init__(
        self,
        problem: Problem,
        goal: Score,
        budget: Budget,
        workers: int,
        seed: int,
        report: Callable[[Score], None],
    ) -> None:
        self.goal, self.iterations = goal, 0
        self._problem, self._budget, self._workers, self._report = problem, budget, workers, report
        self._rng, self._runner = np.random.default_rng(seed), Runner(problem)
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
        while not self.is_done() and (budget.iterations or self.spent < _RULES_SHARE):
            if (solution := next(rules, None)) is None:
                break
            others.append(self._runner.value(solution))
            self._consider(others[-1])
        self._starts = sorted([first, *others], key=lambda member: member.score)[:2]
        if not (self._problem.tardiness or self.is_done()):
            paced = self._runner.value(paced_start(self._problem, self.best.solution.option))
            self._consider(paced)
            if paced.score.makespan < 2 * self.best.score.makespan:
                self._starts.insert(1, paced)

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
        if self._starts:
            start = self._starts.pop(0).solution
        elif problem.none <= _TINY and rng.random() < 0.5:
            start = shuffled_start(problem, rng)
        elif population.is_founded:
            start = population.child(rng)
        elif self.spent > FOUNDING_SHARE or problem.none > _HUGE:
            start = self.best.solution
        else:
            start = random_start(problem, rng)
        by_trial = problem.tardiness or problem.fewest_services
        by_trial |= problem.none <= _TINY and rng.random() < 0.5
        patience = min(_PATIENCE, 40 * problem.none) // (5 if by_trial else 1)
        left = (self._budget.iterations or 2**62) - self.iterations
        most = min(-(-left // self._workers), _VISITS_PER_RUN // problem.none)
        packing = self.best.score.services > self.goal.services and rng.random() > 2 * self.spent
        if problem.fewest_services and (packing or problem.none > _TINY):
            # Left to fall where they are forced, services are fewest for any order.
            start = start._replace(service=np.zeros_like(start.service))
        return Task(start, self.goal, new_seed(rng), patience, most, by_trial, packing)

    def _merge(self, member: Member, iterations: int) -> None:
        self.iterations += max(1, iterations)
        self._consider(member)
        self._population.add(member, self.spent)

    def _consider(self, member: Member) -> None:
        if member.score < self.best.score:
            self.best, self._last_gain = member, self.iterations
        self._live_score = min(self._live_score, member.score)
        self._report(self._live_score)
