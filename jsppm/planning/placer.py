"""Placing single activities among others that stay where they are, by the solvers' own timing."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from types import SimpleNamespace
from typing import Any, Literal, NamedTuple

from jsppm.model.machine import KINDS, Kind, Machine
from jsppm.model.open_time import Ticks
from jsppm.model.plan import span
from jsppm.model.resources import Resource, Tool
from jsppm.planning.roster import Demand, Roster
from jsppm.planning.timed_plan import Begun, Slot, TimedPlan
from jsppm.planning.workplaces import Workplaces
from jsppm.solving import timing
from jsppm.solving.arrays import Records
from jsppm.solving.kernels import interpreted

# Few activities are placed at a time, which is not worth a wait for the compiler.
_fit_service, _fit_operation = interpreted(timing.fit_service), interpreted(timing.fit_operation)
_work_off, _latest_work = interpreted(timing.work_off), interpreted(timing.latest_work)

_Part = Kind | Literal["whole"]  # of an activity: one phase, or all of it
_Times = tuple[int, int, int, int]  # as in a `Slot`


class _Work(NamedTuple):
    processing: int
    running: bool


class _Needs(NamedTuple):
    """The number of an activity's workplace, and what it holds over which of its parts."""

    place: int
    demands: dict[_Part, list[Demand]]


class Placer:
    """Knows when people and tools are busy. Times are the timed plan's ticks, and must be whole.

    `past` are the slots of the begun work, which can be booked like the plan's own.
    """

    def __init__(self, timed: TimedPlan, begun: Begun | None = None) -> None:
        self._timed, self._now = timed, timed.now
        self._parts = math.lcm(*(machine.machines_per_person for machine in timed.shop.machines))
        self._places, self._stops = Workplaces(timed), cache(self._stops_of)
        self._needs = {key: self._needs_of(s, timed.machine(s)) for key, s in timed.slots().items()}
        self.past: list[Slot] = []
        if begun:
            timelines, machines = defaultdict(list), {m.name: m for m in begun.shop.machines}
            for work in sorted(begun.work, key=span):
                timelines[work.machine].append(work)
            for slot in (slot for line in timed.lines_of(timelines) for slot in line):
                self.past.append(slot)
                self._needs[slot.key] = self._needs_of(slot, machines[slot.activity.machine])
        self._usual = {name: self._usual_needs(name) for name in timed.machines}
        self._rows, self._windows = map(_plain, self._places.records())
        self.forget()

    def _needs_of(self, slot: Slot, machine: Machine) -> _Needs:
        # A service may be about to get another length, and so needs its worker even if it has none.
        work, shares = slot.activity, dict[tuple[_Part, int], Demand]()
        turn = [*slot.turn] if slot.steps else [replace(work, end=work.start + 1)]
        for resource, share, _, _, kind, _ in self._timed.holding.of(machine, turn):
            key = "whole" if isinstance(resource, Tool) else kind, id(resource)
            earlier = shares[key].parts if key in shares else 0  # a load may need a tool twice
            shares[key] = self._demand(resource, int(share * self._parts) + earlier)
        needs = _Needs(self._places.number(machine, work), {})
        for (part, _), demand in shares.items():
            needs.demands.setdefault(part, []).append(demand)
        return needs

    def _usual_needs(self, name: str) -> _Needs:
        """Of work that is not in the plan yet: the machine's own nameless crews."""
        machine = self._timed.machines[name]
        needs = _Needs(self._places.number(machine), {})
        for kind in KINDS:
            if crew := self._timed.shop.crew(machine, kind):
                parts = self._parts // machine.parts_of_a_member(kind)
                needs.demands[kind] = [self._demand(crew, parts)]
        return needs

    def _demand(self, resource: Resource, parts: int) -> Demand:
        return Demand(resource, parts, resource.size * self._parts)

    def _stops_of(self, name: str) -> list[tuple[int, int]]:
        return self._timed.stops(self._timed.machines[name])

    def book(self, slot: Slot, times: int = 1) -> None:
        """Take the people and tools for a slot. With -1 `times`, give them back."""
        for part, demands in self._needs[slot.key].demands.items():
            for demand in demands:
                self._roster.take(demand, *_span(part, slot[:4]), times)

    def hold(self, machine: str, kind: Kind, start: Ticks, end: Ticks) -> None:
        """Take the machine's own nameless crew for such work."""
        for demand in self._usual[machine].demands.get(kind, ()):
            self._roster.take(demand, start, end)

    def may_be_blocked(self, slot: Slot, deadline: Ticks) -> bool:
        """Whether people or tools could be what keeps a slot from ending at the deadline."""
        is_tight = slot.end == deadline and slot.setup_end == slot.start
        return not is_tight and bool(self._needs[slot.key].demands)

    def forget(self) -> None:
        """All people and tools are free again."""
        self._roster = Roster()

    def earliest(
        self, slot: Slot, lengths: dict[Kind, Ticks], free: Ticks, ready: Ticks, running: bool
    ) -> Slot:
        """A slot that is not booked, from `free` on and with its processing from `ready` on."""
        needs, now = self._needs[slot.key], self._now
        if "run" in lengths:
            work = _Work(int(lengths["run"]), running)
            *_, times = self._attempts(needs, int(lengths.get("setup", 0)), work, free, ready)
            return Slot(*times, slot.turn)
        where, length = (self._windows, self._rows[needs.place]), int(lengths["service"])
        while True:
            start, end = (time + now for time in _fit_service(*where, int(free) - now, length))
            if (full := self._first_full(needs, "service", start, end)) is None:
                return Slot(start, start, start, end, slot.turn)
            free = full[1]

    def attempts(
        self, machine: str, setup: int, length: int, free: int, ready: int
    ) -> Iterator[_Times]:
        """A new operation's times, later and later until the machine's nameless crews are free."""
        return self._attempts(self._usual[machine], setup, _Work(length, False), free, ready)

    def _attempts(
        self, needs: _Needs, setup: int, work: _Work, free: Ticks, ready: Ticks
    ) -> Iterator[_Times]:
        where, now = (self._windows, self._rows[needs.place]), self._now
        while True:
            found = _fit_operation(
                *where, math.ceil(free) - now, math.ceil(ready) - now, setup, work
            )
            begin, set_up, start, end = (time + now for time in found)
            yield begin, set_up, start, end
            if full := self._first_full(needs, "setup", begin, set_up):
                free = full[1]
            elif full := self._first_full(needs, "run", start, end):
                ready = full[1]
            elif full := self._first_full(needs, "whole", begin, end):
                free = full[1]
            else:
                return

    def latest(self, slot: Slot, deadline: Ticks, last_start: Ticks | None = None) -> Slot:
        """A slot that is not booked, put off as far as it ends by the deadline and passes no other.

        Its processing begins by `last_start`, as it does now.
        """
        needs, lengths = self._needs[slot.key], self._timed.lengths(slot)
        stops, row = self._stops(slot.activity.machine), self._rows[needs.place]
        if last_start is not None:
            pace = self._timed.pace(slot)
            slack = pace.between(slot.start, last_start)
            slack -= slack > 0 and not pace.is_open_from(last_start)  # it cannot start in a pause
            deadline = min(deadline, pace.after(slot.end, slack))
        if full := self._first_full(needs, "whole", int(slot.setup_start), int(deadline)):
            deadline = full[0]
        while True:
            times, limit = list[int](), int(deadline)
            for kind, start, _ in reversed(slot.phases()):
                if lengths[kind] and (full := self._first_full(needs, kind, int(start), limit)):
                    limit = full[0]
                times[:0] = self._latest(row, kind, int(start), limit, int(lengths[kind]))
                limit = times[0]
            place = bisect_left(stops, times[-1], key=lambda stop: stop[0])
            if not place or stops[place - 1][1] <= times[0]:
                begin, set_up = times[:2] if times[2:] else times[:1] * 2
                return Slot(begin, set_up, times[-2], times[-1], slot.turn)
            deadline = stops[place - 1][0]

    def _latest(
        self, row: Any, kind: Kind, earliest: int, end: int, length: int
    ) -> tuple[int, int]:
        where, now = (self._windows, getattr(row, f"{kind}_hours")), self._now
        if kind == "run" and row.unattended and length:  # only its first tick must be open
            start = _latest_work(*where, earliest - now, end - now - length + 1, 1)
            return start + now, start + now + length
        start, end = _work_off(
            *where, _latest_work(*where, earliest - now, end - now, length), length
        )
        return start + now, end + now

    def _first_full(
        self, needs: _Needs, part: _Part, start: int, end: int
    ) -> tuple[int, int] | None:
        demands = needs.demands.get(part, ())
        return min(
            filter(None, (self._roster.first_full(d, start, end) for d in demands)), default=None
        )


def _span(part: _Part, times: Sequence[Any]) -> tuple[Ticks, Ticks]:
    begin, set_up, start, end = times
    return (begin, set_up) if part == "setup" else (begin if part == "whole" else start, end)


def _plain(records: Records) -> list[Any]:
    """Plain Python reads attributes of these many times faster than those of numpy's records."""
    names = records.dtype.names
    columns = [_plain(records[n]) if records[n].dtype.names else records[n].tolist() for n in names]
    return [
        SimpleNamespace(**dict(zip(names, row, strict=True))) for row in zip(*columns, strict=True)
    ]
