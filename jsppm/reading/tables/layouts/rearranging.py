"""Making a table from parts of others, in which each cell still knows where it stood."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from jsppm.reading.tables.grid import Cell, Origin, Row
from jsppm.reading.tables.table import Table


@dataclass(frozen=True)
class Kept:
    """The columns of a table that go into a new one, ahead of the new one's own."""

    table: Table
    columns: list[int]

    @classmethod
    def all_but(cls, table: Table, spent: Collection[int | None]) -> "Kept":
        return cls(table, [c for c in range(len(table.header.cells)) if c not in spent])

    def cells(self, row: Row) -> list[Cell]:
        return [row.get(column) for column in self.columns]

    def origins(self, row: Row) -> list[Origin]:
        return [self.table.origin(row, column) for column in self.columns]

    def roles(self, offset: int = 0) -> dict[str, int]:
        places = {column: place for place, column in enumerate(self.columns, offset)}
        return {role: places[c] for role, c in self.table.columns.items() if c in places}

    def with_rows(self, titles: Mapping[str, Cell], rows: list[Row]) -> Table:
        """The new table, whose further columns have the given roles and titles."""
        old = self.table.header
        header = Row(old.number, [*self.cells(old), *titles.values()])
        added = {role: place for place, role in enumerate(titles, len(self.columns))}
        return replace(self.table, header=header, columns=self.roles() | added, rows=rows)
