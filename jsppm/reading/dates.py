"""Dates, clock times and shifts as people write them."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from jsppm.model.calendar import DAYS, Calendar, Shift
from jsppm.model.errors import InputError, note, quoted
from jsppm.model.fields import Window
from jsppm.model.input_formats import When as When
from jsppm.model.ticks import Number
from jsppm.reading.days import DateOrder as DateOrder
from jsppm.reading.days import written_date

_TIME = re.compile(
    r"(\d\d?)(?::(\d\d)(?::(\d\d)(?:\.\d+)?)?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE | re.ASCII
)
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?", re.ASCII)
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def is_date(text: str) -> bool:
    return bool(ISO.fullmatch(text) or written_date(text))


def parse_date(text: str, order: DateOrder | None = None) -> date:
    """A date, or a datetime if the text has a time of day."""
    if iso := ISO.fullmatch(text):  # many times quicker
        with suppress(ValueError):
            return (datetime if iso[1] else date).fromisoformat(text)
    if (found := written_date(text)) and (days := found.meant(order)):
        if len(days) > 1:
            raise InputError(
                f"{quoted(text)} may have the day or the month first. "
                "Pass --date-order dmy or mdy, or write it like 2027-01-31."
            )
        with suppress(InputError, OverflowError):
            return _with_clock(days.pop(), found.clock)
    elif found and not found.days:
        raise InputError(f"there is no such day as {quoted(text)}. Correct it.")
    raise InputError(f"{quoted(text)} is not a local date. Write it like 2027-01-31 14:00.")


def _with_clock(day: date, clock: str | None) -> date:
    if clock is None:
        return day
    return datetime.combine(day, parse_clock(clock)) + timedelta(clock.startswith("24"))


@lru_cache(maxsize=2048)
def parse_clock(text: str) -> time:
    if match := _TIME.fullmatch(text.strip()):
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        if match[4]:
            hour = hour % 12 + 12 * (match[4].lower() == "p")
        if (hour, minute, second) <= (24, 0, 0) and max(minute, second) < 60:
            return time(hour % 24, minute, second)
    raise InputError(f"{quoted(text)} is not a time of day. Write it like 14:00.")


def parse_shifts(text: str) -> list[Shift]:
    """Shifts such as `mon-fri 6-14, 14-22; sat 08:00-12:00; 2027-01-10 8-12`.

    Days hold until others are named. Dates are overtime.
    """
    overtime = iter(_ISO_DAY.findall(text))
    compact = re.sub(r" ?[-–] ?", "-", _ISO_DAY.sub("@", text.strip()))
    one = r"([^\d-][^\d]*)?([\d:]+)-([\d:]+)"
    if len(compact) > 2000 or re.sub(one, "", compact) or not compact or text.count("@"):
        raise InputError(f"{quoted(text)} is not a shift. Write it like 'mon-fri 06:00-14:00'.")
    shifts, days, dates = [], list(DAYS), list[date]()
    for named, start, end in re.findall(one, compact):
        own = (
            parse_days(named.replace("@", " ")),
            [parse_date(next(overtime)) for _ in range(named.count("@"))],
        )
        days, dates = own if any(own) else (days, dates)
        shifts.append(Shift(days, parse_clock(start), parse_clock(end), dates=dates))
    return shifts


def parse_days(text: str) -> list[str]:
    days: list[str] = []
    for part in re.findall(r"[^\s,;=:]+", text.lower()):
        first, last = (_day_number(name) for name in (part.split("-")[0], part.split("-")[-1]))
        days += [DAYS[(first + step) % 7] for step in range((last - first) % 7 + 1)]
    return days


def _day_number(name: str) -> int:
    for number, full in enumerate(_DAY_NAMES):
        if len(name) > 1 and full.startswith(name):
            return number
    raise InputError(f"unknown day {quoted(name)}. Use {', '.join(DAYS)}.")


def format_shift(shift: Shift) -> str:
    days = [*shift.days]
    if len(days) > 2 and days == parse_days(span := f"{days[0]}-{days[-1]}"):
        days = [span]
    return f"{','.join([*days, *map(str, shift.dates)])} {stamp(shift.start)}-{stamp(shift.end)}"


def stamp(moment: datetime | time) -> str:
    """ISO 8601, with seconds only where there are some."""
    return moment.isoformat(timespec="seconds" if moment.second else "minutes")


def written(day: date) -> str:
    return stamp(day) if isinstance(day, datetime) else day.isoformat()


def plain(day: date) -> date:
    """A date or datetime of Python's own kind, to the second."""
    if not isinstance(day, datetime):
        return day
    if day.tzinfo is not None:
        raise InputError(f"{day} has a time zone. Give the shop's local time without one.")
    return datetime(*day.timetuple()[:6]) + timedelta(seconds=day.microsecond >= 500_000)


def start_of(day: date) -> datetime:
    return day if isinstance(day, datetime) else datetime.combine(day, time(0))


def working_time(when: When, calendar: Calendar | None, *, end_of_day: bool = False) -> Number:
    """A time or date as working time. A bare day means its start, or with `end_of_day` its end."""
    if not isinstance(when, date):
        return when
    if calendar is None:
        raise InputError(
            f"{when} is a date, but the shop has no calendar. Pass --start with the plan's first "
            "date (and --shifts), or give working time as a number."
        )
    if end_of_day and not isinstance(when, datetime) and when < date.max:
        when += timedelta(1)
    return calendar.working_time(start_of(when))


def release_time(when: When, calendar: Calendar | None) -> Number:
    """A job that was released before the calendar's start is there from the beginning."""
    number = working_time(when, calendar)
    return max(0, number) if isinstance(when, date) else number


def window(start: When, end: When, calendar: Calendar | None) -> Window:
    return release_time(start, calendar), working_time(end, calendar, end_of_day=True)


def windows(
    start: When, end: When, calendar: Calendar | None, what: str = "downtime"
) -> list[Window]:
    """The window in the shop's time; none, if its dates hold no working time."""
    since, until = window(start, end, calendar)
    if isinstance(start, date) and isinstance(end, date):
        if start_of(end) < start_of(start) if isinstance(end, datetime) else end < _day(start):
            raise InputError(f"{what} from {start} to {end} must end after it starts.")
        if until <= since:
            note(f"The {what.rstrip('s')} from {start} to {end} lies outside the working time.")
            return []
    return [(since, until)]


def _day(when: date) -> date:
    return when.date() if isinstance(when, datetime) else when
