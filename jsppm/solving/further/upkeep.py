"""Upkeep: the service and the inspections before an operation, due by hours or by date.

A date is passed by an operation's start, which is timed later than its upkeep. So the start sends
the timing back, with the date that the upkeep must cover.
"""

from jsppm.solving.arrays import NEVER, Problem, Record, Records
from jsppm.solving.further.arrays import INSPECTING
from jsppm.solving.further.demands import free_for, post_in, post_of, seat_with, use
from jsppm.solving.kernels import inline, inner, int64, kernel
from jsppm.solving.schedule.timed_solution import SERVICE, TimedSolution
from jsppm.solving.timing import (
    NO_STOP,
    needs_service,
    service_length,
    stop_between,
    work_back,
    work_off,
)

SERVICING = -1  # in place of an inspection
_MOST_BEHIND = 2000  # inspections in a row that fall due while earlier ones are being done


@inner
def keep_up(problem: Problem, timed: TimedSolution, op: int, idle_until: int, log: Records) -> int:
    """Time the upkeep before an operation, whose `setup` and `wear` are known.

    A service that ends by `idle_until` costs nothing. Each visit is written to the `log` if that
    has room, and their number is returned.
    """
    node, mine = timed.nodes[op], timed.times[op]
    machine, station = problem.machines[node.machine], problem.further.stations[node.machine]
    last, choice, visits = timed.times[node.machine_prev], node.choice, int64(0)
    mine.service_start, mine.free, mine.inspected_until = NEVER, last.end, 0
    mine.serve_by, mine.inspect_by = last.serve_by, last.inspect_by
    until = max(mine.due_until, last.end + mine.setup)
    wanted = max(until, choice.inspected_until)
    inspects = last.inspect_by < wanted and not node.running
    if inspects and choice.inspects_first:
        visits = _inspect(problem, timed, op, wanted, log, visits)

    is_dated, has_levels = station.period < NEVER, machine.first_level != machine.end_level
    served = needs_service(machine, last.age, mine.wear) or until > last.serve_by
    served = (served or (node.pinned and (last.age > 0 or is_dated))) and not node.running
    may_be_free = timed.state[0].seeks_free and last.age > 0 and not (has_levels or inspects)
    if served or (may_be_free and mine.free + machine.service <= idle_until):
        post = post_of(problem, timed, op, int64(SERVICE))
        length, free = service_length(problem.levels, machine, int64(last.services)), mine.free
        # In a plan, a service of length 0 comes before an operation that shares its instant.
        if is_dated and length == 0 and last.taken_at == free and last.op < problem.none:
            free += problem.further.finest
        start, end = _fit(problem, timed, op, post, max(free, choice.service_hold), length)
        if is_dated and end < idle_until and not inspects:  # so that the next is due later
            free = work_back(problem.windows, problem.further.posts[post].hours, idle_until, length)
            late_start, late_end = _fit(problem, timed, op, post, free, length)
            start, end = (late_start, late_end) if late_end <= idle_until else (start, end)
        served |= end <= idle_until
        if served:
            visits = _visit(problem, timed, op, int64(SERVICING), post, start, end, log, visits)
            mine.serve_by = end + station.period if is_dated else NEVER
    mine.age = (mine.wear + (0 if served else last.age)) * (machine.interval < NEVER)
    mine.unused = served * (1 + max(0, machine.interval - last.age))
    mine.services = (last.services + served) * has_levels

    if mine.inspect_by < max(wanted, mine.free + mine.setup) and not node.running:
        visits = _inspect(problem, timed, op, wanted, log, visits)
    mine.service_start = min(mine.service_start, mine.free)
    return visits


@inner
def _inspect(
    problem: Problem, timed: TimedSolution, op: int, until: int, log: Records, visits: int
) -> int:
    """Do the inspections that are due before a time, or before the setup can end, date by date."""
    node, mine, behind = timed.nodes[op], timed.times[op], 0
    station = problem.further.stations[node.machine]
    while mine.inspect_by < max(until, mine.free + mine.setup):
        date = mine.inspect_by
        behind += date >= until
        if behind > _MOST_BEHIND:
            timed.state[0].is_stuck = True
            break
        mine.inspect_by, mine.inspected_until = NEVER, max(0, date + 1)
        for number in range(int64(station.first_inspection), int64(station.end_inspection)):
            inspection = problem.further.inspections[number]
            if _first_date(inspection, date) == date:
                post = post_in(inspection.duty, node.choice.workers, int64(INSPECTING))
                free = max(mine.free, date - inspection.early)
                start, end = _fit(problem, timed, op, post, free, inspection.duration)
                if visits < len(log):
                    log[visits].date = date
                visits = _visit(problem, timed, op, number, post, start, end, log, visits)
            mine.inspect_by = min(mine.inspect_by, _first_date(inspection, date + 1))
    return visits


@inline
def _first_date(inspection: Record, since: int) -> int:
    if inspection.due >= since:
        return inspection.due
    return since + (inspection.due - since) % inspection.every if inspection.every else NEVER


@inner
def _fit(
    problem: Problem, timed: TimedSolution, op: int, post: int, free: int, length: int
) -> tuple[int, int]:
    """The start and end of a visit from `free` on, once its fitter is free too."""
    manned, machine = problem.further.posts[post], problem.machines[timed.nodes[op].machine]
    if length and manned.resource >= 0:
        seat = seat_with(timed, 4 * op + SERVICE, int64(manned.resource))
        free = max(free, free_for(timed, seat, int64(manned.units)))
    while True:
        start, end = work_off(problem.windows, manned.hours, free, length)
        free = stop_between(problem.windows, machine, start, end)
        if free == NO_STOP:
            return start, end


@inner
def _visit(
    problem: Problem,
    timed: TimedSolution,
    op: int,
    inspection: int,
    post: int,
    start: int,
    end: int,
    log: Records,
    visits: int,
) -> int:
    manned, mine = problem.further.posts[post], timed.times[op]
    if manned.resource >= 0:
        use(
            timed,
            seat_with(timed, 4 * op + SERVICE, int64(manned.resource)),
            int64(manned.units),
            start,
            end,
        )
    mine.service_start, mine.free = min(mine.service_start, start), end
    if visits < len(log):
        row = log[visits]
        row.op, row.inspection, row.start, row.end = op, inspection, start, end
        row.person = manned.person if start < end else -1
    return visits + 1


@inner
def find_needed_services(problem: Problem, timed: TimedSolution) -> bool:
    """Fill in `is_needed`: the fewest of the services that will do, each as late as can be.

    Returns whether all are needed on the machines whose levels depend on their number.
    """
    is_needed, spare = timed.further.is_needed, 0
    for number, machine in enumerate(problem.machines):
        op, age = int64(timed.nodes[problem.none + 1 + number].machine_next), machine.age
        serve_by, has_levels = (
            problem.further.stations[number].serve_by,
            machine.first_level != machine.end_level,
        )
        offer, since_offer = op, 0  # the last service that is not yet known to be needed
        while op < problem.none:
            node, times, is_needed[op] = timed.nodes[op], timed.times[op], False
            if times.unused:
                offer, since_offer, spare = op, 0, spare + has_levels
            is_due = needs_service(machine, age, times.wear) or times.start > serve_by
            if is_due and not (node.running or node.choice.in_load):
                is_needed[offer], age, serve_by, spare = (
                    True,
                    since_offer,
                    times.serve_by,
                    spare - has_levels,
                )
            age, since_offer, op = (
                age + times.wear,
                since_offer + times.wear,
                int64(node.machine_next),
            )
    return spare == 0


@kernel
def unpin_needless_services(problem: Problem, timed: TimedSolution) -> bool:
    """Returns whether the times are still good without those services."""
    are_good = find_needed_services(problem, timed)
    for op in range(problem.none):
        timed.nodes[op].pinned &= timed.further.is_needed[op]
    return are_good
