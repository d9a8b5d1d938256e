"""A plan as a workbook to print, and to fill in and hand back with --progress.

Programs read these sheets, so new sheets and columns go after the old ones.
"""

from collections.abc import Sequence
from datetime import date

from jsppm.analysis.figures import Figures
from jsppm.analysis.workload import Load, Stage
from jsppm.model.plan import Activity, Service, dates_of
from jsppm.writing import wording
from jsppm.writing.dispatch_list import DispatchList, Line
from jsppm.writing.pin_up import pin_up
from jsppm.writing.sheet_layout import Layout
from jsppm.writing.sheets import Page, Value, workbook_bytes

PROGRESS = "Status", "Finished at", "Pieces made", "Time left"
READINGS = "Hours since service", "Hour meter", "Meter at last service"
_PLACE = "Machine", "Turn", "Work", "Job", "Step", "Setup start", "Start", "End", "Operation"
_ROUTE = "Due", "Late", "Comes from", "Goes to", "Note"
_ORDER = "Order", "Due", "Planned end", "Late or early", "Days late", "Late by", "Main cause"
_MOST_PINNED = 20_000  # operations, which fill over a thousand pages
_NARROW = 24  # characters, in the sheets that have many columns
_WORK = {"setup": "setup", "run": "operation", "service": "service"}


def plan_workbook(figures: Figures) -> bytes:
    lists = DispatchList(figures)
    details = wording.detail_headings(figures, (*_PLACE, *_ROUTE, *_ORDER, *PROGRESS, "Crew"))
    pages = [_summary(figures), _dispatch(figures, lists, details), _services(figures)]
    pages += [_jobs(figures), _load(figures), _orders(figures, details)]
    if len(figures.plan.operations) <= _MOST_PINNED:
        pages.append(pin_up(figures, lists, details))
    further = (
        _crews(figures, lists, details),
        _periods(figures),
        _changes(figures),
        _meters(figures),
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
    rows: list[tuple[str, Value, str | None]] = [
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
    rows += [
        ("Objective", plan.objective, f"the aim is {facts['Aim']}"),
        ("Lower bound", plan.lower_bound, "no plan is below this; the best may be far above it"),
        ("Status", plan.status, facts["Quality"]),
        ("Services", len(plan.maintenance), None),
        ("Maintenance cost", plan.maintenance_cost, None),
        ("Bottleneck", figures.bottleneck.name, facts["Bottleneck"]),
        ("Method", plan.method, None),
        ("Setups", facts["Setups"], None),
    ]
    if figures.now:
        rows.append(("Now", figures.at(figures.now), "work that is finished by then is left out"))
    rows += [(label, text, None) for label, text in wording.changes(figures).items()]
    if hint := wording.ignored_due_dates(figures):
        rows.append(("Warning", None, hint))
    header = ["Figure", "Value", "In words"]
    return Layout(flush_left=["Value"]).on(Page("Summary", header, rows))


def _about(line: Line, keys: Sequence[str]) -> list[Value]:
    return [line.order and line.order.job.info.get(key) for key in keys]


def _late_rows(lines: Sequence[Line]) -> list[int]:
    return [row for row, line in enumerate(lines) if line.order and line.order.lateness]


def _dispatch(figures: Figures, lists: DispatchList, details: dict[str, str]) -> Page:
    main, other = list(details)[: wording.MAIN_DETAILS], list(details)[wording.MAIN_DETAILS :]
    turns = [pair for machine in figures.machines for pair in enumerate(lists.of(machine), 1)]
    rows: list[list[Value]] = []
    for turn, line in turns:
        work = line.activity
        what: list[Value] = ["service", None, None]
        if not isinstance(work, Service):
            what = ["operation", work.job, work.step]
        row = [work.machine, turn, *what, *_times(figures, work), line.name, *_about(line, main)]
        row += [line.due, line.late, line.comes_from, line.goes_to, line.note]
        rows.append([*row, *[None] * len(PROGRESS), *_about(line, other)])
    header = [*_PLACE, *(details[key] for key in main), *_ROUTE, *PROGRESS]
    return Layout(
        widest=_NARROW,
        late_rows=_late_rows([line for _, line in turns]),
        late_columns=("Job", "Late"),
        to_fill=PROGRESS,
        choices=("done", "running"),
        last_printed=PROGRESS[0],
    ).on(Page("Dispatch", header + [details[key] for key in other], rows, grouped=True))


def _crews(figures: Figures, lists: DispatchList, details: dict[str, str]) -> Page:
    main, lines = list(details)[: wording.MAIN_DETAILS], []
    rows: list[list[Value]] = []
    for crew in figures.crews:
        for member, stage, work in crew.duties:
            if stage.end > figures.now:
                lines.append(line := lists.line(work))
                row: list[Value] = [crew.name, member + 1, *_span(figures, stage), work.machine]
                row += [_WORK[stage.kind], getattr(work, "job", None), getattr(work, "step", None)]
                rows.append([*row, line.name, *_about(line, main), line.due, line.late])
    header = ["Crew", "Person", "Start", "End", "Machine", "Work", "Job", "Step", "Operation"]
    header += [*(details[key] for key in main), "Due", "Late"]
    layout = Layout(widest=_NARROW, late_rows=_late_rows(lines), late_columns=("Job", "Late"))
    return layout.on(Page("Crews", header, rows, grouped=True))


def _span(figures: Figures, stage: Stage) -> list[Value]:
    return [figures.at(stage.start), figures.at(stage.end, closing=True)]


def _services(figures: Figures) -> Page:
    rows: list[list[Value]] = [
        [
            *(s.service.machine, *_times(figures, s.service)[1:], s.meter, s.interval, s.cost),
            *(s.level or wording.ROUTINE, s.number, s.duration, s.crew),
        ]
        for s in figures.next_services
    ]
    header = ["Machine", "Start", "End", "Age", "Interval", "Cost"]
    header += ["Level", "Service no.", "Takes", "Crew"]
    return Layout().on(Page("Services", header, rows))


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
            *(figures.number(m.load.open), figures.number(m.load.busy), _share(m.load)),
        ]
        for m in figures.machines
    ]
    return Layout(shares=["Load"]).on(Page("Load", [*header, "Open", "Busy", "Load"], rows))


def _periods(figures: Figures) -> Page:
    names = [
        f"Week of {name}" if isinstance(name, date) else f"From {name}"
        for name in figures.periods.names
    ]
    rows: list[list[Value]] = [
        [one.name, kind, *map(_share, (one.load, *figures.by_period(one.workload)))]
        for kind, group in (("machine", figures.machines), ("crew", figures.crews))
        for one in group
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
