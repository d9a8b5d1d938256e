"""Warnings of columns that are not used, but look as if they would change the plan."""

import re
from collections.abc import Collection

from jsppm.model.errors import quoted, warn
from jsppm.reading.tables.columns import Roles, is_figure
from jsppm.reading.tables.grid import Cell
from jsppm.reading.tables.headers import OPERATIONS, Heading, heading_of, rank
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.values import is_clock, is_dated, is_duration, unit_in
from jsppm.reading.tables.vocabulary import key_of, meanings, words, words_of

_MEANS = {
    "after": "names what must be done first",
    "parent": "names the order that this one goes into",
    "parallel": "marks steps that run side by side",
    "alternative": "names another machine that could do the step",
    "status": "says what is done",
    "made": "counts the pieces made",
    "remaining": "counts the pieces still to make",
    "left": "is the time left",
    "efficiency": "is the speed against the standard",
    "count": "is the number of identical machines",
    "rate": "is the pieces per hour",
    "per": "is the number of pieces that a time is for",
    "batch": "is the pieces made at one go, and the time is for one go",
    "unit": "is the unit of the times",
    "quantity": "is the order's quantity",
    "step": "gives the order of the steps",
    "weight": "is higher for more urgent orders",
    "setup": "is the setup",
    "wait": "must pass after the step",
    "processing": "is the time per piece",
    "total": "is the time for the whole order",
    "due": "is the due date",
    "release": "is the earliest start",
    "finished": "is when the step really ended",
    "interval": "is the time between services",
    "duration": "is the time of a service",
    "run_crew": "names the crew that runs it",
    "shifts": "gives hours such as mon-fri 06:00-14:00",
}
_FIGURES = {"made", "remaining", "efficiency", "count", "rate", "per", "batch", "quantity", "step"}
_TIMES = {"setup", "wait"}


def warn_of_unused(
    table: Table, roles: Roles, jobs: Collection[str] = (), machines: Collection[str] = ()
) -> None:
    possible = {*roles, *(("rate", "total") if "processing" in roles else ())}
    possible -= {"step"} & table.columns.keys()
    for column in table.others:
        title, cells = table.label(column), table.cells(column)[:200]
        if not cells or words("money", "headers") & {*words_of(title)}:
            continue
        found = _by_header(title, cells, roles) or _by_cells(cells, jobs, machines)
        if "interval" in roles and not possible & {*found}:
            found = _of_machines(title, cells)
        is_refused = any(table.chosen.get(role) == "" for role in found)
        if not is_refused and (offered := [role for role in found if role in possible]):
            fixes, no = (
                {role: table.flag(role, title) for role in offered},
                table.flag("info", title),
            )
            ways = "; ".join(f"if it {_MEANS[role]}, pass {fix}" for role, fix in fixes.items())
            warn(
                f"The column {quoted(title)} does not affect the plan: {ways}. "
                f"{no} confirms that it should not.",
                *fixes.values(),
                no,
            )


def _by_header(title: str, cells: list[Cell], roles: Roles) -> list[str]:
    heading, own = heading_of(title), words_of(title)
    are_figures = all(is_duration(cell) or str(cell).endswith("%") for cell in cells)
    signs = [*dict.fromkeys(meanings("signs")[word] for word in own if word in meanings("signs"))]
    if all(map(is_dated, cells)):
        return ["finished"] if "made" in signs else ["due", "release"]
    if are_figures and heading.measure.basis == "rate":
        return ["rate", "shifts"]
    if are_figures and _is_time(heading, own, cells):
        meant = [
            "left" if sign == "remaining" else sign
            for sign in signs
            if sign in (*_TIMES, "remaining")
        ]
        is_total = heading.measure.basis in ("total", "batch")
        others = ["total"] if is_total else ["processing", "total", "setup", "wait"]
        return [role for role in meant if role in roles] or [*others, "interval", "duration"]
    if "unit" in signs and (are_figures or {key_of(str(c)) for c in cells} <= words("pieces")):
        signs.remove("unit")
    ranks = (r for r in roles if r in _MEANS and rank(heading, roles[r]) in (0, 1, 2, 3))
    found = [*dict.fromkeys([*ranks, *signs])]
    found += ["per"] * ("quantity" in found and "batch" in found)
    return [role for role in found if are_figures or role not in _FIGURES | _TIMES]


def _is_time(heading: Heading, own: list[str], cells: list[Cell]) -> bool:
    is_named = bool(words("time") & {*own}) or rank(heading, OPERATIONS["processing"]) is not None
    is_compound = any(word.endswith(("zeit", "time")) for word in own)
    has_unit = heading.measure.unit and "m" not in own
    return bool(
        is_named or is_compound or has_unit or all(unit_in(c) or is_clock(c) for c in cells)
    )


def _by_cells(cells: list[Cell], jobs: Collection[str], machines: Collection[str]) -> list[str]:
    texts = [str(cell) for cell in cells]
    keys = [*map(key_of, texts)]
    states = [meanings("statuses").get(key) for key in keys]
    if all(states) or {"done", "running", "cancelled"} & {*states}:
        return ["status"] * ({*states} != {"open"})
    if {"parallel", "p", "par"} & {*keys} and {*keys} <= words("parallel") | words(
        "alternative"
    ) | words("serial"):
        return ["parallel"]
    if all(map(is_duration, cells)):
        return ["efficiency"] * all(text.endswith("%") for text in texts)
    if all(part.strip() in jobs for text in texts for part in text.replace(",", ";").split(";")):
        return ["after", "parent"]
    return ["alternative"] * all(text in machines for text in texts)


def _of_machines(title: str, cells: list[Cell]) -> list[str]:
    """Among machines, few figures are not about how many there are, or how fast."""
    if not all(map(is_figure, cells)) or words("other_numbers", "headers") & {*words_of(title)}:
        return []
    is_small = all(re.fullmatch("[1-9][0-9]?", str(cell)) for cell in cells) and "%" not in title
    return ["count"] if is_small else ["efficiency"]
