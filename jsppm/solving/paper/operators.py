"""The genetic operators, under the paper's names for them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsppm.solving.arrays import Integers, Problem, Record, Records
from jsppm.solving.kernels import inner, int64, kernel
from jsppm.solving.paper.decoder import Schedule, decode
from jsppm.solving.random_streams import below

# The paper gives no rates.
CROSSOVER_PERCENT, MUTATION_PERCENT = 90, 40


class Generation(NamedTuple):
    chromosomes: Integers  # a row each
    scores: Integers  # a row each: late jobs, tardiness, makespan


@inner
def roulette_selection(wheel: NDArray[np.float64], stream: Record) -> int:
    """Pick a chromosome in proportion to its fitness, of which `wheel` is the running sum."""
    return int64(np.searchsorted(wheel, below(stream, 2**30) / 2**30 * wheel[-1], side="right"))


@inner
def pox_crossover(one: Integers, other: Integers, first_set: Integers, child: Integers) -> None:
    """Keep one parent's genes of the first set of jobs in place; fill up in the other's order."""
    taken = 0
    for position, gene in enumerate(one):
        if first_set[gene]:
            child[position] = gene
        else:
            while first_set[other[taken]]:
                taken += 1
            child[position] = other[taken]
            taken += 1


@inner
def swap_mutation(chromosome: Integers, stream: Record) -> None:
    one, other = below(stream, len(chromosome)), below(stream, len(chromosome))
    chromosome[one], chromosome[other] = chromosome[other], chromosome[one]


@kernel
def breed(
    problem: Problem,
    parents: Integers,
    wheel: NDArray[np.float64],
    children: Generation,
    streams: Records,
    schedule: Schedule,
) -> None:
    """Fill and score the children. Each has its own random stream, whichever thread makes it."""
    first_set = schedule.next_op  # free until the child is decoded
    for row, stream in enumerate(streams):
        child = children.chromosomes[row]
        one = parents[roulette_selection(wheel, stream)]
        other = parents[roulette_selection(wheel, stream)]
        crossed = below(stream, 100) < CROSSOVER_PERCENT
        for job in range(len(first_set)):
            first_set[job] = below(stream, 2) if crossed else 1
        pox_crossover(one, other, first_set, child)
        if below(stream, 100) < MUTATION_PERCENT:
            swap_mutation(child, stream)
        scores = children.scores[row]
        scores[0], scores[1], scores[2] = decode(problem, child, schedule)
