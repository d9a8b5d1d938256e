"""Columns that a table has worked out from its others, such as setup + quantity × time."""

from collections.abc import Callable
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from jsppm.model.errors import InputError, collect_warnings
from jsppm.reading.tables.grid import Cell, Row
from jsppm.reading.tables.headers import heading_of
from jsppm.reading.tables.table import BLANKS, Table
from jsppm.reading.tables.values import Values, is_clock, measured
from jsppm.reading.user_hints import Reading

_SAMPLE = 50  # rows in which a sum is checked


class Compared(NamedTuple):
    agrees: bool
    made: Decimal  # by the parts, in the unit of the total's header


class Sum(NamedTuple):
    """The column `total` as `time`, by the quantity if `is_each`, plus the columns `added`."""

    total: int
    time: int
    added: tuple[int, ...]
    is_each: bool
    figures: "Figures"

    def compare(self, table: Table, row: Row) -> Compared | None:
        """None if the row does not tell. A total may be off by 1%, or by its own rounding."""
        if measured(row.get(self.time))[1].basis not in (None, "piece"):
            return None
        amount, quantity = self.figures.amount, self.figures.count(table.cell(row, "quantity"))
        title = table.origin(row, self.total).title
        total, time, *rest = (
            amount(row.get(column), table.origin(row, column).title)
            for column in (self.total, self.time, *self.added)
            if column not in self.added or row.get(column) not in BLANKS
        )
        if total is None or time is None or quantity is None or None in rest:
            return None
        made = time * (quantity if self.is_each else 1) + sum(filter(None, rest))
        unit = amount("1", title) or 1
        slack = max(total / 100, self.figures.rounding(row.get(self.total)) * unit)
        return Compared(abs(made - total) <= slack, made / unit)


class Figures:
    """Cells as numbers, with bare times in one unit. A fault is left to the reading of its row."""

    def __init__(self, table: Table, unit: str) -> None:
        self._values = values = Values(table, (), Reading(), unit)
        self.count, self.amount = _or_none(values.count), _or_none(self._amount)
        self.rounding = cache(self._rounding)

    def _amount(self, cell: Cell, title: str) -> Decimal:
        unit, _, pieces = measured(cell)[1].over(heading_of(title).measure)
        return self._values.duration(cell, "", unit, title) / pieces

    def _rounding(self, cell: Cell) -> Decimal:
        """Half of the last decimal. A whole number is taken to be exact."""
        number = None if is_clock(cell) else self.count(measured(cell)[0])
        decimals = len(f"{number or 0:f}".partition(".")[2])
        return Decimal(5).scaleb(-decimals - 1) if decimals else Decimal(0)


def _or_none(read: Callable[..., Decimal]) -> Callable[..., Decimal | None]:
    @cache
    def quietly(*cell: object) -> Decimal | None:
        with collect_warnings():
            try:
                return read(*cell)
            except InputError:
                return None

    return quietly


def find_sum(
    table: Table, total: int, time: int, added: tuple[int, ...], is_each: bool, least: int = 1
) -> Sum | None:
    """The sum, if two thirds of the first rows bear it out, with `least` different times."""
    for unit in ("hours", "minutes"):
        found = Sum(total, time, added, is_each, Figures(table, unit))
        times, denials = list[Cell](), 0
        for row in table.rows[:_SAMPLE]:
            compared = found.compare(table, row)
            # With one piece or no time, every reading agrees.
            if compared and found.figures.count(table.cell(row, "quantity")) != 1:
                denials += not compared.agrees
                if compared.agrees and found.figures.amount(row.get(time), ""):
                    times.append(row.get(time))
            if denials > len(times) + 5:
                break
        if len(times) >= 2 * denials and len({*times}) >= least:
            return found
    return None
