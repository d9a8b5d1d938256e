"""The events so far, to which a morning's news is appended."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from jsppm.floor.state import Floor
from jsppm.model.events import EXPORT, WORK, Event, content_id, in_effect
from jsppm.model.identity import Identity
from jsppm.model.ticks import in_full, rounded_time

_ALWAYS_KEPT = 1000  # of the latest events, so that a report that is sent again is still known


class Log:
    """Nothing is struck out: what has turned out wrong is revoked."""

    def __init__(self, events: Iterable[Event]) -> None:
        self.events = [*events]
        self.ids = {event.id for event in self.events}
        self.standing = {event.id: event for event in in_effect(self.events)}
        self._by_job: defaultdict[str | None, list[Event]] = defaultdict(list)
        for event in self.standing.values():
            self._by_job[event.job].append(event)

    def of_job(self, job: str) -> list[Event]:
        """What stood when the morning began, and has not been revoked since."""
        return [event for event in self._by_job.get(job, ()) if event.id in self.standing]

    def of(self, identity: Identity) -> list[Event]:
        events = self.of_job(identity[0])
        return [e for e in events if e.identity == identity and e.type != "edited"]

    def finishes(self, identity: Identity) -> list[Event]:
        return [event for event in self.of(identity) if event.type == "finished"]

    def has_later_work(self, identity: Identity, step: int) -> bool:
        """Whether a later step of the job is known to be finished, and not just assumed."""
        events = self.of_job(identity[0])
        return any(e.type == "finished" and e.step > step and not e.assumed for e in events)

    def add(self, event: Event) -> None:
        """Its times become those that its file will give back."""
        times = {key: getattr(event, key) for key in ("at", "until", "left", "processing")}
        saved: Any = {
            k: rounded_time(Decimal(in_full(t))) for k, t in times.items() if isinstance(t, Decimal)
        }
        name = event.id
        while not name or name in self.ids:
            name = event.id + content_id(event, len(self.events), name)[: 4 if event.id else None]
        self.ids.add(name)
        self.events.append(event.but(id=name, **saved))

    def revoke(self, event: Event) -> None:
        if self.standing.pop(event.id, None):
            self.add(Event(type="revoked", at=event.at, event=event.id))

    def refute(self, event: Event) -> None:
        """Revoke an event, and what was assumed to have followed on its machine or in its job."""
        if event.id not in self.standing:
            return
        later = [*self.standing.values()][[*self.standing].index(event.id) + 1 :]
        self.revoke(event)
        for other in later:
            follows = other.machine == event.machine or (other.job and other.job == event.job)
            if other.assumed and follows:
                self.refute(other)


def still_needed(events: list[Event], floor: Floor) -> list[Event]:
    """The events without those that no later morning can depend on.

    Those are the work on jobs that have left the shop, once their machine has been serviced or
    read, and the readings from a file that a later one repeats.
    """
    resets, last_work, last_filed = dict[str | None, int](), dict[str | None, int](), {}
    for place, event in enumerate(floor.events):
        if event.age is not None or (event.type == "serviced" and event.inspection is None):
            resets[event.machine] = place
        if event.type in WORK:
            last_work[event.machine] = place
        if event.type == "read" and event.sender == EXPORT:
            last_filed[_reading(event)] = event.id
    wearing = {machine.name for machine in floor.shop.machines if machine.maintenance}
    jobs = {*floor.routing.jobs} | {
        event.job
        for place, event in enumerate(floor.events)
        if event.type in WORK
        if place == last_work[event.machine]
        or (event.machine in wearing and place > resets.get(event.machine, -1))
    }
    spent = {
        event.id
        for event in events[:-_ALWAYS_KEPT]
        if (event.job and event.job not in jobs and event.type != "edited")
        or (event.sender == EXPORT and last_filed.get(_reading(event), event.id) != event.id)
    }
    return [event for event in events if event.id not in spent and event.event not in spent]


def _reading(event: Event) -> tuple[object, ...]:
    """Of which machine, and what of it."""
    facts = event.age, event.count, event.family, event.serviced_at
    return event.type, event.machine, *(fact is None for fact in facts)
