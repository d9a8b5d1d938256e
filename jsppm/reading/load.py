"""Opening shops and plans: which reader a file needs is seen from its content and its suffix.

The readers of tables are imported on demand, to keep `import jsppm` quick.
"""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from msgspec import structs

from jsppm.model.calendar import Unit
from jsppm.model.errors import InputError, Setting, at, listed, note, quoted, suggest, warn
from jsppm.model.fields import several
from jsppm.model.gc_pause import gc_paused
from jsppm.model.input_formats import InputFormats, When
from jsppm.model.partial_maintenance import Layer, Policy, with_policies
from jsppm.model.plan import Plan
from jsppm.model.shop import Shop
from jsppm.model.words import counted
from jsppm.reading.dates import DateOrder
from jsppm.reading.draft import Draft
from jsppm.reading.files import PathLike, is_path, is_workbook, read_bytes
from jsppm.reading.numeric import looks_numeric, parse_numeric
from jsppm.reading.plan_json import parse_plan
from jsppm.reading.saved_choices import Choices, choices_of
from jsppm.reading.shop_json import parse_shop
from jsppm.reading.text import decode
from jsppm.reading.times import Timeline
from jsppm.reading.user_hints import DecimalMark, Reading
from jsppm.reading.workload import workload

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
    choices: PathLike | None = None,
    progress: Source | None = None,
    now: When | float | str | None = None,
) -> Shop:
    """A shop from a built-in name, a file, a folder of tables, or tables in memory.

    A table in memory is a data frame of pandas or polars, or a list of records; a dictionary of
    them is read like the sheets of a workbook. `machines` is a table of maintenance by machine,
    and `progress` one of what has happened by `now`. The other keywords are the flags of the same
    names, and settle what a table leaves in doubt; an InputError says when one is needed.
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
    shop = as_filed(source, chosen).shop
    today, metered = up_to_date(shop, progress, now, chosen.reading())
    warn_of_unmetered(shop, today, metered)
    return today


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
    with at(name), gc_paused():
        draft = _draft(source, reading)
    layers = []
    if choices.machines is not None:
        from jsppm.reading.tables.load import load_sheets
        from jsppm.reading.tables.machines_file import with_machines

        with at(place := _name(choices.machines, "machines")):
            sheets = load_sheets(choices.machines, reading.encoding)
            draft, layer = with_machines(draft, sheets, place, reading)
        layers.append(layer)
    layers.insert(0, {m: (f"{name}, {place}", p) for m, (place, p) in draft.policies.items()})
    if (flags := choices.policy(Timeline.of(draft.shop))).given:
        names = _machines_meant(flags, draft.shop, layers)
        layers.append(dict.fromkeys(names, ("the flags", flags)))
    draft = replace(draft, shop=with_policies(draft.shop, _without_lone_costs(layers), *layers[1:]))
    if draft.formula and logging.getLogger("jsppm").isEnabledFor(logging.INFO):
        _say_how(draft)
    return draft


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


def up_to_date(
    shop: Shop, progress: Source | None, now: object, reading: Reading
) -> tuple[Shop, set[str]]:
    """The shop with what has happened by `now`, and the machines whose age the table gave."""
    if progress is None and now is None:
        return shop, set()
    from jsppm.reading.tables.load import load_sheets
    from jsppm.reading.tables.progress_file import read_progress
    from jsppm.reading.today import as_of, with_ages, with_states

    metered = set[str]()
    if progress is not None:
        with at(_name(progress, "progress")):
            found = read_progress(load_sheets(progress, reading.encoding), shop, reading)
            shop = with_ages(with_states(shop, found.states), found)
        metered = {*found.ages}
    with at("--now"):
        shop = as_of(shop, now, Timeline.of(shop, reading.date_order))
    if now is None and not shop.now:
        present = Setting("now")
        warn(
            f"The plan begins at time 0, though work has been done. Pass {present} with the "
            "present time.",
            present,
        )
    return shop, metered


def warn_of_unmetered(before: Shop, after: Shop, metered: set[str]) -> None:
    """Work that is reported as done adds no wear: only a meter can say how much it was."""
    if after is before:
        return
    done = {(job.name, step) for job, step, operation in before.steps() if operation.is_done}
    new = (op for job, step, op in after.steps() if op.is_done and (job.name, step) not in done)
    worked = {option.machine for operation in new for option in operation.options} - metered
    if stale := [quoted(m.name) for m in after.machines if m.maintenance and m.name in worked]:
        warn(
            f"Work was done on {listed(stale)}, but the time since the last service is still that "
            "of the shop's file. Add a row for each, with the column 'Hours since service'."
        )


def _without_lone_costs(layers: list[Layer]) -> Layer:
    """The shop's own layer. A cost without any other maintenance is not that of a service."""
    own, amended = layers[0], {name for layer in layers[1:] for name in layer}
    if {key for _, policy in own.values() for key in policy.given} != {"cost"}:
        return own
    if own.keys() - amended:
        note("The machines' cost is not used, as they have no services.")
    return {name: entry for name, entry in own.items() if name in amended}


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


def _draft(source: Source, reading: Reading) -> Draft:
    if is_path(source) and _may_be_built_in(path := Path(source)):
        return _without_calendar(_built_in(path.name), "a built-in shop", reading)
    from jsppm.reading.tables.load import has_headers, load_sheets, sheets_of
    from jsppm.reading.tables.shop import read_shop

    if not is_path(source):
        return read_shop(load_sheets(source, None), "shop", reading)
    if os.path.isdir(path := Path(source)):  # noqa: PTH112
        return read_shop(load_sheets(path, reading.encoding), path.resolve().name, reading)
    data, name, suffix = read_bytes(path), path.stem, path.suffix.lower()
    content = data if is_workbook(data) else decode(data, reading.encoding)
    if isinstance(content, str):
        if content.lstrip().startswith("{") or suffix == ".json":
            return Draft(parse_shop(content, name, reading), "a shop file")
        is_table = suffix in (".csv", ".tsv", ".xlsx") or reading.columns or has_headers(content)
        if suffix == ".fjs" or looks_numeric(content) or not is_table:
            shop = parse_numeric(content, name, suffix == ".fjs")
            return _without_calendar(shop, "a format of the literature", reading)
    return read_shop(sheets_of(content), name, reading)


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
