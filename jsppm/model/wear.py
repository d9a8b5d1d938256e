"""What a valid plan does to its machines: the time worked, the ages, and needless services."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from jsppm.model.machine import Machine
from jsppm.model.open_time import OpenTimes, Ticks, shown
from jsppm.model.plan import Activity, Plan, Service, Setups
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number


class Use(NamedTuple):
    """An activity's times without their pauses, and the machine's age on either side of it."""

    activity: Activity
    setup: Number
    processing: Number
    wear: Number
    age_before: Number
    age_after: Number


def uses(shop: Shop, plan: Plan) -> dict[str, list[Use]]:
    """Each machine's timeline, read from the plan's times. Withdrawn work counts in the ages."""
    open_times, timelines, found = (
        OpenTimes(shop),
        plan.timelines(withdrawn=True),
        dict[str, list[Use]](),
    )
    withdrawn: set[Activity] = set(plan.memory.withdrawn)
    for machine in shop.machines:
        timeline = timelines.get(machine.name, [])
        found[machine.name] = [
            Use(activity, *(shown(ticks, open_times.scale) for ticks in row))
            for activity, row in zip(
                timeline, _readings(open_times, machine, timeline, plan.setups), strict=True
            )
            if not (withdrawn and activity in withdrawn)
        ]
    return found


def needless_services(shop: Shop, plan: Plan) -> list[Service]:
    """The services of a valid plan without which, each alone, no machine would grow too old."""
    open_times, timelines, needless = (
        OpenTimes(shop),
        plan.timelines(withdrawn=True),
        list[Service](),
    )
    for machine in shop.machines:
        if machine.name not in timelines or (limit := shop.interval(machine)) is None:
            continue
        timeline, interval = timelines[machine.name], open_times.scale.ticks(limit)
        on_trial: Service | None = None
        forgiven: Ticks = 0  # the age that it took away
        readings = _readings(open_times, machine, timeline, plan.setups)
        for activity, (*_, before, after) in zip(timeline, readings, strict=True):
            if isinstance(activity, Service):
                needless += [on_trial] if on_trial else []
                on_trial, forgiven = activity, before
            elif forgiven + before > 0 and forgiven + after > interval:
                on_trial = None
        needless += [on_trial] if on_trial else []
    return needless


def _readings(
    open_times: OpenTimes, machine: Machine, timeline: Sequence[Activity], setups: Setups
) -> Iterator[tuple[Ticks, Ticks, Ticks, Ticks, Ticks]]:
    """The numbers of a `Use`, in ticks."""
    age: Ticks = open_times.scale.ticks(machine.maintenance.age) if machine.maintenance else 0
    for activity in timeline:
        if isinstance(activity, Service):
            yield 0, 0, 0, age, 0
            age = 0
            continue
        setup, processing = open_times.worked(machine, activity)
        wear = processing + (setup if setups == "merged" else 0)
        yield setup, processing, wear, age, age + wear
        age += wear
