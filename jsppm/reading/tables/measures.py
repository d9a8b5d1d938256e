"""The unit of each time in a table of operations, and the one unit of the plan."""

import re
from collections import defaultdict
from functools import cache
from itertools import repeat

from jsppm.model.errors import InputError, Setting, listed, note, quoted, warn
from jsppm.reading.tables.clocks import clock_units
from jsppm.reading.tables.columns import is_figure
from jsppm.reading.tables.date_cells import is_no_date
from jsppm.reading.tables.grid import Cell, Row, text_of
from jsppm.reading.tables.headers import OPERATIONS, UNIT_OF, Measure, headers_for, heading_of, rank
from jsppm.reading.tables.table import BLANKS, Table
from jsppm.reading.tables.time_columns import settle_roles
from jsppm.reading.tables.values import is_clock, is_dated, is_duration, measure_in, measured
from jsppm.reading.tables.vocabulary import key_of, words, words_of

TIMES = ("setup", "processing", "fixed", "wait")
_LONG = {"hours", "days"}
Key = tuple[Cell, str, Cell, Cell]  # a time, its column's title, and its row's unit and basis


class Measures:
    """A cell's own unit counts before its row's, and that before its header's.

    `unit` is the plan's, once `plan_unit` has found it.
    """

    def __init__(self, table: Table) -> None:
        self._table = table
        titles = key_of(" ".join(map(str, table.header.cells)))
        self._is_german = any(word in titles for word in words("german"))
        self.of_header, self._measure = cache(self._of_header), cache(self._combine)
        self._has_rates = False
        self.unit: str | None = None
        settle_roles(table)
        table.release(
            "per", lambda cell: measure_in(f"per {cell}").basis or measure_in(str(cell)).basis
        )
        self._unit_columns = self._find_unit_columns()

    def key(self, row: Row, role: str) -> Key:
        table, column = self._table, self._table.columns[role]
        title = row.origins[column].title if row.origins else str(table.header.cells[column])
        per = row.get(table.columns.get("per")) if role == "processing" else ""
        return row.get(column), title, row.get(self._unit_columns.get(role)), per

    def of(self, key: Key, role: str) -> Measure:
        return self._measure(measured(key[0])[1], *key[1:], role)

    def keys(self, role: str) -> set[Key]:
        """All that the table has."""
        table = self._table
        if table.rows and table.rows[0].origins:
            return {self.key(row, role) for row in table.rows}
        per = table.columns.get("per") if role == "processing" else None
        cells, units, pers = map(
            table.column, (table.columns[role], self._unit_columns.get(role), per)
        )
        return {*zip(cells, repeat(str(table.header.cells[table.columns[role]])), units, pers)}

    def _combine(self, own: Measure, title: str, unit: Cell, per: Cell, role: str) -> Measure:
        if own.unit and own.basis:
            return own
        measure = own.over(_named(unit)).over(_per(per)).over(self.of_header(title))
        if role != "processing" or own.basis:
            return measure
        if self._table.chosen.get("total"):
            return Measure(measure.unit, "total")
        if self._table.chosen.get("rate"):
            return Measure(measure.unit or "hours", "rate")
        return measure

    def _of_header(self, title: str) -> Measure:
        measure = heading_of(title).measure
        if (clock := clock_units(title)) and clock[0] != "hours":  # d:hh:mm has days of 24 hours
            return measure._replace(unit="hours" if clock[0] == "days" else "minutes")
        units = [word for word in words_of(title) if word in UNIT_OF]
        is_standard = units == ["std"] and not re.search(r"(?i)[(\[/] ?std|std\.? ?/", title)
        return measure._replace(unit=None) if is_standard and not self._is_german else measure

    def _find_unit_columns(self) -> dict[str, int]:
        """By role. Of several, each belongs to the time that it names or stands behind."""
        table = self._table
        roles = {table.columns[role]: role for role in TIMES if role in table.columns}
        found = [column for column in table.others if self._holds_units(column)]
        found = [] if table.chosen.get("unit") == "" else found
        found += [table.columns.pop("unit")] if "unit" in table.columns else []
        owners = {}
        for column in sorted(found):
            rest = [w for w in words_of(table.label(column)) if w not in words("unit", "signs")]
            heading = heading_of(" ".join(rest))
            named = (r for r in roles.values() if rank(heading, OPERATIONS[r]) in (0, 1, 2))
            if role := next(named, None) or (roles.get(column - 1) if found[1:] else None):
                owners[role] = column
            else:
                bare = (r for c, r in roles.items() if not self.of_header(table.label(c)).unit)
                owners = dict.fromkeys([*bare, "processing"], column) | owners
        for role, column in reversed(owners.items()):
            is_shared = column == owners.get("processing")
            table.columns["unit" if is_shared else f"{role}_unit"] = column
        return owners

    def _holds_units(self, column: int) -> bool:
        """Single letters could be sizes or metres, unless the header or an h says otherwise."""
        texts = [str(cell) for cell in self._table.cells(column)[:200]]
        known = [text for text in texts if measure_in(text) != Measure()]
        is_headed = bool(words("unit", "signs") & {*words_of(self._table.label(column))})
        is_sure = any(key_of(text) not in ("m", "s", "d") for text in known)
        return is_sure and (is_headed or len(known) == len(texts))

    def plan_unit(self, given: str | None, has_calendar: bool) -> str | None:
        """The unit that was `given`, else the table's one, else hours or minutes."""
        declared, bare, headed = self._survey()
        units = {*declared.values()}
        unit = given or self._evident_unit(declared, bare, headed)
        unit = "hours" if has_calendar and unit != "minutes" else unit
        if "days" in headed and unit != "days":
            raise InputError(
                f"{self._table.place(self._table.header)}: a day of work may have 8 or 24 hours. "
                "Give hours or minutes."
            )
        if units - {unit}:
            note(f"Times are converted to {unit}, the unit of every bare number too.")
        self.unit = unit
        return unit

    def _survey(self) -> tuple[dict[str, str], dict[str, str], set[str]]:
        """Units by what declares them, titles of bare numbers by role, and whole columns' units."""
        table, declared, bare, headed = self._table, dict[str, str](), {}, set()
        for role in (role for role in TIMES if role in table.columns):
            titles = defaultdict(set)
            for key in self.keys(role):
                cell, title = key[:2]
                try:
                    unit, basis, _ = self.of(key, role)
                except InputError:  # which is reported with its row
                    continue
                self._has_rates |= basis == "rate"
                if unit == "days" and cell in BLANKS:
                    continue
                if unit:
                    titles[title].add(unit)
                    is_own = measured(cell)[1].unit and isinstance(cell, str)
                    if not is_own and (unit != "days" or role != "wait"):
                        headed.add(unit)
                elif (
                    role not in bare
                    and is_duration(cell)
                    and not is_clock(cell)
                    and str(cell).strip("0.,")
                ):
                    bare[role] = title
            for title, units in sorted(titles.items()):
                declared |= {f"{quoted(title)} is in {unit}": unit for unit in sorted(units)}
        for role in ("release", "due"):
            cells = table.cells(table.columns.get(role))
            if any(is_figure(c) and not (is_dated(c) or is_no_date(c)) for c in cells):
                bare[role] = table.label(table.columns[role])
        return declared, bare, headed

    def _evident_unit(
        self, declared: dict[str, str], bare: dict[str, str], headed: set[str]
    ) -> str | None:
        units = {*declared.values()}
        if len(units) <= 1 and not (units and "processing" in bare):
            for role in ("setup", "fixed") if units == {"seconds"} or self._has_rates else ():
                if role in bare:
                    warn(f"{quoted(bare[role])} has no unit. If it is in minutes, add (min) to it.")
            return next(iter(units), None)
        if not bare:
            return "hours" if units & _LONG else "minutes"
        if units & _LONG and headed <= _LONG:
            return "hours"
        if len(units) == 1 and heading_of(bare["processing"]).name in headers_for("standard"):
            (unit,) = units
            fix = Setting("unit", "hours")
            warn(
                f"{quoted(bare['processing'])} is taken as a standard time in {unit}, like the "
                f"table's other times. If it is in hours, pass {fix}.",
                fix,
            )
            return unit
        found = [*declared, *(f"{quoted(title)} has no unit" for title in bare.values())]
        raise InputError(
            f"{self._table.place(self._table.header)}: the units are mixed: {listed(found)}. "
            "Pass --unit hours or --unit minutes, as the unit of the plan and of bare numbers."
        )


def _named(cell: Cell) -> Measure:
    if cell in BLANKS:
        return Measure()
    if (measure := measure_in(text_of(cell))) == Measure():
        raise InputError(
            f"its unit {quoted(cell)} is not known. Write one such as h, min, min/pc or pcs/h."
        )
    return measure


def _per(cell: Cell) -> Measure:
    """Of a cell that says what a time is for: 100, piece, lot or per order."""
    if cell in BLANKS:
        return Measure()
    text = re.sub(r"[.,]0{1,2}$", "", text_of(cell))
    measure = measure_in(text).over(measure_in(f"per {text}"))
    if measure.basis is None or re.search(r"[.,]\d\d?$", text):
        raise InputError(
            f"{quoted(cell)} does not say what it is for. Write a number of pieces, or total."
        )
    return measure
