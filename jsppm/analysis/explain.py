"""Why is my order late?"""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from jsppm.analysis.causes import OWN, Cause, Causes
from jsppm.analysis.suggestions import Suggestion
from jsppm.analysis.suggestions import suggestions as tried
from jsppm.checking.check import check
from jsppm.floor.shops import shop_of_plan
from jsppm.model.errors import InputError, suggest
from jsppm.model.job import Job
from jsppm.model.open_time import Ticks, measured, shown
from jsppm.model.plan import Plan, completions
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.planning.arguments import require_plan_of


@dataclass(frozen=True)
class Bottleneck:
    """Late jobs wait `time` for this machine, crew, person or tool; if none is late, all count.

    A wait for material, or for a pinned start, has the `name` of the machine where it happens.
    Each job's weighted lateness is shared out by its waiting, and `share` of all falls here.
    """

    kind: str  # machine, crew, person, tool, material or pin
    name: str
    share: float
    time: Number
    jobs: tuple[str, ...]


@dataclass(frozen=True)
class Explanation:
    """Of one job, which ends `late` after it is due; or with `job` None, of the whole plan.

    Then `end` is its makespan and `late` its tardiness, and it has a `ranking` but no `causes`.
    """

    job: str | None
    end: Number
    late: Number
    causes: tuple[Cause, ...]
    ranking: tuple[Bottleneck, ...]
    suggestions: tuple[Suggestion, ...]


def explain(
    shop: Shop, plan: Plan, job: str | None = None, *, suggestions: bool = False, **options: Any
) -> Explanation:
    """Where a job's time goes, or without a job, what causes the lateness of all.

    With `suggestions`, remedies are tried by solving. `options` are those of `solve`, with the
    `time_limit` for all trials together.
    """
    shop = shop_of_plan(shop, plan)
    if not plan.maintenance and check(shop, plan) and not check(shop.without_maintenance(), plan):
        shop = shop.without_maintenance()
    require_plan_of(shop, plan)
    causes = Causes(shop, plan)
    if job is None:
        ranking, holdups = _ranking(causes)
        found = tried(shop, plan, None, holdups, **options) if suggestions else ()
        return Explanation(None, plan.makespan, plan.tardiness, (), ranking, found)
    jobs = {order.name: order for order in shop.jobs}
    if job not in jobs:
        raise InputError(f"the shop has no job {job!r}. {suggest(str(job), jobs)}")
    if job not in causes.timed.last:
        raise InputError(f"job {job!r} is done, so the plan has nothing of it. Name another.")
    holdups = list(causes.of(jobs[job], into_parts=True))
    found = tried(shop, plan, job, holdups, **options) if suggestions else ()
    late = shown(_lateness(causes, jobs[job]), shop.resolution)
    return Explanation(
        job, completions(plan.operations)[job], late, causes.of(jobs[job]), (), found
    )


def _lateness(causes: Causes, job: Job) -> Ticks:
    timed = causes.timed
    return 0 if job.due is None else max(0, timed.end(job.name) - timed.scale.ticks(job.due))


def _culprit(cause: Cause) -> tuple[str, str]:
    """The kind and the name of a `Bottleneck`."""
    if name := cause.tool or cause.person or cause.crew:
        return cause.cause, name
    return cause.cause if cause.cause in ("material", "pin") else "machine", cause.machine or ""


def _ranking(causes: Causes) -> tuple[tuple[Bottleneck, ...], list[Cause]]:
    """Also the causes behind it, those with the most blame first."""
    shop, scale = causes.timed.shop, causes.timed.scale
    jobs = [job for job in shop.jobs if job.name in causes.timed.last]
    late = [job for job in jobs if job.weight and _lateness(causes, job)]
    blame: defaultdict[Cause, float] = defaultdict(float)
    waits: defaultdict[tuple[str, str], dict[str, Ticks]] = defaultdict(lambda: defaultdict(int))
    shares: defaultdict[tuple[str, str], float] = defaultdict(float)
    outside = {machine.name for machine in shop.machines if machine.unlimited}
    for job in late or jobs:
        found = causes.of(job, most_jobs=1, into_parts=True)
        holdups = [cause for cause in found if cause.machine and cause.cause not in OWN]
        # The nights of a vendor are part of the time away, which is the job's own.
        holdups = [c for c in holdups if c.cause != "closed" or c.machine not in outside]
        waiting = float(sum(cause.time for cause in holdups))
        burden = float(job.weight) * float(_lateness(causes, job)) if late else waiting
        for cause in holdups:
            place, share = _culprit(cause), burden * float(cause.time) / waiting
            jobs_named = cause.jobs if cause.cause in ("material", "pin") else ()
            blame[replace(cause, time=0, jobs=jobs_named)] += share
            shares[place] += share
            waits[place][job.name] += measured(cause.time, scale)
    whole = sum(shares.values())
    ranking = (
        Bottleneck(
            *place,
            round(shares[place] / whole, 4),
            shown(sum(waits[place].values()), scale),
            tuple(waits[place]),
        )
        for place in sorted(shares, key=lambda place: -shares[place])
    )
    return tuple(ranking), sorted(blame, key=lambda cause: -blame[cause])
