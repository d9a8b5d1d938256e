"""The dispatch lists as a sheet to pin up: a page for each machine, crew and person."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from jsppm.analysis.figures import Figures
from jsppm.model.activity import person_of
from jsppm.model.holds import Phase, phases
from jsppm.model.plan import Service
from jsppm.model.resources import Tool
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
    meters = {entry.service: wording.meter(entry) for entry in figures.services}
    for name, line, when, where in _entries(figures, lists):
        work, info = line.activity, line.order.job.info if line.order else {}
        about = [
            f"{key}: {info[key]}" for key in list(details)[: wording.MAIN_DETAILS] if info.get(key)
        ]
        if isinstance(work, Service):
            about = [f"Meter: {meters[work]}"] if meters[work] else []
        due = None if line.due is None else wording.brief(figures, line.due)
        step = line.name or f"Step {getattr(work, 'step', '')}"
        cells: tuple[Sequence[str | None], ...] = (
            when,
            [getattr(work, "job", None), line.note],
            [
                step,
                wording.batch_name(line.batch) if line.batch else None,
                line.tools and f"Tools: {line.tools}",
            ],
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
            *setup, main = phases(line.activity)
            when = [f"Setup {_time(figures, s.start)}" for s in setup if s.start < s.end]
            where = [f"From: {line.comes_from}", f"To: {line.goes_to}"] if line.order else []
            people = dict.fromkeys(person_of(line.activity, p.kind) for p in (*setup, main))
            by = f"By: {', '.join(filter(None, people))}" if any(people) else None
            yield machine.name, line, [*when, *_span(figures, main)], [*where, by]
    for worker in (one for one in figures.resources if not isinstance(one.resource, Tool)):
        for (member, phase, work, _), line in lists.duties(worker):
            person = f"Person {member + 1}" if worker.has_numbered_members else None
            duty = "Inspect" if getattr(work, "inspection", None) else _DUTIES[phase.kind]
            others = line.together_with and f"With {line.together_with}"
            yield (
                worker.name,
                line,
                _span(figures, phase),
                [f"{duty} {work.machine}", person, others],
            )


def _time(figures: Figures, time: Number) -> str:
    return wording.brief(figures, figures.at(time))


def _span(figures: Figures, phase: Phase) -> list[str]:
    start, end = figures.at(phase.start), figures.at(phase.end, closing=phase.end > phase.start)
    if isinstance(start, datetime) and isinstance(end, datetime):
        if start.date() == end.date():
            return [f"{wording.brief(figures, start)} to {end:%H:%M}"]
        return [wording.brief(figures, start), f"to {wording.brief(figures, end)}"]
    return [f"{start} to {end}"]
