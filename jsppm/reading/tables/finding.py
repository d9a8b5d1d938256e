"""Finding a table in a sheet: its rows of data, without titles, units, totals and notes."""

import re
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import replace

from jsppm.model.errors import (
    InputError,
    Setting,
    listed,
    note,
    quoted,
    suggest,
    warn,
    warn_counted,
)
from jsppm.model.limits import MAX_OPERATIONS, MAX_OPTIONS
from jsppm.model.words import counted
from jsppm.reading.tables.clocks import clock_units
from jsppm.reading.tables.columns import (
    Chosen,
    Roles,
    assign,
    has_table,
    header_fit,
)
from jsppm.reading.tables.grid import Row, Sheet
from jsppm.reading.tables.headers import heading_of, split_header
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.vocabulary import key_of

TOTAL = re.compile(
    r"\b((sub|grand)?totals?|sum|summe|gesamt\w*|zwischensumme|ergebnis|somme|totaux|suma|"
    r"totale|totali|totais|soma)\b|[合总小]计",
    re.IGNORECASE,
)


def find_table(
    sheet: Sheet, roles: Roles, chosen: Chosen, prefix: str = "", machines: Container[str] = ()
) -> Table:
    """`machines` are known to be such, even if they are called Total."""
    if not sheet.rows:
        raise InputError(f"{sheet.place(1)}: there is no table. Check that the file was saved.")
    for role in chosen:
        if role not in roles:
            raise InputError(f"--column: unknown role {quoted(role)}. {suggest(role, roles)}")
    index = -header_fit(sheet, roles, chosen)[2]
    header, body = sheet.rows[index], sheet.rows[index + 1 :]
    columns = assign(sheet, index, roles, chosen, prefix)
    table = Table(sheet, header, columns, {}, [], chosen=chosen, prefix=prefix)
    required = [role for role in columns if roles[role].required]
    below = body.pop(0) if body and _holds_units(table, body[0], required) else None
    if index:
        note(f"The table starts in {sheet.place(header.number)}; what is above it is not used.")
    if below:
        warn(f"Took {sheet.place(below.number)} for a row of units.")
    _add_rows(table, body, required, machines)
    table.header = _with_units(header, below)
    table.units = {r: u for r, c in columns.items() if (u := split_header(table.label(c))[1])}
    if hidden := [str(row.number) for row in table.rows if row.number in sheet.hidden_rows]:
        warn(
            f"{counted(len(hidden), 'hidden row')} of {sheet.title} ({listed(hidden)}) counted "
            "like the others. Delete the rows that should not."
        )
    return table


def peek(sheet: Sheet, roles: Roles, chosen: Chosen) -> Table | None:
    """The table that a sheet may hold, with all rows below its header, and without a word."""
    if not sheet.rows:
        return None
    index = -header_fit(sheet, roles, chosen)[2]
    lenient = {name: replace(role, required=False, lenient=True) for name, role in roles.items()}
    try:
        columns = assign(sheet, index, lenient, chosen, "")
    except InputError:
        return None
    table = Table(sheet, sheet.rows[index], columns, {}, sheet.rows[index + 1 :], chosen=chosen)
    if table.rows and _holds_units(table, table.rows[0], ()):
        table.header = _with_units(table.header, table.rows.pop(0))
    return table


def _holds_units(table: Table, row: Row, required: Sequence[str]) -> bool:
    """Whether a row has no figures and no machine, but units."""
    if any(not isinstance(cell, str) or re.search(r"(?<![/\d])\d", cell) for cell in row.cells):
        return False
    if any(key_of(str(table.cell(row, role))) for role in ("machine", "crew", "person", "tool")):
        return False
    has_unit = any(names_a_unit(f"({cell})") for cell in row.cells)
    is_keyless = not key_of(str(table.cell(row, "job")))
    if "machine" in required and (has_unit or _filled(row) > 1):
        return True
    return is_keyless and (has_unit or "job" in table.columns)


def names_a_unit(text: str) -> bool:
    """Whether a header says (min), mm:ss or the like."""
    return bool(heading_of(text).measure.unit or clock_units(text))


def _with_units(header: Row, below: Row | None) -> Row:
    """The header with the units that stand below it."""
    cells = list(header.cells)
    for column, title in enumerate(cells):
        if below and names_a_unit(unit := f"({str(below.get(column)).strip('()[]')})"):
            cells[column] = f"{title} {unit}"
    return Row(header.number, cells)


def _add_rows(table: Table, body: list[Row], required: list[str], kept: Container[str]) -> None:
    """Keep the rows of data. Totals, repeated headers and notes are passed over, and named."""
    width = max(i for i, cell in enumerate(table.header.cells) if cell != "") + 1
    titles, length = table.header.cells[:width], len(table.header.cells)
    last = next((row.number for row in reversed(body) if _filled(row) > 1), 0)
    repeats = []
    for row in body:
        first = row.cells[0] or next(cell for cell in row.cells if cell != "")
        text = first if isinstance(first, str) else ""
        is_lone = row.number > last and " " in text and (len(required) > 1 or "job" in required)
        if row.cells[:width] == titles:
            repeats.append(table.place(row))
        elif _is_total(table, row, text) and table.cell(row, "machine") not in kept:
            _skip(table, row, "total")
        elif is_lone or (text.startswith("# ") and _filled(row) < max(2, len(required))):
            _skip(table, row, "note", f": {quoted(first)}")
        elif table.sheet.separator and any(row.cells[length:]):
            table.complain(
                row,
                None,
                "more cells than the header has. Put quotes around a name or number that "
                f"holds {table.sheet.separator!r}.",
            )
        else:
            table.rows.append(row)
    if repeats:
        note(f"Skipped {listed(repeats, 3)}, where the header is repeated.")


def _skip(table: Table, row: Row, kind: str, text: str = "") -> None:
    message = f"Skipped {table.place(row)} as a {kind}{text}."
    warn_counted(f"{kind} in {table.sheet.title}", f"row {row.number}", message)


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def _is_total(table: Table, row: Row, first: str) -> bool:
    """A row that says so and has no machine; a job may well be called Total."""
    if (machine := table.cell(row, "machine")) != "":
        is_bare = table.cell(row, "job") == "" and isinstance(machine, str)
        return is_bare and bool(TOTAL.fullmatch(str(machine).rstrip(":")))
    if "machine" in table.columns and "crew" not in table.columns:
        return any(isinstance(cell, str) and TOTAL.search(cell) for cell in row.cells)
    texts = (cell for cell in row.cells if isinstance(cell, str) and re.match(r"[^\W\d]", cell))
    return bool(TOTAL.search(first)) and len([*texts]) == 1


def require_within_limit(count: int, are_alternatives: bool = False) -> None:
    """Refuse a table that unfolds into so many rows, before they are made."""
    most = MAX_OPTIONS if are_alternatives else MAX_OPERATIONS
    if count > most:
        what = "alternatives" if are_alternatives else "operations"
        raise InputError(f"the shop is past the limit of {most:,} {what}. Split it.")


def choose_sheet(sheets: list[Sheet], roles: Roles, chosen: Chosen, name: str | None) -> Sheet:
    """The sheet of that name, or the one with such a table; failing both, the nearest to it."""
    if not sheets:
        raise InputError("the workbook has no sheet of cells. Add one with the table.")
    if name is not None and sheets[0].name is not None:
        return sheet_named(sheets, name)
    found = only_one([sheet for sheet in sheets if has_table(sheet, roles, chosen)])
    return found or max(sheets, key=lambda sheet: header_fit(sheet, roles, chosen)[:2])


def sheet_named(sheets: list[Sheet], name: str) -> Sheet:
    names = {key: s for s in reversed(sheets) for key in (s.file, s.name) if key is not None}
    if name not in names:
        raise InputError(f"there is no sheet {quoted(name)}. {suggest(name, names)}")
    return names[name]


def only_one(sheets: list[Sheet]) -> Sheet | None:
    """A hidden sheet counts only where none is to be seen."""
    sheets = [sheet for sheet in sheets if not sheet.hidden] or sheets
    if len(sheets) > 1:
        uses = Counter(sheet.name for sheet in sheets)
        names = [sheet.file if uses[sheet.name] > 1 else sheet.name for sheet in sheets]
        flags = " or ".join(Setting("sheet", name) for name in names[:5])
        raise InputError(
            f"the sheets {listed([*map(quoted, names)])} each hold such a "
            f"table. Pass {flags}, as the one to read."
        )
    return next(iter(sheets), None)
