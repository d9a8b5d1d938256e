"""What comes out: a time and a machine for every operation and service."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from datetime import datetime
from typing import Literal

from jsppm.model.calendar import Calendar
from jsppm.model.shop import Objective, Shop
from jsppm.model.ticks import Number, tidy

Method = Literal["hybrid", "search", "exact", "paper"]
Setups = Literal["separable", "attached", "merged"]
Status = Literal["optimal", "feasible"]
Phase = Literal["compiling", "searching", "proving", "proven"]


@dataclass(frozen=True, slots=True)
class PlannedOperation:
    """Step `step` (from 1) of a job: set up from `setup_start`, processed from `start` to `end`.

    `setup_end` is given only if the machine then stands ready until `start`.
    """

    job: str
    step: int
    machine: str
    setup_start: Number
    start: Number
    end: Number
    _: KW_ONLY
    setup_end: Number | None = None
    name: str | None = None


@dataclass(frozen=True, slots=True)
class Service:
    """`level` is the name of its level, if it is not a plain service."""

    machine: str
    start: Number
    end: Number
    _: KW_ONLY
    level: str | None = None


Activity = PlannedOperation | Service


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan:
    """A plan, field for field as in its file. `status` is optimal when it meets `lower_bound`."""

    shop: str
    method: str
    setups: Setups
    objective: Objective
    makespan: Number
    tardiness: Number
    lower_bound: Number
    status: Status
    maintenance_cost: Number
    seed: int
    seconds: float
    operations: tuple[PlannedOperation, ...]
    maintenance: tuple[Service, ...]
    late_jobs: Number | None = None  # their summed weight, if that is the objective
    moved: int | None = None  # operations out of their place in the plan that was kept

    @property
    def value(self) -> Number:
        """The figure that is the plan's objective."""
        if self.objective == "late-jobs":
            return self.late_jobs or 0
        return self.makespan if self.objective == "makespan" else self.tardiness

    def timelines(self) -> dict[str, list[Activity]]:
        """Each busy machine's operations and services, in the order they run."""
        lines: defaultdict[str, list[Activity]] = defaultdict(list)
        activities: tuple[Activity, ...] = (*self.maintenance, *self.operations)
        for activity in activities:
            lines[activity.machine].append(activity)
        # The sort is stable, so operations that share an instant stay as they are listed.
        return {name: sorted(line, key=span) for name, line in lines.items()}

    def __repr__(self) -> str:
        return (
            f"<Plan for {self.shop!r}: {self.objective} {self.value}, {self.status}, "
            f"{len(self.operations)} operations, {len(self.maintenance)} services>"
        )


@dataclass(frozen=True)
class Progress:
    """How a solver stands. `best` is None until there is a plan; "proven" is a last word."""

    phase: Phase
    best: Number | None
    lower_bound: Number | None
    seconds: float
    seconds_left: float | None


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solver; `plan` is the best that it had."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.plan = plan


def span(activity: Activity) -> tuple[Number, Number]:
    """When an activity holds its machine, setup included."""
    if isinstance(activity, Service):
        return activity.start, activity.end
    return activity.setup_start, activity.end


def dates_of(calendar: Calendar, activity: Activity) -> dict[str, datetime]:
    """An activity's times as dates, by the names of its fields.

    What has length 0 ends when it starts, even at a shift's edge.
    """
    start = calendar.moment(activity.start)
    dates = {"start": start, "end": max(start, calendar.moment(activity.end, closing=True))}
    if isinstance(activity, PlannedOperation):
        dates["setup_start"] = begin = calendar.moment(activity.setup_start)
        if activity.setup_end is not None:
            dates["setup_end"] = max(begin, calendar.moment(activity.setup_end, closing=True))
    return dates


def moments(calendar: Calendar, activity: Activity) -> list[datetime]:
    """The dates of an operation's setup start, start and end, or of a service's start and end."""
    dates = dates_of(calendar, activity)
    return [dates[key] for key in ("setup_start", "start", "end") if key in dates]


def completions(operations: Iterable[PlannedOperation]) -> dict[str, Number]:
    """When each job ends."""
    ends: dict[str, Number] = {}
    for operation in operations:
        ends[operation.job] = max(operation.end, ends.get(operation.job, 0))
    return ends


def with_bound(plan: Plan, lower_bound: Number) -> Plan:
    """The plan with a proven bound, and the status that follows from it."""
    status: Status = "optimal" if plan.value == lower_bound else "feasible"
    return replace(plan, lower_bound=lower_bound, status=status)


def assemble(
    shop: Shop,
    operations: Sequence[PlannedOperation],
    services: Sequence[Service],
    *,
    method: str,
    setups: Setups,
    objective: Objective,
    lower_bound: Number = 0,
    seed: int = 0,
    seconds: float = 0.0,
) -> Plan:
    """The plan that consists of these activities, with its totals and status worked out."""
    ends = completions(operations)
    scale, weights = shop.resolution.holding(ends.values()), shop.weight_resolution
    lateness = [
        (weights.ticks(job.weight), late)
        for job in shop.jobs
        if job.due is not None and job.name in ends
        if (late := scale.ticks(ends[job.name]) - scale.ticks(job.due)) > 0
    ]
    late_jobs = weights.number(sum(weight for weight, _ in lateness))
    counts = Counter(service.machine for service in services)
    costs = (
        machine.maintenance.service(nth + 1).cost
        for machine in shop.machines
        if machine.maintenance
        for nth in range(counts[machine.name])
    )
    plan = Plan(
        shop=shop.name,
        method=method,
        setups=setups,
        objective=objective,
        makespan=tidy(max(ends.values())),
        tardiness=(scale * weights).number(sum(weight * late for weight, late in lateness)),
        lower_bound=0,
        status="feasible",
        maintenance_cost=tidy(sum(costs)),
        seed=seed,
        seconds=round(seconds, 3),
        operations=tuple(operations),
        maintenance=tuple(services),
        late_jobs=late_jobs if objective == "late-jobs" else None,
    )
    return with_bound(plan, lower_bound)
