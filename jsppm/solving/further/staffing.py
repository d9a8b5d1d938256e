"""Choosing who does a piece of work."""

from jsppm.solving.arrays import NEVER, Problem, Record
from jsppm.solving.further.demands import seat_before
from jsppm.solving.kernels import inner, int64, unsigned
from jsppm.solving.schedule.timed_solution import RUN, SETUP, TimedSolution
from jsppm.solving.timing import work_off


@inner
def choose_worker(
    problem: Problem,
    timed: TimedSolution,
    op: int,
    duty: Record,
    own: int,
    slot: int,
    time: int,
    length: int,
) -> tuple[int, int, int]:
    """The worker of a duty who, at this slot, is done soonest and holds up least; and when.

    In a tie it is the operation's `own`. Its present seats are passed over.
    """
    seats, chosen, lowest = timed.seats, (own, time, time + length), 2 * NEVER
    for turn in range(duty.count):
        worker = (own + turn) % duty.count
        post, free, needed_at = problem.further.posts[unsigned(duty.first + worker)], time, NEVER
        if post.resource >= 0 and length:
            before = seat_before(problem, timed, int64(post.resource), slot)
            after = int64(seats[before].next)
            while seats[before].activity >> 2 == op:
                before = int64(seats[before].prev)
            while seats[after].activity >> 2 == op:
                after = int64(seats[after].next)
            free = max(time, timed.members[seats[before].row + post.units - 1])
            times, part = timed.times[seats[after].activity >> 2], seats[after].activity & 3
            if times.op < problem.none and part <= SETUP:
                needed_at = times.start if part == RUN else times.setup_start
        if free + length >= lowest:
            continue
        start, end = work_off(problem.windows, post.hours, free, length)
        cost = end + max(0, end - needed_at) // 2
        if cost < lowest:
            chosen, lowest = (worker, start, end), cost
    return chosen
