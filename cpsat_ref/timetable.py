"""A schedule as the model is hinted with it and returns it: its times, totals and activities."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cpsat_ref.instance import Instance
from cpsat_ref.parts import NOBODY, Deadline, Duty
from jsppm.model.hours import Span
from jsppm.model.machine import Kind
from jsppm.model.plan import PlannedOperation, Service


class Step(NamedTuple):
    """The next thing to do on a resource: a service or inspection, or a load's setup or run.

    A load is a tuple of tasks, as a rule just one. Without a `worker`, the quickest is taken.
    """

    kind: Kind
    resource: int
    load: tuple[int, ...] = ()
    worker: int | None = None
    inspection: int | None = None
    not_before: int = 0


class Upkeep(NamedTuple):
    """The `nth` service of a resource, or of one of its inspections, counted from 0."""

    inspection: int | None
    nth: int
    span: Span
    duty: Duty
    step: Step | None  # that asked for it, unless it just fell due


@dataclass(slots=True)
class Slot:
    """Where and when a load runs, and what lies before it on its resource."""

    resource: int
    load: tuple[int, ...]
    previous: "Slot | None"
    changeover: int
    setup_length: int  # with the changeover
    processing: int
    wear: int
    free: int  # the resource, after its upkeep
    age: int  # as it starts
    cycle: int  # the services so far
    served: int  # the end of the last of them
    inspected: tuple[int, ...]  # how often so far
    upkeep: tuple[Upkeep, ...] = ()  # since the previous load
    setting: Duty = NOBODY
    running: Duty = NOBODY
    setup: Span = (0, 0)
    start: int = 0
    end: int = 0

    @property
    def is_served(self) -> bool:
        """Whether it is the first after a service."""
        return self.cycle > (self.previous.cycle if self.previous else 0)


class Timetable:
    """By task, in the order of processing, its slot. The tasks of a load share one."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.slots = instance, dict[int, Slot]()

    def loads(self) -> list[Slot]:
        return [slot for number, slot in self.slots.items() if number == slot.load[0]]

    def needless(self) -> list[Upkeep]:
        """Going backwards, a service stays only if what follows could not do without it."""
        resources, needless = self.instance.resources, []
        wear, latest, last = [0] * len(resources), dict[int, int](), dict[int, int]()
        for slot in reversed(self.loads()):
            resource, before = resources[where := slot.resource], slot.previous
            wear[where] += slot.wear
            start, last_start = (
                latest.setdefault(where, slot.start),
                last.setdefault(where, slot.start),
            )
            for upkeep in slot.upkeep:
                if upkeep.inspection is not None:
                    dates = resource.inspections[upkeep.inspection].count_before(last_start)
                    needless += [upkeep] * (upkeep.nth >= dates)
                    continue
                age = before.age + before.wear if before else resource.age
                served = before.served if before else resource.last
                if resource.is_too_old(age, wear[where]) or resource.is_overdue(served, start):
                    wear[where] = 0
                    del latest[where]
                else:
                    needless.append(upkeep)
        return needless

    def missed_by(self, task: int, before: int | None, limit: int) -> int:
        """By how much a task passes one of its `limits`."""
        since = 0 if before is None else self.slots[before].end
        return max(0, self.slots[task].start - since - limit)

    def _lateness(self, deadlines: list[Deadline]) -> list[tuple[int, int]]:
        """The weight and the lateness of each job that is late."""
        return [
            (weight, late)
            for last_tasks, due, weight in deadlines
            if (late := max(self.slots[task].end for task in last_tasks) - due) > 0
        ]

    @cached_property
    def totals(self) -> dict[str, int]:
        """Of the finished schedule. Inspections do not count as services."""
        instance, lateness = self.instance, self._lateness(self.instance.deadlines)
        missed = sum(late for _, late in self._lateness(instance.firm_deadlines))
        missed += sum(
            self.missed_by(number, *limit)
            for number, task in enumerate(instance.tasks)
            for limit in task.limits
        )
        return {
            "missed": missed,
            "services": sum(slot.is_served for slot in self.loads()),
            "late-jobs": sum(weight for weight, _ in lateness),
            "tardiness": sum(weight * late for weight, late in lateness),
            "makespan": max(slot.end for slot in self.slots.values()),
        }

    def activities(self) -> tuple[list[PlannedOperation], list[Service]]:
        shop, time, names = self.instance.shop, self.instance.time, self.instance.staffing.names
        operations, services = [], []
        for number, slot in sorted(self.slots.items(), key=lambda item: item[1].start):
            (job, step, operation, _), (begin, ready) = shop.tasks[number], slot.setup
            operations.append(
                PlannedOperation(
                    job.name,
                    step,
                    self.instance.resources[slot.resource].machine.name,
                    *map(time, (begin, slot.start, slot.end)),
                    setup_end=time(ready) if ready < slot.start else None,
                    name=operation.name,
                    setup_by=names.get(slot.setting.worker),
                    run_by=names.get(slot.running.worker),
                )
            )
            if slot.upkeep and number == slot.load[0]:
                services += [self._service(slot.resource, upkeep) for upkeep in slot.upkeep]
        return operations, sorted(services, key=lambda service: service.start)

    def _service(self, where: int, upkeep: Upkeep) -> Service:
        machine, times = (
            self.instance.resources[where].machine,
            map(self.instance.time, upkeep.span),
        )
        by = self.instance.staffing.names.get(upkeep.duty.worker)
        if upkeep.inspection is not None:
            name = machine.inspections[upkeep.inspection].name
            return Service(machine.name, *times, by=by, inspection=name)
        level = machine.maintenance and machine.maintenance.level(upkeep.nth + 1)
        return Service(machine.name, *times, by=by, level=level.label if level else None)
