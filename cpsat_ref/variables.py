"""The variables of the model. Each is hinted once, where it is made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

from ortools.sat.python import cp_model, cp_model_helper

from cpsat_ref.schedule import Schedule
from jsppm.model.hours import Span
from jsppm.model.machine import KINDS, Kind

Linear = cp_model.LinearExpr | int
Literal = cp_model_helper.Literal | bool


class Abandoned(Exception):
    """Time ran out, or the user stopped, while the model was being built."""


class Way(NamedTuple):
    """One way to set a task up: on a resource, and for a length that includes a changeover."""

    resource: int
    setup: int
    chosen: Literal
    hinted: bool


@dataclass(frozen=True)
class TaskVariables:
    setup_start: Linear
    start: Linear  # of processing
    end: Linear
    on: dict[int, Literal]  # by resource: whether it runs there
    ways: dict[int, list[Way]]


class Variables:
    """A CP-SAT model in the making, with a complete hint from a valid schedule.

    Tasks of length 0 must still take turns. Where there are any, a tick is split into `grain`
    parts and each such task lasts one part; all of them together last less than a tick.
    """

    def __init__(self, hint: Schedule, horizon: int, should_stop: Callable[[], bool]) -> None:
        self.model = cp_model.CpModel()
        self.instance, self.hint, self._should_stop = hint.instance, hint, should_stop
        self.grain = grain_of(hint)
        self.origin, self.horizon = self.instance.now * self.grain, (horizon + 1) * self.grain - 1
        self.tasks: list[TaskVariables] = []
        self.blocks: list[list[cp_model.IntervalVar]] = [[] for _ in self.instance.resources]
        self._parts = self._parts_used() if self.grain > 1 else {}

    def _parts_used(self) -> dict[tuple[Kind, int], int]:
        """By activity of the hint, the tasks of length 0 that come before it.

        A setup without a crew goes with its processing.
        """
        activities: list[tuple[Span, Kind, int]] = []
        for task, slot in self.hint.slots.items():
            has_crew = self.instance.duty(slot.resource, "setup").crew is not None
            own = slot.service, has_crew and slot.setup_length, True
            activities += [(self._span(kind, task), kind, task) for kind in compress(KINDS, own)]
        parts, used = {}, 0
        for (start, end), kind, task in sorted(activities, key=lambda activity: activity[0]):
            parts[kind, task] = used
            used += kind == "run" and start == end
        return parts

    def _span(self, kind: Kind, task: int) -> Span:
        slot = self.hint.slots[task]
        if kind == "run":
            return slot.start, slot.end
        return slot.setup if kind == "setup" else slot.service or (0, 0)

    def hinted(self, kind: Kind, task: int) -> Span:
        """When the hint has a task's activity, in parts."""
        start, end = self._span(kind, task)
        parts = self._parts.get((kind, task), self._parts.get(("run", task), 0))
        takes_a_part = kind == "run" and start == end
        return start * self.grain + parts, end * self.grain + parts + takes_a_part

    def keep_time(self) -> None:
        if self._should_stop():
            raise Abandoned

    def integer(self, low: int, high: int, hint: int) -> cp_model.IntVar:
        return self.within(cp_model.Domain(low, high), hint)

    def within(self, domain: cp_model.Domain, hint: int) -> cp_model.IntVar:
        self.keep_time()
        variable = self.model.new_int_var_from_domain(domain, "")
        self.model.add_hint(variable, hint)
        return variable

    def flag(self, hint: bool) -> cp_model.IntVar:
        return self.integer(0, 1, int(hint))

    def time(self, hint: int) -> cp_model.IntVar:
        return self.integer(self.origin, self.horizon, hint)

    def one_of(self, hints: Sequence[bool], only_if: Literal = True) -> list[Literal]:
        """A flag for each hint. Just one is set if the condition holds, and otherwise none."""
        if len(hints) == 1:
            return [only_if]
        flags: list[Literal] = [self.flag(hint) for hint in hints]
        self.model.add_exactly_one([*flags, negated(only_if)])
        return flags

    def require(self, constraint: cp_model.BoundedLinearExpression | bool, *ifs: Literal) -> None:
        if not any(condition is False for condition in ifs):
            added = self.model.add(constraint)
            if conditions := [condition for condition in ifs if condition is not True]:
                added.only_enforce_if(conditions)

    def interval(
        self, start: Linear, size: Linear, end: Linear, present: Literal
    ) -> cp_model.IntervalVar:
        if present is True:
            return self.model.new_interval_var(start, size, end, "")
        return self.model.new_optional_interval_var(start, size, end, present, "")


def negated(literal: Literal) -> Literal:
    return not literal if isinstance(literal, int) else ~literal


def grain_of(schedule: Schedule) -> int:
    tasks = schedule.instance.tasks
    instants = sum(any(mode.processing == 0 for mode in task.modes.values()) for task in tasks)
    return instants + 1
