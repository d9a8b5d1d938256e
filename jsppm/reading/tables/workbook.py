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
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring

from jsppm.model.errors import InputError, warn
from jsppm.model.limits import MAX_OPERATIONS, MAX_ROWS
from jsppm.reading.tables.grid import Cell, Sheet, Unreadable, error_cell, filled_rows, text_cell
from jsppm.reading.tables.number_formats import reader_for
from jsppm.reading.tables.open_document import ods_sheets
from jsppm.reading.tables.other_workbooks import xlsb_sheets
from jsppm.reading.tables.room import Room

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_TEXT = _MAIN + "t"
# A sheet has millions of cells but few different ones, so patterns cut it up, and only each
# different cell is parsed.
_ROW_NUMBER = re.compile(r"""\sr=["'](\d+)""")
_HIDDEN = re.compile(r"""\shidden=["'](1|true)""")
_CELL = re.compile(
    r'<c(?: r="([A-Z]+)[0-9]+"|(?=[\s>/]))'
    r"([^>]*+(?:><v>[^<]*+</v></c>|(?<=/)>|>(?:[^<]++|<(?!/?c[\s>/]))*+</c>))"
)
_PLAIN = re.compile(r'(?: s="(\d+)")?(?: t="([ns])")?><v>([^<&]+)</v></c>')
_MERGED = re.compile(r"""<mergeCell\s+ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)""")
_TRUE = ("1", "true")
_NO_VALUE = Unreadable(
    "the formula has no saved value: it was never calculated. Open the workbook in a spreadsheet "
    "program, recalculate it and save it."
)


def workbook_sheets(data: bytes, room: Room) -> list[Sheet]:
    """Of any kind of workbook that is a zip file."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            room.take(size=sum(part.file_size for part in archive.infolist()))
            if "content.xml" in archive.namelist():
                return ods_sheets(archive.read("content.xml"), room)
            if "xl/workbook.bin" in archive.namelist():
                return xlsb_sheets(data, room)
            return _Workbook(archive, room).sheets()
    except InputError:
        raise
    except Exception as error:  # a damaged file fails anywhere in zip or XML
        raise InputError(
            f"this is not a readable workbook ({type(error).__name__}). "
            "Save it again as .xlsx or CSV."
        ) from None


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile, room: Room) -> None:
        self._archive, self._room = archive, room
        self._entries = {_key(entry.filename): entry for entry in archive.infolist()}
        path = next(path for kind, path in self._links("").values() if kind == "officeDocument")
        self._book, self._parts = fromstring(self._bytes(path)), self._links(path)
        if "purl.oclc.org" in self._book.tag:
            raise InputError(
                "this workbook was saved as Strict Open XML (strict OOXML), which is not read. "
                "Save it as a plain Excel Workbook (.xlsx), or as CSV."
            )
        self._sources = [*self._measured_sheets()]
        self._texts = [text_cell(_text(item)) for item in self._part("sharedStrings")]
        self._formats = self._number_formats()
        self._cell = cache(self._read)
        self._zeros: list[tuple[list[Cell], int]] = []  # the formulas that show 0
        self._has_results = False

    def _measured_sheets(self) -> Iterator[tuple[Element, str]]:
        """The entry and the XML of each sheet, whose size is taken before any cell is read."""
        entries = [*self._book.iter(_MAIN + "sheet")]
        self._room.take(sheets=len(entries))
        seen, written = set(), Room()
        for entry in entries:
            kind, path = self._parts[entry.attrib[_ID]]
            if kind == "worksheet":
                self._room.take(size=self._entries[path].file_size * (path in seen))
                seen.add(path)
                xml = _without_prefix(self._bytes(path))
                if (rows := xml.count("</row>")) > MAX_OPERATIONS:  # some may hold only formats
                    rows = sum("</c>" in row for row in xml.split("</row>", 2 * MAX_ROWS))
                self._room.take(rows=rows)
                written.take(cells=xml.count("<c"))
                yield entry, xml

    def sheets(self) -> list[Sheet]:
        sheets = [self._sheet(entry, xml) for entry, xml in self._sources]
        for cells, column in self._zeros if self._zeros and self._is_uncalculated() else ():
            cells[column] = _NO_VALUE
        return sheets

    def _is_uncalculated(self) -> bool:
        """A program that writes formulas without working them out stores a 0 for each."""
        is_stale = self._setting("calcPr", "fullCalcOnLoad")
        if self._has_results:
            if is_stale:
                warn(
                    "The workbook asks to be recalculated. Its formulas that show 0 are taken as "
                    "0, since others have results. To be sure, recalculate it and save it."
                )
            return False
        maker = self._bytes("docProps/app.xml") if "docprops/app.xml" in self._entries else b""
        is_saved = "xl/calcchain.xml" in self._entries or b"Office/" in maker
        return is_stale or not is_saved

    def _bytes(self, path: str) -> bytes:
        return self._archive.read(self._entries[_key(path)])

    def _setting(self, tag: str, name: str) -> bool:
        return any(element.get(name) in _TRUE for element in self._book.iter(_MAIN + tag))

    def _links(self, path: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and path of each part that a part refers to."""
        folder, name = posixpath.split(path)
        links = fromstring(self._bytes(posixpath.join(folder, "_rels", name + ".rels")))
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                _key(posixpath.join(folder, link.attrib["Target"].replace("\\", "/"))),
            )
            for link in links
        }

    def _part(self, wanted: str) -> Element:
        paths = {path for kind, path in self._parts.values() if kind == wanted}
        paths &= self._entries.keys()
        return fromstring(self._bytes(paths.pop())) if paths else Element(wanted)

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

    def _sheet(self, entry: Element, xml: str) -> Sheet:
        rows: dict[int, list[Cell]] = {}
        hidden, number = set(), 0
        for part in re.split(r"<row(?![A-Z])", xml, maxsplit=MAX_ROWS + 1)[1:]:
            attributes, _, body = part.partition(">")
            number = int(own[1]) if (own := _ROW_NUMBER.search(attributes)) else number + 1
            if number > MAX_ROWS:
                raise ValueError("a row past the last")
            if cells := self._cells(body):
                self._room.take(cells=len(cells))
                rows[number] = cells
                if "hidden" in attributes and _HIDDEN.search(attributes):
                    hidden.add(number)
        merged = ((_column(left), int(top), int(end)) for left, top, end in _MERGED.findall(xml))
        return Sheet(
            entry.attrib["name"],
            filled_rows(rows, merged, self._room),
            hidden=entry.get("state", "visible") != "visible",
            hidden_rows=frozenset(hidden),
        )

    def _cells(self, row: str) -> list[Cell]:
        cells: list[Cell] = []
        column = -1
        found = _CELL.findall(row)
        if len(found) < row.count("</c>"):
            raise ValueError("a damaged cell")
        for letters, rest in found:
            cell, own, is_zero = self._cell(rest)
            column = _column(letters) if letters else _column(own) if own else column + 1
            if cell != "":
                if column != len(cells):
                    if column < len(cells):
                        raise ValueError("cells out of order")
                    cells += [""] * (column - len(cells))
                cells.append(cell)
                if is_zero:
                    self._zeros.append((cells, column))
        return cells

    def _read(self, rest: str) -> tuple[Cell, str, bool]:
        """A cell from what follows its address; any letters in that; if it is a formula with 0."""
        if plain := _PLAIN.fullmatch(rest):
            return self._parse(plain[3], plain[2], plain[1]), "", False
        element = fromstring(f'<c xmlns="{_MAIN[1:-1]}"{rest}')
        kind, is_formula = element.get("t"), element.find(_MAIN + "f") is not None
        inline = element.find(_MAIN + "is")
        text = _unescaped(element.findtext(_MAIN + "v", "")) if inline is None else _text(inline)
        cell = self._parse(text, kind, element.get("s")) if text else ""
        is_zero = is_formula and text in ("0", "0.0")
        self._has_results |= is_formula and bool(text) and not is_zero
        cell = _NO_VALUE if is_formula and not text and kind != "str" else cell
        return cell, element.get("r", "").rstrip("0123456789"), is_zero

    def _parse(self, text: str, kind: str | None, style: str | None) -> Cell:
        if kind == "s":
            return self._texts[int(text)]
        if kind in ("str", "inlineStr"):
            return text_cell(text)
        if kind == "b":
            return str(text in _TRUE)
        if kind == "e":
            return error_cell(text)
        if kind == "d":
            return datetime.fromisoformat(text).replace(tzinfo=None) if "-" in text else text
        if not math.isfinite(number := int(text) if text.isdigit() else float(text)):
            return Unreadable("the cell holds no finite number. Correct it.")
        return self._formats[int(style or 0)](number)


def _key(path: str) -> str:
    """The name of a part, in which case and the direction of slashes do not count."""
    return posixpath.normpath(unquote(path).replace("\\", "/")).lstrip("/").lower()


def _without_prefix(data: bytes) -> str:
    """A sheet's XML, whose tags some programs write as x:row."""
    xml = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8")
    if (end := re.search(r"</(\w+:)?worksheet>", xml[-200:])) is None:
        raise ValueError("the sheet is cut short")
    return xml.replace(f"<{end[1]}", "<").replace(f"</{end[1]}", "</") if end[1] else xml


def _text(item: Element) -> str:
    """Of a string with or without formats, but without its phonetic guide."""
    if len(item) == 1 and item[0].tag == _TEXT and "_x" not in (text := item[0].text or ""):
        return text
    runs = (*item.iterfind(_TEXT), *item.iterfind(f"{_MAIN}r/{_TEXT}"))
    return _unescaped("".join(run.text or "" for run in runs))


def _unescaped(text: str) -> str:
    """With the characters for which a workbook writes codes such as _x000d_."""
    return re.sub("_x(?![Dd][89A-Fa-f])([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text)


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1
