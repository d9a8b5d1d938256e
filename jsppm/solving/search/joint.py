"""The joint search: runs on all threads, each of which improves one solution."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait

import numpy as np

from jsppm.solving.arrays import Problem, Score, Solution
from jsppm.solving.budget import Budget
from jsppm.solving.keeping import Anchor
from jsppm.solving.scoreboard import Scoreboard
from jsppm.solving.search.annealing.tactics import annealing_tactics
from jsppm.solving.search.balancing import balanced_starts, is_tight
from jsppm.solving.search.engine import TINY
from jsppm.solving.search.engines import engine_for, new_engine
from jsppm.solving.search.population import Member
from jsppm.solving.search.prioritising import Prioritising
from jsppm.solving.search.starts import paced_start, rule_starts
from jsppm.solving.search.tabu.tactics import tabu_tactics
from jsppm.solving.search.tactics import HUGE, Standing

_RELAXED_SHARE = 0.35
_MOSTLY = 0.5  # of the budget
_STARTS_SHARE = 0.25  # of the time, at most
_LOOSE = 1.05  # times the bound; a shorter start shows a bottleneck, and so few paths that matter


class Search:
    """Runs are handed out and merged in a fixed order, so threads do not change the result."""

    def __init__(
        self,
        problem: Problem,
        scoreboard: Scoreboard,
        workers: int,
        seed: int,
        anchor: Anchor | None = None,
        given: Solution | None = None,
    ) -> None:
        name, rng = engine_for(problem, bool(anchor)), np.random.default_rng(seed)
        self.goal, self.iterations, self.is_tabu = scoreboard.bound, 0, name.endswith("tabu")
        self._problem, self._budget, self._report = problem, scoreboard.budget, scoreboard.report
        self._engine, self._workers = new_engine(name, problem, anchor), workers
        self._last_gain, self._halt = 0, threading.Event()
        starts = self._value_starts(anchor, given)
        has_order_book = problem.has_further and problem.tardiness and problem.none > TINY
        polishes = has_order_book and not anchor and self._prioritise(starts, rng)
        if self._gains_by_balancing():
            starts, is_loose = [self.best], False
        else:
            is_loose = self.best.score.makespan > _LOOSE * self.goal.makespan
        self._tactics = (
            tabu_tactics(problem, rng, scoreboard.budget, workers, is_loose)
            if self.is_tabu
            else annealing_tactics(problem, rng, anchor, scoreboard.budget, workers, polishes)
        )
        self._tactics.starts = [member.solution for member in starts]
        if self.iterations:
            self._tactics.begin_with([], self.spent)
        # Short runs wait in line, so that no thread idles while an older run finishes.
        self._in_line = workers * (1 if problem.none > HUGE or self._tactics.has_long_runs else 2)

    def _value_starts(self, anchor: Anchor | None, given: Solution | None) -> list[Member]:
        """The given solution, and those of the dispatch rules unless a plan is to be kept."""
        problem = self._problem
        rules = iter([anchor.eager]) if anchor else rule_starts(problem)
        self.best = first = self._engine.value(given or next(rules))
        self._live_score = first.score
        self._report(first.score)
        starts = sorted([first, *self._value(rules)], key=lambda member: member.score)[:2]
        if not (problem.tardiness or anchor or problem.has_further or self.is_done()):
            option, makespan = self.best.solution.option, self.best.score.makespan
            self._consider(paced := self._engine.value(paced_start(problem, option, makespan)))
            if paced.score.makespan < 2 * self.best.score.makespan:
                starts.insert(1, paced)
        return starts

    def _prioritise(self, starts: list[Member], rng: np.random.Generator) -> bool:
        """Add a start from searching the jobs' priorities. Returns whether it needs only polish."""
        search = Prioritising(self._problem, self._budget, self._workers, rng)
        if self.is_done() or not search.pays:
            return False

        def go_on(score: Score) -> bool:
            self._live_score = min(score, self._live_score)
            self._report(self._live_score)
            return not self._budget.is_over() and score[:-1] > self.goal[:-1]

        starts.insert(0, search.run(self._engine, go_on))
        self.iterations += search.iterations
        self._consider(starts[0])
        return search.has_lasted and self.spent > _MOSTLY

    def _gains_by_balancing(self) -> bool:
        problem, before, bound = self._problem, self.best, self.goal.makespan
        if not self.is_tabu or problem.tardiness or not is_tight(problem, bound):
            return False
        starts = self._value(balanced_starts(problem, before.solution.option, bound))
        return min((member.score for member in starts), default=before.score) < before.score

    def _value(self, solutions: Iterator[Solution]) -> Iterator[Member]:
        """As many as the time for starts allows."""
        while not self.is_done() and (self._budget.iterations or self.spent < _STARTS_SHARE):
            if (solution := next(solutions, None)) is None:
                break
            self._consider(member := self._engine.value(solution))
            yield member

    def learn_from(self, relaxed: Problem, seed: int) -> None:
        """Start from the machine orders that are best for a problem with fewer rules.

        If they reach the bound, it is the other rules that decide, and no more time goes to them.
        """
        budget = self._budget
        seconds = _RELAXED_SHARE * budget.seconds_left if budget.has_clock else None
        share = Budget(seconds, budget.iterations and budget.iterations // 4 + 1)
        unheard = Scoreboard(self.goal._replace(services=0), sum, share, None)
        easier = Search(relaxed, unheard, self._workers, seed)
        easier.run(until=lambda: budget.is_over() or easier.has_stalled(5))
        found = [easier.best, *easier._tactics.members]
        members = sorted((self._engine.value(m.solution) for m in found), key=lambda m: m.score)
        self._consider(members[0])
        self._tactics.begin_with([member.solution for member in members], self.spent)

    def adopt(self, solution: Solution) -> None:
        """Take in a solution that was found elsewhere."""
        self._consider(member := self._engine.value(solution))
        self._tactics.starts.append(member.solution)

    def finish(self) -> Solution:
        return self._engine.finish(self.best)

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
                    if not (running and self._tactics.in_rounds):
                        left = (self._budget.iterations or 2**62) - self.iterations
                        now = Standing(self.best, self.goal, self.spent, -(-left // self._workers))
                        for _ in range(self._in_line - len(running)):
                            task = self._tactics.task(now)
                            running.append(pool.submit(self._engine.improve, task, self._go_on))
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

    def _merge(self, member: Member, iterations: int) -> None:
        self.iterations += max(1, iterations)
        self._consider(member)
        self._tactics.add(member, self.spent)

    def _consider(self, member: Member) -> None:
        if member.score < self.best.score:
            self.best, self._last_gain = member, self.iterations
        self._live_score = min(self._live_score, member.score)
        self._report(self._live_score)
