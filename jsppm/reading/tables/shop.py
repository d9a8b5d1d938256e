"""From the sheets of a file to a shop."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from jsppm.model.calendar import Calendar
from jsppm.model.errors import InputError, at, listed, note, quoted, suggest, warn
from jsppm.model.fields import whole
from jsppm.model.given import Given
from jsppm.model.machine import Machine
from jsppm.model.partial_maintenance import Layer, Policy
from jsppm.model.shop import Shop
from jsppm.reading.draft import Draft
from jsppm.reading.tables import progress_in_orders as progress
from jsppm.reading.tables import settings
from jsppm.reading.tables.capacity import Centres, expanded
from jsppm.reading.tables.choices import require_known, set_aside
from jsppm.reading.tables.grid import Sheet, Unreadable
from jsppm.reading.tables.headers import (
    MACHINES,
    OPERATIONS,
    PROGRESS,
    headers_for,
    heading_of,
    kind_of,
    rank,
)
from jsppm.reading.tables.jobs import JobsReader
from jsppm.reading.tables.layouts.recognising import operations_in
from jsppm.reading.tables.lengths import Lengths
from jsppm.reading.tables.machines import MachineRow, read_machines
from jsppm.reading.tables.machines_file import with_crews
from jsppm.reading.tables.measures import TIMES, Measures
from jsppm.reading.tables.names import MachineNames, Names
from jsppm.reading.tables.options import OptionsReader
from jsppm.reading.tables.progress import StateReader
from jsppm.reading.tables.schedules import SHOP, Schedules
from jsppm.reading.tables.side_tables import SideTables
from jsppm.reading.tables.table import Table, peek
from jsppm.reading.tables.unused import warn_of_unused
from jsppm.reading.tables.values import Values
from jsppm.reading.times import Timeline
from jsppm.reading.today import as_of, with_states
from jsppm.reading.user_hints import Reading

_FIGURES = (*TIMES, "quantity", "release", "due", "weight", "finished", "made", "remaining", "left")


def read_shop(sheets: list[Sheet], name: str, reading: Reading) -> Draft:
    require_known(reading.columns)
    sheets = [set_aside(sheet, reading.columns) for sheet in sheets]
    table, layout, spent = operations_in(sheets, reading.columns, reading.sheet)
    others = _side_sheets(sheets, spent)
    if not table.rows:
        table.complain(table.header, None, "no rows follow the header. Add one per operation.")
        table.problems.finish()
    own, about = (
        settings.calendar_settings(others.get("calendar"), reading),
        settings.shop_settings(others.get("shop")),
    )
    _release_misfits(table)
    measures = Measures(table)
    unit = measures.plan_unit(
        reading.unit or next(iter(own["unit"]), None), bool(own["start"] or reading.start)
    )
    tables = SideTables(reading, Timeline(None, Given(unit), reading.date_order))
    cells = [cell for cell in table.cells(table.columns["machine"]) if isinstance(cell, str)]
    rows = read_machines(others["machines"], tables, {*cells}) if "machines" in others else {}
    schedules = Schedules(others, tables)
    schedules.read_shop_hours()
    calendar = _calendar(settings.calendar_of(own, reading, unit), schedules, rows, reading)
    tables.times = times = replace(tables.times, calendar=calendar)

    names = MachineNames(rows, cells, _heads_lists(table))
    # A workbook that names its shop was written by a program, and has no slips to mend.
    families = Names("family", is_exact=bool(about["name"]))
    values = Values(table, _FIGURES, reading, times)
    states, lengths = (
        StateReader(table, values, times, is_strict=False),
        Lengths(table, measures, values),
    )
    progress.drop_cancelled(table, states)
    reader = JobsReader(
        table, OptionsReader(table, names, values, lengths), families, times, values
    )
    table.describe()
    warn_of_unused(table, OPERATIONS, reader.steps, {*cells})
    jobs = reader.jobs()

    declared, rows = {*rows}, _with_counts(rows, table, values, reader)
    queues = progress.queues_in(table, values, reader)
    machines = [
        Machine(m, queue=queues.get(m, ()), **(rows[m].fields if m in rows else {}))
        for m in names.names
    ]
    machines, widened, centres = expanded(machines, jobs, rows)
    schedules.read_rest(
        Names("machine", [*names.names, *(m.name for m in machines)]), centres, families.read
    )
    policies = _policies(rows, centres, schedules, times.given)
    machines = [_scheduled(machine, schedules, families) for machine in machines]
    with at(others["shop"].title if "shop" in others else "now"):
        now = times.time(next(iter(about["now"]), 0), "now")
    shop = Shop(
        [replace(machine, queue=()) if machine.queue else machine for machine in machines],
        widened,
        name=next(iter(about["name"]), name),
        calendar=calendar,
        crews=with_crews(schedules.made_crews(), machines, policies, "crews" in others),
        now=now,
        objective=next(iter(about["objective"]), None),
        given=times.given,
    )
    if found := progress.states_in(table, states, reader, jobs):
        for state in found.values():
            state.machines = [copy for m in state.machines for copy in centres.get(m, [m])]
        shop = with_states(shop, found, infers_family=not about["name"])
        shop = shop if about["now"] else as_of(shop, None, Timeline.of(shop))
    if queues:
        pairs = zip(shop.machines, machines, strict=True)
        shop = replace(shop, machines=[replace(made, queue=own.queue) for made, own in pairs])
    _warn_of_likely_typos(
        {*names.names} - {*centres} - declared,
        declared - shop.used_machines - {*centres},
        bool(declared),
    )
    formula = lengths.formula() + " ÷ the machine's efficiency" * any(
        row.efficiency not in (None, 1) for row in rows.values()
    )
    return Draft(
        shop, layout, policies, centres, formula, [t.use() for t in (table, *tables.opened)]
    )


def _side_sheets(sheets: list[Sheet], spent: list[Sheet]) -> dict[str, Sheet]:
    """The other sheets that are known, by kind. A table of machines may have any name."""
    others, unused = dict[str, Sheet](), []
    for sheet in (sheet for sheet in sheets if sheet not in spent and sheet.rows):
        if (kind := kind_of(sheet.name)) not in (None, "orders", *others):
            others[kind or ""] = sheet
        else:
            unused.append(sheet)
    for sheet in [*unused]:
        steps, machines = peek(sheet, PROGRESS, {}), peek(sheet, MACHINES, {})
        roles = {*steps.columns} if steps else set()
        if "job" in roles and roles & {"status", "finished", "made", "left", "quantity"}:
            warn(f"{sheet.title} is not used. If it says what has happened, pass it as --progress.")
        elif machines and "job" not in roles and "machine" in machines.columns:
            is_such = machines.columns.keys() & {"count", "efficiency", "interval", "mtbf"}
            is_keyed = len(machines.cells(machines.columns["machine"])) == len(machines.rows)
            if is_such and is_keyed and "machines" not in others and not sheet.hidden:
                others["machines"] = unused.pop(unused.index(sheet))
            elif is_such:
                warn(
                    f"{sheet.title} is not used. To read it, make it the only one called Machines."
                )
    if unused:
        note(f"Not used: {listed([sheet.title + ' (hidden)' * sheet.hidden for sheet in unused])}.")
    if hidden := [sheet.title for sheet in (*spent, *others.values()) if sheet.hidden]:
        warn(f"Hidden, but read all the same: {listed(hidden)}.")
    return others


def _release_misfits(table: Table) -> None:
    """A column such as Delivery may as well name a carrier, unless its header is a sure one."""
    for role in [
        r for r in (*_FIGURES, "percent", "count", "efficiency", "batch") if r in table.columns
    ]:
        if role != "processing" and rank(
            heading_of(table.label(table.columns[role])), OPERATIONS[role]
        ):
            table.release(
                role, lambda cell: any(map(str.isdigit, str(cell))) or isinstance(cell, Unreadable)
            )


def _heads_lists(table: Table) -> bool:
    title = table.label(table.columns["machine"]).lower()
    return title.endswith(("s", "en")) or heading_of(title).name in headers_for("machine_lists")


def _calendar(
    own: Calendar | None, schedules: Schedules, rows: Mapping[str, MachineRow], reading: Reading
) -> Calendar | None:
    """With its kind of time settled, on which the meaning of every date depends."""
    common = schedules.fields[SHOP]
    has_own = schedules.has_own_shifts or any("shifts" in row.fields for row in rows.values())
    if own is None:
        if has_own:
            raise InputError("shifts need a first date. Pass --start, or add a sheet Calendar.")
        if common["shifts"] or common["holidays"]:
            warn("The shifts and holidays are not used without a first date. Pass --start.")
        return reading.calendar(None)
    return reading.calendar(
        replace(
            own,
            shifts=[*own.shifts, *common["shifts"]],
            holidays=[*own.holidays, *common["holidays"]],
            time=own.time or ("clock" if has_own else None),
        )
    )


def _with_counts(
    rows: dict[str, MachineRow], table: Table, values: Values, jobs: JobsReader
) -> dict[str, MachineRow]:
    """With the numbers of machines that the operations give."""
    by_machine = defaultdict(list)
    for row in table.rows if "count" in table.columns else ():
        for name in jobs.machines_in(row):
            by_machine[name].append(row)
    for name, own in by_machine.items():
        if count := table.agreed(own, "count", lambda c: whole(values.count(c), "the count", 1)):
            rows = rows | {
                name: replace(rows.get(name, MachineRow(table.place(own[0]))), count=count)
            }
    table.problems.finish()
    return rows


def _policies(
    rows: Mapping[str, MachineRow], centres: Centres, schedules: Schedules, given: Given
) -> Layer:
    found: Layer = {}
    for name, row in rows.items():
        for copy in centres.get(name, [name]):
            found[copy] = row.place, row.policy
            given.serviced_at.update({} if row.serviced_at is None else {copy: row.serviced_at})
    for (_, name), fields in schedules.fields.items():
        if levels := fields.pop("levels", None):
            place, policy = found.get(name, (schedules.sheets["levels"].title, Policy()))
            found[name] = place, replace(policy, levels=tuple(levels))
    return found


def _scheduled(machine: Machine, schedules: Schedules, families: Names) -> Machine:
    fields = schedules.fields["machine", machine.name]
    lists = {key: [*getattr(machine, key), *more] for key, more in fields.items()}
    return replace(machine, family=machine.family and families.add(machine.family), **lists)  # type: ignore[arg-type]


def _warn_of_likely_typos(missing: set[str], idle: set[str], has_sheet: bool) -> None:
    if has_sheet and missing:
        names = sorted(missing)
        warn(
            f"The sheet of machines lacks {listed([*map(quoted, names)])}, so no services are "
            f"planned there. {suggest(names[0], sorted(idle)) if idle else ''}".strip()
        )
