"""The shifts that two hours of overtime a day would add."""

from datetime import date, datetime, time, timedelta

from jsppm.model.calendar import DAY, Shift, worked_on
from jsppm.model.machine import Machine
from jsppm.model.resources import Worker
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number

_EXTRA = 2 * 3600  # seconds of overtime after a day's last shift
_MOST_DAYS = 60


def extra_shifts(shop: Shop, owner: Machine | Worker, until: Number) -> list[Shift]:
    """After each of its working days from now until a time. None without shifts in clock time."""
    calendar = shop.calendar
    if not (calendar and calendar.on_the_clock and (shifts := owner.shifts or calendar.shifts)):
        return []
    first, last = calendar.moment(shop.now).date(), calendar.moment(until).date()
    holidays, days = {*calendar.holidays, *owner.holidays}, dict[time, list[date]]()
    for day in (first + timedelta(n) for n in range(min(_MOST_DAYS, (last - first).days + 1))):
        worked = list(worked_on(day, shifts, holidays))
        if worked and sum(end - start for start, end in worked) < DAY:
            close = datetime.combine(day, time(0)) + timedelta(
                seconds=max(end for _, end in worked)
            )
            days.setdefault(close.time(), []).append(close.date())
    return [
        Shift(
            (),
            close,
            (datetime.combine(dates[0], close) + timedelta(seconds=_EXTRA)).time(),
            dates=dates,
        )
        for close, dates in days.items()
    ]
