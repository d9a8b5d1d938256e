"""What was recognised in an export, written out as a mapping."""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from typing import Any

from jsppm.reading.mapping.applying import joined_for
from jsppm.reading.mapping.inputs import name_for
from jsppm.reading.mapping.mapped_sheet import MappedSheet
from jsppm.reading.mapping.sources import stated_as
from jsppm.reading.mapping.statements import WAYS_TO_TIME, read_statements
from jsppm.reading.tables.choices import known_roles
from jsppm.reading.tables.grid import Origin, Sheet
from jsppm.reading.tables.lengths import Lengths
from jsppm.reading.tables.table import Table
from jsppm.reading.user_hints import Reading

_SAMPLE = 10_000  # rows
_TIMES = ("setup", "processing", "fixed", "wait")


def completed(
    stated: Mapping[str, Any],
    tables: Sequence[Table],
    lengths: Lengths | None,
    sheets: list[Sheet],
    reading: Reading,
) -> dict[str, Any]:
    """The stated tables with the recognised ones added, of which the first has the operations.

    Without the `lengths` of a whole reading the processing is left open, as it may be in doubt.
    """
    found = deepcopy(dict(stated))
    for table in tables:
        kind = "operations" if table is tables[0] else table.prefix
        if kind in found and table.joins:
            continue  # its orders are recognised anew, once the statement has made it
        statement = _inputs(table, sheets) | found.get(kind, {})
        roles = statement.pop("roles", {})
        own = read_statements({kind: statement})[kind]
        assert own is not None
        joined, recognised = joined_for(kind, own, sheets, reading), dict[str, Any]()
        is_timed = lengths is None or roles.keys() & {*WAYS_TO_TIME}
        for role, origins in origins_by_role(table):
            is_stated = role in roles or (is_timed and role in ("processing", "fixed"))
            if len(origins) == 1 and role in known_roles()[kind] and not is_stated:
                ((sheet, title, column, _),) = origins
                sheet = _among(sheets, sheet)
                if column is not None and sheet in [one.sheet for one in joined.tables]:
                    recognised[role] = joined.reference(sheet, column)
                    if lengths and kind == "operations" and role in _TIMES:
                        recognised[role] = _measured(recognised[role], role, title, lengths)
        if table.is_catalogue:  # whose lot size or status is no order's
            passed_over = table.joins[0].table.columns.keys() - table.columns.keys()
            recognised |= dict.fromkeys(passed_over & {"quantity", "status"})
        elif table.joins:
            recognised["job"] = next(iter(statement["join"][0]["on"]))
        order = [*known_roles()[kind]]
        roles = dict(sorted((recognised | roles).items(), key=lambda pair: order.index(pair[0])))
        found[kind] = statement | {"roles": roles}
    return found


def origins_by_role(table: Table) -> Iterator[tuple[str, set[Origin]]]:
    """Each role of a table with the columns that its cells came from."""
    rows = {id(row.origins): row for row in table.rows[:_SAMPLE]}.values() or [table.header]
    for role, column in table.columns.items():
        yield role, {table.origin(row, column)._replace(row=None) for row in rows}


def _measured(column: str, role: str, title: str, lengths: Lengths) -> object:
    unit, per = stated_as(measure) if (measure := lengths.measure(role, title)) else (None, None)
    per = None if per == "order" and role != "processing" else per
    source = {key: value for key, value in (("unit", unit), ("per", per)) if value}
    return {"column": column} | source if source else column


def _inputs(table: Table, sheets: list[Sheet]) -> dict[str, Any]:
    """The tables that one was made of. The first is that of which every row must be planned."""
    if not table.joins:
        return _input(table, sheets) | ({} if table.prefix else {"join": []})
    first, second = reversed(table.joins) if table.is_catalogue else table.joins
    earlier, own = (
        key.table.origin(key.table.rows[0], key.column).title for key in (first, second)
    )
    join = _input(second.table, sheets) | {"on": {earlier: own}}
    join |= {} if table.is_catalogue else {"unmatched": "keep"}
    return _input(first.table, sheets) | {"join": [join]}


def _input(table: Table, sheets: list[Sheet]) -> dict[str, Any]:
    is_mapped = isinstance(table.sheet, MappedSheet)
    sheet = _among(sheets, table.sheet)
    found: dict[str, Any] = {"from": name} if (name := name_for(sheet, sheets)) else {}
    if "job" in table.columns and "" in table.column(table.columns["job"]) and not is_mapped:
        found["repeat"] = [table.label(table.columns["job"])]
    return found


def _among(sheets: list[Sheet], sheet: Sheet) -> Sheet:
    """The one of the sheets that a sheet of another reading is, or was made of."""
    sheet = getattr(sheet, "source", sheet)
    return next(one for one in sheets if (one.name, one.file) == (sheet.name, sheet.file))
