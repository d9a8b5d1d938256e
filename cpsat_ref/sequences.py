"""A resource with changeovers: a circuit through its tasks says which follows which."""

from collections import defaultdict

from ortools.sat.python import cp_model

from cpsat_ref.variables import Literal, Variables, Way, negated


class Sequence:
    """The circuit starts and ends at None, which stands for the resource's queue."""

    def __init__(self, variables: Variables, where: int) -> None:
        self.v, self.where = variables, where
        self.resource, tasks = variables.instance.resources[where], variables.instance.tasks
        self.tasks = [task for task in self.resource.tasks if not tasks[task].queued]
        slots = variables.hint.slots
        order = [task for task in self.tasks if slots[task].resource == where]
        self.hinted = {t: p if (p := slots[t].previous) in order else None for t in order}
        self.before = {
            task: {
                other: variables.flag(self.hinted.get(task, -1) == other)
                for other in (None, *self.tasks)
                if other != task
            }
            for task in self.tasks
        }

    def ways(self, number: int, on: Literal) -> list[Way]:
        """A setup lasts the task's own plus the changeover on the arc that enters it."""
        v, tasks, slot = self.v, self.v.instance.tasks, self.v.hint.slots[number]
        task, arcs = tasks[number], defaultdict[int, list[Literal]](list)
        for other, flag in self.before[number].items():
            family = self.resource.family if other is None else tasks[other].family
            changeover = self.resource.changeovers.get((family, task.family), 0)
            arcs[task.modes[self.where].setup + changeover].append(flag)
        hints = [slot.resource == self.where and slot.setup_length == setup for setup in arcs]
        flags = v.one_of(hints, on)
        for chosen, entries in zip(flags, arcs.values(), strict=True):
            v.model.add_exactly_one([negated(chosen), *entries])
        return [Way(self.where, *way) for way in zip(arcs, flags, hints, strict=True)]

    def add_circuit(self) -> None:
        v, node = self.v, {task: index for index, task in enumerate([None, *self.tasks])}
        last = set(self.hinted) - set(self.hinted.values())
        arcs: list[cp_model.ArcT] = [(0, 0, v.flag(not last))]
        for task in self.tasks:
            arcs.append((node[task], 0, v.flag(task in last)))
            arcs.append((node[task], node[task], negated(v.tasks[task].on[self.where])))
            for other, flag in self.before[task].items():
                arcs.append((node[other], node[task], flag))
                if other is not None:
                    v.require(v.tasks[other].end <= v.tasks[task].setup_start, flag)
        v.model.add_circuit(arcs)
