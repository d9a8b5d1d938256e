"""The sheets of an .xls, .xlsb or .ods workbook."""

import io
from datetime import date, datetime
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from jsppm.model.errors import InputError, note
from jsppm.model.limits import MAX_CELLS
from jsppm.reading.dates import start_of
from jsppm.reading.tables.grid import Cell, Row, Sheet, fill_down
from jsppm.reading.tables.records import cell_of

_DAY_0 = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}


def other_sheets(data: bytes) -> list[Sheet]:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [
            _sheet(book.get_sheet_by_name(entry.name), entry.visible != SheetVisibleEnum.Visible)
            for entry in book.sheets_metadata
            if entry.typ == SheetTypeEnum.WorkSheet
        ]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # a panic in the library's Rust is no Exception
        raise InputError(
            "this workbook is damaged, or locked with a password. Save it again as .xlsx, unlocked."
        ) from None
    note(
        "In this kind of workbook, hidden rows count like the others, and unusual number formats "
        "(such as 15 min, or East Asian times) are not seen. Save it as .xlsx if it has either."
    )
    return sheets


def _sheet(source: Any, is_hidden: bool) -> Sheet:
    bottom, right = source.end or (0, 0)
    if bottom * right > MAX_CELLS:
        raise InputError(f"sheet {source.name!r} is past the limit of {MAX_CELLS:,} cells.")
    rows = {
        number: [*map(_cell, values)]
        for number, values in enumerate(source.to_python(skip_empty_area=False), 1)
        if any(value != "" for value in values)
    }
    for (top, left), (last, _) in source.merged_cell_ranges or ():
        fill_down(rows, left, top + 1, last + 1)
    filled = [Row(*row) for row in rows.items() if any(cell != "" for cell in row[1])]
    return Sheet(source.name, filled, hidden=is_hidden)


def _cell(value: object) -> Cell:
    """A day or more that is shown as h:mm comes as one of the first dates of its system."""
    if isinstance(value, date) and value.year in _DAY_0:
        return start_of(value) - _DAY_0[value.year]
    return cell_of(value)
