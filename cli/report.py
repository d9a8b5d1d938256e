"""A plan as a planner reads it in the terminal. Large shops get the rows that matter most."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby

from jsppm.analysis.clashes import work_name
from jsppm.analysis.figures import Figures, MachineFigures, ResourceFigures
from jsppm.cli import terminal
from jsppm.cli.gantt import draw_gantt
from jsppm.model.errors import listed
from jsppm.model.plan import Activity, Service, span
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, tidy
from jsppm.model.words import counted
from jsppm.writing import wording
from jsppm.writing.wording import brief, percent

_BUSIEST = 12  # machines, or crews, people and tools, shown of a shop that has too many to list
_MOST_RESOURCES = 16
_MOST_LATE = 10
_MOST_NEXT = 5  # services, loads or steps that are away
_MOST_ON_PATH = 14
_MOST_DRAWN = 5000  # operations; past this a character stands for too many
_RESOURCE_HEADERS = {
    "crew": ("Crew", "Load", "People", "Work"),
    "person": ("Person", "Load", "Work", "Next"),
    "tool": ("Tool", "Load", "Copies", "Held"),
}


def show_heading(shop: Shop) -> None:
    from jsppm.instances import PAPER_CAVEAT, PAPER_SHOP

    terminal.line(f"{shop.name}: {wording.size(shop)}", "bold")
    if shop.name == PAPER_SHOP:
        terminal.line(PAPER_CAVEAT, "dim")


def show_plan(figures: Figures) -> None:
    show_heading(figures.shop)
    terminal.line()
    facts = wording.summary(figures)
    if figures.misses:
        terminal.line(f"{facts.pop('Firm times')}:", "bold red")
        terminal.facts(("-", text) for text in wording.miss_texts(figures, _MOST_NEXT))
        terminal.line()
    if figures.plan.objective == "makespan":
        facts["Critical path"] = _describe_path(figures)
    terminal.facts(facts.items())
    _show_late(figures)
    machines, resources = figures.machines, figures.resources
    if len(machines) > terminal.MOST_ROWS:
        machines = sorted(machines, key=lambda machine: -(machine.share or 0))[:_BUSIEST]
    if len(resources) > _MOST_RESOURCES:
        busiest = sorted(range(len(resources)), key=lambda n: -figures.resources[n].share)
        resources = [resources[place] for place in sorted(busiest[:_BUSIEST])]
    _show_machines(figures, machines)
    _show_resources(figures, resources)
    _show_loads(figures)
    _show_outside_work(figures)
    if figures.shop.calendar or any(e.level or e.due is not None for e in figures.service_calendar):
        _show_services(figures)
    if len(figures.plan.operations) <= _MOST_DRAWN:
        draw_gantt(figures, machines, resources)
    _show_changes(figures)
    warn_of_late_jobs(figures)


def warn_of_missed_times(figures: Figures) -> None:
    """For when standard output has no room for words."""
    for text in wording.miss_texts(figures, _MOST_NEXT):
        terminal.say("Warning", text)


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
            *(m.name, percent(m.share), _short(m.processing), _short(m.setups)),
            *(m.services, None if m.share is None else _short(m.idle)),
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


def _show_resources(figures: Figures, resources: Sequence[ResourceFigures]) -> None:
    for kind, group in groupby(resources, lambda one: one.kind):
        rows = []
        for one in group:
            work = _short(figures.number(one.load.busy))
            last: tuple[object, ...] = one.resource.size, work
            last = (work, _next_duty(figures, one)) if kind == "person" else last
            rows.append((one.name, percent(one.share), *last))
        terminal.table(_RESOURCE_HEADERS[kind], rows, text=(3,) if kind == "person" else ())
    _show_rest(len(figures.resources) - len(resources), "that is less busy", "that are less busy")


def _next_duty(figures: Figures, person: ResourceFigures) -> str | None:
    for _, phase, work, _ in person.duties:
        if phase.end > figures.now:
            when = brief(figures, figures.at(phase.start))
            when = when if figures.shop.calendar else f"at {when}"
            return f"{when}, {work.machine}: {_job_or_service(work)}"
    return None


def _show_loads(figures: Figures) -> None:
    batches = sorted(figures.batches, key=lambda batch: batch.operations[0].start)
    rows = [
        (
            machine.name,
            brief(figures, figures.at(operations[0].start)),
            f"{size} of {machine.capacity}",
            listed([op.job for op in operations], 8),
        )
        for machine, _, operations, _, size in batches[:_MOST_NEXT]
    ]
    if rows:
        terminal.table(("Next loads", "Start", "Filled", "Holds"), rows, text=(3,))
        _show_rest(len(batches) - len(rows), "later load")


def _show_outside_work(figures: Figures) -> None:
    rows = [
        (
            work_name(op),
            op.machine,
            "is away" if figures.has_begun(op) else brief(figures, figures.at(op.start)),
            brief(figures, figures.at(op.end, closing=True)),
        )
        for op in figures.away[:_MOST_NEXT]
    ]
    if rows:
        terminal.table(("Outside work", "Where", "Leaves", "Due back"), rows, names=2)
        _show_rest(len(figures.away) - len(rows), "step due back later", "steps due back later")


def _show_services(figures: Figures) -> None:
    """Where some are due by date, that takes the place of how long they take."""
    entries = figures.service_calendar
    is_dated = any(entry.due is not None for entry in entries[:_MOST_NEXT])
    rows = [
        (
            entry.service.machine,
            wording.level(entry),
            wording.not_planned(figures, entry) or brief(figures, figures.at(entry.service.start)),
            wording.service_due(figures, entry) if is_dated else _short(entry.duration),
            wording.meter(entry, _short),
        )
        for entry in entries[:_MOST_NEXT]
    ]
    if rows:
        header = ("What", "Start", "Due by") if is_dated else ("Level", "Start", "Takes")
        terminal.table(("Next services", *header, "Meter"), rows, names=2)
        _show_rest(len(entries) - len(rows), "later service")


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


def _show_rest(count: int, *nouns: str) -> None:
    if count:
        terminal.line(f"... and {counted(count, *nouns)}; -o plan.xlsx lists all.", "dim")


def _short(time: Number) -> Number:
    return tidy(round(Decimal(time), 2)) if time > 1 else time


def _job_or_service(work: Activity) -> str:
    return wording.service_kind(work) if isinstance(work, Service) else work.job


def _describe_path(figures: Figures) -> str:
    """Machine by machine if it is short, and as totals if it is long."""
    path = figures.critical_path
    if len(path) <= _MOST_ON_PATH:
        blocks = (
            f"{machine} ({', '.join(map(_job_or_service, block))})"
            for machine, block in groupby(path, lambda work: work.machine)
        )
        return " > ".join(blocks)
    time_on: defaultdict[str, Number] = defaultdict(int)
    reached = span(path[0])[0]
    for work in path:
        time_on[work.machine] += max(0, work.end - reached)
        reached = max(reached, work.end)
    most = sorted(time_on, key=lambda name: -time_on[name])[:3]
    services = [work for work in path if isinstance(work, Service)]
    return (
        f"{counted(len(path) - len(services), 'operation')} and {wording.services(services)} "
        "decide the end, with most time on "
        + ", ".join(f"{name} ({wording.length(figures, tidy(time_on[name]))})" for name in most)
    )
