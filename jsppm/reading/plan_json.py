"""The plan file, `jsppm-plan/1`."""

from typing import Literal

from msgspec import UNSET, UnsetType

from jsppm.model.errors import InputError
from jsppm.model.limits import MAX_TICKS
from jsppm.model.plan import Plan, PlannedOperation, Service, Setups, Status
from jsppm.model.shop import Objective
from jsppm.model.ticks import Number, as_decimal, tidy
from jsppm.reading.documents import Exact, Strict, parse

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


TOTALS = ("makespan", "tardiness", "lower_bound", "maintenance_cost")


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
        **{key: _number(getattr(file, key)) for key in TOTALS},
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
