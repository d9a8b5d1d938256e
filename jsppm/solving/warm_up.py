"""Compiling or loading just the kernels that a solve needs, by running them on a toy shop."""

from collections.abc import Callable

import numpy as np

from jsppm.model.job import Job, Operation
from jsppm.model.machine import Machine
from jsppm.model.plan import Method
from jsppm.model.shop import Shop
from jsppm.solving.arrays import INDEX, NEVER, Problem, Solution
from jsppm.solving.encoding import encode
from jsppm.solving.kernels import is_cached
from jsppm.solving.schedule.board import new_board
from jsppm.solving.schedule.finishing import delay_setups, pin_needed_services
from jsppm.solving.schedule.layout import load


def warm_up(
    problem: Problem, method: Method, has_start: bool, keeps: bool, compiling: Callable[[], object]
) -> None:
    """`compiling` is called first if that will take a while."""
    if method == "exact" and not has_start:
        return
    toy = encode(Shop([Machine("M")], [Job("J", [Operation("M", 1)])]))
    if method == "paper":
        from jsppm.solving.paper import genetic, operators

        if not is_cached(operators.breed):
            compiling()
        genetic.warm_up(toy)
    elif method != "exact":
        from jsppm.solving.search import joint
        from jsppm.solving.search.annealing.steps import anneal
        from jsppm.solving.search.tabu.steps import advance

        is_tabu = joint.suits_tabu(problem, keeps)
        if not is_cached(advance if is_tabu else anneal):
            compiling()
        joint.warm_up(toy, is_tabu)
    board = new_board(toy)
    load(toy, board, Solution(np.zeros(1, INDEX), np.zeros(1, INDEX), np.zeros(1, bool)))
    if (problem.machines.interval < NEVER).any():
        pin_needed_services(toy, board)
    if problem.machines.pauses.any() or len(problem.crews):
        delay_setups(toy, board)
