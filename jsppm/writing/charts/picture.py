"""Charts for papers, as .svg or .png. Needs the extra `plot`."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from jsppm.model.errors import printable, warn
from jsppm.model.plan import Activity, Service, span
from jsppm.model.ticks import Number
from jsppm.planning.figures import Figures, MachineFigures
from jsppm.writing.charts.colours import CRITICAL, DOWNTIME, JOB_COLOURS, RISK, SERVICE, SETUP

_WIDE_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "SimHei")
_MOST_ROW_LABELS = 60
_CHARACTERS_ACROSS = 150  # that fit the time axis at the size of a bar's label
_STYLES: dict[str, dict[str, Any]] = {
    "Setup": {"facecolor": SETUP},
    "Processing": {"facecolor": JOB_COLOURS[0]},
    "Service": {"facecolor": SERVICE},
    "Downtime": {"facecolor": "white", "edgecolor": DOWNTIME, "hatch": "////", "linewidth": 0},
    "Critical path": {"facecolor": "none", "edgecolor": CRITICAL, "linewidth": 1},
}


def gantt_picture(figures: Figures, suffix: str) -> bytes:
    plan, machines, image = figures.plan, figures.machines, io.BytesIO()
    jobs = {job.name: number for number, job in enumerate(figures.shop.jobs)}
    critical = set(figures.critical_path)
    with _canvas(min(14, 1.5 + 0.32 * len(machines)), image, suffix) as axes:
        for row, machine in enumerate(machines):
            _draw_machine(axes, row, machine, jobs, critical, plan.makespan)
        rows = range(0, len(machines), len(machines) // _MOST_ROW_LABELS + 1)
        axes.set_yticks(rows, [printable(machines[row].machine.name)[:40] for row in rows])
        axes.set(
            xlim=(0, float(plan.makespan or 1)), ylim=(len(machines) - 0.5, -0.5), xlabel="Time"
        )
        if calendar := figures.shop.calendar:
            label = FuncFormatter(
                lambda x, _: calendar.moment(Decimal(x)).strftime("%a %d %b\n%H:%M")
            )
            axes.xaxis.set_major_formatter(label)
            axes.set_xlabel("")
        axes.set_title(f"{printable(plan.shop)}: {plan.objective} {plan.value}", loc="left")
        keys = [Patch(label=name, **style) for name, style in _STYLES.items()]
        axes.figure.legend(handles=keys, loc="outside lower center", ncols=5, frameon=False)
    return image.getvalue()


def _draw_machine(
    axes: Axes,
    row: int,
    machine: MachineFigures,
    jobs: dict[str, int],
    critical: set[Activity],
    makespan: Number,
) -> None:
    def bars(spans: Sequence[tuple[Number, Number]], height: float, **style: Any) -> None:
        ranges = [(float(start), float(end - start)) for start, end in spans]
        axes.broken_barh(ranges, (row - height / 2, height), **style)

    work = [stretch.activity for stretch in machine.stretches]
    operations = [activity for activity in work if not isinstance(activity, Service)]
    fills = [JOB_COLOURS[jobs[op.job] % len(JOB_COLOURS)] for op in operations]
    bars(machine.machine.stops, 0.9, **_STYLES["Downtime"])
    bars([(op.setup_start, op.start) for op in operations], 0.44, **_STYLES["Setup"])
    bars([(op.start, op.end) for op in operations], 0.72, facecolors=fills)
    bars([span(a) for a in work if isinstance(a, Service)], 0.72, **_STYLES["Service"])
    bars([span(a) for a in work if a in critical], 0.8, **_STYLES["Critical path"])
    for op in operations if len(machine.stretches) < 100 else ():
        if (op.end - op.start) * _CHARACTERS_ACROSS > (len(op.job) + 1) * makespan:
            middle = float(op.start + op.end) / 2
            axes.text(middle, row, printable(op.job), ha="center", va="center", fontsize=7)


def tradeoff_picture(points: Sequence[dict[str, Any]], suffix: str) -> bytes:
    image = io.BytesIO()
    with _canvas(5.5, image, suffix) as axes:
        for dominated, name, line in ((False, "Not dominated", "-"), (True, "Dominated", "none")):
            pairs = sorted(
                (p["cost"], p["makespan"]) for p in points if p["dominated"] == dominated
            )
            if pairs:
                fill = "white" if dominated else RISK
                axes.plot(
                    *zip(*pairs, strict=True), ls=line, marker="o", c=RISK, mfc=fill, label=name
                )
        for point in points:
            place = point["cost"], point["makespan"]
            axes.annotate(point["label"], place, xytext=(5, 5), textcoords="offset points")
        axes.set(xlabel="Expected cost of services and repairs", ylabel="Expected makespan")
        axes.legend(frameon=False)
    return image.getvalue()


@contextmanager
def _canvas(height: float, image: io.BytesIO, suffix: str) -> Iterator[Axes]:
    """Axes on which $ is no mathematics, saved to `image` at the end."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    fonts = ["DejaVu Sans", *(font for font in _WIDE_FONTS if font in installed)]
    style: Any = {
        "text.parse_math": False,
        "font.family": fonts,
        "font.size": 9,
        "svg.fonttype": "none",
    }
    with matplotlib.rc_context(style), warnings.catch_warnings(record=True) as caught:
        figure = Figure((10, height), layout="constrained")
        axes = figure.add_subplot()
        axes.spines[["top", "right"]].set_visible(False)
        yield axes
        figure.savefig(image, format=suffix[1:], dpi=160)
    if suffix == ".png" and any("Glyph" in str(warning.message) for warning in caught):
        warn(
            "No installed font has all the letters of the names. Write .svg, or install Noto Sans."
        )
