"""The flags that commands share, in groups, so that one idea has one flag everywhere."""

import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields, is_dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from jsppm.model.settings import Settings
from jsppm.writing.files import require_writable
from jsppm.writing.save import form_of

SWITCH = " "  # the metavar of a flag that takes no value


def flag(panel: str | None, text: str, metavar: str = SWITCH, *names: str) -> Any:
    return typer.Option(
        *names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False
    )


ShopName = Annotated[
    str, typer.Argument(metavar="SHOP", help="A file (.xlsx, .csv, .json, ...) or a built-in name.")
]
PlanPath = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan's .json file.")]
AsJson = Annotated[bool, flag(None, "Print only JSON.", SWITCH, "--json")]
Outputs = Annotated[
    list[Path] | None,
    flag(None, "Write a file; the suffix picks the form. Repeatable.", "FILE", "-o", "--output"),
]
Output = Annotated[
    Path, flag(None, "The file to write; the suffix picks the form.", "FILE", "-o", "--output")
]
_SOLVING = "Solving"
Seed = Annotated[int, flag(_SOLVING, "Of the random choices. Default: 0.", "N", "--seed")]
MethodName = Annotated[
    str, flag(_SOLVING, "hybrid (default), search, exact or paper.", "NAME", "--method")
]
SetupMode = Annotated[
    str | None,
    flag(
        _SOLVING,
        "separable (default): a machine may be set up before the parts are there. "
        "attached: only once they are. merged: as attached, and setups wear the machine too.",
        "MODE",
        "--setups",
    ),
]
Iterations = Annotated[
    int | None, flag(_SOLVING, "Stop after so many, for a repeatable plan.", "N")
]
Workers = Annotated[int | None, flag(_SOLVING, "Threads. Default: all cores.", "N")]
Runs = Annotated[int, flag(None, "Simulated runs. Default: 10,000.", "N", "--runs")]
Cluster = Annotated[
    str | None, flag(_SOLVING, "Run on this Dask scheduler.", "ADDRESS", "--cluster")
]


@dataclass(frozen=True)
class SolverFlags:
    objective: Annotated[
        str | None,
        flag(
            _SOLVING,
            "makespan: finish all work soonest, whatever is due. tardiness: the least lateness, "
            "by weight. late-jobs: the fewest late orders, by weight. "
            "Default: the shop's own, else makespan.",
            "NAME",
        ),
    ] = None
    fewest_services: Annotated[
        bool,
        flag(_SOLVING, "Fewest services first, then the objective.", SWITCH, "--fewest-services"),
    ] = False
    time_limit: Annotated[float | None, flag(_SOLVING, "Seconds of solving. Default: 10.", "S")] = (
        None
    )
    iterations: Iterations = None
    workers: Workers = None

    def keywords(self, solves: int = 1) -> dict[str, Any]:
        """For `jsppm.solve`, with the time shared between so many solves."""
        given: dict[str, Any] = asdict(self)
        seconds = Settings(**{key: v for key, v in given.items() if v is not None}).seconds
        return given | {"time_limit": seconds and seconds / solves}


@dataclass(frozen=True)
class ChangeFlags:
    """How far a plan may leave an earlier one, and how early it may be."""

    move_cost: Annotated[
        float | None,
        flag("Today", "An operation moves only if that saves this much of the objective.", "C"),
    ] = None
    freeze: Annotated[
        str | None,
        flag("Today", "Fix what the earlier plan begins within this time, such as 8h.", "T"),
    ] = None
    just_in_time: Annotated[
        str | None,
        flag(_SOLVING, "Begin as late as still ends each job this long before it is due.", "D"),
    ] = None


def checked_outputs(
    paths: list[Path] | None, forms: tuple[str, ...], inputs: list[Path]
) -> list[Path]:
    """The paths, once it is clear that they can be written."""
    for path in paths or ():
        form_of(path, forms)
        require_writable(path, inputs)
    return paths or []


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each field of a command's dataclass parameters as a flag of its own."""
    own = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {p.name: p.annotation for p in own if is_dataclass(p.annotation)}

    @wraps(command)
    def flat(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in fields(group)})
        command(**values)

    parameters = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for p in own
        for parameter in (
            inspect.signature(p.annotation).parameters.values() if p.name in groups else [p]
        )
    ]
    flat.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    flat.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flat
