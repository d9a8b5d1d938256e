"""The formulation: a method for each family of constraints."""

from collections.abc import Callable

from ortools.sat.python import cp_model

from cpsat_ref.cycles import ServiceCycles, most_services
from cpsat_ref.instance import Instance
from cpsat_ref.schedule import Decision, Schedule
from cpsat_ref.sequences import Sequence
from cpsat_ref.variables import Linear, TaskVariables, Variables


def model_size(instance: Instance) -> int:
    """About how many variables the model would have."""
    return sum(
        len(r.tasks) * (10 + (len(r.tasks) if r.changeovers else most_services(instance, where)))
        for where, r in enumerate(instance.resources)
    )


class Model(Variables):
    def __init__(self, hint: Schedule, horizon: int, should_stop: Callable[[], bool]) -> None:
        super().__init__(hint, horizon, should_stop)
        self._served: list[ServiceCycles | Sequence] = []
        for number in range(len(self.instance.tasks)):
            self._add_task(number)
        self._add_job_order()
        self._add_services_and_changeovers()
        self._add_downtime()
        self._add_one_thing_at_a_time()

    def _add_task(self, number: int) -> None:
        """A task runs on one of its resources, as a block of setup and processing."""
        task, slot, model = self.instance.tasks[number], self.hint.slots[number], self.model
        start = self.time(slot.start, number)
        on = {where: self.flag(where == slot.resource) for where in task.modes}
        model.add_exactly_one(on.values())
        mode = task.modes[slot.resource]
        setup_start: Linear = start - mode.setup * self.grain
        end: Linear = start + self.length(mode.processing)
        if len(on) > 1 or self.instance.resources[slot.resource].changeovers:
            setup_start = self.time(slot.setup_start, number)
            end = self.time(slot.end, number, extra=slot.end == slot.start)
        model.add(setup_start >= 0)
        self.tasks.append(TaskVariables(start, setup_start, end, on))
        for where, mode in task.modes.items():
            model.add(end == start + self.length(mode.processing)).only_enforce_if(on[where])
            if not self.instance.resources[where].changeovers:
                size = mode.setup * self.grain + self.length(mode.processing)
                block = model.new_optional_interval_var(setup_start, size, end, on[where], "")
                self.blocks[where].append(block)
        if len(on) > 1:  # implied, but it propagates before a resource is chosen
            model.add(end >= start + min(self.length(m.processing) for m in task.modes.values()))
            model.add(start >= setup_start + min(m.setup for m in task.modes.values()) * self.grain)

    def _add_job_order(self) -> None:
        """A job must be there for processing, and for a setup that is not separable."""
        for task, mine in zip(self.instance.tasks, self.tasks, strict=True):
            begin = mine.start if self.instance.setups == "separable" else mine.setup_start
            after = 0 if task.previous is None else self.tasks[task.previous].end
            self.model.add(begin >= after + task.lag * self.grain)

    def _add_services_and_changeovers(self) -> None:
        for where, resource in enumerate(self.instance.resources):
            if resource.tasks and resource.changeovers:
                self._served.append(Sequence(self, where))
            elif resource.tasks and most_services(self.instance, where):
                self._served.append(ServiceCycles(self, where))

    def _add_downtime(self) -> None:
        """A stop begins with the last part of its first tick, as work may end within that tick."""
        for resource, blocks in zip(self.instance.resources, self.blocks, strict=True):
            for start, end in resource.stops:
                begin = (start + 1) * self.grain - 1
                size = end * self.grain - begin
                blocks.append(self.model.new_fixed_size_interval_var(begin, size, ""))

    def _add_one_thing_at_a_time(self) -> None:
        for blocks in self.blocks:
            self.model.add_no_overlap(blocks)

    def total(self, name: str) -> Linear:
        """The services, tardiness or makespan as an expression."""
        if name == "services":
            return sum(self.services)
        if name == "makespan":
            return self._latest(self.instance.last_tasks, 0)
        deadlines = self.instance.deadlines
        return sum(weight * self._latest([last], due) for last, due, weight in deadlines)

    def _latest(self, tasks: list[int], due: int) -> cp_model.IntVar:
        """By how many ticks the tasks end after `due`, if they do."""
        hinted = max(0, *(self.hint.slots[task].end - due for task in tasks))
        late = self.integer(0, max(0, self.horizon // self.grain - due), hinted)
        for task in tasks:
            self.model.add(self.tasks[task].end < (due + late + 1) * self.grain)
        return late

    def schedule(self, solver: cp_model.CpSolver) -> Schedule:
        """The solver's decisions, with every time as early as they allow."""
        served = {task for part in self._served for task in part.served_tasks(solver)}
        decisions = []
        for number, task in sorted(enumerate(self.tasks), key=lambda t: solver.value(t[1].start)):
            where = next(where for where, flag in task.on.items() if solver.value(flag))
            decisions.append(Decision(number, where, number in served))
        return Schedule(self.instance, decisions).without_needless_services()
