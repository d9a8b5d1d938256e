"""From the sheets of an export to sheets that say plainly what a mapping states."""

from collections.abc import Collection
from dataclasses import replace

from jsppm.model.errors import InputError, at, listed, note, warn
from jsppm.reading.mapping.inputs import sheets_called, stacked, table_in
from jsppm.reading.mapping.joining import Joined
from jsppm.reading.mapping.mapped_sheet import mapped_sheet
from jsppm.reading.mapping.statements import Statement
from jsppm.reading.tables.columns import header_fit
from jsppm.reading.tables.finding import sheet_named
from jsppm.reading.tables.grid import Sheet
from jsppm.reading.tables.headers import TABLES, kind_of
from jsppm.reading.user_hints import Reading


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
                sheet, chosen = mapped_sheet(kind, statement, joined, reading)
            made.append(sheet)
            spent |= {*joined.sheets}
            columns |= {f"{kind}.{role}": title for role, title in chosen.items()}
    operations = stated.get("operations")
    is_closed = operations is not None and operations.join is not None
    rest = [sheet for sheet in sheets if sheet not in spent]
    if made and "operations" in kinds and not (operations or rest):
        raise InputError(
            f"no table is left for the operations, beside those of {listed([*stated])}. Give "
            "each kind a table of its own."
        )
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
    if joins and not sheets[1:]:
        raise InputError("a join needs a second table. Name the folder or workbook that has both.")
    tables, names, used = [], [], []
    for one in (statement, *joins):
        own = sheets_called(one.name, sheets) if one.name else [_likeliest(kind, sheets, reading)]
        parts = [table_in(sheet, one, titles) for sheet in own]
        tables.append(stacked(parts) if isinstance(one.name, list) else parts[0])
        names.append(one.name if isinstance(one.name, str) else own[0].name or kind)
        used += own
    return Joined(tables, names, joins, used)


def _likeliest(kind: str, sheets: list[Sheet], reading: Reading) -> Sheet:
    """The sheet for a table whose statement names none."""
    if not sheets:
        raise InputError("the workbook has no sheet of cells. Add one with the table.")
    if kind == "operations" and reading.sheet and sheets[0].name:
        return sheet_named(sheets, reading.sheet)
    named = [sheet for sheet in sheets if kind_named(sheet) == kind]
    return max(named or sheets, key=lambda sheet: header_fit(sheet, TABLES[kind], {})[:2])
