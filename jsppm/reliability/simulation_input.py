"""A plan laid out for the kernel of the simulation, and its runs.

A repair leaves the age as it was, so an operation's failures are Poisson, with the rise of the
cumulative hazard over its processing as their mean.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsppm.model.errors import InputError
from jsppm.model.holds import Hold
from jsppm.model.limits import MAX_SHARES, MAX_TICKS
from jsppm.model.machine import KINDS, Kind
from jsppm.model.maintenance import Repair
from jsppm.model.open_time import Ticks, measured
from jsppm.model.plan import Plan
from jsppm.model.resources import Tool
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.model.wear import uses
from jsppm.planning.timed_plan import Slot, TimedPlan
from jsppm.planning.workplaces import Workplaces
from jsppm.reliability.replay import ENDING, LINK, PIECE, WHOLE, replay
from jsppm.solving.arrays import TIME, Integers, to_records

_CELLS_PER_BATCH = 500_000
_MOST_FAILURES = 1e9  # expected in one run
_Name = tuple[int, Kind]  # of a piece: the key of its slot, and its phase


class Piece(NamedTuple):
    """A service, or the setup or processing of an operation or load, in the shop's ticks."""

    slot: Slot
    kind: Kind
    start: Ticks
    length: Ticks  # of a service, or of an operation's setup
    processing: Ticks

    @property
    def name(self) -> _Name:
        return self.slot.key, self.kind


class _Need(NamedTuple):
    """A row of the type `LINK`, in the shop's ticks."""

    source: _Name
    made: Ticks | None = None
    wait: int = 0
    needed: Ticks = 0


class SimulationInput:
    """Times count from the shop's `now`, in ticks fine enough for the plan and the repairs."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self._timed = timed = TimedPlan(shop, plan)
        self._numbers = {step: number for number, step in enumerate(timed.tasks)}
        self.jobs = list({task.job.name: task.job for task in shop.tasks}.values())
        repairs = {
            m.name: (m.maintenance and m.maintenance.repair) or Repair() for m in shop.machines
        }
        self.hazards, self.repair_costs = np.zeros((2, len(shop.tasks)))
        ages = {
            id(use.activity): use.age_after for line in uses(shop, plan).values() for use in line
        }
        lines = [[piece for slot in line for piece in self._pieces(slot)] for line in timed.lines]
        pieces = [piece for line in lines for piece in line]
        for slot in (piece.slot for piece in pieces if piece.kind == "run"):
            op = self._numbers[slot.steps[0]]
            self.hazards[op] = self._hazard(slot, float(ages[slot.key]))
            self.repair_costs[op] = repairs[slot.activity.machine].cost
        self._repairs = {name: self._measured(repair.duration) for name, repair in repairs.items()}
        times = [*self._repairs.values(), *(time for piece in pieces for time in piece[2:])]
        self._finer = math.lcm(*{time.denominator for time in times})
        self.parts = shop.resolution.parts * self._finer
        workplaces = Workplaces(timed)
        self._places = {
            key: workplaces.number(timed.machine(slot), slot.activity)
            for key, slot in timed.slots().items()
        }
        self._machines, self._windows = workplaces.records()
        self._require_countable()
        self._windows.start *= self._finer
        self._windows.end *= self._finer
        for kind in KINDS:
            for key in ("week", "open_per_week"):
                self._machines[f"{kind}_hours"][key] *= self._finer
        self._lay_out(pieces, {b.name: a.name for line in lines for a, b in pairwise(line)})

    def ticks(self, time: Number) -> int:
        return round((self._measured(time) - self._timed.now) * self._finer)

    def times(self, ticks: Integers) -> NDArray[np.float64]:
        return (ticks + self._timed.now * self._finer) / self.parts

    def runs(self, count: int, seed: int) -> Iterator[tuple[Integers, Integers]]:
        """In batches, a row for each run: the failures by operation, and the ends by job.

        The failures of a load are all with its first operation.
        """
        rng, batch = np.random.default_rng(seed), max(1, _CELLS_PER_BATCH // len(self.hazards))
        for first in range(0, count, batch):
            failures = rng.poisson(self.hazards, (min(batch, count - first), len(self.hazards)))
            yield failures, self.job_ends(failures)

    def job_ends(self, failures: Integers) -> Integers:
        ends = np.zeros((len(failures), len(self.jobs)), TIME)
        shares = np.zeros(self.rows.end_share.max(), TIME)
        arrays = self.rows, self._links, self._endings, self._machines, self._windows, shares
        replay(*arrays, failures, ends)
        return ends

    def _measured(self, time: Number) -> Ticks:
        return measured(time, self._timed.scale)

    def _pieces(self, slot: Slot) -> Iterator[Piece]:
        lengths = self._timed.lengths(slot)
        if "service" in lengths:
            yield Piece(slot, "service", slot.start, lengths["service"], 0)
            return
        if setup := lengths.get("setup", 0):
            yield Piece(slot, "setup", slot.setup_start, setup, lengths["run"])
        yield Piece(slot, "run", slot.start, setup, lengths["run"])

    def _hazard(self, slot: Slot, age: float) -> float:
        """Given the age at its end. What was done before a plan was made again has not failed."""
        timed = self._timed
        since = max(slot.start, self._measured(timed.plan.memory.replanned_at or 0))
        if since >= slot.end or (rule := timed.machine(slot).maintenance) is None:
            return 0.0
        ahead = float(timed.pace(slot).between(since, slot.end) / timed.scale.parts)
        return rule.cumulative_hazard(age) - rule.cumulative_hazard(max(0, age - ahead))

    def _require_countable(self) -> None:
        hours, repair = self._machines["run_hours"], float(max(self._repairs.values()))
        pace = (hours["week"] / np.maximum(1, hours["open_per_week"])).max(initial=1)
        latest = float(self._measured(self._timed.plan.makespan)) + self._windows.end.max(initial=0)
        latest += 50 * (self.hazards + 1).sum() * (repair * pace + hours["week"].max())
        if not (self.hazards.sum() < _MOST_FAILURES and latest * self._finer < MAX_TICKS):
            raise InputError(
                "the failure laws give billions of failures. Check their unit of time."
            )

    def _lay_out(self, pieces: list[Piece], previous: dict[_Name, _Name]) -> None:
        """`previous` gives the piece before each on its machine."""
        timed, finer = self._timed, self._finer
        holds = [(slot, hold) for slot in timed.slots().values() for hold in timed.holds(slot)]
        needs, shares = _needs(timed, pieces, holds), _shares(holds)
        self.pieces = _by_time(pieces, needs, previous)
        places: dict[_Name | None, int] = {p.name: n for n, p in enumerate(self.pieces, 1)}
        rows, links = [np.zeros((), PIECE).item()], list[tuple[int, ...]]()
        for piece in self.pieces:
            slot, first = piece.slot, len(links)
            for source, made, wait, needed in needs[piece.name]:
                lot = math.ceil(made * finer) if made else WHOLE
                links.append((places[source], lot, wait * finer, math.floor(needed * finer)))
            repair, step = self._repairs[slot.activity.machine], next(iter(slot.steps), None)
            times = piece.start - timed.now, piece.length, piece.processing, repair, 0, 0
            rows.append(
                (
                    *(int(time * finer) for time in times),
                    *shares.get(piece.name, (0, 0, 0)),
                    *(self._places[slot.key], places.get(previous.get(piece.name), 0)),
                    *(first, len(links), self._numbers[step] if step else 0),
                    *(KINDS.index(piece.kind), step in timed.running),
                )
            )
        jobs = {job.name: number for number, job in enumerate(self.jobs)}
        endings = [(places[slot.key, "run"], jobs[job]) for (job, _), slot in timed.steps.items()]
        self.rows, self._links = to_records(rows, PIECE), to_records(links, LINK)
        self._endings = to_records(endings, ENDING)


def _needs(
    timed: TimedPlan, pieces: list[Piece], holds: list[tuple[Slot, Hold]]
) -> dict[_Name, list[_Need]]:
    """By piece, what it waits for beside its machine and its worker: its job, and its tools."""
    needs: dict[_Name, list[_Need]] = {piece.name: [] for piece in pieces}
    firsts = {piece.slot.key: piece.name for piece in reversed(pieces)}
    for step in timed.tasks:
        for _, link in timed.links_into(step):
            source: _Name = link.before, "run"
            lots = [_Need(source, made, link.wait, needed) for made, needed in link.lots]
            for number, need in enumerate(lots or [_Need(source, None, link.wait)]):
                if lots and need.made is None:  # it has left already, and so comes as planned
                    continue
                name = firsts[link.after] if link.holds_setup and not number else None
                needs[name or (link.after, "run")].append(need)
    for before, after in _tool_handovers(holds):
        needs[firsts[after.key]].append(_Need((before.key, "run")))
    return needs


def _tool_handovers(holds: list[tuple[Slot, Hold]]) -> Iterator[tuple[Slot, Slot]]:
    """Each copy of a tool stays on its machine if it can, or else the one free longest is taken."""
    users: defaultdict[str, list[Slot]] = defaultdict(list)  # by tool, the last of each copy
    for slot, hold in sorted(holds, key=lambda pair: pair[1].start):
        if isinstance(tool := hold.resource, Tool):
            last, machine = users[tool.name], slot.activity.machine
            free = (n for n, other in enumerate(last) if other.end <= hold.start)
            ranks = [(last[n].activity.machine != machine, last[n].end, n) for n in free]
            if len(last) == tool.count or (ranks and not min(ranks)[0]):
                yield last.pop(min(ranks)[-1]), slot
            last.append(slot)


def _shares(holds: list[tuple[Slot, Hold]]) -> dict[_Name, tuple[int, int, int]]:
    """By piece, its `first_share`, `end_share` and `shares`, unless its crew is never short."""
    by_worker: defaultdict[int, list[tuple[Slot, Hold]]] = defaultdict(list)
    for slot, hold in holds:
        if not isinstance(hold.resource, Tool):
            by_worker[id(hold.resource)].append((slot, hold))
    found, end = dict[_Name, tuple[int, int, int]](), 0
    for own in by_worker.values():
        worker = own[0][1].resource
        if worker.size >= len({slot.activity.machine for slot, _ in own}):
            continue
        parts = math.lcm(*{Fraction(hold.share).denominator for _, hold in own})
        if parts > MAX_SHARES:
            raise InputError(
                f"{worker.name} is shared out in more than {MAX_SHARES:,} parts. Give the machines "
                "fewer different values of machines_per_person."
            )
        first, end = end, end + worker.size * parts
        found |= {
            (slot.key, hold.kind): (first, end, int(hold.share * parts)) for slot, hold in own
        }
    return found


def _by_time(
    pieces: list[Piece], needs: dict[_Name, list[_Need]], previous: dict[_Name, _Name]
) -> list[Piece]:
    """In the order of their starts, as people take them; at one instant, as they wait."""
    named = {piece.name: piece for piece in pieces}
    graph = {name: [need.source for need in needs[name]] for name in named}
    for name, before in previous.items():
        graph[name].append(before)
    try:
        in_order = [named[name] for name in TopologicalSorter(graph).static_order()]
    except CycleError:
        raise InputError(
            "the plan lists a job's steps of length 0 out of order. Solve again."
        ) from None
    return sorted(in_order, key=lambda piece: piece.start)
