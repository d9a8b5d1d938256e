"""What comes out: a time and a machine for every operation and service."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import InitVar, dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeVar

from jsppm.model.activity import Activity as Activity
from jsppm.model.activity import PlannedOperation as PlannedOperation
from jsppm.model.activity import Service as Service
from jsppm.model.calendar import Calendar
from jsppm.model.firm_times import misses
from jsppm.model.memory import Memory
from jsppm.model.open_time import shown
from jsppm.model.shop import Objective, Shop
from jsppm.model.ticks import Number, Recurring, Scale, in_full, tidy

Method = Literal["hybrid", "search", "exact", "paper"]
Setups = Literal["separable", "attached", "merged"]
Status = Literal["optimal", "feasible"]
Phase = Literal["compiling", "searching", "proving", "proven"]
TIMES = ("setup_start", "setup_end", "start", "end")  # the fields of an activity that are times
_LABELS = "name", "level", "inspection", "setup_by", "run_by", "by"
_NO_MEMORY = Memory()
Work = TypeVar("Work", PlannedOperation, Service)


class Dating(Protocol):
    def __call__(self, working_time: Number, *, closing: bool = False) -> datetime: ...


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan:
    """A plan, field for field as in its file.

    `missed` is the total time by which it passes firm times. `lower_bound` holds for plans that
    miss no more. `status` is optimal when it meets that bound, and no plan can miss less.
    """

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
    missed: Number = 0
    if TYPE_CHECKING:
        memory: Memory = _NO_MEMORY
    else:
        # Not a field, so that `replace` keeps it, but `==` and `asdict` see the plan alone.
        memory: InitVar[Memory] = _NO_MEMORY

        def __post_init__(self, memory):
            object.__setattr__(self, "memory", memory)

    @property
    def value(self) -> Number:
        """The figure that is the plan's objective."""
        if self.objective == "late-jobs":
            return self.late_jobs or 0
        return self.makespan if self.objective == "makespan" else self.tardiness

    def activities(self, *, withdrawn: bool = False) -> tuple[Activity, ...]:
        """With `withdrawn`, also the begun work of jobs that have left the shop."""
        return (*self.maintenance, *(self.memory.withdrawn if withdrawn else ()), *self.operations)

    def timelines(self, *, withdrawn: bool = False) -> dict[str, list[Activity]]:
        """Each busy machine's operations and services, in the order they run."""
        lines: defaultdict[str, list[Activity]] = defaultdict(list)
        for activity in self.activities(withdrawn=withdrawn):
            lines[activity.machine].append(activity)
        # The sort is stable, so operations that share an instant stay as they are listed.
        return {name: sorted(line, key=span) for name, line in lines.items()}

    def rows(self) -> list[dict[str, Any]]:
        """A record for each operation and service, such as `pandas.DataFrame` and polars take.

        All have the same keys, and times are floats. With a calendar each has its date, `..._at`.
        """
        date_of, records = dating(self), []
        for work in sorted(self.activities(), key=span):
            record: dict[str, Any] = {
                "kind": "service" if isinstance(work, Service) else "operation"
            }
            record |= {key: getattr(work, key, None) for key in ("job", "step", "machine")}
            # Blank rather than None, since polars guesses a column's type from its first rows.
            record |= {key: getattr(work, key, None) or "" for key in _LABELS}
            times = times_of(work)
            record |= {key: float(in_full(times.get(key, work.start))) for key in TIMES}
            if date_of:
                dates = _dates(times, date_of)
                record |= {f"{key}_at": dates.get(key, dates["start"]) for key in TIMES}
            records.append(record)
        return records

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


def times_of(activity: Activity) -> dict[str, Number]:
    """The times that an activity gives, by the names of its fields."""
    return {key: time for key in TIMES if (time := getattr(activity, key, None)) is not None}


def dates_of(calendar: Calendar, activity: Activity) -> dict[str, datetime]:
    """An activity's times as dates, by the names of its fields."""
    return _dates(times_of(activity), calendar.moment)


def _dates(times: dict[str, Number], date_of: Dating) -> dict[str, datetime]:
    """What has length 0 ends when it starts, even at a shift's edge."""
    dates = {key: date_of(time, closing=key.endswith("end")) for key, time in times.items()}
    dates["end"] = max(dates["start"], dates["end"])
    if "setup_end" in dates:
        dates["setup_end"] = max(dates["setup_start"], dates["setup_end"])
    return dates


def dating(plan: Plan) -> Dating | None:
    """From the plan's times to the dates that they meant when it was made, if it has dates."""
    if plan.memory.calendar:
        return plan.memory.calendar.moment
    # An end at a shift's edge is also written as the next opening, if it has length 0.
    stamps = sorted(plan.memory.stamps, reverse=True)
    dates = {(time, closing): date for time, closing, date in stamps}
    wanted = map(times_of, plan.activities())
    if not all((t, key.endswith("end")) in dates for times in wanted for key, t in times.items()):
        return None
    return lambda working_time, *, closing=False: dates[working_time, closing]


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


def with_bound(plan: Plan, lower_bound: Number, least_missed: Number = 0) -> Plan:
    """The plan with what is proven of its objective and firm times, and the status that follows."""
    is_best = plan.value == lower_bound and plan.missed <= least_missed
    status: Status = "optimal" if is_best else "feasible"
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
    least_missed: Number = 0,
    seed: int = 0,
    seconds: float = 0.0,
) -> Plan:
    """The plan that consists of these activities, with its totals and status worked out."""
    ends = completions(operations)
    scale, weights = shop.resolution.holding(ends.values()), shop.weight_resolution
    lateness = {
        job.name: (weights.ticks(job.weight), late)
        for job in shop.jobs
        if job.due is not None and job.name in ends
        if (late := scale.ticks(ends[job.name]) - scale.ticks(job.due)) > 0
    }
    late_jobs = weights.number(sum(weight for weight, _ in lateness.values()))
    counts = Counter((service.machine, service.inspection) for service in services)
    costs = [
        machine.maintenance.service(nth + 1).cost
        for machine in shop.machines
        if machine.maintenance
        for nth in range(counts[machine.name, None])
    ]
    costs += (x.cost * counts[m.name, x.name] for m in shop.machines for x in m.inspections)
    plan = Plan(
        shop=shop.name,
        method=method,
        setups=setups,
        objective=objective,
        makespan=tidy(max(ends.values())),
        tardiness=(scale * weights).number(
            sum(weight * late for weight, late in lateness.values())
        ),
        lower_bound=0,
        status="feasible",
        maintenance_cost=tidy(sum(costs)),
        seed=seed,
        seconds=round(seconds, 3),
        operations=tuple(operations),
        maintenance=tuple(services),
        late_jobs=late_jobs if objective == "late-jobs" else None,
        missed=shown(sum(miss.late for miss in misses(shop, operations)), shop.resolution),
        memory=Memory(
            families=_families(shop, operations),
            late=frozenset(lateness),
            shop=shop,
            calendar=shop.calendar,
        ),
    )
    return with_bound(plan, lower_bound, least_missed)


def retimed(
    shop: Shop, plan: Plan, operations: Sequence[PlannedOperation], services: Sequence[Service]
) -> Plan:
    """The plan with other activities, for the same problem: its bound still holds."""
    new = assemble(
        shop,
        operations,
        services,
        method=plan.method,
        setups=plan.setups,
        objective=plan.objective,
        seed=plan.seed,
        seconds=plan.seconds,
    )
    memory = replace(
        plan.memory,
        families=new.memory.families,
        late=new.memory.late,
        shop=shop,
        calendar=shop.calendar,
    )
    bound = min(plan.lower_bound, new.value) if new.missed <= plan.missed else 0
    least_missed = plan.missed if plan.status == "optimal" else 0
    return with_bound(replace(new, moved=plan.moved, memory=memory), bound, least_missed)


def with_times(plan: Plan, change: Callable[[Number, bool], Number]) -> Plan:
    """The plan with each time of its activities changed. `change` is told which are ends."""

    def changed(work: Work) -> Work:
        times: dict[str, Any] = {k: change(t, k.endswith("end")) for k, t in times_of(work).items()}
        return replace(work, **times)

    return remembering(
        replace(
            plan,
            operations=tuple(map(changed, plan.operations)),
            maintenance=tuple(map(changed, plan.maintenance)),
        ),
        families={changed(op): family for op, family in plan.memory.families.items()},
        withdrawn=tuple(map(changed, plan.memory.withdrawn)),
    )


def in_ticks(plan: Plan, scale: Scale) -> Plan:
    """With the times that print as ticks of this scale exactly those ticks: 0.1667 is 0:10."""

    def exactly(time: Number, _: bool) -> Number:
        if type(time) is int:
            return time
        tick = scale.number(scale.ticks(time))
        return (
            tick
            if tick == time
            or (isinstance(time, Recurring) and time.fraction * scale.parts % 1 == 0)
            else time
        )

    return with_times(plan, exactly) if scale.parts % 3 == 0 else plan


def score(plan: Plan) -> tuple[Number, ...]:
    """What is minimised, in order: firm times, the objective, and the figures that break ties."""
    if plan.objective == "makespan":
        return plan.missed, plan.makespan
    return plan.missed, plan.value, plan.tardiness, plan.makespan


def remembering(plan: Plan, **facts: Any) -> Plan:
    """The plan with these fields of its `Memory` set."""
    return replace(plan, memory=replace(plan.memory, **facts))


def _families(
    shop: Shop, operations: Iterable[PlannedOperation]
) -> dict[PlannedOperation, str | None]:
    machines = {machine.name for machine in shop.machines if machine.changeovers}
    steps = shop.steps() if machines else ()
    families = {(job.name, step): job.family_of(operation) for job, step, operation in steps}
    return {op: families.get((op.job, op.step)) for op in operations if op.machine in machines}
