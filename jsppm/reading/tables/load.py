"""Opening a file of tables: as sheets, or as maintenance for a shop that is already read."""

from pathlib import Path

from jsppm.model.errors import InputError, warn
from jsppm.model.partial_maintenance import EVERY_MACHINE, Draft, Layer
from jsppm.reading.files import is_workbook, read_bytes
from jsppm.reading.tables.grid import Sheet, csv_sheet
from jsppm.reading.tables.headers import MACHINES, OPERATIONS
from jsppm.reading.tables.machines import read_policies
from jsppm.reading.tables.names import Names
from jsppm.reading.tables.shop import kind_of
from jsppm.reading.tables.table import choose_sheet, header_fit
from jsppm.reading.text import decode
from jsppm.reading.user_hints import Reading


def load_sheets(path: Path, encoding: str | None) -> list[Sheet]:
    data = read_bytes(path)
    return sheets_of(data if is_workbook(data) else decode(data, encoding))


def sheets_of(content: bytes | str) -> list[Sheet]:
    """From a workbook's bytes, or from delimited text."""
    if isinstance(content, str):
        return [csv_sheet(content)]
    from jsppm.reading.tables.workbook import workbook_sheets  # openpyxl is slow to import

    return workbook_sheets(content)


def has_headers(text: str) -> bool:
    head = "\n".join(text[:20_000].replace('"', "").split("\n")[:50])
    return header_fit(csv_sheet(head), OPERATIONS, {})[1] > 1


def load_policies(path: Path, draft: Draft, reading: Reading) -> Layer:
    sheets = load_sheets(path, reading.encoding)
    named = [sheet for sheet in sheets if kind_of(sheet) == "machines"]
    rows = read_policies(choose_sheet(named or sheets, MACHINES, {}, None), reading, draft.unit)
    if not any(policy.given for _, policy in rows.values()):
        raise InputError("no row gives any maintenance. Add columns such as interval and duration.")
    rows = {name: (f"{path}, {place}", policy) for name, (place, policy) in rows.items()}
    names = Names("machine", (machine.name for machine in draft.shop.machines))
    layer = dict.fromkeys(names.names, rows.pop(EVERY_MACHINE)) if EVERY_MACHINE in rows else {}
    strangers = []
    for name, row in rows.items():
        try:
            layer[names.known(name)] = row
        except InputError as error:
            strangers.append(f"{row[0]}: {error}")
    if not layer:
        raise InputError("\n".join(line.removeprefix(f"{path}, ") for line in strangers[:12]))
    for line in strangers:
        warn(f"{line} The row is not used.")
    return layer
