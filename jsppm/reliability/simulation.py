"""A plan run many times under random failures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING

from jsppm.checking.check import check_but_for_services
from jsppm.floor.shops import shop_of_plan
from jsppm.model.errors import InputError, Setting, listed, warn
from jsppm.model.limits import MAX_RUNS
from jsppm.model.plan import Plan, completions
from jsppm.model.settings import Settings
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray

USUAL_RUNS = 10_000


@dataclass(frozen=True, kw_only=True)
class Spread:
    """The makespan over the runs: `p90` is the time by which 90% of them had ended."""

    mean: float
    error: float
    p50: float
    p90: float
    p99: float
    planned: Number


@dataclass(frozen=True, kw_only=True)
class JobOutlook:
    """`on_time` is the chance to end by the `target`: its due date, deadline or planned end."""

    name: str
    target: Number
    on_time: float


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """Means over the runs. Each `error` is the standard error of its mean.

    `expected_failures` is what the laws give without sampling, and `cost` is that of services and
    repairs. `tardiness` and `late_jobs` are weighted, as in a plan.
    """

    runs: int
    failures: float
    failures_error: float
    expected_failures: float
    cost: float
    cost_error: float
    makespan: Spread
    tardiness: float
    late_jobs: float
    jobs: tuple[JobOutlook, ...] = field(repr=False)
    makespans: Sequence[float] = field(repr=False)  # of each run


def simulate(shop: Shop, plan: Plan, *, runs: int = USUAL_RUNS, seed: int = 0) -> Simulation:
    """What becomes of a plan when machines fail by their laws. The same seed gives the same result.

    The plan must be valid for the shop, though it may have been made without maintenance.
    """
    shop = shop_of_plan(shop, plan)
    if faults := check_but_for_services(shop, plan):
        raise InputError(
            f"this is not a valid plan of {shop.name}: {listed(faults, 2)}. "
            "Give the shop and the flags that it was made with."
        )
    require_simulable(shop, runs, seed)
    return run_simulation(shop, plan, runs, seed)


def require_simulable(shop: Shop, runs: int, seed: int) -> None:
    if not (isinstance(runs, Integral) and 1 <= runs <= MAX_RUNS):
        raise InputError(f"runs is {runs}. Give a whole number from 1 to {MAX_RUNS:,}.")
    Settings(seed=seed)
    used = {option.machine for task in shop.tasks for option in task.operation.options}
    used = used - {m.name for m in shop.machines if m.unlimited} or used  # those can have no law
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
        time = Setting("repair_time")
        cost = Setting("repair_cost")
        warn(
            f"Without a repair, failures take no time and cost nothing on {listed(free)}. "
            f"Give one in the shop, or pass {time} and {cost}.",
            time,
            cost,
        )


def run_simulation(shop: Shop, plan: Plan, runs: int, seed: int) -> Simulation:
    """As `simulate`, with nothing checked: the services may be those of another interval."""
    import numpy as np  # with numba, it takes most of a second to import

    from jsppm.reliability.simulation_input import SimulationInput

    model, planned = SimulationInput(shop, plan), completions(plan.operations)
    targets = {
        job.name: next(t for t in (job.due, job.deadline, planned[job.name]) if t is not None)
        for job in model.jobs
    }
    limits = np.array([model.ticks(target) for target in targets.values()])
    weights = np.array([0 if job.due is None else float(job.weight) for job in model.jobs])
    samples, late, lateness = [], np.zeros(len(limits)), np.zeros(len(limits))
    for failures, ends in model.runs(runs, seed):
        costs = (failures * model.repair_costs).sum(axis=1) + float(plan.maintenance_cost)
        samples.append([failures.sum(axis=1), costs, model.times(ends.max(axis=1))])
        late += (ends > limits).sum(axis=0)
        lateness += np.maximum(0, ends - limits).sum(axis=0, dtype=float)
    counts, costs, makespans = np.concatenate(samples, axis=1)
    (failed, failures_error), (cost, cost_error), (mean, error) = map(
        _estimate, (counts, costs, makespans)
    )
    p50, p90, p99 = np.quantile(makespans, [0.5, 0.9, 0.99], method="inverted_cdf").tolist()
    chances = dict(zip(targets, ((runs - late) / runs).tolist(), strict=True))
    return Simulation(
        runs=int(runs),
        failures=failed,
        failures_error=failures_error,
        expected_failures=float(model.hazards.sum()),
        cost=cost,
        cost_error=cost_error,
        makespan=Spread(mean=mean, error=error, p50=p50, p90=p90, p99=p99, planned=plan.makespan),
        tardiness=float(weights @ lateness / runs / model.parts),
        late_jobs=float(weights @ late / runs),
        jobs=tuple(
            JobOutlook(name=job.name, target=targets[job.name], on_time=chances[job.name])
            for job in shop.jobs
            if job.name in targets
        ),
        makespans=tuple(makespans.tolist()),
    )


def _estimate(samples: "NDArray[float64]") -> tuple[float, float]:
    """The mean and its error. Counting from the first sample keeps that of equal samples exact."""
    offsets = samples - samples[0]
    error = offsets.std(ddof=1) / math.sqrt(len(samples)) if len(samples) > 1 else 0.0
    return float(samples[0] + offsets.mean()), float(error)
