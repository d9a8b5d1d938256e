"""Services come as late as does no harm, so that little of an interval is thrown away."""

from jsppm.solving.arrays import Problem
from jsppm.solving.kernels import int64, kernel
from jsppm.solving.schedule.changes import begin_changes, settle, take_back, toggle_pin
from jsppm.solving.schedule.timed_solution import TimedSolution

_NO_LIMIT = 1e300
_MOST_TRIED = 24  # places for one service


@kernel
def postpone_services(problem: Problem, timed: TimedSolution) -> None:
    """Each pinned service goes to the last place before it is due that worsens no total."""
    nodes, now, before = timed.nodes, timed.totals[0], timed.totals[1]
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
            is_timed = settle(problem, timed, _NO_LIMIT, 0.0)
            is_worse = (now.late_jobs > before.late_jobs) | (now.tardiness > before.tardiness)
            is_worse |= now.missed > before.missed
            if is_timed and not (is_worse or now.overrunning or now.services > before.services):
                break
            take_back(problem, timed)
            last = int64(nodes[last].machine_prev)
