"""A table in a sheet: its header, its rows of data, and where each cell came from."""

import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TypeVar

from jsppm.model.errors import InputError, listed, note, quoted, suggest, warn
from jsppm.model.words import counted
from jsppm.reading.draft import TableUse
from jsppm.reading.tables.columns import Chosen, Roles, TooManyErrors, assign, flag
from jsppm.reading.tables.columns import Problems as Problems
from jsppm.reading.tables.columns import has_table as has_table
from jsppm.reading.tables.columns import header_fit as header_fit
from jsppm.reading.tables.grid import Cell, Origin, Row, Sheet, letters
from jsppm.reading.tables.headers import heading_of, split_header
from jsppm.reading.tables.vocabulary import key_of

Value = TypeVar("Value")
INFO = "info:"  # begins the header of a column that only passes through to the reports
_SAMPLE = 10_000  # rows
BLANKS = ("", "-", "–", "—")
TOTAL = re.compile(
    r"\b((sub|grand)?totals?|sum|summe|gesamt\w*|zwischensumme|ergebnis|somme|totaux|suma|"
    r"totale|totali|totais|soma)\b|[合总小]计",
    re.IGNORECASE,
)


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

    def flag(self, role: str, header: object = "") -> str:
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
            if titles := {origin.title: None for origin in origins if origin.column is not None}:
                columns[role] = "; ".join(titles)
        return TableUse(self.name, columns, [self.label(column) for column in self.roleless])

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
            r for r, c in self.columns.items() if not origins or origins[c].title == self.label(c)
        ]
        own = [r for r in own if not origins or origins[self.columns[r]].column is not None]
        taken = [role if role in plain else f"{role} = {self.title(role)}" for role in own]
        unused = [quoted(self.label(c)) for c in self.others]
        if always or unused or len(plain) < len(taken):
            where = f"Columns of {self.name}" if self.name else "Columns"
            rest = f"; not used: {', '.join(unused)}." if unused else "."
            note(f"{where}: {', '.join(taken)}{rest}")


def find_table(
    sheet: Sheet, roles: Roles, chosen: Chosen, prefix: str = "", machines: Container[str] = ()
) -> Table:
    """`machines` are known to be such, even if they are called Total."""
    if not sheet.rows:
        raise InputError(f"{sheet.place(1)}: there is no table. Check that the file was saved.")
    for role in chosen:
        if role not in roles:
            raise InputError(f"--column: unknown role {quoted(role)}. {suggest(role, roles)}")
    index = -header_fit(sheet, roles, chosen)[2]
    header, body = sheet.rows[index], sheet.rows[index + 1 :]
    columns = assign(sheet, index, roles, chosen, prefix)
    table = Table(sheet, header, columns, {}, [], chosen=chosen, prefix=prefix)
    required = [role for role in columns if roles[role].required]
    below = body.pop(0) if body and _holds_units(table, body[0], required) else None
    if index:
        note(f"The table starts in {sheet.place(header.number)}; what is above it is not used.")
    if below:
        warn(f"Took {sheet.place(below.number)} for a row of units.")
    _add_rows(table, body, required, machines)
    table.header = _with_units(header, below)
    table.units = {r: u for r, c in columns.items() if (u := split_header(table.label(c))[1])}
    if hidden := [str(row.number) for row in table.rows if row.number in sheet.hidden_rows]:
        warn(
            f"{counted(len(hidden), 'hidden row')} of {sheet.title} ({listed(hidden)}) counted "
            "like the others. Delete the rows that should not."
        )
    return table


def peek(sheet: Sheet, roles: Roles, chosen: Chosen) -> Table | None:
    """The table that a sheet may hold, with all rows below its header, and without a word."""
    if not sheet.rows:
        return None
    index = -header_fit(sheet, roles, chosen)[2]
    lenient = {name: replace(role, required=False, lenient=True) for name, role in roles.items()}
    try:
        columns = assign(sheet, index, lenient, chosen, "")
    except InputError:
        return None
    table = Table(sheet, sheet.rows[index], columns, {}, sheet.rows[index + 1 :], chosen=chosen)
    if table.rows and _holds_units(table, table.rows[0], ()):
        table.header = _with_units(table.header, table.rows.pop(0))
    return table


def _holds_units(table: Table, row: Row, required: Sequence[str]) -> bool:
    """Whether a row has no figures and no machine, but units."""
    if any(not isinstance(cell, str) or re.search(r"(?<![/\d])\d", cell) for cell in row.cells):
        return False
    if key_of(str(table.cell(row, "machine"))) or key_of(str(table.cell(row, "crew"))):
        return False
    has_unit = any(heading_of(f"({cell})").measure.unit for cell in row.cells)
    is_keyless = not key_of(str(table.cell(row, "job")))
    if "machine" in required and (has_unit or _filled(row) > 1):
        return True
    return is_keyless and (has_unit or "job" in table.columns)


def _with_units(header: Row, below: Row | None) -> Row:
    """The header with the units that stand below it."""
    cells = list(header.cells)
    for column, title in enumerate(cells):
        if below and heading_of(unit := f"({str(below.get(column)).strip('()[]')})").measure.unit:
            cells[column] = f"{title} {unit}"
    return Row(header.number, cells)


def _add_rows(table: Table, body: list[Row], required: list[str], kept: Container[str]) -> None:
    """Keep the rows of data. Totals, repeated headers and notes are passed over, and named."""
    width = max(i for i, cell in enumerate(table.header.cells) if cell != "") + 1
    titles, length = table.header.cells[:width], len(table.header.cells)
    last = next((row.number for row in reversed(body) if _filled(row) > 1), 0)
    for row in body:
        first = row.cells[0] or next(cell for cell in row.cells if cell != "")
        text = first if isinstance(first, str) else ""
        is_lone = row.number > last and " " in text and (len(required) > 1 or "job" in required)
        if row.cells[:width] == titles:
            note(f"Skipped {table.sheet.place(row.number)}, which repeats the header.")
        elif _is_total(table, row, text) and table.cell(row, "machine") not in kept:
            warn(f"Skipped {table.sheet.place(row.number)} as a total.")
        elif is_lone or (text.startswith("# ") and _filled(row) < max(2, len(required))):
            warn(f"Skipped {table.sheet.place(row.number)} as a note: {quoted(first)}.")
        elif table.sheet.separator and any(row.cells[length:]):
            table.complain(
                row,
                None,
                "more cells than the header has. Put quotes around a name or number that "
                f"holds {table.sheet.separator!r}.",
            )
        else:
            table.rows.append(row)


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def _is_total(table: Table, row: Row, first: str) -> bool:
    """A row that says so and has no machine; a job may well be called Total."""
    if (machine := table.cell(row, "machine")) != "":
        is_bare = table.cell(row, "job") == "" and isinstance(machine, str)
        return is_bare and bool(TOTAL.fullmatch(str(machine).rstrip(":")))
    if "machine" in table.columns and "crew" not in table.columns:
        return any(isinstance(cell, str) and TOTAL.search(cell) for cell in row.cells)
    texts = (cell for cell in row.cells if isinstance(cell, str) and re.match(r"[^\W\d]", cell))
    return bool(TOTAL.search(first)) and len([*texts]) == 1


def choose_sheet(sheets: list[Sheet], roles: Roles, chosen: Chosen, name: str | None) -> Sheet:
    """The sheet of that name, or the one with such a table; failing both, the nearest to it."""
    if not sheets:
        raise InputError("the workbook has no sheet of cells. Add one with the table.")
    if name is not None and sheets[0].name is not None:
        return sheet_named(sheets, name)
    found = only_one([sheet for sheet in sheets if has_table(sheet, roles, chosen)])
    return found or max(sheets, key=lambda sheet: header_fit(sheet, roles, chosen)[:2])


def sheet_named(sheets: list[Sheet], name: str) -> Sheet:
    names = {key: s for s in reversed(sheets) for key in (s.file, s.name) if key is not None}
    if name not in names:
        raise InputError(f"there is no sheet {quoted(name)}. {suggest(name, names)}")
    return names[name]


def only_one(sheets: list[Sheet]) -> Sheet | None:
    """A hidden sheet counts only where none is to be seen."""
    sheets = [sheet for sheet in sheets if not sheet.hidden] or sheets
    if len(sheets) > 1:
        flags = " or ".join(f'--sheet "{sheet.name}"' for sheet in sheets[:5])
        raise InputError(
            f"the sheets {listed([quoted(sheet.name) for sheet in sheets])} each hold such a "
            f"table. Pass {flags}, as the one to read."
        )
    return next(iter(sheets), None)
