"""What a shop's file says of the floor, and which of that is news."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time

from jsppm.floor.conditions import StepState
from jsppm.floor.earlier import Earlier
from jsppm.floor.log import Log
from jsppm.floor.routing import Routing, Step
from jsppm.floor.state import Floor
from jsppm.model.events import EXPORT, Event, FiledState, History, content_id
from jsppm.model.machine import Machine
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number


def statements_in(shop: Shop) -> Iterator[Event]:
    """The steps that a shop has done or running, as events."""
    routing = Routing(shop)
    for job, step, operation in shop.steps():
        if operation.is_done:
            end = None if isinstance(operation.done, bool) else operation.done
            earliest = start_of_day(shop, shop.given.dates.get(("done", job.name, step)))
            label = routing.labels(job.name)[step - 1]
            yield Event(
                type="finished",
                sender=EXPORT,
                job=job.name,
                operation=label,
                at=end,
                earliest=earliest,
            )
    for machine in shop.machines:
        for op in machine.under_way:
            name, label = routing.identity(op.job, op.step)
            yield Event(
                type="started",
                sender=EXPORT,
                job=name,
                operation=label,
                machine=machine.name,
                left=op.left,
                by=op.by,
            )


def start_of_day(shop: Shop, when: object) -> Number | None:
    """Of a bare day; None for any other way to give a time."""
    if shop.calendar and isinstance(when, date) and not isinstance(when, datetime):
        return shop.calendar.working_time(datetime.combine(when, time(0)))
    return None


def filed_state(shop: Shop, machine: Machine) -> FiledState:
    rule, meter = machine.maintenance, shop.given.serviced_at.get(machine.name)
    return FiledState(rule.age if rule else 0, rule.count if rule else 0, machine.family, meter)


def filed_states(shop: Shop) -> dict[str, FiledState]:
    """Of the machines on which a state has any effect."""
    return {m.name: filed_state(shop, m) for m in shop.machines if m.maintenance or m.changeovers}


def statement_id(statement: Event) -> str:
    """What the ids of this statement begin with, on whichever morning it is made."""
    by = [statement.by] if statement.by else []
    return content_id(statement.identity, statement.type, statement.left, statement.share, *by)


class Export:
    """Today's file, held against what was known `before`.

    It `has_news` if it tells of work that was not known. It is `current` if it also has a later
    `now` of its own: then all that it says of the machines holds as of that time.
    """

    def __init__(
        self,
        shop: Shop,
        statements: Sequence[Event],
        history: History,
        earlier: Earlier,
        log: Log,
        before: Floor,
    ) -> None:
        self._history, self._earlier, self._log, self._before = history, earlier, log, before
        self._shop, self._known_jobs = shop, {job for job, _ in earlier.planned}
        self._states = filed_states(shop)
        self.cancelled = [event for event in statements if event.type == "cancelled"]
        self._statements = [event for event in statements if event.type != "cancelled"]
        self._news = {event.identity for event in self._statements if self._is_news(event)}
        now = self._shop.now
        has_dropped = any(
            earlier.planned.get((job, label)) for job, own in earlier.gone.items() for label in own
        )
        is_later = bool(earlier.planned) and now > max(0, history.filed_now) and now >= history.now
        self.is_current = is_later and bool(self._statements or has_dropped)
        self.has_news = self.is_current or bool(self._news)

    def _is_news(self, statement: Event) -> bool:
        key, state = statement.identity, self._before.steps.get(statement.identity)
        said = self._log.of(key)
        if not self._earlier.planned or (state and state.is_reopened):
            return False
        if statement.type != "finished":
            is_done = any(
                e.type == "finished" and e.sender != EXPORT and not e.assumed for e in said
            )
            own = [event for event in said if event.sender == EXPORT]
            return not (is_done or (own and own[-1].id.startswith(statement_id(statement))))
        if finishes := self._log.finishes(key):
            return statement.at is not None and all(e.assumed or not e.timed for e in finishes)
        if (state and state.status != "cancelled") or key in self._earlier.planned:
            return True
        if key[0] in self._known_jobs or self._log.of_job(key[0]):
            return False
        # The job has come since the earlier plan, or was done before it.
        if statement.at is not None:
            return statement.at > self._history.now
        return not all(op.is_done for op in self._before.routing.jobs[key[0]].operations)

    def with_reports(self, reports: Sequence[Event], now: Number) -> Iterator[Event]:
        """What it says of steps, and then the floor's reports, which know how a step ended."""
        ended = {report.identity for report in reports if report.type == "finished"}
        for event in self._events(now):
            if event.type != "finished" or event.identity not in ended:
                yield event
        for report in reports:
            is_held = report.identity not in self._news and not self._log.of(report.identity)
            step = self._before.routing.get(report.identity)
            if report.type != "finished" or not (is_held and step and step.operation.is_done):
                yield report
            elif report.at is not None:
                yield report.but(counted=True)

    def _events(self, now: Number) -> Iterator[Event]:
        """What the file's ages hold already is `counted`."""
        is_dated = self._earlier.planned and 0 < self._shop.now >= self._history.now
        last: dict[str, Event] = {}  # by machine: the finished step that has left it its family
        for statement in self._statements:
            key, said = statement.identity, self._log.of(statement.identity)
            event = statement
            if statement.type != "finished":
                event = event.but(id=statement_id(statement))
            if event.at is None and is_dated:
                event = event.but(at=self._shop.now, timed=False)
            if key in self._news:
                for finish in self._log.finishes(key):
                    (self._log.revoke if event.type == "finished" else self._log.refute)(finish)
                yield event.but(implies_service=True)
            elif event.type != "finished":
                if not said or (self.has_news and self._holds_anew(said[-1])):
                    yield event.but(counted=not said)
            elif not said and statement.at is not None:
                if statement.at > now:  # lest it pass for news tomorrow
                    yield event.but(counted=True)
                elif len(event.machines) == 1:
                    latest = last.get(event.machines[0], event)
                    last[event.machines[0]] = max(event, latest, key=lambda one: one.time)
        yield from (event.but(counted=True) for event in last.values())

    def _holds_anew(self, last_word: Event) -> bool:
        """Whether the time left that the file repeats is as of today. Nobody books outside work."""
        machine = self._before.routing.machines.get(last_word.machine or "")
        is_outside = machine is not None and machine.unlimited
        return self.is_current or (last_word.sender == EXPORT and not is_outside)

    def corrections(self) -> Iterator[Event]:
        """Take back what an export said, or what was assumed, of steps that this one has open."""
        stated, routing = {event.identity for event in self._statements}, self._before.routing
        for key, state in self._before.steps.items():
            step, said = routing.get(key), self._log.of(key)
            if key in stated or not (step and said) or self._log.has_later_work(key, step.number):
                continue
            for event in said:
                if event.sender == EXPORT and event.type == "finished":
                    is_wrong = event.assumed or bool(stated)
                else:
                    is_wrong = event.assumed and self.has_news
                if is_wrong:
                    self._log.refute(event)
            if self._has_lapsed(state, said[-1], step):
                yield Event(type="reopened", sender=EXPORT, job=key[0], operation=key[1])

    def _has_lapsed(self, state: StepState, last_word: Event, step: Step) -> bool:
        """Whether begun work is now given as not begun, or with another time."""
        if state.status not in ("running", "paused"):
            return False
        if last_word.sender == EXPORT:
            return self.is_current or bool(self._statements)
        processing = step.option_on(state.machine).processing
        whole = self._before.whole(state.machine, processing, step.operation.size)
        return self.is_current and whole != state.whole

    def reading(self, name: str) -> Event | None:
        """What it says anew of a machine's state. A value that has not changed is no news."""
        today = self._states.get(name)
        was = self._history.filed.get(name, today)
        if today is None or (today == was and not self.is_current):
            return None
        said = today._asdict()
        news = {k: v for k, v in said.items() if self.is_current or v != getattr(was, k)}
        # A file that counts a service has kept the age up too, though that may be as before.
        return Event(
            type="read",
            sender=EXPORT,
            machine=name,
            age=today.age if news.keys() & {"age", "services"} else None,
            count=news.get("services"),
            family=news["family"] or "" if "family" in news else None,
            serviced_at=news.get("serviced_at"),
        )
