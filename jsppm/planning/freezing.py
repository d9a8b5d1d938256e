"""Fixing the next hours of a plan, as the queues of rule 13."""

from dataclasses import replace

from jsppm.model.errors import InputError, listed, warn
from jsppm.model.matching import partners
from jsppm.model.open_time import measured
from jsppm.model.plan import Plan, span
from jsppm.model.precedence import queue_order
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number


def frozen(shop: Shop, plan: Plan, hours: Number) -> Shop:
    """The shop with all queued that an earlier plan begins within that time of now."""
    if not hours:
        return shop
    scale, planned, tasks = shop.resolution, partners(plan, shop), shop.tasks
    until = measured(shop.now, scale) + measured(hours, scale)
    turns = {op: turn for turn, op in enumerate(sorted(plan.operations, key=span))}
    taken = {key for machine in shop.machines for key in machine.first}
    due = sorted(
        (turns[op], place, op.machine)
        for place, task in enumerate(tasks)
        if (key := (task.job.name, task.step)) not in taken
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


def _with_queues(shop: Shop, queued: list[tuple[int, str]]) -> Shop:
    queues = {machine.name: list(machine.queue) for machine in shop.machines}
    for place, name in queued:
        queues[name].append((shop.tasks[place].job.name, shop.tasks[place].step))
    return replace(shop, machines=[replace(m, queue=queues[m.name]) for m in shop.machines])
