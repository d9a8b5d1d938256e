"""From the sheets of a file to a shop."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace

from jsppm.floor.routing import Routing
from jsppm.model.calendar import Calendar
from jsppm.model.errors import InputError, Setting, at, listed, quoted, suggest, warn
from jsppm.model.events import EXPORT
from jsppm.model.fields import whole
from jsppm.model.input_formats import InputFormats
from jsppm.model.job import Job
from jsppm.model.machine import Machine
from jsppm.model.partial_maintenance import Layer, Policy
from jsppm.model.resources import Tool
from jsppm.model.shop import Shop
from jsppm.reading.draft import Draft
from jsppm.reading.tables import progress_in_orders as progress
from jsppm.reading.tables import settings
from jsppm.reading.tables.as_read import AsRead
from jsppm.reading.tables.as_written import as_written
from jsppm.reading.tables.capacity import Centres, efficiency_term, expanded
from jsppm.reading.tables.changeovers import spelled_out
from jsppm.reading.tables.choices import require_known, set_aside
from jsppm.reading.tables.grid import Sheet, Unreadable
from jsppm.reading.tables.headers import (
    OPERATIONS,
    headers_for,
    heading_of,
    rank,
)
from jsppm.reading.tables.jobs import JobsReader
from jsppm.reading.tables.layouts.recognising import operations_in
from jsppm.reading.tables.lengths import Lengths
from jsppm.reading.tables.machines import MachineRow, read_machines
from jsppm.reading.tables.machines_file import implied_crews
from jsppm.reading.tables.measures import TIMES, Measures
from jsppm.reading.tables.names import MachineNames, Names
from jsppm.reading.tables.options import OptionsReader
from jsppm.reading.tables.outside import Outside, rows_sent_out
from jsppm.reading.tables.progress import StateReader
from jsppm.reading.tables.schedules import SHOP, Schedules
from jsppm.reading.tables.sheet_kinds import drop_unneeded, marked_sheets, side_sheets
from jsppm.reading.tables.side_tables import SideTables
from jsppm.reading.tables.staffing import Staffing
from jsppm.reading.tables.step_columns import StepColumns
from jsppm.reading.tables.step_rules import StepRules, hands_in
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.unused import warn_of_unused
from jsppm.reading.tables.values import Values
from jsppm.reading.times import Timeline
from jsppm.reading.user_hints import Reading

_PROGRESS = "finished", "made", "remaining", "left", "setup_left"
_RULES = "deadline step_release pinned_start max_wait size lots lot_size lead_days".split()
_FIGURES = (*TIMES, "fixed", "quantity", "release", "due", "weight", *_PROGRESS, *_RULES)


def read_shop(sheets: list[Sheet], name: str, reading: Reading) -> Draft:
    require_known(reading.columns)
    sheets = [set_aside(sheet, reading.columns) for sheet in sheets]
    marked = marked_sheets(sheets, reading.columns) if sheets[1:] else {}
    sheets = [sheet for sheet in sheets if sheet not in marked.values()]
    table, layout, spent = operations_in(sheets, reading.columns, reading.sheet)
    if not table.rows:
        table.complain(table.header, None, "no rows follow the header. Add one per operation.")
        table.problems.finish()
    _release_misfits(table)
    builder = _Builder(table, side_sheets(sheets, spent, table) | marked, reading)
    builder.read_setting()
    builder.read_jobs()
    builder.read_machines()
    builder.read_step_rules()
    shop = builder.with_progress(builder.shop(name))
    tables = [one.use() for one in (table, *builder.tables.opened)]
    statements = tuple(builder.statements) or None
    return Draft(
        shop,
        layout,
        builder.policies,
        builder.centres,
        builder.formula(),
        tables,
        statements,
        builder.as_read(),
    )


class _Builder:
    """Each step needs what those before it have read."""

    def __init__(self, table: Table, sheets: dict[str, Sheet], reading: Reading) -> None:
        self._table, self._sheets, self._reading = table, sheets, reading
        self._about = settings.shop_settings(sheets.get("shop"))
        # A workbook that names its shop was written by a program, and has no slips to mend.
        self._is_exact = bool(self._about["name"])
        self._families = Names("family", is_exact=self._is_exact)
        self._typed = [c for c in table.cells(table.columns["machine"]) if isinstance(c, str)]

    def read_setting(self) -> None:
        """The unit and the calendar, and the tables that have a say in them."""
        reading, sheets = self._reading, self._sheets
        own = settings.calendar_settings(sheets.get("calendar"), reading)
        self._measures = Measures(self._table)
        given = reading.unit or next(iter(own["unit"]), None)
        has_calendar = bool(own["start"] or reading.start)
        unit = self._measures.plan_unit(given, has_calendar)
        self.tables = tables = SideTables(
            reading, Timeline(None, InputFormats(unit), reading.date_order)
        )
        sheet = sheets.get("machines")
        usual = reading.shifts or [shift for shifts in own["shift"] for shift in shifts]
        hours = usual if has_calendar else None
        self._rows = rows = read_machines(sheet, tables, {*self._typed}, hours) if sheet else {}
        columns = StepColumns(self._table, rows, sheets, has_calendar)
        self._doubts = columns.recognise(reading.columns)
        drop_unneeded(sheets, self._table, reading.columns)
        self._schedules = Schedules(sheets, tables, self._is_exact)
        self._schedules.read_shop_hours()
        is_dated = self._schedules.has_inspections or any(r.needs_clock_time for r in rows.values())
        if is_dated or rows_sent_out(self._table, {}):
            reading = replace(reading, needs_clock=True)
        filed = settings.calendar_of(own, reading, unit)
        tables.times = replace(
            tables.times, calendar=_calendar(filed, self._schedules, self._rows, reading)
        )

    def read_jobs(self) -> None:
        table, times = self._table, self.tables.times
        self._names = MachineNames(self._rows, self._typed, _heads_lists(table))
        self._values = values = Values(table, _FIGURES, self._reading, times)
        progress.merge_order_status(table)
        self._states = StateReader(table, values, times, is_strict=False)
        self.statements = progress.drop_cancelled(table, self._states)
        self._lengths = Lengths(table, self._measures, values)
        self._outside = Outside(table, self._names, self._rows)
        options = OptionsReader(table, self._names, self._outside, values, self._lengths)
        self._reader = JobsReader(table, options, self._families, times, values)
        table.describe()
        warn_of_unused(
            table, OPERATIONS, self._doubts, self._reader.steps, times.calendar is not None
        )
        self._jobs: Sequence[Job] = self._reader.jobs()

    def read_machines(self) -> None:
        names, schedules = self._names.names, self._schedules
        rows = _with_counts(self._outside.marked(), self._table, self._values, self._reader)
        machines = [Machine(name, **(rows[name].fields if name in rows else {})) for name in names]
        machines, self._jobs, self.centres = expanded(machines, self._jobs, rows)
        known = Names("machine", [*names, *(machine.name for machine in machines)])
        schedules.read_rest(known, self.centres, self._families.read)
        self.policies = _policies(rows, self.centres, schedules, self.tables.times)
        machines = [_scheduled(machine, schedules, self._families) for machine in machines]
        machines = spelled_out(machines, self._jobs, self._is_exact)
        self._jobs, self._machines = self._outside.with_lead_times(
            self._jobs, self._reader.steps, machines, self._values, self.tables.times.calendar
        )

    def read_step_rules(self) -> None:
        tools = self._schedules.read_tools()
        names = None if tools is None else [tool.name for tool in tools]
        rules = StepRules(self._table, self._values, self._machines, names)
        self._jobs = rules.added_to(self._jobs, self._reader)
        staffing = Staffing(self._table, self._schedules.people, self._schedules.crews)
        self._jobs = staffing.added_to(self._jobs, self._reader, self._machines)
        self._tools = tools or [*map(Tool, rules.tools.names)]
        if tools is None and self._tools:
            warn(
                f"The shop is taken to have one each of {listed([*map(quoted, rules.tools.names)])}"
                ". Add a sheet Tools if not."
            )

    def shop(self, name: str) -> Shop:
        about, times, people = self._about, self.tables.times, self._schedules.made_people()
        crews = self._schedules.made_crews()
        if "crews" not in self._sheets:
            staffed = {crew for person in people for crew in person.crews}
            crews = implied_crews(self._machines, self._jobs, self.policies, staffed)
        with at(self._sheets["shop"].title) if about["now"] else nullcontext():
            now = times.time(next(iter(about["now"]), 0), "now")
        shop = Shop(
            self._machines,
            self._jobs,
            name=next(iter(about["name"]), name),
            calendar=times.calendar,
            crews=crews,
            people=people,
            tools=self._tools,
            now=now,
            objective=next(iter(about["objective"]), None),
            given=times.given,
        )
        known = {*self.centres, *self._rows, *(m.name for m in self._machines if m.unlimited)}
        known.update(*self.centres.values())
        if self._rows and (missing := sorted({*self._names.names} - known)):
            idle = sorted({*self._rows} - shop.used_machines - {*self.centres})
            warn(
                f"The sheet of machines lacks {listed([*map(quoted, missing)])}, so no services "
                f"are planned there. {suggest(missing[0], idle) if idle else ''}".strip()
            )
        return shop

    def with_progress(self, shop: Shop) -> Shop:
        table, centres = self._table, self.centres
        states = progress.states_in(table, self._states, self._reader, shop.jobs)
        hands = hands_in(table, self._reader, shop)
        if idle := [f"{job} step {step}" for job, step in hands if (job, step) not in states]:
            warn(f"{table.title('by')} counts only for running steps, so not for {listed(idle)}.")
        if states:
            routing, times, stated = Routing(shop), self.tables.times, []
            for (job, step), state in states.items():
                state.machines = [copy for m in state.machines for copy in centres.get(m, [m])]
                event = state.event(shop, times, *routing.identity(job, step), step)
                if self._is_exact and len(event.machines) == 1:  # it gives the families itself
                    event = event.but(machine=event.machines[0], machines=())
                stated.append(event.but(sender=EXPORT, by=hands.get((job, step))))
            if self._is_exact and not self.statements and (filed := as_written(shop, stated)):
                shop = filed
            else:
                shop = progress.with_states(shop, stated)
                self.statements = [*stated, *self.statements]
        if queues := progress.queues_in(table, self._values, self._reader):
            queues = {centres.get(name, [name])[0]: queue for name, queue in queues.items()}
            machines = [replace(m, **queues.get(m.name, {})) for m in shop.machines]
            shop = replace(shop, machines=machines)
        return shop

    def as_read(self) -> AsRead:
        return AsRead(self._table, self.tables.opened, self._reader, self._lengths)

    def formula(self) -> str:
        return self._lengths.formula() + efficiency_term(self._rows)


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
            fix = Setting("start")
            warn(f"The shifts and holidays are not used without a first date. Pass {fix}.", fix)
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
    rows: Mapping[str, MachineRow], centres: Centres, schedules: Schedules, times: Timeline
) -> Layer:
    found: Layer = {}
    for name, row in rows.items():
        for copy in centres.get(name, [name]):
            found[copy] = row.place, row.policy_of(copy, times)
    for (_, name), fields in schedules.fields.items():
        if levels := fields.pop("levels", None):
            place, policy = found.get(name, (schedules.sheets["levels"].title, Policy()))
            found[name] = place, replace(policy, levels=tuple(levels))
    return found


def _scheduled(machine: Machine, schedules: Schedules, families: Names) -> Machine:
    fields = schedules.fields["machine", machine.name]
    lists = {key: [*getattr(machine, key), *more] for key, more in fields.items()}
    with at(f"machine {machine.name!r}"):
        return replace(machine, family=machine.family and families.add(machine.family), **lists)  # type: ignore[arg-type]
