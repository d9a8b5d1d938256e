"""A plan for the shop floor, as a workbook or as one CSV table."""

from jsppm.model.plan import Activity, Service, moments
from jsppm.model.ticks import Number
from jsppm.planning.figures import Figures
from jsppm.writing.sheets import Page, Value, csv_bytes, workbook_bytes


def plan_workbook(figures: Figures) -> bytes:
    return workbook_bytes(
        [
            _summary(figures),
            _dispatch(figures),
            _services(figures),
            _jobs(figures),
            _machines(figures),
        ]
    )


def plan_csv(figures: Figures) -> bytes:
    """Each machine's operations and services in order, then the jobs, then the summary."""
    calendar = figures.shop.calendar
    header = ["kind", "machine", "job", "step", "setup_start", "start", "end", "due", "lateness"]
    header += ["setup_start_at", "start_at", "end_at", "due_at"] * bool(calendar) + ["note"]
    entries: list[dict[str, Value]] = []
    for activity, *_ in (stretch for m in figures.machines for stretch in m.stretches):
        entry: dict[str, Value] = {key: getattr(activity, key, None) for key in header}
        entry["kind"] = "service" if isinstance(activity, Service) else "operation"
        if calendar:
            entry.update(
                zip(
                    ("end_at", "start_at", "setup_start_at"),
                    moments(calendar, activity)[::-1],
                    strict=False,
                )
            )
        entries.append(entry)
    for job, end, lateness in figures.jobs:
        entry = {"kind": "job", "job": job.name, "end": end, "due": job.due, "lateness": lateness}
        entries.append(
            entry | {"end_at": _closing(figures, end), "due_at": _closing(figures, job.due)}
        )
    entries += [
        {"kind": "summary", "note": f"{label}: {text}"} for label, text in figures.summary()
    ]
    return csv_bytes(
        Page("Plan", header, [[entry.get(key) for key in header] for entry in entries])
    )


def _closing(figures: Figures, time: Number | None) -> Value:
    return None if time is None else figures.at(time, closing=True)


def _times(figures: Figures, activity: Activity) -> list[Value]:
    """Setup start, start and end; a service has no setup."""
    times: list[Value] = [getattr(activity, "setup_start", None), activity.start, activity.end]
    if figures.shop.calendar:
        found = moments(figures.shop.calendar, activity)
        times[-len(found) :] = found
    return times


def _summary(figures: Figures) -> Page:
    plan, calendar = figures.plan, figures.shop.calendar
    rows: list[tuple[str, Value]] = [("Shop", plan.shop), ("Makespan", plan.makespan)]
    if calendar:
        rows += [("Unit", calendar.unit), ("Start", figures.at(0))]
        rows += [("End", figures.at(plan.makespan, closing=True))]
    if figures.has_due_dates:
        rows += [("Weighted tardiness", plan.tardiness), ("Late jobs", len(figures.late_jobs))]
    rows += [
        ("Objective", plan.objective),
        ("Lower bound", plan.lower_bound),
        ("Status", plan.status),
        ("Services", len(plan.maintenance)),
        ("Maintenance cost", plan.maintenance_cost),
        ("Bottleneck", figures.bottleneck.machine.name),
        ("Method", plan.method),
        ("Setups", plan.setups),
    ]
    return Page("Summary", ["Figure", "Value"], rows)


def _dispatch(figures: Figures) -> Page:
    rows: list[list[Value]] = []
    for machine in figures.machines:
        for turn, (activity, _, _) in enumerate(machine.stretches, 1):
            work: list[Value] = ["service", None, None]
            if not isinstance(activity, Service):
                work = ["operation", activity.job, activity.step]
            rows.append([machine.machine.name, turn, *work, *_times(figures, activity)])
    header = ["Machine", "Turn", "Work", "Job", "Step", "Setup start", "Start", "End"]
    return Page("Dispatch", header, rows, grouped=True)


def _services(figures: Figures) -> Page:
    rows: list[list[Value]] = [
        [m.machine.name, *_times(figures, activity)[1:], age, m.interval, rule.cost]
        for m in figures.machines
        if (rule := m.machine.maintenance)
        for activity, age, _ in m.stretches
        if isinstance(activity, Service)
    ]
    rows.sort(key=lambda row: row[1])  # type: ignore[arg-type, return-value]
    return Page("Services", ["Machine", "Start", "End", "Age", "Interval", "Cost"], rows)


def _jobs(figures: Figures) -> Page:
    rows = [
        [
            job.name,
            figures.at(job.release),
            _closing(figures, end),
            _closing(figures, job.due),
            late,
        ]
        for job, end, late in figures.jobs
    ]
    return Page("Jobs", ["Job", "Release", "Completion", "Due", "Lateness"], rows)


def _machines(figures: Figures) -> Page:
    header = ["Machine", "Processing", "Setups", "Services", "Idle", "Highest failure probability"]
    rows: list[list[Value]] = [
        [
            m.machine.name,
            m.processing,
            m.setups,
            m.services,
            m.idle,
            m.highest_risk and round(m.highest_risk, 4),
        ]
        for m in figures.machines
    ]
    return Page("Load", header, rows)
