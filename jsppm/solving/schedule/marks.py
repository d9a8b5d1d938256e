"""Putting times in doubt, for the next propagation to make them true again."""

from jsppm.solving.kernels import inline, int64, unsigned
from jsppm.solving.schedule.timed_solution import TimedSolution


@inline
def mark(timed: TimedSolution, activity: int, wanted: bool) -> None:
    """Put an activity's times in doubt, if `wanted`. A branch on that could not be predicted."""
    slot = int64(timed.slots[unsigned(activity)])
    timed.marks[unsigned(slot >> 6)] |= int64(wanted) << (slot & 63)
    timed.summary[unsigned(slot >> 12)] |= int64(wanted) << (slot >> 6 & 63)
