"""A shop as integer arrays: all that the heuristics know of it.

Operations are numbered job by job. One more number, `none`, stands for "no operation".
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsppm.model.errors import InputError
from jsppm.model.limits import MAX_CHANGEOVER_CELLS, MAX_TICKS
from jsppm.model.machine import Machine
from jsppm.model.plan import Setups
from jsppm.model.shop import Objective, Shop
from jsppm.model.ticks import Scale

Records = Any  # a numpy record array, whose fields are read as attributes
Record = Any
Integers = NDArray[Any]

NEVER = 2**61  # later than any time, and safe to add one to
TIME, INDEX = np.int64, np.uint32  # unsigned indices spare compiled code the test for a minus

STEP = np.dtype(
    [
        ("lag", TIME),  # the job's release, or the wait after its previous step
        ("job", INDEX),
        ("job_prev", INDEX),
        ("job_next", INDEX),
        ("first_option", INDEX),
        ("end_option", INDEX),
    ],
    align=True,
)
OPTION = np.dtype([("processing", TIME), ("setup", TIME), ("machine", INDEX), ("family", INDEX)])
JOB = np.dtype([("due", TIME), ("weight", TIME), ("first", INDEX), ("last", INDEX)])
MACHINE = np.dtype(
    [
        ("interval", TIME),  # NEVER without maintenance
        ("service", TIME),
        ("age", TIME),
        ("matrix", INDEX),  # where its changeover matrix starts
        ("families", INDEX),  # the side of that matrix, or 0 without changeovers
        ("first_stop", INDEX),
        ("end_stop", INDEX),
    ]
)
STOP = np.dtype([("start", TIME), ("end", TIME)])

# Families are numbered per machine, after these two.
NO_FAMILY, UNLISTED_FAMILY = 0, 1


class Problem(NamedTuple):
    steps: Records
    options: Records
    jobs: Records
    machines: Records
    stops: Records
    changeovers: Integers
    attached: bool  # a setup needs its job present
    merged: bool  # a setup wears the machine
    tardiness: bool
    fewest_services: bool
    none: int


class Solution(NamedTuple):
    """A plan without its times."""

    order: Integers  # all operations, each after its job's and its machine's earlier ones
    option: Integers  # by operation
    service: NDArray[np.bool_]  # by operation: whether a service lies directly before it


def records(length: int, dtype: np.dtype[Any]) -> Records:
    return np.zeros(length, dtype).view(np.recarray)


def weight_scale(shop: Shop) -> Scale:
    return Scale.fitting(job.weight for job in shop.jobs)


def encode(
    shop: Shop,
    setups: Setups = "separable",
    objective: Objective = "makespan",
    fewest_services: bool = False,
) -> Problem:
    families = [_number_families(machine) for machine in shop.machines]
    steps, options, jobs = _encode_jobs(shop, families)
    machines, stops, changeovers = _encode_machines(shop, families)
    problem = Problem(
        steps,
        options,
        jobs,
        machines,
        stops,
        changeovers,
        attached=setups != "separable",
        merged=setups == "merged",
        tardiness=objective == "tardiness",
        fewest_services=fewest_services and bool((machines.interval < NEVER).any()),
        none=shop.size,
    )
    _require_no_overflow(problem)
    return problem


def to_records(rows: list[Any], dtype: np.dtype[Any]) -> Records:
    return np.array(rows, dtype).view(np.recarray)


def _number_families(machine: Machine) -> dict[str | None, int]:
    numbers: dict[str | None, int] = {None: NO_FAMILY}
    for changeover in machine.changeovers:
        for family in (changeover.before, changeover.after):
            numbers.setdefault(family, len(numbers) + 1)
    return numbers


def _encode_jobs(shop: Shop, families: list[dict[str | None, int]]) -> tuple[Records, ...]:
    ticks, weights, none = shop.resolution.ticks, weight_scale(shop), shop.size
    numbers = {machine.name: number for number, machine in enumerate(shop.machines)}
    steps: list[tuple[int, ...]] = []
    options: list[tuple[int, ...]] = []
    jobs = []
    for number, job in enumerate(shop.jobs):
        first, last, lag = len(steps), len(steps) + len(job.operations) - 1, job.release
        for op, operation in enumerate(job.operations, first):
            before, after = op - 1 if op > first else none, op + 1 if op < last else none
            choices = len(options), len(options) + len(operation.options)
            steps.append((ticks(lag), number, before, after, *choices))
            lag = operation.wait
            for option in operation.options:
                machine = numbers[option.machine]
                family = families[machine].get(job.family_of(operation), UNLISTED_FAMILY)
                options.append((ticks(option.processing), ticks(option.setup), machine, family))
        due = NEVER if job.due is None else ticks(job.due)
        jobs.append((due, weights.ticks(job.weight), first, last))
    return to_records(steps, STEP), to_records(options, OPTION), to_records(jobs, JOB)


def _encode_machines(shop: Shop, families: list[dict[str | None, int]]) -> tuple[Records, ...]:
    ticks = shop.resolution.ticks
    sides = [len(numbers) + 1 if len(numbers) > 1 else 0 for numbers in families]
    cells = sum(side * side for side in sides)
    if cells > MAX_CHANGEOVER_CELLS:
        raise InputError(
            f"the machines' changeovers span {cells:,} pairs of families, past the limit of "
            f"{MAX_CHANGEOVER_CELLS:,}. Group the products into fewer families."
        )
    changeovers = np.zeros(cells, TIME)
    machines: list[tuple[int, ...]] = []
    stops: list[tuple[int, int]] = []
    matrix = 0
    for machine, numbers, side in zip(shop.machines, families, sides, strict=True):
        for pair in machine.changeovers:
            cell = matrix + numbers[pair.before] * side + numbers[pair.after]
            changeovers[cell] = ticks(pair.time)
        wear = NEVER, 0, 0
        if rule := machine.maintenance:
            wear = ticks(rule.interval_on(shop.resolution)), ticks(rule.duration), ticks(rule.age)
        machines.append((*wear, matrix, side, len(stops), len(stops) + len(machine.stops)))
        stops += [(ticks(start), ticks(end)) for start, end in machine.stops]
        matrix += side * side
    return to_records(machines, MACHINE), to_records(stops, STOP), changeovers


def _require_no_overflow(problem: Problem) -> None:
    options, jobs = problem.options, problem.jobs
    longest = options.processing + options.setup + problem.machines.service[options.machine]
    horizon = (
        np.maximum.reduceat(longest, problem.steps.first_option.astype(np.intp)).sum(dtype=float)
        + problem.steps.lag.sum(dtype=float)
        + float(problem.changeovers.max(initial=0)) * problem.none
        + float(problem.stops.end.max(initial=0))
    )
    if problem.tardiness:
        lateness = horizon - min(0, float(jobs.due.min()))
        horizon = max(horizon, lateness * jobs.weight[jobs.due < NEVER].sum(dtype=float))
    if horizon > MAX_TICKS:
        raise InputError(
            "the shop's times and weights add up to more than can be counted exactly. "
            "Use a larger unit or fewer decimals."
        )
