"""The services of a resource: each task belongs to one of its service cycles."""

from typing import NamedTuple

from cpsat_ref.activities import Activities
from cpsat_ref.instance import Instance
from cpsat_ref.variables import Choice, Linear, Literal, negated


def most_services(instance: Instance, where: int, horizon: int) -> int:
    """A safe cap: with no needless service, any two cycles in a row pass the interval or period."""
    resource, most = instance.resources[where], 0
    tasks = [task for t in resource.tasks if not (task := instance.tasks[t]).running]
    if resource.interval is not None:
        wear, change = resource.age, max(resource.changeovers.values(), default=0)
        for task in tasks:
            setup, processing = task.modes[where]
            wear += instance.wear(task, setup + max(change, task.changeover), processing)
        most += 2 * (wear // (resource.interval + 1))
    if resource.period is not None:
        most += resource.is_overdue(resource.last, horizon)  # the first counts from before now
        most += 2 * ((horizon - instance.now) // (resource.period + 1))
    return min(len(tasks), most)


class _Item(NamedTuple):
    """A task with one of the wears that it can have, and by cycle whether it is there."""

    task: int
    wear: int
    member: list[Literal]
    hinted: int | None  # the cycle


class ServiceCycles:
    """Cycle 0 runs on from the starting age, and service k ends cycle k."""

    def __init__(self, activities: Activities, where: int, count: int) -> None:
        self.v, self.where = activities.v, where
        self.resource = resource = self.v.instance.resources[where]
        self.items: list[_Item] = []
        lengths = [self.v.instance.service_length(where, nth + 1) for nth in range(count)]
        self.services = activities.add_services(where, resource.duties["service"], lengths)
        self.held = [service.held for service in self.services]
        self._add_membership()
        if resource.interval is not None:
            self._add_interval()
        if resource.period is not None:
            self._add_period(resource.period)
            self._keep_instants_apart(lengths)
        if resource.machine.maintenance and resource.machine.maintenance.levels:
            self._add_need()

    def _add_membership(self) -> None:
        """A task lies after the service that opens its cycle, and before the one that ends it."""
        v = self.v
        for task in self.resource.tasks:
            mine = v.tasks[task]
            if v.instance.tasks[task].running:
                v.require(self.services[0].time.start >= mine.run.end, self.held[0])
                continue
            for wear, chosen, hinted in self._wears(task):
                cycle = v.hint.slots[task].cycle if hinted else None
                flags = v.one_of([cycle == k for k in range(len(self.held) + 1)], chosen)
                self.items.append(_Item(task, wear, flags, cycle))
                for k, (service, held, *_) in enumerate(self.services):
                    v.require(mine.run.end <= service.start, flags[k], held)
                    v.require(mine.setup.start >= service.end, flags[k + 1])
                    v.model.add_implication(flags[k + 1], held)
        for k, held in enumerate(self.held, 1):
            v.model.add_bool_or([negated(held), *(item.member[k] for item in self.items)])

    def _wears(self, number: int) -> list[Choice]:
        """Where setups wear the resource, each changeover gives another wear."""
        mine, where = self.v.tasks[number], self.where
        if self.v.instance.setups != "merged":
            return mine.lengths[where]
        return self.v.sums(mine.lengths[where], mine.setups[where], mine.on[where])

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
                    v.require(v.tasks[item.task].run.start < v.tasks[long.task].run.start, *both)

    def _add_period(self, period: int) -> None:
        """A task starts within the period of the service before it, or is the first after that."""
        v, last = self.v, self.resource.last
        self._served: list[tuple[Linear, int]] = [(last, last)]  # by cycle, with the hint
        first_starts = []
        for k, service in enumerate(self.services, 1):
            end = service.hint.span[1] if service.hint else 0
            served = v.integer(0, v.horizon // v.grain, end)
            within = service.time.end - served * v.grain
            v.model.add_linear_constraint(within, 0, v.grain - 1).only_enforce_if(service.held)
            self._served.append((served, end))
            starts = (v.hinted("run", item.task)[0] for item in self.items if item.hinted == k)
            first_starts.append(v.time(min(starts, default=v.origin)))
        for task, _, member, cycle in self.items:
            start, tick = v.tasks[task].run.start, v.tick_of(task, "start")
            is_first = v.flag(cycle is not None and v.hint.slots[task].is_served)
            v.require(tick <= last + period, member[0])
            for k, first_start in enumerate(first_starts, 1):
                v.require(start >= first_start, member[k])
                v.require(start <= first_start, member[k], is_first)
                v.require(tick <= self._served[k][0] + period, member[k], ~is_first)

    def _keep_instants_apart(self, lengths: list[int]) -> None:
        """A plan cannot say that a service of length 0 follows an operation at the same instant."""
        v = self.v
        for k, (service, length) in enumerate(zip(self.services, lengths, strict=True)):
            for item in self.items if v.grain > 1 and not length else ():
                later = (v.tick_of(item.task, "setup") + 1) * v.grain
                v.require(service.time.start >= later, item.member[k], service.held)

    def _add_need(self) -> None:
        """Striking a service out would change the levels of later ones, so none may be needless."""
        for k, held in enumerate(self.held):
            reasons = [*self._needed_for_wear(k), *self._needed_by_date(k)]
            self.v.model.add_bool_or([negated(held), *reasons])

    def _needed_for_wear(self, k: int) -> list[Literal]:
        """A flag that the cycles on both sides of a service would be too much for one."""
        v, resource, age = self.v, self.resource, 0 if k else self.resource.age
        if resource.interval is None:
            return []
        hints = [sum(item.wear for item in self.items if item.hinted == n) for n in (k, k + 1)]
        is_hinted = bool(self.services[k].hint) and resource.is_too_old(age + hints[0], hints[1])
        flag = self.held[k] if resource.period is None else v.flag(is_hinted)
        too_much = resource.interval + 1
        before = self._load(k, too_much) + min(age, too_much)
        v.require(before >= 1, flag)
        v.require(before + self._load(k + 1, too_much) >= too_much, flag)
        return [flag]

    def _needed_by_date(self, k: int) -> list[Literal]:
        """For each task, a flag that it follows a service and would be overdue without that."""
        v, period, flags = self.v, self.resource.period, list[Literal]()
        for task, _, member, cycle in self.items if period is not None else ():
            served, hint = self._served[k]
            is_overdue = self.resource.is_overdue(hint, v.hint.slots[task].start)
            flags.append(flag := v.flag(cycle == k + 1 and is_overdue))
            v.model.add_implication(flag, member[k + 1])
            v.require(v.tick_of(task, "start") > served + (period or 0), flag)
        return flags
