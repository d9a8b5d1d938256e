"""What a row says of work that is done or under way."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache, cached_property

from jsppm.floor.export import start_of_day
from jsppm.model.errors import InputError, quoted, warn, warn_counted
from jsppm.model.events import Event, EventType
from jsppm.model.input_formats import When
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, exact
from jsppm.reading.tables.columns import is_figure
from jsppm.reading.tables.date_cells import blank_placeholders, unless_a_date
from jsppm.reading.tables.grid import Cell, Row, text_of
from jsppm.reading.tables.headers import heading_of
from jsppm.reading.tables.table import BLANKS, Table
from jsppm.reading.tables.values import Values, is_clock, is_dated, unit_in
from jsppm.reading.tables.vocabulary import key_of, meanings, words
from jsppm.reading.times import Timeline

ROLES = ("status", "finished", "made", "remaining", "percent", "left")
_BEGUN = "running", "under way", "begun"
_TYPES: dict[str, EventType] = {
    "open": "reopened",
    "under way": "progressed",
    "running": "started",
    "begun": "paused",
    "done": "finished",
    "cancelled": "cancelled",
}


@dataclass
class State:
    """Of one operation. Work that is `begun` is on no machine; `under way` is if it can be."""

    place: str
    status: str  # open, under way, running, begun, done or cancelled
    finished: When | None = None
    left: Number | None = None  # of its processing
    share: Decimal | None = None  # of its processing that is left
    machines: list[str] = field(default_factory=list)  # that it is said to be on

    def event(
        self, shop: Shop, times: Timeline, job: str, label: str | None, step: int = 0
    ) -> Event:
        """The report of this state. `step` is 0 for one that has left the export."""
        return Event(
            type=_TYPES[self.status],
            at=None if self.finished is None else times.time(self.finished, "done", job, step),
            earliest=start_of_day(shop, self.finished),
            job=job,
            operation=label,
            step=step,
            machines=tuple(self.machines),
            left=self.left if self.status in _BEGUN else None,
            share=self.share if self.status in _BEGUN and self.left is None else None,
            place=self.place,
        )


class StateReader:
    """A table that is there for its progress `is_strict`: all that it says must be understood."""

    def __init__(self, table: Table, values: Values, times: Timeline, is_strict: bool) -> None:
        self._table, self._values, self._times, self._is_strict = table, values, times, is_strict
        self.status = cache(self._status)
        if "status" in table.columns:
            blank_placeholders(table, "status", has_calendar=False)
        self._sort_out_status()

    def _sort_out_status(self) -> None:
        """A column such as Done may hold marks, dates, pieces or percentages."""
        table = self._table
        cells = table.cells(table.columns.get("status"))
        figures = [
            c for c in cells if is_figure(c) and str(c) not in ("0", "1") and not is_dated(c)
        ]
        if not figures or "status" in table.chosen:
            return
        column = table.columns.pop("status")
        if all(str(cell).endswith("%") for cell in figures):
            table.columns.setdefault("percent", column)
        elif self._is_strict:
            made, ended = (table.flag(role, table.label(column)) for role in ("made", "finished"))
            raise InputError(
                f"{table.place(table.header)}: {quoted(table.label(column))} holds numbers. "
                f"Pass {made} if they count pieces, or {ended} if they are the times of finishing."
            )

    def _status(self, cell: Cell) -> str | None:
        """A yes or no counts under a header such as Done. A code may stand before the word."""
        table, text = self._table, text_of(cell)
        if is_dated(cell) or text in "✓✔☑✅":
            return "done"
        word, known = key_of(text), meanings("statuses")
        header = heading_of(table.label(table.columns["status"])).name
        if word in words("yes") | words("no") and (known.get(header) == "done" or word == "x"):
            return "done" if word in words("yes") else "open"
        if status := known.get(word) or known.get(word.lstrip("0123456789")):
            return status
        fault = f"{quoted(text)} does not say whether the work is open, running or done"
        if self._is_strict:
            raise InputError(f"{fault}. Write one of these.")
        message = f"{table.title('status')}: {fault}, so it is planned in full."
        warn_counted("unknown status", quoted(text), message)
        return None

    def telling_rows(self) -> set[int]:
        """The ids of the rows that say more than that nothing has happened, as most do."""
        table, found = self._table, set[int]()
        for role in (role for role in ROLES if role in table.columns):
            cells = table.column(table.columns[role])
            quiet: set[Cell] = {*BLANKS}
            for cell, row in dict(zip(cells, table.rows, strict=True)).items():
                is_open = role == "status" and table.read(row, role, self.status) in (None, "open")
                if is_open or (role in ("made", "percent") and str(cell) == "0"):
                    quiet.add(cell)
            found |= {
                id(row) for cell, row in zip(cells, table.rows, strict=True) if cell not in quiet
            }
        return found

    def of(self, row: Row, quantity: Decimal | None) -> State | None:
        table = self._table
        status = table.read(row, "status", self.status)
        role = "status" if is_dated(table.cell(row, "status")) else "finished"
        finished = table.read(row, role, self._moment)
        left = table.read(row, "left", lambda c: exact(self._values.duration(c, "left"), "left"))
        share = self._share(row, quantity)
        if finished is not None and status not in (None, "done", "cancelled"):
            fault = f"the work has ended, but its status is {quoted(table.cell(row, 'status'))}"
            table.complain(row, role, f"{fault}. Correct one of them.")
        if status in (None, "open") and (finished is not None or share == 0):
            status = "done"
        elif status is None and left is not None:
            status = "under way" if left else "done"
        elif status in (None, "open") and share is not None:
            status = "under way" if share < 1 else status
        if isinstance(finished, date) and self._times.calendar is None:
            warn("Without a calendar, dates of finishing say only that the work is done.")
            finished = None
        return State(table.place(row), status, finished, left, share) if status else None

    def _moment(self, cell: Cell) -> When:
        if self._times.calendar and is_clock(cell):
            raise InputError(f"{quoted(cell)} lacks its day. Write it like 2027-01-31 14:00.")
        when = self._values.when(cell, "finished")
        if self._times.calendar and not isinstance(when, date) and not unit_in(cell):
            when = unless_a_date(when, "finished", self._times.calendar)
        return when if isinstance(when, date) else exact(when, "finished", signed=True)

    def _share(self, row: Row, quantity: Decimal | None) -> Decimal | None:
        table = self._table
        for role in ("remaining", "made"):
            if (pieces := table.read(row, role, self._values.count)) is None:
                continue
            if quantity:
                part = min(Decimal(1), pieces / quantity)
                return part if role == "remaining" else 1 - part
            is_told = table.read(row, "status", self.status) == "done"
            if (
                pieces
                and not is_told
                and all(table.cell(row, r) in BLANKS for r in ("left", "finished"))
            ):
                table.complain(
                    row,
                    role,
                    "the order's quantity is not known. Add a column 'Quantity', or give the "
                    f"time left; {table.flag(role)} leaves this column out.",
                )
        done = table.read(row, "percent", self._fraction)
        return None if done is None else max(Decimal(0), 1 - done)

    def _fraction(self, cell: Cell) -> Decimal:
        is_bare = "%" not in str(cell)
        return self._values.count(cell) / (100 if is_bare and self._counts_percent else 1)

    @cached_property
    def _counts_percent(self) -> bool:
        """Else the column holds fractions, of which a few may be a little over 1."""
        table = self._table
        cells = [c for c in table.cells(table.columns["percent"]) if "%" not in str(c)]
        most = max((self._values.count(cell) for cell in cells if is_figure(cell)), default=0)
        if 1 < most < 2:
            warn(
                f"{table.title('percent')} is taken to hold fractions, so {most} is "
                f"{float(most):.0%}. Write % after the numbers if not."
            )
        return most >= 2
