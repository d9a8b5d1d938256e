"""The rules between the steps of a job: arrivals, transfer lots, pins and longest waits."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from jsppm.checking.fault import Fault, fault_of, name_of
from jsppm.model.job import Job
from jsppm.model.open_time import OpenTimes, Ticks, measured, shown
from jsppm.model.plan import Plan, PlannedOperation

_Arrival = tuple[Ticks, str]  # and its cause


class LinkCheck:
    def __init__(
        self, open_times: OpenTimes, plan: Plan, planned: Mapping[tuple[str, int], PlannedOperation]
    ) -> None:
        self._open_times, self._planned = open_times, planned
        self._shop, self._scale = open_times.shop, open_times.scale
        self._is_separable, self._running = plan.setups == "separable", self._shop.running
        self._machines = {machine.name: machine for machine in self._shop.machines}

    def faults(self) -> Iterator[Fault]:
        """Each operation waits for its releases, for the job's parts, and for earlier steps."""
        jobs = self._shop.jobs
        parts = {name for job in jobs for name in job.after}
        complete = {
            job.name: max(self._handovers(job).values(), default=0)
            for job in jobs
            if job.name in parts
        }
        for job in jobs:
            handovers = self._handovers(job)
            entry: _Arrival = self._scale.ticks(job.release), "its release"
            entry = max([entry, *((complete[name], f"its part {name}") for name in job.after)])
            for step in range(1, len(job.operations) + 1):
                if op := self._planned.get((job.name, step)):
                    yield from self._too_early(job, op, entry, handovers)

    def missed(self) -> Ticks:
        """The total time by which pinned starts and longest waits are passed."""
        total: Ticks = 0
        scale = self._scale
        for job, step, operation in self._shop.steps() if self._shop.has_firm_times else ():
            if (op := self._planned.get((job.name, step))) is None:
                continue
            limits = [] if (pin := operation.pinned_start) is None else [measured(pin, scale)]
            for before in () if (job.name, step) in self._running else operation.follows(step):
                longest, end = job.operations[before - 1].max_wait, self._end(job, before)
                if longest is not None and end is not None:
                    limits.append(end + scale.ticks(longest))
            total += sum(max(0, measured(op.start, scale) - limit) for limit in limits)
        return total

    def _end(self, job: Job, step: int) -> Ticks | None:
        if not isinstance(done := job.operations[step - 1].done, bool):
            return self._scale.ticks(done)
        op = self._planned.get((job.name, step))
        return None if op is None else measured(op.end, self._scale)

    def _handovers(self, job: Job) -> dict[int, Ticks]:
        """By step, when its wait is over, if its end is known."""
        return {
            step: end + (self._scale.ticks(operation.wait) if operation.wait else 0)
            for step, operation in enumerate(job.operations, 1)
            if (end := self._end(job, step)) is not None
        }

    def _too_early(
        self, job: Job, op: PlannedOperation, entry: _Arrival, handovers: dict[int, Ticks]
    ) -> Iterator[Fault]:
        scale, operation = self._scale, job.operations[op.step - 1]
        (arrival, cause), last, rule = entry, 0, 1
        if operation.release and scale.ticks(operation.release) > arrival:
            arrival, cause, rule = scale.ticks(operation.release), "the step's own release", 14
        for before in operation.follows(op.step):
            if job.operations[before - 1].lots > 1 and (source := self._in_lots(job, before, op)):
                yield from self._lots(job, source, op)
            elif before in handovers and handovers[before] >= arrival:
                arrival, last, rule = handovers[before], before, 1
        begin = op.start if self._is_separable else op.setup_start
        if measured(begin, scale) < arrival and (job.name, op.step) not in self._running:
            if last:
                cause = "the previous step" if last == op.step - 1 else f"step {last}"
                cause += " and its wait" if job.operations[last - 1].wait else ""
            arrives = f"the job arrives at {shown(arrival, scale)} ({cause})"
            yield fault_of(op, rule, f"{name_of(op)} starts at {begin}, before {arrives}")
        pin = operation.pinned_start
        if pin is not None and measured(op.start, scale) < scale.ticks(pin):
            yield fault_of(op, 14, f"{name_of(op)} starts at {op.start}, before its pin at {pin}")

    def _in_lots(self, job: Job, before: int, op: PlannedOperation) -> PlannedOperation | None:
        """The earlier step, if it is planned and both machines let it hand on lots."""
        source = self._planned.get((job.name, before))
        machines = [self._machines.get(work.machine) for work in (source or op, op)]
        return source if all(machine and not machine.shares_work for machine in machines) else None

    def _lots(self, job: Job, source: PlannedOperation, op: PlannedOperation) -> Iterator[Fault]:
        """No lot may be needed before it has arrived."""
        scale, earlier = self._scale, job.operations[source.step - 1]
        for lot in range(1, earlier.lots + 1):
            made = self._reaches(job, source, Fraction(lot, earlier.lots), goes_on=False)
            arrives = (scale.ticks(self._shop.now) if made is None else made) + scale.ticks(
                earlier.wait
            )
            needed = self._reaches(job, op, Fraction(lot - 1, earlier.lots), goes_on=True)
            if lot == 1 and not self._is_separable and (op.job, op.step) not in self._running:
                needed = measured(op.setup_start, scale)
            if needed is not None and needed < arrives:
                times = f"at {shown(needed, scale)}, but that arrives at {shown(arrives, scale)}"
                yield fault_of(
                    op, 19, f"{name_of(op)} needs lot {lot} of step {source.step} {times}"
                )
                return

    def _reaches(
        self, job: Job, op: PlannedOperation, share: Fraction, goes_on: bool
    ) -> Ticks | None:
        """When a share of the processing is done, or work goes on from it. None if before now."""
        scale, machine = self._scale, self._machines[op.machine]
        option = job.operations[op.step - 1].option_on(op.machine)
        left = whole = scale.ticks(option.processing) if option else 0
        if running := self._running.get((op.job, op.step)):
            left = scale.ticks(running[1].left)
            whole = max(whole, left)
        work = share * whole - (whole - left)
        if work < 0 or (work == 0 and whole and not goes_on):
            return None
        time, end = measured(op.start, scale), measured(op.end, scale)
        if not machine.unattended:
            worker = self._open_times.worker(machine, "run", op)
            for since, until in self._shop.hours_with(machine, "run", worker).pauses_after(
                int(time)
            ):
                if since >= end or work < since - time or (work == since - time and not goes_on):
                    break
                work, time = work - max(0, since - time), until
        return min(end, time + work)
