"""Machines, and what is on them now."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from datetime import date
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
from jsppm.model.maintenance import Maintenance
from jsppm.model.resources import put_hours
from jsppm.model.ticks import Number, exact

Kind = Literal["service", "setup", "run"]  # of activity
KINDS: tuple[Kind, ...] = ("service", "setup", "run")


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
    """Step `step` of a job is on the machine now, with `left` of its processing to go."""

    job: str
    step: int
    left: Number

    def __post_init__(self) -> None:
        put(self, "job", name_of(self.job, "the running job"))
        put(self, "step", whole(self.step, "the running step", 1))
        put(self, "left", exact(self.left, "left"))


@dataclass(frozen=True)
class Machine:
    """A machine, with its service rule, changeovers, hours, crews and present state.

    Nothing may span its `downtime`. Work pauses in its `breaks` and outside its `shifts`, but
    processing runs on if it is `unattended`. It is set up for `family`, and does what is
    `running` and then its `queue` of (job, step) before anything else. `setup_left` replaces the
    setup and changeover of the first in that queue.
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
    running: Running | None = None
    queue: Sequence[tuple[str, int]] = ()
    setup_left: Number | None = None

    def __post_init__(self) -> None:
        put(self, "name", name_of(self.name, "name"))
        for key, kind in (("maintenance", Maintenance), ("running", Running)):
            if not isinstance(value := getattr(self, key), kind | None):
                raise InputError(f"{key} is {quoted(value)}, but must be a {kind.__name__}.")
        put(self, "changeovers", all_of(Changeover, self.changeovers, "changeovers"))
        require_unique(((c.before, c.after) for c in self.changeovers), "changeovers are for")
        put(self, "downtime", windows(self.downtime, "downtime"))
        put_hours(self)
        if self.unattended not in (True, False):
            raise InputError(f"unattended is {quoted(self.unattended)}. Give True or False.")
        put(self, "unattended", bool(self.unattended))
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
        running = [(self.running.job, self.running.step)] if self.running else []
        return (*running, *self.queue)

    def crew_for(self, kind: Kind) -> str | None:
        if kind == "service":
            return self.maintenance.crew if self.maintenance else None
        return self.setup_crew if kind == "setup" else self.run_crew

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
