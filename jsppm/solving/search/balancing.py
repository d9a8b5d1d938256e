"""Starts for a shop in which neither machines nor jobs have time to spare.

There a dispatch rule soon leaves a machine idle, and no local move wins that time back. Here
machines and jobs each fit the same operations into the lower bound, on their own, and are drawn
towards each other's times by the alternating direction method of multipliers.
"""

from collections.abc import Iterator

import numpy as np

from jsppm.solving.arrays import Integers, Problem, Solution, least
from jsppm.solving.ordering import Floats, by_time

_BUSY = 0.85  # of the bound, on average
_STARTS, _ROUNDS = 20, 10  # of the method between two starts


def is_tight(problem: Problem, bound: int) -> bool:
    options = problem.options
    work = least(problem, options.processing + options.setup).sum(dtype=float)
    return work > _BUSY * bound * max(len(problem.jobs), len(np.unique(options.machine)))


def balanced_starts(problem: Problem, option: Integers, bound: int) -> Iterator[Solution]:
    """They tend to get better, but not one by one. A job's steps count as a chain."""
    chosen, jobs = problem.options[option], problem.steps.job.astype(np.intp)
    machines, lengths = chosen.machine.astype(np.intp), chosen.processing + chosen.setup + 1e-3
    work = np.bincount(jobs, lengths)[jobs]
    in_jobs, gap = _packed(lengths, jobs) / work * bound, np.zeros(problem.none)
    for _ in range(_STARTS):
        for _ in range(_ROUNDS):
            wanted, on_machines = in_jobs - gap, np.empty(problem.none)
            order = np.lexsort((wanted, machines))
            on_machines[order] = _nearest(wanted[order], lengths[order], machines[order], bound)
            in_jobs = _nearest(on_machines + gap, lengths, jobs, bound)
            gap += on_machines - in_jobs
        yield by_time(problem, in_jobs, option, np.zeros(problem.none, bool))


def _packed(lengths: Floats, chains: Integers) -> Floats:
    """The middle of each operation, if its chain runs from 0 without a gap. Chains ascend."""
    starts = np.cumsum(lengths) - lengths
    return np.asarray(starts - starts[np.searchsorted(chains, chains)] + lengths / 2)


def _nearest(wanted: Floats, lengths: Floats, chains: Integers, bound: int) -> Floats:
    """The middles nearest to those wanted, with which each chain keeps its order and the bound."""
    from scipy.optimize import isotonic_regression

    packed = _packed(lengths, chains)
    apart = chains * (np.ptp(wanted - packed) + 1)  # so that one regression does for all chains
    idle = isotonic_regression(wanted - packed + apart, weights=lengths).x - apart
    spare = np.maximum(0, bound - np.bincount(chains, lengths))
    return np.asarray(packed + np.clip(idle, 0, spare[chains]))
