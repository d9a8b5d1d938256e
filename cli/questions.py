"""The commands that answer what a planner is asked: why is it late, and when could we deliver?"""

from dataclasses import asdict
from typing import Annotated, Any

import msgspec
import typer

import jsppm
from jsppm.analysis.figures import Figures
from jsppm.cli import answers, terminal
from jsppm.cli.delivery import deliver
from jsppm.cli.live import live_line
from jsppm.cli.options import (
    SWITCH,
    AsJson,
    Iterations,
    Outputs,
    PlanPath,
    Seed,
    ShopName,
    Workers,
    checked_outputs,
    flag,
)
from jsppm.cli.shop_flags import ShopFileFlags, ShopFlags
from jsppm.model.errors import at
from jsppm.model.plan import Plan, completions
from jsppm.model.settings import Settings
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.reading.dates import stamp
from jsppm.writing.plan_json import plan_json
from jsppm.writing.save import PLAN_FORMS


def explain(
    source: ShopName,
    plan_path: PlanPath,
    job: Annotated[
        str | None,
        typer.Argument(metavar="[JOB]", help="Without one: what causes the lateness of all."),
    ] = None,
    *,
    as_json: AsJson = False,
    suggestions: Annotated[
        bool | None,
        flag(
            "Solving",
            "Try what would help. Default: yes, but not with --json.",
            SWITCH,
            "--suggestions/--no-suggestions",
        ),
    ] = None,
    time_limit: Annotated[
        float | None, flag("Solving", "Seconds for all suggestions. Default: 6.", "S")
    ] = None,
    iterations: Iterations = None,
    workers: Workers = None,
    seed: Seed = 0,
    flags: ShopFlags,
) -> None:
    """Say where a job's time goes, and what would help most.

    Example: jsppm explain orders.xlsx plan.json "Order 17"
    """
    shop, plan = flags.with_plan(source, plan_path)
    options: dict[str, Any] = {
        "time_limit": time_limit,
        "iterations": iterations,
        "workers": workers,
        "seed": seed,
    }
    Settings(**options)  # refused now, rather than after half the answer
    figures = Figures(shop, plan)
    with at(plan_path):
        answer = jsppm.explain(shop, plan, job)
    if not as_json:
        answers.show_explanation(figures, answer)
    if not as_json if suggestions is None else suggestions:
        with live_line("Trying remedies") as progress:
            answer = jsppm.explain(shop, plan, job, suggestions=True, progress=progress, **options)
        if not as_json:
            answers.show_suggestions(figures, answer)
    if as_json:
        data: dict[str, Any] = {"job": answer.job, **_end(shop, answer.end), "late": answer.late}
        data["causes"] = [_given(cause) | {"text": cause.text} for cause in answer.causes]
        data |= {} if job else {"ranking": [*map(_given, answer.ranking)]}
        data |= {"suggestions": [*map(_given, answer.suggestions)]} if suggestions else {}
        terminal.print_json(data)


def quote(
    source: ShopName,
    plan_path: PlanPath,
    jobs: Annotated[
        list[str] | None,
        typer.Argument(metavar="JOB...", help="Jobs that the plan lacks. Default: all of them."),
    ] = None,
    *,
    now: Annotated[
        str | None, flag("Today", "What the plan begins before this stays as it is.", "WHEN")
    ] = None,
    output: Outputs = None,
    as_json: AsJson = False,
    time_limit: Annotated[
        float | None, flag("Solving", "Seconds of solving. Default: 0.5.", "S")
    ] = None,
    iterations: Iterations = None,
    workers: Workers = None,
    seed: Seed = 0,
    flags: ShopFileFlags,
) -> None:
    """The earliest end for new jobs that makes no other job late, and no late one later.

    Add the new jobs to the shop first. -o writes the plan that achieves it.

    Example: jsppm quote orders.xlsx plan.json "Order 31" -o new.json
    """
    paths = checked_outputs(output, PLAN_FORMS, flags.inputs(source, plan_path))
    shop = flags.with_news(source, old := jsppm.load_plan(plan_path))
    time = flags.moment(now, shop)
    options: dict[str, Any] = {
        "time_limit": time_limit,
        "iterations": iterations,
        "workers": workers,
        "seed": seed,
    }

    def make() -> Plan:
        with at(plan_path), live_line() as progress:
            asked: dict[str, Any] = options | {"progress": progress}
            return jsppm.quote(shop, old, jobs or (), now=time, **asked).plan

    def show(figures: Figures) -> None:
        ends, known = completions(figures.plan.operations), completions(old.operations)
        names = list(
            dict.fromkeys(jobs or (job.name for job, _, _ in figures.jobs if job.name not in known))
        )
        if not as_json:
            answers.show_quote(figures, names)
            return
        offers = [{"job": name, **_end(figures.shop, ends[name])} for name in names]
        plan = msgspec.Raw(plan_json(figures.plan, figures.shop.calendar))
        terminal.print_json({"jobs": offers, "plan": plan})

    deliver(shop, make, paths, show, old)


def _end(shop: Shop, end: Number) -> dict[str, Any]:
    date = {"end_at": stamp(shop.calendar.moment(end, closing=True))} if shop.calendar else {}
    return {"end": end, **date}


def _given(result: Any) -> dict[str, Any]:
    return {key: value for key, value in asdict(result).items() if value not in (None, ())}
