"""A sheet of cells, and how a delimited text file becomes one."""

import csv
import io
import re
import unicodedata
from bisect import bisect
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from functools import cache
from itertools import compress, count, islice, pairwise
from typing import NamedTuple

from jsppm.model.errors import InputError, warn_counted
from jsppm.model.limits import MAX_OPERATIONS, MAX_ROWS
from jsppm.reading.tables.headers import is_known
from jsppm.reading.tables.room import Room

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ESCAPED_FORMULA = re.compile(r"'+[-=+@]")
VERBATIM = re.compile("‹[^‹›]*›")
_CODE = re.compile(r"\\(?!d[89a-f]..;)([0-9a-f]{1,5}|10[0-9a-f]{4});")
_WIDEST_GAP = 256  # empty columns within a table
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\0\u200b\ufeff]")


class Unreadable(NamedTuple):
    """A cell that has no value, and why."""

    reason: str


class Numeral(NamedTuple):
    """A workbook's number, the text that it shows, such as WO-0042, and the words after it."""

    value: Decimal
    text: str
    remark: str = ""

    def __str__(self) -> str:
        return self.text


class Clock(timedelta):
    """A workbook's time, with the `letters` of the format in which it is shown."""

    letters = "h:mm:ss"

    @classmethod
    def shown(cls, seconds: float, letters: str) -> "Clock":
        clock = cls(seconds=round(seconds, 3 if "s.0" in letters else 0))
        clock.letters = letters
        return clock


@dataclass(frozen=True, slots=True)
class Verbatim:
    """Text that was written between ‹ and ›, to be taken just as it is."""

    text: str

    def __str__(self) -> str:
        return self.text


Cell = str | Numeral | Verbatim | date | timedelta | Unreadable  # "" is blank


class Origin(NamedTuple):
    """Where a cell stood before a table was rearranged. `row` is None for the row's own number."""

    sheet: "Sheet"
    title: str
    column: int | None
    row: int | None = None


class Row(NamedTuple):
    number: int
    cells: list[Cell]
    origins: Sequence[Origin] = ()

    def get(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str | None  # None for a lone text file
    rows: list[Row]  # without the empty ones
    separator: str | None = None
    file: str | None = None  # within a folder
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()

    @property
    def title(self) -> str:
        """For messages; empty for a lone text file."""
        if self.name is None:
            return ""
        if self.file and self.separator:
            return self.file
        return f"{self.file + ', ' if self.file else ''}sheet {self.name!r}"

    def place(self, row: int, column: int | None = None) -> str:
        parts = (self.title, f"row {row}", "" if column is None else f"column {letters(column)}")
        return ", ".join(filter(None, parts))


def filled_rows(
    rows: dict[int, list[Cell]], merged: Iterable[tuple[int, int, int]], room: Room
) -> list[Row]:
    """With the value of each merged range (its column, top and bottom) on all its rows."""
    numbers = sorted(rows)
    for column, top, bottom in merged:
        if (value := Row(top, rows.get(top, [])).get(column)) != "":
            below = [rows[n] for n in numbers[bisect(numbers, top) : bisect(numbers, bottom)]]
            room.take(cells=sum(max(1, column + 1 - len(cells)) for cells in below))
            for cells in below:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = value
    return [Row(*row) for row in rows.items()]


def without_strays(sheet: Sheet) -> Sheet:
    """The sheet without the cells that hundreds of empty columns part from the rest."""
    if all(len(row.cells) <= _WIDEST_GAP for row in sheet.rows):
        return sheet
    filled = sorted({c for row in sheet.rows for c in compress(count(), row.cells)})
    gaps = (left for left, right in pairwise(filled) if right - left > _WIDEST_GAP)
    width = next(gaps, max(filled, default=0)) + 1
    for number, cells, _ in sheet.rows:
        for column in compress(count(width), cells[width:]):
            place = sheet.place(number, column)
            message = f"The cell in {place} lies far from the table, and is not read."
            warn_counted("stray cell", place, message)
        del cells[width:]
    return replace(sheet, rows=[row for row in sheet.rows if row.cells.count("") < len(row.cells)])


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
    return str(cell)


def text_cell(text: str) -> str | Verbatim:
    if VERBATIM.fullmatch(text := clean(text)):
        return Verbatim(_CODE.sub(lambda code: chr(int(code[1], 16)), text[1:-1]))
    return text


def verbatim(text: str) -> str:
    """The cell that `text_cell` reads as just this text."""
    is_composed = unicodedata.is_normalized("NFC", f"‹{text}")

    def coded(char: str) -> str:
        is_safe = char.isprintable() and char not in "‹›\\" and (is_composed or char.isascii())
        return char if is_safe else f"\\{ord(char):x};"

    # Workbooks have codes of their own, such as _x0041_, which must not overlap.
    return f"‹{''.join(map(coded, text))}›".replace("_x", "\\5f;x")


def error_cell(shown: str) -> Unreadable:
    return Unreadable(f"the cell shows the error {shown}. Correct its formula.")


def numeral(value: int | float | Decimal) -> Cell:
    number = Decimal(f"{value:.15g}" if isinstance(value, float) else value)
    if not number.is_finite():
        return "" if number.is_nan() else Unreadable("the number is infinite. Correct it.")
    return Numeral(number, f"{number:f}")


def csv_sheet(text: str, room: Room | None = None) -> Sheet:
    if declared := re.match(r'"?sep=(.)"?\n', text):
        text, separator = "\n" + text[declared.end() :], declared[1]
    else:
        separator = max(",;\t|", key=lambda mark: _fit(text[:50_000], mark))
    if (lines := text.count("\n")) > MAX_ROWS:
        raise InputError(f"the table is past the limit of {MAX_OPERATIONS:,} rows. Split it.")
    if lines > MAX_OPERATIONS:  # of which some may be empty
        lines = sum(bool(line.strip(f' "{separator}')) for line in text.split("\n"))
    if (padding := separator * _WIDEST_GAP) in text:  # as far as a stray cell in any row
        mark = re.escape(separator)
        text = re.sub(
            f"(?m){mark}(?<!{mark}{mark}){mark}{{{_WIDEST_GAP},}}+$", lambda _: padding, text
        )
    (room or Room()).take(sheets=1, size=len(text), rows=lines, cells=text.count(separator))
    rows, cell_of = [], cache(lambda field: text_cell(unescaped(clean(field))))
    for number, fields in enumerate(_fields(text, separator), 1):
        cells: list[Cell] = list(map(cell_of, fields))
        if any(cells):
            rows.append(Row(number, cells))
    return Sheet(None, rows, separator)


def _fields(text: str, separator: str) -> Iterator[list[str]]:
    """An open quote would swallow the rows after it, so it is an error."""
    csv.field_size_limit(max(csv.field_size_limit(), len(text) + 2))  # no reader has its own
    reader = csv.reader(io.StringIO(text + "\n\x03"), delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for fields in reader:
            if fields == ["\x03"]:
                return
            if reader.line_num > line + 1 and any(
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
