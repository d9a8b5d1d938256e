"""The chain of activities in which each holds up the next, up to the end of a job or a plan."""

from collections.abc import Iterator
from itertools import pairwise

from jsppm.model.plan import Activity
from jsppm.planning.timed_plan import Slot, TimedPlan


def critical_path(timed: TimedPlan, job: str | None = None) -> list[Activity]:
    """In order of time, with all operations of each load. Without a job, for the whole plan."""
    last = timed.steps[timed.last[job or max(timed.last, key=timed.end)]]
    return [work for slot in [*_chain(timed, last)][::-1] for work in slot.turn]


def _chain(timed: TimedPlan, slot: Slot | None) -> Iterator[Slot]:
    previous = {slot.key: before for line in timed.lines for before, slot in pairwise(line)}
    seen = set()  # activities of length 0 may all be at one instant
    while slot is not None and slot.key not in seen:
        seen.add(slot.key)
        yield slot
        slot = _held_up_by(timed, slot, previous.get(slot.key))


def _held_up_by(timed: TimedPlan, slot: Slot, previous: Slot | None) -> Slot | None:
    phases, ready = slot.phases(), timed.ready(slot).unpinned
    deciding = (timed.arrivals[s].after for s in slot.steps if timed.arrivals[s].time == ready)
    source = next((timed.steps[step] for step in deciding if step), None)
    kind, begin, _ = phases[0]
    needs_job, needed_at, _ = phases[-1 if timed.plan.setups == "separable" else 0]
    is_prompt = timed.hours(slot, needs_job).between(ready, needed_at) <= 0
    # A step with a longest wait may have been timed to suit this one, rather than the reverse.
    if is_prompt and (source.key not in timed.held_until if source else not previous):
        return source
    if previous and not timed.hours(slot, kind).between(previous.end, begin):
        return previous
    for kind, start, _ in phases:
        for _, holder in timed.handed_over(slot, kind, start):
            return holder
    free = max(ready, previous.end if previous else 0)
    if is_prompt or any(free < to <= begin for _, to in timed.stops(timed.machine(slot))):
        return previous if previous and previous.end == free else source
    return None
