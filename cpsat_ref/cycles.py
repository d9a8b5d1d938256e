"""Services on a resource without changeovers: each task belongs to one of its service cycles."""

from itertools import pairwise

from ortools.sat.python import cp_model

from cpsat_ref.instance import Instance
from cpsat_ref.variables import Linear, Variables


def most_services(instance: Instance, where: int) -> int:
    """A safe cap: where no service is needless, any two cycles in a row exceed the interval."""
    resource = instance.resources[where]
    if resource.interval is None:
        return 0
    wear = resource.age + sum(instance.wear(instance.tasks[t].modes[where]) for t in resource.tasks)
    return min(len(resource.tasks), 2 * (wear // (resource.interval + 1)))


class ServiceCycles:
    """Cycle 0 runs on from the starting age, and service k ends cycle k."""

    def __init__(self, variables: Variables, where: int) -> None:
        self.v, self.where = variables, where
        self.resource = variables.instance.resources[where]
        instance = variables.instance
        self.wear = {t: instance.wear(instance.tasks[t].modes[where]) for t in self.resource.tasks}
        self._add_services(most_services(instance, where))
        self._add_membership()
        self._add_interval()

    def _add_services(self, count: int) -> None:
        """Services come in order, those that are held before those that are not."""
        v, length = self.v, self.resource.service * self.v.grain
        hinted = [
            (slot.service_start, task)
            for task, slot in v.hint.slots.items()
            if slot.resource == self.where and slot.service_start is not None
        ]
        self.held = [v.flag(k < len(hinted)) for k in range(count)]
        self.starts = [v.time(*hinted[k]) if k < len(hinted) else v.time(0) for k in range(count)]
        for start, held in zip(self.starts, self.held, strict=True):
            block = v.model.new_optional_fixed_size_interval_var(start, length, held, "")
            v.blocks[self.where].append(block)
            v.model.add(start == 0).only_enforce_if(~held)
        for (start, held), (later, held_too) in pairwise(zip(self.starts, self.held, strict=True)):
            v.model.add_implication(held_too, held)
            v.model.add(later >= start + length).only_enforce_if(held_too)
        v.services += self.held

    def _add_membership(self) -> None:
        """A task lies after the service that opens its cycle, and before the one that ends it."""
        v, length = self.v, self.resource.service * self.v.grain
        self.member = {}
        for task in self.resource.tasks:
            slot, mine = v.hint.slots[task], v.tasks[task]
            self.member[task] = flags = [
                v.flag(slot.resource == self.where and slot.cycle == k)
                for k in range(len(self.held) + 1)
            ]
            v.model.add_exactly_one([*flags, ~mine.on[self.where]])
            for k, (start, held) in enumerate(zip(self.starts, self.held, strict=True)):
                v.model.add(mine.end <= start).only_enforce_if([flags[k], held])
                v.model.add(mine.setup_start >= start + length).only_enforce_if(flags[k + 1])
                v.model.add_implication(flags[k + 1], held)
        for k, held in enumerate(self.held, 1):
            v.model.add_bool_or([~held, *(flags[k] for flags in self.member.values())])

    def _add_interval(self) -> None:
        """A cycle holds at most the interval. A longer task fills one, and ends it."""
        v, age, interval = self.v, self.resource.age, self.resource.interval
        assert interval is not None
        room = max(1, interval)
        opened: list[Linear] = [1, *self.held]
        for k, is_open in enumerate(opened):
            load = sum(min(wear, room) * self.member[t][k] for t, wear in self.wear.items())
            if k > 0 or age == 0:
                v.model.add(load <= room * is_open)
            elif age <= interval:
                v.model.add(
                    sum(w * self.member[t][0] for t, w in self.wear.items()) <= interval - age
                )
            else:
                v.model.add_bool_and([~flags[0] for flags in self.member.values()])
        weightless = [task for task, wear in self.wear.items() if wear == 0]
        for long in (task for task, wear in self.wear.items() if wear > interval):
            for task in weightless:
                for both in zip(self.member[long], self.member[task], strict=True):
                    v.model.add(v.tasks[task].start < v.tasks[long].start).only_enforce_if(both)

    def served_tasks(self, solver: cp_model.CpSolver) -> list[int]:
        """The tasks that open a cycle after a service."""
        cycles = (
            [task for task, flags in self.member.items() if solver.value(flags[k])]
            for k in range(1, len(self.held) + 1)
        )
        return [min(c, key=lambda t: solver.value(self.v.tasks[t].start)) for c in cycles if c]
