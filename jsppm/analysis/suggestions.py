"""What would help most. Each idea is tried by solving, against a solve that changes nothing."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from jsppm.analysis.causes import Cause
from jsppm.analysis.remedies import Remedy, remedies
from jsppm.floor.account import Today
from jsppm.model.errors import collect_warnings, note
from jsppm.model.firm_times import misses
from jsppm.model.open_time import Ticks
from jsppm.model.plan import Plan, assemble, completions
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.model.words import counted
from jsppm.planning.expedite import expedite, keeps, limits_of
from jsppm.planning.split_plan import SplitPlan
from jsppm.planning.timed_plan import difference
from jsppm.solving.solve import solve

SECONDS = 6.0  # for all trials together, unless told otherwise
_LEAST_SECONDS = 0.05  # for one
_MOST_REMEDIES = 6


@dataclass(frozen=True)
class Suggestion:
    """A change that was tried. `end` and `tardiness` are what the trial reached.

    `gain` is by how much the job then ends earlier than planned; without a job, by how much the
    plan's tardiness falls, or if no job is late its makespan. `delayed` become late or later.
    `machine`, `crew`, `person` and `tool` name what it changes.
    """

    kind: str
    text: str
    machine: str | None
    crew: str | None
    gain: Number
    end: Number
    tardiness: Number
    delayed: tuple[str, ...]
    person: str | None = None
    tool: str | None = None


def suggestions(
    shop: Shop, plan: Plan, job: str | None, causes: Sequence[Cause], **options: Any
) -> tuple[Suggestion, ...]:
    """Those that help, the best first. A remedy helps if it beats a mere change of order.

    None misses firm times by more than the plan does. A pin that it lifts counts for neither.
    """
    with collect_warnings():  # they were given when the plan was made
        return tuple(sorted(_trials(shop, plan, job, causes, options), key=_rank))


def _rank(idea: Suggestion) -> tuple[Number, bool]:
    return -idea.gain, idea.kind == "priority"


def _trials(
    shop: Shop, plan: Plan, job: str | None, causes: Sequence[Cause], options: dict[str, Any]
) -> list[Suggestion]:
    began = time.monotonic()
    split = SplitPlan(Today(shop), plan, max(shop.now, plan.memory.replanned_at or 0))
    rest, start, limits = split.rest, split.shifted, limits_of(shop, plan)
    if rest is None or start is None or (job and job not in completions(start.operations)):
        return []
    ends = completions(plan.operations)
    until = ends[job] if job else plan.makespan
    ideas = [
        Remedy(
            "resequence", "change the order of work" + " at no other job's cost" * bool(job), rest
        )
    ]
    if job:  # before the remedies, which may use up the time
        ideas.append(Remedy("priority", "put it first, whatever that costs other jobs", rest))
    ideas += islice(remedies(rest, causes, until, job), _MOST_REMEDIES)
    is_timed = options.get("time_limit") is not None or options.get("iterations") is None
    deadline = began + float(options.get("time_limit") or SECONDS) if is_timed else math.inf

    def measure(whole: Plan) -> Number:
        if job:
            return completions(whole.operations)[job]
        return whole.tardiness if plan.tardiness else whole.makespan

    found, to_beat = [], measure(plan)
    others = {name: limit for name, limit in limits.items() if name != job}
    for number, idea in enumerate(ideas):
        patience = (deadline - time.monotonic()) / (len(ideas) - number)
        if patience <= 0 and number:
            note(f"No time was left for {counted(len(ideas) - number, 'more idea')}.")
            break
        if is_timed:
            options["time_limit"] = patience = max(patience, _LEAST_SECONDS)
        if job is None:
            aim: Any = "tardiness" if plan.tardiness else "makespan"
            trial = solve(idea.shop, start_from=start, setups=plan.setups, objective=aim, **options)
        elif idea.kind == "priority":
            trial = _first(idea.shop, start, job, options)
        else:
            trial = expedite(idea.shop, start, [job], others, patience, **options)
        operations = [*split.past.operations, *trial.operations]
        whole = assemble(shop, operations, [], method="", setups=plan.setups, objective="makespan")
        is_fair = job is None or idea.kind == "priority" or keeps(whole, others)
        is_firm = _missed(idea.shop, trial) <= _missed(idea.shop, split.future)
        if is_fair and is_firm and measure(whole) < to_beat:
            reached = completions(operations)
            delayed = tuple(name for name, limit in others.items() if reached[name] > limit)
            gain = difference(measure(plan), measure(whole))
            end = reached[job] if job else whole.makespan
            found.append(
                Suggestion(
                    idea.kind,
                    idea.text,
                    idea.machine,
                    idea.crew,
                    gain,
                    end,
                    whole.tardiness,
                    delayed,
                    idea.person,
                    idea.tool,
                )
            )
            if idea.kind == "resequence":  # the others go on from there, and must do better
                start, to_beat = trial, measure(whole)
    return found


def _missed(shop: Shop, plan: Plan) -> Ticks:
    return sum(miss.late for miss in misses(shop, plan.operations))


def _first(shop: Shop, start: Plan, name: str, options: dict[str, Any]) -> Plan:
    """The job outweighs all the others together, whose lateness still counts."""
    weight = min(10**9, 10 * int(sum(job.weight for job in shop.jobs)) + 10)
    jobs = [replace(j, due=shop.now, weight=weight) if j.name == name else j for j in shop.jobs]
    return solve(
        replace(shop, jobs=jobs),
        start_from=start,
        setups=start.setups,
        objective="tardiness",
        **options,
    )
