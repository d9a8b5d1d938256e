"""Hours and downtime as the rows that `timing` reads."""

from jsppm.model.hours import Hours
from jsppm.model.machine import Machine
from jsppm.model.shop import Shop
from jsppm.solving.arrays import WINDOW, Records, to_records

ALWAYS: tuple[int, ...] = 0, 0, 0, 0, 0  # the row of hours that never pause


class Windows:
    """Gathers the pauses and stops of one shop, in ticks from its `now`."""

    def __init__(self, shop: Shop) -> None:
        self._ticks = shop.resolution.ticks
        self._now = self._ticks(shop.now)
        self._spans: list[tuple[int, int]] = []
        self._hours: dict[int, tuple[int, ...]] = {}
        self._stops: dict[str, tuple[int, int]] = {}

    def hours(self, hours: Hours) -> tuple[int, ...]:
        """A row of the type `HOURS`. The shop keeps one object for all that work alike."""
        if not hours.pauses:
            return ALWAYS
        if id(hours) not in self._hours:
            first, weekly = len(self._spans), hours.pauses[len(hours.pauses) - hours.repeating :]
            self._spans += [(start - self._now, end - self._now) for start, end in hours.pauses]
            end, worked = len(self._spans), hours.week - sum(b - a for a, b in weekly)
            self._hours[id(hours)] = first, end - hours.repeating, end, hours.week, worked
        return self._hours[id(hours)]

    def stops(self, machine: Machine) -> tuple[int, int]:
        """The `first_stop` and `end_stop` of a machine's downtime."""
        if machine.name not in self._stops:
            first, ticks, now = len(self._spans), self._ticks, self._now
            spans = ((ticks(start) - now, ticks(end) - now) for start, end in machine.stops)
            self._spans += [span for span in spans if span[1] > 0]
            self._stops[machine.name] = first, len(self._spans)
        return self._stops[machine.name]

    def records(self) -> Records:
        """All that has been asked for so far."""
        return to_records(self._spans, WINDOW)
