"""Opening shops and plans: which reader a file needs is seen from its content and its suffix."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from jsppm.calendar import Unit
from jsppm.errors import InputError, at, suggest, warn
from jsppm.formats.dates import DateOrder
from jsppm.formats.files import PathLike, read_bytes
from jsppm.formats.numeric import looks_numeric, parse_numeric
from jsppm.formats.plan_json import parse_plan
from jsppm.formats.reading import DecimalMark, Reading
from jsppm.formats.shop_json import parse_shop
from jsppm.formats.tables.grid import Sheet, csv_sheet
from jsppm.formats.tables.headers import MACHINES, OPERATIONS
from jsppm.formats.tables.machines import read_policies
from jsppm.formats.tables.names import Names
from jsppm.formats.tables.shop import Draft, kind_of, read_shop
from jsppm.formats.tables.table import choose_sheet, header_fit
from jsppm.formats.text import decode
from jsppm.plan import Plan
from jsppm.policy import Policy, with_policies
from jsppm.shop import Shop

EVERY_MACHINE = "*"
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def load_shop(
    source: PathLike,
    *,
    machines: PathLike | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    date_order: DateOrder | None = None,
    unit: Unit | None = None,
) -> Shop:
    """A shop from a built-in name or a file: JSON, CSV, TSV, .xlsx, OR-Library, Taillard or .fjs.

    `machines` is a table of maintenance by machine. `columns` maps roles to headers, and the
    other keywords settle what a table leaves in doubt; an InputError says when one is needed.
    """
    reading = Reading(
        columns=columns or {},
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
        unit=unit,
    )
    return open_shop(source, reading, machines)


def open_shop(
    source: PathLike,
    reading: Reading,
    machines: PathLike | None = None,
    flags: Policy | None = None,
) -> Shop:
    """Maintenance comes from the shop, then the table of machines, then the flags."""
    with at(source):
        draft = _draft(Path(source), reading)
    layers = [{name: (f"{source}, {place}", p) for name, (place, p) in draft.policies.items()}]
    if machines is not None:
        with at(machines):
            layers.append(_machines_file(Path(machines), draft, reading))
    if flags and flags.given:
        layers.append({machine.name: ("the flags", flags) for machine in draft.shop.machines})
    return with_policies(draft.shop, *layers)


def load_plan(path: PathLike) -> Plan:
    """A plan from its JSON file."""
    with at(path):
        data = read_bytes(Path(path))
        if data.startswith(_ZIP) or Path(path).suffix.lower() in (".csv", ".html"):
            raise InputError(
                "only a plan's .json file can be read back. Save one with -o plan.json."
            )
        return parse_plan(decode(data))


def load_sheets(path: Path, encoding: str | None) -> list[Sheet]:
    data = read_bytes(path)
    return _workbook(data) or [csv_sheet(decode(data, encoding))]


def _workbook(data: bytes) -> list[Sheet]:
    """The sheets, or none if the file is no workbook."""
    if data.startswith(_OLD_OFFICE):
        raise InputError(
            "this is an old .xls or a locked workbook. Save it as .xlsx without a password."
        )
    if not data.startswith(_ZIP):
        return []
    from jsppm.formats.tables.workbook import workbook_sheets

    return workbook_sheets(data)


def _draft(path: Path, reading: Reading) -> Draft:
    if not path.suffix and len(path.parts) == 1 and not os.path.isfile(path):  # noqa: PTH113
        return _without_calendar(_built_in(path.name), reading)
    data, name, suffix = read_bytes(path), path.stem, path.suffix.lower()
    if sheets := _workbook(data):
        return read_shop(sheets, name, reading)
    text = decode(data, reading.encoding)
    if text.lstrip().startswith("{") or suffix == ".json":
        shop = parse_shop(text, name, reading)
        return Draft(shop, {}, shop.calendar.unit if shop.calendar else reading.unit)
    if suffix == ".fjs" or looks_numeric(text) or not _may_be_table(text, suffix, reading):
        return _without_calendar(parse_numeric(text, name, suffix == ".fjs"), reading)
    return read_shop([csv_sheet(text)], name, reading)


def _may_be_table(text: str, suffix: str, reading: Reading) -> bool:
    if suffix in (".csv", ".tsv", ".xlsx") or reading.columns:
        return True
    head = "\n".join(text[:20_000].replace('"', "").split("\n")[:50])
    return header_fit(csv_sheet(head), OPERATIONS, {})[1] > 1


def _without_calendar(shop: Shop, reading: Reading) -> Draft:
    calendar = reading.calendar(None)
    return Draft(replace(shop, calendar=calendar) if calendar else shop, {}, reading.unit)


def _built_in(name: str) -> Shop:
    from jsppm import instances

    if name.lower() not in (names := instances.names()):
        raise InputError(
            f"there is no such file or built-in shop. {suggest(name, names)} "
            "`jsppm instances` lists them."
        )
    return instances.load(name.lower())


def _machines_file(path: Path, draft: Draft, reading: Reading) -> dict[str, tuple[str, Policy]]:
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
