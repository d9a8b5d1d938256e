"""From a shop to its arrays."""

from itertools import chain
from typing import Any

import numpy as np

from jsppm.model.errors import InputError
from jsppm.model.limits import MAX_CHANGEOVER_CELLS, MAX_TICKS
from jsppm.model.machine import KINDS, Kind, Machine
from jsppm.model.plan import Setups
from jsppm.model.precedence import queue_order, releases
from jsppm.model.shop import Objective, Shop
from jsppm.solving.arrays import (
    AT_START,
    INDEX,
    JOB,
    LEVEL,
    MACHINE,
    NEVER,
    NO_CREW,
    NO_FAMILY,
    OPTION,
    STEP,
    TIME,
    UNLISTED_FAMILY,
    Integers,
    Problem,
    Records,
    records,
    to_records,
)
from jsppm.solving.further.encoding import FurtherEncoding, further_rules
from jsppm.solving.resources import Resources
from jsppm.solving.windows import ALWAYS, Windows

_Families = dict[str | None, int]


def encode(
    shop: Shop,
    setups: Setups = "separable",
    objective: Objective = "makespan",
    fewest_services: bool = False,
) -> Problem:
    families = [_number_families(machine) for machine in shop.machines]
    fleet, options = _Fleet(shop), _options(shop, families, merged=setups == "merged")
    machines = to_records([*map(fleet.add, shop.machines, families)], MACHINE)
    # Each operation that may go outside gets a copy of that machine to itself.
    outside = np.flatnonzero(np.array([m.unlimited for m in shop.machines])[options.machine])
    owners = np.concatenate([np.arange(len(machines)), options.machine[outside]]).astype(INDEX)
    options.machine[outside] = len(machines) + np.arange(len(outside))
    steps, links, jobs = _steps(shop, options)
    problem = Problem(
        steps,
        links,
        options,
        jobs,
        machines[owners],
        fleet.windows.records(),
        _changeovers(shop, families, machines),
        to_records(fleet.levels, LEVEL),
        fleet.resources.rows,
        _prefix(shop, steps, owners[options.machine]),
        attached=setups != "separable",
        merged=setups == "merged",
        fewest_services=fewest_services and any(machine.maintenance for machine in shop.machines),
        late_jobs=objective == "late-jobs",
        tardiness=objective != "makespan",
        now=fleet.now,
        none=len(steps),
        owners=owners,
    )
    if further_rules(shop):
        further = FurtherEncoding(shop, problem, fleet.resources, fleet.windows).arrays()
        problem = problem._replace(further=further, windows=fleet.windows.records())
    _require_no_overflow(problem)
    return problem


def task_numbers(shop: Shop) -> dict[tuple[str, int], int]:
    """By job and step, the number of each operation that is to be planned."""
    return {(task.job.name, task.step): op for op, task in enumerate(shop.tasks)}


def _number_families(machine: Machine) -> _Families:
    numbers: _Families = {None: NO_FAMILY}
    for changeover in machine.changeovers:
        for family in (changeover.before, changeover.after):
            numbers.setdefault(family, UNLISTED_FAMILY + len(numbers))
    return numbers


def _options(shop: Shop, families: list[_Families], merged: bool) -> Records:
    ticks = shop.resolution.ticks
    numbers = {machine.name: number for number, machine in enumerate(shop.machines)}
    queued = {key: machine for machine in shop.machines for key in machine.first}
    rows, running = [], shop.running
    for op, (job, step, operation, _) in enumerate(shop.tasks):
        holder, family = queued and queued.get((job.name, step)), job.family_of(operation)
        for option in operation.allowed_options:
            if holder and holder.name != option.machine:
                continue
            machine = numbers[option.machine]
            place = machine, families[machine].get(family, UNLISTED_FAMILY), op
            if holder and (job.name, step) in running:
                age = ticks(holder.maintenance.age) if holder.maintenance else 0
                left = ticks(running[job.name, step][1].left)
                # No changeover follows this family, and a setup that has begun needs none.
                leaves = place[1] if holder.setup_left is None else AT_START
                rows.append((left, 0, age + left, machine, leaves, op, True))
            else:
                begun = holder.setup_left_of(job.name, step) if holder else None
                processing = ticks(option.processing)
                processing *= shop.machines[machine].rounds(operation.size)
                setup = ticks(option.setup if begun is None else begun)
                rows.append((processing, setup, processing + setup * merged, *place, False))
    return to_records(rows, OPTION)


def _steps(shop: Shop, options: Records) -> tuple[Records, Integers, Records]:
    scale, tasks = shop.resolution, shop.tasks
    steps, now = records(len(tasks), STEP), scale.ticks(shop.now)
    steps.release = np.maximum(0, np.array(releases(tasks, shop.jobs, scale), TIME) - now)
    steps.release[options.op[options.running]] = 0
    steps.wait = [scale.ticks(task.operation.wait) for task in tasks]
    before = np.fromiter(chain.from_iterable(task.after for task in tasks), INDEX)
    after = np.repeat(np.arange(len(tasks), dtype=INDEX), [len(task.after) for task in tasks])
    for name, owners, offset in (
        ("option", options.op, 0),
        ("before", after, 0),
        ("after", before, len(before)),
    ):
        counts = np.bincount(owners, minlength=len(tasks))
        steps[f"end_{name}"] = ends = offset + np.cumsum(counts)
        steps[f"first_{name}"] = ends - counts
    firsts = [op for op, task in enumerate(tasks) if op == 0 or task.job is not tasks[op - 1].job]
    steps.job = np.repeat(np.arange(len(firsts)), np.diff([*firsts, len(tasks)]))
    leading = np.unique(before[steps.job[before] == steps.job[after]])
    counts, rows = np.bincount(steps.job[leading], minlength=len(firsts)).tolist(), []
    for first, end, count in zip(firsts, [*firsts[1:], len(tasks)], counts, strict=True):
        job = tasks[first].job
        due = NEVER if job.due is None else scale.ticks(job.due) - now
        rows.append(
            (
                due,
                shop.weight_resolution.ticks(job.weight),
                first,
                end - 1,
                count == end - first - 1,
            )
        )
    links = np.concatenate([before, after[np.argsort(before, kind="stable")]])
    return steps, links, to_records(rows, JOB)


def _prefix(shop: Shop, steps: Records, owners: Integers) -> Integers:
    """Also marks the steps that are queued. `owners` are the shop's machines, by option."""
    if not (queued := [key for machine in shop.machines for key in machine.first]):
        return np.zeros(0, INDEX)
    numbers = task_numbers(shop)
    steps.queued[[numbers[key] for key in queued]] = True
    firsts, machines = steps.first_option.tolist(), owners.tolist()
    names = {machine.name: number for number, machine in enumerate(shop.machines)}
    way = queue_order(shop.tasks, shop.machines)
    return np.array([machines.index(names[name], firsts[op]) for op, name in way], INDEX)


class _Fleet:
    """The rows of the machines, and the windows, levels and crews that they point to."""

    def __init__(self, shop: Shop) -> None:
        self._shop, self._ticks = shop, shop.resolution.ticks
        self.now, self._cells = self._ticks(shop.now), 0
        self.windows = Windows(shop)
        self.levels: list[tuple[int, int]] = []
        self.resources = Resources(shop)

    def add(self, machine: Machine, families: _Families) -> tuple[object, ...]:
        shop, ticks, rule = self._shop, self._ticks, machine.maintenance
        hours, crews = [ALWAYS] * 3, [NO_CREW] * 3
        if shop.members or machine.breaks or shop.calendar:
            hours, crews = map(list, zip(*(self._manned(machine, k) for k in KINDS), strict=True))
        wear, first_level = (NEVER, 0, 0), len(self.levels)
        if rule:
            age = 0 if machine.running else ticks(rule.age)
            interval = shop.interval(machine)
            wear = NEVER if interval is None else ticks(interval), ticks(rule.duration), age
            self.levels += sorted((level.every, ticks(level.duration)) for level in rule.levels)
        matrix, side = self._cells, UNLISTED_FAMILY + len(families) if machine.changeovers else 0
        self._cells += side * side
        if self._cells > MAX_CHANGEOVER_CELLS:
            raise InputError(
                f"the machines' changeovers span more than {MAX_CHANGEOVER_CELLS:,} pairs of "
                "families. Group the products into fewer families."
            )
        return (
            *(*wear, matrix, side, *self.windows.stops(machine), first_level, len(self.levels)),
            *crews,
            *(machine.unattended, hours[1:] != [ALWAYS] * 2, rule.count if rule else 0, *hours),
        )

    def _manned(self, machine: Machine, kind: Kind) -> tuple[Any, Any]:
        """The hours and the crew of such work. Where they vary, only what always holds."""
        if not self.resources.is_usual(machine, kind):
            own = self.windows.hours(self._shop.hours_of(machine))
            return ALWAYS if kind == "service" else own, NO_CREW
        crew = self._shop.crew(machine, kind)
        number = self.resources.number(crew) if self.resources.units(crew) == 1 else NO_CREW
        return self.windows.hours(self._shop.hours(machine, kind)), number


def _changeovers(shop: Shop, families: list[_Families], machines: Records) -> Integers:
    sides = machines.families.astype(TIME)
    cells = np.zeros((sides * sides).sum(), TIME)
    for number in np.flatnonzero(sides).tolist():
        machine, numbers, side = shop.machines[number], families[number], sides[number]
        matrix = cells[machines.matrix[number] :][: side * side].reshape(side, side)
        for pair in machine.changeovers:
            matrix[numbers[pair.before], numbers[pair.after]] = shop.resolution.ticks(pair.time)
        if not machine.running and machine.setup_left is None:
            matrix[AT_START] = matrix[numbers.get(machine.family, UNLISTED_FAMILY)]
    return cells


def _require_no_overflow(problem: Problem) -> None:
    options, jobs, machines = problem.options, problem.jobs, problem.machines
    work = (
        (options.processing + options.setup + machines.service[options.machine]).astype(float)
        + float(problem.changeovers.max(initial=0))
        + float(problem.levels.duration.max(initial=0))
    )
    hours = np.stack([machines[f"{kind}_hours"] for kind in KINDS]).ravel()
    if problem.has_further:
        hours = problem.further.posts.hours
    week, worked = hours["week"], np.maximum(1, hours["open_per_week"])
    # At worst each of the three waits a week, and then goes at the pace of the shortest hours.
    work = work * (week / worked).max(initial=1) + 3.0 * week.max()
    horizon = (
        np.maximum.reduceat(work, problem.steps.first_option.astype(np.intp)).sum()
        + problem.steps.wait.sum(dtype=float)
        + float(problem.steps.release.max())
        + float(problem.windows.end.max(initial=0))
    )
    missed = 0.0
    if problem.has_further:
        further = problem.further
        horizon += float(further.terms.not_before.max())
        times = np.concatenate([further.limits, further.deadlines[further.deadlines < NEVER]])
        firm = len(times) + len(problem.links) * bool((further.terms.max_wait < NEVER).any())
        missed = firm * (horizon - float(times.min(initial=0)))
    if problem.tardiness:
        lateness = horizon - min(0, float(jobs.due.min()))
        horizon = max(horizon, lateness * jobs.weight[jobs.due < NEVER].sum(dtype=float))
    if max(horizon, missed) > MAX_TICKS:
        raise InputError(
            "the shop's times and weights add up to more than can be counted exactly. "
            "Use a larger unit or fewer decimals."
        )
