"""The parts of a shop as the exact model sees them: numbered, and in whole ticks."""

from dataclasses import dataclass, field
from typing import NamedTuple

from cpsat_ref.hours import ALWAYS, Clock
from jsppm.model.hours import Span
from jsppm.model.machine import Kind, Machine
from jsppm.model.ticks import Number


class Mode(NamedTuple):
    setup: int
    processing: int


class Duty(NamedTuple):
    """One way to staff an activity: its hours, and the `share` of a `worker` that it holds."""

    clock: Clock = ALWAYS
    worker: int | None = None
    share: int = 1
    runs_on: bool = False  # through pauses, once begun

    @property
    def pauses(self) -> bool:
        """Whether the work can take longer than its length."""
        return bool(self.clock) and not self.runs_on


Duties = tuple[Duty, ...]  # to choose from
NOBODY = Duty()  # for what takes no time


@dataclass(slots=True)
class Task:
    """An operation. It arrives at `release`, or later if a task in `after` and its wait do."""

    after: tuple[int, ...]
    release: int
    wait: int
    family: str | None
    modes: dict[int, Mode]  # by resource
    size: Number = 1
    tools: tuple[int, ...] = ()
    lots: int = 1
    in_lots: tuple[int, ...] = ()  # those in `after` that may hand their work on in lots
    pin: int | None = None
    # It should start within so long of a task's end, or with None for the task, by that time.
    limits: tuple[tuple[int | None, int], ...] = ()
    duties: dict[tuple[int, Kind], Duties] | None = None  # where they differ from the resource's
    queued: bool = False  # or running
    changeover: int = 0  # if it is queued
    is_begun: bool = False  # its setup is then what is left, whatever joins its load
    running: bool = False
    processed: int = 0  # before now


class Recurrence(NamedTuple):
    """An inspection. `every` is 0 if it falls due only once."""

    due: int
    every: int
    early: int
    length: int
    duties: Duties

    def date(self, nth: int) -> int | None:
        """When it is due for the `nth` time, from 0."""
        return self.due + nth * self.every if self.every or not nth else None

    def count_before(self, time: int) -> int:
        """How many of its dates lie before a time."""
        if time <= self.due:
            return 0
        return (time - 1 - self.due) // self.every + 1 if self.every else 1


@dataclass(slots=True)
class Resource:
    """A machine, or the place of one task at a machine that is unlimited.

    Its `age` counts what is running, and its `family` is that at the end of its `queue`.
    """

    machine: Machine
    interval: int | None
    age: int
    period: int | None
    last: int  # the end of the service before the plan
    inspections: list[Recurrence]
    stops: list[Span]
    duties: dict[Kind, Duties]
    family: str | None
    changeovers: dict[tuple[str | None, str | None], int] = field(default_factory=dict)
    queue: list[int] = field(default_factory=list)  # with what is running
    tasks: list[int] = field(default_factory=list)  # all that may run here

    def is_too_old(self, age: int, wear: int) -> bool:
        return self.interval is not None and age > 0 and age + wear > self.interval

    def is_overdue(self, served: int, start: int) -> bool:
        """Whether a start is too long after the end of a service."""
        return self.period is not None and start > served + self.period


class Deadline(NamedTuple):
    """A job's due date or firm deadline, with the tasks that may be its last to end."""

    last_tasks: list[int]
    due: int
    weight: int


class Lot(NamedTuple):
    """A transfer lot, which leaves once so many ticks of a task are `made`; if None, it has left.

    The next task may go on from the ticks that it has `used` no sooner than `lag` after that.
    """

    made: int | None
    used: int
    lag: int
    before_setup: bool  # whether the next task's setup must wait for it too
