"""What a plan carries for the next one, beyond its own activities."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from jsppm.model.activity import PlannedOperation
from jsppm.model.calendar import Calendar
from jsppm.model.events import History
from jsppm.model.job import Option
from jsppm.model.machine import Machine, Running
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number


class Breakdown(NamedTuple):
    machine: str
    start: Number
    end: Number


class Stamp(NamedTuple):
    """The date that a plan's file gives beside a time. An end is `closing`."""

    time: Number
    closing: bool
    date: datetime


class Totals(NamedTuple):
    makespan: Number
    tardiness: Number
    late_jobs: Number | None


class Condition(NamedTuple):
    """The part of a machine that changes as it works."""

    age: Number
    services: int
    family: str | None
    running: tuple[Running, ...]

    @classmethod
    def of(cls, machine: Machine) -> "Condition":
        rule = machine.maintenance
        return cls(
            rule.age if rule else 0, rule.count if rule else 0, machine.family, machine.under_way
        )


class DoneStep(NamedTuple):
    job: str
    step: int
    name: str | None
    done: bool | Number


class ShortStep(NamedTuple):
    """A step with less to do than the shop's file says: it was interrupted, or cancelled."""

    job: str
    step: int
    name: str | None
    options: tuple[Option, ...]
    wait: Number


@dataclass(frozen=True)
class Outset:
    """The state from which a plan begins, as far as the shop's file does not tell it.

    `machines` holds, by name, the condition in that file and the true one.
    """

    now: Number
    done: Sequence[DoneStep]
    machines: Mapping[str, tuple[Condition, Condition]]
    shortened: Sequence[ShortStep] = ()
    cancelled: Sequence[str] = ()  # jobs


@dataclass(frozen=True, kw_only=True)
class Memory:
    """`withdrawn` is begun work that has left the shop: it took time, and left wear and a family.

    `history` holds the events that the shop's file lacks, which `outset` and `breakdowns` sum up.
    `families` are those of operations on machines with changeovers. `unmoved` are the totals
    that keeping every order of the earlier plan would have given. `late` are the jobs that were
    late by the due dates of that day, if that is known. A plan's dates follow from
    the `calendar` that it was made with, or if it was read from a file, from its `stamps`.
    The `shop` that it was made for is in no file, and serves only for reports on it.
    """

    families: Mapping[PlannedOperation, str | None] = field(default_factory=dict)
    withdrawn: Sequence[PlannedOperation] = ()
    breakdowns: Sequence[Breakdown] = ()
    replanned_at: Number | None = None
    history: History | None = None
    outset: Outset | None = None
    unmoved: Totals | None = None
    late: frozenset[str] | None = None
    shop: Shop | None = None
    calendar: Calendar | None = None
    stamps: frozenset[Stamp] = frozenset()
