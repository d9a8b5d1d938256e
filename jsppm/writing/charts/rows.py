"""The rows of a Gantt chart that stands still, for pictures and notebooks."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from jsppm.analysis.figures import CrewFigures, Figures, MachineFigures
from jsppm.analysis.workload import Stage, Workload, spells, stages, working_hours
from jsppm.model.open_time import Ticks
from jsppm.model.plan import Activity, Service
from jsppm.writing.charts import colours
from jsppm.writing.wording import percent, service_name, short_names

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
    "Downtime": (colours.DOWNTIME, 0.9),
}
DARK = colours.PAST_DUE, colours.SERVICE, colours.MAJOR  # that need light letters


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
    """A row for each machine, and then for each member of a crew that has work."""

    def __init__(self, figures: Figures) -> None:
        self._figures, self._parts = figures, figures.shop.resolution.parts
        self._jobs = {order.job.name: (n, order) for n, order in enumerate(figures.jobs)}
        self._labels = short_names(figures)
        self._services = {entry.service: entry for entry in figures.services}
        self._machines = {m.name: working_hours(figures.shop, m) for m in figures.shop.machines}

    def __iter__(self) -> Iterator[Row]:
        yield from map(self._machine, self._figures.machines)
        for crew in self._figures.crews:
            yield from self._members(crew)

    def _machine(self, machine: MachineFigures) -> Row:
        bars = self._closed(machine.workload)
        bars += [self._bar("Downtime", *window) for window in machine.workload.downtime]
        for turn, use in enumerate(machine.uses):
            own = [
                bar
                for stage in stages(use.activity)
                for bar in self._stage(stage, use.activity, turn)
            ]
            if any(a.end < b.start for a, b in pairwise(own)):
                bars.append(Bar("Paused or ready", own[0].start, own[-1].end, colours.SETUP))
            bars += own
        return Row(machine.name, percent(machine.load.share), bars)

    def _members(self, crew: CrewFigures) -> Iterator[Row]:
        members = [self._closed(crew.workload)]
        for turn, (member, stage, work) in enumerate(crew.duties):
            members += [self._closed(crew.workload)] if member == len(members) else []
            members[member] += (
                b._replace(label=work.machine) for b in self._stage(stage, work, turn)
            )
        for member, bars in enumerate(members):
            name = f"{crew.name} · {member + 1}" if crew.crew.size > 1 else crew.name
            yield Row(name, "" if member else percent(crew.load.share), bars)

    def _closed(self, workload: Workload) -> list[Bar]:
        edges = (int(self._figures.ticks(t)) for t in (self._figures.start, self._figures.end))
        return [self._bar("Closed", *pause) for pause in workload.hours.pauses_between(*edges)]

    def _bar(self, kind: str, start: Ticks, end: Ticks, label: str = "", title: str = "") -> Bar:
        times = float(start / self._parts), float(end / self._parts)
        return Bar(kind, *times, KINDS[kind][0], label, title or kind)

    def _stage(self, stage: Stage, work: Activity, turn: int) -> list[Bar]:
        found = list(spells(self._figures.shop, self._machines[work.machine][stage.kind], stage))
        if isinstance(work, Service):
            entry = self._services[work]
            kind = "Larger service" if entry.level else "Service"
            return [self._bar(kind, *s, entry.level or "", service_name(entry)) for s in found]
        title = f"{work.job} {work.name or f'step {work.step}'}"
        if stage.kind == "setup":
            return [self._bar("Setup", *spell, title=f"Setup for {title}") for spell in found]
        (number, order), label = self._jobs[work.job], self._labels[work.job]
        if order.lateness:
            due = self._figures.ticks(order.job.due or 0)
            parts = [("Will be late", a, min(b, due)) for a, b in found if a < due]
            parts += [("Past its due date", max(a, due), b) for a, b in found if b > due]
            return [self._bar(*part, label, title) for part in parts]
        kind, colour = "On time", colours.ON_TIME[turn % 2]
        if not self._figures.promised:
            kind, colour = "Processing", colours.JOB_COLOURS[number % len(colours.JOB_COLOURS)]
        return [self._bar(kind, *s, label, title)._replace(colour=colour) for s in found]
