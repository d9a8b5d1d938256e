"""The members of the search: how far apart they lie, and which of them survive."""

from dataclasses import dataclass

import numpy as np

from jsppm.solving.arrays import Integers, Problem, Score, Solution, processing_order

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

    def parents(self, rng: np.random.Generator) -> tuple[Member, Member]:
        one, other = rng.choice(self._size, 2, replace=False)
        return self._members[one], self._members[other]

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
