"""A joined table as a sheet that has a column for each stated role."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from jsppm.model.errors import InputError, at
from jsppm.reading.mapping.joining import Joined
from jsppm.reading.mapping.sources import NewColumn, SourcesReader
from jsppm.reading.mapping.statements import Source, Statement
from jsppm.reading.tables.choices import MEANT_AS
from jsppm.reading.tables.finding import peek
from jsppm.reading.tables.grid import Row, Sheet, Verbatim
from jsppm.reading.tables.headers import OPERATIONS, is_known
from jsppm.reading.tables.layouts.rearranging import line_names
from jsppm.reading.tables.table import INFO, Table
from jsppm.reading.user_hints import Reading

_STILL_SHOWN = ("family", "step_family", "weight")  # whose columns the reports go on showing


@dataclass(frozen=True, eq=False)
class MappedSheet(Sheet):
    """It is named after its kind of table. Messages call it by the sheet that it was made of."""

    source: Sheet | None = None

    @property
    def title(self) -> str:
        return self.source.title if self.source else ""


def mapped_sheet(
    kind: str, statement: Statement, joined: Joined, reading: Reading
) -> tuple[Sheet, dict[str, str]]:
    """The table of a kind, and by role the header of its column."""
    table, roles = joined.table(statement.conditions), dict(statement.roles)
    reader = SourcesReader(joined, table, statement.sources, reading)
    info = {joined.column(source.column or "") for source in roles.pop("info", ())}
    plain: dict[int, str] = {}  # the columns that have a role just as they stand
    new: dict[str, NewColumn] = {}
    for role, sources in roles.items():
        with at(f"role {role}"):
            title = sources[0].column if sources else None
            is_plain = title and sources == [Source(column=title)]
            if is_plain and (column := joined.column(title or "")) not in {*plain, *joined.keys}:
                plain[column] = role
            elif sources:
                before = {*reader.spent}
                new |= _once(reader.columns(role, sources), roles, role)
                info |= reader.spent - before if role in _STILL_SHOWN else set()
    tested = {joined.column(title) for use, title in statement.uses() if use == "condition"}
    info |= {column for column in tested - reader.spent if not is_known(joined.label(column))}
    gone = (reader.spent | joined.keys.keys()) - info - plain.keys()
    kept = [column for column in range(len(table.header.cells)) if column not in gone]
    titles = [f"{INFO} " * (c in info and c not in plain) + table.label(c) for c in kept]
    places = {plain[column]: place for place, column in enumerate(kept) if column in plain}
    for role, own in new.items():
        places[role] = len(titles)
        titles.append(own.title)
    chosen = dict.fromkeys(roles, "") | _named_apart(titles, places)
    rows = [
        Row(
            row.number,
            [row.cells[c] for c in kept] + [own.cells[index] for own in new.values()],
            [row.origins[c] for c in kept] + [own.origins[index] for own in new.values()],
        )
        for index, row in enumerate(table.rows)
    ]
    header = Row(table.header.number, [*titles])
    sheet = MappedSheet(kind, [header, *rows], table.sheet.separator, source=table.sheet)
    if kind == "operations" and statement.join:
        _name_lines(sheet, chosen, joined, table)
    return sheet, chosen


def _once(new: dict[str, NewColumn], roles: Collection[str], role: str) -> dict[str, NewColumn]:
    if "fixed" in new and "fixed" in roles and role != "fixed":
        raise InputError('the role fixed is stated beside a "plus" for the whole order. Keep one.')
    return new


def _named_apart(titles: list[str], places: Mapping[str, int]) -> dict[str, str]:
    """By role, its title. One that another column shares is changed, in `titles` too."""
    for role, place in reversed([*places.items()]):
        if [title.casefold() for title in titles].count(titles[place].casefold()) > 1:
            titles[place] += f" (as {role.replace('_', ' ')})"
    return {role: titles[place] for role, place in places.items()}


def _name_lines(sheet: Sheet, chosen: Mapping[str, str], joined: Joined, whole: Table) -> None:
    """Where the job comes from a table that has no steps, each of its rows is a job of its own."""
    own = {MEANT_AS.get(role, role): title for role, title in chosen.items()}
    table = peek(sheet, OPERATIONS, {role: own[role] for role in own if role in OPERATIONS})
    if table is None or not table.rows or "job" not in table.columns:
        return
    job = table.columns["job"]
    of_steps = [table.columns[r] for r in ("step", "machine", "processing") if r in table.columns]
    orders = table.origin(table.rows[0], job).sheet
    origins = (table.origin(row, column) for row in table.rows for column in of_steps)
    if any(origin.sheet is orders and origin.column is not None for origin in origins):
        return
    keys = [c for pair in joined.keys.items() for c in pair]
    keys = [c for c in keys if joined.tables[joined.owner(c)].sheet is orders]
    lines = {}
    for row, full in zip(sheet.rows[1:], whole.rows, strict=True):
        order, part = str(row.cells[job]), str(full.get(next(iter(keys), None)))
        if order == "":
            place = table.place(row, "job")
            raise InputError(
                f'{place}: the job is blank. Fill it in, or list its column in "repeat".'
            )
        lines[row.origins[job]] = order, part * (part != order)
    names = dict(zip(lines, line_names([*lines.values()]), strict=True))
    for row in sheet.rows[1:]:
        row.cells[job] = Verbatim(names[row.origins[job]])
