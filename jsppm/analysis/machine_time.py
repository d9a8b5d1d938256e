"""What a machine does with each stretch of its time, summed between any two moments."""

from bisect import bisect_right
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from jsppm.model.machine import KINDS, Kind, Machine
from jsppm.model.open_time import OpenTime, Ticks
from jsppm.model.plan import PlannedOperation
from jsppm.planning.timed_plan import Slot, TimedPlan


class State(IntEnum):
    RUN = 0
    SETUP = 1
    SERVICE = 2
    RESERVED = 3  # for the next job, which has not arrived
    DOWN = 4  # or the next activity does not fit before the downtime
    CLOSED = 5
    IDLE = 6
    NO_RUN_CREW = 7
    NO_SETUP_CREW = 8
    NO_SERVICE_CREW = 9


BUSY: dict[Kind, State] = {"run": State.RUN, "setup": State.SETUP, "service": State.SERVICE}
WITHOUT_CREW: dict[Kind, State] = {
    "run": State.NO_RUN_CREW,
    "setup": State.NO_SETUP_CREW,
    "service": State.NO_SERVICE_CREW,
}


class _Stretch(NamedTuple):
    state: State
    kind: Kind  # of the activity that goes on, or comes next


class MachineTime:
    """Closed hours count before all else, since nothing would have gone on in them anyway."""

    def __init__(self, timed: TimedPlan, machine: Machine) -> None:
        self._timed, self._machine, self._line = timed, machine, timed.lines[machine.name]
        self._stops = [to for _, to in timed.stops(machine)]
        own = timed.shop.hours_of(machine)
        self._open = OpenTime(own)
        self._staffed = {
            kind: timed.open_times.of(machine, kind)
            for kind in KINDS
            if kind != "service"
            and machine.crew_for(kind)
            and timed.shop.hours(machine, kind) is not own
        }
        crews = filter(None, (timed.shop.crew(machine, kind) for kind in KINDS))
        self._crew_hours = {crew.name: OpenTime(timed.shop.hours_of(crew)) for crew in crews}
        self._edges: list[Ticks] = [timed.now]
        self._stretches: list[_Stretch] = []
        self._sums: list[list[Ticks]] = [[0] * len(State)]
        for end, state, kind in self._ends():
            if end > self._edges[-1]:
                self._stretches.append(_Stretch(state, kind))
                self._sums.append(self._extended(len(self._edges) - 1, end))
                self._edges.append(end)

    def until(self, time: Ticks) -> list[Ticks]:
        """By state, the time spent in it from now on."""
        index = bisect_right(self._edges, time) - 1
        return self._sums[index] if self._edges[index] == time else self._extended(index, time)

    def jobs_between(self, start: Ticks, end: Ticks, most: int | None) -> list[str]:
        """The jobs that have the machine in that time; of too many, the last."""
        first = bisect_right(self._line, start, key=lambda slot: slot.end)
        last = bisect_right(self._line, end, first, key=lambda slot: slot.end)
        activities = (s.activity for s in self._line[max(first, last - (most or last)) : last])
        return [work.job for work in activities if isinstance(work, PlannedOperation)]

    def _extended(self, index: int, end: Ticks) -> list[Ticks]:
        (state, kind), start, sums = (
            self._stretches[index],
            self._edges[index],
            self._sums[index][:],
        )
        if state is State.RUN and self._machine.unattended:
            sums[state] += end - start
            return sums
        is_open = staffed = self._open.between(start, end)
        if kind in self._staffed and state not in (State.DOWN, State.RESERVED):
            staffed = self._staffed[kind].between(start, end)
            sums[WITHOUT_CREW[kind]] += is_open - staffed
        sums[State.CLOSED] += end - start - is_open
        sums[state] += staffed
        return sums

    def _ends(self) -> Iterator[tuple[Ticks, State, Kind]]:
        """The machine is in each state until that time, if it is not past already."""
        reached: Ticks = self._timed.now
        for place, slot in enumerate(self._line):
            phases = slot.phases()
            for turn, (kind, start, end) in enumerate(phases):
                if start > reached:
                    awaited = self._line[place + 1 : place + 2] if kind == "service" else [slot]
                    yield from self._gap(reached, phases[turn:], awaited)
                yield end, BUSY[kind], kind
                reached = end

    def _gap(
        self, since: Ticks, phases: list[tuple[Kind, Ticks, Ticks]], awaited: list[Slot]
    ) -> Iterator[tuple[Ticks, State, Kind]]:
        """A setup is put off until just before its run, so it may be the run that is held up."""
        kind, start, _ = phases[0]
        stops = bisect_right(self._stops, phases[-1][1])
        if stops > bisect_right(self._stops, since):
            since = self._stops[stops - 1]
            yield since, State.DOWN, kind
        arrival = min(start, self._timed.arrival(awaited[0]).time) if awaited else since
        ready = max(since, arrival) if kind != "service" else since
        held = [phase for phase, begin, _ in phases if self._waits_for_crew(phase, ready, begin)]
        if held != ["service"]:
            yield arrival, State.RESERVED, kind
        yield (start, WITHOUT_CREW[held[0]], held[0]) if held else (start, State.IDLE, kind)

    def _waits_for_crew(self, kind: Kind, ready: Ticks, start: Ticks) -> bool:
        """Whether a member comes straight from other work, or from time off, to begin then."""
        timed, machine = self._timed, self._machine
        if (crew := timed.shop.crew(machine, kind)) is None:
            return False
        is_back = not self._crew_hours[crew.name].is_open_until(start)
        if kind != "service":  # which keeps the crew's hours alone
            is_back &= self._open.is_open_until(start)
        was_never_open = timed.open_times.of(machine, kind).between(ready, start) <= 0
        return is_back or was_never_open or timed.relieved_by(machine, kind, start) is not None
