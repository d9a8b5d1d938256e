"""Cells that are not what they seem: dates that stand for none, and numbers that are dates."""

import re
from datetime import date, datetime, timedelta

from jsppm.model.calendar import Calendar
from jsppm.model.errors import listed, note, quoted, warn
from jsppm.model.ticks import Number
from jsppm.reading.dates import When, is_date
from jsppm.reading.days import written_date
from jsppm.reading.tables.grid import Cell
from jsppm.reading.tables.table import Table

_SERIAL_DAY_0 = datetime(1899, 12, 30)  # spreadsheets store a date as the days since
_NEAR = 730  # days from the plan's start
# Zeros or nines in the shape of a date, an empty mask, and a spreadsheet's day 0 as text.
_NO_DAY = re.compile(
    r"(0+[-./]0+[-./]0+|(99)+[-./]99[-./](99)+|0{8}|(9999|2999)1231|19000101|00010101|[-./] +[-./]"
    r"|0?0[-./]0?1[-./]1900|0?1/0?0/1900|1900-01-00|31[-./]12[-./]99|12/31/99)([T ][\d:.]+)?"
)
_EIGHT_DIGITS = re.compile(r"(\d\d)([., ']?)(\d{3})\2(\d{3})(?:[.,]00?)?")
_NO_TIME = ("99999999", "2958465")  # the second is 9999-12-31 without its format


def ungrouped(cell: Cell) -> str:
    """A cell's text, with 20270131 restored from 20,270,131 or 20270131.0."""
    match = _EIGHT_DIGITS.fullmatch(text := str(cell))
    return "".join(match.group(1, 3, 4)) if match else text


def is_no_date(cell: Cell) -> bool:
    """Whether a cell holds what a program writes where a date is required but there is none."""
    if not isinstance(cell, date):
        if _NO_DAY.fullmatch(text := ungrouped(cell)):
            return True
        found = written_date(text) if re.search(r"\b(?!20)\d{4}\b", text[:80]) else None
        return found is not None and any(map(is_no_date, found.days.values()))
    is_edge = (cell.month, cell.day) in ((1, 1), (12, 30), (12, 31))
    return cell.year == 9999 or (is_edge and (cell.year == 1970 or not 1901 < cell.year < 2999))


def blank_placeholders(table: Table, role: str, has_calendar: bool) -> None:
    """Empty the cells that mean no date. Among dates such as 20270131, a 0 is one of them."""
    column = table.columns[role]
    cells = table.cells(column)
    found = {c for c in cells if is_no_date(c) or (has_calendar and str(c) in _NO_TIME)}
    if any(len(text := str(cell)) == 8 and text.isdigit() and is_date(text) for cell in cells):
        found |= {cell for cell in cells if str(cell) == "0"}
    if found:
        for row in table.rows:
            if row.get(column) in found:
                row.cells[column] = ""
        shown = listed(sorted(map(quoted, found)))
        # Without these dates, work may be planned earlier than the table allows.
        say = warn if role in ("release", "step_release", "last") else note
        say(f"In {table.title(role)}, {shown} is taken to mean no date.")


def may_be_packed(text: str, calendar: Calendar) -> bool:
    """Whether digits are a date near the plan's start in some order, as 270131 or 31012027."""
    if not re.fullmatch("[0-9]{6,8}", text):
        return False
    digits = text.zfill(8) if text[6:] else text
    year = digits[2:] if re.match("01[2-9]", digits) else ""  # some systems write 1 for 20
    forms = (f"{d[:2]}-{d[2:4]}-{d[4:]}" for d in (digits, year) if d)
    found = filter(None, map(written_date, (text, *forms)))
    days = (day for one in found for day in one.days.values())
    return any(abs(day - calendar.start.date()).days <= _NEAR for day in days)


def may_pass_for_a_date(number: Number, calendar: Calendar | None) -> bool:
    """Whether a reader would take a time for a date, or for none, unless it has its unit."""
    if is_date(text := str(number)) or is_no_date(text):
        return True
    return calendar is not None and (
        text in _NO_TIME or _is_serial(number, calendar) or may_be_packed(text, calendar)
    )


def _is_serial(number: Number, calendar: Calendar) -> bool:
    """A date that lost its format is a number near 46,000: years of hours, but weeks of minutes."""
    return abs(float(number) - (calendar.start - _SERIAL_DAY_0).days) <= _NEAR


def unless_a_date(number: Number, role: str, calendar: Calendar) -> When:
    if not _is_serial(number, calendar):
        return number
    if calendar.unit == "minutes":
        warn(f"Some {role} values look like unformatted dates, but are taken as minutes.")
        return number
    warn(f"Some {role} values look like unformatted dates, and are taken as dates.")
    moment = _SERIAL_DAY_0 + timedelta(seconds=round(number * 86_400))
    return moment.date() if number == int(number) else moment
