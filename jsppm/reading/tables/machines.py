"""The table of machines: their maintenance, their number and speed, and their crews."""

from collections.abc import Container
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from typing import Any

from jsppm.model.errors import InputError, Setting, at, quoted, warn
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
from jsppm.reading.tables.side_tables import SideTables, name_in
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.unused import warn_of_unused
from jsppm.reading.tables.values import Values, is_dated, is_duration, is_yes
from jsppm.reading.tables.vocabulary import key_of, words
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
    group: str | None = None
    serviced_at: Number | None = None
    last: When | None = None  # the end of the last service, as it is given

    def policy_of(self, machine: str, times: Timeline) -> Policy:
        """The maintenance of one of the row's machines. `times` remembers how it was given."""
        if self.serviced_at is not None:
            times.given.serviced_at[machine] = self.serviced_at
        with at(self.place):
            return replace(self.policy, last=times.optional(self.last, "last", machine))


def needs_clock_time(sheet: Sheet, reading: Reading) -> bool:
    """Whether a table of machines has outside work or services by date.

    These decide what every date means, so this is asked before any date is read.
    """
    table = peek(sheet, MACHINES, for_table("machines", sheet, MACHINES, reading.columns))
    if table is None:
        return False
    marks = {key_of(str(cell)) for cell in table.cells(table.columns.get("unlimited"))}
    return bool(marks & words("yes") or table.cells(table.columns.get("period")))


def read_machines(
    sheet: Sheet, tables: SideTables, used: Container[str], with_shifts: bool = True
) -> dict[str, MachineRow]:
    """By machine as typed."""
    table, values = tables.open(sheet, "machines", machines=used)
    _release_misfits(table, with_shifts)
    table.describe(always=False)
    warn_of_unused(table, {r: role for r, role in MACHINES.items() if with_shifts or r != "shifts"})
    efficiency, found = efficiency_reader(table, values), dict[str, MachineRow]()
    for row in table.rows:
        policy, serviced_at = _policy(table, values, row)
        fields: dict[str, Any] = {
            "setup_crew": table.read(row, "setup_crew", text_of),
            "run_crew": table.read(row, "run_crew", text_of),
            "family": table.read(row, "set_up_for", text_of),
            "unattended": table.read(row, "unattended", is_yes),
            "unlimited": table.read(row, "unlimited", is_yes),
            "capacity": table.read(row, "capacity", values.count),
            "machines_per_person": table.read(row, "machines_per_person", values.count),
            "shifts": table.read(row, "shifts", lambda cell: dates.parse_shifts(text_of(cell))),
        }
        fields = {key: value for key, value in fields.items() if value is not None}
        with table.at(row):
            Machine("any", **fields)  # for its errors, while the row is known
        with table.at(row, "machine"):
            if (name := name_in(table, row, "machine")) in found:
                raise InputError(f"{quoted(name)} is also in {found[name].place}. Keep one row.")
            found[name] = MachineRow(
                sheet.place(row.number),
                policy,
                fields,
                table.read(row, "count", lambda c: whole(values.count(c), "the count", 1)) or 1,
                table.read(row, "efficiency", efficiency),
                table.read(row, "group", text_of),
                serviced_at,
                table.read(row, "last", lambda cell: values.given_moment(cell, "last", "last")),
            )
    table.problems.finish()
    return found


def _release_misfits(table: Table, with_shifts: bool) -> None:
    """Take their roles from columns whose cells belie their headers."""
    table.release("shifts", lambda cell: "-" in str(cell))
    table.release("serviced_at", lambda cell: not is_dated(cell))
    table.release("count", is_duration)
    if "shifts" in table.columns and not with_shifts:
        warn(f"{table.title('shifts')} is not used. Shifts belong in the shop's own file.")
        del table.columns["shifts"]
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


def _policy(table: Table, values: Values, row: Row) -> tuple[Policy, Number | None]:
    def read(cell: Cell, role: str) -> object:
        if role == "service_crew":
            return text_of(cell)
        if role == "period":
            return values.period(cell, role)
        if role.endswith("cost") and isinstance(cell, str):
            cell = cell.strip("$€£¥ ")
        return values.duration(cell, role) if role in _TIMES else values.number(cell)

    given: dict[str, Any] = {
        key: table.read(row, role, lambda cell: read(cell, role))  # noqa: B023
        for role, key in POLICY.items()
    }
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
