"""Services come as late as does no harm, so that little of an interval is thrown away."""

from jsppm.solving.arrays import Problem
from jsppm.solving.kernels import int64, kernel
from jsppm.solving.schedule.board import Board
from jsppm.solving.schedule.changes import begin_changes, settle, take_back, toggle_pin

_NO_LIMIT = 1e300
_MOST_TRIED = 24  # places for one service


@kernel
def postpone_services(problem: Problem, board: Board) -> None:
    """Each pinned service goes to the last place before it is due that worsens no total."""
    nodes, now, before = board.nodes, board.totals[0], board.totals[1]
    for op in range(problem.none):
        last, age, tried = op, board.times[nodes[op].machine_prev].age, 0
        interval = problem.machines[nodes[op].machine].interval
        while nodes[op].pinned and nodes[last].machine_next < problem.none:
            age += nodes[last].wear
            if age > interval or tried == _MOST_TRIED:
                break
            last, tried = int64(nodes[last].machine_next), tried + 1
        while last != op:
            begin_changes(board)
            toggle_pin(problem, board, op)
            if not nodes[last].pinned:
                toggle_pin(problem, board, last)
            is_timed = settle(problem, board, _NO_LIMIT, 0.0)
            is_worse = (now.late_jobs > before.late_jobs) | (now.tardiness > before.tardiness)
            if is_timed and not (is_worse or now.overrunning or now.services > before.services):
                break
            take_back(problem, board)
            last = int64(nodes[last].machine_prev)
