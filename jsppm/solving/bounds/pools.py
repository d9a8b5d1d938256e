"""What alternative machines, or the members of a crew, can at best share evenly."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from jsppm.solving.arrays import NO_CREW, TIME, Integers, least
from jsppm.solving.bounds.clocks import ALWAYS
from jsppm.solving.bounds.machines import fewest_services, service_time
from jsppm.solving.bounds.relaxation import Relaxation, highest

_CLOSELY = 16  # sets of machines are looked at, and as many crews: the busiest


class _Pool(NamedTuple):
    """Pieces of work for `size` that are alike. Heads and lengths are in the clock's open time."""

    size: int
    clock: int
    heads: Integers
    lengths: Integers
    tails: Integers


def makespan(relaxed: Relaxation) -> int:
    pools = (*_machine_sets(relaxed), *_crews(relaxed))
    return max((_shared_evenly(relaxed, pool) for pool in pools), default=0)


def _shared_evenly(relaxed: Relaxation, pool: _Pool) -> int:
    """Each of the pool waits for some head, works, and leaves some tail (Carlier, 1987)."""
    if not (counted := pool.lengths > 0).any():
        return 0
    size = min(pool.size, int(counted.sum()))
    heads, tails = (np.sort(times[counted])[:size].tolist() for times in (pool.heads, pool.tails))
    worked = sum(heads) + int(pool.lengths.sum())
    if pool.clock == ALWAYS:
        return int(-(-(worked + sum(tails)) // size))
    return int(relaxed.clocks.done_at(pool.clock, np.array(-(-worked // size))) + tails[0])


def _machine_sets(relaxed: Relaxation) -> Iterator[_Pool]:
    """The busiest sets of alternatives, and the whole shop, each with all that is bound to it."""
    problem, clocks, machine = relaxed.problem, relaxed.clocks, relaxed.machine
    steps, options = problem.steps, problem.options
    if len(options) == len(steps):
        return
    firsts, sizes = steps.first_option.astype(np.intp), steps.end_option - steps.first_option
    lengths = least(problem, options.setup + options.processing)
    own = relaxed.by_machine(np.add, lengths[relaxed.op[relaxed.sole]])
    # Sets are told apart by a sum of random numbers. A clash would only misjudge their rank.
    marks = np.random.default_rng(0).integers(2**40, size=len(problem.machines))
    _, examples, kinds = np.unique(np.add.reduceat(marks[machine], firsts), True, True)
    loads = np.bincount(kinds, lengths) + np.add.reduceat(own[machine], firsts)[examples]
    ranked = examples[highest(loads / sizes[examples] * (sizes[examples] > 1), _CLOSELY)]
    for members in np.unique(machine), *(machine[relaxed.op == op] for op in ranked):
        ops = np.logical_and.reduceat(np.isin(machine, members), firsts)
        clock = clocks.of_any(clocks.working[members])
        heads = least(problem, clocks.worked_by(clock, relaxed.start) - options.setup)
        yield _Pool(len(members), clock, heads[ops].clip(0), lengths[ops], relaxed.tail[ops])


def _crews(relaxed: Relaxation) -> Iterator[_Pool]:
    """Each with the services, setups and processing that no choice of machine spares it."""
    problem, clocks = relaxed.problem, relaxed.clocks
    if not len(problem.crews):
        return
    options, machines, zeros = problem.options, problem.machines, np.zeros(problem.none, TIME)
    run, services = least(problem, options.processing), fewest_services(relaxed)
    served = np.flatnonzero((machines.service_crew != NO_CREW) & (services > 0))
    serving = [service_time(problem, machines[number], services[number]) for number in served]
    # A machine's services count as one piece: they cannot be shared out at the same time.
    crew, heads, lengths, tails = np.concatenate(
        [
            [_only(relaxed, machines.run_crew), least(problem, relaxed.start), run, relaxed.tail],
            [
                _only(relaxed, machines.setup_crew),
                relaxed.arrival if problem.attached else zeros,
                least(problem, options.setup),
                run + relaxed.tail,
            ],
            np.array([machines.service_crew[served], 0 * served, serving, 0 * served], TIME),
        ],
        axis=1,
    )
    sizes = problem.crews.people
    loads = np.bincount(crew - NO_CREW, lengths, len(sizes) + 1)[1:].astype(TIME) // sizes
    for number in highest(clocks.done_at(clocks.crews, loads + 1), _CLOSELY):
        own, clock = crew == number, clocks.crews[number]
        worked = clocks.worked_by(clock, heads[own])
        yield _Pool(int(sizes[number]), clock, worked, lengths[own], tails[own])


def _only(relaxed: Relaxation, crews: Integers) -> Integers:
    """By operation, the crew that all of its machines name, if there is one."""
    named = crews[relaxed.machine]
    lowest, top = least(relaxed.problem, named), -least(relaxed.problem, -named)
    return np.where(lowest == top, lowest, NO_CREW)
