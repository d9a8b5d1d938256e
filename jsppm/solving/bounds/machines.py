"""What one machine forces, through the operations that have no other."""

import heapq
from collections.abc import Iterator

import numpy as np

from jsppm.solving.arrays import AT_START, NEVER, Integers, Problem, Record
from jsppm.solving.bounds.relaxation import Relaxation, highest

_CLOSELY = 64  # machines are looked at, the busiest


def fewest_services(relaxed: Relaxation, *, aged: bool = True) -> Integers:
    """By machine, one less than a bound on the bins of one interval that hold its wear."""
    machines, machine = relaxed.problem.machines, relaxed.machine[relaxed.sole]
    size = np.maximum(1, machines.interval)
    items = np.minimum(relaxed.problem.options.wear[relaxed.sole], size[machine])
    age = np.minimum(machines.age, size) * aged
    total = relaxed.by_machine(np.add, items) + age
    large = relaxed.by_machine(np.add, 2 * items > size[machine]) + (2 * age > size)
    return np.asarray(np.maximum(1, np.maximum(-(-total // size), large)) - 1)


def service_time(problem: Problem, machine: Record, count: int) -> int:
    """Of a machine's next so many services."""
    numbers, lengths = machine.count + np.arange(1, count + 1), np.full(count, machine.service)
    for every, duration in problem.levels[machine.first_level : machine.end_level].tolist():
        lengths[numbers % every == 0] = duration
    return int(lengths.sum())


def makespan(relaxed: Relaxation) -> int:
    services, later = fewest_services(relaxed), fewest_services(relaxed, aged=False)
    bound = 0
    for machine, options in _busiest(relaxed, services):
        tails = relaxed.tail[relaxed.op[options]]
        done = _loaded_until(relaxed, machine, options, services[machine], later[machine])
        bound = max(bound, done + int(tails.min()), _preemptive(relaxed, machine, options, tails))
    return bound


def tardiness(relaxed: Relaxation) -> int:
    """The lateness that one machine must cause some job."""
    jobs, bound = relaxed.problem.jobs, 0
    for machine, options in _busiest(relaxed, fewest_services(relaxed)):
        job = relaxed.job[relaxed.op[options]]
        if (counted := (jobs.due[job] < NEVER) & (jobs.weight[job] > 0)).any():
            tails = relaxed.job_tail[relaxed.op[options]] - jobs.due[job]
            late = _preemptive(relaxed, machine, options[counted], tails[counted])
            bound = max(bound, late * int(jobs.weight[job[counted]].min()))
    return bound


def _busiest(relaxed: Relaxation, services: Integers) -> Iterator[tuple[int, Integers]]:
    """Machines with their sole options, ranked by a rough end of their work."""
    sole, options, clocks = relaxed.sole, relaxed.problem.options, relaxed.clocks
    work = relaxed.by_machine(np.add, options.setup[sole] + options.processing[sole])
    work += services * relaxed.problem.machines.service
    first = relaxed.by_machine(np.minimum, relaxed.start[sole], NEVER)
    last = relaxed.by_machine(np.minimum, relaxed.tail[relaxed.op[sole]], NEVER)
    is_used = first < NEVER
    ends = (clocks.finish(clocks.working, first * is_used, work) + last + 1) * is_used
    machines = relaxed.machine[sole]
    return ((machine, sole[machines == machine]) for machine in highest(ends, _CLOSELY))


def _loaded_until(
    relaxed: Relaxation, number: int, options: Integers, services: int, later_services: int
) -> int:
    """One machine's work with its unavoidable services and changeovers, in its hours."""
    problem, clocks = relaxed.problem, relaxed.clocks
    machine, rows = problem.machines[number], problem.options[options]
    entries = _family_entries(relaxed, number, rows.family)
    work = int((rows.setup + rows.processing).sum()) + sum(entries)
    serving = (
        service_time(problem, machine, services),
        later_services * relaxed.shortest_service[number],
    )
    bound = 0
    for clock, (all_services, later) in (
        (clocks.working[number], (0, 0)),
        (clocks.busy[number], serving),
    ):
        first = max(0, (clocks.worked_by(clock, relaxed.start[options]) - rows.setup).min())
        # A first service and a first changeover can be made before any job is there.
        worked = work + max(all_services, first + later - max(entries))
        bound = max(bound, int(clocks.done_at(clock, np.array(worked))))
    return bound


def _family_entries(relaxed: Relaxation, number: int, families: Integers) -> list[int]:
    """For each family that the machine must make, the cheapest changeover into it."""
    problem = relaxed.problem
    machine = problem.machines[number]
    if (side := int(machine.families)) == 0:
        return [0]
    matrix = problem.changeovers[machine.matrix : machine.matrix + side * side].reshape(side, side)
    sources = np.union1d(problem.options.family[relaxed.machine == number], [AT_START])
    return [int(matrix[sources[sources != family], family].min()) for family in np.unique(families)]


def _preemptive(relaxed: Relaxation, machine: int, options: Integers, tails: Integers) -> int:
    """Jackson's preemptive schedule: always run the waiting operation with the longest tail."""
    clocks, rows = relaxed.clocks, relaxed.problem.options[options]
    clock = clocks.working[machine]
    starts = np.maximum(0, clocks.worked_by(clock, relaxed.start[options]) - rows.setup)
    lengths = rows.setup + rows.processing
    arrivals = sorted(zip(starts.tolist(), (-tails).tolist(), lengths.tolist(), strict=True))
    waiting: list[tuple[int, int]] = []
    time, done = 0, []
    for start, minus_tail, length in [*arrivals, (2 * NEVER, 0, 0)]:
        while waiting and time < start:
            urgency, left = heapq.heappop(waiting)
            if time + left > start:
                heapq.heappush(waiting, (urgency, time + left - start))
            else:
                done.append((time + left, urgency))
            time += left
        time = start
        heapq.heappush(waiting, (minus_tail, length))
    ends, urgencies = np.array(done).T
    return int((clocks.done_at(clock, ends) - urgencies).max())
