"""A plan's dates, held against a calendar that may have changed since it was made."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from jsppm.model.calendar import Calendar
from jsppm.model.events import Event, is_an_end
from jsppm.model.memory import Breakdown, Stamp
from jsppm.model.plan import (
    Plan,
    PlannedOperation,
    Service,
    dating,
    remembering,
    times_of,
    with_times,
)
from jsppm.model.ticks import Number

_SLACK = timedelta(minutes=1)  # other programs may write no seconds


def misdated(stamps: Iterable[Stamp], calendar: Calendar | None) -> Iterator[str]:
    """A sentence, if the calendar gives some of these times another date."""
    if calendar and (wrong := [stamp for stamp in stamps if not _holds(stamp, calendar)]):
        time, closing, date = min(wrong)
        others = f", and {len(wrong) - 1:,} more differ" if wrong[1:] else ""
        yield (
            f"the plan dates time {time} as {_shown(date)}, but the shop's calendar makes it "
            f"{_shown(calendar.moment(time, closing=closing))}{others}"
        )


def stamps_of(plan: Plan, activities: Iterable[PlannedOperation | Service]) -> Iterator[Stamp]:
    """The dates that some of its activities had when the plan was made."""
    if date_of := dating(plan):
        for key, time in (item for work in activities for item in times_of(work).items()):
            yield Stamp(time, closing := key.endswith("end"), date_of(time, closing=closing))


def on_calendar(plan: Plan, calendar: Calendar | None) -> Plan:
    """An earlier plan with its dates counted as this calendar does, to compare a new one with.

    Its times may then be negative, and its lengths wrong.
    """
    memory = plan.memory
    if calendar is None or memory.calendar == calendar or not (date_of := dating(plan)):
        return plan
    if memory.stamps and all(_holds(stamp, calendar) for stamp in memory.stamps):
        return plan

    def counted(time: Number, closing: bool = False) -> Number:
        try:
            return calendar.working_time(date_of(time, closing=closing))
        except KeyError:  # a time that was written without its date
            return time

    breakdowns = (
        Breakdown(m, max(0, counted(a)), counted(b, True)) for m, a, b in memory.breakdowns
    )
    outset = memory.outset and replace(
        memory.outset,
        now=counted(memory.outset.now),
        done=[
            step if step.done is True else step._replace(done=counted(step.done, True))
            for step in memory.outset.done
        ],
    )

    def recounted(event: Event) -> Event:
        until = None if event.until is None else counted(event.until, True)
        return event.but(at=counted(event.time, is_an_end(event)), until=until)

    history = memory.history and replace(
        memory.history,
        now=counted(memory.history.now),
        filed_now=counted(memory.history.filed_now),
        events=[*map(recounted, memory.history.events)],
        inspections={key: counted(due, True) for key, due in memory.history.inspections.items()},
    )
    return remembering(
        with_times(plan, counted),
        breakdowns=[down for down in breakdowns if down.start < down.end],
        replanned_at=None if memory.replanned_at is None else counted(memory.replanned_at),
        history=history,
        outset=outset,
        calendar=calendar,
        stamps=frozenset(),
    )


def _holds(stamp: Stamp, calendar: Calendar) -> bool:
    dates = (calendar.moment(stamp.time, closing=c) for c in (stamp.closing, not stamp.closing))
    return any(abs(date - stamp.date) < _SLACK for date in dates)


def _shown(date: datetime) -> str:
    return f"{date:%Y-%m-%d %H:%M}"
