"""How a plan differs from an earlier one."""

from dataclasses import dataclass
from typing import NamedTuple

from jsppm.model.job import Job
from jsppm.model.matching import counterparts, moved_operations
from jsppm.model.memory import Totals
from jsppm.model.plan import Plan, PlannedOperation, completions
from jsppm.model.plan_dates import on_calendar
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number


class Move(NamedTuple):
    old: PlannedOperation
    new: PlannedOperation


class Outcome(NamedTuple):
    """When a job ended in the earlier plan, and when it does now."""

    job: Job
    old_end: Number
    new_end: Number


@dataclass(frozen=True)
class Changes:
    """Each plan is judged by the due dates of its own day, where it says which jobs were late.

    `moved` have left their place in a machine's order, and `shifted` have only another time.
    `redone` had begun, but are planned anew. `gone_jobs` are neither planned nor done.
    `unmoved` are the totals if nothing were moved, where that was worked out.
    """

    moved: list[Move]
    shifted: list[Move]
    redone: list[Move]
    became_late: list[Outcome]
    back_on_time: list[Outcome]
    new_jobs: list[str]
    gone_jobs: list[str]
    unmoved: Totals | None


def changes(shop: Shop, old: Plan, new: Plan) -> Changes:
    old = on_calendar(old, shop.calendar)
    before, moved = counterparts(old, new), set(moved_operations(old, new))
    pairs = [
        Move(before[op.job, op.step], op) for op in new.operations if (op.job, op.step) in before
    ]
    pairs.sort(key=lambda move: (move.new.machine, move.new.start))
    old_ends, new_ends = completions(old.operations), completions(new.operations)
    dated = [
        (job.due, Outcome(job, old_ends[job.name], new_ends[job.name]))
        for job in shop.jobs
        if job.due is not None and job.name in old_ends and job.name in new_ends
    ]
    was_late = old.memory.late
    if was_late is None:
        was_late = frozenset(o.job.name for due, o in dated if o.old_end > due)
    names, since = {job.name for job in shop.jobs}, new.memory.replanned_at
    return Changes(
        moved=[move for move in pairs if move.new in moved],
        shifted=[m for m in pairs if m.new not in moved and m.new.start != m.old.start],
        redone=[
            m for m in pairs if since is not None and m.old.setup_start < since <= m.new.setup_start
        ],
        became_late=[o for due, o in dated if o.new_end > due and o.job.name not in was_late],
        back_on_time=[o for due, o in dated if o.new_end <= due and o.job.name in was_late],
        new_jobs=[name for name in new_ends if name not in old_ends],
        gone_jobs=[name for name in old_ends if name not in names],
        unmoved=new.memory.unmoved,
    )
