"""From a chromosome to an active schedule.

A chromosome lists job numbers; a job's k-th appearance stands for its k-th operation.
"""

from typing import NamedTuple

import numpy as np

from jsppm.solving.arrays import INDEX, NEVER, NO_FAMILY, TIME, Integers, Problem, Records, records
from jsppm.solving.kernels import inline, int64, kernel
from jsppm.solving.timing import changeover, earliest_fit

MOST_GAPS = 128  # tried for one operation, so that decoding stays near linear in huge shops

_PLACED = np.dtype([("setup_start", TIME), ("end", TIME), ("option", INDEX), ("family", INDEX)])


class Schedule(NamedTuple):
    placed: Records  # by operation
    turns: Integers  # each machine's operations in the order they run, from its offset on
    offsets: Integers
    counts: Integers
    next_op: Integers  # by job


def new_schedule(problem: Problem) -> Schedule:
    room = np.bincount(problem.options.machine, minlength=len(problem.machines))
    return Schedule(
        records(problem.none + 1, _PLACED),
        np.zeros(len(problem.options), INDEX),
        np.cumsum(room) - room,
        np.zeros_like(room),
        np.zeros(len(problem.jobs), np.int64),
    )


@kernel
def decode(problem: Problem, chromosome: Integers, schedule: Schedule) -> tuple[int, int]:
    """Put each operation into the earliest gap that holds it. Returns tardiness and makespan.

    Of alternative machines, it takes the one where it ends first.
    """
    placed = schedule.placed
    for machine in range(len(schedule.counts)):
        schedule.counts[machine] = 0
    for number, job in enumerate(problem.jobs):
        schedule.next_op[number] = job.first
    for gene in chromosome:
        op = schedule.next_op[gene]
        schedule.next_op[gene] += 1
        step, mine, turn = problem.steps[op], placed[op], 0
        arrival, mine.end = placed[step.job_prev].end + step.lag, NEVER
        for option in range(int64(step.first_option), int64(step.end_option)):
            gap, setup_start, end = _earliest_gap(problem, schedule, option, arrival)
            if end < mine.end:
                turn, mine.setup_start, mine.end, mine.option = gap, setup_start, end, option
        mine.family = problem.options[mine.option].family
        _insert(schedule, problem.options[mine.option].machine, turn, op)
    tardiness = makespan = 0
    for job in problem.jobs:
        makespan = max(makespan, placed[job.last].end)
        tardiness += problem.tardiness * job.weight * max(0, placed[job.last].end - job.due)
    return tardiness, makespan


@inline
def _earliest_gap(
    problem: Problem, schedule: Schedule, option: int, arrival: int
) -> tuple[int, int, int]:
    """The turn, setup start and end. A gap must leave the changeover after it as it was."""
    choice, placed, matrix = problem.options[option], schedule.placed, problem.changeovers
    machine, count = problem.machines[choice.machine], schedule.counts[choice.machine]
    turns = schedule.turns[schedule.offsets[choice.machine] :]
    turn = first = _first_ending_after(placed, turns, count, arrival)
    while True:
        free = placed[turns[turn - 1]].end if turn else 0
        family = placed[turns[turn - 1]].family if turn else NO_FAMILY
        setup = choice.setup + changeover(matrix, machine, family, choice.family)
        ready, length = arrival - (0 if problem.attached else setup), setup + choice.processing
        start = earliest_fit(problem.stops, machine, max(free, ready), length)
        if turn == count:
            return turn, start, start + length
        following = placed[turns[turn]]
        if start + length <= following.setup_start:
            was = changeover(matrix, machine, family, following.family)
            if was == changeover(matrix, machine, choice.family, following.family):
                return turn, start, start + length
        turn = turn + 1 if turn - first < MOST_GAPS else count


@inline
def _first_ending_after(placed: Records, turns: Integers, count: int, time: int) -> int:
    low, high = 0, count
    while low < high:
        middle = (low + high) >> 1
        if placed[turns[middle]].end <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def _insert(schedule: Schedule, machine: int, turn: int, op: int) -> None:
    turns = schedule.turns[schedule.offsets[machine] :]
    for later in range(schedule.counts[machine], turn, -1):
        turns[later] = turns[later - 1]
    turns[turn] = op
    schedule.counts[machine] += 1
