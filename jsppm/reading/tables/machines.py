"""The tables about machines: their maintenance, changeovers and downtime."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from jsppm.model.calendar import Calendar
from jsppm.model.errors import InputError, quoted
from jsppm.model.machine import Changeover, Machine
from jsppm.model.partial_maintenance import Layer, Policy
from jsppm.model.ticks import Number
from jsppm.reading import dates
from jsppm.reading.tables.grid import Row, Sheet, text_of
from jsppm.reading.tables.headers import CHANGEOVERS, DOWNTIME, MACHINES, Role
from jsppm.reading.tables.names import Names
from jsppm.reading.tables.table import Table, find_table
from jsppm.reading.tables.values import Values, is_blank
from jsppm.reading.user_hints import Reading

_TIMES = ("interval", "mtbf", "scale", "duration", "age", "repair_duration")


def read_policies(sheet: Sheet, reading: Reading, unit: str | None) -> Layer:
    """By machine as typed, the place of its row and what the row says of maintenance."""
    table = _table(sheet, MACHINES)
    roles = [role for role in table.columns if role != "machine"]
    values, policies = Values(table, roles, reading, unit), Layer()
    for row in table.rows:
        given = {}
        for role in roles:
            if not is_blank(cell := table.cell(row, role)):
                if role.endswith("cost") and isinstance(cell, str):
                    cell = cell.strip("$€£¥ ")
                with table.at(row, role):
                    given[role] = (
                        values.duration(cell, role) if role in _TIMES else values.number(cell)
                    )
        with table.at(row, "machine"):
            if (name := _name(table, row, "machine")) in policies:
                raise InputError(f"{quoted(name)} is also in {policies[name][0]}. Keep one row.")
            policies[name] = sheet.place(row.number), Policy(**given)  # type: ignore[arg-type]
    table.problems.finish()
    return policies


def read_changeovers(
    sheet: Sheet, names: Names, family: Callable[[str], str], reading: Reading, unit: str | None
) -> dict[str, list[Changeover]]:
    table = _table(sheet, CHANGEOVERS)
    values = Values(table, ["time"], reading, unit)
    found: defaultdict[str, dict[object, Changeover]] = defaultdict(dict)
    for row in table.rows:
        with table.at(row):
            before = family(text) if (text := text_of(table.cell(row, "from"))) else None
            after = family(_name(table, row, "to"))
            changeover = Changeover(before, after, values.duration(table.cell(row, "time"), "time"))
            machine = names.known(_name(table, row, "machine"))
            if found[machine].setdefault((before, after), changeover) is not changeover:
                raise InputError("an earlier row has the same machine and families. Keep one.")
    table.problems.finish()
    return {machine: list(pairs.values()) for machine, pairs in found.items()}


def read_downtime(
    sheet: Sheet, names: Names, reading: Reading, unit: str | None, calendar: Calendar | None
) -> dict[str, list[tuple[Number, Number]]]:
    table = _table(sheet, DOWNTIME)
    values = Values(table, ["from", "to"], reading, unit)
    found: defaultdict[str, list[tuple[Number, Number]]] = defaultdict(list)
    for row in table.rows:
        with table.at(row):
            machine = names.known(_name(table, row, "machine"))
            start, end = (values.when(table.cell(row, role), role) for role in ("from", "to"))
            found[machine] += Machine(
                machine, downtime=dates.windows(start, end, calendar)
            ).downtime
    table.problems.finish()
    return found


def _table(sheet: Sheet, roles: Mapping[str, Role]) -> Table:
    table = find_table(sheet, roles, {})
    table.describe(always=False)
    return table


def _name(table: Table, row: Row, role: str) -> str:
    if not (name := text_of(table.cell(row, role))):
        raise InputError(f"{table.title(role)} is blank. Fill it in, or remove the row.")
    return name
