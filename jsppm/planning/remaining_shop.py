"""The shop that is left to plan once a plan's past is kept."""

from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import replace

from jsppm.floor.origin import amended
from jsppm.floor.today import shop_today
from jsppm.model.events import Event
from jsppm.model.plan import Activity, Service
from jsppm.model.resources import Crew
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.planning.begun_work import Past


def shop_after(past: Past) -> Shop | None:
    """The shop as the past leaves it, or None if that leaves nothing to plan.

    Kept work that rule 13 cannot state, a service or setup under way, counts as done at its
    planned end. Its machine is down until then, and so is a crew that it takes whole.
    """
    shop, now, running = past.shop, past.now, set(past.running.values())
    if len(past.operations) - len(running) == len(shop.tasks):
        return None
    busy = [
        Event(type="down", machine=name, at=shop.now, until=last.end)
        for name, last in past.last.items()
        if last.end > now and last not in running
    ]
    # An interval stays rounded as it was, however fine the times of now are.
    machines = [
        replace(m, maintenance=replace(m.maintenance, interval=interval, threshold=None))
        if m.maintenance and (interval := shop.interval(m))
        else m
        for m in shop.machines
    ]
    rest = shop_today(amended(shop, machines=tuple(machines)), [*past.events(), *busy], now)
    return replace(rest, crews=[*_crews_after(past, running)]) if shop.crews else rest


def _crews_after(past: Past, running: Container[Activity]) -> Iterator[Crew]:
    machines = {machine.name: machine for machine in past.shop.machines}
    ends: defaultdict[str | None, list[Number]] = defaultdict(list)
    for work in past.activities:
        machine = machines[work.machine]
        if isinstance(work, Service):
            holds = [(machine.crew_for("service"), work.start, work.end)]
        else:
            ready = work.start if work.setup_end is None else work.setup_end
            holds = [(machine.setup_crew, work.setup_start, ready)]
            holds += [(machine.run_crew, work.start, work.end)] * (work not in running)
        for name, start, end in holds:
            ends[name] += [end] * (start <= past.now < end)
    for crew in past.shop.crews:
        is_taken = len(ends[crew.name]) == crew.size
        yield (
            replace(crew, breaks=[*crew.breaks, (past.now, min(ends[crew.name]))])
            if is_taken
            else crew
        )
