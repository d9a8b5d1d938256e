"""Schedules outside the model: the one that it is hinted with, and the one that it returns."""

import heapq
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from cpsat_ref.instance import Instance, Resource
from jsppm.model.plan import Plan, PlannedOperation, Service


class Decision(NamedTuple):
    task: int
    resource: int
    service_first: bool


@dataclass(frozen=True, slots=True)
class Slot:
    """Where and when a task runs, and what lies before it on its resource."""

    resource: int
    service_start: int | None
    setup_start: int
    start: int
    end: int
    previous: int | None
    age: int  # as it starts
    wear: int
    cycle: int  # the services so far


class Schedule:
    """Tasks appended one by one, each as early as can be. A service that is due is added."""

    def __init__(self, instance: Instance, decisions: Iterable[Decision] = ()) -> None:
        self.instance = instance
        self.slots: dict[int, Slot] = {}  # in the order of appending
        self._last: dict[int, int] = {}
        for decision in decisions:
            self.append(decision.task, self.slot_for(*decision))

    def slot_for(self, number: int, where: int, service_first: bool = False) -> Slot:
        instance = self.instance
        task, resource = instance.tasks[number], instance.resources[where]
        free, age, cycle, family = 0, resource.age, 0, None
        if (previous := self._last.get(where)) is not None:
            last, family = self.slots[previous], instance.tasks[previous].family
            free, age, cycle = last.end, last.age + last.wear, last.cycle
        mode, changeover = task.modes[where], resource.changeovers.get((family, task.family), 0)
        setup, wear, service_start = mode.setup + changeover, instance.wear(mode, changeover), None
        if resource.interval is not None and (service_first or _too_old(resource, age, wear)):
            service_start = _after_stops(resource, free, resource.service)
            free, age, cycle = service_start + resource.service, 0, cycle + 1
        arrival = task.lag + (0 if task.previous is None else self.slots[task.previous].end)
        earliest = max(free, arrival - setup if instance.setups == "separable" else arrival)
        begin = _after_stops(resource, earliest, setup + mode.processing)
        end = begin + setup + mode.processing
        return Slot(where, service_start, begin, begin + setup, end, previous, age, wear, cycle)

    def append(self, number: int, slot: Slot) -> None:
        self.slots[number], self._last[slot.resource] = slot, number

    def without_needless_services(self) -> "Schedule":
        """Going backwards, keep a service only if what follows would not fit without it."""
        decisions: list[Decision] = []
        following = [0] * len(self.instance.resources)
        for number, slot in reversed(self.slots.items()):
            resource = self.instance.resources[slot.resource]
            following[slot.resource] += slot.wear
            needed = False
            if slot.service_start is not None:
                last = None if slot.previous is None else self.slots[slot.previous]
                age = last.age + last.wear if last else resource.age
                if needed := _too_old(resource, age, following[slot.resource]):
                    following[slot.resource] = 0
            decisions.append(Decision(number, slot.resource, needed))
        return Schedule(self.instance, reversed(decisions))

    @property
    def totals(self) -> dict[str, int]:
        slots, deadlines = self.slots, self.instance.deadlines
        return {
            "services": sum(slot.service_start is not None for slot in slots.values()),
            "tardiness": sum(w * max(0, slots[last].end - due) for last, due, w in deadlines),
            "makespan": max(slot.end for slot in slots.values()),
        }

    def activities(self) -> tuple[list[PlannedOperation], list[Service]]:
        shop, number = self.instance.shop, self.instance.shop.resolution.number
        operations, services = [], []
        for index, slot in sorted(self.slots.items(), key=lambda item: item[1].start):
            task, machine = self.instance.tasks[index], shop.machines[slot.resource].name
            times = map(number, (slot.setup_start, slot.start, slot.end))
            operations.append(
                PlannedOperation(shop.jobs[task.job].name, task.step, machine, *times)
            )
            if slot.service_start is not None:
                end = slot.service_start + self.instance.resources[slot.resource].service
                services.append(Service(machine, number(slot.service_start), number(end)))
        return operations, sorted(services, key=lambda service: service.start)


def first_come_first_served(instance: Instance) -> Schedule:
    """Tasks in the order their jobs arrive, each on the resource where it ends first."""
    schedule, tasks = Schedule(instance), instance.tasks
    arrivals = [(task.lag, number) for number, task in enumerate(tasks) if task.previous is None]
    heapq.heapify(arrivals)
    while arrivals:
        _, number = heapq.heappop(arrivals)
        slots = (schedule.slot_for(number, where) for where in tasks[number].modes)
        schedule.append(number, slot := min(slots, key=lambda slot: slot.end))
        if number + 1 < len(tasks) and tasks[number + 1].previous == number:
            heapq.heappush(arrivals, (slot.end + tasks[number + 1].lag, number + 1))
    return schedule


def following(instance: Instance, plan: Plan) -> Schedule | None:
    """The schedule with a plan's orders and services, or None if it is not of this shop."""
    shop = instance.shop
    numbers = {(shop.jobs[t.job].name, t.step): number for number, t in enumerate(instance.tasks)}
    resources = {machine.name: number for number, machine in enumerate(shop.machines)}
    served = {
        second
        for timeline in plan.timelines().values()
        for first, second in pairwise(timeline)
        if isinstance(first, Service)
    }
    schedule = Schedule(instance)
    for op in sorted(plan.operations, key=lambda op: (op.start, op.end)):
        number, where = numbers.pop((op.job, op.step), None), resources.get(op.machine, -1)
        if number is None or where not in instance.tasks[number].modes:
            return None
        if op.step > 1 and number - 1 not in schedule.slots:
            return None
        schedule.append(number, schedule.slot_for(number, where, op in served))
    return None if numbers else schedule.without_needless_services()


def _too_old(resource: Resource, age: int, wear: int) -> bool:
    return resource.interval is not None and age > 0 and age + wear > resource.interval


def _after_stops(resource: Resource, time: int, length: int) -> int:
    for index in range(bisect_right(resource.stops, time, key=lambda s: s[1]), len(resource.stops)):
        if resource.stops[index][0] >= time + length:
            break
        time = resource.stops[index][1]
    return time
