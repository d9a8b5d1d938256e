"""Opening the tables that stand beside the operations."""

from collections.abc import Container
from dataclasses import dataclass, field

from jsppm.model.errors import InputError
from jsppm.reading.tables.choices import for_table
from jsppm.reading.tables.columns import Roles
from jsppm.reading.tables.finding import find_table
from jsppm.reading.tables.grid import Row, Sheet, text_of
from jsppm.reading.tables.headers import TABLES
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.values import Values
from jsppm.reading.times import Timeline
from jsppm.reading.user_hints import Reading

_NAMES = ("machine", "crew", "crews", "person", "tool", "name", "job")


@dataclass
class SideTables:
    reading: Reading
    times: Timeline
    opened: list[Table] = field(default_factory=list)

    def open(
        self, sheet: Sheet, kind: str, roles: Roles | None = None, machines: Container[str] = ()
    ) -> tuple[Table, Values]:
        table = self.find(sheet, kind, roles or TABLES[kind], machines)
        return table, self.values(table)

    def find(self, sheet: Sheet, kind: str, roles: Roles, machines: Container[str]) -> Table:
        chosen = for_table(kind, sheet, roles, self.reading.columns)
        self.opened.append(table := find_table(sheet, roles, chosen, kind, machines))
        return table

    def values(self, table: Table) -> Values:
        figures = [role for role in table.columns if role not in _NAMES]
        return Values(table, figures, self.reading, self.times)


def name_in(table: Table, row: Row, role: str) -> str:
    if not (name := text_of(table.cell(row, role))):
        raise InputError(f"{table.title(role)} is blank. Fill it in, or remove the row.")
    return name
