"""Links between the steps of a job: whole, in lots, and with a longest wait."""

from jsppm.solving.arrays import NEVER, Problem, Record
from jsppm.solving.further.arrays import UNMANNED
from jsppm.solving.intrinsics import copy_record
from jsppm.solving.kernels import boolean, inline, inner, int64, unsigned
from jsppm.solving.schedule.marks import mark
from jsppm.solving.schedule.timed_solution import TimedSolution
from jsppm.solving.timing import work_back, work_off


@inner
def first_arrival(problem: Problem, timed: TimedSolution, op: int, machine: int) -> int:
    """When an operation's job lets it begin on a machine: with its first lot, if it gets lots."""
    step = problem.steps[unsigned(op)]
    time = step.release
    for link in range(int64(step.first_before), int64(step.end_before)):
        before = int64(problem.links[unsigned(link)])
        end, lots = timed.times[unsigned(before)].end, _lots(problem, timed, before, op, machine)
        if lots > 1:
            end = _lot_made(problem, timed, before, int64(1), lots)
        time = max(time, end + problem.steps[unsigned(before)].wait)
    return time


@inner
def start_in_pace(problem: Problem, timed: TimedSolution, op: int, post: int) -> int:
    """The earliest start from which an operation never has to wait for one of its lots."""
    step, node, start = problem.steps[unsigned(op)], timed.nodes[unsigned(op)], 0
    for link in range(int64(step.first_before), int64(step.end_before)):
        before = int64(problem.links[unsigned(link)])
        lots = _lots(problem, timed, before, op, int64(node.machine))
        if lots == 1:
            continue
        done, hours = problem.further.ways[timed.option[op]].done, _hours(problem, timed, op, post)
        for lot in range(lots):
            work = _share(done + node.processing, lot, lots, int64(0)) - done
            if work >= 0:
                arrives = (
                    _lot_made(problem, timed, before, lot + 1, lots) + problem.steps[before].wait
                )
                if node.processing:
                    arrives = _start_to_pass(problem, hours, arrives, work + problem.further.finest)
                start = max(start, arrives)
    return start


@inline
def _start_to_pass(problem: Problem, hours: Record, time: int, length: int) -> int:
    """The earliest start from which work of some length ends after a time."""
    return work_back(problem.windows, hours, time, length) + problem.further.finest


@inline
def _lots(problem: Problem, timed: TimedSolution, before: int, op: int, machine: int) -> int:
    lots, stations = problem.further.terms[unsigned(before)].lots, problem.further.stations
    if lots == 1 or problem.steps[before].job != problem.steps[op].job:
        return 1
    is_shared = stations[machine].shares_work or stations[timed.nodes[before].machine].shares_work
    return 1 if is_shared else lots


@inline
def _share(whole: int, lot: int, lots: int, rounding: int) -> int:
    """The work in so many lots. `rounding` is 0 to round down, or 1 less than `lots` for up."""
    return whole // lots * lot + (whole % lots * lot + rounding) // lots


@inline
def _hours(problem: Problem, timed: TimedSolution, op: int, post: int) -> Record:
    """Those in which processing goes on once it has begun."""
    runs_on = problem.machines[timed.nodes[op].machine].unattended
    return problem.further.posts[UNMANNED if runs_on else post].hours


@inner
def _lot_made(problem: Problem, timed: TimedSolution, op: int, lot: int, lots: int) -> int:
    times, done = timed.times[op], problem.further.ways[timed.option[op]].done
    work = _share(done + times.length, lot, lots, lots - 1) - done
    if work <= 0:
        return 0 if done else times.end
    return work_off(problem.windows, _hours(problem, timed, op, times.post), times.start, work)[1]


@inner
def waited_too_long(problem: Problem, timed: TimedSolution, op: int) -> int:
    """By how much an operation starts after the longest waits of the open steps before it."""
    step, total = problem.steps[unsigned(op)], 0
    for link in range(int64(step.first_before), int64(step.end_before)):
        before = problem.links[unsigned(link)]
        longest = problem.further.terms[before].max_wait
        if longest < NEVER and problem.steps[before].job == step.job:
            total += max(0, timed.times[op].start - timed.times[before].end - longest)
    return total


@inner
def hold_back(problem: Problem, timed: TimedSolution, op: int, raises: bool) -> bool:
    """Have the steps before an operation end late enough for its start. Returns whether any moves.

    Unless it `raises` their holds, it lowers them to what the operation's `room_at` calls for.
    """
    step, mine, state, has_moved = problem.steps[op], timed.times[op], timed.state[0], False
    for link in range(int64(step.first_before), int64(step.end_before)):
        before = int64(problem.links[link])
        terms, times = problem.further.terms[before], timed.times[before]
        if not terms.may_be_held or problem.steps[before].job != step.job:
            continue
        end = (mine.start if raises else mine.room_at) - max(
            terms.max_wait, problem.steps[before].wait
        )
        if not (end > times.end if raises else times.hold > 0 and end < times.end):
            continue
        hours = _hours(problem, timed, before, times.post)
        hold = _start_to_pass(problem, hours, end - problem.further.finest, times.length)
        if raises or hold < times.hold:
            copy_record(timed.old_times[state.retimed], times)
            state.retimed, times.hold, has_moved = state.retimed + 1, max(0, hold), True
            mark(timed, 4 * before, boolean(True))
    return has_moved
