"""A portfolio of dispatch rules: which one suits a shop is found by trying them."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from jsppm.solving.arrays import (
    INDEX,
    NEVER,
    Integers,
    Problem,
    Solution,
    has_downtime,
    least,
    longest_from,
    records,
)
from jsppm.solving.further.arrays import CHOICE
from jsppm.solving.ordering import by_time
from jsppm.solving.search.bottlenecks import ends_by_bottleneck
from jsppm.solving.search.dispatch import dispatch

Floats = NDArray[np.float64]
_LOOKAHEAD = 64
_PATIENCES = 1, 0.4, 3  # in mean jobs


def rule_starts(problem: Problem) -> Iterator[Solution]:
    """A plan by each rule, the likeliest first; thrifty as well where order can waste time."""
    machines = problem.machines
    wears = (machines.interval < NEVER).any()
    wasteful = wears or machines.families.any() or has_downtime(problem)
    wasteful &= not problem.has_further  # whose dispatching does not look ahead
    for urgency in rules(problem):
        for lookahead in (_LOOKAHEAD, 1)[:: -1 if problem.tardiness else 1] if wasteful else (1,):
            yield dispatch(problem, ranks_of(urgency), lookahead)


def paced_start(problem: Problem, option: Integers, makespan: int) -> Solution:
    """All jobs advance in step, each at an even pace from its release to the makespan.

    It is often longer than a rule's plan, yet where jobs are long the search gains more from it.
    """
    length = _lengths(problem) + 1e-3
    remaining = longest_from(problem, length)
    share_left = (remaining - length / 2) / _most_in_job(problem, remaining)
    times = share_left * (problem.steps.release - makespan)
    return by_time(problem, times, option, np.zeros(problem.none, bool))


def usual_ranks(problem: Problem) -> Integers:
    return ranks_of(next(rules(problem)))


def random_start(problem: Problem, ranks: Integers, rng: np.random.Generator) -> Solution:
    """A plan by random priorities that lean towards `ranks`."""
    noisy = ranks + rng.random(problem.none) * problem.none
    return dispatch(problem, ranks_of(noisy), int(rng.choice([1, _LOOKAHEAD])))


def shuffled_start(problem: Problem, rng: np.random.Generator) -> Solution:
    """Any order, machines and services at all, which no dispatch rule would give."""
    steps = problem.steps
    option = rng.integers(steps.first_option, steps.end_option).astype(INDEX)
    service = rng.random(problem.none) < rng.random() / 2
    start = by_time(problem, rng.random(problem.none), option, service)
    if not problem.has_further:
        return start
    choices = records(problem.none, CHOICE)
    choices.workers = rng.integers(2**60, size=problem.none)
    choices.in_load, choices.inspects_first = rng.random((2, problem.none)) < 0.5
    return start._replace(choices=choices)


def _lengths(problem: Problem) -> Floats:
    """By operation, its setup and processing on its quickest machine."""
    return least(problem, problem.options.processing + problem.options.setup).astype(float)


def ranks_of(values: Floats) -> Integers:
    ranks = np.empty(len(values), np.int64)
    ranks[np.argsort(values, kind="stable")] = np.arange(len(values))
    return ranks


def rules(problem: Problem) -> Iterator[Floats]:
    """By operation, a value that is lowest for the most urgent."""
    steps, jobs, length = problem.steps, problem.jobs, _lengths(problem)
    remaining = longest_from(problem, length + steps.wait)
    if problem.tardiness:
        due = np.minimum(jobs.due, length.sum() + steps.wait.sum() + steps.release.max())[steps.job]
        weight = np.where(jobs.due < NEVER, jobs.weight, 0)[steps.job] + 1e-9
        lead = np.maximum.reduceat(remaining, jobs.first.astype(np.intp))
        for patience in _PATIENCES:
            yield ends_by_bottleneck(problem, lead, patience * (lead.mean() + 1))[steps.job]
        yield due
        yield due - remaining
        yield remaining / weight
        yield length / weight
        yield (due - due.min() + remaining) / weight
        yield _most_in_job(problem, remaining) / weight
    yield -remaining  # most work remaining
    yield length - remaining  # longest tail
    yield -longest_from(problem, np.ones(problem.none))  # most operations remaining
    yield -remaining / (length + length.mean() + 1e-9)  # short operations of long jobs


def _most_in_job(problem: Problem, values: Floats) -> Floats:
    return np.maximum.reduceat(values, problem.jobs.first.astype(np.intp))[problem.steps.job]
