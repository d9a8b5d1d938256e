"""What a planner wants to know of a plan, worked out once for every kind of report."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from jsppm.analysis.causes import Cause, Causes
from jsppm.analysis.changes import Changes, changes
from jsppm.analysis.clashes import Clash, Clashes
from jsppm.analysis.critical_path import critical_path
from jsppm.analysis.periods import Periods, periods
from jsppm.analysis.routes import Routes
from jsppm.analysis.services import ServiceFigures, services_of
from jsppm.analysis.workload import Load, Spell, Work, Workload, lanes_of, spells, without_overlaps
from jsppm.model.firm_times import Miss, misses
from jsppm.model.holds import Hold, Holds, Phase, phases, turns
from jsppm.model.hours import Hours
from jsppm.model.job import Job, Operation
from jsppm.model.machine import Kind, Machine
from jsppm.model.open_time import OpenTimes, Ticks, measured
from jsppm.model.open_time import shown as as_number
from jsppm.model.plan import Activity, Plan, PlannedOperation, Service, completions, span
from jsppm.model.resources import Resource, Tool
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.model.wear import Use, uses

_MOST_AHEAD = 6  # jobs named of a queue
_NO_PAUSES = Hours()


@dataclass(frozen=True)
class MachineFigures:
    """A load counts once. An unlimited machine is busy while any work is on it."""

    machine: Machine
    interval: Number | None
    uses: list[Use]
    workload: Workload
    load: Load  # from now to the end of the plan, as are the next four
    processing: Number
    setups: Number
    services: int
    idle: Number
    highest_age: Number

    @property
    def name(self) -> str:
        return self.machine.name

    @property
    def kind(self) -> str:
        return "machine"

    @property
    def share(self) -> float | None:
        """How much of its open time is taken; None if it has no limit."""
        return None if self.machine.unlimited else self.load.share

    @cached_property
    def turns(self) -> list[list[Activity]]:
        """Its activities in order, each alone but for the operations of one load."""
        return turns(self.machine, (use.activity for use in self.uses))

    @cached_property
    def lanes(self) -> list[int]:
        """For each turn, the row of a chart that it goes in. Only outside work needs several."""
        if not self.machine.unlimited:
            return [0] * len(self.turns)
        return [*lanes_of(span(work) for work, *_ in self.turns)]

    @property
    def highest_risk(self) -> float | None:
        """The highest probability of failure reached, if the machine has a failure law."""
        rule = self.machine.maintenance
        return rule.failure_probability(self.highest_age) if rule else None


class Duty(NamedTuple):
    """A phase that holds a `share` of a person or tool.

    Duties that overlap have different `member`s, from 0. Without shares, that is who does it.
    """

    member: int
    phase: Phase
    activity: Activity
    share: int | Fraction


@dataclass(frozen=True)
class ResourceFigures:
    """Of a person, a tool, or a crew whose members have no names."""

    resource: Resource
    duties: list[Duty]
    workload: Workload
    load: Load

    @property
    def name(self) -> str:
        return self.resource.name

    @property
    def share(self) -> float:
        return self.load.share

    @property
    def kind(self) -> str:
        """One of crew, person and tool."""
        return type(self.resource).__name__.lower()

    @cached_property
    def has_numbered_members(self) -> bool:
        """Whether it is several alike, of whom each duty's `member` tells the one."""
        return self.resource.size > 1 and all(duty.share == 1 for duty in self.duties)


class Batch(NamedTuple):
    """One load of a machine with a capacity. Each machine's loads are numbered from 1."""

    machine: Machine
    number: int
    operations: list[PlannedOperation]
    family: str | None
    size: Number


class JobFigures(NamedTuple):
    job: Job
    completion: Number
    lateness: Number | None  # 0 if on time, None without a due date


class Figures:
    """`earlier` is the plan that this one replaces, if reports are to say what changed."""

    def __init__(self, shop: Shop, plan: Plan, earlier: Plan | None = None) -> None:
        self.shop, self.plan, self.earlier = shop, plan, earlier
        self.now: Number = max(shop.now, plan.memory.replanned_at or 0)
        self.open_times, self._running = OpenTimes(shop), shop.running
        self._causes: dict[str, tuple[Cause, ...]] = {}
        self._hours: dict[tuple[str, Kind, int], Hours] = {}
        self._jobs = {job.name: job for job in shop.jobs}
        self._machines = {machine.name: machine for machine in shop.machines}

    @cached_property
    def start(self) -> Number:
        """Where a chart begins: now, unless the plan holds earlier work."""
        return min(self.now, *(span(line[0])[0] for line in self.plan.timelines().values()))

    @property
    def end(self) -> Number:
        return max(self.now, self.plan.makespan)

    def is_over(self, activity: Activity) -> bool:
        return activity.start < self.now and activity.end <= self.now

    def has_begun(self, op: PlannedOperation) -> bool:
        return op.start < self.now or (op.job, op.step) in self._running

    @cached_property
    def machines(self) -> list[MachineFigures]:
        used = uses(self.shop, self.plan)
        return [self._machine(machine, used[machine.name]) for machine in self.shop.machines]

    @cached_property
    def resources(self) -> list[ResourceFigures]:
        """The crews whose members have no names, then the people, then the tools."""
        shop, held = self.shop, defaultdict[int, list[Hold]](list)
        crews = [crew for crew in shop.crews if shop.members[crew.name] == (crew,)]
        found: list[Resource] = [*crews, *shop.people, *shop.tools]
        if not found:
            return []
        timelines = {m.name: [use.activity for use in m.uses] for m in self.machines}
        for hold in Holds(self.open_times).in_timelines(timelines):
            held[id(hold.resource)].append(hold)
        return [self._resource(resource, held[id(resource)]) for resource in found]

    @cached_property
    def batches(self) -> list[Batch]:
        """The loads that are not over, machine by machine."""
        found = []
        for figure in (m for m in self.machines if m.machine.capacity):
            loads = ([op for op in t if isinstance(op, PlannedOperation)] for t in figure.turns)
            ahead = (load for load in loads if load and not self.is_over(load[0]))
            for number, load in enumerate(ahead, 1):
                family = self._jobs[load[0].job].family_of(self.operation(load[0]))
                size = sum(self.operation(op).size for op in load)
                found.append(Batch(figure.machine, number, load, family, size))
        return found

    @cached_property
    def away(self) -> list[PlannedOperation]:
        """The outside work that is not back yet, in the order in which it is due back."""
        outside = (op for op in self.plan.operations if self._machines[op.machine].unlimited)
        return sorted((op for op in outside if not self.is_over(op)), key=lambda op: op.end)

    @cached_property
    def misses(self) -> list[Miss]:
        """The firm times that the plan passes, the longest miss first."""
        return sorted(misses(self.shop, self.plan.operations), key=lambda miss: -miss.late)

    def clash(self, miss: Miss) -> Clash:
        return self._clashes.of(miss)

    @cached_property
    def _clashes(self) -> Clashes:
        return Clashes(self._explainer.timed)

    @cached_property
    def jobs(self) -> list[JobFigures]:
        """Those that the plan has work for, as the shop lists them."""
        ends = completions(self.plan.operations)
        return [
            JobFigures(job, ends[job.name], self._lateness(job, ends[job.name]))
            for job in self.shop.jobs
            if job.name in ends
        ]

    @cached_property
    def orders(self) -> list[JobFigures]:
        """The jobs, the latest first. Those without a due date follow, as they end."""

        def rank(order: JobFigures) -> tuple[bool, bool, float, Number]:
            past = self.past_due(order)
            return past is None, not order.lateness, -(past or 0), order.completion

        return sorted(self.jobs, key=rank)

    @cached_property
    def late_jobs(self) -> list[JobFigures]:
        return [order for order in self.orders if order.lateness]

    @cached_property
    def promised(self) -> int:
        """The number of jobs with a due date."""
        return sum(job.due is not None for job, _, _ in self.jobs)

    @cached_property
    def services(self) -> list[ServiceFigures]:
        """The plan's services and inspections in order of time, those that are over included."""
        return [entry for entry in self._all_services if entry.is_planned]

    @property
    def next_services(self) -> list[ServiceFigures]:
        return [entry for entry in self.services if not self.is_over(entry.service)]

    @property
    def service_calendar(self) -> list[ServiceFigures]:
        """The `next_services`, and among them those that are due by date but not yet planned."""
        return [e for e in self._all_services if not (e.is_planned and self.is_over(e.service))]

    @cached_property
    def _all_services(self) -> list[ServiceFigures]:
        found = (services_of(self.shop, m.machine, m.uses, self.end) for m in self.machines)
        return sorted(chain.from_iterable(found), key=lambda entry: entry.service.start)

    @property
    def bottleneck(self) -> MachineFigures | None:
        """The busiest machine. One that is unlimited never holds work up."""
        limited = (machine for machine in self.machines if not machine.machine.unlimited)
        return max(limited, key=lambda machine: machine.load.share, default=None)

    def operation(self, planned: PlannedOperation) -> Operation:
        return self._jobs[planned.job].operations[planned.step - 1]

    def crew(self, kind: Kind, activity: Activity) -> str | None:
        """The crew that an activity's service, setup or run needs."""
        return self.open_times.crew(self._machines[activity.machine], kind, activity)

    def hours(self, machine: Machine, kind: Kind, activity: Activity | None = None) -> Hours:
        """When such work goes on once it has begun; by default, with the machine's own crew.

        Outside work is shown without its pauses, since it stays away through them.
        """
        worker = self.open_times.worker(machine, kind, activity) if self.shop.members else None
        if (key := (machine.name, kind, id(worker))) not in self._hours:
            runs_on = kind == "run" and (machine.unattended or machine.unlimited)
            self._hours[key] = (
                _NO_PAUSES if runs_on else self.shop.hours_with(machine, kind, worker)
            )
        return self._hours[key]

    def spells(self, phase: Phase, activity: Activity) -> Iterator[Spell]:
        """The parts of an activity's phase between its pauses, in ticks."""
        hours = self.hours(self._machines[activity.machine], phase.kind, activity)
        return spells(self.shop, hours, phase)

    @cached_property
    def routes(self) -> Routes:
        return Routes(self.shop, self.plan)

    @cached_property
    def critical_path(self) -> list[Activity]:
        return critical_path(self._explainer.timed)

    def causes(self, job: Job) -> tuple[Cause, ...]:
        """Where a job's time goes. A terminal asks for ten of a large shop's jobs, not for all."""
        if job.name not in self._causes:
            self._causes[job.name] = self._explainer.of(job, most_jobs=_MOST_AHEAD)
        return self._causes[job.name]

    @cached_property
    def _explainer(self) -> Causes:
        return Causes(self.shop, self.plan)

    @cached_property
    def changes(self) -> Changes | None:
        return changes(self.shop, self.earlier, self.plan) if self.earlier else None

    @cached_property
    def periods(self) -> Periods:
        return periods(self.shop.calendar, self.now, self.end)

    def by_period(self, workload: Workload) -> list[Load]:
        return workload.by_period([*map(self.ticks, self.periods.edges)])

    def at(self, time: Number, *, closing: bool = False) -> Number | datetime:
        """A time as a planner reads it: a date, if the shop has a calendar."""
        return self.shop.calendar.moment(time, closing=closing) if self.shop.calendar else time

    def due(self, job: Job) -> Number | date | None:
        """A due date as it was promised: a bare day, if the whole of that day counts."""
        if job.due is None or (calendar := self.shop.calendar) is None:
            return job.due
        given = self.shop.given.dates.get(("due", job.name))
        if given is None or calendar.working_time(deadline(given)) != job.due:
            given = calendar.moment(job.due, closing=True)
        return _day_or_moment(deadline(given))

    def due_at(self, time: Number) -> Number | date:
        """Any other time by which something is due: a bare day, if it is that day's end."""
        moment = self.at(time, closing=True)
        return _day_or_moment(moment) if isinstance(moment, datetime) else moment

    def past_due(self, order: JobFigures) -> float | None:
        """Negative if early. With a calendar it counts days on the wall, as a customer does."""
        due, end = self.due(order.job), self.at(order.completion, closing=True)
        if isinstance(due, date) and isinstance(end, datetime):
            days = (end - deadline(due)) / timedelta(1)
            return days if order.lateness else min(0, days)
        return None if order.job.due is None else float(order.completion - order.job.due)

    def ticks(self, time: Number) -> Ticks:
        return measured(time, self.shop.resolution)

    def number(self, ticks: Ticks) -> Number:
        return as_number(ticks, self.shop.resolution)

    def _lateness(self, job: Job, end: Number) -> Number | None:
        if job.due is None:
            return None
        return self.number(max(0, self.ticks(end) - self.ticks(job.due)))

    def _machine(self, machine: Machine, used: list[Use]) -> MachineFigures:
        own, work = self.shop.hours_of(machine), list[Spell]()
        for activity, *_ in turns(machine, (use.activity for use in used)):
            for phase in phases(activity):
                # Only the machine's own hours are counted, so work need be cut only at a worker's.
                hours = self.hours(machine, phase.kind, activity)
                work += spells(self.shop, _NO_PAUSES if hours is own else hours, phase)
        down = [(self.ticks(start), self.ticks(end)) for start, end in machine.stops]
        busy = without_overlaps(work) if machine.unlimited else work
        workload = Workload(own, [Work(*spell) for spell in busy], down)
        load, ahead = self._load(workload), [u for u in used if not self.is_over(u.activity)]
        age = machine.maintenance.age if machine.maintenance else 0
        return MachineFigures(
            machine,
            self.shop.interval(machine),
            used,
            workload,
            load,
            processing=self.number(sum(self.ticks(use.processing) for use in ahead)),
            setups=self.number(sum(self.ticks(use.setup) for use in ahead)),
            services=sum(isinstance(work, Service) and not work.inspection for work, *_ in ahead),
            idle=self.number(load.open - load.busy),
            highest_age=max([age, *(use.age_after for use in used)]),
        )

    def _resource(self, resource: Resource, holds: list[Hold]) -> ResourceFigures:
        holds.sort(key=lambda hold: hold.start)
        duties = []
        for lane, hold in zip(lanes_of((h.start, h.end) for h in holds), holds, strict=True):
            kind = "run" if isinstance(resource, Tool) else hold.kind  # with its setup
            phase = Phase(kind, self.number(hold.start), self.number(hold.end))
            duties.append(Duty(lane, phase, hold.activity, hold.share))
        work = [Work(hold.start, hold.end, hold.share) for hold in holds]
        hours = (
            self._hours_of_use(duties)
            if isinstance(resource, Tool)
            else self.shop.hours_of(resource)
        )
        workload = Workload(hours, work, size=resource.size)
        return ResourceFigures(resource, duties, workload, self._load(workload))

    def _hours_of_use(self, duties: list[Duty]) -> Hours:
        """A tool has no hours of its own, and takes those of the machine that uses it most."""
        names = Counter(duty.activity.machine for duty in duties).most_common(1)
        return self.shop.hours_of(self._machines[names[0][0]]) if names else _NO_PAUSES

    def _load(self, workload: Workload) -> Load:
        return workload.by_period([self.ticks(self.now), self.ticks(self.end)])[0]


def deadline(due: date) -> datetime:
    """The last moment that is on time."""
    return due if isinstance(due, datetime) else datetime.combine(due + timedelta(1), time(0))


def _day_or_moment(moment: datetime) -> date:
    return moment.date() - timedelta(1) if moment.time() == time(0) else moment


def shown(time: Number | date) -> str:
    if isinstance(time, date):
        return f"{time:%a %Y-%m-%d %H:%M}" if isinstance(time, datetime) else f"{time:%a %Y-%m-%d}"
    return str(time)
