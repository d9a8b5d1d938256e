"""Jobs and their operations."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from jsppm.model.errors import InputError, quoted
from jsppm.model.fields import all_of, name_of, optional_name, put, require_unique, several, whole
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

    It follows the steps in `after`, counted from 1; by default the one before. Those that follow
    it may start `wait` after it ends. `family` overrides the job's. `done` is True, or the time
    at which it ended. `name` only labels it, and does not count when operations are compared.
    """

    options: tuple[Option, ...]
    wait: Number
    family: str | None
    name: str | None = field(compare=False)
    after: tuple[int, ...] | None
    done: bool | Number

    def __init__(
        self,
        machine: str | None = None,
        processing: Number | None = None,
        setup: Number = 0,
        *,
        options: Iterable[Option] = (),
        wait: Number = 0,
        family: str | None = None,
        name: str | None = None,
        after: Iterable[int] | None = None,
        done: bool | Number = False,
    ) -> None:
        choices = all_of(Option, options, "options")
        if choices and (machine is not None or processing is not None or setup):
            raise InputError("give either machine, processing and setup, or options, not both.")
        if len(choices) > 1:
            require_unique((option.machine for option in choices), "options are on machine")
        elif not choices:
            if machine is None or processing is None:
                raise InputError("an operation needs a machine and a processing time, or options.")
            choices = (Option(machine, processing, setup),)
        put(self, "options", choices)
        put(self, "wait", exact(wait, "wait"))
        put(self, "family", optional_name(family, "family"))
        put(self, "name", optional_name(name, "the operation's name"))
        if after is not None:
            after = tuple(sorted({whole(step, "after", 1) for step in several(after, "after")}))
        put(self, "after", after)
        put(self, "done", done if isinstance(done, bool) else exact(done, "done", signed=True))

    @property
    def is_done(self) -> bool:
        return self.done is not False

    def follows(self, step: int) -> tuple[int, ...]:
        """The steps of its job that it follows, given that it is `step` itself."""
        if self.after is not None:
            return self.after
        return (step - 1,) if step > 1 else ()

    def option_on(self, machine: str) -> Option | None:
        for option in self.options:
            if option.machine == machine:
                return option
        return None


@dataclass(frozen=True, slots=True)
class Job:
    """An order: operations that run from `release` on, once the jobs in `after` are complete.

    `info` only passes through to the reports, and does not count when jobs are compared.
    """

    name: str
    operations: Sequence[Operation]
    _: KW_ONLY
    release: Number = 0
    due: Number | None = None
    weight: Number = 1
    family: str | None = None
    after: Sequence[str] = ()
    info: Mapping[str, str] = field(default_factory=dict, compare=False)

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
        parts = (name_of(name, "a job in after") for name in several(self.after, "after"))
        put(self, "after", tuple(dict.fromkeys(parts)))
        if not isinstance(self.info, Mapping):
            raise InputError(f"info is {quoted(self.info)}, but must map headings to text.")
        put(self, "info", {str(key): str(value) for key, value in self.info.items()})
        for step, operation in enumerate(self.operations, 1):
            if operation.after and operation.after[-1] >= step:
                raise InputError(
                    f"job {self.name!r}, step {step}: after names step {operation.after[-1]}, "
                    "which could close a circle. List each step below those that it follows."
                )

    def family_of(self, operation: Operation) -> str | None:
        return self.family if operation.family is None else operation.family
