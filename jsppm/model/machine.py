"""Machines."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

from jsppm.model.fields import all_of, name_of, optional_name, put, require_unique, windows
from jsppm.model.maintenance import Maintenance
from jsppm.model.ticks import Number, exact


@dataclass(frozen=True, slots=True)
class Changeover:
    """Extra setup between two families. `before` is None at the start, or after no family."""

    before: str | None
    after: str
    time: Number

    def __post_init__(self) -> None:
        put(self, "before", optional_name(self.before, "the family changed from"))
        put(self, "after", name_of(self.after, "the family changed to"))
        put(self, "time", exact(self.time, "changeover time"))


@dataclass(frozen=True)
class Machine:
    """A machine, with its service rule, changeovers and half-open windows of downtime."""

    name: str
    maintenance: Maintenance | None = None
    _: KW_ONLY
    changeovers: Sequence[Changeover] = ()
    downtime: Sequence[tuple[Number, Number]] = ()

    def __post_init__(self) -> None:
        put(self, "name", name_of(self.name, "name"))
        put(self, "changeovers", all_of(Changeover, self.changeovers, "changeovers"))
        require_unique(((c.before, c.after) for c in self.changeovers), "changeovers are for")
        put(self, "downtime", windows(self.downtime, "downtime"))

    def changeover(self, before: str | None, after: str | None) -> Number:
        return self._changeover_times.get((before, after), 0)

    @cached_property
    def _changeover_times(self) -> dict[tuple[str | None, str | None], Number]:
        return {(c.before, c.after): c.time for c in self.changeovers}

    @cached_property
    def stops(self) -> tuple[tuple[Number, Number], ...]:
        """The downtime in order, with overlapping windows joined.

        Windows that only touch stay apart: an operation of length 0 fits between them.
        """
        joined: list[tuple[Number, Number]] = []
        for start, end in sorted(self.downtime):
            if joined and start < joined[-1][1]:
                joined[-1] = joined[-1][0], max(joined[-1][1], end)
            else:
                joined.append((start, end))
        return tuple(joined)
