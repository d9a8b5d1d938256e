"""The table of operations, a row each, as jobs."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import TypeVar

from jsppm.model.calendar import Calendar
from jsppm.model.errors import InputError, note, quoted, warn
from jsppm.model.job import Job, Operation, Option
from jsppm.model.ticks import Number, exact
from jsppm.reading import dates
from jsppm.reading.tables.grid import Cell, Numeral, Row, text_of
from jsppm.reading.tables.names import MachineNames, folded
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.values import Values, is_blank

Value = TypeVar("Value")
NUMBERS = ("setup", "processing", "quantity", "release", "due", "weight", "wait")
_SERIAL_DAY_0 = datetime(1899, 12, 30)  # spreadsheets store a date as the days since


@dataclass
class OperationsReader:
    table: Table
    machines: MachineNames
    family: Callable[[str], str]  # gives the spelling to use
    calendar: Calendar | None
    values: Values

    def jobs(self) -> list[Job]:
        table = self.table
        steps = [str(table.cell(row, "step")) for row in table.rows]
        if sum(bool(re.search(r"\d", step)) for step in steps) * 2 < sum(map(bool, steps)):
            del table.columns["step"]  # it names the operations, and does not number them
        table.describe()
        if not table.rows:
            table.complain(table.header, None, "no rows follow the header. Add one per operation.")
        if "quantity" in table.columns:
            note(f"{table.title('processing')} is multiplied by {table.title('quantity')}.")
        jobs = []
        for name, rows in self._rows_by_job().items():
            with table.at(rows[0]):
                jobs += self._job(name, rows)
        table.problems.finish()
        return jobs

    def _rows_by_job(self) -> dict[str, list[Row]]:
        """A blank job repeats the one above. A job alone in its row heads the rows below it."""
        table, name = self.table, None
        jobs: defaultdict[str, list[Row]] = defaultdict(list)
        for row, following in zip(table.rows, [*table.rows[1:], None], strict=False):
            name = self._read(row, "job", text_of) or name
            heads = following and table.cell(following, "job") == "" != table.cell(row, "job")
            if heads and len(row.cells) - row.cells.count("") == 1:
                continue
            if name is None:
                table.complain(row, "job", "the job is blank, with none above it. Name it.")
            else:
                jobs[name].append(row)
        return self._join_spellings(jobs)

    def _join_spellings(self, jobs: dict[str, list[Row]]) -> dict[str, list[Row]]:
        """Names that differ only in case or spaces are one job, unless their steps collide."""
        first: dict[str, str] = {}
        for name in list(jobs):
            if (other := first.setdefault(folded(name), name)) == name:
                continue
            mine, theirs = ({self.table.cell(r, "step") for r in jobs[n]} for n in (name, other))
            if (mine & theirs) - {""}:
                warn(f"Jobs {quoted(other)} and {quoted(name)} look alike, but are kept apart.")
            else:
                warn(f"Job {quoted(name)} is taken to be {quoted(other)}.")
                jobs[other] = sorted(jobs[other] + jobs.pop(name), key=lambda row: row.number)
        return jobs

    def _job(self, name: str, rows: list[Row]) -> list[Job]:
        families = [self._read(row, "family", self._family) for row in rows]
        is_jobs = len(set(families)) == 1 or not any(families[1:])
        quantities = {self._read(row, "quantity", self._number) for row in rows} - {None}
        operations = [
            operation
            for step in self._steps(name, rows)
            for operation in self._operation(step, quantities, not is_jobs)
        ]
        release = self._agreed(rows, "release", lambda cell: self._time(cell, "release"))
        due = self._agreed(rows, "due", lambda cell: self._time(cell, "due"))
        weight = self._agreed(rows, "weight", lambda cell: exact(self._number(cell), "weight"))
        if not operations:
            return []
        family = families[0] if is_jobs else None
        weight = 1 if weight is None else weight
        return [Job(name, operations, release=release or 0, due=due, weight=weight, family=family)]

    def _steps(self, name: str, rows: list[Row]) -> list[list[Row]]:
        """The rows of each step, in order. Without step numbers, rows count as they stand."""
        numbers = [self._read(row, "step", self._step_number) for row in rows]
        if given := [number for number in numbers if number is not None]:
            if len(given) == len(rows):
                steps = defaultdict(list)
                for number, row in zip(given, rows, strict=True):
                    steps[number].append(row)
                return [steps[number] for number in sorted(steps)]
            blank = rows[numbers.index(None)]
            if given != sorted(set(given)):
                self.table.complain(
                    blank, "step", "the step is blank, so its place is unclear. Number it."
                )
            warn(f"Job {quoted(name)} lacks step numbers, so its rows are taken in their order.")
        return [[row] for row in rows]

    def _step_number(self, cell: Cell) -> Number:
        match = (
            None
            if isinstance(cell, Numeral)
            else re.fullmatch(r"[^\d+-]+-?(\d{1,9})", text_of(cell))
        )
        return int(match[1]) if match else self.values.number(cell)

    def _operation(
        self, rows: list[Row], quantities: Collection[Number | None], own_family: bool
    ) -> list[Operation]:
        options: dict[str, Option] = {}
        for row in rows:
            for option in self._options(row, quantities):
                if options.setdefault(option.machine, option) is not option:
                    self.table.complain(
                        row,
                        "machine",
                        f"row {rows[0].number} has the same job, step and machine. "
                        "Remove one, or give it another step.",
                    )
        wait = self._agreed(rows, "wait", lambda c: exact(self.values.duration(c, "wait"), "wait"))
        family = self._agreed(rows, "step_family", self._family)
        if family is None and own_family:
            family = self._agreed(rows, "family", self._family)
        return (
            [Operation(options=options.values(), wait=wait or 0, family=family)] if options else []
        )

    def _options(self, row: Row, quantities: Collection[Number | None]) -> list[Option]:
        quantity = self._read(row, "quantity", self._number, quietly=True)
        if quantity is None and len(quantities) == 1:
            (quantity,) = quantities
        needed = ["machine", "processing"] + ["quantity"] * (
            quantity is None and bool(self._has("quantity"))
        )
        for role in needed:
            if is_blank(self.table.cell(row, role)):
                self.table.complain(
                    row, role, f"the {role} is blank. Fill it in, or remove the row."
                )
                return []

        def duration(role: str, times: Number = 1) -> Number | None:
            return self._read(
                row, role, lambda c: exact(self.values.duration(c, role) * times, role)
            )

        processing, setup = (
            duration("processing", 1 if quantity is None else quantity),
            duration("setup"),
        )
        names = self._read(row, "machine", lambda cell: self.machines.listed_in(text_of(cell)))
        return [Option(name, processing or 0, setup or 0) for name in names or ()]

    def _family(self, cell: Cell) -> str:
        return self.family(text_of(cell))

    def _has(self, role: str) -> bool:
        return role in self.table.columns

    def _number(self, cell: Cell) -> Number:
        if (number := self.values.number(cell)) < 0:
            raise InputError(f"{number} is negative. Give 0 or more.")
        return number

    def _time(self, cell: Cell, role: str) -> Number:
        if isinstance(cell, str) and dates.is_date(cell) and self.calendar is None:
            raise InputError(
                f"{quoted(cell)} is a date, but there is no calendar. Pass --start with the plan's "
                "first date, and --date-order dmy or mdy if day and month could be swapped."
            )
        when = self.values.when(cell, role)
        if self.calendar and not isinstance(when, date):
            when = _unless_a_date(when, role, self.calendar)
        if role == "release":
            return exact(dates.release_time(when, self.calendar), role)
        return exact(dates.working_time(when, self.calendar, end_of_day=True), role, signed=True)

    def _read(
        self, row: Row, role: str, parse: Callable[[Cell], Value], quietly: bool = False
    ) -> Value | None:
        """A cell's value, or None if it is blank or, with a complaint, bad."""
        cell = self.table.cell(row, role)
        if cell == "" or (role != "job" and is_blank(cell)):
            return None
        try:
            return parse(cell)
        except InputError as error:
            if not quietly:
                self.table.complain(row, role, error)
            return None

    def _agreed(self, rows: list[Row], role: str, parse: Callable[[Cell], Value]) -> Value | None:
        """The one value that rows have for something that they share."""
        if not self._has(role):
            return None
        found: dict[Value, Row] = {}
        for row in rows:
            if (value := self._read(row, role, parse)) is not None:
                found.setdefault(value, row)
        if len(found) > 1:
            one, other, *_ = found.values()
            self.table.complain(
                other,
                role,
                f"row {one.number} gives another {role} for the same work. Make them agree.",
            )
        return next(iter(found), None)


def _unless_a_date(number: Number, role: str, calendar: Calendar) -> dates.When:
    """A date that lost its format is a number near 46,000: years of hours, but weeks of minutes."""
    if abs(float(number) - (calendar.start - _SERIAL_DAY_0).days) > 730:
        return number
    if calendar.unit == "minutes":
        warn(f"Some {role} values look like unformatted dates, but are taken as minutes.")
        return number
    warn(f"Some {role} values look like unformatted dates, and are taken as dates.")
    moment = _SERIAL_DAY_0 + timedelta(seconds=round(number * 86_400))
    return moment.date() if number == int(number) else moment
