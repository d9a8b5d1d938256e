"""What the activities of a plan hold beside their machines: people, crews and tools."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from jsppm.model.activity import Activity, PlannedOperation, Service
from jsppm.model.machine import Kind, Machine
from jsppm.model.open_time import OpenTimes, Ticks, measured
from jsppm.model.resources import Resource
from jsppm.model.ticks import Number


class Phase(NamedTuple):
    """A service, a setup or a run, pauses included."""

    kind: Kind
    start: Number
    end: Number


class Hold(NamedTuple):
    """An activity holds a `share` of one member or tool, in ticks from `start` to `end`.

    A tool is held from the first phase on, which is then the `kind`.
    """

    resource: Resource
    share: int | Fraction
    start: Ticks
    end: Ticks
    kind: Kind
    activity: Activity


def phases(activity: Activity) -> list[Phase]:
    if isinstance(activity, Service):
        return [Phase("service", activity.start, activity.end)]
    ready = activity.start if activity.setup_end is None else activity.setup_end
    return [Phase("setup", activity.setup_start, ready), Phase("run", activity.start, activity.end)]


def turns(machine: Machine, timeline: Iterable[Activity]) -> list[list[Activity]]:
    """A machine's activities in order, each alone but for the operations of one load."""
    if machine.capacity is None:
        return [[activity] for activity in timeline]
    found: list[list[Activity]] = []
    for work in timeline:
        takes_time = isinstance(work, PlannedOperation) and work.start < work.end
        if takes_time and found and phases(found[-1][0]) == phases(work):
            found[-1].append(work)
        else:
            found.append([work])
    return found


class Holds:
    """Tells what any activity of one shop holds."""

    def __init__(self, open_times: OpenTimes) -> None:
        self._open_times, shop = open_times, open_times.shop
        tools, steps = {tool.name: tool for tool in shop.tools}, shop.steps() if shop.tools else ()
        self._tools = {(j.name, n): [tools[t] for t in op.tools] for j, n, op in steps if op.tools}

    def of(self, machine: Machine, turn: list[Activity]) -> Iterator[Hold]:
        """For one of the machine's `turns`. A load holds its worker once, and all of its tools."""
        first, scale = turn[0], self._open_times.scale
        for kind, start, end in phases(first) if self._open_times.shop.members else ():
            if start < end and (worker := self._open_times.worker(machine, kind, first)):
                parts = machine.parts_of_a_member(kind)
                times = measured(start, scale), measured(end, scale)
                yield Hold(worker, 1 if parts == 1 else Fraction(1, parts), *times, kind, first)
        for op in turn if self._tools else ():
            if isinstance(op, PlannedOperation) and op.setup_start < op.end:
                kind = "setup" if op.setup_start < op.start else "run"
                times = measured(op.setup_start, scale), measured(op.end, scale)
                for tool in self._tools.get((op.job, op.step), ()):
                    yield Hold(tool, 1, *times, kind, op)

    def in_timelines(self, timelines: dict[str, list[Activity]]) -> Iterator[Hold]:
        """For all activities of a plan, machine by machine."""
        shop = self._open_times.shop
        for machine in shop.machines if shop.members or shop.tools else ():
            for turn in turns(machine, timelines.get(machine.name, ())):
                yield from self.of(machine, turn)
