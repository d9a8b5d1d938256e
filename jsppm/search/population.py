"""The members of the search: how they are crossed, and which of them survive."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from jsppm.arrays import INDEX, Integers, Solution
from jsppm.bounds import Score


@dataclass(frozen=True, eq=False)
class Member:
    score: Score
    solution: Solution
    ends: Integers
    machines: Integers

    @cached_property
    def places(self) -> Integers:
        """By operation, its rank when all are sorted by machine, then by turn."""
        order = self.solution.order
        machines = self.machines[order]
        by_machine = np.argsort(machines, kind="stable")
        places = np.empty(len(order), np.int32)
        sorted_machines = machines[by_machine]
        turns = np.arange(len(order)) - np.searchsorted(sorted_machines, sorted_machines)
        places[order[by_machine]] = turns
        return places


def distance(one: Member, other: Member) -> int:
    """How many turns the operations lie apart on their machines."""
    apart = np.abs(one.places - other.places)
    return int(np.where(one.machines == other.machines, apart, 4).sum())


def cross(one: Member, other: Member, rng: np.random.Generator) -> Solution:
    """A child between its parents: operations sorted by a mix of their end times.

    Every order of two operations on which the parents agree is kept, so jobs stay in order.
    """
    share = rng.uniform(0.3, 0.7)
    order = np.argsort(share * one.ends + (1 - share) * other.ends, kind="stable").astype(INDEX)
    from_one = rng.random(len(order)) < share
    option = np.where(from_one, one.solution.option, other.solution.option)
    return Solution(order, option, np.where(from_one, one.solution.service, other.solution.service))


def survivors(members: list[Member], size: int, spacing: float) -> list[Member]:
    """The best members that lie `spacing` apart, then the most distant ones.

    This is the replacement of Constantino and Segura (2022).
    """
    waiting = sorted(members, key=lambda member: member.score)
    chosen = [waiting.pop(0)]
    gaps = [distance(chosen[0], member) for member in waiting]
    while waiting and len(chosen) < size:
        apart = (index for index, gap in enumerate(gaps) if gap > spacing)
        index = next(apart, gaps.index(max(gaps)))
        chosen.append(waiting.pop(index))
        del gaps[index]
        gaps = [min(gap, distance(chosen[-1], m)) for gap, m in zip(gaps, waiting, strict=True)]
    return chosen
