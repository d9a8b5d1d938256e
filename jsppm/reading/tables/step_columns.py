"""Which columns of the operations give firm times, people, tools, outside work, sizes and lots."""

import re
from collections import defaultdict
from collections.abc import Container, Mapping
from dataclasses import dataclass
from functools import cached_property

from jsppm.model.errors import quoted, warn, warn_counted
from jsppm.reading.tables.columns import Chosen, columns_titled, is_figure, is_numbered
from jsppm.reading.tables.date_cells import is_no_date
from jsppm.reading.tables.grid import Cell, Row
from jsppm.reading.tables.headers import OPERATIONS, heading_of, rank
from jsppm.reading.tables.machines import MachineRow
from jsppm.reading.tables.names import folded
from jsppm.reading.tables.outside import rows_sent_out
from jsppm.reading.tables.periods import days_in_unit
from jsppm.reading.tables.suiting import names_outside, rough_number, says_nothing, suits
from jsppm.reading.tables.table import BLANKS, Table
from jsppm.reading.tables.usual_headers import (
    STEP_HEADERS,
    Doubts,
    Match,
    adopt,
    is_own,
    match_of,
    take,
)
from jsppm.reading.tables.values import is_clock, is_dated, unit_in
from jsppm.reading.tables.vocabulary import entry, key_of, mentions

_NUMBERED = re.compile(r"(?i)(#|\b(no|id|code|number)|nr|nummer)\.?$")  # as in Mould no.


@dataclass
class StepColumns:
    """`sheets` are the kinds of the other sheets that the shop has."""

    table: Table
    machines: Mapping[str, MachineRow]
    sheets: Container[str]
    has_calendar: bool

    def recognise(self, choices: Chosen) -> Doubts:
        """Give such columns their roles, and return those that are in doubt."""
        table = self.table
        for role in (r for r in STEP_HEADERS if choices.get(r) and r not in table.columns):
            for column in columns_titled(table.header, choices[role])[-1:]:  # one of the orders'
                take(table, role, column)
        self._settle_due()
        self._settle_release()
        if "size" in table.columns and "quantity" not in (*table.columns, *table.chosen):
            heading = heading_of(table.label(table.columns["size"]))
            if rank(heading, OPERATIONS["quantity"]) is not None:  # it stays the quantity too
                table.columns["quantity"] = table.columns["size"]
        had_releases = "step_release" in table.columns
        doubts = adopt(table, STEP_HEADERS, self)
        is_free = not had_releases and "release" not in (*table.columns, *table.chosen)
        material = table.columns.get("step_release")
        if is_free and material is not None and self._is_the_jobs(material):
            take(table, "release", table.columns.pop("step_release"))
        self._warn_of_pieces()
        return doubts

    def _warn_of_pieces(self) -> None:
        """A capacity beside a quantity may count orders or pieces."""
        table = self.table
        is_open = "quantity" in table.columns and "size" not in (*table.columns, *table.chosen)
        if is_open and self._capacities:
            fix, no = table.flag("size", table.label(table.columns["quantity"])), table.flag("size")
            warn(
                "Each step takes up 1 of a machine's load capacity, whatever its quantity. If the "
                f"capacity counts pieces, pass {fix}. {no} confirms that it counts orders.",
                fix,
                no,
            )

    def _is_the_jobs(self, column: int) -> bool:
        return all(len({row.get(column) for row in rows}) == 1 for rows in self._jobs)

    def _settle_due(self) -> None:
        """A column Deadline is the due date, unless another one is plainly called that."""
        table = self.table
        if "due" in table.chosen or is_own(table, "due", OPERATIONS):
            return
        for column in table.others:
            if heading_of(table.label(column)).name == "deadline":
                take(table, "due", column)

    def _settle_release(self) -> None:
        """A release that differs within a job is each step's. So is material for a later step."""
        table, column = self.table, self.table.columns.get("release")
        if column is None or "release" in table.chosen or "step_release" in table.columns:
            return
        is_material = match_of(table.label(column), STEP_HEADERS["step_release"]) == Match.NAME
        for rows in self._jobs:
            given = {row.get(column) for row in rows} - {*BLANKS}
            is_late = given and all(r.get(column) in BLANKS for r in (rows[0], self._first(rows)))
            if len(given) > 1 or (is_late and is_material):
                take(table, "step_release", table.columns.pop("release"))
                return
            if is_late:
                fix = table.flag("step_release", table.label(column))
                message = (
                    f"Only a later step of {quoted(rows[0].get(table.columns['job']))} has a "
                    f"{table.title('release')}, which holds back the whole job. Pass {fix} if it "
                    "is for that step alone."
                )
                warn_counted("late release", table.place(rows[0]), message, fix)

    def could_be(self, role: str, column: int, match: Match) -> bool:
        table, cells = self.table, self.table.cells(column)
        if not suits(role, cells):
            return False
        match role:
            case "parent":
                jobs = {folded(str(cell)) for cell in table.cells(table.columns["job"])}
                return all(says_nothing(cell) or folded(str(cell)) in jobs for cell in cells)
            case "order_status":
                return "status" in table.columns and self._is_the_jobs(column)
            case "alternative":
                return suits("skill", cells) or self._names_machines(column, is_among_its_own=False)
            case "pinned_machine":
                return self._names_machines(column, is_among_its_own=True)
            case "outside":
                return match != Match.HINT or any(map(names_outside, cells))
            case "lead_days":
                return True
            case "vendor":
                return match == Match.NAME or len(self._timed(column)) < len(table.rows)
            case "deadline" if any(
                len({r.get(column) for r in own} - {*BLANKS}) > 1 for own in self._jobs
            ):
                return False
        return self._has_ground(role, column, match) and self._is_one_to_a_step(column)

    def _has_ground(self, role: str, column: int, match: Match) -> bool:
        """Whether the table has what the role needs, and a loose header has telling cells."""
        table, cells, title = self.table, self.table.cells(column), self.table.label(column)
        match role:
            case "deadline" | "step_release" | "pinned_start":
                is_told = match == Match.NAME or "deadline" in key_of(title)
                is_vague = {*map(str, cells)} <= {"0", "1"} or any(map(is_clock, cells))
                return all(map(_is_day, cells)) or (is_told and not is_vague)
            case "locked":
                has_pins = table.columns.keys() & {"pinned_start", "pinned_machine"}
                return bool(has_pins) or self._plans() is not None
            case "lot_size" | "lots":
                is_timed = heading_of(title).measure.unit or mentions(title, entry("words", "time"))
                is_counted = role == "lots" or "quantity" in table.columns
                return is_counted and not (is_timed or "%" in title)
            case "size":
                return match == Match.NAME or bool(self._capacities)
            case "max_wait":
                return True
        return match == Match.NAME or not any(map(is_figure, cells))

    def must_be(self, role: str, column: int, match: Match) -> bool:
        table, cells, is_named = self.table, self.table.cells(column), match == Match.NAME
        if any(map(is_dated, cells)) and not (self.has_calendar and all(map(_is_day, cells))):
            return False
        match role:
            case "order_status":
                return True
            case "alternative":
                return self._names_machines(column, is_among_its_own=False)
            case "step_release":  # a bare number may be the pieces in stock
                has_unit = heading_of(table.label(column)).measure.unit
                return is_named and bool(has_unit or all(_is_day(c) or unit_in(c) for c in cells))
            case "deadline":
                is_plain = heading_of(table.label(column)).name == "deadline"
                return is_named or (is_plain and "due" not in table.chosen)
            case "pinned_start" | "pinned_machine":
                return is_named or (self._has_locks() and self._plans() == column)
            case "locked":
                return bool(table.columns.keys() & {"pinned_start", "pinned_machine"})
            case "max_wait":  # where no cell is blank, 0 is likely to mean no limit
                has_blanks = any(cell in BLANKS for cell in table.column(column))
                return is_named and (has_blanks or not any(map(says_nothing, cells)))
            case "tools" | "fixtures":
                return is_named and (
                    suits("skill", cells) or bool(_NUMBERED.search(table.label(column)))
                )
            case "skill" | "step_setup_crew":
                has_people = role == "skill" and is_named and "people" in table.columns
                return has_people or "people" in self.sheets or "crews" in self.sheets
            case "outside":  # a Type may as well be the order's, as in internal and external
                return is_named or self._goes_by_step(column)
            case "vendor":
                return self._is_subcontractor(column, is_named)
            case "lead_days":
                return self._is_time_outside(column)
            case "size":
                return self._fits_loads(column, is_named)
        return is_named

    def _names_machines(self, column: int, is_among_its_own: bool) -> bool:
        table, role = self.table, "machine"
        known = {name for cell in table.cells(table.columns[role]) for name in _parts(cell)}
        known |= {*map(folded, self.machines)}
        for row in self._filled(column):
            own = _parts(table.cell(row, role)) if is_among_its_own else known
            names = _parts(row.get(column))
            if not all(name in own or name.rstrip("0123456789 #") in own for name in names):
                return False
        return True

    def _is_one_to_a_step(self, column: int) -> bool:
        """Whether the rows of a step's alternative machines agree, as most of these roles need."""
        table = self.table
        if "parallel" in table.columns or not is_numbered(table.cells(table.columns.get("step"))):
            return True
        for rows in self._jobs:
            pairs = {(table.cell(r, "step"), r.get(column)) for r in rows}
            steps = [step for step, cell in pairs if step != "" and cell not in BLANKS]
            if len({*steps}) < len(steps):
                return False
        return True

    def _has_locks(self) -> bool:
        table = self.table
        return "locked" in table.columns or any(
            match_of(table.label(column), STEP_HEADERS["locked"]) is not None
            and suits("locked", cells := table.cells(column))
            and not all(map(says_nothing, cells))
            and table.chosen.get("locked") != ""
            for column in table.others
        )

    def _plans(self) -> int | None:
        """The one column of planned starts, else of planned machines, which a lock would fix."""
        table = self.table
        for role in ("pinned_start", "pinned_machine"):
            found = [
                column
                for column in table.others
                if match_of(table.label(column), STEP_HEADERS[role]) == Match.HINT
                and table.cells(column)
                and self.could_be(role, column, Match.HINT)
            ]
            if found:
                return None if found[1:] else found[0]
        return None

    def _goes_by_step(self, column: int) -> bool:
        return any(len({names_outside(r.get(column)) for r in rows}) > 1 for rows in self._jobs)

    def _is_subcontractor(self, column: int, is_named: bool) -> bool:
        """Else the vendor may supply the material, as one on every step or on the first does."""
        table, rows = self.table, self._filled(column)
        is_sent = {*map(id, rows)} <= {*map(id, rows_sent_out(table, self.machines))}
        if is_sent or "outside" in table.columns:
            return is_sent
        if len(timed := self._timed(column)) == len(table.rows):
            return False
        if is_named or not timed:
            return True
        if any(id(self._first(own)) in timed for own in self._jobs):
            return False
        theirs = {table.cell(row, "machine") for row in rows}
        has_lead = any(
            match_of(table.label(other), STEP_HEADERS["lead_days"]) == Match.HINT
            and other != column
            and self._filled(other) == rows
            for other in table.others
        )
        return has_lead or sum(table.cell(r, "machine") in theirs for r in table.rows) == len(rows)

    def _timed(self, column: int) -> set[int]:
        """The ids of the rows that fill a column and have a processing time too."""
        rows = self._filled(column)
        return {id(row) for row in rows if not says_nothing(self.table.cell(row, "processing"))}

    def _is_time_outside(self, column: int) -> bool:
        table, title = self.table, self.table.label(column)
        cells = [cell for cell in table.cells(column) if not says_nothing(cell)]
        has_unit = heading_of(title).measure.unit or days_in_unit(title) or all(map(unit_in, cells))
        sent = {*map(id, rows_sent_out(table, self.machines))}
        rows = self._filled(column)
        # The same figure on all steps of a job is the lead time of the whole order.
        is_orders = any(
            len({row.get(column) for row in own}) == 1 == len({id(r) in sent for r in own}) - 1
            and not says_nothing(own[0].get(column))
            for own in self._jobs
        )
        return bool(has_unit) and not is_orders and any(id(row) in sent for row in rows)

    def _fits_loads(self, column: int, is_named: bool) -> bool:
        capacities, rows = self._capacities, self._filled(column)
        on_ovens = [r for r in rows if _parts(self.table.cell(r, "machine")) & capacities.keys()]
        sizes = [rough_number(row.get(column)) or 0 for row in on_ovens]
        if not on_ovens:
            return False
        return is_named or len(on_ovens) == len(rows) or max(sizes) <= max(capacities.values())

    @cached_property
    def _capacities(self) -> dict[str, int]:
        pairs = ((name, row.fields.get("capacity")) for name, row in self.machines.items())
        return {folded(name): capacity for name, capacity in pairs if capacity}

    def _filled(self, column: int) -> list[Row]:
        cells = {cell for cell in self.table.cells(column) if not says_nothing(cell)}
        return [row for row in self.table.rows if row.get(column) in cells]

    @cached_property
    def _jobs(self) -> list[list[Row]]:
        """The rows of each job, before their spellings are joined."""
        table, jobs, name = self.table, defaultdict[Cell, list[Row]](list), None
        for row in table.rows:
            name = table.cell(row, "job") or name
            jobs[name or ""].append(row)
        return [*jobs.values()]

    def _first(self, rows: list[Row]) -> Row:
        def number(row: Row) -> float:
            found = re.search(r"\d{1,9}", str(self.table.cell(row, "step")))
            return int(found[0]) if found else float("inf")

        return min([r for r in rows if self.table.cell(r, "machine") != ""] or rows, key=number)


def _parts(cell: Cell) -> set[str]:
    """The names that a cell may list, and the whole of it if it lists none."""
    return {folded(part.strip(" '\"[]{}")) for part in re.split("[;,|、，；]", str(cell))} - {""}


def _is_day(cell: Cell) -> bool:
    """Whether a cell is a date, stands for none, or is one that has lost its format."""
    return is_dated(cell) or is_no_date(cell) or 44_000 < (rough_number(cell) or 0) < 50_000
