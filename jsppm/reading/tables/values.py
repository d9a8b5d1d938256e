"""Cells as numbers, durations and dates, in the conventions that their table shows."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property

from jsppm.model.calendar import SECONDS
from jsppm.model.errors import InputError, quoted
from jsppm.reading import dates
from jsppm.reading.tables.grid import Cell, Numeral, text_of
from jsppm.reading.tables.headers import UNIT_OF
from jsppm.reading.tables.table import Table
from jsppm.reading.user_hints import DecimalMark, Reading

_PLAIN = re.compile(r"[-+]?(\d{1,30}([.,]\d{0,30})?|[.,]\d{1,30})([eE][-+]?\d\d?)?", re.ASCII)
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?P<group>[., '’])\d{3}((?P=group)\d{3}){0,8}([.,]\d{1,30})?", re.ASCII
)
_DOUBTFUL = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_CLOCK = re.compile(r"(\d{1,12}) ?[:h] ?([0-5]\d)(?::([0-5]\d)| ?m(?:in)?)?", re.ASCII)
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d]+)\.?")
_NOTHING = ("", "-", "–", "—")


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell in _NOTHING


def unit_in(cell: Cell) -> str | None:
    """The unit typed beside a number."""
    match = _WITH_UNIT.fullmatch(cell[:80]) if isinstance(cell, str) else None
    return UNIT_OF.get(match[2].casefold()) if match and not _CLOCK.fullmatch(match[0]) else None


class Values:
    """Reads the cells of `roles`. Durations come out in `unit`."""

    def __init__(
        self, table: Table, roles: Iterable[str], reading: Reading, unit: str | None
    ) -> None:
        self._table, self._reading, self._unit = table, reading, unit
        self._roles = [role for role in roles if role in table.columns]

    def number(self, cell: Cell) -> Decimal:
        if isinstance(cell, Numeral):
            return cell.value
        text = _ascii(text_of(cell))
        if text.endswith("%"):
            return self.number(text.rstrip("% ")) / 100
        if _DOUBTFUL.fullmatch(text):
            mark = "point" if "." in text else "comma"
            return Decimal(re.sub("[.,]", "." if self._decimal_mark(text) == mark else "", text))
        if _PLAIN.fullmatch(text):
            return Decimal(text.replace(",", "."))
        match = _GROUPED.fullmatch(text)
        if match and not (match[3] or "").startswith(match["group"]):
            return Decimal(text.replace(match["group"], "").replace(",", "."))
        if isinstance(cell, date):
            raise InputError(
                f"{cell} is a date, not a number. Format the cell as a number and retype it."
            )
        raise InputError(f"{quoted(text)} is not a number. Write it like 2.5.")

    def duration(self, cell: Cell, role: str) -> Decimal:
        unit = self._table.units.get(role)
        if isinstance(cell, timedelta):
            amount, unit = Decimal(round(cell.total_seconds())), "seconds"
        elif isinstance(cell, str) and (match := _CLOCK.fullmatch(_ascii(cell))):
            hours, minutes, seconds = (int(part or 0) for part in match.groups())
            amount, unit = Decimal(hours * 3600 + minutes * 60 + seconds), "seconds"
        elif isinstance(cell, str) and (typed := unit_in(cell)):
            amount, unit = self.number(re.sub(r" ?[^\W\d]+\.?$", "", cell)), typed
        else:
            amount = self.number(cell)
        target = self._unit or "hours"
        if unit is None or unit == target:
            return amount
        if "days" in (unit, target):
            raise InputError("a day may have 8 or 24 working hours. Give hours or minutes.")
        return amount * SECONDS[unit] / SECONDS[target]

    def when(self, cell: Cell, role: str) -> dates.When:
        """A date, or working time."""
        if isinstance(cell, date):
            return cell
        if isinstance(cell, str) and dates.is_date(cell):
            return dates.parse_date(cell, self._date_order)
        return self.duration(cell, role)

    def _texts(self) -> Iterator[str]:
        cells = (self._table.cell(row, role) for row in self._table.rows for role in self._roles)
        return (_ascii(cell) for cell in cells if isinstance(cell, str))

    @cached_property
    def _date_order(self) -> dates.DateOrder | None:
        return self._reading.date_order or dates.evident_order(self._texts())

    @cached_property
    def _evident_marks(self) -> set[DecimalMark]:
        marks: set[DecimalMark] = set()
        for text in self._texts():
            match = _PLAIN.fullmatch(text) or _GROUPED.fullmatch(text)
            if match and not _DOUBTFUL.fullmatch(text) and (found := re.findall("[.,]", text)):
                is_decimal = found.count(found[-1]) == 1
                marks.add("point" if (found[-1] == ".") == is_decimal else "comma")
        return marks

    def _decimal_mark(self, text: str) -> DecimalMark:
        if self._reading.decimal:
            return self._reading.decimal
        if len(self._evident_marks) == 1:
            return next(iter(self._evident_marks))
        if "." in text and not self._evident_marks and self._table.sheet.separator != ";":
            return "point"
        raise InputError(
            f"{quoted(text)} may have decimals or thousands. Pass --decimal point or comma."
        )


def _ascii(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")
