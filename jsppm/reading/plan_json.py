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


class PlannedEntry(Strict, kw_only=True):
    job: str
    step: int
    name: str | None = None
    machine: str
    setup_start: Exact
    setup_end: Exact | None = None
    start: Exact
    end: Exact
    setup_start_at: str | None = None
    setup_end_at: str | None = None
    start_at: str | None = None
    end_at: str | None = None


class ServiceEntry(Strict, kw_only=True):
    machine: str
    start: Exact
    end: Exact
    level: str | None = None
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
    late_jobs: Exact | UnsetType = UNSET
    moved: int | UnsetType = UNSET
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
        late_jobs=None if file.late_jobs is UNSET else _number(file.late_jobs),
        moved=None if file.moved is UNSET else file.moved,
        operations=tuple(map(_operation, file.operations)),
        maintenance=tuple(
            Service(s.machine, _number(s.start), _number(s.end), level=s.level)
            for s in file.maintenance
        ),
    )


def _operation(entry: PlannedEntry) -> PlannedOperation:
    times = map(_number, (entry.setup_start, entry.start, entry.end))
    is_early = entry.setup_end not in (None, entry.start)
    setup_end = _number(entry.setup_end or 0) if is_early else None
    return PlannedOperation(
        entry.job, entry.step, entry.machine, *times, setup_end=setup_end, name=entry.name
    )


def _number(value: Number) -> Number:
    if as_decimal(value, "a time or total").copy_abs() > MAX_TICKS:
        raise InputError(f"{value} is too large for a time or total of a plan. Correct it.")
    return tidy(value)
