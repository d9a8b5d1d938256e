"""Finding a table in a sheet: its header row, which column is what, and its rows of data."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from jsppm.model.errors import InputError, listed, note, quoted, suggest, warn
from jsppm.reading.tables.grid import Cell, Row, Sheet, letters
from jsppm.reading.tables.headers import UNIT_OF, Role, spellings, split_header, words_of

_HEADER_WITHIN = 50  # rows
_MOST_ERRORS = 12
_TOTAL = re.compile(
    r"\b((sub|grand)?totals?|sum|summe|gesamt\w*|zwischensumme|ergebnis|somme|totaux|suma)\b"
    r"|[合总小]计",
    re.IGNORECASE,
)


class Problems:
    """Errors gathered so that a user can mend several at a time."""

    def __init__(self) -> None:
        self._found: list[str] = []

    def add(self, message: str) -> None:
        self._found.append(message)
        if len(self._found) > _MOST_ERRORS:
            self._found[-1] = "there are more errors. Mend these first."
            self.finish()

    def finish(self) -> None:
        if self._found:
            raise InputError("\n".join(self._found))


@dataclass
class Table:
    sheet: Sheet
    header: Row
    columns: dict[str, int]  # by role
    units: dict[str, str]  # by role, where a header gives one
    rows: list[Row]
    problems: Problems = field(default_factory=Problems)

    def cell(self, row: Row, role: str) -> Cell:
        return row.get(self.columns.get(role))

    def title(self, role: str) -> str:
        return quoted(self.header.get(self.columns[role]))

    def complain(self, row: Row, role: str | None, message: object) -> None:
        column = self.columns.get(role or "")
        title = "" if role not in self.columns else f" ({self.header.get(column)})"
        self.problems.add(f"{self.sheet.place(row.number, column)}{title}: {message}")

    @contextmanager
    def at(self, row: Row, role: str | None = None) -> Iterator[None]:
        """Keep an InputError for later, with its place."""
        try:
            yield
        except InputError as error:
            self.complain(row, role, error)

    def describe(self, always: bool = True) -> None:
        """Say which column is what; unless `always`, only where that is not plain to see."""
        plain = [r for r, c in self.columns.items() if self.header.get(c) == r.replace("_", " ")]
        taken = [role if role in plain else f"{role} = {self.title(role)}" for role in self.columns]
        unused = [
            quoted(title) if title != "" else f"column {letters(column)}"
            for column, title in enumerate(self.header.cells)
            if column not in self.columns.values()
            and (title != "" or any(row.get(column) != "" for row in self.rows))
        ]
        if not always and not unused and len(plain) == len(taken):
            return
        where = "Columns" if self.sheet.name is None else f"Columns of sheet {self.sheet.name!r}"
        note(
            f"{where}: {', '.join(taken)}"
            + (f"; not used: {', '.join(unused)}." if unused else ".")
        )


def header_fit(
    sheet: Sheet, roles: Mapping[str, Role], chosen: Mapping[str, str]
) -> tuple[int, int, int]:
    """Of the row most like a header: its required roles, all its roles, and its index negated."""
    fits = [(0, 0, 0)]
    for index, row in enumerate(sheet.rows[:_HEADER_WITHIN]):
        names = _names(row)
        found = [r for r, role in roles.items() if _candidates(row, names, role, chosen.get(r))]
        fits.append((sum(roles[role].required for role in found), len(found), -index))
    return max(fits)


def has_table(sheet: Sheet, roles: Mapping[str, Role], chosen: Mapping[str, str]) -> bool:
    return header_fit(sheet, roles, chosen)[0] == sum(role.required for role in roles.values())


def find_table(sheet: Sheet, roles: Mapping[str, Role], chosen: Mapping[str, str]) -> Table:
    if not sheet.rows:
        raise InputError(f"{sheet.place(1)}: there is no table. Check that the file was saved.")
    for role in chosen:
        if role not in roles:
            raise InputError(f"--column: unknown role {quoted(role)}. {suggest(role, roles)}")
    index = -header_fit(sheet, roles, chosen)[2]
    header, body = sheet.rows[index], sheet.rows[index + 1 :]
    columns = _assign(sheet, header, roles, chosen)
    units = {r: unit for r, c in columns.items() if (unit := split_header(str(header.get(c)))[1])}
    if body and (below := _units_row(body[0], columns)) is not None:
        warn(f"Took {sheet.place(body[0].number)} for a row of units.")
        units, body = units | below, body[1:]
    if index:
        note(f"The table starts in {sheet.place(header.number)}; what is above it is not used.")
    table = Table(sheet, header, columns, units, [])
    _add_rows(table, body, [role for role in columns if roles[role].required])
    return table


def _names(row: Row) -> list[str]:
    return [split_header(cell)[0] if isinstance(cell, str) and cell else "" for cell in row.cells]


def _candidates(row: Row, names: list[str], role: Role, chosen: str | None) -> list[int]:
    if chosen == "":
        return []
    if chosen is not None:
        exact = [i for i, cell in enumerate(row.cells) if str(cell).casefold() == chosen.casefold()]
        return exact or [i for i, name in enumerate(names) if name == split_header(chosen)[0] != ""]
    named = [i for i, name in enumerate(names) if name in spellings(role.names)]
    return named or [i for i, name in enumerate(names) if name in spellings(role.hints)]


def _assign(
    sheet: Sheet, header: Row, roles: Mapping[str, Role], chosen: Mapping[str, str]
) -> dict[str, int]:
    columns: dict[str, int] = {}
    problems, place, names = Problems(), sheet.place(header.number), _names(header)
    titles = [cell for cell in header.cells if isinstance(cell, str) and cell]
    for name in sorted(roles, key=lambda role: role not in chosen):
        found = _candidates(header, names, roles[name], chosen.get(name))
        if len(found) == 1:
            columns[name] = found[0]
            names[found[0]] = ""
        elif found:
            both = " and ".join(
                f"{quoted(header.cells[i])} (column {letters(i)})" for i in found[:3]
            )
            same = len({header.cells[i] for i in found}) == 1
            fix = (
                "Rename one."
                if same
                else f'Pass --column "{name}={header.cells[found[0]]}" or the other.'
            )
            problems.add(f"{place}: {both} could each be the {name}. {fix}")
        elif chosen.get(name):
            problems.add(
                f"{place}: no column {quoted(chosen[name])}. {suggest(chosen[name], titles)}"
            )
        elif roles[name].required:
            problems.add(
                f"{place}: no column for {name} among "
                f"{listed([*map(quoted, titles)], 8) or 'numbers'}. "
                f"Add a header {name!r}, or pass --column {name}=HEADER."
            )
    problems.finish()
    return {name: columns[name] for name in roles if name in columns}


def _units_row(row: Row, columns: dict[str, int]) -> dict[str, str] | None:
    """The units of time in a row, if it has no figures and no machine but some unit."""
    if any(not isinstance(cell, str) or re.search(r"\d", cell) for cell in row.cells):
        return None
    words = {role: "".join(words_of(str(row.get(column)))) for role, column in columns.items()}
    units = {role: UNIT_OF[word] for role, word in words.items() if word in UNIT_OF}
    return units if not words.get("machine") and (units or _filled(row) > 1) else None


def _add_rows(table: Table, body: list[Row], required: list[str]) -> None:
    """Keep the rows of data. Totals, repeated headers and notes are passed over, and named."""
    width = max(i for i, cell in enumerate(table.header.cells) if cell != "") + 1
    last = max((row.number for row in body if _filled(row) > 1), default=0)
    for row in body:
        first = next(str(cell) for cell in row.cells if cell != "")
        lone_text = _filled(row) == 1 and first in row.cells and len(required) > 1
        if row.cells[:width] == table.header.cells[:width]:
            note(f"Skipped {table.sheet.place(row.number)}, which repeats the header.")
        elif _is_total(table, row):
            warn(f"Skipped {table.sheet.place(row.number)} as a total.")
        elif (first.startswith("# ") and _filled(row) < len(required) + (len(required) == 1)) or (
            lone_text and row.number > last and " " in first
        ):
            warn(f"Skipped {table.sheet.place(row.number)} as a note: {quoted(first)}.")
        elif table.sheet.separator and any(
            cell != "" for cell in row.cells[len(table.header.cells) :]
        ):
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


def _is_total(table: Table, row: Row) -> bool:
    """A row that says so and has no machine; a job may well be called Total."""
    machine = str(table.cell(row, "machine"))
    if machine and not (_TOTAL.fullmatch(machine.rstrip(":")) and table.cell(row, "job") == ""):
        return False
    return any(isinstance(cell, str) and _TOTAL.search(cell) for cell in row.cells)


def choose_sheet(
    sheets: list[Sheet], roles: Mapping[str, Role], chosen: Mapping[str, str], name: str | None
) -> Sheet:
    """The sheet of that name, or the one with such a table; failing both, the nearest to it."""
    if not sheets:
        raise InputError("the workbook has no sheet of cells. Add one with the table.")
    if name is not None and sheets[0].name is not None:
        names = {sheet.name or "": sheet for sheet in sheets}
        if name not in names:
            raise InputError(f"there is no sheet {quoted(name)}. {suggest(name, names)}")
        return names[name]
    found = [sheet for sheet in sheets if has_table(sheet, roles, chosen)]
    if len(found) > 1:
        raise InputError(
            f"the sheets {listed([quoted(sheet.name) for sheet in found])} each hold such a table. "
            "Pass --sheet with the one to read."
        )
    return max(sheets, key=lambda sheet: header_fit(sheet, roles, chosen)[:2])
