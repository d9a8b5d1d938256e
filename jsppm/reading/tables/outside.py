"""Work that goes to a vendor: which rows do, on which machines, and for how many working days."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from statistics import multimode

from jsppm.model.calendar import DAYS, ROUND_THE_CLOCK, Calendar, Shift
from jsppm.model.errors import listed, note, quoted, warn_counted
from jsppm.model.job import Job, Operation
from jsppm.model.machine import Machine
from jsppm.model.ticks import Number, in_full, tidy
from jsppm.reading.tables.grid import Cell, Row, Verbatim, text_of
from jsppm.reading.tables.machines import MachineRow
from jsppm.reading.tables.names import MachineNames, folded
from jsppm.reading.tables.periods import period_in
from jsppm.reading.tables.steps import Step
from jsppm.reading.tables.suiting import outside_reader, says_nothing
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.values import Values, is_clock, unit_in
from jsppm.reading.tables.vocabulary import entry, mentions

_ROLES = {"outside", "vendor", "lead_days"}
_WEEKDAYS = Shift(DAYS[:5], time(0), time(0))
_A_MONDAY = datetime(2024, 1, 1)


def rows_sent_out(table: Table, machines: Mapping[str, MachineRow]) -> list[Row]:
    """The rows on an outside machine, those marked as outside, and those with a vendor.

    Where nothing else marks outside work, a lead time does.
    """
    marked = {folded(name) for name, row in machines.items() if row.fields.get("unlimited")}
    cells = table.cells(table.columns["machine"])
    theirs = {cell for cell in cells if folded(str(cell)) in marked}
    if not (theirs or table.columns.keys() & _ROLES):
        return []
    read = outside_reader(table.cells(table.columns.get("outside")))
    sign = "vendor" if marked or table.columns.keys() & {"outside", "vendor"} else "lead_days"

    def is_out(row: Row) -> bool:
        said = table.read(row, "outside", read)
        return not says_nothing(table.cell(row, sign)) if said is None else said

    return [row for row in table.rows if is_out(row) or table.cell(row, "machine") in theirs]


class Outside:
    """A work centre that also works inside gets a machine of its own for its outside rows."""

    def __init__(self, table: Table, names: MachineNames, rows: Mapping[str, MachineRow]) -> None:
        self._table, self._names, self._rows = table, names, rows
        sent = rows_sent_out(table, rows) if table.columns.keys() & _ROLES else ()
        self._sent = {*map(id, sent)}
        self._machines: dict[str, Row] = {}  # with the first row that goes there

    def has_lead_time(self, row: Row) -> bool:
        return id(row) in self._sent and not says_nothing(self._table.cell(row, "lead_days"))

    def machines_in(self, row: Row) -> list[str]:
        """The machines that a row's own cell stands for."""
        table = self._table
        names = table.read(row, "machine", self._names.listed_in) or []
        if id(row) not in self._sent:
            return names
        vendor = table.read(row, "vendor", lambda c: None if says_nothing(c) else text_of(c))
        names = [f"{n} ({vendor or 'outside'})" if n in self._inside else n for n in names]
        names = names or [f"{vendor} (outside)" if vendor in self._inside else vendor or ""]
        names = [self._names.read(Verbatim(name)) for name in names if name]
        self._machines |= {name: row for name in names if name not in self._machines}
        return names

    @cached_property
    def _inside(self) -> set[str]:
        table, rows = self._table, self._rows
        samples = {table.cell(r, "machine"): r for r in table.rows if id(r) not in self._sent}
        names = {name for row in samples.values() for name in self.machines_in(row)}
        names |= {name for name, row in rows.items() if row.is_inside}
        names |= {group for row in rows.values() if row.is_inside for group in row.groups}
        return names - {name for name, row in rows.items() if row.fields.get("unlimited")}

    def marked(self) -> dict[str, MachineRow]:
        """The rows of the machines, once the jobs are read, with the outside ones unlimited."""
        rows = dict(self._rows)
        for name, first in self._machines.items():
            row = rows.get(name, MachineRow(self._table.place(first)))
            rows[name] = replace(row, fields=row.fields | {"unlimited": True})
        if self._machines:
            note(f"Outside work, any amount at once: {listed([*map(quoted, self._machines)])}.")
        return rows

    def with_lead_times(
        self,
        jobs: Sequence[Job],
        steps: Mapping[str, list[Step]],
        machines: list[Machine],
        values: Values,
        calendar: Calendar | None,
    ) -> tuple[Sequence[Job], list[Machine]]:
        """The jobs with their days at the vendor, and the machines with their working days."""
        table = self._table
        if not table.columns.keys() & _ROLES:
            return jobs, machines
        by_name, weeks = {m.name: m for m in machines}, dict[str, list[Number]]()

        def length(cell: Cell, name: str) -> Number:
            title = table.label(table.columns["lead_days"])
            period = period_in(cell, title)
            if period is None and (unit_in(cell) or is_clock(cell) or "lead_days" in table.units):
                return tidy(values.duration(cell, "lead_days"))
            is_daily = mentions(title, entry("rule_words", "calendar"))
            if name not in weeks:
                by_name[name], weeks[name] = _working_days(by_name[name], calendar, is_daily)
            figure, days = period or (cell, 1)
            is_working = days == 1 and not is_daily
            hours = _usual(weeks[name]) if is_working else Decimal(sum(weeks[name])) * days / 7
            return values.in_plan_unit(values.count(figure) * Decimal(in_full(hours)), "hours")

        def timed(operation: Operation, step: Step) -> Operation:
            lengths = {
                name: table.read(row, "lead_days", lambda cell: length(cell, name))  # noqa: B023
                for row in filter(self.has_lead_time, step.rows)
                for name in self.machines_in(row)
            }
            options = [
                replace(o, processing=lengths.get(o.machine) or 0) if o.machine in lengths else o
                for o in operation.options
            ]
            self._warn_of_times(step, is_instant=not any(o.processing for o in options))
            return replace(operation, options=tuple(options)) if lengths else operation

        jobs = [replace(j, operations=[*map(timed, j.operations, steps[j.name])]) for j in jobs]
        table.problems.finish()
        for name, week in weeks.items():
            day = f"A day of {table.title('lead_days')} at {quoted(name)}"
            note(f"{day} is {_usual(week)} hours, and a week has {len(week)} such days.")
        return jobs, [*by_name.values()]

    def _warn_of_times(self, step: Step, is_instant: bool) -> None:
        table, row = self._table, step.rows[0]
        if id(row) in self._sent and is_instant:
            place = table.place(row)
            message = f"{place}: this outside work takes no time. Give its 'Lead days'."
            warn_counted("outside without time", place, message)
        elif id(row) not in self._sent and not says_nothing(table.cell(row, "lead_days")):
            place = table.place(row)
            message = f"{table.title('lead_days')} counts only for outside work, so not in {place}."
            warn_counted("lead time inside", place, message)


def _working_days(
    machine: Machine, calendar: Calendar | None, is_daily: bool
) -> tuple[Machine, list[Number]]:
    """The machine with the shifts that it is taken to have, and the hours of its working days.

    Without any, it works from Monday to Friday, or all week if the lead time `is_daily`.
    """
    shifts = [shift for shift in machine.shifts if shift.days]
    if calendar and not shifts:
        shifts = [*calendar.shifts]
        if calendar.on_the_clock and (is_daily or not shifts):
            shifts = [*ROUND_THE_CLOCK] if is_daily else [_WEEKDAYS]
            machine = replace(machine, shifts=[*shifts, *machine.shifts])
    week = Calendar(_A_MONDAY, shifts=shifts)
    worked = [in_full(week.working_time(_A_MONDAY + timedelta(day))) for day in range(8)]
    return machine, [tidy(Decimal(b - a)) for a, b in pairwise(worked) if b > a]


def _usual(hours: list[Number]) -> Number:
    return max(multimode(hours))
