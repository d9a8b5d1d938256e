"""The columns that no plan depends on, kept for the reports."""

from datetime import date

from jsppm.reading import dates
from jsppm.reading.tables.grid import Cell, Row, Unreadable, letters, text_cell
from jsppm.reading.tables.table import INFO, Table
from jsppm.reading.tables.values import is_dated, is_duration
from jsppm.reading.tables.vocabulary import key_of, words

_SHOWN = ("part", "quantity", "material", "vendor")


def adopt_names(table: Table, jobs: dict[str, list[Row]]) -> None:
    """Words that differ from step to step in every job name the operations."""
    if "name" in table.columns or table.chosen.get("name") == "":
        return
    found: list[int] = []
    for column in table.others if any(rows[1:] for rows in jobs.values()) else ():
        cells, title = table.cells(column)[:500], table.label(column)
        if not cells or any(is_duration(c) or is_dated(c) for c in cells):
            continue
        steps = (
            {(table.cell(row, "step") or row.number): row.get(column) for row in rows}
            for rows in jobs.values()
        )
        if key_of(title) in words("descriptions", "headers"):
            if any(len({*own.values()}) > 1 for own in steps):
                found.insert(0, column)
        elif all(len({*own.values()} - {""}) == len(own) for own in steps):
            found.append(column)
    if found:
        table.columns["name"] = found[0]


def info_columns(table: Table) -> dict[str, int]:
    """By key, which is the table's own header."""
    found: dict[str, int] = {}
    for column in sorted(
        [*table.roleless, *(table.columns[r] for r in _SHOWN if r in table.columns)]
    ):
        key = str(text_cell(table.label(column).removeprefix(INFO)))
        found[f"{key} ({letters(column)})" if key in found else key] = column
    return found


def info_of(rows: list[Row], columns: dict[str, int]) -> dict[str, str]:
    """Where a job's rows differ, all their values."""
    info = {}
    for key, column in columns.items():
        cells = [row.get(column) for row in rows]
        if cells.count(first := cells[0]) == len(cells) and type(first) is str:
            texts = [first] if first else []
        else:
            shown = (c for c in dict.fromkeys(cells) if c != "" and not isinstance(c, Unreadable))
            texts = [*map(_text, shown)]
        if texts:
            info[key] = "; ".join(texts)
    return info


def _text(cell: Cell) -> str:
    return (
        dates.written(cell).replace("T", " ").removesuffix(" 00:00")
        if isinstance(cell, date)
        else str(cell)
    )
