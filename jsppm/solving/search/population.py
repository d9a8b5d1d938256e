"""The members of the search: how they are crossed, and which of them survive."""

from dataclasses import dataclass

import numpy as np

from jsppm.solving.arrays import Integers, Problem, Score, Solution, processing_order
from jsppm.solving.ordering import by_time

FOUNDING_SHARE = 0.1  # of the budget
_LARGEST = 30
_SPACING = 0.35  # at first, as a share of the mean distance between the founders
_SHIFTED, _SWAPPED = 0.25, 0.3  # with due dates, of the children; and of those
_ANOTHER_MACHINE = 4  # counts as so many turns apart


@dataclass(frozen=True, eq=False)
class Member:
    score: Score
    solution: Solution
    ends: Integers
    machines: Integers
    turns: Integers  # by operation, how many come before it on its machine


def member_of(problem: Problem, score: Score, solution: Solution, ends: Integers) -> Member:
    order, machines = processing_order(solution.order), problem.options["machine"][solution.option]
    by_machine = order[np.argsort(machines[order], kind="stable")]
    lined_up, turns = machines[by_machine], np.empty(len(order), np.int32)
    turns[by_machine] = np.arange(len(order)) - np.searchsorted(lined_up, lined_up)
    return Member(score, solution, ends, machines, turns)


class Population:
    """Keeps its members apart by a spacing that shrinks to 0 as the budget runs out.

    This is the replacement of Constantino and Segura (2022). The population is as large as the
    first part of the budget can make it, so its size suits the shop and the time.
    """

    def __init__(self) -> None:
        self.is_founded = False
        self._members: list[Member] = []
        self._distances = np.zeros((0, 0))
        self._size, self._spacing = 0, 0.0

    @property
    def members(self) -> list[Member]:
        return self._members

    def add(self, member: Member, spent: float) -> None:
        count = len(self._members)
        distances = np.zeros((count + 1, count + 1))
        distances[:count, :count] = self._distances
        distances[count, :count] = distances[:count, count] = distance(member, self._members)
        self._members.append(member)
        self._distances = distances
        if not self.is_founded:
            if count + 1 >= (_LARGEST if spent < FOUNDING_SHARE else 2):
                self.is_founded, self._size = True, count + 1
                self._spacing = _SPACING * distances.sum() / (count * (count + 1))
        elif count + 1 >= self._size + self._size // 2:
            self._keep_survivors(self._spacing * (1 - spent))

    def child(self, problem: Problem, rng: np.random.Generator) -> Solution:
        count = self._size
        one = int(rng.integers(count))
        if rng.random() < _SHIFTED * problem.tardiness:
            return shift_jobs(problem, self._members[one], rng)
        other = (one + int(rng.integers(1, count))) % count
        return cross(problem, self._members[one], self._members[other], rng)

    def _keep_survivors(self, spacing: float) -> None:
        """The best members that lie `spacing` apart, then the most distant. Newer ones win ties."""
        members = self._members
        ranked = sorted(range(len(members)), key=lambda index: (members[index].score, -index))
        distances = self._distances[np.ix_(ranked, ranked)]
        nearest, chosen = np.full(len(ranked), np.inf), list[int]()
        while len(chosen) < self._size:
            apart = nearest > spacing
            chosen.append(int(apart.argmax() if apart.any() else nearest.argmax()))
            nearest = np.minimum(nearest, distances[chosen[-1]])
            nearest[chosen[-1]] = -1
        self._members = [members[ranked[index]] for index in chosen]
        self._distances = distances[np.ix_(chosen, chosen)]


def distance(member: Member, others: list[Member]) -> Integers:
    """To each of the others: how many turns the operations lie apart on their machines."""
    shape = len(others), len(member.turns)
    turns = np.array([other.turns for other in others]).reshape(shape)
    machines = np.array([other.machines for other in others]).reshape(shape)
    apart = np.where(machines == member.machines, np.abs(turns - member.turns), _ANOTHER_MACHINE)
    return np.asarray(apart.sum(axis=1))


def cross(problem: Problem, one: Member, other: Member, rng: np.random.Generator) -> Solution:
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
