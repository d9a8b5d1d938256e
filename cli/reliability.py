"""The commands that go from failure records to a service policy."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import cpsat_ref
import jsppm
from jsppm.cli import reliability_reports as reports
from jsppm.cli import terminal
from jsppm.cli.live import live_line
from jsppm.cli.options import (
    AsJson,
    MethodName,
    Outputs,
    PlanPath,
    Runs,
    Seed,
    SetupMode,
    ShopName,
    SolverFlags,
    checked_outputs,
    flag,
)
from jsppm.cli.shop_flags import (
    RepairCost,
    RepairTime,
    ServiceCost,
    ServiceTime,
    ShopFlags,
    TableFlags,
    Threshold,
)
from jsppm.model.errors import InputError, at, warn
from jsppm.model.input_formats import InputFormats
from jsppm.model.partial_maintenance import Policy
from jsppm.model.ticks import amount
from jsppm.reading.times import Timeline
from jsppm.reliability.advice import policy_of
from jsppm.reliability.tradeoff import USUAL_THRESHOLDS
from jsppm.writing.files import write_atomically
from jsppm.writing.sheets import csv_bytes, workbook_bytes
from jsppm.writing.shop_table import machines_page


def fit(
    log: Annotated[
        Path,
        typer.Argument(
            metavar="FAILURES",
            help="A table of lives, dates of failures, work orders or hour-meter readings.",
        ),
    ],
    *,
    output: Outputs = None,
    as_json: AsJson = False,
    threshold: Threshold = None,
    service_time: ServiceTime = None,
    service_cost: ServiceCost = None,
    repair_time: RepairTime = None,
    repair_cost: RepairCost = None,
    flags: TableFlags,
    date_order: Annotated[str | None, flag("Tables", "dmy, mdy or ymd.", "ORDER")] = None,
) -> None:
    """Fit failure laws to a log, and write them as a .csv or .xlsx for --machines.

    The file has your --threshold; without one, the cheapest interval if both costs are given,
    or else threshold 0.1.

    Example: jsppm fit failures.csv --threshold 0.1 --service-time 90min -o machines.csv
    """
    paths = checked_outputs(output, (".csv", ".xlsx"), [log])
    reading = flags.reading(date_order=date_order)
    hints = ("columns", "sheet", "encoding", "decimal", "date_order", "unit")
    fits = jsppm.fit(
        log,
        threshold=threshold,
        service_cost=service_cost,
        repair_cost=repair_cost,
        **{key: getattr(reading, key) for key in hints},
    )
    unit: Any = fits[0].unit
    duration = Timeline(None, InputFormats(unit)).duration
    given = Policy(
        threshold=None if threshold is None else fits[0].threshold,
        duration=None if service_time is None else duration(service_time, "--service-time"),
        cost=None if service_cost is None else amount(service_cost, "service cost"),
        repair_duration=None if repair_time is None else duration(repair_time, "--repair-time"),
        repair_cost=None if repair_cost is None else amount(repair_cost, "repair cost"),
    )
    page = machines_page([(f.name, policy) for f in fits if (policy := policy_of(f, given))])

    def write(path: Path) -> None:
        is_text = path.suffix.lower() == ".csv"
        write_atomically(path, csv_bytes(page) if is_text else workbook_bytes([page]))

    code = _write_each(paths, write)
    if paths and service_time is None:
        warn(
            "The file has no service time. Unless the shop has one, "
            "pass --service-time here or to solve."
        )
    if paths and unit != "hours":
        warn(
            f"The file's times are in {unit}, as the log's are. The shop must count in {unit} too."
        )
    reports.show_fits(fits, bool(service_cost and repair_cost), as_json)
    raise typer.Exit(code)


def _write_each(paths: list[Path], write: Callable[[Path], None]) -> int:
    """The exit code. One file that cannot be written costs no other."""
    code = 0
    for path in paths:
        try:
            write(path)
            terminal.say("Note", f"Wrote {path}.")
        except InputError as error:
            terminal.say("Error", str(error))
            code = 2
    return code


def simulate(
    source: ShopName,
    plan_path: PlanPath,
    *,
    runs: Runs = 10_000,
    as_json: AsJson = False,
    seed: Seed = 0,
    flags: ShopFlags,
) -> None:
    """Run a plan many times under random failures.

    Example: jsppm simulate ft06-paper plan.json --repair-time 4 --repair-cost 900
    """
    shop, plan = flags.with_plan(source, plan_path)
    with at(f"{source} with {plan_path}"):
        simulation = jsppm.simulate(shop, plan, runs=runs, seed=seed)
    reports.show_simulation(shop, plan, simulation, as_json)


def tradeoff(
    source: ShopName,
    *,
    thresholds: Annotated[
        str | None,
        flag(None, "Risks of failure to service at. Default: eight from 0.02 to 0.8.", "P,P,..."),
    ] = None,
    runs: Runs = 10_000,
    output: Outputs = None,
    as_json: AsJson = False,
    method: MethodName = "hybrid",
    setups: SetupMode = "separable",
    solver: SolverFlags,
    seed: Seed = 0,
    flags: ShopFlags,
) -> None:
    """How often to service: what each threshold costs in time and money, and which to choose.

    The solves share the time limit. Writes the table as .csv or .json, and the chart as .html,
    .svg or .png.

    Example: jsppm tradeoff orders.xlsx --machines machines.csv -o tradeoff.html
    """
    from jsppm.writing.tradeoff_files import CHOICE_FORMS, write_choices

    paths = checked_outputs(output, CHOICE_FORMS, flags.inputs(source))
    levels = USUAL_THRESHOLDS if thresholds is None else _levels(thresholds)
    if (flags.mtbf or flags.scale) and not (flags.threshold or flags.interval):
        flags = replace(flags, threshold=float(levels[0]))  # a law alone is enough here
    shop, options = flags.open(source), solver.keywords() | {"method": method, "setups": setups}
    with at(source), live_line() as progress:
        options |= {"exact": cpsat_ref.solve, "progress": progress}
        choices = jsppm.tradeoff(shop, thresholds=levels, runs=runs, seed=seed, **options)
    code = _write_each(paths, partial(write_choices, shop, choices))
    reports.show_choices(shop, choices, as_json)
    raise typer.Exit(code)


def _levels(text: str) -> list[Decimal]:
    try:
        levels = sorted({Decimal(part) for part in text.split(",")})
        if all(0 < level < 1 for level in levels):
            return levels
    except ArithmeticError:
        pass
    raise InputError(f"--thresholds {text}: give numbers between 0 and 1, such as 0.1,0.3,0.6.")


COMMANDS: list[Callable[..., None]] = [fit, simulate, tradeoff]
