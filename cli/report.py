"""A plan as a planner reads it in the terminal. Large shops get the rows that matter most."""

from collections import defaultdict
from itertools import groupby

from jsppm.cli import terminal
from jsppm.cli.gantt import draw_gantt
from jsppm.model.errors import listed
from jsppm.model.plan import Activity, Plan, Service, span
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, tidy
from jsppm.planning.figures import Figures, MachineFigures, shown

_BUSIEST = 12  # machines shown of a shop that has too many to list
_MOST_LATE = 10
_MOST_ON_PATH = 14
_MOST_DRAWN = 5000  # operations; past this a character stands for too many


def show_heading(shop: Shop) -> None:
    from jsppm.instances import PAPER_CAVEAT, PAPER_SHOP

    counts = {"job": len(shop.jobs), "machine": len(shop.machines), "operation": shop.size}
    sizes = ", ".join(f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
    terminal.line(f"{shop.name}: {sizes}", "bold")
    if shop.name == PAPER_SHOP:
        terminal.line(PAPER_CAVEAT, "dim")


def show_plan(figures: Figures) -> None:
    show_heading(figures.shop)
    terminal.line()
    bottleneck = figures.bottleneck
    share = bottleneck.busy / (figures.plan.makespan or 1)
    terminal.facts(
        [
            *figures.summary(),
            ("Bottleneck", f"{bottleneck.machine.name}, busy {share:.0%} of the time"),
            ("Critical path", _describe_path(figures.critical_path)),
        ]
    )
    machines = figures.machines
    if len(machines) > terminal.MOST_ROWS:
        machines = sorted(machines, key=lambda machine: -machine.busy)[:_BUSIEST]
    _show_machines(figures, machines)
    if figures.shop.size <= _MOST_DRAWN:
        draw_gantt(figures, machines)
    if figures.late_jobs:
        rows = [
            (
                job.name,
                shown(figures.at(job.due or 0, closing=True)),
                shown(figures.at(end, closing=True)),
                late,
            )
            for job, end, late in figures.late_jobs
        ]
        terminal.table(("Late job", "Due", "Ends", "Late by"), rows, most=_MOST_LATE)


def _show_machines(figures: Figures, machines: list[MachineFigures]) -> None:
    header = ["Machine", "Load", "Processing", "Setups", "Services", "Idle", "Peak risk"]
    rows = [
        [
            m.machine.name,
            f"{m.busy / (figures.plan.makespan or 1):.0%}",
            m.processing,
            m.setups,
            m.services,
            m.idle,
            None if m.highest_risk is None else f"{m.highest_risk:.1%}",
        ]
        for m in machines
    ]
    has_law = any(row[-1] for row in rows)
    terminal.table(
        header if has_law else header[:-1], [row if has_law else row[:-1] for row in rows]
    )
    if len(machines) < len(figures.machines):
        terminal.line(
            f"The busiest of {len(figures.machines):,} machines; -o plan.xlsx has all.", "dim"
        )
    if has_law:
        terminal.line(
            "Peak risk is the highest failure probability reached between services.", "dim"
        )


def _describe_path(path: list[Activity]) -> str:
    """Machine by machine if it is short, and as totals if it is long."""
    if len(path) <= _MOST_ON_PATH:
        blocks = (
            f"{machine} ({', '.join(getattr(work, 'job', 'service') for work in block)})"
            for machine, block in groupby(path, lambda work: work.machine)
        )
        return " > ".join(blocks)
    time_on: defaultdict[str, Number] = defaultdict(int)
    reached = span(path[0])[0]
    for work in path:
        time_on[work.machine] += work.end - reached
        reached = work.end
    most = sorted(time_on, key=lambda name: -time_on[name])[:3]
    services = sum(isinstance(work, Service) for work in path)
    return (
        f"{len(path) - services:,} operations and {services:,} services, with most time on "
        + ", ".join(f"{name} ({tidy(time_on[name])})" for name in most)
    )


def show_changes(figures: Figures, old: Plan, now: Number) -> None:
    """What a new plan moved."""
    before = {(op.job, op.step): op for op in old.operations}
    pairs = [(before.pop((op.job, op.step), None), op) for op in figures.plan.operations]
    moved = [
        (was, op) for was, op in pairs if was and (was.start, was.machine) != (op.start, op.machine)
    ]
    moved.sort(key=lambda pair: abs(float(pair[1].start - pair[0].start)), reverse=True)
    redone = [
        f"{was.job} step {was.step}"
        for was, op in pairs
        if was and was.setup_start < now and was != op
    ]
    added = sum(was is None for was, _ in pairs)
    terminal.line()
    terminal.facts(
        [
            (
                "Changes",
                f"from {shown(figures.at(now))} on; "
                f"makespan {old.makespan} before, {figures.plan.makespan} now",
            ),
            (
                "Operations",
                f"{len(moved):,} moved, {len(pairs) - len(moved) - added:,} unchanged, "
                f"{added:,} new, {len(before):,} gone",
            ),
            ("Done again", listed(redone) or "nothing"),
        ]
    )
    rows = [
        (
            f"{op.job} step {op.step}",
            op.machine if op.machine == was.machine else f"{was.machine} > {op.machine}",
            shown(figures.at(op.start)),
            f"{tidy(op.start - was.start):+}",
        )
        for was, op in moved
    ]
    if rows:
        terminal.table(("Moved", "Machine", "New start", "By"), rows, names=2, most=_MOST_LATE)
