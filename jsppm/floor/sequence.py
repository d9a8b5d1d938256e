"""In which order a machine did what is reported of it, where the reports give no times."""

import math
from collections.abc import Mapping, Sequence

from jsppm.floor.assumptions import assumed_service
from jsppm.floor.earlier import Earlier
from jsppm.floor.news import News
from jsppm.floor.reports import ASSUMED
from jsppm.model.events import FLOOR, UNDER_WAY, Event, in_time
from jsppm.model.plan import Activity, Service
from jsppm.model.ticks import Number


class Line:
    """A machine's new `events` of work and services, in the order in which they took place.

    Times decide, and then the earlier plan. Where services are reported, the rows' order does.
    """

    def __init__(
        self,
        events: Sequence[Event],
        planned: Sequence[Activity],
        services: Mapping[Service, str],
        earlier: Earlier,
    ) -> None:
        self._planned, self._services, self._earlier = planned, services, earlier
        self._turns: dict[object, int] = {}  # in the plan, by a service's id or a step's identity
        for turn, work in enumerate(planned):
            key = (
                ASSUMED + services[work] if isinstance(work, Service) else earlier.identities[work]
            )
            self._turns[key] = turn
        self.has_service = any(e.type == "serviced" and not e.assumed for e in events)
        last = {event.identity: event for event in events}

        def place(event: Event) -> tuple[bool, bool, float]:
            word = last[event.identity]
            is_last = word.type in UNDER_WAY and not word.assumed
            is_row = event.sender == FLOOR and (is_last or self.has_service)
            return is_last, is_row, 0 if is_row or is_last else self._turn(event)

        self.events = sorted(events, key=place)
        timed = iter(sorted(filter(_is_timed, self.events), key=in_time))
        self.events = [next(timed) if _is_timed(event) else event for event in self.events]

    def _turn(self, event: Event) -> float:
        return self._turns.get(event.id if event.type == "serviced" else event.identity, math.inf)

    def with_services(self, news: News) -> tuple[list[Event], list[Event]]:
        """The events with each planned service that has work after it.

        The first list has those before which all went as planned, and the second all. An
        inspection, which no reading can confirm, is in both or in neither.
        """
        said = {
            e.event or e.machine if e.type == "reopened" else e.id.removeprefix(ASSUMED)
            for e in news.services
        }
        turns, is_as_planned = [*map(self._turn, self.events)], True
        # By the place of the work after it, and by which inspection it is, if any.
        found: dict[int, dict[str | None, tuple[Event, bool]]] = {}
        is_evidence = [event.implies_service and news.shows_work(event) for event in self.events]
        planned = () if self.has_service or news.tells_of_services else self._planned
        for turn, work in enumerate(planned if any(is_evidence) else ()):
            if not isinstance(work, Service):
                key = self._earlier.identities[work]
                is_as_planned &= news.is_over(key) or news.floor.routing.get(key) is None
            elif self._services[work] not in said and work.machine not in said:
                first = max((n + 1 for n, own in enumerate(turns) if own < turn), default=0)
                after = (n for n in range(first, len(turns)) if turns[n] < math.inf)
                if (place := next((n for n in after if is_evidence[n]), None)) is not None:
                    name = work.inspection
                    service = assumed_service(work.machine, self._services[work], inspection=name)
                    found.setdefault(place, {}).setdefault(name, (service, is_as_planned))
        likely, possible = list[Event](), list[Event]()
        for place, event in enumerate(self.events):
            for service, is_likely in found.get(place, {}).values():
                possible += [service] * (is_likely or service.inspection is None)
                likely += [service] * is_likely
            likely.append(event)
            possible.append(event)
        return likely, possible


def _is_timed(event: Event) -> bool:
    return event.at is not None and event.timed and not event.assumed


def with_times(events: Sequence[Event], now: Number) -> list[Event]:
    """Events that are in order, each with a time. One without happened by the time of the next."""
    found, reached = [], None
    for event in events:  # what is assumed comes no sooner than what is known to be before it
        if _is_timed(event):
            reached = event.time
        elif event.at is not None and event.assumed and reached is not None:
            event = event.but(at=max(event.at, reached))
        found.append(event)
    limit = now
    for place, event in reversed([*enumerate(found)]):
        if event.at is None:
            found[place] = event.but(at=limit, timed=False)
        elif not _is_timed(event):
            is_timed = event.timed and (event.at < limit or event.type != "serviced")
            found[place] = event.but(at=min(event.at, limit), timed=is_timed)
        limit = min(now, found[place].time)
    return found
