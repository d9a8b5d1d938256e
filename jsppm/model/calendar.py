"""Shifts and holidays: between working time, which plans count, and the clock on the wall."""

from bisect import bisect_left, bisect_right
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from datetime import date, datetime, timedelta
from datetime import time as Clock
from decimal import Decimal
from functools import cached_property
from typing import Literal

from jsppm.model.errors import InputError, quoted, suggest
from jsppm.model.fields import all_of, put, several
from jsppm.model.limits import MAX_CALENDAR_YEARS
from jsppm.model.ticks import Number, rounded_time

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
Unit = Literal["hours", "minutes"]
Counting = Literal["working", "clock"]
SECONDS = {"hours": 3600, "minutes": 60, "seconds": 1}
DAY = 86_400


@dataclass(frozen=True)
class Shift:
    """Work from `start` until the clock next shows `end`, on each of `days`.

    On `dates` it is overtime, which no holiday cancels.
    """

    days: Sequence[str]
    start: Clock
    end: Clock
    _: KW_ONLY
    dates: Sequence[date] = ()

    def __post_init__(self) -> None:
        put(self, "days", tuple(map(str, several(self.days, "a shift's days"))))
        put(self, "dates", days_of(self.dates, "a shift's dates"))
        put(self, "start", _clock(self.start))
        put(self, "end", _clock(self.end))
        if not (self.days or self.dates):
            raise InputError("a shift has no days. Give some, such as mon and tue, or dates.")
        for day in self.days:
            if day not in DAYS:
                raise InputError(f"unknown day {day!r}. {suggest(day, DAYS)}")


@dataclass(frozen=True)
class Calendar:
    """Time 0 is `start`. Without `shifts`, work goes on round the clock.

    If `time` is "working", time passes only in shifts. If it is "clock", it always passes, and
    work pauses outside them. A shop takes the second if its machines or crews have shifts.
    A holiday cancels the shifts that begin on it. Times are local, without daylight saving.
    """

    start: datetime
    _: KW_ONLY
    unit: Unit = "hours"
    shifts: Sequence[Shift] = ()
    holidays: Sequence[date] = ()
    time: Counting | None = None

    def __post_init__(self) -> None:
        put(self, "start", _moment(self.start, "the calendar's start"))
        put(self, "shifts", all_of(Shift, self.shifts, "shifts"))
        put(self, "holidays", days_of(self.holidays, "holidays"))
        if self.unit not in ("hours", "minutes"):
            raise InputError(f"the calendar's unit is {self.unit!r}. Use hours or minutes.")
        if self.time not in (None, "working", "clock"):
            raise InputError(f"the calendar's time is {self.time!r}. Use working or clock.")
        put(self, "unit", str(self.unit))
        put(self, "time", self.time and str(self.time))
        if not 1900 <= self.start.year <= 9000:
            raise InputError(f"the calendar starts in the year {self.start.year}. Check the date.")
        if self.shifts and not any(shift.days for shift in self.shifts):
            raise InputError("the calendar has only overtime. Add a shift with days of the week.")

    @property
    def on_the_clock(self) -> bool:
        return self.time == "clock"

    def moment(self, working_time: Number, *, closing: bool = False) -> datetime:
        """The date and time. At a shift's edge: the next opening, or with `closing` this close."""
        seconds = round(working_time * SECONDS[self.unit])
        if self.on_the_clock:
            require_near(seconds // DAY)
            return self.start + timedelta(seconds=seconds)
        periods = self._forwards if seconds >= 0 else self._backwards
        offset = periods.offset_after(abs(seconds), closing and seconds > 0)
        return self.start + timedelta(seconds=offset if seconds >= 0 else -offset)

    def working_time(self, moment: datetime) -> Number:
        """The time that the shop counts from the start to a moment, negative before it."""
        offset = round((_moment(moment, "the moment") - self.start).total_seconds())
        if self.on_the_clock:
            require_near(offset // DAY)
            return self.in_units(offset)
        return self.in_units(
            self._forwards.worked(offset) if offset >= 0 else -self._backwards.worked(-offset)
        )

    def in_units(self, seconds: int) -> Number:
        return rounded_time(Decimal(seconds) / SECONDS[self.unit])

    def midnight(self, day: date) -> int:
        """The seconds from the start to the beginning of a day."""
        return round((datetime.combine(day, Clock(0)) - self.start).total_seconds())

    @cached_property
    def _forwards(self) -> "_Periods":
        return _Periods(self, 1)

    @cached_property
    def _backwards(self) -> "_Periods":
        return _Periods(self, -1)


class _Periods:
    """The working periods on one side of the start, in seconds from it, listed as far as asked."""

    def __init__(self, calendar: Calendar, direction: int) -> None:
        self._calendar, self._direction = calendar, direction
        self._shifts = calendar.shifts or ROUND_THE_CLOCK
        self._holidays = frozenset(calendar.holidays)
        self._days = 0
        self._opens, self._closes, self._worked_by_close = [0], [0], [0]

    def offset_after(self, worked: int, closing: bool) -> int:
        while self._worked_by_close[-1] <= worked:
            self._add_day()
        index = (bisect_left if closing else bisect_right)(self._worked_by_close, worked)
        return self._closes[index] - (self._worked_by_close[index] - worked)

    def worked(self, offset: int) -> int:
        while self._closes[-1] <= offset:
            self._add_day()
        index = bisect_right(self._closes, offset)
        return self._worked_by_close[index] - (
            self._closes[index] - max(offset, self._opens[index])
        )

    def _add_day(self) -> None:
        start, direction = self._calendar.start, self._direction
        require_near(self._days)
        day = start.date() + timedelta(self._days * direction)
        self._days += 1
        midnight = self._calendar.midnight(day)
        spans = (sorted((midnight + edge) * direction for edge in span) for span in self._on(day))
        for opens, closes in sorted(spans):
            if closes > (opens := max(opens, self._closes[-1])):
                self._opens.append(opens)
                self._closes.append(closes)
                self._worked_by_close.append(self._worked_by_close[-1] + closes - opens)

    def _on(self, day: date) -> list[tuple[int, int]]:
        """The seconds worked on a date, the rest of the night before included."""
        before = worked_on(day - timedelta(1), self._shifts, self._holidays)
        night = [(0, closes - DAY) for _, closes in before if closes > DAY]
        own = worked_on(day, self._shifts, self._holidays)
        return night + [(opens, min(closes, DAY)) for opens, closes in own]


def worked_on(
    day: date, shifts: Sequence[Shift], holidays: Container[date]
) -> Iterator[tuple[int, int]]:
    """The shifts that begin on a day, in seconds from its midnight."""
    for shift in shifts:
        if day in shift.dates or (DAYS[day.weekday()] in shift.days and day not in holidays):
            opens = seconds_of(shift.start)
            yield opens, opens + ((seconds_of(shift.end) - opens) % DAY or DAY)


def seconds_of(clock: Clock) -> int:
    return clock.hour * 3600 + clock.minute * 60 + clock.second


def require_near(days: int) -> None:
    if abs(days) > 366 * MAX_CALENDAR_YEARS:
        raise InputError(
            f"a time lies more than {MAX_CALENDAR_YEARS} years from the calendar's start. "
            "Check the dates, and whether the unit is hours or minutes."
        )


def days_of(values: object, what: str) -> tuple[date, ...]:
    return tuple(_moment(value, f"a date among {what}").date() for value in several(values, what))


def _moment(value: object, what: str) -> datetime:
    """A plain datetime from ISO text, or from any kind of date: they all print as that."""
    try:
        if not isinstance(value, date) and "-" not in str(value):
            raise ValueError
        moment = datetime.fromisoformat(str(value))
    except ValueError:
        raise InputError(f"{what} is {quoted(value)}. Give a date, such as 2027-01-31.") from None
    if moment.tzinfo is not None:
        raise InputError(f"{moment} has a time zone. Give the shop's local time without one.")
    return moment


def _clock(value: object) -> Clock:
    with suppress(ValueError):
        text = "00:00" if str(value) == "24:00" else str(value).zfill(5)
        if ":" in text and (clock := Clock.fromisoformat(text)).tzinfo is None:
            return clock
    raise InputError(f"{quoted(value)} is not a local time of day. Give one such as 14:00.")


ROUND_THE_CLOCK = (Shift(DAYS, Clock(0), Clock(0)),)
