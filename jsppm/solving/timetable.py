"""From a solution to the activities of a plan: times and names are added here."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from jsppm.model.plan import PlannedOperation, Service
from jsppm.model.shop import Shop
from jsppm.solving.arrays import Integers, Problem, Records, Solution, records
from jsppm.solving.further.arrays import VISIT
from jsppm.solving.further.finishing import finish_further
from jsppm.solving.schedule.finishing import delay_setups, pin_needed_services
from jsppm.solving.schedule.layout import by_start, lay_out, load
from jsppm.solving.schedule.timed_solution import RUN, new_timed_solution


def timetable(
    shop: Shop, problem: Problem, solution: Solution
) -> tuple[list[PlannedOperation], list[Service]]:
    """Every activity at its earliest time, less the services that the solution can do without."""
    timed = new_timed_solution(problem)
    activities, times = load(problem, timed, solution), timed.times[: problem.none]
    if problem.has_further:
        visits, people = finish_further(problem, timed)
    else:
        if solution.service.any():
            pin_needed_services(problem, timed)
            lay_out(problem, timed, activities := by_start(activities, times))
        if (times.setup_end != times.start).any():
            delay_setups(problem, timed)
        served = np.flatnonzero(times.unused)
        visits, people = records(len(served), VISIT), np.full((problem.none, 2), -1)
        visits.op, visits.start, visits.end = (
            served,
            times.service_start[served],
            times.free[served],
        )
        visits.inspection = visits.person = -1
    order = activities[activities & 3 == RUN] >> 2
    order = order[np.argsort(times.start[order], kind="stable")]
    fields = ("setup_start", "setup_end", "start", "end")
    ticks = np.stack([times[field][order] + problem.now for field in fields], axis=1)
    numbers = {tick: shop.resolution.number(tick) for tick in np.unique(ticks).tolist()}
    machines = problem.owners[timed.nodes.machine[: problem.none]]
    names, operations = [*(person.name for person in shop.people), None], []
    for op, machine, (runner, setter), row in zip(
        order.tolist(),
        machines[order].tolist(),
        people[order].tolist(),
        ticks.tolist(),
        strict=True,
    ):
        job, step, operation, _ = shop.tasks[op]
        begin, set_up, start, end = map(numbers.__getitem__, row)
        operations.append(
            PlannedOperation(
                *(job.name, step, shop.machines[machine].name, begin, start, end),
                setup_end=None if set_up == start else set_up,
                name=operation.name,
                setup_by=names[setter],
                run_by=names[runner],
            )
        )
    turns = np.argsort(order)[visits.op]
    visits = visits[np.lexsort((turns, visits.start))]
    return operations, [*_services(shop, visits, machines[visits.op], names, problem.now)]


def _services(
    shop: Shop, visits: Records, machines: Integers, names: list[str | None], now: int
) -> Iterator[Service]:
    counts = Counter[int]()
    inspections = [one.name for machine in shop.machines for one in machine.inspections]
    for number, row in zip(
        machines.tolist(), visits[["inspection", "person", "start", "end"]].tolist(), strict=True
    ):
        (inspection, person, *span), machine = row, shop.machines[number]
        start, end = (shop.resolution.number(now + tick) for tick in span)
        if inspection >= 0:
            yield Service(
                machine.name, start, end, by=names[person], inspection=inspections[inspection]
            )
        elif machine.maintenance:
            counts[number] += 1
            level = machine.maintenance.level(counts[number])
            yield Service(
                machine.name, start, end, level=level.label if level else None, by=names[person]
            )
