"""Events: each says one thing that has happened in the shop."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from msgspec import Struct, structs

from jsppm.model.identity import Identity
from jsppm.model.ticks import Number

EventType = Literal[
    "started",
    "progressed",
    "paused",
    "finished",
    "cancelled",
    "reopened",
    "down",
    "up",
    "absent",
    "serviced",
    "read",
    "edited",
    "revoked",
]
UNDER_WAY = "started", "progressed"
WORK = (*UNDER_WAY, "paused", "finished")
FLOOR, EXPORT, PLAN = "floor", "export", "plan"  # who has sent an event


class Event(Struct, frozen=True, kw_only=True):
    """Times are the shop's numbers. `docs/progress.md` lists the keys of each `type`.

    A recorded inspection has the date that it was due as `until`. For a service whose time is not
    known, `until` is the time from which its period counts.
    """

    type: EventType
    id: str = ""
    at: Number | None = None
    sender: str = FLOOR
    job: str | None = None
    operation: str | None = None
    machine: str | None = None
    by: str | None = None
    setup: bool = False
    left: Number | None = None
    share: Number | None = None  # of the processing that is left
    until: Number | None = None
    failure: bool = True
    person: str | None = None
    inspection: str | None = None
    age: Number | None = None
    meter: Number | None = None
    serviced_at: Number | None = None  # the hour meter at the last service
    count: int | None = None
    family: str | None = None  # a reading gives "" for none
    crew: str | None = None
    tool: str | None = None
    calendar: bool = False
    set: Mapping[str, Any] | None = None
    event: str | None = None

    # Added when it is recorded, so that it still counts once its step has left the export.
    step: int = 0  # its place in the route; 0 once it has left
    routed_to: str | None = None  # its routing's machine, if it was not on one of those
    processing: Number | None = None
    setup_time: Number | None = None  # without the changeover, and only if setups wear
    wait: Number = 0
    size: Number = 1
    load: str | None = None  # the plan's, if no time tells with which steps it ran
    timed: bool = True  # if not, it happened by `at`
    counted: bool = False  # the shop's file has it in the machine's age already
    assumed: bool = False

    # What a reader knows beside. These are not saved.
    place: str = ""  # in its file
    implies_service: bool = False  # if the plan has one before it
    machines: tuple[str, ...] = ()  # it is on one of these
    earliest: Number | None = None  # if only its day was given

    def but(self, **changes: Any) -> "Event":
        """The event with some keys changed."""
        return structs.replace(self, **changes)

    @property
    def identity(self) -> Identity:
        return self.job or "", self.operation or ""

    @property
    def time(self) -> Number:
        """Its `at`, which every recorded event has."""
        return self.at or 0


class FiledState(NamedTuple):
    """What the shop's file says of a machine's state."""

    age: Number = 0
    services: int = 0
    family: str | None = None
    serviced_at: Number | None = None


@dataclass(frozen=True)
class History:
    """The events up to `now` that a shop's file lacks.

    `filed` is what that file said of each machine, and `filed_now` its own `now`. They tell what is
    news in a later file. `waits` are those of its open steps, for when they have left the file.
    `inspections` are the dates at which they were next due, by machine and name.
    """

    now: Number = 0
    events: Sequence[Event] = ()
    filed: Mapping[str, FiledState] = field(default_factory=dict)
    filed_now: Number = 0
    waits: Mapping[tuple[str, int], Number] = field(default_factory=dict)  # by job and step
    inspections: Mapping[tuple[str, str], Number] = field(default_factory=dict)


def is_an_end(event: Event) -> bool:
    """Whether its time, if it lies on a shift's edge, is dated at the close of that shift."""
    return event.type in ("finished", "serviced")


def content_id(*content: object) -> str:
    """An id that is the same whenever the same thing is said."""
    return hashlib.sha256(ascii([*map(str, content)]).encode()).hexdigest()[:12]


def in_time(event: Event) -> tuple[Number, bool]:
    """A key to sort by. A reported start and an assumed service follow the work that ends then."""
    return event.time, event.timed and event.type == ("serviced" if event.assumed else "started")


def in_effect(events: Iterable[Event]) -> list[Event]:
    """Each event once, in the order of time, without those that are revoked."""
    unique: dict[object, Event] = {}
    for event in events:
        unique.setdefault(event.id or object(), event)
    revokers: dict[str | None, list[Event]] = {}
    for event in unique.values():
        if event.type == "revoked":
            revokers.setdefault(event.event, []).append(event)

    def stands(event: Event, seen: tuple[str, ...] = ()) -> bool:
        """A revocation can be revoked in its turn."""
        others = (other for other in revokers.get(event.id, ()) if other.id not in seen)
        return not any(stands(other, (*seen, other.id)) for other in others)

    standing = (e for e in unique.values() if e.type != "revoked" and stands(e))
    return sorted(standing, key=in_time)
