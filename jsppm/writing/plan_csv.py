"""A plan as one CSV table, whose column `kind` says what each row is."""

from collections.abc import Iterator

from jsppm.analysis.figures import Figures, JobFigures
from jsppm.analysis.services import ServiceFigures
from jsppm.model.plan import Service, dates_of
from jsppm.writing import wording
from jsppm.writing.dispatch_list import DispatchList
from jsppm.writing.sheets import Page, Value, csv_bytes

_Row = dict[str, Value]
_FIELDS = "machine", "job", "step", "setup_start", "start", "end"
_DETAILS = "operation order_due late comes_from goes_to setup_end setup_crew crew level meter cause"
_FURTHER = "setup_by run_by by tools load inspection".split()  # only where some row has them
_MOST_MISSES = 1000


def plan_csv(figures: Figures) -> bytes:
    """Any missed firm times, each machine's work in order, what falls due, the jobs, a summary."""
    found = [
        *_misses(figures),
        *_work(figures),
        *_due(figures),
        *_orders(figures),
        *_summary(figures),
    ]
    dated = bool(figures.shop.calendar)
    header = ["kind", *_FIELDS, "due", "lateness"]
    header += ["setup_start_at", "start_at", "end_at", "due_at"] * dated + ["note"]
    header += _DETAILS.split() + ["setup_end_at", "days_late"] * dated
    header += [key for key in _FURTHER if any(row.get(key) for row, _ in found)]
    details = wording.detail_headings(figures, header)
    rows = [
        [row.get(key) for key in header] + [order and order.job.info.get(key) for key in details]
        for row, order in found
    ]
    return csv_bytes(Page("Plan", [*header, *details.values()], rows))


def _misses(figures: Figures) -> Iterator[tuple[_Row, None]]:
    for miss in figures.misses[:_MOST_MISSES]:
        row: _Row = {key: getattr(miss.operation, key) for key in ("machine", "job", "step")}
        row |= {"kind": "missed", "lateness": figures.number(miss.late)}
        yield row | {"note": wording.miss_text(figures, miss)}, None


def _work(figures: Figures) -> Iterator[tuple[_Row, JobFigures | None]]:
    lists, services = DispatchList(figures), {entry.service: entry for entry in figures.services}
    for machine in figures.machines:
        for line in lists.of(machine):
            work = line.activity
            row: _Row = {key: getattr(work, key, None) for key in (*_FIELDS, "setup_end")}
            if isinstance(work, Service):
                row |= _service(figures, services[work])
            else:
                row |= {"kind": "operation", "operation": line.name, "note": line.note}
                row |= {"order_due": line.due, "late": line.late}
                row |= {"comes_from": line.comes_from, "goes_to": line.goes_to}
                row |= {
                    "setup_crew": figures.crew("setup", work),
                    "crew": figures.crew("run", work),
                }
                row |= {"setup_by": work.setup_by, "run_by": work.run_by, "tools": line.tools}
                row["load"] = line.batch.number if line.batch else None
            if calendar := figures.shop.calendar:
                row |= {f"{key}_at": moment for key, moment in dates_of(calendar, work).items()}
            yield row, line.order


def _service(figures: Figures, entry: ServiceFigures) -> _Row:
    work = entry.service
    row: _Row = {"kind": wording.service_kind(work), "inspection": work.inspection, "by": work.by}
    row |= {"level": None if work.inspection else wording.level(entry)}
    row |= {"meter": entry.meter, "crew": entry.crew, "due": entry.due}
    return row | {"due_at": None if entry.due is None else figures.at(entry.due, closing=True)}


def _due(figures: Figures) -> Iterator[tuple[_Row, None]]:
    for entry in figures.service_calendar:
        if note := wording.not_planned(figures, entry):
            own: _Row = {"kind": "due", "machine": entry.service.machine, "note": note}
            yield _service(figures, entry) | own, None


def _orders(figures: Figures) -> Iterator[tuple[_Row, JobFigures]]:
    for order in figures.orders:
        job, end, lateness = order
        row: _Row = {"kind": "job", "job": job.name, "end": end, "due": job.due}
        row |= {"lateness": lateness, "end_at": figures.at(end, closing=True)}
        row["cause"] = wording.main_cause(figures, order)
        if job.due is not None:
            row |= {"due_at": figures.at(job.due, closing=True), "order_due": figures.due(job)}
            row["late"] = wording.standing(figures, order)
            row["days_late"] = wording.signed_margin(figures, order)
        yield row, order


def _summary(figures: Figures) -> Iterator[tuple[_Row, None]]:
    facts = wording.summary(figures)
    facts = {"Makespan": facts["Makespan"]} | facts | wording.changes(figures)
    if hint := wording.ignored_due_dates(figures):
        facts["Warning"] = hint
    for label, text in facts.items():
        yield {"kind": "summary", "note": f"{label}: {text}"}, None
