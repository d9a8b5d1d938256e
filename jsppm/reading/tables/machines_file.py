"""A table of machines, laid over a shop that is already read."""

from collections.abc import Container, Sequence
from dataclasses import replace

from jsppm.model.errors import InputError, at, listed, quoted, warn, warn_counted
from jsppm.model.job import Job
from jsppm.model.machine import Machine
from jsppm.model.partial_maintenance import EVERY_MACHINE, Layer
from jsppm.model.resources import Crew
from jsppm.reading.draft import Draft
from jsppm.reading.tables.capacity import efficiency_term, expanded
from jsppm.reading.tables.choices import for_table, set_aside
from jsppm.reading.tables.finding import choose_sheet
from jsppm.reading.tables.grid import Sheet
from jsppm.reading.tables.headers import MACHINES, kind_of
from jsppm.reading.tables.machines import MachineRow, read_machines
from jsppm.reading.tables.names import Names
from jsppm.reading.tables.side_tables import SideTables
from jsppm.reading.times import Timeline
from jsppm.reading.user_hints import Reading


def machines_sheet(sheets: list[Sheet], reading: Reading) -> Sheet:
    """The one of a file's sheets that holds the machines."""
    named = [sheet for sheet in sheets if kind_of(sheet.name) == "machines"]
    sheets = [set_aside(sheet, reading.columns) for sheet in named or sheets]
    chosen = for_table("machines", sheets[0], MACHINES, reading.columns) if sheets else {}
    return choose_sheet(sheets, MACHINES, chosen, None)


def with_machines(
    draft: Draft, sheet: Sheet, source: object, reading: Reading
) -> tuple[Draft, Layer]:
    """The draft with the machines that the table gives, and its maintenance as a layer apart."""
    shop, tables = draft.shop, SideTables(reading, Timeline.of(draft.shop))
    names = [machine.name for machine in shop.machines]
    typed = read_machines(sheet, tables, {*names}, None, is_apart=True)
    if all(row == MachineRow(row.place) for row in typed.values()):
        raise InputError("no row gives any maintenance. Add columns such as interval and duration.")
    rows = _matched(typed, names, draft, source)
    machines = [_amended(m, rows[m.name]) if m.name in rows else m for m in shop.machines]
    machines += [Machine(name, **rows[name].fields) for name in rows if name not in {*names}]
    machines, jobs, centres = expanded(machines, shop.jobs, rows)
    layer: Layer = {}
    dated = {m.name for m in machines if m.maintenance and m.maintenance.last is not None}
    for name, row in rows.items():
        for copy in centres.get(name, [name]):
            layer[copy] = f"{source}, {row.place}", row.policy_of(copy, tables.times, copy in dated)
    crews = [*shop.crews] if shop.members else implied_crews(machines, (), layer)
    amended = replace(
        draft,
        shop=replace(shop, machines=machines, jobs=jobs, crews=crews, given=tables.times.given),
        policies={
            c: own for name, own in draft.policies.items() for c in centres.get(name, [name])
        },
        formula=draft.formula and draft.formula + efficiency_term(rows),
        tables=[*draft.tables, replace(tables.opened[0].use(), name=str(source))],
    )
    return amended, layer


def _amended(machine: Machine, row: MachineRow) -> Machine:
    with at(f"{row.place}: machine {machine.name!r}"):
        return replace(machine, **row.fields)


def _matched(
    typed: dict[str, MachineRow], machines: list[str], draft: Draft, source: object
) -> dict[str, MachineRow]:
    """By the shop's own names. A member of a group that the shop uses is a new machine."""
    names, strangers = Names("machine", [*machines, *draft.centres]), {}
    own = [machine.name for machine in draft.shop.machines if not machine.unlimited]
    rows = dict.fromkeys(own, typed.pop(EVERY_MACHINE)) if EVERY_MACHINE in typed else {}
    for name, row in typed.items():
        try:
            known = name if names.names.keys() & {*row.groups} else names.known(name)
            rows |= dict.fromkeys(draft.centres.get(known, [known]), row)
        except InputError as error:
            strangers[row.place] = f"{row.place}: {error}"
    if not rows:
        raise InputError("\n".join([*strangers.values()][:12]))
    for place, line in strangers.items():
        warn_counted("unknown machine", place, f"{source}, {line} The row is not used.")
    return rows


def implied_crews(
    machines: Sequence[Machine], jobs: Sequence[Job], policies: Layer, staffed: Container[str] = ()
) -> list[Crew]:
    """Where no table lists the crews, each that is named is one person, unless it is `staffed`."""
    named = [name for machine in machines for name in (machine.setup_crew, machine.run_crew)]
    named += [policy.crew for _, policy in policies.values()]
    named += [one.crew for machine in machines for one in machine.inspections]
    named += [c for job in jobs for op in job.operations for c in (op.setup_crew, op.run_crew) if c]
    if not (new := [name for name in dict.fromkeys(named) if name and name not in staffed]):
        return []
    warn(
        f"Each of {listed([*map(quoted, new)])} is taken to be one person. Add a sheet Crews if "
        "not."
    )
    return [Crew(name) for name in new]
