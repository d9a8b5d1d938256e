"""From a chromosome to an active schedule.

A chromosome lists job numbers; a job's k-th appearance stands for its k-th operation.
"""

from typing import NamedTuple

import numpy as np

from jsppm.solving.arrays import AT_START, INDEX, NEVER, TIME, Integers, Problem, Records, records
from jsppm.solving.bundles import bundle
from jsppm.solving.kernels import inline, int64, kernel
from jsppm.solving.timing import changeover, first_free, fit_operation, take_member

MOST_GAPS = 128  # tried for one operation, so that decoding stays near linear in huge shops
_UNPLACED = -1

_PLACED = np.dtype(
    [
        *((name, TIME) for name in ("setup_start", "setup_end", "start", "end")),
        ("option", INDEX),
        ("family", INDEX),
    ]
)
_LINE = np.dtype([("offset", TIME), ("count", TIME), ("queued", TIME)])


@bundle
class Schedule(NamedTuple):
    placed: Records  # by operation
    turns: Integers  # each machine's operations in the order they run, from its offset on
    lines: Records  # by machine
    members: Integers
    next_op: Integers  # by job


def new_schedule(problem: Problem) -> Schedule:
    room = np.bincount(problem.options.machine, minlength=len(problem.machines))
    lines = records(len(room), _LINE)
    lines.offset = np.cumsum(room) - room
    return Schedule(
        records(problem.none, _PLACED),
        np.zeros(len(problem.options), INDEX),
        lines,
        np.zeros(problem.crews.people.sum(), TIME),
        np.zeros(len(problem.jobs), np.int64),
    )


@kernel
def decode(problem: Problem, chromosome: Integers, schedule: Schedule) -> tuple[int, int, int]:
    """Put each operation into the earliest gap that holds it, after all that is queued.

    Of alternative machines, it takes the one where it ends first. Returns the late jobs, the
    tardiness and the makespan.
    """
    _clear(problem, schedule)
    for index in range(-len(problem.prefix), len(chromosome)):
        if index < 0:
            first = int64(problem.prefix[index])
            op, end = int64(problem.options[first].op), first + 1
        else:
            op = _next_operation(problem, schedule, int64(chromosome[index]))
            if op == problem.none:
                break
            first, end = int64(problem.steps[op].first_option), int64(problem.steps[op].end_option)
        _place(problem, schedule, op, first, end)
    late = tardiness = makespan = 0
    for job in problem.jobs:
        end = 0
        for placed in schedule.placed[job.last if job.is_chain else job.first : job.last + 1]:
            end = max(end, placed.end)
        late += problem.late_jobs * job.weight * (end > job.due)
        tardiness += problem.tardiness * job.weight * max(0, end - job.due)
        makespan = max(makespan, end)
    return late, tardiness, makespan


@inline
def _clear(problem: Problem, schedule: Schedule) -> None:
    for line in schedule.lines:
        line.count = line.queued = 0
    for placed in schedule.placed:
        placed.end = _UNPLACED
    for member in range(len(schedule.members)):
        schedule.members[member] = 0
    for number, job in enumerate(problem.jobs):
        schedule.next_op[number] = job.first


@inline
def _next_operation(problem: Problem, schedule: Schedule, job: int) -> int:
    """The job's next one; or one of a part that it waits for; or, if it has none, any job's."""
    placed, op, tried = schedule.placed, schedule.next_op[job], 0
    while op > problem.jobs[job].last or placed[op].end != _UNPLACED:
        if op <= problem.jobs[job].last:
            schedule.next_op[job] = op + 1
        elif tried == len(problem.jobs):
            return problem.none
        else:
            job, tried = (job + 1) % len(problem.jobs), tried + 1
        op = schedule.next_op[job]
    link = int64(problem.steps[op].first_before)
    while link < problem.steps[op].end_before:
        if placed[problem.links[link]].end == _UNPLACED:
            op = int64(problem.links[link])
            link = int64(problem.steps[op].first_before)
        else:
            link += 1
    return op


@inline
def _place(problem: Problem, schedule: Schedule, op: int, first: int, end: int) -> None:
    step, mine, turn = problem.steps[op], schedule.placed[op], 0
    arrival, mine.end = step.release, NEVER
    for before in problem.links[step.first_before : step.end_before]:
        arrival = max(arrival, schedule.placed[before].end + problem.steps[before].wait)
    for option in range(first, end):
        gap, times = _earliest_gap(problem, schedule, option, arrival)
        if times[3] < mine.end:
            turn, mine.option = gap, option
            mine.setup_start, mine.setup_end, mine.start, mine.end = times
    choice = problem.options[mine.option]
    mine.family, machine, line = (
        choice.family,
        problem.machines[choice.machine],
        schedule.lines[choice.machine],
    )
    take_member(
        problem.crews, schedule.members, machine.setup_crew, mine.setup_start, mine.setup_end
    )
    take_member(problem.crews, schedule.members, machine.run_crew, mine.start, mine.end)
    turns = schedule.turns[line.offset :]
    for later in range(line.count, turn, -1):
        turns[later] = turns[later - 1]
    turns[turn] = op
    line.count, line.queued = line.count + 1, line.queued + step.queued


@inline
def _earliest_gap(
    problem: Problem, schedule: Schedule, option: int, arrival: int
) -> tuple[int, tuple[int, int, int, int]]:
    """The turn, and the times there. A gap must leave the changeover after it as it was."""
    choice, placed, matrix = problem.options[option], schedule.placed, problem.changeovers
    machine, line = problem.machines[choice.machine], schedule.lines[choice.machine]
    turns, crews, members = schedule.turns[line.offset :], problem.crews, schedule.members
    setter = max(first_free(crews, members, machine.setup_crew), arrival * problem.attached)
    ready = max(first_free(crews, members, machine.run_crew), arrival)
    turn = first = max(line.queued, _first_ending_after(placed, turns, line.count, arrival))
    while True:
        free = max(setter, placed[turns[turn - 1]].end if turn else 0)
        family = placed[turns[turn - 1]].family if turn else AT_START
        setup = choice.setup + changeover(matrix, machine, family, choice.family)
        times = fit_operation(problem.windows, machine, free, ready, setup, choice)
        if turn == line.count:
            return turn, times
        following = placed[turns[turn]]
        if times[3] <= following.setup_start:
            was = changeover(matrix, machine, family, following.family)
            if was == changeover(matrix, machine, choice.family, following.family):
                return turn, times
        turn = turn + 1 if turn - first < MOST_GAPS else line.count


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
