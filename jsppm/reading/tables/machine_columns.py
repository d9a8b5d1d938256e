"""Which columns of the machines give outside work, loads, services by date and hours of work."""

import re
from collections.abc import Container
from dataclasses import dataclass, replace

from jsppm.model.errors import InputError, quoted, warn
from jsppm.reading.tables.columns import is_figure, rivalry
from jsppm.reading.tables.grid import Cell, Row
from jsppm.reading.tables.headers import MACHINES, heading_of, rank
from jsppm.reading.tables.machine_hours import HOURS, clock_in, days_in
from jsppm.reading.tables.periods import days_in_unit, period_in, without_unit
from jsppm.reading.tables.suiting import can_read, names_outside, rough_number, says_nothing, suits
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.usual_headers import STEP_HEADERS, Doubts, Match, adopt, match_of, take
from jsppm.reading.tables.values import is_dated
from jsppm.reading.tables.vocabulary import entry, key_of, mentions, roles_of, words

MACHINE_HEADERS = roles_of("machine_headers")
_OUTSIDE = STEP_HEADERS["outside"]
MACHINE_HEADERS["unlimited"] = replace(
    _OUTSIDE, names=f"{_OUTSIDE.names}, {MACHINE_HEADERS['unlimited'].names}"
)
_NO_SIZES = ",".join((entry("words", "time"), entry("headers", "money")))
# Two intervals are no reason to refuse until it is known that both are running times.
MACHINE_ROLES = MACHINES | {"interval": replace(MACHINES["interval"], lenient=True)}


@dataclass
class MachineColumns:
    """`used` are the names that the operations use."""

    table: Table
    used: Container[str] = ()
    counts_days: bool = False  # whether all times of the shop are in days

    def recognise(self) -> Doubts:
        """Give such columns their roles, and return those that are in doubt."""
        table = self.table
        kinds = table.cells(table.columns.get("group"))
        if any(map(names_outside, kinds)) and not any(str(kind) in self.used for kind in kinds):
            table.release("group", lambda cell: False)
        self._add_units()
        if "interval" not in table.chosen:
            self._settle_intervals()
        return adopt(table, MACHINE_HEADERS, self)

    def _add_units(self) -> None:
        """Write the unit of each interval behind it, where a column of its own has that."""
        table = self.table
        column = table.columns.get("interval", table.columns.get("period"))
        if column is None or "interval_unit" not in table.columns:
            return
        for index, row in enumerate(table.rows):
            if is_figure(cell := row.get(column)):
                cells = [*row.cells]
                cells[column] = f"{cell} {table.cell(row, 'interval_unit')}".strip()
                table.rows[index] = row._replace(cells=cells)

    def _settle_intervals(self) -> None:
        """An interval in days, weeks or months goes by the calendar, and any other by running."""
        table = self.table
        table.columns.pop("interval", None)
        ranks = {
            column: surety
            for column in table.others
            for title in (without_unit(table.label(column)), table.label(column))
            if (surety := rank(heading_of(title), MACHINES["interval"])) is not None
        }
        for column in [*ranks]:
            if self._is_by_date(column) and "period" not in (*table.columns, *table.chosen):
                take(table, "period", column)
                del ranks[column]
        best = [column for column in ranks if ranks[column] == min(ranks.values())]
        if best[1:]:
            fault = rivalry(table.header, best, "interval", table.prefix)
            raise InputError(f"{table.place(table.header)}: {fault}")
        for column in best:
            take(table, "interval", column)
            title, cells = table.label(column), table.cells(column)
            if cells and not self.counts_days and all(period_in(cell, title) for cell in cells):
                fix = table.flag("period", title)
                warn(
                    f"A day of {quoted(title)} is taken as 24 hours of running. If it is a day of "
                    f"the calendar, pass {fix}.",
                    fix,
                )

    def _is_by_date(self, column: int) -> bool:
        title, cells = self.table.label(column), self.table.cells(column)
        if self.counts_days or mentions(title, entry("rule_words", "running")):
            return False
        return all(is_by_date(c, title) for c in cells) if cells else bool(days_in_unit(title))

    def could_be(self, role: str, column: int, match: Match) -> bool:
        table, cells, title = self.table, self.table.cells(column), self.table.label(column)
        match role:
            case "unlimited" if match == Match.HINT:
                return any(map(names_outside, cells))
            case "capacity":
                is_timed = (
                    heading_of(title).measure.unit or "%" in title or mentions(title, _NO_SIZES)
                )
                return not is_timed and suits(role, [c for c in cells if not says_nothing(c)])
            case "period":
                return self._is_by_date(column)
            case "last":
                return "period" in table.columns and all(map(is_dated, cells))
            case "shift_start" | "shift_end":
                return self._is_clock(column) and self._has_other_edge(role)
            case "days":
                is_told = match == Match.NAME or "shift_start" in table.columns
                return can_read(days_in, cells) and (is_told or not any(map(rough_number, cells)))
        return suits(role, cells)

    def must_be(self, role: str, column: int, match: Match) -> bool:
        table = self.table
        if role == "capacity" and match == Match.HINT:  # it may as well count machines, or hours
            rows = [row for row in table.rows if (rough_number(row.get(column)) or 0) > 1]
            return bool(rows) and all(is_oven(table, row) for row in rows)
        if role in HOURS[:2] and match == Match.HINT:  # a bare 6 need not be a time of day
            is_bare = any(rough_number(cell) is not None for cell in table.cells(column))
            return not is_bare or bool(heading_of(table.label(column)).measure.unit)
        return match == Match.NAME or role in ("unlimited", "period", "last", "days")

    def _is_clock(self, column: int) -> bool:
        title = self.table.label(column)
        return can_read(lambda cell: clock_in(cell, title), self.table.cells(column))

    def _has_other_edge(self, role: str) -> bool:
        table, other = self.table, "shift_end" if role == "shift_start" else "shift_start"
        matches = ((c, match_of(table.label(c), MACHINE_HEADERS[other])) for c in table.others)
        return other in table.columns or any(
            match is not None and table.cells(column) and self._is_clock(column)
            for column, match in matches
        )


def is_by_date(cell: Cell, title: str) -> bool:
    """Whether an interval is in days, weeks or months. `5d` is how a shop file writes 120 hours."""
    is_short = re.fullmatch(r"[\d.]+d", str(cell)) and not days_in_unit(title)
    return period_in(cell, title) is not None and not is_short


def is_oven(table: Table, row: Row) -> bool:
    """Whether a machine is unattended, or its row calls it an oven or the like."""
    texts = (cell for cell in row.cells if isinstance(cell, str))
    return key_of(str(table.cell(row, "unattended"))) in words("yes") or any(
        mentions(text, entry("rule_words", "ovens")) for text in texts
    )
