"""Demands: an activity holds units of resources, and takes its turn with each by a seat.

A resource's seats form a ring, in the order of their activities' slots. Each seat has a row with
the times, in order, at which the resource's units are free after it. A tool whose setup is an
activity of its own is `TAKEN` there, and given back at the run.
"""

from jsppm.solving.arrays import NEVER, NO_CREW, Problem, Record
from jsppm.solving.further.arrays import INSPECTING, WORKER_BITS
from jsppm.solving.kernels import boolean, inline, inner, int64, unsigned
from jsppm.solving.schedule.marks import mark
from jsppm.solving.schedule.timed_solution import RUN, SERVICE, STRETCHES, TimedSolution

TAKEN = NEVER
_UNSEATED = -2  # in place of a resource, while a move is being made
_WORKER = (1 << WORKER_BITS) - 1


@inline
def worker_in(workers: int, role: int) -> int:
    return workers >> WORKER_BITS * role & _WORKER


@inline
def with_worker(workers: int, role: int, worker: int) -> int:
    return workers & ~(_WORKER << WORKER_BITS * role) | worker << WORKER_BITS * role


@inline
def post_in(duty: Record, workers: int, role: int) -> int:
    worker = worker_in(workers, role)
    return duty.first + (worker if worker < duty.count else worker % duty.count)


@inline
def post_of(problem: Problem, timed: TimedSolution, op: int, part: int) -> int:
    duty = problem.further.duties[unsigned(3 * timed.option[unsigned(op)] + part)]
    return post_in(duty, timed.nodes[unsigned(op)].choice.workers, part)


@inline
def free_for(timed: TimedSolution, seat: int, units: int) -> int:
    """When so many units of a seat's resource are free for it."""
    own = timed.seats[unsigned(seat)]
    return timed.members[unsigned(timed.seats[own.prev].row + units - 1)] if own.crew >= 0 else 0


@inner
def tools_free(timed: TimedSolution, activity: int) -> int:
    """When a setup or run can have all its tools. Stuck if one is yet to be given back."""
    free, extra = 0, timed.further.first_extra
    for seat in range(extra[activity], extra[activity + 1]):
        free = max(free, free_for(timed, seat, int64(1)))
    timed.state[0].is_stuck |= free == TAKEN
    return free * (free != TAKEN)


@inline
def use(timed: TimedSolution, seat: int, units: int, start: int, end: int) -> None:
    """Note what to `book`. Several uses count as one, from the first start to the last end."""
    own = timed.seats[unsigned(seat)]
    if own.crew >= 0 and start != end:
        own.since, own.until, own.units = own.since if own.units else start, end, units


@inline
def use_tools(timed: TimedSolution, activity: int, start: int, end: int) -> None:
    for seat in range(timed.further.first_extra[activity], timed.further.first_extra[activity + 1]):
        use(timed, seat, int64(1), start, end)


@inline
def seat_with(timed: TimedSolution, activity: int, resource: int) -> int:
    """The seat that an activity has with a resource, or else its first."""
    for seat in range(timed.further.first_extra[activity], timed.further.first_extra[activity + 1]):
        if timed.seats[seat].crew == resource:
            return seat
    return activity


@inner
def book(problem: Problem, timed: TimedSolution, activity: int) -> None:
    """Fill in the rows of an activity's seats. Each takes the units that have become free last."""
    members, log, state = timed.members, timed.old_members, timed.state[0]
    first, end = timed.further.first_extra[activity], timed.further.first_extra[activity + 1]
    for number in range(first - 1, end):
        seat = timed.seats[unsigned(number if number >= first else activity)]
        if seat.crew < 0:
            continue
        size, source, kept = (
            problem.crews[seat.crew].people,
            timed.seats[seat.prev].row,
            state.recrewed,
        )
        units, seat.units, past = seat.units, 0, seat.units
        while past < size and members[unsigned(source + past)] <= seat.since:
            past += 1
        read, left, differs = 0, units, 0
        for member in range(size):
            read += units * (read == past - units)
            free = members[unsigned(source + read)] if read < size else TAKEN
            if left and seat.until <= free:
                free, left = seat.until, left - 1
            else:
                read += 1
            log[unsigned(kept + member)] = was = members[unsigned(seat.row + member)]
            members[unsigned(seat.row + member)], differs = free, differs | (free ^ was)
        log[unsigned(kept + size)], log[unsigned(kept + size + 1)] = seat.row, size
        state.recrewed = kept + size + 2
        mark(timed, int64(timed.seats[seat.next].activity), differs != 0)


@inner
def seat_before(problem: Problem, timed: TimedSolution, resource: int, slot: int) -> int:
    """A resource's last seat before a slot, or else the head of its ring."""
    seats, slots = timed.seats, timed.slots
    head = len(seats) - len(problem.crews) + resource
    hint = unsigned(resource * STRETCHES + slot * STRETCHES // (len(timed.at) + 1))
    seat = int64(timed.further.near[hint])
    seat = seat if seats[seat].crew == resource else int64(seats[head].prev)
    while seat != head and slots[seats[unsigned(seat)].activity] >= slot:
        seat = int64(seats[unsigned(seat)].prev)
    following = int64(seats[unsigned(seat)].next)
    while following != head and slots[seats[unsigned(following)].activity] < slot:
        seat, following = following, int64(seats[unsigned(following)].next)
    timed.further.near[hint] = seat
    return seat


@inner
def take_seats(problem: Problem, timed: TimedSolution, activity: int) -> None:
    """Give an activity that has no seats those that its option and workers call for."""
    further, op, part = problem.further, activity >> 2, activity & 3
    first, end = timed.further.first_extra[activity], timed.further.first_extra[activity + 1]
    node, slot = timed.nodes[op], int64(timed.slots[activity])
    station = further.stations[node.machine]
    for seat in range(first - 1, end):
        resource = int64(NO_CREW)
        if seat < first:
            resource = int64(further.posts[post_of(problem, timed, op, part)].resource)
        elif part != SERVICE:
            resource = further.tools[further.terms[op].first_tool + seat - first]
        elif station.first_inspection + seat - first < station.end_inspection:
            duty = further.inspections[station.first_inspection + seat - first].duty
            wanted = further.posts[post_in(duty, node.choice.workers, int64(INSPECTING))].resource
            if timed.seats[seat_with(timed, activity, int64(wanted))].crew != wanted:
                resource = int64(wanted)
        own = seat if seat >= first else activity
        after = seat_before(problem, timed, resource, slot) if resource >= 0 else 0
        _link(timed, own, resource, after)
        if resource >= 0:
            mark(timed, int64(timed.seats[timed.seats[own].next].activity), boolean(True))


@inner
def reseat(problem: Problem, timed: TimedSolution) -> None:
    """Move the seats that the changes have touched. All leave first, so rings stay in order."""
    seats, state, extra = timed.seats, timed.state[0], timed.further.first_extra
    for is_leaving in (True, False):
        for change in timed.changes[: state.changed]:
            changed = int64(change.activity)
            is_whole = changed & 3 == RUN and timed.nodes[changed >> 2].split
            for activity in range(changed, changed + 1 + SERVICE * is_whole):
                if not is_leaving:
                    if seats[activity].crew == _UNSEATED:
                        take_seats(problem, timed, activity)
                elif seats[activity].crew != _UNSEATED:
                    for seat in range(extra[activity] - 1, extra[activity + 1]):
                        _unseat(timed, seat if seat >= extra[activity] else activity)


@inner
def restore_seats(timed: TimedSolution) -> None:
    log = timed.further.log[: timed.state[0].reseated]
    for entry in log:
        _unlink(timed, entry.seat)
    for entry in log[::-1]:
        _link(timed, entry.seat, entry.crew, entry.prev)


@inline
def _unseat(timed: TimedSolution, seat: int) -> None:
    own, entry = timed.seats[seat], timed.further.log[timed.state[0].reseated]
    entry.seat, entry.crew, entry.prev = seat, own.crew, own.prev
    timed.state[0].reseated += 1
    if own.crew >= 0:
        mark(timed, int64(timed.seats[own.next].activity), boolean(True))
    _unlink(timed, seat)


@inline
def _unlink(timed: TimedSolution, seat: int) -> None:
    own = timed.seats[unsigned(seat)]
    if own.crew >= 0:
        timed.seats[own.prev].next, timed.seats[own.next].prev = own.next, own.prev
    own.crew = _UNSEATED


@inline
def _link(timed: TimedSolution, seat: int, resource: int, after: int) -> None:
    own, before = timed.seats[unsigned(seat)], timed.seats[unsigned(after)]
    own.crew = resource
    if resource >= 0:
        own.prev, own.next = after, before.next
        timed.seats[own.next].prev, before.next = seat, seat
