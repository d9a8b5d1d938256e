"""A plan run many times under random failures.

A repair leaves the age as it was, so an operation's failures are Poisson, with the rise of the
cumulative hazard over its processing as their mean.
"""

import math
from dataclasses import dataclass

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from jsppm.model.errors import InputError, listed, warn
from jsppm.model.limits import MAX_RUNS, MAX_TICKS
from jsppm.model.maintenance import Repair
from jsppm.model.plan import Activity, Plan, PlannedOperation, span
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, Scale
from jsppm.planning.figures import Figures
from jsppm.planning.reliability.replay import ACTIVITY, replay
from jsppm.solving.arrays import STOP, TIME, to_records
from jsppm.solving.graph import DisjunctiveGraph

_CELLS_PER_BATCH = 500_000
_MOST_FAILURES = 1e9  # expected in one run


@dataclass(frozen=True)
class Estimate:
    mean: float
    error: float  # the standard error of that mean

    @classmethod
    def of(cls, samples: NDArray[np.float64], unit: int = 1) -> "Estimate":
        """Counting from the first sample keeps the mean of equal samples exact."""
        offsets = samples - samples[0]
        error = offsets.std(ddof=1) / math.sqrt(len(samples)) if len(samples) > 1 else 0.0
        return cls(float(samples[0] + offsets.mean()) / unit, float(error) / unit)


@dataclass(frozen=True)
class Outcome:
    runs: int
    failures: Estimate
    expected_failures: float  # the summed cumulative hazard
    cost: Estimate  # of services and repairs
    makespan: Estimate
    makespans: NDArray[np.float64]
    on_time: list[tuple[str, Number, float]]  # job, its due or else planned end, the chance


def simulate(shop: Shop, plan: Plan, runs: int, seed: int) -> Outcome:
    """The plan must be valid for the shop, though it may lack services."""
    if not 1 <= runs <= MAX_RUNS:
        raise InputError(f"runs is {runs}. Give a number from 1 to {MAX_RUNS:,}.")
    require_laws(shop)
    model, rng = _Model(shop, plan), np.random.default_rng(seed)
    failures, costs, makespans = np.zeros((3, runs))
    punctual = np.zeros(len(shop.jobs))
    batch = max(1, _CELLS_PER_BATCH // len(model.activities))
    for first in range(0, runs, batch):
        rows = slice(first, min(runs, first + batch))
        counts = rng.poisson(model.hazards, (rows.stop - first, len(model.hazards)))
        ends = np.zeros_like(counts)
        replay(model.activities, model.stops, counts, ends)
        failures[rows], costs[rows] = counts.sum(axis=1), (counts * model.repair_costs).sum(axis=1)
        makespans[rows] = ends[:, model.last_steps].max(axis=1)
        punctual += (ends[:, model.last_steps] <= model.target_ticks).sum(axis=0)
    unit, names = model.scale.parts, [job.name for job in shop.jobs]
    return Outcome(
        runs,
        Estimate.of(failures),
        float(model.hazards.sum()),
        Estimate.of(costs + float(plan.maintenance_cost)),
        Estimate.of(makespans, unit),
        makespans / unit,
        list(zip(names, model.targets, (punctual / runs).tolist(), strict=True)),
    )


def require_laws(shop: Shop) -> None:
    used = shop.used_machines
    rules = {m.name: m.maintenance for m in shop.machines if m.name in used}
    lawless = [name for name, rule in rules.items() if rule is None or rule.weibull is None]
    fix = "Give mtbf, or shape and scale; `jsppm fit` finds them from a log of failures."
    if len(lawless) == len(rules):
        raise InputError(
            f"no machine has a failure law ({listed(lawless)}), so none can fail. {fix}"
        )
    if lawless:
        warn(f"Without a failure law, these machines never fail here: {listed(lawless)}. {fix}")
    if free := [name for name, r in rules.items() if r and r.weibull and r.repair is None]:
        warn(
            f"Without a repair, failures take no time and cost nothing on {listed(free)}. "
            "Give one in the shop, or pass --repair-time and --repair-cost."
        )


class _Model:
    """The arrays that the kernel needs, in ticks fine enough for the plan and the repairs."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        figures, graph = Figures(shop, plan), DisjunctiveGraph(shop, plan)
        repairs = {
            m.name: (m.maintenance and m.maintenance.repair) or Repair() for m in shop.machines
        }
        times = [*(span(a)[0] for a in graph.activities), *(r.duration for r in repairs.values())]
        self.scale = Scale(math.lcm(shop.resolution.parts, Scale.fitting(times).parts))
        try:
            order = list(nx.topological_sort(graph.arcs))
        except nx.NetworkXUnfeasible:
            raise InputError(
                "the plan lists a job's steps of length 0 out of order. Solve again."
            ) from None
        work = [graph.activities[node] for node in order]
        hazards = _hazards(figures)
        self.hazards = np.array([0.0, *(hazards.get(activity, 0.0) for activity in work)])
        self.repair_costs = np.array([0.0, *(float(repairs[a.machine].cost) for a in work)])
        rows = {node: row for row, node in enumerate(order, 1)}
        self._lay_out(shop, graph, rows, repairs)
        latest = self.scale.ticks(plan.makespan) + 50 * (self.hazards + 1) @ self.activities.repair
        if not (self.hazards.sum() < _MOST_FAILURES and latest < MAX_TICKS):
            raise InputError(
                "the failure laws give billions of failures. Check their unit of time."
            )
        last = {a.job: row for row, a in enumerate(work, 1) if isinstance(a, PlannedOperation)}
        self.last_steps = [last[job.name] for job in shop.jobs]
        self.targets = [end if job.due is None else job.due for job, end, _ in figures.jobs]
        self.target_ticks = np.array([self.scale.ticks(target) for target in self.targets], TIME)

    def _lay_out(
        self, shop: Shop, graph: DisjunctiveGraph, rows: dict[int, int], repairs: dict[str, Repair]
    ) -> None:
        ticks, ranges = self.scale.ticks, {}
        stops: list[tuple[int, int]] = []
        for machine in shop.machines:
            ranges[machine.name] = len(stops), len(stops) + len(machine.stops)
            stops += [(ticks(start), ticks(end)) for start, end in machine.stops]
        table = [(0,) * len(ACTIVITY.descr)]
        for node in rows:
            activity, lag, job_prev, machine_prev = graph.activities[node], 0, 0, 0
            for source, arc in graph.arcs.pred[node].items():
                if arc["lag"] == 0 and not machine_prev:
                    machine_prev = rows[source]
                else:
                    job_prev, lag = rows[source], ticks(arc["lag"])
            start, end = map(ticks, span(activity))
            times = start, end - start, ticks(repairs[activity.machine].duration), lag
            table.append((*times, job_prev, machine_prev, *ranges[activity.machine]))
        self.activities, self.stops = to_records(table, ACTIVITY), to_records(stops, STOP)


def _hazards(figures: Figures) -> dict[Activity, float]:
    hazards: dict[Activity, float] = {}
    for machine in figures.machines:
        if (rule := machine.machine.maintenance) and rule.weibull:
            for activity, _, age in machine.stretches:
                if isinstance(activity, PlannedOperation):
                    begun = age - (activity.end - activity.start)
                    hazards[activity] = rule.cumulative_hazard(age) - rule.cumulative_hazard(begun)
    return hazards
