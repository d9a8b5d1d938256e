"""A first mapping for an export that is not recognised: its headers, joins and likely columns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from jsppm.model.errors import listed
from jsppm.reading.mapping.applying import joined_for, kind_named, mapped
from jsppm.reading.mapping.inputs import likeliest_header, merged_header, name_for, table_in
from jsppm.reading.mapping.matching import comparable
from jsppm.reading.mapping.statements import Input, read_statements
from jsppm.reading.tables.candidates import Candidate, candidates
from jsppm.reading.tables.choices import for_operations, known_to
from jsppm.reading.tables.columns import has_table, header_fit, is_figure
from jsppm.reading.tables.finding import peek
from jsppm.reading.tables.grid import Sheet
from jsppm.reading.tables.headers import OPERATIONS, heading_of, rank
from jsppm.reading.tables.table import Table
from jsppm.reading.user_hints import Reading

_REQUIRED = {name: role for name, role in OPERATIONS.items() if role.required}
_SHARED = 0.8  # of a column's values that another must have too, for the two to join
_WIDEST = 100  # columns that are tried for a join


class Sketch(NamedTuple):
    statement: dict[str, Any]  # of the operations
    candidates: dict[str, list[Candidate]]  # by role that no header names; the first is stated


def scattered(sheets: Sequence[Sheet]) -> str | None:
    """A refusal, if no sheet has all the columns that operations need, but several together do."""
    found = {
        s: [n for n, r in _REQUIRED.items() if has_table(s, {n: r}, {})] for s in _free(sheets)
    }
    if [*_REQUIRED] in found.values() or set().union(*found.values()) != {*_REQUIRED}:
        return None
    parts = [f"{sheet.title} has the {' and '.join(own)}" for sheet, own in found.items() if own]
    return (
        f"no one table has the job, the machine and the processing: {listed(parts)}. `jsppm map` "
        "with -o mapping.json proposes how to join them. Then pass --choices mapping.json."
    )


def sketch(sheets: list[Sheet], reading: Reading) -> Sketch:
    inputs = {sheet: _input(sheet, sheets) for sheet in _free(sheets) or sheets}
    tables = [table_in(s, Input(header=own.get("header")), ()) for s, own in inputs.items()]
    first = max(
        tables, key=lambda t: (_holds_orders(t), len(_roles(t) & {*_REQUIRED}), len(t.rows))
    )
    statement: dict[str, Any] = inputs[first.sheet] | {"join": []}
    used = [first]
    while found := _next_join(used, [table for table in tables if table not in used]):
        table, pairs = found
        joined = joined_for("operations", _read(statement), sheets, reading)
        on = {joined.reference(*earlier): table.label(own) for own, earlier in pairs.items()}
        statement["join"].append(inputs[table.sheet] | {"on": on})
        used.append(table)
    reading = replace(reading, tables={"operations": _read(statement)})
    sheet = mapped(sheets, reading, ["operations"])[0][0]
    chosen = known_to(OPERATIONS, for_operations(sheet, [sheet], reading.columns))
    known = peek(sheet, OPERATIONS, chosen)
    columns, ranked = dict(known.columns if known else {}), {}
    header, *rows = sheet.rows
    if used[1:] and _holds_orders(first) and "job" not in chosen and not _has_order_numbers(first):
        own = (c for c in range(len(first.header.cells)) if _names_each_row(first, c))
        ranked["job"] = [
            Candidate(c, str(header.get(c)), [*map(str, first.cells(c)[:3])]) for c in own
        ]
    for name in (name for name in _REQUIRED if name not in columns and not ranked.get(name)):
        ranked[name] = candidates(header, rows, name, OPERATIONS[name], {*columns.values()})
        if ranked[name]:
            columns[name] = ranked[name][0].column
    statement["roles"] = {name: own[0].header for name, own in ranked.items() if own}
    return Sketch(
        statement, {name: own for name, own in ranked.items() if own or name not in columns}
    )


def _read(statement: dict[str, Any]) -> Any:
    return read_statements({"operations": statement})["operations"]


def _free(sheets: Sequence[Sheet]) -> list[Sheet]:
    return [s for s in sheets if s.rows and kind_named(s) in (None, "orders", "operations")]


def _input(sheet: Sheet, sheets: Sequence[Sheet]) -> dict[str, Any]:
    """A sheet's name, and two rows for its header if these name more roles than one does."""
    found: dict[str, Any] = {"from": name} if (name := name_for(sheet, sheets)) else {}
    place = sheet.rows.index(header := likeliest_header(sheet))
    best = header_fit(replace(sheet, rows=[header]), OPERATIONS, {})[:2]
    for rows in (sheet.rows[max(0, place - 1) : place + 1], sheet.rows[place : place + 2]):
        if rows[1:] and not any(is_figure(cell) for row in rows for cell in row.cells):
            fit = header_fit(replace(sheet, rows=[merged_header(rows)]), OPERATIONS, {})[:2]
            if fit > best:
                best, found["header"] = fit, [row.number for row in rows]
    return found


def _roles(table: Table) -> set[str]:
    found = peek(replace(table.sheet, rows=[table.header]), OPERATIONS, {})
    return {*found.columns} if found else set()


def _holds_orders(table: Table) -> bool:
    roles = _roles(table)
    return bool(roles & {"quantity", "due"}) and not roles & {"machine", "processing"}


def _has_order_numbers(table: Table) -> bool:
    titles = map(str, table.header.cells)
    return any(rank(heading_of(title), OPERATIONS["job"]) in (0, 1, 2) for title in titles)


def _names_each_row(table: Table, column: int) -> bool:
    cells = table.cells(column)
    return len(cells) == len(table.rows) and (column == 0 or not any(map(is_figure, cells)))


def _next_join(
    used: Sequence[Table], others: Sequence[Table]
) -> tuple[Table, dict[int, tuple[Sheet, int]]] | None:
    """A table that adds to the used ones. It may make several rows of one only if it is needed."""
    missing = {*_REQUIRED}.difference(*map(_roles, used))
    for table in sorted(others, key=lambda table: -len(missing & _roles(table))):
        for earlier in used:
            pairs = shared_columns(earlier, table)
            keys = {tuple(row.get(column) for column in pairs) for row in table.rows}
            if pairs and (len(keys) == len(table.rows) or missing):
                return table, {own: (earlier.sheet, other) for own, other in pairs.items()}
    return None


def shared_columns(earlier: Table, table: Table) -> dict[int, int]:
    """By column of a table, the column of an earlier one whose values it has.

    The pair with the most values joins them, and so do others that have one header in both
    tables, until the rows are told apart. Figures count only under like headers, or if long.
    """
    ours, theirs = (
        [{*map(comparable, one.cells(c))} for c in range(min(_WIDEST, len(one.header.cells)))]
        for one in (table, earlier)
    )
    found = []
    for column, own in enumerate(ours):
        for other, values in enumerate(theirs):
            is_alike = comparable(table.label(column)) == comparable(earlier.label(other))
            shared = own & values
            is_telling = is_alike or not all(is_figure(one) and len(one) < 4 for one in shared)
            if values and is_telling and len(shared) >= _SHARED * len(values):
                has_words = not all(map(is_figure, shared))
                found.append((has_words, len(shared), is_alike, column, other))
    pairs: dict[int, int] = {}
    for *_, is_alike, column, other in sorted(found, reverse=True):
        keys = {tuple(row.get(c) for c in pairs) for row in table.rows}
        if not pairs or (is_alike and len(keys) < len(table.rows)):
            pairs.setdefault(column, other)
    return pairs
