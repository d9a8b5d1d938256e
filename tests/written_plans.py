"""Plans that a test writes out, and that the checker must accept."""

import jsppm
from jsppm import PlannedOperation, Service
from jsppm.model.plan import assemble


def written(shop, rows, setups="separable"):
    """A row is (job, step, machine, [setup start,] start, end) or (machine, start, end).

    A dictionary of further fields may follow.
    """
    operations, services = [], []
    for row in rows:
        *fields, more = row if isinstance(row[-1], dict) else (*row, {})
        if len(fields) == 3:
            services.append(Service(*fields, **more))
        else:
            operations.append(PlannedOperation(*fields[:4], *fields[-2:], **more))
    plan = assemble(shop, operations, services, method="", setups=setups, objective="makespan")
    assert jsppm.check(shop, plan) == []
    return plan


def starts(plan):
    return {(op.job, op.step): op.start for op in plan.operations}
