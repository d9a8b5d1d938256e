"""A filled-in workbook that explains itself."""

from datetime import date, datetime
from pathlib import Path

from jsppm.model.partial_maintenance import with_policies
from jsppm.reading.tables.shop import read_shop
from jsppm.reading.tables.workbook import workbook_sheets
from jsppm.reading.user_hints import Reading
from jsppm.writing.files import write_atomically
from jsppm.writing.save import save_shop
from jsppm.writing.sheets import Page, workbook_bytes

_OPERATIONS = Page(
    "Operations",
    [
        "job",
        "step",
        "machine",
        "setup",
        "processing",
        "quantity",
        "wait",
        "family",
        "release",
        "due",
        "weight",
    ],
    [
        ["Order 17", 10, "Saw", 0.5, 0.1, 40, None, "red", None, date(2027, 1, 6), 2],
        ["Order 17", 20, "Mill 1", 1, 0.15, 40, None, "red", None, None, None],
        ["Order 17", 20, "Mill 2", 1.5, 0.2, 40, None, "red", None, None, None],
        ["Order 17", 30, "Booth", 0.25, 0.05, 40, None, "red", None, None, None],
        ["Order 18", 10, "Mill 1", 1, 0.5, 12, None, "white", None, date(2027, 1, 7), 1],
        ["Order 18", 20, "Booth", 0.25, 0.25, 12, 2, "white", None, None, None],
        ["Order 18", 30, "Saw", 0.5, 0.25, 12, None, "white", None, None, None],
        [
            "Order 19",
            10,
            "Saw",
            0.5,
            0.2,
            25,
            None,
            "red",
            datetime(2027, 1, 4, 10),
            date(2027, 1, 8),
            1,
        ],
        ["Order 19", 20, "Mill 1; Mill 2", 1, 0.3, 25, None, "red", None, None, None],
        ["Order 19", 30, "Booth", 0.25, 0.1, 25, None, "red", None, None, None],
    ],
)
_MACHINES = Page(
    "Machines",
    [
        "machine",
        "interval",
        "mtbf",
        "shape",
        "scale",
        "threshold",
        "duration",
        "cost",
        "age",
        "repair duration",
        "repair cost",
    ],
    [
        ["Saw", 12, None, None, None, None, 1, 80, 6, None, None],
        ["Mill 1", None, None, 2.5, 40, 0.1, 2, 200, 8, 6, 900],
        ["Mill 2", None, 33, None, None, 0.6, 2, 200, 0, 6, 900],
        ["Booth", None, None, None, None, None, None, None, None, None, None],
    ],
)
_CHANGEOVERS = Page(
    "Changeovers",
    ["machine", "from", "to", "time"],
    [["Booth", None, "red", 0.5], ["Booth", "red", "white", 2], ["Booth", "white", "red", 0.5]],
)
_DOWNTIME = Page(
    "Downtime",
    ["machine", "from", "to"],
    [["Mill 2", datetime(2027, 1, 5, 6), datetime(2027, 1, 5, 10)]],
)
_CALENDAR = Page(
    "Calendar",
    ["setting", "value"],
    [
        ["start", datetime(2027, 1, 4, 6)],
        ["unit", "hours"],
        ["shift", "mon-fri 06:00-14:00"],
        ["shift", "mon-thu 14:00-22:00"],
        ["holiday", date(2027, 1, 15)],
    ],
)
_GUIDE = Page(
    "Read me",
    ["Where", "What", "What to enter"],
    [
        ["Start", None, "Overwrite the examples, then run: jsppm solve FILE.xlsx -o plan.xlsx"],
        [None, None, "Only job, machine and processing are needed. Clear what you do not use."],
        ["Operations", "job, step", "A row per operation. A job's steps run by rising number."],
        [None, "machine", "Repeat the job and step, or write A; B, for alternatives."],
        [None, "setup", "Can be done before the job arrives, and does not wear the machine."],
        [None, "processing", "Machining time, times the quantity. 1:30 is an hour and a half."],
        [None, "wait", "Cooling or transport after this step. The machine is free."],
        [None, "family", "A colour, material or tool set. See Changeovers."],
        [None, "release, due", "Dates or working hours. A due date lasts until that day ends."],
        [None, "weight", "How much the job's lateness counts with --objective tardiness."],
        ["Machines", "interval", "Machining time allowed between services. Or instead:"],
        [None, "mtbf, threshold", "Service when the chance of a failure reaches the threshold."],
        [
            None,
            "shape, scale",
            "Instead of mtbf, for machines that wear out. jsppm fit finds them.",
        ],
        [None, "duration, cost", "Of one service."],
        [None, "age", "Machining time since the last service, at the plan's start."],
        [None, "repair …", "Of one breakdown, for jsppm simulate and jsppm tradeoff."],
        [
            "Changeovers",
            "from, to, time",
            "Extra setup between families. A blank 'from' is the start.",
        ],
        ["Downtime", "from, to", "A stop fixed in advance, as dates or working hours."],
        [
            "Calendar",
            "start, unit",
            "When the plan begins, and whether times are hours or minutes.",
        ],
        [None, "shift, holiday", "A row for each. Without shifts, work goes on round the clock."],
    ],
)
_PAGES = [_OPERATIONS, _MACHINES, _CHANGEOVERS, _DOWNTIME, _CALENDAR, _GUIDE]


def save_template(path: Path) -> None:
    """As a workbook; in another form, the same shop without the guide."""
    data = workbook_bytes(_PAGES)
    if path.suffix.lower() == ".xlsx":
        write_atomically(path, data)
    else:
        draft = read_shop(workbook_sheets(data), path.stem, Reading())
        save_shop(with_policies(draft.shop, draft.policies), path)
