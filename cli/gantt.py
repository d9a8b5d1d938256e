"""A Gantt chart in characters, whose kinds of work differ without colour too."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from jsppm.analysis.figures import Figures, MachineFigures, ResourceFigures
from jsppm.analysis.workload import Workload, spells
from jsppm.cli.terminal import line, out, plain
from jsppm.model.holds import phases
from jsppm.model.open_time import Ticks
from jsppm.model.plan import Service
from jsppm.writing.charts.ticks import day_ticks
from jsppm.writing.wording import bar_label, brief, short_names

_COLOURS = "blue green magenta cyan yellow bright_blue bright_green bright_magenta".split()
_WIDEST_LABEL = 18
_DATE_CELLS = 8


class _Glyphs(NamedTuple):
    processing: str  # two, so that neighbours can be told apart
    late: str
    setup: str
    service: str
    major: str
    inspection: str
    downtime: str
    closed: str
    shades: str  # of the load of a crew, person or tool, from none to full


_UNICODE = _Glyphs("█▓", "▒", "░", "S", "L", "I", "×", "·", " ▂▄▆█")
_ASCII = _Glyphs("#=", "!", "-", "S", "L", "I", "x", ".", " 123#")


class _Look(NamedTuple):
    glyph: str
    colour: str = "dim"
    label: str = ""


_IDLE = _Look(" ")


def draw_gantt(
    figures: Figures, machines: Sequence[MachineFigures], resources: Sequence[ResourceFigures]
) -> None:
    glyphs = _UNICODE if out.encoding.startswith("utf") else _ASCII
    names = [plain(machine.name) for machine in machines] + [plain(one.name) for one in resources]
    margin = min(_WIDEST_LABEL, max(map(cell_len, names)))
    width = max(20, min(out.width, 160) - margin - 1)
    chart = _Chart(figures, glyphs, width)
    rows = [chart.outside(m) if m.machine.unlimited else chart.machine(m) for m in machines]
    rows += map(chart.resource, resources)
    line()
    for name, row in zip(names, rows, strict=True):
        out.print(Text.assemble(set_cell_size(name, margin), " ", _text(row)), no_wrap=True)
    line(" " * (margin + 1) + _axis(figures, width), "dim")
    drawn = {look.glyph for row in rows[: len(machines)] for look in row}
    meanings = (
        "processing",
        "past due",
        "setup",
        "service",
        "larger service",
        "inspection",
        "downtime",
        "closed",
    )
    keys = [f"{g} {word}" for g, word in zip(glyphs, meanings, strict=False) if drawn & set(g)]
    keys += ["1-9 steps away at once"] * any(machine.machine.unlimited for machine in machines)
    kinds = "/".join(dict.fromkeys(one.kind for one in resources))
    keys += [f"{glyphs.shades[1:]} {kinds} load"] * bool(resources)
    lines = [""]
    for key in keys:
        lines += [""] * (len(lines[-1] + key) > width)
        lines[-1] += key + "  "
    for text in lines:
        line(" " * (margin + 1) + text.rstrip(), "dim")


class _Chart:
    """From now to the end. A cell shows what takes most of its open time."""

    def __init__(self, figures: Figures, glyphs: _Glyphs, width: int) -> None:
        self.figures, self.glyphs, self.width = figures, glyphs, width
        self.first = figures.ticks(figures.now)
        self.step = float(figures.ticks(figures.end) - self.first or 1) / width
        self.labels = short_names(figures)
        self.larger = {entry.service for entry in figures.services if entry.level}
        self.jobs = {job.name: (n, job.due) for n, (job, _, _) in enumerate(figures.jobs)}

    def machine(self, machine: MachineFigures) -> list[_Look]:
        cells = [Counter[_Look]() for _ in range(self.width)]
        services = {}
        for start, end, look in self._bars(machine):
            for cell, share in self._shares(start, end):
                cells[cell][look] += share  # type: ignore[assignment]
            if (
                look.glyph in (self.glyphs.service, self.glyphs.major, self.glyphs.inspection)
                and end > self.first
            ):
                services[self._cell(max(self.first, (start + end) // 2))] = look
        row = []
        for shares, is_open in zip(cells, self._open(machine.workload), strict=True):
            if shares and shares.total() >= is_open / 2:
                row.append(shares.most_common(1)[0][0])
            else:
                row.append(_IDLE if is_open > 0.01 else _Look(self.glyphs.closed))
        if len(services) < self.width / 5:  # where they are few, even short ones show
            row = [services.get(cell, look) for cell, look in enumerate(row)]
        return row

    def outside(self, machine: MachineFigures) -> list[_Look]:
        """The most steps that are away at once in each cell; + is more than 9."""
        ticks, most, away = self.figures.ticks, [0] * self.width, 0
        work = [use.activity for use in machine.uses]
        edges = sorted([(ticks(op.start), 1) for op in work] + [(ticks(op.end), -1) for op in work])
        for (start, change), (end, _) in pairwise(edges):
            away += change
            for cell, _ in self._shares(start, end):
                most[cell] = max(most[cell], away)
        return [_Look("+" if n > 9 else str(n), "") if n else _IDLE for n in most]

    def resource(self, resource: ResourceFigures) -> list[_Look]:
        busy, shades, workload = [0.0] * self.width, self.glyphs.shades, resource.workload
        for duty in resource.duties:
            for start, end in spells(self.figures.shop, workload.hours, duty.phase):
                for cell, share in self._shares(start, end):
                    busy[cell] += share * duty.share / workload.size
        return [
            _Look(shades[min(4, int(4 * share / is_open + 0.8))], "")
            if is_open > 0.01
            else _Look(self.glyphs.closed)
            for share, is_open in zip(busy, self._open(workload), strict=True)
        ]

    def _bars(self, machine: MachineFigures) -> Iterator[tuple[Ticks, Ticks, _Look]]:
        glyphs = self.glyphs
        for start, end in machine.workload.downtime:
            yield start, end, _Look(glyphs.downtime)
        for place, turn in enumerate(machine.turns):
            if isinstance(work := turn[0], Service):
                glyph = glyphs.major if work in self.larger else glyphs.service
                looks = [_Look(glyphs.inspection if work.inspection else glyph, "bold")]
            else:
                jobs = [self.jobs[op.job] for op in turn if not isinstance(op, Service)]
                run = _Look(glyphs.processing[place % 2], _COLOURS[jobs[0][0] % len(_COLOURS)])
                if any(due is not None and work.end > due for _, due in jobs):
                    run = _Look(glyphs.late, "red")
                label = plain(bar_label(turn, self.labels))
                looks = [_Look(glyphs.setup, run.colour), run._replace(label=label)]
            for phase, look in zip(phases(work), looks, strict=True):
                yield from ((*spell, look) for spell in self.figures.spells(phase, work))

    def _open(self, workload: Workload) -> list[float]:
        """The share of each cell that is not closed."""
        shares = [1.0] * self.width
        last = int(self.figures.ticks(self.figures.end)) + 1
        for pause in workload.hours.pauses_between(int(self.first), last):
            for cell, share in self._shares(*pause):
                shares[cell] -= share
        return shares

    def _cell(self, time: Ticks) -> int:
        return max(0, min(self.width - 1, int((time - self.first) / self.step)))

    def _shares(self, start: Ticks, end: Ticks) -> Iterator[tuple[int, float]]:
        left, right = (start - self.first) / self.step, (end - self.first) / self.step
        for cell in range(self._cell(start), self._cell(end) + 1):
            if (share := min(right, cell + 1) - max(left, cell)) > 0:
                yield cell, share


def _axis(figures: Figures, width: int) -> str:
    """The days that have room, or else the two ends."""
    days = day_ticks(figures, figures.now, width // _DATE_CELLS)
    if len(days) < 2:
        first = brief(figures, figures.at(figures.now))
        return first + brief(figures, figures.at(figures.end, closing=True)).rjust(
            width - len(first)
        )
    cells = [int((time - figures.now) * width / (figures.end - figures.now)) for time, _ in days]
    axis = " " * cells[0]
    for (cell, following), (_, day) in zip(pairwise([*cells, width + 1]), days, strict=True):
        label = f"|{day.day} {day:%b}"
        axis += (label if len(label) < following - cell else "").ljust(following - cell)
    return axis.rstrip()


def _text(row: list[_Look]) -> Text:
    text = Text()
    for look, run in groupby(row):
        length = len(list(run))
        label = look.label if cell_len(look.label) + 2 <= length else ""
        left = (length - cell_len(label)) // 2
        text.append(look.glyph * left, look.colour)
        text.append(label, f"reverse {look.colour}")
        text.append(look.glyph * (length - left - cell_len(label)), look.colour)
    return text
