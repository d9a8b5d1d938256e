"""One order of a table worked through, by which a planner can see that its times are understood."""

from decimal import Decimal
from typing import Any

from jsppm.model.ticks import in_full, rounded
from jsppm.reading.draft import Draft

_AMONG = 50  # the first orders, of which the one with the most steps is shown


def worked_order(draft: Draft) -> dict[str, Any] | None:
    """The `job`, and for each of its `steps` the `working` and the `time` in the plan's `unit`.

    A step with a choice of machines is shown on the first. None if the shop is not from a table.
    """
    if (read := draft.as_read) is None:
        return None
    rows = read.jobs.steps
    jobs = [
        job
        for job in draft.shop.jobs[:_AMONG]
        if len(rows.get(job.name, ())) == len(job.operations)
    ]
    if not jobs:
        return None
    job = max(jobs, key=lambda job: len(job.operations))
    steps, found = rows[job.name], []
    quantities = read.jobs.quantities(steps)
    for place, (step, operation) in enumerate(zip(steps, job.operations, strict=True)):
        option = operation.options[0]
        found.append(
            {
                "step": operation.name or str(place + 1),
                "machine": option.machine,
                "working": read.lengths.in_words(step.rows[0], quantities[place]),
                "time": rounded(Decimal(in_full(option.setup)) + in_full(option.processing)),
            }
        )
    return {"job": job.name, "unit": draft.shop.unit or "hours", "steps": found}
