"""A plan as a planner reads it in the terminal. Large shops get the rows that matter most."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby

from jsppm.analysis.figures import CrewFigures, Figures, MachineFigures
from jsppm.cli import terminal
from jsppm.cli.gantt import draw_gantt
from jsppm.model.plan import Service, span
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, tidy
from jsppm.model.words import counted
from jsppm.writing import wording
from jsppm.writing.wording import brief, percent

_BUSIEST = 12  # machines or crews shown of a shop that has too many to list
_MOST_LATE = 10
_MOST_SERVICES = 5
_MOST_ON_PATH = 14
_MOST_DRAWN = 5000  # operations; past this a character stands for too many


def show_heading(shop: Shop) -> None:
    from jsppm.instances import PAPER_CAVEAT, PAPER_SHOP

    terminal.line(f"{shop.name}: {wording.size(shop)}", "bold")
    if shop.name == PAPER_SHOP:
        terminal.line(PAPER_CAVEAT, "dim")


def show_plan(figures: Figures) -> None:
    show_heading(figures.shop)
    terminal.line()
    facts = wording.summary(figures)
    if figures.plan.objective == "makespan":
        facts["Critical path"] = _describe_path(figures)
    terminal.facts(facts.items())
    _show_late(figures)
    machines, crews = figures.machines, figures.crews
    if len(machines) > terminal.MOST_ROWS:
        machines = sorted(machines, key=lambda machine: -machine.load.share)[:_BUSIEST]
    if len(crews) > _BUSIEST:
        crews = sorted(crews, key=lambda crew: -crew.load.share)[:_BUSIEST]
    _show_machines(figures, machines)
    _show_crews(figures, crews)
    if figures.shop.calendar or any(entry.level for entry in figures.services):
        _show_services(figures)
    if len(figures.plan.operations) <= _MOST_DRAWN:
        draw_gantt(figures, machines, crews)
    _show_changes(figures)
    warn_of_late_jobs(figures)


def warn_of_late_jobs(figures: Figures) -> None:
    if hint := wording.ignored_due_dates(figures):
        terminal.say("Warning", hint)


def _show_late(figures: Figures) -> None:
    rows = [
        (
            order.job.name,
            brief(figures, figures.due(order.job) or 0),
            brief(figures, figures.at(order.completion, closing=True)),
            wording.margin(figures, order),
            wording.main_cause(figures, order, briefly=True),
        )
        for order in figures.late_jobs[:_MOST_LATE]
    ]
    if rows:
        header = "Late order", "Due", "Planned end", "Late by", "Main cause"
        terminal.table(header, rows, text=(4,))
        _show_rest(len(figures.late_jobs) - len(rows), "more late order")


def _show_machines(figures: Figures, machines: Sequence[MachineFigures]) -> None:
    has_law = any(m.highest_risk is not None for m in machines)
    header = ["Machine", "Load", "Processing", "Setups", "Services", "Idle"]
    rows = [
        [
            *(m.name, percent(m.load.share), _short(m.processing), _short(m.setups)),
            *(m.services, _short(m.idle)),
            *([None if m.highest_risk is None else f"{m.highest_risk:.1%}"] if has_law else []),
        ]
        for m in machines
    ]
    terminal.table(header + ["Peak risk"] * has_law, rows)
    _show_rest(len(figures.machines) - len(machines), "less busy machine")
    unit = f" Times are in {figures.shop.unit}." if figures.shop.unit else ""
    if unit or any(m.workload.downtime or m.workload.hours.pauses for m in machines):
        terminal.line(f"Load and idle time count open hours only.{unit}", "dim")
    if has_law:
        terminal.line("Peak risk is the highest chance of a failure between two services.", "dim")


def _show_crews(figures: Figures, crews: Sequence[CrewFigures]) -> None:
    rows = [
        (c.name, percent(c.load.share), c.crew.size, _short(figures.number(c.load.busy)))
        for c in crews
    ]
    if rows:
        terminal.table(("Crew", "Load", "People", "Work"), rows)
        _show_rest(len(figures.crews) - len(crews), "less busy crew")


def _show_services(figures: Figures) -> None:
    rows = [
        (
            entry.service.machine,
            entry.level or wording.ROUTINE,
            brief(figures, figures.at(entry.service.start)),
            _short(entry.duration),
            f"{_short(entry.meter)} of {_short(entry.interval or 0)}",
        )
        for entry in figures.next_services[:_MOST_SERVICES]
    ]
    if rows:
        terminal.table(("Next services", "Level", "Start", "Takes", "Meter"), rows, names=2)
        _show_rest(len(figures.next_services) - len(rows), "later service")


def _show_changes(figures: Figures) -> None:
    if figures.changes is None:
        return
    terminal.line()
    terminal.line("Changes from the earlier plan", "bold")
    terminal.facts(wording.changes(figures).items())
    moves = sorted(figures.changes.moved, key=lambda move: move.new.start)
    rows = [
        (
            f"{new.job} {new.name or f'step {new.step}'}",
            new.machine if new.machine == old.machine else f"{old.machine} > {new.machine}",
            brief(figures, figures.at(old.start)),
            brief(figures, figures.at(new.start)),
        )
        for old, new in moves[:_MOST_LATE]
    ]
    if rows:
        terminal.table(("Moved", "Machine", "Old start", "New start"), rows, names=2)
        _show_rest(len(moves) - len(rows), "later move")


def _show_rest(count: int, noun: str) -> None:
    if count:
        terminal.line(f"... and {counted(count, noun)}; -o plan.xlsx lists all.", "dim")


def _short(time: Number) -> Number:
    return tidy(round(Decimal(time), 2)) if time > 1 else time


def _describe_path(figures: Figures) -> str:
    """Machine by machine if it is short, and as totals if it is long."""
    path = figures.critical_path
    if len(path) <= _MOST_ON_PATH:
        blocks = (
            f"{machine} ({', '.join(getattr(work, 'job', 'service') for work in block)})"
            for machine, block in groupby(path, lambda work: work.machine)
        )
        return " > ".join(blocks)
    time_on: defaultdict[str, Number] = defaultdict(int)
    reached = span(path[0])[0]
    for work in path:
        time_on[work.machine] += max(0, work.end - reached)
        reached = max(reached, work.end)
    most = sorted(time_on, key=lambda name: -time_on[name])[:3]
    services = sum(isinstance(work, Service) for work in path)
    return (
        f"{counted(len(path) - services, 'operation')} and {counted(services, 'service')} decide "
        "the end, with most time on "
        + ", ".join(f"{name} ({wording.length(figures, tidy(time_on[name]))})" for name in most)
    )
