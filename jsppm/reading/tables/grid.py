"""A sheet of cells, and how a delimited text file becomes one."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from jsppm.model.errors import InputError
from jsppm.model.limits import MAX_ROWS
from jsppm.reading.tables.headers import is_known

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ESCAPED_FORMULA = re.compile(r"'+[-=+@]")
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\0\u200b\ufeff]")


class Unreadable(NamedTuple):
    """A cell that has no value, and why."""

    reason: str


class Numeral(NamedTuple):
    """A workbook's number, and the text that its format shows, such as 0042."""

    value: Decimal
    text: str


Cell = str | Numeral | date | timedelta | Unreadable  # "" is blank


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def get(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    name: str | None  # None for a text file
    rows: list[Row]  # without the empty ones
    separator: str | None = None
    by_column: bool = True  # False once cells are rearranged, so that no wrong column is named

    def place(self, row: int, column: int | None = None) -> str:
        parts = [f"sheet {self.name!r}"] if self.name is not None else []
        parts += [f"row {row}"] + (
            [] if column is None or not self.by_column else [f"column {letters(column)}"]
        )
        return ", ".join(parts)


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def clean(text: str) -> str:
    """Text without what cannot be seen: spaces at its ends, and two ways to write one letter."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).replace("\xa0", " ")
    return text.strip()


def text_of(cell: Cell) -> str:
    if isinstance(cell, Unreadable):
        raise InputError(cell.reason)
    return cell.text if isinstance(cell, Numeral) else str(cell)


def csv_sheet(text: str) -> Sheet:
    if declared := re.match(r'"?sep=(.)"?\n', text):
        text, separator = "\n" + text[declared.end() :], declared[1]
    else:
        separator = max(",;\t|", key=lambda mark: _fit(text[:50_000], mark))
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"the table is past the limit of {MAX_ROWS:,} rows. Split it.")
    rows = []
    for number, fields in enumerate(_fields(text, separator), 1):
        cells: list[Cell] = [unescaped(clean(field)) for field in fields]
        if any(cells):
            rows.append(Row(number, cells))
    return Sheet(None, rows, separator)


def _fields(text: str, separator: str) -> Iterator[list[str]]:
    """An open quote would swallow the rows after it, so it is an error."""
    reader = csv.reader(io.StringIO(text + "\n\x03"), delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for fields in reader:
            if fields == ["\x03"]:
                return
            if any(
                f.count("\n") and (f.endswith("\x03") or _holds_rows(f, separator)) for f in fields
            ):
                break
            yield fields
            line = reader.line_num
    except (csv.Error, ValueError):
        pass
    raise InputError(
        f"row {line + 1}: a quote opens a cell and does not close it. Close or remove it."
    )


def _holds_rows(field: str, separator: str) -> bool:
    lines = field.split("\n")
    return (
        len(lines) > 1
        and all(line.count(separator) >= 2 for line in lines[1:-1] or lines)
        and bool(re.search(rf"{re.escape(separator)}\d[\d.,]*\n", field))
    )


def _fit(sample: str, separator: str) -> tuple[int, int]:
    """How many headers a separator lays bare, and how many rows it cuts alike."""
    try:
        rows = list(islice(csv.reader(io.StringIO(sample), delimiter=separator), 60))
    except csv.Error:
        return 0, 0
    headers = max((sum(map(is_known, row[:200])) for row in rows if len(row) > 1), default=0)
    return headers, max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)


def unescaped(text: str) -> str:
    """Without the apostrophe or the ="…" that keeps a spreadsheet from evaluating a cell."""
    if text.startswith('="') and text.endswith('"') and len(text) > 2:
        return text[2:-1]
    return text[1:] if _ESCAPED_FORMULA.match(text) else text


def escaped(text: str) -> str:
    """Text for a CSV cell that no spreadsheet will take for a formula."""
    return "'" + text if text.lstrip("' ").startswith(FORMULA_STARTS) else text
