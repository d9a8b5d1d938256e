"""Jobs and their operations."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

from jsppm.model.errors import InputError
from jsppm.model.fields import all_of, name_of, optional_name, put, require_unique
from jsppm.model.ticks import Number, amount, exact


@dataclass(frozen=True, slots=True)
class Option:
    """One machine that can do an operation, with its times there."""

    machine: str
    processing: Number
    setup: Number = 0

    def __post_init__(self) -> None:
        put(self, "machine", name_of(self.machine, "machine"))
        put(self, "processing", exact(self.processing, "processing"))
        put(self, "setup", exact(self.setup, "setup"))


@dataclass(frozen=True, slots=True, init=False)
class Operation:
    """A step of a job: on one `machine`, or on any one of its `options`.

    The job may start its next step `wait` after this one ends. `family` overrides the job's.
    """

    options: tuple[Option, ...]
    wait: Number
    family: str | None

    def __init__(
        self,
        machine: str | None = None,
        processing: Number | None = None,
        setup: Number = 0,
        *,
        options: Iterable[Option] = (),
        wait: Number = 0,
        family: str | None = None,
    ) -> None:
        choices = all_of(Option, options, "options")
        if choices and (machine is not None or processing is not None or setup):
            raise InputError("give either machine, processing and setup, or options, not both.")
        if choices:
            require_unique((option.machine for option in choices), "options are on machine")
        elif machine is None or processing is None:
            raise InputError("an operation needs a machine and a processing time, or options.")
        else:
            choices = (Option(machine, processing, setup),)
        put(self, "options", choices)
        put(self, "wait", exact(wait, "wait"))
        put(self, "family", optional_name(family, "family"))

    def option_on(self, machine: str) -> Option | None:
        for option in self.options:
            if option.machine == machine:
                return option
        return None


@dataclass(frozen=True, slots=True)
class Job:
    """An order: operations that run one after the other, from `release` on."""

    name: str
    operations: Sequence[Operation]
    _: KW_ONLY
    release: Number = 0
    due: Number | None = None
    weight: Number = 1
    family: str | None = None

    def __post_init__(self) -> None:
        put(self, "name", name_of(self.name, "name"))
        put(self, "operations", all_of(Operation, self.operations, "operations"))
        if not self.operations:
            raise InputError(f"job {self.name!r} has no operations. Add one, or remove the job.")
        put(self, "release", exact(self.release, "release"))
        put(self, "weight", amount(self.weight, "weight"))
        if self.due is not None:
            put(self, "due", exact(self.due, "due", signed=True))
        put(self, "family", optional_name(self.family, "family"))

    def family_of(self, operation: Operation) -> str | None:
        return self.family if operation.family is None else operation.family
