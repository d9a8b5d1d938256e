"""The rules that one machine's timeline must keep."""

from bisect import bisect_right
from collections.abc import Mapping, Set

from jsppm.checking.dates import DueDates
from jsppm.checking.fault import Fault, fault_of, name_of
from jsppm.model.activity import person_of
from jsppm.model.errors import listed
from jsppm.model.holds import turns
from jsppm.model.job import Job, Operation
from jsppm.model.machine import KINDS, Kind, Machine
from jsppm.model.open_time import OpenTime, OpenTimes, Ticks, measured, shown
from jsppm.model.plan import Activity, Plan, PlannedOperation, Service, span
from jsppm.model.resources import Person
from jsppm.model.ticks import Number

Steps = Mapping[tuple[str, int], tuple[Job, Operation]]

_LENGTH = {"setup": "setup", "run": "processing time", "service": "duration"}
_RULE = {"setup": 2, "run": 1, "service": 5}  # that gives the length
_WORK = {"setup": "its setup", "run": "its processing", "service": "work"}


class MachineCheck:
    """Follows a machine through its timeline, gathering `faults`."""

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
        self._machine, self._steps, self._open_times = machine, steps, open_times
        self._merged, self._families = plan.setups == "merged", plan.memory.families
        self._shop, self._scale = open_times.shop, open_times.scale
        self._hours = {kind: open_times.of(machine, kind) for kind in KINDS}
        self._running = {(entry.job, entry.step): entry for entry in machine.under_way}
        interval = self._shop.interval(machine)
        self._interval = None if interval is None else self._scale.ticks(interval)
        self._age: Ticks = self._scale.ticks(machine.maintenance.age) if machine.maintenance else 0
        self._family, self._services = machine.family, 0
        self._dates = DueDates(machine, self._scale) if machine.has_dated_services else None
        line = turns(machine, self._running_first(timeline) if machine.running else timeline)
        if machine.first:
            self._queue([own for turn in line if (own := [w for w in turn if w not in withdrawn])])
        self._occupation([turn[0] for turn in line])
        for turn in line:
            if isinstance(turn[0], Service):
                self._service(turn[0])
            else:
                load = [op for op in turn if isinstance(op, PlannedOperation)]
                if withdrawn and (gone := [op for op in load if op in withdrawn]):
                    self._withdrawn(gone[0])
                else:
                    self._load(load)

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

    def _queue(self, line: list[list[Activity]]) -> None:
        """What is running comes first and alone. Others may join only the last queued load."""
        machine = self._machine
        if self._running and line and isinstance(line[0][0], Service):
            job, step = machine.first[0]
            self._fault(line[0][0], 13, f"comes before {job} step {step}, which is running")
        loads = [[op for op in turn if isinstance(op, PlannedOperation)] for turn in line]
        loads = [load for load in loads if load]
        if machine.unlimited:  # all at once, and so in no order
            loads = [[op for (op,) in loads if self._is_running(op)]]
        places = {key: place for place, key in enumerate(machine.first)}
        order = (
            op
            for load in loads
            for op in sorted(load, key=lambda op: places.get((op.job, op.step), len(places)))
        )
        for job, step in machine.first:
            if (op := next(order, None)) is None or (op.job, op.step) != (job, step):
                state = "running" if (job, step) in self._running else "next in the queue"
                instead = f"{name_of(op)} takes its place" if op else "the plan lacks it here"
                label = self._steps[job, step][1].name or str(step)
                sentence = f"{machine.name}: {job} step {step} is {state}, but {instead}"
                self.faults.append(Fault(sentence, 13, job, label, machine.name, self._shop.now))
                return
        is_over = not any(entry.left for entry in machine.under_way)  # so each takes its own turn
        if not is_over and len(loads[0]) != len(self._running):
            self._fault(loads[0][0], 18, "is in a running load, which nothing may join or leave")

    def _occupation(self, timeline: list[Activity]) -> None:
        scale, stops, now = self._scale, self._machine.stops, self._shop.now
        stop_ends, earliest = [scale.ticks(until) for _, until in stops], scale.ticks(now)
        previous: Activity | None = None
        free: Ticks = 0
        for activity in timeline:
            begins, ends = span(activity)
            start, end = measured(begins, scale), measured(ends, scale)
            if previous is not None and start < free and not self._machine.unlimited:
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
        for words in self._dates.too_soon(service) if self._dates else ():
            self._fault(service, 20, words)
        if service.inspection is not None:
            if (inspection := self._machine.inspection(service.inspection)) is None:
                self._fault(service, 20, "is not among the machine's inspections")
            else:
                length = self._scale.ticks(inspection.duration)
                self._lasts(service, "service", service.start, service.end, length)
            return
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

    def _load(self, load: list[PlannedOperation]) -> None:
        """Operations that run together, or as a rule just one. The longest times count."""
        machine, ticks, op = self._machine, self._scale.ticks, load[0]
        setup, processing, families, sizes = 0, 0, [], []
        begun: Number | None = None
        for member in load:
            if (step := self._steps.get(key := (member.job, member.step))) is None:
                return
            families.append(step[0].family_of(operation := step[1]))
            if (option := operation.option_on(machine.name)) is None:
                self._family = families[0]
                return
            own = ticks(option.processing) * machine.rounds(operation.size)
            if entry := self._running.get(key):
                own, begun = ticks(entry.left), 0
                if entry.by not in (None, member.run_by) and member.start < member.end:
                    self._fault(member, 13, f"is under way with {entry.by}, who must finish it")
            elif machine.queue and (left := machine.setup_left_of(*key)) is not None:
                begun = left
            setup, processing = max(setup, ticks(option.setup)), max(processing, own)
            sizes.append(operation.size)
        before, self._family, change = self._family, families[0], 0
        if begun is None and machine.changeovers:
            change = ticks(machine.changeover(before, self._family))
        setup = setup + change if begun is None else ticks(begun)
        if load[1:]:
            self._fits_together(load, families, sum(sizes))
        ready = op.start if op.setup_end is None else op.setup_end
        if ready > op.start:
            self._fault(op, 2, f"starts at {op.start}, before its setup ends")
        why = " with its changeover" if change else ""
        self._lasts(op, "setup", op.setup_start, ready, setup, why)
        self._lasts(op, "run", op.start, op.end, processing)
        self._wear(op, processing + setup * self._merged)
        for words in self._dates.overdue(op, self._is_running(op)) if self._dates else ():
            self._fault(op, 20, words)

    def _fits_together(
        self, load: list[PlannedOperation], families: list[str | None], size: Number
    ) -> None:
        capacity = self._machine.capacity
        if len({*families}) > 1:
            self._fault(load[0], 18, "is in a load that mixes families")
        if len({(op.setup_by, op.run_by) for op in load}) > 1:
            self._fault(load[0], 18, "is in a load that names several people for the same work")
        if capacity and size > capacity and not self._is_running(load[0]):
            self._fault(load[0], 18, f"is in a load of {size}, past the capacity of {capacity}")

    def _withdrawn(self, op: PlannedOperation) -> None:
        """The shop no longer says what it needed, so it is taken as it stands."""
        setup, processing = self._open_times.worked(self._machine, op)
        self._age += processing + setup * self._merged
        self._family = self._families.get(op)
        if self._dates:
            self._dates.overdue(op, is_exempt=True)

    def _hours_of(self, activity: Activity, kind: Kind, length: int) -> OpenTime:
        """Those of the person that it names, who must be one of its crew if that has names."""
        if not self._shop.members:
            return self._hours[kind]
        crew, name = self._open_times.crew(self._machine, kind, activity), person_of(activity, kind)
        members = (
            self._shop.workers(self._machine, kind, crew) if crew and self._shop.people else []
        )
        people = [one.name for one in members if isinstance(one, Person)]
        if length and (name not in people if people else name):
            needed = f"one of {crew} ({listed(people)})" if people else "nobody by name"
            named = f"names {name}" if name else "names nobody"
            self._fault(activity, 15, f"needs {needed} for {_WORK[kind]}, but {named}")
        return self._open_times.of(self._machine, kind, activity)

    def _lasts(
        self, activity: Activity, kind: Kind, since: Number, to: Number, length: int, why: str = ""
    ) -> None:
        """It holds just this much open time, begins in open time, and ends when it is done."""
        start, end = measured(since, self._scale), measured(to, self._scale)
        hours = self._hours_of(activity, kind, length)
        runs_on = kind == "run" and self._machine.unattended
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
        return isinstance(op, PlannedOperation) and (op.job, op.step) in self._running

    def _wear(self, op: PlannedOperation, wear: int) -> None:
        age, interval, scale = self._age, self._interval, self._scale
        self._age += wear
        if interval is not None and age > 0 and self._age > interval and not self._is_running(op):
            ages = f"from {shown(age, scale)} to {shown(self._age, scale)}"
            limit = f"the service interval of {scale.number(interval)}"
            self._fault(op, 5, f"takes the age {ages}, past {limit}")
