"""Dates whose year, month and day each have a column."""

from collections import defaultdict
from dataclasses import replace

from jsppm.reading.failures.columns import columns_of
from jsppm.reading.tables.contents import SAMPLE
from jsppm.reading.tables.grid import Row, Sheet
from jsppm.reading.tables.values import is_blank
from jsppm.reading.tables.vocabulary import meanings, words, words_of


def with_whole_dates(sheet: Sheet, index: int) -> Sheet:
    """The sheet with each such date in one column, unless it has dates. `index` is its header's."""
    header, rows = sheet.rows[index], sheet.rows
    columns = columns_of(header, rows[index + 1 : index + SAMPLE])
    if any(column.kind == "date" for column in columns):
        return sheet
    # By the header's other words, such as Start or End, the columns of each part.
    dates = defaultdict[frozenset[str], dict[str, list[int]]](dict)
    for column in columns:
        own = {*words_of(column.name)} - words("fillers")
        for word in own & meanings("date_parts").keys():
            if (part := meanings("date_parts")[word]) == "month" or column.kind != "text":
                dates[frozenset(own - {word})].setdefault(part, []).append(column.index)
    for found in dates.values():
        if found.keys() >= {"year", "month", "day"}:
            month = found["month"][0]  # Tag is a day beside it, and elsewhere an asset's tag
            parts = {part: min(own, key=lambda c: abs(c - month)) for part, own in found.items()}
            rows = rows[:index] + [_joined(row, parts, header) for row in rows[index:]]
    return replace(sheet, rows=[row for row in rows if any(row.cells)])


def _joined(row: Row, parts: dict[str, int], header: Row) -> Row:
    """The row with the whole date in the first of its columns, and the others blank."""
    texts = {p: "" if is_blank(row.get(c)) else str(row.get(c)) for p, c in parts.items()}
    year, month, day = (texts[part].removesuffix(".0") for part in ("year", "month", "day"))
    if year == header.get(parts["year"]):
        whole = "-".join(texts.values())
    elif year.isdecimal() and month.isdecimal():
        whole = f"{'20' * (len(year) == 2)}{year}-{month:0>2}-{day:0>2}"
    else:
        whole = f"{day} {month} {year}".strip()
    if year.isdecimal() and (hour := texts.get("hour")):
        whole += f" {hour}" if ":" in hour else f" {hour:0>2}:{texts.get('minute', ''):0>2}"
    cells = ["" if index in parts.values() else cell for index, cell in enumerate(row.cells)]
    first = min(parts.values())
    return row._replace(cells=[*cells[:first], whole, *cells[first + 1 :]])
