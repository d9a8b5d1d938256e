"""The weeks that a plan's load is told by; without a calendar, periods of a round length."""

import math
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from jsppm.model.calendar import Calendar
from jsppm.model.ticks import Number

_MOST_WEEKS = 106  # past this a period is several weeks
_PERIODS = 8  # about, of a shop without a calendar


class Periods(NamedTuple):
    """Each is named by its Monday or its round start, and lies between two of the `edges`."""

    names: list[int] | list[date]
    edges: list[Number]


def periods(calendar: Calendar | None, now: Number, end: Number) -> Periods:
    """The last week counts whole: one busy morning does not make it a full one."""
    if calendar is None:
        length = _round_up(math.ceil((end - now) / _PERIODS))
        first = int(now // length * length)
        starts = list(range(first, math.ceil(end), length)) or [first]
        return Periods(starts, [now, *starts[1:], end])
    today = calendar.moment(now).date()
    monday = today - timedelta(today.weekday())
    last = calendar.moment(end, closing=True) - timedelta(seconds=1)
    weeks = max(0, (last.date() - monday).days) // 7 + 1
    days = [monday + timedelta(weeks=n) for n in range(0, weeks, -(-weeks // _MOST_WEEKS))]
    closes = (*days[1:], monday + timedelta(weeks=weeks))
    return Periods(
        days, [now, *(calendar.working_time(datetime.combine(d, time(0))) for d in closes)]
    )


def _round_up(length: int) -> int:
    """To 1, 2 or 5 times a power of ten."""
    power = 10 ** (len(str(length)) - 1)
    return next(step * power for step in (1, 2, 5, 10) if step * power >= length)
