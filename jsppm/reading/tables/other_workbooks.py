"""The sheets of Excel's two binary workbooks, .xls and .xlsb."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from functools import cache
from typing import Any

from jsppm.model.errors import InputError, warn
from jsppm.reading.dates import start_of
from jsppm.reading.tables.grid import Cell, Sheet, error_cell, filled_rows, text_cell
from jsppm.reading.tables.number_formats import reader_for
from jsppm.reading.tables.records import cell_of
from jsppm.reading.tables.room import Room

_DAY_0 = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}


def xls_sheets(data: bytes, room: Room) -> list[Sheet]:
    import xlrd

    @cache
    def reader(style: int) -> Callable[[float], Cell]:
        key = book.xf_list[style].format_key
        code = book.format_map[key].format_str if key in book.format_map else None
        return reader_for(key, code, _DAY_0[1904] if book.datemode else datetime(1899, 12, 30))

    @cache
    def cell(kind: int, value: Any, style: int) -> Cell:
        if kind == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(value, "#N/A"))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return str(bool(value))
        return text_cell(value) if isinstance(value, str) else reader(style)(value)

    with _refusing_damage():
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,  # a harmless slip of some exporters
        )
        room.take(sheets=book.nsheets)
        sheets = []
        for index in range(book.nsheets):
            source = book.sheet_by_index(index)
            room.take(rows=source.nrows, cells=sum(map(source.row_len, range(source.nrows))))
            rows = {
                number: [cell(one.ctype, one.value, one.xf_index) for one in source.row(number - 1)]
                for number in range(1, source.nrows + 1)
            }
            merged = ((left, top + 1, bottom) for top, bottom, left, _ in source.merged_cells)
            hidden = frozenset(n + 1 for n, row in source.rowinfo_map.items() if row.hidden)
            filled = filled_rows(_not_empty(rows), merged, room)
            sheets.append(Sheet(source.name, filled, None, None, bool(source.visibility), hidden))
            book.unload_sheet(index)
        return sheets


def xlsb_sheets(data: bytes, room: Room) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _refusing_damage():
        book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
        for entry in (e for e in book.sheets_metadata if e.typ == SheetTypeEnum.WorkSheet):
            source = book.get_sheet_by_name(entry.name)
            bottom, right = source.end or (0, 0)
            room.take(sheets=1, rows=bottom + 1, cells=bottom * right)
            values = enumerate(source.to_python(skip_empty_area=False), 1)
            rows = _not_empty({number: [*map(_xlsb_cell, row)] for number, row in values})
            is_hidden = entry.visible != SheetVisibleEnum.Visible
            sheets.append(Sheet(entry.name, filled_rows(rows, (), room), hidden=is_hidden))
    warn(
        "In an .xlsb workbook, errors such as #N/A look like blanks, and hidden rows and number "
        "formats such as 15 min are not seen. Save it as .xlsx if it has any of these."
    )
    return sheets


def _xlsb_cell(value: object) -> Cell:
    """A day or more that is shown as h:mm comes as one of the first dates of its system."""
    if isinstance(value, date) and value.year in _DAY_0:
        return start_of(value) - _DAY_0[value.year]
    return cell_of(value)


def _not_empty(rows: dict[int, list[Cell]]) -> dict[int, list[Cell]]:
    return {number: cells for number, cells in rows.items() if cells.count("") < len(cells)}


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # a panic in calamine's Rust is no Exception
        raise InputError(
            "this workbook is damaged, or locked with a password. Save it again as .xlsx, unlocked."
        ) from None
