"""A plan's page: one HTML file that holds its data, its style and its script."""

import json
from collections.abc import Iterator, Mapping
from html import escape
from importlib.resources import files
from string import Template

from jsppm.analysis.figures import Figures, shown
from jsppm.model.words import counted
from jsppm.writing import wording
from jsppm.writing.charts.page_data import page_data
from jsppm.writing.wording import brief, percent

_SCRIPTS = [f"plan_{part}.js" for part in "data rows paint axis chart tables main".split()]
_MOST_MISSES = 10


def plan_page(figures: Figures) -> bytes:
    shop, hint = figures.shop, wording.ignored_due_dates(figures)
    since, until = shown(figures.at(figures.now)), shown(figures.at(figures.end, closing=True))
    body = Template(_part("plan.html")).substitute(
        title=escape(shop.name),
        subtitle=f"Plan from {since} to {until} · {wording.size(shop)}",
        orders=f"{wording.noun(figures).capitalize()}s",
        missed=_missed(figures),
        warning=f'<p class="warning" role="note">{escape(hint)}</p>' if hint else "",
        tiles="".join(_tiles(figures)),
        changes=_facts(wording.changes(figures)),
        facts=_facts(wording.summary(figures)),
    )
    script = '"use strict";\n' + "\n".join(map(_part, _SCRIPTS))
    return _document(shop.name, body, page_data(figures), script)


def render(script: str, title: str, introduction: str, data: object) -> bytes:
    """A page with one chart, which a script draws with plotly."""
    from plotly.offline import get_plotlyjs

    body = (
        f"<header><h1>{escape(title)}</h1></header><section>{introduction}<main></main></section>"
    )
    return _document(title, body, data, get_plotlyjs(), _part(script))


def _document(title: str, body: str, data: object, *scripts: str) -> bytes:
    """With every < escaped, no name in the data can end the script that holds it."""
    page = Template(_part("page.html")).substitute(
        title=escape(title),
        style=_part("page.css"),
        body=body,
        data=json.dumps(data, default=float, separators=(",", ":")).replace("<", "\\u003c"),
        scripts="".join(f"<script>{script}</script>" for script in scripts),
    )
    return page.encode(errors="replace")


def _part(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _facts(facts: Mapping[str, str]) -> str:
    pairs = (f"<dt>{label}</dt><dd>{escape(text)}</dd>" for label, text in facts.items())
    return f"<dl>{''.join(pairs)}</dl>"


def _missed(figures: Figures) -> str:
    if not figures.misses:
        return ""
    items = "".join(f"<li>{escape(t)}</li>" for t in wording.miss_texts(figures, _MOST_MISSES))
    return f'<section id="missed"><h2>{wording.missed(figures)}</h2><ul>{items}</ul></section>'


def _tiles(figures: Figures) -> Iterator[str]:
    plan, late = figures.plan, figures.late_jobs
    if figures.promised:
        kept = figures.promised - len(late)
        share, of_all = kept / figures.promised, f"{kept:,} of {counted(figures.promised, 'order')}"
        yield _tile("On time", percent(share), of_all, "" if late else "good", share)
        worst = "Every due date is met"
        if late:
            worst = f"The latest is {late[0].job.name}, by {wording.margin(figures, late[0])}"
        yield _tile("Late orders", f"{len(late):,}", worst, "bad" if late else "good")
    else:
        end, quality = figures.at(plan.makespan, closing=True), wording.quality(plan)
        yield _tile("All work ends", brief(figures, end), quality[0].upper() + quality[1:])
    if tightest := wording.tightest(figures):
        name, busy = wording.bottleneck(figures)
        yield _tile("Bottleneck", name, busy[0].upper() + busy[1:], share=tightest[0].share)
    if services := figures.next_services:
        when = brief(figures, figures.at(services[0].service.start))
        when = when if figures.shop.calendar else f"At {when}"
        text = f"{when}; {wording.services(entry.service for entry in services)} in this plan"
        yield _tile("Next service", services[0].service.machine, text)
    if changes := figures.changes:
        text = f"of {counted(len(plan.operations), 'operation')}"
        if figures.promised:
            text += f"; {len(changes.became_late):,} now late"
            text += f", {len(changes.back_on_time):,} back on time"
        yield _tile("Moved", f"{len(changes.moved):,}", text)


def _tile(title: str, figure: str, text: str, tone: str = "", share: float | None = None) -> str:
    gauge = "" if share is None else f'<div class="gauge"><i style="width:{share:.1%}"></i></div>'
    return (
        f'<div class="tile {tone}"><h2>{title}</h2> <strong>{escape(figure)}</strong> '
        f"<p>{escape(text)}</p>{gauge}</div>"
    )
