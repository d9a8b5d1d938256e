"""Where a job's time goes, from its release to its end."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from jsppm.analysis.machine_time import WITHOUT_CREW, MachineTime, State
from jsppm.model.errors import listed
from jsppm.model.job import Job
from jsppm.model.open_time import Ticks, shown
from jsppm.model.plan import Plan, PlannedOperation
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, tidy
from jsppm.planning.timed_plan import Slot, TimedPlan

Reason = Literal[
    "work", "setup", "wait", "part", "queue", "service", "crew", "downtime", "closed", "idle"
]
_TEXTS: dict[Reason, str] = {
    "work": "its own work",
    "setup": "its own setups",
    "wait": "waits that its route prescribes",
    "part": "waiting for its part {jobs}",
    "queue": "waiting on {machine} behind {jobs}",
    "service": "a service of {machine}",
    "crew": "waiting for {crew} on {machine}",
    "downtime": "downtime of {machine}",
    "closed": "nights, weekends and breaks on {machine}",
    "idle": "planned to begin later than it could",
}
_WHILE_WAITING: dict[State, Reason] = {
    State.RUN: "queue",
    State.SETUP: "queue",
    State.RESERVED: "queue",
    State.SERVICE: "service",
    State.DOWN: "downtime",
    State.CLOSED: "closed",
    State.IDLE: "idle",
}
_IN_ITS_TURN: dict[State, Reason] = _WHILE_WAITING | {State.RUN: "work", State.SETUP: "setup"}
_OWN = ("work", "setup", "wait")
_Key = tuple[Reason, str | None, str | None]  # with the machine and the crew


@dataclass(frozen=True, slots=True)
class Cause:
    """A share of a job's time. `jobs` are those that it waits behind, or the part it waits for."""

    cause: Reason
    time: Number
    machine: str | None = None
    crew: str | None = None
    jobs: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        jobs = listed(self.jobs, 3) or "other work"
        return _TEXTS[self.cause].format(machine=self.machine, crew=self.crew, jobs=jobs)


def main_cause(causes: Sequence[Cause]) -> Cause | None:
    """The longest hold-up, unless all of them are small beside the job's own time.

    Nights are no hold-up: they only stretch the others.
    """
    holdups = [cause for cause in causes if cause.cause not in (*_OWN, "closed")]
    own = [cause for cause in causes if cause.cause in _OWN]
    matter = 2 * sum(cause.time for cause in holdups) >= sum(cause.time for cause in own)
    candidates = (holdups if matter else own) or own or causes
    return max(candidates, key=lambda cause: cause.time, default=None)


def is_released_too_late(job: Job, now: Number, late: Number, causes: Sequence[Cause]) -> bool:
    """Whether most of a job's lateness would remain if it never had to wait its turn."""
    if job.release <= now or not late:
        return False
    open_time = sum(cause.time for cause in causes if cause.cause != "closed")
    waiting = sum(cause.time for cause in causes if cause.cause not in (*_OWN, "closed"))
    # Closed hours stretch the waiting as they do the rest.
    return 2 * waiting * sum(cause.time for cause in causes) < late * open_time


class Causes:
    """For the jobs of a valid plan. Each is followed back along the steps that decide its end."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self.timed = TimedPlan(shop, plan)
        self._machines: dict[str, tuple[MachineTime, list[_Key], list[_Key]]] = {}

    def of(
        self, job: Job, *, most_jobs: int | None = None, into_parts: bool = False
    ) -> tuple[Cause, ...]:
        """The longest first. They add up to the job's end less the later of its release and now.

        `most_jobs` bounds the work of naming the jobs ahead in each queue. With `into_parts`,
        the time spent waiting for a part is told by what holds that part up.
        """
        timed = self.timed
        times: defaultdict[_Key, Ticks] = defaultdict(int)
        names: defaultdict[_Key, list[str]] = defaultdict(list)
        origin = max(timed.scale.ticks(job.release), timed.now)
        slot: Slot | None = timed.last[job.name]
        reached = timed.last[job.name].end
        while slot is not None and reached > origin:
            op = slot.activity
            assert isinstance(op, PlannedOperation)
            if op.job != job.name and not into_parts:
                times["part", None, None] += reached - origin
                names["part", None, None].append(op.job)
                reached = origin
                break
            end, arrival = max(origin, slot.end), timed.arrival(slot)
            times["wait", None, None] += reached - end
            reached = max(origin, arrival.time)
            if end > reached:
                turn = max(reached, slot.setup_start)
                for key, time in self._on(op.machine, reached, turn, end):
                    times[key] += time
                if turn > reached:
                    ahead = self._machines[op.machine][0].jobs_between(reached, turn, most_jobs)
                    names["queue", op.machine, None][:0] = ahead
            slot = arrival.after
        # Before this lie the waits of done steps. Work that runs ahead of its release is negative.
        times["wait", None, None] += reached - origin
        causes = [
            Cause(key[0], shown(time, timed.scale), *key[1:], tuple(dict.fromkeys(names[key])))
            for key, time in sorted(times.items(), key=lambda item: -item[1])
            if time
        ]
        total = timed.last[job.name].activity.end - max(job.release, timed.shop.now)
        if causes and (rounding := total - sum(cause.time for cause in causes)):
            causes[0] = replace(causes[0], time=tidy(causes[0].time + rounding))  # of minutes
        return tuple(causes)

    def _on(
        self, name: str, arrival: Ticks, turn: Ticks, end: Ticks
    ) -> Iterator[tuple[_Key, Ticks]]:
        """A job waits for a machine until its turn, and then has it."""
        if name not in self._machines:
            time = MachineTime(self.timed, self.timed.machines[name])
            keys = self._keys(name, _WHILE_WAITING), self._keys(name, _IN_ITS_TURN)
            self._machines[name] = time, *keys
        time, waiting, working = self._machines[name]
        middle = time.until(turn)
        for causes, before, after in (
            (waiting, time.until(arrival), middle),
            (working, middle, time.until(end)),
        ):
            if before != after:
                yield from (
                    (k, b - a) for k, a, b in zip(causes, before, after, strict=True) if a != b
                )

    def _keys(self, name: str, reasons: dict[State, Reason]) -> list[_Key]:
        machine = self.timed.machines[name]
        keys: dict[State, _Key] = {
            state: (reason, None if reason in (*_OWN, "idle") else name, None)
            for state, reason in reasons.items()
        }
        for kind, state in WITHOUT_CREW.items():
            keys[state] = "crew", name, machine.crew_for(kind)
        return [keys[state] for state in State]
