"""The commands that set methods side by side on one shop."""

from dataclasses import replace
from typing import Annotated, Any

import typer

from jsppm.cli import report, terminal
from jsppm.cli.options import AsJson, Seed, SetupMode, ShopName, SolverFlags, flag
from jsppm.cli.planning import solve_live
from jsppm.cli.shop_flags import ShopFlags
from jsppm.model.errors import InputError
from jsppm.model.plan import Plan, with_bound
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.solving.solve import right_shift

_MODES = ("merged", "separable")
_TITLES = {
    "method": "Method",
    "setups": "Setups",
    "before_maintenance": "Before\nservices",
    "makespan": "Makespan",
    "services": "Services",
    "maintenance_cost": "Cost",
    "late_jobs": "Late\njobs",
    "tardiness": "Tardiness",
    "status": "Status",
}


def compare(
    source: ShopName,
    *,
    as_json: AsJson = False,
    solver: SolverFlags,
    seed: Seed = 0,
    flags: ShopFlags,
) -> None:
    """The paper's Table 4, then the joint plan: what separable setups and joint planning are worth.

    The four solves share the time limit.

    Example: jsppm compare ft06-paper
    """
    shop, keywords = flags.open(source), solver.keywords(4) | {"seed": seed}
    bare, first, paper, joint = shop.without_maintenance(), {}, {}, {}
    for mode in _MODES:
        first[mode] = solve_live(bare, f"paper, {mode}", method="paper", setups=mode, **keywords)
        paper[mode] = _second_stage(shop, first[mode])
    for mode in _MODES:
        joint[mode] = solve_live(
            shop, f"joint, {mode}", setups=mode, start_from=paper[mode], **keywords
        )
    rows = [_row(paper[m], first[m].makespan) for m in _MODES] + [
        _row(joint[m], None) for m in _MODES
    ]
    if as_json:
        terminal.print_json({"rows": rows})
        return
    report.show_heading(shop)
    objective = first["merged"].objective
    hidden = {"makespan": ("tardiness", "late_jobs"), "tardiness": ("late_jobs",)}.get(
        objective, ()
    )
    keys = [key for key in _TITLES if key not in hidden]
    terminal.table(
        [_TITLES[key] for key in keys], [[r[key] for key in keys] for r in rows], names=2
    )
    terminal.line()
    terminal.line(f"Separable setups, before services: {objective} {_change(*first.values())}.")
    joint_gain = _change(paper["separable"], joint["separable"])
    terminal.line(f"Planning services with the jobs: {objective} {joint_gain}.")


def _second_stage(shop: Shop, first: Plan) -> Plan:
    """Services by the threshold rule, and the right shift that makes room for them."""
    plan = right_shift(shop, first, setups=first.setups, objective=first.objective)
    return with_bound(replace(plan, method=first.method), max(plan.lower_bound, first.lower_bound))


def _row(plan: Plan, before: Number | None) -> dict[str, Any]:
    return {
        "method": plan.method,
        "setups": plan.setups,
        "before_maintenance": before,
        "makespan": plan.makespan,
        "services": len(plan.maintenance),
        "maintenance_cost": plan.maintenance_cost,
        "tardiness": plan.tardiness,
        "late_jobs": plan.late_jobs,
        "status": plan.status,
    }


def _change(old: Plan, new: Plan) -> str:
    if old.value == new.value:
        return f"{new.value} either way"
    text = f"from {old.value} to {new.value}"
    direction = "less" if new.value < old.value else "more"
    return f"{text}, {abs(float(new.value / old.value) - 1):.2%} {direction}" if old.value else text


def verify(
    source: ShopName,
    *,
    as_json: AsJson = False,
    method: Annotated[
        str, flag("Solving", "paper (default) or search.", "NAME", "--method")
    ] = "paper",
    setups: SetupMode = "separable",
    solver: SolverFlags,
    seed: Seed = 0,
    max_gap: Annotated[float | None, flag(None, "Also fail above this gap.", "PERCENT")] = None,
    flags: ShopFlags,
) -> None:
    """Check a heuristic, unaided, against CP-SAT. Exits with 1 if they contradict each other.

    Of the paper's method the first stage is checked, without services.
    Each side gets the time limit.

    Example: jsppm verify ft06-paper --method search
    """
    if method not in ("paper", "search"):
        raise InputError(f"--method {method}: verify checks a heuristic. Use paper or search.")
    shop = replace(flags, no_maintenance=flags.no_maintenance or method == "paper").open(source)
    keywords = solver.keywords() | {"seed": seed, "setups": setups}
    ours, exact = (solve_live(shop, name, method=name, **keywords) for name in (method, "exact"))
    proven = exact.status == "optimal"
    gap = round(float(100 * (ours.value - exact.value) / (exact.value or ours.value or 1)), 4)
    comparable = not solver.fewest_services or len(ours.maintenance) <= len(exact.maintenance)
    if comparable and ours.value < exact.lower_bound:
        verdict, failed = "The heuristic is below a proven bound. One of the two has a bug.", True
    else:
        verdict = (
            "They agree."
            if gap == 0
            else f"The heuristic is {abs(gap):.2f}% {'above' if gap > 0 else 'below'} CP-SAT."
        )
        failed = max_gap is not None and gap > max_gap
    if as_json:
        terminal.print_json(
            {"heuristic": ours.value, "exact": exact.value, "proven": proven, "gap": gap}
        )
    else:
        report.show_heading(shop)
        terminal.line()
        proof = "proven optimal" if proven else f"not proven; lower bound {exact.lower_bound}"
        who = (
            "the paper's first stage, without services" if method == "paper" else "the joint search"
        )
        terminal.facts(
            [
                ("Heuristic", f"{ours.value} ({who})"),
                ("CP-SAT", f"{exact.value} ({proof})"),
                ("Verdict", verdict),
            ]
        )
    raise typer.Exit(failed)
