"""A plan as its JSON file."""

from typing import Any

from msgspec import UNSET

from jsppm.model.calendar import Calendar
from jsppm.model.plan import Activity, Plan, dates_of
from jsppm.model.ticks import as_decimal, tidy
from jsppm.reading.dates import stamp
from jsppm.reading.plan_json import FORMAT, TOTALS, PlanFile, PlannedEntry, ServiceEntry
from jsppm.writing.documents import dump


def plan_json(plan: Plan, calendar: Calendar | None) -> bytes:
    def keys(activity: Activity) -> dict[str, Any]:
        dates = dates_of(calendar, activity) if calendar else {}
        fields = {key: getattr(activity, key) for key in activity.__slots__}
        return fields | {f"{key}_at": stamp(moment) for key, moment in dates.items()}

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
            **{key: getattr(plan, key) for key in TOTALS},
            late_jobs=UNSET if plan.late_jobs is None else plan.late_jobs,
            moved=UNSET if plan.moved is None else plan.moved,
            operations=[PlannedEntry(**keys(op)) for op in plan.operations],
            maintenance=[ServiceEntry(**keys(service)) for service in plan.maintenance],
        )
    )
