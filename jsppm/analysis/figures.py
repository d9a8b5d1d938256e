"""What a planner wants to know of a plan, worked out once for every kind of report."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import NamedTuple

from jsppm.analysis.causes import Cause, Causes
from jsppm.analysis.changes import Changes, changes
from jsppm.analysis.periods import Periods, periods
from jsppm.analysis.routes import Routes
from jsppm.analysis.workload import Load, Spell, Stage, Workload, spells, stages, working_hours
from jsppm.model.hours import Hours
from jsppm.model.job import Job
from jsppm.model.machine import Machine
from jsppm.model.open_time import Ticks, measured
from jsppm.model.open_time import shown as as_number
from jsppm.model.plan import Activity, Plan, Service, completions, span
from jsppm.model.resources import Crew
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.model.wear import Use, uses

_MOST_AHEAD = 6  # jobs named of a queue


@dataclass(frozen=True)
class MachineFigures:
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
    def highest_risk(self) -> float | None:
        """The highest probability of failure reached, if the machine has a failure law."""
        rule = self.machine.maintenance
        return rule.failure_probability(self.highest_age) if rule else None


class Duty(NamedTuple):
    """A stage that holds a member of a crew. Members are alike, and numbered from 0."""

    member: int
    stage: Stage
    activity: Activity


@dataclass(frozen=True)
class CrewFigures:
    crew: Crew
    duties: list[Duty]
    workload: Workload
    load: Load

    @property
    def name(self) -> str:
        return self.crew.name


class JobFigures(NamedTuple):
    job: Job
    completion: Number
    lateness: Number | None  # 0 if on time, None without a due date


class ServiceFigures(NamedTuple):
    service: Service
    number: int
    level: str | None
    meter: Number  # the machine's age as it begins
    interval: Number | None
    duration: Number
    cost: Number
    crew: str | None


class Figures:
    """`earlier` is the plan that this one replaces, if reports are to say what changed."""

    def __init__(self, shop: Shop, plan: Plan, earlier: Plan | None = None) -> None:
        self.shop, self.plan, self.earlier = shop, plan, earlier
        self.now: Number = max(shop.now, plan.memory.replanned_at or 0)
        self._causes: dict[str, tuple[Cause, ...]] = {}

    @cached_property
    def start(self) -> Number:
        """Where a chart begins: now, unless the plan holds earlier work."""
        return min(self.now, *(span(line[0])[0] for line in self.plan.timelines().values()))

    @property
    def end(self) -> Number:
        return max(self.now, self.plan.makespan)

    def is_over(self, activity: Activity) -> bool:
        return activity.start < self.now and activity.end <= self.now

    @cached_property
    def machines(self) -> list[MachineFigures]:
        used = uses(self.shop, self.plan)
        return [self._machine(machine, used[machine.name]) for machine in self.shop.machines]

    @cached_property
    def crews(self) -> list[CrewFigures]:
        held: defaultdict[str | None, list[tuple[Stage, Activity]]] = defaultdict(list)
        for machine in self.machines if self.shop.crews else ():
            for use in machine.uses:
                for stage in stages(use.activity):
                    if stage.start < stage.end:
                        held[machine.machine.crew_for(stage.kind)].append((stage, use.activity))
        return [self._crew(crew, held[crew.name]) for crew in self.shop.crews]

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
        """In order of time, those that are over included."""
        found = []
        for machine in self.machines:
            if rule := machine.machine.maintenance:
                own = ((u.activity, u) for u in machine.uses if isinstance(u.activity, Service))
                for nth, (service, use) in enumerate(own, 1):
                    level, kind = rule.level(nth), rule.service(nth)
                    name = level.label if level else None
                    state = rule.count + nth, name, use.age_before, machine.interval
                    found.append(
                        ServiceFigures(service, *state, kind.duration, kind.cost, rule.crew)
                    )
        return sorted(found, key=lambda entry: entry.service.start)

    @property
    def next_services(self) -> list[ServiceFigures]:
        return [entry for entry in self.services if not self.is_over(entry.service)]

    @property
    def bottleneck(self) -> MachineFigures:
        return max(self.machines, key=lambda machine: machine.load.share)

    @cached_property
    def routes(self) -> Routes:
        return Routes(self.shop, self.plan)

    @cached_property
    def critical_path(self) -> list[Activity]:
        return self._explainer.timed.critical_path()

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
        moment = deadline(given)
        return moment.date() - timedelta(1) if moment.time() == time(0) else moment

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
        own = self.shop.hours_of(machine)
        # Only the machine's own hours are counted, so work need be cut only at a crew's pauses.
        hours = {
            k: Hours() if h == own else h for k, h in working_hours(self.shop, machine).items()
        }
        work: list[Spell] = [
            spell
            for use in used
            for stage in stages(use.activity)
            for spell in spells(self.shop, hours[stage.kind], stage)
        ]
        down = [(self.ticks(start), self.ticks(end)) for start, end in machine.stops]
        workload = Workload(own, work, down)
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
            services=sum(isinstance(use.activity, Service) for use in ahead),
            idle=self.number(load.open - load.busy),
            highest_age=max([age, *(use.age_after for use in used)]),
        )

    def _crew(self, crew: Crew, held: list[tuple[Stage, Activity]]) -> CrewFigures:
        duties, free_at = [], list[Number]()
        for stage, activity in sorted(held, key=lambda pair: pair[0].start):
            member = next((n for n, end in enumerate(free_at) if end <= stage.start), len(free_at))
            free_at[member : member + 1] = [stage.end]
            duties.append(Duty(member, stage, activity))
        work = [(self.ticks(stage.start), self.ticks(stage.end)) for stage, _ in held]
        workload = Workload(self.shop.hours_of(crew), work, size=crew.size)
        return CrewFigures(crew, duties, workload, self._load(workload))

    def _load(self, workload: Workload) -> Load:
        return workload.by_period([self.ticks(self.now), self.ticks(self.end)])[0]


def deadline(due: date) -> datetime:
    """The last moment that is on time."""
    return due if isinstance(due, datetime) else datetime.combine(due + timedelta(1), time(0))


def shown(time: Number | date) -> str:
    if isinstance(time, date):
        return f"{time:%a %Y-%m-%d %H:%M}" if isinstance(time, datetime) else f"{time:%a %Y-%m-%d}"
    return str(time)
