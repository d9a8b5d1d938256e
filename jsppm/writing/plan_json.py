"""A plan as its JSON file."""

from msgspec import UNSET

from jsppm.model.calendar import Calendar
from jsppm.model.plan import Activity, Plan, moments
from jsppm.model.ticks import as_decimal, tidy
from jsppm.reading.dates import stamp
from jsppm.reading.plan_json import FORMAT, TOTALS, PlanFile, PlannedEntry, ServiceEntry
from jsppm.writing.documents import dump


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
            **{key: getattr(plan, key) for key in TOTALS},
            operations=[
                PlannedEntry(o.job, o.step, o.machine, o.setup_start, o.start, o.end, *stamps(o))
                for o in plan.operations
            ],
            maintenance=[
                ServiceEntry(s.machine, s.start, s.end, *stamps(s)) for s in plan.maintenance
            ],
        )
    )
