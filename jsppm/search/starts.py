"""A portfolio of dispatch rules: which one suits a shop is found by trying them."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from jsppm.arrays import INDEX, NEVER, Integers, Problem, Solution
from jsppm.search.dispatch import dispatch

Floats = NDArray[np.float64]
_LOOKAHEAD = 64


def rule_starts(problem: Problem) -> Iterator[Solution]:
    """A plan by each rule, the likeliest first; thrifty as well where order can waste time."""
    machines = problem.machines
    wasteful = (machines.interval < NEVER).any() or machines.families.any() or len(problem.stops)
    for urgency in _rules(problem):
        for lookahead in (_LOOKAHEAD, 1) if wasteful else (1,):
            yield dispatch(problem, _ranks(urgency), lookahead)


def random_start(problem: Problem, rng: np.random.Generator) -> Solution:
    """A plan by random priorities that lean towards the first rule."""
    ranks = _ranks(next(_rules(problem)))
    noisy = ranks + rng.random(problem.none) * problem.none
    return dispatch(problem, _ranks(noisy), int(rng.choice([1, _LOOKAHEAD])))


def shuffled_start(problem: Problem, rng: np.random.Generator) -> Solution:
    """Any order, machines and services at all, which no dispatch rule would give."""
    steps = problem.steps
    order = np.argsort(np.argsort(rng.permutation(steps.job), kind="stable")).astype(INDEX)
    option = rng.integers(steps.first_option, steps.end_option).astype(INDEX)
    return Solution(order, option, rng.random(problem.none) < rng.random() / 2)


def _ranks(values: Floats) -> Integers:
    ranks = np.empty(len(values), np.int64)
    ranks[np.argsort(values, kind="stable")] = np.arange(len(values))
    return ranks


def _rules(problem: Problem) -> Iterator[Floats]:
    """By operation, a value that is lowest for the most urgent."""
    steps, options, jobs = problem.steps, problem.options, problem.jobs
    lengths = (options.processing + options.setup).astype(float)
    length = np.minimum.reduceat(lengths, steps.first_option.astype(np.intp))
    remaining = _from_here(problem, length + steps.lag) - steps.lag
    if problem.tardiness:
        due = np.minimum(jobs.due, length.sum() + steps.lag.sum())[steps.job]
        weight = np.where(jobs.due < NEVER, jobs.weight, 0)[steps.job] + 1e-9
        yield due
        yield due - remaining
        yield remaining / weight
        yield length / weight
        yield (due - due.min() + remaining) / weight
        yield remaining[jobs.first][steps.job] / weight
    yield -remaining  # most work remaining
    yield length - remaining  # longest tail
    yield -_from_here(problem, np.ones(problem.none))  # most operations remaining
    yield -remaining / (length + length.mean() + 1e-9)  # short operations of long jobs


def _from_here(problem: Problem, values: Floats) -> Floats:
    """By operation, the sum over it and its job's later ones."""
    total = np.cumsum(values)
    return np.asarray(total[problem.jobs.last][problem.steps.job] - total + values)
