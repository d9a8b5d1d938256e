"""Which of a file's other sheets hold what."""

import re

from jsppm.model.errors import Setting, listed, note, quoted, warn
from jsppm.reading.tables.choices import for_table
from jsppm.reading.tables.columns import Chosen, has_table
from jsppm.reading.tables.finding import peek
from jsppm.reading.tables.grid import Sheet
from jsppm.reading.tables.headers import (
    MACHINES,
    OPERATIONS,
    PROGRESS,
    TABLES,
    kind_of,
)
from jsppm.reading.tables.machine_columns import MACHINE_HEADERS
from jsppm.reading.tables.names import folded
from jsppm.reading.tables.progress import ROLES
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.usual_headers import Match, is_own, match_of
from jsppm.reading.tables.vocabulary import key_of, meanings

_OF_MACHINES = {"count", "efficiency", "interval", "mtbf", "unattended"}
# By kind of sheet, its telling column, and the roles of the operations that need such a sheet.
_NEEDS = {
    "people": ("crews", {"people", "skill", "step_run_crew", "step_setup_crew"}),
    "tools": ("count", {"tools", "fixtures"}),
}


def marked_sheets(sheets: list[Sheet], columns: Chosen) -> dict[str, Sheet]:
    """The sheets of people, tools and inspections, by kind.

    Many workbooks have sheets of these names for other ends, so the headers must fit too.
    """
    found: dict[str, Sheet] = {}
    for sheet in sheets:
        if kind := _common_kind(sheet):
            roles = TABLES[kind]
            is_work = has_table(sheet, OPERATIONS, {})
            if not is_work and has_table(sheet, roles, for_table(kind, sheet, roles, columns)):
                found.setdefault(kind, sheet)
    return found


def drop_unneeded(sheets: dict[str, Sheet], operations: Table, columns: Chosen) -> None:
    """Leave out a list of people or tools under common headers, unless the steps name some."""
    for kind, (role, needs) in _NEEDS.items():
        if (sheet := sheets.get(kind)) and not needs & operations.columns.keys():
            roles = TABLES[kind]
            table = peek(sheet, roles, for_table(kind, sheet, roles, columns))
            if not (table and (table.chosen.get(role) or is_own(table, role, roles))):
                note(f"{sheets.pop(kind).title} is not used, as no step names any of its {kind}.")


def _common_kind(sheet: Sheet) -> str | None:
    return meanings("common_sheets").get(key_of(sheet.name or ""))


def side_sheets(sheets: list[Sheet], spent: list[Sheet], operations: Table) -> dict[str, Sheet]:
    """The sheets that are known, by kind. A table of machines may have any name."""
    others, unused = dict[str, Sheet](), []
    for sheet in (sheet for sheet in sheets if sheet not in spent and sheet.rows):
        kind = kind_of(sheet.name)
        if kind == "machines" and not _names_a_machine(sheet, operations):
            warn(f"{sheet.title} is not used, as it names no machine of the operations.")
        elif kind is None or kind in ("orders", *others):
            unused.append(sheet)
        else:
            others[kind] = sheet
    for sheet in [*unused]:
        steps = peek(sheet, PROGRESS, {})
        if steps and "job" in steps.columns:
            if steps.columns.keys() & {*ROLES}:
                fix = Setting("progress")
                warn(f"{sheet.title} is not used. If it says what is done, pass it as {fix}.", fix)
            elif "quantity" in steps.columns and kind_of(sheet.name) == "orders":
                warn(f"{sheet.title} is not used: its rows do not match the jobs one to one.")
        elif _holds_machines(sheet) and _names_a_machine(sheet, operations):
            if "machines" in others or sheet.hidden:
                warn(
                    f"{sheet.title} is not used. To read it, make it the only one called Machines."
                )
            else:
                others["machines"] = unused.pop(unused.index(sheet))
    if unused:
        note(f"Not used: {listed([sheet.title + ' (hidden)' * sheet.hidden for sheet in unused])}.")
    for sheet in unused:
        if kind := _common_kind(sheet):
            titles = [quoted(r.names.split(",")[0]) for r in TABLES[kind].values() if r.required]
            note(f"{sheet.title} is read only if it has the columns {listed(titles)}.")
    if hidden := [sheet.title for sheet in (*spent, *others.values()) if sheet.hidden]:
        warn(f"Hidden, but read all the same: {listed(hidden)}.")
    return others


def _holds_machines(sheet: Sheet) -> bool:
    table = peek(sheet, MACHINES, {})
    if table is None:
        return False
    titles = [table.label(column) for column in table.others]
    has_rules = any(
        match_of(t, role) == Match.NAME for t in titles for role in MACHINE_HEADERS.values()
    )
    if not (has_rules or table.columns.keys() & _OF_MACHINES):
        return False
    return len(table.cells(table.columns.get("machine"))) == len(table.rows)


def _names_a_machine(sheet: Sheet, operations: Table) -> bool:
    """An empty table does no harm. Resources could as well be people."""
    texts = [folded(str(cell)) for cell in operations.cells(operations.columns["machine"])]
    used = {
        part.strip(" '\"[]{}")
        for text in texts
        for mark in ("$", "[;,|、]", " ")
        for part in re.split(mark, text)
    }
    cells = (folded(str(cell)) for row in sheet.rows for cell in row.cells if cell != "")
    return not sheet.rows[1:] or not {*used, *texts}.isdisjoint(cells)
