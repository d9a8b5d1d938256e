"""Which orders to give up: a search over the jobs' priorities, each judged by dispatching.

A move of the annealing must push a job past all others in its way, whereas dispatching afresh
closes every gap that the job leaves. But a small change can turn a dispatched plan by luck. So no
single trial is trusted: the priorities go towards the mean of the better half of many, as in an
evolution strategy with mirrored samples.
"""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from itertools import takewhile
from typing import Any

import numpy as np

from jsppm.solving.arrays import NEVER, TIME, Problem, Score
from jsppm.solving.budget import Budget
from jsppm.solving.ordering import Floats
from jsppm.solving.random_streams import new_seed
from jsppm.solving.search.annealing.prices import heats, prices
from jsppm.solving.search.appending import RANKS, Appender, firm_jobs_first
from jsppm.solving.search.engine import Cooling, Engine, GoOn
from jsppm.solving.search.population import Member
from jsppm.solving.search.starts import ranks_of, rules

_PILOT, _SHARE = 0.15, 0.85  # of the budget: before the annealing is tried, and at most
_TRIALS = 3, 30  # for each job, for it to pay; and for each pair of jobs, at most
_SECONDS = 2.5e-6  # for each operation of a trial, roughly
_OPERATIONS_PER_ITERATION = 120  # that a trial dispatches in the time of one of the annealing's
_SPREADS = 0.3, 0.05  # of a job's trials, at first and at last; priorities begin 1 apart
_RATE, _BY_RULE = 1.3, 0.3  # of the step to the better half; of the spread, along each rule
_FIRMNESS = 5.0  # less than the annealing's, since a miss is often the dispatcher's bad luck
_FAR = 64  # no priority gets this far from 0
_LEAST_GAIN = 0.04  # of a short annealing, for it to take over


class Prioritising:
    """Goes on from the best of the dispatch rules, for as long as the annealing would gain less.

    If it `has_lasted` its whole share, the annealing need only polish its plan.
    """

    def __init__(
        self, problem: Problem, budget: Budget, workers: int, rng: np.random.Generator
    ) -> None:
        self._problem, self._budget, self._rng = problem, budget, rng
        self._prices = prices(problem, None, False, firmness=_FIRMNESS)
        self._trials, self._best, self.has_lasted = 0, Score(NEVER, 0, 0, 0, NEVER), False
        self._ranks = np.zeros(problem.none, TIME)  # of the best trial
        affordable = _SHARE * budget.seconds_left * workers / (_SECONDS * problem.none)
        if budget.iterations:
            affordable = _SHARE * budget.iterations * _OPERATIONS_PER_ITERATION / problem.none
        self.pays = affordable >= _TRIALS[0] * len(problem.jobs) and len(problem.jobs) > 2
        self._most = _TRIALS[1] * len(problem.jobs) ** 2
        self._pairs = max(6, int(0.4 * min(affordable, self._most) ** 0.5))  # in one generation
        self._appenders = [Appender(problem) for _ in range(min(workers, self._pairs) * self.pays)]

    @property
    def iterations(self) -> int:
        return self._trials * self._problem.none // _OPERATIONS_PER_ITERATION

    def run(self, annealing: Engine, go_on: GoOn) -> Member:
        """`go_on` sees the best after each generation."""
        with ThreadPoolExecutor(len(self._appenders)) as pool:
            generations = self._generations(pool, go_on)
            early = [
                self._best for _ in takewhile(lambda spent: spent < _PILOT / _SHARE, generations)
            ]
            member = annealing.value(self._appenders[0].solution(self._ranks))
            hot, cold = heats(self._problem, None)
            effort = self.iterations // (2 * len(self._appenders)) + 1
            cooling = Cooling(
                member.solution,
                seed=new_seed(self._rng),
                most_iterations=effort,
                first_heat=hot,
                last_heat=cold,
            )
            annealed, _ = annealing.improve(cooling, go_on)
            half, now, then = (
                self._cost(*x[:4])
                for x in (
                    early[len(early) // 2] if early else member.score,
                    member.score,
                    annealed.score,
                )
            )
            if now - then > max(half - now, _LEAST_GAIN * now):
                return annealed
            deque(generations, 0)
        self.has_lasted = True
        return min(
            annealed,
            annealing.value(self._appenders[0].solution(self._ranks)),
            key=lambda one: one.score,
        )

    def _generations(self, pool: Executor, go_on: GoOn) -> Iterator[float]:
        """Yields the share of the effort that is spent, before each."""
        problem, rng, pairs = self._problem, self._rng, self._pairs
        weights = np.log((pairs + 0.5) / np.arange(1, 2 * pairs + 1)).clip(0)
        starts = np.array([firm_jobs_first(problem, ranks_of(rule)) for rule in rules(problem)])
        starts, jobs = starts / problem.none - 0.5, problem.steps.job.astype(np.intp)
        mean = starts[self._try(pool, starts).argmin()]
        while go_on(self._best):
            spent = max(self._budget.spent(self.iterations) / _SHARE, self._trials / self._most)
            if spent >= 1:
                return
            yield spent
            by_job = rng.standard_normal((pairs, len(problem.jobs)))[:, jobs]
            by_rule = np.einsum("pr,ro->po", rng.standard_normal((pairs, len(starts))), starts)
            spread = _SPREADS[0] * (_SPREADS[1] / _SPREADS[0]) ** spent
            steps = spread * (by_job + _BY_RULE * by_rule)
            steps = np.concatenate([steps, -steps])
            ranked = np.argsort(self._try(pool, mean + steps), kind="stable")
            mean = mean + _RATE * np.average(steps[ranked], 0, weights)

    def _try(self, pool: Executor, priorities: Floats) -> Floats:
        """The cost of the plan for each row. The ranks of the best so far are kept."""
        ranks = ((priorities / _FAR + 1) / 2 * RANKS).clip(0, RANKS).astype(TIME)
        shares = np.array_split(ranks, len(self._appenders))
        totals = np.concatenate([*pool.map(Appender.totals, self._appenders, shares)])
        missed, tardiness = totals["missed"], totals["tardiness"]
        late = totals["late_jobs"] * self._problem.late_jobs
        row = np.lexsort((tardiness, late, missed))[0]
        score = Score(int(missed[row]), 0, int(late[row]), int(tardiness[row]), NEVER)
        if score < self._best:
            self._best, self._ranks = score, ranks[row]
        self._trials += len(ranks)
        return self._cost(missed, 0, late, tardiness)

    def _cost(self, missed: Any, _: int, late_jobs: Any, tardiness: Any) -> Any:
        """Of the first parts of one score, or of many."""
        price = self._prices
        return price.missed * missed + price.late * late_jobs + price.tardiness * tardiness
