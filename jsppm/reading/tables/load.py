"""Sheets from wherever tables are kept: a text file, a workbook, a folder or Python's memory."""

from dataclasses import replace
from pathlib import Path

from jsppm.model.errors import InputError, at, listed, note, quoted
from jsppm.reading.files import OLD_WORKBOOK, is_path, is_workbook, read_bytes
from jsppm.reading.tables.columns import header_fit
from jsppm.reading.tables.grid import Sheet, csv_sheet, without_strays
from jsppm.reading.tables.headers import OPERATIONS
from jsppm.reading.tables.records import record_sheets
from jsppm.reading.tables.room import Room
from jsppm.reading.text import decode

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


def load_sheets(source: object, encoding: str | None, room: Room | None = None) -> list[Sheet]:
    if not is_path(source):
        return record_sheets(source)
    if Path(source).is_dir():
        return _folder(Path(source), encoding)
    data = read_bytes(Path(source))
    return sheets_of(data if is_workbook(data) else decode(data, encoding), room)


def sheets_of(content: bytes | str, room: Room | None = None) -> list[Sheet]:
    """From a workbook's bytes, or from delimited text. A folder's files share their `room`."""
    room = room or Room()
    if isinstance(content, str):
        sheets = [csv_sheet(content, room)]
    elif content.startswith(OLD_WORKBOOK):
        from jsppm.reading.tables.other_workbooks import xls_sheets

        sheets = xls_sheets(content, room)
    else:
        from jsppm.reading.tables.workbook import workbook_sheets

        sheets = workbook_sheets(content, room)
    return [*map(without_strays, sheets)]


def tables_in(folder: Path) -> list[Path]:
    """Without hidden files, and those by which a spreadsheet program locks an open workbook."""
    try:
        paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~$"))]
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}. Give a readable folder.") from None
    return [path for path in paths if path.suffix.lower() in _SUFFIXES and path.is_file()]


def _folder(folder: Path, encoding: str | None) -> list[Sheet]:
    """A file with one sheet gives it its own name."""
    sheets, unread, room = [], [], Room()
    for path in tables_in(folder):
        try:
            with at(path.name):
                own = [sheet for sheet in load_sheets(path, encoding, room) if sheet.rows]
        except InputError:
            if path.suffix.lower() != ".txt":
                raise
            unread.append(quoted(path.name))  # prose, most likely
            continue
        sheets += [replace(s, name=s.name if own[1:] else path.stem, file=path.name) for s in own]
    if unread:
        note(f"Files that hold no table: {listed(unread)}.")
    if not sheets:
        raise InputError(
            "the folder holds no table. Put .csv or .xlsx files in it, or name a file."
        )
    return sheets


def has_headers(text: str) -> bool:
    head = "\n".join(text[:20_000].replace('"', "").split("\n")[:50])
    return header_fit(csv_sheet(head), OPERATIONS, {})[1] > 1
