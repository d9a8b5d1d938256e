"""The commands that set methods side by side on one shop."""

from dataclasses import replace
from typing import Annotated, Any

import typer

from jsppm.cli import report, terminal
from jsppm.cli.options import AsJson, Seed, SetupMode, ShopName, SolverFlags, flag
from jsppm.cli.planning import solve_live
from jsppm.cli.shop_flags import ShopFlags
from jsppm.model.errors import InputError, listed
from jsppm.model.plan import Plan, with_bound
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.solving.solve import right_shift

_MODES = ("merged", "separable")
_TITLES = {
    "method": "Method",
    "setups": "Setups",
    "before_maintenance": "Before\nservices",
    "missed": "Missed",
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

    The solves share the time limit. A shop that the paper's method cannot plan gets only the
    joint plans.

    Example: jsppm compare ft06-paper
    """
    shop, first, paper = flags.open(source), dict[str, Plan](), dict[str, Plan]()
    if refusal := _beyond_the_paper(shop):
        terminal.say("Note", f"The paper's rows are left out, as its method cannot plan {refusal}.")
    keywords = solver.keywords(2 if refusal else 4) | {"seed": seed}
    for mode in () if refusal else _MODES:
        bare = shop.without_maintenance()
        first[mode] = solve_live(bare, f"paper, {mode}", method="paper", setups=mode, **keywords)
        paper[mode] = _second_stage(shop, first[mode])
    joint = {
        mode: solve_live(
            shop, f"joint, {mode}", setups=mode, start_from=paper.get(mode), **keywords
        )
        for mode in _MODES
    }
    rows = [_row(shop, paper[mode], first[mode].makespan) for mode in paper]
    rows += [_row(shop, plan, None) for plan in joint.values()]
    if as_json:
        terminal.print_json({"rows": rows})
        return
    report.show_heading(shop)
    objective = joint["merged"].objective
    hidden = {"makespan": ["tardiness", "late_jobs"], "tardiness": ["late_jobs"]}.get(objective, [])
    hidden += ["before_maintenance"] * bool(refusal)
    keys = [key for key in _TITLES if key in rows[0] and key not in hidden]
    terminal.table(
        [_TITLES[key] for key in keys], [[r[key] for key in keys] for r in rows], names=2
    )
    terminal.line()
    if refusal:
        terminal.line(f"Separable setups: {_change(*joint.values())}.")
        return
    terminal.line(f"Separable setups, before services: {_change(*first.values())}.")
    joint_gain = _change(paper["separable"], joint["separable"])
    terminal.line(f"Planning services with the jobs: {joint_gain}.")


def _beyond_the_paper(shop: Shop) -> str:
    """The shop's rules that the paper's method refuses, if any."""
    from jsppm.solving.further.encoding import further_rules

    return listed(further_rules(shop))


def _second_stage(shop: Shop, first: Plan) -> Plan:
    """Services by the threshold rule, and the right shift that makes room for them."""
    plan = right_shift(shop, first, setups=first.setups, objective=first.objective)
    return with_bound(replace(plan, method=first.method), max(plan.lower_bound, first.lower_bound))


def _row(shop: Shop, plan: Plan, before: Number | None) -> dict[str, Any]:
    return {
        "method": plan.method,
        "setups": plan.setups,
        "before_maintenance": before,
        "makespan": plan.makespan,
        "services": sum(service.inspection is None for service in plan.maintenance),
        "maintenance_cost": plan.maintenance_cost,
        "tardiness": plan.tardiness,
        "late_jobs": plan.late_jobs,
        "status": plan.status,
    } | ({"missed": plan.missed} if shop.has_firm_times else {})


def _change(old: Plan, new: Plan) -> str:
    """Firm times come before the objective."""
    if old.missed != new.missed:
        return f"firm times missed by {new.missed} instead of {old.missed}"
    if old.value == new.value:
        return f"{new.objective} {new.value} either way"
    text = f"{new.objective} from {old.value} to {new.value}"
    direction = "less" if new.value < old.value else "more"
    return f"{text}, {abs(float(new.value / old.value) - 1):.2%} {direction}" if old.value else text


def verify(
    source: ShopName,
    *,
    as_json: AsJson = False,
    method: Annotated[
        str | None,
        flag(
            "Solving",
            "paper or search. Default: paper, if it can plan the shop.",
            "NAME",
            "--method",
        ),
    ] = None,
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
    if method not in (None, "paper", "search"):
        raise InputError(f"--method {method}: verify checks a heuristic. Use paper or search.")
    shop = flags.open(source)
    method = method or ("search" if _beyond_the_paper(shop.without_maintenance()) else "paper")
    shop = shop.without_maintenance() if method == "paper" else shop
    keywords = solver.keywords() | {"seed": seed, "setups": setups}
    ours, exact = (solve_live(shop, name, method=name, **keywords) for name in (method, "exact"))
    proven = exact.status == "optimal"
    gap = _gap(ours, exact)
    comparable = not solver.fewest_services or len(ours.maintenance) <= len(exact.maintenance)
    is_below = ours.missed <= exact.missed and ours.value < exact.lower_bound and comparable
    if is_below or (proven and ours.missed < exact.missed):
        verdict, failed = "The heuristic is below a proven bound. One of the two has a bug.", True
    else:
        verdict = f"The heuristic is {abs(gap):.2f}% {'above' if gap > 0 else 'below'} CP-SAT."
        if ours.missed != exact.missed:
            verdict = (
                f"The heuristic misses firm times by {'more' if gap > 0 else 'less'} than CP-SAT."
            )
        verdict, failed = verdict if gap else "They agree.", max_gap is not None and gap > max_gap
    if as_json:
        found = {"heuristic": ours.value, "exact": exact.value, "proven": proven, "gap": gap}
        missed = {"missed": {"heuristic": ours.missed, "exact": exact.missed}}
        terminal.print_json(found | (missed if shop.has_firm_times else {}))
    else:
        report.show_heading(shop)
        terminal.line()
        proof = "proven optimal" if proven else f"not proven; lower bound {exact.lower_bound}"
        who = (
            "the paper's first stage, without services" if method == "paper" else "the joint search"
        )
        terminal.facts(
            [
                ("Heuristic", f"{_figures(ours)} ({who})"),
                ("CP-SAT", f"{_figures(exact)} ({proof})"),
                ("Verdict", verdict),
            ]
        )
    raise typer.Exit(failed)


def _gap(ours: Plan, exact: Plan) -> float:
    """In percent, of the time by which firm times are missed if that differs."""
    is_equal = ours.missed == exact.missed
    one, other = (ours.value, exact.value) if is_equal else (ours.missed, exact.missed)
    return round(float(100 * (one - other) / (other or one or 1)), 4)


def _figures(plan: Plan) -> str:
    return f"{plan.value}" + f", missing firm times by {plan.missed}" * bool(plan.missed)
