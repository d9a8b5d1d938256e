"""The looks of a sheet that is meant for paper: narrow columns, late rows, cells to fill in."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cache
from typing import Any

from jsppm.writing.sheets import Page, Value

_A4 = 9
_LINE, _TALLEST = 15, 400  # points
_DATES = {datetime: ("ddd d mmm hh:mm", 15), date: ("ddd d mmm", 10)}  # format and width
_HEADER = {"bold": True, "bg_color": "#DDE5F0", "bottom": 1, "text_wrap": True, "valign": "top"}
_Styles = Callable[..., Any]


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Columns are named by their headers."""

    widest: int = 60  # characters; longer text is wrapped
    in_lines: bool = False  # cells hold several lines
    late_rows: Sequence[int] = ()
    late_columns: Sequence[str] = ()  # that are red in the late rows
    shares: Sequence[str] = ()  # shown in percent, and shaded
    flush_left: Sequence[str] = ()  # that mix numbers and text
    to_fill: Sequence[str] = ()
    choices: Sequence[str] = ()  # offered in the first column to fill
    last_printed: str | None = None

    def on(self, page: Page) -> Page:
        return replace(page, finish=lambda book, sheet: self._apply(book, sheet, page))

    def _apply(self, book: Any, sheet: Any, page: Page) -> None:
        styles, last = cache(lambda **style: book.add_format(style)), len(page.rows)
        sheet.set_paper(_A4)
        sheet.set_margins(0.3, 0.3, 0.4, 0.6)
        sheet.set_row(0, 2 * _LINE)  # room for a heading to wrap, or for a filter's button
        for number, row in enumerate(page.rows, 1):
            if (lines := max(map(self._lines, row))) > 1:  # not every program fits rows itself
                sheet.set_row(number, min(_TALLEST, lines * _LINE + 3))
        for place, title in enumerate(page.header):
            if not title.startswith("<r>"):
                sheet.write_string(0, place, title, styles(**_HEADER))
            self._restyle(sheet, styles, page, place)
            if title == self.last_printed:
                sheet.print_area(0, 0, last, place)
            if title in self.shares and last:
                shade = {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#7FB0E0"}
                ends = {"min_type": "num", "min_value": 0, "max_type": "num", "max_value": 1}
                sheet.conditional_format(1, place, last, place, shade | ends)
            if self.choices and title == self.to_fill[0] and last:
                offer = {"validate": "list", "source": list(self.choices), "show_error": False}
                sheet.data_validation(1, place, last, place, offer)

    def _lines(self, value: Value) -> int:
        if not isinstance(value, str) or (2 * len(value) <= self.widest and not self.in_lines):
            return 1
        return sum(-(-_width(line) // self.widest) for line in value.split("\n"))

    def _restyle(self, sheet: Any, styles: _Styles, page: Page, place: int) -> None:
        """Write again those cells of a column that need more than the plain format."""
        title, widths = page.header[place], set[int]()
        late = set(self.late_rows if title in self.late_columns else ())
        for number, row in enumerate(page.rows):
            value, style = row[place], dict[str, Any]()
            widths.add(width := _width(value))
            if title in self.to_fill:
                style = {"bg_color": "#FFF9E0", "border": 1, "border_color": "#D9D2B0"}
            elif isinstance(value, date):
                style = {"num_format": _DATES[type(value)][0], "align": "left"}
            elif title in self.shares:
                style = {"num_format": "0%"}
            elif isinstance(value, str) and (self.in_lines or width > self.widest):
                style = {"text_wrap": True} | ({"valign": "top"} if self.in_lines else {})
            elif value is not None and title in self.flush_left:
                style = {"align": "left"}
            if number in late:
                style |= {"bold": True, "font_color": "#B42318"}
            # XlsxWriter would take text that is wrapped in <r> for markup, so that stays as it is.
            if style and not (isinstance(value, str) and value.startswith("<r>")):
                write = sheet.write_string if isinstance(value, str) else sheet.write
                write(number + 1, place, value, styles(**style))
        longest_word = max(map(_width, title.split()), default=0)
        room = 12 if title in self.to_fill else longest_word
        sheet.set_column(place, place, min(self.widest, max([3, room, *widths])) + 1.5)


def _width(value: Value) -> int:
    if isinstance(value, date):
        return _DATES[type(value)][1]
    lines = ("" if value is None else str(value)).split("\n")
    return max(
        len(line) if line.isascii() else sum(1 + (letter > "\u2e7f") for letter in line)
        for line in lines
    )
