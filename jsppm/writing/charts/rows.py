"""The rows of a Gantt chart that stands still, for pictures and notebooks."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from jsppm.analysis.clashes import work_name
from jsppm.analysis.figures import Figures, MachineFigures, ResourceFigures
from jsppm.analysis.workload import Workload
from jsppm.model.holds import Phase, phases
from jsppm.model.open_time import Ticks
from jsppm.model.plan import Activity, Service
from jsppm.writing.charts import colours
from jsppm.writing.wording import bar_label, percent, service_name, short_names

# What the legend calls each kind of bar, with its colour and its share of a row's height.
KINDS = {
    "Closed": (colours.CLOSED, 1.0),
    "Paused or ready": (colours.SETUP, 0.05),
    "Processing": (colours.JOB_COLOURS[0], 0.72),
    "On time": (colours.ON_TIME[0], 0.72),
    "Will be late": (colours.LATE, 0.72),
    "Past its due date": (colours.PAST_DUE, 0.72),
    "Setup": (colours.SETUP, 0.36),
    "Service": (colours.SERVICE, 0.72),
    "Larger service": (colours.MAJOR, 0.72),
    "Inspection": (colours.INSPECTION, 0.72),
    "Downtime": (colours.DOWNTIME, 0.9),
}
DARK = (
    colours.PAST_DUE,
    colours.SERVICE,
    colours.MAJOR,
    colours.INSPECTION,
)  # that need light letters


class Bar(NamedTuple):
    kind: str
    start: float
    end: float
    colour: str
    label: str = ""
    title: str = ""


class Row(NamedTuple):
    name: str
    load: str
    bars: list[Bar]


class Rows:
    """Rows for the machines, and then for crews, people and tools.

    Each has as many as it does things at once. A load is one bar.
    """

    def __init__(self, figures: Figures) -> None:
        self._figures, self._parts = figures, figures.shop.resolution.parts
        self._jobs = {order.job.name: (n, order) for n, order in enumerate(figures.jobs)}
        self._labels = short_names(figures)
        self._services = {entry.service: entry for entry in figures.services}

    def __iter__(self) -> Iterator[Row]:
        for machine in self._figures.machines:
            yield from self._machine(machine)
        for resource in self._figures.resources:
            yield from self._members(resource)

    def _machine(self, machine: MachineFigures) -> Iterator[Row]:
        ground = self._closed(machine.workload)
        ground += [self._bar("Downtime", *window) for window in machine.workload.downtime]
        lanes = [[*ground] for _ in range(max(machine.lanes, default=0) + 1)]
        counts = [0] * len(lanes)
        for turn, lane in zip(machine.turns, machine.lanes, strict=True):
            own = [
                bar for phase in phases(turn[0]) for bar in self._phase(phase, turn, counts[lane])
            ]
            if any(a.end < b.start for a, b in pairwise(own)):
                lanes[lane].append(Bar("Paused or ready", own[0].start, own[-1].end, colours.SETUP))
            lanes[lane] += own
            counts[lane] += 1
        return _rows(machine, lanes, is_numbered=bool(lanes[1:]))

    def _members(self, resource: ResourceFigures) -> Iterator[Row]:
        members = [self._closed(resource.workload)]
        for place, (member, phase, work, _) in enumerate(resource.duties):
            members += [self._closed(resource.workload)] if member == len(members) else []
            bars = self._phase(phase, [work], place)
            members[member] += (bar._replace(label=work.machine) for bar in bars)
        return _rows(resource, members, resource.resource.size > 1 or bool(members[1:]))

    def _closed(self, workload: Workload) -> list[Bar]:
        edges = (int(self._figures.ticks(t)) for t in (self._figures.start, self._figures.end))
        return [self._bar("Closed", *pause) for pause in workload.hours.pauses_between(*edges)]

    def _bar(self, kind: str, start: Ticks, end: Ticks, label: str = "", title: str = "") -> Bar:
        times = float(start / self._parts), float(end / self._parts)
        return Bar(kind, *times, KINDS[kind][0], label, title or kind)

    def _phase(self, phase: Phase, turn: Sequence[Activity], place: int) -> list[Bar]:
        """A load has the colours of the order in it that is latest."""
        found = list(self._figures.spells(phase, work := turn[0]))
        if isinstance(work, Service):
            entry = self._services[work]
            kind = (
                "Inspection" if work.inspection else "Larger service" if entry.level else "Service"
            )
            label = work.inspection or entry.level or ""
            return [self._bar(kind, *spell, label, service_name(entry)) for spell in found]
        title = ", ".join(map(work_name, turn))
        if phase.kind == "setup":
            return [self._bar("Setup", *spell, title=f"Setup for {title}") for spell in found]
        orders = (self._jobs[op.job] for op in turn if not isinstance(op, Service))
        number, order = max(orders, key=lambda pair: pair[1].lateness or 0)
        label = bar_label(turn, self._labels)
        if order.lateness:
            due = self._figures.ticks(order.job.due or 0)
            parts = [("Will be late", a, min(b, due)) for a, b in found if a < due]
            parts += [("Past its due date", max(a, due), b) for a, b in found if b > due]
            return [self._bar(*part, label, title) for part in parts]
        kind, colour = "On time", colours.ON_TIME[place % 2]
        if not self._figures.promised:
            kind, colour = "Processing", colours.JOB_COLOURS[number % len(colours.JOB_COLOURS)]
        return [self._bar(kind, *s, label, title)._replace(colour=colour) for s in found]


def _rows(
    owner: MachineFigures | ResourceFigures, lanes: list[list[Bar]], is_numbered: bool
) -> Iterator[Row]:
    for lane, bars in enumerate(lanes):
        name = f"{owner.name} · {lane + 1}" if is_numbered else owner.name
        yield Row(name, "" if lane or owner.share is None else percent(owner.share), bars)
