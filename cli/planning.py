"""The commands that make and check a plan."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import cpsat_ref
import jsppm
from jsppm.cli import report, terminal
from jsppm.cli.live import live_line
from jsppm.cli.options import (
    SWITCH,
    AsJson,
    Cluster,
    MethodName,
    Outputs,
    PlanPath,
    Seed,
    SetupMode,
    ShopName,
    SolverFlags,
    checked_outputs,
    flag,
)
from jsppm.cli.shop_flags import ShopFileFlags, ShopFlags
from jsppm.model.check import needless_services
from jsppm.model.errors import InputError, at, listed, quoted, warn
from jsppm.model.plan import Interrupted, Plan
from jsppm.model.shop import Objective, Shop
from jsppm.model.ticks import Number, exact
from jsppm.planning.figures import Figures
from jsppm.reading import dates
from jsppm.writing.plan_json import plan_json
from jsppm.writing.save import PLAN_FORMS, write_plan

_MOST_FAULTS = 50


def solve_live(shop: Shop, label: str = "", **keywords: Any) -> Plan:
    with live_line(label) as progress:
        return jsppm.solve(shop, exact=cpsat_ref.solve, progress=progress, **keywords)


def solve(
    source: ShopName,
    *,
    output: Outputs = None,
    as_json: AsJson = False,
    method: MethodName = "hybrid",
    setups: SetupMode = "separable",
    solver: SolverFlags,
    seed: Seed = 0,
    start_from: Annotated[Path | None, flag("Solving", "Start from this plan.", "PLAN")] = None,
    cluster: Cluster = None,
    flags: ShopFlags,
) -> None:
    """Make a plan, and write it as .json, .xlsx, .csv, .html, .svg or .png.

    Example: jsppm solve orders.xlsx --interval 200 --service-time 4 -o plan.xlsx
    """
    paths = checked_outputs(output, PLAN_FORMS, flags.inputs(source, start_from))
    keywords = solver.keywords() | {"method": method, "setups": setups}
    shop = flags.open(source)
    keywords["start_from"] = start_from and jsppm.load_plan(start_from)

    def on_cluster(address: str) -> Plan:
        from jsppm.cli.cluster import connect
        from jsppm.studies.bench import best_of_seeds

        with connect(address) as (executor, slots):
            return best_of_seeds(
                shop, range(seed, seed + slots), executor, exact=cpsat_ref.solve, **keywords
            )

    make = (
        partial(on_cluster, cluster)
        if cluster
        else partial(solve_live, shop, seed=seed, **keywords)
    )
    _deliver(shop, make, paths, as_json, report.show_plan)


def replan(
    source: ShopName,
    plan_path: PlanPath,
    *,
    now: Annotated[str, flag(None, "The time or date from which to plan again.", "T")],
    down: Annotated[
        list[str] | None, flag(None, "A breakdown. Repeatable.", "MACHINE=FROM..TO")
    ] = None,
    right_shift: Annotated[
        bool, flag(None, "Keep the old order.", SWITCH, "--right-shift")
    ] = False,
    output: Outputs = None,
    as_json: AsJson = False,
    method: MethodName = "hybrid",
    solver: SolverFlags,
    seed: Seed = 0,
    flags: ShopFileFlags,
) -> None:
    """Keep what has begun, and plan the rest again.

    The shop may have gained or lost jobs. Setups, and by default the objective, are the plan's.

    Example: jsppm replan orders.xlsx plan.json --now 12 --down Mill=12..20 -o new.json
    """
    from jsppm.planning import replan as replanning

    paths = checked_outputs(output, PLAN_FORMS, flags.inputs(source, plan_path))
    keywords = solver.keywords() | {"method": method, "seed": seed}
    shop, old = flags.open(source), jsppm.load_plan(plan_path)
    with at("--now"):
        time = exact(dates.release_time(_when(now, flags), shop.calendar), "the time")
    with at("--down"):
        shop = replanning.with_breakdowns(
            shop, [b for text in down or () for b in _breakdown(text, shop, flags)]
        )

    def solve_rest(rest: Shop, start: Plan | None, objective: Objective) -> Plan:
        if right_shift:
            return replanning.right_shift(rest, start, objective, old.setups)
        asked: dict[str, Any] = keywords | {"objective": objective, "setups": old.setups}
        return solve_live(rest, start_from=start, **asked)

    def make() -> Plan:
        objective: Any = solver.objective or old.objective
        with at(plan_path):
            return replanning.replan(shop, old, time, objective, solve_rest)

    def show(figures: Figures) -> None:
        report.show_plan(figures)
        report.show_changes(figures, old, time)

    _deliver(shop, make, paths, as_json, show)


def check(
    source: ShopName, plan_path: PlanPath, *, as_json: AsJson = False, flags: ShopFlags
) -> None:
    """List every rule that a plan breaks, and exit with 1 if there is one.

    Give the same maintenance flags that the plan was made with.

    Example: jsppm check ft06-paper plan.json
    """
    shop, plan = flags.open(source), jsppm.load_plan(plan_path)
    faults = jsppm.check(shop, plan)
    if not faults and (spare := needless_services(shop, plan)):
        warn(
            f"Services could be struck out: {listed([f'{s.machine} at {s.start}' for s in spare])}."
        )
    if as_json:
        terminal.print_json({"valid": not faults, "faults": faults})
    elif faults:
        terminal.line(
            f"Not valid: {len(faults):,} broken rule{'s' * (len(faults) > 1)}.", "bold red"
        )
        for fault in faults[:_MOST_FAULTS]:
            terminal.out.print(f"- {terminal.plain(fault)}", soft_wrap=True)
        if len(faults) > _MOST_FAULTS:
            terminal.line("--json lists the others.")
    else:
        terminal.line(
            f"The plan is valid: makespan {plan.makespan}, {len(plan.maintenance):,} services."
        )
    raise typer.Exit(bool(faults))


def _deliver(
    shop: Shop,
    make: Callable[[], Plan],
    paths: list[Path],
    as_json: bool,
    show: Callable[[Figures], None],
) -> None:
    """Save the plan, then show it. One file that cannot be written costs neither."""
    code = 0
    try:
        plan = make()
    except Interrupted as stop:
        plan, code = stop.plan, 130
        terminal.say("Note", "Stopped by Ctrl-C. This is the best plan so far.")
    figures = Figures(shop, plan)
    for path in paths:
        try:
            write_plan(figures, path)
            terminal.say("Note", f"Wrote {path}.")
        except InputError as error:
            terminal.say("Error", str(error))
            code = code or 2
    if as_json:
        terminal.print_json(plan_json(plan, shop.calendar))
    else:
        show(figures)
    raise typer.Exit(code)


def _when(text: str, flags: ShopFileFlags) -> dates.When:
    if re.fullmatch(r"-?[0-9]{1,20}(\.[0-9]{1,20})?", text := text.strip()):
        return exact(Decimal(text), "the time")
    if not dates.is_date(text):
        raise InputError(
            f"{quoted(text)} is no time. Give a number, or a date like 2027-01-31T14:00."
        )
    order: Any = flags.date_order
    return dates.parse_date(text, order)


def _breakdown(text: str, shop: Shop, flags: ShopFileFlags) -> list[tuple[str, Number, Number]]:
    if not (match := re.fullmatch(r"(.+)=(.+?)\.\.(.+)", text)):
        raise InputError(f"{quoted(text)} is not like MACHINE=FROM..TO. Write, say, Mill=12..20.")
    windows = dates.windows(_when(match[2], flags), _when(match[3], flags), shop.calendar)
    return [(match[1].strip(), start, end) for start, end in windows]


COMMANDS: list[Callable[..., None]] = [solve, check, replan]
