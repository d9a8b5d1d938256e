"""Recording a morning's news: each event gets its machine, its routing's facts and its time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from jsppm.floor.assumptions import assumed_service, planned_services
from jsppm.floor.earlier import Earlier
from jsppm.floor.export import Export
from jsppm.floor.followed import AsPlanned
from jsppm.floor.log import Log
from jsppm.floor.machine_choice import on_machines, with_people
from jsppm.floor.news import News
from jsppm.floor.reports import ASSUMED
from jsppm.floor.routing import with_routing
from jsppm.floor.sequence import Line, with_times
from jsppm.floor.service_dates import with_due_dates
from jsppm.floor.state import Floor
from jsppm.model.errors import listed, note
from jsppm.model.events import FLOOR, WORK, Event
from jsppm.model.identity import Identity
from jsppm.model.open_time import Ticks
from jsppm.model.plan import Plan, Setups
from jsppm.model.ticks import Number

_Lines = Mapping[str, Sequence[Event]]  # by machine


class Recorder:
    """With a `plan`, its order and its services fill in what the news leaves open."""

    def __init__(
        self,
        log: Log,
        news: News,
        export: Export,
        earlier: Earlier,
        plan: Plan | None,
        now: Number,
        setups: Setups,
    ) -> None:
        self._log, self._news, self._export, self._earlier = log, news, export, earlier
        self._floor, self._plan, self._now, self._setups = news.floor, plan, now, setups
        self._machines = {machine.name: machine for machine in news.floor.shop.machines}
        self._as_planned = AsPlanned(news.floor.shop, plan) if plan else None
        self._readings: list[Event] = []
        self._others: list[Event] = []  # like the readings, they are on no machine's line
        self._routed = {e.identity: e for e in log.events[::-1] if e.processing is not None}

    def record(self, were_due: Mapping[tuple[str, str], Number]) -> None:
        """Append the news to the log. `were_due` are the earlier plan's dates of inspections."""
        by_machine, others = defaultdict[str, list[Event]](list), list[Event]()
        begun = {event.identity for event in self._news.events if event.type in WORK}
        placed = on_machines(self._news.events, self._floor, self._earlier)
        placed = with_people(placed, self._floor.shop, self._earlier)
        for event in map(self._described, placed):
            if event.machine in self._machines and event.type in (*WORK, "serviced"):
                by_machine[event.machine or ""].append(event)
            elif not (others and self._changes_nothing(event, begun)):
                others += with_times([event], self._now)
        self._readings = [event for event in others if event.type == "read"]
        self._others = [event for event in others if event.type != "read"]
        news = self._in_order(self._with_services(by_machine), with_readings=True)
        for event in with_due_dates(news, self._floor, were_due):
            self._log.add(event)

    def _described(self, event: Event) -> Event:
        """The event with what the routing says of its step."""
        if event.earliest is not None and event.earliest <= self._now < event.time:
            event = event.but(at=self._now)  # it was done on a bare day, which is today
        if event.operation is None or event.processing is not None:
            return event
        op = self._earlier.planned.get(event.identity)
        is_untimed = event.at is None or event.earliest is not None or not event.timed
        if op and self._as_planned and is_untimed and op.machine == event.machine:
            event = event.but(load=self._as_planned.load(op))
        if step := self._floor.routing.get(event.identity):
            if event.type not in WORK:
                return event.but(step=step.number)
            return with_routing(event, step, self._setups == "merged")
        return self._of_gone_step(event) if event.type in WORK else event

    def _of_gone_step(self, event: Event) -> Event:
        """A step that has left the export is as earlier events or the plan describe it."""
        op, known = self._earlier.planned.get(event.identity), self._routed.get(event.identity)
        if known is None and op and op.machine in self._machines and self._as_planned:
            known = self._as_planned.end_of_gone_step(op, event.identity)
        if known is None:
            return event
        facts = "processing", "setup_time", "family", "wait", "size"
        return event.but(**{key: getattr(known, key) for key in facts})

    def _changes_nothing(self, event: Event, begun: set[Identity]) -> bool:
        """A table may list all open steps each day. Its id is enough to know those rows again."""
        key, floor = event.identity, self._floor
        has_begun = key in begun or key in floor.steps or key[0] in floor.cancelled_jobs
        return event.type == "reopened" and ":" in event.id and not (has_begun or event.counted)

    def _with_services(self, by_machine: _Lines) -> dict[str, list[Event]]:
        """Each machine's events in order, with the services that it can be taken to have had."""
        timelines = self._plan.timelines(withdrawn=True) if self._plan else {}
        services = planned_services(self._floor, self._plan) if self._plan else {}
        likely, possible, reported = ({}, {}, {})
        for name in self._machines if self._plan else by_machine:
            order = Line(by_machine.get(name, []), timelines.get(name, []), services, self._earlier)
            likely[name], possible[name] = order.with_services(self._news)
            reported[name] = [event for event in likely[name] if not _is_assumed_service(event)]
        if not self._plan:
            return likely
        read = {event.machine for event in self._readings_of_age()}
        unsure = [name for name in self._machines if name in read or likely[name] != possible[name]]
        chosen = dict(likely)
        if unsure:
            lines = [{name: own[name] for name in unsure} for own in (reported, likely, possible)]
            unserved, if_likely, if_possible = map(self._ages, lines)
            reading = self._ages(lines[0], with_readings=True)
        for name in unsure:
            if name in read:  # the reading tells, by which of the two it is nearer to
                is_served = 2 * reading[name] < unserved[name] + if_possible[name]
                line = possible[name] if is_served else reported[name]
                chosen[name] = [*line, *self._unplanned_service(name, line, reading[name])]
            elif (interval := self._floor.shop.interval(self._machines[name])) is not None:
                is_needed = if_likely[name] > self._floor.ticks(interval)
                chosen[name] = possible[name] if is_needed else likely[name]
        _tell_assumptions([event for line in chosen.values() for event in line], read)
        ends = {planned_id: service.end for service, planned_id in services.items()}
        return {name: [self._dated(e, ends) for e in line] for name, line in chosen.items()}

    def _dated(self, event: Event, planned_ends: Mapping[str, Number]) -> Event:
        """If nobody knows when a service ended, its period counts from the planned end.

        One that only a reading shows may have been as early as the last morning.
        """
        rule = self._machines[event.machine or ""].maintenance
        if not (_is_service(event) and rule and rule.period):
            return event
        if event.at is None:
            return event.but(until=planned_ends.get(event.id.removeprefix(ASSUMED)))
        return event.but(until=self._floor.now) if event.assumed and not event.id else event

    def _unplanned_service(self, name: str, line: list[Event], age: Ticks) -> list[Event]:
        """A reading below the age before shows a service, unless it comes with the count."""
        times = [e.time for e in self._readings if e.machine == name and e.count is None]
        is_lower = age < self._floor.machines[name].age
        if times and is_lower and not any(map(_is_service, line)):
            return [assumed_service(name, end=min(times))]
        return []

    def _readings_of_age(self) -> list[Event]:
        readings = [*self._readings, *filter(None, map(self._export.reading, self._machines))]
        return [event for event in readings if (event.age, event.meter) != (None, None)]

    def _ages(self, lines: _Lines, with_readings: bool = False) -> dict[str, Ticks]:
        """What the machines' ages would be if these were their events."""
        news = (event.but(id="") for event in self._in_order(lines, with_readings))
        floor = Floor(self._floor.shop, [*self._log.events, *news], self._now, self._setups)
        return {name: state.age for name, state in floor.machines.items()}

    def _in_order(self, lines: _Lines, with_readings: bool) -> list[Event]:
        found = []
        for name in self._machines:
            line = with_times(lines.get(name, ()), self._now)
            if with_readings and (reading := self._export.reading(name)):
                line = self._with_filed_reading(line, reading)
            found += line
        return [*found, *self._others, *(self._readings if with_readings else ())]

    def _with_filed_reading(self, line: list[Event], reading: Event) -> list[Event]:
        """The file's values hold the work that it knows of, but not the floor's other reports."""

        def is_filed(event: Event) -> bool:
            step = self._floor.routing.get(event.identity)
            is_work = event.type in WORK
            is_known = is_work and (step is None or step.operation.is_done)
            return is_known or (event.sender != FLOOR and (is_work or event.timed))

        place = max((n + 1 for n, event in enumerate(line) if is_filed(event)), default=0)
        time = max([self._floor.now, self._floor.shop.now, *(e.time for e in line[:place])])
        return [*line[:place], reading.but(at=time), *line[place:]]


def _tell_assumptions(events: Sequence[Event], read: set[str | None]) -> None:
    """The machines that were `read` leave no doubt of their services."""
    assumed = [e for e in events if e.type == "serviced" and e.assumed and e.at is None]
    if names := sorted({e.machine or "" for e in assumed if e.inspection is None} - read):
        note(
            f"The planned services of {listed(names)} are taken as done, since work after "
            "them is. If one was not, give the machine's hours since its last service."
        )
    if names := [f"{e.inspection} on {e.machine}" for e in assumed if e.inspection]:
        note(
            "These planned inspections are taken as done, since work after them is: "
            f"{listed(names)}. If one was not, give it the status open in a table of progress."
        )


def _is_service(event: Event) -> bool:
    return event.type == "serviced" and event.inspection is None


def _is_assumed_service(event: Event) -> bool:
    return _is_service(event) and event.assumed
