"""The sheets that hold a setting to a row: `Calendar` and `Shop`."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import date
from typing import Any, get_args

from jsppm.model.calendar import Calendar, Counting, Unit
from jsppm.model.errors import InputError, at, quoted, suggest, warn
from jsppm.model.shop import Objective
from jsppm.reading import dates
from jsppm.reading.tables.grid import Cell, Numeral, Sheet, text_of
from jsppm.reading.tables.headers import UNIT_OF
from jsppm.reading.user_hints import Reading

Settings = Mapping[str, list[Any]]  # by key, its values
_REPEATABLE = ("shift", "holiday")


def shop_settings(sheet: Sheet | None) -> Settings:
    parsers: dict[str, Callable[[Cell], object]] = {
        "name": text_of,
        "objective": lambda cell: _one_of(cell, get_args(Objective)),
        "now": lambda cell: cell.value if isinstance(cell, Numeral) else cell,
    }
    return _settings(sheet, parsers, is_strict=False)


def calendar_settings(sheet: Sheet | None, reading: Reading) -> Settings:
    def day(cell: Cell) -> date:
        if isinstance(cell, date):
            return cell
        return dates.parse_date(text_of(cell), reading.date_order)

    parsers: dict[str, Callable[[Cell], object]] = {
        "start": day,
        "unit": _unit,
        "time": lambda cell: _one_of(cell, get_args(Counting)),
        "shift": lambda cell: dates.parse_shifts(text_of(cell)),
        "holiday": day,
    }
    found = _settings(sheet, parsers, is_strict=True)
    if sheet and (found["shift"] or found["holiday"]) and not (found["start"] or reading.start):
        raise InputError(f"{sheet.title}: the start is missing. Add a row 'start'.")
    return found


def calendar_of(settings: Settings, reading: Reading, unit: str | None) -> Calendar | None:
    """The sheet's own, before the flags amend it."""
    if (start := next(iter(settings["start"]), reading.start)) is None:
        return None
    return Calendar(
        dates.start_of(start),
        unit="minutes" if unit == "minutes" else "hours",
        time=next(iter(settings["time"]), None),
        shifts=[shift for shifts in settings["shift"] for shift in shifts],
        holidays=settings["holiday"],
    )


def _settings(
    sheet: Sheet | None, parsers: Mapping[str, Callable[[Cell], object]], is_strict: bool
) -> Settings:
    """Rows of a key and a value; the other columns are free for notes."""
    found: defaultdict[str, list[Any]] = defaultdict(list)
    for index, row in enumerate(sheet.rows if sheet else ()):
        assert sheet is not None
        column = next(i for i, cell in enumerate(row.cells) if cell != "")
        key, value = str(row.get(column)).casefold().rstrip("s:"), row.get(column + 1)
        with at(place := sheet.place(row.number, column + (key in parsers))):
            if key not in parsers and index > 0:
                fault = f"unknown setting {quoted(row.get(column))}. {suggest(key, parsers)}"
                if is_strict:
                    raise InputError(fault)
                warn(f"{place}: {fault}")
            elif key in parsers and value != "":
                if found[key] and key not in _REPEATABLE:
                    raise InputError(f"the {key} is given twice. Keep one.")
                found[key].append(parsers[key](value))
    return found


def _one_of(cell: Cell, choices: tuple[str, ...]) -> str:
    if (word := text_of(cell).casefold().replace(" ", "-")) not in choices:
        raise InputError(f"{quoted(cell)} is not known here. {suggest(word, choices)}")
    return word


def _unit(cell: Cell) -> Unit:
    if (unit := UNIT_OF.get(text_of(cell).casefold())) not in ("hours", "minutes"):
        raise InputError(f"the unit is {quoted(cell)}. Use hours or minutes.")
    return "hours" if unit == "hours" else "minutes"
