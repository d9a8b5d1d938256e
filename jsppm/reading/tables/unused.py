"""Warnings of columns that are not used, but look as if they would change the plan."""

import re
from collections.abc import Collection, Container, Mapping, Sequence

from jsppm.model.errors import Setting, quoted, warn
from jsppm.reading.tables.columns import Roles, is_figure
from jsppm.reading.tables.grid import Cell
from jsppm.reading.tables.headers import OPERATIONS, Heading, Measure, heading_of, rank
from jsppm.reading.tables.steps import Step
from jsppm.reading.tables.suiting import says_nothing, suits
from jsppm.reading.tables.table import BLANKS, Table
from jsppm.reading.tables.time_columns import evident_basis
from jsppm.reading.tables.usual_headers import Doubts
from jsppm.reading.tables.values import is_clock, is_dated, is_duration, measure_in, unit_in
from jsppm.reading.tables.vocabulary import entry, key_of, meanings, mentions, words, words_of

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
    "total": "is the time for the whole order, without the setup",
    "fixed": "is a time for the whole order that adds to the time per piece",
    "due": "is the due date",
    "release": "is the earliest start",
    "finished": "is when the step really ended",
    "interval": "is the time between services",
    "duration": "is the time of a service",
    "run_crew": "names the crew that runs it",
    "shifts": "gives hours such as mon-fri 06:00-14:00",
    "order_status": "says which orders are done or cancelled",
    "deadline": "is a date that the order must not miss",
    "step_release": "is when the step's material arrives",
    "pinned_start": "is when the step must start",
    "pinned_machine": "names the one machine that the step must use",
    "locked": "marks the steps whose planned start or machine must stay",
    "max_wait": "is the longest wait after the step, with 0 for none at all",
    "tools": "names tools that steps have to share",
    "fixtures": "names fixtures that steps have to share",
    "people": "names those who may do the step",
    "skill": "names a crew that the step needs, of one person unless a sheet says more",
    "step_setup_crew": "names the crew that sets the step up",
    "outside": "marks the steps that go to a vendor",
    "vendor": "names who does the step outside",
    "lead_days": "is the working days that a step spends at a vendor",
    "lot_size": "is the pieces that go on to the next step together",
    "lots": "is the number of lots in which the work goes on to the next step",
    "size": "is the room that the step takes in a load, on a machine that has a 'Load capacity'",
    "unlimited": "marks outside work, of which any amount is done at once",
    "unattended": "marks the machines that run on after hours",
    "capacity": "is how many orders fit in one load",
    "machines_per_person": "is the number of such machines that one person runs",
    "period": "is the time between services by the calendar",
    "last": "is when the last service ended",
    "shift_start": "is when the shift starts, and another column gives its end",
    "shift_end": "is when the shift ends, and another column gives its start",
    "days": "gives the days of work",
}
_FIGURES = {"made", "remaining", "efficiency", "count", "rate", "per", "batch", "quantity", "step"}
_FIGURES |= {"lot_size"}
_TIMES = {"setup", "wait"}


def warn_of_unused(
    table: Table,
    roles: Roles,
    doubts: Doubts | None = None,
    jobs: Mapping[str, Sequence[Step]] | None = None,
    has_calendar: bool = True,
) -> None:
    """`doubts` are those about the columns whose headers look like those of further rules."""
    doubts, jobs = doubts or {}, jobs or {}
    possible = {*roles, *(("rate", "total") if "processing" in roles else ())}
    possible -= {"step"} & table.columns.keys()
    machines = {*map(str, table.cells(table.columns["machine"]))} if jobs else set()
    named = [c for c in doubts if c == table.columns.get("name")]  # which only labels the steps
    proof = evident_basis(table) if {"processing", "quantity"} <= table.columns.keys() else None
    for column in (*table.others, *named):
        if proof and proof[1] == table.label(column):
            continue  # it is only the sum of the times that are used
        title, cells, meant = table.label(column), table.cells(column)[:200], doubts.get(column, ())
        if not cells or meant is None or words("money", "headers") & {*words_of(title)}:
            continue
        found = _by_header(title, cells, roles) or _by_cells(cells, jobs, machines)
        if "interval" in roles and not possible & {*found}:
            found = _of_machines(title, cells)
        is_shared = bool(meant) and (all(map(is_dated, cells)) or "capacity" in meant)
        found = [r for r in found if r in possible and (is_shared or column not in doubts)]
        is_telling = found or column in doubts or _is_of_hours(title, cells, "interval" in roles)
        if is_telling and all(table.chosen.get(role) != "" for role in found):
            offered = [r for r in found if _would_work(table, r, column, jobs, machines)]
            is_undated = not has_calendar and any(map(is_dated, cells))
            _warn(table, title, [*dict.fromkeys([*meant, *offered])], is_undated)


def _warn(table: Table, title: str, roles: list[str], needs_start: bool) -> None:
    fixes, no = [table.flag(role, title) for role in roles], table.flag("info", title)
    ways = "; ".join(f"if it {_MEANS[r]}, pass {fix}" for r, fix in zip(roles, fixes, strict=True))
    if not roles:
        ways = "jsppm has no rule that could use it as it stands"
    elif needs_start:
        fixes.append(start := Setting("start"))
        ways += f". Dates need {start} too"
    if "weight" in roles:
        ways += ". If 1 is the most urgent, translate its values in a mapping: see `jsppm map`"
    message = f"The column {quoted(title)} does not affect the plan: {ways}."
    warn(f"{message} {no} confirms that it should not.", *fixes, no)


def _would_work(
    table: Table,
    role: str,
    column: int,
    jobs: Mapping[str, Sequence[Step]],
    machines: Container[str],
) -> bool:
    """Whether the table could be read with that role for the column, and mean what is said."""
    title, cells = table.label(column), table.cells(column)
    if not suits(role, cells):
        return False
    is_uncounted = "processing" in table.columns and "quantity" not in table.columns
    if is_uncounted and role in ("rate", "per", "batch", "made", "lot_size", "fixed"):
        return False
    match role:
        case "batch" | "per":  # not against a header that says what its time is for
            time = table.label(table.columns["processing"])
            says_so = "/" in time or words("per") & {*words_of(time)}
            return not (says_so and heading_of(time).measure.basis not in (None, "batch"))
        case "fixed":
            time = table.label(table.columns["processing"])
            return "fixed" not in table.columns and heading_of(time).measure.basis != "total"
        case "due" | "release" | "weight" | "step_release":
            given = ({r.get(column) for s in steps for r in s.rows} for steps in jobs.values())
            is_the_jobs = all(len(own - {*BLANKS}) < 2 for own in given)
            return is_the_jobs != (role == "step_release")
        case "unit":
            return all(measure_in(str(cell)) != Measure() for cell in cells)
        case "after" | "parent":
            labels = (table.cells(table.columns.get(own)) for own in ("step", "name"))
            known = {key_of(str(name)) for names in (jobs, *labels) for name in names}
            parts = (part for cell in cells for part in re.split("[;,|+&]", str(cell)))
            return all(key_of(part) in known or says_nothing(part) for part in parts)
        case "alternative":
            return all(str(cell) in machines or suits("skill", [cell]) for cell in cells)
        case "interval" | "duration":
            is_told = mentions(title, entry("rule_words", "services"))
            has_other = table.columns.keys() & {"interval", "period", "mtbf", "scale", "duration"}
            return role not in table.columns and bool(is_told or has_other)
    return True


def _is_of_hours(title: str, cells: list[Cell], is_of_machines: bool) -> bool:
    """Whether a column seems to give times of day, a limit, or when a service falls due."""
    if mentions(title, entry("rule_words", "moments")) and all(map(is_duration, cells)):
        return is_of_machines or _is_time(heading_of(title), words_of(title), cells)
    return is_of_machines and mentions(title, entry("rule_words", "upcoming"))


def _by_header(title: str, cells: list[Cell], roles: Roles) -> list[str]:
    heading, own = heading_of(title), words_of(title)
    are_figures = all(is_duration(cell) or str(cell).endswith("%") for cell in cells)
    signs = [*dict.fromkeys(meanings("signs")[word] for word in own if word in meanings("signs"))]
    if all(map(is_dated, cells)):
        return ["finished"] if "made" in signs else ["due", "release", "step_release"]
    if are_figures and heading.measure.basis == "rate":
        return ["rate", "shifts"]
    if mentions(title, entry("rule_words", "moments")) and _is_time(heading, own, cells):
        return []
    if are_figures and _is_time(heading, own, cells):
        meant = [
            "left" if sign == "remaining" else sign
            for sign in signs
            if sign in (*_TIMES, "remaining")
        ]
        is_total = heading.measure.basis in ("total", "batch")
        others = (
            ["total", "fixed"] if is_total else ["processing", "total", "fixed", "setup", "wait"]
        )
        return [role for role in meant if role in roles] or [*others, "interval", "duration"]
    if "unit" in signs and (are_figures or {key_of(str(c)) for c in cells} <= words("pieces")):
        signs.remove("unit")
    ranks = (r for r in roles if r in _MEANS and rank(heading, roles[r]) in (0, 1, 2, 3))
    found = [*dict.fromkeys([*ranks, *signs])]
    found += ["lot_size"] * ("batch" in found)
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
    if mentions(title, entry("rule_words", "moments")):
        return []
    if not all(map(is_figure, cells)) or words("other_numbers", "headers") & {*words_of(title)}:
        return []
    is_small = all(re.fullmatch("[1-9][0-9]?", str(cell)) for cell in cells) and "%" not in title
    return ["count"] if is_small else ["efficiency"]
