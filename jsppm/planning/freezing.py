"""Fixing the next hours of a plan, as the queues of rule 13."""

from dataclasses import replace

from jsppm.model.errors import InputError, listed, warn
from jsppm.model.job import Operation
from jsppm.model.matching import partners
from jsppm.model.open_time import measured
from jsppm.model.plan import Plan, PlannedOperation, span
from jsppm.model.precedence import queue_order
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number


def frozen(shop: Shop, plan: Plan, hours: Number) -> Shop:
    """The shop with all queued that an earlier plan begins within that time of now.

    Outside work has no queue. A step whose pin or material has since ruled its place out stays
    free, and so do those that follow it.
    """
    if not hours:
        return shop
    scale, planned, tasks = shop.resolution, partners(plan, shop), shop.tasks
    until = measured(shop.now, scale) + measured(hours, scale)
    turns = {op: turn for turn, op in enumerate(sorted(plan.operations, key=span))}
    taken = {key for machine in shop.machines for key in machine.first}
    free: set[int] = set()
    for place, task in enumerate(tasks):
        if (key := (task.job.name, task.step)) not in taken:
            op = planned.get(key)
            if not free.isdisjoint(task.after) or (op and _is_ruled_out(op, task.operation)):
                free.add(place)
    due = sorted(
        (turns[op], place, op.machine)
        for place, task in enumerate(tasks)
        if (key := (task.job.name, task.step)) not in taken
        and place not in free
        and (op := planned.get(key))
        and measured(op.setup_start, scale) < until
        and task.operation.option_on(op.machine)
    )
    queued = [(place, name) for _, place, name in due]
    try:
        return _with_queues(shop, queued)
    except InputError:  # routes or queues have changed, and the old orders would close a circle
        way = queue_order(tasks, shop.machines)
        settled, loose = {place for place, _ in way}, []
        way = [(p, name) for p, name in way if (tasks[p].job.name, tasks[p].step) not in taken]
        for place, name in queued:
            if place not in settled and settled.issuperset(tasks[place].after):
                settled.add(place)
                way.append((place, name))
            elif place not in settled:
                loose.append(f"{tasks[place].job.name} step {tasks[place].step}")
        if loose:
            warn(f"Not frozen, since a step that they follow is not: {listed(loose)}.")
        return _with_queues(shop, way)


def _is_ruled_out(op: PlannedOperation, operation: Operation) -> bool:
    is_elsewhere = operation.pin is not None and operation.pin.machine not in (None, op.machine)
    return is_elsewhere or op.start < max(operation.pinned_start or 0, operation.release)


def _with_queues(shop: Shop, queued: list[tuple[int, str]]) -> Shop:
    queues = {machine.name: list(machine.queue) for machine in shop.machines}
    for place, name in queued:
        queues[name].append((shop.tasks[place].job.name, shop.tasks[place].step))
    machines = [m if m.unlimited else replace(m, queue=queues[m.name]) for m in shop.machines]
    return replace(shop, machines=machines)
