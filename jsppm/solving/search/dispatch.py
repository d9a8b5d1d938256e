"""A first plan by simulation: whenever a machine is free, it takes an operation from its queue."""

from typing import NamedTuple

import numpy as np

from jsppm.solving.arrays import (
    INDEX,
    NEVER,
    TIME,
    Integers,
    Problem,
    Record,
    Records,
    Solution,
    records,
)
from jsppm.solving.bundles import bundle
from jsppm.solving.kernels import inline, inner, int64, kernel
from jsppm.solving.search.appending import Appender, firm_jobs_first
from jsppm.solving.search.heap import ENTRY, push, remove
from jsppm.solving.timing import (
    changeover,
    first_free,
    fit_operation,
    fit_service,
    needs_service,
    service_length,
    take_member,
)

_MOST_WAITS = 32  # of a machine for a crew that others take, so that large shops stay near linear
_ITEM = 2**32 - 1  # the part of an event's value that is its operation, or `none` plus its machine

_FIELDS = "free age family services backlog offset queued called waits is_served"
_STATION = np.dtype([(name, TIME) for name in _FIELDS.split()])


@bundle
class _Floor(NamedTuple):
    stations: Records  # by machine
    queues: Records  # a heap per machine, by priority
    events: Records  # a heap by time: operations that arrive, and machines that fall free
    arrival: Integers
    waiting: Integers  # by operation, for how many others
    members: Integers


def dispatch(problem: Problem, priority: Integers, lookahead: int) -> Solution:
    """Dispatch by `priority`, lowest first.

    Of the `lookahead` most urgent operations, a machine takes the one that wastes the least of
    its time on changeovers, on stops and on an interval left unused.
    """
    if problem.has_further:
        return Appender(problem).solution(firm_jobs_first(problem, priority))
    size, stations = problem.none, records(len(problem.machines), _STATION)
    counts = np.bincount(problem.options.machine, minlength=len(stations))
    stations.offset, stations.age = np.cumsum(counts) - counts, problem.machines.age
    queues = records(len(problem.options), ENTRY)
    waiting = (problem.steps.end_before - problem.steps.first_before).astype(TIME)
    waiting[problem.options.op[problem.prefix]] += 1  # these are not dispatched
    events, members = (
        records(size + len(stations), ENTRY),
        np.zeros(problem.crews.people.sum(), TIME),
    )
    floor = _Floor(stations, queues, events, problem.steps.release.copy(), waiting, members)
    solution = Solution(np.zeros(size, INDEX), np.zeros(size, INDEX), np.zeros(size, bool))
    simulate_floor(problem, floor, priority.astype(TIME), lookahead, solution)
    return solution


@kernel
def simulate_floor(
    problem: Problem, floor: _Floor, priority: Integers, lookahead: int, solution: Solution
) -> None:
    """Event keys are twice the time, plus 1 for machines so that they see all arrivals first."""
    events, none = floor.events, problem.none
    pending = int64(0)
    for op in range(none):
        pending = _announce(problem, floor, pending, op)
    for done in range(none):
        op = none
        if done < len(problem.prefix):
            op = int64(problem.options[problem.prefix[done]].op)
            solution.option[op] = problem.prefix[done]
            _start(problem, floor, solution, op, int64(NEVER))
        while op == none:
            now, item = events[0].key >> 1, events[0].value & _ITEM
            remove(events, pending, int64(0))
            if item < none:
                number = _enqueue(problem, floor, solution, item, now, priority[item])
            else:
                number = item - none
                op, now = _take_next(problem, floor, solution, number, lookahead, now)
            pending = _call(floor, pending - 1, none, number, now)
        step, machine = problem.steps[op], problem.options[solution.option[op]].machine
        solution.order[done], end = op, floor.stations[machine].free
        for after in problem.links[step.first_after : step.end_after]:
            floor.arrival[after] = max(floor.arrival[after], end + step.wait)
            floor.waiting[after] -= 1
            pending = _announce(problem, floor, pending, int64(after))


@inner
def _announce(problem: Problem, floor: _Floor, pending: int, op: int) -> int:
    if floor.waiting[op]:
        return pending
    ahead = 0 if problem.attached else problem.options[problem.steps[op].first_option].setup
    push(floor.events, pending, 2 * max(0, floor.arrival[op] - ahead), op)
    return pending + 1


@inner
def _call(floor: _Floor, pending: int, none: int, number: int, now: int) -> int:
    station = floor.stations[number]
    if station.called or not station.queued:
        return pending
    station.called = 1
    urgency = floor.queues[station.offset].key  # decides between machines that want one crew
    push(floor.events, pending, 2 * max(now, station.free) + 1, urgency << 32 | none + number)
    return pending + 1


@inline
def _enqueue(
    problem: Problem, floor: _Floor, solution: Solution, op: int, now: int, priority: int
) -> int:
    """Queue an operation at the machine that should be done with it soonest."""
    step, soonest = problem.steps[op], 2 * NEVER
    for option in range(int64(step.first_option), int64(step.end_option)):
        choice = problem.options[option]
        station = floor.stations[choice.machine]
        # Length counts twice, since a slow machine also holds up all that comes later.
        end = max(now, station.free) + station.backlog + 2 * (choice.setup + choice.processing)
        if end < soonest:
            soonest, solution.option[op] = end, option
    choice = problem.options[solution.option[op]]
    station = floor.stations[choice.machine]
    push(floor.queues[station.offset :], station.queued, priority, op)
    station.queued += 1
    station.backlog += choice.setup + choice.processing
    return int64(choice.machine)


@inline
def _take_next(
    problem: Problem, floor: _Floor, solution: Solution, number: int, lookahead: int, now: int
) -> tuple[int, int]:
    """The operation that it starts; or `none`, and when to call the machine again."""
    station, machine = floor.stations[number], problem.machines[number]
    queue = floor.queues[station.offset :]
    seen, longest = min(station.queued, lookahead), 0
    for entry in queue[:seen]:
        longest = max(longest, problem.options[solution.option[entry.value]].processing)
    chosen, least = 0, (np.inf, NEVER)
    for index in range(seen if seen > 1 else 0):
        choice = problem.options[solution.option[queue[index].value]]
        waste, _, _, _ = _outcome(problem, floor, machine, station, choice, longest)
        if (waste, queue[index].key) < least:
            chosen, least = index, (waste, queue[index].key)
    op = queue[chosen].value
    choice = problem.options[solution.option[op]]
    station.called, station.waits = 0, station.waits + 1
    later = _start(problem, floor, solution, op, now if station.waits < _MOST_WAITS else NEVER)
    if later:
        return problem.none, later
    remove(queue, station.queued, chosen)
    station.queued, station.waits = station.queued - 1, 0
    station.backlog -= choice.setup + choice.processing
    return op, now


@inner
def _start(problem: Problem, floor: _Floor, solution: Solution, op: int, now: int) -> int:
    """Returns 0; or a later time, rather than book a crew ahead that has other work to do."""
    choice, crews = problem.options[solution.option[op]], problem.crews
    station, machine = floor.stations[choice.machine], problem.machines[choice.machine]
    _, age, service, times = _outcome(problem, floor, machine, station, choice, int64(0))
    if service[0] >= 0:
        take_member(crews, floor.members, machine.service_crew, service[0], service[1])
        station.free, station.age, station.is_served = service[1], 0, 1
        station.services += 1
    wanted = times[0] if machine.setup_crew >= 0 else times[2] * (machine.run_crew >= 0)
    if wanted > now:
        return wanted
    take_member(crews, floor.members, machine.setup_crew, times[0], times[1])
    take_member(crews, floor.members, machine.run_crew, times[2], times[3])
    solution.service[op], station.is_served = station.is_served, 0
    station.free, station.age, station.family = times[3], age, choice.family
    return int64(0)


@inner
def _outcome(
    problem: Problem, floor: _Floor, machine: Record, station: Record, choice: Record, longest: int
) -> tuple[float, int, tuple[int, int], tuple[int, int, int, int]]:
    """The time wasted, the age left, and the times of a service (or -1) and of the operation."""
    change = changeover(problem.changeovers, machine, station.family, choice.family)
    setup, wear = choice.setup + change, choice.wear + change * problem.merged
    free, age, arrival = station.free, station.age, floor.arrival[choice.op]
    ready, service, unused = arrival - (0 if problem.attached else setup), (-1, -1), 0
    if machine.interval < NEVER and age > 0:
        fitter = first_free(problem.crews, floor.members, machine.service_crew)
        length = service_length(problem.levels, machine, station.services)
        fit = fit_service(problem.windows, machine, max(free, fitter), length)
        is_plain = machine.service_crew < 0 and machine.first_level == machine.end_level
        is_free = is_plain and fit[1] <= ready and not problem.fewest_services
        served = needs_service(machine, age, wear) or is_free
        if machine.interval - age <= longest and not is_free:  # this one may close the cycle
            unused = max(0, machine.interval - age - (0 if served else wear))
        if served:
            service, free, age = fit, fit[1], 0
    free = max(free, first_free(problem.crews, floor.members, machine.setup_crew))
    runner = max(arrival, first_free(problem.crews, floor.members, machine.run_crew))
    begin = max(free, arrival * problem.attached)
    times = fit_operation(problem.windows, machine, begin, runner, setup, choice)
    waste = change + max(0, times[2] - setup - max(free, ready))
    return (
        waste + unused * (machine.service + 1.0) / (machine.interval + 1),
        age + wear,
        service,
        times,
    )
