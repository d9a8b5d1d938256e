"""Data frames and lists of records as sheets. Neither pandas nor polars is imported."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from typing import Any

from jsppm.model.errors import InputError, quoted
from jsppm.model.limits import MAX_OPERATIONS
from jsppm.model.ticks import in_full
from jsppm.reading.tables.grid import Cell, Row, Sheet, numeral, text_cell
from jsppm.reading.tables.room import Room


def record_sheets(source: object) -> list[Sheet]:
    """One table, or a mapping of names to tables, as in a workbook."""
    if isinstance(source, Mapping) and source and all(map(_is_table, source.values())):
        return [_sheet(str(name), table) for name, table in source.items()]
    return [_sheet(None, source)]


def _is_table(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(isinstance(record, Mapping) or hasattr(record, "_asdict") for record in value)
    return isinstance(value, Mapping) or hasattr(value, "columns")


def _sheet(name: str | None, table: Any) -> Sheet:
    """The header is row 0, so that messages count the records from 1."""
    header, records = _header_and_records(table)
    Room().take(rows=len(records := [*islice(records, 2 * MAX_OPERATIONS)]) + 1)
    rows = (Row(number, [*map(cell_of, r)]) for number, r in enumerate((header, *records)))
    return Sheet(name, [row for row in rows if any(cell != "" for cell in row.cells)])


def _header_and_records(table: Any) -> tuple[Iterable[object], Iterable[Iterable[object]]]:
    if hasattr(table, "iter_rows"):
        return table.columns, table.iter_rows()
    if hasattr(table, "itertuples"):
        named = [name for name in table.index.names if name not in (None, *table.columns)]
        table = table.reset_index(named) if named else table
        return table.columns, table.itertuples(index=False, name=None)
    if isinstance(table, Mapping):
        try:
            return table, list(zip(*table.values(), strict=True))
        except (TypeError, ValueError):
            raise InputError("the columns must be lists of one length. Correct them.") from None
    records = []
    for record in (
        table if isinstance(table, Iterable) and not isinstance(table, bytes) else [table]
    ):
        records.append(record._asdict() if hasattr(record, "_asdict") else record)
        if not isinstance(records[-1], Mapping):
            raise InputError(
                f"{quoted(record)} is no record. Give a path, a data frame, or a list of "
                "dictionaries such as {'job': 'A', 'machine': 'Saw', 'processing': 2}."
            )
    header = dict.fromkeys(key for record in records for key in record)
    return header, ([record.get(key) for key in header] for record in records)


def cell_of(value: Any) -> Cell:
    """A value of Python, numpy or pandas."""
    if isinstance(value, str):
        return text_cell(str(value))
    if type(value) in (int, float):
        return numeral(value)
    if value is None or (text := str(value)) in ("NaT", "<NA>"):
        return ""
    if (kind := type(value).__name__) in ("datetime64", "timedelta64"):
        return cell_of(value.astype(f"{kind}[s]").item())
    if isinstance(value, bool):
        return text
    if isinstance(value, Decimal):
        return numeral(in_full(value))
    if isinstance(value, Real):
        return numeral(int(value) if isinstance(value, Integral) else float(value))
    if isinstance(value, time):
        return datetime.combine(date.min, value.replace(tzinfo=None)) - datetime.min
    if isinstance(value, date | timedelta):
        return value
    if isinstance(value, list | tuple) or kind == "ndarray":
        return "; ".join(str(cell_of(item)) for item in value)
    return text_cell(text)
