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
    rows, table, shop = read.jobs.steps, read.operations, draft.shop
    jobs = [j for j in shop.jobs[:_AMONG] if len(rows.get(j.name, ())) == len(j.operations)]
    if not jobs:
        return None
    job = max(jobs, key=lambda job: len(job.operations))
    outside, found = {machine.name for machine in shop.machines if machine.unlimited}, []
    steps = zip(job.operations, rows[job.name], read.jobs.quantities(rows[job.name]), strict=True)
    for number, (operation, step, quantity) in enumerate(steps, 1):
        option, row = operation.options[0], step.rows[0]
        if option.machine in outside and str(lead := table.cell(row, "lead_days")).strip("0.,-"):
            working = f"{table.label(table.columns['lead_days'])}: {lead}"
        else:
            working = read.lengths.in_words(row, quantity)
            if option.processing != read.lengths.of(row, "processing", quantity):
                working += ", at the machine's efficiency"
        time = rounded(Decimal(in_full(option.setup)) + in_full(option.processing))
        name = operation.name or str(number)
        found.append({"step": name, "machine": option.machine, "working": working, "time": time})
    return {"job": job.name, "unit": shop.unit or "hours", "steps": found}
