"""The variables of the model. Each is hinted once, where it is made."""

from collections.abc import Callable
from dataclasses import dataclass

from ortools.sat.python import cp_model

from cpsat_ref.schedule import Schedule

Linear = cp_model.LinearExprT


class Abandoned(Exception):
    """Time ran out, or the user stopped, while the model was being built."""


@dataclass(frozen=True)
class TaskVariables:
    start: cp_model.IntVar  # of processing
    setup_start: Linear
    end: Linear
    on: dict[int, cp_model.IntVar]  # by resource: whether it runs there


class Variables:
    """A CP-SAT model in the making, with a complete hint from a valid schedule.

    Tasks of length 0 must still take turns. Where there are any, a tick is split into `grain`
    parts and each such task lasts one part; all of them together last less than a tick.
    """

    def __init__(self, hint: Schedule, horizon: int, should_stop: Callable[[], bool]) -> None:
        self.model = cp_model.CpModel()
        self.instance, self.hint, self._should_stop = hint.instance, hint, should_stop
        self.grain = grain_of(hint)
        self.horizon = (horizon + 1) * self.grain - 1
        self.tasks: list[TaskVariables] = []
        self.blocks: list[list[cp_model.IntervalVar]] = [[] for _ in self.instance.resources]
        self.services: list[cp_model.IntVar] = []
        self._parts: dict[int, int] = {}
        used = 0
        for number, slot in hint.slots.items():
            self._parts[number] = used
            used += slot.end == slot.start

    def integer(self, low: int, high: int, hint: int) -> cp_model.IntVar:
        if self._should_stop():
            raise Abandoned
        variable = self.model.new_int_var(low, high, "")
        self.model.add_hint(variable, hint)
        return variable

    def flag(self, hint: bool) -> cp_model.IntVar:
        return self.integer(0, 1, int(hint))

    def time(self, ticks: int, task: int | None = None, extra: int = 0) -> cp_model.IntVar:
        """A point in time, hinted at `ticks` plus the parts used up before `task`."""
        parts = 0 if task is None else self._parts[task]
        return self.integer(0, self.horizon, ticks * self.grain + parts + extra)

    def length(self, processing: int) -> int:
        return processing * self.grain or 1


def grain_of(schedule: Schedule) -> int:
    tasks = schedule.instance.tasks
    instants = sum(any(mode.processing == 0 for mode in task.modes.values()) for task in tasks)
    return instants + 1
