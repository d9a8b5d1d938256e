"""When machines are down and people are away."""

from collections.abc import Sequence

from jsppm.model.errors import InputError, suggest
from jsppm.model.events import Event
from jsppm.model.machine import Machine
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, in_full

_DAY = {"seconds": 86_400, "minutes": 1440, "days": 1}  # in each unit but hours


def stops_in(shop: Shop, events: Sequence[Event], now: Number) -> list[Event]:
    """The `down` events among some that are in effect, each with its end.

    One that begins at the same time as another corrects it. One that has no end yet is taken to
    last for a repair from now on, or else for a day.
    """
    machines, stops = {machine.name: machine for machine in shop.machines}, dict[object, Event]()
    for event in events:
        if event.type == "down" and event.machine in machines:
            stops[event.machine, event.at] = event
        elif event.type == "up":
            own = [key for key, stop in stops.items() if stop.machine == event.machine]
            for key in (key for key in own if key == own[-1] or stops[key].until is None):
                stops[key] = stops[key].but(until=event.at)
    found = [
        stop.but(until=in_full(max(now, stop.time)) + _outage(shop, machine), assumed=True)
        if stop.until is None and (machine := machines[stop.machine or ""])
        else stop
        for stop in stops.values()
    ]
    return [stop for stop in found if window_of(stop)]


def absences_in(events: Sequence[Event]) -> dict[str, list[tuple[Number, Number]]]:
    """By the name of a person, or of a crew of one, the times that they are away."""
    found: dict[str, list[tuple[Number, Number]]] = {}
    for event in events:
        if event.type == "absent" and event.person:
            found.setdefault(event.person, []).extend(window_of(event))
    return found


def _outage(shop: Shop, machine: Machine) -> Number:
    repair = machine.maintenance and machine.maintenance.repair
    return in_full(repair.duration) if repair and repair.duration else _DAY.get(shop.unit or "", 24)


def window_of(event: Event) -> list[tuple[Number, Number]]:
    """Its time from `at` to `until`, unless all of that lies before time 0."""
    start, end = max(0, event.time), event.until or 0
    return [(start, end)] if start < end else []


def require_known(shop: Shop, event: Event) -> None:
    """Refuse a report of a machine or a person that the shop lacks."""
    is_known = (machine.name == event.machine for machine in shop.machines)
    if event.machine and event.type != "edited" and not any(is_known):
        fix = suggest(event.machine, (machine.name for machine in shop.machines))
        raise InputError(f"there is no machine {event.machine!r}. {fix}")
    people = [person.name for person in shop.people]
    if event.by and people and event.by not in people:
        raise InputError(f"there is no person {event.by!r}. {suggest(event.by, people)}")
    if event.type == "absent":
        people += (c.name for c in shop.crews if c.size == 1 and shop.members[c.name] == (c,))
        if event.person not in people:
            fix = suggest(event.person or "", people) if people else "Add them to the people."
            raise InputError(f"there is no person {event.person!r}. {fix}")
