"""Making the times true again, only as far as they change."""

import numpy as np

from jsppm.solving.arrays import NEVER, NO_CREW, Problem, Record
from jsppm.solving.further.retiming import retime
from jsppm.solving.intrinsics import copy_record, lowest_bit
from jsppm.solving.kernels import boolean, inline, inner, int64, unsigned
from jsppm.solving.schedule.costs import charge_job, charge_service
from jsppm.solving.schedule.marks import mark
from jsppm.solving.schedule.timed_solution import (
    FIRST_SLOT,
    PROVEN,
    RUN,
    SERVICE,
    SETUP,
    TimedSolution,
)
from jsppm.solving.timing import (
    NO_STOP,
    changeover,
    fit_operation,
    fit_service,
    free_after,
    needs_service,
    process,
    service_length,
    stop_between,
    work_off,
)


@inner
def propagate(problem: Problem, timed: TimedSolution, limit: float, earnest: int) -> bool:
    """Retime what is marked, in the order of the slots, and mark what that affects.

    Gives up if the cost has risen past `limit` anywhere behind the slot `earnest`. With an
    infinite limit it does so only if it is stuck, and cannot be undone.
    """
    state, marks, summary = timed.state[0], timed.marks, timed.summary
    group, within = unsigned(FIRST_SLOT >> 12), True
    while within and group < unsigned(len(summary)):
        if summary[group] == 0:
            group += unsigned(1)
            continue
        word = unsigned(int64(group) * 64 + lowest_bit(summary[group]))
        slot = int64(word) * 64 + lowest_bit(marks[word])
        marks[word] = rest = marks[word] & (marks[word] - 1)
        summary[group] &= summary[group] - int64(rest == 0)
        if problem.has_further:
            goes_back = retime(problem, timed, int64(timed.at[unsigned(slot)]))
        else:
            goes_back = _retime(problem, timed, int64(timed.at[unsigned(slot)]))
        if limit == np.inf:
            state.retimed = state.recrewed = 0
        within = (state.rise <= limit) | (slot < earnest)
        if goes_back:  # only then can the logs outgrow one entry for each activity
            within &= (not state.is_stuck) and 2 * state.retimed < len(timed.old_times)
            within &= 2 * state.recrewed <= len(timed.old_members)
            group = unsigned(FIRST_SLOT >> 12)
    for rest_of in range(int64(group), len(summary)):
        while summary[rest_of]:
            marks[unsigned(rest_of * 64 + lowest_bit(summary[rest_of]))] = 0
            summary[rest_of] &= summary[rest_of] - 1
    return within


@inline
def arrival(problem: Problem, timed: TimedSolution, op: int) -> int:
    node = timed.nodes[unsigned(op)]
    time = timed.times[node.job_prev].end + node.lag
    if node.joins:
        step = problem.steps[op]
        time = max(time, step.release)
        for link in range(int64(step.first_before), int64(step.end_before)):
            before = problem.links[link]
            time = max(time, timed.times[before].end + problem.steps[before].wait)
    return time


@inline
def _retime(problem: Problem, timed: TimedSolution, activity: int) -> bool:
    """Returns whether it has marked an earlier slot."""
    op, part, state = activity >> 2, activity & 3, timed.state[0]
    node, mine = timed.nodes[unsigned(op)], timed.times[unsigned(op)]
    copy_record(timed.old_times[unsigned(state.retimed)], mine)
    was, machine = timed.old_times[unsigned(state.retimed)], problem.machines[node.machine]
    state.retimed, state.visits = state.retimed + 1, state.visits + 1
    crew = timed.seats[unsigned(activity)].crew if len(timed.seats) else NO_CREW
    staffed = (
        timed.members[timed.seats[timed.seats[unsigned(activity)].prev].row] if crew >= 0 else 0
    )
    ready, begin, end = arrival(problem, timed, op), 0, 0
    if part == SERVICE or not node.split:
        before = timed.nodes[node.machine_prev].family
        mine.setup = node.setup + changeover(problem.changeovers, machine, before, node.family)
        mine.service_start = mine.free = timed.times[node.machine_prev].end
        if state.wears:
            idle_until = ready - (0 if problem.attached else mine.setup)
            _serve(problem, timed, node, mine, staffed if node.split else 0, idle_until)
            if mine.unused != was.unused:
                charge_service(timed, machine, was.unused, mine.unused)
        begin, end = mine.service_start, mine.free
    free = max(mine.free, ready) if problem.attached else mine.free
    if not node.split:
        ready = max(ready, staffed if node.processing else 0)
        times = fit_operation(problem.windows, machine, free, ready, mine.setup, node)
        mine.setup_start, mine.setup_end, mine.start, mine.end = times
        begin, end = mine.start, mine.end
    elif part == SETUP:
        free = max(free, mine.held, staffed if mine.setup else 0)
        begin, end = work_off(problem.windows, machine.setup_hours, free, mine.setup)
        mine.setup_start, mine.setup_end = begin, end
        mark(timed, 4 * op + RUN, (begin != was.setup_start) | (end != was.setup_end))
    elif part == RUN:
        ready = max(
            mine.setup_end, staffed if node.processing else 0, ready * (not problem.attached)
        )
        _run(problem, timed, node, mine, ready)
        begin, end = mine.start, mine.end
    else:
        mark(timed, 4 * op + SETUP, (mine.free != was.free) | (mine.setup != was.setup))
    if crew >= 0:
        _staff(problem, timed, activity, begin, end)
    aged = (mine.age != was.age) | (mine.doubt != was.doubt) | (mine.services != was.services)
    mark(timed, 4 * node.machine_next + SERVICE, aged | (mine.end != was.end))
    _pass_on(problem, timed, op, was.end)
    return mine.held != was.held


@inline
def _pass_on(problem: Problem, timed: TimedSolution, op: int, was: int) -> None:
    """Mark the steps that follow an operation, unless their machine holds them longer."""
    node, end, gate = timed.nodes[unsigned(op)], timed.times[unsigned(op)].end, timed.state[0].gate
    following = timed.times[node.job_next]
    free = following.free + following.setup * (not problem.attached)
    mark(timed, 4 * node.job_next + gate, (end != was) & (max(end, was) + node.wait > free))
    if (node.forks | node.is_last) & (end != was):
        step = problem.steps[op]
        for link in range(int64(step.first_after) + 1, int64(step.end_after)):
            mark(timed, 4 * problem.links[link] + gate, boolean(True))
        if node.is_last:
            charge_job(problem, timed, op, was)


@inline
def _serve(
    problem: Problem,
    timed: TimedSolution,
    node: Record,
    mine: Record,
    staffed: int,
    idle_until: int,
) -> None:
    """A service where one is due, pinned or free.

    With levels, a needless one could shift the others' lengths. So there a pin counts only once
    the service before has proven to be needed. If the next falls due before that, the one in doubt
    will be struck out, and so passes its number on.
    """
    machine, last = problem.machines[node.machine], timed.times[node.machine_prev]
    wear = node.wear + (mine.setup - node.setup) * problem.merged
    has_levels = machine.first_level != machine.end_level
    served = needs_service(machine, last.age, wear)
    served |= node.pinned & (last.age > 0) & (last.doubt == PROVEN)
    earlier = int64(last.services) - int64(served & (last.doubt != PROVEN))
    may_be_free = timed.state[0].seeks_free & (last.age > 0) & ~(node.split | has_levels)
    if served | (may_be_free & (last.end + machine.service <= idle_until)):
        length = service_length(problem.levels, machine, earlier)
        free = max(last.end, staffed if length else 0)
        start, end = fit_service(problem.windows, machine, free, length)
        served |= end <= idle_until
        if served:
            mine.service_start, mine.free = start, end
    mine.age = (wear + (0 if served else last.age)) * (machine.interval < NEVER)
    mine.unused = served * (1 + max(0, machine.interval - last.age))
    mine.services, mine.doubt = 0, PROVEN
    if has_levels:
        mine.services, doubt = earlier + served, last.age if served else last.doubt
        if doubt != PROVEN and not needs_service(machine, doubt, wear):
            mine.doubt = doubt + wear


@inline
def _run(problem: Problem, timed: TimedSolution, node: Record, mine: Record, ready: int) -> None:
    """Processing after a setup of its own. Downtime between them sends that setup back."""
    machine = problem.machines[node.machine]
    while True:
        start, end = process(problem.windows, machine, ready, node.processing, node.running)
        mine.start, mine.end = start, end
        ready = stop_between(
            problem.windows, machine, mine.setup_start if mine.setup else start, end
        )
        if ready == NO_STOP:
            return
        if mine.setup:
            mine.held = ready
            mark(timed, 4 * mine.op + SETUP, boolean(True))
            return


@inline
def _staff(problem: Problem, timed: TimedSolution, activity: int, start: int, end: int) -> None:
    """The members' free times after an activity, from those before it."""
    seat, state, members, log = (
        timed.seats[unsigned(activity)],
        timed.state[0],
        timed.members,
        timed.old_members,
    )
    size, source, kept = problem.crews[seat.crew].people, timed.seats[seat.prev].row, state.recrewed
    row, differs, free = seat.row, 0, members[unsigned(source)]
    start = start if end > start else NEVER  # work of length 0 takes nobody
    for member in range(size):
        following = members[unsigned(source + member + 1)] if member + 1 < size else NEVER
        log[unsigned(kept + member)] = was = members[unsigned(row + member)]
        members[unsigned(row + member)] = new = free_after(free, following, start, end)
        differs, free = differs | (new ^ was), following
    log[unsigned(kept + size)], log[unsigned(kept + size + 1)] = row, size
    state.recrewed = kept + size + 2
    if seat.next < 4 * problem.none:
        mark(timed, int64(seat.next), differs != 0)


@inner
def restore_times(timed: TimedSolution) -> None:
    """Undo a propagation."""
    state, log = timed.state[0], timed.old_members
    for entry in range(state.retimed - 1, -1, -1):
        was = timed.old_times[unsigned(entry)]
        copy_record(timed.times[was.op], was)
    kept = state.recrewed
    while kept > 0:
        row, size = log[kept - 2], log[kept - 1]
        kept -= size + 2
        for member in range(size):
            timed.members[unsigned(row + member)] = log[unsigned(kept + member)]
