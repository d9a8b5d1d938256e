"""The flags that commands share, in groups, so that one idea has one flag everywhere."""

import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields, is_dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from jsppm.model.errors import InputError, at, quoted
from jsppm.model.partial_maintenance import Policy
from jsppm.model.settings import Settings
from jsppm.model.shop import Shop
from jsppm.reading import dates
from jsppm.reading.load import open_shop
from jsppm.reading.user_hints import Reading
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
_SOLVING, _READING, _CALENDAR = "Solving", "Tables", "Calendar"
_WEAR = "Maintenance, for every machine"
Seed = Annotated[int, flag(_SOLVING, "Of the random choices. Default: 0.", "N", "--seed")]
MethodName = Annotated[
    str, flag(_SOLVING, "hybrid (default), search, exact or paper.", "NAME", "--method")
]
SetupMode = Annotated[
    str, flag(_SOLVING, "separable (default), attached or merged.", "MODE", "--setups")
]
Runs = Annotated[int, flag(None, "Simulated runs. Default: 10,000.", "N", "--runs")]
Cluster = Annotated[
    str | None, flag(_SOLVING, "Run on this Dask scheduler.", "ADDRESS", "--cluster")
]
Threshold = Annotated[float | None, flag(_WEAR, "Service at this probability of failure.", "P")]
ServiceTime = Annotated[float | None, flag(_WEAR, "How long a service takes.", "T")]
ServiceCost = Annotated[float | None, flag(_WEAR, "What a service costs.", "C")]
RepairTime = Annotated[float | None, flag(_WEAR, "How long a repair takes.", "T")]
RepairCost = Annotated[float | None, flag(_WEAR, "What a repair costs.", "C")]


@dataclass(frozen=True)
class TableFlags:
    column: Annotated[
        list[str] | None, flag(_READING, "Name a column. Repeatable.", "ROLE=HEADER")
    ] = None
    sheet: Annotated[str | None, flag(_READING, "The sheet to read.", "NAME")] = None
    unit: Annotated[str | None, flag(_READING, "hours or minutes.", "UNIT", "--unit")] = None
    decimal: Annotated[str | None, flag(_READING, "point or comma.", "MARK")] = None
    encoding: Annotated[str | None, flag(_READING, "Such as cp1252.", "NAME")] = None

    def reading(self, **more: Any) -> Reading:
        pairs = [text.partition("=") for text in self.column or ()]
        for role, equals, _ in pairs:
            if not equals:
                raise InputError(f"--column {quoted(role)}: write ROLE=HEADER, such as job=Order.")
        columns = {role.strip().lower(): header.strip() for role, _, header in pairs}
        given: dict[str, Any] = {"decimal": self.decimal, "unit": self.unit, **more}
        return Reading(columns=columns, sheet=self.sheet, encoding=self.encoding, **given)


@dataclass(frozen=True)
class ShopFlags(TableFlags):
    date_order: Annotated[str | None, flag(_READING, "dmy or mdy.", "ORDER")] = None
    machines: Annotated[Path | None, flag(_WEAR, "A table of these, by machine.", "FILE")] = None
    interval: Annotated[float | None, flag(_WEAR, "Machining time between services.", "T")] = None
    mtbf: Annotated[float | None, flag(_WEAR, "Mean time between failures.", "T")] = None
    shape: Annotated[float | None, flag(_WEAR, "Of a Weibull failure law.", "B")] = None
    scale: Annotated[float | None, flag(_WEAR, "Of a Weibull failure law.", "T")] = None
    threshold: Threshold = None
    service_time: ServiceTime = None
    service_cost: ServiceCost = None
    repair_time: RepairTime = None
    repair_cost: RepairCost = None
    no_maintenance: Annotated[
        bool, flag(_WEAR, "Leave out all services.", SWITCH, "--no-maintenance")
    ] = False
    start: Annotated[str | None, flag(_CALENDAR, "Time 0, such as 2027-01-04T06:00.", "DATE")] = (
        None
    )
    shifts: Annotated[
        list[str] | None, flag(_CALENDAR, "Such as 'mon-fri 06:00-14:00'. Repeatable.", "SHIFT")
    ] = None
    holiday: Annotated[list[str] | None, flag(_CALENDAR, "A day off. Repeatable.", "DATE")] = None

    def open(self, source: str) -> Shop:
        order: Any = self.date_order
        with at("--start"):
            start = dates.start_of(dates.parse_date(self.start, order)) if self.start else None
        with at("--shifts"):
            shifts = [shift for text in self.shifts or () for shift in dates.parse_shifts(text)]
        with at("--holiday"):
            holidays = [
                dates.start_of(dates.parse_date(t, order)).date() for t in self.holiday or ()
            ]
        reading = self.reading(date_order=order, start=start, shifts=shifts, holidays=holidays)
        shop = open_shop(source, reading, self.machines, self._policy())
        return shop.without_maintenance() if self.no_maintenance else shop

    def _policy(self) -> Policy:
        given = {
            key: getattr(self, key) for key in ("interval", "mtbf", "shape", "scale", "threshold")
        }
        given |= {"duration": self.service_time, "cost": self.service_cost}
        given |= {"repair_duration": self.repair_time, "repair_cost": self.repair_cost}
        return Policy(**given)

    def inputs(self, *others: str | Path | None) -> list[Path]:
        return [Path(path) for path in (self.machines, *others) if path is not None]


@dataclass(frozen=True)
class SolverFlags:
    objective: Annotated[str | None, flag(_SOLVING, "makespan (default) or tardiness.", "NAME")] = (
        None
    )
    fewest_services: Annotated[
        bool,
        flag(_SOLVING, "Fewest services first, then the objective.", SWITCH, "--fewest-services"),
    ] = False
    time_limit: Annotated[float | None, flag(_SOLVING, "Seconds of solving. Default: 10.", "S")] = (
        None
    )
    iterations: Annotated[
        int | None, flag(_SOLVING, "Stop after so many, for a repeatable plan.", "N")
    ] = None
    workers: Annotated[int | None, flag(_SOLVING, "Threads. Default: all cores.", "N")] = None

    def keywords(self, solves: int = 1) -> dict[str, Any]:
        """For `jsppm.solve`, with the time shared between so many solves."""
        given: dict[str, Any] = asdict(self) | {"objective": self.objective or "makespan"}
        seconds = Settings(**given).seconds
        return given | {"time_limit": seconds and seconds / solves}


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
