"""One tabu run from start to end, in slices short enough for Python to stop it."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from jsppm.solving.arrays import Problem, Solution
from jsppm.solving.bounds import Score, fewest_services
from jsppm.solving.search.population import Member
from jsppm.solving.search.starts import rule_starts
from jsppm.solving.search.tabu.heads_and_tails import SERVICE_UNIT
from jsppm.solving.search.tabu.state import Graph, Scratch, new_graph, new_scratch
from jsppm.solving.search.tabu.steps import advance, begin

_SLICE_SECONDS = 0.02
_UNREACHABLE = Score(-1, 0, 0)


@dataclass(frozen=True)
class Task:
    start: Solution
    goal: Score = _UNREACHABLE
    seed: int = 1
    patience: int = 0
    most_iterations: int = 0
    by_trial: bool = True
    packing: bool = False


class Runner:
    """Runs tasks of one problem, on any number of threads."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._fewest = problem, fewest_services(problem)
        self._threads = threading.local()

    def value(self, solution: Solution) -> Member:
        """A solution as it stands, but for services that are forced or free."""
        return self.improve(Task(solution), lambda _: True)[0]

    def improve(self, task: Task, go_on: Callable[[Score], bool]) -> tuple[Member, int]:
        """The best that a run finds, and its iterations. `go_on` sees the best after each slice."""
        problem, (graph, scratch) = self._problem, self._workspace()
        run = graph.run[0]
        run["stream"]["seed"], run["patience"] = task.seed, task.patience
        run["by_trial"], run["packing"] = task.by_trial, task.packing
        run["goal_services"] = task.goal.services * SERVICE_UNIT
        run["goal_tardiness"], run["goal_makespan"] = task.goal.tardiness, task.goal.makespan
        # Nothing may be left of the last run, which could have been any other.
        scratch.tabu.fill(0)
        graph.details.view(np.uint8, np.ndarray).fill(0)

        def best() -> Score:
            services = int(run["best_services"]) // SERVICE_UNIT
            return Score(services, int(run["best_tardiness"]), int(run["best_makespan"]))

        begin(problem, graph, scratch, task.start)
        done, stride, worth_it = 0, 2, True
        while go_on(best()) and worth_it and done < task.most_iterations:
            started = time.perf_counter()
            worth_it = advance(problem, graph, scratch, min(done + stride, task.most_iterations))
            done, seconds = int(run["iteration"]), time.perf_counter() - started
            stride = int(stride * _SLICE_SECONDS / max(seconds, _SLICE_SECONDS / 16)) + 1
        return self._member(best(), scratch), done

    def _workspace(self) -> tuple[Graph, Scratch]:
        if not hasattr(self._threads, "graph"):
            self._threads.graph = new_graph(self._problem, self._fewest)
            self._threads.scratch = new_scratch(self._problem)
        return self._threads.graph, self._threads.scratch

    def _member(self, score: Score, scratch: Scratch) -> Member:
        order, option, served, ends = (
            scratch.best[field].copy() for field in ("order", "option", "served", "end")
        )
        machines = self._problem.options["machine"][option]
        by_machine = order[np.argsort(machines[order], kind="stable")]
        lined_up, turns = machines[by_machine], np.empty(len(order), np.int32)
        turns[by_machine] = np.arange(len(order)) - np.searchsorted(lined_up, lined_up)
        return Member(score, Solution(order, option, served), ends, machines, turns)


def warm_up(problem: Problem) -> None:
    """Call each kernel once."""
    Runner(problem).improve(Task(next(rule_starts(problem)), most_iterations=1), lambda _: True)
