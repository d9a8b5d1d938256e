"""When could we deliver this?"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from jsppm.model.errors import InputError, Setting, listed, note, suggest, warn
from jsppm.model.matching import moved_operations
from jsppm.model.plan import Interrupted, Plan, completions, retimed
from jsppm.model.settings import Settings
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.planning.arguments import Moment
from jsppm.planning.expedite import expedite, keeps, limits_of, total
from jsppm.planning.split_plan import split_at

SECONDS = 0.5  # of solving, unless told otherwise: a customer is waiting
_PATIENCE = 20.0  # seconds for fitting jobs in, which a very large plan may need


@dataclass(frozen=True)
class Offer:
    job: str
    end: Number


@dataclass(frozen=True)
class Quote:
    """The earliest ends found, and the plan that achieves them."""

    jobs: tuple[Offer, ...]
    plan: Plan


def quote(
    shop: Shop,
    plan: Plan,
    jobs: Iterable[str] | str = (),
    *,
    now: Moment | None = None,
    **options: Any,
) -> Quote:
    """Fit in jobs of the shop that the plan lacks; by default all of them.

    No job of the plan becomes late. One that is late, or has no due date, ends no later.
    What the plan begins before `now` stays, as in `replan`. `options` are those of `solve`.
    """
    split = split_at(shop, plan, now)
    shop = split.shop
    known = {op.job for op in split.followed.operations}
    wanted = _wanted(shop, known, [jobs] if isinstance(jobs, str) else list(jobs))
    rest, last = split.rest, split.shifted
    assert rest and last
    best, limits = split.joined(last), limits_of(shop, split.followed)
    ends = completions(best.operations)
    if later := [job for job, limit in limits.items() if ends.get(job, limit) > limit]:
        keep = Setting("keep")
        warn(
            f"The shop has changed since the plan was made, so that {listed(later)} may end later "
            f"than it says, with or without a new job. Bring it up to date with solve {keep}.",
            keep,
        )
        limits |= {job: ends[job] for job in later}

    def better(found: Plan) -> Plan:
        kind = replace(last, method=found.method, seed=found.seed, seconds=found.seconds)
        whole = split.joined(retimed(rest, kind, found.operations, found.maintenance))
        is_as_good = (whole.missed, total(whole, wanted)) <= (best.missed, total(best, wanted))
        return whole if keeps(whole, limits) and is_as_good else best

    patience = Settings(time_limit=options.get("time_limit")).time_limit or math.inf
    if patience == math.inf and options.get("iterations") is None:
        options["time_limit"], patience = SECONDS, _PATIENCE
    try:
        best = better(expedite(rest, last, wanted, limits, float(patience), **options))
    except Interrupted as stop:
        raise Interrupted(better(stop.plan)) from None
    ends = completions(best.operations)
    best = replace(best, moved=len(moved_operations(plan, best)))
    return Quote(tuple(Offer(job, ends[job]) for job in wanted), best)


def _wanted(shop: Shop, known: set[str], asked: list[str]) -> list[str]:
    names, unfinished = [job.name for job in shop.jobs], {task.job.name for task in shop.tasks}
    lacking = [name for name in names if name in unfinished and name not in known]
    for name in asked:
        if name not in names:
            fix = suggest(name, lacking) if lacking else "Add it to the shop first."
            raise InputError(f"the shop has no job {name!r}. {fix}")
        if name not in lacking:
            state = (
                "is in the plan already; explain tells when it ends"
                if name in unfinished
                else "is done"
            )
            raise InputError(f"job {name!r} {state}. Name a job that the plan lacks.")
    if not lacking:
        raise InputError("the plan has every job of the shop. Add the new order to the shop first.")
    if others := [name for name in lacking if asked and name not in asked]:
        note(f"The plan also lacks {listed(others)}: planned too, but in no hurry.")
    return list(dict.fromkeys(asked)) or lacking
