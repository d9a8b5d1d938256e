"""The table of machines: their maintenance, their number and speed, and their crews."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from typing import Any

from jsppm.model.calendar import Shift
from jsppm.model.errors import InputError, Setting, at, collect_warnings, quoted, warn, warn_counted
from jsppm.model.fields import whole
from jsppm.model.input_formats import When
from jsppm.model.machine import Machine
from jsppm.model.partial_maintenance import Policy
from jsppm.model.ticks import Number, exact, in_full
from jsppm.reading import dates
from jsppm.reading.tables.choices import for_table
from jsppm.reading.tables.finding import peek
from jsppm.reading.tables.grid import Cell, Row, Sheet, text_of
from jsppm.reading.tables.headers import MACHINES
from jsppm.reading.tables.lengths import efficiency_reader
from jsppm.reading.tables.machine_columns import MACHINE_ROLES, MachineColumns, is_by_date, is_oven
from jsppm.reading.tables.machine_hours import HOURS, shifts_in
from jsppm.reading.tables.periods import read_period
from jsppm.reading.tables.side_tables import SideTables, name_in
from jsppm.reading.tables.suiting import outside_reader
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.unused import warn_of_unused
from jsppm.reading.tables.usual_headers import Doubts, is_own
from jsppm.reading.tables.values import Values, is_dated, is_duration, is_yes
from jsppm.reading.times import Timeline
from jsppm.reading.user_hints import Reading

# By role, the field of a policy.
POLICY = {
    **{role: role for role in ("interval", "mtbf", "shape", "scale", "threshold", "duration")},
    **{role: role for role in ("cost", "age", "repair_duration", "repair_cost")},
    "service_crew": "crew",
    "services": "count",
    "period": "period",
}
_TIMES = ("interval", "mtbf", "scale", "duration", "age", "repair_duration")


@dataclass(frozen=True)
class MachineRow:
    place: str
    policy: Policy = field(default_factory=Policy)
    fields: dict[str, Any] = field(default_factory=dict)  # of the Machine
    count: int = 1
    efficiency: Decimal | None = None
    groups: tuple[str, ...] = ()  # the cell as a whole, and the names that it lists
    serviced_at: Number | None = None
    last: When | None = None  # the end of the last service, as it is given

    @property
    def is_inside(self) -> bool:
        """Whether the row says so, or gives what outside work cannot have."""
        has_own = self.fields.keys() & {"setup_crew", "run_crew", "capacity"}
        is_serviced = self.policy.given.keys() - {"cost"}
        return self.fields.get("unlimited") is False or bool(has_own or is_serviced)

    @property
    def needs_clock_time(self) -> bool:
        return bool(self.fields.get("unlimited") or self.policy.period)

    def policy_of(self, machine: str, times: Timeline, has_last: bool = False) -> Policy:
        """The maintenance of one of the row's machines. `times` remembers how it was given.

        Unless the row or the machine `has_last` service, a period counts from time 0.
        """
        if self.serviced_at is not None:
            times.given.serviced_at[machine] = self.serviced_at
        if self.policy.period and self.last is None and not has_last:
            warn_counted(
                "no last service",
                quoted(machine),
                f"{quoted(machine)} is serviced by date, which is counted from the plan's start. "
                "If it was serviced before that, give the date in a column 'Last service'.",
            )
            return replace(self.policy, last=0)
        with at(self.place):
            return replace(self.policy, last=times.optional(self.last, "last", machine))


def needs_clock_time(sheet: Sheet, reading: Reading) -> bool:
    """Whether a table of machines has outside work or services by date.

    These decide what every date means, so this is asked before any date is read.
    """
    table = peek(sheet, MACHINES, for_table("machines", sheet, MACHINES, reading.columns))
    if table is None:
        return False
    with collect_warnings():  # they are given when the table is read
        MachineColumns(table).recognise()
    marks = table.cells(table.columns.get("unlimited"))
    is_outside = outside_reader(marks)
    has_outside = any(table.read(row, "unlimited", is_outside) for row in table.rows)
    return has_outside or bool(table.cells(table.columns.get("period")) or _mixed_periods(table))


def read_machines(
    sheet: Sheet,
    tables: SideTables,
    used: Container[str],
    usual: Sequence[Shift] | None,
    is_apart: bool = False,
) -> dict[str, MachineRow]:
    """By machine as typed. `usual` are the calendar's shifts, or None without a calendar.

    A table that `is_apart` from the shop's own cannot give hours of work.
    """
    table = tables.find(sheet, "machines", MACHINE_ROLES, used)
    _release_misfits(table)
    doubts = MachineColumns(table, used, tables.times.unit == "days").recognise()
    if is_apart:
        doubts |= _unused(table, ("shifts", *HOURS), "Shifts belong in the shop's own file.")
    elif usual is None:
        fix = Setting("start")
        doubts |= _unused(table, HOURS, f"Shifts need a first date: pass {fix}.", fix)
    table.describe(always=False)
    warn_of_unused(
        table, {r: MACHINES[r] for r in MACHINES if r != "shifts" or not is_apart}, doubts
    )
    values, found = tables.values(table), dict[str, MachineRow]()
    efficiency, periods = efficiency_reader(table, values), _mixed_periods(table)
    is_outside = outside_reader(table.cells(table.columns.get("unlimited")))

    def count(cell: Cell) -> int:
        return whole(values.count(cell), "the count", 1)

    for row in table.rows:
        policy, serviced_at = _policy(table, values, row, periods)
        fields = _fields(table, values, row, usual or ())
        fields["unlimited"] = table.read(row, "unlimited", is_outside)
        fields = {key: value for key, value in fields.items() if value is not None}
        with table.at(row):
            Machine("any", **fields)  # for its errors, while the row is known
        own = MachineRow(
            sheet.place(row.number),
            policy,
            fields,
            1 if fields.get("unlimited") else table.read(row, "count", count) or 1,
            table.read(row, "efficiency", efficiency),
            table.read(row, "group", _groups_in) or (),
            serviced_at,
            table.read(row, "last", lambda cell: values.given_moment(cell, "last", "last")),
        )
        with table.at(row, "machine"):
            name = name_in(table, row, "machine")
            found[name] = _joined(name, found[name], own) if name in found else own
    table.problems.finish()
    return found


def _fields(table: Table, values: Values, row: Row, usual: Sequence[Shift]) -> dict[str, Any]:
    capacity = table.read(row, "capacity", values.count)
    if capacity in (0, 1) and not is_own(table, "capacity", MACHINES):
        capacity = capacity if capacity and is_oven(table, row) else None  # one at a time
    shifts = table.read(row, "shifts", lambda cell: dates.parse_shifts(text_of(cell)))
    return {
        "setup_crew": table.read(row, "setup_crew", text_of),
        "run_crew": table.read(row, "run_crew", text_of),
        "family": table.read(row, "set_up_for", text_of),
        "unattended": table.read(row, "unattended", is_yes),
        "capacity": capacity,
        "machines_per_person": table.read(row, "machines_per_person", values.count),
        "shifts": shifts or shifts_in(table, row, usual),
    }


def _groups_in(cell: Cell) -> tuple[str, ...]:
    parts = re.split("[;,|/、，；]", text := text_of(cell))
    return tuple(dict.fromkeys([text, *map(str.strip, parts)]))


def _joined(name: str, first: MachineRow, other: MachineRow) -> MachineRow:
    """A machine may have a row for each of its groups."""
    is_alike = replace(other, place=first.place, groups=first.groups) == first
    if not is_alike or other.groups == first.groups:
        raise InputError(f"{quoted(name)} is also in {first.place}. Keep one row.")
    return replace(first, groups=tuple(dict.fromkeys(first.groups + other.groups)))


def _unused(table: Table, roles: Sequence[str], reason: str, *fixes: Setting) -> Doubts:
    """Take their roles from the columns of working hours, and say why."""
    roles = [role for role in roles if role in table.columns]
    if titles := [table.title(role) for role in roles if table.cells(table.columns[role])]:
        verb = "are" if titles[1:] else "is"
        warn(f"{' and '.join(titles)} {verb} not used. {reason}", *fixes)
    return dict.fromkeys(map(table.columns.pop, roles))


def _mixed_periods(table: Table) -> set[Cell]:
    """The intervals in days, weeks or months, where they stand among others in running time."""
    if (column := table.columns.get("interval")) is None or "period" in table.columns:
        return set()
    cells = table.cells(column)
    found = {cell for cell in cells if is_by_date(cell, table.label(column))}
    return found if len(found) < len(cells) else set()


def _release_misfits(table: Table) -> None:
    """Take their roles from columns whose cells belie their headers."""
    table.release("shifts", lambda cell: re.search(r"\d ?[-–] ?\d", str(cell)))
    table.release("serviced_at", lambda cell: not is_dated(cell))
    table.release("count", is_duration)
    if table.cells(table.columns.get("meter")) and not table.columns.keys() & {
        "serviced_at",
        "age",
    }:
        title = table.label(table.columns.pop("meter"))
        fix = table.flag("age", title)
        warn(f"{quoted(title)} alone does not give the wear. {meter_advice(fix)}", fix)


def meter_advice(as_age: Setting) -> str:
    return (
        f"Add a column 'Meter at last service', or pass {as_age} if the meter "
        "is set to 0 at each service."
    )


def _policy(
    table: Table, values: Values, row: Row, periods: Container[Cell]
) -> tuple[Policy, Number | None]:
    def read(cell: Cell, role: str) -> object:
        if role == "service_crew":
            return text_of(cell)
        if role == "period" or (role == "interval" and cell in periods):
            return read_period(table, values, role, cell)
        if role.endswith("cost") and isinstance(cell, str):
            cell = cell.strip("$€£¥ ")
        return values.duration(cell, role) if role in _TIMES else values.number(cell)

    given: dict[str, Any] = {
        key: table.read(row, role, lambda cell: read(cell, role))  # noqa: B023
        for role, key in POLICY.items()
    }
    if table.cell(row, "interval") in periods:
        given["period"] = given.pop("interval")
    given["age"], serviced_at = wear_in(table, values, row, given["age"], None)
    return Policy(**given), serviced_at


def meter_hours(values: Values, cell: Cell) -> Number:
    return exact(values.duration(cell, "", "hours"), "an hour meter")


def wear_in(
    table: Table, values: Values, row: Row, age: Number | None, serviced_at: Number | None
) -> tuple[Number | None, Number | None]:
    """The age and the hour meter at the last service. The meter now gives either from the other."""
    hours = partial(meter_hours, values)
    meter, own = table.read(row, "meter", hours), table.read(row, "serviced_at", hours)
    serviced_at = serviced_at if own is None else own
    if meter is not None and age is not None:
        return age, max(0, meter - age) if own is None else own
    if meter is None or serviced_at is None:
        return age, serviced_at
    if meter < serviced_at:
        fault = f"the meter shows less than at the last service, {serviced_at}"
        table.complain(row, "meter", f"{fault}. Correct one of them.")
    return max(0, in_full(meter) - in_full(serviced_at)), serviced_at
