"""Which of the user's `--column` choices are meant for which table."""

from collections.abc import Sequence
from dataclasses import replace

from jsppm.model.errors import InputError, quoted, suggest
from jsppm.reading.tables.columns import HEADER_WITHIN, Chosen, Roles, columns_titled, has_title
from jsppm.reading.tables.grid import Row, Sheet
from jsppm.reading.tables.headers import MACHINES, OPERATIONS, TABLES
from jsppm.reading.tables.table import INFO

# These choose the column of a role, and say what it means.
MEANT_AS = {"total": "processing", "rate": "processing", "route": "machine"}
_OF_OPERATIONS = (*OPERATIONS, *MEANT_AS, "info")


def known_roles() -> dict[str, list[str]]:
    """By kind of table; under "" those that a flag may name without their table."""
    known = {kind: [*roles, "info"] for kind, roles in TABLES.items()}
    known["operations"] = known["orders"] = [*_OF_OPERATIONS]
    return known | {"": [*_OF_OPERATIONS, *MACHINES]}


def require_known(columns: Chosen) -> None:
    known = known_roles()
    for key in columns:
        kind, _, role = key.rpartition(".")
        if kind not in known:
            fix = suggest(kind, filter(None, known))
            raise InputError(f"--column: unknown table {quoted(kind)}. {fix}")
        if role not in known[kind]:
            raise InputError(f"--column: unknown role {quoted(role)}. {suggest(role, known[kind])}")


def for_table(kind: str, sheet: Sheet, roles: Roles, columns: Chosen) -> dict[str, str]:
    """Those given as `kind.role`, and plain ones whose header the sheet has."""
    plain = {
        role: title
        for role, title in columns.items()
        if (role in roles and (has_title(sheet, title) if title else not roles[role].required))
        or (kind == "machines" and role in roles and role not in OPERATIONS)
    }
    return plain | {role: t for role, t in _prefixed(kind, columns).items() if role in roles}


def for_operations(sheet: Sheet, sheets: Sequence[Sheet], columns: Chosen) -> dict[str, str]:
    """All plain ones, but for those whose header belongs to another table."""

    def is_elsewhere(role: str, title: str) -> bool:
        is_shared = role in MACHINES and role != "machine"
        found = is_shared or any(has_title(other, title) for other in sheets)
        return bool(title) and found and not has_title(sheet, title)

    plain = {r: t for r, t in columns.items() if r in _OF_OPERATIONS and not is_elsewhere(r, t)}
    chosen = plain | _prefixed("operations", columns)
    chosen.pop("info", None)
    for role, meant in MEANT_AS.items():
        if chosen.get(role) and chosen.setdefault(meant, chosen[role]) != chosen[role]:
            raise InputError(f"--column gives both {role} and {meant}. Keep one.")
    return chosen


def known_to(roles: Roles, chosen: Chosen) -> dict[str, str]:
    return {role: title for role, title in chosen.items() if role in roles}


def titles_in(text: str, header: Row) -> list[str]:
    """One header, or several with ; between them."""
    is_whole = any(str(cell).casefold() == text.casefold() for cell in header.cells)
    return [text] if is_whole else [title.strip() for title in text.split(";") if title.strip()]


def set_aside(sheet: Sheet, columns: Chosen) -> Sheet:
    """The sheet, with the columns that the user calls `info` marked as such."""
    texts = [text for key, text in columns.items() if key.rpartition(".")[2] == "info"]
    for index, row in enumerate(sheet.rows[:HEADER_WITHIN] if texts else ()):
        titles = [title for text in texts for title in titles_in(text, row)]
        if marked := {column for title in titles for column in columns_titled(row, title)}:
            cells = [f"{INFO} {c}" if i in marked else c for i, c in enumerate(row.cells)]
            rows = [*sheet.rows[:index], Row(row.number, cells), *sheet.rows[index + 1 :]]
            return replace(sheet, rows=rows)
    return sheet


def _prefixed(kind: str, columns: Chosen) -> dict[str, str]:
    parts = ((key.rpartition("."), title) for key, title in columns.items())
    return {role: title for (table, _, role), title in parts if table == kind}
