"""Changing a timed solution: each change is logged, and all can be kept or taken back."""

from jsppm.solving.arrays import NO_CREW, Problem, Record
from jsppm.solving.further.demands import reseat, restore_seats
from jsppm.solving.further.loads import leader_of
from jsppm.solving.intrinsics import copy_record
from jsppm.solving.kernels import boolean, inline, inner, int64
from jsppm.solving.schedule.layout import assign, crew_of, link_crew, link_machine, set_slot
from jsppm.solving.schedule.marks import mark
from jsppm.solving.schedule.propagation import propagate, restore_times
from jsppm.solving.schedule.timed_solution import (
    EMPTY,
    MOST_CHANGES,
    RUN,
    SERVICE,
    SETUP,
    TimedSolution,
)


@inline
def begin_changes(timed: TimedSolution) -> None:
    state = timed.state[0]
    state.changed = state.retimed = state.recrewed = 0
    state.rise = 0.0
    copy_record(timed.totals[1], timed.totals[0])
    if timed.has_further:
        state.epoch, state.reseated, state.is_stuck = state.epoch + 1, 0, False


@inline
def draft(timed: TimedSolution, activity: int) -> Record:
    """The next change, filled in so that it changes nothing."""
    change, node = timed.changes[timed.state[0].changed], timed.nodes[activity >> 2]
    change.activity, change.slot = activity, timed.slots[activity]
    change.option, change.after = timed.option[activity >> 2], node.machine_prev
    change.pinned, change.in_place = node.pinned, node.in_place
    if timed.has_further:
        copy_record(change.choice, node.choice)
        change.choice.hold = timed.times[activity >> 2].hold
    return change


@inner
def make(problem: Problem, timed: TimedSolution, change: Record) -> None:
    """Make the drafted change. The activity joins its crew where its slot falls."""
    if not problem.has_further and len(timed.seats):
        seats, activity, rings = timed.seats, int64(change.activity), 4 * problem.none
        machine = problem.machines[problem.options[change.option].machine]
        change.crew = crew = crew_of(machine, activity & 3)
        if crew != NO_CREW:
            after = int64(seats[activity].prev) if seats[activity].crew == crew else rings + crew
            while after < rings and timed.slots[after] > change.slot:
                after = int64(seats[after].prev)
            following = int64(seats[after].next)
            while following == activity or (
                following < rings and timed.slots[following] < change.slot
            ):
                after = after if following == activity else following
                following = int64(seats[following].next)
            change.seated_after = after
    timed.state[0].changed += 1
    _swap(problem, timed, change)


@inner
def _swap(problem: Problem, timed: TimedSolution, change: Record) -> None:
    """Exchange what the timed solution and the change say of an activity."""
    activity, nodes = int64(change.activity), timed.nodes
    if activity & 3 == RUN:
        op, after, option = activity >> 2, int64(change.after), int64(change.option)
        node = nodes[op]
        change.after, change.option = node.machine_prev, timed.option[op]
        nodes[node.machine_prev].machine_next = node.machine_next
        nodes[node.machine_next].machine_prev = node.machine_prev
        assign(problem, timed, op, option)
        link_machine(timed, op, after)
        node.pinned, change.pinned = change.pinned, node.pinned
        node.in_place, change.in_place = change.in_place, node.in_place
    slot, change.slot = int64(change.slot), timed.slots[activity]
    timed.at[change.slot] = EMPTY
    set_slot(timed, activity, slot)
    if problem.has_further:
        own, spare = nodes[activity >> 2].choice, timed.changes[MOST_CHANGES].choice
        copy_record(spare, own)
        copy_record(own, change.choice)
        copy_record(change.choice, spare)
    elif len(timed.seats):
        seat, crew, after = timed.seats[activity], int64(change.crew), int64(change.seated_after)
        change.crew, change.seated_after = seat.crew, seat.prev
        if seat.crew != NO_CREW:
            timed.seats[seat.prev].next, timed.seats[seat.next].prev = seat.next, seat.prev
        link_crew(timed, activity, crew, after)


@inner
def toggle_pin(problem: Problem, timed: TimedSolution, op: int) -> None:
    change = draft(timed, 4 * op + RUN)
    change.pinned = not change.pinned
    make(problem, timed, change)


@inner
def settle(problem: Problem, timed: TimedSolution, limit: float, hope: float) -> bool:
    """Time the changes. Returns whether the cost has risen by at most `limit`.

    They are given up early if, past the last of them, the cost is `hope` above that.
    """
    last, yes = 0, boolean(True)
    nodes, seats, state, rings = timed.nodes, timed.seats, timed.state[0], 4 * problem.none
    for index in range(state.changed):
        change = timed.changes[index]
        activity = int64(change.activity)
        mark(timed, activity, yes)
        last = max(last, int64(timed.slots[activity]), int64(change.slot))
        if activity & 3 == RUN:
            mark(timed, activity + SERVICE, yes)
            mark(timed, activity + SETUP, yes)
            mark(timed, 4 * nodes[activity >> 2].machine_next + SERVICE, yes)
            mark(timed, 4 * nodes[change.after].machine_next + SERVICE, yes)
        if problem.has_further:
            if activity & 3 == RUN:
                _mark_further(problem, timed, activity >> 2, int64(change.after))
            continue
        if len(seats) and seats[activity].crew != NO_CREW and seats[activity].next < rings:
            mark(timed, int64(seats[activity].next), yes)
        if len(seats) and change.crew != NO_CREW and seats[change.seated_after].next < rings:
            mark(timed, int64(seats[change.seated_after].next), yes)
    if problem.has_further:
        reseat(problem, timed)
    return propagate(problem, timed, limit + hope, last) and state.rise <= limit


@inline
def _mark_further(problem: Problem, timed: TimedSolution, op: int, was_after: int) -> None:
    """A changed operation takes its new hold, and affects the loads that it left and joined."""
    node, mine, state = timed.nodes[op], timed.times[op], timed.state[0]
    if mine.hold != node.choice.hold:
        copy_record(timed.old_times[state.retimed], mine)
        state.retimed, mine.hold = state.retimed + 1, node.choice.hold
    if problem.further.stations[timed.nodes[was_after].machine].capacity:
        _mark_load(timed, was_after)
    if problem.further.stations[node.machine].capacity:
        _mark_load(timed, int64(node.machine_prev))


@inline
def _mark_load(timed: TimedSolution, op: int) -> None:
    for part in (RUN, SETUP, SERVICE):
        mark(timed, 4 * leader_of(timed, op) + part, boolean(True))


@inner
def take_back(problem: Problem, timed: TimedSolution) -> None:
    restore_times(timed)
    if problem.has_further:
        restore_seats(timed)
    for index in range(timed.state[0].changed - 1, -1, -1):
        _swap(problem, timed, timed.changes[index])
    copy_record(timed.totals[0], timed.totals[1])
