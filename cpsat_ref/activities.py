"""A service, setup or processing in the model: how long it lasts, and whom it holds meanwhile."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model

from cpsat_ref.hours import Clock
from cpsat_ref.parts import NOBODY, Duties, Duty
from cpsat_ref.timetable import Upkeep
from cpsat_ref.variables import Activity, Case, Choice, Linear, Literal, Variables, negated
from jsppm.model.hours import Span


class Service(NamedTuple):
    """A service or inspection that may be `held`."""

    time: Activity
    held: Literal
    cases: list[Case]
    hint: Upkeep | None


class Activities:
    """Pauses that begin from `reach` on are left out."""

    def __init__(self, variables: Variables, reach: int) -> None:
        self.v, self._reach = variables, reach
        self._clocks: dict[Clock, Clock] = {}
        self._starts: dict[tuple[Clock, int, bool], dict[int, cp_model.Domain]] = {}
        # By crew, person or tool: each interval with its share, and the shares times their ticks.
        self.holds: defaultdict[int, list[tuple[cp_model.IntervalVar, int]]] = defaultdict(list)
        self.work: defaultdict[int, list[Linear]] = defaultdict(list)

    def cases(self, duties: Duties, choices: list[Choice], hint: Duty) -> list[Case]:
        """A case for each length and each worker. What takes no time needs nobody."""
        cases = []
        for length, chosen, hinted in choices:
            own = duties if length else (NOBODY,)
            hints = [hinted and duty.worker == hint.worker for duty in own]
            flags = self.v.one_of(hints, chosen)
            cases += [Case(d, length, f, h) for d, f, h in zip(own, flags, hints, strict=True)]
        return cases

    def add(
        self,
        cases: Sequence[Case],
        hint: Span,
        least: int = 0,
        optional: bool = False,
        joins: Literal = False,
    ) -> Activity:
        """An activity of at least so many parts. Each size that it can have is a flag.

        If it `joins` another's load, it has no case, and its size is left open.
        """
        v, size_hint = self.v, hint[1] - hint[0]
        start = v.time(hint[0])
        sizes = [flag for case in cases for flag in self._sizes(case, start, size_hint, least)]
        values = sorted({size for size, _ in sizes})
        if joins is not False:
            low = min(case.length for case in cases) * v.grain if least else 0
            variable = v.integer(low, max(low, v.horizon), size_hint)
            activity = Activity(start, variable, v.time(hint[1]))
            v.model.add(activity.end == start + variable)
            v.require(variable == sum(size * flag for size, flag in sizes), negated(joins))
        elif len(values) == 1:
            activity = Activity(start, values[0], start + values[0])
        else:
            size_hint = size_hint if any(case.hinted for case in cases) else values[0]
            variable = v.within(cp_model.Domain.from_values(values), size_hint)
            end = v.integer(v.origin, v.horizon + optional * values[0], hint[0] + size_hint)
            activity = Activity(start, variable, end)
            v.model.add(end == start + variable)
            v.model.add(variable == values[0] + sum((s - values[0]) * flag for s, flag in sizes))
        self._hold_workers(cases, activity, optional or joins is not False)
        return activity

    def add_services(
        self, where: int, duties: Duties, lengths: list[int], inspection: int | None = None
    ) -> list[Service]:
        """A resource's services, or the rounds of one inspection, in order: first those held."""
        v, services = self.v, list[Service]()
        slots = (v.led(task, where) for task in v.instance.resources[where].tasks)
        upkeep = (one for slot in slots if slot for one in slot.upkeep)
        hints = {one.nth: one for one in upkeep if one.inspection == inspection}
        for nth, length in enumerate(lengths):
            held, hint = v.flag(nth in hints), hints.get(nth)
            choice = Choice(length, held, nth in hints)
            cases = self.cases(duties, [choice], hint.duty if hint else NOBODY)
            time = self.add(cases, v.hinted_upkeep(hint), optional=True)
            v.blocks[where].append(v.interval(*time, held))
            v.require(time.start == v.origin, ~held)
            for before in services[-1:]:
                v.model.add_implication(held, before.held)
                v.require(time.start >= before.time.end, held)
            services.append(Service(time, held, cases, hint))
        return services

    def paused(self, case: Case, task: int, length: int) -> Linear:
        """The ticks for which a task's run pauses within its first so many, if this is its case."""
        v = self.v
        start, end = case.duty.clock.earliest(v.hint.slots[task].start, length)
        part, hint = case._replace(length=length), (end - start) * v.grain
        sizes = self._sizes(part, v.tasks[task].run.start, hint, 0)
        return sum((size // v.grain - length) * flag for size, flag in sizes)

    def _sizes(self, case: Case, start: Linear, hint: int, least: int) -> list[tuple[int, Literal]]:
        """The sizes that a case can have, each with a flag that confines the start."""
        starts = {size or least: domain for size, domain in self._starts_by_size(case).items()}
        flags = self.v.one_of([case.hinted and size == hint for size in starts], case.chosen)
        for domain, flag in zip(starts.values(), flags, strict=True):
            if case.duty.clock and case.length:
                self.v.model.add_linear_expression_in_domain(start, domain).only_enforce_if(flag)
        return [*zip(starts, flags, strict=True)]

    def _starts_by_size(self, case: Case) -> dict[int, cp_model.Domain]:
        clock, grain = case.duty.clock, self.v.grain
        if (key := (clock, case.length, case.duty.runs_on)) not in self._starts:
            if clock not in self._clocks:
                self._clocks[clock] = clock.until(self._reach)
            stretches = self._clocks[clock].stretches(*key[1:], self.v.horizon // grain)
            self._starts[key] = {
                size * grain: cp_model.Domain.from_intervals(
                    [[low * grain, high * grain - 1] for low, high in ranges]
                )
                for size, ranges in stretches.items()
            }
        return self._starts[key]

    def _hold_workers(self, cases: Sequence[Case], activity: Activity, optional: bool) -> None:
        """One interval for each worker and share, which is sure to be there if no case differs."""
        v, groups = self.v, defaultdict[tuple[int, int], list[Case]](list)
        for case in cases:
            if case.duty.worker is not None:
                groups[case.duty.worker, case.duty.share].append(case)
        for (worker, share), own in groups.items():
            present: Literal = True
            if len(own) == 1:
                present = own[0].chosen
            elif optional or len(own) < len(cases):
                present = v.flag(any(case.hinted for case in own))
                v.model.add_exactly_one([negated(present), *(case.chosen for case in own)])
            self.holds[worker].append((v.interval(*activity, present), share))
            self.work[worker] += [share * case.length * case.chosen for case in own]
