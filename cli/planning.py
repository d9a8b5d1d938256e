"""The commands that make and check a plan."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import cpsat_ref
import jsppm
from jsppm.checking.fault import as_data
from jsppm.cli import questions, report, terminal
from jsppm.cli.delivery import deliver, print_plan
from jsppm.cli.live import live_line
from jsppm.cli.options import (
    SWITCH,
    AsJson,
    ChangeFlags,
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
from jsppm.model.errors import InputError, at, listed, quoted, warn
from jsppm.model.memory import Breakdown
from jsppm.model.plan import Plan
from jsppm.model.shop import Shop
from jsppm.model.wear import needless_services
from jsppm.model.words import counted
from jsppm.planning.solve import solve_with
from jsppm.reading.times import Timeline, read_duration
from jsppm.solving import solve as solving
from jsppm.writing import wording
from jsppm.writing.save import PLAN_FORMS

_MOST_FAULTS = 50
Down = Annotated[list[str] | None, flag("Today", "A breakdown. Repeatable.", "MACHINE=FROM..TO")]


def solve_live(shop: Shop, label: str = "", **keywords: Any) -> Plan:
    """Solve a shop as it stands, with a line that shows how that is going."""
    with live_line(label) as progress:
        return solving.solve(shop, exact=cpsat_ref.solve, progress=progress, **keywords)


def solve(
    source: ShopName,
    *,
    output: Outputs = None,
    as_json: AsJson = False,
    method: MethodName = "hybrid",
    setups: SetupMode = None,
    solver: SolverFlags,
    seed: Seed = 0,
    start_from: Annotated[Path | None, flag("Solving", "Start from this plan.", "PLAN")] = None,
    keep: Annotated[Path | None, flag("Today", "Stay close to this earlier plan.", "PLAN")] = None,
    down: Down = None,
    change: ChangeFlags,
    cluster: Cluster = None,
    flags: ShopFlags,
) -> None:
    """Make a plan, and write it as .json, .xlsx, .csv, .html, .ics, .svg or .png.

    Example: jsppm solve orders.xlsx --interval 200 --service-time 4 -o plan.xlsx
    """
    paths = checked_outputs(output, PLAN_FORMS, flags.inputs(source, start_from, keep))
    keywords: dict[str, Any] = solver.keywords() | {"method": method, "setups": setups}
    if keep is None and (change.freeze is not None or change.move_cost is not None):
        raise InputError("--freeze and --move-cost need an earlier plan. Add --keep PLAN.")
    if keep and start_from:
        raise InputError("--keep starts from its own plan. Leave out --start-from.")
    old = jsppm.load_plan(keep) if keep else None
    shop = flags.with_news(source, old)
    keywords |= {"start_from": jsppm.load_plan(start_from)} if start_from else {}
    keywords |= _changes(change, down, shop, flags) | {"keep": old}

    def solver_of(shop: Shop, **more: Any) -> Plan:
        if not cluster:
            return solve_live(shop, seed=seed, **more)
        from jsppm.cli.cluster import connect
        from jsppm.studies.bench import best_of_seeds

        with connect(cluster) as (executor, slots):
            return best_of_seeds(
                shop, range(seed, seed + slots), executor, exact=cpsat_ref.solve, **more
            )

    make = partial(solve_with, solver_of, shop, **keywords)
    deliver(shop, make, paths, print_plan if as_json else report.show_plan, old)


def replan(
    source: ShopName,
    plan_path: PlanPath,
    *,
    now: Annotated[str, flag("Today", "From when to plan again: a time, a date or 'now'.", "WHEN")],
    down: Down = None,
    right_shift: Annotated[
        bool, flag("Today", "Move nothing: keep every order of work.", SWITCH, "--right-shift")
    ] = False,
    keep: Annotated[
        Path | None, flag("Today", "Stay close to this plan. Default: PLAN itself.", "PLAN")
    ] = None,
    change: ChangeFlags,
    output: Outputs = None,
    as_json: AsJson = False,
    method: MethodName = "hybrid",
    solver: SolverFlags,
    seed: Seed = 0,
    flags: ShopFileFlags,
) -> None:
    """Keep what has begun, and plan the rest again with as few changes as pay.

    Without --progress, the plan is taken as followed until now. The shop may have gained or lost
    jobs. Setups, and by default the objective, are the plan's.

    Example: jsppm replan orders.xlsx plan.json --now 12 --down Mill=12..20 -o new.json
    """
    paths = checked_outputs(output, PLAN_FORMS, flags.inputs(source, plan_path, keep))
    keywords: dict[str, Any] = solver.keywords()
    keywords |= {"method": method, "seed": seed, "exact": cpsat_ref.solve}
    shop = flags.with_news(source, old := jsppm.load_plan(plan_path))
    keywords |= _changes(change, down, shop, flags)
    keywords |= {"now": flags.moment(now, shop), "right_shift": right_shift}
    earlier = keywords["keep"] = jsppm.load_plan(keep) if keep else old

    def make() -> Plan:
        with at(plan_path), live_line() as progress:
            return jsppm.replan(shop, old, progress=progress, **keywords)

    deliver(shop, make, paths, print_plan if as_json else report.show_plan, earlier)


def check(
    source: ShopName, plan_path: PlanPath, *, as_json: AsJson = False, flags: ShopFlags
) -> None:
    """List every rule that a plan breaks, and exit with 1 if there is one.

    Give the same maintenance flags that the plan was made with.

    Example: jsppm check ft06-paper plan.json
    """
    shop, plan = flags.with_plan(source, plan_path)
    faults = jsppm.check(shop, plan)
    if not faults and (spare := needless_services(shop, plan)):
        warn(
            f"Services could be struck out: {listed([f'{s.machine} at {s.start}' for s in spare])}."
        )
    if as_json:
        details = {"details": [*map(as_data, faults)]} if faults else {}
        terminal.print_json({"valid": not faults, "faults": [*map(str, faults)], **details})
    elif faults:
        terminal.line(f"Not valid: {counted(len(faults), 'broken rule')}.", "bold red")
        for fault in faults[:_MOST_FAULTS]:
            terminal.out.print(f"- {terminal.plain(fault)}", soft_wrap=True)
        if len(faults) > _MOST_FAULTS:
            terminal.line("--json lists the others.")
    else:
        services = wording.services(plan.maintenance)
        terminal.line(f"The plan is valid: makespan {plan.makespan}, {services}.")
        if plan.missed:
            terminal.line(f"It misses firm times by {plan.missed} in all.")
    raise typer.Exit(bool(faults))


def _changes(
    change: ChangeFlags, down: list[str] | None, shop: Shop, flags: ShopFileFlags
) -> dict[str, Any]:
    """The keywords for --down, --freeze, --just-in-time and --move-cost."""
    with at("--down"):
        stops = [stop for text in down or () for stop in _breakdown(text, shop, flags)]
    margin = change.just_in_time
    return {
        "down": stops,
        "freeze": read_duration(change.freeze or 0, shop, "--freeze"),
        "just_in_time": None if margin is None else read_duration(margin, shop, "--just-in-time"),
        "move_cost": change.move_cost,
    }


def _breakdown(text: str, shop: Shop, flags: ShopFileFlags) -> list[Breakdown]:
    """None, if its dates hold no working time."""
    if not (match := re.fullmatch(r"(.+)=(.+?)\.\.(.+)", text)):
        raise InputError(f"{quoted(text)} is not like MACHINE=FROM..TO. Write, say, Mill=12..20.")
    order: Any = flags.date_order
    windows = Timeline.of(shop, order).windows([(match[2], match[3])], "downtime")
    return [Breakdown(match[1].strip(), start, end) for start, end in windows]


COMMANDS: list[Callable[..., None]] = [solve, replan, questions.explain, questions.quote, check]
