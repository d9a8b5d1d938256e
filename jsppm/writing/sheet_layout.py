"""The looks of a sheet that is meant for paper: short dates, late rows, cells to fill in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

from jsppm.writing.sheets import Page

_A4 = 9
_DATES = {datetime: ("ddd d mmm hh:mm", 17), date: ("ddd d mmm", 12)}  # format and width


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Columns are named by their headers."""

    late_rows: Sequence[int] = ()
    late_columns: Sequence[str] = ()  # that are red in the late rows
    shares: Sequence[str] = ()  # shown in percent, and shaded
    to_fill: Sequence[str] = ()
    choices: Sequence[str] = ()  # offered in the first column to fill
    wrapped: Sequence[str] = ()
    last_printed: str | None = None

    def on(self, page: Page) -> Page:
        return replace(page, finish=lambda book, sheet: self._apply(book, sheet, page))

    def _apply(self, book: Any, sheet: Any, page: Page) -> None:
        columns, last = {title: place for place, title in enumerate(page.header)}, len(page.rows)
        sheet.set_paper(_A4)
        sheet.set_margins(0.4, 0.4, 0.5, 0.6)
        if self.last_printed:
            sheet.print_area(0, 0, last, columns[self.last_printed])
        if not page.rows:
            return
        self._restyle(book, sheet, page)
        for place in (columns[title] for title in self.shares):
            shade = {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#7FB0E0"}
            ends = {"min_type": "num", "min_value": 0, "max_type": "num", "max_value": 1}
            sheet.conditional_format(1, place, last, place, shade | ends)
        blank = book.add_format({"bg_color": "#FFF9E0", "border": 1, "border_color": "#D9D2B0"})
        for place in (columns[title] for title in self.to_fill):
            for row in range(1, last + 1):
                sheet.write_blank(row, place, None, blank)
        if self.choices:
            place = columns[self.to_fill[0]]
            offer = {"validate": "list", "source": list(self.choices), "show_error": False}
            sheet.data_validation(1, place, last, place, offer)

    def _restyle(self, book: Any, sheet: Any, page: Page) -> None:
        styles: dict[tuple[tuple[str, Any], ...], Any] = {}
        late = set(self.late_rows)
        for place, title in enumerate(page.header):
            widths = set()
            for number, row in enumerate(page.rows):
                value, style = row[place], dict[str, Any]()
                if isinstance(value, date):
                    style["num_format"], width = _DATES[type(value)]
                    style["align"] = "left"
                    widths.add(width)
                if title in self.shares:
                    style["num_format"] = "0%"
                if title in self.wrapped:
                    style |= {"text_wrap": True, "align": "left"}
                if number in late and title in self.late_columns:
                    style |= {"bold": True, "font_color": "#B42318"}
                if style and value is not None and not str(value).startswith("<r>"):
                    if (key := tuple(style.items())) not in styles:
                        styles[key] = book.add_format(style)
                    write = sheet.write_string if isinstance(value, str) else sheet.write
                    write(number + 1, place, value, styles[key])
            if widths and title not in self.wrapped:
                sheet.set_column(place, place, max(*widths, len(title) + 3))
