"""The table of operations, a row each, as jobs."""

from datetime import date
from decimal import Decimal
from functools import cache
from itertools import pairwise
from operator import itemgetter

from jsppm.model.errors import InputError, note, quoted
from jsppm.model.input_formats import When
from jsppm.model.job import Job, Operation
from jsppm.model.ticks import Number, amount
from jsppm.model.words import counted
from jsppm.reading.tables import info, links
from jsppm.reading.tables.grid import Cell, Row, text_of
from jsppm.reading.tables.names import Names, rows_by_job
from jsppm.reading.tables.options import OptionsReader
from jsppm.reading.tables.steps import Step, StepsReader
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.values import Values, is_dated
from jsppm.reading.times import Timeline


class JobsReader:
    """`steps` holds, once the jobs are read, the rows of each of their operations."""

    def __init__(
        self,
        table: Table,
        options: OptionsReader,
        families: Names,
        times: Timeline,
        values: Values,
    ) -> None:
        self._table, self._options, self._times, self._values = table, options, times, values
        self.machines_in = options.machines_in
        self._family, self._count = cache(families.read), cache(values.count)
        self._when = cache(self._moment)
        rows = rows_by_job(table)
        reader = StepsReader(table, values, rows)
        info.adopt_names(table, rows)
        # Under this header, a name is whole as it stands.
        self._is_whole = (
            "name" in table.columns and table.label(table.columns["name"]) == "step name"
        )
        self._info = info.info_columns(table)
        self.steps = {name: reader.of(name, own) for name, own in rows.items()}

    def jobs(self) -> list[Job]:
        table, jobs = self._table, []
        for role in ("release", "due", "deadline") if self._times.calendar is None else ():
            self._require_numbers(role)
        after = links.link(table, self.steps)
        for name, steps in self.steps.items():
            jobs += self._job(name, steps, after.get(name, []))
        table.problems.finish()
        if self._options.merged:
            note(
                f"Left out {counted(self._options.merged, 'row')} that only add another "
                f"{table.title('material')} to an operation."
            )
        return jobs

    def quantities(self, steps: list[Step]) -> list[Decimal | None]:
        """By step. One that has none takes the job's, if that is the same throughout."""
        if "quantity" not in self._table.columns:
            return [None] * len(steps)
        own = [self._table.read(step.rows[0], "quantity", self._count) for step in steps]
        given = {*own} - {None}
        return [next(iter(given)) if q is None and len(given) == 1 else q for q in own]

    def _job(self, name: str, steps: list[Step], after: list[str]) -> list[Job]:
        table = self._table
        rows = sorted([row for step in steps for row in step.rows], key=itemgetter(0))
        family, families = self._families(rows, steps)
        numbers = [step.number for step in steps]
        is_counted = numbers == [*range(1, len(steps) + 1)]
        shared = {one for one, other in pairwise(numbers) if one == other}
        places = {step: place for place, step in enumerate(steps, 1)}
        operations = []
        for step, quantity, own in zip(steps, self.quantities(steps), families, strict=True):
            follows = None if step.after is None else {places[before] for before in step.after}
            if options := self._options.options(step.rows, quantity):
                operations.append(
                    Operation(
                        options=options,
                        wait=self._options.wait(step.rows),
                        family=own,
                        name=self._name(step, is_counted, step.number in shared),
                        after=None
                        if follows is None or follows == {places[step] - 1} - {0}
                        else follows,
                    )
                )
        release, due = self._time(rows, "release", name), self._time(rows, "due", name)
        deadline = self._time(rows, "deadline", name)
        weight = table.agreed(rows, "weight", lambda cell: amount(self._count(cell), "weight"))
        if len(operations) == len(steps):
            with table.at(rows[0]):
                job = Job(
                    name,
                    operations,
                    release=release or 0,
                    due=due,
                    deadline=deadline,
                    weight=1 if weight is None else weight,
                    family=family,
                    after=after,
                    info=info.info_of(rows, self._info),
                )
                return [job]
        return []

    def _families(self, rows: list[Row], steps: list[Step]) -> tuple[str | None, list[str | None]]:
        """The job's and each step's. One on every row, or on the first alone, is the job's."""
        table = self._table
        if "family" not in table.columns and "step_family" not in table.columns:
            return None, [None] * len(steps)
        given = [table.read(row, "family", self._family) for row in rows]
        own = [table.agreed(step.rows, "step_family", self._family) for step in steps]
        if len({*given}) == 1 or not any(given[1:]):
            return given[0], own
        pairs = zip(own, steps, strict=True)
        return None, [one or table.agreed(s.rows, "family", self._family) for one, s in pairs]

    def _name(self, step: Step, is_counted: bool, is_shared: bool) -> str | None:
        """The table's own number for the step, and its words. Its place alone is no name."""
        table, row = self._table, step.rows[0]
        words = table.read(row, "name", text_of)
        if step.number is None or (is_counted and (self._is_whole or not words)):
            return words
        number = str(table.cell(row, "step"))
        words = words or (str(table.cell(row, "machine")) if is_shared else None)
        return f"{number} {words}" if words else number

    def _require_numbers(self, role: str) -> None:
        table = self._table
        if cell := next(filter(is_dated, table.cells(table.columns.get(role))), None):
            place = table.place(next(r for r in table.rows if table.cell(r, role) == cell), role)
            order = ", and --date-order dmy or mdy if day and month could be swapped"
            raise InputError(
                f"{place}: {quoted(cell)} is a date, but there is no calendar. Pass --start with "
                f"the plan's first date{order * isinstance(cell, str)}; or {table.flag(role)} to "
                f"plan without the {role} dates."
            )

    def _time(self, rows: list[Row], role: str, job: str) -> Number | None:
        if role not in self._table.columns:
            return None
        found: dict[Number, When] = {}

        def number(cell: Cell) -> Number:
            when, value = self._when(cell, role)
            found.setdefault(value, when)
            return value

        value = self._table.agreed(rows, role, number)
        if value is not None and isinstance(when := found[value], date):
            self._times.given.dates[role, job] = when
        return value

    def _moment(self, cell: Cell, role: str) -> tuple[When, Number]:
        """As it is given, and as the shop counts it."""
        when = self._values.given_moment(cell, role, role)
        return when, self._times.number(when, (role,)) if isinstance(when, date) else when
