"""Finding a failure log in its sheets, and reading its cells by role."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal

from jsppm.model.errors import InputError, at, quoted, suggest, warn
from jsppm.model.limits import MAX_NUMBER
from jsppm.model.partial_maintenance import EVERY_MACHINE
from jsppm.reading import dates
from jsppm.reading.failures.columns import ROLES, SERIAL, Column, assign, columns_of, header_of
from jsppm.reading.failures.date_parts import with_whole_dates
from jsppm.reading.failures.words import Event, answer_in, event_in, legend_in
from jsppm.reading.tables.date_cells import is_no_date
from jsppm.reading.tables.finding import find_table, only_one, sheet_named
from jsppm.reading.tables.grid import Cell, Row, Sheet, text_of
from jsppm.reading.tables.headers import UNIT_OF, Role, split_header
from jsppm.reading.tables.names import Names
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.values import Values, is_blank, is_dated
from jsppm.reading.times import LENGTHS
from jsppm.reading.user_hints import Reading

Roles = dict[str, Column]
_EPOCH = datetime(1899, 12, 30)  # that of spreadsheets
_CLOCKS = {"date": "time", "end": "end_time"}


def find_log(sheets: list[Sheet], reading: Reading) -> Table:
    """The header and the rows of data. Its columns have no roles yet."""
    for role in reading.columns.keys() - ROLES:
        raise InputError(f"--column: unknown role {quoted(role)}. {suggest(role, ROLES)}")
    sheets = [
        with_whole_dates(s, header_of(s, reading.columns)[1]) if s.rows else s for s in sheets
    ]
    sheet = _choose(sheets, reading)
    if not sheet.rows:
        raise InputError(f"{sheet.place(1)}: there is no table. Check that the file was saved.")
    index = header_of(sheet, reading.columns)[1]
    header = sheet.rows[index]
    with at(sheet.place(header.number)):
        found = assign(columns_of(header, sheet.rows[index + 1 :]), reading.columns)
    titles = [str(cell).casefold() for cell in header.cells]
    chosen = {
        role: column.title
        for role, (column, *_) in found.items()
        if titles.count(column.title.casefold()) == 1
    }
    if not chosen:
        return Table(sheet, header, {}, {}, sheet.rows[index + 1 :])
    return find_table(sheet, dict.fromkeys(chosen, Role("", required=True)), chosen)


def _choose(sheets: list[Sheet], reading: Reading) -> Sheet:
    if not sheets:
        raise InputError("the workbook has no sheet of cells. Add one with the log.")
    if reading.sheet is not None and sheets[0].name is not None:
        return sheet_named(sheets, reading.sheet)
    found = only_one([s for s in sheets if sheets[1:] and _holds_a_log(s, reading.columns)])
    return found or max(sheets, key=lambda sheet: header_of(sheet, reading.columns)[0])


def _holds_a_log(sheet: Sheet, chosen: Mapping[str, str]) -> bool:
    known, index = header_of(sheet, chosen)
    with suppress(InputError):
        if known and sheet.rows[index + 1 :]:
            roles = assign(columns_of(sheet.rows[index], sheet.rows[index + 1 :]), chosen)
            return bool(roles.keys() & {"hours", "meter", "date"})
    return False


class Cells:
    """A log's cells under one choice of roles. Lengths and moments come out in `unit`."""

    def __init__(self, log: Table, roles: Roles, reading: Reading) -> None:
        below = {log.columns[role]: unit for role, unit in log.units.items()}
        units = {r: below.get(c.index) or split_header(c.title)[1] for r, c in roles.items()}
        self.roles = {role: roles[role] for role in ROLES if role in roles}
        self.table = replace(
            log,
            columns={role: column.index for role, column in self.roles.items()},
            units={role: unit for role, unit in units.items() if unit},
        )
        self.unit = reading.unit or units.get("hours") or units.get("meter") or "hours"
        timed = roles.keys() - {"machine", "failed", "censored"}
        self._values = Values(self.table, timed, reading, self.unit)
        self._names, self._machine = Names("machine"), "" if "machine" in roles else EVERY_MACHINE
        self.marks: dict[str, Event] = {}  # how each one met so far was understood

    def has(self, row: Row, role: str) -> bool:
        cell = self.table.cell(row, role)
        return not (is_blank(cell) or (role == "end" and is_no_date(cell)))

    def machine(self, row: Row) -> str:
        """Rows must be asked for in order: a blank repeats the machine above it."""
        if text := text_of(self.table.cell(row, "machine")):
            self._machine = self._names.add(text)
        if not self._machine:
            raise InputError("the machine is blank, with none above it. Name it.")
        return self._machine

    def length(self, row: Row, role: str) -> float:
        cell = self.table.cell(row, role)
        if role == "hours" and "unit" in self.roles:
            if not (unit := UNIT_OF.get(text_of(self.table.cell(row, "unit")).casefold())):
                raise InputError("the row has no unit. Give hours, minutes or days.")
            length = float(self._values.number(cell) * LENGTHS[unit] / LENGTHS[self.unit])
        else:
            length = float(self._values.duration(cell, role))
        if not 0 <= length <= MAX_NUMBER:
            problem = "is negative" if length < 0 else "is too large"
            raise InputError(f"{length:g} {problem}. Give the hours run, above 0.")
        return length

    def count(self, row: Row, role: str) -> int:
        is_none = role != "count" and not self.has(row, role)
        number = Decimal(0) if is_none else self._values.number(self.table.cell(row, role))
        if number != number.to_integral_value() or not 0 <= number <= MAX_NUMBER:
            raise InputError(f"{number} is no count. Give a whole number, 0 or more.")
        return int(number)

    def moment(self, row: Row, role: str) -> float:
        """A reading of the meter, or a date with its time of day."""
        if role == "meter" or (role == "since" and "meter" in self.roles):
            return self.length(row, role)
        moment = self._date(self.table.cell(row, role if role in self.roles else "date"), role)
        if role in _CLOCKS and self.has(row, _CLOCKS[role]):
            moment = datetime.combine(moment, datetime.min.time()) + self._clock(row, _CLOCKS[role])
        return (moment - _EPOCH).total_seconds() / LENGTHS[self.unit]

    def _date(self, cell: Cell, role: str) -> datetime:
        if is_no_date(cell):
            raise InputError(f"{quoted(cell)} stands for no date. Give the real one.")
        day = self._values.when(cell, role) if is_dated(cell) else cell
        if isinstance(day, date):
            return dates.start_of(day)
        if not SERIAL.fullmatch(text := text_of(cell)):
            raise InputError(f"{quoted(text)} is no date. Write it like 2027-01-31 14:00.")
        return _EPOCH + timedelta(minutes=round(float(text.replace(",", ".")) * 24 * 60))

    def _clock(self, row: Row, role: str) -> timedelta:
        if isinstance(cell := self.table.cell(row, role), timedelta):
            return cell
        clock = dates.parse_clock(text := text_of(cell).replace("h", ":"))
        seconds = 3600 * clock.hour + 60 * clock.minute + clock.second
        return timedelta(days=text.startswith("24"), seconds=seconds)

    def end(self, row: Row, start: float) -> float:
        """When the machine ran again, after a stop at `start`."""
        day = LENGTHS["days"] / LENGTHS[self.unit]
        if not self.has(row, "end" if "end" in self.roles else "end_time"):
            return start + (self.length(row, "downtime") if self.has(row, "downtime") else 0)
        end = self.moment(row, "end")
        if "end" not in self.roles and end < start:  # past midnight
            end += day
        if end < start - (start % day if end % day == 0 else 0):  # a bare date is all of its day
            raise InputError("the repair ends before it starts. Correct one of the two.")
        return max(start, end)

    @property
    def marker(self) -> str | None:
        """The role of the column that says how each life ended."""
        return next((role for role in ("failed", "censored") if role in self.roles), None)

    def event(self, row: Row) -> Event:
        if self.marker is None:
            return "failure"
        if (text := text_of(self.table.cell(row, self.marker))) not in self.marks:
            self.marks[text] = _event(text, self.roles[self.marker], self.marker == "failed")
        return self.marks[text]


def _event(text: str, column: Column, yes_is_failure: bool) -> Event:
    if event := legend_in(column.title).get(text.casefold()):
        return event
    answer = answer_in(text)
    if is_blank(text) and column.is_ticked:
        warn(f"A blank under {quoted(column.title)} is taken for a no.")
        answer = False
    if answer is not None:
        return "failure" if answer == yes_is_failure else "service"
    if event := event_in(text):
        return event
    codes = "1, or 0 if it ran on" if yes_is_failure else "0, or 1 if it ran on"
    fix = codes if column.kind == "number" else "failure, service or running"
    raise InputError(f"{quoted(text)} does not say whether it failed. Write {fix}.")
