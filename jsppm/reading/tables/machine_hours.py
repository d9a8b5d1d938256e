"""A machine's hours of work, given as columns for their start, their end and their days."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta

from jsppm.model.calendar import DAYS, ROUND_THE_CLOCK, SECONDS, Shift
from jsppm.model.errors import InputError, quoted, warn
from jsppm.reading import dates
from jsppm.reading.tables.grid import Cell, Row, text_of
from jsppm.reading.tables.headers import heading_of
from jsppm.reading.tables.suiting import rough_number
from jsppm.reading.tables.table import BLANKS, Table
from jsppm.reading.tables.vocabulary import entry, key_of, words

HOURS = ("shift_start", "shift_end", "days")
_THROUGH = words("through", "rule_words")


def clock_in(cell: Cell, title: str = "") -> time:
    """A time of day. A bare number counts from midnight, in hours unless its header has a unit."""
    if (number := rough_number(cell)) is not None:
        unit = heading_of(title).measure.unit
        seconds = number * SECONDS.get(unit or "hours", 0)
        is_clear = unit in SECONDS or (number == int(number) and number <= 24)
        if not is_clear or seconds > 48 * 3600:
            raise InputError(f"{quoted(cell)} is not a time of day. Write it like 14:00.")
        cell = timedelta(seconds=round(seconds))
    if isinstance(cell, timedelta):
        return (datetime.min + cell % timedelta(1)).time()
    return dates.parse_clock(re.sub(r"(?<=\d) ?h ?(\d\d)?$", _minutes, text_of(cell)))


def _minutes(match: re.Match[str]) -> str:
    return f":{match[1] or '00'}"


def days_in(cell: Cell) -> list[str]:
    """Days such as `mon-fri` or `Lun-Sam`, or so many a week from Monday on."""
    if rough_number(cell) in range(1, 8):
        return [*DAYS[: int(rough_number(cell) or 0)]]
    text = re.sub("(?i)-feira", "", text_of(cell))
    parts = re.findall(r"[^\W_至到]+|[-–至到]", text[:200])
    keys = [key if (key := key_of(part)) not in _THROUGH else "" for part in parts]
    for names in zip(*(entry("weekdays", str(n)).split(",") for n in range(1, 8)), strict=True):
        week = [*zip(DAYS, map(key_of, names), strict=True)]  # in one language
        found = [
            [day for day, name in week if name.startswith(key)] if key else ["-"] for key in keys
        ]
        if all(len(days) == 1 for days in found):
            return dates.parse_days(re.sub(" ?- ?", "-", " ".join(day for (day,) in found)))
    raise InputError(f"{quoted(cell)} names no days. Write them like mon-fri.")


def shifts_in(table: Table, row: Row, usual: Sequence[Shift]) -> list[Shift] | None:
    """What a row leaves out of its days and times is as in the calendar's `usual` shifts."""
    start, end = (
        table.read(row, role, lambda cell: clock_in(cell, table.label(table.columns[role])))  # noqa: B023
        for role in HOURS[:2]
    )
    days, weekly = table.read(row, "days", days_in), [shift for shift in usual if shift.days]
    if start is None or end is None:
        if sum(table.cell(row, role) in BLANKS for role in HOURS[:2]) == 1:
            table.complain(row, None, "a shift needs both its start and its end. Add the other.")
        return (
            [replace(s, days=days, dates=()) for s in weekly or ROUND_THE_CLOCK] if days else None
        )
    if not (days or weekly):
        warn(
            f"The hours from {table.title('shift_start')} are taken for Monday to Friday. If not, "
            "give each machine its 'Days', such as mon-sat."
        )
    common = [day for day in DAYS if any(day in shift.days for shift in weekly)]
    return [Shift(days or common or DAYS[:5], start, end)]
