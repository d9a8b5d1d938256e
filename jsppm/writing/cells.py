"""Names, times and dates as the cells that a table's reader takes back unchanged."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal

from jsppm.model.calendar import SECONDS
from jsppm.model.input_formats import When
from jsppm.model.ticks import Number, Recurring, in_full
from jsppm.reading.tables.date_cells import may_pass_for_a_date
from jsppm.reading.tables.finding import TOTAL
from jsppm.reading.tables.grid import VERBATIM, clean, verbatim
from jsppm.reading.tables.names import folded
from jsppm.reading.tables.table import BLANKS
from jsppm.reading.tables.vocabulary import key_of, words
from jsppm.reading.times import Timeline
from jsppm.writing.sheets import Value

_LIST_MARKS = frozenset(";,|、，；[]{}>→")


def text(value: str | None) -> str | None:
    """Between ‹ and ›, if a reader would trim it, or take it for a blank, a total or a note."""
    if value is None:
        return None
    is_plain = value.isprintable() and clean(value) == value and not VERBATIM.fullmatch(value)
    is_plain &= value not in BLANKS and not TOTAL.search(value) and not re.search("_x...._x", value)
    return value if is_plain and not value.startswith(("# ", "<r>", "'")) else verbatim(value)


class Spelling:
    """Of the names of one kind, which must not be taken for one another, or for lists."""

    def __init__(self, names: Iterable[str | None], *, are_listed: bool = False) -> None:
        self._alike = Counter(folded(name) for name in {*names} if name is not None)
        self._are_listed = are_listed

    def __call__(self, name: str | None) -> str | None:
        if name is None:
            return None
        is_list = self._are_listed and not _LIST_MARKS.isdisjoint(name)
        return verbatim(name) if is_list or self._alike[folded(name)] > 1 else text(name)

    def several(self, names: Iterable[str]) -> str | None:
        def one(name: str) -> str:
            is_plain = all(char.isalnum() or char in " -_." for char in name)
            return (
                self(name) or ""
                if is_plain and key_of(name) not in words("none")
                else verbatim(name)
            )

        return "; ".join(map(one, names)) or None


def figure(number: Number | None) -> Value:
    """As text, if a spreadsheet's 15 digits do not hold it."""
    if number is None:
        return None
    number = in_full(number)
    return number if Decimal(f"{float(number):.15g}") == number else f"{number:f}"


def length(number: Number | None, unit: str) -> Value:
    """Whole minutes that no decimal holds are written like 0:10."""
    if isinstance(number, Recurring) and number > 0 and unit in SECONDS:
        seconds = number.fraction * SECONDS[unit]
        if seconds.denominator == 1:
            minutes, rest = divmod(int(seconds), 60)
            return f"{minutes // 60}:{minutes % 60:02}" + f":{rest:02}" * bool(rest)
    return figure(number)


def moment(when: When, times: Timeline, *, is_due: bool = False) -> Value:
    """A due date at midnight would mean the day after, and a large number a date."""
    if not isinstance(when, date):
        if may_pass_for_a_date(when, times.calendar):
            return f"{in_full(when)} {times.unit}"
        return figure(when)
    if is_due and isinstance(when, datetime) and when.time() == time(0):
        return f"{when.date() - timedelta(1)} 24:00"
    return when
