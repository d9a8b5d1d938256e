"""From a shop to the arrays of its further rules."""

from typing import Any

import numpy as np

from jsppm.model.job import Operation
from jsppm.model.machine import Kind, Machine, Running
from jsppm.model.resources import Person, Worker
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, Scale
from jsppm.solving.arrays import NEVER, NO_CREW, TIME, Problem, arcs, to_records
from jsppm.solving.further.arrays import DUTY, INSPECTION, POST, STATION, TERMS, WAY, Further
from jsppm.solving.resources import Resources
from jsppm.solving.windows import ALWAYS, Windows

_PROVABLE = 40  # operations
_PARTS: tuple[Kind, ...] = "run", "setup", "service"  # as activities are numbered


def further_rules(shop: Shop) -> list[str]:
    """The rules of the shop that the plain arrays cannot hold, each with its number."""
    machines, operations = shop.machines, [task.operation for task in shop.tasks]
    used = {
        "firm times (rule 14)": shop.has_firm_times,
        "people (rule 15)": shop.people
        or any(m.run_crew and m.machines_per_person > 1 for m in machines)
        or (shop.crews and any(op.setup_crew or op.run_crew for op in operations)),
        "tools (rule 16)": shop.tools and any(op.tools for op in operations),
        "loads (rule 18)": any(m.capacity for m in machines),
        "transfer lots (rule 19)": any(op.lots > 1 for op in operations),
        "services by date (rule 20)": any(m.has_dated_services for m in machines),
    }
    return [rule for rule, is_used in used.items() if is_used]


class FurtherEncoding:
    """Builds on the plain arrays of a problem, and adds the hours that it needs to `windows`."""

    def __init__(
        self, shop: Shop, problem: Problem, resources: Resources, windows: Windows
    ) -> None:
        self._shop, self._problem, self._resources, self._windows = (
            shop,
            problem,
            resources,
            windows,
        )
        self._ticks, self._running = shop.resolution.ticks, shop.running
        self._people = {person.name: number for number, person in enumerate(shop.people)}
        capacities = (machine.capacity or 0 for machine in shop.machines)
        self._sizes = Scale.fitting([*capacities, *(task.operation.size for task in shop.tasks)])
        self._posts: list[tuple[Any, int, int, int]] = [(ALWAYS, NO_CREW, 0, -1)]
        self._duties: dict[tuple[str, Kind, str | None, str | None], tuple[int, int]] = {}
        self._families: dict[str | None, int] = {}
        self._limits, self._tools = list[int](), list[int]()
        self._inspections: list[tuple[Any, ...]] = []

    def arrays(self) -> Further:
        shop, problem = self._shop, self._problem
        owners = problem.owners[problem.options.machine].tolist()
        options = [
            (op, shop.machines[m])
            for op, m in zip(problem.options.op.tolist(), owners, strict=True)
        ]
        duties = to_records([d for pair in options for d in self._duties_of(*pair)], DUTY)
        stations = to_records([*map(self._station, shop.machines)], STATION)[problem.owners]
        tools = {tool.name: self._resources.number(tool) for tool in shop.tools}
        terms = to_records([self._terms(op, tools) for op in range(problem.none)], TERMS)
        before, after = arcs(problem)
        is_followed = np.isin(
            np.arange(problem.none), before[problem.steps.job[before] == problem.steps.job[after]]
        )
        terms.max_wait[~is_followed], terms.lots[~is_followed] = NEVER, 1
        terms.may_be_held &= is_followed
        terms.split = (
            np.bincount(problem.options.op, [self._is_prepared(*pair) for pair in options]) > 0
        )
        jobs = (shop.tasks[op].job for op in problem.jobs.first.tolist())
        return Further(
            to_records(self._posts, POST),
            duties,
            to_records([self._way(*pair) for pair in options], WAY),
            terms,
            np.array(self._limits, TIME),
            np.array(self._tools, TIME),
            stations,
            to_records(self._inspections, INSPECTION),
            np.array([self._from_now(job.deadline) for job in jobs], TIME),
            shop.grain,
            # A best plan may leave one tick of work for the morning. Only a proof needs that.
            1 if problem.none <= _PROVABLE else shop.grain,
        )

    def _from_now(self, time: Number | None) -> int:
        return NEVER if time is None else self._ticks(time) - self._problem.now

    def _under_way(self, op: int) -> Running | None:
        task = self._shop.tasks[op]
        found = self._running.get((task.job.name, task.step))
        return found[1] if found else None

    def _duties_of(self, op: int, machine: Machine) -> list[tuple[int, int]]:
        operation, by = self._shop.tasks[op].operation, None
        if self._under_way(op):  # all of a load are in the same hands
            by = next((entry.by for entry in machine.under_way if entry.by), None)
        return [
            self._duty(
                machine, kind, machine.crew_for(kind, operation), by if kind == "run" else None
            )
            for kind in _PARTS
        ]

    def _duty(
        self, machine: Machine, kind: Kind, crew: str | None, by: str | None = None
    ) -> tuple[int, int]:
        if (key := (machine.name, kind, crew, by)) not in self._duties:
            able: list[Worker | None] = (
                [*self._shop.workers(machine, kind, crew)] if crew else [None]
            )
            able = [worker for worker in able if worker and worker.name == by] if by else able
            self._duties[key] = len(self._posts), len(able)
            self._posts += [
                (
                    self._windows.hours(self._shop.hours_with(machine, kind, worker)),
                    self._resources.number(worker),
                    max(1, self._resources.units(worker) // machine.parts_of_a_member(kind)),
                    self._people[worker.name] if isinstance(worker, Person) else -1,
                )
                for worker in able
            ]
        return self._duties[key]

    def _is_prepared(self, op: int, machine: Machine) -> bool:
        """Whether a setup, service or inspection before the operation may wait for somebody."""
        operation, members = self._shop.tasks[op].operation, self._shop.members
        option = operation.option_on(machine.name)
        has_setup = (
            machine.changeovers
            or machine.setup_left
            or machine.capacity
            or (option and option.setup)
        )
        crews = [machine.crew_for("service"), *(one.crew for one in machine.inspections)]
        crews += [machine.crew_for("setup", operation)] if has_setup else []
        return any(self._resources.number(one) != NO_CREW for c in crews if c for one in members[c])

    def _way(self, op: int, machine: Machine) -> tuple[int, int, int, bool]:
        job, step, operation, _ = self._shop.tasks[op]
        running, done = self._under_way(op), 0
        if running and (option := operation.option_on(machine.name)):
            done = max(0, self._ticks(option.processing) - self._ticks(running.left))
        family = self._families.setdefault(job.family_of(operation), len(self._families))
        is_begun = bool(running) or machine.setup_left_of(job.name, step) is not None
        return self._sizes.ticks(operation.size), done, family, is_begun

    def _terms(self, op: int, tools: dict[str, int]) -> tuple[Any, ...]:
        job, step, operation, _ = self._shop.tasks[op]
        pin, is_running = operation.pinned_start, self._under_way(op) is not None
        first_limit, first_tool = len(self._limits), len(self._tools)
        self._limits += [] if pin is None else [self._from_now(pin)]
        before: list[Operation] = [job.operations[s - 1] for s in operation.follows(step)]
        self._limits += (
            self._from_now(one.done) + self._ticks(one.max_wait)
            for one in before
            if not (is_running or one.max_wait is None or isinstance(one.done, bool))
        )
        self._tools += (tools[name] for name in operation.tools if tools[name] != NO_CREW)
        longest = operation.max_wait
        return (
            0 if pin is None else max(0, self._from_now(pin)),
            NEVER if longest is None else self._ticks(longest),
            operation.lots,
            *(first_limit, len(self._limits), first_tool, len(self._tools)),
            False,
            longest is not None and pin is None and not is_running,
            not is_running and any(one.max_wait is not None and not one.is_done for one in before),
        )

    def _station(self, machine: Machine) -> tuple[Any, ...]:
        ticks, rule, first = self._ticks, machine.maintenance, len(self._inspections)
        self._inspections += [
            (
                self._from_now(one.due),
                *map(ticks, (one.every or 0, one.early, one.duration)),
                self._duty(machine, "service", one.crew),
            )
            for one in machine.inspections
        ]
        period = serve_by = NEVER
        if rule and rule.period:
            period = ticks(rule.period)
            serve_by = self._from_now(rule.last) + period
        capacity = self._sizes.ticks(machine.capacity or 0)
        return capacity, period, serve_by, first, len(self._inspections), machine.shares_work


def relaxed(problem: Problem) -> Problem:
    """A plain problem that allows every plan of this one, so that its bounds hold for both.

    Lots may arrive at any time, and each operation of a load has a copy of its machine to itself.
    """
    further, steps, options = problem.further, problem.steps.copy(), problem.options.copy()
    steps.wait[further.terms.lots > 1] = -NEVER // 4
    if not problem.attached:
        steps.release = np.maximum(steps.release, further.terms.not_before)
    shared = np.flatnonzero(further.stations.capacity[options.machine])
    copies = problem.machines[options.machine[shared]]
    copies.interval, copies.families, copies.end_level = NEVER, 0, copies.first_level
    copies.service_crew = copies.setup_crew = copies.run_crew = NO_CREW
    machines = np.concatenate([problem.machines, copies], dtype=copies.dtype).view(np.recarray)
    options.machine[shared], options.setup[shared] = (
        len(problem.machines) + np.arange(len(shared)),
        0,
    )
    return problem._replace(steps=steps, options=options, machines=machines, further=None)
