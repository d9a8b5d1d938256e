"""What takes a turn on a machine in a plan: operations and services."""

from dataclasses import KW_ONLY, dataclass

from jsppm.model.ticks import Number


@dataclass(frozen=True, slots=True)
class PlannedOperation:
    """Step `step` (from 1) of a job: set up from `setup_start`, processed from `start` to `end`.

    `setup_end` is given only if the machine then stands ready until `start`.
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


@dataclass(frozen=True, slots=True)
class Service:
    """`level` is the name of its level, if it is not a plain service."""

    machine: str
    start: Number
    end: Number
    _: KW_ONLY
    level: str | None = None


Activity = PlannedOperation | Service
