"""The sheets of a plan's workbook that list work by crew, person, tool, load and subcontractor."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from jsppm.analysis.figures import Figures
from jsppm.model.plan import Service
from jsppm.model.ticks import Number
from jsppm.writing import wording
from jsppm.writing.dispatch_list import DispatchList, Line
from jsppm.writing.sheet_layout import Layout
from jsppm.writing.sheets import Page, Value

NARROW = 24  # characters, in the sheets that have many columns
_TITLES = {"crew": "Crews", "person": "People", "tool": "Tools"}
_Entry = tuple[list[Value], Line, list[Value]]  # a line, with the cells before and after it


def about(line: Line, keys: Sequence[str]) -> list[Value]:
    return [line.order and line.order.job.info.get(key) for key in keys]


def late_rows(lines: Iterable[Line]) -> list[int]:
    return [row for row, line in enumerate(lines) if line.order and line.order.lateness]


def without_blank(page: Page, optional: int) -> Page:
    """Of a page's last `optional` columns, only those that some row fills."""
    first, places = len(page.header) - optional, range(len(page.header))
    kept = [c for c in places if c < first or any(row[c] is not None for row in page.rows)]
    rows = [[row[column] for column in kept] for row in page.rows]
    return replace(page, header=[page.header[column] for column in kept], rows=rows)


def duties_page(kind: str, figures: Figures, lists: DispatchList, details: dict[str, str]) -> Page:
    """What each crew, each person or each tool is held for."""
    entries: list[_Entry] = []
    for resource in (one for one in figures.resources if one.kind == kind):
        for (member, phase, work, share), line in lists.duties(resource):
            is_numbered = resource.has_numbered_members or resource.resource.size == share == 1
            who: list[Value] = [resource.name]
            who += [member + 1 if is_numbered else None] * (kind == "crew")
            what = "setup" if phase.kind == "setup" else "operation"
            what = wording.service_kind(work) if isinstance(work, Service) else what
            cells = [*who, *_span(figures, phase.start, phase.end), work.machine, what]
            more: list[Value] = [None if share == 1 else str(share), line.together_with]
            entries.append((cells, line, more))
    header = [kind.capitalize(), *["Person"] * (kind == "crew"), "Start", "End", "Machine", "Work"]
    return _page(_TITLES[kind], header, entries, details, ["Share of time", "In a load with"])


def loads_page(figures: Figures, lists: DispatchList, details: dict[str, str]) -> Page:
    entries: list[_Entry] = []
    for machine, number, operations, family, size in figures.batches:
        for op in operations:
            cells: list[Value] = [machine.name, number, *_span(figures, op.start, op.end), family]
            cells += [size, machine.capacity, figures.operation(op).size]
            entries.append((cells, lists.line(op), []))
    header = ["Machine", "Load no.", "Start", "End", "Family", "Filled", "Capacity", "Size"]
    return _page("Load contents", header, entries, details)


def outside_page(figures: Figures, lists: DispatchList, details: dict[str, str]) -> Page:
    entries: list[_Entry] = []
    for op in sorted(figures.away, key=lambda op: op.machine):
        (leaves, back), line = _span(figures, op.start, op.end), lists.line(op)
        cells = [op.machine, "is away" if figures.has_begun(op) else leaves, back]
        entries.append((cells, line, [line.goes_to]))
    return _page("Outside work", ["Where", "Leaves", "Due back"], entries, details, ["Goes to"])


def _page(
    name: str,
    header: list[str],
    entries: Sequence[_Entry],
    details: dict[str, str],
    optional: Sequence[str] = (),
) -> Page:
    """Each entry's cells, and between them what every list says of an order's step."""
    main = list(details)[: wording.MAIN_DETAILS]
    rows = [
        [
            *(*before, getattr(line.activity, "job", None), getattr(line.activity, "step", None)),
            *(line.name, *about(line, main), line.due, line.late, *after),
        ]
        for before, line, after in entries
    ]
    header = [*header, "Job", "Step", "Operation", *map(details.__getitem__, main), "Due", "Late"]
    late = late_rows(line for _, line, _ in entries)
    page = without_blank(Page(name, [*header, *optional], rows, grouped=True), len(optional))
    return Layout(widest=NARROW, late_rows=late, late_columns=("Job", "Late")).on(page)


def _span(figures: Figures, start: Number, end: Number) -> list[Value]:
    return [figures.at(start), figures.at(end, closing=True)]
