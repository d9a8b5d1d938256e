"""How long an operation takes: its times, by the quantity where they are for pieces."""

import math
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from functools import cache

from jsppm.model.errors import InputError, Setting, listed, quoted, warn
from jsppm.model.ticks import Number, exact, tidy
from jsppm.model.words import counted
from jsppm.reading.tables.clocks import clock_units
from jsppm.reading.tables.grid import Cell, Row
from jsppm.reading.tables.headers import OPERATIONS, Measure, heading_of, rank
from jsppm.reading.tables.measures import Key, Measures
from jsppm.reading.tables.table import BLANKS, Table
from jsppm.reading.tables.time_columns import evident_basis, is_zero, warn_of_odd_totals
from jsppm.reading.tables.values import Values, is_clock, is_duration, measured
from jsppm.reading.tables.vocabulary import key_of, words

_MOST_AS_A_FACTOR = 3  # a larger efficiency is in percent
_YEAR = Decimal(365 * 24)  # hours
_SYMBOLS = {"days": "d", "hours": "h", "minutes": "min", "seconds": "s"}


class Lengths:
    def __init__(self, table: Table, measures: Measures, values: Values) -> None:
        self._table, self._measures, self._values = table, measures, values
        self._figure, self._doubted = cache(self._read), cache(self._settle_doubt)
        self._measure, self._evidence = cache(self._settle), cache(lambda: evident_basis(table))
        self._efficiency = efficiency_reader(table, values)
        self._year = values.in_plan_unit(_YEAR, "hours")
        self._taken = defaultdict[tuple[str, str], dict[Measure, None]](dict)  # by role and title
        self._self_told = set[tuple[str, str]]()  # those of them with cells such as 90min
        if "remaining" in table.columns and "quantity" not in table.columns:
            table.columns["quantity"] = table.columns.pop("remaining")
        self._runs_in_batches = "batch" in table.columns and self._settle_batches()
        warn_of_odd_totals(table)

    def _settle_batches(self) -> bool:
        """Whether the processing may be per batch. The column is kept only if some time is."""
        table, is_chosen = self._table, bool(self._table.chosen.get("batch"))
        found, is_counted = set(), is_chosen or "quantity" in table.columns
        for role in {"setup", "processing", "fixed"} & table.columns.keys() if is_counted else ():
            for key in self._measures.keys(role):
                with suppress(InputError):  # which is reported with its row
                    measure, is_own = self._measures.of(key, role), _says_basis(key[0])
                    is_open = role == "processing" and not is_own and _is_open(measure, key[1])
                    if measure.basis == "batch" or (is_chosen and is_open):
                        found.add(role)
        if not found and is_chosen:
            warn(f"{table.title('batch')} changes nothing, since no time is per batch.")
        elif not found:
            del table.columns["batch"]
        return "processing" in found

    def is_blank(self, row: Row) -> bool:
        """Whether a row has neither a processing time nor a fixed one."""
        cell = self._table.cell
        return cell(row, "processing") in BLANKS and cell(row, "fixed") in BLANKS

    def of(self, row: Row, role: str, quantity: Decimal | None) -> Number:
        """The setup, wait or processing, fixed time included; 0, with a complaint, if it is bad."""
        table, length = self._table, self._part(row, role, quantity)
        if role == "processing":
            length += self._part(row, "fixed", quantity) if "fixed" in table.columns else 0
            if speed := table.read(row, "efficiency", self._efficiency):
                length /= speed
        try:
            return exact(length, role)
        except InputError as error:
            table.complain(row, role, error)
            return 0

    def _part(self, row: Row, role: str, quantity: Decimal | None) -> Number:
        """One cell's time for the whole order, not yet rounded."""
        table = self._table
        if role not in table.columns or (key := self._measures.key(row, role))[0] in BLANKS:
            return 0
        batch = table.read(row, "batch", self._values.count) if "batch" in table.columns else None
        try:
            figure, (unit, basis, pieces) = self._figure(key, role, batch is not None)
        except _Doubt as doubt:
            raise InputError(f"{table.place(table.header)}: {doubt}") from None
        except InputError as error:
            table.complain(row, role, error)
            return 0
        if basis == "total":
            return figure
        if quantity is None:
            if table.cell(row, "quantity") in BLANKS:  # else its fault is known
                fault = "the quantity is blank. Fill it in, or remove the row."
                table.complain(row, "quantity", fault)
            return 0
        if basis == "rate":
            length = self._values.in_plan_unit(quantity / figure, unit or "hours")
        elif basis == "batch":
            length = Decimal(figure * _batches(quantity, batch))
        else:
            length = figure * quantity / pieces
        if length > self._year and quantity > 1 and not table.chosen.get(role):
            raise InputError(self._too_long(row, role, quantity, length))
        return length

    def _too_long(self, row: Row, role: str, quantity: Decimal, length: Decimal) -> str:
        table, titles = self._table, ";".join(self._titles(role))
        key = self._measures.key(row, role)
        ways, (unit, basis, _) = [], self._measures.of(key, role)
        if role == "processing" and basis in (None, "piece") and not _says_basis(key[0]):
            ways.append(f"{table.flag('total', titles)} if the time is for the whole order")
        if not (unit or is_clock(key[0]) or self._measures.unit == "minutes"):
            ways.append(f"{Setting('unit', 'minutes')} if it is in minutes")
        return (
            f"{table.place(row, role)}: with {table.title('quantity')} the operation lasts "
            f"{length / self._year:,.1f} years: {self._part_in_words(row, role, quantity)}. "
            f"Correct the figures, or pass {''.join(f'{way}, or ' for way in ways)}"
            f"{table.flag(role, titles)} if it does last so long."
        )

    def _titles(self, role: str) -> list[str]:
        """Of the columns that a role's cells came from."""
        table, column = self._table, self._table.columns[role]
        origins = (table.origin(row, column) for row in table.rows)
        return [*{origin.title: None for origin in origins if origin.column is not None}]

    def _read(self, key: Key, role: str, has_batch: bool) -> tuple[Number, Measure]:
        """A rate, or else a time in the plan's unit, and what it is for."""
        cell, title = key[:2]
        figure, own = measured(cell)
        said = self._measures.of(key, role)
        measure = self._measure(said, bool(own.basis), title, role, has_batch)
        if own != Measure() or is_clock(cell) or clock_units(title):
            self._self_told.add((role, title))
        if measure.basis == "rate":
            if (rate := self._values.count(figure)) == 0:
                raise InputError("a rate of 0 would never finish. Give the pieces per hour.")
            return rate, measure
        if (time := self._values.duration(cell, "", measure.unit, title)) < 0:
            raise InputError(f"{role} is {cell}, but cannot be negative. Give 0 or more.")
        return tidy(time), measure

    def _settle(
        self, measure: Measure, is_own: bool, title: str, role: str, has_batch: bool
    ) -> Measure:
        """What a time is for. `is_own` says that its cell tells so itself."""
        is_counted = is_own or self._measures.of_header(title).basis in ("piece", "batch")
        if role == "wait" or (role != "processing" and not is_counted):
            measure = Measure(measure.unit, "total")
        elif role == "processing" and not is_own:
            if has_batch and self._runs_in_batches and _is_open(measure, title):
                measure = Measure(measure.unit, "batch")
            elif measure.basis is None:
                is_piece = "quantity" in self._table.columns and self._doubted(title)
                measure = Measure(measure.unit, "piece" if is_piece else "total")
        if measure.basis == "batch" and not has_batch:
            measure = Measure(measure.unit, "total")
        if measure.basis != "total" and "quantity" not in self._table.columns:
            measure = self._without_quantity(title, measure)
        self._taken[role, title][measure] = None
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
        """Whether a time beside a quantity is per piece, though its header does not say so."""
        table, heading = self._table, heading_of(title)
        is_told = table.chosen.get("processing") or "fixed" in table.columns
        quantities = {*map(str, table.cells(table.columns["quantity"]))}
        if is_told or heading.name == "processing" or quantities <= {"1"}:
            return True
        basis, proof = self._evidence() or ("", "")
        if basis == "piece":
            return True
        titles = self._titles("processing")
        names, quantity = listed([*map(quoted, titles)]), table.title("quantity")
        each, whole = (table.flag(role, ";".join(titles)) for role in ("processing", "total"))
        if basis == "total" and not table.is_catalogue:
            warn(
                f"{names} is taken to be for the whole order, since the sum in {quoted(proof)} "
                f"counts it once. Pass {each} if it is per piece, or {whole} to confirm.",
                each,
                whole,
            )
            return False
        is_usual = rank(heading, OPERATIONS["processing"]) in (0, 1, 3)  # by its name alone
        if not (is_usual or table.is_catalogue):
            raise _Doubt(
                f"{names} may be for one piece, or for the whole {quantity}. "
                f"Pass {each} if it is per piece, or {whole} if not."
            )
        warn(
            f"{names} is taken to be per piece, and multiplied by {quantity}. "
            f"Pass {whole} if it is for the whole order, or {each} to confirm.",
            whole,
            each,
        )
        return True

    def measure(self, role: str, title: str) -> Measure | None:
        """The unit and basis at which a column was read; None if cells differ or give their own.

        Bare numbers have the plan's unit, which is None if nothing names one.
        """
        found = {self._with_unit(measure) for measure in self._taken.get((role, title), ())}
        return found.pop() if len(found) == 1 and (role, title) not in self._self_told else None

    def _with_unit(self, measure: Measure) -> Measure:
        return measure.over(Measure("hours" if measure.basis == "rate" else self._measures.unit))

    def in_words(self, row: Row, quantity: Decimal | None) -> str:
        """A row's operation in the table's own figures, such as "32 × 6 min + 0.2 h setup"."""
        table = self._table
        parts = {
            role: self._part_in_words(row, role, quantity)
            for role in ("processing", "fixed", "setup")
            if not ((cell := table.cell(row, role)) in BLANKS or is_zero(cell))
        }
        setup = [f"{parts.pop('setup')} setup"] if "setup" in parts else []
        if len(parts) == 2:
            parts["fixed"] += " fixed"
        speed = table.read(row, "efficiency", self._efficiency)
        divisor = f"{tidy(speed * 100):,}% efficiency" if speed and speed != 1 else ""
        return " + ".join([*_divided([*parts.values()], divisor), *setup]) or "0"

    def _part_in_words(self, row: Row, role: str, quantity: Decimal | None) -> str:
        key = self._measures.key(row, role)
        batch = self._table.read(row, "batch", self._values.count)
        unit, basis, pieces = self._with_unit(self._figure(key, role, batch is not None)[1])
        symbol, figure = _SYMBOLS.get(unit or "", ""), measured(key[0])[0]
        if basis == "rate":
            return f"{_shown(quantity or 0)} ÷ {_shown(self._values.count(figure))} pcs/{symbol}"
        if (clock := clock_units(key[1])) and figure == key[0]:
            time = f"{figure} {_SYMBOLS[clock[0]]}"
        elif is_clock(figure):
            time = str(figure)
        else:
            time = f"{_shown(self._values.number(figure))} {symbol}".strip()
        if basis == "total" or quantity is None:
            return time
        if basis == "batch":
            return f"{counted(_batches(quantity, batch), 'batch', 'batches')} × {time}"
        return f"{_shown(quantity)} × {time}" + f" ÷ {pieces:,}" * (pieces > 1)

    def formula(self) -> str:
        """An operation's time, in the table's own words."""
        table, parts = self._table, dict[str, list[str]]()
        for role in ("setup", "fixed", "processing"):
            titles = defaultdict[Measure, dict[str, None]](dict)
            for (own, title), measures in self._taken.items():
                for measure in measures if own == role else ():
                    titles[measure._replace(unit=None)][title] = None
            terms = [self._term(*kind) for kind in titles.items()]
            parts[role] = [f"({' or '.join(terms)})"] if terms[1:] else terms
        speed = table.title("efficiency") if "efficiency" in table.columns else ""
        return " + ".join(parts["setup"] + _divided(parts["fixed"] + parts["processing"], speed))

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
        if measure.basis == "batch":
            return f"{time} × the batches of {table.title('batch')} in {table.title('quantity')}"
        return time


class _Doubt(Exception):
    """Of a whole column, and so the end of the reading."""


def _says_basis(cell: Cell) -> bool:
    return measured(cell)[1].basis is not None


def _is_open(measure: Measure, title: str) -> bool:
    """Whether a time could be that of a batch. A cycle makes one piece, or several."""
    is_cycle = any(word in key_of(title) for word in words("cycles"))
    return measure.basis != "rate" and (measure.basis != "piece" or is_cycle)


def _batches(quantity: Decimal, size: Decimal | None) -> int:
    return math.ceil(quantity / size) if size else 1


def _shown(number: Number) -> str:
    return f"{Decimal(number).normalize():,f}"


def _divided(terms: list[str], divisor: str) -> list[str]:
    """The terms of a sum, as one if there is something to divide it by."""
    if not (terms and divisor):
        return terms
    return [f"({' + '.join(terms)}) ÷ {divisor}" if terms[1:] else f"{terms[0]} ÷ {divisor}"]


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
