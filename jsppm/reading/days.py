"""The days that a written date can mean, by the order of its parts.

dateutil parses them, but would also fill in missing parts and swap those that do not fit. So it
gets only text with a day, a month and a year, and its day must come from the expected place.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal

DateOrder = Literal["dmy", "mdy", "ymd"]

_WORD = r"[^\W\d_]{2,10}"
_DAY = r"\d\d?(?:st|nd|rd|th|er|[º°])?"
_YEAR = r"(?:\d{4}|\d\d)"
_FORMS = (
    r"\d{4}[-/.年년] ?\d\d?[-/.月월] ?\d\d?[日일.]?",
    rf"\d\d?(?P<mark>[-/.]) ?\d\d?(?P=mark) ?{_YEAR}",
    r"(?P<packed>(?:199|20\d)\d(?:0[1-9]|1[0-2])[0-3]\d)",
    rf"(?:(?P<year>\d{{4}})|{_DAY})[-./ ]*(?:de |of )?(?P<middle>{_WORD})[-./, ]*(?:de )?"
    rf"(?(year)\d\d?|{_YEAR})",
    rf"(?P<front>{_WORD})[-./ ]+{_DAY}[-/, ]+{_YEAR}",
)
_WRITTEN = (
    rf"(?:(?P<before>{_WORD}(?:-feira)?)[., ]+)??(?P<day>{'|'.join(_FORMS)})"
    rf"(?:,? \(?(?P<after>{_WORD})\)?)??"
    r"(?(packed)(?:\.0|[T ]?(?P<digits>[0-2]\d[0-5]\d(?:[0-5]\d)?))?)"
    r"(?:[T ,]+(?:at )?(?P<clock>\d\d?(?::\d\d.*|h\d\d| ?[AaPp]\.?[Mm]\.?)))?"
)
_SHORT = re.compile(r"\d\d\D+(\d\d?\D+)?\d\d")
_PLACE_OF_DAY: dict[DateOrder, int] = {"dmy": 0, "mdy": -2, "ymd": -1}  # among the numbers


class WrittenDate:
    """Text that looks like a date. `days` has the real days that it can mean, by order."""

    def __init__(self, match: re.Match[str], month: int | None, weekdays: set[int]) -> None:
        self.days = _days(match["day"], month)
        if weekdays:
            self.days = {o: day for o, day in self.days.items() if day.isoweekday() in weekdays}
        self.clock = match["clock"] and match["clock"].replace("h", ":")
        if match["digits"]:
            self.clock = ":".join(re.findall("..", match["digits"]))
        self._match = match

    @property
    def may_begin_with_year(self) -> bool:
        """Whether it has two digits at each end."""
        return bool(_SHORT.fullmatch(self._match["day"]))

    @property
    def own_order(self) -> DateOrder | None:
        """The order of day and month, if this date shows it. Points follow the day."""
        if (mark := self._match["mark"]) is None:
            return None
        if "dmy" in self.days and (mark == "." or "mdy" not in self.days):
            return "dmy"
        return "mdy" if "mdy" in self.days and "dmy" not in self.days else None

    def meant(self, order: DateOrder | None) -> set[date]:
        """No day, the one, or the two between which only an order can decide."""
        if order is None or (order == "ymd" and not self.may_begin_with_year):
            order = self.own_order
        orders = [order] if order else ["dmy", "mdy"]
        return {day for own, day in self.days.items() if own in orders}


@lru_cache(maxsize=1024)
def written_date(text: str) -> WrittenDate | None:
    """Any words in it must be months or weekdays."""
    if len(text) > 80 or not (match := re.fullmatch(_WRITTEN, text)):
        return None
    month, weekday = match["middle"] or match["front"], match["before"] or match["after"]
    months = _numbers_of(month, "months", 3) if month else set()
    weekdays = _numbers_of(weekday, "weekdays", 2) if weekday else set()
    if len(months) != bool(month) or bool(weekdays) != bool(weekday):
        return None
    return WrittenDate(match, min(months, default=None), weekdays)


def evident_order(dates: Iterable[WrittenDate]) -> DateOrder | None:
    """The order of day and month, if some of the dates can be read in only one way."""
    orders = {one.own_order for one in dates} - {None}
    return orders.pop() if len(orders) == 1 else None


def year_seems_first(dates: Iterable[WrittenDate], start: date | None) -> bool:
    """Whether dates such as 27-01-07 would then lie closer to one another, and to a start."""
    short = [one for one in dates if one.may_begin_with_year]

    def spread(order: DateOrder | None) -> timedelta:
        days = [min(one.meant(order), default=date.min) for one in short]
        if not days or date.min in days:
            return timedelta.max
        days += [start] if start else []
        return max(days) - min(days)

    return spread("ymd") < spread(None) - timedelta(31)


@lru_cache(maxsize=2**14)
def _days(text: str, month: int | None) -> dict[DateOrder, date]:
    from dateutil.parser import parse, parserinfo

    numbers = [text[:4], text[4:6], text[6:]] if text.isdigit() else re.findall(r"\d+", text)
    parts, found = [*numbers], {}
    if month:
        parts.insert(int(text[0].isdigit()), parserinfo.MONTHS[month - 1][0])
    for order in _PLACE_OF_DAY:
        own = "ymd" if len(numbers[0]) == 4 else order
        with suppress(ValueError):
            day = parse("-".join(parts), dayfirst=own == "dmy", yearfirst=own == "ymd").date()
            if max(map(len, numbers)) < 4:  # dateutil's century would depend on today's date
                year = day.year % 100
                day = day.replace(year + (1900 if month and year > 68 else 2000))
            if day.day == int(numbers[_PLACE_OF_DAY[own]]):
                found[order] = day
    return found


@lru_cache(maxsize=1024)
def _numbers_of(word: str, section: str, shortest: int) -> set[int]:
    """The months or weekdays, from 1, whose name begins with a word in some language."""
    from jsppm.reading.tables.vocabulary import key_of, meanings

    key, known = key_of(word), meanings(section)
    return {int(n) for name, n in known.items() if len(key) >= shortest and name.startswith(key)}
