"""Fits, simulations and trade-offs, in the terminal or as JSON."""

from dataclasses import asdict
from decimal import Decimal
from string import ascii_lowercase
from typing import TYPE_CHECKING

from jsppm.cli import report, terminal
from jsppm.model.plan import Plan
from jsppm.model.shop import Shop
from jsppm.planning.figures import Figures, shown
from jsppm.planning.reliability.advice import Fit, remark_on, title_of

if TYPE_CHECKING:
    from jsppm.planning.reliability.simulation import Estimate, Outcome
    from jsppm.planning.reliability.tradeoff import Choice

_BINS, _BAR = 10, 40
_PLOT_WIDTH, _PLOT_HEIGHT = 60, 12


def _figure(value: float | None) -> str | None:
    if value is None or abs(value) >= 1e15:
        return value and f"{value:.2g}"  # type: ignore[return-value]
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:.5g}"


def _within(value: float | None, unit: str, limits: tuple[float, float] | None = None) -> str:
    text = f"{_figure(value)} {unit}".strip() if value else "-"
    return f"{text} ({_figure(limits[0])} to {_figure(limits[1])})" if limits else text


def _estimate(estimate: "Estimate") -> str:
    return f"{estimate.mean:,.2f} +/- {estimate.error:,.2f}"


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


def show_outcome(shop: Shop, plan: Plan, outcome: "Outcome", as_json: bool) -> None:
    import numpy as np

    p50, p90, p99 = np.quantile(outcome.makespans, [0.5, 0.9, 0.99], method="inverted_cdf").tolist()
    if as_json:
        terminal.print_json(
            {
                "runs": outcome.runs,
                "failures": outcome.failures.mean,
                "failures_error": outcome.failures.error,
                "expected_failures": outcome.expected_failures,
                "cost": outcome.cost.mean,
                "cost_error": outcome.cost.error,
                "makespan": {
                    **asdict(outcome.makespan),
                    "p50": p50,
                    "p90": p90,
                    "p99": p99,
                    "planned": plan.makespan,
                },
                "jobs": [
                    {"name": job, "target": target, "on_time": chance}
                    for job, target, chance in outcome.on_time
                ],
            }
        )
        return
    figures = Figures(shop, plan)
    ends = [shown(figures.at(Decimal(f"{time:.15g}"), closing=True)) for time in (p50, p90)]
    report.show_heading(shop)
    terminal.line()
    terminal.facts(
        [
            ("Runs", f"{outcome.runs:,}; +/- is the standard error of a mean"),
            ("Makespan", f"{_estimate(outcome.makespan)}, planned {plan.makespan}"),
            ("Done by", f"{ends[0]} in half of the runs, {ends[1]} in 90%"),
            (
                "Failures",
                f"{_estimate(outcome.failures)}; the hazard gives {outcome.expected_failures:,.2f}",
            ),
            ("Cost", f"{_estimate(outcome.cost)}, of which services {plan.maintenance_cost}"),
        ]
    )
    if outcome.makespans.min() < outcome.makespans.max():
        counts, edges = np.histogram(outcome.makespans, _BINS)
        bars = [
            (
                f"{_figure(low)} to {_figure(high)}",
                "#" * round(_BAR * count / counts.max()),
                f"{count / outcome.runs:.1%}",
            )
            for count, low, high in zip(counts, edges, edges[1:], strict=False)
        ]
        terminal.table(("Makespan", "", "Runs"), bars, names=2)
    rows = [
        (
            job,
            shown(figures.at(target, closing=True)),
            f"{chance:.1%} +/- {(chance * (1 - chance) / outcome.runs) ** 0.5:.1%}",
        )
        for job, target, chance in sorted(outcome.on_time, key=lambda row: row[2])
    ]
    terminal.table(("Job", "Due, or else planned end", "On time"), rows, most=15)


def show_choices(shop: Shop, choices: "list[Choice]", as_json: bool) -> None:
    from jsppm.writing.tradeoff_files import choice_rows

    if as_json:
        terminal.print_json(choice_rows(choices))
        return
    letters = [ascii_lowercase[index % 26] for index in range(len(choices))]
    marks = [
        letter if c.dominated else letter.upper()
        for letter, c in zip(letters, choices, strict=True)
    ]
    rows = [
        (
            f"{mark}{'' if c.dominated else ' *'}",
            c.label,
            len(c.plan.maintenance),
            c.plan.makespan,
            _estimate(c.outcome.makespan),
            f"{c.outcome.failures.mean:,.2f}",
            f"{c.outcome.cost.mean:,.0f} +/- {c.outcome.cost.error:,.0f}",
        )
        for mark, c in zip(marks, choices, strict=True)
    ]
    report.show_heading(shop)
    header = (
        "",
        "Threshold",
        "Services",
        "Planned",
        "Expected\nmakespan",
        "Failures",
        "Total cost",
    )
    terminal.table(header, rows, names=2, most=None)
    terminal.line("* Not dominated: no other choice is both quicker and cheaper.", "dim")
    _scatter([(c.outcome.cost.mean, c.outcome.makespan.mean) for c in choices], marks)


def _scatter(points: list[tuple[float, float]], marks: list[str]) -> None:
    (left, right), (low, high) = ((min(axis), max(axis)) for axis in zip(*points, strict=True))
    grid = [[" "] * _PLOT_WIDTH for _ in range(_PLOT_HEIGHT)]
    # Capitals, which are not dominated, come last so that none is hidden.
    for mark, (x, y) in sorted(zip(marks, points, strict=True), reverse=True):
        row = round((high - y) / (high - low or 1) * (_PLOT_HEIGHT - 1))
        grid[row][round((x - left) / (right - left or 1) * (_PLOT_WIDTH - 1))] = mark
    labels = [_figure(high), *[""] * (_PLOT_HEIGHT - 2), _figure(low)]
    terminal.line()
    terminal.line("Expected makespan")
    for label, cells in zip(labels, grid, strict=True):
        terminal.line(f"{label:>12} |{''.join(cells).rstrip()}")
    terminal.line(f"{'':12} +{'-' * _PLOT_WIDTH}")
    terminal.line(f"{'':14}{_figure(left):<20}{'Total cost':^20}{_figure(right):>20}")
