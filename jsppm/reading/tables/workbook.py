"""The sheets of an .xlsx workbook, with the values that their cells show."""

import io
import re
import warnings
import zipfile
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries
from openpyxl.utils.escape import unescape

from jsppm.model.errors import InputError
from jsppm.model.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_ROWS
from jsppm.reading.tables.grid import Cell, Numeral, Row, Sheet, Unreadable, clean

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell [^>]*ref="([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)"')
_NO_VALUE = Unreadable(
    "the formula has no saved value. Open the workbook in a spreadsheet program and save it."
)


def workbook_sheets(data: bytes) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(
                    f"the workbook unpacks to more than {MAX_FILE_BYTES >> 20} MB. "
                    "Save just the table, as CSV."
                )
            warnings.simplefilter("ignore")  # of styles and extensions, which do not matter here
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved)
                for saved in (True, False)
            )
            return [_sheet(sheet, formulas[sheet.title], archive) for sheet in values.worksheets]
    except InputError:
        raise
    except Exception as error:  # a damaged file fails anywhere in zip, XML or openpyxl
        raise InputError(
            f"this is not a readable .xlsx workbook ({type(error).__name__}). "
            "Save it again as .xlsx or CSV."
        ) from None


def _sheet(values: Any, formulas: Any, archive: zipfile.ZipFile) -> Sheet:
    """Streaming is quick and bounded, but leaves merges and formulas to be looked up apart."""
    source = archive.read(values._worksheet_path)
    rows: dict[int, list[Cell]] = {}
    values.reset_dimensions()
    formulas.reset_dimensions()
    written = formulas.iter_rows() if re.search(rb"<(?:\w+:)?f[ >/]", source) else None
    seen = 0
    for number, row in enumerate(values.iter_rows(), 1):
        cells = [_cell(cell) for cell in row]
        for column, cell in enumerate(next(written) if written else ()):
            if cell.data_type == "f" and row[column].value is None and row[column].data_type == "n":
                cells[column] = _NO_VALUE
        if any(cell != "" for cell in cells):
            rows[number] = cells
        if (seen := seen + len(cells)) > MAX_CELLS or number > MAX_ROWS:
            raise InputError(f"sheet {values.title!r} is past the limit of {MAX_CELLS:,} cells.")
    for reference in _MERGED.findall(source):
        seen += _fill_down(rows, reference.decode())
        if seen > MAX_CELLS:
            raise InputError(f"sheet {values.title!r} has too many merged cells. Unmerge them.")
    return Sheet(values.title, [Row(*row) for row in rows.items()])


def _fill_down(rows: dict[int, list[Cell]], reference: str) -> int:
    """Give each row of a merged range its value. Returns the work done."""
    left, top, _, bottom = (edge or 1 for edge in range_boundaries(reference))
    value, bottom = Row(top, rows.get(top, [])).get(left - 1), min(bottom, MAX_ROWS)
    for number in range(top + 1, bottom + 1):
        if cells := rows.get(number):
            cells += [""] * (left - len(cells))
            cells[left - 1] = value
    return max(0, bottom - top)


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unreadable(f"the cell shows the error {value}. Correct its formula.")
    if isinstance(value, str | bool):
        return clean(unescape(str(value)))
    if isinstance(value, time):
        return datetime.combine(date.min, value) - datetime.min
    if isinstance(value, datetime):
        shows = re.sub(r'\[.*?\]|".*?"', "", cell.number_format).lower()
        if value.year < 1905 and not re.search("[dy]", shows):  # a day or more, shown as h:mm
            return value - datetime(*((1904, 1, 1) if value.year == 1904 else (1899, 12, 31)))
        return value.date() if value.time() == time(0) and "h" not in shows else value
    if isinstance(value, date | timedelta):
        return value
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
    padded = re.fullmatch("0+", cell.number_format or "")
    return Numeral(number, f"{number:f}".zfill(len(padded[0]) if padded else 0))
