"""The lists that a floor works from: what each machine and each crew does next."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from jsppm.analysis.figures import Figures, JobFigures, MachineFigures
from jsppm.model.plan import Activity, Service
from jsppm.model.ticks import Number
from jsppm.writing import wording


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


class DispatchList:
    def __init__(self, figures: Figures) -> None:
        self._figures = figures
        self._services = {entry.service: entry for entry in figures.services}
        self._orders = {
            order.job.name: (order, figures.due(order.job), _late(figures, order))
            for order in figures.jobs
        }
        moves = figures.changes.moved if figures.changes else ()
        self._notes = {(move.new.job, move.new.step): "moved" for move in moves}
        self._notes |= dict.fromkeys(figures.shop.running, "under way")

    def of(self, machine: MachineFigures) -> Iterator[Line]:
        """Finished work is left out."""
        work = (use.activity for use in machine.uses)
        return (self.line(activity) for activity in work if not self._figures.is_over(activity))

    def line(self, activity: Activity) -> Line:
        if isinstance(activity, Service):
            return Line(activity, wording.service_name(self._services[activity]))
        key, routes = (activity.job, activity.step), self._figures.routes
        order, due, late = self._orders[activity.job]
        name = order.job.operations[activity.step - 1].name
        note = "under way" if activity.setup_start < self._figures.now else self._notes.get(key)
        route = routes.comes_from(*key), routes.goes_to(*key)
        return Line(activity, name, order, due, late, *route, note)


def _late(figures: Figures, order: JobFigures) -> str | None:
    if order.lateness is None:
        return None
    return wording.standing(figures, order) if order.lateness else "on time"
