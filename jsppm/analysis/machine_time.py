"""What a machine does with each stretch of its time, summed between any two moments."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import chain
from operator import attrgetter
from typing import Literal, NamedTuple

from jsppm.model.machine import Kind
from jsppm.model.open_time import Ticks
from jsppm.model.plan import Service
from jsppm.model.resources import Person, Tool
from jsppm.planning.due_dates import due_dates
from jsppm.planning.links import Step
from jsppm.planning.timed_plan import Slot, TimedPlan

Holdup = Literal[
    "service",
    "inspection",
    "pin",  # the next job has arrived, but is pinned to a later start
    "held",  # the next job is held back, so that it will not wait too long afterwards
    "crew",
    "person",
    "tool",
    "downtime",  # or the next activity does not fit before it
    "closed",
    "idle",
]
Doing = Holdup | Literal["run", "setup", "reserved"]  # the last for work that has not arrived


class State(NamedTuple):
    """With the names of whom or what the machine lacks, or of its inspection."""

    doing: Doing
    crew: str | None = None
    person: str | None = None
    tool: str | None = None
    inspection: str | None = None


class _Stretch(NamedTuple):
    """The `slot` and the `kind` of its phase are what goes on, or comes next."""

    end: Ticks
    state: State
    slot: Slot
    kind: Kind


_end = attrgetter("end")
_PLAIN: dict[Doing, State] = {doing: State(doing) for doing in ("run", "setup", "closed")}


class MachineTime:
    """For one of a timed plan's `lines`.

    Closed hours count before all else, since nothing would have gone on in them anyway.
    """

    def __init__(self, timed: TimedPlan, line: list[Slot]) -> None:
        self._timed, self._machine, self._line = timed, timed.machine(line[0]), line
        self._stops = [to for _, to in timed.stops(self._machine)]
        self._open = timed.open_times.within(timed.shop.hours_of(self._machine))
        self._steps = [slot.steps for slot in line]
        self._served_until = {  # by service, the first end from which its period lasts long enough
            due.after.key: due.after.end - (due.date - due.slot.start)
            for due in due_dates(timed, line)
            if due.after
        }
        self._edges: list[Ticks] = [timed.now]
        self._stretches: list[_Stretch] = []
        self._sums: list[dict[State, Ticks]] = [{}]
        for stretch in self._ends():
            if stretch.end > self._edges[-1]:
                self._stretches.append(stretch)
                self._sums.append(self._extended(len(self._edges) - 1, stretch.end))
                self._edges.append(stretch.end)

    def between(self, start: Ticks, end: Ticks) -> Iterator[tuple[State, Ticks]]:
        """The time spent in each state."""
        if start < end:
            before = self._until(start)
            for state, time in self._until(end).items():
                if spent := time - before.get(state, 0):
                    yield state, spent

    def steps_between(self, start: Ticks, end: Ticks, most: int | None) -> list[Step]:
        """Those that have the machine and end in that time; of too many, the last."""
        first = bisect_right(self._line, start, key=_end)
        last = bisect_right(self._line, end, first, key=_end)
        return [*chain(*self._steps[max(first, last - (most or last)) : last])]

    def _until(self, time: Ticks) -> dict[State, Ticks]:
        index = bisect_right(self._edges, time) - 1
        return self._sums[index] if self._edges[index] == time else self._extended(index, time)

    def _extended(self, index: int, end: Ticks) -> dict[State, Ticks]:
        (_, state, slot, kind), start = self._stretches[index], self._edges[index]
        sums = self._sums[index].copy()

        def add(state: State, time: Ticks) -> None:
            if time:
                sums[state] = sums.get(state, 0) + time

        if state.doing == "run" and self._machine.unattended:
            add(state, end - start)
            return sums
        is_open = staffed = self._open.between(start, end)
        is_wanted = kind != "service" and state.doing not in ("downtime", "reserved", "pin")
        if is_wanted and self._timed.shop.members:
            staffed = self._timed.hours(slot, kind).between(start, end)
            if staffed < is_open:
                add(self._without_worker(slot, kind), is_open - staffed)
        add(_PLAIN["closed"], end - start - is_open)
        add(state, staffed)
        return sums

    def _ends(self) -> Iterator[_Stretch]:
        """The machine is in each state until that time, if it is not past already."""
        reached: Ticks = self._timed.now
        for place, slot in enumerate(self._line):
            phases = slot.phases()
            for turn, (kind, start, end) in enumerate(phases):
                if start > reached:
                    yield from self._gap(reached, place, phases[turn:])
                yield _Stretch(end, _busy(slot, kind), slot, kind)
                reached = end

    def _gap(
        self, since: Ticks, place: int, phases: list[tuple[Kind, Ticks, Ticks]]
    ) -> Iterator[_Stretch]:
        """A setup is put off until just before its run, so it may be the run that is held up."""
        timed, slot, (kind, start, _) = self._timed, self._line[place], phases[0]
        stops = bisect_right(self._stops, phases[-1][1])
        if stops > bisect_right(self._stops, since):
            since = self._stops[stops - 1]
            yield _Stretch(min(start, since), State("downtime"), slot, kind)
        own = awaited = timed.ready(slot)
        if kind == "service":  # which may have been put off until the work after it arrives
            coming = (self._line[n] for n in range(place, len(self._line)) if self._steps[n])
            awaited = timed.ready(next(coming, slot))
        ready = max(since, min(start, own.unpinned))
        lacks = (self._lacking(slot, phase, ready, begin) for phase, begin, _ in phases)
        held = next(filter(None, lacks), None)
        if not (held and kind == "service"):
            yield _Stretch(min(start, awaited.supplied), State("reserved"), slot, kind)
            yield _Stretch(min(start, awaited.unpinned), State("pin"), slot, kind)
        if kind == "service":  # an inspection must not be too early
            yield _Stretch(min(start, own.unpinned), _busy(slot, kind), slot, kind)
        if held:
            yield held._replace(end=start)
            return
        could_end = slot.end - (slot.start - ready)
        if self._served_until.get(slot.key, could_end) > could_end:
            yield _Stretch(start, _busy(slot, kind), slot, kind)
        is_held = timed.held_until.get(slot.key, could_end) > could_end
        yield _Stretch(start, State("held" if is_held else "idle"), slot, kind)

    def _lacking(self, slot: Slot, kind: Kind, ready: Ticks, start: Ticks) -> _Stretch | None:
        """A tool or a worker that comes straight from other work or time off, to begin then."""
        timed, is_short = self._timed, False
        for resource, _ in timed.handed_over(slot, kind, start):
            if isinstance(resource, Tool):
                return _Stretch(start, State("tool", tool=resource.name), slot, kind)
            is_short = True
        if (worker := timed.open_times.worker(self._machine, kind, slot.activity)) is None:
            return None
        theirs = timed.open_times.within(timed.shop.hours_of(worker))
        is_back = not theirs.is_open_until(start)
        if kind != "service":  # which keeps the worker's hours alone
            is_back &= self._open.is_open_until(start)
        was_never_open = timed.hours(slot, kind).between(ready, start) <= 0
        if is_short or is_back or was_never_open:
            return _Stretch(start, self._without_worker(slot, kind), slot, kind)
        return None

    def _without_worker(self, slot: Slot, kind: Kind) -> State:
        open_times, where = self._timed.open_times, (self._machine, kind, slot.activity)
        crew, worker = open_times.crew(*where), open_times.worker(*where)
        if isinstance(worker, Person):
            return State("person", crew, worker.name)
        return State("crew", crew)


def _busy(slot: Slot, kind: Kind) -> State:
    if not isinstance(work := slot.activity, Service):
        return _PLAIN[kind]
    return State("inspection" if work.inspection else "service", inspection=work.inspection)
