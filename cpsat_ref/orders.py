"""From each resource's order of work, with its times, to valid schedules that follow it."""

import heapq
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress

from cpsat_ref.instance import Instance
from cpsat_ref.schedule import Schedule, Stuck
from cpsat_ref.timetable import Step, Timetable

Line = list[tuple[Step, int]]  # a resource's steps, `not_before` their starts, with their ends


def retimed(instance: Instance, lines: list[Line]) -> Iterator[Timetable]:
    """First with all work as early as can be. There may be none, if the lines are no valid plan.

    Where a delay can help, two more follow. One keeps the times of the steps with a longest wait
    and of the services by date, and the other keeps every time.
    """
    waited_for = {before for task in instance.tasks for before, _ in task.limits}

    def gains_by_delay(step: Step) -> bool:
        if step.kind == "service":
            return step.inspection is None and bool(instance.resources[step.resource].period)
        return step.kind == "run" and not waited_for.isdisjoint(step.load)

    choices: list[Callable[[Step], bool]] = [lambda _: False, gains_by_delay, lambda _: True]
    for keeps_time in choices if instance.delay_can_help else choices[:1]:
        with suppress(Stuck):
            steps = _in_order(instance, lines, may_overtake=keeps_time is choices[-1])
            steps = [step if keeps_time(step) else _let_go(instance, step) for step in steps]
            yield _without_needless_services(instance, steps)


def _in_order(instance: Instance, lines: list[Line], may_overtake: bool) -> list[Step]:
    """As they begin, but never before their job is there.

    If they `may_overtake`, they need not wait for a running step that hands on lots.
    """
    tasks, stacks = instance.tasks, [line[::-1] for line in lines]

    def head(place: int) -> list[tuple[int, bool, int]]:
        """What takes no time comes first, as it may give a tool back."""
        return [(step.not_before, end > step.not_before, place) for step, end in stacks[place][-1:]]

    heads = sorted(first for place in range(len(stacks)) for first in head(place))
    steps, done, parked = [], set[int](), defaultdict[int, list[tuple[int, bool, int]]](list)
    need_the_job = ("run",) if instance.setups == "separable" else ("setup", "run")
    while heads:
        *_, place = first = heapq.heappop(heads)
        step, _ = stacks[place][-1]
        absent = [
            before
            for number in (step.load if step.kind in need_the_job else ())
            for before in tasks[number].after
            if before not in done
            if not (may_overtake and tasks[before].running and before in tasks[number].in_lots)
        ]
        if absent:
            parked[absent[0]].append(first)
            continue
        steps.append(stacks[place].pop()[0])
        woken = head(place)
        for number in step.load if step.kind == "run" else ():
            done.add(number)
            woken += parked.pop(number, [])
        for first in woken:
            heapq.heappush(heads, first)
    if parked:
        raise Stuck
    return steps


def _let_go(instance: Instance, step: Step) -> Step:
    """The step without its time, though a setup stays behind the downtime that it was behind."""
    stops = instance.resources[step.resource].stops if step.kind == "setup" else []
    past = bisect_right(stops, step.not_before, key=lambda stop: stop[1])
    return step._replace(not_before=stops[past - 1][1] if past else 0)


def _without_needless_services(instance: Instance, steps: list[Step]) -> Timetable:
    """A service that merely fell due is never needless, so each round has fewer steps."""
    schedule = Schedule(instance, steps)
    while needless := {id(upkeep.step) for upkeep in schedule.needless() if upkeep.step}:
        schedule = Schedule(instance, steps := [step for step in steps if id(step) not in needless])
    for slot in schedule.loads() if instance.delay_can_help else ():
        arrival, start = schedule.earliest(slot, slot.running)
        if slot.setup[0] < arrival or slot.start < start:  # it overtook lots that came too late
            raise Stuck
    return schedule
