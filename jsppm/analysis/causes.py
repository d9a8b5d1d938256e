"""Where a job's time goes, from its release to its end."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, cast

from jsppm.analysis.machine_time import Doing, Holdup, MachineTime, State
from jsppm.model.errors import listed
from jsppm.model.job import Job
from jsppm.model.open_time import Ticks, shown
from jsppm.model.plan import Plan
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, tidy
from jsppm.planning.links import Step
from jsppm.planning.timed_plan import TimedPlan

Reason = Holdup | Literal["work", "setup", "outside", "wait", "part", "material", "queue", "load"]
_TEXTS: dict[Reason, str] = {
    "work": "its own work",
    "setup": "its own setups",
    "outside": "time away at {machine}",
    "wait": "waits that its route prescribes",
    "part": "waiting for its part {jobs}",
    "material": "waiting for material at {machine}",
    "pin": "waiting on {machine} for the pinned start of {jobs}",
    "queue": "waiting on {machine} behind {jobs}",
    "load": "waiting on {machine} for the rest of its load: {jobs}",
    "service": "a service of {machine}",
    "inspection": "the inspection {inspection} of {machine}",
    "crew": "waiting for {crew} on {machine}",
    "person": "waiting for {person} ({crew}) on {machine}",
    "tool": "waiting for the tool {tool} on {machine}",
    "held": "work held back on {machine} to keep a longest wait",
    "downtime": "downtime of {machine}",
    "closed": "nights, weekends and breaks on {machine}",
    "idle": "planned to begin later than it could",
}
_TOO_LARGE = "being too large for one load of {machine}"
_WHILE_WAITING: dict[Doing, Reason] = {"run": "queue", "setup": "queue", "reserved": "queue"}
_IN_ITS_TURN: dict[Doing, Reason] = {"run": "work", "setup": "setup", "reserved": "queue"}
_IN_A_LOAD: dict[Doing, Reason] = _IN_ITS_TURN | {"reserved": "load"}
_OUTSIDE: dict[Doing, Reason] = {"run": "outside", "setup": "outside"}
_ANYWHERE = "work", "setup", "wait", "idle"  # these name no machine
OWN = "work", "setup", "outside", "wait"  # what a job takes even in an empty shop
_Key = tuple[Reason, str | None, tuple[str | None, ...]]  # with a machine, and a state's names
_NAMELESS = State("idle")[1:]


@dataclass(frozen=True, slots=True)
class Cause:
    """A share of a job's time.

    `jobs` are those that it waits behind, that are pinned, that share its load or that lack
    material; or the part that it waits for.
    """

    cause: Reason
    time: Number
    machine: str | None = None
    crew: str | None = None
    jobs: tuple[str, ...] = ()
    person: str | None = None
    tool: str | None = None
    inspection: str | None = None

    @property
    def text(self) -> str:
        text = _TOO_LARGE if self.cause == "load" and not self.jobs else _TEXTS[self.cause]
        return text.format(
            machine=self.machine,
            crew=self.crew,
            jobs=listed(self.jobs, 3) or "other work",
            person=self.person,
            tool=self.tool,
            inspection=self.inspection,
        )


def main_cause(causes: Sequence[Cause]) -> Cause | None:
    """The longest hold-up, unless all of them are small beside the job's own time.

    Nights are no hold-up: they only stretch the others.
    """
    holdups = [cause for cause in causes if cause.cause not in (*OWN, "closed")]
    own = [cause for cause in causes if cause.cause in OWN]
    matter = 2 * sum(cause.time for cause in holdups) >= sum(cause.time for cause in own)
    candidates = (holdups if matter else own) or own or causes
    return max(candidates, key=lambda cause: cause.time, default=None)


def is_released_too_late(job: Job, now: Number, late: Number, causes: Sequence[Cause]) -> bool:
    """Whether most of a job's lateness would remain if it never had to wait its turn."""
    if job.release <= now or not late:
        return False
    open_time = sum(cause.time for cause in causes if cause.cause != "closed")
    waiting = sum(cause.time for cause in causes if cause.cause not in (*OWN, "closed"))
    # Closed hours stretch the waiting as they do the rest.
    return 2 * waiting * sum(cause.time for cause in causes) < late * open_time


class _Account:
    """The time that each cause has taken so far, and the jobs that it names."""

    def __init__(self) -> None:
        self.times: defaultdict[_Key, Ticks] = defaultdict(int)
        self.jobs: defaultdict[_Key, list[str]] = defaultdict(list)

    def add(
        self, reason: Reason, time: Ticks, machine: str | None = None, jobs: Sequence[str] = ()
    ) -> None:
        if time:
            self.times[reason, machine, _NAMELESS] += time
            self.jobs[reason, machine, _NAMELESS][:0] = jobs


class Causes:
    """For the jobs of a valid plan. Each is followed back along the steps that decide its end."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self.timed = TimedPlan(shop, plan)
        self._machine_times: dict[int, MachineTime] = {}  # by the `id` of a line

    def of(
        self, job: Job, *, most_jobs: int | None = None, into_parts: bool = False
    ) -> tuple[Cause, ...]:
        """The longest first. They add up to the job's end less the later of its release and now.

        `most_jobs` bounds the work of naming the jobs ahead in each queue. With `into_parts`,
        the time spent waiting for a part is told by what holds that part up. Where steps overlap
        through transfer lots, the time counts for the later one.
        """
        timed, account = self.timed, _Account()
        origin = max(timed.scale.ticks(job.release), timed.now)
        step: Step | None = timed.last[job.name]
        reached, wait = timed.end(job.name), 0
        while step is not None and reached > origin:
            if step[0] != job.name and not into_parts:
                account.add("part", reached - origin, jobs=step[:1])
                reached = origin
                break
            end, machine = max(origin, reached - wait), timed.steps[step].activity.machine
            account.add("wait", reached - end)
            reached, supplied, ready = (min(end, max(origin, t)) for t in timed.readiness(step))
            account.add("material", supplied - reached, machine, step[:1])
            account.add("pin", ready - supplied, machine, step[:1])
            if ready < end:
                self._on_its_machine(account, step, ready, end, most_jobs)
            _, step, wait = timed.arrivals[step]
        # Before this lie the waits of done steps. Work that runs ahead of its release is negative.
        account.add("wait", reached - origin)
        causes = [
            Cause(reason, shown(time, timed.scale), machine, crew, jobs, *names)
            for key, time in sorted(account.times.items(), key=lambda item: -item[1])
            for reason, machine, (crew, *names) in [key]
            for jobs in [tuple(dict.fromkeys(account.jobs[key]))]
            if time
        ]
        last = timed.steps[timed.last[job.name]].activity
        total = last.end - max(job.release, timed.shop.now)
        if causes and (rounding := total - sum(cause.time for cause in causes)):
            causes[0] = replace(causes[0], time=tidy(causes[0].time + rounding))  # of minutes
        return tuple(causes)

    def _on_its_machine(
        self, account: _Account, step: Step, ready: Ticks, end: Ticks, most_jobs: int | None
    ) -> None:
        """A step waits for its machine until its turn, and then has it."""
        timed, slot = self.timed, self.timed.steps[step]
        machine, (line, place) = timed.machine(slot), timed.places[slot.key]
        if id(line) not in self._machine_times:
            self._machine_times[id(line)] = MachineTime(timed, line)
        time, name = self._machine_times[id(line)], machine.name
        turn = min(end, max(ready, slot.setup_start))
        ahead = [other for other in time.steps_between(ready, turn, most_jobs) if other != step]
        its_own = _OUTSIDE if machine.unlimited else _IN_ITS_TURN
        if mates := [other[0] for other in slot.steps if other != step]:
            ends = (line[n].end for n in reversed(range(place)) if line[n].steps)
            its_own, turn = _IN_A_LOAD, max(ready, next(ends, ready))
        spent = [
            (reasons.get(state.doing) or cast(Holdup, state.doing), state, ticks)
            for reasons, times in ((_WHILE_WAITING, (ready, turn)), (its_own, (turn, end)))
            for state, ticks in time.between(*times)
        ]
        for reason, state, ticks in spent:
            if reason == "queue":
                account.add(reason, ticks, name, [job for job, _ in ahead])
            elif reason == "pin":
                steps = *ahead, *slot.steps
                pinned = (s[0] for s in steps if timed.tasks[s].operation.pinned_start is not None)
                account.add(reason, ticks, name, [*pinned])
            elif reason == "load":
                account.add(reason, ticks, name, mates)
            elif reason == "work" and machine.capacity:
                own = min(ticks, timed.processing(timed.tasks[step])[1])
                account.add("work", own)
                account.add("load", ticks - own, name, mates)
            else:
                account.times[reason, None if reason in _ANYWHERE else name, state[1:]] += ticks
