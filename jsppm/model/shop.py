"""What goes in: machines, people, tools and jobs that fit together."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Literal, get_args

from jsppm.model.calendar import Calendar
from jsppm.model.errors import InputError, listed, quoted, suggest, warn, warn_counted
from jsppm.model.fields import all_of, put, require_unique
from jsppm.model.hours import Hours, Roster, edges, hours_of
from jsppm.model.input_formats import InputFormats
from jsppm.model.job import Job, Operation
from jsppm.model.limits import MAX_MACHINES, MAX_OPERATIONS
from jsppm.model.machine import Kind, Machine, Running
from jsppm.model.precedence import Task, idle_waits, open_tasks, require_sound_order
from jsppm.model.references import require_resources
from jsppm.model.resources import Crew, Person, Tool, Worker
from jsppm.model.ticks import Number, Recurring, Scale, exact, in_full, rounded_time

Objective = Literal["makespan", "tardiness", "late-jobs"]


@dataclass(frozen=True, repr=False)
class Shop:
    """Everything that a plan depends on. Nothing is planned before `now`.

    `objective` is what a solver aims at unless it is told otherwise.
    """

    machines: Sequence[Machine]
    jobs: Sequence[Job]
    _: KW_ONLY
    name: str = "shop"
    calendar: Calendar | None = None
    crews: Sequence[Crew] = ()
    now: Number = 0
    objective: Objective | None = None
    given: InputFormats = field(default_factory=InputFormats, compare=False)
    people: Sequence[Person] = ()
    tools: Sequence[Tool] = ()

    def __post_init__(self) -> None:
        put(self, "name", str(self.name))
        put(self, "machines", all_of(Machine, self.machines, "machines"))
        put(self, "jobs", all_of(Job, self.jobs, "jobs"))
        put(self, "crews", all_of(Crew, self.crews, "crews"))
        put(self, "people", all_of(Person, self.people, "people"))
        put(self, "tools", all_of(Tool, self.tools, "tools"))
        put(self, "now", exact(self.now, "now"))
        if self.objective not in (None, *get_args(Objective)):
            fix = suggest(str(self.objective), get_args(Objective))
            raise InputError(f"unknown objective {self.objective!r}. {fix}")
        put(self, "objective", self.objective and str(self.objective))
        if not self.jobs:
            raise InputError("the shop has no jobs. Add at least one.")
        if self.size > MAX_OPERATIONS or len(self.machines) > MAX_MACHINES:
            raise InputError(
                f"the shop is past the limit of {MAX_OPERATIONS:,} operations and "
                f"{MAX_MACHINES:,} machines. Plan it in parts."
            )
        require_unique((machine.name for machine in self.machines), "machines are named")
        require_unique((job.name for job in self.jobs), "jobs are named")
        require_unique((crew.name for crew in self.crews), "crews are named")
        require_unique((person.name for person in self.people), "people are named")
        require_unique((tool.name for tool in self.tools), "tools are named")
        self._require_known_machines()
        self._accept_running_work()
        require_sound_order(self.jobs, self.machines)
        self._settle_calendar()
        self._require_hours()
        require_resources(self)
        if idle := list(idle_waits(self.jobs)):
            warn(
                f"A wait counts only before a later step, and nothing follows {listed(idle)}. "
                "To make it count, add a step of length 0 after it."
            )

    def __repr__(self) -> str:
        sizes = f"{len(self.jobs)} jobs, {len(self.machines)} machines, {self.size} operations"
        return f"<Shop {self.name!r}: {sizes}>"

    def _require_known_machines(self) -> None:
        known = {machine.name for machine in self.machines}
        for job, step, operation in self.steps():
            for option in operation.options:
                if option.machine not in known:
                    raise InputError(
                        f"job {job.name!r}, step {step}: there is no machine {option.machine!r}. "
                        + (suggest(option.machine, sorted(known)) if known else "Add it.")
                    )

    def _accept_running_work(self) -> None:
        """A step may be running on a machine that its routing lacks. It gains that option."""
        places = {key: machine.name for key, (machine, _) in self.running.items()}
        jobs = {job.name: job for job in self.jobs} if places else {}
        for (name, step), machine in places.items():
            operations = [*jobs[name].operations] if name in jobs else []
            operation = operations[step - 1] if step <= len(operations) else None
            if operation and not operation.option_on(machine):
                options = *operation.options, replace(operation.options[0], machine=machine)
                operations[step - 1] = replace(operation, options=options)
                jobs[name] = replace(jobs[name], operations=operations)
                put(self, "jobs", tuple(jobs.values()))
                warn_counted(
                    "off its routing",
                    f"{name!r} step {step}",
                    f"Job {name!r}, step {step} is running on {machine!r}, which its routing "
                    "lacks. It is planned to finish there.",
                )

    def _settle_calendar(self) -> None:
        if not isinstance(self.calendar, Calendar | None):
            raise InputError(f"calendar is {quoted(self.calendar)}, but must be a Calendar.")
        needs_clock = any(o.shifts for o in self._owners) or any(
            machine.unlimited or machine.has_dated_services for machine in self.machines
        )
        if self.calendar and not self.calendar.time and needs_clock:
            put(self, "calendar", replace(self.calendar, time="clock"))
        own = [owner.name for owner in self._owners if owner.shifts or owner.holidays]
        if own and not (self.calendar and self.calendar.on_the_clock):
            fix = "Set the calendar's time to clock" if self.calendar else "Add one, with a start"
            raise InputError(
                f"the shifts or holidays of {listed(own)} need a calendar in clock time. {fix}."
            )

    def _require_hours(self) -> None:
        """Only shifts can keep a machine, crew or person shut for good."""
        if self.calendar and self.calendar.on_the_clock:
            for owner in self._owners:
                self.hours_of(owner)

    @property
    def unit(self) -> str | None:
        """What its times count, if that is known."""
        return self.calendar.unit if self.calendar else self.given.unit

    @cached_property
    def members(self) -> dict[str, tuple[Worker, ...]]:
        """By the name of a crew, its people; or the crew itself, if no person belongs to it."""
        named: dict[str, list[Worker]] = {}
        for person in self.people:
            for crew in person.crews:
                named.setdefault(crew, []).append(person)
        nameless: dict[str, tuple[Worker, ...]] = {crew.name: (crew,) for crew in self.crews}
        return nameless | {crew: tuple(people) for crew, people in named.items()}

    @property
    def _owners(self) -> list[Machine | Worker]:
        return [*self.machines, *self.crews, *self.people]

    def crew(self, machine: Machine, kind: Kind) -> Crew | None:
        """The machine's own crew for such work, if it has one whose members have no names."""
        first, *_ = self.members.get(machine.crew_for(kind) or "", (None,))
        return first if isinstance(first, Crew) else None

    def workers(self, machine: Machine, kind: Kind, crew: str) -> list[Worker]:
        """The `members` of a crew whose hours let them do such work on this machine."""
        members = self.members[crew]
        return [one for one in members if kind == "service" or self.share_hours(machine, one)]

    def share_hours(self, machine: Machine, worker: Worker) -> bool:
        """Whether the two are open together at some time in an ordinary week."""
        return self._common_hours(machine, worker) is not None

    def hours(self, machine: Machine, kind: Kind) -> Hours:
        """When such work goes on with the machine's own `crew`, in ticks of the `resolution`."""
        return self.hours_with(machine, kind, self.crew(machine, kind))

    def hours_with(self, machine: Machine, kind: Kind, worker: Worker | None) -> Hours:
        """When such work goes on if it holds this worker. A service keeps their hours alone."""
        if worker is None:
            return self.hours_of(machine)
        return self.hours_of(worker) if kind == "service" else self.hours_of(machine, worker)

    def hours_of(self, *owners: Machine | Worker) -> Hours:
        """When all of these are open, in ticks of the `resolution`."""
        if (hours := self._common_hours(*owners)) is None:
            names = " and ".join(f"{type(o).__name__.lower()} {o.name!r}" for o in owners)
            fault = "are never open together" if owners[1:] else "has only overtime"
            raise InputError(f"{names} {fault} in an ordinary week. Correct the shifts.")
        return hours

    def _common_hours(self, *owners: Machine | Worker) -> Hours | None:
        if (rosters := frozenset(map(_roster, owners))) not in self._hours:
            self._hours[rosters] = hours_of(rosters, self.calendar, self.resolution)
        return self._hours[rosters]

    @cached_property
    def _hours(self) -> dict[frozenset[Roster], Hours | None]:
        return {}

    @property
    def running(self) -> dict[tuple[str, int], tuple[Machine, Running]]:
        """By job and step, the work that is under way."""
        return {(x.job, x.step): (m, x) for m in self.machines if m.running for x in m.under_way}

    @cached_property
    def has_firm_times(self) -> bool:
        """Whether any job has a deadline, or any step a pinned start or a longest wait."""
        return any(job.deadline is not None for job in self.jobs) or any(
            op.max_wait is not None or (op.pin and op.pin.start is not None)
            for job in self.jobs
            for op in job.operations
        )

    @cached_property
    def tasks(self) -> list[Task]:
        """The operations to plan."""
        return open_tasks(self.jobs)

    @cached_property
    def size(self) -> int:
        """The number of operations."""
        return sum(len(job.operations) for job in self.jobs)

    @cached_property
    def used_machines(self) -> frozenset[str]:
        """The names of the machines that some operation can run on."""
        return frozenset(option.machine for _, _, op in self.steps() for option in op.options)

    def steps(self) -> Iterator[tuple[Job, int, Operation]]:
        """Every operation, job by job, with its step number counting from 1."""
        for job in self.jobs:
            for step, operation in enumerate(job.operations, 1):
                yield job, step, operation

    @cached_property
    def resolution(self) -> Scale:
        """The coarsest ticks in which every time of the shop is whole."""
        return Scale.fitting(self._times())

    @cached_property
    def grain(self) -> int:
        """The most ticks that divide every time of the shop. Work is held back in such steps."""
        return math.gcd(self.resolution.parts, *map(self.resolution.ticks, set(self._times())))

    @cached_property
    def weight_resolution(self) -> Scale:
        return Scale.fitting(job.weight for job in self.jobs)

    def scale_of(self, objective: Objective) -> Scale:
        """The ticks in which solvers count an objective."""
        if objective == "late-jobs":
            return self.weight_resolution
        return self.resolution * (self.weight_resolution if objective == "tardiness" else Scale())

    def _times(self) -> Iterator[Number]:
        yield self.now
        yield from edges(map(_roster, self._owners), self.calendar)
        for machine in self.machines:
            yield from (entry.left for entry in machine.under_way)
            yield machine.setup_left or 0
            if rule := machine.maintenance:
                yield from (rule.duration, rule.age, rule.interval or 0)
                yield from (rule.period or 0, rule.last or 0)
                yield from (level.duration for level in rule.levels)
            for one in machine.inspections:
                yield from (one.due, one.duration, one.every or 0, one.early)
            yield from (changeover.time for changeover in machine.changeovers)
            yield from (edge for window in machine.downtime for edge in window)
        for job in self.jobs:
            yield from (job.release, job.due or 0, job.deadline or 0)
            for operation in job.operations:
                yield operation.wait
                yield operation.done
                if operation.release or operation.pin or operation.max_wait:
                    yield from (operation.release, operation.pinned_start or 0)
                    yield operation.max_wait or 0
                if operation.lots > 1:
                    yield from _lot_times(job, operation)
                for option in operation.options:
                    yield option.setup
                    yield option.processing

    def interval(self, machine: Machine) -> Number | None:
        """The wear that a machine may take between services, or None if it needs none."""
        return machine.maintenance.interval_on(self.resolution) if machine.maintenance else None

    def without_maintenance(self) -> "Shop":
        machines = [replace(m, maintenance=None, inspections=()) for m in self.machines]
        return replace(self, machines=machines)


def _lot_times(job: Job, operation: Operation) -> Iterator[Number]:
    """What one lot takes on a step and on those that follow it, as finely as times can go."""
    for step, other in enumerate(job.operations, 1):
        if other is operation or any(
            job.operations[s - 1] is operation for s in other.follows(step)
        ):
            for option in other.options:
                lot = rounded_time(Decimal(in_full(option.processing)) / operation.lots)
                is_whole_minutes = isinstance(option.processing, Recurring)
                yield lot if is_whole_minutes else Decimal(lot)


def _roster(owner: Machine | Worker) -> Roster:
    return Roster(owner.breaks, owner.shifts, owner.holidays)
