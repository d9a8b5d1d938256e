"""Measuring a finished plan: its times in the shop's ticks, and the open time between them."""

import math
from bisect import bisect_left, bisect_right
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import accumulate

from jsppm.model.activity import Activity, PlannedOperation, person_of
from jsppm.model.hours import Hours
from jsppm.model.job import Operation
from jsppm.model.machine import Kind, Machine
from jsppm.model.resources import Crew, Worker
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, Recurring, Scale

Ticks = int | Fraction
"""Whole, unless a plan is finer than its shop, as one that goes on from yesterday's may be."""

_NOISE = 10**6  # less than this part of a tick is none


def measured(value: Number, scale: Scale) -> Ticks:
    """A plan's number in ticks. Where whole minutes are ticks, 0.1667 is just ten of them."""
    if type(value) is int:
        return value * scale.parts
    if isinstance(value, Recurring):
        whole, rest = divmod(value.fraction.numerator * scale.parts, value.fraction.denominator)
        return value.fraction * scale.parts if rest else whole
    nearest = round(scaled := value * scale.parts)
    if scaled == nearest or scale.number(nearest) == value:
        return nearest
    return Fraction(round(scaled * _NOISE), _NOISE)


def shown(ticks: Ticks, scale: Scale) -> Number:
    """The number that `measured` would count as these ticks."""
    return _number(ticks.numerator, scale.parts * ticks.denominator)


@lru_cache(maxsize=2**16)
def _number(ticks: int, parts: int) -> Number:
    """Large plans repeat the same few lengths and ages."""
    return Scale(parts).number(ticks)


class OpenTime:
    """Questions about some hours, each answered without walking through their pauses."""

    def __init__(self, hours: Hours) -> None:
        self.hours, self.has_pauses = hours, bool(hours.pauses)
        self._starts = [since for since, _ in hours.pauses]
        self._ends = [until for _, until in hours.pauses]
        self._shut = [0, *accumulate(until - since for since, until in hours.pauses)]
        first = len(hours.pauses) - hours.repeating
        self._week, self._shut_weekly = hours.week, self._shut[-1] - self._shut[first]
        self._settled = self._starts[first] if hours.repeating else None

    def between(self, start: Ticks, end: Ticks) -> Ticks:
        return self._before(end) - self._before(start) if self.has_pauses else end - start

    def after(self, time: Ticks, work: Ticks, *, goes_on: bool = False) -> Ticks:
        """When so much open time has passed since a time; or when work `goes_on` from there."""
        for since, until in self.hours.pauses_after(math.floor(time)) if work or goes_on else ():
            if work < since - time or (work == since - time and not goes_on):
                break
            work, time = work - max(0, since - time), until
        return time + work

    def is_open_from(self, time: Ticks) -> bool:
        _, time = self._folded(time)
        return bisect_right(self._starts, time) == bisect_right(self._ends, time)

    def is_open_until(self, time: Ticks) -> bool:
        _, time = self._folded(time)
        return bisect_left(self._starts, time) == bisect_left(self._ends, time)

    def _before(self, time: Ticks) -> Ticks:
        weeks, rest = self._folded(time)
        begun = bisect_right(self._starts, rest)
        to_come = max(0, self._ends[begun - 1] - rest) if begun else 0
        return time - weeks * self._shut_weekly - self._shut[begun] + to_come

    def _folded(self, time: Ticks) -> tuple[int, Ticks]:
        """So many whole weeks after a time that the listed pauses cover."""
        if self._settled is None or time < self._settled:
            return 0, time
        weeks = (time - self._settled) // self._week
        return weeks, time - weeks * self._week


ALWAYS_OPEN = OpenTime(Hours())


class OpenTimes:
    """The open time of each kind of activity on each machine of a shop."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self.scale = shop, shop.resolution
        self._has_shifts = bool(shop.calendar and shop.calendar.on_the_clock)
        self._known: dict[int, OpenTime] = {}  # by identity: the shop keeps its hours
        self._people = {person.name: person for person in shop.people}

    def of(self, machine: Machine, kind: Kind, activity: Activity | None = None) -> OpenTime:
        """With the machine's own crew; or given an activity, with the `worker` that it holds."""
        worker = self.worker(machine, kind, activity) if self.shop.members else None
        if not (self._has_shifts or machine.breaks or worker):
            return ALWAYS_OPEN
        return self.within(self.shop.hours_with(machine, kind, worker))

    def within(self, hours: Hours) -> OpenTime:
        """That of any hours which the shop has given."""
        if id(hours) not in self._known:
            self._known[id(hours)] = OpenTime(hours)
        return self._known[id(hours)]

    def crew(self, machine: Machine, kind: Kind, activity: Activity | None = None) -> str | None:
        """The crew that the service, setup or run of an activity needs."""
        if isinstance(activity, PlannedOperation):
            return machine.crew_for(kind, self._with_own_crews.get((activity.job, activity.step)))
        if activity and activity.inspection:
            inspection = machine.inspection(activity.inspection)
            return inspection.crew if inspection else None
        return machine.crew_for(kind)

    def worker(self, machine: Machine, kind: Kind, activity: Activity | None) -> Worker | None:
        """Whom that holds: a nameless crew, or the person that the plan names, if there is one."""
        first, *_ = self.shop.members.get(self.crew(machine, kind, activity) or "", (None,))
        if isinstance(first, Crew) or activity is None:
            return first if isinstance(first, Crew) else None
        person = self._people.get(person_of(activity, kind) or "")
        is_able = person and (kind == "service" or self.shop.share_hours(machine, person))
        return person if is_able else None

    @cached_property
    def _with_own_crews(self) -> dict[tuple[str, int], Operation]:
        steps = self.shop.steps()
        return {(job.name, n): op for job, n, op in steps if op.setup_crew or op.run_crew}

    def worked(self, machine: Machine, op: PlannedOperation) -> tuple[Ticks, Ticks]:
        """The setup and the processing that an operation's times show, without their pauses."""
        start, end = measured(op.start, self.scale), measured(op.end, self.scale)
        ready = start if op.setup_end is None else measured(op.setup_end, self.scale)
        setting = self.of(machine, "setup", op)
        running = ALWAYS_OPEN if machine.unattended else self.of(machine, "run", op)
        setup = setting.between(measured(op.setup_start, self.scale), ready)
        return setup, running.between(start, end)
