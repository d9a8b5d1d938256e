"""What a timed solution's times come to: its totals, and the one cost that an annealing weighs."""

from jsppm.solving.arrays import Problem, Record
from jsppm.solving.kernels import inline, inner, int64
from jsppm.solving.schedule.timed_solution import TimedSolution


@inline
def job_end(timed: TimedSolution, job: Record, but: int) -> int:
    """The latest end among the steps that may be a job's last, other than `but`."""
    end = 0
    for op in range(int64(job.first), int64(job.last) + 1):
        if op != but and timed.nodes[op].is_last:
            end = max(end, timed.times[op].end)
    return end


@inline
def charge_job(problem: Problem, timed: TimedSolution, op: int, was: int) -> None:
    """A step that may be its job's last has a new end."""
    job, end = problem.jobs[problem.steps[op].job], timed.times[op].end
    if not job.is_chain:
        others = job_end(timed, job, op)
        was, end = max(was, others), max(end, others)
    state, totals = timed.state[0], timed.totals[0]
    late = job.weight * (int64(end > job.due) - int64(was > job.due))
    tardiness = job.weight * (max(end, job.due) - max(was, job.due)) * problem.tardiness
    overrun = max(end, state.horizon) - max(was, state.horizon)
    totals.late_jobs += late
    totals.tardiness += tardiness
    totals.overrunning += int64(end > state.horizon) - int64(was > state.horizon)
    state.rise += (
        state.per_late * late + state.per_tardiness * tardiness + state.per_overrun * overrun
    )
    if problem.has_further:
        deadline = problem.further.deadlines[problem.steps[op].job]
        charge_missed(timed, max(end, deadline) - max(was, deadline))


@inline
def charge_missed(timed: TimedSolution, more: int) -> None:
    timed.totals[0].missed += more
    timed.state[0].rise += timed.state[0].per_missed * more


@inline
def charge_service(timed: TimedSolution, machine: Record, was: int, unused: int) -> None:
    """A price on the share of its interval that a service wastes leads towards full cycles."""
    more = int64(unused > 0) - int64(was > 0)
    timed.totals[0].services += more
    waste = (unused - was) / (machine.interval + 1)
    timed.state[0].rise += timed.state[0].per_service * more + timed.state[0].per_waste * waste


@inner
def tally(problem: Problem, timed: TimedSolution) -> None:
    """Count the totals afresh, but for `moved`."""
    totals = timed.totals[0]
    totals.services = totals.late_jobs = totals.tardiness = totals.overrunning = totals.missed = 0
    for op in range(problem.none):
        totals.services += timed.times[op].unused > 0
        if problem.has_further:
            totals.missed += timed.times[op].missed
    for job in problem.jobs:
        end = job_end(timed, job, problem.none)
        if problem.has_further:
            totals.missed += max(0, end - problem.further.deadlines[problem.steps[job.first].job])
        totals.late_jobs += job.weight * (end > job.due)
        totals.tardiness += job.weight * max(0, end - job.due) * problem.tardiness
        totals.overrunning += end > timed.state[0].horizon
