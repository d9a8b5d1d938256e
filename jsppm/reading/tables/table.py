"""A table in a sheet: its header, its rows of data, and where each cell came from."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from jsppm.model.errors import InputError, Setting, note, quoted
from jsppm.reading.draft import TableUse
from jsppm.reading.tables.columns import Chosen, Problems, TooManyErrors, flag
from jsppm.reading.tables.grid import Cell, Origin, Row, Sheet, letters

Value = TypeVar("Value")
INFO = "info:"  # begins the header of a column that only passes through to the reports
_SAMPLE = 10_000  # rows
BLANKS = ("", "-", "–", "—")


class Key(NamedTuple):
    """A table, and its column by which it was joined to another."""

    table: "Table"
    column: int


@dataclass
class Table:
    sheet: Sheet
    header: Row
    columns: dict[str, int]  # by role
    units: dict[str, str]  # by role, where a header gives one
    rows: list[Row]
    problems: Problems = field(default_factory=Problems)
    chosen: Chosen = field(default_factory=dict)
    prefix: str = ""  # by which a flag names this table
    is_catalogue: bool = False  # its times are a part's, whatever the order
    joins: tuple[Key, ...] = ()  # the routings and the orders, if it is made of these

    def cell(self, row: Row, role: str) -> Cell:
        column = self.columns.get(role)
        return "" if column is None or column >= len(row.cells) else row.cells[column]

    def column(self, column: int | None) -> list[Cell]:
        if column is None:
            return [""] * len(self.rows)
        return [cells[column] if column < len(cells) else "" for _, cells, _ in self.rows]

    def cells(self, column: int | None) -> list[Cell]:
        """The different cells of a column that are not blank."""
        found = () if column is None else dict.fromkeys(self.column(column))
        return [cell for cell in found if cell not in BLANKS]

    def title(self, role: str) -> str:
        return quoted(self.header.get(self.columns[role]))

    def origin(self, row: Row, column: int) -> Origin:
        if row.origins:
            return row.origins[column]
        return Origin(self.sheet, str(self.header.get(column)), column)

    def flag(self, role: str, header: object = "") -> Setting:
        return flag(role, header, self.prefix)

    def place(self, row: Row, role: str | None = None) -> str:
        if role is None or role not in self.columns:
            return self.sheet.place(row.number)
        sheet, title, column, number = self.origin(row, self.columns[role])
        place = sheet.place(row.number if number is None else number, column)
        return place if column is None else f"{place} ({title})"

    def complain(self, row: Row, role: str | None, message: object) -> None:
        if isinstance(message, TooManyErrors):
            raise message
        self.problems.add(f"{self.place(row, role)}: {message}")

    @contextmanager
    def at(self, row: Row, role: str | None = None) -> Iterator[None]:
        """Keep an InputError for later, with its place."""
        try:
            yield
        except InputError as error:
            self.complain(row, role, error)

    def read(self, row: Row, role: str, parse: Callable[[Cell], Value]) -> Value | None:
        """A cell's value, or None if it is blank or, with a complaint, bad."""
        column = self.columns.get(role)
        if column is None or column >= len(row.cells) or (cell := row.cells[column]) in BLANKS:
            return None
        try:
            return parse(cell)
        except InputError as error:
            self.complain(row, role, error)
            return None

    def agreed(
        self, rows: Iterable[Row], role: str, parse: Callable[[Cell], Value]
    ) -> Value | None:
        """The one value that rows have for something that they share."""
        if role not in self.columns:
            return None
        found: dict[Value, Row] = {}
        column, last = self.columns[role], None
        for row in rows:
            if (cell := row.get(column)) is last and found:
                continue
            last = cell
            if (value := self.read(row, role, parse)) is not None:
                found.setdefault(value, row)
        if len(found) > 1:
            one, other, *_ = found.values()
            self.complain(
                other,
                role,
                f"row {one.number} gives another {role} for the same work. Make them agree.",
            )
        return next(iter(found), None)

    def release(self, role: str, fits: Callable[[Cell], object]) -> None:
        """Take a role from a column that nobody chose for it, if none of its cells fits."""
        cells = self.cells(self.columns.get(role))
        if cells and not self.chosen.get(role) and not any(map(fits, cells)):
            del self.columns[role]

    @property
    def others(self) -> list[int]:
        """The columns that could still be given a role."""
        return [column for column in self.roleless if not self.label(column).startswith(INFO)]

    @property
    def roleless(self) -> list[int]:
        """The columns that have no role, but a header or some content."""
        return [
            column
            for column, title in enumerate(self.header.cells)
            if column not in self.columns.values()
            and (title != "" or any(row.get(column) != "" for row in self.rows))
        ]

    def label(self, column: int) -> str:
        return str(self.header.get(column)) or f"column {letters(column)}"

    def use(self) -> TableUse:
        """In the words of the tables that it was made of."""

        layouts = {id(row.origins): row.origins for row in self.rows[:_SAMPLE] if row.origins}
        columns = {}
        for role, column in self.columns.items():
            origins = [own[column] for own in layouts.values()] or [
                self.origin(self.header, column)
            ]
            # Without a column, a title other than the role's is a mapping's constant.
            if titles := {
                o.title: None for o in origins if o.column is not None or o.title != role
            }:
                columns[role] = "; ".join(titles)
        shown = {f"{INFO} {title}" for titles in columns.values() for title in titles.split("; ")}
        others = [label for label in map(self.label, self.roleless) if label not in shown]
        return TableUse(self.name, columns, others)

    @property
    def name(self) -> str:
        """Of the sheets that it was made of."""
        origins = self.rows[0].origins if self.rows else ()
        return " and ".join(dict.fromkeys(o.sheet.title for o in origins)) or self.sheet.title

    def describe(self, always: bool = True) -> None:
        """Say which column is what; unless `always`, only where that is not plain to see."""
        plain = [r for r, c in self.columns.items() if self.header.get(c) == r.replace("_", " ")]
        origins = self.rows[0].origins if self.rows else ()
        own = [
            role
            for role, column in self.columns.items()
            if not origins
            or self.chosen.get(role) == self.label(column)
            or (origins[column].title == self.label(column) and origins[column].column is not None)
        ]
        taken = [role if role in plain else f"{role} = {self.title(role)}" for role in own]
        unused = [quoted(self.label(c)) for c in self.others]
        if always or unused or len(plain) < len(taken):
            where = f"Columns of {self.name}" if self.name else "Columns"
            rest = f"; not used: {', '.join(unused)}." if unused else "."
            note(f"{where}: {', '.join(taken)}{rest}")
