"""How much of each crew, person and tool is taken at any time."""

import math
from bisect import bisect_left, bisect_right
from typing import NamedTuple

from jsppm.model.open_time import Ticks
from jsppm.model.resources import Resource
from jsppm.solving.arrays import NEVER


class Demand(NamedTuple):
    """So many `parts` of a crew, a person or a tool, which has `total` of them."""

    resource: Resource
    parts: int
    total: int


class Roster:
    def __init__(self) -> None:
        # By the `id` of a resource: some times, and what is taken from each of them on.
        self._taken: dict[int, tuple[list[int], list[int]]] = {}

    def take(self, demand: Demand, start: Ticks, end: Ticks, times: int = 1) -> None:
        """Book it from start to end. With -1 `times`, give it back."""
        if start >= end:
            return
        edges, taken = self._taken.setdefault(id(demand.resource), ([-NEVER], [0]))
        since, until = math.floor(start), math.ceil(end)
        for time in (since, until):
            place = bisect_right(edges, time)
            if edges[place - 1] != time:
                edges.insert(place, time)
                taken.insert(place, taken[place - 1])
        for place in range(bisect_left(edges, since), bisect_left(edges, until)):
            taken[place] += times * demand.parts

    def first_full(self, demand: Demand, start: int, end: int) -> tuple[int, int] | None:
        """The first stretch that meets start..end, and in which too little is free."""
        if start >= end or id(demand.resource) not in self._taken:
            return None
        (edges, taken), most = self._taken[id(demand.resource)], demand.total - demand.parts
        for place in range(bisect_right(edges, start) - 1, bisect_left(edges, end)):
            if taken[place] > most:
                return edges[place], edges[place + 1]
        return None
