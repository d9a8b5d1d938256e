"""One annealing run from start to end: its prices, its heat and its mix of moves."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from jsppm.model.matching import _longest_rise as longest_rise
from jsppm.solving.arrays import NEVER, Problem, Score, Solution, processing_order
from jsppm.solving.keeping import Anchor, mean_length, mean_weight
from jsppm.solving.schedule.board import Board, new_board
from jsppm.solving.schedule.layout import as_order, load
from jsppm.solving.search.annealing.state import Walk, new_walk
from jsppm.solving.search.annealing.steps import anneal
from jsppm.solving.search.engine import Engine, GoOn, Task, slices
from jsppm.solving.search.population import Member, member_of

K = {
    "aim": 0.7,
    "far": 0.3,
    "least": 0.5,
    "partial": 0.3,
    "rigid": 0.5,
    "reach": 8,
    "choose": 0.5,
    "delay": 1,
    "wait": 1,
    "reseat": 0.5,
    "sort": 60,
    "k11": 0,
    "k12": 0,
    "k13": 0,
    "k14": 0,
    "k15": 0,
    "reorder": 40,
    "reassign": 20,
    "exchange": 10,
    "shift": 15,
    "swap": 3,
    "repin": 5,
    "seat": 20,
    "home": 5,
    "hot": 1.0,
    "cold": 0.05,
    "child": 0.4,
    "per": 30,
    "late": 4,
    "tie": 0.02,
}
_OVERRULING = 1000.0


@dataclass(frozen=True)
class Cooling(Task):
    """Heats are in mean operations of delay to a job of mean weight."""

    first_heat: float = 1.0
    last_heat: float = 1.0
    is_strict: bool = False  # no part of the score is given up for a later one
    seeks_free: bool = True
    clock: Callable[[], float] | None = None  # the share of its time that the run has used


class Annealing(Engine):
    def __init__(self, problem: Problem, anchor: Anchor | None = None) -> None:
        self._problem, self._anchor, self._threads = problem, anchor, threading.local()
        self._length, self._weight = mean_length(problem), mean_weight(problem)

    def improve(self, task: Task, go_on: GoOn) -> tuple[Member, int]:
        task = task if isinstance(task, Cooling) else Cooling(**vars(task))
        problem, (board, walk) = self._problem, self.workspace()
        run = walk.run[0]
        self._begin(task, board, walk)

        def best() -> Score:
            return Score(*run["best"].tolist())

        anneal(problem, board, walk, 0)
        for until in slices(task.most_iterations):
            run["clock"] = task.clock() if task.clock else 0
            if not (go_on(best()) and run["clock"] < 1 and anneal(problem, board, walk, until)):
                run["most_iterations"] = 0
                anneal(problem, board, walk, 0)
                break
        go_on(best())
        order = as_order(problem, board, walk.best_activities)
        solution = Solution(order, walk.best["option"].copy(), walk.best["served"].copy())
        return member_of(problem, best(), solution, walk.best["end"].copy()), int(run["iteration"])

    def workspace(self) -> tuple[Board, Walk]:
        if not hasattr(self._threads, "board"):
            self._threads.board = board = new_board(self._problem)
            self._threads.walk = walk = new_walk(self._problem, board, self._anchor)
            shares = np.cumsum(self._mix())
            walk.kinds[:] = np.searchsorted(shares / shares[-1], (np.arange(256) + 0.5) / 256)
        return self._threads.board, self._threads.walk

    def _mix(self) -> list[float]:
        problem = self._problem
        flexible, wears = (
            len(problem.options) > problem.none,
            (problem.machines.interval < NEVER).any(),
        )
        return [
            K["reorder"],
            K["reassign"] * flexible,
            K["exchange"] * flexible,
            K["shift"],
            K["swap"],
            K["repin"] * wears,
            K["seat"] * bool(len(problem.crews)),
            K["home"] * bool(self._anchor),
        ]

    def _begin(self, task: Cooling, board: Board, walk: Walk) -> None:
        """Nothing may be left of the last run, which could have been any other."""
        problem, run, state = self._problem, walk.run[0], board.state[0]
        walk.knobs[:] = list(K.values())[:16]
        walk.run.view(np.uint8, np.ndarray).fill(0)
        walk.near.fill(0)
        run["stream"]["seed"], run["most_iterations"] = task.seed, task.most_iterations
        run["first_heat"], run["last_heat"] = task.first_heat, task.last_heat
        run["best"], run["goal"], run["length"] = (NEVER,) * 4, tuple(task.goal), self._length
        state["visits"], state["horizon"] = 0, NEVER
        state["seeks_free"] = task.seeks_free and not problem.fewest_services
        self._set_prices(state, task.is_strict)
        start = task.start
        load(problem, board, start)
        if self._anchor:
            run["price"] = self._anchor.price
            board.totals[0]["moved"] = self._mark_those_in_place(self._anchor, board, start)
        run["span"] = math.log(1 + board.times["end"].max() / self._length / K["least"])

    def _set_prices(self, state: np.void, is_strict: bool) -> None:
        problem = self._problem
        overrun, tardiness, late = 1 / self._length, 0.0, 0.0
        if problem.tardiness:
            tardiness = overrun / self._weight
            overrun *= is_strict
            tardiness = max(tardiness, is_strict * _OVERRULING)
        if problem.late_jobs:
            late = K["late"] / self._weight if not is_strict else _OVERRULING
            tardiness = (
                K["tie"] / self._length / self._weight
                if not is_strict
                else 1 / self._length / self._weight
            )
            overrun *= 0.01
        state["per_overrun"], state["per_tardiness"], state["per_late"] = overrun, tardiness, late
        state["per_service"] = problem.fewest_services * (_OVERRULING**2 if is_strict else 30.0)
        state["per_move"] = (self._anchor.price if self._anchor else 0) * (
            late or tardiness or overrun
        )

    def _mark_those_in_place(self, anchor: Anchor, board: Board, start: Solution) -> int:
        """Returns how many are not."""
        order, homes = processing_order(start.order), anchor.homes
        machines = self._problem.options["machine"][start.option]
        line = order[np.argsort(machines[order], kind="stable")]
        line = line[machines[line] == homes["machine"][line]]
        keys = machines[line].astype(np.int64) << 32 | homes["rank"][line]
        in_place = line[list(longest_rise(keys.tolist()))]
        board.nodes["in_place"] = False
        board.nodes["in_place"][in_place] = True
        return int((homes["rank"] >= 0).sum()) - len(in_place)
