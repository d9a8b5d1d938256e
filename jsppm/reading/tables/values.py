"""Cells as numbers, durations and dates, in the conventions that their table shows."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache, cached_property, lru_cache

from jsppm.model.errors import InputError, Setting, quoted, warn_counted
from jsppm.model.input_formats import InputFormats
from jsppm.model.ticks import Number, exact
from jsppm.reading import dates
from jsppm.reading.days import WrittenDate, evident_order, written_date, year_seems_first
from jsppm.reading.tables.clocks import Clocks
from jsppm.reading.tables.columns import is_figure
from jsppm.reading.tables.date_cells import (
    blank_placeholders,
    may_be_packed,
    ungrouped,
    unless_a_date,
)
from jsppm.reading.tables.grid import Cell, Numeral, text_of
from jsppm.reading.tables.headers import UNIT_OF, Measure, heading_of
from jsppm.reading.tables.table import BLANKS, Table
from jsppm.reading.tables.vocabulary import key_of, words
from jsppm.reading.times import SIGNED, Timeline, parts_of
from jsppm.reading.user_hints import DecimalMark, Reading

_PLAIN = re.compile(r"[-+]?(\d{1,30}([.,]\d{0,30})?|[.,]\d{1,30})([eE][-+]?\d\d?)?", re.ASCII)
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?P<group>[., '’])\d{3}((?P=group)\d{3}){0,8}([.,]\d{1,30})?", re.ASCII
)
_DOUBTFUL = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_CLOCK = re.compile(r"\d{1,12} ?[:h] ?[0-5]\d(:[0-5]\d| ?m(in)?|[.,]\d{1,3})?", re.ASCII)
_OPTIONAL_DATES = {"release", "due", "deadline", "step_release", "pinned_start", "finished", "last"}
_COUNTS = ("quantity", "made", "remaining", "batch", "lots", "lot_size", "count")
_REMARKED = re.compile(r"([-+]?[\d.,'’ ]*\d) ?([^\W\d].*)")


def is_blank(cell: Cell) -> bool:
    return cell in BLANKS


def is_clock(cell: Cell) -> bool:
    """Whether a cell is a whole duration by itself, as 1:30 or 1h 30min."""
    if not isinstance(cell, str):
        return isinstance(cell, timedelta)
    return bool(_CLOCK.fullmatch(text := _ascii(cell))) or len(parts_of(text)) > 1


def measured(cell: Cell) -> tuple[Cell, Measure]:
    """A cell's figure, and what is typed or shown beside it, such as min or min/pc."""
    if isinstance(cell, Numeral):
        return cell, measure_in(cell.remark)
    match = _REMARKED.fullmatch(_ascii(cell[:80])) if isinstance(cell, str) else None
    if match and not is_clock(cell) and (measure := measure_in(match[2])).unit:
        return match[1], measure
    return cell, Measure()


@lru_cache(maxsize=4096)
def measure_in(text: str) -> Measure:
    """Of words that hold nothing else."""
    if unit := UNIT_OF.get(key_of(text)):
        return Measure(unit)
    is_letter = re.match(r"(?i)[hs] ?(/|per )", text)  # but m/pc may be metres
    heading = heading_of(f"({text})" if is_letter else text)
    is_bare = heading.core in ("", "processing", "totaltime", "outputrate")
    return heading.measure if is_bare and heading.measure.basis else Measure()


def unit_in(cell: Cell) -> str | None:
    return measured(cell)[1].unit


def is_duration(cell: Cell) -> bool:
    figure = measured(cell)[0]
    is_number = isinstance(figure, str) and (_PLAIN.fullmatch(figure) or _GROUPED.fullmatch(figure))
    return bool(is_number) or isinstance(figure, Numeral) or is_clock(cell)


def is_dated(cell: Cell) -> bool:
    return isinstance(cell, date) or (isinstance(cell, str | Numeral) and dates.is_date(str(cell)))


def is_yes(cell: Cell) -> bool:
    if (word := key_of(text_of(cell))) not in words("yes") | words("no"):
        raise InputError(f"{quoted(cell)} is neither yes nor no. Write one of these.")
    return word in words("yes")


class Values:
    """Reads the cells of `roles`. Durations come out in a unit, or in that of a timeline."""

    def __init__(
        self, table: Table, roles: Iterable[str], reading: Reading, unit: str | Timeline | None
    ) -> None:
        self._table, self._reading = table, reading
        self._times = unit if isinstance(unit, Timeline) else Timeline(None, InputFormats(unit))
        self._roles = [role for role in roles if role in table.columns]
        self._holds_packed_dates = cache(self._has_packed_dates)
        self._clocks = Clocks(table)
        for role in _OPTIONAL_DATES.intersection(self._roles):
            blank_placeholders(table, role, self._times.calendar is not None)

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

    def count(self, cell: Cell) -> Decimal:
        """A number that cannot be negative; a word for pieces may follow it."""
        match = _REMARKED.fullmatch(cell[:80]) if isinstance(cell, str) else None
        number = self.number(match[1] if match and key_of(match[2]) in words("pieces") else cell)
        if number < 0:
            raise InputError(f"{number} is negative. Give 0 or more.")
        return number

    def duration(
        self, cell: Cell, role: str, unit: str | None = None, title: str | None = None
    ) -> Decimal:
        """In the cell's own unit, else in `unit`, else in that of the role's header.

        `title` is the header above the cell, if that is not the role's.
        """
        if title is None:
            column = self._table.columns.get(role)
            title = "" if column is None else self._table.label(column)
        if (seconds := self._clocks.seconds(cell, title)) is not None:
            return self._times.converted(seconds, "seconds")
        if isinstance(cell, str) and is_clock(cell):
            text = re.sub(r"(:\d\d) ?m(in)?$", r"\1", _ascii(cell))
            return self._times.amount(text, role or "the time")
        figure, measure = measured(cell)
        unit = measure.unit or unit or self._table.units.get(role) or self._times.unit
        return self.in_plan_unit(self.number(figure), unit)

    def period(self, cell: Cell, role: str) -> Decimal:
        """A duration, which may also be in weeks or months, as 2w or 3mo."""
        if isinstance(cell, str) and not unit_in(cell) and parts_of(cell):
            return self._times.amount(cell, role)
        return self.duration(cell, role)

    def in_plan_unit(self, amount: Decimal, unit: str) -> Decimal:
        return self._times.converted(amount, unit)

    def when(self, cell: Cell, role: str) -> dates.When:
        """A date, or a time as the shop counts it."""
        if isinstance(cell, date):
            return dates.plain(cell)
        if is_dated(text := ungrouped(cell)):
            return self._date(text)
        if is_figure(cell) and len(str(cell)) > 4 and self._holds_packed_dates(role):
            raise InputError(
                f"{quoted(cell)} looks like a date without separators. Write it like 2027-01-31, "
                f"or as a time with its unit, like {cell} min."
            )
        return self.duration(cell, role)

    def _date(self, text: str) -> date:
        found = written_date(text) if self._year_seems_first else None
        if found and found.may_begin_with_year:
            raise InputError(
                f"{quoted(text)} may have the year first. Pass --date-order ymd if it has, or "
                f"--date-order {found.own_order or 'dmy'} if not."
            )
        return dates.parse_date(text, self._date_order)

    def moment(self, cell: Cell, role: str, key: str, *place: str | int) -> Number:
        """The time that is this key of the shop file at this place. A date is remembered as one."""
        return self._times.time(self.given_moment(cell, role, key), key, *place)

    def given_moment(self, cell: Cell, role: str, key: str) -> dates.When:
        """A date or a number. Where a bare day means its end, a date at midnight is that day."""
        calendar, when = self._times.calendar, self.when(cell, role)
        if calendar and not isinstance(when, date) and not unit_in(cell):
            when = unless_a_date(when, key, calendar)
        if not isinstance(when, date):
            return exact(when, key, signed=key in SIGNED)
        if key in SIGNED and isinstance(when, datetime) and when.time() == time(0):
            return when if "24:00" in str(cell) else when.date()
        return when

    def _texts(self) -> Iterator[str]:
        cells = (cell for role in self._roles for cell in self._cells(role))
        return (_ascii(str(measured(cell)[0])) for cell in cells if isinstance(cell, str))

    def _cells(self, role: str) -> list[Cell]:
        return self._table.cells(self._table.columns.get(role))

    @cached_property
    def _written_dates(self) -> list[WrittenDate]:
        cells = (cell for role in self._roles for cell in self._cells(role))
        texts = (cell for cell in cells if isinstance(cell, str) and not dates.ISO.fullmatch(cell))
        return [*filter(None, map(written_date, texts))]

    @cached_property
    def _date_order(self) -> dates.DateOrder | None:
        return self._reading.date_order or evident_order(self._written_dates)

    @cached_property
    def _year_seems_first(self) -> bool:
        start = self._times.calendar.start.date() if self._times.calendar else None
        return not self._reading.date_order and year_seems_first(self._written_dates, start)

    def _has_packed_dates(self, role: str) -> bool:
        """Whether most figures of a column are dates such as 270131 or 31012027."""
        if (calendar := self._times.calendar) is None:
            return False
        figures = [str(cell) for cell in self._cells(role)[:200] if is_figure(cell)]
        return sum(may_be_packed(text, calendar) for text in figures) * 2 > len(figures)

    @cached_property
    def _evident_marks(self) -> set[DecimalMark]:
        marks: set[DecimalMark] = set()
        for text in self._texts():
            match = _PLAIN.fullmatch(text) or _GROUPED.fullmatch(text)
            if match and not _DOUBTFUL.fullmatch(text) and (found := re.findall("[.,]", text)):
                is_decimal = found.count(found[-1]) == 1
                marks.add("point" if (found[-1] == ".") == is_decimal else "comma")
        return marks

    @cached_property
    def _doubtful_counts(self) -> set[str]:
        """Pieces such as 1.200 are seldom a fraction. Other likely thousands get a warning."""
        found = set()
        for role in self._roles:
            figures = (_ascii(cell[:80]) for cell in self._cells(role) if isinstance(cell, str))
            texts = [match[0] for text in figures if (match := _PLAIN.match(text))]
            doubtful = [text for text in texts if _DOUBTFUL.fullmatch(text) and "." in text]
            has_whole = any(text.isdigit() and text != "0" for text in texts)
            if role in _COUNTS and (has_whole or not all(t.endswith("000") for t in doubtful)):
                found.update(doubtful)
            elif has_whole or role in _COUNTS:
                point, comma = Setting("decimal", "point"), Setting("decimal", "comma")
                for text in (text for text in doubtful if text.endswith("0")):
                    message = (
                        f"{quoted(text)} in {self._table.title(role)} is read as {float(text):g}. "
                        f"Pass {comma} if the point marks thousands, or {point} to confirm."
                    )
                    warn_counted("thousands", quoted(text), message, comma, point)
        return found

    def _decimal_mark(self, text: str) -> DecimalMark:
        if self._reading.decimal:
            return self._reading.decimal
        if len(self._evident_marks) == 1:
            return next(iter(self._evident_marks))
        is_open = not self._evident_marks and self._table.sheet.separator != ";"
        if "." in text and is_open and text not in self._doubtful_counts:
            return "point"
        raise InputError(
            f"{quoted(text)} may have decimals or thousands. Pass --decimal point or --decimal "
            "comma."
        )


def _ascii(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")
