"""The dates at which services and inspections fall due along a machine's line of work."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from jsppm.model.maintenance import Inspection
from jsppm.model.open_time import Ticks
from jsppm.model.plan import Service
from jsppm.planning.timed_plan import Slot, TimedPlan


class Due(NamedTuple):
    """A `slot` of work must start by a `date`, or else needs an `inspection` or a service first.

    The date of a service counts from the end of the one `after`, if that is in the plan.
    """

    slot: Slot
    date: Ticks
    inspection: Inspection | None = None
    after: Slot | None = None


def due_dates(timed: TimedPlan, line: Sequence[Slot]) -> Iterator[Due]:
    """In the order of the line. What is running has none."""
    machine, scale = timed.machine(line[0]), timed.scale
    rule, done = machine.maintenance, Counter[str]()
    served: Slot | None = None
    is_fresh = False
    for slot in line if machine.has_dated_services else ():
        if isinstance(work := slot.activity, Service):
            if work.inspection:
                done[work.inspection] += 1
            else:
                served, is_fresh = slot, True
            continue
        if slot.steps[0] not in timed.running:
            for inspection in machine.inspections:
                if (date := inspection.date(done[inspection.name], scale)) is not None:
                    yield Due(slot, date, inspection)
            if rule and rule.period and not is_fresh:
                last = served.end if served else scale.ticks(rule.last or 0)
                yield Due(slot, last + scale.ticks(rule.period), None, served)
        is_fresh = False
