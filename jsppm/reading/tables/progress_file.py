"""A table of what has happened: steps done or under way, services, and meter readings."""

import re
from dataclasses import replace
from decimal import Decimal

from jsppm.model.errors import InputError, listed, note, quoted, suggest, warn
from jsppm.model.fields import whole
from jsppm.model.job import Job
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, exact, in_full
from jsppm.reading.tables.choices import for_table, set_aside
from jsppm.reading.tables.finding import peek
from jsppm.reading.tables.grid import Row, Sheet, text_of
from jsppm.reading.tables.headers import OPERATIONS, PROGRESS, heading_of, rank
from jsppm.reading.tables.machines import meter_advice, wear_in
from jsppm.reading.tables.names import Names, folded
from jsppm.reading.tables.progress import ROLES, Progress, State, StateReader
from jsppm.reading.tables.side_tables import SideTables
from jsppm.reading.tables.table import BLANKS, Table
from jsppm.reading.tables.unused import warn_of_unused
from jsppm.reading.tables.values import Values
from jsppm.reading.times import Timeline
from jsppm.reading.user_hints import Reading

_MOST_NAMED = 8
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


def read_progress(sheets: list[Sheet], shop: Shop, reading: Reading) -> Progress:
    sheets = [set_aside(sheet, reading.columns) for sheet in sheets]
    is_ours = any("job" in _own_columns(sheet) for sheet in sheets)
    reader, used = _Reader(shop, is_ours), []
    for sheet in sheets:
        own = {f"progress.{role}": title for role, title in _own_columns(sheet).items()}
        columns = own | dict(reading.columns)
        found = peek(sheet, PROGRESS, for_table("progress", sheet, PROGRESS, columns))
        roles = found.columns.keys() if found else set()
        has_steps = "job" in roles and roles & {*ROLES}
        has_meters = "machine" in roles and roles & {*METERS}
        if (own or not is_ours) and (found is None or has_steps or has_meters):
            tables = SideTables(replace(reading, columns=columns), Timeline.of(shop))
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
    def __init__(self, shop: Shop, is_ours: bool) -> None:
        self._shop, self._is_ours, self._found = shop, is_ours, Progress()
        self._jobs = {job.name: job for job in shop.jobs}
        self._job_names = Names("job", self._jobs)
        self.machines = Names("machine", (machine.name for machine in shop.machines))
        self._rules = {machine.name: machine.maintenance for machine in shop.machines}
        self._strangers: list[str] = []
        self._worn: dict[str, Number] = {}  # since a service that is reported as done

    def read(self, table: Table, values: Values) -> None:
        reader = StateReader(table, values, Timeline.of(self._shop), is_strict=True)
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
        job = ""
        for row in table.rows:
            with table.at(row):
                if is_guess and table.read(row, "status", reader.status) != "done":
                    row.cells[table.columns["finished"] : table.columns["finished"] + 1] = [""]
                has_step = table.cell(row, "step") != "" or table.cell(row, "name") != ""
                is_service = folded(str(table.cell(row, "work"))) == "service"
                job = text_of(table.cell(row, "job")) or (
                    job if has_step and not is_service else ""
                )
                if any(table.cell(row, role) not in BLANKS for role in ROLES):
                    if is_service:
                        self._service(table, row, reader)
                    else:
                        self._step(table, values, row, reader, job)
                if any(table.cell(row, role) not in BLANKS for role in METERS):
                    self._meter(table, values, row)
        table.problems.finish()

    def _known(self, names: Names, name: str, place: str) -> str | None:
        try:
            return names.known(name)
        except InputError as error:
            self._strangers.append(f"{place}: {error}")
            return None

    def _step(self, table: Table, values: Values, row: Row, reader: StateReader, name: str) -> None:
        if (known := self._known(self._job_names, name, table.place(row))) is None:
            return
        job, machine = self._jobs[known], text_of(table.cell(row, "machine"))
        quantity = table.read(row, "quantity", values.count) or _quantity(job)
        if (state := reader.of(row, quantity)) is None:
            return
        number, words = (text_of(table.cell(row, role)) for role in ("step", "name"))
        steps = _steps_meant(job, number, words, machine, self._is_ours)
        labels = [*filter(None, (number, words))]
        if not steps:
            own = [op.name or str(step) for step, op in enumerate(job.operations, 1)]
            which = f"step {quoted(labels[0])}" if labels else f"step on {quoted(machine)}"
            self._strangers.append(
                f"{state.place}: job {quoted(job.name)} has no {which}. "
                f"{suggest(' '.join(labels), own)}"
            )
        elif steps[1:] and (labels or machine or state.status not in ("done", "cancelled", "open")):
            raise InputError(
                f"this may be step {' or '.join(map(str, steps[:4]))} of job {quoted(job.name)}. "
                "Give the step's number or full name, or its machine."
            )
        for step in steps:
            self._add(job, step, state, machine)

    def _add(self, job: Job, step: int, state: State, machine: str) -> None:
        options = job.operations[step - 1].options
        on = [o for o in options if folded(o.machine) == folded(machine)]
        on = on or [
            o for o in options if machine and folded(o.machine).startswith(folded(machine) + " ")
        ]
        if machine and not on and state.status in ("running", "under way"):
            raise InputError(
                f"job {quoted(job.name)}, step {step} cannot run on {quoted(machine)}. "
                + suggest(machine, (option.machine for option in options))
            )
        if earlier := self._found.states.get((job.name, step)):
            warn(f"{state.place} is about the same step as {earlier.place}, and counts instead.")
        self._found.states[job.name, step] = replace(state, machines=[o.machine for o in on])
        if on and on[0].machine in self._worn and state.status != "open":
            left = 0 if state.status == "done" else state.left_of(on[0].processing)
            self._worn[on[0].machine] += max(0, in_full(on[0].processing) - in_full(left))

    def _service(self, table: Table, row: Row, reader: StateReader) -> None:
        name = self._known(self.machines, text_of(table.cell(row, "machine")), table.place(row))
        state = reader.of(row, None)
        if name and state and (rule := self._rules[name]):
            if state.status == "done":
                self._found.services[name] = self._found.services.get(name, rule.count) + 1
                self._worn[name] = 0
            elif state.status != "open":
                warn(f"{state.place}: a service counts only once it is done, and is planned anew.")

    def _meter(self, table: Table, values: Values, row: Row) -> None:
        name = self._known(self.machines, text_of(table.cell(row, "machine")), table.place(row))
        if name is None:
            return
        if self._rules[name] is None:
            warn(f"{table.place(row)}: {quoted(name)} has no maintenance, so this changes nothing.")
            return
        is_hours = (
            "age" in table.columns and heading_of(table.label(table.columns["age"])).name != "age"
        )
        unit = table.units.get("age") or ("hours" if is_hours else None)
        age = table.read(row, "age", lambda cell: exact(values.duration(cell, "age", unit), "age"))
        known = None if name in self._worn else self._shop.given.serviced_at.get(name)
        age, serviced_at = wear_in(table, values, row, age, known)
        if age is None and table.cell(row, "meter") not in BLANKS:
            advice = meter_advice(table.flag("age", table.label(table.columns["meter"])))
            table.complain(row, "meter", f"the meter at the last service is not known. {advice}")
        count = table.read(row, "services", lambda cell: whole(values.count(cell), "the count", 0))
        found = self._found
        found.ages |= {} if age is None else {name: age}
        found.services |= {} if count is None else {name: count}
        found.serviced_at |= {} if serviced_at is None else {name: serviced_at}

    def finish(self) -> Progress:
        found = self._found
        found.ages = self._worn | found.ages
        if self._strangers and not (found.states or found.ages or found.services):
            raise InputError("\n".join(self._strangers[:12]))
        for line in self._strangers[:_MOST_NAMED]:
            warn(f"Progress, {line} The row is not used.")
        if rest := [line.partition(": ")[0] for line in self._strangers[_MOST_NAMED:]]:
            warn(f"More rows of progress match nothing, and are not used: {listed(rest, 200)}.")
        if not (found.states or found.ages or found.services):
            warn("The table of progress is not filled in, so it changes nothing.")
        return found


def _steps_meant(job: Job, step: str, name: str, machine: str, is_ours: bool) -> list[int]:
    """A step's full name counts before its number. The machine tells twins apart."""
    steps = dict(enumerate(job.operations, 1))
    exact = [place for place, op in steps.items() if name and folded(op.name or "") == folded(name)]
    if exact or (is_ours and name):
        found = [place for place in exact if str(place) == step] or exact
    else:
        found = _steps_called(job, step or name) if step or name else [*steps]
        found = [place for place in found if place in _steps_called(job, name)] or found
    on = [p for p in found if any(folded(o.machine) == folded(machine) for o in steps[p].options)]
    return on if machine and (on or not (step or name)) else found


def _steps_called(job: Job, label: str) -> list[int]:
    """By name, by its words, by its number, by place, or by machine: the first that finds any."""
    label, steps = folded(label), dict(enumerate(job.operations, 1))
    number, names = _number(label), {p: folded(op.name or "") for p, op in steps.items()}
    own = {place: _number(name.partition(" ")[0]) for place, name in names.items()}
    # Steps numbered 2, 3 and 4 have lost their first, and a 1 is not meant for any of them.
    has_places = not all(n and len(n) == 1 for n in own.values())
    ways = (
        [p for p, name in names.items() if name == label],
        [p for p, name in names.items() if own[p] and name.partition(" ")[2] == label],
        [p for p in steps if number and own[p] == number],
        [p for p in steps if has_places and str(p) == number],
        [p for p, op in steps.items() if label in (folded(o.machine) for o in op.options)],
    )
    return next(filter(None, ways), []) if label else []


def _number(label: str) -> str | None:
    match = re.fullmatch(r"(?:op|step)?[ -]?0*(\d{1,9})(?:\.0+)?", label, re.ASCII)
    return match[1] if match else None


def _quantity(job: Job) -> Decimal | None:
    ranks = {key: rank(heading_of(key), OPERATIONS["quantity"]) for key in job.info}
    keys = sorted((place, key) for key, place in ranks.items() if place is not None)
    match = (
        re.fullmatch(r"(\d{1,12}(?:\.\d{1,2})?)(?: ?[^\W\d]+)?", job.info[keys[0][1]], re.ASCII)
        if keys
        else None
    )
    return Decimal(match[1]) if match else None
