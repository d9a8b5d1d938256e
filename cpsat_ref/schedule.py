"""Schedules outside the model: the one that it is hinted with, and the one that it returns."""

import heapq
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cpsat_ref.instance import Duty, Instance, Resource
from jsppm.model.hours import Span
from jsppm.model.machine import Kind
from jsppm.model.plan import PlannedOperation, Service


class Step(NamedTuple):
    """The next thing to do for a task: the service before it, its setup, or its processing."""

    kind: Kind
    task: int
    resource: int
    not_before: int = 0  # keeps a crew's setup behind the downtime that the processing is behind


@dataclass(slots=True)
class Slot:
    """Where and when a task runs, and what lies before it on its resource."""

    resource: int
    previous: int | None
    cycle: int  # the services so far
    age: int  # as it starts
    setup_length: int  # with the changeover
    wear: int
    free: int  # the resource, for the next of the following
    service: Span | None = None
    setup: Span = (0, 0)
    is_set_up: bool = False
    start: int = 0
    end: int = 0


class Schedule:
    """Steps taken one by one, each as early as can be. One that is left out comes when due.

    Each takes the member of its crew who is free first. So the steps of any valid plan, in the
    order in which they begin, give a schedule that is nowhere later.
    """

    def __init__(self, instance: Instance, steps: Iterable[Step] = ()) -> None:
        self.instance, self.steps = instance, list[Step]()
        self.slots: dict[int, Slot] = {}  # in the order of processing
        self._begun: dict[int, Slot] = {}
        self._last: dict[int, int] = {}
        most = len(instance.resources)
        self._members = [[0] * min(crew.size, most) for crew in instance.shop.crews]
        for step in steps:
            self.take(step)

    def take(self, step: Step) -> None:
        kind, number, where, not_before = step
        slot = self._begun.pop(number, None) or self._new_slot(number, where)
        if slot.service is None and (kind == "service" or self._is_due(number, slot)):
            self._serve(number, slot)
        if kind == "setup":
            self._set_up(number, slot, not_before)
        if kind == "run":
            self._run(number, slot)
            self.slots[number], self._last[where] = slot, number
        else:
            self._begun[number] = slot

    def estimated_end(self, number: int, where: int) -> int:
        """If a task came next on a resource, and nothing but the hours held it up."""
        slot, task = self._new_slot(number, where), self.instance.tasks[number]
        if self._is_due(number, slot):
            slot.free += self.instance.service_length(where, slot.cycle + 1)
        ready = max(slot.free + slot.setup_length, self.arrival(number))
        duty, length = self.instance.duty(where, "run", task), task.modes[where].processing
        return self._clear_of_stops(where, duty, ready, length)[1]

    def arrival(self, number: int) -> int:
        tasks = self.instance.tasks
        time = tasks[number].release
        for before in tasks[number].after:
            time = max(time, self.slots[before].end + tasks[before].wait)
        return time

    def _new_slot(self, number: int, where: int) -> Slot:
        instance = self.instance
        task, resource = instance.tasks[number], instance.resources[where]
        free, age, cycle, family = instance.now, resource.age, 0, resource.family
        if (previous := self._last.get(where)) is not None:
            last, family = self.slots[previous], instance.tasks[previous].family
            free, age, cycle = last.end, last.age + last.wear, last.cycle
        setup, processing = task.modes[where]
        setup += 0 if task.queued else resource.changeovers.get((family, task.family), 0)
        wear = instance.wear(task, setup, processing)
        return Slot(where, previous, cycle, age, setup, wear, free)

    def _is_due(self, number: int, slot: Slot) -> bool:
        resource = self.instance.resources[slot.resource]
        return not self.instance.tasks[number].running and _too_old(resource, slot.age, slot.wear)

    def _serve(self, number: int, slot: Slot) -> None:
        slot.age, slot.cycle, where = 0, slot.cycle + 1, slot.resource
        duty = self.instance.duty(where, "service")
        length = self.instance.service_length(where, slot.cycle)
        slot.service = self._hold(duty, self._clear_of_stops(where, duty, slot.free, length))
        slot.free = slot.service[1]
        self.steps.append(Step("service", number, where))

    def _set_up(self, number: int, slot: Slot, not_before: int) -> None:
        """Only a setup that needs a crew has a place in the order. Others wait for their run."""
        duty = self.instance.duty(slot.resource, "setup")
        if duty.crew is not None and slot.setup_length:
            time = max(self._earliest_setup(number, slot), not_before)
            span = self._clear_of_stops(slot.resource, duty, time, slot.setup_length)
            slot.setup, slot.is_set_up = self._hold(duty, span), True
            self.steps.append(Step("setup", number, slot.resource, not_before))

    def _earliest_setup(self, number: int, slot: Slot) -> int:
        is_free_to = self.instance.setups == "separable"
        return slot.free if is_free_to else max(slot.free, self.arrival(number))

    def _run(self, number: int, slot: Slot) -> None:
        """Setup and processing must lie between the same two stops."""
        instance, where, task = self.instance, slot.resource, self.instance.tasks[number]
        setting, running = instance.duty(where, "setup"), instance.duty(where, "run", task)
        time, arrival = self._earliest_setup(number, slot), self.arrival(number)
        while True:
            setup = (
                slot.setup if slot.is_set_up else self._earliest(setting, time, slot.setup_length)
            )
            run = self._earliest(running, max(setup[1], arrival), task.modes[where].processing)
            if setting.crew is None or not slot.setup_length:
                setup = setting.clock.latest(run[0], slot.setup_length)
            if (stop := _stop_within(instance.resources[where], setup[0], run[1])) is None:
                break
            slot.is_set_up, time = False, stop[1]
        slot.setup = setup if slot.is_set_up else self._hold(setting, setup)
        slot.start, slot.end = self._hold(running, run)
        self.steps.append(Step("run", number, where))

    def _earliest(self, duty: Duty, time: int, length: int) -> Span:
        if duty.crew is not None and length:
            time = max(time, self._members[duty.crew][0])
        return duty.clock.earliest(time, length, duty.runs_on)

    def _clear_of_stops(self, where: int, duty: Duty, time: int, length: int) -> Span:
        span = self._earliest(duty, time, length)
        while stop := _stop_within(self.instance.resources[where], *span):
            span = self._earliest(duty, stop[1], length)
        return span

    def _hold(self, duty: Duty, span: Span) -> Span:
        if duty.crew is not None and span[0] < span[1]:
            heapq.heapreplace(self._members[duty.crew], span[1])
        return span

    def without_needless_services(self) -> "Schedule":
        """Going backwards, keep a service only if what follows would not fit without it."""
        following, needless = [0] * len(self.instance.resources), set()
        for number, slot in reversed(self.slots.items()):
            following[slot.resource] += slot.wear
            if slot.service:
                resource = self.instance.resources[slot.resource]
                last = None if slot.previous is None else self.slots[slot.previous]
                age = last.age + last.wear if last else resource.age
                if _too_old(resource, age, following[slot.resource]):
                    following[slot.resource] = 0
                else:
                    needless.add(Step("service", number, slot.resource))
        if not needless:
            return self
        return Schedule(self.instance, (step for step in self.steps if step not in needless))

    @cached_property
    def totals(self) -> dict[str, int]:
        """Of the finished schedule."""
        slots = self.slots
        lateness = [
            (weight, late)
            for last_tasks, due, weight in self.instance.deadlines
            if (late := max(slots[task].end for task in last_tasks) - due) > 0
        ]
        return {
            "services": sum(slot.service is not None for slot in slots.values()),
            "late-jobs": sum(weight for weight, _ in lateness),
            "tardiness": sum(weight * late for weight, late in lateness),
            "makespan": max(slot.end for slot in slots.values()),
        }

    def activities(self) -> tuple[list[PlannedOperation], list[Service]]:
        shop, time = self.instance.shop, self.instance.time
        operations, services = [], []
        for number, slot in sorted(self.slots.items(), key=lambda item: item[1].start):
            (job, step, operation, _), machine = shop.tasks[number], shop.machines[slot.resource]
            begin, ready = slot.setup
            operations.append(
                PlannedOperation(
                    job.name,
                    step,
                    machine.name,
                    *map(time, (begin, slot.start, slot.end)),
                    setup_end=time(ready) if ready < slot.start else None,
                    name=operation.name,
                )
            )
            if slot.service and machine.maintenance:
                level = machine.maintenance.level(slot.cycle)
                label = level.label if level else None
                services.append(Service(machine.name, *map(time, slot.service), level=label))
        return operations, sorted(services, key=lambda service: service.start)


def _stop_within(resource: Resource, start: int, end: int) -> Span | None:
    """The first stop that start..end meets."""
    stops = resource.stops
    index = bisect_right(stops, start, key=lambda stop: stop[1]) if stops else 0
    return stops[index] if index < len(stops) and stops[index][0] < end else None


def _too_old(resource: Resource, age: int, wear: int) -> bool:
    return resource.interval is not None and age > 0 and age + wear > resource.interval
