"""A plan as a notebook shows it: a line of figures over a small Gantt chart, without scripts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import escape

from jsppm.analysis.figures import Figures, shown
from jsppm.analysis.workload import lanes_of
from jsppm.model.errors import printable
from jsppm.model.holds import phases
from jsppm.model.plan import Plan, Service, dating, span
from jsppm.model.words import counted
from jsppm.writing import wording
from jsppm.writing.charts.colours import JOB_COLOURS
from jsppm.writing.charts.rows import KINDS, Bar, Row, Rows

_MOST_OPERATIONS = 3000
_MOST_MISSES = 5
_LABELS, _WIDTH, _ROW = 170, 720, 22  # pixels


def notebook_html(plan: Plan) -> str:
    """A plan that was read from a file does not know its shop: its hours, crews or due dates."""
    figures = Figures(plan.memory.shop, plan) if plan.memory.shop else None
    headline = wording.headline(figures) if figures else f"{plan.objective} {plan.value}"
    if plan.missed and not figures:
        headline = f"firm times are missed by {plan.missed}; {headline}"
    caption = (
        f"<p><b>{escape(plan.shop)}</b>: {headline}; {counted(len(plan.operations), 'operation')}, "
        f"{wording.services(plan.maintenance)} costing {plan.maintenance_cost}; "
        f"{wording.quality(plan)}</p>"
    )
    if figures:
        missed = wording.miss_texts(figures, _MOST_MISSES)
        caption += "".join(f"<p>{escape(printable(text))}</p>" for text in missed)
    if figures and (hint := wording.ignored_due_dates(figures, 'pass objective="tardiness"')):
        caption += f"<p>{escape(hint)}</p>"
    if len(plan.operations) > _MOST_OPERATIONS:
        return caption + "<p>Too large to draw here: save it as .html with jsppm.save_plan.</p>"
    return caption + _chart(plan, list(Rows(figures) if figures else _bare_rows(plan)), figures)


def _bare_rows(plan: Plan) -> Iterator[Row]:
    jobs = dict[str, int]()
    for machine, timeline in sorted(plan.timelines().items(), key=lambda i: (len(i[0]), i[0])):
        lanes = defaultdict[int, list[Bar]](list)
        for work, lane in zip(timeline, lanes_of(map(span, timeline)), strict=True):
            if isinstance(work, Service) and work.inspection:
                looks = [("Inspection", KINDS["Inspection"][0], f"Inspection: {work.inspection}")]
            elif isinstance(work, Service):
                kind = "Larger service" if work.level else "Service"
                looks = [(kind, KINDS[kind][0], f"Service ({work.level or wording.ROUTINE})")]
            else:
                colour = JOB_COLOURS[jobs.setdefault(work.job, len(jobs)) % len(JOB_COLOURS)]
                looks = [("Setup", KINDS["Setup"][0], f"Setup for {work.job}")]
                looks += [("Processing", colour, f"{work.job} {work.name or f'step {work.step}'}")]
            lanes[lane] += [
                Bar(kind, float(phase.start), float(phase.end), colour, title=title)
                for phase, (kind, colour, title) in zip(phases(work), looks, strict=True)
            ]
        yield from (Row("" if lane else machine, "", bars) for lane, bars in lanes.items())


def _chart(plan: Plan, rows: Sequence[Row], figures: Figures | None) -> str:
    start = (
        figures.start
        if figures
        else min(span(work)[0] for work in plan.operations + plan.maintenance)
    )
    first, last, shapes = float(start), float(plan.makespan), []

    def x(time: float) -> float:
        return _LABELS + (min(max(time, first), last) - first) * _WIDTH / (last - first or 1)

    for number, row in enumerate(rows):
        middle = (number + 0.5) * _ROW
        shapes.append(
            _text(0, middle + 4, row.name[:18]) + _text(_LABELS - 6, middle + 4, row.load, "end")
        )
        for bar in row.bars:
            height = KINDS[bar.kind][1] * _ROW
            shapes.append(
                f'<rect x="{x(bar.start):.1f}" y="{middle - height / 2:.1f}" height="{height:.1f}" '
                f'width="{x(bar.end) - x(bar.start):.1f}" fill="{bar.colour}">'
                f"<title>{escape(printable(bar.title))}</title></rect>"
            )
    foot, date_of = len(rows) * _ROW, dating(plan)
    if figures and figures.now:
        line = f'd="M{x(float(figures.now)):.1f} 0V{foot}" stroke="currentColor" stroke-width="2"'
        shapes.append(f"<path {line}><title>Now</title></path>")
    ends = (
        (date_of(start), date_of(plan.makespan, closing=True))
        if date_of
        else (start, plan.makespan)
    )
    shapes += [
        _text(_LABELS, foot + 14, shown(ends[0])),
        _text(_LABELS + _WIDTH, foot + 14, shown(ends[1]), "end"),
    ]
    drawn = {bar.kind for row in rows for bar in row.bars}
    keys = (f'<span style="color:{c}">■</span> {k}' for k, (c, _) in KINDS.items() if k in drawn)
    return (
        f'<svg width="{_LABELS + _WIDTH}" height="{foot + 18}" font-size="12" fill="currentColor">'
        f"{''.join(shapes)}</svg><p><small>{'&#8195;'.join(keys)}</small></p>"
    )


def _text(x: float, y: float, text: str, anchor: str = "start") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(printable(text))}</text>'
