"""Writing tables, as a workbook or as CSV. Text is only ever text, never a formula."""

import csv
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from jsppm.model.errors import InputError
from jsppm.reading.tables.grid import escaped

Value = str | int | float | Decimal | date | None
# Excel's limits
_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS, _MOST_BREAKS = 2**20 - 1, 2**14, 32_767, 1023
_WIDEST = 70


@dataclass(frozen=True)
class Page:
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]
    grouped: bool = False  # each value of the first column is printed on a page of its own
    finish: Callable[[Any, Any], None] | None = None  # given XlsxWriter's book and written sheet


def csv_bytes(page: Page, separator: str = ",") -> bytes:
    """With a byte-order mark where Excel would otherwise misread letters outside ASCII."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator)
    writer.writerows([*map(_csv_cell, row)] for row in (page.header, *page.rows))
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _csv_cell(value: Value) -> Value:
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds" if value.second else "minutes")
    return escaped(value) if isinstance(value, str) else value


def workbook_bytes(pages: Sequence[Page]) -> bytes:
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        styles = {
            "header": book.add_format({"bold": True, "bg_color": "#DDE5F0", "bottom": 1}),
            str: book.add_format({"num_format": "@"}),
            datetime: book.add_format({"num_format": "ddd yyyy-mm-dd hh:mm"}),
            date: book.add_format({"num_format": "ddd yyyy-mm-dd"}),
        }
        for page in pages:
            _write(sheet := book.add_worksheet(page.name), page, styles)
            if page.finish:
                page.finish(book, sheet)
    return data.getvalue()


def _write(sheet: Any, page: Page, styles: dict[Any, Any]) -> None:
    _require_fit(len(page.rows), _MOST_ROWS, "rows", "sheet")
    _require_fit(len(page.header), _MOST_COLUMNS, "columns", "sheet")
    _require_fit(max(map(len, page.header), default=0), _MOST_CHARACTERS, "characters", "cell")
    for column, title in enumerate(page.header):
        sheet.write_string(0, column, title, styles["header"])
        widths = (_width(row[column]) for row in page.rows[:2000])
        sheet.set_column(column, column, min(_WIDEST, max(len(title) + 2, *widths, 6) + 2))
    for number, row in enumerate(page.rows, 1):
        for column, value in enumerate(row):
            if isinstance(value, str):
                # XlsxWriter would take text that is wrapped in <r> for markup of its own.
                text = " " + value if value.startswith("<r>") else value
                _require_fit(len(text), _MOST_CHARACTERS, "characters", "cell")
                sheet.write_string(number, column, text, styles[str])
            elif isinstance(value, date):
                sheet.write_datetime(number, column, value, styles[type(value)])
            elif value is not None:
                sheet.write_number(number, column, value)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.hide_gridlines(0)
    sheet.set_footer("&L&A&RPage &P of &N")
    if page.grouped:
        sheet.autofilter(0, 0, len(page.rows), len(page.header) - 1)
        firsts = [i + 1 for i in range(1, len(page.rows)) if page.rows[i][0] != page.rows[i - 1][0]]
        sheet.set_h_pagebreaks(firsts[:_MOST_BREAKS])


def _require_fit(count: int, most: int, what: str, where: str) -> None:
    """XlsxWriter would drop the rest without a word."""
    if count > most:
        raise InputError(
            f"{count:,} {what} do not fit a workbook's {where}, which holds {most:,}. "
            "Write .csv or .json instead."
        )


def _width(value: Value) -> int:
    if isinstance(value, date):
        return 20
    return 0 if value is None else sum(1 + (char > "\u2e7f") for char in str(value))
