"""Children of one or two members. Each sorts the operations by a time made from its parents'."""

import numpy as np
from numpy.typing import NDArray

from jsppm.solving.arrays import Problem, Solution
from jsppm.solving.ordering import Floats, by_time
from jsppm.solving.search.population import Member

_SHIFTED, _SWAPPED = 0.25, 0.3  # with due dates, of the children; and of those


def child_of(problem: Problem, one: Member, other: Member, rng: np.random.Generator) -> Solution:
    if rng.random() < _SHIFTED * problem.tardiness:
        return shift_jobs(problem, one, rng)
    return blend(problem, one, other, rng)


def bold_child_of(
    problem: Problem, one: Member, other: Member, rng: np.random.Generator
) -> Solution:
    """It keeps whole parts of each parent. Tabu search for the makespan soon mends the seams."""
    return (splice if rng.random() < 0.5 else blend_by_job)(problem, one, other, rng)


def blend(problem: Problem, one: Member, other: Member, rng: np.random.Generator) -> Solution:
    """One mix of the parents' end times, which keeps every order on which they agree."""
    return _mixed(problem, one, other, np.full(problem.none, rng.uniform(0.25, 0.75)), rng)


def blend_by_job(
    problem: Problem, one: Member, other: Member, rng: np.random.Generator
) -> Solution:
    """Each job has a mix of its own."""
    return _mixed(problem, one, other, rng.random(len(problem.jobs))[problem.steps["job"]], rng)


def splice(problem: Problem, one: Member, other: Member, rng: np.random.Generator) -> Solution:
    """One parent's plan up to some time, and then the rest in the other's order."""
    makespan = one.ends.max()
    early = one.ends < rng.uniform(0.25, 0.75) * makespan
    return _child(problem, one, other, np.where(early, one.ends - makespan, other.ends), early)


def _mixed(
    problem: Problem, one: Member, other: Member, share: Floats, rng: np.random.Generator
) -> Solution:
    times = share * one.ends + (1 - share) * other.ends
    return _child(problem, one, other, times, rng.random(problem.none) < share)


def _child(
    problem: Problem, one: Member, other: Member, times: Floats, from_one: NDArray[np.bool_]
) -> Solution:
    option = np.where(from_one, one.solution.option, other.solution.option)
    service = np.where(from_one, one.solution.service, other.solution.service)
    child = by_time(problem, times, option, service)
    if not problem.has_further:
        return child
    choices = other.solution.choices.copy()
    choices[from_one] = one.solution.choices[from_one]
    return child._replace(choices=choices)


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
    return by_time(problem, ends, parent.solution.option, parent.solution.service)._replace(
        choices=parent.solution.choices
    )
