"""The sheets that hold a setting to a row: `Calendar` and `Shop`."""

from collections import defaultdict
from datetime import date

from jsppm.model.calendar import Calendar, Shift, Unit
from jsppm.model.errors import InputError, at, quoted, suggest
from jsppm.reading import dates
from jsppm.reading.tables.grid import Cell, Sheet, text_of
from jsppm.reading.tables.headers import UNIT_OF
from jsppm.reading.user_hints import Reading

_KEYS = ("start", "unit", "shift", "holiday")


def read_name(sheet: Sheet) -> str | None:
    names = (row.get(1) for row in sheet.rows if str(row.get(0)).casefold() == "name")
    return next(map(text_of, names), None)


def read_calendar(sheet: Sheet, reading: Reading, table_unit: Unit | None) -> Calendar | None:
    """Rows of a key and a value; the other columns are free for notes."""
    days: defaultdict[str, list[date]] = defaultdict(list)
    shifts: list[Shift] = []
    unit = table_unit or "hours"
    for index, row in enumerate(sheet.rows):
        column = next(i for i, cell in enumerate(row.cells) if cell != "")
        key, value = str(row.get(column)).casefold().rstrip("s:"), row.get(column + 1)
        with at(sheet.place(row.number, column + (key in _KEYS))):
            if key not in _KEYS and index > 0:
                raise InputError(
                    f"unknown setting {quoted(row.get(column))}. {suggest(key, _KEYS)}"
                )
            if key not in _KEYS or value == "":
                continue
            if key == "shift":
                shifts += dates.parse_shifts(text_of(value))
            elif key == "unit":
                unit = _unit(text_of(value))
            elif key == "start" and days[key]:
                raise InputError("the start is given twice. Keep one.")
            else:
                days[key].append(_date(value, reading))
    start = dates.start_of(days["start"][0]) if days["start"] else reading.start
    if start is None:
        if shifts or days["holiday"]:
            raise InputError(f"sheet {sheet.name!r}: the start is missing. Add a row 'start'.")
        return None
    holidays = [dates.start_of(day).date() for day in days["holiday"]]
    return Calendar(start, unit=unit, shifts=shifts, holidays=holidays)


def _date(cell: Cell, reading: Reading) -> date:
    return cell if isinstance(cell, date) else dates.parse_date(text_of(cell), reading.date_order)


def _unit(text: str) -> Unit:
    if (unit := UNIT_OF.get(text.casefold())) not in ("hours", "minutes"):
        raise InputError(f"the unit is {quoted(text)}. Use hours or minutes.")
    return "hours" if unit == "hours" else "minutes"
