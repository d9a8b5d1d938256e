"""Finding the file or sheet that a mapping names, and the table under its header."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath

from jsppm.model.errors import InputError, listed, quoted, suggest
from jsppm.reading.mapping.matching import fits
from jsppm.reading.mapping.statements import Input
from jsppm.reading.tables.columns import HEADER_WITHIN, headings, is_figure
from jsppm.reading.tables.finding import find_table
from jsppm.reading.tables.grid import Cell, Origin, Row, Sheet, letters
from jsppm.reading.tables.headers import Role, is_known
from jsppm.reading.tables.names import folded
from jsppm.reading.tables.table import Table

TABLE_NAME = "table name"


def names_of(sheet: Sheet) -> list[str]:
    """What a mapping may call a sheet: by its own name, by its file's, or as file/sheet."""
    stem = sheet.file and PurePath(sheet.file).stem
    both = [f"{file}/{sheet.name}" for file in (stem, sheet.file) if file and stem != sheet.name]
    return [*dict.fromkeys(name for name in (sheet.name, *both, stem, sheet.file) if name)]


def sheets_called(name: str | list[str], sheets: Sequence[Sheet]) -> list[Sheet]:
    """A * stands for anything, such as a date. The only table there is may have any name."""
    if isinstance(name, list):
        return [*dict.fromkeys(sheet for one in name for sheet in _fitting(one, sheets))]
    if (found := _fitting(name, sheets))[1:]:
        raise InputError(
            f"{quoted(name)} could be any of {listed([sheet.title for sheet in found])}. Keep "
            f'one, name it in full, or write ["{name}"] to take them all.'
        )
    return found


def _fitting(name: str, sheets: Sequence[Sheet]) -> list[Sheet]:
    found = [s for s in sheets if folded(name) in map(folded, names_of(s))]
    found = found or [s for s in sheets if any(fits(folded(n), folded(name)) for n in names_of(s))]
    if not found and len(sheets) != 1:
        known = (name for sheet in sheets for name in names_of(sheet))
        raise InputError(f"there is no table {quoted(name)}. {suggest(name, known)}")
    return found or [*sheets]


def name_for(sheet: Sheet, sheets: Sequence[Sheet]) -> str | None:
    """What a new mapping calls a sheet. A date in its name gives way to *, for tomorrow's."""
    for name in names_of(sheet):
        for pattern in (re.sub(r"\d[\d_. -]{4,}\d", "*", name), name):
            with suppress(InputError):
                if sheets_called(pattern, sheets) == [sheet]:
                    return pattern
    return None


def columns_called(table: Table, title: str) -> list[int]:
    """The columns with this header, or the one that is named by its letter, as in `column C`."""
    labels = [folded(str(cell)) for cell in table.header.cells]
    lettered = [f"column {letters(column)}".lower() for column in range(len(labels))]
    known = labels if folded(title) in labels else lettered
    return [column for column, label in enumerate(known) if label == folded(title)]


def table_in(sheet: Sheet, stated: Input, titles: Collection[str]) -> Table:
    """The rows of data, without totals and notes. `titles` are those that the mapping mentions."""
    if not sheet.rows:
        raise InputError(f"{sheet.place(1)}: there is no table. Check that the file was saved.")
    header = _header(sheet, stated.header, titles)
    body = [row for row in sheet.rows if row.number > header.number]
    width = max(map(len, (row.cells for row in (header, *body[:1000] * (not sheet.separator)))))
    header = Row(header.number, [header.get(c) or f"column {letters(c)}" for c in range(width)])
    # A row of units, a total or a note is told from data by its first column, as by a job's.
    uses = Counter(folded(str(cell)) for cell in header.cells)
    filled = (c for c in range(width) if any(row.get(c) != "" for row in body[:50]))
    first = [str(header.cells[c]) for c in filled if uses[folded(str(header.cells[c]))] == 1][:1]
    roles = {"job": Role(required=width > 1)} if first else {}
    found = find_table(
        replace(sheet, rows=[header, *body]), roles, dict(zip(roles, first, strict=True))
    )
    found.problems.finish()
    table = Table(sheet, found.header, {}, {}, found.rows)
    for title in stated.repeat:
        _repeat(table, only_column(table, title))
    return table


def stacked(tables: Sequence[Table]) -> Table:
    """Tables one below the other, matched by their headers. A last column has each one's name."""
    labels = (table.label(c) for table in tables for c in range(len(table.header.cells)))
    titles, rows = [*{folded(label): label for label in labels}.values()], []
    for table in tables:
        columns = [only_column(table, t) if columns_called(table, t) else None for t in titles]
        places = [*zip([*titles, TABLE_NAME], [*columns, None], strict=True)]
        for row in table.rows:
            origins = [Origin(table.sheet, *place, row.number) for place in places]
            cells = [*map(row.get, columns), table.sheet.name or ""]
            rows.append(Row(row.number, cells, origins))
    return Table(tables[0].sheet, Row(tables[0].header.number, [*titles, TABLE_NAME]), {}, {}, rows)


def only_column(table: Table, title: str) -> int:
    found, place = columns_called(table, title), table.place(table.header)
    if not found:
        known = map(str, table.header.cells)
        raise InputError(f"{place}: there is no column {quoted(title)}. {suggest(title, known)}")
    if found[1:]:
        ways = " or ".join(f'"column {letters(column)}"' for column in found[:3])
        raise InputError(f"{place}: several columns are called {quoted(title)}. Write {ways}.")
    return found[0]


def _header(sheet: Sheet, stated: int | list[int] | None, titles: Collection[str]) -> Row:
    if stated is None:
        return likeliest_header(sheet, titles)
    numbers = sorted([stated] if isinstance(stated, int) else stated)
    if not numbers:
        return Row(sheet.rows[0].number - 1, [""] * max(len(row.cells) for row in sheet.rows))
    rows = {row.number: row for row in sheet.rows if row.number <= numbers[-1]}
    for number in numbers:
        if number not in rows:
            raise InputError(f'{sheet.place(number)}: the row is empty. Correct "header".')
    return merged_header([rows[number] for number in numbers])


def likeliest_header(sheet: Sheet, titles: Collection[str] = ()) -> Row:
    """The first row with the most of these titles, then of known headers, then of words."""
    wanted = {*map(folded, titles)}

    def likeness(row: Row) -> tuple[int, int, int]:
        texts = [cell for cell in row.cells[:500] if isinstance(cell, str) and cell]
        words = sum(bool(re.search(r"[^\W\d]", heading.name)) for heading in headings(row)[:500])
        known = sum(map(is_known, texts)) * bool(texts[1:]) - sum(map(is_figure, row.cells[:500]))
        return len(wanted & {*map(folded, texts)}), known, words

    return max(sheet.rows[:HEADER_WITHIN], key=likeness)


def merged_header(rows: Sequence[Row]) -> Row:
    """Several rows as one: `Setup` above `min` and `crew` gives `Setup min` and `Setup crew`."""
    width, last = max(len(row.cells) for row in rows), rows[-1]
    parts: list[list[str]] = [[] for _ in range(width)]
    for row in rows:
        spanning: Cell = ""
        for column in range(width):
            is_divided = row is not last and last.get(column) not in ("", row.get(column))
            cell = row.get(column) or (spanning if is_divided else "")
            spanning = cell if is_divided else ""
            parts[column] += [str(cell)] * (cell != "")
    return Row(last.number, [" ".join(dict.fromkeys(own)) for own in parts])


def _repeat(table: Table, column: int) -> None:
    above: Cell = ""
    for index, row in enumerate(table.rows):
        if row.get(column) == "":
            cells = [above if c == column else row.get(c) for c in range(len(table.header.cells))]
            table.rows[index] = row._replace(cells=cells)
        above = table.rows[index].get(column)
