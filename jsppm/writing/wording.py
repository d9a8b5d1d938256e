"""A plan's figures in a planner's words, the same in the terminal, the tables and the page."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from functools import partial

from jsppm.analysis.causes import Cause, is_released_too_late
from jsppm.analysis.causes import main_cause as main_of
from jsppm.analysis.clashes import work_name
from jsppm.analysis.figures import (
    Batch,
    Figures,
    JobFigures,
    MachineFigures,
    ResourceFigures,
    shown,
)
from jsppm.analysis.services import ServiceFigures
from jsppm.model.errors import listed
from jsppm.model.firm_times import Miss
from jsppm.model.memory import Totals
from jsppm.model.plan import Activity, Plan, Service, Setups
from jsppm.model.plan_dates import on_calendar
from jsppm.model.shop import Objective, Shop
from jsppm.model.ticks import Number, tidy
from jsppm.model.words import counted

AIMS: dict[Objective, str] = {
    "makespan": "finish all work as early as possible",
    "tardiness": "keep lateness low",
    "late-jobs": "have as few late orders as possible",
}
SETUPS: dict[Setups, str] = {
    "separable": "a machine may be set up before the work arrives",
    "attached": "a machine is set up only once the work has arrived",
    "merged": "a machine is set up only once the work has arrived, and that wears it",
}
ROUTINE = "Routine"  # the level of a service that has none
MAIN_DETAILS = 4  # of an order's own, that a printed list has room for
_DETAILS = [
    re.compile(words, re.IGNORECASE)
    for words in (
        r"\bpart|item|art[ií]|produ|teil|pi[eè][cz]|peça|零件|物料|产品",  # which part
        r"qty|quant|cantidad|menge|stück|数量",
        r"customer|kunde|client|客户",
    )
]
_NEAR = 0.1  # a proof this close to the plan's figure says something about the plan
_HALF_A_YEAR = 183
_MOST_OBSTACLES = 3  # named for one missed firm time


def noun(figures: Figures) -> str:
    """A job that someone waits for is an order."""
    return "order" if figures.promised else "job"


def brief(figures: Figures, time: Number | date) -> str:
    """A time for a narrow column: the year is left out unless it is in doubt."""
    now = figures.at(figures.now)
    if not (isinstance(time, date) and isinstance(now, date)):
        return str(time)
    year = f" {time.year}" if abs(time.toordinal() - now.toordinal()) > _HALF_A_YEAR else ""
    clock = f" {time:%H:%M}" if isinstance(time, datetime) else ""
    return f"{time:%a} {time.day} {time:%b}{year}{clock}"


def length(figures: Figures, time: Number) -> str:
    """A duration with its unit, if that is known."""
    if (unit := figures.shop.unit) is None:
        return f"{time:,}"
    return counted(tidy(round(Decimal(time), 2)) or time, unit.removesuffix("s"))


def percent(share: float | None) -> str:
    """100% and 0% are said only of all and none."""
    if share is None:
        return "-"
    return f"{min(99, max(1, round(100 * share))) if 0 < share < 1 else round(100 * share)}%"


def margin(figures: Figures, order: JobFigures) -> str:
    """How far an order ends from its due date, on either side."""
    if order.job.due is None:
        return ""
    if figures.shop.calendar is None:
        ticks = figures.ticks(order.completion) - figures.ticks(order.job.due)
        return length(figures, figures.number(max(ticks, -ticks)))
    minutes = abs(figures.past_due(order) or 0) * 24 * 60
    if minutes < 59.5:
        return f"{math.ceil(round(minutes, 3))} min"
    amount, unit = (minutes / 60, "hour") if minutes < 24 * 60 else (minutes / 1440, "day")
    return counted(tidy(round(Decimal(amount), 1)), unit)


def signed_margin(figures: Figures, order: JobFigures) -> Number | None:
    """Negative if early. With a calendar in days, where no lateness is rounded to none."""
    if order.job.due is None:
        return None
    if figures.shop.calendar is None:
        return figures.number(figures.ticks(order.completion) - figures.ticks(order.job.due))
    days = tidy(round(Decimal(figures.past_due(order) or 0), 2))
    return max(days, Decimal("0.01")) if order.lateness else days


def standing(figures: Figures, order: JobFigures) -> str:
    if order.lateness is None:
        return "no due date"
    if order.lateness:
        return f"{margin(figures, order)} late"
    return f"{margin(figures, order)} early" if figures.past_due(order) else "just on time"


def tightest(figures: Figures) -> list[MachineFigures | ResourceFigures]:
    """The busiest machine, after the busiest crew, person or tool if that is busier still."""
    found: list[MachineFigures | ResourceFigures] = [*filter(None, [figures.bottleneck])]
    other = max(figures.resources, key=lambda one: one.load.share, default=None)
    is_busier = other and all(other.load.share > machine.load.share for machine in found)
    return [other, *found] if other and is_busier else found


def bottleneck(figures: Figures) -> tuple[str, str]:
    """Its name, and how busy it is."""
    if not (found := tightest(figures)):
        return "none", "as all work is done outside"
    others = "".join(f"; then {one.name}, {percent(one.share)}" for one in found[1:])
    return found[0].name, f"busy {percent(found[0].share)} of open hours{others}"


def missed(figures: Figures) -> str | None:
    """How many firm times the plan misses, if any."""
    if not (count := len(figures.misses)):
        return None
    are = counted(count, "firm time is", "firm times are")
    return f"{are} missed, by {length(figures, figures.plan.missed)}{' in all' * (count > 1)}"


def miss_text(figures: Figures, miss: Miss) -> str:
    """Which firm time is missed, and what it clashes with."""

    def when(time: Number, closing: bool = False) -> str:
        return brief(figures, figures.at(time, closing=closing))

    op, limit = miss.operation, figures.number(miss.limit)
    if miss.kind == "deadline":
        what = f"{op.job} ends at {when(op.end, True)}"
        firm = f"its deadline, {brief(figures, figures.due_at(limit))}"
    else:
        what = f"{work_name(op)} starts on {op.machine} at {when(op.start)}"
        firm = f"its pinned start, {when(limit)}"
        if miss.after is not None:
            before = figures.operation(replace(op, step=miss.after))
            longest = length(figures, before.max_wait or 0)
            source = work_name(replace(op, step=miss.after, name=before.name))
            firm = f"the longest wait of {longest} after {source}"
    text = f"{what}, {length(figures, figures.number(miss.late))} past {firm}."
    obstacles = [one.text(when) for one in figures.clash(miss).obstacles[:_MOST_OBSTACLES]]
    return f"{text} It clashes with {'; and with '.join(obstacles)}." if obstacles else text


def miss_texts(figures: Figures, most: int) -> list[str]:
    """For the longest misses, with a count of the others."""
    rest = len(figures.misses) - most
    texts = [miss_text(figures, miss) for miss in figures.misses[:most]]
    return texts + [f"... and {counted(rest, 'shorter miss', 'shorter misses')}."] * (rest > 0)


def services(maintenance: Iterable[Service]) -> str:
    """How many services these are, and how many inspections if there are any."""
    counts = Counter(map(service_kind, maintenance)) or {"service": 0}
    return " and ".join(counted(counts[kind], kind) for kind in sorted(counts, reverse=True))


def summary(figures: Figures) -> dict[str, str]:
    """The headline figures, by label."""
    plan, late, facts = figures.plan, figures.late_jobs, {}
    if figures.shop.has_firm_times:
        facts["Firm times"] = missed(figures) or "all are kept"
    if figures.promised:
        kept = figures.promised - len(late)
        share = percent(kept / figures.promised)
        facts["On time"] = f"{kept:,} of {counted(figures.promised, 'order')} ({share})"
    if late:
        facts["Late"] = (
            f"{counted(len(late), 'order')}, by {'up to ' * (len(late) > 1)}"
            f"{margin(figures, late[0])}; weighted lateness {length(figures, plan.tardiness)}"
        )
    has_inspections = any(service.inspection for service in plan.maintenance)
    count = services(plan.maintenance) if has_inspections else f"{len(plan.maintenance):,}"
    return facts | {
        "Makespan": _makespan(figures),
        "Bottleneck": ", ".join(bottleneck(figures)),
        "Services": f"{count}, costing {plan.maintenance_cost:,}" if plan.maintenance else "none",
        "Aim": f"to {AIMS[plan.objective]}",
        "Quality": quality(plan),
        "Setups": SETUPS[plan.setups],
        "Method": f"{plan.method}, seed {plan.seed}, {plan.seconds:.1f} s",
    }


def _makespan(figures: Figures) -> str:
    end = figures.plan.makespan
    if calendar := figures.shop.calendar:
        counts = length(figures, end)
        counts = counts if calendar.on_the_clock else counts.replace(" ", " working ")
        counts += f" from {calendar.start.day} {calendar.start:%b}"
        return f"{counts}: all work ends {shown(figures.at(end, closing=True))}"
    return f"{length(figures, end) if figures.shop.unit else end}, when the last job ends"


def headline(figures: Figures) -> str:
    return "; ".join(filter(None, [missed(figures), _outcome(figures)]))


def _outcome(figures: Figures) -> str:
    end = figures.at(figures.plan.makespan, closing=True)
    if not figures.promised:
        return f"all work ends {shown(end)}" if figures.shop.calendar else f"makespan {end}"
    kept = f"{figures.promised - len(figures.late_jobs):,} of {counted(figures.promised, 'order')}"
    return f"{kept} on time, all work ends {'' if figures.shop.calendar else 'at '}{shown(end)}"


def quality(plan: Plan) -> str:
    """What is proven. A distant bound says that the proof is weak, not that the plan is."""
    if plan.status == "optimal":
        better = {
            "makespan": "no plan ends sooner",
            "tardiness": "no plan has less lateness",
            "late-jobs": "no plan has fewer late orders, counted by weight",
        }
        nothing_late = plan.objective != "makespan" and not plan.tardiness
        proven = "there is no lateness" if nothing_late else better[plan.objective]
        if plan.missed:
            return f"proven optimal: no plan misses firm times by less; for that miss, {proven}"
        return f"proven optimal: {proven}"
    found = "the best found" + (" close to the earlier plan" if plan.moved is not None else "")
    if plan.missed:
        return f"{found}; a longer --time-limit may find one that misses firm times by less"
    room = float((plan.value - plan.lower_bound) / (plan.value or 1))
    if room > _NEAR:
        limit = f", but none below {plan.lower_bound}" * (plan.objective == "makespan")
        return f"{found}; a longer --time-limit may find a better one{limit}"
    most = f"{math.ceil(room * 1000) / 10:g}%"
    return f"{found}; no plan can be more than {most} better (the limit is {plan.lower_bound})"


def ignored_due_dates(figures: Figures, fix: str = "add --objective tardiness") -> str | None:
    """What must be said of a plan that has late orders, and did not try to avoid them."""
    if figures.plan.objective != "makespan" or not figures.late_jobs:
        return None
    return (
        f"{counted(len(figures.late_jobs), 'order is', 'orders are')} late, but this plan only "
        f"aims to finish all work early, and ignores due dates. To plan for them, {fix}."
    )


def size(shop: Shop) -> str:
    done = sum(operation.is_done for _, _, operation in shop.steps())
    jobs = counted(len(shop.jobs), "order" if any(j.due is not None for j in shop.jobs) else "job")
    sizes = f"{jobs}, {counted(len(shop.machines), 'machine')}, {counted(shop.size, 'operation')}"
    return sizes + f" ({done:,} done)" * bool(done)


def main_cause(figures: Figures, order: JobFigures, *, briefly: bool = False) -> str:
    job = order.job
    if job.due is not None and job.due < max(job.release, figures.now) and order.lateness:
        past = figures.ticks(max(job.release, figures.now)) - figures.ticks(job.due)
        if 2 * past >= figures.ticks(order.lateness):
            return "already overdue" if job.release <= figures.now else "due before its release"
    if is_released_too_late(job, figures.now, order.lateness or 0, figures.causes(job)):
        return "released too late"
    cause = main_of(figures.causes(job))
    if cause and briefly and cause.cause == "queue":
        return f"the queue at {cause.machine}"
    return cause_text(cause) if cause else ""


def cause_text(cause: Cause) -> str:
    """Only some of the orders ahead in a long queue are known, so they are not counted."""
    if len(cause.jobs) <= 3:
        return cause.text
    return replace(cause, jobs=cause.jobs[:3]).text + " and others"


def short_names(figures: Figures) -> dict[str, str]:
    """For narrow bars: the jobs' numbers, if the names are numbers behind one prefix."""
    names = [job.name for job, _, _ in figures.jobs]
    prefix = names[0].rstrip("0123456789")
    numbers = {name: name.removeprefix(prefix) for name in names}
    are_numbers = all(name.startswith(prefix) and numbers[name].isdigit() for name in names)
    return numbers if are_numbers and len(prefix) > 1 else {name: name for name in names}


def service_name(entry: ServiceFigures) -> str:
    if entry.service.inspection:
        return f"Inspection: {entry.service.inspection}"
    return f"Service no. {entry.number} ({entry.level or ROUTINE})"


def level(entry: ServiceFigures) -> str:
    """A service's level, or an inspection's name."""
    return entry.service.inspection or entry.level or ROUTINE


def service_kind(service: Service) -> str:
    return "inspection" if service.inspection else "service"


def meter(entry: ServiceFigures, shorten: Callable[[Number], Number] = tidy) -> str | None:
    """The wear as a service begins, against the interval if there is one."""
    parts = () if entry.meter is None else (entry.meter, entry.interval)
    return " of ".join(str(shorten(part)) for part in parts if part is not None) or None


def service_due(figures: Figures, entry: ServiceFigures) -> str | None:
    return None if entry.due is None else brief(figures, figures.due_at(entry.due))


def not_planned(figures: Figures, entry: ServiceFigures) -> str | None:
    """A plan has only the services that some operation of it would miss."""
    if entry.is_planned:
        return None
    return "overdue" if entry.service.start < figures.now else "not yet planned"


def batch_name(batch: Batch) -> str:
    return f"Load {batch.number} ({batch.size} of {batch.machine.capacity})"


def bar_label(turn: Sequence[Activity], names: Mapping[str, str]) -> str:
    """The jobs of a turn by their `short_names`, or their number if they are many."""
    jobs = [names[job] for job in dict.fromkeys(getattr(work, "job", "") for work in turn)]
    label = "+".join(jobs)
    return label if len(jobs) == 1 or len(label) <= 9 else f"{len(jobs)} jobs"


def changes(figures: Figures) -> dict[str, str]:
    """What differs from the earlier plan, by label. Nothing, if there is no such plan."""
    if (found := figures.changes) is None or figures.earlier is None:
        return {}
    moved = f"{len(found.moved):,} of {counted(len(figures.plan.operations), 'operation')}"
    facts = {"Moved": f"{moved} moved to another place or machine"}
    if found.shifted:
        others = counted(len(found.shifted), "keeps its", "keep their")
        facts["Moved"] += f"; {others} turn at another time"
    if found.moved and found.unmoved:
        facts["Gain"] = _gain(figures, found.unmoved)
    plans = figures.plan, on_calendar(figures.earlier, figures.shop.calendar)
    ends = [brief(figures, figures.at(p.makespan, closing=True)) for p in plans]
    facts["Work ends"] = f"{ends[0]}, " + ("as before" if ends[0] == ends[1] else f"was {ends[1]}")
    names = {
        "Now late": [outcome.job.name for outcome in found.became_late],
        "Back on time": [outcome.job.name for outcome in found.back_on_time],
        "New": found.new_jobs,
        "Gone": found.gone_jobs,
        "Begun again": [f"{new.job} step {new.step}" for _, new in found.redone],
    }
    always = ("Now late", "Back on time") if figures.promised else ()
    return facts | {k: listed(v, 8) or "none" for k, v in names.items() if v or k in always}


def _gain(figures: Figures, unmoved: Totals) -> str:
    """In the objective; where that is equal, in what breaks its ties."""
    plan = figures.plan
    measures = {
        "late-jobs": ("late orders by weight", plan.late_jobs or 0, unmoved.late_jobs or 0),
        "tardiness": ("weighted lateness", plan.tardiness, unmoved.tardiness),
        "makespan": ("makespan", plan.makespan, unmoved.makespan),
    }
    order = list(measures)[list(measures).index(plan.objective) :]
    for key in order:
        name, reached, without = measures[key]
        if reached != without:
            shown_as = str if key == "late-jobs" else partial(length, figures)
            return f"{name} {shown_as(reached)}, against {shown_as(without)} if nothing moved"
    return "none over moving nothing"


def detail_headings(figures: Figures, taken: Iterable[str] = ()) -> dict[str, str]:
    """The keys of the orders' `info`, those that a floor needs most first, each with a heading."""

    def rank(key: str) -> int:
        return next((n for n, words in enumerate(_DETAILS) if words.search(key)), len(_DETAILS))

    keys = dict.fromkeys(key for job, _, _ in figures.jobs for key in job.info)
    used, headings = {title.casefold() for title in taken}, {}
    for key in sorted(keys, key=rank):
        heading = key
        while heading.casefold() in used:
            heading = f"Order's {heading}"
        used.add(heading.casefold())
        headings[key] = heading
    return headings
