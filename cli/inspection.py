"""How a shop was understood, for `jsppm inspect`."""

from dataclasses import asdict
from datetime import date
from typing import Any

from jsppm.cli import terminal
from jsppm.model.calendar import Calendar
from jsppm.model.errors import listed
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.model.words import counted
from jsppm.reading import dates
from jsppm.reading.draft import Draft, TableUse
from jsppm.reading.times import Timeline
from jsppm.reading.worked_order import worked_order
from jsppm.reading.workload import Workload, workload


def as_data(draft: Draft) -> dict[str, Any]:
    shop, work = draft.shop, asdict(workload(draft.shop))
    load = work.pop("load")
    return {
        "name": shop.name,
        "layout": draft.layout,
        "unit": shop.unit,
        **work,
        "formula": draft.formula,
        "example": worked_order(draft),
        "due_dates": sum(job.due is not None for job in shop.jobs),
        "rules": _rules(shop),
        "tables": [asdict(table) for table in draft.tables],
        "load": load,
    }


def show(draft: Draft) -> None:
    shop, work = draft.shop, workload(draft.shop)
    terminal.line(shop.name, "bold")
    begun = [
        f"{count:,} {word}"
        for count, word in ((work.running, "running"), (work.done, "more done"))
        if count
    ]
    facts = {
        "Read as": draft.layout,
        "Orders": f"{work.jobs:,}{_due(shop)}",
        "Operations": ", ".join([f"{work.operations:,} to do", *begun]),
        "Machines": f"{work.machines:,}",
        "Work": _work(work, shop.unit),
        "An operation": draft.formula,
        "Calendar": _calendar(shop.calendar) if shop.calendar else None,
        "Now": _moment(shop, shop.now) if shop.now else None,
        "Aim": shop.objective,
        "Rules": ", ".join(f"{rule} ({count:,})" for rule, count in _rules(shop).items()),
    }
    facts |= _people_tools_and_dates(shop)
    terminal.facts((label, text) for label, text in facts.items() if text)
    for table in draft.tables:
        terminal.line()
        terminal.line(f"Columns of {table.name}" if table.name else "Columns", "bold")
        terminal.facts(_columns(table))
    show_example(worked_order(draft))
    busiest = sorted(work.load, key=lambda load: -load.total)
    outside = {machine.name for machine in shop.machines if machine.unlimited}
    terminal.table(
        ("Machine", "Operations", "Own work", "Shared work", "Load"),
        [
            [m.machine, f"{m.operations:,}"]
            + [None if m.machine in outside else f"{t:,.1f}" for t in (m.own, m.shared, m.total)]
            for m in busiest
        ],
        most=100,
    )
    if any(load.shared for load in work.load):
        terminal.line("Work that several machines can do is shared evenly between them.", "dim")
    if any(machine.capacity for machine in shop.machines):
        terminal.line("A machine that runs loads is counted as if every load were full.", "dim")
    if outside:
        terminal.line("Outside work has no load, since any amount can be away at once.", "dim")


def show_example(example: dict[str, Any] | None) -> None:
    if example:
        terminal.line()
        terminal.line(f"Order {example['job']}, worked through", "bold")
        rows = [[*step.values()] for step in example["steps"]]
        terminal.table(("Step", "Machine", "Working", example["unit"].title()), rows, names=3)


def _columns(table: TableUse) -> list[tuple[str, str]]:
    """By role, but those that bear their role's name together."""
    pairs = [(role.replace("_", " "), title) for role, title in table.columns.items()]
    rows = [(role, title) for role, title in pairs if title.lower() != role]
    rows.append(("as they are named", ", ".join(t for role, t in pairs if t.lower() == role)))
    rows.append(("no effect on the plan", ", ".join(table.others)))
    return [(f"  {label}", text) for label, text in rows if text]


def _work(work: Workload, unit: str | None) -> str:
    parts = f"{work.setup:,} of setup, {work.processing:,} of processing"
    return f"{work.in_words(unit)}: {parts}" + ". No unit is given, so hours are assumed" * (
        not unit
    )


def _due(shop: Shop) -> str:
    dues = sorted((job.due, job.name) for job in shop.jobs if job.due is not None)
    if not dues:
        return ", none with a due date"
    times = Timeline.of(shop)
    first, last = (_shown(times.as_given(due, "due", job)) for due, job in (dues[0], dues[-1]))
    return f", {len(dues):,} due from {first} to {last}"


def _moment(shop: Shop, time: Number) -> str:
    return _shown(shop.calendar.moment(time) if shop.calendar else time)


def _people_tools_and_dates(shop: Shop) -> dict[str, str]:
    machines, times, dated = shop.machines, Timeline.of(shop), []
    for machine in machines:
        if (rule := machine.maintenance) and rule.period:
            due = _moment(shop, (rule.last or 0) + rule.period)
            dated.append(f"{machine.name} (service due {due})")
        for one in machine.inspections:
            given = times.as_given(one.due, "due", machine.name, one.name)
            due = _shown(given) if isinstance(given, date) else _moment(shop, one.due)
            dated.append(f"{machine.name} ({one.name} due {due})")
    names = {
        "People": [f"{one.name} ({', '.join(one.crews) or 'no crew'})" for one in shop.people],
        "Tools": [f"{tool.name} ({tool.count})" for tool in shop.tools],
        "Full loads": [f"{m.name} ({m.capacity})" for m in machines if m.capacity],
        "Outside work": [machine.name for machine in machines if machine.unlimited],
        "By date": dated,
    }
    return {label: listed(own, 8) for label, own in names.items()}


def _shown(when: object) -> str:
    return dates.written(when).replace("T", " ") if isinstance(when, date) else str(when)


def _calendar(calendar: Calendar) -> str:
    shifts = "; ".join(map(dates.format_shift, calendar.shifts)) or "round the clock"
    counting = "all time counts" if calendar.on_the_clock else "only working time counts"
    holidays = f"; {counted(len(calendar.holidays), 'holiday')}" * bool(calendar.holidays)
    return f"from {_shown(calendar.start)}; {shifts}{holidays}" + f"; {counting}" * bool(
        calendar.shifts
    )


def _rules(shop: Shop) -> dict[str, int]:
    """By each rule that the shop uses, how often it does."""
    machines, operations = shop.machines, [operation for _, _, operation in shop.steps()]
    counts = {
        "serviced machines": sum(m.maintenance is not None for m in machines),
        "service levels": sum(len(m.maintenance.levels) for m in machines if m.maintenance),
        "changeovers": sum(len(m.changeovers) for m in machines),
        "downtime": sum(len(m.downtime) for m in machines),
        "machines with own hours": sum(bool(m.shifts or m.breaks or m.holidays) for m in machines),
        "unattended machines": sum(m.unattended for m in machines),
        "crews": len(shop.crews),
        "choices of machine": sum(len(operation.options) > 1 for operation in operations),
        "waits": sum(bool(operation.wait) for operation in operations),
        "steps with own predecessors": sum(op.after is not None for op in operations),
        "assemblies": sum(bool(job.after) for job in shop.jobs),
        "queued operations": sum(len(m.queue) for m in machines),
        "firm deadlines": sum(job.deadline is not None for job in shop.jobs),
        "steps with own release": sum(bool(op.release) for op in operations),
        "pins": sum(op.pin is not None for op in operations),
        "longest waits": sum(op.max_wait is not None for op in operations),
        "people": len(shop.people),
        "steps with own crews": sum(bool(op.setup_crew or op.run_crew) for op in operations),
        "machines that share a person": sum(m.machines_per_person > 1 for m in machines),
        "tools": len(shop.tools),
        "machines for outside work": sum(m.unlimited for m in machines),
        "machines that run loads": sum(m.capacity is not None for m in machines),
        "steps in transfer lots": sum(op.lots > 1 for op in operations),
        "services by date": sum(bool(m.maintenance and m.maintenance.period) for m in machines),
        "inspections": sum(len(m.inspections) for m in machines),
    }
    return {rule: count for rule, count in counts.items() if count}
