"""The largest tick that loses no best plan. Proofs come sooner in larger ticks."""

import math
from collections.abc import Iterable, Iterator, Sequence

from jsppm.model.hours import Hours
from jsppm.model.shop import Shop


def may_hold_back(shop: Shop) -> bool:
    """Whether it can pay to begin something later than it could."""
    if any(machine.maintenance and machine.maintenance.period for machine in shop.machines):
        return True
    return shop.has_firm_times and any(op.max_wait is not None for _, _, op in shop.steps())


def largest_unit(shop: Shop, arrivals: Iterable[int], hours: Sequence[Hours]) -> int:
    """The greatest divisor of the shop's times, in its own ticks.

    It is 1 where a single tick can pay: work that is held back may do best to begin just before a
    pause, or just after the date of a service that has levels or takes no time.
    """
    rules = (machine.maintenance for machine in shop.machines)
    if any(rule and rule.period and (rule.levels or not rule.duration) for rule in rules):
        return 1
    if any(own.pauses for own in hours) and may_hold_back(shop):
        return 1
    divisor = 0
    for value in _all_ticks(shop, arrivals, hours):
        if (divisor := math.gcd(divisor, value)) == 1:
            break
    return divisor or 1


def _all_ticks(shop: Shop, arrivals: Iterable[int], hours: Iterable[Hours]) -> Iterator[int]:
    """All but the intervals: sums of whole units fit one just if they fit it rounded down."""
    ticks, running = shop.resolution.ticks, shop.running
    yield from (ticks(shop.now), *arrivals)
    for job, step, operation, after in shop.tasks:
        yield from map(ticks, (job.due or 0, job.deadline or 0))
        yield from map(ticks, (operation.wait, operation.pinned_start or 0))
        yield from (ticks(t) for o in operation.options for t in (o.setup, o.processing))
        for lots in {operation.lots, *(shop.tasks[n].operation.lots for n in after)} - {1}:
            # A running step may have more left than its routing gives it in all.
            lengths = [option.processing for option in operation.options]
            lengths += [running[job.name, step][1].left] if (job.name, step) in running else []
            yield from (1 if ticks(t) % lots else ticks(t) // lots for t in lengths)
    for _, _, operation in shop.steps() if shop.has_firm_times else ():
        if operation.max_wait is not None:
            yield from map(ticks, (operation.max_wait, operation.done))
    for machine in shop.machines:
        yield from (ticks(entry.left) for entry in machine.under_way)
        yield ticks(machine.setup_left or 0)
        yield from (ticks(changeover.time) for changeover in machine.changeovers)
        yield from (ticks(edge) for stop in machine.stops for edge in stop)
        if rule := machine.maintenance:
            yield from map(ticks, (rule.age, rule.duration, *(x.duration for x in rule.levels)))
            yield from map(ticks, (rule.period, rule.last or 0) if rule.period else ())
        for one in machine.inspections:
            yield from map(ticks, (one.due, one.every or 0, one.early, one.duration))
    for own in hours:
        yield from (own.week, *(edge for pause in own.pauses for edge in pause))
