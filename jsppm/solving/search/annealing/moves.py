"""The kinds of move. Each draws one by lot and makes it, or says that it could not."""

import math

from jsppm.solving.arrays import NEVER, Problem
from jsppm.solving.kernels import inline, int64
from jsppm.solving.random_streams import below, uniform
from jsppm.solving.schedule.changes import toggle_pin
from jsppm.solving.schedule.propagation import arrival
from jsppm.solving.schedule.timed_solution import RUN, SERVICE, SETUP, TimedSolution
from jsppm.solving.search.annealing.further_moves import rechoose, reload
from jsppm.solving.search.annealing.job_moves import shift_job, swap_jobs
from jsppm.solving.search.annealing.placing import (
    last_awaited,
    last_before,
    put,
    reslot,
)
from jsppm.solving.search.annealing.state import (
    EXCHANGE,
    REASSIGN,
    RECHOOSE,
    RELOAD,
    REORDER,
    REPIN,
    RESEAT,
    SHIFT_JOB,
    SWAP_JOBS,
    Walk,
)

_AIMED = 0.65  # of the moves start from a critical operation
_FOCUS = 300  # critical operations, among which a large shop's moves stay for a while
_FURTHER = 0.3  # the chance of passing one more operation
_TURN = 0.5  # of a mean operation: how far an activity moves in its crew's order, on average


@inline
def make_move(problem: Problem, timed: TimedSolution, walk: Walk) -> bool:
    run = walk.run[0]
    kind, is_aimed = walk.kinds[below(run.stream, len(walk.kinds))], uniform(run.stream) < _AIMED
    op = _draw_operation(problem, timed, walk, is_aimed)
    if kind == REORDER:
        return _reorder(problem, timed, walk, op, is_aimed)
    if kind in (REASSIGN, EXCHANGE):
        return _reassign(problem, timed, walk, op, kind == EXCHANGE)
    if kind == SHIFT_JOB:
        return shift_job(problem, timed, walk, op)
    if kind == SWAP_JOBS:
        return swap_jobs(problem, timed, walk, op)
    if kind == REPIN:
        return _repin(problem, timed, walk, op)
    if kind == RESEAT:
        return _reseat(problem, timed, walk, op)
    if problem.has_further:
        if kind == RELOAD:
            return reload(problem, timed, walk, op)
        if kind == RECHOOSE:
            return rechoose(problem, timed, walk, op)
    return _return_home(problem, timed, walk, op)


@inline
def _draw_operation(problem: Problem, timed: TimedSolution, walk: Walk, is_aimed: bool) -> int:
    """A large shop is worked on a few machines at a time, which fit the processor's cache."""
    run = walk.run[0]
    if run.criticals <= (0 if is_aimed else _FOCUS):
        return below(run.stream, problem.none)
    place = run.focus + below(run.stream, min(run.criticals, _FOCUS))
    op = int64(walk.critical[place - run.criticals * (place >= run.criticals)])
    if is_aimed:
        return op
    job = problem.jobs[problem.steps[op].job]
    op = int64(job.first) + below(run.stream, int64(job.last) + 1 - int64(job.first))
    node = timed.nodes[op]
    neighbour = int64(node.machine_prev if below(run.stream, 2) else node.machine_next)
    return neighbour if neighbour < problem.none else op


@inline
def _is_held_by_job(problem: Problem, timed: TimedSolution, op: int) -> bool:
    """Whether an operation waits for its job, and not for its machine."""
    times = timed.times[op]
    return arrival(problem, timed, op) > times.free + (0 if problem.attached else times.setup)


@inline
def _reorder(problem: Problem, timed: TimedSolution, walk: Walk, op: int, is_aimed: bool) -> bool:
    """An operation overtakes one of those before it on its machine; or that one falls behind it."""
    nodes, stream, none = timed.nodes, walk.run[0].stream, problem.none
    while is_aimed and nodes[op].job_prev != none and _is_held_by_job(problem, timed, op):
        op = int64(nodes[op].job_prev)
    other = int64(nodes[op].machine_prev)
    if other > none:
        return False
    while nodes[other].machine_prev < none and uniform(stream) < _FURTHER:
        other = int64(nodes[other].machine_prev)
    start = timed.times[other].start
    if last_awaited(problem, timed, op) < timed.slots[4 * other] and below(stream, 2):
        after, start = int64(nodes[other].machine_prev), max(start, arrival(problem, timed, op))
        return put(problem, timed, walk, op, int64(timed.option[op]), after, start)
    start = max(start, timed.times[op].end - nodes[other].processing)
    return put(problem, timed, walk, other, int64(timed.option[other]), op, start)


@inline
def _reassign(problem: Problem, timed: TimedSolution, walk: Walk, op: int, exchanges: bool) -> bool:
    """To another machine, at a time that its job allows; perhaps for what stands there."""
    step, node, run = problem.steps[op], timed.nodes[op], walk.run[0]
    count, own = int64(step.end_option) - int64(step.first_option), int64(timed.option[op])
    if count == 1:
        return False
    option = int64(step.first_option) + below(run.stream, count - 1)
    option += option >= own
    start, was_after = timed.times[op].start, int64(node.machine_prev)
    earliest, latest = arrival(problem, timed, op), timed.times[node.job_next].start
    if node.job_next == problem.none:
        latest = start + int64(2 * run.length) + 2
    time = earliest + int64(uniform(run.stream) * (latest + 1 - earliest))
    after = last_before(problem, timed, walk, op, option, time)
    if not exchanges:
        return put(problem, timed, walk, op, option, after, max(earliest, timed.times[after].end))
    other = after if below(run.stream, 2) else int64(timed.nodes[after].machine_next)
    if other > problem.none:
        return False
    for back in range(
        int64(problem.steps[other].first_option), int64(problem.steps[other].end_option)
    ):
        if problem.options[back].machine == node.machine:
            after, time = int64(timed.nodes[other].machine_prev), timed.times[other].start
            return put(problem, timed, walk, op, option, after, max(earliest, time)) and put(
                problem,
                timed,
                walk,
                other,
                back,
                was_after,
                max(start, arrival(problem, timed, other)),
            )
    return False


@inline
def _repin(problem: Problem, timed: TimedSolution, walk: Walk, op: int) -> bool:
    """The next service of a machine comes here instead; or, if it is pinned here, falls due."""
    nodes, stream = timed.nodes, walk.run[0].stream
    has_none = problem.machines[nodes[op].machine].interval == NEVER
    if problem.has_further:
        has_none &= problem.further.stations[nodes[op].machine].period == NEVER
    if has_none:
        return False
    if not nodes[op].pinned and below(stream, 4):
        other, is_later = op, below(stream, 2)
        while other < problem.none and not (timed.times[other].unused and other != op):
            other = int64(nodes[other].machine_next if is_later else nodes[other].machine_prev)
        if other < problem.none and nodes[other].pinned:
            toggle_pin(problem, timed, other)
    toggle_pin(problem, timed, op)
    return True


@inline
def _reseat(problem: Problem, timed: TimedSolution, walk: Walk, op: int) -> bool:
    """An activity takes another turn with its crew, but keeps that on its machine."""
    node, run, times = timed.nodes[op], walk.run[0], timed.times[op]
    part = below(run.stream, 3) if node.split else RUN
    if problem.has_further:
        part = SETUP if part == SERVICE and times.service_start == times.free else part
    else:
        part = SETUP if part == SERVICE and not times.unused else part
    if not problem.has_further and timed.seats[4 * op + part].crew < 0:
        part = RUN
        if timed.seats[4 * op].crew < 0 and not node.split:
            return False
    option, after = int64(timed.option[op]), int64(node.machine_prev)
    by = int64(run.length * _TURN * math.log(uniform(run.stream))) - 1
    by = by if below(run.stream, 2) else 1 - by
    if part == RUN:
        return put(problem, timed, walk, op, option, after, times.start + by)
    time, low = times.service_start, int64(timed.slots[4 * after])
    if part == SETUP:
        time, low = times.setup_start, int64(timed.slots[4 * op + SERVICE])
        low = max(low, last_awaited(problem, timed, op) * problem.attached)
    high = int64(timed.slots[4 * op + part - 1])
    return reslot(problem, timed, walk, 4 * op + part, option, time + by, low, high) < high


@inline
def _return_home(problem: Problem, timed: TimedSolution, walk: Walk, op: int) -> bool:
    """The next operation that has left its place in the plan to keep goes back there."""
    nodes, homes, none = timed.nodes, walk.homes, problem.none
    for _ in range(32):
        op = op if homes[op].rank >= 0 and not nodes[op].in_place else (op + 1) % none
    for option in range(int64(problem.steps[op].first_option), int64(problem.steps[op].end_option)):
        if problem.options[option].machine == homes[op].machine and not nodes[op].in_place:
            after = none + 1 + homes[op].machine
            other = int64(nodes[after].machine_next)
            while other < none and not (
                nodes[other].in_place and homes[other].rank > homes[op].rank
            ):
                after = other if nodes[other].in_place else after
                other = int64(nodes[other].machine_next)
            time = max(timed.times[after].end, arrival(problem, timed, op))
            return put(problem, timed, walk, op, option, after, time)
    return False
