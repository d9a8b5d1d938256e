"""The services and inspections of one machine that fall due by date."""

from collections import Counter

from jsppm.model.machine import Machine
from jsppm.model.open_time import Ticks, measured, shown
from jsppm.model.plan import PlannedOperation, Service
from jsppm.model.ticks import Scale


class DueDates:
    """Is told of each activity in turn, and answers with the words for each fault of it."""

    def __init__(self, machine: Machine, scale: Scale) -> None:
        self._machine, self._scale, rule = machine, scale, machine.maintenance
        self._period = scale.ticks(rule.period) if rule and rule.period else None
        self._served: Ticks = scale.ticks(rule.last or 0) if rule else 0
        self._is_fresh, self._inspected = False, Counter[str]()

    def too_soon(self, service: Service) -> list[str]:
        scale = self._scale
        if service.inspection is None:
            self._served, self._is_fresh = measured(service.end, scale), True
        if (inspection := self._machine.inspection(service.inspection)) is None:
            return []
        date = inspection.date(self._inspected[inspection.name], scale)
        self._inspected[inspection.name] += 1
        if date is None:
            return ["has been done already, and does not fall due again"]
        if measured(service.start, scale) < date - scale.ticks(inspection.early):
            return [
                f"begins more than {inspection.early} before it is due, at {shown(date, scale)}"
            ]
        return []

    def overdue(self, op: PlannedOperation, is_exempt: bool) -> list[str]:
        dates: dict[str, Ticks | None] = {
            f"the inspection {one.name}": one.date(self._inspected[one.name], self._scale)
            for one in self._machine.inspections
        }
        if self._period and not self._is_fresh:
            dates["the service"] = self._served + self._period
        start, self._is_fresh = measured(op.start, self._scale), False
        return [
            f"starts at {op.start}, after {what} was due at {shown(date, self._scale)}"
            for what, date in dates.items()
            if date is not None and start > date and not is_exempt
        ]
