"""Opening shops and plans: which reader a file needs is seen from its content and its suffix.

The readers of tables are imported on demand, to keep `import jsppm` quick.
"""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msgspec import structs

from jsppm.floor.account import Account
from jsppm.floor.origin import Origin, amended
from jsppm.floor.shops import loaded
from jsppm.model.calendar import Unit
from jsppm.model.errors import InputError, at, note, suggest
from jsppm.model.events import Event
from jsppm.model.fields import several
from jsppm.model.gc_pause import gc_paused
from jsppm.model.input_formats import InputFormats, When
from jsppm.model.partial_maintenance import Layer, Policy, with_policies
from jsppm.model.plan import Plan
from jsppm.model.shop import Shop
from jsppm.model.words import counted
from jsppm.reading.dates import DateOrder
from jsppm.reading.draft import Draft
from jsppm.reading.events_json import parse_reports
from jsppm.reading.files import PathLike, is_path, is_workbook, read_bytes
from jsppm.reading.numeric import looks_numeric, parse_numeric
from jsppm.reading.plan_json import parse_plan
from jsppm.reading.saved_choices import Choices, choices_of
from jsppm.reading.shop_json import parse_shop
from jsppm.reading.text import decode
from jsppm.reading.times import Timeline
from jsppm.reading.user_hints import DecimalMark, Reading
from jsppm.reading.workload import workload

if TYPE_CHECKING:
    from jsppm.reading.tables.grid import Sheet

Source = PathLike | Any  # a path, a data frame, a list of records, or several of those by name
_OF_PROGRESS = ("status", "finished", "made", "remaining", "percent", "left", "age", "meter")


def load_shop(
    source: Source,
    *,
    machines: Source | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    date_order: DateOrder | None = None,
    unit: Unit | None = None,
    start: date | str | None = None,
    shifts: str | None = None,
    holidays: Sequence[date | str] | None = None,
    choices: PathLike | Mapping[str, Any] | None = None,
    progress: Source | None = None,
    now: When | float | str | None = None,
    plan: Plan | None = None,
) -> Shop:
    """A shop from a built-in name, a file, a folder of tables, or tables in memory.

    A table in memory is a data frame of pandas or polars, or a list of records; a dictionary of
    them is read like the sheets of a workbook. `machines` is a table of maintenance by machine,
    and `progress` one of what has happened by `now`, since the earlier `plan` if there is one.
    The other keywords are the flags of the same names, and settle what a table leaves in doubt;
    an InputError says when one is needed. `choices` may be a dictionary like its file.
    """
    given = {
        "machines": machines,
        "columns": columns,
        "sheet": sheet,
        "encoding": encoding,
        "decimal": decimal,
        "date_order": date_order,
        "unit": unit,
        "start": start,
        "shifts": None if shifts is None else [shifts],
        "holidays": None if holidays is None else [*several(holidays, "holidays")],
    }
    chosen = routed(choices_of(given, choices), progress is not None)
    return loaded(with_news(as_filed(source, chosen), progress, now, plan, chosen.reading()))


def routed(choices: Choices, has_progress: bool) -> Choices:
    """Beside a table of progress, a choice of such a column as the status is meant for that."""
    columns = {
        f"progress.{role}" if has_progress and role in _OF_PROGRESS else role: title
        for role, title in choices.columns.items()
    }
    return structs.replace(choices, columns=columns)


def as_filed(source: Source, choices: Choices) -> Draft:
    """Maintenance comes from the shop, then the table of machines, then the flags."""
    reading, name = choices.reading(), _name(source, "the table")
    if choices.machines is not None:
        from jsppm.reading.tables.machines import needs_clock_time
        from jsppm.reading.tables.machines_file import machines_sheet, with_machines

        with at(place := _name(choices.machines, "machines")):
            sheets, of_machines = _mapped_sheets(choices.machines, reading, "machines")
            machines = machines_sheet(sheets, of_machines)
            tables = {kind: own for kind, own in reading.tables.items() if kind != "machines"}
            needs_clock = needs_clock_time(machines, of_machines)
            reading = replace(reading, tables=tables, needs_clock=needs_clock)
    with at(name), gc_paused():
        draft = _draft(source, reading)
    layers = []
    if choices.machines is not None:
        with at(place):
            draft, layer = with_machines(draft, machines, place, of_machines)
        layers.append(layer)
    layers.insert(0, {m: (f"{name}, {place}", p) for m, (place, p) in draft.policies.items()})
    if (flags := choices.policy(Timeline.of(draft.shop))).given:
        names = _machines_meant(flags, draft.shop, layers)
        layers.append(dict.fromkeys(names, ("the flags", flags)))
    draft = replace(draft, shop=with_policies(draft.shop, _without_lone_costs(layers), *layers[1:]))
    if draft.formula and logging.getLogger("jsppm").isEnabledFor(logging.INFO):
        _say_how(draft)
    return draft


def _mapped_sheets(source: Source, reading: Reading, kind: str) -> "tuple[list[Sheet], Reading]":
    """The sheets of a file that stands beside the shop's own, and the choices that read them."""
    from jsppm.reading.mapping.applying import mapped
    from jsppm.reading.tables.load import load_sheets

    return mapped(load_sheets(source, reading.encoding), reading, [kind])


def _name(source: Source, otherwise: str) -> str:
    return str(source) if is_path(source) else otherwise


def _say_how(draft: Draft) -> None:
    work, unit = workload(draft.shop), draft.shop.unit
    done = f", beside {work.done:,} done" if work.done else ""
    layout = "" if draft.layout == "a row to an operation" else f" Layout: {draft.layout}."
    note(
        f"Read {counted(work.jobs, 'order')} with {counted(work.operations, 'operation')} to "
        f"do{done}, on {counted(work.machines, 'machine')}: {work.in_words(unit)} of "
        f"work.{layout} An operation takes {draft.formula}."
    )


def with_news(
    draft: Draft, progress: Source | None, now: object, plan: Plan | None, reading: Reading
) -> Origin:
    """All that today's shop is made from, with the reports and the time read."""
    if progress is None and now is None:
        return Origin(draft.shop, draft.statements, plan=plan)
    times = Timeline.of(draft.shop, reading.date_order)
    origin = Origin(amended(draft.shop, given=times.given), draft.statements, plan=plan)
    if progress is not None:
        with at(name := _name(progress, "progress")):
            reports = _reports(progress, Account(origin), times, reading)
        placed = (event.but(place=f"{name}: {event.place}") for event in reports)
        origin = origin._replace(reports=tuple(placed))
    with at("--now"):
        return origin if now is None else origin._replace(now=times.time(now, "now"))


def _reports(source: Source, account: Account, times: Timeline, reading: Reading) -> list[Event]:
    from jsppm.reading.tables.progress_file import read_progress
    from jsppm.reading.tables.progress_steps import quantity_of

    if not (is_path(source) and Path(source).suffix.lower() == ".json"):
        sheets, reading = _mapped_sheets(source, reading, "progress")
        return read_progress(sheets, account, times, reading)
    quantities = {job.name: quantity_of(job) for job in account.edited.jobs}
    text = decode(read_bytes(Path(source)), reading.encoding)
    return parse_reports(text, account.edited, times, quantities.get)


def _without_lone_costs(layers: list[Layer]) -> Layer:
    """The shop's own layer. A cost without any other maintenance is not that of a service."""
    own, amended = layers[0], {name for layer in layers[1:] for name in layer}
    if {key for _, policy in own.values() for key in policy.given} != {"cost"}:
        return own
    if own.keys() - amended:
        note("The machines' cost is not used, as they have no services.")
    return {name: entry for name, entry in own.items() if name in amended}


def _machines_meant(flags: Policy, shop: Shop, layers: list[Layer]) -> list[str]:
    """All but outside work. Flags without an interval or law only amend machines with a rule."""
    names = [machine.name for machine in shop.machines if not machine.unlimited]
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


def _draft(source: Source, reading: Reading) -> Draft:
    if is_path(source) and _may_be_built_in(path := Path(source)):
        return _without_calendar(_built_in(path.name), "a built-in shop", reading)
    from jsppm.reading.tables.load import has_headers, load_sheets, sheets_of

    if not is_path(source):
        return _from_tables(load_sheets(source, None), "shop", reading)
    if os.path.isdir(path := Path(source)):  # noqa: PTH112
        return _from_tables(load_sheets(path, reading.encoding), path.resolve().name, reading)
    data, name, suffix = read_bytes(path), path.stem, path.suffix.lower()
    content = data if is_workbook(data) else decode(data, reading.encoding)
    if isinstance(content, str):
        if content.lstrip().startswith("{") or suffix == ".json":
            return Draft(parse_shop(content, name, reading), "a shop file")
        is_told = reading.columns or reading.tables
        is_table = suffix in (".csv", ".tsv", ".xlsx") or is_told or has_headers(content)
        if suffix == ".fjs" or looks_numeric(content) or not is_table:
            shop = parse_numeric(content, name, suffix == ".fjs")
            return _without_calendar(shop, "a format of the literature", reading)
    return _from_tables(sheets_of(content), name, reading)


def _from_tables(sheets: "list[Sheet]", name: str, reading: Reading) -> Draft:
    from jsppm.reading.mapping.applying import mapped
    from jsppm.reading.mapping.sketch import scattered
    from jsppm.reading.tables.shop import read_shop

    sheets, reading = mapped(sheets, reading, {"operations", *reading.tables} - {"progress"})
    try:
        return read_shop(sheets, name, reading)
    except InputError:
        if not (reading.tables or reading.columns) and (refusal := scattered(sheets)):
            raise InputError(refusal) from None
        raise


def _may_be_built_in(path: Path) -> bool:
    """A file of the same name hides a built-in shop, but a folder does not."""
    from jsppm import instances

    if path.suffix or len(path.parts) != 1 or os.path.isfile(path):  # noqa: PTH113
        return False
    return not os.path.isdir(path) or path.name.lower() in instances.names()  # noqa: PTH112


def _without_calendar(shop: Shop, layout: str, reading: Reading) -> Draft:
    if (calendar := reading.calendar(None)) or reading.unit:
        shop = replace(shop, calendar=calendar, given=InputFormats(reading.unit))
    return Draft(shop, layout)


def _built_in(name: str) -> Shop:
    from jsppm import instances

    if name.lower() not in (names := instances.names()):
        raise InputError(
            f"there is no such file or built-in shop. {suggest(name, names)} "
            "`jsppm instances` lists them."
        )
    return instances.load(name.lower())
