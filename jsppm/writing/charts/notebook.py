"""A plan as a notebook shows it: a line of figures over a small Gantt chart, without scripts."""

from html import escape

from jsppm.model.plan import Plan, Service
from jsppm.model.ticks import Number
from jsppm.writing.charts.colours import JOB_COLOURS, SERVICE, SETUP

_MOST_OPERATIONS = 3000
_LABELS, _WIDTH, _ROW = 130, 720, 22  # pixels


def notebook_html(plan: Plan) -> str:
    caption = (
        f"<p><b>{escape(plan.shop)}</b>: {plan.objective} {plan.value} ({plan.status}, lower bound "
        f"{plan.lower_bound}), {len(plan.operations):,} operations, {len(plan.maintenance):,} "
        f"services costing {plan.maintenance_cost}</p>"
    )
    if len(plan.operations) > _MOST_OPERATIONS:
        return caption + "<p>Too large to draw here: save it as .html with jsppm.save_plan.</p>"
    return caption + _chart(plan)


def _chart(plan: Plan) -> str:
    scale, jobs, shapes = _WIDTH / float(plan.makespan or 1), dict[str, int](), []
    timelines = sorted(plan.timelines().items(), key=lambda item: (len(item[0]), item[0]))

    def bar(row: int, start: Number, end: Number, colour: str, title: str) -> None:
        shapes.append(
            f'<rect x="{_LABELS + float(start) * scale:.1f}" y="{row * _ROW}" height="{_ROW - 4}" '
            f'width="{float(end - start) * scale:.1f}" fill="{colour}" stroke="white" '
            f'stroke-width="0.5"><title>{escape(title)}: {start} to {end}</title></rect>'
        )

    for row, (machine, timeline) in enumerate(timelines):
        shapes.append(f'<text x="0" y="{row * _ROW + 13}">{escape(machine[:18])}</text>')
        for work in timeline:
            if isinstance(work, Service):
                bar(row, work.start, work.end, SERVICE, "Service")
            else:
                colour = JOB_COLOURS[jobs.setdefault(work.job, len(jobs)) % len(JOB_COLOURS)]
                bar(row, work.setup_start, work.start, SETUP, f"Setup for {work.job}")
                bar(row, work.start, work.end, colour, f"{work.job} step {work.step}")
    foot = len(timelines) * _ROW + 12
    return (
        f'<svg width="{_LABELS + _WIDTH}" height="{foot + 4}" font-size="12" fill="currentColor">'
        f'{"".join(shapes)}<text x="{_LABELS}" y="{foot}">0 (grey: setup, black: service)</text>'
        f'<text x="{_LABELS + _WIDTH}" y="{foot}" text-anchor="end">{plan.makespan}</text></svg>'
    )
