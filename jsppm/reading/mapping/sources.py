"""The cells that a role's sources give: picked by row, translated, measured and added up."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from jsppm.model.errors import InputError, quoted
from jsppm.reading import dates
from jsppm.reading.mapping.joining import Joined
from jsppm.reading.mapping.matching import cell_for, first_fitting, row_test
from jsppm.reading.mapping.statements import Source
from jsppm.reading.tables.clocks import clock_units
from jsppm.reading.tables.grid import Cell, Numeral, Origin, Row, Unreadable, text_of
from jsppm.reading.tables.headers import Measure, heading_of
from jsppm.reading.tables.table import BLANKS, Table
from jsppm.reading.tables.values import (
    Values,
    is_clock,
    is_dated,
    is_duration,
    measure_in,
    measured,
)
from jsppm.reading.times import LENGTHS
from jsppm.reading.user_hints import Reading

# Two of these are not added up, but written one after the other.
_NAMES = "job part machine family step_family name material parent after_job person tool group"


class _Term(NamedTuple):
    """One column or constant. `cell` gives its value from the column's cell."""

    title: str
    column: int | None
    measure: Measure
    cell: Callable[[Cell], Cell]


class _Case(NamedTuple):
    fits: Callable[[Row], bool]
    terms: list[_Term]  # that are added up


class NewColumn(NamedTuple):
    title: str
    cells: list[Cell]
    origins: list[Origin]


class SourcesReader:
    """Makes new columns for a joined table. `spent` gathers the columns that they are made of."""

    def __init__(self, joined: Joined, table: Table, sources: Iterable[Source], reading: Reading):
        self._joined, self._table = joined, table
        measured = (one for one in sources if one.unit or one.per or one.plus)
        titles = (own.column for one in measured for own in (one, one.plus) if own and own.column)
        figures = {title: joined.column(title) for title in titles}
        whole = Table(table.sheet, table.header, figures, {}, table.rows)
        self._values = Values(whole, figures, reading, "hours")
        self.spent: set[int] = set()

    def columns(self, role: str, sources: Sequence[Source]) -> dict[str, NewColumn]:
        """By role, since the part of a processing time that is for the whole order is `fixed`."""
        cases, fixed = [], []
        for source in sources:
            is_mixed = bool(source.plus or sources[1:])
            terms = [self._term(one, is_mixed) for one in (source, source.plus) if one]
            apart = _fixed_part(role, terms)
            test = row_test(source.when, self._joined.column)
            cases.append(_Case(test, [term for term in terms if term not in apart]))
            fixed.append(_Case(test, apart))
        found = {role: self._column(role, cases)}
        if any(case.terms for case in fixed):
            found["fixed"] = self._column("fixed", fixed)
        return found

    def _term(self, source: Source, is_mixed: bool) -> _Term:
        """Where one role has several sources, each cell carries the unit of its own header."""
        stated = measure_in(_remark(source.unit, source.per))
        if source.column is None:
            constant = self._measured(cell_for(source.value), stated)
            title = f"{source.value} {_remark(source.unit, source.per)}".strip()
            return _Term(title, None, measured(constant)[1], lambda _: constant)
        self.spent.add(column := self._joined.column(source.column))
        headed = heading_of(title := self._joined.label(column)).measure
        measure = (
            stated.over(headed)
            if any(stated[:2]) or (is_mixed and (headed.unit or clock_units(title)))
            else stated
        )
        cell = cache(lambda cell: self._measured(_translated(cell, source), measure, title))
        return _Term(title, column, measure, cell)

    def _measured(self, cell: Cell, measure: Measure, title: str = "") -> Cell:
        """A figure as a number that says its unit and what it is for. Its own unit counts first."""
        if (measure == Measure() and not clock_units(title)) or not is_duration(cell):
            return cell
        figure, own = measured(cell)
        if is_clock(cell):
            is_short = str(cell).count(":") == 1 and not clock_units(title)
            amount = self._values.duration(cell, "", "hours", title)
            own = Measure("minutes" if is_short and measure.unit == "minutes" else "hours")
        else:
            amount = self._values.number(figure)
        return _numeral(amount, own.over(measure))

    def _column(self, role: str, cases: Sequence[_Case]) -> NewColumn:
        table, cells, origins = self._table, list[Cell](), []
        for row in table.rows:
            terms = next((case.terms for case in cases if case.fits(row)), [])
            origin = Origin(table.sheet, role, None)
            if terms:
                origin = origin if terms[0].column is None else row.origins[terms[0].column]
                origin = origin._replace(title=" + ".join(term.title for term in terms))
            origins.append(origin)
            try:
                parts = (term.cell(row.get(term.column)) for term in terms)
                cells.append(self._sum(role, [part for part in parts if part != ""]))
            except InputError as error:  # which is reported, with its place, if the cell is read
                cells.append(Unreadable(str(error)))
        titles = (" + ".join(term.title for term in case.terms) for case in cases if case.terms)
        is_constant = all(term.column is None for case in cases for term in case.terms)
        return NewColumn(
            role if is_constant else " or ".join(dict.fromkeys(titles)), cells, origins
        )

    def _sum(self, role: str, parts: list[Cell]) -> Cell:
        """Times and numbers add up. A date takes a time of day, and a name a second name."""
        if len(parts := [part for part in parts if part not in BLANKS] or parts[:1]) < 2:
            return parts[0] if parts else ""
        one, other = parts
        if isinstance(one, date) and isinstance(other, timedelta):
            return dates.start_of(one.date() if isinstance(one, datetime) else one) + other
        if role in _NAMES.split() or is_dated(one):
            return f"{text_of(one).removesuffix(' 00:00:00')} {text_of(other)}"
        (first, measure), (second, own) = (measured(self._in_hours(part)) for part in parts)
        if bool(measure.unit) != bool(own.unit):
            raise InputError('only one part of the sum has a unit. Give each its "unit".')
        factor = Decimal(LENGTHS[own.unit or "hours"] * measure.pieces)
        added = self._values.number(second) * factor / LENGTHS[measure.unit or "hours"] / own.pieces
        return _numeral(self._values.number(first) + added, measure)

    def _in_hours(self, cell: Cell) -> Cell:
        return self._measured(cell, Measure("hours")) if is_clock(cell) else cell


def _fixed_part(role: str, terms: list[_Term]) -> list[_Term]:
    """The term of a sum that is for the whole order, if the other is not."""
    bases = [term.measure.basis for term in terms]
    is_alike = len({*bases}) == 1 or {*bases} <= {None, "total"}
    if not terms[1:] or (is_alike and "rate" not in bases):
        return []
    if role == "processing" and "total" in bases:
        return [terms[bases.index("total")]]
    raise InputError(
        f"{quoted(terms[0].title)} and {quoted(terms[1].title)} cannot be added as they are. Give "
        'both the same "per"'
        + (', or one of them "per": "order".' if role == "processing" else ".")
    )


def _translated(cell: Cell, source: Source) -> Cell:
    """A word without a translation stays. A number might be taken for a translated one."""
    if not source.values or isinstance(cell, Unreadable):
        return cell
    if (key := first_fitting(cell, source.values)) is not None:
        return cell if source.values[key] == "*" else cell_for(source.values[key])
    if is_duration(cell):
        raise InputError(
            f'{quoted(cell)} has no translation. Add it to "values", or add "*": "*" to take all '
            "others as they are."
        )
    return cell


def _remark(unit: str | None, per: str | int | None) -> str:
    return " ".join(filter(None, (unit, per and f"per {per}")))  # type: ignore[arg-type]


def stated_as(measure: Measure) -> tuple[str | None, str | int | None]:
    """A measure as the `unit` and `per` of a source."""
    if measure.basis == "rate":
        return "pieces", (measure.unit or "hours").removesuffix("s")
    per = {"total": "order"}.get(measure.basis or "", measure.basis)
    return measure.unit, measure.pieces if measure.pieces > 1 else per


def _numeral(amount: Decimal, measure: Measure) -> Numeral:
    return Numeral(amount, f"{round(amount, 6).normalize():f}", _remark(*stated_as(measure)))
