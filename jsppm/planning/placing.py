"""Fitting a plan around work from before now that still holds people or tools."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

from jsppm.model.machine import Kind
from jsppm.model.maintenance import Inspection, Level, Maintenance
from jsppm.model.open_time import Ticks, shown
from jsppm.model.plan import Plan, PlannedOperation, Service, retimed, score, span
from jsppm.model.resources import Person
from jsppm.model.shop import Shop
from jsppm.model.wear import needless_services
from jsppm.planning.due_dates import Due, due_dates
from jsppm.planning.placer import Placer
from jsppm.planning.timed_plan import Begun, Slot, TimedPlan

_MOST_HOLDS = 12  # rounds of holding work back, since some longest waits cannot be kept
_MOST_CHANGES = 1000  # of services, since a crew may be too slow ever to catch up with its dates


def around(shop: Shop, plan: Plan, begun: Begun) -> Plan:
    """The plan, put off where it needs someone or something that work from before now still holds.

    A running operation among that work goes on without a wait. Services and inspections that the
    delay makes due are added. Work is held back for its longest wait, if that misses less.
    """
    found = _with_services(shop, plan, begun, 0)
    if found.missed > plan.missed:
        return min(found, _with_services(shop, plan, begun, _MOST_HOLDS), key=score)
    return found


def _with_services(shop: Shop, plan: Plan, begun: Begun, holds: int) -> Plan:
    """Each change to the services can move the work again, and so call for another."""
    for _ in range(_MOST_CHANGES):
        timed = TimedPlan(shop, plan)
        plan = retimed(shop, plan, *activities_at(timed, _put_off(timed, begun, holds)))
        is_dated = any(machine.has_dated_services for machine in shop.machines)
        if not is_dated or (services := _mended_services(TimedPlan(shop, plan))) is None:
            break
        plan = replace(plan, maintenance=tuple(_numbered(shop, services)))
    return plan


def _put_off(timed: TimedPlan, begun: Begun, holds: int) -> Iterable[Slot]:
    """For the first `holds` rounds, no longest wait is passed by more than in the timed plan."""
    slots, placer, lengths = timed.slots(), Placer(timed, begun), _lengths(timed)
    past, into, ties = placer.past, defaultdict(list), defaultdict(list)
    for link in timed.links():
        into[link.after].append(link)
        if link.longest is not None:
            gap = slots[link.after].start - slots[link.before].end
            ties[link.before].append((link.after, max(link.longest, gap)))
    running = {timed.steps[step].key for step in timed.running}
    going_on = running & {timed.steps[s].key for w in past for s in w.steps if s in timed.steps}
    for key in going_on:
        slots[key] = placer.earliest(slots[key], lengths[key], timed.now, timed.now, True)
    has_moved = True
    while has_moved:  # once more, if a slot was placed before one that it waits for
        has_moved, holds = False, holds - 1
        placer.forget()
        for slot in past:
            placer.book(slot)
        for key in sorted((k for k in slots if k not in going_on), key=lambda k: slots[k].start):
            old = slots[key]
            free, ready = old.setup_start, old.start
            if not old.steps:  # an inspection that was added may be too early
                free = max(free, timed.ready(old).unpinned)
            for link in into[key]:
                ready = max(ready, timed.earliest_start(link, slots[link.before], old))
                if link.holds_setup:
                    free = max(free, timed.delivery(link, slots[link.before]))
            for after, longest in ties[key] if holds >= 0 else ():
                if (end := slots[after].start - longest) > old.end:
                    pace = timed.pace(old)
                    ready = max(ready, pace.after(old.start, max(1, pace.between(old.end, end))))
            slots[key] = placer.earliest(old, lengths[key], free, ready, key in running)
            placer.book(slots[key])
            has_moved |= slots[key] != old
    return slots.values()


def _lengths(timed: TimedPlan) -> dict[int, dict[Kind, Ticks]]:
    """By slot. A service's comes from the shop, since one that was added has no times yet."""
    lengths: dict[int, dict[Kind, Ticks]] = {}
    for line in timed.lines:
        machine, services = timed.machine(line[0]), count(1)
        for slot in line:
            if isinstance(work := slot.activity, Service):
                task: Inspection | Level | Maintenance | None = machine.inspection(work.inspection)
                task = task or (machine.maintenance and machine.maintenance.service(next(services)))
                assert task is not None
                lengths[slot.key] = {"service": timed.scale.ticks(task.duration)}
            else:
                lengths[slot.key] = timed.lengths(slot)
    return lengths


def _mended_services(timed: TimedPlan) -> list[Service] | None:
    """With the first that is lacking, or else without one that is needless. None if all is well."""
    services = [*timed.plan.maintenance]
    dates = (due for line in timed.lines for due in due_dates(timed, line))
    overdue = (due for due in dates if due.slot.start > due.date)
    if due := min(overdue, key=lambda due: due.slot.start, default=None):
        new = _service_for(timed, due)
        same = (s for s in services if (s.machine, s.inspection) == (new.machine, new.inspection))
        brought_forward = next((s for s in same if s.inspection and s.end > new.start), None)
        return [*(s for s in services if s is not brought_forward), new]
    if needless := needless_services(timed.shop, timed.plan):
        return [service for service in services if service is not needless[0]]
    return None


def _service_for(timed: TimedPlan, due: Due) -> Service:
    """Just before the overdue work, and by the person who is there first. It has no length yet."""
    machine, time = timed.machine(due.slot), due.slot.setup_start
    start = shown(time, timed.scale)
    name = due.inspection.name if due.inspection else None
    new = Service(machine.name, start, start, inspection=name)
    members = timed.shop.members.get(timed.open_times.crew(machine, "service", new) or "", ())
    return min(
        (replace(new, by=one.name) for one in members if isinstance(one, Person)),
        key=lambda work: timed.open_times.of(machine, "service", work).after(time, 1),
        default=new,
    )


def _numbered(shop: Shop, services: list[Service]) -> Iterator[Service]:
    """In order, each with the level that its number now gives it."""
    rules, counts = {m.name: m.maintenance for m in shop.machines}, Counter[str]()
    for service in sorted(services, key=span):
        if (rule := rules[service.machine]) and not service.inspection:
            counts[service.machine] += 1
            level = rule.level(counts[service.machine])
            service = replace(service, level=level.label if level else None)
        yield service


def activities_at(
    timed: TimedPlan, slots: Iterable[Slot]
) -> tuple[list[PlannedOperation], list[Service]]:
    """The activities at the times of their slots. Those that share an instant keep their order."""
    in_order = sorted(slots, key=lambda slot: slot.start)
    activities = [work for slot in in_order for work in timed.activities(slot)]
    return (
        [work for work in activities if isinstance(work, PlannedOperation)],
        [work for work in activities if isinstance(work, Service)],
    )
