"""Fitting jobs into a plan, step by step, at the earliest places that keep all others' limits.

The search is poor at this: nearly every move that it draws breaks some limit.
"""

import time
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import islice, pairwise, product, takewhile
from typing import NamedTuple

import numpy as np

from jsppm.model.machine import Kind
from jsppm.model.plan import Plan
from jsppm.model.settings import Settings
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.planning.just_in_time import latest_slots
from jsppm.planning.placer import Placer
from jsppm.planning.timed_plan import TimedPlan
from jsppm.solving.arrays import NEVER, Records, Solution, processing_order
from jsppm.solving.further.arrays import WORKER_BITS
from jsppm.solving.ordering import by_time
from jsppm.solving.schedule.layout import with_holds
from jsppm.solving.schedule.timed_solution import new_timed_solution
from jsppm.solving.translation import Translation

_MOST_TRIALS = 24  # places that are timed in full, for one operation
_MOST_WORKERS = 4  # that are tried at each


class _Place(NamedTuple):
    """For an operation, with the times that it would have if nothing else were in its way."""

    end: int
    setup_start: int
    start: int
    option: int
    turn: int  # on its machine
    takes_service: bool  # the one before the operation that it displaces


class _Layout(NamedTuple):
    solution: Solution
    times: Records  # by operation, from now


def inserted(
    shop: Shop, plan: Plan, wanted: Collection[str], limits: Mapping[str, Number], seconds: float
) -> Plan:
    """The plan with these jobs taken out and put back. What `seconds` do not reach goes last."""
    return _Insertion(shop, plan, wanted, limits).run(time.monotonic() + seconds)


class _Insertion:
    def __init__(
        self, shop: Shop, plan: Plan, wanted: Collection[str], limits: Mapping[str, Number]
    ) -> None:
        self._shop, self._translation = shop, Translation(shop, Settings(setups=plan.setups))
        self._problem = problem = self._translation.problem
        self._machines = [shop.machines[owner] for owner in problem.owners.tolist()]  # by row
        self._timed_solution = new_timed_solution(problem)
        tasks, ticks = shop.tasks, shop.resolution.ticks
        self._pending = self._loose(wanted)
        loose = {(tasks[op].job.name, tasks[op].step) for op in np.flatnonzero(self._pending)}
        others = tuple(op for op in plan.operations if (op.job, op.step) not in loose)
        if problem.has_further:  # a step is held back only once those after it have their places
            self._may_be_held = problem.further.terms.may_be_held.copy()
            problem.further.terms.may_be_held[self._pending | (plan.missed > 0)] = False
        self._layout = self._timed(self._translation.solution(replace(plan, operations=others)))

        free = {name for name, _ in loose}
        bound = {job: ticks(limit) for job, limit in limits.items() if job not in free}
        names = [tasks[op].job.name for op in problem.jobs.first.tolist()]
        allowed = np.array([bound.get(name, NEVER) - problem.now for name in names])
        if problem.has_further:
            allowed = np.minimum(
                allowed,
                np.where(self._pending[problem.jobs.last], NEVER, problem.further.deadlines),
            )
        self._limits = np.maximum(allowed, self._ends(self._layout))

        # No operation that keeps its job's limit can begin later than this, whatever comes first.
        timed = TimedPlan(shop, self._translation.plan(self._layout.solution))
        far = 2 * max([*bound.values(), *map(timed.end, timed.last)])
        targets = {job: max(bound.get(job, far), timed.end(job)) for job in timed.last}
        late = latest_slots(timed, targets)
        slots = [late[timed.steps[task.job.name, task.step].key] for task in tasks]
        self._latest, self._placer = [slot.setup_start for slot in slots], Placer(timed)

    def _loose(self, wanted: Collection[str]) -> np.ndarray:
        """The operations of these jobs and of their assemblies, unless a queue waits for them."""
        problem, tasks = self._problem, self._shop.tasks
        loose = np.array([task.job.name in wanted for task in tasks])
        for op, task in enumerate(tasks):
            loose[op] |= any(loose[before] for before in task.after)
        loose[problem.options.op[problem.prefix]] = False
        return loose

    def run(self, deadline: float) -> Plan:
        for op in np.flatnonzero(self._pending).tolist():
            if time.monotonic() > deadline:
                break
            self._insert(op)
        return self._translation.plan(self._layout.solution)

    def _insert(self, op: int) -> None:
        lines, best = self._lines(), self._layout
        self._book_crews()
        least_missed, _ = self._rank(best, op)
        self._pending[op] = False
        if self._problem.has_further:
            before = list(self._shop.tasks[op].after)
            self._problem.further.terms.may_be_held[before] = self._may_be_held[before]
            best = self._timed(best.solution)
        for place in islice(sorted(set(self._places(op, lines))), _MOST_TRIALS):
            if (least_missed, place.end - self._problem.now) >= self._rank(best, op):
                break
            for trial in self._trials(op, place, lines):
                is_better = self._rank(trial, op) < self._rank(best, op)
                if is_better and (self._ends(trial) <= self._limits).all():
                    best = trial
                    if not self._problem.has_further:  # else other workers may do better still
                        break
        self._layout = best

    def _rank(self, layout: _Layout, op: int) -> tuple[int, int]:
        """What the operations that have their places miss, and when this one ends."""
        missed = layout.times.missed[~self._pending].sum() if self._problem.has_further else 0
        return int(missed), int(layout.times.end[op])

    def _lines(self) -> list[list[int]]:
        """By machine, the operations that have their place."""
        solution, lines = self._layout.solution, [list[int]() for _ in self._machines]
        order = processing_order(solution.order)
        order = order[~self._pending[order]]
        machines = self._problem.options.machine[solution.option[order]]
        for op, machine in zip(order.tolist(), machines.tolist(), strict=True):
            lines[machine].append(op)
        return lines

    def _book_crews(self) -> None:
        self._placer.forget()
        if self._shop.crews:
            placed, now = ~self._pending, self._problem.now
            times = self._layout.times[placed]
            machines = self._problem.options.machine[self._layout.solution.option[placed]].tolist()
            stages: dict[Kind, tuple[Records, Records]] = {
                "service": (
                    np.where(times.unused > 0, times.service_start, times.free),
                    times.free,
                ),
                "setup": (times.setup_start, times.setup_end),
                "run": (times.start, times.end),
            }
            for kind, (starts, ends) in stages.items():
                for machine, start, end in zip(
                    machines, starts.tolist(), ends.tolist(), strict=True
                ):
                    self._placer.hold(self._machines[machine].name, kind, start + now, end + now)

    def _places(self, op: int, lines: list[list[int]]) -> Iterator[_Place]:
        """Each gap that can be widened enough, taking the crews at once or when they are free."""
        problem, shop, now = self._problem, self._shop, self._problem.now
        step, task, times = problem.steps[op], shop.tasks[op], self._layout.times
        ends, queued = (times.end + now).tolist(), problem.steps.queued
        handovers = (ends[before] + int(problem.steps.wait[before]) for before in task.after)
        ready = max([now + int(step.release), *handovers])
        for option in range(step.first_option, step.end_option):
            choice = problem.options[option]
            machine, line = self._machines[choice.machine], lines[choice.machine]
            processing = int(choice.processing)
            for turn, (before, after) in enumerate(pairwise([None, *line, None])):
                if (
                    problem.has_further
                    and after is not None
                    and self._layout.solution.choices.in_load[after]
                ):
                    continue
                room = NEVER if after is None else self._latest[after]
                if room < ready + processing or (after is not None and queued[after]):
                    continue
                if machine.capacity and before is not None and ready <= self._latest[before]:
                    start = max(ready, int(times.start[before]) + now)  # in the load before it
                    yield _Place(start + processing, start, start, option, turn, False)
                family = machine.family if before is None else _family(shop, before)
                change = machine.changeover(family, _family(shop, op))
                setup = int(choice.setup) + shop.resolution.ticks(change)
                frees = {False: now if before is None else ends[before]}
                if after is not None and times.unused[after] > 0:
                    frees[True] = now + int(times.free[after])
                for takes_service, free in frees.items():
                    free = max(free, ready if problem.attached else ready - setup)
                    attempts = self._placer.attempts(machine.name, setup, processing, free, ready)
                    fitting = [*takewhile(lambda at, room=room: at[-1] <= room, attempts)]  # type: ignore[misc]
                    for begin, _, start, end in fitting[:1] + fitting[-1:]:
                        yield _Place(end, begin, start, option, turn, takes_service)

    def _trials(self, op: int, place: _Place, lines: list[list[int]]) -> Iterator[_Layout]:
        """With the machine's later services where they are, and then only where they are forced."""
        problem, (solution, times) = self._problem, self._layout
        machine, option = int(problem.options.machine[place.option]), solution.option.copy()
        option[op], line = place.option, lines[machine]
        later, service = line[place.turn :], times.unused > 0
        service[self._pending] = service[op] = False
        starts = np.where(service | problem.has_further, times.service_start, times.setup_start)
        keys = np.stack([starts, times.setup_start, times.start], axis=1).astype(float)
        keys[self._pending] = np.inf
        keys[op] = np.array([place.setup_start, place.setup_start, place.start]) - problem.now
        if place.takes_service:
            service[op], service[later[0]], keys[op, 0] = True, False, keys[later[0], 0]
        orders = [*lines[:machine], [*line[: place.turn], op, *later], *lines[machine + 1 :]]
        behind = {after: before for order in orders for before, after in pairwise(order)}
        placed = by_time(problem, keys, option, service, behind)
        if problem.has_further:
            yield from (
                self._timed(placed._replace(choices=one)) for one in self._choices(op, place)
            )
            return
        yield self._timed(placed)
        if service[later].any():
            forced = service.copy()
            forced[later] = False
            yield self._timed(placed._replace(service=forced))

    def _choices(self, op: int, place: _Place) -> Iterator[Records]:
        """The layout's, with the operation in each worker's hands, and in the load before it."""
        further, choices = self._problem.further, self._layout.solution.choices
        workers = further.duties["count"][3 * place.option :][:2].max()
        has_loads = further.stations.capacity[self._problem.options.machine[place.option]] > 0
        for worker, in_load in product(range(min(workers, _MOST_WORKERS)), {False, has_loads}):
            own = choices.copy()
            own[op] = 0
            own.workers[op], own.in_load[op] = worker << WORKER_BITS | worker, in_load
            yield own

    def _timed(self, solution: Solution) -> _Layout:
        solution = with_holds(self._problem, self._timed_solution, solution)
        return _Layout(solution, self._timed_solution.times[: self._problem.none].copy())

    def _ends(self, layout: _Layout) -> np.ndarray:
        return np.maximum.reduceat(layout.times.end, self._problem.jobs.first.astype(np.intp))


def _family(shop: Shop, op: int) -> str | None:
    return shop.tasks[op].job.family_of(shop.tasks[op].operation)
