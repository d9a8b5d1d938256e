"""The rules that one machine's timeline must keep."""

from bisect import bisect_right
from collections.abc import Mapping, Set
from typing import NamedTuple

from jsppm.checking.fault import Fault, fault_of, name_of
from jsppm.model.job import Job, Operation
from jsppm.model.machine import KINDS, Kind, Machine
from jsppm.model.open_time import OpenTimes, Ticks, measured, shown
from jsppm.model.plan import Activity, Plan, PlannedOperation, Service, span
from jsppm.model.ticks import Number

Steps = Mapping[tuple[str, int], tuple[Job, Operation]]

_LENGTH = {"setup": "setup", "run": "processing time", "service": "duration"}
_RULE = {"setup": 2, "run": 1, "service": 5}  # that gives the length
_WORK = {"setup": "its setup", "run": "its processing", "service": "work"}


class Hold(NamedTuple):
    """An activity keeps a member of a crew from `start` to `end`."""

    crew: str
    start: Ticks
    end: Ticks
    machine: str


class MachineCheck:
    """Follows a machine through its timeline, gathering `faults` and the `holds` on crews."""

    def __init__(
        self,
        open_times: OpenTimes,
        steps: Steps,
        plan: Plan,
        withdrawn: Set[Activity],
        machine: Machine,
        timeline: list[Activity],
    ) -> None:
        self.faults: list[Fault] = []
        self.holds: list[Hold] = []
        self._machine, self._steps, self._open_times = machine, steps, open_times
        self._merged, self._families = plan.setups == "merged", plan.memory.families
        self._shop, self._scale = open_times.shop, open_times.scale
        self._hours = {kind: open_times.of(machine, kind) for kind in KINDS}
        self._crews = {kind: machine.crew_for(kind) for kind in KINDS}
        self._running = machine.first[0] if machine.running else None
        interval = self._shop.interval(machine)
        self._interval = None if interval is None else self._scale.ticks(interval)
        self._age: Ticks = self._scale.ticks(machine.maintenance.age) if machine.maintenance else 0
        self._family, self._services = machine.family, 0
        if machine.first:
            timeline = self._running_first(timeline)
            self._queue([work for work in timeline if work not in withdrawn])
        self._occupation(timeline)
        for activity in timeline:
            if isinstance(activity, Service):
                self._service(activity)
            elif withdrawn and activity in withdrawn:
                self._withdrawn(activity)
            else:
                self._operation(activity)

    def _fault(self, activity: Activity, rule: int, words: str) -> None:
        """`words` go on from the activity's name."""
        sentence = f"{self._machine.name}: {name_of(activity)} {words}"
        self.faults.append(fault_of(activity, rule, sentence))

    def _running_first(self, timeline: list[Activity]) -> list[Activity]:
        """A service that shares its instant follows what was running, though listed before it."""
        for place, activity in enumerate(timeline):
            if isinstance(activity, PlannedOperation):
                if self._is_running(activity) and span(activity) == span(timeline[0]):
                    return [activity, *timeline[:place], *timeline[place + 1 :]]
                break
        return timeline

    def _queue(self, timeline: list[Activity]) -> None:
        if self._running and timeline and isinstance(timeline[0], Service):
            job, step = self._running
            self._fault(timeline[0], 13, f"comes before {job} step {step}, which is running")
        order = (op for op in timeline if isinstance(op, PlannedOperation))
        for job, step in self._machine.first:
            if (op := next(order, None)) is None or (op.job, op.step) != (job, step):
                state = "running" if (job, step) == self._running else "next in the queue"
                instead = f"{name_of(op)} takes its place" if op else "the plan lacks it here"
                name, label = self._machine.name, self._steps[job, step][1].name or str(step)
                sentence = f"{name}: {job} step {step} is {state}, but {instead}"
                self.faults.append(Fault(sentence, 13, job, label, name, self._shop.now))
                return

    def _occupation(self, timeline: list[Activity]) -> None:
        scale, stops, now = self._scale, self._machine.stops, self._shop.now
        stop_ends, earliest = [scale.ticks(until) for _, until in stops], scale.ticks(now)
        previous: Activity | None = None
        free: Ticks = 0
        for activity in timeline:
            begins, ends = span(activity)
            start, end = measured(begins, scale), measured(ends, scale)
            if previous is not None and start < free:
                both = f"{name_of(previous)} and {name_of(activity)}"
                sentence = f"{self._machine.name}: {both} overlap at {begins}"
                self.faults.append(fault_of(activity, 3, sentence))
            previous, free = activity, end
            if start < earliest:
                self._fault(activity, 13, "starts before " + (f"now, {now}" if now else "time 0"))
            index = bisect_right(stop_ends, start)
            if index < len(stops) and scale.ticks(stops[index][0]) < end:
                since, until = stops[index]
                self._fault(activity, 3, f"falls in the downtime from {since} to {until}")

    def _service(self, service: Service) -> None:
        self._age, self._services = 0, self._services + 1
        if (rule := self._machine.maintenance) is None:
            self._fault(service, 5, "is on a machine without maintenance")
            return
        level = rule.level(self._services)
        length = self._scale.ticks((level or rule).duration)
        why = f" at level {level.label}" if level else ""
        self._lasts(service, "service", service.start, service.end, length, why)
        if service.level not in (None, level and level.label):
            due = f"number {rule.count + self._services} is due as "
            due += level.label if level else "a plain one"
            self._fault(service, 12, f"has the level {service.level}, but {due}")

    def _operation(self, op: PlannedOperation) -> None:
        machine, ticks = self._machine, self._scale.ticks
        if (step := self._steps.get((op.job, op.step))) is None:
            return
        job, operation = step
        before, self._family = self._family, job.family_of(operation)
        if (option := operation.option_on(machine.name)) is None:
            return
        if machine.running and self._is_running(op):
            change, setup, processing = 0, 0, ticks(machine.running.left)
        elif (left := machine.setup_left_of(op.job, op.step)) is not None:
            change, setup, processing = 0, ticks(left), ticks(option.processing)
        else:
            change = ticks(machine.changeover(before, self._family)) if machine.changeovers else 0
            setup, processing = ticks(option.setup) + change, ticks(option.processing)
        ready = op.start if op.setup_end is None else op.setup_end
        if ready > op.start:
            self._fault(op, 2, f"starts at {op.start}, before its setup ends")
        why = " with its changeover" if change else ""
        self._lasts(op, "setup", op.setup_start, ready, setup, why)
        self._lasts(op, "run", op.start, op.end, processing)
        self._wear(op, processing + setup * self._merged)

    def _withdrawn(self, op: PlannedOperation) -> None:
        """The shop no longer says what it needed, so it is taken as it stands."""
        setup, processing = self._open_times.worked(self._machine, op)
        self._age += processing + setup * self._merged
        self._family = self._families.get(op)
        ready = op.start if op.setup_end is None else op.setup_end
        if setup:
            self._hold("setup", *(measured(t, self._scale) for t in (op.setup_start, ready)))
        self._hold("run", *(measured(time, self._scale) for time in (op.start, op.end)))

    def _hold(self, kind: Kind, start: Ticks, end: Ticks) -> None:
        if start < end and (crew := self._crews[kind]):
            self.holds.append(Hold(crew, start, end, self._machine.name))

    def _lasts(
        self, activity: Activity, kind: Kind, since: Number, to: Number, length: int, why: str = ""
    ) -> None:
        """It holds just this much open time, begins in open time, and ends when it is done."""
        start, end = measured(since, self._scale), measured(to, self._scale)
        hours, runs_on = self._hours[kind], kind == "run" and self._machine.unattended
        if length:
            self._hold(kind, start, end)
        # Only a setup may be drawn out through a pause: the machine stands ready meanwhile.
        in_full = runs_on or end < start or not (length or kind == "setup")
        taken = end - start if in_full else hours.between(start, end)
        if taken != length:
            paused = " in open time" if taken != end - start else ""
            fault = f"has a {_LENGTH[kind]} of {shown(taken, self._scale)}{paused}, but needs "
            fault += f"{self._scale.number(length)}{why}"
        elif not (length and hours.has_pauses):
            return
        elif not hours.is_open_from(start) and not (runs_on and self._is_running(activity)):
            fault = f"begins {_WORK[kind]} at {since}, in a break or outside the shifts"
        elif kind != "setup" and not runs_on and not hours.is_open_until(end):
            fault = f"ends at {to}, but was done when the pause before that began"
        else:
            return
        self._fault(activity, _RULE[kind] if taken != length else 9, fault)

    def _is_running(self, op: Activity) -> bool:
        return isinstance(op, PlannedOperation) and (op.job, op.step) == self._running

    def _wear(self, op: PlannedOperation, wear: int) -> None:
        age, interval, scale = self._age, self._interval, self._scale
        self._age += wear
        if interval is not None and age > 0 and self._age > interval and not self._is_running(op):
            ages = f"from {shown(age, scale)} to {shown(self._age, scale)}"
            limit = f"the service interval of {scale.number(interval)}"
            self._fault(op, 5, f"takes the age {ages}, past {limit}")
