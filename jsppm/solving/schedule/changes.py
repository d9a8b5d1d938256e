"""Moving activities on a board: each change is logged, and all can be kept or taken back."""

from jsppm.solving.arrays import NO_CREW, Problem, Record
from jsppm.solving.intrinsics import copy_record
from jsppm.solving.kernels import boolean, inline, inner, int64
from jsppm.solving.schedule.board import EMPTY, RUN, SERVICE, SETUP, Board
from jsppm.solving.schedule.layout import assign, crew_of, link_crew, link_machine, set_slot
from jsppm.solving.schedule.propagation import mark, propagate, restore_times


@inline
def begin_changes(board: Board) -> None:
    state = board.state[0]
    state.changed = state.retimed = state.recrewed = 0
    state.rise = 0.0
    copy_record(board.totals[1], board.totals[0])


@inline
def draft(board: Board, activity: int) -> Record:
    """The next change, filled in so that it changes nothing."""
    change, node = board.changes[board.state[0].changed], board.nodes[activity >> 2]
    change.activity, change.slot = activity, board.slots[activity]
    change.option, change.after = board.option[activity >> 2], node.machine_prev
    change.pinned, change.in_place = node.pinned, node.in_place
    return change


@inner
def make(problem: Problem, board: Board, change: Record) -> None:
    """Make the drafted change. The activity joins its crew where its slot falls."""
    if len(board.seats):
        seats, activity, rings = board.seats, int64(change.activity), 4 * problem.none
        machine = problem.machines[problem.options[change.option].machine]
        change.crew = crew = crew_of(machine, activity & 3)
        if crew != NO_CREW:
            after = int64(seats[activity].prev) if seats[activity].crew == crew else rings + crew
            while after < rings and board.slots[after] > change.slot:
                after = int64(seats[after].prev)
            following = int64(seats[after].next)
            while following == activity or (
                following < rings and board.slots[following] < change.slot
            ):
                after = after if following == activity else following
                following = int64(seats[following].next)
            change.seated_after = after
    board.state[0].changed += 1
    _swap(problem, board, change)


@inner
def _swap(problem: Problem, board: Board, change: Record) -> None:
    """Exchange what the board and the change say of an activity."""
    activity, nodes = int64(change.activity), board.nodes
    if activity & 3 == RUN:
        op, after, option = activity >> 2, int64(change.after), int64(change.option)
        node = nodes[op]
        change.after, change.option = node.machine_prev, board.option[op]
        nodes[node.machine_prev].machine_next = node.machine_next
        nodes[node.machine_next].machine_prev = node.machine_prev
        assign(problem, board, op, option)
        link_machine(board, op, after)
        node.pinned, change.pinned = change.pinned, node.pinned
        node.in_place, change.in_place = change.in_place, node.in_place
    slot, change.slot = int64(change.slot), board.slots[activity]
    board.at[change.slot] = EMPTY
    set_slot(board, activity, slot)
    if len(board.seats):
        seat, crew, after = board.seats[activity], int64(change.crew), int64(change.seated_after)
        change.crew, change.seated_after = seat.crew, seat.prev
        if seat.crew != NO_CREW:
            board.seats[seat.prev].next, board.seats[seat.next].prev = seat.next, seat.prev
        link_crew(board, activity, crew, after)


@inner
def toggle_pin(problem: Problem, board: Board, op: int) -> None:
    change = draft(board, 4 * op + RUN)
    change.pinned = not change.pinned
    make(problem, board, change)


@inner
def settle(problem: Problem, board: Board, limit: float, hope: float) -> bool:
    """Time the changes. Returns whether the cost has risen by at most `limit`.

    They are given up early if, past the last of them, the cost is `hope` above that.
    """
    last, yes = 0, boolean(True)
    nodes, seats, state, rings = board.nodes, board.seats, board.state[0], 4 * problem.none
    for index in range(state.changed):
        change = board.changes[index]
        activity = int64(change.activity)
        mark(board, activity, yes)
        last = max(last, int64(board.slots[activity]), int64(change.slot))
        if activity & 3 == RUN:
            mark(board, activity + SERVICE, yes)
            mark(board, activity + SETUP, yes)
            mark(board, 4 * nodes[activity >> 2].machine_next + SERVICE, yes)
            mark(board, 4 * nodes[change.after].machine_next + SERVICE, yes)
        if len(seats) and seats[activity].crew != NO_CREW and seats[activity].next < rings:
            mark(board, int64(seats[activity].next), yes)
        if len(seats) and change.crew != NO_CREW and seats[change.seated_after].next < rings:
            mark(board, int64(seats[change.seated_after].next), yes)
    return propagate(problem, board, limit + hope, last) and state.rise <= limit


@inner
def take_back(problem: Problem, board: Board) -> None:
    restore_times(board)
    for index in range(board.state[0].changed - 1, -1, -1):
        _swap(problem, board, board.changes[index])
    copy_record(board.totals[0], board.totals[1])
