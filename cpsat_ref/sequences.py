"""A resource with changeovers: a circuit through its tasks says which follows which."""

from collections import defaultdict

from ortools.sat.python import cp_model

from cpsat_ref.variables import Choice, Literal, Variables, negated


class Sequence:
    """The circuit starts and ends at None, which stands for the resource's queue."""

    def __init__(self, variables: Variables, where: int) -> None:
        self.v, self.where = variables, where
        self.resource, tasks = variables.instance.resources[where], variables.instance.tasks
        self.tasks = [task for task in self.resource.tasks if not tasks[task].queued]
        slots = {task: slot for task in self.tasks if (slot := variables.led(task, where))}
        previous = {task: slot.previous and slot.previous.load[0] for task, slot in slots.items()}
        self.hinted = {task: other if other in slots else None for task, other in previous.items()}
        self.before = {
            task: {
                other: variables.flag(self.hinted.get(task, -1) == other)
                for other in (None, *self.tasks)
                if other != task
            }
            for task in self.tasks
        }

    def changeovers(self, number: int, on: Literal) -> list[Choice]:
        """A task's changeover is that of the arc which enters it."""
        v, tasks, slot = self.v, self.v.instance.tasks, self.v.led(number, self.where)
        arcs = defaultdict[int, list[Literal]](list)
        for other, flag in self.before[number].items():
            family = self.resource.family if other is None else tasks[other].family
            arcs[self.resource.changeovers.get((family, tasks[number].family), 0)].append(flag)
        hints = [slot is not None and slot.changeover == length for length in arcs]
        flags = v.one_of(hints, on)
        for chosen, entries in zip(flags, arcs.values(), strict=True):
            v.model.add_exactly_one([negated(chosen), *entries])
        return [Choice(*choice) for choice in zip(arcs, flags, hints, strict=True)]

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
                    v.require(v.tasks[other].run.end <= v.tasks[task].setup.start, flag)
        v.model.add_circuit(arcs)
