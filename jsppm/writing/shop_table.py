"""A shop as the tables that the readers take."""

from collections.abc import Iterator, Mapping, Sequence

from jsppm.model.errors import InputError, warn
from jsppm.model.job import Job, Operation, Pin
from jsppm.model.limits import MAX_CELLS, MAX_OPERATIONS
from jsppm.model.machine import Machine
from jsppm.model.partial_maintenance import Policy
from jsppm.model.resources import Worker
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.reading import dates
from jsppm.reading.tables.machines import POLICY
from jsppm.reading.tables.table import INFO
from jsppm.reading.times import SIGNED, Timeline
from jsppm.writing.cells import Spelling, figure, length, moment, text
from jsppm.writing.sheets import Page, Value, csv_bytes

Record = Mapping[str, Value]  # by header
_TIMES = ("interval", "duration", "age", "repair_duration", "period")
_TITLES = {"services": "services done", "period": "service at least every"}
_ALWAYS = (
    "machine",
    *(role.replace("_", " ") for role in POLICY if role == POLICY[role] != "period"),
)


def shop_pages(shop: Shop) -> list[Page]:
    tables = _Tables(shop)
    further = (page for page in tables.people_tools_and_inspections() if page.rows)
    return [
        tables.operations(),
        tables.machines(),
        *tables.schedules(),
        *further,
        *tables.settings(),
    ]


def shop_csv(shop: Shop, separator: str) -> bytes:
    machines = shop.machines
    parts = {
        "maintenance": any(m.maintenance for m in machines),
        "changeovers": any(m.changeovers or m.family for m in machines),
        "downtime": any(m.downtime for m in machines),
        "hours": any(m.breaks or m.shifts or m.holidays or m.unattended for m in machines),
        "inspections": any(m.inspections for m in machines),
        "load sizes": any(m.capacity for m in machines),
        "outside work": any(m.unlimited for m in machines),
        "crews": bool(shop.crews),
        "people": bool(shop.people),
        "machines to a person": any(m.machines_per_person > 1 for m in machines),
        "numbers of tools": bool(shop.tools),
        "calendar": shop.calendar is not None,
        "now": bool(shop.now),
        "objective": shop.objective is not None,
        "idle machines": len(shop.used_machines) < len(machines),
    }
    if lost := [part for part, present in parts.items() if present]:
        warn(
            f"A single table holds only the jobs, so this file lacks the shop's {', '.join(lost)}. "
            "Write .xlsx or .json to keep everything."
        )
    return csv_bytes(_Tables(shop).operations(with_people=False), separator)


def machines_page(policies: Sequence[tuple[str, Policy]]) -> Page:
    spelling = Spelling(name for name, _ in policies)
    records = [{"machine": spelling(name), **_policy(policy, "")} for name, policy in policies]
    return _page("Machines", _ALWAYS, records)


def _policy(policy: Policy, unit: str) -> dict[str, Value]:
    def cell(key: str) -> Value:
        value = getattr(policy, key)
        if key in ("crew", "count"):
            return text(value) if key == "crew" else value or None
        return length(value, unit) if key in _TIMES else figure(value)

    return {_TITLES.get(role, role.replace("_", " ")): cell(key) for role, key in POLICY.items()}


def _page(name: str, always: Sequence[str], records: Sequence[Record]) -> Page:
    """With the columns that some record fills, in their order, and those that it has `always`."""
    titles = dict.fromkeys(title for record in (*records, always) for title in record)
    filled = {title for record in records for title, value in record.items() if value is not None}
    header = [title for title in titles if title in filled or title in always]
    if len(records) > MAX_OPERATIONS or len(records) * len(header) > MAX_CELLS:
        raise InputError(
            f"a table of {len(records):,} rows and {len(header):,} columns is too large to be "
            "read again. Write .json instead."
        )
    return Page(name, header, [[record.get(title) for title in header] for record in records])


def _kind(owner: Machine | Worker) -> str:
    return type(owner).__name__.lower()


class _Tables:
    def __init__(self, shop: Shop) -> None:
        self._shop, self._times = shop, Timeline.of(shop)
        self._unit = self._times.unit
        self._job = Spelling(job.name for job in shop.jobs)
        self._machine = Spelling((machine.name for machine in shop.machines), are_listed=True)
        families = [family for job, _, op in shop.steps() for family in (job.family, op.family)]
        families += [f for m in shop.machines for c in m.changeovers for f in (c.before, c.after)]
        self._family = Spelling([*families, *(machine.family for machine in shop.machines)])
        self._queued = {
            (m.name, *key): place for m in shop.machines for place, key in enumerate(m.queue, 1)
        }
        self._setups = {(m.name, *m.queue[0]): m.setup_left for m in shop.machines if m.queue}
        self._running = {(m.name, *key): entry for key, (m, entry) in shop.running.items()}
        self._tool, self._crew = Spelling(tool.name for tool in shop.tools), Spelling(shop.members)

    def operations(self, with_people: bool = True) -> Page:
        records = [row for job, step, op in self._shop.steps() for row in self._rows(job, step, op)]
        if not with_people:
            records = [{**record, "being run by": None} for record in records]
        page = _page("Operations", (), records)
        if self._unit == "hours":
            return page
        timed = ("setup", "processing", "wait")
        header = [f"{title} ({self._unit})" if title in timed else title for title in page.header]
        return Page(page.name, header, page.rows)

    def _rows(self, job: Job, step: int, operation: Operation) -> Iterator[Record]:
        """The job's own values stand on each of its rows, so that the rows can be sorted."""
        times, unit, done, after = self._times, self._unit, operation.done, operation.after
        release = times.as_given(job.release, "release", job.name)
        ended = None if isinstance(done, bool) else times.as_given(done, "done", job.name, step)
        rules = self._step_rules(job, step, operation)
        for option in operation.options:
            running = self._running.get(key := (option.machine, job.name, step))
            left = running.left if running else None
            yield {
                "job": self._job(job.name),
                "step": step,
                "step name": text(operation.name),
                "machine": self._machine(option.machine),
                "setup": length(option.setup, unit),
                "processing": length(option.processing, unit),
                "wait": length(operation.wait or None, unit),
                "family": self._family(job.family),
                "step family": self._family(operation.family),
                "after step": None if after is None else "; ".join(map(str, after)) or "none",
                "after job": self._job.several(job.after),
                "release": moment(release, times) if release else None,
                "due": self._moment(job.due, "due", job.name),
                "weight": None if job.weight == 1 else figure(job.weight),
                **rules,
                "status": "done" if operation.is_done else None if left is None else "running",
                "finished at": None if ended is None else moment(ended, times),
                "time left": length(left, unit),
                "being run by": text(running.by) if running else None,
                "place in queue": self._queued.get(key),
                "setup left": length(self._setups.get(key), unit),
                **{f"{INFO} {text(key)}": text(value) for key, value in job.info.items()},
            }

    def _step_rules(self, job: Job, step: int, operation: Operation) -> Record:
        release, pin = operation.release or None, operation.pin or Pin()
        return {
            "firm deadline": self._moment(job.deadline, "deadline", job.name),
            "step release": self._moment(release, "release", job.name, step),
            "pinned to": self._machine(pin.machine),
            "pinned start": self._moment(pin.start, "pin", job.name, step),
            "longest wait after": length(operation.max_wait, self._unit),
            "step setup crew": text(operation.setup_crew),
            "step run crew": text(operation.run_crew),
            "tools held": self._tool.several(operation.tools),
            "size in load": None if operation.size == 1 else figure(operation.size),
            "lots handed on": None if operation.lots == 1 else operation.lots,
        }

    def _moment(self, time: Number | None, key: str, *place: str | int) -> Value:
        if time is None:
            return None
        return moment(self._times.as_given(time, key, *place), self._times, is_due=key in SIGNED)

    def machines(self) -> Page:
        meters = self._times.given.serviced_at
        records = [
            {
                "machine": self._machine(machine.name),
                **_policy(Policy.of(machine.maintenance), self._unit),
                "last service ended": self._moment(
                    Policy.of(machine.maintenance).last, "last", machine.name
                ),
                "meter at last service": (
                    f"{figure(meters[machine.name])} {self._unit}"
                    if machine.name in meters
                    else None
                ),
                "setup crew": text(machine.setup_crew),
                "run crew": text(machine.run_crew),
                "unattended": "yes" if machine.unattended else None,
                "set up for": self._family(machine.family),
                "machines one person runs": machine.machines_per_person
                if machine.machines_per_person > 1
                else None,
                "full load size": figure(machine.capacity),
                "unlimited outside work": "yes" if machine.unlimited else None,
            }
            for machine in self._shop.machines
        ]
        return _page("Machines", _ALWAYS, records)

    def schedules(self) -> list[Page]:
        shop, unit, family = self._shop, self._unit, self._family
        named = [(self._machine(machine.name), machine) for machine in shop.machines]
        whose = ["machine", "crew", "person"] if shop.people else ["machine", "crew"]
        workers: list[Worker] = [*shop.crews, *shop.people]
        everyone: list[tuple[Value, Machine | Worker]] = [*named]
        everyone += [(text(worker.name), worker) for worker in workers]
        owners = [([name if k == _kind(o) else None for k in whose], o) for name, o in everyone]
        changeovers = [
            [name, family(c.before), family(c.after), length(c.time, unit)]
            for name, machine in named
            for c in machine.changeovers
        ]
        levels = [
            [name, text(level.name), level.every, length(level.duration, unit), figure(level.cost)]
            for name, machine in named
            for level in (machine.maintenance.levels if machine.maintenance else ())
        ]
        shifts = [
            [
                *who,
                ", ".join(s.days) or None,
                ", ".join(map(str, s.dates)) or None,
                *map(dates.stamp, (s.start, s.end)),
            ]
            for who, owner in owners
            for s in owner.shifts
        ]
        downtime = [[name, *pair] for name, m in named for pair in self._windows(m, "downtime")]
        breaks = [[*who, *pair] for who, owner in owners for pair in self._windows(owner, "breaks")]
        holidays = [[*who, day] for who, owner in owners for day in owner.holidays]
        return [
            Page("Crews", ["crew", "size"], [[text(crew.name), crew.size] for crew in shop.crews]),
            Page("Shifts", [*whose, "days", "dates", "from", "to"], shifts),
            Page("Levels", ["machine", "name", "every", "duration", "cost"], levels),
            Page("Changeovers", ["machine", "from", "to", "time"], changeovers),
            Page("Downtime", ["machine", "from", "to"], downtime),
            Page("Breaks", [*whose, "from", "to"], breaks),
            Page("Holidays", [*whose, "date"], holidays),
        ]

    def people_tools_and_inspections(self) -> list[Page]:
        shop, unit = self._shop, self._unit
        people = [[text(one.name), self._crew.several(one.crews) or "none"] for one in shop.people]
        inspections: list[list[Value]] = [
            [
                *(self._machine(machine.name), text(one.name)),
                self._moment(one.due, "due", machine.name, one.name),
                *(length(time, unit) for time in (one.every, one.early, one.duration)),
                *(figure(one.cost), text(one.crew)),
            ]
            for machine in shop.machines
            for one in machine.inspections
        ]
        header = (
            "machine, inspection, falls due, again every, early by at most, duration, cost, crew"
        )
        return [
            Page("People", ["person", "member of crews"], people),
            Page(
                "Tools", ["tool", "copies to share"], [[text(t.name), t.count] for t in shop.tools]
            ),
            Page("Inspections", header.split(", "), inspections),
        ]

    def _windows(self, owner: Machine | Worker, key: str) -> list[list[Value]]:
        given = self._times.windows_as_given(getattr(owner, key), key, _kind(owner), owner.name)
        return [[moment(edge, self._times) for edge in pair] for pair in given]

    def settings(self) -> list[Page]:
        shop, times = self._shop, self._times
        calendar: list[tuple[str, Value]] = []
        if own := shop.calendar:
            calendar = [("start", own.start), ("unit", own.unit), ("time", own.time)]
            calendar += [("shift", dates.format_shift(shift)) for shift in own.shifts]
            calendar += [("holiday", day) for day in own.holidays]
        has_now = shop.now or any(not isinstance(op.done, bool) for _, _, op in shop.steps())
        now = moment(times.as_given(shop.now, "now"), times) if has_now else None
        about = [("name", text(shop.name)), ("objective", shop.objective), ("now", now)]
        header = ["setting", "value"]
        return [Page("Calendar", header, calendar), Page("Shop", header, about)]
