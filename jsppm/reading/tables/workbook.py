"""The sheets of an .xlsx workbook, with the values that their cells show.

The XML is read here because no one library gives all that a cell's meaning depends on (its number
format, whether its formula was ever calculated, whether its row is hidden) at the speed needed.
"""

import io
import math
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import cache
from xml.etree.ElementTree import Element, fromstring, iterparse

from jsppm.model.errors import InputError
from jsppm.model.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_ROWS
from jsppm.reading.tables.grid import Cell, Row, Sheet, Unreadable, fill_down, text_cell
from jsppm.reading.tables.number_formats import reader_for

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_ROW, _VALUE, _FORMULA, _TEXT = (_MAIN + tag for tag in ("row", "v", "f", "t"))
_TRUE = ("1", "true")
_NO_VALUE = Unreadable(
    "the formula has no saved value: it was never calculated. Open the workbook in a spreadsheet "
    "program, recalculate it and save it."
)


def workbook_sheets(data: bytes) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(
                    f"the workbook unpacks to more than {MAX_FILE_BYTES >> 20} MB. "
                    "Save just the table, as CSV."
                )
            if {"content.xml", "xl/workbook.bin"} & {*archive.namelist()}:
                from jsppm.reading.tables.other_workbooks import other_sheets

                return other_sheets(data)
            return _Workbook(archive).sheets()
    except InputError:
        raise
    except Exception as error:  # a damaged file fails anywhere in zip or XML
        raise InputError(
            f"this is not a readable .xlsx workbook ({type(error).__name__}). "
            "Save it again as .xlsx or CSV."
        ) from None


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        path = next(path for kind, path in self._links("").values() if kind == "officeDocument")
        self._book, self._parts = fromstring(archive.read(path)), self._links(path)
        if "purl.oclc.org" in self._book.tag:
            raise InputError(
                "this workbook was saved as Strict Open XML (strict OOXML), which is not read. "
                "Save it as a plain Excel Workbook (.xlsx), or as CSV."
            )
        self._texts = [text_cell(_text(item)) for item in self._part("sharedStrings")]
        self._formats = self._number_formats()
        self._cell = cache(self._parse)
        self._zeros: list[tuple[list[Cell], int]] = []  # the formulas that show 0
        self._has_results = False

    def sheets(self) -> list[Sheet]:
        sheets = []
        for entry in self._book.iter(_MAIN + "sheet"):
            kind, path = self._parts[entry.attrib[_ID]]
            if kind == "worksheet":
                is_hidden = entry.get("state", "visible") != "visible"
                sheets.append(self._sheet(entry.attrib["name"], path, is_hidden))
        for cells, column in self._zeros if self._zeros and self._is_uncalculated() else ():
            cells[column] = _NO_VALUE
        return sheets

    def _is_uncalculated(self) -> bool:
        """A program that writes formulas without working them out stores a 0 for each."""
        if self._setting("calcPr", "fullCalcOnLoad"):
            return True
        names = self._archive.namelist()
        maker = self._archive.read("docProps/app.xml") if "docProps/app.xml" in names else b""
        return not (self._has_results or "xl/calcChain.xml" in names or b"Office/" in maker)

    def _setting(self, tag: str, name: str) -> bool:
        return any(element.get(name) in _TRUE for element in self._book.iter(_MAIN + tag))

    def _links(self, path: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and path of each part that a part refers to."""
        folder, name = posixpath.split(path)
        links = fromstring(self._archive.read(posixpath.join(folder, "_rels", name + ".rels")))
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in links
        }

    def _part(self, wanted: str) -> Element:
        paths = {path for kind, path in self._parts.values() if kind == wanted}
        paths &= {*self._archive.namelist()}
        return fromstring(self._archive.read(paths.pop())) if paths else Element(wanted)

    def _number_formats(self) -> list[Callable[[float], Cell]]:
        """By style."""
        styles = self._part("styles")
        own = styles.iterfind(f"{_MAIN}numFmts/{_MAIN}numFmt")
        codes = {int(entry.attrib["numFmtId"]): entry.get("formatCode") for entry in own}
        is_1904 = self._setting("workbookPr", "date1904")
        day_0 = datetime(1904, 1, 1) if is_1904 else datetime(1899, 12, 30)
        ids = [int(xf.get("numFmtId", 0)) for xf in styles.iterfind(f"{_MAIN}cellXfs/{_MAIN}xf")]
        readers = {id_: reader_for(id_, codes.get(id_), day_0) for id_ in {0, *ids}}
        return [readers[id_] for id_ in ids or [0]]

    def _sheet(self, name: str, path: str, is_hidden: bool) -> Sheet:
        rows: dict[int, list[Cell]] = {}
        hidden, number, seen = set(), 0, 0
        for element in self._elements(path):
            if element.tag == _ROW:
                number = int(element.get("r") or number + 1)
                cells = self._cells(element)
                if cells.count("") < len(cells):
                    rows[number] = cells
                    if element.get("hidden") in _TRUE:
                        hidden.add(number)
                seen += len(cells)
            else:
                seen += _fill_down(rows, element.attrib["ref"])
            if seen > MAX_CELLS or number > MAX_ROWS:
                raise InputError(f"sheet {name!r} is past the limit of {MAX_CELLS:,} cells.")
        listed = [Row(*row) for row in rows.items()]
        return Sheet(name, listed, hidden=is_hidden, hidden_rows=frozenset(hidden))

    def _elements(self, path: str) -> Iterator[Element]:
        """The rows and merged ranges, each forgotten before the next is read."""
        wanted = (_ROW, _MAIN + "mergeCell")
        with self._archive.open(path) as part:
            for _, element in iterparse(part):
                if element.tag in wanted:
                    yield element
                    element.clear()

    def _cells(self, row: Element) -> list[Cell]:
        cells: list[Cell] = []
        column = -1
        for element in row:
            column = _column(at.rstrip("0123456789")) if (at := element.get("r")) else column + 1
            if not len(element):
                continue
            if column != len(cells):
                cells += [""] * (column - len(cells))
                column = len(cells)
            kind = element.get("t")
            text = _text(element[-1]) if kind == "inlineStr" else element.findtext(_VALUE)
            cells.append(self._cell(text, kind, element.get("s")) if text else "")
            if element[0].tag == _FORMULA:
                if not text and kind != "str":
                    cells[column] = _NO_VALUE
                elif text in ("0", "0.0"):
                    self._zeros.append((cells, column))
                else:
                    self._has_results = True
        return cells

    def _parse(self, text: str, kind: str | None, style: str | None) -> Cell:
        if kind == "s":
            return self._texts[int(text)]
        if kind in ("str", "inlineStr"):
            return text_cell(text)
        if kind == "b":
            return str(text in _TRUE)
        if kind == "e":
            return Unreadable(f"the cell shows the error {text}. Correct its formula.")
        if kind == "d":
            return datetime.fromisoformat(text).replace(tzinfo=None) if "-" in text else text
        if not math.isfinite(number := int(text) if text.isdigit() else float(text)):
            return Unreadable("the cell holds no finite number. Correct it.")
        return self._formats[int(style or 0)](number)


def _text(item: Element) -> str:
    """Of a string with or without formats, but without its phonetic guide."""
    runs = (*item.iterfind(_TEXT), *item.iterfind(f"{_MAIN}r/{_TEXT}"))
    text = "".join(run.text or "" for run in runs)
    return re.sub("_x(?![Dd][89A-Fa-f])([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text)


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _fill_down(rows: dict[int, list[Cell]], reference: str) -> int:
    corners = re.findall(r"([A-Z]+)(\d+)", reference)
    return fill_down(rows, _column(corners[0][0]), int(corners[0][1]), int(corners[-1][1]))
