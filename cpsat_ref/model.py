"""The formulation: a method for each family of constraints."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise, product

from ortools.sat.python import cp_model

from cpsat_ref import totals
from cpsat_ref.activities import Activities, Service
from cpsat_ref.cycles import ServiceCycles, most_services
from cpsat_ref.horizon import Scope
from cpsat_ref.inspections import add_inspection
from cpsat_ref.instance import Instance
from cpsat_ref.links import Links
from cpsat_ref.loads import Loads
from cpsat_ref.orders import Line, retimed
from cpsat_ref.sequences import Sequence
from cpsat_ref.timetable import Step, Timetable
from cpsat_ref.variables import (
    Activity,
    Case,
    Choice,
    Linear,
    Literal,
    TaskVariables,
    Variables,
    negated,
)


def model_size(instance: Instance, scope: Scope) -> int:
    """About how many variables the model would have, with ten pauses to one."""
    size = 0
    for where, resource in enumerate(instance.resources):
        if tasks := len(resource.tasks):
            duties = [duty for own in resource.duties.values() for duty in own]
            pauses = sum(duty.clock.count_until(scope.pauses) for duty in duties) // 10
            pairs = tasks * (bool(resource.changeovers) + bool(resource.machine.capacity))
            services = most_services(instance, where, scope.horizon)
            rounds = sum(one.count_before(scope.inspections) for one in resource.inspections)
            size += tasks * (7 + len(duties) + pairs + services + rounds + pauses)
            size += rounds * (5 + pauses)
            size += sum(instance.tasks[t].lots - 1 for t in resource.tasks) * 2 * pauses
    return size


class Model(Variables):
    """All plans within a scope."""

    def __init__(self, hint: Timetable, scope: Scope, should_stop: Callable[[], bool]) -> None:
        super().__init__(hint, scope.horizon, should_stop)
        resources, self._activities = self.instance.resources, Activities(self, scope.pauses)
        self._sequences = {n: Sequence(self, n) for n, r in enumerate(resources) if r.changeovers}
        self._loads = Loads(self)
        for number in range(len(self.instance.tasks)):
            self._add_task(number)
        self._loads.add_constraints()
        Links(self._activities, self._loads.joined)
        self._add_queues()
        for sequence in self._sequences.values():
            sequence.add_circuit()
        self._services: dict[tuple[int, int | None], list[Service]] = {}  # by inspection, if any
        for where in range(len(resources)):
            self._add_upkeep(where, scope)
        self._add_downtime()
        self._add_one_thing_at_a_time()
        self._add_workers_and_tools()

    def _add_task(self, number: int) -> None:
        """A task joins a load, or runs on one of its resources and holds it from setup to end."""
        instance, task, slot = self.instance, self.instance.tasks[number], self.hint.slots[number]
        joins = self._loads.joined.get(number, False)
        hints = [self.led(number, where) is not None for where in task.modes]
        on = dict(zip(task.modes, self.one_of(hints, negated(joins)), strict=True))
        setups, lengths, cases = {}, {}, {}
        for where, chosen in on.items():
            changeovers = [Choice(task.changeover, chosen, self.led(number, where) is not None)]
            if where in self._sequences and not task.queued:
                changeovers = self._sequences[where].changeovers(number, chosen)
            own, lengths[where] = (self._loads.longest(where, number, n, chosen) for n in (0, 1))
            setups[where] = self.sums(own, changeovers, chosen)
            duties = instance.duties(where, "run", task)
            cases[where] = self._activities.cases(duties, lengths[where], slot.running)
        all_cases = [case for own in cases.values() for case in own]
        run = self._activities.add(all_cases, self.hinted("run", number), least=1, joins=joins)
        setup, setup_cases = self._add_setup(number, setups, run, joins)
        self.tasks.append(TaskVariables(setup, run, on, setups, lengths, setup_cases, cases))
        if instance.delay_can_help:  # so that it gains no time that a plan cannot have
            self.require(run.end <= self.horizon)
            for case in (case for case in all_cases if not case.length):
                self.require(
                    self.tick_of(number, "end") == self.tick_of(number, "start"), case.chosen
                )
        for where in on:
            self._add_block(number, where)
        if task.tools:
            self._hold_tools(number)

    def _add_setup(
        self, number: int, setups: dict[int, list[Choice]], run: Activity, joins: Literal
    ) -> tuple[Activity, list[Case]]:
        """A setup may end early only for the sake of a worker or of a pause."""
        task, hint = self.instance.tasks[number], self.hint.slots[number].setting
        cases = [
            case
            for where, own in setups.items()
            for case in self._activities.cases(
                self.instance.duties(where, "setup", task), own, hint
            )
        ]
        is_plain = joins is False and not any(map(_may_end_early, cases))
        if is_plain and len({case.length for case in cases}) == 1:
            size = cases[0].length * self.grain
            self.require(run.start - size >= self.origin)
            return Activity(run.start - size, size, run.start), cases
        setup = self._activities.add(cases, self.hinted("setup", number), joins=joins)
        self.require(setup.end <= run.start)
        for case in cases:
            if not _may_end_early(case):
                self.require(setup.end == run.start, case.chosen)
        return setup, cases

    def _add_block(self, number: int, where: int) -> None:
        mine, task = self.tasks[number], self.instance.tasks[number]
        setups, lengths = mine.setups[where], mine.lengths[where]
        least = min(setup.length for setup in setups) * self.grain + (
            lengths[0].length * self.grain or 1
        )
        setting = self.instance.duties(where, "setup", task)[0]
        may_stand_ready = setups[0].length and (setting.worker is not None or setting.clock)
        may_pause = any(case.duty.pauses for case in mine.run_cases[where])
        size: Linear = least
        if setups[1:] or lengths[1:] or may_stand_ready or may_pause:
            size = self._span(number, least, self.led(number, where) is not None)
        self.blocks[where].append(
            self.interval(mine.setup.start, size, mine.run.end, mine.on[where])
        )

    def _span(self, number: int, least: int, is_hinted: bool = True) -> Linear:
        """A variable for the time from a task's setup to its end."""
        hint = self.hinted("run", number)[1] - self.hinted("setup", number)[0]
        return self.integer(least, max(least, self.horizon), hint if is_hinted else least)

    def _hold_tools(self, number: int) -> None:
        """A task holds its tools from its setup to its end, unless it takes no time at all."""
        mine, task, slot = self.tasks[number], self.instance.tasks[number], self.hint.slots[number]
        has_own_setup = number not in self._loads.joined
        least = min(length + setup * has_own_setup for setup, length in task.modes.values())
        size = self._span(number, least * self.grain)
        self.require(mine.setup.start + size == mine.run.end)
        present: Literal = True
        if not least:
            present = self.flag(slot.setup[0] < slot.end)
            self.require(size < self.grain, ~present)
        interval = self.interval(mine.setup.start, size, mine.run.end, present)
        for tool in task.tools:
            self._activities.holds[tool].append((interval, 1))

    def _add_queues(self) -> None:
        for where, resource in enumerate(self.instance.resources):
            others = [n for n in resource.tasks if not self.instance.tasks[n].queued]
            pairs = [*pairwise(resource.queue), *product(resource.queue[-1:], others)]
            for first, second in pairs:
                mine = self.tasks[second]
                self.require(self.tasks[first].run.end <= mine.setup.start, mine.on[where])

    def _add_upkeep(self, where: int, scope: Scope) -> None:
        resource = self.instance.resources[where]
        if count := most_services(self.instance, where, scope.horizon):
            self._services[where, None] = ServiceCycles(self._activities, where, count).services
        for number in range(len(resource.inspections)) if resource.tasks else ():
            rounds = add_inspection(self._activities, where, number, scope.inspections)
            self._services[where, number] = rounds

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

    def _add_workers_and_tools(self) -> None:
        for number, holds in self._activities.holds.items():
            intervals, shares = zip(*holds, strict=True)
            if (capacity := self.instance.staffing.capacities[number]) < sum(shares):
                self.model.add_cumulative(intervals, shares, capacity)

    def total(self, name: str) -> Linear:
        """The missed time, services, late jobs, tardiness or makespan as an expression."""
        if name == "missed":
            return totals.missed(self)
        if name == "services":
            cycles = (own for (_, inspection), own in self._services.items() if inspection is None)
            return sum(service.held for services in cycles for service in services)
        if name == "late-jobs":
            return totals.late_jobs(self)
        if name == "tardiness":
            return totals.tardiness(self, self.instance.deadlines)
        return totals.makespan(self._activities)

    def schedules(self, solver: cp_model.CpSolver) -> Iterator[Timetable]:
        """The solver's orders, workers and services, timed again under the true hours."""
        is_set, grain = solver.boolean_value, self.grain
        events = defaultdict[int, list[tuple[tuple[int, int], Step]]](list)

        def note(step: Step, time: Activity, cases: list[Case]) -> None:
            worker = next(case.duty.worker for case in cases if is_set(case.chosen))
            start, end = solver.value(time.start), solver.value(time.end)
            if start < end or step.kind != "setup":
                step = step._replace(worker=worker, not_before=start // grain)
                events[step.resource].append(((start, end), step))

        for (where, inspection), services in self._services.items():
            for time, held, cases, _ in services:
                if is_set(held):
                    note(Step("service", where, inspection=inspection), time, cases)
        for number, task in enumerate(self.tasks):
            for where in (where for where, flag in task.on.items() if is_set(flag)):
                joiners = (
                    n for n, flag in self._loads.joiners(where, number).items() if is_set(flag)
                )
                note(Step("setup", where, load := (number, *joiners)), task.setup, task.setup_cases)
                note(Step("run", where, load), task.run, task.run_cases[where])
        lines: list[Line] = []
        for own in events.values():
            line, load = Line(), ()
            for (_, end), step in sorted(own, key=lambda event: event[0])[::-1]:
                if load := step.load or load:  # a service belongs to the load that follows it
                    line.append((step._replace(load=load), end // grain))
            lines.append(line[::-1])
        return retimed(self.instance, lines)


def _may_end_early(setup: Case) -> bool:
    return setup.duty.worker is not None or bool(setup.duty.clock)
