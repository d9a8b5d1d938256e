"""The formulation: a method for each family of constraints."""

from collections.abc import Callable
from itertools import pairwise

from ortools.sat.python import cp_model

from cpsat_ref.activities import Activities, Activity, Case
from cpsat_ref.cycles import ServiceCycles, most_services
from cpsat_ref.instance import Instance
from cpsat_ref.orders import Turn, retimed
from cpsat_ref.schedule import Schedule
from cpsat_ref.sequences import Sequence
from cpsat_ref.variables import Linear, Literal, TaskVariables, Variables, Way


def model_size(instance: Instance, reach: int) -> int:
    """About how many variables the model would have, with ten pauses to one."""
    size = 0
    for where, resource in enumerate(instance.resources):
        if tasks := len(resource.tasks):
            pauses = sum(duty.clock.count_until(reach) for duty in resource.duties.values())
            arcs = tasks if resource.changeovers else 0
            size += tasks * (10 + arcs + most_services(instance, where) + pauses // 10)
    return size


class Model(Variables):
    """All plans that end by the `horizon`, if no pause begins from `reach` on."""

    def __init__(
        self, hint: Schedule, horizon: int, reach: int, should_stop: Callable[[], bool]
    ) -> None:
        super().__init__(hint, horizon, should_stop)
        resources, self._activities = self.instance.resources, Activities(self, reach)
        self._sequences = {n: Sequence(self, n) for n, r in enumerate(resources) if r.changeovers}
        for number in range(len(self.instance.tasks)):
            self._add_task(number)
        self._add_job_order()
        self._add_queues()
        for sequence in self._sequences.values():
            sequence.add_circuit()
        self._cycles = {
            where: ServiceCycles(self._activities, where)
            for where in range(len(resources))
            if most_services(self.instance, where)
        }
        self._add_downtime()
        self._add_one_thing_at_a_time()
        self._add_crews()

    def _add_task(self, number: int) -> None:
        """A task runs on one of its resources, which it holds from its setup to its end."""
        instance, task = self.instance, self.instance.tasks[number]
        hints = [where == self.hint.slots[number].resource for where in task.modes]
        on = dict(zip(task.modes, self.one_of(hints), strict=True))
        ways, cases = {}, []
        for (where, mode), hinted in zip(task.modes.items(), hints, strict=True):
            cases.append(
                Case(instance.duty(where, "run", task), mode.processing, on[where], hinted)
            )
            if where in self._sequences and not task.queued:
                ways[where] = self._sequences[where].ways(number, on[where])
            else:
                ways[where] = [Way(where, mode.setup, on[where], hinted)]
        run = self._activities.add(cases, self.hinted("run", number), least=1)
        setup_start = self._add_setup(number, [way for own in ways.values() for way in own], run)
        self.tasks.append(TaskVariables(setup_start, run.start, run.end, on, ways))
        for case, own in zip(cases, ways.values(), strict=True):
            self._add_block(number, case, own)

    def _add_setup(self, number: int, ways: list[Way], run: Activity) -> Linear:
        """When the setup begins. It may end early only for the sake of a crew or of a pause."""
        if len({way.setup for way in ways}) == 1 and not any(map(self._may_end_early, ways)):
            begin = run.start - ways[0].setup * self.grain
            self.require(begin >= self.origin)
            return begin
        cases = [Case(self.instance.duty(way.resource, "setup"), *way[1:]) for way in ways]
        setup = self._activities.add(cases, self.hinted("setup", number))
        self.require(setup.end <= run.start)
        for way in ways:
            if not self._may_end_early(way):
                self.require(setup.end == run.start, way.chosen)
        return setup.start

    def _may_end_early(self, way: Way) -> bool:
        duty = self.instance.duty(way.resource, "setup")
        return way.setup > 0 and (duty.crew is not None or bool(duty.clock))

    def _add_block(self, number: int, run: Case, ways: list[Way]) -> None:
        mine, processing = self.tasks[number], run.length * self.grain or 1
        size: Linear = min(way.setup for way in ways) * self.grain + processing
        if ways[1:] or self._may_end_early(ways[0]) or (run.duty.clock and not run.duty.runs_on):
            assert isinstance(size, int)
            hint = self.hinted("run", number)[1] - self.hinted("setup", number)[0]
            size = self.integer(size, max(size, self.horizon), hint if run.hinted else size)
        block = self.interval(mine.setup_start, size, mine.end, run.chosen)
        self.blocks[ways[0].resource].append(block)

    def _add_job_order(self) -> None:
        """A job must be there for processing, and for a setup that is not separable."""
        tasks = self.instance.tasks
        for task, mine in zip(tasks, self.tasks, strict=True):
            self.keep_time()
            begin = mine.start if self.instance.setups == "separable" else mine.setup_start
            if task.release > self.instance.now:
                self.require(begin >= task.release * self.grain)
            for before in task.after:
                self.require(begin >= self.tasks[before].end + tasks[before].wait * self.grain)

    def _add_queues(self) -> None:
        for where, resource in enumerate(self.instance.resources):
            for first, second in pairwise(resource.queue):
                self.require(self.tasks[first].end <= self.tasks[second].setup_start)
            for number in resource.tasks if resource.queue else ():
                if not self.instance.tasks[number].queued:
                    last, mine = self.tasks[resource.queue[-1]], self.tasks[number]
                    self.require(last.end <= mine.setup_start, mine.on[where])

    def _add_downtime(self) -> None:
        """A stop begins with the last part of its first tick, as work may end within that tick."""
        for resource, blocks in zip(self.instance.resources, self.blocks, strict=True):
            for start, end in resource.stops if blocks else ():
                self.keep_time()
                begin, until = (start + 1) * self.grain - 1, end * self.grain
                blocks.append(self.interval(begin, until - begin, until, True))

    def _add_one_thing_at_a_time(self) -> None:
        for blocks in self.blocks:
            if blocks[1:]:
                self.model.add_no_overlap(blocks)

    def _add_crews(self) -> None:
        for crew, holds in self._activities.holds.items():
            if (size := self.instance.shop.crews[crew].size) < len(holds):
                self.model.add_cumulative(holds, [1] * len(holds), size)

    def total(self, name: str) -> Linear:
        """The services, late jobs, tardiness or makespan as an expression."""
        deadlines = self.instance.deadlines
        if name == "services":
            return sum(held for cycles in self._cycles.values() for held in cycles.held)
        if name == "late-jobs":
            return sum(weight * self._is_late(tasks, due) for tasks, due, weight in deadlines)
        if name == "tardiness":
            return sum(weight * self._lateness(tasks, due) for tasks, due, weight in deadlines)
        makespan = self._lateness(self.instance.last_tasks, 0)
        self._add_loads(makespan - self.instance.now)
        return makespan

    def _lateness(self, tasks: list[int], due: int) -> cp_model.IntVar:
        """By how many ticks the tasks end after `due`, if they do."""
        hinted = max(0, *(self.hint.slots[task].end - due for task in tasks))
        late = self.integer(0, max(0, self.horizon // self.grain - due), hinted)
        for task in tasks:
            self.keep_time()
            self.require(self.tasks[task].end < (due + late + 1) * self.grain)
        return late

    def _is_late(self, tasks: list[int], due: int) -> Literal:
        late = self.flag(any(self.hint.slots[task].end > due for task in tasks))
        for task in tasks:
            self.require(self.tasks[task].end < (due + 1) * self.grain, ~late)
        return late

    def _add_loads(self, available: Linear) -> None:
        """Implied, but they bound the makespan before anything has a time."""
        tasks = self.instance.tasks
        for crew, work in self._activities.work.items():
            size = min(self.instance.shop.crews[crew].size, len(work))
            self.require(sum(work) <= size * available)
        for where, resource in enumerate(self.instance.resources):
            if resource.tasks[1:] and any(len(tasks[t].modes) > 1 for t in resource.tasks):
                self.keep_time()
                load = sum(
                    (way.setup + tasks[task].modes[where].processing) * way.chosen
                    for task in resource.tasks
                    for way in self.tasks[task].ways[where]
                )
                self.require(load <= available)

    def schedule(self, solver: cp_model.CpSolver) -> Schedule | None:
        """The solver's orders and services, with every time as early as the true hours allow."""
        served = {t: at for part in self._cycles.values() for t, at in part.served(solver).items()}
        lines: list[list[Turn]] = [[] for _ in self.instance.resources]
        starts = sorted((solver.value(task.start), n) for n, task in enumerate(self.tasks))
        for start, number in starts:
            task = self.tasks[number]
            where = next(where for where, flag in task.on.items() if solver.boolean_value(flag))
            times = solver.value(task.setup_start) // self.grain, start // self.grain
            lines[where].append(Turn(number, where, served.get(number), *times))
        return retimed(self.instance, lines)
