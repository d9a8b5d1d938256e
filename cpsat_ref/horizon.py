"""How far ahead a model must look to lose no best plan."""

from typing import NamedTuple

from cpsat_ref.instance import Instance
from cpsat_ref.parts import Duties
from cpsat_ref.timetable import Timetable


class Scope(NamedTuple):
    """A model has the plans that end by its `horizon`. Its bound is true only if it `proves`."""

    horizon: int
    pauses: int  # those that begin from this time on are left out
    inspections: int  # and so are those that are due from this time on
    proves: bool = True


def proving_scope(best: Timetable, stage: str, reach: int) -> Scope:
    """It leaves out only what cannot raise the optimum by its absence, and only from `reach` on."""
    instance = best.instance
    horizon = max(best.totals["makespan"], _safe_horizon(instance, reach))
    if not instance.delay_can_help:
        return Scope(horizon, reach, reach)
    deadlines = {"missed": instance.firm_deadlines, "tardiness": instance.deadlines}.get(stage, [])
    if sum(len(last_tasks) for last_tasks, _, _ in deadlines) == len(instance.last_tasks):
        horizon = min(horizon, max(due + best.totals[stage] // w for _, due, w in deadlines))
    return Scope(horizon, horizon, min(reach, horizon))


def _safe_horizon(instance: Instance, reach: int) -> int:
    """When all is done if one thing happens at a time, and no inspection is due from `reach` on.

    Nor does a pause begin from then on, unless a delay can help. Then all pauses count, and the
    idle time that can be cut out of a plan is a whole week, after which the shifts repeat.
    """
    settled, week = instance.settled, 0
    for clock in filter(None, instance.staffing.clocks.values()):
        if instance.delay_can_help:
            settled, week = max(settled, clock.settled), max(week, clock.week)
        else:
            settled = max(settled, clock.earliest(reach, 1)[0])

    def room(length: int, duties: Duties) -> int:
        """For an activity, and for the idle time before it."""
        return week + max(duty.clock.longest(length) for duty in duties) if week else length

    total, services, changes = 0, [], []
    for resource in instance.resources:
        for one in resource.inspections if resource.tasks else ():
            if count := one.count_before(reach):
                settled = max(settled, one.due + (count - 1) * one.every)
                total += count * room(one.length, one.duties)
        service = 0
        if rule := resource.machine.maintenance:
            longest = instance.ticks(max([rule.duration, *(x.duration for x in rule.levels)]))
            service = room(longest, resource.duties["service"])
            if resource.period:  # waiting until a service is due may move a long level
                service += 1 + resource.period * bool(rule.levels)
        services.append(service)
        changes.append(max(resource.changeovers.values(), default=0))
    for task in instance.tasks:
        lengths = []
        for where, (setup, processing) in task.modes.items():
            length = services[where] + room(processing, instance.duties(where, "run", task))
            if setup := setup + task.changeover + changes[where]:
                length += room(setup, instance.duties(where, "setup", task))
            lengths.append(length)
        total += task.wait + max(lengths)
    return settled + total


def repeats(instance: Instance) -> bool:
    """Whether pauses or inspections come again for ever."""
    if any(clock.week for clock in instance.staffing.clocks.values()):
        return True
    return any(one.every for resource in instance.resources for one in resource.inspections)
