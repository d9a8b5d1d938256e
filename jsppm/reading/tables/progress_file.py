"""A table of what has happened: steps done or under way, services, and meter readings."""

import re
from dataclasses import replace

from jsppm.floor.account import Account
from jsppm.floor.reports import service_id
from jsppm.floor.routing import Routing
from jsppm.model.errors import InputError, listed, note, quoted, suggest, warn, warn_counted
from jsppm.model.events import UNDER_WAY, Event, content_id
from jsppm.model.fields import whole
from jsppm.model.ticks import exact
from jsppm.reading import dates
from jsppm.reading.tables.choices import for_table, set_aside
from jsppm.reading.tables.finding import peek
from jsppm.reading.tables.grid import Row, Sheet, text_of
from jsppm.reading.tables.headers import PROGRESS, heading_of, rank
from jsppm.reading.tables.machines import meter_advice, meter_hours, wear_in
from jsppm.reading.tables.names import Names, folded
from jsppm.reading.tables.progress import ROLES, StateReader
from jsppm.reading.tables.progress_steps import StepFinder, quantity_of
from jsppm.reading.tables.side_tables import SideTables
from jsppm.reading.tables.table import BLANKS, Table
from jsppm.reading.tables.unused import warn_of_unused
from jsppm.reading.tables.values import Values
from jsppm.reading.times import Timeline
from jsppm.reading.user_hints import Reading

_MOST_NAMED = 8
_NUMBERED = re.compile(r"no\. (\d{1,12})", re.ASCII)  # as a plan's workbook names a service
METERS = ("age", "meter", "serviced_at", "services")
# The columns to fill in that a plan's workbook has, and those that say which row is which.
_OURS = {"status": "Status", "finished": "Finished at", "made": "Pieces made", "left": "Time left"}
_OUR_METERS = {
    "machine": "Machine",
    "age": "Hours since service",
    "meter": "Hour meter",
    "serviced_at": "Meter at last service",
}
_KEYS = {"job": "Job", "step": "Step", "name": "Operation", "machine": "Machine", "work": "Work"}


def read_progress(
    sheets: list[Sheet], account: Account, times: Timeline, reading: Reading
) -> list[Event]:
    """The reports in some tables. They may name steps that only the earlier plan still has."""
    sheets = [set_aside(sheet, reading.columns) for sheet in sheets]
    is_ours = any("job" in _own_columns(sheet) for sheet in sheets)
    summaries = (row.cells for sheet in sheets if sheet.name == "Summary" for row in sheet.rows)
    plan_id = content_id(*summaries) if is_ours else ""  # tells one day's meters from the next's
    reader, used = _Reader(account, times, plan_id), []
    for sheet in sheets:
        own = {f"progress.{role}": title for role, title in _own_columns(sheet).items()}
        columns = own | dict(reading.columns)
        found = peek(sheet, PROGRESS, for_table("progress", sheet, PROGRESS, columns))
        roles = found.columns.keys() if found else set()
        has_steps = "job" in roles and roles & {*ROLES}
        has_meters = "machine" in roles and roles & {*METERS}
        if (own or not is_ours) and (found is None or has_steps or has_meters):
            tables = SideTables(replace(reading, columns=columns), times)
            used.append(sheet)
            if sheet.rows:
                reader.read(*tables.open(sheet, "progress", machines=reader.machines.names))
    if not any(sheet.rows for sheet in used):
        raise InputError(
            "no table says what has happened. Give the columns job and step with status, finished "
            "at, pieces made or time left; or machine with hours since service. Name others with "
            "--column progress.ROLE=HEADER."
        )
    if not is_ours and (others := [sheet.title for sheet in sheets if sheet not in used]):
        note(f"No progress is in {listed(others)}.")
    return reader.finish()


def _own_columns(sheet: Sheet) -> dict[str, str]:
    """In a plan's workbook, no column but those to fill in may pass for progress."""
    for row in sheet.rows[:3]:
        if all(title in row.cells for title in (*_OURS.values(), "Job", "Step", "Start", "End")):
            keys = {role: title for role, title in _KEYS.items() if title in row.cells}
            return {role: "" for role in PROGRESS if role != "quantity"} | keys | _OURS
        if all(title in row.cells for title in _OUR_METERS.values()):
            return dict.fromkeys(PROGRESS, "") | _OUR_METERS
    return {}


class _Reader:
    """Each row's id comes from what it says and from its table, so a report sent twice is one."""

    def __init__(self, account: Account, times: Timeline, plan_id: str) -> None:
        self._shop, self._earlier, self._times = account.edited, account.earlier, times
        self._plan_id, self._is_ours, self._routing = plan_id, bool(plan_id), Routing(self._shop)
        self._job_names = Names("job", [*self._routing.jobs, *self._earlier.gone])
        self.machines = Names("machine", (machine.name for machine in self._shop.machines))
        self._rules = {machine.name: machine.maintenance for machine in self._shop.machines}
        self._finder = StepFinder(
            self._routing, self._earlier, [*self.machines.names], self._is_ours
        )
        self._has_meter = {e.machine for e in self._earlier.events if e.serviced_at is not None}
        self._strangers: list[str] = []
        self._events: dict[object, Event] = {}  # in the order of the rows
        self._has_services = False  # whether the floor tells of them
        self._prefix = ""

    def read(self, table: Table, values: Values) -> None:
        reader = StateReader(table, values, self._times, is_strict=True)
        is_guess = "finished" in table.columns and "finished" not in table.chosen
        is_guess = is_guess and rank(
            heading_of(table.label(table.columns["finished"])), PROGRESS["finished"]
        ) in (4, 5)
        if is_guess and not table.columns.keys() & {*ROLES, *METERS} - {"finished"}:
            title = table.label(table.columns["finished"])
            raise InputError(
                f"{table.place(table.header)}: {quoted(title)} may be planned or real. Pass "
                f"{table.flag('finished', title)} if the work ended then, or add a column 'Status'."
            )
        if not self._is_ours:
            table.describe(always=False)
            warn_of_unused(table, PROGRESS)
        # A plan's workbook is filled in further from day to day, and stays the same table.
        own = {table.columns.get(role) for role in (*ROLES, *METERS)} if self._is_ours else ()
        cells = (
            [c for n, c in enumerate(row.cells) if n not in own and c != ""] for row in table.rows
        )
        self._prefix = content_id(*cells, self._plan_id) + ("-" if self._is_ours else ":")
        self._has_services |= "work" in table.columns and not self._is_ours
        job = ""
        for row in table.rows:
            with table.at(row):
                if is_guess and table.read(row, "status", reader.status) != "done":
                    row.cells[table.columns["finished"] : table.columns["finished"] + 1] = [""]
                has_step = table.cell(row, "step") != "" or table.cell(row, "name") != ""
                is_service = folded(str(table.cell(row, "work"))) in ("service", "inspection")
                job = text_of(table.cell(row, "job")) or (
                    job if has_step and not is_service else ""
                )
                if any(table.cell(row, role) not in BLANKS for role in ROLES):
                    if is_service:
                        self._service(table, values, row, reader)
                    else:
                        self._step(table, values, row, reader, job)
                if any(table.cell(row, role) not in BLANKS for role in METERS):
                    self._meter(table, values, row)
        table.problems.finish()

    def _id(self, table: Table, row: Row, *more: object) -> str:
        cells = (table.cell(row, role) for role in table.columns)
        return self._prefix + content_id(*cells, *more)[:8]

    def _known(self, names: Names, name: str, place: str) -> str | None:
        try:
            return names.known(name)
        except InputError as error:
            self._strangers.append(f"{place}: {error}")
            return None

    def _step(self, table: Table, values: Values, row: Row, reader: StateReader, name: str) -> None:
        if (known := self._known(self._job_names, name, table.place(row))) is None:
            return
        job, machine = self._routing.jobs.get(known), text_of(table.cell(row, "machine"))
        quantity = table.read(row, "quantity", values.count) or (quantity_of(job) if job else None)
        if (state := reader.of(row, quantity)) is None:
            return
        number, words = (text_of(table.cell(row, role)) for role in ("step", "name"))
        labels = self._finder.labels(known, number, words, machine)
        said = [*filter(None, (number, words))]
        if not labels:
            which = f"step {quoted(said[0])}" if said else f"step on {quoted(machine)}"
            fix = suggest(" ".join(said), self._routing.labels(known) or self._earlier.gone[known])
            self._strangers.append(f"{state.place}: job {quoted(known)} has no {which}. {fix}")
        elif not (said or machine) and state.status == "cancelled":
            self._add(state.event(self._shop, self._times, known, None), self._id(table, row))
        elif labels[1:] and (said or machine or state.status not in ("done", "open")):
            steps = [
                str(step.number) if (step := self._routing.get((known, one))) else one
                for one in labels
            ]
            raise InputError(
                f"this may be step {' or '.join(steps[:4])} of job {quoted(known)}. "
                "Give the step's number or full name, or its machine."
            )
        else:
            for label in labels:
                step = self._routing.get((known, label))
                event = state.event(
                    self._shop, self._times, known, label, step.number if step else 0
                )
                self._add(
                    self._finder.on_machine(event, machine), self._id(table, row, known, label)
                )

    def _add(self, event: Event, name: str) -> None:
        """Of two rows about a step the later counts, but work under way never undoes its end."""
        if earlier := self._events.get(event.identity):
            is_stale = earlier.type == "finished" and event.type in (*UNDER_WAY, "paused")
            outcome = "which has it done" if is_stale else "and counts instead"
            warn_counted(
                outcome,
                event.place,
                f"{event.place} is about the same step as {earlier.place}, {outcome}.",
            )
            if is_stale:
                return
            del self._events[event.identity]
        self._events[event.identity] = event.but(id=name)

    def _service(self, table: Table, values: Values, row: Row, reader: StateReader) -> None:
        machine, place = text_of(table.cell(row, "machine")), table.place(row)
        name, state = self._known(self.machines, machine, place), reader.of(row, None)
        if not (name and state):
            return
        inspection = self._inspection(table, row, name)
        if not (inspection or self._rules[name]):
            return
        planned = (
            self._planned_service(table, values, row, name, inspection) if self._is_ours else ""
        )
        if state.status == "done":
            self._has_services = True
            event = state.event(self._shop, self._times, "", None).but(type="serviced", job=None)
            content = (
                content_id(name, state.finished, *filter(None, [inspection]))
                if state.finished is not None
                else self._id(table, row, row.number)
            )
            self._events[planned or content] = event.but(
                id=planned or content, machine=name, inspection=inspection
            )
            return
        self._events[place] = Event(
            type="reopened",
            id=self._id(table, row, planned),
            machine=name,
            inspection=inspection,
            event=planned or None,
            place=place,
        )
        if state.status not in ("open", "cancelled"):
            warn_counted(
                "service not done",
                place,
                f"{place}: a service counts only once it is done, and is planned anew.",
            )

    def _inspection(self, table: Table, row: Row, machine: str) -> str | None:
        """The inspection that a row of a service is about, if it is about one."""
        names = [one.name for one in self._routing.machines[machine].inspections]
        said = text_of(table.cell(row, "name") or table.cell(row, "step"))
        found = [name for name in names if folded(name) in folded(said)]
        if folded(str(table.cell(row, "work"))) == "service":
            return None if _NUMBERED.search(said) else max(found, key=len, default=None)
        found = found if said or names[1:] else names
        if not (found or said):
            fault = "has several inspections" if names else "has no inspection"
            raise InputError(f"{quoted(machine)} {fault}. Name the one that is meant as the step.")
        return max(found, key=len, default=said)

    def _planned_service(
        self, table: Table, values: Values, row: Row, machine: str, inspection: str | None
    ) -> str:
        """The id of the plan's service that a row of its workbook is about, if it still is."""
        number = _NUMBERED.search(text_of(table.cell(row, "name")))
        which = inspection or (int(number[1]) if number else None)
        if which is None or (start := row.get(table.header.cells.index("Start"))) == "":
            return ""
        time = dates.working_time(values.when(start, "start"), self._shop.calendar)
        return service_id(self._shop, machine, which, time)

    def _meter(self, table: Table, values: Values, row: Row) -> None:
        name = self._known(self.machines, text_of(table.cell(row, "machine")), table.place(row))
        if name is None:
            return
        if self._rules[name] is None:
            warn_counted(
                "no maintenance",
                quoted(name),
                f"{table.place(row)}: {quoted(name)} has no maintenance, so this changes nothing.",
            )
            return
        is_hours = (
            "age" in table.columns and heading_of(table.label(table.columns["age"])).name != "age"
        )
        unit = table.units.get("age") or ("hours" if is_hours else None)
        age = table.read(row, "age", lambda cell: exact(values.duration(cell, "age", unit), "age"))
        age, serviced_at = wear_in(table, values, row, age, None)
        meter = None
        if age is None and table.cell(row, "meter") not in BLANKS:
            meter = table.read(row, "meter", lambda cell: meter_hours(values, cell))
            if name not in self._has_meter and name not in self._shop.given.serviced_at:
                advice = meter_advice(table.flag("age", table.label(table.columns["meter"])))
                table.complain(
                    row, "meter", f"the meter at the last service is not known. {advice}"
                )
            wear_in(table, values, row, None, self._shop.given.serviced_at.get(name))
        self._events[table.place(row), "read"] = Event(
            type="read",
            id=self._id(table, row),
            machine=name,
            age=age,
            meter=meter,
            serviced_at=serviced_at,
            count=table.read(
                row, "services", lambda cell: whole(values.count(cell), "the count", 0)
            ),
            place=table.place(row),
        )

    def finish(self) -> list[Event]:
        found = [*self._events.values()]
        if self._strangers and not found:
            raise InputError("\n".join(self._strangers[:12]))
        for line in self._strangers[:_MOST_NAMED]:
            warn(f"Progress, {line} The row is not used.")
        if rest := [line.partition(": ")[0] for line in self._strangers[_MOST_NAMED:]]:
            warn(f"More rows of progress match nothing, and are not used: {listed(rest, 200)}.")
        if not found:
            warn("The table of progress is not filled in, so it changes nothing.")
        return found if self._has_services else [e.but(implies_service=True) for e in found]
