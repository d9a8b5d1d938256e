"""Opening shops and plans: which reader a file needs is seen from its content and its suffix.

The readers of tables are imported on demand, to keep `import jsppm` quick.
"""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from jsppm.model.calendar import Unit
from jsppm.model.errors import InputError, at, suggest
from jsppm.model.partial_maintenance import Draft, Layer, Policy, with_policies
from jsppm.model.plan import Plan
from jsppm.model.shop import Shop
from jsppm.reading.dates import DateOrder
from jsppm.reading.files import PathLike, is_workbook, read_bytes
from jsppm.reading.numeric import looks_numeric, parse_numeric
from jsppm.reading.plan_json import parse_plan
from jsppm.reading.shop_json import parse_shop
from jsppm.reading.text import decode
from jsppm.reading.user_hints import DecimalMark, Reading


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
        from jsppm.reading.tables.load import load_policies

        with at(machines):
            layers.append(load_policies(Path(machines), draft, reading))
    if flags and flags.given:
        names = _machines_meant(flags, draft.shop, layers)
        layers.append(dict.fromkeys(names, ("the flags", flags)))
    return with_policies(draft.shop, *layers)


def _machines_meant(flags: Policy, shop: Shop, layers: list[Layer]) -> list[str]:
    """All; but flags that give no interval or law only amend the machines that have a rule."""
    names = [machine.name for machine in shop.machines]
    if flags.given.keys() & {"interval", "mtbf", "shape", "scale"}:
        return names
    ruled = {machine.name for machine in shop.machines if machine.maintenance}
    ruled |= {name for layer in layers for name, (_, policy) in layer.items() if policy.given}
    return [name for name in names if name in ruled] or names


def load_plan(path: PathLike) -> Plan:
    """A plan from its JSON file."""
    with at(path):
        data = read_bytes(Path(path))
        if is_workbook(data) or Path(path).suffix.lower() in (".csv", ".html"):
            raise InputError(
                "only a plan's .json file can be read back. Save one with -o plan.json."
            )
        return parse_plan(decode(data))


def _draft(path: Path, reading: Reading) -> Draft:
    if not path.suffix and len(path.parts) == 1 and not os.path.isfile(path):  # noqa: PTH113
        return _without_calendar(_built_in(path.name), reading)
    from jsppm.reading.tables.load import has_headers, sheets_of
    from jsppm.reading.tables.shop import read_shop

    data, name, suffix = read_bytes(path), path.stem, path.suffix.lower()
    content = data if is_workbook(data) else decode(data, reading.encoding)
    if isinstance(content, str):
        if content.lstrip().startswith("{") or suffix == ".json":
            shop = parse_shop(content, name, reading)
            return Draft(shop, {}, shop.unit)
        is_table = suffix in (".csv", ".tsv", ".xlsx") or reading.columns or has_headers(content)
        if suffix == ".fjs" or looks_numeric(content) or not is_table:
            return _without_calendar(parse_numeric(content, name, suffix == ".fjs"), reading)
    return read_shop(sheets_of(content), name, reading)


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
