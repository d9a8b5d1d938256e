"""The plan file, `jsppm-plan/1`."""

from typing import Literal

from msgspec import UNSET, UnsetType

from jsppm.model.calendar import Calendar
from jsppm.model.errors import InputError
from jsppm.model.limits import MAX_TICKS
from jsppm.model.plan import (
    Activity,
    Objective,
    Plan,
    PlannedOperation,
    Service,
    Setups,
    Status,
    moments,
)
from jsppm.model.ticks import Number, as_decimal, tidy
from jsppm.reading.dates import stamp
from jsppm.reading.documents import Exact, Strict, dump, parse

FORMAT: Literal["jsppm-plan/1"] = "jsppm-plan/1"


class PlannedEntry(Strict):
    job: str
    step: int
    machine: str
    setup_start: Exact
    start: Exact
    end: Exact
    setup_start_at: str | None = None
    start_at: str | None = None
    end_at: str | None = None


class ServiceEntry(Strict):
    machine: str
    start: Exact
    end: Exact
    start_at: str | None = None
    end_at: str | None = None


class PlanFile(Strict, kw_only=True, omit_defaults=False):
    format: Literal["jsppm-plan/1"]
    shop: str = ""
    method: str = ""
    setups: Setups
    objective: Objective
    makespan: Exact
    makespan_at: str | UnsetType = UNSET
    tardiness: Exact = 0
    lower_bound: Exact
    status: Status
    maintenance_cost: Exact = 0
    seed: int = 0
    seconds: Exact = 0
    operations: list[PlannedEntry]
    maintenance: list[ServiceEntry]


_TOTALS = ("makespan", "tardiness", "lower_bound", "maintenance_cost")


def parse_plan(text: str) -> Plan:
    file = parse(text, PlanFile, FORMAT)
    return Plan(
        shop=file.shop,
        method=file.method,
        setups=file.setups,
        objective=file.objective,
        status=file.status,
        seed=file.seed,
        seconds=float(_number(file.seconds)),
        **{key: _number(getattr(file, key)) for key in _TOTALS},
        operations=tuple(
            PlannedOperation(
                o.job, o.step, o.machine, *map(_number, (o.setup_start, o.start, o.end))
            )
            for o in file.operations
        ),
        maintenance=tuple(
            Service(s.machine, _number(s.start), _number(s.end)) for s in file.maintenance
        ),
    )


def _number(value: Number) -> Number:
    if as_decimal(value, "a time or total").copy_abs() > MAX_TICKS:
        raise InputError(f"{value} is too large for a time or total of a plan. Correct it.")
    return tidy(value)


def plan_json(plan: Plan, calendar: Calendar | None) -> bytes:
    def stamps(activity: Activity) -> list[str]:
        return [stamp(moment) for moment in moments(calendar, activity)] if calendar else []

    return dump(
        PlanFile(
            format=FORMAT,
            shop=plan.shop,
            method=plan.method,
            setups=plan.setups,
            objective=plan.objective,
            makespan_at=stamp(calendar.moment(plan.makespan, closing=True)) if calendar else UNSET,
            status=plan.status,
            seed=plan.seed,
            seconds=tidy(as_decimal(plan.seconds, "seconds")),
            **{key: getattr(plan, key) for key in _TOTALS},
            operations=[
                PlannedEntry(o.job, o.step, o.machine, o.setup_start, o.start, o.end, *stamps(o))
                for o in plan.operations
            ],
            maintenance=[
                ServiceEntry(s.machine, s.start, s.end, *stamps(s)) for s in plan.maintenance
            ],
        )
    )
