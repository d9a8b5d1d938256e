"""When machines and crews work: their breaks, shifts and holidays as one list of pauses."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count, takewhile
from typing import NamedTuple

from jsppm.model.calendar import (
    DAY,
    ROUND_THE_CLOCK,
    SECONDS,
    Calendar,
    Shift,
    require_near,
    seconds_of,
    worked_on,
)
from jsppm.model.fields import Window
from jsppm.model.ticks import Number, Scale

Span = tuple[int, int]


class Roster(NamedTuple):
    """What a machine or crew says of its own hours."""

    breaks: Sequence[Window]
    shifts: Sequence[Shift]
    holidays: Sequence[date]


@dataclass(frozen=True)
class Hours:
    """Half-open pauses in ticks, in order and apart.

    The last `repeating` of them come again every `week`, for ever.
    """

    pauses: tuple[Span, ...] = ()
    repeating: int = 0
    week: int = 0

    def pauses_after(self, time: int) -> Iterator[Span]:
        """The pauses that end after a time. There may be no end to them."""
        pauses, first = self.pauses, len(self.pauses) - self.repeating
        weeks = max(0, (time - pauses[-1][1]) // self.week + 1) if self.repeating else 0
        index = bisect_right(pauses, time - weeks * self.week, first if weeks else 0, key=_end)
        for shift in count(weeks * self.week, self.week):
            for place in range(index, len(pauses)):
                yield pauses[place][0] + shift, pauses[place][1] + shift
            if not self.repeating:
                return
            index = first

    def pauses_between(self, start: int, end: int) -> list[Span]:
        """The pauses within start..end, cut to it."""
        met = takewhile(lambda pause: pause[0] < end, self.pauses_after(start))
        return [(max(since, start), min(until, end)) for since, until in met if start < end]

    def open_time(self, start: int, end: int) -> int:
        return end - start - sum(until - since for since, until in self.pauses_between(start, end))


def hours_of(rosters: Iterable[Roster], calendar: Calendar | None, scale: Scale) -> Hours | None:
    """When all the rosters are open at once. None if from some day on they never are."""
    rosters = list(rosters)
    pauses = [(scale.ticks(a), scale.ticks(b)) for roster in rosters for a, b in roster.breaks]
    if calendar is None or not calendar.on_the_clock:
        return Hours(tuple(_joined(pauses)))
    day = DAY // SECONDS[calendar.unit] * scale.parts
    dates = [*calendar.holidays]
    for roster in rosters:
        dates += roster.holidays
        dates += (d for shift in roster.shifts or calendar.shifts for d in shift.dates)
    # From this day on, every week is like the one before.
    unusual = [(d - calendar.start.date()).days for d in dates] + [end // day for _, end in pauses]
    settled = 3 + max([0, *unusual])
    require_near(settled)
    for roster in rosters:
        pauses += _outside_shifts(roster, calendar, scale, settled + 16)
    pauses = _joined(pauses)
    first = bisect_left(pauses, settled * day, key=lambda pause: pause[0])
    if first == len(pauses) or pauses[first][0] >= (settled + 7) * day:
        is_shut = first > 0 and pauses[first - 1][1] > (settled + 7) * day
        return None if is_shut else Hours(tuple(pauses[:first]))
    end = bisect_left(pauses, pauses[first][0] + 7 * day, key=lambda pause: pause[0])
    return Hours(tuple(pauses[:end]), end - first, 7 * day)


def edges(rosters: Iterable[Roster], calendar: Calendar | None) -> Iterator[Number]:
    """The times that a scale must hold for these hours. Whole days are whole in any unit."""
    for roster in rosters:
        yield from (edge for window in roster.breaks for edge in window)
        if calendar and calendar.on_the_clock:
            midnight = calendar.midnight(calendar.start.date())
            for shift in roster.shifts or calendar.shifts or ROUND_THE_CLOCK:
                yield calendar.in_units(midnight + seconds_of(shift.start))
                yield calendar.in_units(midnight + seconds_of(shift.end))


def _outside_shifts(roster: Roster, calendar: Calendar, scale: Scale, days: int) -> list[Span]:
    shifts = roster.shifts or calendar.shifts or ROUND_THE_CLOCK
    holidays, worked = {*calendar.holidays, *roster.holidays}, []
    for day in (calendar.start.date() + timedelta(n) for n in range(-1, days + 1)):
        midnight = calendar.midnight(day)
        for shift in worked_on(day, shifts, holidays):
            opens, closes = (scale.ticks(calendar.in_units(midnight + edge)) for edge in shift)
            worked.append((opens, closes))
    last = days * DAY // SECONDS[calendar.unit] * scale.parts
    pauses, reached = [], 0
    for opens, closes in sorted([*worked, (last, last)]):
        if opens > reached:
            pauses.append((reached, opens))
        reached = max(reached, closes)
    return pauses


def _joined(spans: list[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return joined


def _end(span: Span) -> int:
    return span[1]
