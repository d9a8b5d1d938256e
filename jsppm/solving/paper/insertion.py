"""Stage 2: services by the threshold rule, and the right shift that makes room for them."""

from collections.abc import Iterator, Sequence

from jsppm.model.check import wear_of
from jsppm.model.plan import Activity, Plan, PlannedOperation, Service
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.solving.graph import DisjunctiveGraph


def insert_services(shop: Shop, plan: Plan) -> tuple[list[PlannedOperation], list[Service]]:
    """The activities of a plan that had no services, with them. Each machine's order stays."""
    graph, timelines = DisjunctiveGraph(shop, plan), plan.timelines()
    for machine in shop.machines:
        if rule := machine.maintenance:
            interval, timeline = rule.interval_on(shop.resolution), timelines.get(machine.name, [])
            for gap in threshold_gaps(timeline, interval, rule.age, plan.setups == "merged"):
                graph.insert_service(*gap, rule.duration)
    # Shifts only ever add up, so one pass does for all services what the paper does for each.
    shifted = graph.right_shift()
    timed = {(op.job, op.step): op for op in shifted if isinstance(op, PlannedOperation)}
    operations = (timed[op.job, op.step] for op in plan.operations)  # ties stay in their order
    services = (activity for activity in shifted if isinstance(activity, Service))
    return sorted(operations, key=lambda op: op.start), sorted(services, key=lambda s: s.start)


def threshold_gaps(
    timeline: Sequence[Activity], interval: Number, age: Number, merged: bool
) -> Iterator[tuple[PlannedOperation | None, PlannedOperation]]:
    """The neighbours between which the wear would pass the interval."""
    previous = None
    for operation in timeline:
        assert isinstance(operation, PlannedOperation)
        wear = wear_of(operation, merged)
        if age > 0 and age + wear > interval:
            yield previous, operation
            age = 0
        age, previous = age + wear, operation
