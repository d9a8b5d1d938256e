"""What a planner could do about a hold-up, each as a changed shop."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from jsppm.analysis.causes import Cause
from jsppm.model.calendar import DAY, ROUND_THE_CLOCK, Shift, worked_on
from jsppm.model.job import Operation
from jsppm.model.machine import KINDS, Machine
from jsppm.model.resources import Crew
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number

_EXTRA = 2 * 3600  # seconds of overtime after a day's last shift
_MOST_DAYS = 60


class Remedy(NamedTuple):
    """`kind` is one of overtime, machine, member, service, downtime, resequence and priority."""

    kind: str
    text: str
    shop: Shop
    machine: str | None = None
    crew: str | None = None


def remedies(shop: Shop, causes: Sequence[Cause], until: Number) -> Iterator[Remedy]:
    """For the longest causes first, each once. Overtime goes on `until` some time."""
    machines, crews = {m.name: m for m in shop.machines}, {c.name: c for c in shop.crews}
    seen = set()
    for cause in causes:
        if cause.machine is None:
            continue
        machine, crew = machines[cause.machine], crews.get(cause.crew or "")
        ideas: list[tuple[str, Machine | Crew]] = []
        if crew:
            ideas = [("member", crew), ("overtime", crew)]
        elif cause.cause in ("queue", "closed"):
            ideas = [("overtime", machine), *[("machine", machine)] * (cause.cause == "queue")]
        elif cause.cause in ("service", "downtime"):
            ideas = [(cause.cause, machine)]
        for kind, owner in ideas:
            if (key := (kind, type(owner), owner.name)) not in seen:
                seen.add(key)
                if found := _remedy(shop, kind, owner, until):
                    place = (None, crew.name) if crew else (machine.name, None)
                    yield Remedy(kind, *found, *place)


def _remedy(shop: Shop, kind: str, owner: Machine | Crew, until: Number) -> tuple[str, Shop] | None:
    if kind == "overtime":
        return _overtime(shop, owner, until)
    if isinstance(owner, Crew):
        return f"one more person in {owner.name}", _with(shop, replace(owner, size=owner.size + 1))
    if kind == "machine":
        return f"a second machine like {owner.name}", _with_twin(shop, owner)
    if kind == "downtime":
        kept = [window for window in owner.downtime if window[0] <= shop.now]
        if len(kept) < len(owner.downtime):
            return f"put off the coming downtime of {owner.name}", _with(
                shop, replace(owner, downtime=kept)
            )
        return f"have {owner.name} back at once", _with(shop, replace(owner, downtime=()))
    if (rule := owner.maintenance) is None or not (interval := shop.interval(owner)):
        return None
    longer = shop.resolution.number(shop.resolution.ticks(interval) * 5 // 4)
    stretched = replace(owner, maintenance=replace(rule, interval=longer, threshold=None))
    return f"let {owner.name} run a quarter longer between services", _with(shop, stretched)


def _overtime(shop: Shop, owner: Machine | Crew, until: Number) -> tuple[str, Shop] | None:
    """A machine's overtime is also that of those who set and run it."""
    owners: list[Machine | Crew] = [owner]
    if isinstance(owner, Machine):
        crews = (shop.crew(owner, kind) for kind in KINDS if kind != "service")
        owners += {crew.name: crew for crew in crews if crew}.values()
    place = f"on {owner.name}" if isinstance(owner, Machine) else f"for {owner.name}"
    if extra := _extra_shifts(shop, owner, until):
        assert shop.calendar
        usual = shop.calendar.shifts or ROUND_THE_CLOCK
        changed = [replace(o, shifts=[*(o.shifts or usual), *extra]) for o in owners]
        return f"2 hours of overtime a day {place}", _with(shop, *changed)
    if not any(end > shop.now for _, end in owner.breaks):
        return None
    return f"work through the breaks {place}", _with(shop, *(replace(o, breaks=()) for o in owners))


def _extra_shifts(shop: Shop, owner: Machine | Crew, until: Number) -> list[Shift]:
    calendar = shop.calendar
    if not (calendar and calendar.on_the_clock and (shifts := owner.shifts or calendar.shifts)):
        return []
    first, last = calendar.moment(shop.now).date(), calendar.moment(until).date()
    holidays, days = {*calendar.holidays, *owner.holidays}, dict[time, list[date]]()
    for day in (first + timedelta(n) for n in range(min(_MOST_DAYS, (last - first).days + 1))):
        worked = list(worked_on(day, shifts, holidays))
        if worked and sum(end - start for start, end in worked) < DAY:
            close = datetime.combine(day, time(0)) + timedelta(
                seconds=max(end for _, end in worked)
            )
            days.setdefault(close.time(), []).append(close.date())
    return [
        Shift(
            (),
            close,
            (datetime.combine(dates[0], close) + timedelta(seconds=_EXTRA)).time(),
            dates=dates,
        )
        for close, dates in days.items()
    ]


def _with(shop: Shop, *changed: Machine | Crew) -> Shop:
    machines = {m.name: m for m in changed if isinstance(m, Machine)}
    crews = {c.name: c for c in changed if isinstance(c, Crew)}
    return replace(
        shop,
        machines=[machines.get(m.name, m) for m in shop.machines],
        crews=[crews.get(c.name, c) for c in shop.crews],
    )


def _with_twin(shop: Shop, machine: Machine) -> Shop:
    name, taken = machine.name, {m.name for m in shop.machines}
    while name in taken:
        name += "'"
    rule = machine.maintenance and replace(machine.maintenance, age=0, count=0)
    twin = replace(machine.with_queue(()), name=name, maintenance=rule, downtime=(), running=None)

    def also_there(operation: Operation) -> Operation:
        if (option := operation.option_on(machine.name)) is None:
            return operation
        return replace(operation, options=(*operation.options, replace(option, machine=name)))

    jobs = [replace(job, operations=[*map(also_there, job.operations)]) for job in shop.jobs]
    return replace(shop, machines=[*shop.machines, twin], jobs=jobs)
