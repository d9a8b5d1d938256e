"""A resource with changeovers: a circuit through its tasks says which follows which."""

from ortools.sat.python import cp_model

from cpsat_ref.variables import Variables


class Sequence:
    """The circuit starts and ends at None. Services ride on it, with an age for each task."""

    def __init__(self, variables: Variables, where: int) -> None:
        self.v, self.where = variables, where
        self.resource = variables.instance.resources[where]
        self.hinted = {t: s for t, s in variables.hint.slots.items() if s.resource == where}
        self.served: dict[int, cp_model.IntVar] = {}
        self._add_circuit()
        self._add_setups()
        if self.resource.interval is not None:
            self._add_services()
            self._add_ages(self.resource.interval)

    def _add_circuit(self) -> None:
        v, tasks = self.v, self.resource.tasks
        node = {task: index for index, task in enumerate([None, *tasks])}
        self.before = {
            task: {
                other: v.flag(task in self.hinted and self.hinted[task].previous == other)
                for other in node
                if other != task
            }
            for task in tasks
        }
        last = next(reversed(self.hinted), None)
        arcs: list[cp_model.ArcT] = [(0, 0, v.flag(last is None))]
        for task in tasks:
            arcs.append((node[task], 0, v.flag(task == last)))
            arcs.append((node[task], node[task], ~v.tasks[task].on[self.where]))
            for other, flag in self.before[task].items():
                arcs.append((node[other], node[task], flag))
                if other is not None:
                    v.model.add(v.tasks[other].end <= v.tasks[task].setup_start).only_enforce_if(
                        flag
                    )
        v.model.add_circuit(arcs)

    def _add_setups(self) -> None:
        """A setup lasts the task's own plus the changeover on the arc that enters it."""
        v, tasks = self.v, self.v.instance.tasks
        self.changeover = {}
        for task, entries in self.before.items():
            mine, mode, slot = v.tasks[task], tasks[task].modes[self.where], self.hinted.get(task)
            families = (None if other is None else tasks[other].family for other in entries)
            times = [self.resource.changeovers.get((f, tasks[task].family), 0) for f in families]
            hint = slot.start - slot.setup_start - mode.setup if slot else 0
            self.changeover[task] = changeover = v.integer(0, max(times), hint)
            v.model.add(changeover == cp_model.LinearExpr.weighted_sum([*entries.values()], times))
            size = (mode.setup + changeover) * v.grain + v.length(mode.processing)
            on = mine.on[self.where]
            block = v.model.new_optional_interval_var(mine.setup_start, size, mine.end, on, "")
            v.blocks[self.where].append(block)

    def _add_services(self) -> None:
        """A task may have a service between its predecessor and itself."""
        v, length = self.v, self.resource.service * self.v.grain
        for task, entries in self.before.items():
            hint = self.hinted[task].service_start if task in self.hinted else None
            self.served[task] = served = v.flag(hint is not None)
            start = v.time(0) if hint is None else v.time(hint, task)
            block = v.model.new_optional_fixed_size_interval_var(start, length, served, "")
            v.blocks[self.where].append(block)
            v.model.add_implication(served, v.tasks[task].on[self.where])
            v.model.add(start + length <= v.tasks[task].setup_start).only_enforce_if(served)
            for other, flag in entries.items():
                if other is not None:
                    v.model.add(v.tasks[other].end <= start).only_enforce_if([flag, served])
        v.services += self.served.values()

    def _add_ages(self, interval: int) -> None:
        """Age passes along the arcs unless a service resets it. Only a fresh machine may exceed."""
        v, instance = self.v, self.v.instance
        merged = instance.setups == "merged"
        ages, after = {}, {}
        for task in self.before:
            hint = self.hinted[task].age if task in self.hinted else 0
            ages[task], fresh = v.integer(0, interval, hint), v.flag(hint == 0)
            wear = instance.wear(instance.tasks[task].modes[self.where])
            after[task] = ages[task] + wear + merged * self.changeover[task]
            v.model.add(ages[task] == 0).only_enforce_if(fresh)
            v.model.add(after[task] <= interval).only_enforce_if(~fresh)
        for task, entries in self.before.items():
            for other, flag in entries.items():
                left = self.resource.age if other is None else after[other]
                v.model.add(ages[task] >= left).only_enforce_if([flag, ~self.served[task]])

    def served_tasks(self, solver: cp_model.CpSolver) -> list[int]:
        return [task for task, served in self.served.items() if solver.value(served)]
