"""One account of the floor: from a shop's file, an earlier plan and reports, to today's shop."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from jsppm.floor.assumptions import dropped, followed, implied
from jsppm.floor.doubts import shown_at, tell_doubts, warn_of_missing_progress
from jsppm.floor.earlier import Earlier
from jsppm.floor.edits import with_edits
from jsppm.floor.export import Export, filed_state, filed_states, statements_in
from jsppm.floor.log import Log, still_needed
from jsppm.floor.machine_choice import with_people
from jsppm.floor.news import News
from jsppm.floor.origin import Origin, amended
from jsppm.floor.recording import Recorder
from jsppm.floor.reports import new_reports
from jsppm.floor.saved_progress import history_of, outset_of, stated_before
from jsppm.floor.state import Floor
from jsppm.floor.stops import window_of
from jsppm.floor.today import shop_of
from jsppm.model.errors import Setting, counting_warnings, note, warn
from jsppm.model.events import EXPORT, Event, History
from jsppm.model.gc_pause import gc_paused
from jsppm.model.limits import MAX_NUMBER
from jsppm.model.machine import Machine
from jsppm.model.memory import Breakdown, Outset
from jsppm.model.plan import Plan, Setups, remembering
from jsppm.model.plan_dates import on_calendar
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number

_AHEAD = "down", "absent", "edited"  # events that need not lie in the past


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
        new = (e.but(at=MAX_NUMBER) if e.at is None else e for e in origin.reports)
        self.edited = with_edits(filed, [*events, *new])
        self.earlier = Earlier(self.edited, self.plan, self.history.events)
        self._statements = origin.statements or [*statements_in(filed)]
        self._events = self.earlier.events
        if self.plan and not self.plan.memory.history:
            older = stated_before(self._statements, filed, self.plan, self.earlier)
            self._events = [*(e.but(at=self.history.now) for e in older), *self._events]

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

    @gc_paused()
    @counting_warnings()
    def _today(
        self, now: Number | None, more: Sequence[Event], setups: Setups, goes_on: bool
    ) -> Today:
        """`more` are reports beside those of the origin. Only what `goes_on` assumes anything."""
        history, earlier, plan = self.history, self.earlier, self.plan if goes_on else None
        shop = amended(self.edited, machines=tuple(map(self._as_before, self.edited.machines)))
        log = Log(with_people(self._events, shop, earlier) if plan else self._events)
        before = Floor(shop, log.events, history.now, setups)
        export = Export(self.edited, self._statements, history, earlier, log, before)
        corrections = [*export.corrections()]
        reports = [*new_reports([*self.origin.reports, *more], earlier, log, before)]
        if now is None:
            now = self._last_heard(reports, None if export.has_news else plan, tells=goes_on)
        told = [*corrections, *export.with_reports(reports, now)]
        if len(log.events) > len(self._events):  # the news has corrected what was known
            before = Floor(shop, log.events, history.now, setups)
        news = News(before)
        for event in chain(told, self._assumed(news, export, plan, now)):
            news.add(event)
        known = len(log.events)
        Recorder(log, news, export, earlier, plan, now, setups).record(history.inspections)
        floor = Floor(shop, log.events, now, setups)
        if goes_on:
            tell_doubts(floor, log.events[known:])
        has_news = (
            self.origin.reports or export.has_news or any(e.sender == EXPORT for e in news.events)
        )
        if plan and not has_news:
            warn_of_missing_progress(floor, earlier)
        return self._stated(floor, log)._replace(has_news=export.has_news)

    def _assumed(
        self, news: News, export: Export, plan: Plan | None, now: Number
    ) -> Iterator[Event]:
        """Each depends on the news so far, those before it included."""
        if plan and (until := plan.memory.replanned_at or 0) > self.history.now:
            yield from followed(news, plan, self.earlier, min(until, now), not export.has_news)
        if plan and now > self.history.now:
            yield from dropped(news, plan, self.earlier, export.cancelled, now)
        yield from implied(news, self.earlier, plan, now)

    def _stated(self, floor: Floor, log: Log) -> Today:
        shop, now = self.edited, floor.now
        is_as_filed = now == shop.now and self.origin.statements is None
        is_as_filed &= all(event.counted and event.sender == EXPORT for event in log.events)
        today = shop if is_as_filed else shop_of(floor)
        waits = {(t.job.name, t.step): t.operation.wait for t in today.tasks if t.operation.wait}
        dates = {(m.name, one.name): one.due for m in today.machines for one in m.inspections}
        events = still_needed(log.events, floor)
        history = History(now, events, filed_states(shop), shop.now, waits, dates)
        stops = [stop for stop in floor.stops if stop.failure and (stop.until or 0) > now]
        breakdowns = [Breakdown(s.machine or "", *window) for s in stops for window in window_of(s)]
        return Today(today, history, None if is_as_filed else outset_of(shop, today), breakdowns)

    def _as_before(self, machine: Machine) -> Machine:
        """The machine as the earlier file had it. What today's says beyond comes in as events."""
        was, rule = self.history.filed.get(machine.name), machine.maintenance
        if was and was != filed_state(self.edited, machine):
            rule = rule and replace(rule, age=was.age, count=was.services)
            machine = replace(machine, maintenance=rule, family=was.family)
        return replace(machine, running=None) if machine.running else machine

    def _last_heard(self, reports: Sequence[Event], plan: Plan | None, tells: bool) -> Number:
        """The latest time that the file, the earlier plan or a report tells of."""
        filed, flag = self.origin.filed, Setting("now")
        events = [*reports, *(() if filed.now else self.origin.statements or ())]
        past = (event.time for event in events if event.type not in _AHEAD)
        known = max(0, filed.now, self.history.now, (plan and plan.memory.replanned_at) or 0)
        now = max([known, *past])
        if tells and now > known:
            when = shown_at(filed, now, closing=True)
            note(f"The plan begins after the last work reported, {when}. Pass {flag} for another.")
        elif tells and not now and any(e.type not in _AHEAD for e in self.origin.reports):
            fix = f"Pass {flag} with the present time."
            warn(f"The plan begins at time 0, though work has been done. {fix}", flag)
        return now
