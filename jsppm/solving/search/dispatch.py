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
from jsppm.solving.kernels import inline, inner, int64, kernel
from jsppm.solving.search.heap import ENTRY, push, remove
from jsppm.solving.timing import changeover, earliest_fit, needs_service

_STATION = np.dtype(
    [(name, TIME) for name in ("free", "age", "family", "backlog", "offset", "queued", "called")]
)


class _Floor(NamedTuple):
    stations: Records  # by machine
    queues: Records  # a heap per machine, by priority
    events: Records  # a heap by time: operations that arrive, and machines that fall free
    arrival: Integers


def dispatch(problem: Problem, priority: Integers, lookahead: int) -> Solution:
    """Dispatch by `priority`, lowest first.

    Of the `lookahead` most urgent operations, a machine takes the one that wastes the least of
    its time on changeovers, on stops and on an interval left unused.
    """
    size, stations = problem.none, records(len(problem.machines), _STATION)
    counts = np.bincount(problem.options.machine, minlength=len(stations))
    stations.offset, stations.age = np.cumsum(counts) - counts, problem.machines.age
    queues = records(len(problem.options), ENTRY)
    floor = _Floor(stations, queues, records(size + len(stations), ENTRY), np.zeros(size, TIME))
    solution = Solution(np.zeros(size, INDEX), np.zeros(size, INDEX), np.zeros(size, bool))
    simulate_floor(problem, floor, priority.astype(TIME), lookahead, solution)
    return solution


@kernel
def simulate_floor(
    problem: Problem, floor: _Floor, priority: Integers, lookahead: int, solution: Solution
) -> None:
    """Event keys are twice the time, plus 1 for machines so that they see all arrivals first."""
    events, none = floor.events, problem.none
    pending = done = int64(0)
    for job in problem.jobs:
        pending = _announce(problem, floor, pending, int64(job.first), int64(0))
    while pending > 0:
        now, item = events[0].key >> 1, events[0].value
        remove(events, pending, int64(0))
        pending -= 1
        if item < none:
            number = _enqueue(problem, floor, solution, item, now, priority[item])
        else:
            number = item - none
            op = _start_next(problem, floor, solution, number, lookahead)
            solution.order[done] = op
            done += 1
            if problem.steps[op].job_next != none:
                pending = _announce(problem, floor, pending, op + 1, floor.stations[number].free)
        station = floor.stations[number]
        if station.queued and not station.called:
            station.called = 1
            push(events, pending, 2 * max(now, station.free) + 1, none + number)
            pending += 1


@inline
def _announce(problem: Problem, floor: _Floor, pending: int, op: int, job_free: int) -> int:
    step = problem.steps[op]
    floor.arrival[op] = job_free + step.lag
    ahead = 0 if problem.attached else problem.options[step.first_option].setup
    push(floor.events, pending, 2 * max(0, floor.arrival[op] - ahead), op)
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


@inner
def _start_next(
    problem: Problem, floor: _Floor, solution: Solution, number: int, lookahead: int
) -> int:
    station, machine = floor.stations[number], problem.machines[number]
    queue = floor.queues[station.offset :]
    seen, longest = min(station.queued, lookahead), 0
    for entry in queue[:seen]:
        longest = max(longest, problem.options[solution.option[entry.value]].processing)
    chosen, least = 0, (np.inf, NEVER)
    for index in range(seen):
        op = queue[index].value
        choice = problem.options[solution.option[op]]
        _, _, _, waste = _outcome(problem, machine, station, choice, floor.arrival[op], longest)
        if (waste, queue[index].key) < least:
            chosen, least = index, (waste, queue[index].key)
    op = queue[chosen].value
    choice = problem.options[solution.option[op]]
    outcome = _outcome(problem, machine, station, choice, floor.arrival[op], longest)
    station.free, station.age, solution.service[op], _ = outcome
    remove(queue, station.queued, chosen)
    station.queued, station.called, station.family = station.queued - 1, 0, choice.family
    station.backlog -= choice.setup + choice.processing
    return op


@inner
def _outcome(
    problem: Problem, machine: Record, station: Record, choice: Record, arrival: int, longest: int
) -> tuple[int, int, bool, float]:
    """An operation's end, the age it leaves, whether a service comes first, and the time wasted."""
    change = changeover(problem.changeovers, machine, station.family, choice.family)
    setup, free, age = choice.setup + change, station.free, station.age
    length, wear = setup + choice.processing, choice.processing + setup * problem.merged
    ready = arrival - (0 if problem.attached else setup)
    serviced = earliest_fit(problem.stops, machine, free, machine.service) + machine.service
    is_free = machine.interval < NEVER and serviced <= ready and not problem.fewest_services
    served = needs_service(machine, age, wear) or is_free
    unused = 0
    if machine.interval - age <= longest and not is_free:  # this one may close the cycle
        unused = max(0, machine.interval - age - (0 if served else wear))
    if served:
        free, age = serviced, 0
    start = earliest_fit(problem.stops, machine, max(free, ready), length)
    waste = (
        change
        + start
        - max(free, ready)
        + unused * (machine.service + 1.0) / (machine.interval + 1)
    )
    return start + length, age + wear, served, waste
