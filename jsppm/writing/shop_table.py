"""A shop as the tables that the readers take."""

from collections.abc import Sequence

from jsppm.model.errors import warn
from jsppm.model.partial_maintenance import Policy
from jsppm.model.shop import Shop
from jsppm.reading.dates import format_shift
from jsppm.reading.tables.headers import MACHINES
from jsppm.writing.sheets import Page, Value, csv_bytes

_COLUMNS = ("job", "step", "machine", "setup", "processing")
_OPTIONAL = ("wait", "family", "step family", "release", "due", "weight")


def shop_pages(shop: Shop) -> list[Page]:
    machines = shop.machines
    changeovers = [(m.name, c.before, c.after, c.time) for m in machines for c in m.changeovers]
    downtime = [(m.name, *window) for m in machines for window in m.downtime]
    return [
        _operations(shop),
        machines_page([(m.name, Policy.of(m.maintenance)) for m in machines]),
        Page("Changeovers", ["machine", "from", "to", "time"], changeovers),
        Page("Downtime", ["machine", "from", "to"], downtime),
        Page("Calendar", ["setting", "value"], _calendar(shop)),
        Page("Shop", ["setting", "value"], [("name", shop.name)]),
    ]


def shop_csv(shop: Shop, separator: str) -> bytes:
    used = shop.used_machines
    parts = {
        "maintenance": any(m.maintenance for m in shop.machines),
        "changeovers": any(m.changeovers for m in shop.machines),
        "downtime": any(m.downtime for m in shop.machines),
        "calendar": shop.calendar is not None,
        "idle machines": len(used) < len(shop.machines),
    }
    if lost := [part for part, present in parts.items() if present]:
        warn(
            f"A single table holds only the jobs, so this file lacks the shop's {', '.join(lost)}. "
            "Write .xlsx or .json to keep everything."
        )
    return csv_bytes(_operations(shop), separator)


def machines_page(policies: Sequence[tuple[str, Policy]]) -> Page:
    roles = [role for role in MACHINES if role != "machine"]
    rows = [[name, *(getattr(policy, role) for role in roles)] for name, policy in policies]
    return Page("Machines", [role.replace("_", " ") for role in MACHINES], rows)


def _operations(shop: Shop) -> Page:
    rows: list[list[Value]] = []
    for job, step, op in shop.steps():
        weight = None if job.weight == 1 else job.weight
        extras = [op.wait or None, job.family, op.family, job.release or None, job.due, weight]
        rows += [[job.name, step, o.machine, o.setup, o.processing, *extras] for o in op.options]
    header = [*_COLUMNS, *_OPTIONAL]
    kept = [i for i in range(len(header)) if any(row[i] is not None for row in rows)]
    return Page("Operations", [header[i] for i in kept], [[row[i] for i in kept] for row in rows])


def _calendar(shop: Shop) -> list[tuple[str, Value]]:
    if (calendar := shop.calendar) is None:
        return []
    return [
        ("start", calendar.start),
        ("unit", calendar.unit),
        *(("shift", format_shift(shift)) for shift in calendar.shifts),
        *(("holiday", day) for day in calendar.holidays),
    ]
