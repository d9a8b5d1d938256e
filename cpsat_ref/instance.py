"""A shop in whole ticks, with its open operations numbered."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from cpsat_ref.hours import ALWAYS, Clock
from jsppm.model.hours import Hours, Span
from jsppm.model.machine import KINDS, Kind, Machine
from jsppm.model.maintenance import Maintenance
from jsppm.model.plan import Setups
from jsppm.model.precedence import releases
from jsppm.model.shop import Objective, Shop
from jsppm.model.ticks import Number


class Mode(NamedTuple):
    setup: int
    processing: int


@dataclass(slots=True)
class Task:
    """An operation. It arrives at `release`, or later if a task in `after` and its wait do."""

    after: tuple[int, ...]
    release: int
    wait: int
    family: str | None
    modes: dict[int, Mode]  # by resource
    queued: bool = False  # or running. Its one mode then includes the changeover
    running: bool = False


class Duty(NamedTuple):
    """How one kind of activity goes on a resource."""

    clock: Clock = ALWAYS
    crew: int | None = None
    runs_on: bool = False  # through pauses, once begun


@dataclass(slots=True)
class Resource:
    """Its `age` counts what is running, and its `family` is that at the end of its `queue`."""

    rule: Maintenance | None
    interval: int | None
    age: int
    stops: list[Span]
    duties: dict[Kind, Duty]
    family: str | None
    changeovers: dict[tuple[str | None, str | None], int] = field(default_factory=dict)
    queue: list[int] = field(default_factory=list)  # with what is running
    tasks: list[int] = field(default_factory=list)  # all that may run here


class Deadline(NamedTuple):
    last_tasks: list[int]
    due: int
    weight: int


class Instance:
    """Its tick is the largest `unit` of the shop's that divides every time: proofs come sooner."""

    def __init__(self, shop: Shop, setups: Setups) -> None:
        self.shop, self.setups = shop, setups
        self.places = {(task.job.name, task.step): n for n, task in enumerate(shop.tasks)}
        self.numbers = {machine.name: number for number, machine in enumerate(shop.machines)}
        self._crews = {crew.name: number for number, crew in enumerate(shop.crews)}
        self._hours = [self._hours_of(machine) for machine in shop.machines]
        self._clocks: dict[int, Clock] = {}
        arrivals = releases(shop.tasks, shop.jobs, shop.resolution)
        self.unit = _common_divisor(self._all_ticks(arrivals))
        self.now = self.ticks(shop.now)
        self.resources = list(map(self._resource, shop.machines, self._hours))
        self.tasks = [
            Task(
                after,
                arrival // self.unit,
                self.ticks(operation.wait),
                job.family_of(operation),
                {
                    self.numbers[o.machine]: Mode(self.ticks(o.setup), self.ticks(o.processing))
                    for o in operation.options
                },
            )
            for (job, _, operation, after), arrival in zip(shop.tasks, arrivals, strict=True)
        ]
        for where, machine in enumerate(shop.machines):
            self._fix_queue(where, machine)
        for number, task in enumerate(self.tasks):
            for where in task.modes:
                self.resources[where].tasks.append(number)
        for machine, resource in zip(shop.machines, self.resources, strict=True):
            self._keep_possible_changeovers(machine, resource)
        self._note_deadlines()

    def ticks(self, value: Number) -> int:
        return self.shop.resolution.ticks(value) // self.unit if value else 0

    def time(self, ticks: int) -> Number:
        return self.shop.resolution.number(ticks * self.unit)

    def value(self, objective: Objective, total: int) -> Number:
        unit = 1 if objective == "late-jobs" else self.unit
        return self.shop.scale_of(objective).number(total * unit)

    def _hours_of(self, machine: Machine) -> dict[Kind, Hours]:
        shop = self.shop
        own = machine.breaks or (shop.calendar and shop.calendar.on_the_clock)
        return {kind: shop.hours(machine, kind) for kind in KINDS if own or machine.crew_for(kind)}

    def _all_ticks(self, arrivals: list[int]) -> Iterator[int]:
        """All but the intervals: sums of whole units fit one just if they fit it rounded down."""
        shop, ticks = self.shop, self.shop.resolution.ticks
        yield from (ticks(shop.now), *arrivals)
        for job, _, operation, _ in shop.tasks:
            yield from map(ticks, (job.due or 0, operation.wait))
            yield from (ticks(t) for o in operation.options for t in (o.setup, o.processing))
        for machine in shop.machines:
            yield from (ticks(entry.left) for entry in machine.under_way)
            yield ticks(machine.setup_left or 0)
            yield from (ticks(changeover.time) for changeover in machine.changeovers)
            yield from (ticks(edge) for stop in machine.stops for edge in stop)
            if rule := machine.maintenance:
                yield from map(ticks, (rule.age, rule.duration, *(x.duration for x in rule.levels)))
        for hours in {id(h): h for kinds in self._hours for h in kinds.values()}.values():
            yield from (hours.week, *(edge for pause in hours.pauses for edge in pause))

    def _resource(self, machine: Machine, hours: dict[Kind, Hours]) -> Resource:
        duties = dict.fromkeys(KINDS, Duty())
        for kind, own in hours.items():
            if id(own) not in self._clocks:
                self._clocks[id(own)] = Clock(own, self.unit)
            crew = self._crews.get(machine.crew_for(kind) or "")
            duties[kind] = Duty(self._clocks[id(own)], crew, kind == "run" and machine.unattended)
        rule, interval = machine.maintenance, self.shop.interval(machine)
        return Resource(
            rule=rule,
            interval=None if interval is None else self.ticks(interval),
            age=self.ticks(rule.age) if rule else 0,
            stops=[(self.ticks(start), self.ticks(end)) for start, end in machine.stops],
            duties=duties,
            family=machine.family,
        )

    def _fix_queue(self, where: int, machine: Machine) -> None:
        resource = self.resources[where]
        for key in machine.first:
            task = self.tasks[self.places[key]]
            setup, processing = task.modes[where]
            setup += self.ticks(machine.changeover(resource.family, task.family))
            if (left := machine.setup_left_of(*key)) is not None:
                setup = self.ticks(left)
            if machine.running and not resource.queue:
                setup, processing = 0, self.ticks(machine.under_way[0].left)
                task.running, task.release = True, self.now
                resource.age += processing
            task.modes, task.queued = {where: Mode(setup, processing)}, True
            resource.family = task.family
            resource.queue.append(self.places[key])

    def _keep_possible_changeovers(self, machine: Machine, resource: Resource) -> None:
        families = {self.tasks[t].family for t in resource.tasks if not self.tasks[t].queued}
        for change in machine.changeovers:
            is_possible = change.before in families or change.before == resource.family
            if change.time and is_possible and change.after in families:
                resource.changeovers[change.before, change.after] = self.ticks(change.time)

    def _note_deadlines(self) -> None:
        shop, ends = self.shop, dict[str, list[int]]()
        followed = {
            before
            for task in shop.tasks
            for before in task.after
            if shop.tasks[before].job is task.job
        }
        for number, task in enumerate(shop.tasks):
            if number not in followed:
                ends.setdefault(task.job.name, []).append(number)
        self.last_tasks = [number for numbers in ends.values() for number in numbers]
        self.deadlines = [
            Deadline(ends[job.name], self.ticks(job.due), shop.weight_resolution.ticks(job.weight))
            for job in shop.jobs
            if job.due is not None and job.weight and job.name in ends
        ]

    def duty(self, where: int, kind: Kind, task: Task | None = None) -> Duty:
        """What is running unattended need not even begin in open time."""
        duty = self.resources[where].duties[kind]
        return duty._replace(clock=ALWAYS) if task and task.running and duty.runs_on else duty

    def service_length(self, where: int, nth: int) -> int:
        rule = self.resources[where].rule
        return self.ticks(rule.service(nth).duration) if rule else 0

    def wear(self, task: Task, setup: int, processing: int) -> int:
        """What is running has worn its resource already."""
        return 0 if task.running else processing + setup * (self.setups == "merged")

    def horizon(self, reach: int) -> int:
        """When all is done if nothing pauses from `reach` on, and one thing happens at a time."""
        settled = max(self.now, *(task.release for task in self.tasks))
        for clock in self._clocks.values():
            settled = max(settled, clock.earliest(reach, 1)[0] if clock else 0)
        extras = []
        for resource in self.resources:
            settled = max(settled, resource.stops[-1][1] if resource.stops else 0)
            rule = resource.rule
            longest = self.ticks(
                max([rule.duration, *(x.duration for x in rule.levels)]) if rule else 0
            )
            extras.append(longest + max(resource.changeovers.values(), default=0))
        return settled + sum(
            task.wait + max(sum(mode) + extras[where] for where, mode in task.modes.items())
            for task in self.tasks
        )


def _common_divisor(ticks: Iterator[int]) -> int:
    divisor = 0
    for value in ticks:
        if (divisor := math.gcd(divisor, value)) == 1:
            break
    return divisor or 1
