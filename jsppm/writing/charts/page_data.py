"""What the script of a plan's page is given. `plan_data.js` is its other half."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any

from jsppm.analysis.figures import Figures, JobFigures, MachineFigures, ResourceFigures, deadline
from jsppm.analysis.services import ServiceFigures
from jsppm.model.activity import person_of
from jsppm.model.calendar import SECONDS
from jsppm.model.holds import phases
from jsppm.model.hours import Hours, Roster, hours_of
from jsppm.model.machine import KINDS, Machine
from jsppm.model.plan import Activity, Service
from jsppm.model.ticks import Number, Scale, in_full
from jsppm.model.wear import Use
from jsppm.writing import wording
from jsppm.writing.charts import colours
from jsppm.writing.dispatch_list import DispatchList

_FIELDS = (
    "machine order step name setupStart setupEnd start end after critical ageBefore ageAfter "
    "comesFrom goesTo note was level major cost"
).split()
_AT_A_GLANCE = 5  # rows of the tables that the page opens on
_Span = tuple[float, float]


def page_data(figures: Figures) -> dict[str, Any]:
    clock, details = _Clock(figures), wording.detail_headings(figures)
    bars, numbers = _Bars(figures, clock), {j.job.name: n for n, j in enumerate(figures.jobs)}
    short_names = wording.short_names(figures)
    places = {machine.name: place for place, machine in enumerate(figures.machines)}
    return {
        "dated": bool(figures.shop.calendar),
        "origin": clock.origin,
        "start": clock.start,
        "now": clock.at(figures.now),
        "last": clock.last,
        "unit": figures.shop.unit,
        "noun": wording.noun(figures),
        "promised": figures.promised,
        "changed": figures.changes is not None,
        "setupsWear": figures.plan.setups == "merged",
        "details": list(details.values()),
        "mainDetails": wording.MAIN_DETAILS,
        "periods": [
            f"Week of {name.day} {name:%b}" if isinstance(name, date) else f"From {name}"
            for name in figures.periods.names
        ],
        "orders": [
            _order(figures, clock, order)
            | {"short": short_names[order.job.name]}
            | {"number": numbers[order.job.name], "info": [*map(order.job.info.get, details)]}
            for order in figures.orders
        ],
        "briefCauses": [
            wording.main_cause(figures, o, briefly=True) for o in figures.orders[:_AT_A_GLANCE]
        ],
        "atAGlance": _AT_A_GLANCE,
        "machines": [_machine(figures, clock, machine) for machine in figures.machines],
        "resources": [
            _owner(figures, clock, one)
            | {"kind": one.kind, "size": one.resource.size, "numbered": one.has_numbered_members}
            | {"duties": [(d.member, d.phase.kind, bars.index(d.activity)) for d in one.duties]}
            for one in figures.resources
        ],
        "fields": _FIELDS,
        "bars": [bars.values(n, use) for n, m in enumerate(figures.machines) for use in m.uses],
        "further": {
            bars.index(work): further
            for machine in figures.machines
            for turn, lane in zip(machine.turns, machine.lanes, strict=True)
            for work in turn
            if (further := bars.further(machine.machine, work, lane))
        },
        "loads": [
            (wording.batch_name(batch), batch.family, [*map(bars.index, batch.operations)])
            for batch in figures.batches
        ],
        "away": [(bars.index(op), figures.has_begun(op)) for op in figures.away],
        "unplanned": [
            _service(figures, entry)
            | {"machine": places[entry.service.machine], "start": clock.at(entry.service.start)}
            | {"step": entry.number, "level": wording.level(entry), "cost": entry.cost}
            for entry in figures.service_calendar
            if not entry.is_planned
        ],
        "hours": clock.pauses,
        "shut": clock.outside_working_time(),
        "colours": {name.lower(): value for name, value in vars(colours).items() if name.isupper()},
    }


class _Clock:
    """Times as the page counts them: with a calendar, seconds on the wall since its start."""

    def __init__(self, figures: Figures) -> None:
        self._figures, self._calendar = figures, figures.shop.calendar
        self._places: dict[Hours, int] = {}
        self.pauses: list[list[_Span]] = []  # of each kind of hours that was asked for
        self.origin = (
            (self._calendar.start - datetime(1970, 1, 1)).total_seconds() if self._calendar else 0
        )
        # Due dates that lie a little past the end are in the picture too.
        reach = figures.end + (figures.end - figures.start)
        dues = (job.due for job, _, _ in figures.jobs if job.due is not None and job.due <= reach)
        self.until = max([figures.end, *dues])
        self.start, self.last = self.span(figures.start, self.until)

    def at(self, time: Number, closing: bool = False) -> float:
        if self._calendar is None:
            return self.of(time)
        if self._calendar.on_the_clock:
            return round(float(time) * SECONDS[self._calendar.unit])
        return self.of(self._calendar.moment(time, closing=closing))

    def of(self, time: Number | date) -> float:
        if isinstance(time, date):
            assert self._calendar
            return (deadline(time) - self._calendar.start) // timedelta(seconds=1)
        return time if isinstance(time, int) else float(in_full(time))

    def span(self, start: Number, end: Number) -> _Span:
        begin = self.at(start)
        return begin, begin if start == end else max(begin, self.at(end, closing=True))

    def index(self, hours: Hours) -> int:
        """The place of these hours among `pauses`."""
        if hours not in self._places:
            figures, self._places[hours] = self._figures, len(self.pauses)
            edges = int(figures.ticks(figures.start)), int(figures.ticks(self.until))
            pauses = hours.pauses_between(*edges)
            self.pauses.append([self.span(*map(figures.number, pause)) for pause in pauses])
        return self._places[hours]

    def outside_working_time(self) -> list[tuple[int, int]]:
        """The nights and holidays that a calendar in working time does not count."""
        if self._calendar is None or self._calendar.on_the_clock:
            return []
        on_the_clock, seconds = (
            replace(self._calendar, time="clock"),
            Scale(SECONDS[self._calendar.unit]),
        )
        hours = hours_of([Roster((), (), ())], on_the_clock, seconds) or Hours()
        return hours.pauses_between(int(self.start), int(self.last))


def _owner(
    figures: Figures, clock: _Clock, owner: MachineFigures | ResourceFigures
) -> dict[str, Any]:
    loads = figures.by_period(owner.workload)
    return {
        "name": owner.name,
        "load": owner.share,
        "periods": [round(load.share, 4) if load.open else None for load in loads],
        "closed": clock.index(owner.workload.hours),
    }


def _machine(figures: Figures, clock: _Clock, figure: MachineFigures) -> dict[str, Any]:
    machine, rule = figure.machine, figure.machine.maintenance
    stops = (stop for stop in machine.stops if stop[0] < clock.until and stop[1] > figures.start)
    broken = [b.start for b in figures.plan.memory.breakdowns if b.machine == machine.name]
    return _owner(figures, clock, figure) | {
        "hours": {kind: clock.index(figures.hours(machine, kind)) for kind in KINDS},
        "crews": {kind: machine.crew_for(kind) for kind in KINDS},
        "down": [
            (*clock.span(start, min(end, clock.until)), any(start <= b < end for b in broken))
            for start, end in stops
        ],
        "interval": figure.interval,
        "age": rule and rule.age,
        "law": rule and rule.weibull,
    }


def _service(figures: Figures, entry: ServiceFigures) -> dict[str, Any]:
    return {
        "inspection": entry.service.inspection is not None,
        "meter": wording.meter(entry),
        "due": wording.service_due(figures, entry),
        "crew": entry.crew,
        "note": wording.not_planned(figures, entry),
    }


def _order(figures: Figures, clock: _Clock, order: JobFigures) -> dict[str, Any]:
    due, causes = figures.due(order.job), figures.causes(order.job)
    return {
        "name": order.job.name,
        "due": None if due is None else clock.of(due),
        "dueText": None if due is None else wording.brief(figures, due),
        "end": clock.at(order.completion, closing=True),
        "late": bool(order.lateness),
        "standing": wording.standing(figures, order),
        "cause": wording.main_cause(figures, order),
        "done": sum(operation.is_done for operation in order.job.operations),
        "causes": [(cause.cause, wording.cause_text(cause), float(cause.time)) for cause in causes],
    }


class _Bars:
    """Each activity as a list of values, in the order of `_FIELDS`, which keeps the file small."""

    def __init__(self, figures: Figures, clock: _Clock) -> None:
        self._figures, self._clock, self._lists = figures, clock, DispatchList(figures)
        work = [use.activity for machine in figures.machines for use in machine.uses]
        self._places = {id(activity): place for place, activity in enumerate(work)}
        self._steps = {(op.job, op.step): self.index(op) for op in figures.plan.operations}
        self._orders = {order.job.name: place for place, order in enumerate(figures.orders)}
        self._services = {entry.service: entry for entry in figures.services}
        self._critical = set(map(self.index, figures.critical_path))
        moves = figures.changes.moved if figures.changes else ()
        self._was = {self.index(new): (old.machine, clock.at(old.start)) for old, new in moves}

    def index(self, activity: Activity) -> int:
        return self._places[id(activity)]

    def further(self, machine: Machine, work: Activity, lane: int) -> dict[str, Any]:
        """What only some bars have, such as other people and hours than their machine's."""
        figures, found = self._figures, dict[str, Any](lane=lane)
        if isinstance(work, Service):
            found |= _service(figures, self._services[work])
        elif figures.shop.tools:
            found["tools"] = ", ".join(figures.operation(work).tools)
        if figures.shop.members:
            by = {k: person_of(work, k) or figures.crew(k, work) for k, _, _ in phases(work)}
            if any(name != machine.crew_for(kind) for kind, name in by.items()):
                hours = {k: self._clock.index(figures.hours(machine, k, work)) for k in by}
                found |= {"by": by, "hours": hours}
        return {key: value for key, value in found.items() if value}

    def values(self, machine: int, use: Use) -> list[Any]:
        work, place = use.activity, self.index(use.activity)
        line, spans = self._lists.line(work), [self._clock.span(*s[1:]) for s in phases(work)]
        head: list[Any]
        state = [int(place in self._critical), float(use.age_before), float(use.age_after)]
        if isinstance(work, Service):
            entry, (start, end) = self._services[work], spans[0]
            kind = [wording.level(entry), bool(entry.level), entry.cost]
            head = [machine, None, entry.number, line.name, start, start, start, end, []]
            return [*head, *state, None, None, None, None, *kind]
        links = self._figures.routes.links[work.job, work.step].before
        after = [self._steps[key] for key in links if key in self._steps]
        head = [machine, self._orders[work.job], work.step, line.name, *spans[0], *spans[1], after]
        return [*head, *state, line.comes_from, line.goes_to, line.note, self._was.get(place)]
