"""What becomes of a finished plan: its files, then its report."""

from collections.abc import Callable
from pathlib import Path

import typer

from jsppm.analysis.figures import Figures
from jsppm.cli import report, terminal
from jsppm.model.errors import InputError
from jsppm.model.plan import Interrupted, Plan
from jsppm.model.shop import Shop
from jsppm.writing.plan_json import plan_json
from jsppm.writing.save import require_dates, write_plan


def deliver(
    shop: Shop,
    make: Callable[[], Plan],
    paths: list[Path],
    show: Callable[[Figures], None],
    earlier: Plan | None = None,
) -> None:
    """Save the plan, then show it. One file that cannot be written costs neither."""
    require_dates(shop, paths)
    code = 0
    try:
        plan = make()
    except Interrupted as stop:
        plan, code = stop.plan, 130
        terminal.say("Note", "Stopped by Ctrl-C. This is the best plan so far.")
    figures = Figures(plan.memory.shop or shop, plan, earlier)
    for path in paths:
        try:
            write_plan(figures, path)
            terminal.say("Note", f"Wrote {path}.")
        except InputError as error:  # which is what any failure of a writer becomes
            terminal.say("Error", str(error))
            code = code or 2
    show(figures)
    raise typer.Exit(code)


def print_plan(figures: Figures) -> None:
    terminal.print_json(plan_json(figures.plan, figures.shop.calendar))
    report.warn_of_missed_times(figures)
    report.warn_of_late_jobs(figures)
