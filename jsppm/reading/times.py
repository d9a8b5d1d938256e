"""Durations and dates as the numbers that a shop counts in."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal

from jsppm.model.calendar import DAY, SECONDS, Calendar
from jsppm.model.errors import InputError, at, quoted, warn
from jsppm.model.fields import Window
from jsppm.model.input_formats import InputFormats, Place, When
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, exact
from jsppm.reading import dates
from jsppm.reading.dates import DateOrder

LENGTHS = SECONDS | {"days": DAY}  # in seconds
_DAYS = {"w": 7, "week": 7, "weeks": 7, "mo": 30, "month": 30, "months": 30}
SIGNED = "due", "deadline", "done", "last"  # times that may lie before time 0
_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "seconds"),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), "hours"),
    **dict.fromkeys(("d", "day", "days", *_DAYS), "days"),
}
_AMOUNT = r"(?:\d{1,30}(?:\.\d{0,30})?|\.\d{1,30})"
_NUMBER = re.compile(rf"[-+]?{_AMOUNT}(e[-+]?\d\d?)?", re.ASCII)
_PART = re.compile(rf"({_AMOUNT}) ?({'|'.join(sorted(_UNITS, reverse=True))}) ?", re.ASCII)
_CLOCK = re.compile(r"(\d{1,12}) ?[:h] ?([0-5]\d)(?::([0-5]\d))?", re.ASCII)


def parts_of(text: str) -> list[tuple[Decimal, str]]:
    """The amounts and units of a duration such as `90min`, `1d 6h` or `1:30`; else none.

    Weeks and months, as in `2w` and `3mo`, come as 7 and 30 days each.
    """
    text = text.strip().lower()
    sign, text = (-1, text[1:]) if text.startswith("-") else (1, text)
    if match := _CLOCK.fullmatch(text):
        units = ("hours", "minutes", "seconds")
        return [(sign * Decimal(n), unit) for n, unit in zip(match.groups("0"), units, strict=True)]
    if len(text) > 80 or _PART.sub("", text):
        return []
    return [
        (sign * Decimal(amount) * _DAYS.get(unit, 1), _UNITS[unit])
        for amount, unit in _PART.findall(text)
    ]


@dataclass(frozen=True)
class Timeline:
    """Reads the times of one shop, and remembers in `given` those that were dates."""

    calendar: Calendar | None
    given: InputFormats = field(default_factory=InputFormats)
    date_order: DateOrder | None = None

    @classmethod
    def of(cls, shop: Shop, date_order: DateOrder | None = None) -> "Timeline":
        """A timeline that starts from what the shop remembers, and leaves that as it is."""
        own = shop.given
        given = InputFormats(own.unit, dict(own.dates), dict(own.windows), dict(own.serviced_at))
        return cls(shop.calendar, given, date_order)

    @property
    def unit(self) -> str:
        return self.calendar.unit if self.calendar else self.given.unit or "hours"

    def converted(self, amount: Decimal, unit: str) -> Decimal:
        """An amount of some unit in the shop's own. A day has 24 hours."""
        if unit == self.unit:
            return amount
        calendar = self.calendar
        if unit == "days" and amount and calendar and calendar.shifts and not calendar.on_the_clock:
            warn(
                "A day is read as 24 hours, and this shop's times count working hours only. "
                "If you mean working days, give their hours, such as 8h."
            )
        return amount * LENGTHS[unit] / LENGTHS[self.unit]

    def amount(self, text: str, what: str) -> Decimal:
        """Text such as `2.5`, `90min`, `36h`, `5d` or `1:30` in the shop's unit, unrounded."""
        if _NUMBER.fullmatch(text.strip().lower()):
            return Decimal(text)
        if parts := parts_of(text):
            return sum((self.converted(amount, unit) for amount, unit in parts), Decimal(0))
        raise InputError(
            f"{what} is {quoted(text)}, but must be a number, or such as 90min, 36h or 5d."
        )

    def duration(self, value: object, what: str, *, signed: bool = False) -> Number:
        """A number, a timedelta, or text for `amount`."""
        if isinstance(value, timedelta):
            value = self.converted(Decimal(round(value.total_seconds())), "seconds")
        elif isinstance(value, str):
            value = self.amount(value, what)
        return exact(value, what, signed=signed)

    def when(self, value: object, what: str) -> When:
        """A date, the word `now`, or a duration since time 0."""
        if isinstance(value, date):
            return dates.plain(value)
        if isinstance(value, str):
            text = value.strip()
            if text.lower() == "now":
                return datetime.now().replace(second=0, microsecond=0)
            if dates.is_date(text) or not (_NUMBER.fullmatch(text.lower()) or parts_of(text)):
                with at(what):
                    return dates.parse_date(text, self.date_order)
        return self.duration(value, what, signed=what in SIGNED)

    def time(self, value: object, *place: str | int) -> Number:
        """The moment at a place, whose first word is its key, such as `release` or `due`."""
        if not isinstance(when := self.when(value, str(place[0])), date):
            return when
        self.given.dates[place] = when
        return self.number(when, place)

    def optional(self, value: object, *place: str | int) -> Number | None:
        return None if value is None else self.time(value, *place)

    def number(self, day: date, place: Place) -> Number:
        """Work that is due or done on a bare day is so at its end; other times at its start."""
        if place[0] in SIGNED:
            return dates.working_time(day, self.calendar, end_of_day=True)
        return dates.release_time(day, self.calendar)

    def windows(self, pairs: Iterable[tuple[object, object]], *place: str) -> list[Window]:
        """The `downtime` or `breaks` at a place, but for those that hold no time of the shop's."""
        found = []
        for pair in pairs:
            start, end = (self.when(edge, place[0]) for edge in pair)
            found += dates.windows(start, end, self.calendar, place[0])
            if isinstance(start, date) or isinstance(end, date):
                self.given.windows[place] = [*self.given.windows.get(place, ()), (start, end)]
        return found

    def as_given(self, number: Number, *place: str | int) -> When:
        """The date that was given at a place, if it still means this number."""
        day = self.given.dates.get(place)
        return day if day and self.calendar and self.number(day, place) == number else number

    def windows_as_given(self, windows: Iterable[Window], *place: str) -> list[tuple[When, When]]:
        """As `as_given`. Dates outside the shifts are kept, for the day that the shifts change."""
        found: list[tuple[When, When]] = list(windows)
        for pair in self.given.windows.get(place, ()) if self.calendar else ():
            start, end = dates.window(*pair, self.calendar)
            if end <= start:
                found.append(pair)
            elif (start, end) in found:
                found[found.index((start, end))] = pair
        return found


def read_duration(value: object, shop: Shop, what: str) -> Number:
    """A flag or argument such as `2.5`, `90min`, `36h` or `5d`, in the shop's unit."""
    return Timeline(shop.calendar, InputFormats(shop.unit)).duration(value, what)


def read_moment(value: object, shop: Shop, what: str, order: DateOrder | None = None) -> Number:
    """As `read_duration`, counted from time 0; or a date, or the word `now`."""
    when = Timeline(shop.calendar, InputFormats(shop.unit), order).when(value, what)
    with at(what):
        return dates.release_time(when, shop.calendar)
