"""The sheets of an .ods workbook.

The XML is read here because calamine takes an error for a blank, and drops a time of a day or more.
"""

import re
from datetime import datetime
from functools import lru_cache
from xml.parsers.expat import ParserCreate

from jsppm.reading.tables.grid import Cell, Clock, Sheet, error_cell, filled_rows, text_cell
from jsppm.reading.tables.number_formats import numeral_between, percentage
from jsppm.reading.tables.room import Room

_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_LENGTH = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
_AROUND = re.compile(r"-?(\D*)(\d(?:[\d.,'\s]*\d)?)(\D*)")


def ods_sheets(content: bytes, room: Room) -> list[Sheet]:
    reader, parser = _Reader(room), ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.add_text
    parser.Parse(content, True)
    return reader.sheets


class _Reader:
    """Runs of empty rows and cells fill a sheet to its edges, so they are only counted."""

    def __init__(self, room: Room) -> None:
        self.sheets: list[Sheet] = []
        self._room, self._hidden_styles, self._style = room, set[str](), ""
        self._text: list[str] = []
        self._depth = 0  # within a comment or drawing, whose text is not the cell's

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._depth or tag.startswith(("office:annotation", "draw:", "table:dde-link")):
            self._depth += 1
        elif tag in _CELLS:
            self._cell, self._text = attributes, []
        elif tag == "text:p" or tag in _SPACES:
            self._text.append(_SPACES.get(tag, "\n") * min(int(attributes.get("text:c", 1)), 99))
        elif tag == "table:table-row":
            self._row, self._cells, self._column = attributes, list[Cell](), 0
        elif tag == "table:table":
            self._room.take(sheets=1)
            self._table, self._number = attributes, 1
            self._rows, self._hidden = dict[int, list[Cell]](), set[int]()
            self._merged: list[tuple[int, int, int]] = []
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif attributes.get("table:display") == "false" and tag == "style:table-properties":
            self._hidden_styles.add(self._style)

    def add_text(self, text: str) -> None:
        if not self._depth and self._text:
            self._text.append(text)

    def end(self, tag: str) -> None:
        if self._depth:
            self._depth -= 1
        elif tag in _CELLS:
            self._end_cell()
        elif tag == "table:table-row":
            self._end_row()
        elif tag == "table:table":
            self._room.take(rows=len(self._rows))
            rows = filled_rows(self._rows, self._merged, self._room)
            is_hidden = self._table.get("table:style-name") in self._hidden_styles
            name, hidden_rows = self._table["table:name"], frozenset(self._hidden)
            self.sheets.append(Sheet(name, rows, hidden=is_hidden, hidden_rows=hidden_rows))

    def _end_cell(self) -> None:
        own, shown = self._cell, "".join(self._text).strip()
        repeats, kind = (
            int(own.get("table:number-columns-repeated", 1)),
            own.get("office:value-type"),
        )
        value = own.get(f"office:{kind}-value") or own.get("office:value", "")
        is_error = "error" in (kind, own.get("calcext:value-type"))
        is_error |= "table:formula" in own and bool(_ERROR.fullmatch(shown))
        if (cell := error_cell(shown) if is_error else _cell(kind, value, shown)) != "":
            self._room.take(cells=self._column + repeats - len(self._cells))
            self._cells += [""] * (self._column - len(self._cells)) + [cell] * repeats
            if (height := int(own.get("table:number-rows-spanned", 1))) > 1:
                self._merged.append((self._column, self._number, self._number + height - 1))
        self._column += repeats

    def _end_row(self) -> None:
        repeats = int(self._row.get("table:number-rows-repeated", 1))
        if self._cells:
            Room().take(rows=len(self._rows) + repeats)
            self._room.take(cells=len(self._cells) * (repeats - 1))
            numbers = range(self._number, self._number + repeats)
            self._rows |= {number: [*self._cells] for number in numbers}
            if self._row.get("table:visibility", "visible") != "visible":
                self._hidden.update(numbers)
        self._number += repeats


@lru_cache(maxsize=2**14)
def _cell(kind: str | None, value: str, shown: str) -> Cell:
    if kind == "percentage":
        return percentage(float(value))
    if kind in ("float", "currency"):
        before, digits, after = (
            around.groups() if (around := _AROUND.fullmatch(shown)) else [""] * 3
        )
        width = len(digits) if digits.isdigit() and digits[0] == "0" else 0
        return numeral_between(float(value), before, width, after)
    if kind == "date":
        moment = datetime.fromisoformat(value).replace(tzinfo=None)
        return moment if "T" in value else moment.date()
    if kind == "time" and (match := _LENGTH.fullmatch(value)):
        days, hours, minutes, seconds = map(float, match.groups("0")[1:])
        total = (((days * 24 + hours) * 60 + minutes) * 60 + seconds) * (-1 if match[1] else 1)
        return Clock.shown(total, _letters(total, shown))
    return str(value == "true") if kind == "boolean" else text_cell(value or shown)


def _letters(seconds: float, shown: str) -> str:
    """The format of a time, as far as its text shows it."""
    fields = re.findall(r"\d+", shown)
    if shown.count(":") == 1 and not re.search(r"\d[.,]\d", shown):
        return "[m]:ss" if int(fields[0]) == seconds // 60 else "h:mm"
    return "h:mm:ss.0" if re.search(r"\d[.,]\d", shown) else "h:mm:ss"
