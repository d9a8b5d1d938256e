"""What goes in: machines and jobs, frozen and validated."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

from jsppm.model.calendar import Calendar
from jsppm.model.errors import InputError, suggest
from jsppm.model.fields import all_of, put, require_unique
from jsppm.model.job import Job, Operation
from jsppm.model.limits import MAX_MACHINES, MAX_OPERATIONS
from jsppm.model.machine import Machine
from jsppm.model.ticks import Number, Scale


@dataclass(frozen=True, repr=False)
class Shop:
    """Everything that a plan depends on. With a `calendar`, all times count working time."""

    machines: Sequence[Machine]
    jobs: Sequence[Job]
    _: KW_ONLY
    name: str = "shop"
    calendar: Calendar | None = None

    def __post_init__(self) -> None:
        put(self, "name", str(self.name))
        put(self, "machines", all_of(Machine, self.machines, "machines"))
        put(self, "jobs", all_of(Job, self.jobs, "jobs"))
        if not self.jobs:
            raise InputError("the shop has no jobs. Add at least one.")
        if self.size > MAX_OPERATIONS or len(self.machines) > MAX_MACHINES:
            raise InputError(
                f"the shop is past the limit of {MAX_OPERATIONS:,} operations and "
                f"{MAX_MACHINES:,} machines. Plan it in parts."
            )
        require_unique((machine.name for machine in self.machines), "machines are named")
        require_unique((job.name for job in self.jobs), "jobs are named")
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
