"""Placing single activities among others that stay where they are, by the solvers' own timing."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

from jsppm.model.machine import Kind
from jsppm.model.open_time import Ticks
from jsppm.model.plan import Activity, Plan, PlannedOperation, Service, retimed
from jsppm.model.shop import Shop
from jsppm.planning.timed_plan import Slot, TimedPlan
from jsppm.solving import timing
from jsppm.solving.arrays import NEVER, Records
from jsppm.solving.encoding import encode
from jsppm.solving.kernels import interpreted

# Few activities are placed at a time, which is not worth a wait for the compiler.
_fit_service, _fit_operation = interpreted(timing.fit_service), interpreted(timing.fit_operation)
_work_off, _latest_work = interpreted(timing.work_off), interpreted(timing.latest_work)


class _Work(NamedTuple):
    processing: int
    running: bool


class _Roster:
    """How many members of a crew are busy, from each of some times on."""

    def __init__(self, size: int) -> None:
        self._size, self._times, self._busy = size, [-NEVER], [0]

    def add(self, start: int, end: int, members: int) -> None:
        for time in (start, end):
            place = bisect_right(self._times, time)
            if self._times[place - 1] != time:
                self._times.insert(place, time)
                self._busy.insert(place, self._busy[place - 1])
        for place in range(bisect_left(self._times, start), bisect_left(self._times, end)):
            self._busy[place] += members

    def first_full(self, start: int, end: int) -> tuple[int, int] | None:
        """The first stretch that meets start..end, and in which nobody is free."""
        for place in range(bisect_right(self._times, start) - 1, bisect_left(self._times, end)):
            if self._busy[place] >= self._size and start < end:
                return self._times[place], self._times[place + 1]
        return None


class Placer:
    """Knows when the crews are busy. Times are the timed plan's ticks, which must be whole."""

    def __init__(self, timed: TimedPlan) -> None:
        shop: Shop = timed.shop
        problem = encode(shop, timed.plan.setups)
        problem.machines.pauses = True  # so that a setup may end before its processing starts
        self._windows = _plain(problem.windows)
        self._machines = dict(zip(timed.machines, _plain(problem.machines), strict=True))
        self._timed, self._now = timed, problem.now
        self.forget()

    def book(self, slot: Slot, members: int = 1) -> None:
        """Hold the crews for an activity; with -1, release them."""
        for kind, start, end in slot.phases():
            self.hold(slot.activity.machine, kind, start, end, members)

    def hold(self, machine: str, kind: Kind, start: Ticks, end: Ticks, members: int = 1) -> None:
        if start < end and (roster := self._roster(machine, kind)):
            roster.add(math.floor(start), math.ceil(end), members)

    def needs_crew(self, slot: Slot) -> bool:
        return any(self._roster(slot.activity.machine, kind) for kind, _, _ in slot.phases())

    def forget(self) -> None:
        """All crews are free again."""
        self._rosters = {crew.name: _Roster(crew.size) for crew in self._timed.shop.crews}

    def earliest(self, slot: Slot, free: Ticks, ready: Ticks, running: bool = False) -> Slot:
        """The activity from `free` on, with its processing from `ready` on."""
        name, lengths, now = slot.activity.machine, self._lengths(slot), self._now
        if isinstance(slot.activity, PlannedOperation):
            setup, run = lengths.get("setup", 0), lengths["run"]
            *_, times = self.attempts(name, setup, run, int(free), int(ready), running)
            return Slot(*times, slot.activity)
        while True:
            found = _fit_service(
                self._windows, self._machines[name], int(free) - now, lengths["service"]
            )
            start, end = (time + now for time in found)
            if (until := self._busy_until(name, "service", start, end)) is None:
                return Slot(start, start, start, end, slot.activity)
            free = until

    def attempts(
        self, machine: str, setup: int, length: int, free: int, ready: int, running: bool = False
    ) -> Iterator[tuple[int, int, int, int]]:
        """An operation's times as in a `Slot`, later and later until its crews are free for it."""
        where, work, now = (
            (self._windows, self._machines[machine]),
            _Work(length, running),
            self._now,
        )
        while True:
            found = _fit_operation(*where, free - now, ready - now, setup, work)
            begin, set_up, start, end = (time + now for time in found)
            yield begin, set_up, start, end
            if (until := self._busy_until(machine, "setup", begin, set_up)) is not None:
                free = until
            elif (until := self._busy_until(machine, "run", start, end)) is not None:
                ready = until
            else:
                return

    def latest(self, slot: Slot, deadline: Ticks) -> Slot:
        """An activity that is not booked, put off as far as it ends by then and passes no other."""
        name, lengths = slot.activity.machine, self._lengths(slot)
        stops = self._timed.stops(self._timed.machines[name])
        while True:
            times, limit = list[int](), int(deadline)
            for kind, start, _ in reversed(slot.phases()):
                roster = self._roster(name, kind) if lengths[kind] else None
                if full := roster and roster.first_full(int(start), limit):
                    limit = full[0]
                times[:0] = self._latest(name, kind, int(start), limit, lengths[kind])
                limit = times[0]
            place = bisect_left(stops, times[-1], key=lambda stop: stop[0])
            if not place or stops[place - 1][1] <= times[0]:
                begin, set_up = times[:2] if times[2:] else times[:1] * 2
                return Slot(begin, set_up, times[-2], times[-1], slot.activity)
            deadline = stops[place - 1][0]

    def _latest(
        self, name: str, kind: Kind, earliest: int, end: int, length: int
    ) -> tuple[int, int]:
        machine, now = self._machines[name], self._now
        where = self._windows, getattr(machine, f"{kind}_hours")
        if kind == "run" and machine.unattended and length:  # only its first tick must be open
            start = _latest_work(*where, earliest - now, end - now - length + 1, 1)
            return start + now, start + now + length
        start, end = _work_off(
            *where, _latest_work(*where, earliest - now, end - now, length), length
        )
        return start + now, end + now

    def _roster(self, machine: str, kind: Kind) -> _Roster | None:
        crew = self._timed.machines[machine].crew_for(kind)
        return None if crew is None else self._rosters[crew]

    def _busy_until(self, machine: str, kind: Kind, start: int, end: int) -> int | None:
        roster = self._roster(machine, kind)
        full = roster.first_full(start, end) if roster else None
        return None if full is None else full[1]

    def _lengths(self, slot: Slot) -> dict[Kind, int]:
        machine, open_times = self._timed.machines[slot.activity.machine], self._timed.open_times
        return {
            kind: int(
                end - start
                if kind == "run" and machine.unattended
                else open_times.of(machine, kind).between(start, end)
            )
            for kind, start, end in slot.phases()
        }


def around(shop: Shop, plan: Plan, fixed: Sequence[Activity]) -> Plan:
    """The plan, put off where it needs someone whom work from before now still holds.

    A running operation among that work goes on without a wait.
    """
    timed = TimedPlan(shop, plan)
    placer, slots, links = Placer(timed), timed.slots(), defaultdict(list)
    for link in timed.links():
        links[link.after].append(link)
    steps = {key: id(slot.activity) for key, slot in timed.steps.items()}
    running = {id(slot.activity) for slot in timed.running}
    going_on = running & {
        steps.get((w.job, w.step)) for w in fixed if isinstance(w, PlannedOperation)
    }
    for key in going_on:
        slots[key] = placer.earliest(slots[key], timed.now, timed.now, running=True)
    has_moved = True
    while has_moved:  # once more, if one of length 0 was placed before that which it follows
        has_moved = False
        placer.forget()
        for work in fixed:
            placer.book(timed.slot(work))
        for key in sorted((k for k in slots if k not in going_on), key=lambda k: slots[k].start):
            old = slots[key]
            ends = [(slots[link.before].end + link.wait, link.holds_setup) for link in links[key]]
            free = max([old.setup_start, *(end for end, holds_setup in ends if holds_setup)])
            ready = max([old.start, *(end for end, _ in ends)])
            slots[key] = placer.earliest(old, free, ready, key in running)
            placer.book(slots[key])
            has_moved |= slots[key] != old
    return retimed(shop, plan, *activities_at(timed, slots.values()))


def activities_at(
    timed: TimedPlan, slots: Iterable[Slot]
) -> tuple[list[PlannedOperation], list[Service]]:
    """The activities at the times of their slots. Those that share an instant keep their order."""
    activities: list[Activity] = [
        timed.activity(slot) for slot in sorted(slots, key=lambda s: s.start)
    ]
    return (
        [work for work in activities if isinstance(work, PlannedOperation)],
        [work for work in activities if isinstance(work, Service)],
    )


def _plain(records: Records) -> list[Any]:
    """Plain Python reads attributes of these many times faster than those of numpy's records."""
    names = records.dtype.names
    columns = [_plain(records[n]) if records[n].dtype.names else records[n].tolist() for n in names]
    return [
        SimpleNamespace(**dict(zip(names, row, strict=True))) for row in zip(*columns, strict=True)
    ]
