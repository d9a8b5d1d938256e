"""A machine's services and inspections: those in a plan, and those that fall due after them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from jsppm.model.machine import Machine
from jsppm.model.maintenance import Inspection, Maintenance
from jsppm.model.open_time import Ticks, measured, shown
from jsppm.model.plan import Service
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.model.wear import Use

_MOST_REPEATS = 50  # of one inspection that are listed beyond those planned


class ServiceFigures(NamedTuple):
    """A service or an inspection. One that is not planned starts and ends when it is `due`."""

    service: Service
    number: int | None  # inspections have none
    level: str | None
    meter: Number | None  # the machine's age as a planned service begins
    interval: Number | None
    duration: Number
    cost: Number
    crew: str | None
    due: Number | None  # if it is due by date
    is_planned: bool


def services_of(
    shop: Shop, machine: Machine, uses: Sequence[Use], end: Number
) -> Iterator[ServiceFigures]:
    """Those planned, and then the next of each kind that is due by date.

    An inspection that repeats is listed for each date up to the `end`, and the first one after.
    """
    scale, rule, done = shop.resolution, machine.maintenance, Counter[str | None]()
    last: Ticks = scale.ticks(rule.last or 0) if rule else 0

    def service(rule: Maintenance, last: Ticks, use: Use | None) -> ServiceFigures:
        nth = done[None] + 1
        level, kind = rule.level(nth), rule.service(nth)
        due = shown(last + scale.ticks(rule.period), scale) if rule.period else None
        return ServiceFigures(
            _work(machine, use, due, None),
            number=rule.count + nth,
            level=level.label if level else None,
            meter=use.age_before if use else None,
            interval=shop.interval(machine),
            duration=kind.duration,
            cost=kind.cost,
            crew=rule.crew,
            due=due,
            is_planned=use is not None,
        )

    def inspection(one: Inspection, date: int | None, use: Use | None) -> ServiceFigures:
        due = None if date is None else scale.number(date)
        work, terms = _work(machine, use, due, one.name), (one.duration, one.cost, one.crew)
        return ServiceFigures(work, None, None, None, None, *terms, due, use is not None)

    for use in uses:
        if isinstance(work := use.activity, Service):
            if one := machine.inspection(work.inspection):
                yield inspection(one, one.date(done[one.name], scale), use)
            elif rule:
                yield service(rule, last, use)
                last = measured(work.end, scale)
            done[work.inspection] += 1
    if rule and rule.period:
        yield service(rule, last, None)
    for one in machine.inspections:
        for nth in range(done[one.name], done[one.name] + _MOST_REPEATS):
            if (date := one.date(nth, scale)) is not None:
                yield inspection(one, date, None)
            if date is None or date > measured(end, scale):
                break


def _work(machine: Machine, use: Use | None, due: Number | None, name: str | None) -> Service:
    if use and isinstance(use.activity, Service):
        return use.activity
    return Service(machine.name, due or 0, due or 0, inspection=name)
