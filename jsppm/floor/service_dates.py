"""When a machine was last serviced and when its inspections are due, after those reported."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from jsppm.floor.state import Floor
from jsppm.model.events import PLAN, Event
from jsppm.model.machine import Machine
from jsppm.model.maintenance import Inspection
from jsppm.model.ticks import Number


def with_service_dates(floor: Floor, machine: Machine) -> Machine:
    """The machine with its `last` service and its inspections as the events leave them."""
    if not machine.has_dated_services:
        return machine
    events, rule = _services(floor, machine), machine.maintenance
    if rule and rule.last is not None:
        ends = (
            event.time if event.until is None else min(event.time, event.until)
            for event in events
            if event.inspection is None
        )
        rule = replace(rule, last=max([rule.last, *ends]))
    inspections = (_next(floor, one, events) for one in machine.inspections)
    return replace(machine, maintenance=rule, inspections=[*filter(None, inspections)])


def with_due_dates(
    news: Sequence[Event], floor: Floor, were_due: Mapping[tuple[str, str], Number]
) -> Iterator[Event]:
    """The events, with each inspection's date as its `until`.

    `were_due` are the dates that the earlier plan was made with. Today's file may have later
    ones because of these very inspections, which must then not move them a second time.
    """
    machines, due = {machine.name: machine for machine in floor.shop.machines}, dict(were_due)
    for event in news:
        machine = machines.get(event.machine or "")
        one = machine.inspection(event.inspection) if machine and event.inspection else None
        if machine and one and event.type == "serviced" and event.until is None:
            key, upcoming = (machine.name, one.name), _next(floor, one, _services(floor, machine))
            event = event.but(until=due.get(key, (upcoming or one).due))
            due[key] = floor.number(floor.ticks(event.until or 0) + floor.ticks(one.every or 0))
        yield event


def _services(floor: Floor, machine: Machine) -> list[Event]:
    return [e for e in floor.events if e.type == "serviced" and e.machine == machine.name]


def _next(floor: Floor, inspection: Inspection, events: Sequence[Event]) -> Inspection | None:
    """The inspection at its next date, if it has one. Reports of the same time count once."""
    opens = floor.ticks(inspection.due) - floor.ticks(inspection.early)

    def is_filed(event: Event) -> bool:
        was_earlier = event.until is not None and event.until < inspection.due
        return was_earlier and floor.ticks(event.time) < opens

    done = {
        (event.time, place if event.sender == PLAN or not event.timed else None)
        for place, event in enumerate(events)
        if event.inspection == inspection.name and not is_filed(event)
    }
    date = inspection.date(len(done), floor.shop.resolution)
    return None if date is None else replace(inspection, due=floor.number(date))
