"""One tabu run from start to end."""

import threading

import numpy as np

from jsppm.solving.arrays import Problem, Score, Solution
from jsppm.solving.search.engine import Engine, GoOn, Task, slices
from jsppm.solving.search.population import Member, member_of
from jsppm.solving.search.tabu.network import Junctions
from jsppm.solving.search.tabu.state import Graph, Scratch, new_graph, new_scratch
from jsppm.solving.search.tabu.steps import advance, begin

_PATIENCE = 6000  # iterations without gain that end a run


class TabuSearch(Engine):
    def __init__(self, problem: Problem) -> None:
        self._problem, self._junctions = problem, Junctions(problem)
        self.network, self._threads = self._junctions.network, threading.local()

    def improve(self, task: Task, go_on: GoOn) -> tuple[Member, int]:
        (graph, scratch), size = self.workspace(), self._problem.none
        run = graph.run[0]
        run["stream"]["seed"], run["patience"] = task.seed, min(_PATIENCE, 40 * size)
        run["goal"] = task.goal.makespan
        # Nothing may be left of the last run, which could have been any other.
        scratch.tabu.fill(0)
        graph.details.view(np.uint8, np.ndarray).fill(0)

        def best() -> Score:
            return Score(0, 0, 0, int(run["best"]))

        begin(self.network, graph, scratch, self._junctions.add_to(task.start))
        for until in slices(task.most_iterations):
            if not (go_on(best()) and advance(self.network, graph, scratch, until)):
                break
        go_on(best())
        order, kept = scratch.best["order"], scratch.best[:size]
        solution = Solution(order[order < size], kept["option"].copy(), kept["served"].copy())
        return member_of(self._problem, best(), solution, kept["end"].copy()), int(run["iteration"])

    def workspace(self) -> tuple[Graph, Scratch]:
        if not hasattr(self._threads, "graph"):
            self._threads.graph = new_graph(self.network)
            self._threads.scratch = new_scratch(self.network)
        return self._threads.graph, self._threads.scratch
