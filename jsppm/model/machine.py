"""Machines, and what is on them now."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from datetime import date
from fractions import Fraction
from functools import cached_property
from typing import Literal

from jsppm.model.calendar import Shift
from jsppm.model.errors import InputError, quoted
from jsppm.model.fields import (
    Window,
    all_of,
    name_of,
    optional_name,
    pairs,
    put,
    require_unique,
    whole,
    windows,
)
from jsppm.model.job import Operation
from jsppm.model.maintenance import Inspection, Maintenance
from jsppm.model.resources import put_hours
from jsppm.model.ticks import Number, amount, exact

Kind = Literal["service", "setup", "run"]  # of activity
KINDS: tuple[Kind, ...] = ("service", "setup", "run")
_NOT_OUTSIDE = "setup_crew run_crew maintenance inspections changeovers capacity queue".split()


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


@dataclass(frozen=True, slots=True)
class Running:
    """Step `step` of a job is on the machine now, with `left` of its processing to go.

    `by` is the person who has it in hand, if that is known.
    """

    job: str
    step: int
    left: Number
    _: KW_ONLY
    by: str | None = None

    def __post_init__(self) -> None:
        put(self, "job", name_of(self.job, "the running job"))
        put(self, "step", whole(self.step, "the running step", 1))
        put(self, "left", exact(self.left, "left"))
        put(self, "by", optional_name(self.by, "by"))


@dataclass(frozen=True)
class Machine:
    """A machine, with its service rule, changeovers, hours, crews and present state.

    Nothing may span its `downtime`. Work pauses in its `breaks` and outside its `shifts`, but
    processing runs on if it is `unattended`. It is set up for `family`, and does what is
    `running` and then its `queue` of (job, step) before anything else. `setup_left` replaces the
    setup and changeover of the first in that queue.

    With a `capacity` it runs loads, and an `unlimited` one does any number of operations at once;
    either may have several that are `running`. Its processing holds one person for so many
    `machines_per_person`.
    """

    name: str
    maintenance: Maintenance | None = None
    _: KW_ONLY
    changeovers: Sequence[Changeover] = ()
    downtime: Sequence[Window] = ()
    breaks: Sequence[Window] = ()
    shifts: Sequence[Shift] = ()
    holidays: Sequence[date] = ()
    unattended: bool = False
    setup_crew: str | None = None
    run_crew: str | None = None
    family: str | None = None
    running: Running | Sequence[Running] | None = None
    queue: Sequence[tuple[str, int]] = ()
    setup_left: Number | None = None
    machines_per_person: int = 1
    unlimited: bool = False
    capacity: Number | None = None
    inspections: Sequence[Inspection] = ()

    def __post_init__(self) -> None:
        put(self, "name", name_of(self.name, "name"))
        if not isinstance(self.maintenance, Maintenance | None):
            raise InputError(
                f"maintenance is {quoted(self.maintenance)}, but must be a Maintenance."
            )
        if isinstance(self.running, list | tuple):
            entries = all_of(Running, self.running, "running")
            put(self, "running", entries if entries[1:] else next(iter(entries), None))
        elif not isinstance(self.running, Running | None):
            raise InputError(f"running is {quoted(self.running)}, but must be a Running.")
        put(self, "changeovers", all_of(Changeover, self.changeovers, "changeovers"))
        require_unique(((c.before, c.after) for c in self.changeovers), "changeovers are for")
        put(self, "downtime", windows(self.downtime, "downtime"))
        put_hours(self)
        for key in ("unattended", "unlimited"):
            if (value := getattr(self, key)) not in (True, False):
                raise InputError(f"{key} is {quoted(value)}. Give True or False.")
            put(self, key, bool(value))
        for key in ("setup_crew", "run_crew", "family"):
            put(self, key, optional_name(getattr(self, key), key))
        queue = (
            (name_of(job, "a queued job"), whole(step, "a queued step", 1))
            for job, step in pairs(self.queue, "queue", "job, step")
        )
        put(self, "queue", tuple(queue))
        if self.setup_left is not None:
            put(self, "setup_left", exact(self.setup_left, "setup_left"))
            if not self.queue:
                raise InputError("setup_left is that of the first step in the queue. Queue one.")
        put(self, "machines_per_person", whole(self.machines_per_person, "machines_per_person", 1))
        put(self, "inspections", all_of(Inspection, self.inspections, "inspections"))
        require_unique((one.name for one in self.inspections), "inspections are named")
        if self.capacity is not None:
            put(self, "capacity", amount(self.capacity, "capacity"))
            if self.capacity == 0:
                raise InputError("capacity is 0, but must be above 0.")
        self._require_fit_for_its_kind()

    def _require_fit_for_its_kind(self) -> None:
        if self.unlimited and (given := [key for key in _NOT_OUTSIDE if getattr(self, key)]):
            raise InputError(
                f"it is unlimited, and so cannot have {', '.join(given)}. Remove one or the other."
            )
        if self.under_way[1:] and not self.shares_work:
            raise InputError(
                "several steps are running on it, but it does one at a time. Keep one, or give "
                "the machine a capacity."
            )
        if self.capacity and len({entry.by for entry in self.under_way} - {None}) > 1:
            raise InputError("its running load is by several people, but holds one. Name one.")

    @property
    def shares_work(self) -> bool:
        """Whether it may do several operations at once."""
        return self.unlimited or self.capacity is not None

    @property
    def has_dated_services(self) -> bool:
        return bool(self.inspections or (self.maintenance and self.maintenance.period))

    @property
    def under_way(self) -> tuple[Running, ...]:
        """What is `running`, whether that is none, one or several."""
        return (self.running,) if isinstance(self.running, Running) else tuple(self.running or ())

    def rounds(self, size: Number) -> int:
        """How many times over an operation of this size is processed, since it does not fit."""
        if self.capacity is None or size <= self.capacity:
            return 1
        return math.ceil(Fraction(size) / Fraction(self.capacity))

    def inspection(self, name: str | None) -> Inspection | None:
        return next((one for one in self.inspections if one.name == name), None)

    def with_queue(self, queue: Sequence[tuple[str, int]]) -> "Machine":
        """The machine with another queue. A setup under way stays only with its own step."""
        is_kept = tuple(queue[:1]) == self.queue[:1]
        return replace(self, queue=queue, setup_left=self.setup_left if is_kept else None)

    def setup_left_of(self, job: str, step: int) -> Number | None:
        """What is left of this step's setup, if that has begun."""
        return self.setup_left if self.queue[:1] == ((job, step),) else None

    @property
    def first(self) -> tuple[tuple[str, int], ...]:
        """The (job, step) of what it must do before anything else, in order."""
        return (*((entry.job, entry.step) for entry in self.under_way), *self.queue)

    def crew_for(self, kind: Kind, operation: Operation | None = None) -> str | None:
        """The crew that such work needs here. An operation's own replaces the machine's."""
        if kind == "service":
            return self.maintenance.crew if self.maintenance else None
        own = self.setup_crew if kind == "setup" else self.run_crew
        if operation is None or self.shares_work:
            return own
        return (operation.setup_crew if kind == "setup" else operation.run_crew) or own

    def parts_of_a_member(self, kind: Kind) -> int:
        """Such work holds one of so many equal parts of a member of its crew."""
        return self.machines_per_person if kind == "run" else 1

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
