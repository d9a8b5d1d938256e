"""Machines with a capacity: a task leads a load, or joins one and takes on its times."""

from collections import defaultdict
from itertools import combinations, pairwise

from cpsat_ref.variables import Choice, Literal, Variables, negated
from jsppm.model.ticks import Scale


class Loads:
    """Only the leader takes a turn on the machine. It is the first by `Instance.as_load`."""

    def __init__(self, variables: Variables) -> None:
        self.v, instance = variables, variables.instance
        # By resource and leader, each task that may join it, with the flag that it does.
        self._joiners = defaultdict[tuple[int, int], dict[int, Literal]](dict)
        self._joins = defaultdict[int, list[Literal]](list)
        self.joined: dict[int, Literal] = {}  # by task that may join any load
        for where, resource in enumerate(instance.resources):
            tasks = instance.as_load(where, resource.tasks) if resource.machine.capacity else ()
            for leader, task in combinations(tasks, 2):
                if instance.fit_together(where, (leader, task)):
                    slot = variables.led(leader, where)
                    flag = variables.flag(slot is not None and task in slot.load)
                    self._joiners[where, leader][task] = flag
                    self._joins[task].append(flag)
        for task, flags in self._joins.items():
            self.joined[task] = variables.flag(variables.hint.slots[task].load[0] != task)
            variables.model.add_exactly_one([negated(self.joined[task]), *flags])

    def longest(self, where: int, leader: int, part: int, on: Literal) -> list[Choice]:
        """The lengths that a `part` of the mode can have in a task's load: setup or processing."""
        v, tasks, slot = self.v, self.v.instance.tasks, self.v.led(leader, where)
        own, longer = tasks[leader].modes[where][part], defaultdict[int, list[Literal]](list)
        for task, flag in self._joiners.get((where, leader), {}).items():
            if (length := tasks[task].modes[where][part]) > own and (
                part or not tasks[leader].is_begun
            ):
                longer[length].append(flag)
        lengths = [own, *sorted(longer)]
        hint = slot and (slot.processing if part else slot.setup_length - slot.changeover)
        flags = v.one_of([length == hint for length in lengths], on)
        for place, length in enumerate(lengths[1:], 1):
            v.model.add_bool_or([negated(flags[place]), *longer[length]])
            for joins in longer[length]:
                v.model.add_bool_or([negated(joins), *flags[place:]])
        return [Choice(n, flag, n == hint) for n, flag in zip(lengths, flags, strict=True)]

    def add_constraints(self) -> None:
        """The tasks of a load have the same times, fit the capacity, and take some time."""
        v, tasks = self.v, self.v.instance.tasks
        for (where, leader), joiners in self._joiners.items():
            first = v.tasks[leader]
            for task, flag in joiners.items():
                mine = v.tasks[task]
                v.model.add_implication(flag, first.on[where])
                v.require(mine.setup.start == first.setup.start, flag)
                v.require(mine.run.start == first.run.start, flag)
                v.require(mine.run.end == first.run.end, flag)
            if tasks[leader].running:
                if leader == v.instance.resources[where].queue[0]:
                    v.model.add_bool_and([*joiners.values()])
                continue
            if not (shortest := first.lengths[where][0]).length:
                v.model.add_bool_and([*map(negated, joiners.values())]).only_enforce_if(
                    shortest.chosen
                )
            room = (v.instance.resources[where].machine.capacity or 0) - tasks[leader].size
            ticks = Scale.fitting([room, *(tasks[task].size for task in joiners)]).ticks
            v.require(
                sum(ticks(tasks[t].size) * flag for t, flag in joiners.items()) <= ticks(room)
            )
        for where, resource in enumerate(v.instance.resources):
            if resource.machine.capacity and resource.queue:
                self._add_queue(where, resource.queue)

    def _add_queue(self, where: int, queue: list[int]) -> None:
        """A task joins a queued leader only if the queued task before it is in that load too."""
        before = {second: first for first, second in pairwise(queue)}
        for leader in queue:
            joiners = self._joiners.get((where, leader), {})
            for task, flag in joiners.items():
                if (previous := before.get(task, queue[-1])) != leader:
                    self.v.model.add_implication(flag, joiners.get(previous, False))

    def joiners(self, where: int, leader: int) -> dict[int, Literal]:
        return self._joiners.get((where, leader), {})
