"""A trade-off as rows and as charts."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jsppm.planning.reliability.tradeoff import Choice
from jsppm.writing.documents import dump
from jsppm.writing.files import write_atomically
from jsppm.writing.save import form_of
from jsppm.writing.sheets import Page, csv_bytes

CHOICE_FORMS = (".json", ".csv", ".html", ".svg", ".png")


def choice_rows(choices: Sequence[Choice]) -> list[dict[str, Any]]:
    return [
        {
            "threshold": choice.threshold,
            "services": len(choice.plan.maintenance),
            "planned_makespan": choice.plan.makespan,
            "makespan": choice.outcome.makespan.mean,
            "makespan_error": choice.outcome.makespan.error,
            "failures": choice.outcome.failures.mean,
            "cost": choice.outcome.cost.mean,
            "cost_error": choice.outcome.cost.error,
            "dominated": choice.dominated,
        }
        for choice in choices
    ]


def write_choices(title: str, choices: Sequence[Choice], path: Path) -> None:
    form, rows = form_of(path, CHOICE_FORMS), choice_rows(choices)
    points = [row | {"label": choice.label} for row, choice in zip(rows, choices, strict=True)]
    if form == ".json":
        data = dump(rows)
    elif form == ".csv":
        data = csv_bytes(Page("Choices", list(rows[0]), [list(row.values()) for row in rows]))
    elif form == ".html":
        from jsppm.writing.charts.page import render

        introduction = "<p>Each point is a failure threshold at which machines are serviced.</p>"
        data = render("tradeoff.js", title, introduction, points)
    else:
        from jsppm.writing.charts.picture import tradeoff_picture

        data = tradeoff_picture(points, form)
    write_atomically(path, data)
