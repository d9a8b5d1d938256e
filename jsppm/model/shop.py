"""What goes in: machines and jobs, frozen and validated."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

from jsppm.model.calendar import Calendar
from jsppm.model.errors import InputError, suggest
from jsppm.model.limits import MAX_MACHINES, MAX_OPERATIONS
from jsppm.model.maintenance import Maintenance
from jsppm.model.ticks import Number, Scale, exact

_set = object.__setattr__


@dataclass(frozen=True, slots=True)
class Option:
    """One machine that can do an operation, with its times there."""

    machine: str
    processing: Number
    setup: Number = 0

    def __post_init__(self) -> None:
        _require_name(self.machine, "machine")
        _set(self, "processing", exact(self.processing, "processing"))
        _set(self, "setup", exact(self.setup, "setup"))


@dataclass(frozen=True, slots=True, init=False)
class Operation:
    """A step of a job: on one `machine`, or on any one of its `options`.

    The job may start its next step `wait` after this one ends. `family` overrides the job's.
    """

    options: tuple[Option, ...]
    wait: Number
    family: str | None

    def __init__(
        self,
        machine: str | None = None,
        processing: Number | None = None,
        setup: Number = 0,
        *,
        options: Iterable[Option] = (),
        wait: Number = 0,
        family: str | None = None,
    ) -> None:
        choices = tuple(options)
        if choices and (machine is not None or processing is not None or setup):
            raise InputError("give either machine, processing and setup, or options, not both.")
        if choices:
            _require_unique((option.machine for option in choices), "options are on machine")
        elif machine is None or processing is None:
            raise InputError("an operation needs a machine and a processing time, or options.")
        else:
            choices = (Option(machine, processing, setup),)
        if family is not None:
            _require_name(family, "family")
        _set(self, "options", choices)
        _set(self, "wait", exact(wait, "wait"))
        _set(self, "family", family)

    def option_on(self, machine: str) -> Option | None:
        for option in self.options:
            if option.machine == machine:
                return option
        return None


@dataclass(frozen=True, slots=True)
class Job:
    """An order: operations that run one after the other, from `release` on."""

    name: str
    operations: Sequence[Operation]
    _: KW_ONLY
    release: Number = 0
    due: Number | None = None
    weight: Number = 1
    family: str | None = None

    def __post_init__(self) -> None:
        _require_name(self.name, "name")
        _set(self, "operations", tuple(self.operations))
        if not self.operations:
            raise InputError(f"job {self.name!r} has no operations. Add one, or remove the job.")
        _set(self, "release", exact(self.release, "release"))
        _set(self, "weight", exact(self.weight, "weight"))
        if self.due is not None:
            _set(self, "due", exact(self.due, "due", signed=True))
        if self.family is not None:
            _require_name(self.family, "family")

    def family_of(self, operation: Operation) -> str | None:
        return self.family if operation.family is None else operation.family


@dataclass(frozen=True, slots=True)
class Changeover:
    """Extra setup between two families. `before` is None at the start, or after no family."""

    before: str | None
    after: str
    time: Number

    def __post_init__(self) -> None:
        if self.before is not None:
            _require_name(self.before, "the family changed from")
        _require_name(self.after, "the family changed to")
        _set(self, "time", exact(self.time, "changeover time"))


@dataclass(frozen=True)
class Machine:
    """A machine, with its service rule, changeovers and half-open windows of downtime."""

    name: str
    maintenance: Maintenance | None = None
    _: KW_ONLY
    changeovers: Sequence[Changeover] = ()
    downtime: Sequence[tuple[Number, Number]] = ()

    def __post_init__(self) -> None:
        _require_name(self.name, "name")
        _set(self, "changeovers", tuple(self.changeovers))
        _require_unique(((c.before, c.after) for c in self.changeovers), "changeovers are for")
        _set(self, "downtime", tuple(_window(*window) for window in self.downtime))

    def changeover(self, before: str | None, after: str | None) -> Number:
        return self._changeover_times.get((before, after), 0)

    @cached_property
    def _changeover_times(self) -> dict[tuple[str | None, str | None], Number]:
        return {(c.before, c.after): c.time for c in self.changeovers}

    @cached_property
    def stops(self) -> tuple[tuple[Number, Number], ...]:
        """The downtime in order, with overlapping windows joined.

        Windows that only touch stay apart: an operation of length 0 fits between them.
        """
        joined: list[tuple[Number, Number]] = []
        for start, end in sorted(self.downtime):
            if joined and start < joined[-1][1]:
                joined[-1] = joined[-1][0], max(joined[-1][1], end)
            else:
                joined.append((start, end))
        return tuple(joined)


@dataclass(frozen=True, repr=False)
class Shop:
    """Everything that a plan depends on. With a `calendar`, all times count working time."""

    machines: Sequence[Machine]
    jobs: Sequence[Job]
    _: KW_ONLY
    name: str = "shop"
    calendar: Calendar | None = None

    def __post_init__(self) -> None:
        _set(self, "machines", tuple(self.machines))
        _set(self, "jobs", tuple(self.jobs))
        if not self.jobs:
            raise InputError("the shop has no jobs. Add at least one.")
        if self.size > MAX_OPERATIONS or len(self.machines) > MAX_MACHINES:
            raise InputError(
                f"the shop is past the limit of {MAX_OPERATIONS:,} operations and "
                f"{MAX_MACHINES:,} machines. Plan it in parts."
            )
        _require_unique((machine.name for machine in self.machines), "machines are named")
        _require_unique((job.name for job in self.jobs), "jobs are named")
        self._require_known_machines()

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

    def _times(self) -> Iterator[Number]:
        for machine in self.machines:
            if rule := machine.maintenance:
                yield from (rule.duration, rule.age, rule.interval or 0)
            yield from (changeover.time for changeover in machine.changeovers)
            yield from (edge for window in machine.downtime for edge in window)
        for job in self.jobs:
            yield from (job.release, job.due or 0)
            for operation in job.operations:
                yield operation.wait
                for option in operation.options:
                    yield option.setup
                    yield option.processing

    def interval(self, machine: Machine) -> Number | None:
        """The wear that a machine may take between services, or None if it needs none."""
        return machine.maintenance.interval_on(self.resolution) if machine.maintenance else None

    def without_maintenance(self) -> "Shop":
        return replace(self, machines=[replace(m, maintenance=None) for m in self.machines])


def _window(start: object, end: object) -> tuple[Number, Number]:
    window = exact(start, "downtime"), exact(end, "downtime")
    if window[1] <= window[0]:
        raise InputError(f"downtime from {start} to {end} must end after it starts.")
    return window


def _require_name(name: object, what: str) -> None:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{what} is {name!r}, but must be text that is not blank.")


def _require_unique(keys: Iterable[object], what: str) -> None:
    seen = set()
    for key in keys:
        if key in seen:
            raise InputError(f"two {what} {key!r}. Rename or remove one.")
        seen.add(key)
