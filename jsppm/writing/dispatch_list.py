"""The lists that a floor works from: what each machine, crew and person does next."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from jsppm.analysis.figures import Batch, Duty, Figures, JobFigures, MachineFigures, ResourceFigures
from jsppm.model.plan import Activity, Service
from jsppm.model.ticks import Number
from jsppm.writing import wording

_MISSED = {"pin": "misses its pin", "deadline": "misses the deadline", "max_wait": "waits too long"}


class Line(NamedTuple):
    """What a list says of an activity, besides its times. A service has no order."""

    activity: Activity
    name: str | None
    order: JobFigures | None = None
    due: Number | date | None = None
    late: str | None = None
    comes_from: str | None = None
    goes_to: str | None = None
    note: str | None = None
    batch: Batch | None = None  # the load that it is part of
    tools: str | None = None

    @property
    def together_with(self) -> str | None:
        """The other jobs of its load."""
        load = self.batch.operations if self.batch else ()
        return ", ".join(op.job for op in load if op is not self.activity) or None


class DispatchList:
    def __init__(self, figures: Figures) -> None:
        self._figures = figures
        self._services = {entry.service: entry for entry in figures.services}
        self._orders = {
            order.job.name: (order, figures.due(order.job), _late(figures, order))
            for order in figures.jobs
        }
        moves = figures.changes.moved if figures.changes else ()
        steps = figures.shop.steps() if figures.shop.has_firm_times else ()
        self._notes = {(j.name, n): "pinned" for j, n, op in steps if op.pinned_start is not None}
        self._notes |= {(move.new.job, move.new.step): "moved" for move in moves}
        self._notes |= {
            (m.operation.job, m.operation.step): _MISSED[m.kind] for m in figures.misses
        }
        self._batches = {(o.job, o.step): load for load in figures.batches for o in load.operations}
        self._notes |= dict.fromkeys(figures.shop.running, "under way")

    def of(self, machine: MachineFigures) -> Iterator[Line]:
        """Finished work is left out."""
        work = (use.activity for use in machine.uses)
        return (self.line(activity) for activity in work if not self._figures.is_over(activity))

    def duties(self, resource: ResourceFigures) -> Iterator[tuple[Duty, Line]]:
        """Finished work is left out."""
        ahead = (duty for duty in resource.duties if duty.phase.end > self._figures.now)
        return ((duty, self.line(duty.activity)) for duty in ahead)

    def line(self, activity: Activity) -> Line:
        if isinstance(activity, Service):
            return Line(activity, wording.service_name(self._services[activity]))
        key, routes = (activity.job, activity.step), self._figures.routes
        order, due, late = self._orders[activity.job]
        operation = order.job.operations[activity.step - 1]
        note = "under way" if activity.setup_start < self._figures.now else self._notes.get(key)
        route = routes.comes_from(*key), routes.goes_to(*key)
        needs = self._batches.get(key), ", ".join(operation.tools) or None
        return Line(activity, operation.name, order, due, late, *route, note, *needs)


def _late(figures: Figures, order: JobFigures) -> str | None:
    if order.lateness is None:
        return None
    return wording.standing(figures, order) if order.lateness else "on time"
