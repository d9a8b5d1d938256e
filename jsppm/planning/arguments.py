"""What programs hand in: a plan, and times as numbers or, with a calendar, dates and timedeltas."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from jsppm.checking.check import check
from jsppm.model.calendar import Calendar
from jsppm.model.errors import InputError, at, listed
from jsppm.model.events import Event
from jsppm.model.plan import Plan
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, exact

Moment = Number | float | date
Duration = Number | float | timedelta


def moment(value: Moment, shop: Shop, what: str, *, end_of_day: bool = False) -> Number:
    """A bare day means its start, or with `end_of_day` its end."""
    if not isinstance(value, date):
        return exact(value, what)
    if not isinstance(value, datetime):
        value = datetime.combine(value, time(0)) + timedelta(end_of_day)
    counted = _calendar(shop, what).working_time(value)
    return counted if counted > 0 else 0


def duration(value: Duration, shop: Shop, what: str) -> Number:
    if isinstance(value, timedelta):
        value = _calendar(shop, what).in_units(round(value.total_seconds()))
    return exact(value, what)


def breakdowns(down: Iterable[tuple[str, Moment, Moment]], shop: Shop) -> list[Event]:
    """The events for some stops, each given as (machine, from, to)."""
    found = []
    for machine, start, end in down:
        with at(place := f"the breakdown of {machine}"):
            since = moment(start, shop, "its start")
            if (until := moment(end, shop, "its end", end_of_day=True)) <= since:
                raise InputError(
                    f"from {start} to {end} must end after it starts, in working time."
                )
        found.append(Event(type="down", machine=machine, at=since, until=until, place=place))
    return found


def require_plan_of(shop: Shop, plan: Plan) -> None:
    if faults := check(shop, plan):
        raise InputError(
            f"the plan does not fit the shop: {listed(faults, 3)}. Give the shop and the flags "
            "that it was made with, or bring it up to date with solve --keep."
        )


def _calendar(shop: Shop, what: str) -> Calendar:
    if shop.calendar is None:
        raise InputError(f"{what} needs a shop with a calendar. Add one, or give a number.")
    return shop.calendar
