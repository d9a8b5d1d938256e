"""How long an operation takes: its times, by the quantity where they are for pieces."""

import math
from collections.abc import Callable
from decimal import Decimal
from functools import cache

from jsppm.model.errors import InputError, listed, quoted, warn
from jsppm.model.ticks import Number, exact, tidy
from jsppm.reading.tables.grid import Cell, Row
from jsppm.reading.tables.headers import OPERATIONS, Measure, heading_of, rank
from jsppm.reading.tables.measures import Key, Measures
from jsppm.reading.tables.table import BLANKS, Table
from jsppm.reading.tables.values import Values, is_duration, measured

_MOST_AS_A_FACTOR = 3  # a larger efficiency is in percent


class Lengths:
    def __init__(self, table: Table, measures: Measures, values: Values) -> None:
        self._table, self._measures, self._values = table, measures, values
        self._figure, self._doubted = cache(self._read), cache(self._settle_doubt)
        self._measure = cache(self._settle)
        self._efficiency = efficiency_reader(table, values)
        self._terms: dict[str, dict[Measure, dict[str, None]]] = {}  # the titles of each kind
        if "remaining" in table.columns and "quantity" not in table.columns:
            table.columns["quantity"] = table.columns.pop("remaining")
        keys = {key[1:] for key in measures.keys("processing")} if "batch" in table.columns else ()
        if not (table.chosen.get("batch") or any(map(self._is_by_batch, keys))):
            table.columns.pop("batch", None)

    def _is_by_batch(self, key: tuple[str, Cell, Cell]) -> bool:
        with self._table.at(self._table.header):
            return self._measures.of(("", *key), "processing").basis == "batch"
        return False

    def of(self, row: Row, role: str, quantity: Decimal | None) -> Number:
        """The setup, processing or wait in a row; 0, with a complaint, if it is bad."""
        table = self._table
        if role not in table.columns or (key := self._measures.key(row, role))[0] in BLANKS:
            return 0
        batch = speed = None
        if role == "processing":
            batch = table.read(row, "batch", self._values.count)
            speed = table.read(row, "efficiency", self._efficiency)
        try:
            figure, (unit, basis, pieces) = self._figure(key, role, batch is not None)
            if basis in ("piece", "rate") or batch:
                if quantity is None:
                    fault = "the quantity is blank. Fill it in, or remove the row."
                    if table.cell(row, "quantity") in BLANKS:  # else its fault is known
                        table.complain(row, "quantity", fault)
                    return 0
                if basis == "rate":
                    figure = self._values.in_plan_unit(quantity / figure, unit or "hours")
                else:
                    times = Decimal(math.ceil(quantity / batch)) if batch else quantity
                    figure = figure * times / pieces
            return exact(figure / speed if speed else figure, role)
        except _Doubt as doubt:
            raise InputError(f"{table.place(table.header)}: {doubt}") from None
        except InputError as error:
            table.complain(row, role, error)
        return 0

    def _read(self, key: Key, role: str, is_batched: bool) -> tuple[Number, Measure]:
        """A rate, or else a time in the plan's unit, and what it is for."""
        measure = self._measure(self._measures.of(key, role), key[1], role, is_batched)
        if measure.basis != "rate":
            return tidy(self._values.duration(key[0], "", measure.unit)), measure
        if (rate := self._values.count(measured(key[0])[0])) == 0:
            raise InputError("a rate of 0 would never finish. Give the pieces per hour.")
        return rate, measure

    def _settle(self, measure: Measure, title: str, role: str, is_batched: bool) -> Measure:
        if role == "wait" or (role == "setup" and self._measures.of_header(title).basis != "piece"):
            measure = Measure(measure.unit, "total")
        elif is_batched:
            measure = Measure(measure.unit, "batch")
        elif measure.basis is None:
            is_piece = "quantity" in self._table.columns and self._doubted(title)
            measure = Measure(measure.unit, "piece" if is_piece else "total")
        is_counted = measure.basis in ("piece", "rate") or is_batched
        if is_counted and "quantity" not in self._table.columns:
            measure = self._without_quantity(title, measure)
        self._terms.setdefault(role, {}).setdefault(measure._replace(unit=None), {})[title] = None
        return measure

    def _without_quantity(self, title: str, measure: Measure) -> Measure:
        fix = self._table.flag("quantity", "HEADER")
        if measure.basis != "piece" or measure.pieces > 1:
            raise _Doubt(
                f"{quoted(title)} needs a quantity, and no column has one. Pass {fix}, or add one."
            )
        if self._table.chosen.get("quantity") != "":
            warn(
                f"{quoted(title)} is per piece, but no column has a quantity: each job is one "
                f"piece. Pass {fix} if one has.",
                fix,
            )
        return Measure(measure.unit, "total")

    def _settle_doubt(self, title: str) -> bool:
        """That a time beside a quantity is per piece, though its header does not say so."""
        table, heading = self._table, heading_of(title)
        column, quantities = table.columns["processing"], table.cells(table.columns["quantity"])
        if heading.name == "processing" or {*map(str, quantities)} <= {"1"} or self._has_totals():
            return True
        titles = dict.fromkeys(table.origin(row, column).title for row in table.rows)
        each, whole = (table.flag(role, ";".join(titles)) for role in ("processing", "total"))
        is_usual = rank(heading, OPERATIONS["processing"]) in (0, 1, 3)  # by its name alone
        if not (is_usual or table.is_catalogue or table.chosen.get("processing")):
            raise _Doubt(
                f"{listed([*map(quoted, titles)])} may be for one piece, or for the whole "
                f"{table.title('quantity')}. Pass {each} if it is per piece, or {whole} if not."
            )
        if not table.chosen.get("processing"):
            warn(
                f"{listed([*map(quoted, titles)])} is taken to be per piece, and multiplied by "
                f"{table.title('quantity')}. Pass {whole} if it is for the whole order, or {each} "
                "to confirm."
            )
        return True

    def _has_totals(self) -> bool:
        """Whether another column holds the time by the quantity, which proves it per piece."""
        table = self._table

        def holds(column: int) -> bool:
            for row in table.rows[:50]:
                cells = table.cell(row, "processing"), table.cell(row, "quantity"), row.get(column)
                if not all(map(is_duration, cells)):
                    return False
                time, quantity, total = (self._values.duration(cell, "") for cell in cells)
                if abs(time * quantity - total) > total / 100:
                    return False
            return True

        return any(holds(c) for c in table.others if heading_of(table.label(c)).core == "totaltime")

    def formula(self) -> str:
        """An operation's time, in the table's own words."""
        table, parts = self._table, []
        for role in ("setup", "processing"):
            terms = [self._term(*kind) for kind in self._terms.get(role, {}).items()]
            parts += [f"({' or '.join(terms)})"] if terms[1:] else terms
        speed = f" ÷ {table.title('efficiency')}" if "efficiency" in table.columns else ""
        return " + ".join(parts) + speed

    def _term(self, measure: Measure, titles: dict[str, None]) -> str:
        table = self._table
        time = (
            quoted(next(iter(titles)))
            if len(titles) == 1
            else f"one of {listed([*map(quoted, titles)], 3)}"
        )
        if measure.basis == "rate":
            return f"{table.title('quantity')} ÷ {time}"
        if measure.basis == "piece":
            return f"{table.title('quantity')} × {time}" + f" ÷ {measure.pieces}" * (
                measure.pieces > 1
            )
        if measure.basis == "batch" and "batch" in table.columns:
            return f"{time} × the batches of {table.title('batch')} in {table.title('quantity')}"
        return time


class _Doubt(Exception):
    """Of a whole column, and so the end of the reading."""


def efficiency_reader(table: Table, values: Values) -> Callable[[Cell], Decimal]:
    """80, 80% and 0.8 are the same. A column keeps to one of the bare two."""
    cells = [c for c in table.cells(table.columns.get("efficiency")) if "%" not in str(c)]

    @cache
    def is_percent() -> bool:
        return any(values.count(cell) > _MOST_AS_A_FACTOR for cell in cells if is_duration(cell))

    def read(cell: Cell) -> Decimal:
        number, is_bare = values.count(cell), "%" not in str(cell)
        if number == 0 or (is_bare and is_percent() and number <= _MOST_AS_A_FACTOR):
            raise InputError(f"an efficiency of {cell} is not credible. Write it like 80%.")
        return number / 100 if is_bare and is_percent() else number

    return read
