"""Fits, simulations and trade-offs, in the terminal or as JSON."""

from dataclasses import asdict, replace
from decimal import Decimal
from string import ascii_lowercase

from jsppm.analysis.figures import Figures, shown
from jsppm.cli import report, terminal
from jsppm.model.plan import Plan
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.reliability.advice import Fit, remark_on, title_of
from jsppm.reliability.simulation import Simulation
from jsppm.reliability.tradeoff import Choice, expected_value, services
from jsppm.writing.tradeoff_files import (
    THRESHOLD_MEANS,
    choice_rows,
    label_of,
    recommendation,
    unit_of,
)

_BINS, _BAR = 10, 40
_PLOT_WIDTH, _PLOT_HEIGHT = 60, 12


def _figure(value: float | None) -> str | None:
    if value is None or abs(value) >= 1e15:
        return value and f"{value:.2g}"  # type: ignore[return-value]
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:.5g}"


def _within(value: float | None, unit: str, limits: tuple[float, float] | None = None) -> str:
    text = f"{_figure(value)} {unit}".strip() if value else "-"
    return f"{text} ({_figure(limits[0])} to {_figure(limits[1])})" if limits else text


def show_fits(fits: list[Fit], has_costs: bool, as_json: bool) -> None:
    if as_json:
        terminal.print_json({"machines": [asdict(fit) for fit in fits]})
        for fit in (fit for fit in fits if fit.verdict != "wears out"):
            terminal.say("Warning", f"{title_of(fit.name)}: {remark_on(fit)}")
        return
    for fit in fits:
        terminal.line(f"{title_of(fit.name)}: {remark_on(fit)}", "bold")
        unit = f"clock {fit.unit}" if fit.by_the_clock else fit.unit
        capped = ", capped: the lives are nearly equal" * fit.shape_capped
        rows = [
            (
                "Lives",
                f"{fit.failures:,} failed, {fit.censored:,} censored (ended without failure)",
            ),
            ("Weibull shape", _within(fit.shape, "", fit.shape_range) + capped),
            ("Weibull scale", _within(fit.scale, unit, fit.scale_range)),
            ("Exponential MTBF", _within(fit.mtbf, unit, fit.mtbf_range)),
            ("Interval", f"{_within(fit.interval, unit)} at threshold {fit.threshold}"),
        ]
        if has_costs:
            cheapest = fit.cheapest_interval and _within(fit.cheapest_interval, unit)
            rows.append(("Cheapest interval", cheapest or "none: services do not pay"))
        terminal.facts(rows if fit.failures else rows[:1])
        terminal.line()
    terminal.line("In brackets: 95% confidence intervals.", "dim")


def _moment(shop: Shop, time: Number | float) -> str:
    """When something ends: a date, if the shop has a calendar."""
    if shop.calendar is None:
        return _figure(float(time)) or ""
    return shown(shop.calendar.moment(Decimal(f"{time:.15g}"), closing=True))


def show_simulation(shop: Shop, plan: Plan, found: Simulation, as_json: bool) -> None:
    if as_json:
        values = asdict(replace(found, makespans=()))
        terminal.print_json({key: values[key] for key in values if key != "makespans"})
        return
    makespan, unit = found.makespan, unit_of(shop)
    is_inspected = any(service.inspection for service in plan.maintenance)
    ends = [_moment(shop, time) for time in (makespan.p50, makespan.p90)]
    rows = [
        ("Runs", f"{found.runs:,}; +/- is how far a mean may be off by chance"),
        (
            "Makespan",
            f"{makespan.mean:,.2f} +/- {makespan.error:,.2f} {unit}, planned {plan.makespan}",
        ),
        ("Done by", f"{ends[0]} in half of the runs, {ends[1]} in 90%"),
        ("Failures", f"{found.failures:,.2f} +/- {found.failures_error:,.2f}"),
        (
            "Cost",
            f"{found.cost:,.2f} +/- {found.cost_error:,.2f}, "
            f"of which {'services and inspections' if is_inspected else 'services'} "
            f"{plan.maintenance_cost:,}",
        ),
    ]
    if any(job.due is not None for job in shop.jobs):
        rows.append(
            ("Lateness", f"{found.tardiness:,.2f} {unit} weighted, planned {plan.tardiness}")
        )
    report.show_heading(shop)
    terminal.line()
    terminal.facts(rows)
    _histogram(found, f"Makespan, in {unit}")
    figures = Figures(shop, plan)
    dues = {job.name: figures.due(job) for job in shop.jobs if shop.calendar}
    chances = [
        (
            job.name,
            shown(due) if (due := dues.get(job.name)) else _moment(shop, job.target),
            f"{job.on_time:.1%} +/- {(job.on_time * (1 - job.on_time) / found.runs) ** 0.5:.1%}",
        )
        for job in sorted(found.jobs, key=lambda job: job.on_time)
    ]
    terminal.table(("Order", "Due, or else planned end", "On time"), chances, most=15)


def _histogram(found: Simulation, title: str) -> None:
    import numpy as np

    if min(found.makespans) < max(found.makespans):
        counts, edges = np.histogram(found.makespans, _BINS)
        bars = [
            (
                f"{_figure(low)} to {_figure(high)}",
                "#" * round(_BAR * count / counts.max()),
                f"{count / found.runs:.1%}",
            )
            for count, low, high in zip(counts, edges, edges[1:], strict=False)
        ]
        terminal.table((title, "", "Runs"), bars, names=2)


def show_choices(shop: Shop, choices: list[Choice], as_json: bool) -> None:
    if as_json:
        terminal.print_json(choice_rows(choices))
        return
    marks = [ascii_lowercase[index % 26] for index in range(len(choices))]
    marks = [
        mark if choice.dominated and not choice.recommended else mark.upper()
        for mark, choice in zip(marks, choices, strict=True)
    ]
    unit = unit_of(shop)
    third = {
        "makespan": f"Planned\nend\n({unit})",
        "tardiness": f"Expected\nlateness\n({unit})",
        "late-jobs": "Expected\nlate\norders",
    }[objective := choices[0].plan.objective]
    header = (
        "",
        "Threshold",
        "Services",
        third,
        f"Expected\nend\n({unit})",
        "Failures",
        "Total cost",
        *["Firm\ntimes\nmissed"] * (is_missed := any(choice.plan.missed for choice in choices)),
    )
    rows = [
        (
            mark + " *" * choice.recommended,
            label_of(choice),
            services(choice),
            choice.plan.makespan if objective == "makespan" else f"{expected_value(choice):,.1f}",
            f"{(found := choice.simulation).makespan.mean:,.1f}",
            f"{found.failures:,.2f}",
            f"{found.cost:,.0f} +/- {found.cost_error:,.0f}",
            *[choice.plan.missed] * is_missed,
        )
        for mark, choice in zip(marks, choices, strict=True)
    ]
    report.show_heading(shop)
    terminal.table(header, rows, names=2, most=None)
    terminal.line()
    terminal.line(
        f"{THRESHOLD_MEANS} The cost is that of services and repairs. Capitals are worth "
        "considering; for each small letter, another choice is both quicker and cheaper.",
        "dim",
    )
    terminal.line()
    terminal.line(f"Expected end, in {unit}")
    _scatter([(c.simulation.cost, c.simulation.makespan.mean) for c in choices], marks)
    *remarks, advice = recommendation(shop, choices)
    for text, style in [*((remark, "") for remark in remarks), (advice, "bold")]:
        terminal.line()
        terminal.line(text, style)


def _scatter(points: list[tuple[float, float]], marks: list[str]) -> None:
    (left, right), (low, high) = ((min(axis), max(axis)) for axis in zip(*points, strict=True))
    grid = [[" "] * _PLOT_WIDTH for _ in range(_PLOT_HEIGHT)]
    # Capitals come last so that none is hidden.
    for mark, (x, y) in sorted(zip(marks, points, strict=True), reverse=True):
        row = round((high - y) / (high - low or 1) * (_PLOT_HEIGHT - 1))
        grid[row][round((x - left) / (right - left or 1) * (_PLOT_WIDTH - 1))] = mark
    labels = [_figure(high), *[""] * (_PLOT_HEIGHT - 2), _figure(low)]
    for label, cells in zip(labels, grid, strict=True):
        terminal.line(f"{label:>12} |{''.join(cells).rstrip()}")
    terminal.line(f"{'':12} +{'-' * _PLOT_WIDTH}")
    terminal.line(f"{'':14}{_figure(left):<20}{'Total cost':^20}{_figure(right):>20}")
