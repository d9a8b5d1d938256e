"""The dispatch lists as a sheet to pin up: a page for each machine and crew, in large letters."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from jsppm.analysis.figures import Figures
from jsppm.analysis.workload import Stage, stages
from jsppm.model.plan import Service
from jsppm.model.ticks import Number
from jsppm.writing import wording
from jsppm.writing.dispatch_list import DispatchList, Line
from jsppm.writing.sheet_layout import Layout
from jsppm.writing.sheets import Page, Value

_HEADER = "For", "When", "Order", "Operation", "Details", "Due", "Where", "✓"
_DUTIES = {"setup": "Set up", "run": "Run", "service": "Service"}
_WIDEST = 26


def pin_up(figures: Figures, lists: DispatchList, details: dict[str, str]) -> Page:
    rows: list[list[Value]] = []
    late = []
    meters = {entry.service: f"{entry.meter} of {entry.interval}" for entry in figures.services}
    for name, line, when, where in _entries(figures, lists):
        work, info = line.activity, line.order.job.info if line.order else {}
        about = [
            f"{key}: {info[key]}" for key in list(details)[: wording.MAIN_DETAILS] if info.get(key)
        ]
        if isinstance(work, Service):
            about = [f"Meter: {meters[work]}"]
        due = None if line.due is None else wording.brief(figures, line.due)
        step = line.name or f"Step {getattr(work, 'step', '')}"
        cells = (
            when,
            [getattr(work, "job", None), line.note],
            [step],
            about,
            [due, line.late],
            where,
        )
        late += [len(rows)] * bool(line.order and line.order.lateness)
        rows.append([name, *("\n".join(filter(None, cell)) or None for cell in cells), None])
    layout = Layout(widest=_WIDEST, in_lines=True, late_rows=late, late_columns=("Order", "Due"))
    return layout.on(Page("To pin up", _HEADER, rows, grouped=True))


def _entries(
    figures: Figures, lists: DispatchList
) -> Iterator[tuple[str, Line, Sequence[str | None], Sequence[str | None]]]:
    when: Sequence[str | None]
    where: Sequence[str | None]
    for machine in figures.machines:
        for line in lists.of(machine):
            *setup, work = stages(line.activity)
            when = [f"Setup {_time(figures, s.start)}" for s in setup if s.start < s.end]
            where = [f"From: {line.comes_from}", f"To: {line.goes_to}"] if line.order else []
            yield machine.name, line, [*when, *_span(figures, work)], where
    for crew in figures.crews:
        for member, stage, activity in crew.duties:
            if stage.end > figures.now:
                person = f"Person {member + 1}" if crew.crew.size > 1 else None
                where = [f"{_DUTIES[stage.kind]} {activity.machine}", person]
                yield crew.name, lists.line(activity), _span(figures, stage), where


def _time(figures: Figures, time: Number) -> str:
    return wording.brief(figures, figures.at(time))


def _span(figures: Figures, stage: Stage) -> list[str]:
    start, end = figures.at(stage.start), figures.at(stage.end, closing=stage.end > stage.start)
    if isinstance(start, datetime) and isinstance(end, datetime):
        if start.date() == end.date():
            return [f"{wording.brief(figures, start)} to {end:%H:%M}"]
        return [wording.brief(figures, start), f"to {wording.brief(figures, end)}"]
    return [f"{start} to {end}"]
