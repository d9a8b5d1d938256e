"""Services and inspections as an iCalendar file (RFC 5545), for the fitters' own calendars."""

from collections.abc import Iterator
from datetime import UTC, datetime
from uuid import NAMESPACE_URL, uuid5

from jsppm.analysis.figures import Figures, shown
from jsppm.analysis.services import ServiceFigures
from jsppm.model.calendar import Calendar
from jsppm.model.errors import InputError, printable, warn
from jsppm.model.plan import moments
from jsppm.model.shop import Shop
from jsppm.writing.wording import length, level, not_planned

_OCTETS = 75  # of a line, at most
# A calendar must have some component, and this one shows nowhere.
_UTC = "BEGIN:VTIMEZONE TZID:UTC BEGIN:STANDARD DTSTART:19700101T000000".split()
_UTC += "TZOFFSETFROM:+0000 TZOFFSETTO:+0000 END:STANDARD END:VTIMEZONE".split()
_ESCAPES = str.maketrans({"\\": "\\\\", ";": "\\;", ",": "\\,"})


def calendar_of(shop: Shop) -> Calendar:
    if shop.calendar is None:
        raise InputError("a service calendar needs dates. Give the shop a calendar, or --start.")
    return shop.calendar


def service_calendar(figures: Figures) -> bytes:
    calendar, services = calendar_of(figures.shop), figures.service_calendar
    if not services:
        warn("The plan has no services to come, so its service calendar is empty.")
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//jsppm//Services//EN"]
    lines.append("X-WR-CALNAME:" + _text(f"Services of {figures.shop.name}"))
    written = datetime.now(UTC)
    lines += [] if services else _UTC
    for entry in services:
        lines += _event(figures, calendar, entry, written)
    return b"".join(map(_folded, [*lines, "END:VCALENDAR"]))


def _event(
    figures: Figures, calendar: Calendar, entry: ServiceFigures, written: datetime
) -> Iterator[str]:
    """The UID comes from the machine and the service's number alone, so a new file moves it.

    An inspection has its name and date for a number. One that is not planned fills its due day.
    """
    work, note = entry.service, not_planned(figures, entry)
    start, end = moments(calendar, work)
    which = (work.inspection, str(figures.at(entry.due or 0))) if work.inspection else entry.number
    yield "BEGIN:VEVENT"
    yield f"UID:{uuid5(NAMESPACE_URL, ascii(('jsppm', work.machine, which)))}"
    yield f"DTSTAMP:{written:%Y%m%dT%H%M%SZ}"
    yield f"SEQUENCE:{int(written.timestamp()) // 60}"
    if note:
        yield f"DTSTART;VALUE=DATE:{figures.due_at(work.start):%Y%m%d}"
        yield "STATUS:TENTATIVE"
    else:
        yield f"DTSTART:{start:%Y%m%dT%H%M%S}"  # without a zone: the shop's local time
        if end > start:
            yield f"DTEND:{end:%Y%m%dT%H%M%S}"
    name = work.inspection or entry.level
    title = f"{'Inspection' if work.inspection else 'Service'} {work.machine}"
    yield "SUMMARY:" + _text(title + f" ({name})" * bool(name) + f": {note}" * bool(note))
    yield "LOCATION:" + _text(work.machine)
    yield "DESCRIPTION:" + "\\n".join(map(_text, _details(figures, entry)))
    yield "END:VEVENT"


def _details(figures: Figures, entry: ServiceFigures) -> Iterator[str]:
    if entry.service.inspection:
        yield f"Inspection: {entry.service.inspection}"
    else:
        yield f"Service no. {entry.number}, level: {level(entry)}"
    if entry.due is not None:
        yield f"Due: {shown(figures.due_at(entry.due))}"
    if entry.meter is not None:
        yield f"Meter: {length(figures, entry.meter)} since the last service"
    if entry.interval is not None:
        yield f"Interval: {length(figures, entry.interval)}"
    yield f"Work: {length(figures, entry.duration)}"
    if entry.crew:
        yield f"Crew: {entry.crew}"
    if entry.service.by:
        yield f"By: {entry.service.by}"


def _text(text: str) -> str:
    return printable(text).translate(_ESCAPES)


def _folded(line: str) -> bytes:
    """Broken between characters, never within one."""
    parts = [b""]
    for letter in (char.encode(errors="replace") for char in line):
        if len(parts[-1]) + len(letter) > _OCTETS:
            parts.append(b" ")
        parts[-1] += letter
    return b"\r\n".join(parts) + b"\r\n"
