"""Days, weeks and months of the calendar, as a header or a cell gives them."""

import re
from decimal import Decimal

from jsppm.reading.tables.grid import Cell, Numeral
from jsppm.reading.tables.headers import UNIT_OF
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.values import Values, is_clock
from jsppm.reading.tables.vocabulary import entry, key_of, meanings, mentions, words, words_of

_FIGURE_AND_WORD = re.compile(r"(?:[^\W\d]+ )*?(?:(\d[\d.,]*) ?)?([^\W\d]*)\.?")


def days_in_unit(title: str) -> int | None:
    """The days in the unit that a header names: 1 for days, 7 for weeks. None for any other."""
    own = words_of(title)
    if {"hours", "minutes"} & {UNIT_OF.get(word) for word in own}:
        return None
    known = [meanings("periods")[word] for word in own if word in meanings("periods")]
    return int(known[-1]) if known and not words("per") & {*own} else None


def without_unit(title: str) -> str:
    """Interval, of 'Interval in weeks'."""
    return " ".join(word for word in words_of(title) if word not in meanings("periods"))


def period_in(cell: Cell, title: str) -> tuple[Cell, int] | None:
    """The figure of a cell such as `3 months` or `weekly`, and the days in its unit.

    A bare number has its header's unit. None for a cell in any other unit.
    """
    figure: Cell
    if isinstance(cell, Numeral):
        figure, word = cell, cell.remark
    elif isinstance(cell, str) and (match := _FIGURE_AND_WORD.fullmatch(cell[:80])):
        figure, word = match[1] or "1", match[2]
        if not (match[1] or mentions(cell, entry("rule_words", "often"))):
            return None
    else:
        return None
    days = meanings("periods").get(key_of(word)) if word else days_in_unit(title)
    return (figure, int(days)) if days and not is_clock(cell) else None


def read_period(table: Table, values: Values, role: str, cell: Cell) -> Decimal:
    """A length of time on the calendar, in the plan's unit."""
    if found := period_in(cell, table.label(table.columns[role])):
        return values.in_plan_unit(values.number(found[0]) * found[1], "days")
    return values.period(cell, role)
