"""Lower bounds that hold under every setup mode and rule, in near-linear time."""

import heapq
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from jsppm.solving.arrays import AT_START, NEVER, Integers, Problem, Record, Score, arcs, least


@dataclass(frozen=True)
class _Relaxation:
    """What is known of each operation whatever the plan."""

    arrival: Integers  # the earliest that its job can be there
    tail: Integers  # the least time from its end to its job's end
    job_end: Integers
    bound_to: list[Integers]  # by machine, the operations that have no other


def lower_bound(problem: Problem) -> Score:
    """No plan of the problem is below this in any part."""
    relaxed = _relax(problem)
    makespan = max(int(relaxed.job_end.max()), _shared_load(problem, relaxed))
    for machine, ops in zip(problem.machines, relaxed.bound_to, strict=True):
        if len(ops):
            load = _machine_load(problem, relaxed, machine, ops)
            makespan = max(makespan, load, _preemptive(problem, relaxed, ops, relaxed.tail[ops]))
    services = int(fewest_services(problem).sum()) if problem.fewest_services else 0
    return Score(services, 0, _tardiness(problem, relaxed) if problem.tardiness else 0, makespan)


def fewest_services(problem: Problem) -> Integers:
    """By machine, a number of services that it cannot do without."""
    return np.array(
        [
            _services(machine.interval, np.append(_wear(problem, ops), machine.age))
            * (len(ops) > 0)
            for machine, ops in zip(problem.machines, _bound_to(problem), strict=True)
        ]
    )


def _relax(problem: Problem) -> _Relaxation:
    steps, options = problem.steps, problem.options
    lengths = options.processing + options.setup * problem.attached
    shortest, waits = least(problem, lengths).tolist(), steps.wait.tolist()
    arrival, tail, job = steps.release.tolist(), [0] * problem.none, steps.job.tolist()
    links = list(zip(*(side.tolist() for side in arcs(problem)), strict=True))
    for before, after in links:
        arrival[after] = max(arrival[after], arrival[before] + shortest[before] + waits[before])
    for before, after in reversed(links):
        if job[before] == job[after]:
            tail[before] = max(tail[before], waits[before] + shortest[after] + tail[after])
    job_end = np.maximum.reduceat(np.add(arrival, shortest), problem.jobs.first.astype(np.intp))
    return _Relaxation(np.array(arrival), np.array(tail), job_end, _bound_to(problem))


def _bound_to(problem: Problem) -> list[Integers]:
    steps = problem.steps
    ops = np.flatnonzero(steps.end_option - steps.first_option == 1)
    machines = problem.options.machine[steps.first_option[ops]]
    counts = np.bincount(machines, minlength=len(problem.machines))
    return np.split(ops[np.argsort(machines, kind="stable")], np.cumsum(counts)[:-1])


def _blocks(problem: Problem, relaxed: _Relaxation, ops: Integers) -> tuple[Integers, Integers]:
    """The earliest start and the length of setup plus processing, for operations of one option."""
    options = problem.options[problem.steps.first_option[ops]]
    ahead = 0 if problem.attached else options.setup
    return np.maximum(0, relaxed.arrival[ops] - ahead), options.setup + options.processing


def _wear(problem: Problem, ops: Integers) -> Integers:
    options = problem.options[problem.steps.first_option[ops]]
    return np.asarray(options.wear)


def _services(interval: int, wear: Integers) -> int:
    """One less than a bound on the bins of size `interval` that hold the wear."""
    if interval == NEVER:
        return 0
    size = max(1, int(interval))
    items = np.minimum(wear, size)
    return max(1, -(-int(items.sum()) // size), int((2 * items > size).sum())) - 1


def _machine_load(problem: Problem, relaxed: _Relaxation, machine: Record, ops: Integers) -> int:
    """One machine's work with its unavoidable services, changeovers and downtime."""
    starts, lengths = _blocks(problem, relaxed, ops)
    wear, entries = _wear(problem, ops), _family_entries(problem, machine, ops)
    work = int(lengths.sum()) + sum(entries)
    levels = problem.levels.duration[machine.first_level : machine.end_level]
    service = levels.min(initial=machine.service)
    # A first service and a first changeover can be made before any job is there.
    from_zero = work + _services(machine.interval, np.append(wear, machine.age)) * service
    from_first = work + _services(machine.interval, wear) * service - max(entries)
    stops = problem.windows[machine.first_stop : machine.end_stop].tolist()
    end = max(_work_off(stops, 0, from_zero), _work_off(stops, int(starts.min()), from_first))
    return int(end + relaxed.tail[ops].min())


def _family_entries(problem: Problem, machine: Record, ops: Integers) -> list[int]:
    """For each family that the machine must make, the cheapest changeover into it."""
    side = int(machine.families)
    if side == 0:
        return [0]
    matrix = problem.changeovers[machine.matrix : machine.matrix + side * side].reshape(side, side)
    own = problem.options[problem.steps.first_option[ops]]
    possible = problem.options.family[problem.options.machine == own.machine[0]]
    sources = np.union1d(possible, [AT_START])
    return [
        int(matrix[sources[sources != family], family].min()) for family in np.unique(own.family)
    ]


def _work_off(stops: list[tuple[int, int]], time: int, work: int) -> int:
    """When work that may pause for the stops is done."""
    for start, end in stops:
        if end > time and start < time + work:
            work, time = work - max(0, start - time), end
    return time + work


def _preemptive(problem: Problem, relaxed: _Relaxation, ops: Integers, tails: Integers) -> int:
    """Jackson's preemptive schedule: always run the waiting operation with the longest tail."""
    starts, lengths = _blocks(problem, relaxed, ops)
    arrivals = sorted(zip(starts.tolist(), (-tails).tolist(), lengths.tolist(), strict=True))
    waiting: list[tuple[int, int]] = []
    time, bound = 0, -NEVER
    for start, minus_tail, length in [*arrivals, (2 * NEVER, 0, 0)]:
        while waiting and time < start:
            urgency, left = heapq.heappop(waiting)
            if time + left > start:
                heapq.heappush(waiting, (urgency, time + left - start))
            else:
                bound = max(bound, time + left - urgency)
            time += left
        time = start
        heapq.heappush(waiting, (minus_tail, length))
    return bound


def _shared_load(problem: Problem, relaxed: _Relaxation) -> int:
    """Work that alternative machines share at best evenly: each set's own, and all the shop's."""
    steps, options = problem.steps, problem.options
    lengths = np.minimum.reduceat(
        options.processing + options.setup, steps.first_option.astype(np.intp)
    )
    machines = options.machine.tolist()
    firsts, ends = steps.first_option.tolist(), steps.end_option.tolist()
    shared: defaultdict[frozenset[int], int] = defaultdict(int)
    for op in np.flatnonzero(steps.end_option - steps.first_option > 1).tolist():
        shared[frozenset(machines[firsts[op] : ends[op]])] += int(lengths[op])
    own = [int(lengths[ops].sum()) for ops in relaxed.bound_to]
    loads = [(work + sum(own[m] for m in group), len(group)) for group, work in shared.items()]
    loads.append((int(lengths.sum()), len(set(machines))))
    return max(-(-work // count) for work, count in loads)


def _tardiness(problem: Problem, relaxed: _Relaxation) -> int:
    """Each job's lateness on its own, or the lateness that one machine must cause some job."""
    jobs = problem.jobs
    bound = int((jobs.weight * np.maximum(0, relaxed.job_end - jobs.due)).sum())
    for ops in relaxed.bound_to:
        due, weight = jobs.due[problem.steps.job[ops]], jobs.weight[problem.steps.job[ops]]
        counted = (due < NEVER) & (weight > 0)
        if counted.any():
            late = _preemptive(problem, relaxed, ops[counted], (relaxed.tail[ops] - due)[counted])
            bound = max(bound, late * int(weight[counted].min()))
    return bound
