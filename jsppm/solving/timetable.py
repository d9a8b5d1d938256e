"""From a solution to the activities of a plan: times and names are added here."""

from collections import Counter

import numpy as np

from jsppm.model.plan import PlannedOperation, Service
from jsppm.model.shop import Shop
from jsppm.solving.arrays import Problem, Solution
from jsppm.solving.schedule.finishing import delay_setups, pin_needed_services
from jsppm.solving.schedule.layout import by_start, lay_out, load
from jsppm.solving.schedule.timed_solution import RUN, new_timed_solution


def timetable(
    shop: Shop, problem: Problem, solution: Solution
) -> tuple[list[PlannedOperation], list[Service]]:
    """Every activity at its earliest time, less the services that the solution can do without."""
    timed = new_timed_solution(problem)
    activities, times = load(problem, timed, solution), timed.times[: problem.none]
    if solution.service.any():
        pin_needed_services(problem, timed)
        lay_out(problem, timed, activities := by_start(activities, times))
    if (times.setup_end != times.start).any():
        delay_setups(problem, timed)

    order = activities[activities & 3 == RUN] >> 2
    order = order[np.argsort(times.start[order], kind="stable")]
    fields = ("setup_start", "setup_end", "start", "end", "service_start", "free")
    ticks = np.stack([times[field][order] + problem.now for field in fields], axis=1)
    numbers = {tick: shop.resolution.number(tick) for tick in np.unique(ticks).tolist()}
    machines, served = timed.nodes.machine[order].tolist(), (times.unused[order] > 0).tolist()
    operations, services, counts = [], [], Counter[int]()
    for op, number, is_served, row in zip(
        order.tolist(), machines, served, ticks.tolist(), strict=True
    ):
        (job, step, operation, _), machine = shop.tasks[op], shop.machines[number]
        begin, set_up, start, end, *service = map(numbers.__getitem__, row)
        operations.append(
            PlannedOperation(
                *(job.name, step, machine.name, begin, start, end),
                setup_end=None if set_up == start else set_up,
                name=operation.name,
            )
        )
        if is_served and machine.maintenance:
            counts[number] += 1
            level = machine.maintenance.level(counts[number])
            services.append(Service(machine.name, *service, level=level.label if level else None))
    return operations, sorted(services, key=lambda service: service.start)
