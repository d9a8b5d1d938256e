"""The services of a resource: each task belongs to one of its service cycles."""

from itertools import pairwise
from typing import NamedTuple

from ortools.sat.python import cp_model

from cpsat_ref.activities import Activities, Case
from cpsat_ref.instance import Instance
from cpsat_ref.variables import Linear, Literal, negated


def most_services(instance: Instance, where: int) -> int:
    """A safe cap: where no service is needless, any two cycles in a row exceed the interval."""
    resource = instance.resources[where]
    if resource.interval is None:
        return 0
    change = max(resource.changeovers.values(), default=0)
    tasks = [task for t in resource.tasks if not (task := instance.tasks[t]).running]
    wear = resource.age
    for task in tasks:
        wear += instance.wear(task, task.modes[where].setup + change, task.modes[where].processing)
    return min(len(tasks), 2 * (wear // (resource.interval + 1)))


class _Item(NamedTuple):
    """A task with one of the wears that it can have, and by cycle whether it is there."""

    task: int
    wear: int
    member: list[Literal]


class ServiceCycles:
    """Cycle 0 runs on from the starting age, and service k ends cycle k."""

    def __init__(self, activities: Activities, where: int) -> None:
        self.v, self.where = activities.v, where
        self.resource = self.v.instance.resources[where]
        self.items: list[_Item] = []
        self._add_services(activities, most_services(self.v.instance, where))
        self._add_membership()
        self._add_interval()
        if self.resource.rule and self.resource.rule.levels:
            self._add_need()

    def _add_services(self, activities: Activities, count: int) -> None:
        """Services come in order, those that are held before those that are not."""
        v, where, duty = self.v, self.where, self.resource.duties["service"]
        slots = ((task, v.hint.slots[task]) for task in self.resource.tasks)
        served = {slot.cycle: t for t, slot in slots if slot.resource == where and slot.service}
        self.held, self.services = [], []
        self.lengths = [v.instance.service_length(where, nth + 1) for nth in range(count)]
        for nth, length in enumerate(self.lengths, 1):
            held = v.flag(nth in served)
            hint = v.hinted("service", served[nth]) if nth in served else (v.origin, v.origin)
            service = activities.add([Case(duty, length, held, nth in served)], hint, optional=True)
            v.blocks[where].append(v.interval(*service, held))
            v.require(service.start == v.origin, ~held)
            self.held.append(held)
            self.services.append(service)
        for (first, held), (second, too) in pairwise(zip(self.services, self.held, strict=True)):
            v.model.add_implication(too, held)
            v.require(second.start >= first.end, too)

    def _add_membership(self) -> None:
        """A task lies after the service that opens its cycle, and before the one that ends it."""
        v = self.v
        for task in self.resource.tasks:
            mine = v.tasks[task]
            if v.instance.tasks[task].running:
                v.require(self.services[0].start >= mine.end, self.held[0])
                continue
            for wear, chosen, hinted in self._wears(task):
                cycle = v.hint.slots[task].cycle if hinted else None
                flags = v.one_of([cycle == k for k in range(len(self.held) + 1)], chosen)
                self.items.append(_Item(task, wear, flags))
                for k, (service, held) in enumerate(zip(self.services, self.held, strict=True)):
                    v.require(mine.end <= service.start, flags[k], held)
                    v.require(mine.setup_start >= service.end, flags[k + 1])
                    v.model.add_implication(flags[k + 1], held)
        for k, held in enumerate(self.held, 1):
            v.model.add_bool_or([~held, *(item.member[k] for item in self.items)])

    def _wears(self, number: int) -> list[tuple[int, Literal, bool]]:
        """Where setups wear the resource, each changeover gives another wear."""
        v, task = self.v, self.v.instance.tasks[number]
        mine, processing = v.tasks[number], task.modes[self.where].processing
        if v.instance.setups != "merged":
            return [(processing, mine.on[self.where], v.hint.slots[number].resource == self.where)]
        return [(way.setup + processing, way.chosen, way.hinted) for way in mine.ways[self.where]]

    def _load(self, cycle: int, most: int) -> Linear:
        """The wear in a cycle, with no task counted as more than `most`."""
        return sum(min(item.wear, most) * item.member[cycle] for item in self.items)

    def _add_interval(self) -> None:
        """A cycle holds at most the interval. A longer task fills one, and ends it."""
        v, age, interval = self.v, self.resource.age, self.resource.interval
        assert interval is not None
        room = max(1, interval)
        opened: list[Linear] = [1, *self.held]
        for k, is_open in enumerate(opened):
            if k > 0 or age == 0:
                v.model.add(self._load(k, room) <= room * is_open)
            elif age <= interval:
                v.model.add(self._load(0, room) <= interval - age)
            else:
                v.model.add_bool_and([negated(item.member[0]) for item in self.items])
        weightless = [item for item in self.items if item.wear == 0]
        for long in (item for item in self.items if item.wear > interval):
            for item in (item for item in weightless if item.task != long.task):
                for both in zip(long.member, item.member, strict=True):
                    v.require(v.tasks[item.task].start < v.tasks[long.task].start, *both)

    def _add_need(self) -> None:
        """Striking a service out would change the levels of later ones, so none may be needless."""
        assert self.resource.interval is not None
        too_much = self.resource.interval + 1
        for k, held in enumerate(self.held):
            before = self._load(k, too_much) + (0 if k else min(self.resource.age, too_much))
            self.v.require(before >= 1, held)
            self.v.require(before + self._load(k + 1, too_much) >= too_much, held)

    def served(self, solver: cp_model.CpSolver) -> dict[int, int]:
        """The tasks that open a cycle, each with the start of the service before it."""
        found = {}
        for k, service in enumerate(self.services, 1):
            if cycle := [item.task for item in self.items if solver.boolean_value(item.member[k])]:
                first = min(cycle, key=lambda task: solver.value(self.v.tasks[task].start))
                found[first] = solver.value(service.start) // self.v.grain
        return found
