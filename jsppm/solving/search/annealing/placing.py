"""Putting an operation somewhere else, and finding slots for it and for what it displaces."""

from jsppm.solving.arrays import Problem
from jsppm.solving.further.demands import with_worker, worker_in
from jsppm.solving.further.loads import fits_behind, next_in_load
from jsppm.solving.further.staffing import choose_worker
from jsppm.solving.kernels import inline, inner, int64, unsigned
from jsppm.solving.random_streams import below, uniform
from jsppm.solving.schedule.changes import draft, make
from jsppm.solving.schedule.timed_solution import (
    EMPTY,
    FIRST_SLOT,
    MOST_CHANGES,
    RUN,
    SERVICE,
    SETUP,
    TimedSolution,
)
from jsppm.solving.search.annealing.state import Walk
from jsppm.solving.timing import changeover, fit_operation

_MOST_SLIDES = 3
_JOINING = 0.8  # the chance that an operation joins a load that it is put behind, if it fits


@inner
def last_before(
    problem: Problem, timed: TimedSolution, walk: Walk, op: int, option: int, time: int
) -> int:
    """The last other operation on an option's machine that starts before a time, or its ring."""
    nodes, times, none = timed.nodes, timed.times, problem.none
    machine = problem.options[option].machine
    after = nodes[op].machine_prev if nodes[op].machine == machine else walk.near[option]
    if nodes[after].machine != machine or after == op:
        after = nodes[none + 1 + machine].machine_prev
    while after < none and (after == op or times[after].start >= time):
        after = nodes[after].machine_prev
    following = nodes[after].machine_next
    while following < none and (following == op or times[following].start < time):
        after = after if following == op else following
        following = nodes[following].machine_next
    walk.near[option] = after
    return int64(after)


@inline
def next_but(timed: TimedSolution, after: int, op: int) -> int:
    following = int64(timed.nodes[unsigned(after)].machine_next)
    return int64(timed.nodes[unsigned(op)].machine_next) if following == op else following


@inner
def put(
    problem: Problem, timed: TimedSolution, walk: Walk, op: int, option: int, after: int, time: int
) -> bool:
    """Put an operation behind `after`, or further if its job or a queue demand it.

    `time` is about when it would start there. Fails where no slots are left.
    """
    nodes, slots, none = timed.nodes, timed.slots, problem.none
    node, arrived, before = nodes[op], last_awaited(problem, timed, op), next_but(timed, after, op)
    while before < none and (
        slots[4 * before] <= arrived + 1 or nodes[before].queued > node.queued
    ):
        after, before = before, next_but(timed, before, op)
    if problem.has_further:
        after, joins = _place_among_loads(problem, timed, walk, op, option, after)
        before = next_but(timed, after, op)
    if (node.queued and after != node.machine_prev) or timed.state[0].changed + 6 > MOST_CHANGES:
        return False
    low, high = (
        int64(slots[4 * after]),
        int64(slots[4 * before]) if before < none else len(timed.at),
    )
    choice, free = problem.options[option], expected_end(timed, walk, after)
    begin = max(free, time - choice.setup)
    end = begin + choice.setup + choice.processing
    if problem.has_further:
        workers, begin, time, end = _manned(problem, timed, walk, op, option, after, joins, time)
        free = min(free, begin)
    elif len(timed.seats):  # its turns with crews follow from these times, so they must be good
        machine = problem.machines[choice.machine]
        begin, _, time, end = fit_operation(
            problem.windows, machine, begin, time, choice.setup, choice
        )
    walk.traces[op].end, walk.traces[op].move = end, timed.state[0].visits
    room = high - 2 * (before < none and nodes[before].split)
    if node.split:
        low = reslot(problem, timed, walk, 4 * op + SERVICE, option, free, low, room - 2)
        low = max(low, arrived * problem.attached)
        low = reslot(problem, timed, walk, 4 * op + SETUP, option, begin, low, room - 1)
    slot = free_slot(timed, walk, time, max(low, arrived), room)
    if slot >= high:
        return False
    change = draft(timed, 4 * op + RUN)
    change.slot, change.option, change.after = slot, option, after
    if problem.has_further:
        chosen = change.choice
        chosen.workers, chosen.in_load, chosen.hold = workers, joins, 0
        if after != node.machine_prev:
            chosen.service_hold = chosen.inspected_until = 0
    if len(walk.homes) and walk.homes[op].rank >= 0:
        change.in_place = _is_home(problem, timed, walk, op, option, after, before)
        moved = int64(node.in_place) - int64(change.in_place)
        timed.totals[0].moved += moved
        timed.state[0].rise += timed.state[0].per_move * moved
    make(problem, timed, change)
    if before < none and nodes[before].split:
        own = int64(timed.option[before])
        for activity in range(4 * before + SERVICE, 4 * before, -1):
            if slots[activity] <= slot:
                room += 1
                slot = reslot(problem, timed, walk, activity, own, end, slot, min(room, high))
    return slot < high


@inline
def _place_among_loads(
    problem: Problem, timed: TimedSolution, walk: Walk, op: int, option: int, after: int
) -> tuple[int, bool]:
    """The end of the load of `after`, and whether to join it. If not moved, it keeps its load."""
    node, run = timed.nodes[op], walk.run[0]
    wish, run.joins = run.joins, -1
    if (after == node.machine_prev and wish < 0) or node.running:
        return after, node.choice.in_load
    following = next_in_load(timed, op)
    if following >= 0 and not node.choice.in_load and timed.state[0].changed + 7 <= MOST_CHANGES:
        change = draft(timed, 4 * following + RUN)
        change.choice.in_load = False  # it leads what is left
        make(problem, timed, change)
    if not problem.further.stations[problem.options[option].machine].capacity:
        return after, False
    while timed.nodes[next_but(timed, after, op)].choice.in_load:
        after = next_but(timed, after, op)
    wants = wish > 0 or (wish < 0 and uniform(run.stream) < _JOINING)
    return after, wants and fits_behind(problem, timed, option, after)


@inline
def _manned(
    problem: Problem,
    timed: TimedSolution,
    walk: Walk,
    op: int,
    option: int,
    after: int,
    joins: bool,
    time: int,
) -> tuple[int, int, int, int]:
    """The workers of an operation that starts about then, and its setup start, start and end."""
    choice, run, workers = problem.options[option], walk.run[0], timed.nodes[op].choice.workers
    free, ready = expected_end(timed, walk, after), max(time, problem.further.terms[op].not_before)
    if joins:
        start = free - timed.times[after].end + timed.times[after].start
        return workers, start, start, free
    machine = problem.machines[choice.machine]
    setup = choice.setup + changeover(
        problem.changeovers, machine, timed.nodes[after].family, choice.family
    )
    begin = start = end = max(free, ready - setup)
    for part, length in ((int64(SETUP), setup), (int64(RUN), choice.processing)):
        duty, own = problem.further.duties[3 * option + part], worker_in(workers, part)
        end = max(end, ready) if part == RUN else end
        worker, start, end = choose_worker(
            problem, timed, op, duty, own, slot_near(walk, end + 1), end, length
        )
        if duty.count > 1 and uniform(run.stream) < run.whim:
            worker = below(run.stream, duty.count)
        workers, begin = with_worker(workers, part, worker), start if part == SETUP else begin
    return workers, begin, start, start + choice.processing if machine.unattended else end


@inline
def slot_near(walk: Walk, time: int) -> int:
    moment = min(max(0.0, time * walk.run[0].per_tick), len(walk.slot_at) - 1.0)
    return int64(walk.slot_at[unsigned(moment)])


@inline
def expected_end(timed: TimedSolution, walk: Walk, op: int) -> int:
    """As it stands, or as this move has put it."""
    trace = walk.traces[unsigned(op)]
    return trace.end if trace.move == timed.state[0].visits else timed.times[unsigned(op)].end


@inline
def last_awaited(problem: Problem, timed: TimedSolution, op: int) -> int:
    """The last slot among the operations that one follows."""
    node = timed.nodes[unsigned(op)]
    slot = int64(timed.slots[4 * node.job_prev])
    if node.joins:
        for before in problem.links[problem.steps[op].first_before : problem.steps[op].end_before]:
            slot = max(slot, int64(timed.slots[4 * before]))
    return slot


@inner
def reslot(
    problem: Problem,
    timed: TimedSolution,
    walk: Walk,
    activity: int,
    option: int,
    time: int,
    low: int,
    high: int,
) -> int:
    """Move an activity to a slot between two others, and return it. Past all, if none is."""
    slot = free_slot(timed, walk, time, low, high)
    if slot < high:
        change = draft(timed, activity)
        change.slot, change.option = slot, option
        make(problem, timed, change)
    return slot


@inner
def free_slot(timed: TimedSolution, walk: Walk, time: int, low: int, high: int) -> int:
    """One between `low` and `high`, near the activities of that time. Past all, if none is."""
    slot = max(min(slot_near(walk, time), high - 3), low + 1, FIRST_SLOT)
    while slot < high and timed.at[unsigned(slot)] != EMPTY:
        slot += 1
    return slot if slot < high else len(timed.at)


@inline
def _is_home(
    problem: Problem,
    timed: TimedSolution,
    walk: Walk,
    op: int,
    option: int,
    after: int,
    before: int,
) -> bool:
    """Whether a place keeps the old order with all operations that are still in theirs."""
    nodes, homes, none = timed.nodes, walk.homes, problem.none
    if problem.options[option].machine != homes[op].machine:
        return False
    while after < none and (after == op or not nodes[after].in_place):
        after = int64(nodes[after].machine_prev)
    while before < none and (before == op or not nodes[before].in_place):
        before = int64(nodes[before].machine_next)
    return (after > none or homes[after].rank < homes[op].rank) and (
        before > none or homes[before].rank > homes[op].rank
    )


@inner
def drag_followers(problem: Problem, timed: TimedSolution, walk: Walk) -> bool:
    """Put each step behind the moved ones that it follows, and so on down its job.

    A few operations that are merely held up also give up their turns with crews,
    who would else stand waiting for them.
    """
    state, index, nodes, times = timed.state[0], 0, timed.nodes, timed.times
    slides = _MOST_SLIDES * (len(timed.seats) > 0)
    while index < state.changed:
        activity = int64(timed.changes[index].activity)
        op, index = activity >> 2, index + 1
        if activity & 3 != RUN:
            continue
        step, end = problem.steps[op], expected_end(timed, walk, op)
        for link in range(int64(step.first_after), int64(step.end_after) + (slides > 0)):
            if link < step.end_after:
                other, ready = int64(problem.links[link]), end + step.wait
                must = timed.slots[4 * other + state.gate] < timed.slots[activity]
                is_held = times[other].start < ready
            else:
                other, must = int64(nodes[op].machine_next), False
                ready = end + times[other].setup
                is_held = other < problem.none and times[other].setup_start < end
            if must or (is_held and slides > 0 and walk.traces[other].move != state.visits):
                option, after = int64(timed.option[other]), int64(nodes[other].machine_prev)
                if not put(
                    problem, timed, walk, other, option, after, max(ready, times[other].start)
                ):
                    return False
                slides -= 1
    return True
