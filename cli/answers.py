"""The answers of `explain` and `quote`, as a planner reads them in the terminal."""

from collections.abc import Sequence
from decimal import Decimal

from jsppm.analysis.causes import is_released_too_late, main_cause
from jsppm.analysis.explain import Explanation
from jsppm.analysis.figures import Figures, JobFigures
from jsppm.analysis.suggestions import Suggestion
from jsppm.cli import terminal
from jsppm.model.errors import listed
from jsppm.model.ticks import Number, tidy
from jsppm.model.words import counted
from jsppm.writing import wording
from jsppm.writing.wording import brief, length, percent

_MOST_RANKED = 10


def show_explanation(figures: Figures, answer: Explanation) -> None:
    if answer.job is None:
        _show_ranking(figures, answer)
        return
    order = _order(figures, answer.job)
    terminal.line(f"{answer.job} ends {_standing(figures, order)}.", "bold")
    total = sum(cause.time for cause in answer.causes)
    if total <= 0 or (main := main_cause(answer.causes)) is None:
        return
    origin = max(order.job.release, figures.shop.now)
    if order.job.due is not None and order.job.due < origin:
        terminal.line("It was due before it could go on, so no plan has it on time.")
    elif is_released_too_late(order.job, figures.shop.now, answer.late, answer.causes):
        release = _when(figures, origin)
        terminal.line(f"It is released too late: it cannot begin before {release}.")
    since = f"from {_when(figures, origin)} to its end"
    terminal.line(f"The {length(figures, tidy(total))} {since} go mainly to: {main.text}.")
    rows = [
        (_sentence(cause.text), _short(cause.time), percent(float(cause.time / total)))
        for cause in answer.causes
    ]
    terminal.table(("Where the time goes", _unit(figures), "Share"), rows, most=None)


def show_suggestions(figures: Figures, answer: Explanation) -> None:
    terminal.line()
    if not answer.suggestions:
        terminal.line("Nothing that was tried helps. A longer --time-limit may find more.")
        return
    terminal.line("What would help most, each tried by planning again", "bold")
    for number, idea in enumerate(answer.suggestions, 1):
        terminal.line(f"{number}. {_sentence(idea.text)}")
        terminal.line(f"   {_effect(figures, answer, idea)}")
    if any(idea.kind == "resequence" for idea in answer.suggestions) and answer.suggestions[1:]:
        terminal.line("The other figures include the change of order.", "dim")


def show_quote(figures: Figures, names: Sequence[str]) -> None:
    for name in names:
        terminal.line(f"{name} can end {_standing(figures, _order(figures, name))}.", "bold")
    terminal.line("No other order becomes late, and none that is late ends later.")
    terminal.line()
    terminal.facts(wording.changes(figures).items())


def _show_ranking(figures: Figures, answer: Explanation) -> None:
    late = len(figures.late_jobs)
    if late:
        orders = f"{late:,} of {counted(figures.promised, 'order')}"
        terminal.line(f"{orders} {'is' if late == 1 else 'are'} late.", "bold")
    else:
        terminal.line("No order is late.", "bold")
    if not answer.ranking:
        terminal.line("No order has to wait.")
        return
    rows = [
        (entry.name, entry.kind, percent(entry.share), _short(entry.time), len(entry.jobs))
        for entry in answer.ranking
    ]
    what = "lateness" if answer.late else "waiting"
    header = "Held up by", "Kind", f"Share of {what}", f"{_unit(figures)} waited", "Orders"
    terminal.table(header, rows, names=2, most=_MOST_RANKED)
    if answer.late:
        terminal.line("Each order's lateness is shared out by where it waits.", "dim")


def _effect(figures: Figures, answer: Explanation, idea: Suggestion) -> str:
    gain = length(figures, idea.gain)
    if answer.job is None and answer.late:
        return f"Weighted lateness falls by {gain}, to {length(figures, idea.tardiness)}."
    text = f"Ends {_when(figures, idea.end, closing=True)}, {gain} earlier"
    due = _order(figures, answer.job).job.due if answer.job else None
    if answer.late and due is not None:
        text += ": on time" if idea.end <= due else ", but still late"
    if answer.job and idea.delayed:
        text += f". Late or later: {listed(idea.delayed, 3)}"
    return text + "."


def _standing(figures: Figures, order: JobFigures) -> str:
    end = _when(figures, order.completion, closing=True)
    if (due := figures.due(order.job)) is None:
        return end
    return f"{end}, {wording.standing(figures, order)} (due {brief(figures, due)})"


def _order(figures: Figures, name: str) -> JobFigures:
    return next(order for order in figures.jobs if order.job.name == name)


def _when(figures: Figures, time: Number, *, closing: bool = False) -> str:
    text = brief(figures, figures.at(time, closing=closing))
    return text if figures.shop.calendar else f"at {text}" if closing else text


def _unit(figures: Figures) -> str:
    return (figures.shop.unit or "time").capitalize()


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]


def _short(time: Number) -> Number:
    return tidy(round(Decimal(time), 2)) if time > 1 else time
