"""Which orders to give up: a search over the jobs' priorities, each judged by dispatching.

A move of the annealing must push a job past all others in its way, whereas dispatching afresh
closes every gap that the job leaves. But a small change can turn a dispatched plan by luck. So no
single trial is trusted: the priorities go towards the mean of the better half of many, as in an
evolution strategy with mirrored samples.
"""

from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np

from jsppm.solving.arrays import NEVER, TIME, Problem, Score, Solution
from jsppm.solving.budget import Budget
from jsppm.solving.ordering import Floats
from jsppm.solving.search.annealing.prices import prices
from jsppm.solving.search.appending import RANKS, Appender, firm_jobs_first
from jsppm.solving.search.starts import ranks_of, rules

_SHARE = 0.65  # of the budget, at most
_TRIALS = 3, 20  # for each job, for it to pay; and for each pair of jobs, at most
_SECONDS = 2.5e-6  # for each operation of a trial, roughly
_OPERATIONS_PER_ITERATION = 120  # that a trial dispatches in the time of one of the annealing's
_SPREADS = 0.3, 0.05  # of a job's trials, at first and at last; priorities begin 1 apart
_RATE, _BY_RULE = 1.3, 0.3  # of the step to the better half; of the spread, along each rule
_FIRMNESS = 5.0  # less than the annealing's, since a miss is often the dispatcher's bad luck
_FAR = 64  # no priority gets this far from 0


class Prioritising:
    """Goes on from the best of the dispatch rules. `best` is the score of the best trial."""

    def __init__(
        self, problem: Problem, budget: Budget, workers: int, rng: np.random.Generator
    ) -> None:
        self._problem, self._budget, self._rng, self._workers = problem, budget, rng, workers
        self._prices = prices(problem, None, False, firmness=_FIRMNESS)
        self.trials, self.best = 0, Score(NEVER, 0, 0, 0, NEVER)
        self._ranks = np.zeros(problem.none, TIME)
        affordable = _SHARE * budget.seconds_left * workers / (_SECONDS * problem.none)
        if budget.iterations:
            affordable = _SHARE * budget.iterations * _OPERATIONS_PER_ITERATION / problem.none
        self.pays = affordable >= _TRIALS[0] * len(problem.jobs) and len(problem.jobs) > 2
        self._most = _TRIALS[1] * len(problem.jobs) ** 2
        self._pairs = max(6, int(0.4 * min(affordable, self._most) ** 0.5))  # in one generation

    @property
    def iterations(self) -> int:
        return self.trials * self._problem.none // _OPERATIONS_PER_ITERATION

    def run(self, go_on: Callable[[Score], bool]) -> Solution:
        """`go_on` sees the best after each generation."""
        problem, rng, pairs = self._problem, self._rng, self._pairs
        appenders = [Appender(problem) for _ in range(min(self._workers, pairs))]
        weights = np.log((pairs + 0.5) / np.arange(1, 2 * pairs + 1)).clip(0)
        starts = np.array([firm_jobs_first(problem, ranks_of(rule)) for rule in rules(problem)])
        starts, jobs = starts / problem.none - 0.5, problem.steps.job.astype(np.intp)
        with ThreadPoolExecutor(len(appenders)) as pool:
            mean = starts[self._costs(pool, appenders, starts).argmin()]
            while go_on(self.best) and (spent := self._spent()) < 1:
                by_job = rng.standard_normal((pairs, len(problem.jobs)))[:, jobs]
                by_rule = np.einsum("pr,ro->po", rng.standard_normal((pairs, len(starts))), starts)
                steps = (
                    (by_job + _BY_RULE * by_rule)
                    * _SPREADS[0]
                    * (_SPREADS[1] / _SPREADS[0]) ** spent
                )
                steps = np.concatenate([steps, -steps])
                ranked = np.argsort(self._costs(pool, appenders, mean + steps), kind="stable")
                mean = mean + _RATE * np.average(steps[ranked], 0, weights)
        return appenders[0].solution(self._ranks)

    def _spent(self) -> float:
        return max(self._budget.spent(self.iterations) / _SHARE, self.trials / self._most)

    def _costs(self, pool: Executor, appenders: list[Appender], priorities: Floats) -> Floats:
        """Of the plan for each row. The ranks of the best so far are kept."""
        ranks = ((priorities / _FAR + 1) / 2 * RANKS).clip(0, RANKS).astype(TIME)
        shares, price = np.array_split(ranks, len(appenders)), self._prices
        totals = np.concatenate([*pool.map(Appender.totals, appenders, shares)])
        missed, tardiness = totals["missed"], totals["tardiness"]
        late = totals["late_jobs"] * self._problem.late_jobs
        row = np.lexsort((tardiness, late, missed))[0]
        score = Score(int(missed[row]), 0, int(late[row]), int(tardiness[row]), NEVER)
        if score < self.best:
            self.best, self._ranks = score, ranks[row]
        self.trials += len(ranks)
        return np.asarray(price.missed * missed + price.late * late + price.tardiness * tardiness)
