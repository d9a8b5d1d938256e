"""A plan as a workbook to print, and to fill in and hand back with --progress.

Programs read these sheets, so new sheets and columns go after the old ones.
"""

from datetime import date

from jsppm.analysis.figures import Figures, MachineFigures, ResourceFigures
from jsppm.analysis.workload import Load
from jsppm.model.activity import person_of
from jsppm.model.plan import Activity, Service, dates_of
from jsppm.writing import wording
from jsppm.writing.dispatch_list import DispatchList
from jsppm.writing.list_sheets import (
    NARROW,
    about,
    duties_page,
    late_rows,
    loads_page,
    outside_page,
    without_blank,
)
from jsppm.writing.pin_up import pin_up
from jsppm.writing.sheet_layout import Layout
from jsppm.writing.sheets import Page, Value, workbook_bytes

PROGRESS = "Status", "Finished at", "Pieces made", "Time left"
READINGS = "Hours since service", "Hour meter", "Meter at last service"
_PLACE = "Machine", "Turn", "Work", "Job", "Step", "Setup start", "Start", "End", "Operation"
_ROUTE = "Due", "Late", "Comes from", "Goes to", "Note"
_NEEDS = "Load no.", "Setup by", "Run by", "Tools"
_ORDER = "Order", "Due", "Planned end", "Late or early", "Days late", "Late by", "Main cause"
_MOST_PINNED = 20_000  # operations, which fill over a thousand pages
_MOST_MISSES = 1000


def plan_workbook(figures: Figures) -> bytes:
    lists = DispatchList(figures)
    taken = _NEEDS if figures.shop.people or figures.shop.tools or figures.batches else ()
    details = wording.detail_headings(
        figures, (*_PLACE, *_ROUTE, *_ORDER, *PROGRESS, "Crew", *taken)
    )
    pages = [_summary(figures), _dispatch(figures, lists, details), _services(figures)]
    pages += [_jobs(figures), _load(figures), _orders(figures, details)]
    if len(figures.plan.operations) <= _MOST_PINNED:
        pages.append(pin_up(figures, lists, details))
    further = (
        duties_page("crew", figures, lists, details),
        _periods(figures),
        _changes(figures),
        _meters(figures),
        duties_page("person", figures, lists, details),
        duties_page("tool", figures, lists, details),
        loads_page(figures, lists, details),
        outside_page(figures, lists, details),
    )
    return workbook_bytes([*pages, *(page for page in further if page.rows)])


def _times(figures: Figures, activity: Activity) -> list[Value]:
    """Setup start, start and end; a service has no setup."""
    keys = "setup_start", "start", "end"
    if figures.shop.calendar:
        return [*map(dates_of(figures.shop.calendar, activity).get, keys)]
    return [getattr(activity, key, None) for key in keys]


def _summary(figures: Figures) -> Page:
    plan, calendar, facts = figures.plan, figures.shop.calendar, wording.summary(figures)
    rows: list[tuple[str, Value, str | None]] = []
    if figures.misses:
        rows.append(("Firm times missed", plan.missed, facts["Firm times"]))
        rows += [("Missed", None, text) for text in wording.miss_texts(figures, _MOST_MISSES)]
    missed = range(len(rows))
    rows += [
        ("Shop", plan.shop, wording.size(figures.shop)),
        ("Makespan", plan.makespan, facts["Makespan"]),
    ]
    if calendar:
        rows += [("Unit", calendar.unit, None), ("Start", figures.at(0), None)]
        rows += [("End", figures.at(plan.makespan, closing=True), None)]
    if figures.promised:
        rows += [
            (
                "Weighted tardiness",
                plan.tardiness,
                "the sum of lateness times weight",
            ),
            ("Late jobs", len(figures.late_jobs), f"on time: {facts['On time']}"),
        ]
    inspections = sum(service.inspection is not None for service in plan.maintenance)
    rows += [
        ("Objective", plan.objective, f"the aim is {facts['Aim']}"),
        ("Lower bound", plan.lower_bound, "no plan is below this; the best may be far above it"),
        ("Status", plan.status, facts["Quality"]),
        ("Services", len(plan.maintenance) - inspections, None),
        *[("Inspections", inspections, None)] * bool(inspections),
        ("Maintenance cost", plan.maintenance_cost, None),
        (
            "Bottleneck",
            figures.bottleneck.name if figures.bottleneck else None,
            facts["Bottleneck"],
        ),
        ("Method", plan.method, None),
        ("Setups", facts["Setups"], None),
    ]
    if figures.now:
        rows.append(("Now", figures.at(figures.now), "work that is finished by then is left out"))
    rows += [(label, text, None) for label, text in wording.changes(figures).items()]
    if hint := wording.ignored_due_dates(figures):
        rows.append(("Warning", None, hint))
    header = ["Figure", "Value", "In words"]
    layout = Layout(flush_left=["Value"], late_rows=missed, late_columns=["Figure"])
    return layout.on(Page("Summary", header, rows))


def _dispatch(figures: Figures, lists: DispatchList, details: dict[str, str]) -> Page:
    main, other = list(details)[: wording.MAIN_DETAILS], list(details)[wording.MAIN_DETAILS :]
    turns = [pair for machine in figures.machines for pair in enumerate(lists.of(machine), 1)]
    rows: list[list[Value]] = []
    for turn, line in turns:
        work = line.activity
        what: list[Value] = (
            [wording.service_kind(work), None, None]
            if isinstance(work, Service)
            else ["operation", work.job, work.step]
        )
        row = [work.machine, turn, *what, *_times(figures, work), line.name, *about(line, main)]
        row += [line.due, line.late, line.comes_from, line.goes_to, line.note]
        row += [
            *[None] * len(PROGRESS),
            *about(line, other),
            line.batch.number if line.batch else None,
        ]
        setter = getattr(work, "setup_by", None)
        rows.append([*row, setter, person_of(work, "run"), line.tools])
    header = [*_PLACE, *(details[key] for key in main), *_ROUTE, *PROGRESS]
    header += [*(details[key] for key in other), *_NEEDS]
    return Layout(
        widest=NARROW,
        late_rows=late_rows([line for _, line in turns]),
        late_columns=("Job", "Late"),
        to_fill=PROGRESS,
        choices=("done", "running"),
        last_printed=PROGRESS[0],
    ).on(without_blank(Page("Dispatch", header, rows, grouped=True), len(_NEEDS)))


def _services(figures: Figures) -> Page:
    rows: list[list[Value]] = [
        [
            s.service.machine,
            *(_times(figures, s.service)[1:] if s.is_planned else (None, None)),
            *(s.meter, s.interval, s.cost, None if s.service.inspection else wording.level(s)),
            *(s.number, s.duration, s.crew, s.service.inspection),
            None if s.due is None else figures.due_at(s.due),
            *(s.service.by, wording.not_planned(figures, s)),
        ]
        for s in figures.service_calendar
    ]
    header = ["Machine", "Start", "End", "Age", "Interval", "Cost"]
    header += ["Level", "Service no.", "Takes", "Crew"]
    further = "Inspection", "Due by", "By", "Note"
    return Layout().on(without_blank(Page("Services", [*header, *further], rows), len(further)))


def _jobs(figures: Figures) -> Page:
    rows: list[list[Value]] = [
        [
            *(job.name, figures.at(job.release), figures.at(end, closing=True)),
            *(None if job.due is None else figures.at(job.due, closing=True), late),
        ]
        for job, end, late in figures.jobs
    ]
    return Page("Jobs", ["Job", "Release", "Completion", "Due", "Lateness"], rows)


def _orders(figures: Figures, details: dict[str, str]) -> Page:
    rows: list[list[Value]] = [
        [
            *(order.job.name, figures.due(order.job), figures.at(order.completion, closing=True)),
            *(wording.standing(figures, order), wording.signed_margin(figures, order)),
            *(wording.main_cause(figures, order), *map(order.job.info.get, details)),
        ]
        for order in figures.orders
    ]
    header = [t for t in _ORDER if t != ("Late by" if figures.shop.calendar else "Days late")]
    header += details.values()
    return Layout(
        late_rows=range(len(figures.late_jobs)),
        late_columns=("Order", "Late or early"),
        last_printed=header[: len(_ORDER) - 1 + wording.MAIN_DETAILS][-1],
    ).on(Page("Orders", header, rows))


def _load(figures: Figures) -> Page:
    header = ["Machine", "Processing", "Setups", "Services", "Idle", "Highest failure probability"]
    rows: list[list[Value]] = [
        [
            *(m.name, m.processing, m.setups, m.services, m.idle),
            m.highest_risk and round(m.highest_risk, 4),
            *(figures.number(m.load.open), figures.number(m.load.busy)),
            None if m.share is None else _share(m.load),
        ]
        for m in figures.machines
    ]
    return Layout(shares=["Load"]).on(Page("Load", [*header, "Open", "Busy", "Load"], rows))


def _periods(figures: Figures) -> Page:
    names = [
        f"Week of {name}" if isinstance(name, date) else f"From {name}"
        for name in figures.periods.names
    ]
    owners: list[MachineFigures | ResourceFigures] = [*figures.machines, *figures.resources]
    rows: list[list[Value]] = [
        [one.name, one.kind, *map(_share, (one.load, *figures.by_period(one.workload)))]
        for one in owners
        if one.share is not None
    ]
    title = "Load by week" if figures.shop.calendar else "Load by period"
    shares = ["Whole plan", *names]
    return Layout(shares=shares).on(Page(title, ["Name", "Kind", *shares], rows))


def _share(load: Load) -> float | None:
    return round(load.share, 4) if load.open else None


def _changes(figures: Figures) -> Page:
    rows: list[list[Value]] = []
    if changes := figures.changes:
        outcomes = {"now late": changes.became_late, "back on time": changes.back_on_time}
        for what, jobs in outcomes.items():
            for job, *ends in jobs:
                times = [figures.at(end, closing=True) for end in ends]
                rows.append([what, job.name, None, None, None, None, *times])
        for what, names in ("new", changes.new_jobs), ("gone", changes.gone_jobs):
            rows += [[what, name, *[None] * 6] for name in names]
        for what, moves in ("moved", changes.moved), ("begun again", changes.redone):
            for old, new in moves:
                row: list[Value] = [what, new.job, new.step, new.name, old.machine, new.machine]
                rows.append([*row, figures.at(old.start), figures.at(new.start)])
    header = ["Change", "Job", "Step", "Operation", "Was on", "Is on", "Old time", "New time"]
    return Layout().on(Page("Changes", header, rows))


def _meters(figures: Figures) -> Page:
    rows: list[list[Value]] = [
        [m.name, m.interval, rule.age, *[None] * len(READINGS)]
        for m in figures.machines
        if (rule := m.machine.maintenance)
    ]
    header = ["Machine", "Interval", "At plan start", *READINGS]
    return Layout(to_fill=READINGS).on(Page("Meters", header, rows))
