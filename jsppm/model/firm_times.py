"""The firm times that a plan passes: pinned starts, deadlines and longest waits."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from jsppm.model.activity import PlannedOperation
from jsppm.model.open_time import Ticks, measured
from jsppm.model.shop import Shop


class Miss(NamedTuple):
    """An operation is `late` for a firm time, which is `limit`; both are in the shop's ticks.

    A deadline is missed by the operation that ends its job. A longest wait is missed by the step
    that follows, and is that of the step `after`.
    """

    kind: Literal["pin", "deadline", "max_wait"]
    operation: PlannedOperation
    limit: Ticks
    late: Ticks
    after: int | None = None


def misses(shop: Shop, operations: Iterable[PlannedOperation]) -> list[Miss]:
    """Job by job. Steps that are not among the operations are passed over."""
    if not shop.has_firm_times:
        return []
    scale, planned = shop.resolution, {(op.job, op.step): op for op in operations}
    found, running = [], shop.running
    for job in shop.jobs:
        ops = [planned.get((job.name, step)) for step in range(1, len(job.operations) + 1)]
        for op, operation in zip(ops, job.operations, strict=True):
            if op is None:
                continue
            start = measured(op.start, scale)
            if operation.pinned_start is not None:
                limit: Ticks = scale.ticks(operation.pinned_start)
                found.append(Miss("pin", op, limit, start - limit))
            for step in () if (job.name, op.step) in running else operation.follows(op.step):
                before, source = job.operations[step - 1], ops[step - 1]
                end = source.end if source and before.done is False else before.done
                if before.max_wait is not None and not isinstance(end, bool):
                    limit = measured(end, scale) + scale.ticks(before.max_wait)
                    found.append(Miss("max_wait", op, limit, start - limit, step))
        if job.deadline is not None and any(ops):
            last, limit = max(filter(None, ops), key=lambda op: op.end), scale.ticks(job.deadline)
            found.append(Miss("deadline", last, limit, measured(last.end, scale) - limit))
    return [miss for miss in found if miss.late > 0]
