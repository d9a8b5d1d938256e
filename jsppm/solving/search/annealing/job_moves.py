"""Moves of whole jobs, which decide in an order book which jobs are given up."""

import math

from jsppm.solving.arrays import NEVER, Problem
from jsppm.solving.kernels import inline, inner, int64
from jsppm.solving.random_streams import below, uniform
from jsppm.solving.schedule.timed_solution import TimedSolution
from jsppm.solving.search.annealing.placing import (
    expected_end,
    last_before,
    next_but,
    put,
)
from jsppm.solving.search.annealing.state import (
    Walk,
)

_PARTIAL = 0.3  # of a job's shifts leave its first or last steps where they are
_RIGID = 0.5  # of them keep its waits; the others close them up
_CHOOSING = 0.25  # of them choose its machines anew
_SWAP_REACH = 8  # turns on a machine, within which two jobs swap
LEAST_SHIFT = 0.5  # of a mean operation


@inline
def shift_job(problem: Problem, timed: TimedSolution, walk: Walk, op: int) -> bool:
    """A job, or its steps up to or from one, earlier or later by anything up to the whole plan."""
    job, run = problem.jobs[problem.steps[op].job], walk.run[0]
    first, last = int64(job.first), int64(job.last)
    by = run.length * LEAST_SHIFT * math.exp(uniform(run.stream) * run.span)
    by, is_partial = by if below(run.stream, 2) else -by, uniform(run.stream) < _PARTIAL
    if is_partial:
        first, last = (op, last) if by > 0 else (first, op)
    if uniform(run.stream) < _RIGID:
        return _lay_job(problem, timed, walk, first, last, int64(0), int64(by))
    time = timed.times[first].start + int64(by)
    if by < 0:
        time = timed.times[last].end + int64(by) - _work(timed, first, last)
    return _lay_job(problem, timed, walk, first, last, time, int64(-NEVER))


@inline
def _work(timed: TimedSolution, first: int, last: int) -> int:
    work = 0
    for op in range(first, last + 1):
        work += timed.nodes[op].processing + (timed.nodes[op].lag if op > first else 0)
    return work


@inline
def swap_jobs(problem: Problem, timed: TimedSolution, walk: Walk, op: int) -> bool:
    """Two jobs that meet on a machine each go to the time of the other."""
    nodes, run, other = timed.nodes, walk.run[0], op
    for _ in range(1 + below(run.stream, _SWAP_REACH)):
        other = (
            int64(nodes[other].machine_prev) if nodes[other].machine_prev < problem.none else other
        )
    if problem.steps[op].job == problem.steps[other].job:
        return False
    one, two = problem.jobs[problem.steps[op].job], problem.jobs[problem.steps[other].job]
    by = timed.times[op].start - timed.times[other].start
    return _lay_job(
        problem, timed, walk, int64(two.first), int64(two.last), int64(0), by
    ) and _lay_job(problem, timed, walk, int64(one.first), int64(one.last), int64(0), -by)


@inner
def _lay_job(
    problem: Problem, timed: TimedSolution, walk: Walk, first: int, last: int, time: int, by: int
) -> bool:
    """Put steps one after the other, from `time` on and no sooner than `by` after they were.

    Each takes the machine on which it ends soonest and holds up least.
    """
    times, stream = timed.times, walk.run[0].stream
    chooses = uniform(stream) < _CHOOSING
    for op in range(first, last + 1):
        step, own = problem.steps[op], int64(timed.option[op])
        ready = max(time, times[op].start + by, step.release)
        for before in problem.links[step.first_before : step.end_before]:
            end = expected_end(timed, walk, int64(before))
            ready = max(ready, end + problem.steps[before].wait)
        chosen, place, begin, lowest = own, int64(0), int64(0), math.inf
        low, high = (
            (int64(step.first_option), int64(step.end_option)) if chooses else (own, own + 1)
        )
        for option in range(low, high):
            choice, after = (
                problem.options[option],
                last_before(problem, timed, walk, op, option, ready),
            )
            start = max(ready, times[after].end + choice.setup)
            end, before = start + choice.processing, next_but(timed, after, op)
            delay = max(0, end + times[before].setup - times[before].start) * (
                before < problem.none
            )
            value = end + delay
            if value < lowest:
                chosen, place, begin, lowest = option, after, start, value
        if step.queued:
            continue
        if not put(problem, timed, walk, op, chosen, place, begin):
            return False
    return True
