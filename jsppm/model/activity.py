"""What takes a turn on a machine in a plan: operations and services."""

from dataclasses import KW_ONLY, dataclass

from jsppm.model.ticks import Number


@dataclass(frozen=True, slots=True)
class PlannedOperation:
    """Step `step` (from 1) of a job: set up from `setup_start`, processed from `start` to `end`.

    `setup_end` is given only if the machine then stands ready until `start`. `setup_by` and
    `run_by` are the people that it holds, where its crews have names.
    """

    job: str
    step: int
    machine: str
    setup_start: Number
    start: Number
    end: Number
    _: KW_ONLY
    setup_end: Number | None = None
    name: str | None = None
    setup_by: str | None = None
    run_by: str | None = None


@dataclass(frozen=True, slots=True)
class Service:
    """`level` is the name of its level, if it is not a plain service.

    An inspection has its name as `inspection`. `by` is the person that it holds.
    """

    machine: str
    start: Number
    end: Number
    _: KW_ONLY
    level: str | None = None
    by: str | None = None
    inspection: str | None = None


Activity = PlannedOperation | Service


def person_of(activity: Activity, kind: str) -> str | None:
    """The person whom a plan names for the service, setup or run."""
    if isinstance(activity, Service):
        return activity.by
    return activity.setup_by if kind == "setup" else activity.run_by
