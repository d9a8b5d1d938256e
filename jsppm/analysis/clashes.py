"""What stands in the way of each firm time that a plan misses."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Literal, NamedTuple

from jsppm.model.firm_times import Miss, misses
from jsppm.model.holds import Hold, Holds, phases
from jsppm.model.machine import Kind
from jsppm.model.open_time import OpenTime, Ticks, shown
from jsppm.model.plan import Activity, PlannedOperation, Service
from jsppm.model.resources import Resource
from jsppm.model.ticks import Number
from jsppm.planning.timed_plan import Slot, TimedPlan

Reason = Literal[
    "past", "route", "before", "release", "pin", "setup", "downtime", "hours", "machine", "resource"
]
_TEXTS: dict[Reason, str] = {
    "past": "the present, as that time is past",
    "route": "the time that its own steps take",
    "before": "{work}, which cannot hand its work on before {until}",
    "release": "the release of {work} at {until}",
    "pin": "the pin of {work} at {until}",
    "setup": "its own setup, which ends at {until}",
    "downtime": "downtime of {name} until {until}",
    "hours": "the hours of {name}, off until {until}",
    "machine": "{work}, on {name} until {until}",
    "resource": "{work}, which has {name} until {until}",
}
_HOLDING = "machine", "resource"


class Obstacle(NamedTuple):
    """Something that holds work up `until` a time.

    `name` is a machine, crew, person or tool. `work` is the other step or service involved, and
    `firm` says if that has a firm time of its own: "pinned" or "with a deadline".
    """

    reason: Reason
    until: Number
    name: str | None = None
    work: Activity | None = None
    firm: str | None = None

    def text(self, when: Callable[[Number], str] = str) -> str:
        """In words that can follow "it clashes with". `when` puts a time in words."""
        work = self.work and work_name(self.work) + (f" ({self.firm})" if self.firm else "")
        return _TEXTS[self.reason].format(name=self.name, work=work, until=when(self.until))


class Clash(NamedTuple):
    """A missed firm time and what is in its way, the most telling first."""

    miss: Miss
    obstacles: list[Obstacle]


def work_name(work: Activity) -> str:
    if isinstance(work, Service):
        return f"the inspection {work.inspection}" if work.inspection else "a service"
    return f"{work.job} {work.name or f'step {work.step}'}"


class Clashes:
    """Tells what is in the way in one valid plan, which is not to say that no plan does better."""

    def __init__(self, timed: TimedPlan) -> None:
        self._timed, self._jobs = timed, {job.name: job for job in timed.shop.jobs}
        self._holding = Holds(timed.open_times)

    def of_job(self, job: str) -> list[Clash]:
        found = misses(self._timed.shop, self._timed.plan.operations)
        return [self.of(miss) for miss in found if miss.operation.job == job]

    def of(self, miss: Miss) -> Clash:
        timed, op = self._timed, miss.operation
        slot, is_deadline = timed.steps[op.job, op.step], miss.kind == "deadline"
        first = [Obstacle("past", timed.shop.now)] if miss.limit < timed.now else []
        wanted = timed.now if is_deadline else max(timed.now, miss.limit)
        arrival, before = self._arrival(op)
        if not is_deadline and before and arrival > wanted:
            first.append(Obstacle("before", self._number(arrival), work=before))
        found = list(self._along_route(op, wanted, miss.after))
        hours = OpenTime(timed.shop.hours_of(timed.machines[op.machine]))
        lost = sum(time for _, time in found)
        if is_deadline and not first and lost < (hours.between(miss.limit, slot.end) or miss.late):
            first.append(Obstacle("route", op.end))
        found.sort(key=lambda pair: (not pair[0].firm, _is_other_work(pair[0]), -pair[1]))
        obstacles: dict[object, Obstacle] = {}  # other work is named once, whatever it holds
        for one in (*first, *(obstacle for obstacle, _ in found)):
            obstacles.setdefault(one.work if one.reason in _HOLDING else one, one)
        return Clash(miss, [*obstacles.values()])

    def _arrival(self, op: PlannedOperation) -> tuple[Ticks, PlannedOperation | None]:
        """When a step has its work and its material, and the step before if that decides it."""
        timed = self._timed
        arrived, supplied, _ = timed.readiness((op.job, op.step))
        if (before := timed.arrivals[op.job, op.step].after) is None or supplied > arrived:
            return supplied, None
        load = (work for work in timed.steps[before].turn if isinstance(work, PlannedOperation))
        return arrived, next(work for work in load if (work.job, work.step) == before)

    def _along_route(
        self, op: PlannedOperation | None, wanted: Ticks, source: int | None
    ) -> Iterator[tuple[Obstacle, Ticks]]:
        """What keeps a step from starting when it is wanted, and the open time that each takes.

        If it arrives too late, the steps before it are looked at too; but not the `source` of a
        longest wait, which could only make the wait longer by ending sooner.
        """
        timed, job = self._timed, op.job if op else None
        while op is not None:
            slot, (arrival, before) = timed.steps[op.job, op.step], self._arrival(op)
            if (op.job, op.step) == (job, source):
                return
            if before is None and arrival > wanted:
                yield Obstacle("release", self._number(arrival), work=op), arrival - wanted
            ready, pin = max(arrival, wanted), self._pinned_start(op)
            if pin is not None and (pinned := timed.scale.ticks(pin)) > ready:
                yield Obstacle("pin", pin, work=op), pinned - ready
                ready = pinned
            if slot.start > ready:
                yield from self._at_machine(slot, op, ready)
            op, wanted = before if arrival > wanted else None, timed.now

    def _at_machine(
        self, slot: Slot, op: PlannedOperation, ready: Ticks
    ) -> Iterator[tuple[Obstacle, Ticks]]:
        """What lies between the time at which a step is ready and its start."""
        timed, machine = self._timed, self._timed.machines[op.machine]
        hours, setup = OpenTime(timed.shop.hours_of(machine)), slot.setup_end - slot.setup_start
        since = max(timed.now, ready - setup)

        def lost(start: Ticks, end: Ticks) -> Ticks:
            return hours.between(max(since, start), min(end, slot.start))

        def is_between(start: Ticks, end: Ticks) -> bool:
            return start < min(end, slot.start) and end > since

        earliest = timed.now if timed.plan.setups == "separable" else self._arrival(op)[0]
        if slot.setup_end > ready and hours.between(earliest, slot.setup_start) <= 0 < setup:
            yield Obstacle("setup", self._number(slot.setup_end)), 0
        for start, end in timed.stops(machine):
            if is_between(start, end):
                yield Obstacle("downtime", self._number(end), machine.name), lost(start, end)
        yield from self._closed_hours(slot, op, ready)
        for other in timed.places[slot.key][0]:
            if is_between(other.setup_start, other.end) and other.end <= slot.setup_start:
                obstacle = self._other_work("machine", machine.name, other.activity, other.end)
                yield obstacle, lost(other.setup_start, other.end)
        for own in self._holding.of(machine, [op]):
            met = [hold for hold in self._holds[own.resource] if is_between(hold.start, hold.end)]
            for hold in met:
                if hold.end > own.start or hold.activity.machine == machine.name:
                    continue
                taken = sum(other.share for other in met if other.start < hold.end <= other.end)
                if taken + own.share > own.resource.size:
                    name = own.resource.name
                    obstacle = self._other_work("resource", name, hold.activity, hold.end)
                    yield obstacle, lost(hold.start, hold.end)

    def _closed_hours(
        self, slot: Slot, op: PlannedOperation, ready: Ticks
    ) -> Iterator[tuple[Obstacle, Ticks]]:
        """The pause of the machine, and of each worker, that keeps the step waiting longest."""
        timed, machine = self._timed, self._timed.machines[op.machine]
        own = OpenTime(timed.shop.hours_of(machine))
        kinds: list[Kind] = [kind for kind, start, end in phases(op) if start < end]
        workers = (timed.open_times.worker(machine, kind, op) for kind in kinds)
        if not own.is_open_from(ready):
            _, end = next(timed.shop.hours_of(machine).pauses_after(int(ready)))
            yield Obstacle("hours", self._number(end), machine.name), 0
        for worker in dict.fromkeys(filter(None, workers)):
            pauses = timed.shop.hours_of(worker).pauses_between(int(ready), int(slot.start))
            if any(times := [own.between(*pause) for pause in pauses]):
                _, end = pauses[times.index(max(times))]
                yield Obstacle("hours", self._number(end), worker.name), sum(times)

    def _other_work(self, reason: Reason, name: str, work: Activity, end: Ticks) -> Obstacle:
        firm = None
        if isinstance(work, PlannedOperation):
            if self._pinned_start(work) is not None:
                firm = "pinned"
            elif self._jobs[work.job].deadline is not None:
                firm = "with a deadline"
        return Obstacle(reason, self._number(end), name, work, firm)

    @cached_property
    def _holds(self) -> dict[Resource, list[Hold]]:
        found = defaultdict(list)
        for hold in self._holding.in_timelines(self._timed.plan.timelines()):
            found[hold.resource].append(hold)
        return found

    def _pinned_start(self, op: PlannedOperation) -> Number | None:
        return self._jobs[op.job].operations[op.step - 1].pinned_start

    def _number(self, ticks: Ticks) -> Number:
        return shown(ticks, self._timed.scale)


def _is_other_work(obstacle: Obstacle) -> bool:
    """Ordinary work could have been moved, so it tells least."""
    return obstacle.reason in _HOLDING and not isinstance(obstacle.work, Service)
