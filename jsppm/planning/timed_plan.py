"""A valid plan in ticks, with what each of its activities had to wait for."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from jsppm.model.holds import Hold, Holds, turns
from jsppm.model.machine import Kind, Machine
from jsppm.model.open_time import ALWAYS_OPEN, OpenTime, OpenTimes, Ticks, measured, shown
from jsppm.model.plan import Activity, Plan, PlannedOperation, Service
from jsppm.model.precedence import Task, lots_between, releases
from jsppm.model.resources import Resource, Tool
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, Scale
from jsppm.planning.links import Link, Lot, Step, lots_to_come


class Slot(NamedTuple):
    """The times of one `turn` on a machine: a service, an operation, or the operations of a load.

    Those of a service have a setup of length 0.
    """

    setup_start: Ticks
    setup_end: Ticks
    start: Ticks
    end: Ticks
    turn: Sequence[Activity]

    @property
    def activity(self) -> Activity:
        """Of a load, the first."""
        return self.turn[0]

    @property
    def key(self) -> int:
        """What links know it by, whatever its times."""
        return id(self.turn[0])

    @property
    def steps(self) -> list[Step]:
        return [(op.job, op.step) for op in self.turn if isinstance(op, PlannedOperation)]

    def phases(self) -> list[tuple[Kind, Ticks, Ticks]]:
        """What it consists of, each with its own hours and crew."""
        if isinstance(self.turn[0], Service):
            return [("service", self.start, self.end)]
        run: tuple[Kind, Ticks, Ticks] = "run", self.start, self.end
        if self.setup_start == self.setup_end:
            return [run]
        return [("setup", self.setup_start, self.setup_end), run]


class Arrival(NamedTuple):
    """When its job lets an operation begin, and the planned step that decides this after a `wait`.

    With transfer lots that is the first time from which it can work without idling.
    """

    time: Ticks
    after: Step | None = None
    wait: int = 0


class Readiness(NamedTuple):
    """When an operation has arrived, when it has its material too, and when its pin lets it start.

    No time is before the one above it.
    """

    arrived: Ticks
    supplied: Ticks
    unpinned: Ticks


class Begun(NamedTuple):
    """Work from before now that still holds people or tools, and the shop as it was planned in."""

    shop: Shop
    work: Sequence[Activity]


class TimedPlan:
    def __init__(self, shop: Shop, plan: Plan) -> None:
        self.shop, self.plan, self.scale = shop, plan, shop.resolution
        self.open_times, self.now = OpenTimes(shop), self.scale.ticks(shop.now)
        self.machines = {machine.name: machine for machine in shop.machines}
        self.tasks = {(task.job.name, task.step): task for task in shop.tasks}
        self.running = {step: entry for step, (_, entry) in shop.running.items()}
        self.lines = self.lines_of(plan.timelines())
        self.steps = {step: slot for line in self.lines for slot in line for step in slot.steps}
        self._hours: dict[tuple[int, Kind], OpenTime] = {}
        self.arrivals: dict[Step, Arrival] = {}
        self.last: dict[str, Step] = {}  # by job, the step that ends it
        self._follow_jobs()

    def lines_of(self, timelines: dict[str, list[Activity]]) -> list[list[Slot]]:
        """Each machine's slots in order. Outside work is in no order, so each has its own line."""
        lines: list[list[Slot]] = []
        for name, timeline in timelines.items():
            line = [*map(self._slot, turns(self.machines[name], timeline))]
            if self.machines[name].running:  # it is first, even if a service shares its instant
                line.sort(key=lambda slot: self.running.keys().isdisjoint(slot.steps))
            lines += [[slot] for slot in line] if self.machines[name].unlimited else [line]
        return lines

    def _slot(self, turn: list[Activity]) -> Slot:
        work, scale = turn[0], self.scale
        start, end = measured(work.start, scale), measured(work.end, scale)
        if isinstance(work, Service):
            return Slot(start, start, start, end, turn)
        ready = start if work.setup_end is None else measured(work.setup_end, scale)
        return Slot(measured(work.setup_start, scale), ready, start, end, turn)

    def activities(self, slot: Slot) -> Iterator[Activity]:
        """A slot's activities, at the slot's times."""
        begin, set_up, start, end = (shown(time, self.scale) for time in slot[:4])
        early = None if slot.setup_end == slot.start else set_up
        for work in slot.turn:
            if isinstance(work, Service):
                yield replace(work, start=start, end=end)
            else:
                yield replace(work, setup_start=begin, setup_end=early, start=start, end=end)

    def slots(self) -> dict[int, Slot]:
        """Machine by machine, in order, each under its key."""
        return {slot.key: slot for line in self.lines for slot in line}

    @cached_property
    def places(self) -> dict[int, tuple[list[Slot], int]]:
        """By the key of a slot, its line and its place in that."""
        return {slot.key: (line, n) for line in self.lines for n, slot in enumerate(line)}

    def end(self, job: str) -> Ticks:
        return self.steps[self.last[job]].end

    def machine(self, slot: Slot) -> Machine:
        return self.machines[slot.turn[0].machine]

    def stops(self, machine: Machine) -> list[tuple[int, int]]:
        return [(self.scale.ticks(since), self.scale.ticks(to)) for since, to in machine.stops]

    def hours(self, slot: Slot, kind: Kind) -> OpenTime:
        """In which a phase of the slot may begin."""
        if (key := (id(slot.turn[0]), kind)) not in self._hours:
            self._hours[key] = self.open_times.of(self.machine(slot), kind, slot.turn[0])
        return self._hours[key]

    def pace(self, slot: Slot) -> OpenTime:
        """In which the processing of a slot goes on once it has begun."""
        runs_on = self.machine(slot).unattended or slot.start == slot.end
        return ALWAYS_OPEN if runs_on else self.hours(slot, "run")

    def lengths(self, slot: Slot) -> dict[Kind, Ticks]:
        """What each of its phases takes, without pauses."""
        return {
            kind: (self.pace(slot) if kind == "run" else self.hours(slot, kind)).between(start, end)
            for kind, start, end in slot.phases()
        }

    def _follow_jobs(self) -> None:
        starts = releases(self.shop.tasks, self.shop.jobs, self.scale)
        for (step, task), release in zip(self.tasks.items(), starts, strict=True):
            own = task.operation.release
            if step in self.running or (own and release == self.scale.ticks(own)):
                release = self.now  # its own release is told apart, as a wait for material
            arrival = Arrival(max(release, self.now))
            for before, link in self.links_into(step):
                time = self.earliest_start(link, self.steps[before], self.steps[step])
                if time >= arrival.time:
                    arrival = Arrival(time, before, link.wait)
            self.arrivals[step] = arrival
            if step[0] not in self.last or self.steps[step].end >= self.end(step[0]):
                self.last[step[0]] = step

    def readiness(self, step: Step) -> Readiness:
        arrived, operation = self.arrivals[step].time, self.tasks[step].operation
        if not (operation.release or operation.pin):
            return Readiness(arrived, arrived, arrived)
        supplied = max(arrived, 0 if step in self.running else self.scale.ticks(operation.release))
        pin = self.scale.ticks(operation.pinned_start or 0)
        return Readiness(arrived, supplied, max(supplied, pin))

    def ready(self, slot: Slot) -> Readiness:
        """Of all its operations. An inspection is ready when it is no longer too early for it."""
        if isinstance(slot.turn[0], Service):
            return Readiness(*[max(self.now, self._openings.get(slot.key, 0))] * 3)
        first, *others = map(self.readiness, slot.steps)
        return Readiness(*map(max, first, *others)) if others else first

    @cached_property
    def _openings(self) -> dict[int, int]:
        found, done = {}, Counter[tuple[str, str]]()
        for work in sorted(self.plan.maintenance, key=lambda service: service.start):
            if inspection := self.machines[work.machine].inspection(work.inspection):
                date = inspection.date(done[work.machine, inspection.name], self.scale)
                found[id(work)] = (date or 0) - self.scale.ticks(inspection.early)
                done[work.machine, inspection.name] += 1
        return found

    def links(self) -> Iterator[Link]:
        """What must come before what, along machines and jobs."""
        for line in self.lines:
            yield from (Link(a.key, b.key, 0, True) for a, b in pairwise(line))
        for step in self.tasks:
            yield from (link for _, link in self.links_into(step))

    def links_into(self, step: Step) -> Iterator[tuple[Step, Link]]:
        """The planned steps that a step follows, of its own job or of its parts."""
        task, slot, ticks = self.tasks[step], self.steps[step], self.scale.ticks
        is_waiting = step not in self.running
        for place in task.after:
            earlier = self.shop.tasks[place]
            before, operation = (earlier.job.name, earlier.step), earlier.operation
            source, lots, longest = self.steps[before], tuple[Lot, ...](), None
            if earlier.job is task.job and operation.lots > 1:
                count = lots_between(operation, self.machine(source), self.machine(slot))
                if count > 1 and not (
                    lots := lots_to_come(count, self.processing(earlier), self.processing(task))
                ):
                    continue
            if earlier.job is task.job and operation.max_wait is not None and is_waiting:
                longest = ticks(operation.max_wait)
            wait = ticks(operation.wait) if operation.wait else 0
            holds_setup = is_waiting and self.plan.setups != "separable"
            yield before, Link(source.key, slot.key, wait, holds_setup, lots, longest)

    def processing(self, task: Task) -> tuple[int, int]:
        """An operation's own processing on its machine, whole and still to do."""
        step = task.job.name, task.step
        option = task.operation.option_on(self.steps[step].activity.machine)
        assert option is not None
        left = whole = self.scale.ticks(option.processing)
        if step in self.running:
            left = self.scale.ticks(self.running[step].left)
        return max(whole, left), left

    def delivery(self, link: Link, before: Slot, lot: int = 0) -> Ticks:
        """When a lot of the earlier slot arrives, or without lots all of its work."""
        if not link.lots:
            return before.end + link.wait
        made = link.lots[lot].made
        return link.wait + (
            self.now if made is None else self.pace(before).after(before.start, made)
        )

    def earliest_start(self, link: Link, before: Slot, after: Slot) -> Ticks:
        """The first time from which the later slot's processing lacks nothing of the earlier's."""
        if not link.lots:
            return before.end + link.wait
        pace = self.pace(after)
        times = [(self.delivery(link, before, n), lot.needed) for n, lot in enumerate(link.lots)]
        since = max([self.now, *(time for time, needed in times if not needed)])
        lead = max(pace.between(since, time) - needed for time, needed in times)
        return pace.after(since, max(0, lead))

    def latest_end(self, link: Link, before: Slot, after: Slot) -> Ticks | None:
        """The last end of the earlier slot that does not hold up the later one, if there is one."""
        first = after.setup_start if link.holds_setup else after.start
        if not link.lots:
            return first - link.wait
        pace, slacks = self.pace(before), []
        for number, (made, needed) in enumerate(link.lots):
            if made is not None:
                time = self.pace(after).after(after.start, needed, goes_on=True)
                time = first if link.holds_setup and not number else time
                slacks.append(pace.between(before.start, time - link.wait) - made)
        return pace.after(before.end, min(slacks) // 1) if slacks else None

    @cached_property
    def held_until(self) -> dict[int, Ticks]:
        """By the key of a slot with a longest wait, the first end at which it keeps that."""
        found: dict[int, Ticks] = {}
        for step in self.tasks if self.shop.has_firm_times else ():
            for _, link in self.links_into(step):
                if link.longest is not None:
                    end = self.steps[step].start - link.longest
                    found[link.before] = max(end, found.get(link.before, end))
        return found

    def holds(self, slot: Slot) -> list[Hold]:
        """What a slot holds beside its machine, at the times of the plan."""
        if not (self.shop.members or self.shop.tools):
            return []
        return [*self.holding.of(self.machine(slot), [*slot.turn])]

    @cached_property
    def holding(self) -> Holds:
        return Holds(self.open_times)

    @cached_property
    def _holders(self) -> dict[int, list[tuple[Ticks, Slot]]]:
        """By the `id` of a resource, when each slot lets go of it, in order."""
        found = defaultdict(list)
        for slot in self.slots().values():
            for hold in self.holds(slot):
                found[id(hold.resource)].append((hold.end, slot))
        return {key: sorted(ends, key=lambda end: end[0]) for key, ends in found.items()}

    def handed_over(self, slot: Slot, kind: Kind, start: Ticks) -> Iterator[tuple[Resource, Slot]]:
        """The workers and tools that come straight from another slot to a phase of this one."""
        for hold in self.holds(slot):
            if hold.kind == kind or (isinstance(hold.resource, Tool) and hold.start == start):
                ends = self._holders[id(hold.resource)]
                index = bisect_right(ends, start, key=lambda end: end[0])
                if index and not self.hours(slot, kind).between(ends[index - 1][0], start):
                    yield hold.resource, ends[index - 1][1]


def difference(later: Number, earlier: Number) -> Number:
    """Exact for whole minutes too."""
    scale = Scale.fitting([later, earlier])
    return scale.number(scale.ticks(later) - scale.ticks(earlier))
