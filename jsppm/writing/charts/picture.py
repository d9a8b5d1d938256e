"""Charts for papers and slides, as .svg or .png. Needs the extra `plot`."""

import io
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from jsppm.analysis.figures import Figures
from jsppm.model.errors import printable
from jsppm.model.plan import Activity, span
from jsppm.writing import wording
from jsppm.writing.charts.canvas import canvas
from jsppm.writing.charts.colours import CRITICAL, DOWNTIME, INK, RISK
from jsppm.writing.charts.rows import DARK, KINDS, Row, Rows
from jsppm.writing.charts.ticks import day_ticks

_ROW, _TALLEST = 0.3, 60  # inches
_LABELS_TO_AN_INCH = 7
_CHARACTERS_ACROSS = 155  # that fit the time axis at the size of a bar's label
_MOST_DAYS = 20
_HATCHED: dict[str, Any] = {"facecolor": "#ffe9a8", "edgecolor": DOWNTIME, "hatch": "/////"}
_OUTLINED: dict[str, Any] = {"facecolor": "none", "edgecolor": CRITICAL, "linewidth": 1}


def gantt_picture(figures: Figures, suffix: str) -> bytes:
    rows, image = list(Rows(figures)), io.BytesIO()
    start, end = float(figures.start), float(figures.end)
    end = end if end > start else start + 1
    labels = _labels(rows, (end - start) / _CHARACTERS_ACROSS)
    names = [printable(row.name)[:40] for row in rows]
    title = f"{printable(figures.shop.name)[:60]}: {wording.headline(figures)}"
    height = min(_TALLEST, 1.5 + _ROW * len(rows))
    with canvas((12, height), image, suffix, [title, *names, *(t[2] for t in labels)]) as axes:
        keys = _draw_bars(axes, rows)
        if not figures.promised:
            keys.append(_draw_critical_path(axes, figures))
        for x, y, text, colour in labels:
            axes.text(
                x, y, text, color=colour, ha="center", va="center", fontsize=7, in_layout=False
            )
        if figures.now:
            keys.append(
                axes.axvline(float(figures.now), color=INK, lw=2, label="Now", clip_on=False)
            )
        step = len(rows) // int(height * _LABELS_TO_AN_INCH) + 1
        axes.set_yticks(range(0, len(rows), step), names[::step])
        axes.tick_params(axis="y", length=0)
        loads = axes.secondary_yaxis("right")
        loads.set_yticks(range(0, len(rows), step), [row.load for row in rows[::step]])
        loads.set_ylabel("Load of open hours")
        loads.tick_params(length=0)
        loads.spines[:].set_visible(False)
        _mark_time(axes, figures)
        axes.set(xlim=(start, end), ylim=(len(rows) - 0.5, -0.5))
        axes.set_title(title, loc="left")
        axes.figure.legend(
            handles=keys,
            loc="outside lower center",
            ncols=len(keys),
            frameon=False,
            columnspacing=1.2,
        )
    return image.getvalue()


def _box(start: float, end: float, row: int, height: float) -> list[tuple[float, float]]:
    top, bottom = row - height / 2, row + height / 2
    return [(start, top), (end, top), (end, bottom), (start, bottom)]


def _draw_bars(axes: Axes, rows: Sequence[Row]) -> list[Artist]:
    """One collection to a kind. The legend's keys are those of the kinds that occur."""
    by_kind, keys = defaultdict(list), list[Artist]()
    for number, row in enumerate(rows):
        for bar in row.bars:
            by_kind[bar.kind].append((number, bar))
    for kind, (colour, height) in KINDS.items():
        if bars := by_kind[kind]:
            style = _HATCHED if kind == "Downtime" else {"facecolor": [b.colour for _, b in bars]}
            boxes = [_box(bar.start, bar.end, number, height) for number, bar in bars]
            axes.add_collection(PolyCollection(boxes, linewidth=0, **style))
            if kind == "Paused or ready":
                keys.append(Line2D([], [], color=colour, lw=1, label=kind))
            else:
                style = style if kind == "Downtime" else {"facecolor": colour}
                keys.append(Patch(label=kind, linewidth=0, **style))
    return keys


def _draw_critical_path(axes: Axes, figures: Figures) -> Artist:
    rows, first = dict[Activity, int](), 0
    for machine in figures.machines:
        for turn, lane in zip(machine.turns, machine.lanes, strict=True):
            rows |= dict.fromkeys(turn, first + lane)
        first += max(machine.lanes, default=0) + 1
    spans = ((*span(work), rows[work]) for work in figures.critical_path)
    boxes = [_box(float(start), float(end), row, 0.8) for start, end, row in spans]
    axes.add_collection(PolyCollection(boxes, **_OUTLINED))
    return Patch(label="Critical path", **_OUTLINED)


def _labels(rows: Sequence[Row], character: float) -> list[tuple[float, int, str, str]]:
    """Of the bars that have room, when a character takes this much time."""
    return [
        (
            (bar.start + bar.end) / 2,
            number,
            printable(bar.label),
            "white" if bar.colour in DARK else INK,
        )
        for number, row in enumerate(rows if len(rows) * _ROW < _TALLEST else ())
        for bar in row.bars
        if bar.label and bar.end - bar.start > character * _width(bar.label)
    ]


def _width(text: str) -> int:
    return sum(1 if letter.isascii() else 2 for letter in text)


def _mark_time(axes: Axes, figures: Figures) -> None:
    if len(days := day_ticks(figures, figures.start, _MOST_DAYS)) > 1:
        names = [f"{day:%a}\n{day.day} {day:%b}" for _, day in days]
        axes.set_xticks([float(time) for time, _ in days], names, ha="left")
        every_day = day_ticks(figures, figures.start, 10 * _MOST_DAYS)
        axes.set_xticks([float(time) for time, _ in every_day], minor=True)
    elif figures.shop.calendar:
        times = [figures.start + (figures.end - figures.start) * n / Decimal(6) for n in range(6)]
        axes.set_xticks(
            [*map(float, times)], [wording.brief(figures, figures.at(t)) for t in times]
        )
    else:
        axes.set_xlabel(f"Time in {figures.shop.unit}" if figures.shop.unit else "Time")


def tradeoff_picture(points: Sequence[dict[str, Any]], suffix: str) -> bytes:
    image, unit = io.BytesIO(), points[0].get("unit")
    with canvas((10, 5.5), image, suffix) as axes:
        groups = (False, "Worth considering", "-"), (True, "Beaten by another choice", "none")
        for beaten, name, line in groups:
            if pairs := sorted(
                (p["cost"], p["makespan"]) for p in points if p["dominated"] == beaten
            ):
                fill = "white" if beaten else RISK
                axes.plot(
                    *zip(*pairs, strict=True), ls=line, marker="o", c=RISK, mfc=fill, label=name
                )
        for point in points:
            place = point["cost"], point["makespan"]
            axes.annotate(point["label"], place, xytext=(8, 8), textcoords="offset points")
            if point.get("recommended"):
                axes.plot(*place, "o", ms=15, mfc="none", mec=INK, label="Recommended")
        axes.set_xlabel("Expected cost of services and repairs")
        axes.set_ylabel("Expected time to finish all work" + (f", in {unit}" if unit else ""))
        axes.legend(frameon=False)
    return image.getvalue()
