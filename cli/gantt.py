"""A Gantt chart in characters, whose kinds of work differ without colour too."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from jsppm.cli.terminal import line, out, plain
from jsppm.model.plan import Service
from jsppm.model.ticks import Number
from jsppm.planning.figures import Figures, MachineFigures, shown

_COLOURS = (
    "blue",
    "green",
    "magenta",
    "cyan",
    "yellow",
    "bright_blue",
    "bright_green",
    "bright_magenta",
)
_WIDEST_LABEL = 18


class _Glyphs(NamedTuple):
    processing: str  # two, so that neighbours can be told apart
    setup: str
    service: str
    downtime: str
    idle: str


class _Bar(NamedTuple):
    start: Number
    end: Number
    glyph: str
    colour: str
    label: str = ""


def draw_gantt(figures: Figures, machines: list[MachineFigures]) -> None:
    glyphs = _Glyphs("█▓", "░", "S", "×", " ")
    if not out.encoding.startswith("utf"):
        glyphs = _Glyphs("#=", ".", "S", "x", " ")
    names = [plain(machine.machine.name) for machine in machines]
    margin = min(_WIDEST_LABEL, max(map(cell_len, names)))
    width = max(20, min(out.width, 160) - margin - 1)
    jobs = {job.name: number for number, job in enumerate(figures.shop.jobs)}
    line()
    for name, machine in zip(names, machines, strict=True):
        bars = list(_bars(machine, glyphs, jobs))
        row = _row(bars, width, float(figures.plan.makespan or 1) / width, glyphs)
        out.print(Text.assemble(set_cell_size(name, margin), " ", row), no_wrap=True)
    first, last = shown(figures.at(0)), shown(figures.at(figures.plan.makespan, closing=True))
    line(" " * (margin + 1) + first + last.rjust(width - len(first)), "dim")
    keys = [f"{glyphs.processing} processing", f"{glyphs.setup} setup", f"{glyphs.service} service"]
    keys += [f"{glyphs.downtime} downtime"] * any(m.machine.downtime for m in machines)
    line(" " * (margin + 1) + "   ".join(keys), "dim")


def _bars(machine: MachineFigures, glyphs: _Glyphs, jobs: dict[str, int]) -> Iterator[_Bar]:
    for start, end in machine.machine.stops:
        yield _Bar(start, end, glyphs.downtime, "dim")
    for turn, (work, _, _) in enumerate(machine.stretches):
        if isinstance(work, Service):
            yield _Bar(work.start, work.end, glyphs.service, "bold red")
        else:
            colour = _COLOURS[jobs[work.job] % len(_COLOURS)]
            yield _Bar(work.setup_start, work.start, glyphs.setup, colour)
            yield _Bar(work.start, work.end, glyphs.processing[turn % 2], colour, plain(work.job))


def _row(bars: list[_Bar], width: int, step: float, glyphs: _Glyphs) -> Text:
    """A cell shows what happens in its middle. Where services are few, even short ones show."""
    cells: list[_Bar | None] = [None] * width
    services = [bar for bar in bars if bar.glyph == glyphs.service]
    for bar in bars:
        for cell in range(round(float(bar.start) / step), min(width, round(float(bar.end) / step))):
            cells[cell] = bar
    for bar in services if len(services) < width / 5 else ():
        cells[min(width - 1, int(float(bar.start + bar.end) / 2 / step))] = bar
    row = Text()
    for shown_bar, run in groupby(cells):
        length = len(list(run))
        if shown_bar is None:
            row.append(glyphs.idle * length)
            continue
        label = shown_bar.label if cell_len(shown_bar.label) + 2 <= length else ""
        left = (length - cell_len(label)) // 2
        row.append(shown_bar.glyph * left, shown_bar.colour)
        row.append(label, f"reverse {shown_bar.colour}")
        row.append(shown_bar.glyph * (length - left - cell_len(label)), shown_bar.colour)
    return row
