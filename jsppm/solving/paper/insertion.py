"""Stage 2: services by the threshold rule, and the right shift that makes room for them."""

from jsppm.solving.arrays import Problem, Solution
from jsppm.solving.schedule.board import new_board
from jsppm.solving.schedule.layout import load


def insert_services(problem: Problem, solution: Solution) -> Solution:
    """A service wherever the next operation would pass the interval. Each machine's order stays.

    Shifts only ever add up, so one timing does for all services what the paper does for each.
    """
    board = new_board(problem)
    load(problem, board, solution)
    return solution._replace(service=board.times.unused[: problem.none] > 0)
