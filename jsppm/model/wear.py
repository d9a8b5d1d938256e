"""What a valid plan does to its machines: the time worked, the ages, and needless services."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from jsppm.model.holds import turns
from jsppm.model.machine import Machine
from jsppm.model.open_time import OpenTimes, Ticks, measured, shown
from jsppm.model.plan import Activity, Plan, PlannedOperation, Service, Setups
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number


class Use(NamedTuple):
    """An activity's times without their pauses, and the machine's age on either side of it.

    The times and the wear of a load count for its first operation, and are 0 for the others.
    """

    activity: Activity
    setup: Number
    processing: Number
    wear: Number
    age_before: Number
    age_after: Number


def uses(shop: Shop, plan: Plan) -> dict[str, list[Use]]:
    """Each machine's timeline, read from the plan's times. Withdrawn work counts in the ages."""
    open_times, timelines = OpenTimes(shop), plan.timelines(withdrawn=True)
    found: dict[str, list[Use]] = {}
    withdrawn: set[Activity] = set(plan.memory.withdrawn)
    for machine in shop.machines:
        timeline = timelines.get(machine.name, [])
        readings = _readings(open_times, machine, timeline, plan.setups)
        found[machine.name] = [
            Use(activity, *(shown(ticks, open_times.scale) for ticks in own))
            for turn, row in zip(turns(machine, timeline), readings, strict=True)
            for activity in turn
            if not (withdrawn and activity in withdrawn)
            for own in [row if activity is turn[0] else (0, 0, 0, row[-1], row[-1])]
        ]
    return found


def needless_services(shop: Shop, plan: Plan) -> list[Service]:
    """The services and inspections of a valid plan that, each alone, no operation would miss."""
    open_times, timelines = OpenTimes(shop), plan.timelines(withdrawn=True)
    needless: list[Service] = []
    for machine in shop.machines:
        if timeline := timelines.get(machine.name):
            needless += _needless_services(open_times, machine, timeline, plan.setups)
            needless += _needless_inspections(open_times, machine, timeline)
    return needless


def _needless_services(
    open_times: OpenTimes, machine: Machine, timeline: Sequence[Activity], setups: Setups
) -> Iterator[Service]:
    if (rule := machine.maintenance) is None:
        return
    scale, limit = open_times.scale, open_times.shop.interval(machine)
    interval = math.inf if limit is None else scale.ticks(limit)
    period = math.inf if rule.period is None else scale.ticks(rule.period)
    on_trial: Service | None = None
    # Without the service on trial: the age that it took away, and the date of the one before.
    forgiven: Ticks = 0
    due = next_due = scale.ticks(rule.last or 0) + period
    is_fresh = was_fresh = False  # no operation has run since the last service, or the one before
    for (work, *_), (*_, before, after) in zip(
        turns(machine, timeline), _readings(open_times, machine, timeline, setups), strict=True
    ):
        if isinstance(work, PlannedOperation):
            is_overdue = measured(work.start, scale) > due and not was_fresh
            if is_overdue or (forgiven + before > 0 and forgiven + after > interval):
                on_trial = None
            is_fresh = was_fresh = False
        elif work.inspection is None:
            yield from [on_trial] if on_trial else []
            on_trial, forgiven, was_fresh, is_fresh = work, before, is_fresh, True
            due, next_due = next_due, measured(work.end, scale) + period
    yield from [on_trial] if on_trial else []


def _needless_inspections(
    open_times: OpenTimes, machine: Machine, timeline: Sequence[Activity]
) -> Iterator[Service]:
    """Without one, each later one would stand for the date before its own."""
    scale = open_times.scale
    for inspection in machine.inspections:
        spare, count = list[Service](), 0
        for work in timeline:
            if isinstance(work, Service):
                spare += [work] * (work.inspection == inspection.name)
                count += work.inspection == inspection.name
            elif spare and (date := inspection.date(count - 1, scale)) is not None:
                spare = [] if measured(work.start, scale) > date else spare
        yield from spare


def _readings(
    open_times: OpenTimes, machine: Machine, timeline: Sequence[Activity], setups: Setups
) -> Iterator[tuple[Ticks, Ticks, Ticks, Ticks, Ticks]]:
    """For each of the machine's `turns`, the numbers of a `Use` in ticks."""
    age: Ticks = open_times.scale.ticks(machine.maintenance.age) if machine.maintenance else 0
    for activity, *_ in turns(machine, timeline):
        if isinstance(activity, Service):
            yield 0, 0, 0, age, (age := age if activity.inspection else 0)
            continue
        setup, processing = open_times.worked(machine, activity)
        wear = processing + (setup if setups == "merged" else 0)
        yield setup, processing, wear, age, age + wear
        age += wear
