"""A table of orders, joined to the routings of their parts or to operations of their own."""

from dataclasses import replace
from typing import NamedTuple

from jsppm.model.errors import (
    InputError,
    Setting,
    listed,
    note,
    quoted,
    suggest,
    warn,
    warn_counted,
)
from jsppm.reading.tables.choices import for_table
from jsppm.reading.tables.columns import Chosen
from jsppm.reading.tables.finding import find_table, only_one, peek
from jsppm.reading.tables.grid import Row, Sheet, Verbatim, text_of
from jsppm.reading.tables.headers import OPERATIONS, Role, heading_of, kind_of, rank
from jsppm.reading.tables.layouts.rearranging import Kept, line_names, require_room
from jsppm.reading.tables.names import folded, rows_by_job
from jsppm.reading.tables.table import Key, Table

_ROLES = "job quantity part family release due weight after_job after parent status made remaining"
_RECOGNISED = (*_ROLES.split(), "deadline", "batch")
# Any other role may stand among the orders too, where a flag says so.
_ORDERS = {role: OPERATIONS[role] for role in _RECOGNISED} | {
    role: Role() for role, own in OPERATIONS.items() if role not in _RECOGNISED and not own.required
}


class _Link(NamedTuple):
    """The columns in which two tables name the same thing."""

    matches: int
    is_by_order: bool
    routing: int
    order: int


def orders_for(routings: Table, sheets: list[Sheet], columns: Chosen, named: bool) -> Sheet | None:
    """The one sheet with orders for these routings. `named` says that the user chose it."""
    found = []
    for sheet in sheets:
        orders = peek(sheet, _ORDERS, _chosen(sheet, routings, columns))
        is_named = named or kind_of(sheet.name) == "orders"
        if orders is None or (kind_of(sheet.name) and not is_named):
            continue
        if not orders.rows and is_named and not _has_order_numbers(routings):
            raise InputError(
                f"{orders.place(orders.header)}: no order follows the header. Add one."
            )
        link = _link(routings, orders)
        if link and not link.is_by_order:
            if (
                is_named
                or _has_order_numbers(orders)
                or "due" in orders.columns
                or "job" in orders.chosen
            ):
                found.append(sheet)
            elif "quantity" in orders.columns:
                fix = Setting("sheet", sheet.name)
                warn(
                    f"{sheet.title} has quantities of these parts, but is not used. "
                    f"If they are the orders, pass {fix}.",
                    fix,
                )
        elif link and len(orders.cells(link.order)) == len(orders.rows) and not _has_steps(orders):
            found.append(sheet)
        elif not _has_order_numbers(routings) and (is_named or _is_order_book(orders)):
            raise InputError(
                f"no column of {sheet.title} names a part of {routings.sheet.title}, such as "
                f"{listed([*map(quoted, routings.cells(routings.columns['job']))], 3)}. "
                "Name the parts alike in both."
            )
    return only_one([sheet for sheet in found if kind_of(sheet.name) == "orders"] or found)


def _chosen(sheet: Sheet, routings: Table, columns: Chosen) -> Chosen:
    """What was chosen as the routings' job is a part, where the orders have numbers besides."""
    chosen = for_table("orders", sheet, _ORDERS, columns)
    if "orders.job" not in columns and chosen.get("job") == routings.chosen.get("job", ""):
        own = peek(sheet, _ORDERS, {})
        if own and _has_order_numbers(own) and own.label(own.columns["job"]) != chosen["job"]:
            chosen["part"] = chosen.pop("job")
    return chosen


def _has_steps(table: Table) -> bool:
    """Then it speaks of operations, and not of whole orders."""
    ranks = (rank(heading_of(table.label(column)), OPERATIONS["step"]) for column in table.others)
    return any(surety is not None for surety in ranks)


def _is_order_book(orders: Table) -> bool:
    return _has_order_numbers(orders) and {"part", "quantity"} <= orders.columns.keys()


def _has_order_numbers(table: Table) -> bool:
    """Whether its jobs are surely orders, and not parts."""
    if "job" not in table.columns:
        return False
    return rank(heading_of(table.label(table.columns["job"])), OPERATIONS["job"]) in (0, 1, 2)


def _link(routings: Table, orders: Table) -> _Link | None:
    """The columns that share the most names."""
    is_sure, job = _has_order_numbers(routings), orders.columns.get("job")
    roles = ("job",) if is_sure else ("job", "part")
    named = [orders.columns[role] for role in ("job", "part") if role in orders.columns]
    others = [] if is_sure and job is not None else orders.others
    links = []
    for key in (routings.columns[role] for role in roles if role in routings.columns):
        known = {folded(str(cell)) for cell in routings.cells(key)}
        for column in named + others:
            cells = orders.cells(column)
            matches = sum(folded(str(cell)) in known for cell in cells)
            if matches and (column in named or matches * 2 > len(cells)):
                is_by_order = job in (column, None) and (is_sure or _has_order_numbers(orders))
                links.append(_Link(matches, is_by_order, key, column))
    return max(links, key=lambda link: link.matches, default=None)


def joined(routings: Table, sheet: Sheet, columns: Chosen) -> tuple[Table, str]:
    """A row for each operation of each order, and the name of the layout."""
    roles = _ORDERS | {"job": replace(_ORDERS["job"], required=False)}
    orders = find_table(sheet, roles, _chosen(sheet, routings, columns), "orders")
    if (link := _link(routings, orders)) is None:
        raise InputError(f"{orders.place(orders.header)}: no order follows the header. Add one.")
    if "job" not in orders.columns:
        orders.columns["job"] = link.order
    if "after" in orders.columns:
        orders.columns.setdefault("after_job", orders.columns.pop("after"))
    routings.columns = {r: c for r, c in routings.columns.items() if c != link.routing}
    routings.columns["job"] = link.routing
    routes = {folded(name): (name, rows) for name, rows in rows_by_job(routings).items()}
    mine, theirs = Kept.all_but(routings, [link.routing]), Kept.all_but(orders, [])
    asked = (routes.get(folded(str(cell))) for cell in orders.column(link.order))
    size = sum(len(route[1]) for route in asked if route)
    require_room(size, len(mine.columns) + len(theirs.columns), sheet)
    rows, used = list[Row](), set()
    for name, order in _named(orders, link):
        if (key := folded(str(order.get(link.order)))) not in routes:
            _lacks_routing(orders, order, link, [part for part, _ in routes.values()])
            continue
        used.add(key)
        cells = theirs.cells(order)
        cells[orders.columns["job"]] = Verbatim(name)
        origins = [origin._replace(row=order.number) for origin in theirs.origins(order)]
        rows += (
            Row(row.number, mine.cells(row) + cells, mine.origins(row) + origins)
            for row in routes[key][1]
        )
    orders.problems.finish()
    if idle := [routes[key] for key in routes if key not in used]:
        names = listed([quoted(name) for name, _ in idle])
        if link.is_by_order:
            warn(f"{sheet.title} lacks {names}, planned without what it would say of them.")
            rows += _alone(idle, mine, theirs)
        else:
            note(f"Not ordered, and so not planned: {names}.")
    own, added = mine.roles(), theirs.roles(len(mine.columns))
    if not link.is_by_order:  # a catalogue's lot size or status is no order's
        own = {role: column for role, column in own.items() if role not in ("quantity", "status")}
    elif "status" in own and "status" in added:
        added.setdefault("order_status", added.pop("status"))
    chosen = {role: column for role, column in added.items() if orders.chosen.get(role)}
    table = replace(
        routings,
        header=Row(
            routings.header.number, mine.cells(routings.header) + theirs.cells(orders.header)
        ),
        columns=(added | own if link.is_by_order else own | added) | chosen,
        rows=rows,
        chosen={**routings.chosen, **orders.chosen},
        is_catalogue=not link.is_by_order,
        joins=(Key(routings, link.routing), Key(orders, link.order)),
    )
    return table, f"orders from {sheet.title}, joined by {quoted(orders.label(link.order))}"


def _named(orders: Table, link: _Link) -> list[tuple[str, Row]]:
    """Each row with its job's name."""
    lines, rows, number = [], [], ""
    for row in orders.rows:
        with orders.at(row, "job"):
            if not (number := text_of(orders.cell(row, "job")) or number):
                raise InputError("the order is blank, with none above it. Name it.")
            lines.append((number, str(row.get(link.order)) * (link.order != orders.columns["job"])))
            rows.append(row)
    return [*zip(line_names(lines), rows, strict=True)]


def _lacks_routing(orders: Table, order: Row, link: _Link, known: list[str]) -> None:
    key = str(order.get(link.order))
    place = orders.sheet.place(order.number, link.order)
    if link.is_by_order:
        message = f"{place}: {quoted(key)} has no operations, and is left out."
        warn_counted("no operations", quoted(key), message)
    else:
        fault = f"{quoted(key)} has no routing" if key else "the part is blank"
        orders.problems.add(
            f"{place}: {fault}. {suggest(key, known)} Else add it, or remove the row."
        )


def _alone(routes: list[tuple[str, list[Row]]], mine: Kept, theirs: Kept) -> list[Row]:
    """The operations of jobs that the orders lack."""
    origins = [origin._replace(column=None) for origin in theirs.origins(theirs.table.header)]
    rows = []
    for name, own in routes:
        cells = theirs.cells(Row(0, []))
        cells[theirs.table.columns["job"]] = Verbatim(name)
        rows += [
            Row(row.number, mine.cells(row) + cells, mine.origins(row) + origins) for row in own
        ]
    return rows
