"""Lengths such as 1:30 under a header that says how they count, such as mm:ss."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import timedelta
from decimal import Decimal
from functools import cache, lru_cache

from jsppm.model.errors import InputError, quoted, warn
from jsppm.reading.tables.grid import Cell, Clock, Numeral, text_of
from jsppm.reading.tables.headers import UNIT_OF
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.vocabulary import key_of
from jsppm.reading.times import LENGTHS

_UNITS = ("days", "hours", "minutes", "seconds")
_CHAIN = re.compile(r"[^\W\d_]+(?:\]? ?: ?[^\W\d_]+|\.(?:mm|ss)\b)+", re.IGNORECASE)
_FIELDS = re.compile(r"\d{1,12}(?: ?: ?[0-5]\d){1,3}(?:[.,]\d{1,6})?", re.ASCII)


@lru_cache(maxsize=1024)
def clock_units(title: str) -> tuple[str, ...]:
    """The units that a header puts between colons: minutes and seconds for `Cycle (mm:ss)`."""
    for chain in _CHAIN.findall(unicodedata.normalize("NFKC", title[:200])):
        keys = (re.sub(r"^(.)\1+$", r"\1", key_of(word)) for word in re.split("[:.]", chain))
        units = tuple(UNIT_OF[key] for key in keys if key in UNIT_OF)
        if units[1:] and units == _UNITS[_UNITS.index(units[0]) :][: len(units)]:
            return units
    return ()


class Clocks:
    """Reads the cells of a table that count in hours, minutes and seconds."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._is_shifted = cache(self._column_is_shifted)

    def seconds(self, cell: Cell, title: str) -> Decimal | None:
        """Of a workbook's time, or of a cell under a header such as mm:ss. None for any other."""
        if clock_units(title) == ("minutes", "seconds") and (length := _length(cell)):
            shows_no_seconds = isinstance(cell, Clock) and "s" not in cell.letters
            if self._is_shifted(title) or (shows_no_seconds and _were_taken_for_hours([cell])):
                return Decimal(length // timedelta(minutes=1))
        if isinstance(cell, timedelta):
            return Decimal(f"{cell.total_seconds():.{3 if isinstance(cell, Clock) else 0}f}")
        return _by_header(cell, title)

    def _column_is_shifted(self, title: str) -> bool:
        table = self._table
        titled = (column for column, cell in enumerate(table.header.cells) if cell == title)
        columns = {*table.columns.values(), *titled}
        own = (r.get(c) for c in columns for r in table.rows if table.origin(r, c).title == title)
        if is_shifted := _were_taken_for_hours(own):
            warn(
                f"A spreadsheet took the times of {quoted(title)} for hours and minutes. They are "
                "read as minutes and seconds, as the header says."
            )
        return is_shifted


def _by_header(cell: Cell, title: str) -> Decimal | None:
    """Of a cell that has the fields which its header names; None for any other."""
    if not (units := clock_units(title)) or (isinstance(cell, Numeral) and cell.remark):
        return None
    text = unicodedata.normalize("NFKC", text_of(cell))
    if re.search(r"(?i)\.(mm|ss)\b", title) and (dot := re.fullmatch(r"(\d+)[.,](\d\d?)", text)):
        text = f"{dot[1]}:{dot[2]:0<2}"  # a spreadsheet makes 1.3 of 1.30
        if not _FIELDS.fullmatch(text):
            raise InputError(f"{quoted(cell)} has more than 59 {units[1]}. Correct it.")
    if _FIELDS.fullmatch(text) and text.count(":") == len(units) - 1:
        fields = text.replace(",", ".").split(":")
        return sum((Decimal(n) * LENGTHS[u] for n, u in zip(fields, units, strict=True)), Decimal())
    if units[0] == "minutes" and re.fullmatch(r"[\d.,]+", text) and text.strip("0.,"):
        raise InputError(f"{quoted(cell)} lacks the colon of its header. Write it like 1:30.")
    return None


def _length(cell: Cell) -> timedelta | None:
    """Of a workbook's time, or of one that was saved as text like 01:30:00."""
    if isinstance(cell, str) and (match := re.fullmatch(r"(\d{1,6}):([0-5]\d):([0-5]\d)", cell)):
        return timedelta(hours=int(match[1]), minutes=int(match[2]), seconds=int(match[3]))
    return cell if isinstance(cell, timedelta) else None


def _were_taken_for_hours(cells: Iterable[Cell]) -> bool:
    """Whether a spreadsheet made 1:30:00 of the 1:30 that was typed for minutes and seconds.

    Then no cell has seconds, and some are an hour or more, or are shown without seconds.
    """
    lengths = [length for cell in cells if (length := _length(cell)) is not None]
    if any(length % timedelta(minutes=1) for length in lengths):
        return False
    formats = [(one, one.letters if isinstance(one, Clock) else "h:mm:ss") for one in lengths]
    return any(
        "[m" not in letters and (length >= timedelta(hours=1) or "s" not in letters)
        for length, letters in formats
    )
