"""A valid plan in ticks, with what each of its activities had to wait for."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from jsppm.model.machine import Kind, Machine
from jsppm.model.open_time import OpenTimes, Ticks, measured, shown
from jsppm.model.plan import Activity, Plan, PlannedOperation, Service
from jsppm.model.precedence import releases
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, Scale


class Slot(NamedTuple):
    """An activity's times. Those of a service have a setup of length 0."""

    setup_start: Ticks
    setup_end: Ticks
    start: Ticks
    end: Ticks
    activity: Activity

    def phases(self) -> list[tuple[Kind, Ticks, Ticks]]:
        """What it consists of, each with its own hours and crew."""
        if isinstance(self.activity, Service):
            return [("service", self.start, self.end)]
        run: tuple[Kind, Ticks, Ticks] = "run", self.start, self.end
        if self.setup_start == self.setup_end:
            return [run]
        return [("setup", self.setup_start, self.setup_end), run]


class Arrival(NamedTuple):
    """When its job lets an operation begin, and the planned operation that decides this."""

    time: Ticks
    after: Slot | None


class Link(NamedTuple):
    """Between two slots. It holds up the later one's setup, or only its processing."""

    before: int
    after: int
    wait: int
    holds_setup: bool


class Hold(NamedTuple):
    """An activity holds a member of a crew."""

    end: Ticks
    start: Ticks
    slot: Slot


class TimedPlan:
    def __init__(self, shop: Shop, plan: Plan) -> None:
        self.shop, self.plan, self.scale = shop, plan, shop.resolution
        self.open_times, self.now = OpenTimes(shop), self.scale.ticks(shop.now)
        self.machines = {machine.name: machine for machine in shop.machines}
        self.lines = {name: [*map(self.slot, line)] for name, line in plan.timelines().items()}
        self.steps = {
            (slot.activity.job, slot.activity.step): slot
            for line in self.lines.values()
            for slot in line
            if isinstance(slot.activity, PlannedOperation)
        }
        self.arrivals: dict[tuple[str, int], Arrival] = {}
        self.last: dict[str, Slot] = {}  # by job, the operation that ends it
        self._follow_jobs()

    def slot(self, activity: Activity) -> Slot:
        start, end = measured(activity.start, self.scale), measured(activity.end, self.scale)
        if isinstance(activity, Service):
            return Slot(start, start, start, end, activity)
        ready = start if activity.setup_end is None else measured(activity.setup_end, self.scale)
        return Slot(measured(activity.setup_start, self.scale), ready, start, end, activity)

    def activity(self, slot: Slot) -> Activity:
        """A slot's activity, at the slot's times."""
        begin, set_up, start, end = (shown(time, self.scale) for time in slot[:4])
        if isinstance(slot.activity, Service):
            return replace(slot.activity, start=start, end=end)
        early = None if slot.setup_end == slot.start else set_up
        return replace(slot.activity, setup_start=begin, setup_end=early, start=start, end=end)

    def _follow_jobs(self) -> None:
        tasks, handovers = self.shop.tasks, list[Arrival]()
        running = self.shop.running
        for task, release in zip(tasks, releases(tasks, self.shop.jobs, self.scale), strict=True):
            key = task.job.name, task.step
            slot, wait = self.steps[key], task.operation.wait
            arrival = Arrival(self.now if key in running else max(release, self.now), None)
            for before in task.after:
                if handovers[before].time >= arrival.time:
                    arrival = handovers[before]
            self.arrivals[key] = arrival
            handovers.append(Arrival(slot.end + (self.scale.ticks(wait) if wait else 0), slot))
            if slot.end >= self.last.get(key[0], slot).end:
                self.last[key[0]] = slot

    def arrival(self, slot: Slot) -> Arrival:
        if isinstance(slot.activity, Service):
            return Arrival(self.now, None)
        return self.arrivals[slot.activity.job, slot.activity.step]

    @property
    def running(self) -> list[Slot]:
        return [self.steps[key] for key in self.shop.running]

    def slots(self) -> dict[int, Slot]:
        """Machine by machine, in order, each under the `id` of its activity."""
        return {id(slot.activity): slot for line in self.lines.values() for slot in line}

    def links(self) -> Iterator[Link]:
        """What must end before what begins, along machines and jobs."""
        for line in self.lines.values():
            yield from (Link(id(a.activity), id(b.activity), 0, True) for a, b in pairwise(line))
        tasks, before_setup = self.shop.tasks, self.plan.setups != "separable"
        keys = [id(self.steps[task.job.name, task.step].activity) for task in tasks]
        for key, task in zip(keys, tasks, strict=True):
            for place in task.after:
                wait = self.scale.ticks(tasks[place].operation.wait)
                yield Link(keys[place], key, wait, before_setup)

    def stops(self, machine: Machine) -> list[tuple[int, int]]:
        return [(self.scale.ticks(since), self.scale.ticks(to)) for since, to in machine.stops]

    @cached_property
    def holds(self) -> dict[str, list[Hold]]:
        """By crew, in the order in which they end."""
        found: defaultdict[str, list[Hold]] = defaultdict(list)
        for name, line in self.lines.items() if self.shop.crews else ():
            for slot in line:
                for kind, start, end in slot.phases():
                    if start < end and (crew := self.machines[name].crew_for(kind)):
                        found[crew].append(Hold(end, start, slot))
        return {crew.name: sorted(found[crew.name], key=_end) for crew in self.shop.crews}

    def relieved_by(self, machine: Machine, kind: Kind, start: Ticks) -> Hold | None:
        """The activity from which a member of the crew comes straight to begin at this time."""
        if (crew := machine.crew_for(kind)) is None:
            return None
        holds, hours = self.holds[crew], self.open_times.of(machine, kind)
        index = bisect_right(holds, start, key=_end)
        return (
            holds[index - 1] if index and not hours.between(holds[index - 1].end, start) else None
        )

    def critical_path(self, job: str | None = None) -> list[Activity]:
        """The chain of activities that holds up a job's end; by default, that of the whole plan."""
        last = self.last[job] if job else max(self.last.values(), key=lambda slot: slot.end)
        return [*self._chain(last)][::-1]

    def _chain(self, slot: Slot | None) -> Iterator[Activity]:
        previous = {
            id(slot): before for line in self.lines.values() for before, slot in pairwise(line)
        }
        seen = set()  # activities of length 0 may all be at one instant
        while slot is not None and id(slot) not in seen:
            seen.add(id(slot))
            yield slot.activity
            slot = self._held_up_by(slot, previous.get(id(slot)))

    def _held_up_by(self, slot: Slot, previous: Slot | None) -> Slot | None:
        machine, arrival = self.machines[slot.activity.machine], self.arrival(slot)
        phases = slot.phases()
        kind, begin, _ = phases[0]
        needs_job, needed_at, _ = phases[-1 if self.plan.setups == "separable" else 0]
        slack = self.open_times.of(machine, needs_job).between(arrival.time, needed_at)
        if not slack and (arrival.after or not previous):
            return arrival.after
        if previous and not self.open_times.of(machine, kind).between(previous.end, begin):
            return previous
        for kind, start, _ in phases:
            if hold := self.relieved_by(machine, kind, start):
                return hold.slot
        ready = max(arrival.time, previous.end if previous else 0)
        if any(ready < to <= begin for _, to in self.stops(machine)):
            return previous if previous and previous.end == ready else arrival.after
        return None


def difference(later: Number, earlier: Number) -> Number:
    """Exact for whole minutes too."""
    scale = Scale.fitting([later, earlier])
    return scale.number(scale.ticks(later) - scale.ticks(earlier))


def _end(hold: Hold) -> Ticks:
    return hold.end
