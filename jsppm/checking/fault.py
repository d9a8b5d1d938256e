"""A broken rule, as data and as a sentence."""

from typing import Any, Self

from jsppm.model.plan import Activity, PlannedOperation, span
from jsppm.model.ticks import Number


class Fault(str):
    """A sentence that says what is wrong with a plan, with the same facts as attributes.

    `rule` is the number of the broken rule. `operation` is the operation's name, or its step
    where it has none. What does not apply is None.
    """

    rule: int
    job: str | None
    operation: str | None
    machine: str | None
    time: Number | None

    def __new__(
        cls,
        sentence: str,
        rule: int = 0,
        job: str | None = None,
        operation: str | None = None,
        machine: str | None = None,
        time: Number | None = None,
    ) -> Self:
        fault = super().__new__(cls, sentence)
        fault.rule, fault.job, fault.operation = rule, job, operation
        fault.machine, fault.time = machine, time
        return fault


def fault_of(activity: Activity, rule: int, sentence: str) -> Fault:
    """A fault of this activity, at the time when it takes its machine."""
    job = operation = None
    if isinstance(activity, PlannedOperation):
        job, operation = activity.job, activity.name or str(activity.step)
    return Fault(sentence, rule, job, operation, activity.machine, span(activity)[0])


def as_data(fault: Fault) -> dict[str, Any]:
    return {"text": str(fault), **vars(fault)}


def name_of(activity: Activity) -> str:
    if isinstance(activity, PlannedOperation):
        return f"{activity.job} step {activity.step}"
    if activity.inspection is not None:
        return f"the inspection {activity.inspection} at {activity.start}"
    return f"the service at {activity.start}"
