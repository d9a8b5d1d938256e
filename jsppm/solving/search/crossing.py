"""Children of one or two members. Each sorts the operations by a time made from its parents'."""

import numpy as np

from jsppm.solving.arrays import Problem, Solution
from jsppm.solving.ordering import by_time
from jsppm.solving.search.population import Member

_SHIFTED, _SWAPPED = 0.25, 0.3  # with due dates, of the children; and of those


def child_of(problem: Problem, one: Member, other: Member, rng: np.random.Generator) -> Solution:
    if rng.random() < _SHIFTED * problem.tardiness:
        return shift_jobs(problem, one, rng)
    return blend(problem, one, other, rng)


def blend(problem: Problem, one: Member, other: Member, rng: np.random.Generator) -> Solution:
    """A child between its parents: operations sorted by a mix of their end times.

    Every order of two operations on which the parents agree is kept, so jobs stay in order.
    """
    share = rng.uniform(0.25, 0.75)
    from_one = rng.random(problem.none) < share
    option = np.where(from_one, one.solution.option, other.solution.option)
    service = np.where(from_one, one.solution.service, other.solution.service)
    return by_time(problem, share * one.ends + (1 - share) * other.ends, option, service)


def shift_jobs(problem: Problem, parent: Member, rng: np.random.Generator) -> Solution:
    """One job takes the time of another that ends near it, which perhaps takes the first one's."""
    jobs, ends = problem.steps["job"], parent.ends.astype(float)
    job_ends = np.maximum.reduceat(ends, problem.jobs["first"].astype(np.intp))
    ranked, count = np.argsort(job_ends), len(job_ends)
    place = int(rng.integers(count))
    other = int(np.clip(place + rng.choice([-1, 1]) * rng.geometric(4 / (count + 4)), 0, count - 1))
    by = job_ends[ranked[other]] - job_ends[ranked[place]]
    ends[jobs == ranked[place]] += by
    ends[jobs == ranked[other]] -= by * (rng.random() < _SWAPPED)
    return by_time(problem, ends, parent.solution.option, parent.solution.service)
