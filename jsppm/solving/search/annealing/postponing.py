"""Services come as late as does no harm, so that little of an interval is thrown away."""

from jsppm.solving.arrays import Problem
from jsppm.solving.kernels import inner, int64, kernel
from jsppm.solving.schedule.changes import begin_changes, draft, make, settle, take_back, toggle_pin
from jsppm.solving.schedule.timed_solution import RUN, SERVICE, TimedSolution

_NO_LIMIT = 1e300
_MOST_TRIED = 24  # places for one service


@kernel
def postpone_services(problem: Problem, timed: TimedSolution) -> None:
    """Each pinned service goes to the last place before it is due that worsens no total.

    Then each hold is lifted that does no good.
    """
    nodes = timed.nodes
    for op in range(problem.none):
        last, age, tried = op, timed.times[nodes[op].machine_prev].age, 0
        interval = problem.machines[nodes[op].machine].interval
        while nodes[op].pinned and nodes[last].machine_next < problem.none:
            age += nodes[last].wear
            if age > interval or tried == _MOST_TRIED:
                break
            last, tried = int64(nodes[last].machine_next), tried + 1
        while last != op:
            begin_changes(timed)
            toggle_pin(problem, timed, op)
            if not nodes[last].pinned:
                toggle_pin(problem, timed, last)
            if _is_kept(problem, timed):
                break
            last = int64(nodes[last].machine_prev)
    if problem.has_further:
        for op in range(problem.none):
            for part in (SERVICE, RUN):
                begin_changes(timed)
                change = draft(timed, 4 * op + RUN)
                if change.choice.hold if part == RUN else change.choice.service_hold:
                    change.choice.hold *= part != RUN
                    change.choice.service_hold *= part == RUN
                    make(problem, timed, change)
                    _is_kept(problem, timed)


@inner
def _is_kept(problem: Problem, timed: TimedSolution) -> bool:
    """Time the changes, and take them back if they worsen any total."""
    now, before, is_timed = timed.totals[0], timed.totals[1], settle(problem, timed, _NO_LIMIT, 0.0)
    is_worse = (now.late_jobs > before.late_jobs) | (now.tardiness > before.tardiness)
    is_worse |= (now.missed > before.missed) | (now.services > before.services)
    if is_timed and not (is_worse or now.overrunning):
        return True
    take_back(problem, timed)
    return False
