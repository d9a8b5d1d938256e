"""What goes in: machines, crews and jobs that fit together."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Literal, get_args

from jsppm.model.calendar import Calendar
from jsppm.model.errors import InputError, listed, quoted, suggest, warn
from jsppm.model.fields import all_of, put, require_unique
from jsppm.model.hours import Hours, Roster, edges, hours_of
from jsppm.model.input_formats import InputFormats
from jsppm.model.job import Job, Operation
from jsppm.model.limits import MAX_MACHINES, MAX_OPERATIONS
from jsppm.model.machine import KINDS, Kind, Machine
from jsppm.model.precedence import Task, idle_waits, open_tasks, require_sound_order
from jsppm.model.resources import Crew
from jsppm.model.ticks import Number, Scale, exact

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

    def __post_init__(self) -> None:
        put(self, "name", str(self.name))
        put(self, "machines", all_of(Machine, self.machines, "machines"))
        put(self, "jobs", all_of(Job, self.jobs, "jobs"))
        put(self, "crews", all_of(Crew, self.crews, "crews"))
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
        self._require_known_machines()
        self._require_known_crews()
        self._accept_running_work()
        require_sound_order(self.jobs, self.machines)
        self._settle_calendar()
        self._require_common_hours()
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
        places = {machine.first[0]: machine.name for machine in self.machines if machine.running}
        jobs = {job.name: job for job in self.jobs} if places else {}
        for (name, step), machine in places.items():
            operations = [*jobs[name].operations] if name in jobs else []
            operation = operations[step - 1] if step <= len(operations) else None
            if operation and not operation.option_on(machine):
                options = *operation.options, replace(operation.options[0], machine=machine)
                operations[step - 1] = replace(operation, options=options)
                jobs[name] = replace(jobs[name], operations=operations)
                put(self, "jobs", tuple(jobs.values()))
                warn(
                    f"Job {name!r}, step {step} is running on {machine!r}, which its routing "
                    "lacks. It is planned to finish there."
                )

    def _require_known_crews(self) -> None:
        for machine in self.machines:
            for name in map(machine.crew_for, KINDS):
                if name is not None and name not in self._crews:
                    fix = suggest(name, self._crews) if self.crews else "Add it to the crews."
                    raise InputError(f"machine {machine.name!r}: there is no crew {name!r}. {fix}")

    def _settle_calendar(self) -> None:
        if not isinstance(self.calendar, Calendar | None):
            raise InputError(f"calendar is {quoted(self.calendar)}, but must be a Calendar.")
        if self.calendar and not self.calendar.time and any(o.shifts for o in self._owners):
            put(self, "calendar", replace(self.calendar, time="clock"))
        own = [owner.name for owner in self._owners if owner.shifts or owner.holidays]
        if own and not (self.calendar and self.calendar.on_the_clock):
            fix = "Set the calendar's time to clock" if self.calendar else "Add one, with a start"
            raise InputError(
                f"the shifts or holidays of {listed(own)} need a calendar in clock time. {fix}."
            )

    def _require_common_hours(self) -> None:
        """Only shifts can keep a machine or crew shut for good."""
        if self.calendar and self.calendar.on_the_clock:
            for owner in self._owners:
                self.hours_of(owner)
            for machine in self.machines:
                for kind in KINDS:
                    self.hours(machine, kind)

    @property
    def unit(self) -> str | None:
        """What its times count, if that is known."""
        return self.calendar.unit if self.calendar else self.given.unit

    @cached_property
    def _crews(self) -> dict[str, Crew]:
        return {crew.name: crew for crew in self.crews}

    @property
    def _owners(self) -> list[Machine | Crew]:
        return [*self.machines, *self.crews]

    def crew(self, machine: Machine, kind: Kind) -> Crew | None:
        """Of which one member is held by each such activity of the machine."""
        name = machine.crew_for(kind)
        return None if name is None else self._crews[name]

    def hours(self, machine: Machine, kind: Kind) -> Hours:
        """When such an activity of the machine goes on, in ticks of the `resolution`."""
        if (crew := self.crew(machine, kind)) is None:
            return self.hours_of(machine)
        return self.hours_of(crew) if kind == "service" else self.hours_of(machine, crew)

    def hours_of(self, *owners: Machine | Crew) -> Hours:
        """When all of these are open, in ticks of the `resolution`."""
        rosters = frozenset(map(_roster, owners))
        if rosters not in self._hours:
            if (hours := hours_of(rosters, self.calendar, self.resolution)) is None:
                names = " and ".join(f"{type(o).__name__.lower()} {o.name!r}" for o in owners)
                fault = "are never open together" if owners[1:] else "has only overtime"
                raise InputError(f"{names} {fault} in an ordinary week. Correct the shifts.")
            self._hours[rosters] = hours
        return self._hours[rosters]

    @cached_property
    def _hours(self) -> dict[frozenset[Roster], Hours]:
        return {}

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
            yield machine.running.left if machine.running else 0
            yield machine.setup_left or 0
            if rule := machine.maintenance:
                yield from (rule.duration, rule.age, rule.interval or 0)
                yield from (level.duration for level in rule.levels)
            yield from (changeover.time for changeover in machine.changeovers)
            yield from (edge for window in machine.downtime for edge in window)
        for job in self.jobs:
            yield from (job.release, job.due or 0)
            for operation in job.operations:
                yield operation.wait
                yield operation.done
                for option in operation.options:
                    yield option.setup
                    yield option.processing

    def interval(self, machine: Machine) -> Number | None:
        """The wear that a machine may take between services, or None if it needs none."""
        return machine.maintenance.interval_on(self.resolution) if machine.maintenance else None

    def without_maintenance(self) -> "Shop":
        return replace(self, machines=[replace(m, maintenance=None) for m in self.machines])


def _roster(owner: Machine | Crew) -> Roster:
    return Roster(owner.breaks, owner.shifts, owner.holidays)
