"""A shop as the tables that the readers take."""

from collections.abc import Iterator, Mapping, Sequence

from jsppm.model.errors import warn
from jsppm.model.job import Job, Operation
from jsppm.model.machine import Machine
from jsppm.model.partial_maintenance import Policy
from jsppm.model.resources import Crew
from jsppm.model.shop import Shop
from jsppm.reading import dates
from jsppm.reading.tables.machines import POLICY
from jsppm.reading.tables.table import INFO
from jsppm.reading.times import Timeline
from jsppm.writing.cells import Spelling, figure, length, moment, text
from jsppm.writing.sheets import Page, Value, csv_bytes

Record = Mapping[str, Value]  # by header
_TIMES = ("interval", "duration", "age", "repair_duration")
_TITLES = {"services": "services done"}
_ALWAYS = ("machine", *(role.replace("_", " ") for role in POLICY if role == POLICY[role]))


def shop_pages(shop: Shop) -> list[Page]:
    tables = _Tables(shop)
    return [tables.operations(), tables.machines(), *tables.schedules(), *tables.settings()]


def shop_csv(shop: Shop, separator: str) -> bytes:
    machines = shop.machines
    parts = {
        "maintenance": any(m.maintenance for m in machines),
        "changeovers": any(m.changeovers or m.family for m in machines),
        "downtime": any(m.downtime for m in machines),
        "hours": any(m.breaks or m.shifts or m.holidays or m.unattended for m in machines),
        "crews": bool(shop.crews),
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
    return csv_bytes(_Tables(shop).operations(), separator)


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
    return Page(name, header, [[record.get(title) for title in header] for record in records])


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
        self._left = {(m.name, *key): entry.left for key, (m, entry) in shop.running.items()}

    def operations(self) -> Page:
        records = [row for job, step, op in self._shop.steps() for row in self._rows(job, step, op)]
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
        due = None if job.due is None else times.as_given(job.due, "due", job.name)
        ended = None if isinstance(done, bool) else times.as_given(done, "done", job.name, step)
        for option in operation.options:
            left = self._left.get(key := (option.machine, job.name, step))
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
                "due": None if due is None else moment(due, times, is_due=True),
                "weight": None if job.weight == 1 else figure(job.weight),
                "status": "done" if operation.is_done else None if left is None else "running",
                "finished at": None if ended is None else moment(ended, times),
                "time left": length(left, unit),
                "place in queue": self._queued.get(key),
                "setup left": length(self._setups.get(key), unit),
                **{f"{INFO} {text(key)}": text(value) for key, value in job.info.items()},
            }

    def machines(self) -> Page:
        meters = self._times.given.serviced_at
        records = [
            {
                "machine": self._machine(machine.name),
                **_policy(Policy.of(machine.maintenance), self._unit),
                "meter at last service": (
                    f"{figure(meters[machine.name])} {self._unit}"
                    if machine.name in meters
                    else None
                ),
                "setup crew": text(machine.setup_crew),
                "run crew": text(machine.run_crew),
                "unattended": "yes" if machine.unattended else None,
                "set up for": self._family(machine.family),
            }
            for machine in self._shop.machines
        ]
        return _page("Machines", _ALWAYS, records)

    def schedules(self) -> list[Page]:
        shop, unit, family = self._shop, self._unit, self._family
        named = [(self._machine(machine.name), machine) for machine in shop.machines]
        owners: list[tuple[list[Value], Machine | Crew]] = [([name, None], m) for name, m in named]
        owners += [([None, text(crew.name)], crew) for crew in shop.crews]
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
            Page("Shifts", ["machine", "crew", "days", "dates", "from", "to"], shifts),
            Page("Levels", ["machine", "name", "every", "duration", "cost"], levels),
            Page("Changeovers", ["machine", "from", "to", "time"], changeovers),
            Page("Downtime", ["machine", "from", "to"], downtime),
            Page("Breaks", ["machine", "crew", "from", "to"], breaks),
            Page("Holidays", ["machine", "crew", "date"], holidays),
        ]

    def _windows(self, owner: Machine | Crew, key: str) -> list[list[Value]]:
        kind = "crew" if isinstance(owner, Crew) else "machine"
        given = self._times.windows_as_given(getattr(owner, key), key, kind, owner.name)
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
