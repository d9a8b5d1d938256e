"""From the sheets of an export to sheets that say plainly what a mapping states."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from jsppm.model.errors import InputError, at, listed, note, warn
from jsppm.reading.mapping.inputs import sheet_called, table_in
from jsppm.reading.mapping.joining import Joined
from jsppm.reading.mapping.sources import NewColumn, SourcesReader
from jsppm.reading.mapping.statements import Source, Statement
from jsppm.reading.tables.choices import MEANT_AS
from jsppm.reading.tables.columns import header_fit
from jsppm.reading.tables.finding import peek, sheet_named
from jsppm.reading.tables.grid import Row, Sheet, Verbatim
from jsppm.reading.tables.headers import OPERATIONS, TABLES, is_known, kind_of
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


def mapped(
    sheets: list[Sheet], reading: Reading, kinds: Collection[str]
) -> tuple[list[Sheet], Reading]:
    """The sheets with the stated tables of these kinds made, and the choices that read them.

    What the mapping does not state is left to be recognised.
    """
    stated = {kind: own for kind, own in reading.tables.items() if kind in kinds}
    made, spent, columns = list[Sheet](), set[Sheet](), dict(reading.columns)
    for kind, statement in stated.items():
        if statement is not None:
            with at(f"mapping of {kind}"):
                joined = joined_for(kind, statement, sheets, reading)
                sheet, chosen = _sheet(kind, statement, joined, reading)
            made.append(sheet)
            spent |= {table.sheet for table in joined.tables}
            columns |= {f"{kind}.{role}": title for role, title in chosen.items()}
    operations = stated.get("operations")
    is_closed = operations is not None and operations.join is not None
    rest = [sheet for sheet in sheets if sheet not in spent]
    unused = [sheet for sheet in rest if _is_passed_over(sheet, stated, is_closed)]
    _tell_of_unused([sheet for sheet in unused if sheet.rows])
    is_among_others = operations is not None and (is_closed or reading.sheet is None)
    reading = replace(
        reading, columns=columns, sheet="operations" if is_among_others else reading.sheet
    )
    return [*made, *(sheet for sheet in rest if sheet not in unused)], reading


def kind_named(sheet: Sheet) -> str | None:
    """The kind of table that a sheet is named after."""
    name = (sheet.name or "").casefold()
    return name if name in TABLES else kind_of(sheet.name)


def _is_passed_over(sheet: Sheet, stated: Collection[str], is_closed: bool) -> bool:
    """Once the joins are stated, only a sheet that is named after its kind is read beside them."""
    return kind_named(sheet) in stated or (is_closed and kind_named(sheet) in (None, "orders"))


def _tell_of_unused(sheets: list[Sheet]) -> None:
    if titles := [sheet.title for sheet in sheets]:
        has_orders = "orders" in map(kind_named, sheets)
        (warn if has_orders else note)(f"The mapping does not use {listed(titles)}.")


def joined_for(kind: str, statement: Statement, sheets: list[Sheet], reading: Reading) -> Joined:
    """The tables that a statement names, with the columns that join them."""
    joins = statement.join or []
    titles = {title for _, title in statement.uses()}
    titles |= {title for join in joins for pair in join.pairs.items() for title in pair}
    titles |= {title.rpartition(".")[2] for title in titles}
    if statement.name is None:
        first = _likeliest(kind, sheets, reading)
    else:
        first = sheet_called(statement.name, sheets)
    own = [first, *(sheet_called(join.name, sheets) for join in joins)]
    if first in own[1:] and not sheets[1:]:
        raise InputError("a join needs a second table. Name the folder or workbook that has both.")
    inputs = [statement, *joins]
    tables = [table_in(sheet, one, titles) for sheet, one in zip(own, inputs, strict=True)]
    return Joined(tables, [one.name or first.name or kind for one in inputs], joins)


def _likeliest(kind: str, sheets: list[Sheet], reading: Reading) -> Sheet:
    """The sheet for a table whose statement names none."""
    if not sheets:
        raise InputError("the workbook has no sheet of cells. Add one with the table.")
    if kind == "operations" and reading.sheet and sheets[0].name:
        return sheet_named(sheets, reading.sheet)
    named = [sheet for sheet in sheets if kind_named(sheet) == kind]
    return max(named or sheets, key=lambda sheet: header_fit(sheet, TABLES[kind], {})[:2])


def _sheet(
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
    of_steps = [table.columns[r] for r in ("step", "processing") if r in table.columns]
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
        lines[row.origins[job].row] = order, part * (part != order)
    names = dict(zip(lines, line_names([*lines.values()]), strict=True))
    for row in sheet.rows[1:]:
        row.cells[job] = Verbatim(names[row.origins[job].row])
