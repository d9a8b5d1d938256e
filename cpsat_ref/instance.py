"""A shop in whole ticks, with its operations numbered."""

from dataclasses import dataclass, field

from jsppm.model.machine import Machine
from jsppm.model.plan import Setups
from jsppm.model.shop import Shop
from jsppm.model.ticks import Scale


@dataclass(frozen=True, slots=True)
class Mode:
    setup: int
    processing: int


@dataclass(frozen=True, slots=True)
class Task:
    """An operation. It may start `lag` after the task `previous` ends, or after 0 without one."""

    job: int
    step: int
    previous: int | None
    lag: int
    family: str | None
    modes: dict[int, Mode]  # by resource


@dataclass(frozen=True)
class Resource:
    interval: int | None
    service: int
    age: int
    stops: list[tuple[int, int]]
    changeovers: dict[tuple[str | None, str | None], int]
    tasks: list[int] = field(default_factory=list)  # all that may run here


class Instance:
    def __init__(self, shop: Shop, setups: Setups) -> None:
        self.shop, self.setups = shop, setups
        self.weight_scale = Scale.fitting(job.weight for job in shop.jobs)
        self.resources = [self._resource(machine) for machine in shop.machines]
        self.tasks: list[Task] = []
        self.last_tasks: list[int] = []
        self.deadlines: list[tuple[int, int, int]] = []  # last task, due, weight
        ticks = shop.resolution.ticks
        numbers = {machine.name: number for number, machine in enumerate(shop.machines)}
        for number, job in enumerate(shop.jobs):
            previous, lag = None, job.release
            for step, op in enumerate(job.operations, 1):
                modes = {
                    numbers[option.machine]: Mode(ticks(option.setup), ticks(option.processing))
                    for option in op.options
                }
                self.tasks.append(
                    Task(number, step, previous, ticks(lag), job.family_of(op), modes)
                )
                previous, lag = len(self.tasks) - 1, op.wait
                for resource in modes:
                    self.resources[resource].tasks.append(previous)
            self.last_tasks.append(len(self.tasks) - 1)
            if job.due is not None:
                weight = self.weight_scale.ticks(job.weight)
                self.deadlines.append((self.last_tasks[-1], ticks(job.due), weight))

    def _resource(self, machine: Machine) -> Resource:
        ticks, rule = self.shop.resolution.ticks, machine.maintenance
        return Resource(
            interval=ticks(rule.interval_on(self.shop.resolution)) if rule else None,
            service=ticks(rule.duration) if rule else 0,
            age=ticks(rule.age) if rule else 0,
            stops=[(ticks(start), ticks(end)) for start, end in machine.stops],
            changeovers={(c.before, c.after): ticks(c.time) for c in machine.changeovers if c.time},
        )

    def wear(self, mode: Mode, changeover: int = 0) -> int:
        return mode.processing + (mode.setup + changeover if self.setups == "merged" else 0)

    def horizon(self) -> int:
        """When all is done if, after the last stop, one thing happens at a time."""
        extras = [r.service + max(r.changeovers.values(), default=0) for r in self.resources]
        work = sum(
            task.lag + max(m.setup + m.processing + extras[r] for r, m in task.modes.items())
            for task in self.tasks
        )
        return work + max((r.stops[-1][1] for r in self.resources if r.stops), default=0)
