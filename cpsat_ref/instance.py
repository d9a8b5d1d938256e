"""A shop in whole ticks, with its open operations numbered."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from cpsat_ref.hours import ALWAYS
from cpsat_ref.parts import Deadline, Duties, Lot, Mode, Recurrence, Resource, Task
from cpsat_ref.staffing import Staffing
from cpsat_ref.unit import largest_unit, may_hold_back
from jsppm.model.machine import KINDS, Kind, Machine
from jsppm.model.plan import Setups
from jsppm.model.precedence import lots_between, releases
from jsppm.model.shop import Objective, Shop
from jsppm.model.ticks import Number


class Instance:
    """Its tick is a `unit` of so many of the shop's."""

    def __init__(self, shop: Shop, setups: Setups) -> None:
        self.shop, self.setups, self.staffing = shop, setups, Staffing(shop)
        self.places = {(task.job.name, task.step): n for n, task in enumerate(shop.tasks)}
        self._numbers = {machine.name: number for number, machine in enumerate(shop.machines)}
        arrivals = releases(shop.tasks, shop.jobs, shop.resolution)
        self.unit = largest_unit(shop, arrivals, self.staffing.all_hours)
        self.now = self.ticks(shop.now)
        self.resources = list(map(self._resource, shop.machines))
        self._outside: dict[tuple[str, int], int] = {}  # resources, by machine and task
        self.tasks = [self._task(number, arrival) for number, arrival in enumerate(arrivals)]
        for machine in shop.machines:
            self._fix_running(machine)
            self._fix_queue(machine)
        for number, task in enumerate(self.tasks):
            for where in task.modes:
                self.resources[where].tasks.append(number)
        for resource in self.resources:
            self._keep_possible_changeovers(resource)
        has_lots = any(task.lots > 1 for task in self.tasks)
        if has_lots or shop.has_firm_times:
            self._note_links()
        self._note_deadlines()
        # A pause draws work out, which can bridge a longest wait, a period, or a gap between lots.
        self.delay_can_help = has_lots or may_hold_back(shop)

    def ticks(self, value: Number) -> int:
        return self.shop.resolution.ticks(value) // self.unit if value else 0

    def time(self, ticks: int) -> Number:
        return self.shop.resolution.number(ticks * self.unit)

    def value(self, objective: Objective, total: int) -> Number:
        unit = 1 if objective == "late-jobs" else self.unit
        return self.shop.scale_of(objective).number(total * unit)

    def resource_of(self, machine: str, task: int) -> int:
        """The resource that stands for a machine when it does this task; -1 if there is none."""
        return self._outside.get((machine, task), self._numbers.get(machine, -1))

    def _resource(self, machine: Machine) -> Resource:
        rule, interval, ticks = machine.maintenance, self.shop.interval(machine), self.ticks

        def duties(kind: Kind, crew: str | None) -> Duties:
            return self.staffing.duties(machine, kind, crew, self.unit)

        return Resource(
            machine=machine,
            interval=None if interval is None else ticks(interval),
            age=ticks(rule.age) if rule else 0,
            period=ticks(rule.period) if rule and rule.period else None,
            last=ticks(rule.last or 0) if rule and rule.period else 0,
            inspections=[
                Recurrence(
                    ticks(one.due),
                    ticks(one.every or 0),
                    ticks(one.early),
                    ticks(one.duration),
                    duties("service", one.crew),
                )
                for one in machine.inspections
            ],
            stops=[(ticks(start), ticks(end)) for start, end in machine.stops],
            duties={kind: duties(kind, machine.crew_for(kind)) for kind in KINDS},
            family=machine.family,
        )

    def _task(self, number: int, arrival: int) -> Task:
        job, _, operation, after = self.shop.tasks[number]
        wait, family = self.ticks(operation.wait), job.family_of(operation)
        task = Task(after, arrival // self.unit, wait, family, {}, operation.size)
        task.lots = operation.lots
        if operation.tools:
            task.tools = tuple(self.staffing.tools[name] for name in operation.tools)
        if operation.pinned_start is not None:
            task.pin = self.ticks(operation.pinned_start)
        for option in operation.allowed_options:
            machine = self.shop.machines[where := self._numbers[option.machine]]
            if machine.unlimited:
                self.resources.append(replace(self.resources[where], queue=[], tasks=[]))
                where = self._outside[machine.name, number] = len(self.resources) - 1
            processing = self.ticks(option.processing) * machine.rounds(operation.size)
            task.modes[where] = Mode(self.ticks(option.setup), processing)
            for kind in KINDS[1:] if operation.setup_crew or operation.run_crew else ():
                own = self.staffing.duties(
                    machine, kind, machine.crew_for(kind, operation), self.unit
                )
                task.duties = (task.duties or {}) | {(where, kind): own}
        return task

    def _fix_running(self, machine: Machine) -> None:
        """What is running unattended need not even begin in open time."""
        for entry in machine.under_way:
            task = self.tasks[number := self.places[entry.job, entry.step]]
            resource = self.resources[where := self.resource_of(machine.name, number)]
            load = [entry] if machine.unlimited else machine.under_way
            left, names = max(self.ticks(x.left) for x in load), {x.by for x in load} - {None}
            duties = tuple(
                duty._replace(clock=ALWAYS) if duty.runs_on else duty
                for duty in self.duties(where, "run", task)
                if not names or self.staffing.names.get(duty.worker) in names
            )
            task.processed = max(0, task.modes[where].processing - left)
            task.modes, task.duties = {where: Mode(0, left)}, {(where, "run"): duties}
            task.queued = task.is_begun = task.running = True
            task.release, resource.family = self.now, task.family
            resource.age += 0 if resource.queue else left
            resource.queue.append(number)

    def _fix_queue(self, machine: Machine) -> None:
        resource = self.resources[where := self._numbers[machine.name]]
        for key in machine.queue:
            task = self.tasks[self.places[key]]
            mode = task.modes[where]
            if (left := machine.setup_left_of(*key)) is None:
                task.changeover = self.ticks(machine.changeover(resource.family, task.family))
            else:
                mode, task.is_begun = mode._replace(setup=self.ticks(left)), True
            task.modes, task.queued = {where: mode}, True
            resource.family = task.family
            resource.queue.append(self.places[key])

    def _keep_possible_changeovers(self, resource: Resource) -> None:
        families = {self.tasks[t].family for t in resource.tasks if not self.tasks[t].queued}
        for change in resource.machine.changeovers:
            is_possible = change.before in families or change.before == resource.family
            if change.time and is_possible and change.after in families:
                resource.changeovers[change.before, change.after] = self.ticks(change.time)

    def _note_links(self) -> None:
        """Lots and longest waits hold between the steps of one job.

        A running step with lots may outlast those that follow it, so assemblies wait for it too.
        """
        overtaken = defaultdict(list)
        for number, (job, step, operation, _) in enumerate(self.shop.tasks):
            task, sources = self.tasks[number], operation.follows(step)
            for source in sources:
                earlier, before = job.operations[source - 1], self.places.get((job.name, source))
                if before is not None and earlier.lots > 1:
                    task.in_lots += (before,)
                if earlier.max_wait is not None and earlier.done is not True and not task.running:
                    task.limits += (
                        (before, self.ticks(earlier.done) + self.ticks(earlier.max_wait)),
                    )
            if task.pin is not None:
                task.limits += ((None, task.pin),)
            if task.running and task.lots > 1:
                overtaken[job.name].append(number)
            task.after += tuple(n for part in job.after for n in overtaken[part])

    def _note_deadlines(self) -> None:
        shop, ends = self.shop, dict[str, list[int]]()
        followed = {
            before
            for task in shop.tasks
            for before in task.after
            if shop.tasks[before].job is task.job
        }
        for number, task in enumerate(self.tasks):
            if number not in followed or (task.running and task.lots > 1):
                ends.setdefault(shop.tasks[number].job.name, []).append(number)
        self.last_tasks = [number for numbers in ends.values() for number in numbers]
        jobs = [job for job in shop.jobs if job.name in ends]
        self.deadlines = [
            Deadline(ends[job.name], self.ticks(job.due), shop.weight_resolution.ticks(job.weight))
            for job in jobs
            if job.due is not None and job.weight
        ]
        self.firm_deadlines = [
            Deadline(ends[job.name], self.ticks(job.deadline), 1)
            for job in jobs
            if job.deadline is not None
        ]

    @cached_property
    def settled(self) -> int:
        """The time after which nothing is released, pinned or down."""
        times = [max(task.release, task.pin or 0) for task in self.tasks]
        times += (max(r.last, r.stops[-1][1] if r.stops else 0) for r in self.resources)
        return max(self.now, *times)

    def duties(self, where: int, kind: Kind, task: Task) -> Duties:
        """The ways to staff a task's setup or processing."""
        own = task.duties and task.duties.get((where, kind))
        return own or self.resources[where].duties[kind]

    def service_length(self, where: int, nth: int) -> int:
        rule = self.resources[where].machine.maintenance
        return self.ticks(rule.service(nth).duration) if rule else 0

    def wear(self, task: Task, setup: int, processing: int) -> int:
        """What is running has worn its resource already."""
        return 0 if task.running else processing + setup * (self.setups == "merged")

    def as_load(self, where: int, numbers: Iterable[int]) -> tuple[int, ...]:
        """The tasks in the order in which they lead loads: the queued ones, then the longest."""
        places = {number: place for place, number in enumerate(self.resources[where].queue)}

        def rank(number: int) -> tuple[int, int, int]:
            processing = self.tasks[number].modes[where].processing
            return places.get(number, len(places)), -processing, number

        return tuple(sorted(numbers, key=rank))

    def fit_together(self, where: int, load: Sequence[int]) -> bool:
        """Whether family, size and tools let tasks be one load. Nothing joins a running one."""
        capacity, tasks = self.resources[where].machine.capacity, [self.tasks[n] for n in load]
        if capacity is None or len({(task.family, task.running) for task in tasks}) > 1:
            return False
        tools = [tool for task in tasks for tool in task.tools]
        if any(tools.count(tool) > self.staffing.capacities[tool] for tool in tools):
            return False
        return tasks[0].running or sum(task.size for task in tasks) <= capacity

    def lots(self, source: int, made_on: int, target: int, used_on: int) -> list[Lot] | None:
        """The lots that a task has yet to begin on, from one of its `in_lots`.

        None if on these resources the work is handed on whole.
        """
        first, second = self.tasks[source], self.tasks[target]
        machines = self.resources[made_on].machine, self.resources[used_on].machine
        if (count := lots_between(self.shop.tasks[source].operation, *machines)) == 1:
            return None
        making = first.processed + first.modes[made_on].processing
        using = second.processed + second.modes[used_on].processing
        lots, is_attached = [], self.setups != "separable" and not second.running
        for nth in range(count):
            # Both are in parts of a tick, of which it has `count`.
            made = (nth + 1) * making - count * first.processed
            used = nth * using - count * second.processed
            if used >= 0:
                has_left = made <= 0 < making
                spare = 0 if has_left else (-made % count + used % count) // count
                ticks = None if has_left else -(-made // count)
                lots.append(Lot(ticks, used // count, first.wait - spare, is_attached and not nth))
        return lots
