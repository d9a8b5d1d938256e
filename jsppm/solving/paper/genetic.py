"""Stage 1: the genetic algorithm, which knows nothing of services.

Beyond the paper it has elitism, fitness scaling, and a fresh start once a population stalls.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from itertools import count, pairwise

import numpy as np
from numpy.typing import NDArray

from jsppm.solving.arrays import INDEX, Integers, Problem, Score, Solution, processing_order
from jsppm.solving.budget import Budget
from jsppm.solving.ordering import by_time
from jsppm.solving.paper.decoder import Schedule, decode, new_schedule
from jsppm.solving.paper.operators import Generation, breed
from jsppm.solving.random_streams import new_streams

_POPULATION = 200
_GENES_PER_GENERATION = 200_000  # huge shops get fewer chromosomes, to keep generations short
_GENES_PER_THREAD = 5_000  # below this, waking a thread costs more than it saves
_PATIENCE = 60  # generations without gain before a fresh start
_CONFIRMATIONS = 30  # fresh starts that only find the best again, before the search ends


def genetic_algorithm(
    problem: Problem,
    goal: Score,
    budget: Budget,
    workers: int,
    seed: int,
    start: Solution | None,
    report: Callable[[Score], None],
) -> Solution:
    """The best schedule found for a problem without maintenance. An iteration is a generation."""
    rng = np.random.default_rng(seed)
    size = int(np.clip(_GENES_PER_GENERATION // problem.none, 4, _POPULATION))
    threads = int(np.clip(size * problem.none // _GENES_PER_THREAD, 1, min(workers, size - 1)))
    schedules = [new_schedule(problem) for _ in range(threads)]
    best = (
        problem.steps.job[processing_order(start.order)]
        if start
        else rng.permutation(problem.steps.job)
    )
    score = Score(0, 0, *decode(problem, best, schedules[0]))
    generations, confirmations = count(1), 0
    with ThreadPoolExecutor(threads) as pool:
        while confirmations < _CONFIRMATIONS and not budget.is_over():
            first = _first_generation(problem, size, best if start else None, schedules[0], rng)
            start = None
            for chromosome, found in _evolve(problem, first, schedules, pool, rng):
                if found < score:
                    best, score, confirmations = chromosome, found, 0
                report(score)
                if score <= goal or budget.is_over() or next(generations) == budget.iterations:
                    return to_solution(problem, best)
            confirmations += found == score
    return to_solution(problem, best)


def warm_up(problem: Problem) -> None:
    """Call each kernel once."""
    rng, schedule = np.random.default_rng(0), new_schedule(problem)
    generation = _first_generation(problem, 2, None, schedule, rng)
    breed(problem, generation.chromosomes, np.ones(2), generation, new_streams(rng, 0), schedule)


def _first_generation(
    problem: Problem,
    size: int,
    given: Integers | None,
    schedule: Schedule,
    rng: np.random.Generator,
) -> Generation:
    chromosomes = np.ascontiguousarray(rng.permuted(np.tile(problem.steps.job, (size, 1)), axis=1))
    if given is not None:
        chromosomes[0] = given
    return Generation(chromosomes, np.array([decode(problem, c, schedule) for c in chromosomes]))


def _evolve(
    problem: Problem,
    parents: Generation,
    schedules: list[Schedule],
    pool: Executor,
    rng: np.random.Generator,
) -> Iterator[tuple[Integers, Score]]:
    """Each generation's elite, until the population stalls."""
    size, stalled = len(parents.scores), -1
    shares = list(pairwise(np.linspace(1, size, len(schedules) + 1).astype(int)))
    while stalled < _PATIENCE:
        elite = np.lexsort(parents.scores.T[::-1])[0]
        stalled = stalled + 1 if elite == 0 else 0
        yield parents.chromosomes[elite], Score(0, 0, *parents.scores[elite].tolist())
        children = Generation(np.empty_like(parents.chromosomes), np.empty_like(parents.scores))
        children.chromosomes[0], children.scores[0] = (part[elite] for part in parents)
        wheel, streams = np.cumsum(fitness(parents.scores)), new_streams(rng, size)
        calls = [
            (
                problem,
                parents.chromosomes,
                wheel,
                Generation(children.chromosomes[low:high], children.scores[low:high]),
                streams[low:high],
                schedule,
            )
            for (low, high), schedule in zip(shares, schedules, strict=True)
        ]
        others = [pool.submit(breed, *call) for call in calls[1:]]
        breed(*calls[0])
        for other in others:
            other.result()
        parents = children


def fitness(scores: Integers) -> NDArray[np.float64]:
    """Shorter is fitter, scaled from the worst: raw makespans differ too little for roulette."""
    late, tardiness, makespan = scores.T
    values = tardiness + makespan / (makespan.max() + 1)
    values = late + values / (values.max() + 1) if late.any() else values
    lead = values.max() - values
    return np.asarray((lead / lead.max()) ** 2 + 0.01 if lead.any() else lead + 1)


def to_solution(problem: Problem, chromosome: Integers) -> Solution:
    schedule = new_schedule(problem)
    decode(problem, chromosome, schedule)
    machine_prev: dict[int, int] = {}
    for offset, length, _ in schedule.lines.tolist():
        turns = schedule.turns[offset : offset + length].tolist()
        machine_prev.update(zip(turns[1:], turns, strict=False))
    placed, service = schedule.placed, np.zeros(problem.none, bool)
    times = np.stack([placed.setup_start, placed.setup_start, placed.start], axis=1)
    return by_time(problem, times, placed.option.astype(INDEX), service, machine_prev)
