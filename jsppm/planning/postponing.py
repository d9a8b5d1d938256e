"""Putting off all work of a plan as far as it goes, with every order of work kept."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from jsppm.model.open_time import Ticks, measured
from jsppm.model.plan import Service
from jsppm.model.wear import uses
from jsppm.planning.due_dates import due_dates
from jsppm.planning.links import Link
from jsppm.planning.placer import Placer
from jsppm.planning.timed_plan import Begun, Slot, TimedPlan


class Postponement:
    """Sweeps over the plan from its end, moving each slot up to those that follow it.

    A tie says that a slot starts at most so long after another ends: a longest wait, or the
    period of a service. The later slot moves first, in the hope that the earlier will follow.
    """

    def __init__(self, timed: TimedPlan, targets: Mapping[str, Ticks], begun: Begun | None) -> None:
        self._timed, self._slots = timed, timed.slots()
        self._placer = Placer(timed, begun)
        past = self._placer.past
        going_on = {step for slot in past for step in slot.steps}
        for slot in (*past, *(s for s in self._slots.values() if going_on.isdisjoint(s.steps))):
            self._placer.book(slot)
        self._links: defaultdict[int, list[Link]] = defaultdict(list)
        self._ties: list[tuple[int, int, Ticks]] = []
        for link in (*timed.links(), *self._links_that_keep_services_needed()):
            self._links[link.before].append(link)
            if link.longest is not None:
                gap = self._slots[link.after].start - self._slots[link.before].end
                self._ties.append((link.before, link.after, max(link.longest, gap)))
        self._last_ends: dict[int, Ticks] = {}
        self._last_starts: dict[int, Ticks] = {}
        self._limit_operations(targets)
        self._limit_by_due_dates()

    def _limit_operations(self, targets: Mapping[str, Ticks]) -> None:
        timed, ticks = self._timed, self._timed.scale.ticks
        for step, (job, number, operation, _) in timed.tasks.items():
            slot, end = timed.steps[step], targets[job.name]
            if job.deadline is not None:
                end = min(end, max(ticks(job.deadline), timed.end(job.name)))
            _lower(self._last_ends, slot.key, end)
            if not timed.shop.has_firm_times:
                continue
            if operation.pinned_start is not None:
                _lower(self._last_starts, slot.key, slot.start)
            for earlier in (job.operations[n - 1] for n in operation.follows(number)):
                if earlier.max_wait is not None and not isinstance(earlier.done, bool):
                    limit = ticks(earlier.done) + ticks(earlier.max_wait)
                    _lower(self._last_starts, slot.key, max(limit, slot.start))

    def _limit_by_due_dates(self) -> None:
        for line in self._timed.lines:
            for slot, date, _, service in due_dates(self._timed, line):
                if service is None:
                    _lower(self._last_starts, slot.key, max(date, slot.start))
                else:
                    self._ties.append((service.key, slot.key, max(date, slot.start) - service.end))

    def _links_that_keep_services_needed(self) -> Iterator[Link]:
        """A service that only its date calls for would be needless if the one before came later."""
        timed, scale = self._timed, self._timed.scale
        rules = {m.name: m.maintenance for m in timed.shop.machines if m.maintenance}
        periods = {name: scale.ticks(rule.period) for name, rule in rules.items() if rule.period}
        used = uses(timed.shop, timed.plan) if periods else {}
        ages = {id(use.activity): use.age_after for name in periods for use in used[name]}
        for line in (line for line in timed.lines if line[0].activity.machine in periods):
            machine = timed.machine(line[0])
            cycles: list[list[Slot]] = []  # each a service, and the work until the next
            for slot in line:
                if isinstance(slot.activity, Service) and not slot.activity.inspection:
                    cycles.append([slot])
                elif slot.steps and cycles:
                    cycles[-1].append(slot)
            interval, period = timed.shop.interval(machine), periods[machine.name]
            for earlier, later in pairwise(cycles):
                first, second = (measured(ages[one[-1].key], scale) for one in (earlier, later))
                is_worn = interval is not None and first and first + second > scale.ticks(interval)
                if not is_worn and later[1:] and later[-1].start > earlier[0].end + period:
                    yield Link(earlier[0].key, later[-1].key, period + 1, False)

    def run(self) -> dict[int, Slot]:
        """Each sweep leaves a valid plan. One that frees people or tools makes room for another."""
        staying = {self._timed.steps[step].key for step in self._timed.running}
        tried: dict[int, tuple[Ticks, Ticks | None]] = {}
        while True:
            before = self._slots.copy()
            movable = (key for key in before if key not in staying)
            self._sweep(sorted(movable, key=lambda key: before[key].end)[::-1], tried)
            if self._slots == before:
                return self._slots

    def _sweep(self, order: list[int], tried: dict[int, tuple[Ticks, Ticks | None]]) -> None:
        """Where a tie is broken, the sweep is undone back to the later slot, which gets a limit."""
        slots, last_starts = self._slots, self._last_starts.copy()
        places, undo = {key: place for place, key in enumerate(order)}, list[Slot]()
        ties = defaultdict(list)  # by the slot that is moved last, if any is
        for before, after, longest in self._ties:
            last = max(before, after, key=lambda key: places.get(key, -1))
            ties[last].append((before, after, longest))
        while len(undo) < len(order):
            key = order[len(undo)]
            undo.append(old := slots[key])
            limits = self._last_end(old), last_starts.get(key)
            if limits != tried.get(key) or self._placer.may_be_blocked(old, limits[0]):
                self._placer.book(old, -1)
                slots[key], tried[key] = self._placer.latest(old, *limits), limits
                self._placer.book(slots[key])
            back_to = len(undo)
            for before, after, longest in ties.get(key, ()):
                if slots[after].start > (limit := slots[before].end + longest):
                    last_starts[after], back_to = limit, min(back_to, places[after])
            while len(undo) > back_to:
                old = undo.pop()
                self._placer.book(slots[old.key], -1)
                self._placer.book(old)
                slots[old.key] = old
                tried.pop(old.key, None)

    def _last_end(self, slot: Slot) -> Ticks:
        links, latest_end = self._links[slot.key], self._timed.latest_end
        ends = [latest_end(link, slot, self._slots[link.after]) for link in links]
        ends.append(self._last_ends.get(slot.key))
        return min((end for end in ends if end is not None), default=slot.end)


def _lower(limits: dict[int, Ticks], key: int, limit: Ticks) -> None:
    limits[key] = min(limit, limits.get(key, limit))
