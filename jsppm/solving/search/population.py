"""The members of the search: how they are crossed, and which of them survive."""

from dataclasses import dataclass

import numpy as np

from jsppm.solving.arrays import INDEX, Integers, Solution
from jsppm.solving.bounds import Score

FOUNDING_SHARE = 0.1  # of the budget
_LARGEST = 30
_SPACING = 0.35  # at first, as a share of the mean distance between the founders
_ANOTHER_MACHINE = 4  # counts as so many turns apart


@dataclass(frozen=True, eq=False)
class Member:
    score: Score
    solution: Solution
    ends: Integers
    machines: Integers
    turns: Integers  # by operation, how many come before it on its machine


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

    def child(self, rng: np.random.Generator) -> Solution:
        count = self._size
        one = int(rng.integers(count))
        other = (one + int(rng.integers(1, count))) % count
        return cross(self._members[one], self._members[other], rng)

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


def cross(one: Member, other: Member, rng: np.random.Generator) -> Solution:
    """A child between its parents: operations sorted by a mix of their end times.

    Every order of two operations on which the parents agree is kept, so jobs stay in order.
    """
    share = rng.uniform(0.25, 0.75)
    order = np.argsort(share * one.ends + (1 - share) * other.ends, kind="stable").astype(INDEX)
    from_one = rng.random(len(order)) < share
    option = np.where(from_one, one.solution.option, other.solution.option)
    return Solution(order, option, np.where(from_one, one.solution.service, other.solution.service))
