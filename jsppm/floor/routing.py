"""Finding a shop's operations by their identities."""

from typing import NamedTuple

from jsppm.model.events import Event
from jsppm.model.identity import Identity, labels_of
from jsppm.model.job import Job, Operation, Option
from jsppm.model.precedence import lots_between
from jsppm.model.shop import Shop


class Step(NamedTuple):
    job: Job
    number: int  # its place in the job, from 1
    operation: Operation

    @property
    def family(self) -> str | None:
        return self.job.family_of(self.operation)

    def option_on(self, machine: str | None) -> Option:
        """On a machine that its routing lacks, it is taken to last as on the first."""
        return self.operation.option_on(machine or "") or self.operation.options[0]

    def __str__(self) -> str:
        name = f" ({self.operation.name})" if self.operation.name else ""
        return f"job {self.job.name!r}, step {self.number}{name}"


class Routing:
    """A job's labels are worked out when they are first asked for, since most have no events."""

    def __init__(self, shop: Shop) -> None:
        self.jobs = {job.name: job for job in shop.jobs}
        self.machines = {machine.name: machine for machine in shop.machines}
        self._labels: dict[str, list[str]] = {}

    def labels(self, job: str) -> list[str]:
        if job not in self._labels:
            self._labels[job] = labels_of(self.jobs[job]) if job in self.jobs else []
        return self._labels[job]

    def identity(self, job: str, step: int) -> Identity:
        return job, self.labels(job)[step - 1]

    def get(self, identity: Identity) -> Step | None:
        name, label = identity
        if label not in (labels := self.labels(name)):
            return None
        job, place = self.jobs[name], labels.index(label)
        return Step(job, place + 1, job.operations[place])

    def before(self, identity: Identity) -> list[Identity]:
        """The steps of its job that it follows, and all steps of that job's parts."""
        if (step := self.get(identity)) is None:
            return []
        own = [self.identity(step.job.name, n) for n in step.operation.follows(step.number)]
        return own + [(part, label) for part in step.job.after for label in self.labels(part)]

    def hands_on_lots(
        self, before: Identity, source: str | None, after: Identity, target: str | None
    ) -> bool:
        """Whether a step on the machine `source` may be overtaken by the next one, on `target`."""
        step, machine = self.get(before), self.machines.get(source or "")
        if step is None or machine is None or before[0] != after[0]:
            return False
        return lots_between(step.operation, machine, self.machines.get(target or "")) > 1


def with_routing(event: Event, step: Step, setups_wear: bool) -> Event:
    """The event with all that it needs to know of its step, should that leave the export."""
    option = step.option_on(event.machine)
    return event.but(
        step=step.number,
        routed_to=None if option.machine == event.machine else option.machine,
        processing=option.processing,
        setup_time=option.setup if setups_wear else None,
        family=step.family,
        wait=step.operation.wait,
        size=step.operation.size,
    )
