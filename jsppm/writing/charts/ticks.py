"""The days that a time axis is marked with."""

from datetime import date, datetime, time, timedelta

from jsppm.analysis.figures import Figures
from jsppm.model.ticks import Number


def day_ticks(figures: Figures, since: Number, most: int) -> list[tuple[Number, date]]:
    """Where each day begins; if there are more than `most`, each Monday or every few of them."""
    if (calendar := figures.shop.calendar) is None:
        return []
    first, last = calendar.moment(since).date(), calendar.moment(figures.end, closing=True).date()
    count, step = (last - first).days + 1, 1
    if count > 2 * most:
        step = 7 * -(-count // (7 * most))
        first += timedelta(-first.weekday() % 7)
    elif count > most:
        step = 2
    days = (first + timedelta(n) for n in range(0, (last - first).days + 1, step))
    # Days without working time share their place with the next, which is the one to name.
    ticks = {max(since, calendar.working_time(datetime.combine(d, time(0)))): d for d in days}
    return [(place, day) for place, day in ticks.items() if place < figures.end]
