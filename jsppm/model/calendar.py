"""Shifts and holidays: between working time, which plans count, and the clock on the wall."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Literal

from jsppm.model.errors import InputError, suggest
from jsppm.model.limits import MAX_CALENDAR_YEARS
from jsppm.model.ticks import Number, rounded

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
Unit = Literal["hours", "minutes"]
SECONDS = {"hours": 3600, "minutes": 60, "seconds": 1}
_DAY = 86_400


@dataclass(frozen=True)
class Shift:
    """Work from `start` on each of `days` until the clock next shows `end`."""

    days: Sequence[str]
    start: time
    end: time

    def __post_init__(self) -> None:
        object.__setattr__(self, "days", tuple(self.days))
        if not self.days:
            raise InputError("a shift has no days. Give some, such as mon and tue.")
        for day in self.days:
            if day not in DAYS:
                raise InputError(f"unknown day {day!r}. {suggest(str(day), DAYS)}")


@dataclass(frozen=True)
class Calendar:
    """Time 0 is `start`, and time passes only in shifts: round the clock, if none are given.

    A holiday cancels the shifts that begin on it. Times are local, without daylight saving.
    """

    start: datetime
    _: KW_ONLY
    unit: Unit = "hours"
    shifts: Sequence[Shift] = ()
    holidays: Sequence[date] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "shifts", tuple(self.shifts))
        object.__setattr__(self, "holidays", tuple(self.holidays))
        if self.unit not in ("hours", "minutes"):
            raise InputError(f"the calendar's unit is {self.unit!r}. Use hours or minutes.")
        _require_local(self.start)
        if not 1900 <= self.start.year <= 9000:
            raise InputError(f"the calendar starts in the year {self.start.year}. Check the date.")

    def moment(self, working_time: Number, *, closing: bool = False) -> datetime:
        """The date and time. At a shift's edge: the next opening, or with `closing` this close."""
        seconds = round(working_time * SECONDS[self.unit])
        periods = self._forwards if seconds >= 0 else self._backwards
        offset = periods.offset_after(abs(seconds), closing and seconds > 0)
        return self.start + timedelta(seconds=offset if seconds >= 0 else -offset)

    def working_time(self, moment: datetime) -> Number:
        """The working time from the start to a moment, negative before it."""
        _require_local(moment)
        offset = round((moment - self.start).total_seconds())
        seconds = self._forwards.worked(offset) if offset >= 0 else -self._backwards.worked(-offset)
        return rounded(Decimal(seconds) / SECONDS[self.unit])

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
        self._shifts = calendar.shifts or (Shift(DAYS, time(0), time(0)),)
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
        if self._days > 366 * MAX_CALENDAR_YEARS:
            raise InputError(
                f"a time lies more than {MAX_CALENDAR_YEARS} years from the calendar's start. "
                "Check the dates, and whether the unit is hours or minutes."
            )
        day = start.date() + timedelta(self._days * direction)
        self._days += 1
        midnight = round((datetime.combine(day, time(0)) - start).total_seconds())
        spans = (sorted((midnight + edge) * direction for edge in span) for span in self._on(day))
        for opens, closes in sorted(spans):
            if closes > (opens := max(opens, self._closes[-1])):
                self._opens.append(opens)
                self._closes.append(closes)
                self._worked_by_close.append(self._worked_by_close[-1] + closes - opens)

    def _on(self, day: date) -> list[tuple[int, int]]:
        """The seconds worked on a date, the rest of the night before included."""
        spans = []
        for begun in (day - timedelta(1), day):
            for shift in self._shifts:
                if DAYS[begun.weekday()] in shift.days and begun not in self._holidays:
                    opens = _seconds(shift.start) - (day - begun).days * _DAY
                    closes = opens + ((_seconds(shift.end) - _seconds(shift.start)) % _DAY or _DAY)
                    spans += [(max(opens, 0), min(closes, _DAY))] if closes > 0 else []
        return spans


def _seconds(clock: time) -> int:
    return clock.hour * 3600 + clock.minute * 60 + clock.second


def _require_local(moment: datetime) -> None:
    if moment.tzinfo is not None:
        raise InputError(f"{moment} has a time zone. Give the shop's local time without one.")
