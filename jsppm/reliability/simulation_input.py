"""A plan laid out for the kernel of the simulation, and its runs.

A repair leaves the age as it was, so an operation's failures are Poisson, with the rise of the
cumulative hazard over its processing as their mean.
"""

import math
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsppm.model.errors import InputError
from jsppm.model.limits import MAX_TICKS
from jsppm.model.machine import KINDS, Machine
from jsppm.model.maintenance import Repair
from jsppm.model.open_time import OpenTimes, Ticks, measured
from jsppm.model.plan import Activity, Plan, PlannedOperation, Service
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.model.wear import Use, uses
from jsppm.reliability.replay import PIECE, RUN, SERVICE, SETUP, replay
from jsppm.solving.arrays import INDEX, TIME, Integers, records
from jsppm.solving.encoding import encode, task_numbers

_CELLS_PER_BATCH = 500_000
_MOST_FAILURES = 1e9  # expected in one run


class Piece(NamedTuple):
    """A service, or an operation's setup or processing, with its times in the shop's ticks."""

    activity: Activity
    kind: int
    machine: int
    start: Ticks
    length: Ticks  # of a service, or of an operation's setup
    processing: Ticks


class SimulationInput:
    """Times count from the shop's `now`, in ticks fine enough for the plan and the repairs."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self._shop, self._plan, self._numbers = shop, plan, task_numbers(shop)
        self.jobs = list({task.job.name: task.job for task in shop.tasks}.values())
        used = uses(shop, plan)
        repairs = [(m.maintenance and m.maintenance.repair) or Repair() for m in shop.machines]
        self.hazards, self.repair_costs = np.zeros((2, len(shop.tasks)))
        open_times, pieces = OpenTimes(shop), list[Piece]()
        for number, machine in enumerate(shop.machines):
            pieces += self._pieces(number, used[machine.name])
            for use in used[machine.name]:
                if isinstance(work := use.activity, PlannedOperation):
                    op = self._numbers[work.job, work.step]
                    self.hazards[op] = self._hazard(open_times, machine, work, use)
                    self.repair_costs[op] = repairs[number].cost
        lengths = [self._measured(repair.duration) for repair in repairs]
        times = [*lengths, *(t for p in pieces for t in (p.start, p.length, p.processing))]
        self._finer = math.lcm(*{time.denominator for time in times})
        self.parts, self._now = shop.resolution.parts * self._finer, self._measured(shop.now)
        self._problem = encode(shop)
        self._require_countable(float(max(lengths)))
        self._problem.windows.start *= self._finer
        self._problem.windows.end *= self._finer
        for kind in KINDS:
            for key in ("week", "open_per_week"):
                self._problem.machines[f"{kind}_hours"][key] *= self._finer
        self._lay_out(pieces, lengths)

    def ticks(self, time: Number) -> int:
        return round((self._measured(time) - self._now) * self._finer)

    def times(self, ticks: Integers) -> NDArray[np.float64]:
        return (ticks + int(self._now * self._finer)) / self.parts

    def runs(self, count: int, seed: int) -> Iterator[tuple[Integers, Integers]]:
        """In batches, a row for each run: the failures by operation, and the ends by job."""
        rng, batch = np.random.default_rng(seed), max(1, _CELLS_PER_BATCH // len(self.hazards))
        for first in range(0, count, batch):
            failures = rng.poisson(self.hazards, (min(batch, count - first), len(self.hazards)))
            yield failures, self.job_ends(failures)

    def job_ends(self, failures: Integers) -> Integers:
        problem, ends = self._problem, np.zeros((len(failures), len(self.jobs)), TIME)
        members = np.zeros(int(problem.crews.people.sum()), TIME)
        arrays = problem.machines, problem.windows, problem.crews, members
        replay(self.rows, self._links, *arrays, failures, ends)
        return ends

    def _measured(self, time: Number) -> Ticks:
        return measured(time, self._shop.resolution)

    def _pieces(self, machine: int, timeline: list[Use]) -> Iterator[Piece]:
        rule, services = self._shop.machines[machine].maintenance, 0
        for use in timeline:
            work, start = use.activity, self._measured(use.activity.start)
            if isinstance(work, Service):
                assert rule is not None
                services += 1
                length = self._measured(rule.service(services).duration)
                yield Piece(work, SERVICE, machine, start, length, 0)
                continue
            lengths = self._measured(use.setup), self._measured(use.processing)
            if use.setup:
                yield Piece(work, SETUP, machine, self._measured(work.setup_start), *lengths)
            yield Piece(work, RUN, machine, start, *lengths)

    def _hazard(
        self, open_times: OpenTimes, machine: Machine, op: PlannedOperation, use: Use
    ) -> float:
        """What was done before a plan was made again has not failed."""
        ahead, now = float(use.processing), self._plan.memory.replanned_at
        if now is not None and op.start < now:
            rest = PlannedOperation(op.job, op.step, op.machine, now, now, max(now, op.end))
            ahead = float(open_times.worked(machine, rest)[1] / open_times.scale.parts)
        if not (ahead and (rule := machine.maintenance)):
            return 0.0
        age = float(use.age_after)
        return rule.cumulative_hazard(age) - rule.cumulative_hazard(max(0, age - ahead))

    def _require_countable(self, repair: float) -> None:
        hours = self._problem.machines["run_hours"]
        pace = (hours["week"] / np.maximum(1, hours["open_per_week"])).max(initial=1)
        latest = float(self._measured(self._plan.makespan)) + self._problem.windows.end.max(
            initial=0
        )
        latest += 50 * (self.hazards + 1).sum() * (repair * pace + hours["week"].max())
        if not (self.hazards.sum() < _MOST_FAILURES and latest * self._finer < MAX_TICKS):
            raise InputError(
                "the failure laws give billions of failures. Check their unit of time."
            )

    def _lay_out(self, pieces: list[Piece], repairs: list[Ticks]) -> None:
        """`pieces` come machine by machine, in the order they run."""
        tasks, finer = self._shop.tasks, self._finer
        ops = [
            None if isinstance(work := p.activity, Service) else self._numbers[work.job, work.step]
            for p in pieces
        ]
        runs = {op: n for n, op in enumerate(ops) if pieces[n].kind == RUN}
        waiting = (RUN,) if self._plan.setups == "separable" else (SETUP, RUN)
        steps_before = [
            [runs[other] for other in tasks[op].after]
            if op is not None and p.kind in waiting
            else []
            for p, op in zip(pieces, ops, strict=True)
        ]
        previous = {
            n: n - 1 for n in range(1, len(pieces)) if pieces[n].machine == pieces[n - 1].machine
        }
        order = _by_time(pieces, steps_before, previous)
        places = {n: place for place, n in enumerate(order, 1)}
        jobs = {job.name: number for number, job in enumerate(self.jobs)}
        running = {self._numbers[key] for key in self._shop.running}
        self.pieces, links = [pieces[n] for n in order], list[int]()
        self.rows = records(len(pieces) + 1, PIECE)
        for n in order:
            piece, op, first = pieces[n], ops[n], len(links)
            links += (places[other] for other in steps_before[n])
            wait = 0 if op is None else self._measured(tasks[op].operation.wait)
            times = piece.start - self._now, piece.length, piece.processing, repairs[piece.machine]
            self.rows[places[n]] = (
                *(int(time * finer) for time in (*times, wait, 0, 0)),
                *(piece.machine, places.get(previous.get(n, -1), 0), first, len(links)),
                *(op or 0, jobs[tasks[op or 0].job.name], piece.kind, op in running),
            )
        self._links = np.array(links, INDEX)


def _by_time(pieces: list[Piece], before: list[list[int]], previous: dict[int, int]) -> list[int]:
    """In the order of their starts, as crews take them; at one instant, as they wait."""
    graph = {n: [*before[n], *([previous[n]] if n in previous else [])] for n in range(len(pieces))}
    try:
        return sorted(TopologicalSorter(graph).static_order(), key=lambda n: pieces[n].start)
    except CycleError:
        raise InputError(
            "the plan lists a job's steps of length 0 out of order. Solve again."
        ) from None
