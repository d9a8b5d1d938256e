"""Jobs and their operations."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from jsppm.model.errors import InputError, listed, quoted
from jsppm.model.fields import all_of, name_of, optional_name, put, require_unique, several, whole
from jsppm.model.limits import MAX_LOTS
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


@dataclass(frozen=True, slots=True)
class Pin:
    """Fixes an operation's `machine`, the `start` of its processing, or both."""

    machine: str | None = None
    start: Number | None = None

    def __post_init__(self) -> None:
        put(self, "machine", optional_name(self.machine, "the pin's machine"))
        if self.start is not None:
            put(self, "start", exact(self.start, "the pin's start"))


@dataclass(frozen=True, slots=True, init=False)
class Operation:
    """A step of a job: on one `machine`, or on any one of its `options`.

    It follows the steps in `after`, counted from 1; by default the one before. Those that follow
    it may start `wait` after it ends. `family` overrides the job's. `done` is True, or the time
    at which it ended. `name` only labels it, and does not count when operations are compared.

    It arrives no sooner than its own `release`. The steps that follow it should start within
    `max_wait` of its end, and get its work in so many `lots`. It holds one of each of its `tools`,
    takes up `size` of a machine's capacity, and may name crews in place of its machine's.
    """

    options: tuple[Option, ...]
    wait: Number
    family: str | None
    name: str | None = field(compare=False)
    after: tuple[int, ...] | None
    done: bool | Number
    release: Number
    pin: Pin | None
    max_wait: Number | None
    setup_crew: str | None
    run_crew: str | None
    tools: tuple[str, ...]
    size: Number
    lots: int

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
        release: Number = 0,
        pin: Pin | None = None,
        max_wait: Number | None = None,
        setup_crew: str | None = None,
        run_crew: str | None = None,
        tools: Iterable[str] = (),
        size: Number = 1,
        lots: int = 1,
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
        put(self, "release", exact(release, "release"))
        put(self, "pin", None if pin is None else self._checked(pin))
        put(self, "max_wait", None if max_wait is None else exact(max_wait, "max_wait"))
        put(self, "setup_crew", optional_name(setup_crew, "setup_crew"))
        put(self, "run_crew", optional_name(run_crew, "run_crew"))
        put(self, "tools", tools if type(tools) is tuple and not tools else _tool_names(tools))
        put(self, "size", size if type(size) is int and size == 1 else amount(size, "size"))
        put(self, "lots", lots if type(lots) is int and lots == 1 else _lot_count(lots))

    def _checked(self, pin: Pin) -> Pin | None:
        if not isinstance(pin, Pin):
            raise InputError(f"pin is {quoted(pin)}, but must be a Pin.")
        if pin.machine is not None and self.option_on(pin.machine) is None:
            usable = listed([option.machine for option in self.options])
            raise InputError(
                f"it is pinned to {pin.machine!r}, but can run only on {usable}. "
                "Correct the pin, or add that machine to the step."
            )
        return None if pin == Pin() else pin

    @property
    def allowed_options(self) -> tuple[Option, ...]:
        """The options that its pin leaves."""
        if self.pin is None or self.pin.machine is None:
            return self.options
        return tuple(option for option in self.options if option.machine == self.pin.machine)

    @property
    def pinned_start(self) -> Number | None:
        return self.pin.start if self.pin else None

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


def _tool_names(tools: object) -> tuple[str, ...]:
    names = tuple(name_of(name, "a tool") for name in several(tools, "tools"))
    require_unique(names, "of its tools are named")
    return names


def _lot_count(lots: object) -> int:
    if (count := whole(lots, "lots", 1)) > MAX_LOTS:
        raise InputError(f"lots is {count:,}, past the limit of {MAX_LOTS:,}. Use larger lots.")
    return count


@dataclass(frozen=True, slots=True)
class Job:
    """An order: operations that run from `release` on, once the jobs in `after` are complete.

    To end by its `deadline` counts before every objective, while `due` is part of the objective.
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
    deadline: Number | None = None

    def __post_init__(self) -> None:
        put(self, "name", name_of(self.name, "name"))
        put(self, "operations", all_of(Operation, self.operations, "operations"))
        if not self.operations:
            raise InputError(f"job {self.name!r} has no operations. Add one, or remove the job.")
        put(self, "release", exact(self.release, "release"))
        put(self, "weight", amount(self.weight, "weight"))
        if self.due is not None:
            put(self, "due", exact(self.due, "due", signed=True))
        if self.deadline is not None:
            put(self, "deadline", exact(self.deadline, "deadline", signed=True))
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
