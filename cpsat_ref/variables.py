"""The variables of the model. Each is hinted once, where it is made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from ortools.sat.python import cp_model, cp_model_helper

from cpsat_ref.parts import Duty
from cpsat_ref.timetable import Slot, Timetable, Upkeep
from jsppm.model.hours import Span
from jsppm.model.machine import Kind

Linear = cp_model.LinearExpr | int
Literal = cp_model_helper.Literal | bool


class Abandoned(Exception):
    """Time ran out, or the user stopped, while the model was being built."""


class Choice(NamedTuple):
    """One of the lengths that something can have."""

    length: int
    chosen: Literal
    hinted: bool


class Case(NamedTuple):
    """One way in which an activity may go. At most one of its cases is chosen."""

    duty: Duty
    length: int  # in open time
    chosen: Literal
    hinted: bool


class Activity(NamedTuple):
    start: Linear
    size: Linear
    end: Linear


@dataclass(frozen=True)
class TaskVariables:
    """The dictionaries are by resource. A task that joins another's load is `on` none of them."""

    setup: Activity
    run: Activity
    on: dict[int, Literal]
    setups: dict[int, list[Choice]]  # with the changeover
    lengths: dict[int, list[Choice]]  # of processing
    setup_cases: list[Case]
    run_cases: dict[int, list[Case]]


class Variables:
    """A CP-SAT model in the making, with a complete hint from a valid schedule.

    Tasks of length 0 must still take turns. Where there are any, a tick is split into `grain`
    parts and each such task lasts one part; all of them together last less than a tick.
    """

    def __init__(self, hint: Timetable, horizon: int, should_stop: Callable[[], bool]) -> None:
        self.model = cp_model.CpModel()
        self.instance, self.hint, self._should_stop = hint.instance, hint, should_stop
        self.grain = grain_of(hint)
        self.origin, self.horizon = self.instance.now * self.grain, (horizon + 1) * self.grain - 1
        self.tasks: list[TaskVariables] = []
        self.blocks: list[list[cp_model.IntervalVar]] = [[] for _ in self.instance.resources]
        self._parts = self._parts_used() if self.grain > 1 else {}
        self._ticks: dict[tuple[int, str], Linear] = {}

    def _parts_used(self) -> dict[tuple[Kind, int], int]:
        """By kind and identity of a hinted activity, the tasks of length 0 that come before it.

        A setup without a worker goes with its processing.
        """
        activities: list[tuple[Span, Kind, int]] = []
        for slot in self.hint.loads():
            activities += [(upkeep.span, "service", id(upkeep)) for upkeep in slot.upkeep]
            if slot.setting.worker is not None:
                activities.append((slot.setup, "setup", id(slot)))
            activities.append(((slot.start, slot.end), "run", id(slot)))
        parts, used = {}, 0
        for (start, end), kind, key in sorted(activities, key=lambda activity: activity[0]):
            parts[kind, key] = used
            used += kind == "run" and start == end
        return parts

    def hinted(self, kind: Kind, task: int) -> Span:
        """When the hint has a task's setup or run, in parts."""
        slot = self.hint.slots[task]
        start, end = (slot.start, slot.end) if kind == "run" else slot.setup
        parts = self._parts.get((kind, id(slot)), self._parts.get(("run", id(slot)), 0))
        takes_a_part = kind == "run" and start == end
        return start * self.grain + parts, end * self.grain + parts + takes_a_part

    def hinted_upkeep(self, upkeep: Upkeep | None) -> Span:
        """When the hint has a service or inspection, in parts. Without one, the origin."""
        if upkeep is None:
            return self.origin, self.origin
        (start, end), parts = upkeep.span, self._parts.get(("service", id(upkeep)), 0)
        return start * self.grain + parts, end * self.grain + parts

    def led(self, task: int, where: int) -> Slot | None:
        """A task's slot in the hint, if it is on this resource and leads its load."""
        slot = self.hint.slots[task]
        return slot if slot.resource == where and slot.load[0] == task else None

    @property
    def has_ticks(self) -> bool:
        """Whether any time is rounded down to its tick."""
        return bool(self._ticks)

    def tick_of(self, task: int, moment: str) -> Linear:
        """The tick in which a task has its "setup", "start" or "end"."""
        mine, slot = self.tasks[task], self.hint.slots[task]
        time, hint = {
            "setup": (mine.setup.start, slot.setup[0]),
            "start": (mine.run.start, slot.start),
            "end": (mine.run.end, slot.end),
        }[moment]
        if self.grain == 1:
            return time
        if (task, moment) not in self._ticks:
            tick = self._ticks[task, moment] = self.integer(0, self.horizon // self.grain, hint)
            self.model.add_linear_constraint(time - tick * self.grain, 0, self.grain - 1)
        return self._ticks[task, moment]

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

    def sums(self, first: list[Choice], second: list[Choice], only_if: Literal) -> list[Choice]:
        """The lengths that two add up to. Each has just one choice made if the condition holds."""
        if len(first) == 1 or len(second) == 1:
            (fixed,), others = (first, second) if len(first) == 1 else (second, first)
            return [other._replace(length=other.length + fixed.length) for other in others]
        pairs, found = [*product(first, second)], []
        flags = self.one_of([a.hinted and b.hinted for a, b in pairs], only_if)
        for (a, b), flag in zip(pairs, flags, strict=True):
            self.model.add_bool_and([a.chosen, b.chosen]).only_enforce_if(flag)
            found.append(Choice(a.length + b.length, flag, a.hinted and b.hinted))
        return found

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


def grain_of(schedule: Timetable) -> int:
    tasks = schedule.instance.tasks
    instants = sum(any(mode.processing == 0 for mode in task.modes.values()) for task in tasks)
    return instants + 1
