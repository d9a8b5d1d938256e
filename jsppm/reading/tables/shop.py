"""From the sheets of a file to a shop."""

from collections.abc import Callable

from jsppm.model.calendar import Unit
from jsppm.model.errors import InputError, listed, note, quoted, suggest, warn
from jsppm.model.machine import Machine
from jsppm.model.partial_maintenance import Draft
from jsppm.model.shop import Shop
from jsppm.reading.tables.grid import Sheet
from jsppm.reading.tables.headers import OPERATIONS, words_of
from jsppm.reading.tables.machines import read_changeovers, read_downtime, read_policies
from jsppm.reading.tables.matrices import matrices_as_rows
from jsppm.reading.tables.names import MachineNames, Names
from jsppm.reading.tables.operations import NUMBERS, OperationsReader
from jsppm.reading.tables.settings import read_calendar, read_name
from jsppm.reading.tables.table import Table, choose_sheet, find_table, has_table
from jsppm.reading.tables.values import Values, unit_in
from jsppm.reading.user_hints import Reading

_SHEET_NAMES = {
    "machines": "machines machine maschinen maquinas 机器 设备",
    "changeovers": "changeovers changeover umrusten changements cambios 换型",
    "downtime": "downtime downtimes stillstand arrets paradas 停机",
    "calendar": "calendar kalender calendrier calendario 日历",
    "shop": "shop",
}


def read_shop(sheets: list[Sheet], name: str, reading: Reading) -> Draft:
    main, others = _sort_sheets(sheets, reading)
    table = find_table(main, OPERATIONS, reading.columns)
    units = _units(table)
    own_unit: Unit | None = "minutes" if set(units.values()) == {"minutes"} else None
    own = read_calendar(others["calendar"], reading, own_unit) if "calendar" in others else None
    calendar = reading.calendar(own, own_unit)
    unit = reading.unit or (own.unit if own else _sole_unit(table, units))
    unit = calendar.unit if calendar else unit
    if set(units.values()) - {unit}:
        note(f"Times are converted to {unit}.")
    policies = read_policies(others["machines"], reading, unit) if "machines" in others else {}
    cells = (cell for row in table.rows if isinstance(cell := table.cell(row, "machine"), str))
    names = MachineNames(policies, cells, table.title("machine").lower().endswith(("s'", "en'")))
    # A workbook with the sheet Shop was written by a program, and has no slips to mend.
    family: Callable[[str], str] = str if "shop" in others else Names("family").add
    values = Values(table, NUMBERS, reading, unit)
    jobs = OperationsReader(table, names, family, calendar, values).jobs()
    changeovers, downtime = {}, {}
    if "changeovers" in others:
        changeovers = read_changeovers(others["changeovers"], names, family, reading, unit)
    if "downtime" in others:
        downtime = read_downtime(others["downtime"], names, reading, unit, calendar)
    machines = [
        Machine(m, changeovers=changeovers.get(m, ()), downtime=downtime.get(m, ()))
        for m in names.names
    ]
    name = ("shop" in others and read_name(others["shop"])) or name
    shop = Shop(machines, jobs, name=name, calendar=calendar)
    _warn_of_likely_typos(shop, set(policies))
    return Draft(shop, policies, unit)


def _sort_sheets(sheets: list[Sheet], reading: Reading) -> tuple[Sheet, dict[str, Sheet]]:
    """The sheet of operations, and the other known ones by kind."""
    has_rows = any(has_table(sheet, OPERATIONS, reading.columns) for sheet in sheets)
    if not has_rows and (joined := matrices_as_rows(sheets)):
        if len(sheets) > 2:
            note("Beside two matrices, no other sheet is used.")
        return joined, {}
    main = choose_sheet(sheets, OPERATIONS, reading.columns, reading.sheet)
    others, unused = {}, []
    for sheet in sheets:
        if sheet is not main and sheet.rows:
            if (kind := kind_of(sheet)) and kind not in others:
                others[kind] = sheet
            else:
                unused.append(quoted(sheet.name))
    if unused:
        note(f"Sheets not used: {listed(unused)}.")
    return main, others


def kind_of(sheet: Sheet) -> str | None:
    name = "".join(words_of(sheet.name or ""))
    return next((kind for kind, names in _SHEET_NAMES.items() if name in names.split()), None)


def _units(table: Table) -> dict[str, str]:
    """Each unit that the durations declare, by what declares it."""
    units = {}
    for role in ("setup", "processing", "wait"):
        if role in table.units:
            units[table.title(role)] = table.units[role]
        if role in table.columns:
            typed = {unit_in(cell): cell for cell in {table.cell(row, role) for row in table.rows}}
            units |= {quoted(cell): unit for unit, cell in typed.items() if unit}
    return units


def _sole_unit(table: Table, units: dict[str, str]) -> str | None:
    """The table's one unit. Bare processing times beside minutes elsewhere could be either."""
    if not units:
        return None
    bare = "processing" not in table.units and not all(
        unit_in(table.cell(row, "processing")) for row in table.rows
    )
    if len(set(units.values())) > 1 or (bare and "hours" not in units.values()):
        found = [f"{where} is in {unit}" for where, unit in units.items()]
        found += [f"{table.title('processing')} has no unit"] * bare
        raise InputError(
            f"{table.sheet.place(table.header.number)}: the units are mixed: {listed(found)}. "
            "Pass --unit hours or --unit minutes, as the unit of the plan and of bare numbers."
        )
    return next(iter(units.values()))


def _warn_of_likely_typos(shop: Shop, declared: set[str]) -> None:
    used = shop.used_machines
    if declared and (missing := sorted(used - declared)):
        idle = sorted(declared - used)
        warn(
            f"The sheet of machines lacks {listed([*map(quoted, missing)])}, so no services are "
            f"planned there. {suggest(missing[0], idle) if idle else ''}".strip()
        )
