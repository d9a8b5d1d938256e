"""One tabu run from start to end."""

import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from jsppm.solving.arrays import NEVER, Problem, Score, Solution
from jsppm.solving.search.engine import Engine, GoOn, Smoothing, Task, slices
from jsppm.solving.search.population import Member, member_of
from jsppm.solving.search.tabu.due_steps import advance_due, begin_due
from jsppm.solving.search.tabu.job_tails import new_job_tails
from jsppm.solving.search.tabu.network import Junctions
from jsppm.solving.search.tabu.smoothing_run import smoothed
from jsppm.solving.search.tabu.state import Graph, Scratch, new_graph, new_scratch
from jsppm.solving.search.tabu.steps import advance, begin

# Iterations without gain that end a run. With due dates or alternatives, more runs pay better.
_PATIENCE, _SHORT_PATIENCE = 4000, 1500
_UNVALUED = Score(NEVER, NEVER, NEVER, NEVER, NEVER)


class TabuSearch(Engine):
    def __init__(self, problem: Problem) -> None:
        self._problem, self._junctions = problem, Junctions(problem)
        self.network, self._threads = self._junctions.network, threading.local()

    def improve(self, task: Task, go_on: GoOn) -> tuple[Member, int]:
        (graph, scratch), size = self.workspace(), self._problem.none
        run = graph.run[0]
        patience = _SHORT_PATIENCE if self._problem.tardiness or run["flexible"] else _PATIENCE
        run["stream"]["seed"], run["patience"] = task.seed, min(patience, 40 * size)
        run["goal"], run["goal_tardiness"] = task.goal.makespan, task.goal.tardiness
        # Nothing may be left of the last run, which could have been any other.
        scratch.tabu.fill(0)
        graph.details.view(np.uint8, np.ndarray).fill(0)

        def best() -> Score:
            return Score(0, 0, 0, int(run["best_tardiness"]), int(run["best"]))

        first, further = self._bound_kernels(graph, scratch)
        first(self._junctions.add_to(task.start))
        smoothing = 0
        if isinstance(task, Smoothing):
            start, smoothing = smoothed(self.network, graph, task, lambda: go_on(_UNVALUED))
            first(start)
        for until in slices(task.most_iterations):
            if not (go_on(best()) and further(until)):
                break
        go_on(best())
        order, kept = scratch.best["order"], scratch.best[:size]
        solution = Solution(order[order < size], kept["option"].copy(), kept["served"].copy())
        member = member_of(self._problem, best(), solution, kept["end"].copy())
        return member, smoothing + int(run["iteration"])

    def _bound_kernels(
        self, graph: Graph, scratch: Scratch
    ) -> tuple[Callable[[Solution], None], Callable[[int], bool]]:
        arrays = self.network, graph, scratch
        if self._problem.tardiness:
            due = self._threads.due
            return partial(begin_due, *arrays, due), partial(advance_due, *arrays, due)
        return partial(begin, *arrays), partial(advance, *arrays)

    def workspace(self) -> tuple[Graph, Scratch]:
        if not hasattr(self._threads, "graph"):
            self._threads.graph = new_graph(self.network)
            self._threads.scratch = new_scratch(self.network)
            if self._problem.tardiness:
                self._threads.due = new_job_tails(self._problem, self.network)
        return self._threads.graph, self._threads.scratch
