"""Stage 2: services by the threshold rule, and the right shift that makes room for them."""

from jsppm.solving.arrays import Problem, Solution
from jsppm.solving.schedule.layout import load
from jsppm.solving.schedule.timed_solution import new_timed_solution


def insert_services(problem: Problem, solution: Solution) -> Solution:
    """A service wherever the next operation would pass the interval. Each machine's order stays.

    Shifts only ever add up, so one timing does for all services what the paper does for each.
    """
    timed = new_timed_solution(problem)
    load(problem, timed, solution)
    return solution._replace(service=timed.times.unused[: problem.none] > 0)
