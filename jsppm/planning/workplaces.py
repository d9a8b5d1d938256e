"""A machine with the people who work it, as the rows that the solvers' timing reads."""

from jsppm.model.hours import Hours
from jsppm.model.machine import KINDS, Machine
from jsppm.model.plan import Activity
from jsppm.planning.timed_plan import TimedPlan
from jsppm.solving.arrays import MACHINE, Records, records
from jsppm.solving.windows import Windows


class Workplaces:
    """Numbers each machine once for every set of hours that the work of a plan has on it."""

    def __init__(self, timed: TimedPlan) -> None:
        self._open_times, self._windows = timed.open_times, Windows(timed.shop)
        self._numbers: dict[tuple[object, ...], int] = {}
        self._places: list[tuple[Machine, list[Hours]]] = []

    def number(self, machine: Machine, activity: Activity | None = None) -> int:
        """Without an activity, the machine has the hours of its own nameless crews."""
        hours = [self._open_times.of(machine, kind, activity).hours for kind in KINDS]
        if (key := (machine.name, *map(id, hours))) not in self._numbers:
            self._numbers[key] = len(self._places)
            self._places.append((machine, hours))
        return self._numbers[key]

    def records(self) -> tuple[Records, Records]:
        """The rows of all that have been numbered, and the windows that they point to."""
        rows, windows = records(len(self._places), MACHINE), self._windows
        for number, kind in enumerate(KINDS):
            rows[f"{kind}_hours"] = [windows.hours(hours[number]) for _, hours in self._places]
        rows.first_stop, rows.end_stop = zip(
            *(windows.stops(m) for m, _ in self._places), strict=True
        )
        rows.unattended = [machine.unattended for machine, _ in self._places]
        rows.pauses = True  # so that a setup may end before its processing starts
        return rows, windows.records()
