"""A service, setup or processing in the model: how long it lasts, and whom it holds meanwhile."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model

from cpsat_ref.hours import Clock
from cpsat_ref.instance import Duty
from cpsat_ref.variables import Linear, Literal, Variables, negated
from jsppm.model.hours import Span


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


class Activities:
    """Pauses that begin from `reach` on are left out, which can only lower the optimum."""

    def __init__(self, variables: Variables, reach: int) -> None:
        self.v, self._reach = variables, reach
        self._clocks: dict[Clock, Clock] = {}
        self._starts: dict[tuple[Clock, int, bool], dict[int, cp_model.Domain]] = {}
        self.holds: defaultdict[int, list[cp_model.IntervalVar]] = defaultdict(list)  # by crew
        self.work: defaultdict[int, list[Linear]] = defaultdict(list)  # by crew, in ticks

    def add(
        self, cases: Sequence[Case], hint: Span, least: int = 0, optional: bool = False
    ) -> Activity:
        """An activity of at least so many parts. Each size that it can have is a flag."""
        v, size_hint = self.v, hint[1] - hint[0]
        start, sizes = v.time(hint[0]), list[tuple[int, Literal]]()
        for case in cases:
            starts = {size or least: domain for size, domain in self._starts_by_size(case).items()}
            hints = [case.hinted and size == size_hint for size in starts]
            for (size, domain), flag in zip(
                starts.items(), v.one_of(hints, case.chosen), strict=True
            ):
                sizes.append((size, flag))
                if case.duty.clock and case.length:
                    v.model.add_linear_expression_in_domain(start, domain).only_enforce_if(flag)
        values = sorted({size for size, _ in sizes})
        if len(values) == 1:
            activity = Activity(start, values[0], start + values[0])
        else:
            size_hint = size_hint if any(case.hinted for case in cases) else values[0]
            variable = v.within(cp_model.Domain.from_values(values), size_hint)
            end = v.integer(v.origin, v.horizon + optional * values[0], hint[0] + size_hint)
            activity = Activity(start, variable, end)
            v.model.add(end == start + variable)
            v.model.add(variable == values[0] + sum((s - values[0]) * flag for s, flag in sizes))
        self._hold_crews(cases, activity, optional)
        return activity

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

    def _hold_crews(self, cases: Sequence[Case], activity: Activity, optional: bool) -> None:
        """One interval for each crew, which is sure to be there if every case needs that crew."""
        v, by_crew = self.v, defaultdict[int, list[Case]](list)
        for case in cases:
            if case.duty.crew is not None and case.length:
                by_crew[case.duty.crew].append(case)
        for crew, own in by_crew.items():
            present: Literal = True
            if len(own) == 1:
                present = own[0].chosen
            elif optional or len(own) < len(cases):
                present = v.flag(any(case.hinted for case in own))
                v.model.add_exactly_one([negated(present), *(case.chosen for case in own)])
            self.holds[crew].append(v.interval(*activity, present))
            self.work[crew] += [case.length * case.chosen for case in own]
