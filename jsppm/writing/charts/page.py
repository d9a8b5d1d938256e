"""The Gantt page: one HTML file that holds its data, its script and plotly.js."""

import json
import math
from decimal import Decimal
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from plotly.offline import get_plotlyjs

from jsppm.model.plan import Activity, Service, moments, span
from jsppm.model.ticks import Number
from jsppm.planning.figures import Figures, MachineFigures, shown
from jsppm.writing.charts import colours
from jsppm.writing.charts.risk import risk_curve, risk_limit

_MOST_TICKS = 3000
_SMOOTH_UP_TO = 2000  # operations; larger plans get one straight piece of curve to each


def gantt_page(figures: Figures) -> bytes:
    summary = "".join(
        f"<dt>{label}</dt><dd>{escape(text)}</dd>" for label, text in figures.summary()
    )
    return render("gantt.js", figures.plan.shop, f"<dl>{summary}</dl>", _data(figures))


def render(script: str, title: str, introduction: str, data: object) -> bytes:
    """With every < escaped, no name in the data can end the script that holds it."""
    here = files(__package__)
    page = Template(here.joinpath("page.html").read_text("utf-8")).substitute(
        title=escape(title),
        introduction=introduction,
        data=json.dumps(data, default=float, separators=(",", ":")).replace("<", "\\u003c"),
        plotly=get_plotlyjs(),
        script=here.joinpath(script).read_text("utf-8"),
    )
    return page.encode()


def _data(figures: Figures) -> dict[str, Any]:
    jobs = {job.name: number for number, job in enumerate(figures.shop.jobs)}
    critical, makespan = set(figures.critical_path), figures.plan.makespan
    bars: list[dict[str, Any]] = []
    for row, machine in enumerate(figures.machines):
        for activity, _, _ in machine.stretches:
            bar = {"machine": row, "critical": activity in critical, "kind": "service"}
            bar |= {"from": span(activity)[0], "start": activity.start, "end": activity.end}
            if not isinstance(activity, Service):
                bar |= {"kind": "operation", "job": jobs[activity.job], "step": activity.step}
            bars.append(bar | {"times": _times(figures, activity)})
        for start, end in machine.machine.stops:
            if start < makespan:
                times = [shown(figures.at(start)), shown(figures.at(end, closing=True))]
                bar = {"machine": row, "kind": "downtime", "from": start, "start": start}
                bars.append(bar | {"end": min(end, makespan), "times": times})
    return {
        "makespan": makespan,
        "machines": [machine.name for machine in figures.shop.machines],
        "jobs": [
            {
                "name": job.name,
                "due": None if job.due is None else shown(figures.at(job.due, closing=True)),
                "late": lateness,
            }
            for job, _, lateness in figures.jobs
        ],
        "bars": bars,
        "risks": [_risk(figures, m) for m in figures.machines if m.machine.maintenance],
        "ticks": _date_ticks(figures),
        "colours": {name.lower(): value for name, value in vars(colours).items() if name.isupper()},
    }


def _times(figures: Figures, activity: Activity) -> list[str]:
    if calendar := figures.shop.calendar:
        return [shown(moment) for moment in moments(calendar, activity)]
    return [str(time) for time in (span(activity)[0], activity.start, activity.end)]


def _risk(figures: Figures, machine: MachineFigures) -> dict[str, Any]:
    samples = 4 if figures.shop.size <= _SMOOTH_UP_TO else 1
    curve = list(risk_curve(machine, float(figures.plan.makespan), samples))
    limit, label = risk_limit(machine)
    return {
        "name": machine.machine.name,
        "what": "Interval used" if machine.highest_risk is None else "Failure probability",
        "limit": limit,
        "label": label,
        "x": [round(time, 6) for time, _ in curve],
        "y": [float(f"{risk:.4g}") for _, risk in curve],
    }


def _date_ticks(figures: Figures) -> list[tuple[Number, str]] | None:
    """The axis counts working time. Its labels are dates, fine enough for any useful zoom."""
    if (calendar := figures.shop.calendar) is None:
        return None
    quarter = Decimal("0.25") if calendar.unit == "hours" else Decimal(15)
    step = quarter * 2 ** max(
        0, math.ceil(math.log2(figures.plan.makespan / quarter / _MOST_TICKS or 1))
    )
    times = (step * index for index in range(int(figures.plan.makespan / step) + 1))
    return [(time, f"{calendar.moment(time):%a %d %b<br>%H:%M}") for time in times]
