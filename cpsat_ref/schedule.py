"""Making a valid schedule outside the model, one step at a time."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product

from cpsat_ref.instance import Instance
from cpsat_ref.parts import NOBODY, Duties, Duty, Lot, Resource
from cpsat_ref.pool import NEVER, Pool
from cpsat_ref.timetable import Slot, Step, Timetable, Upkeep
from jsppm.model.hours import Span

_PATIENCE = 1000  # inspections in a row that bring the next start no nearer to its date


class Stuck(Exception):
    """A step cannot be taken: its tools never come free, or an `inspection` is always overdue."""

    def __init__(self, inspection: int | None = None) -> None:
        self.inspection = inspection


class Schedule(Timetable):
    """Steps taken one by one, each as early as can be. One that is left out comes when due.

    Each gets its worker and tools when the earlier steps are done with them. So the steps of any
    valid plan, in the order in which they begin, give a schedule that is nowhere later.
    """

    def __init__(self, instance: Instance, steps: Iterable[Step] = ()) -> None:
        super().__init__(instance)
        self._pools = [Pool(capacity) for capacity in instance.staffing.capacities]
        self._last: dict[int, Slot] = {}
        self._begun: dict[int, Slot] = {}  # by resource
        self._set_up: set[int] = set()  # the resources whose begun load has had its setup
        for step in steps:
            self.take(step)

    def take(self, step: Step) -> None:
        """A run that raises Stuck holds nothing, and may be tried on another resource."""
        where = step.resource
        slot = self._begun.get(where) or self._new_slot(where, step.load)
        if step.kind == "service":
            self._serve(slot, step.inspection, step)
            self._hold(slot.upkeep[-1].duty, slot.upkeep[-1].span)
        elif step.kind == "setup":
            self._take_setup(slot, step)
        else:
            self._take_run(slot, step)
            return
        self._begun[where] = slot

    def estimated_end(self, number: int, where: int) -> int:
        """If a task came next on a resource, and only its hours and its run crew held it up."""
        slot, task = self._new_slot(where, (number,)), self.instance.tasks[number]
        if self.instance.resources[where].is_too_old(slot.age, slot.wear):
            slot.free += self.instance.service_length(where, slot.cycle + 1)
        ready = max(slot.free + slot.setup_length, self.arrival(number))
        duties = self.instance.duties(where, "run", task)
        return min(self._clear_of_stops(where, d, ready, slot.processing)[1] for d in duties)

    def arrival(self, number: int, but_for: Sequence[int] = ()) -> int:
        """When a task's job is there in whole."""
        tasks = self.instance.tasks
        time = tasks[number].release
        for before in tasks[number].after:
            if before not in but_for:
                time = max(time, self.slots[before].end + tasks[before].wait)
        return time

    def earliest(self, slot: Slot, running: Duty) -> tuple[int, int]:
        """When the jobs of a load let its setup begin, and its processing.

        Lots from a task that has no slot yet are passed over.
        """
        instance, arrival, start = self.instance, 0, 0
        for number in slot.load:
            task = instance.tasks[number]
            arrival = max(arrival, self.arrival(number, task.in_lots))
            start = max(start, task.pin or 0)
            for before in task.in_lots:
                if (source := self.slots.get(before)) is None:
                    continue
                if (lots := instance.lots(before, source.resource, number, slot.resource)) is None:
                    arrival = max(arrival, source.end + instance.tasks[before].wait)
                for lot in lots or ():
                    start = max(start, time := self._start_for(lot, source, running))
                    arrival = max(arrival, time * lot.before_setup)
        return (0 if instance.setups == "separable" else arrival), max(arrival, start)

    def _start_for(self, lot: Lot, source: Slot, running: Duty) -> int:
        """The earliest start of processing that does not need a lot before it is there."""
        time, making = self.instance.now, source.running
        if lot.made is not None:
            time = making.clock.earliest(source.start, lot.made, making.runs_on)[1]
        if lot.used and running.pauses:
            worked = running.clock.worked_by(time + lot.lag)
            return running.clock.time_of(max(0, worked - lot.used))
        return time + lot.lag - lot.used

    def _new_slot(self, where: int, load: tuple[int, ...]) -> Slot:
        instance, last = self.instance, self._last.get(where)
        task, resource = instance.tasks[load[0]], instance.resources[where]
        setup, processing = task.modes[where]
        for other in load[1:]:
            mode = instance.tasks[other].modes[where]
            setup = setup if task.is_begun else max(setup, mode.setup)
            processing = max(processing, mode.processing)
        family = instance.tasks[last.load[0]].family if last else resource.family
        change = (
            task.changeover if task.queued else resource.changeovers.get((family, task.family), 0)
        )
        setup += change
        wear = instance.wear(task, setup, processing)
        if last:
            state = last.end, last.age + last.wear, last.cycle, last.served, last.inspected
        else:
            state = instance.now, resource.age, 0, resource.last, (0,) * len(resource.inspections)
        return Slot(where, load, last, change, setup, processing, wear, *state)

    def _serve(self, slot: Slot, inspection: int | None, step: Step | None = None) -> None:
        """Put a service or an inspection before a load. Its worker is not yet held."""
        where, resource, last = slot.resource, self.instance.resources[slot.resource], slot.previous
        time = max(slot.free, step.not_before if step else 0)
        if inspection is None:
            nth, duties = slot.cycle, resource.duties["service"]
            length = self.instance.service_length(where, nth + 1)
            if resource.period and not length and last and last.setup[0] == time:
                # A plan lists a service before an operation that shares its instant.
                time += not self.instance.tasks[last.load[0]].running
        else:
            nth, one = slot.inspected[inspection], resource.inspections[inspection]
            if (date := one.date(nth)) is None:
                raise Stuck(inspection)
            time, length, duties = max(time, date - one.early), one.length, one.duties
        duty = self._by_speed(where, duties, step and step.worker, time, length)[0]
        span = self._clear_of_stops(where, duty, time, length)
        slot.upkeep, slot.free = (*slot.upkeep, Upkeep(inspection, nth, span, duty, step)), span[1]
        if inspection is None:
            slot.age, slot.cycle, slot.served = 0, nth + 1, span[1]
        else:
            slot.inspected = tuple(n + (k == inspection) for k, n in enumerate(slot.inspected))

    def _take_setup(self, slot: Slot, step: Step) -> None:
        """Only a setup that needs a worker or tools has a place in the order."""
        where, length, tools = slot.resource, slot.setup_length, self._tools(slot)
        duties = self.instance.duties(where, "setup", self.instance.tasks[slot.load[0]])
        if length and (tools or duties[0].worker is not None):
            arrival = 0 if self.instance.setups == "separable" else self.earliest(slot, NOBODY)[0]
            time = max(slot.free, arrival, step.not_before, self._tools_free(tools))
            slot.setting = self._by_speed(where, duties, step.worker, time, length)[0]
            slot.setup = self._clear_of_stops(where, slot.setting, time, length)
            self._hold(slot.setting, slot.setup)
            for tool, count in tools.items():
                self._pools[tool].hold(count, NEVER)
            self._set_up.add(where)

    def _take_run(self, slot: Slot, step: Step) -> None:
        """The quickest workers do it, unless with them an inspection is always overdue."""
        where, task, tools = slot.resource, self.instance.tasks[slot.load[0]], self._tools(slot)
        ready = slot.setup if where in self._set_up else None
        time = ready[0] if ready else max(slot.free, self._tools_free(tools))
        setters = (slot.setting,) if ready else self.instance.duties(where, "setup", task)
        runners = self.instance.duties(where, "run", task)
        soonest = max(time, self.earliest(slot, NOBODY)[1]) if setters[1:] or runners[1:] else time
        *teams, last_team = product(
            self._by_speed(where, setters, None, soonest, slot.setup_length),
            self._by_speed(where, runners, step.worker, soonest, slot.processing),
        )
        for team in teams:
            try:
                self._place(trial := replace(slot), *team, time, step.not_before, ready)
            except Stuck:
                continue
            slot = trial
            break
        else:
            self._place(slot, *last_team, time, step.not_before, ready)
        for upkeep in slot.upkeep:
            if upkeep.step is None:
                self._hold(upkeep.duty, upkeep.span)
        if slot.setup != ready:
            self._hold(slot.setting, slot.setup)
        self._hold(slot.running, (slot.start, slot.end))
        for tool, count in tools.items():
            (self._pools[tool].release if ready else self._pools[tool].hold)(count, slot.end)
        self._begun.pop(where, None)
        self._set_up.discard(where)
        self._last[where] = slot
        for number in slot.load:
            self.slots[number] = slot

    def _place(
        self, slot: Slot, setting: Duty, running: Duty, time: int, hold: int, ready: Span | None
    ) -> None:
        """Give a load its times, after whatever falls due first. `ready` is a setup that it has."""
        resource, length = self.instance.resources[slot.resource], slot.setup_length
        is_exempt = self.instance.tasks[slot.load[0]].running
        slot.setting, slot.running = setting, running
        arrival, start = self.earliest(slot, running)
        least_overdue, patience = NEVER, _PATIENCE
        if not is_exempt and resource.is_too_old(slot.age, slot.wear):
            self._serve(slot, None)
            ready = None
        while True:
            setup = ready or self._earliest(setting, max(time, arrival, slot.free), length)
            run = self._earliest(running, max(setup[1], start, hold), slot.processing)
            if setting.worker is None:
                setup = setting.clock.latest(run[0], length)
            if stop := _stop_within(resource, setup[0], run[1]):
                time = max(time, stop[1])
            elif is_exempt:
                break
            elif resource.is_overdue(slot.served, run[0]) and not slot.is_served:
                self._serve(slot, None)
            elif overdue := _first_overdue(resource, slot.inspected, run[0]):
                if slot.free > max(start, hold, self._calm):
                    patience = _PATIENCE if run[0] - overdue[0] < least_overdue else patience - 1
                    least_overdue = min(least_overdue, run[0] - overdue[0])
                    if not patience:
                        raise Stuck(overdue[1])
                self._serve(slot, overdue[1])
            else:
                break
            ready = None
        slot.setup, (slot.start, slot.end) = setup, run

    @cached_property
    def _calm(self) -> int:
        """The time from which nothing but the shifts holds a machine up."""
        clocks = filter(None, self.instance.staffing.clocks.values())
        return max([self.instance.settled, *(clock.settled for clock in clocks)])

    def _tools(self, slot: Slot) -> dict[int, int]:
        """How many of each tool a load holds."""
        if not (self.instance.shop.tools and slot.setup_length + slot.processing):
            return {}
        return Counter(tool for number in slot.load for tool in self.instance.tasks[number].tools)

    def _tools_free(self, tools: dict[int, int]) -> int:
        time = 0
        for tool, count in tools.items():
            if (time := max(time, self._pools[tool].free_from(count))) == NEVER:
                raise Stuck
        return time

    def _by_speed(
        self, where: int, duties: Duties, worker: int | None, time: int, length: int
    ) -> Sequence[Duty]:
        """The worker who is asked for, or else all, those who would be done first in front."""
        if not (length and duties[1:]):
            return duties if length else (NOBODY,)
        return [duty for duty in duties if duty.worker == worker] or sorted(
            duties, key=lambda duty: self._clear_of_stops(where, duty, time, length)[1]
        )

    def _earliest(self, duty: Duty, time: int, length: int) -> Span:
        if duty.worker is not None and length:
            time = max(time, self._pools[duty.worker].free_from(duty.share))
        return duty.clock.earliest(time, length, duty.runs_on)

    def _clear_of_stops(self, where: int, duty: Duty, time: int, length: int) -> Span:
        span = self._earliest(duty, time, length)
        while stop := _stop_within(self.instance.resources[where], *span):
            span = self._earliest(duty, stop[1], length)
        return span

    def _hold(self, duty: Duty, span: Span) -> None:
        if duty.worker is not None:
            self._pools[duty.worker].hold(duty.share, span[1])


def _stop_within(resource: Resource, start: int, end: int) -> Span | None:
    """The first stop that start..end meets."""
    stops = resource.stops
    index = bisect_right(stops, start, key=lambda stop: stop[1]) if stops else 0
    return stops[index] if index < len(stops) and stops[index][0] < end else None


def _first_overdue(resource: Resource, done: tuple[int, ...], start: int) -> tuple[int, int] | None:
    """The date and the number of the inspection that a start is furthest past, if of any."""
    if not done:
        return None
    dates = (one.date(nth) for one, nth in zip(resource.inspections, done, strict=True))
    passed = [(date, n) for n, date in enumerate(dates) if date is not None and date < start]
    return min(passed, default=None)
