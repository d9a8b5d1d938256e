"""A trade-off as rows, as a recommendation in words, and as charts."""

from collections import defaultdict
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

from jsppm.model.errors import listed
from jsppm.model.shop import Shop
from jsppm.model.words import counted
from jsppm.reliability.tradeoff import Choice, expected_value, firmest, services
from jsppm.writing.documents import dump
from jsppm.writing.files import write_atomically
from jsppm.writing.save import form_of, writing
from jsppm.writing.sheets import Page, csv_bytes

CHOICE_FORMS = (".json", ".csv", ".html", ".svg", ".png")
THRESHOLD_MEANS = (
    "A threshold is the risk of a failure that a machine may reach before it is serviced."
)


def label_of(choice: Choice) -> str:
    if choice.threshold is not None:
        return str(choice.threshold)
    return "by date only" if _has_periods(choice) else "no services"


def _has_periods(choice: Choice) -> bool:
    """Whether a machine with a failure law is still serviced by date."""
    shop = choice.plan.memory.shop
    rules = (machine.maintenance for machine in (shop.machines if shop else ()))
    return any(rule and rule.weibull and rule.period for rule in rules)


def unit_of(shop: Shop) -> str:
    return shop.unit or "time units"


def choice_rows(choices: Sequence[Choice]) -> list[dict[str, Any]]:
    return [
        {
            "threshold": choice.threshold,
            "services": services(choice),
            "planned_makespan": choice.plan.makespan,
            "makespan": choice.simulation.makespan.mean,
            "makespan_error": choice.simulation.makespan.error,
            "failures": choice.simulation.failures,
            "cost": choice.simulation.cost,
            "cost_error": choice.simulation.cost_error,
            "dominated": choice.dominated,
            "tardiness": choice.simulation.tardiness,
            "late_jobs": choice.simulation.late_jobs,
            "recommended": choice.recommended,
        }
        | ({"missed": choice.plan.missed} if any(c.plan.missed for c in choices) else {})
        for choice in choices
    ]


def recommendation(shop: Shop, choices: Sequence[Choice]) -> list[str]:
    """Paragraphs: what would speak for another choice, and last what to do."""
    best, unit = next(choice for choice in choices if choice.recommended), unit_of(shop)
    paragraphs = []
    if all(c.simulation.cost == float(c.plan.maintenance_cost) for c in choices):
        paragraphs.append("Repairs cost nothing here. Give their cost for a fair comparison.")
    if len(firm := firmest(choices)) < len(choices):
        worse = [label_of(choice) for choice in choices if choice.plan.missed > best.plan.missed]
        paragraphs.append(f"Ruled out, since their plans miss firm times by more: {listed(worse)}.")
    if best.plan.missed:
        paragraphs.append(
            f"Even the best plan found misses firm times, by {best.plan.missed} {unit}."
        )
    rival = min(firm, key=lambda choice: (expected_value(choice), choice.simulation.cost))
    gain, extra = expected_value(best) - expected_value(rival), rival.simulation.cost
    if gain >= 0.05 and (extra := extra - best.simulation.cost) > 0:
        gains, worth = {
            "makespan": (f"ends {gain:,.1f} {unit} sooner", f"one {unit[:-1]} of the whole shop"),
            "tardiness": (f"saves {gain:,.1f} {unit} of lateness", f"one {unit[:-1]} of lateness"),
            "late-jobs": (f"has {gain:,.1f} fewer late orders", "a late order"),
        }[best.plan.objective]
        none = "Servicing by date only" if _has_periods(rival) else "Doing without services"
        name = none if rival.threshold is None else f"Threshold {rival.threshold}"
        paragraphs.append(
            f"{name} {gains}, but costs {extra:,.0f} more. It pays if {worth} costs you more "
            f"than {extra / gain:,.0f}."
        )
    if best.threshold is None:
        advice = "services by date only" if _has_periods(best) else "no services"
        advice += " on the machines that have a failure law, for the work in this plan"
    else:
        names: defaultdict[str, list[str]] = defaultdict(list)
        for name, age in best.intervals.items():
            names[f"{float(age):,.1f}".removesuffix(".0")].append(name)
        rounds = [f"{listed(names[age], 4)} after {age}" for age in names]
        advice = f"threshold {best.threshold}. Service {'; '.join(rounds[:6])} {unit} of running"
        advice += ", and the others likewise" * (len(rounds) > 6)
        advice += ", or when its period is over" * _has_periods(best)
    found, other = best.simulation, "choice" if len(firm) == len(choices) else "other that is left"
    return [
        *paragraphs,
        f"Recommendation: {advice}. No {other} is clearly cheaper. In this plan, expect "
        f"{counted(services(best), 'service')} and {found.failures:,.1f} failures, "
        f"costing {found.cost:,.0f} in all.",
    ]


def write_choices(shop: Shop, choices: Sequence[Choice], path: Path) -> None:
    form = form_of(path, CHOICE_FORMS)
    with writing(path):
        data = _bytes(shop, choices, form)
    write_atomically(path, data)


def _bytes(shop: Shop, choices: Sequence[Choice], form: str) -> bytes:
    rows = choice_rows(choices)
    if form == ".json":
        return dump(rows)
    if form == ".csv":
        return csv_bytes(Page("Choices", list(rows[0]), [list(row.values()) for row in rows]))
    points = _points(choices, unit_of(shop))
    if form == ".html":
        from jsppm.writing.charts.page import render

        texts = [f"Each point is a threshold. {THRESHOLD_MEANS}", *recommendation(shop, choices)]
        introduction = "".join(f"<p>{escape(text)}</p>" for text in texts)
        return render("tradeoff.js", shop.name, introduction, points)
    from jsppm.writing.charts.picture import tradeoff_picture

    return tradeoff_picture(points, form)


def _points(choices: Sequence[Choice], unit: str) -> list[dict[str, Any]]:
    """Choices that come to the same share a point, or their labels would cover each other."""
    points: dict[tuple[float, float], dict[str, Any]] = {}
    for row, choice in zip(choice_rows(choices), choices, strict=True):
        point = points.setdefault((row["cost"], row["makespan"]), row | {"label": "", "unit": unit})
        point["label"] += ", " * bool(point["label"]) + label_of(choice)
        point["recommended"] |= choice.recommended
    return list(points.values())
