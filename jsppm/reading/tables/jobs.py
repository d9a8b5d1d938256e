"""The table of operations, a row each, as jobs."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime, time
from decimal import Decimal
from functools import cache, lru_cache

from jsppm.model.errors import InputError, note, quoted
from jsppm.model.given import When
from jsppm.model.job import Job, Operation, Option
from jsppm.model.ticks import Number, amount, exact
from jsppm.model.words import counted
from jsppm.reading.tables import info, links
from jsppm.reading.tables.grid import Cell, Row, text_of
from jsppm.reading.tables.lengths import Lengths
from jsppm.reading.tables.names import MachineNames, Names, rows_by_job
from jsppm.reading.tables.steps import Step, StepsReader
from jsppm.reading.tables.table import BLANKS, Table
from jsppm.reading.tables.values import Values, is_dated, unit_in, unless_a_date
from jsppm.reading.times import Timeline


class JobsReader:
    """`steps` holds, once the jobs are read, the rows of each of their operations."""

    def __init__(
        self,
        table: Table,
        machines: MachineNames,
        families: Names,
        times: Timeline,
        values: Values,
        lengths: Lengths,
    ) -> None:
        self._table, self._machines, self._times = table, machines, times
        self._values, self._lengths = values, lengths
        self._family, self._count = cache(families.read), cache(values.count)
        self._when, self._option = cache(self._moment), lru_cache(None, typed=True)(Option)
        self._merged = 0
        rows = rows_by_job(table)
        reader = StepsReader(table, values, rows)
        info.adopt_names(table, rows)
        self._info = info.info_columns(table)
        self.steps = {name: reader.of(name, own) for name, own in rows.items()}

    def jobs(self) -> list[Job]:
        table, jobs = self._table, []
        after = links.link(table, self.steps)
        for name, steps in self.steps.items():
            jobs += self._job(name, steps, after.get(name, []))
        table.problems.finish()
        if self._merged:
            note(
                f"Left out {counted(self._merged, 'row')} that only add another "
                f"{table.title('material')} to an operation."
            )
        return jobs

    def quantities(self, steps: list[Step]) -> list[Decimal | None]:
        """By step. One that has none takes the job's, if that is the same throughout."""
        own = [self._table.read(step.rows[0], "quantity", self._count) for step in steps]
        given = {*own} - {None}
        return [next(iter(given)) if q is None and len(given) == 1 else q for q in own]

    def _job(self, name: str, steps: list[Step], after: list[str]) -> list[Job]:
        table = self._table
        rows = sorted((row for step in steps for row in step.rows), key=lambda row: row.number)
        families = [table.read(row, "family", self._family) for row in rows]
        is_jobs = len(set(families)) == 1 or not any(families[1:])
        is_counted = all(step.number == place for place, step in enumerate(steps, 1))
        places = {step: place for place, step in enumerate(steps, 1)}
        operations, numbers = [], Counter(step.number for step in steps)
        for step, quantity in zip(steps, self.quantities(steps), strict=True):
            family = table.agreed(step.rows, "step_family", self._family)
            if family is None and not is_jobs:
                family = table.agreed(step.rows, "family", self._family)
            follows = None if step.after is None else {places[before] for before in step.after}
            if options := self._options(step.rows, quantity):
                operations.append(
                    Operation(
                        options=options,
                        wait=self._wait(step.rows),
                        family=family,
                        name=self._name(step, is_counted, numbers[step.number] > 1),
                        after=None if follows == {places[step] - 1} - {0} else follows,
                    )
                )
        release, due = (self._time(rows, role, name) for role in ("release", "due"))
        weight = table.agreed(rows, "weight", lambda cell: amount(self._count(cell), "weight"))
        if len(operations) == len(steps):
            with table.at(rows[0]):
                job = Job(
                    name,
                    operations,
                    release=release or 0,
                    due=due,
                    weight=1 if weight is None else weight,
                    family=families[0] if is_jobs else None,
                    after=after,
                    info=info.info_of(rows, self._info),
                )
                return [job]
        return []

    def _name(self, step: Step, is_counted: bool, is_shared: bool) -> str | None:
        """The table's own number for the step, and its words. Its place alone is no name."""
        table, row = self._table, step.rows[0]
        words = table.read(row, "name", text_of)
        is_whole = "name" in table.columns and table.label(table.columns["name"]) == "step name"
        if step.number is None or (is_counted and (is_whole or not words)):
            return words
        number = str(table.cell(row, "step"))
        words = words or (str(table.cell(row, "machine")) if is_shared else None)
        return f"{number} {words}" if words else number

    def _wait(self, rows: list[Row]) -> Number:
        table = self._table
        given = [row for row in rows if table.cell(row, "wait") not in BLANKS]
        waits = [self._lengths.of(row, "wait", None) for row in given]
        if len({*waits}) > 1:
            fault = f"row {given[0].number} gives another wait for the same work"
            table.complain(given[-1], "wait", f"{fault}. Make them agree.")
        return waits[0] if waits else 0

    def _options(self, rows: list[Row], quantity: Decimal | None) -> list[Option]:
        table = self._table
        found: dict[str, tuple[Option, list[Row]]] = {}
        for row in rows:
            own = quantity if row is rows[0] else table.read(row, "quantity", self._count)
            if row is not rows[0] and self._only_adds_a_material(row, rows[0]):
                self._merged += 1
                continue
            for option in self._options_in(row, quantity if own is None else own):
                first, earlier = found.setdefault(option.machine, (option, []))
                if earlier and first == option and self._is_another_material(row, earlier):
                    self._merged += 1
                elif earlier:
                    self._complain_of_twins(row, earlier[0])
                earlier.append(row)
        return [option for option, _ in found.values()]

    def _only_adds_a_material(self, row: Row, first: Row) -> bool:
        is_bare = self._table.cell(row, "processing") in BLANKS
        is_same = self._table.cell(row, "machine") in ("", self._table.cell(first, "machine"))
        return is_bare and is_same and self._is_another_material(row, [first])

    def _is_another_material(self, row: Row, earlier: list[Row]) -> bool:
        material = self._table.cell(row, "material")
        return all(self._table.cell(other, "material") != material for other in earlier)

    def _complain_of_twins(self, row: Row, other: Row) -> None:
        table, fix = self._table, "Remove one, or give it another step."
        columns = [
            *table.others,
            *(table.columns[r] for r in ("name", "part") if r in table.columns),
        ]
        differing = [table.label(c) for c in columns if row.get(c) != other.get(c)]
        if differing and table.cell(row, "processing") == table.cell(other, "processing"):
            fix += f" If they are one operation, pass {table.flag('material', differing[0])}."
        table.complain(
            row, "machine", f"row {other.number} has the same job, step and machine. {fix}"
        )

    def _options_in(self, row: Row, quantity: Decimal | None) -> Iterator[Option]:
        table = self._table
        for role in ("machine", "processing"):
            if table.cell(row, role) in BLANKS:
                table.complain(row, role, f"the {role} is blank. Fill it in, or remove the row.")
                return
        processing = self._lengths.of(row, "processing", quantity)
        setup = self._lengths.of(row, "setup", quantity)
        for name in self.machines_in(row):
            yield self._option(name, processing, setup)

    def machines_in(self, row: Row) -> list[str]:
        names = self._table.read(row, "machine", self._machines.listed_in) or []
        others = self._table.read(row, "alternative", self._machines.listed_in)
        return [*dict.fromkeys(names + others)] if others else names

    def _time(self, rows: list[Row], role: str, job: str) -> Number | None:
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
        """As it is given, and as the shop counts it. A due date at midnight means that day."""
        calendar = self._times.calendar
        if calendar is None and is_dated(cell):
            order = ", and --date-order dmy or mdy if day and month could be swapped"
            raise InputError(
                f"{quoted(cell)} is a date, but there is no calendar. Pass --start with the plan's "
                f"first date{order * isinstance(cell, str)}; or {self._table.flag(role)} to plan "
                f"without the {role} dates."
            )
        when = self._values.when(cell, role)
        if calendar and not isinstance(when, date) and not unit_in(cell):
            when = unless_a_date(when, role, calendar)
        if not isinstance(when, date):
            return when, exact(when, role, signed=role == "due")
        if role == "due" and isinstance(when, datetime) and when.time() == time(0):
            when = when if "24:00" in str(cell) else when.date()
        return when, self._times.number(when, (role,))
