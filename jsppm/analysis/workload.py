"""How busy machines and crews are, counted in their open hours alone."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from jsppm.model.hours import Hours
from jsppm.model.machine import KINDS, Kind, Machine
from jsppm.model.open_time import OpenTime, Ticks, measured
from jsppm.model.plan import Activity, Service
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number

Spell = tuple[Ticks, Ticks]


class Stage(NamedTuple):
    """A setup, a processing or a service, pauses included."""

    kind: Kind
    start: Number
    end: Number


class Load(NamedTuple):
    busy: Ticks
    open: Ticks

    @property
    def share(self) -> float:
        return float(self.busy / self.open) if self.open else 0.0


@dataclass(frozen=True)
class Workload:
    """The work of a machine, or of a crew of `size`, against the time that it could work."""

    hours: Hours
    work: Sequence[Spell]
    downtime: Sequence[Spell] = ()
    size: int = 1

    def by_period(self, edges: Sequence[Ticks]) -> list[Load]:
        """The load between each edge and the next."""
        hours = OpenTime(self.hours)
        busy, down = (
            _open_by_period(hours, spells, edges) for spells in (self.work, self.downtime)
        )
        return [
            Load(busy[number], self.size * hours.between(*period) - down[number])
            for number, period in enumerate(pairwise(edges))
        ]


def stages(activity: Activity) -> list[Stage]:
    if isinstance(activity, Service):
        return [Stage("service", activity.start, activity.end)]
    ready = activity.start if activity.setup_end is None else activity.setup_end
    return [Stage("setup", activity.setup_start, ready), Stage("run", activity.start, activity.end)]


def working_hours(shop: Shop, machine: Machine) -> dict[Kind, Hours]:
    """When each kind of stage goes on, once it has begun."""
    hours = {kind: shop.hours(machine, kind) for kind in KINDS}
    return hours | {"run": Hours()} if machine.unattended else hours


def spells(shop: Shop, hours: Hours, stage: Stage) -> Iterator[Spell]:
    """The parts of a stage between its pauses, in ticks."""
    start, end = measured(stage.start, shop.resolution), measured(stage.end, shop.resolution)
    for since, until in hours.pauses_after(int(start)) if hours.pauses else ():
        if since >= end:
            break
        if start < since:
            yield start, since
        start = until
    if start < end:
        yield start, end


def _open_by_period(
    hours: OpenTime, spells: Sequence[Spell], edges: Sequence[Ticks]
) -> list[Ticks]:
    totals: list[Ticks] = [0] * (len(edges) - 1)
    for start, end in spells:
        period = max(0, bisect_right(edges, start) - 1)
        while period < len(totals) and edges[period] < end:
            totals[period] += hours.between(max(start, edges[period]), min(end, edges[period + 1]))
            period += 1
    return totals
