"""What a planner wants to know of a plan, worked out once for every kind of report."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from jsppm.model.check import wear_of
from jsppm.model.job import Job
from jsppm.model.machine import Machine
from jsppm.model.plan import Activity, Plan, Service, completions
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, tidy


class Stretch(NamedTuple):
    """An activity, with its machine's age before and after it."""

    activity: Activity
    age_before: Number
    age_after: Number


@dataclass(frozen=True)
class MachineFigures:
    machine: Machine
    interval: Number | None
    stretches: list[Stretch]
    processing: Number
    setups: Number
    services: int
    busy: Number
    idle: Number  # up to the makespan, and not counting downtime
    highest_age: Number

    @property
    def highest_risk(self) -> float | None:
        """The highest probability of failure reached, if the machine has a failure law."""
        rule = self.machine.maintenance
        return rule.failure_probability(self.highest_age) if rule else None


class JobFigures(NamedTuple):
    job: Job
    completion: Number
    lateness: Number | None  # 0 if on time, None without a due date


class Figures:
    def __init__(self, shop: Shop, plan: Plan) -> None:
        self.shop, self.plan = shop, plan

    @cached_property
    def machines(self) -> list[MachineFigures]:
        timelines = self.plan.timelines()
        return [self._machine(m, timelines.get(m.name, [])) for m in self.shop.machines]

    @cached_property
    def jobs(self) -> list[JobFigures]:
        ends = completions(self.plan.operations)
        return [
            JobFigures(
                job, end := ends[job.name], None if job.due is None else tidy(max(0, end - job.due))
            )
            for job in self.shop.jobs
        ]

    @property
    def late_jobs(self) -> list[JobFigures]:
        """The latest first."""
        return sorted((j for j in self.jobs if j.lateness), key=lambda j: -(j.lateness or 0))

    @property
    def has_due_dates(self) -> bool:
        return any(job.due is not None for job in self.shop.jobs)

    @property
    def bottleneck(self) -> MachineFigures:
        return max(self.machines, key=lambda figures: figures.busy)

    @cached_property
    def critical_path(self) -> list[Activity]:
        from jsppm.solving.graph import DisjunctiveGraph  # networkx is slow to import

        return DisjunctiveGraph(self.shop, self.plan).critical_path()

    def at(self, time: Number, *, closing: bool = False) -> Number | datetime:
        """A time as a planner reads it: a date, if the shop has a calendar."""
        return self.shop.calendar.moment(time, closing=closing) if self.shop.calendar else time

    def summary(self) -> list[tuple[str, str]]:
        """The headline figures, as label and text."""
        plan, calendar = self.plan, self.shop.calendar
        unit = f" {calendar.unit}" if calendar else ""
        makespan = f"{plan.makespan}{unit}"
        if calendar:
            makespan += f", {shown(self.at(0))} to {shown(self.at(plan.makespan, closing=True))}"
        gap = "proven optimal"
        if plan.status != "optimal":
            gap = f"gap {(plan.value - plan.lower_bound) / plan.value:.2%}, not proven optimal"
        rows = [("Makespan", makespan)]
        if self.has_due_dates:
            late = f"{len(self.late_jobs):,} of {len(self.jobs):,} jobs late"
            rows.append(("Tardiness", f"{plan.tardiness}{unit} weighted; {late}"))
        return [
            *rows,
            ("Lower bound", f"{plan.lower_bound} on the {plan.objective}; {gap}"),
            ("Services", f"{len(plan.maintenance):,}, costing {plan.maintenance_cost}"),
            (
                "Method",
                f"{plan.method}, {plan.setups} setups, seed {plan.seed}, {plan.seconds:.1f} s",
            ),
        ]

    def _machine(self, machine: Machine, timeline: list[Activity]) -> MachineFigures:
        age = highest = machine.maintenance.age if machine.maintenance else 0
        processing: Number = 0
        setups: Number = 0
        stretches, services = [], 0
        for activity in timeline:
            before = age
            if isinstance(activity, Service):
                age, services = 0, services + 1
            else:
                age += wear_of(activity, self.plan.setups == "merged")
                processing += activity.end - activity.start
                setups += activity.start - activity.setup_start
            stretches.append(Stretch(activity, before, age))
            highest = max(highest, age)
        makespan = self.plan.makespan
        busy = (
            processing
            + setups
            + services * (machine.maintenance.duration if machine.maintenance else 0)
        )
        down = sum(min(end, makespan) - min(start, makespan) for start, end in machine.stops)
        return MachineFigures(
            machine,
            self.shop.interval(machine),
            stretches,
            tidy(processing),
            tidy(setups),
            services,
            tidy(busy),
            tidy(max(0, makespan - busy - down)),
            tidy(highest),
        )


def shown(time: Number | datetime) -> str:
    return f"{time:%a %Y-%m-%d %H:%M}" if isinstance(time, datetime) else str(time)
