"""Making a table from parts of others, in which each cell still knows where it stood."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from jsppm.model.errors import InputError, listed, note, quoted
from jsppm.model.limits import MAX_CELLS, MAX_OPERATIONS
from jsppm.reading.tables.grid import Cell, Origin, Row, Sheet
from jsppm.reading.tables.table import Table


def require_room(rows: int, columns: int, sheet: Sheet) -> None:
    """Refuse a join with a sheet before it is made, if its result would be too large."""
    if rows > MAX_OPERATIONS or rows * columns > MAX_CELLS:
        limit = f"{MAX_OPERATIONS:,} rows" if rows > MAX_OPERATIONS else f"{MAX_CELLS:,} cells"
        raise InputError(
            f"joining {sheet.title} would give {rows:,} rows, which is past the limit of {limit}. "
            "Check the columns that join them, or plan fewer orders at a time."
        )


def line_names(lines: Sequence[tuple[str, str]]) -> list[str]:
    """The name of a job for each order and part. An order's lines are told apart by their parts."""
    counts, seen, found = Counter(order for order, _ in lines), Counter[str](), []
    for order, part in lines:
        name = f"{order} {part}" if counts[order] > 1 and part else order
        seen[name] += 1
        found.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    if several := [quoted(order) for order, count in counts.items() if count > 1]:
        note(f"Each row of {listed(several)} is a job of its own.")
    return found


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
