"""How busy machines, people and tools are, counted in their open hours alone."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from jsppm.model.holds import Phase
from jsppm.model.hours import Hours
from jsppm.model.open_time import OpenTime, Ticks, measured
from jsppm.model.shop import Shop

Spell = tuple[Ticks, Ticks]


class Work(NamedTuple):
    """A stretch of time that takes up a `share` of one machine, person or tool."""

    start: Ticks
    end: Ticks
    share: int | Fraction = 1


class Load(NamedTuple):
    busy: Ticks
    open: Ticks

    @property
    def share(self) -> float:
        return float(self.busy / self.open) if self.open else 0.0


@dataclass(frozen=True)
class Workload:
    """The work of a machine, or of `size` people or tools, against the time that it could work."""

    hours: Hours
    work: Sequence[Work]
    downtime: Sequence[Spell] = ()
    size: int = 1

    def by_period(self, edges: Sequence[Ticks]) -> list[Load]:
        """The load between each edge and the next."""
        hours = OpenTime(self.hours)
        busy = _open_by_period(hours, self.work, edges)
        down = _open_by_period(hours, [Work(*stop) for stop in self.downtime], edges)
        return [
            Load(busy[number], self.size * hours.between(*period) - down[number])
            for number, period in enumerate(pairwise(edges))
        ]


def lanes_of(spans: Iterable[tuple[Any, Any]]) -> Iterator[int]:
    """For spans in the order of their starts, the first lane from 0 in which each overlaps none."""
    free_at: list[Any] = []
    for start, end in spans:
        lane = next((n for n, time in enumerate(free_at) if time <= start), len(free_at))
        free_at[lane : lane + 1] = [end]
        yield lane


def without_overlaps(spells: Iterable[Spell]) -> Iterator[Spell]:
    """The time that any of the spells covers, each moment once."""
    reached: Ticks = 0
    for start, end in sorted(spells):
        if end > reached:
            yield max(start, reached), end
            reached = end


def spells(shop: Shop, hours: Hours, phase: Phase) -> Iterator[Spell]:
    """The parts of a phase between its pauses, in ticks."""
    start, end = measured(phase.start, shop.resolution), measured(phase.end, shop.resolution)
    for since, until in hours.pauses_after(int(start)) if hours.pauses else ():
        if since >= end:
            break
        if start < since:
            yield start, since
        start = until
    if start < end:
        yield start, end


def _open_by_period(hours: OpenTime, work: Sequence[Work], edges: Sequence[Ticks]) -> list[Ticks]:
    totals: list[Ticks] = [0] * (len(edges) - 1)
    for start, end, share in work:
        period = max(0, bisect_right(edges, start) - 1)
        while period < len(totals) and edges[period] < end:
            time = hours.between(max(start, edges[period]), min(end, edges[period + 1]))
            totals[period] += share * time
            period += 1
    return totals
