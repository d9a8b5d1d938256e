"""Loads: operations that follow each other on a machine, and run together.

The first of a load is its *leader*, and the others are `in_load`. The leader is timed for all.
"""

from jsppm.solving.arrays import Problem
from jsppm.solving.kernels import inline, inner, int64, unsigned
from jsppm.solving.schedule.timed_solution import TimedSolution


@inline
def leader_of(timed: TimedSolution, op: int) -> int:
    while timed.nodes[unsigned(op)].choice.in_load:
        op = int64(timed.nodes[unsigned(op)].machine_prev)
    return op


@inline
def next_in_load(timed: TimedSolution, op: int) -> int:
    """The operation after this one in its load, or -1."""
    following = timed.nodes[unsigned(op)].machine_next
    return int64(following) if timed.nodes[following].choice.in_load else -1


@inline
def last_in_load(timed: TimedSolution, op: int) -> int:
    while next_in_load(timed, op) >= 0:
        op = next_in_load(timed, op)
    return op


@inner
def fits_behind(problem: Problem, timed: TimedSolution, option: int, last: int) -> bool:
    """Whether an option's operation fits into the load that ends with `last`."""
    ways, choice = problem.further.ways, problem.options[option]
    room = problem.further.stations[choice.machine].capacity - ways[option].size
    if room < 0 or last >= problem.none or timed.nodes[last].running or ways[option].is_begun:
        return False
    if ways[timed.option[last]].family != ways[option].family:
        return False
    while True:
        room -= ways[timed.option[last]].size * (last != choice.op)
        if not timed.nodes[last].choice.in_load:
            return room >= 0
        last = int64(timed.nodes[last].machine_prev)
