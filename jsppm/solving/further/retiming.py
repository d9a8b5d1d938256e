"""Timing one activity under all twenty rules.

What an activity learns may concern one in an earlier slot: its start passes a date, it joins a
load late, or it waits too long. It then marks that one, and the propagation goes back there. Orders
in which that never ends are *stuck*, and have no times.
"""

from jsppm.solving.arrays import NEVER, Problem, Record, Records
from jsppm.solving.further.demands import TAKEN, book, free_for, post_of, tools_free, use, use_tools
from jsppm.solving.further.links import first_arrival, hold_back, start_in_pace, waited_too_long
from jsppm.solving.further.loads import leader_of, next_in_load
from jsppm.solving.further.upkeep import keep_up
from jsppm.solving.intrinsics import copy_record
from jsppm.solving.kernels import boolean, inline, inner, int64, unsigned
from jsppm.solving.schedule.costs import charge_job, charge_missed, charge_service
from jsppm.solving.schedule.marks import mark
from jsppm.solving.schedule.timed_solution import RUN, SERVICE, SETUP, TimedSolution
from jsppm.solving.timing import NO_STOP, changeover, stop_between, work_back, work_off


@inner
def retime(problem: Problem, timed: TimedSolution, activity: int) -> bool:
    """Returns whether it has marked an earlier slot, or is stuck."""
    op, part, state = activity >> 2, activity & 3, timed.state[0]
    node, mine = timed.nodes[unsigned(op)], timed.times[unsigned(op)]
    was, goes_back = timed.old_times[unsigned(state.retimed)], False
    copy_record(was, mine)
    state.retimed, state.visits = state.retimed + 1, state.visits + 1
    arrival = 0
    if not node.running and (part == RUN or (part == SETUP and problem.attached)):
        arrival = first_arrival(problem, timed, op, int64(node.machine))
    if node.choice.in_load:
        mark(timed, 4 * op + RUN, part != RUN)
        goes_back = part == RUN and _follow(problem, timed, op, arrival, was)
    else:
        if part == SERVICE or not node.split:
            mine.due_until *= mine.epoch == state.epoch
            prepare(problem, timed, op, arrival, timed.further.visits)
            mark(timed, 4 * op + SETUP, node.split & _is_prepared_otherwise(mine, was))
            mark(timed, 4 * op + RUN, node.split & _is_prepared_otherwise(mine, was))
        if part == SETUP or not node.split:
            _set_up(problem, timed, op, arrival)
            is_other = (mine.setup_start != was.setup_start) | (mine.setup_end != was.setup_end)
            mark(timed, 4 * op + RUN, node.split & is_other)
        goes_back = part == RUN and _run(problem, timed, op, arrival)
    if mine.unused != was.unused:
        charge_service(timed, problem.machines[node.machine], was.unused, mine.unused)
    book(problem, timed, activity)
    if part == RUN and not goes_back:
        goes_back = _keep_firm_times(problem, timed, op, was)
    _pass_on(problem, timed, op, was)
    return goes_back or state.is_stuck


@inline
def _is_prepared_otherwise(mine: Record, was: Record) -> bool:
    lengths = (mine.free ^ was.free) | (mine.setup ^ was.setup) | (mine.length ^ was.length)
    dates = (mine.serve_by ^ was.serve_by) | (mine.inspect_by ^ was.inspect_by)
    return (lengths | dates != 0) | ((mine.unused > 0) != (was.unused > 0))


@inner
def prepare(problem: Problem, timed: TimedSolution, op: int, arrival: int, log: Records) -> int:
    """Work out how long the load takes, and do the upkeep before it."""
    node, mine = timed.nodes[unsigned(op)], timed.times[unsigned(op)]
    machine, last = problem.machines[node.machine], timed.times[node.machine_prev]
    setup, length, other = node.setup, node.processing, next_in_load(timed, op)
    while other >= 0:
        setup, length = (
            max(setup, timed.nodes[other].setup),
            max(length, timed.nodes[other].processing),
        )
        other = next_in_load(timed, other)
    # Operations of length 0 cannot be told to be a load, since each takes its own turn.
    timed.state[0].is_stuck |= length == 0 and next_in_load(timed, op) >= 0 and not node.running
    setup += changeover(
        problem.changeovers, machine, timed.nodes[node.machine_prev].family, node.family
    )
    mine.setup = node.setup if problem.further.ways[timed.option[op]].is_begun else setup
    mine.length, mine.wear = length, length + mine.setup * problem.merged
    if node.running:  # its wear holds the machine's age
        mine.wear += node.wear - node.processing
    if machine.interval == last.serve_by == last.inspect_by == NEVER:
        mine.service_start = mine.free = last.end
        mine.serve_by = mine.inspect_by = NEVER
        mine.age = mine.unused = mine.services = mine.inspected_until = 0
        return 0
    idle_until = -1
    if not node.split:
        idle_until = max(arrival, mine.hold, problem.further.terms[op].not_before)
        hours = problem.further.posts[post_of(problem, timed, op, int64(SETUP))].hours
        idle_until = (
            arrival
            if problem.attached
            else work_back(problem.windows, hours, idle_until, mine.setup)
        )
    return keep_up(problem, timed, op, idle_until, log)


@inline
def _set_up(problem: Problem, timed: TimedSolution, op: int, arrival: int) -> None:
    """As early as can be. `timetable` puts off those setups that nobody waits for."""
    node, mine = timed.nodes[unsigned(op)], timed.times[unsigned(op)]
    post = problem.further.posts[unsigned(post_of(problem, timed, op, int64(SETUP)))]
    mine.held *= mine.epoch == timed.state[0].epoch
    mine.ready_to_set, seat = arrival * problem.attached, 4 * op + SETUP
    free, other = max(mine.free, mine.held), next_in_load(timed, op)
    while other >= 0:
        free, other = max(free, timed.times[other].ready_to_set), next_in_load(timed, other)
    if mine.setup:
        tools = tools_free(timed, seat if node.split else 4 * op + RUN)
        free = max(free, tools, free_for(timed, seat, int64(post.units)))
    start, end = work_off(problem.windows, post.hours, max(free, mine.ready_to_set), mine.setup)
    mine.setup_start, mine.setup_end = start, end
    if mine.setup and node.split:
        use(timed, seat, int64(post.units), start, end)
        use_tools(timed, seat, start, int64(TAKEN))


@inline
def _run(problem: Problem, timed: TimedSolution, op: int, arrival: int) -> bool:
    """Returns whether downtime has sent the setup back, or a date the upkeep."""
    node, mine, seat = timed.nodes[unsigned(op)], timed.times[unsigned(op)], 4 * op + RUN
    machine, mine.post = problem.machines[node.machine], post_of(problem, timed, op, int64(RUN))
    post = problem.further.posts[unsigned(mine.post)]
    own = max(mine.hold, problem.further.terms[unsigned(op)].not_before)
    room = max(own, mine.free + mine.setup if problem.attached else mine.setup_end)
    if mine.length:
        room = max(room, free_for(timed, seat, int64(post.units)))
        room = room if mine.setup else max(room, tools_free(timed, seat))
    mine.ready, mine.room_at = max(own, arrival), room
    ready = max(room, arrival, mine.setup_end, start_in_pace(problem, timed, op, mine.post))
    other = next_in_load(timed, op)
    while other >= 0:
        ready, other = max(ready, timed.times[other].ready), next_in_load(timed, other)
    while True:
        start, end = work_off(problem.windows, post.hours, ready, mine.length)
        if machine.unattended:
            start = ready if node.running else start
            end = start + mine.length
        mine.start, mine.end, mine.taken_at = start, end, mine.setup_start if mine.setup else start
        ready = stop_between(problem.windows, machine, mine.taken_at, end)
        if ready == NO_STOP or mine.setup:
            break
    use(timed, seat, int64(post.units), start, end)
    use_tools(timed, seat, TAKEN if mine.setup and node.split else mine.taken_at, end)
    if ready != NO_STOP:
        mine.held = ready
        return _go_back(timed, op, 4 * op + SETUP)
    if not node.running and (
        start > mine.inspect_by or (start > mine.serve_by and not mine.unused)
    ):
        mine.due_until = start
        return _go_back(timed, op, 4 * op + SERVICE)
    return False


@inner
def _follow(problem: Problem, timed: TimedSolution, op: int, arrival: int, was: Record) -> bool:
    """Take over the times of the load. Returns whether they must change for this operation."""
    mine, seat = timed.times[op], 4 * op + RUN
    last, leader = timed.times[timed.nodes[op].machine_prev], leader_of(timed, op)
    copy_record(mine, last)
    mine.op, mine.hold, mine.epoch, mine.tries = op, was.hold, was.epoch, was.tries
    mine.missed, mine.waited = was.missed, was.waited
    mine.unused = mine.wear = mine.inspected_until = 0
    # Its activities must stay behind the leader's run when they are sorted by time.
    mine.service_start = mine.free = mine.setup_start = mine.setup_end = mine.start
    own = max(mine.hold, problem.further.terms[op].not_before)
    mine.ready, mine.room_at = max(own, arrival), max(own, timed.times[leader].room_at)
    mine.ready_to_set = max(arrival * problem.attached, tools_free(timed, seat))
    if mine.epoch == timed.state[0].epoch:  # a later leader takes another tool, and frees this one
        mine.ready_to_set = max(mine.ready_to_set, was.ready_to_set)
    use_tools(timed, seat, mine.taken_at, mine.end)
    is_late = mine.ready > mine.start or mine.ready_to_set > mine.taken_at
    is_sooner = was.ready > max(mine.ready, timed.times[leader].room_at) or (
        was.ready_to_set > max(mine.ready_to_set, timed.times[leader].free)
    )
    if is_late or is_sooner:
        mark(timed, 4 * leader + RUN, boolean(True))
        return _go_back(timed, op, 4 * leader + SETUP)
    return False


@inner
def _go_back(timed: TimedSolution, op: int, activity: int) -> bool:
    """Time an earlier activity again, and then this operation."""
    mine, state = timed.times[op], timed.state[0]
    mine.tries, mine.epoch = 1 + mine.tries * (mine.epoch == state.epoch), state.epoch
    state.is_stuck |= mine.tries > state.most_tries
    mark(timed, activity, boolean(True))
    mark(timed, 4 * op + RUN, boolean(True))
    return True


@inline
def _keep_firm_times(problem: Problem, timed: TimedSolution, op: int, was: Record) -> bool:
    """Hold earlier steps back for an operation and return True, or charge what it misses."""
    mine, state, terms = (
        timed.times[unsigned(op)],
        timed.state[0],
        problem.further.terms[unsigned(op)],
    )
    missed = waited = 0
    if terms.is_awaited:
        waited = waited_too_long(problem, timed, op)
        raises = waited > mine.waited * (not state.insists)
        may_hold = mine.tries * (mine.epoch == state.epoch) < state.most_holds
        if (
            may_hold
            and (raises or mine.room_at < was.room_at)
            and hold_back(problem, timed, op, raises)
        ):
            return _go_back(timed, op, 4 * op + RUN)
    for limit in range(int64(terms.first_limit), int64(terms.end_limit)):
        missed += max(0, mine.start - problem.further.limits[limit])
    charge_missed(timed, missed + waited - mine.missed)
    mine.missed, mine.waited = missed + waited, waited
    return False


@inline
def _pass_on(problem: Problem, timed: TimedSolution, op: int, was: Record) -> None:
    node, mine = timed.nodes[unsigned(op)], timed.times[unsigned(op)]
    moved = (mine.start ^ was.start) | (mine.end ^ was.end) | (mine.post ^ was.post)
    left = (mine.age ^ was.age) | (mine.services ^ was.services) | (mine.taken_at ^ was.taken_at)
    dates = (mine.serve_by ^ was.serve_by) | (mine.inspect_by ^ was.inspect_by)
    is_shared = timed.nodes[node.machine_next].choice.in_load
    mark(timed, 4 * node.machine_next + SERVICE, (moved | left | dates != 0) | is_shared)
    if moved | (mine.length ^ was.length):
        step, state = problem.steps[unsigned(op)], timed.state[0]
        for link in range(int64(step.first_after), int64(step.end_after)):
            after = 4 * int64(problem.links[unsigned(link)])
            mark(timed, after + RUN, boolean(True))
            mark(timed, after + state.gate, boolean(True))
            state.is_stuck |= 0 < timed.slots[after + state.gate] < timed.slots[4 * op]
        if node.is_last:
            charge_job(problem, timed, op, was.end)
