"""Which layout the sheets of a file have."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from jsppm.model.errors import InputError
from jsppm.reading.tables.choices import for_operations, known_to
from jsppm.reading.tables.columns import (
    HEADER_WITHIN,
    Chosen,
    has_table,
    header_fit,
)
from jsppm.reading.tables.finding import find_table, only_one, sheet_named
from jsppm.reading.tables.grid import Sheet
from jsppm.reading.tables.headers import OPERATIONS, kind_of
from jsppm.reading.tables.layouts import lists, matrices, orders, wide
from jsppm.reading.tables.layouts.corner import with_corner
from jsppm.reading.tables.table import Table

_Read = Callable[[Sheet, Chosen], tuple[Table, str]]  # gives the layout's name too


class Layout(NamedTuple):
    fits: Callable[[Sheet, Chosen], object]
    read: _Read


class Found(NamedTuple):
    table: Table  # with a row to an operation
    layout: str
    sheets: list[Sheet]  # that it was made of


_SURELY = {name: replace(role, guesses="") for name, role in OPERATIONS.items()}


def _rows(sheet: Sheet, chosen: Chosen) -> tuple[Table, str]:
    table = find_table(sheet, OPERATIONS, known_to(OPERATIONS, chosen))
    table.chosen = chosen
    return lists.unlisted(table)


def _has_rows(sheet: Sheet, chosen: Chosen) -> bool:
    return has_table(sheet, OPERATIONS, known_to(_SURELY, chosen))


def _cornered(fits: Callable[[Sheet, Chosen], object], read: _Read) -> Layout:
    """A layout whose jobs may also stand under a blank header."""
    return Layout(
        lambda sheet, chosen: fits(with_corner(sheet, chosen) or sheet, chosen),
        lambda sheet, chosen: read(with_corner(sheet, chosen) or sheet, chosen),
    )


_BY_HEADERS = (
    _cornered(wide.has_pairs, wide.from_pairs),
    Layout(lambda sheet, chosen: has_table(sheet, _SURELY, known_to(_SURELY, chosen)), _rows),
    Layout(_has_rows, _rows),
)
_BY_CELLS = (
    Layout(lists.route_column, lists.from_route),
    _cornered(wide.has_stages, wide.from_stages),
    _cornered(_has_rows, _rows),
)


def operations_in(sheets: list[Sheet], columns: Chosen, name: str | None) -> Found:
    """`name` is that of the sheet with the operations, or with the orders for them."""
    if not sheets:
        raise InputError("the workbook has no sheet of cells. Add one with the table.")
    chosen = {sheet: _choices(sheet, sheets, columns) for sheet in sheets}
    named = [sheet_named(sheets, name)] if name is not None and sheets[0].name is not None else []
    empty = [sheet for sheet in sheets if sheet not in named and _is_empty(sheet, chosen[sheet])]
    filled = [sheet for sheet in sheets if sheet not in {*empty}]
    if not empty or not any(map(_may_hold_operations, filled)):
        return _found(sheets, named, chosen, columns)
    try:
        return _found(filled, named, chosen, columns)
    except InputError as error:
        hint = f"{empty[0].title} has the headers for operations, but no rows."
        raise InputError(f"{error}\n{hint}") from None


def _is_empty(sheet: Sheet, chosen: Chosen) -> bool:
    """Whether a sheet ends with the header of a table of operations, as a form for results does."""
    own = known_to(OPERATIONS, chosen)
    is_short = 0 < len(sheet.rows) <= HEADER_WITHIN and has_table(sheet, OPERATIONS, own)
    return is_short and -header_fit(sheet, OPERATIONS, own)[2] == len(sheet.rows) - 1


def _may_hold_operations(sheet: Sheet) -> bool:
    wide_rows = [row for row in sheet.rows[:HEADER_WITHIN] if sum(map(bool, row.cells)) > 2]
    return kind_of(sheet.name) in (None, "orders") and len(wide_rows) > 1


def _found(
    sheets: list[Sheet], named: list[Sheet], chosen: dict[Sheet, Chosen], columns: Chosen
) -> Found:
    found = _first(_BY_HEADERS, named or sheets, chosen)
    if found is None and named and not _fitting(_BY_CELLS, named, chosen):
        found = _first(_BY_HEADERS, sheets, chosen)
    if found is None and (pair := matrices.matrices_in(sheets)):
        found = Found(*matrices.from_matrices(*pair), [*pair])
    if found is None:
        free = named or [
            sheet for sheet in sheets if kind_of(sheet.name) in (None, "orders", "shop")
        ]
        plain = [sheet for sheet in free if kind_of(sheet.name) is None]
        found = _first(_BY_CELLS, plain, chosen) or _first(_BY_CELLS, free, chosen)
    if found is None:  # for its errors
        nearest = max(named or sheets, key=lambda s: header_fit(s, OPERATIONS, chosen[s])[:2])
        found = Found(*_rows(nearest, chosen[nearest]), [nearest])
    named = [sheet for sheet in named if sheet not in found.sheets]
    rest = [s for s in sheets if s not in found.sheets and not _fitting(_BY_HEADERS, [s], chosen)]
    if sheet := orders.orders_for(found.table, named or rest, columns, bool(named)):
        table, layout = orders.joined(found.table, sheet, columns)
        return Found(
            table, f"{layout} to {found.table.sheet.title}: {found.layout}", [*found.sheets, sheet]
        )
    for sheet in named:
        _rows(sheet, chosen[sheet])  # for its errors
    return found


def _choices(sheet: Sheet, sheets: list[Sheet], columns: Chosen) -> Chosen:
    """In a catalogue of routings, the part stands where the job would."""
    chosen = for_operations(sheet, sheets, columns)
    jobs = {"job": replace(OPERATIONS["job"], hints="", guesses="")}
    if chosen.get("part") and "job" not in chosen and not has_table(sheet, jobs, {}):
        chosen["job"] = chosen.pop("part")
    return chosen


def _fitting(
    layouts: Sequence[Layout], sheets: list[Sheet], chosen: dict[Sheet, Chosen]
) -> tuple[Layout, Sheet] | None:
    for layout in layouts:
        if sheet := only_one([sheet for sheet in sheets if layout.fits(sheet, chosen[sheet])]):
            return layout, sheet
    return None


def _first(
    layouts: Sequence[Layout], sheets: list[Sheet], chosen: dict[Sheet, Chosen]
) -> Found | None:
    if (fit := _fitting(layouts, sheets, chosen)) is None:
        return None
    layout, sheet = fit
    return Found(*layout.read(sheet, chosen[sheet]), [sheet])
