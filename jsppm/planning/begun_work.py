"""The part of a plan that replanning must leave as it is."""

from collections import Counter
from dataclasses import dataclass, replace

from jsppm.model.check import check, require_related, wear_of
from jsppm.model.errors import InputError, listed, warn
from jsppm.model.job import Job
from jsppm.model.machine import Machine
from jsppm.model.plan import Activity, Plan, PlannedOperation, Service, assemble, span
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, tidy
from jsppm.solving.timetable import first_fit


@dataclass
class MachineState:
    """How the past leaves a machine."""

    free: Number = 0
    age: Number = 0
    family: str | None = None


class Past:
    """What began before `now`, less what downtime interrupts and all that rests on that.

    A setup may begin before its job's earlier steps do. Those steps then stay too, along with
    what precedes them on their machines, since moving them could make the job late for it.
    """

    def __init__(self, shop: Shop, plan: Plan, now: Number) -> None:
        self._shop, self._plan, self._now = shop, plan, now
        self._jobs = {job.name: job for job in shop.jobs}
        self._machines = {machine.name: machine for machine in shop.machines}
        self._timelines = plan.timelines()
        require_related(shop, plan)
        standing = self._standing()
        kept = self._with_what_they_need(standing)
        self.operations = [op for op in plan.operations if op in kept and self._is_known(op)]
        self.steps_done = Counter(op.job for op in self.operations)
        self.services = [service for service in plan.maintenance if service in kept]
        self.reaches_ahead = any(span(activity)[0] >= now for activity in kept)
        self.states = {name: self._state(machine, kept) for name, machine in self._machines.items()}
        self._require_fit(kept)

    def _is_known(self, op: PlannedOperation) -> bool:
        return op.job in self._jobs and 1 <= op.step <= len(self._jobs[op.job].operations)

    def _family(self, op: PlannedOperation) -> str | None:
        job = self._jobs[op.job]
        return job.family_of(job.operations[op.step - 1])

    def _standing(self) -> set[Activity]:
        """The activities that can still take place just as they were planned."""
        standing: set[Activity] = set()
        broken: dict[str, int] = {}  # by job, its first step that cannot
        states = {name: self._fresh(machine) for name, machine in self._machines.items()}
        disturbed: set[str] = set()  # machines that have lost an activity
        activities: tuple[Activity, ...] = (*self._plan.maintenance, *self._plan.operations)
        for activity in sorted(activities, key=lambda a: (a.start, a.end)):
            if (machine := self._machines.get(activity.machine)) is None:
                standing.add(activity)  # refused later, if it has begun
                continue
            (start, end), state = span(activity), states[machine.name]
            stands = first_fit(machine.stops, start, end - start) == start
            if isinstance(activity, PlannedOperation):
                stands &= activity.step < broken.get(activity.job, activity.step + 1)
                if stands and machine.name in disturbed and self._is_known(activity):
                    stands = self._can_follow(machine, state, activity)
                if not stands:
                    broken.setdefault(activity.job, activity.step)
            if stands:
                standing.add(activity)
                self._advance(state, activity)
            else:
                disturbed.add(machine.name)
        return standing

    def _can_follow(self, machine: Machine, state: MachineState, op: PlannedOperation) -> bool:
        option = self._jobs[op.job].operations[op.step - 1].option_on(machine.name)
        setup = (option.setup if option else 0) + machine.changeover(state.family, self._family(op))
        interval, wear = self._shop.interval(machine), wear_of(op, self._plan.setups == "merged")
        too_old = interval is not None and state.age > 0 and state.age + wear > interval
        return op.start - op.setup_start == setup and not too_old

    def _with_what_they_need(self, standing: set[Activity]) -> set[Activity]:
        before: dict[Activity, Activity] = {}
        for timeline in self._timelines.values():
            line = [activity for activity in timeline if activity in standing]
            before.update(zip(line[1:], line, strict=False))
        steps = {(op.job, op.step): op for op in self._plan.operations}
        kept: set[Activity] = set()
        pending: list[Activity | None] = [a for a in standing if span(a)[0] < self._now]
        while pending:
            if (activity := pending.pop()) is not None and activity not in kept:
                if isinstance(activity, PlannedOperation) and self._is_known(activity):
                    pending.append(steps.get((activity.job, activity.step - 1)))
                if (
                    isinstance(activity, Service)
                    or self._is_known(activity)
                    or span(activity)[0] < self._now
                ):
                    kept.add(activity)
                pending.append(before.get(activity))
        return kept

    @staticmethod
    def _fresh(machine: Machine) -> MachineState:
        return MachineState(age=machine.maintenance.age if machine.maintenance else 0)

    def _advance(self, state: MachineState, activity: Activity) -> None:
        state.free = activity.end
        if isinstance(activity, Service):
            state.age = 0
            return
        state.age = tidy(state.age + wear_of(activity, self._plan.setups == "merged"))
        if self._is_known(activity):
            state.family = self._family(activity)

    def _state(self, machine: Machine, kept: set[Activity]) -> MachineState:
        state = self._fresh(machine)
        for activity in self._timelines.get(machine.name, []):
            if activity in kept:
                self._advance(state, activity)
        return state

    def _require_fit(self, kept: set[Activity]) -> None:
        """The past alone must be a valid plan of the steps that it covers."""
        gone = {a.job for a in kept if isinstance(a, PlannedOperation) and not self._is_known(a)}
        if gone:
            warn(
                f"Work on {listed(sorted(gone))} has begun but is no longer in the shop. "
                "It is left out of the plan, but its time and wear still count."
            )
        done = {op.job: 0 for op in self.operations}
        for op in self.operations:
            done[op.job] = max(done[op.job], op.step)
        jobs: list[Job] = [
            replace(job, operations=job.operations[: done[job.name]])
            for job in self._shop.jobs
            if job.name in done
        ]
        if not jobs:
            return
        shop, plan = replace(self._shop, jobs=jobs), self._plan
        past = assemble(
            shop,
            self.operations,
            self.services,
            method="",
            setups=plan.setups,
            objective="makespan",
        )
        if faults := check(shop, past):
            raise InputError(
                f"what has begun does not fit the shop: {listed(faults, 3)}. Give the shop "
                "that this plan was made for, and change only work that has not begun."
            )
