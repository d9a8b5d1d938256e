"""One account of the floor: from a shop's file, an earlier plan and reports, to today's shop."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from jsppm.checking import check as rules
from jsppm.checking.fault import Fault
from jsppm.floor import assumptions
from jsppm.floor.doubts import tell_doubts, warn_of_missing_progress
from jsppm.floor.earlier import Earlier
from jsppm.floor.edits import with_edits
from jsppm.floor.export import Export, filed_state, filed_states, statements_in
from jsppm.floor.log import Log, still_needed
from jsppm.floor.origin import Origin, amended, origin_of, with_origin
from jsppm.floor.recording import Recorder
from jsppm.floor.reports import new_reports
from jsppm.floor.saved_progress import history_of, outset_of, stated_before
from jsppm.floor.state import Floor
from jsppm.floor.stops import window_of
from jsppm.floor.today import shop_of
from jsppm.model.errors import collect_warnings, note
from jsppm.model.events import EXPORT, Event, History
from jsppm.model.limits import MAX_NUMBER
from jsppm.model.machine import Machine
from jsppm.model.memory import Breakdown, Outset
from jsppm.model.plan import Plan, Setups, remembering
from jsppm.model.plan_dates import on_calendar
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number


class Today(NamedTuple):
    """Today's shop, and what a plan for it carries so that it can be made again from the file."""

    shop: Shop
    history: History | None = None
    outset: Outset | None = None
    breakdowns: Sequence[Breakdown] = ()
    has_news: bool = False  # in the shop's file, since the earlier plan

    def noted_in(self, plan: Plan) -> Plan:
        return remembering(
            plan, history=self.history, outset=self.outset, breakdowns=self.breakdowns
        )


class Account:
    """What was known when an earlier plan was made, in the terms of today's file."""

    def __init__(self, origin: Origin, plan: Plan | None = None) -> None:
        self.origin, filed, plan = origin, origin.filed, plan or origin.plan
        self.plan = plan and on_calendar(plan, filed.calendar)
        first = History(filed.now, filed_now=filed.now)
        self.history = history_of(filed, self.plan) if self.plan else first
        events = self.history.events
        if any(event.type == "edited" for event in events):  # which must find their steps first
            events = Earlier(filed, None, events).events
        new = (replace(e, at=MAX_NUMBER) if e.at is None else e for e in origin.reports)
        self.edited = with_edits(filed, [*events, *new])
        self.earlier = Earlier(self.edited, self.plan, self.history.events)
        self._statements = (
            [*statements_in(filed)] if origin.statements is None else origin.statements
        )
        self._events = self.earlier.events
        if self.plan and not self.plan.memory.history:
            older = stated_before(
                self._statements, filed, self.plan, self.earlier, self.history.now
            )
            self._events = [*older, *self._events]

    def as_planned(self, reports: Sequence[Event] = ()) -> Today:
        """The shop as it stood when the plan was made, with nothing assumed beyond that."""
        now, filed = self.origin.now, self.origin.filed
        if now is None and self.plan and self.plan.memory.history and not self.origin.reports:
            now = self.history.now if filed.now <= self.history.filed_now else None
        return self._today(now, reports, self.plan.setups if self.plan else "separable", False)

    def today(
        self, now: Number | None = None, reports: Sequence[Event] = (), setups: Setups | None = None
    ) -> Today:
        """The shop with all the news. `now` is by default the last time that anything tells of."""
        setups = setups or (self.plan.setups if self.plan else "separable")
        return self._today(self.origin.now if now is None else now, reports, setups, True)

    def _today(
        self, now: Number | None, more: Sequence[Event], setups: Setups, goes_on: bool
    ) -> Today:
        history, earlier = self.history, self.earlier
        shop = amended(self.edited, machines=tuple(map(self._as_before, self.edited.machines)))
        log, plan = Log(self._events), self.plan if goes_on else None
        before = Floor(shop, log.events, history.now, setups)
        export = Export(self.edited, self._statements, history, earlier, log, before)
        corrections = [*export.corrections()]
        reports = [*new_reports([*self.origin.reports, *more], earlier, log, before)]
        until = (plan and plan.memory.replanned_at) or 0
        is_guess = now is None
        if now is None:
            now = self._last_heard(reports, 0 if export.has_news else until, tells=goes_on)
        news = assumptions.News(before)
        for event in (*corrections, *export.with_reports(reports, now)):
            news.add(event)
        news.floor = Floor(shop, log.events, history.now, setups)  # without what was revoked
        if plan and until > history.now:
            for event in assumptions.followed(
                news, plan, earlier, min(until, now), not export.has_news
            ):
                news.add(event)
        if plan and now > history.now:
            for event in assumptions.dropped(news, plan, earlier, export.cancelled, now):
                news.add(event)
        for event in assumptions.implied(news, earlier, may_assume=bool(plan)):
            news.add(event)
        known = len(log.events)
        Recorder(log, news, export, earlier, plan, now, setups).record()
        floor = Floor(shop, log.events, now, setups)
        is_as_filed = now == shop.now and self.origin.statements is None
        is_as_filed &= all(event.counted and event.sender == EXPORT for event in log.events)
        today = self.edited if is_as_filed else shop_of(floor)
        if goes_on:
            tell_doubts(floor, log.events[known:], is_guess and self.origin.reports != ())
        if plan and not (
            self.origin.reports or export.has_news or any(e.sender == EXPORT for e in news.events)
        ):
            warn_of_missing_progress(floor, earlier)
        stops = (stop for stop in floor.stops if stop.failure and (stop.until or 0) > now)
        filed = self.origin.filed
        waits = {(t.job.name, t.step): t.operation.wait for t in today.tasks if t.operation.wait}
        return Today(
            today,
            History(
                now, still_needed(log.events, floor), filed_states(self.edited), filed.now, waits
            ),
            None if is_as_filed else outset_of(self.edited, today),
            [
                Breakdown(stop.machine or "", *window)
                for stop in stops
                for window in window_of(stop)
            ],
            export.has_news,
        )

    def _as_before(self, machine: Machine) -> Machine:
        """The machine as the earlier file had it. What today's says beyond comes in as events."""
        was, rule = self.history.filed.get(machine.name), machine.maintenance
        if was and was != filed_state(self.edited, machine):
            rule = rule and replace(rule, age=was.age, count=was.services)
            machine = replace(machine, maintenance=rule, family=was.family)
        return replace(machine, running=None) if machine.running else machine

    def _last_heard(self, reports: Sequence[Event], followed_until: Number, tells: bool) -> Number:
        filed = self.origin.filed
        events = [*reports, *(() if filed.now else self.origin.statements or ())]
        past = (
            e.at for e in events if e.at is not None and e.type not in ("down", "absent", "edited")
        )
        known = max(0, filed.now, self.history.now, followed_until)
        if (now := max([known, *past])) > known and tells:
            when = (
                f"{filed.calendar.moment(now, closing=True):%Y-%m-%d %H:%M}"
                if filed.calendar
                else now
            )
            note(f"The plan begins after the last work reported, {when}. Pass --now for another.")
        return now


def loaded(origin: Origin) -> Shop:
    """Today's shop, which remembers what it was made from."""
    if origin == Origin(origin.filed):
        return origin.filed
    shop = Account(origin).today().shop
    if origin.now is None and shop.now != origin.filed.now and shop.calendar:
        dates = shop.given.dates | {("now",): shop.calendar.moment(shop.now, closing=True)}
        shop = amended(shop, given=replace(shop.given, dates=dates))
    return with_origin(shop, origin._replace(result=shop))


def shop_of_plan(shop: Shop, plan: Plan) -> Shop:
    """The shop as it stood when a plan was made, with the progress and breakdowns that it had.

    Where the shop's file has changed since, the file wins.
    """
    origin, memory = origin_of(shop), plan.memory
    has_past = memory.outset or memory.breakdowns or (memory.history and memory.history.events)
    if not (has_past or origin.plan) and (origin.result or origin.filed is shop):
        return shop
    with collect_warnings():  # they were given when the plan was made
        today = Account(origin, plan).as_planned().shop
    return with_origin(today, origin._replace(result=today))


def check(shop: Shop, plan: Plan) -> list[Fault]:
    """Every rule that the plan breaks, as a `Fault`. A valid plan gives an empty list.

    The progress and breakdowns that the plan was made with are taken into account.
    """
    return rules.check(shop_of_plan(shop, plan), plan)
