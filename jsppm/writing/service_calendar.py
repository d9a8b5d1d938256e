"""The services of a plan as an iCalendar file (RFC 5545), for the fitters' own calendars."""

from collections.abc import Iterator
from datetime import UTC, datetime
from uuid import NAMESPACE_URL, uuid5

from jsppm.analysis.figures import Figures, ServiceFigures
from jsppm.model.calendar import Calendar
from jsppm.model.errors import InputError, printable, warn
from jsppm.model.plan import moments
from jsppm.model.shop import Shop
from jsppm.writing.wording import ROUTINE, length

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
    calendar, services = calendar_of(figures.shop), figures.next_services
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
    """The UID comes from the machine and the service's number alone, so a new file moves it."""
    machine, (start, end) = entry.service.machine, moments(calendar, entry.service)
    details = [
        f"Service no. {entry.number}, level: {entry.level or ROUTINE}",
        f"Meter: {length(figures, entry.meter)} since the last service",
        f"Interval: {length(figures, entry.interval or 0)}",
        f"Work: {length(figures, entry.duration)}",
        *([f"Crew: {entry.crew}"] if entry.crew else []),
    ]
    yield "BEGIN:VEVENT"
    yield f"UID:{uuid5(NAMESPACE_URL, ascii(('jsppm', machine, entry.number)))}"
    yield f"DTSTAMP:{written:%Y%m%dT%H%M%SZ}"
    yield f"SEQUENCE:{int(written.timestamp()) // 60}"
    yield f"DTSTART:{start:%Y%m%dT%H%M%S}"  # without a zone: the shop's local time
    if end > start:
        yield f"DTEND:{end:%Y%m%dT%H%M%S}"
    yield "SUMMARY:" + _text(f"Service {machine}" + (f" ({entry.level})" if entry.level else ""))
    yield "LOCATION:" + _text(machine)
    yield "DESCRIPTION:" + "\\n".join(map(_text, details))
    yield "END:VEVENT"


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
