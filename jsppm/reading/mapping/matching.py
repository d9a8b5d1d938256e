"""Comparing cells with one another, and with the values that a mapping names."""

import re
from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase
from functools import cache
from typing import Any

from jsppm.reading.mapping.statements import Condition, values_in
from jsppm.reading.tables.grid import Cell, Row, numeral, text_cell
from jsppm.reading.tables.names import folded
from jsppm.reading.tables.table import BLANKS


def cell_for(value: Any) -> Cell:
    """The cell that holds a value of JSON."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else text_cell(value) if isinstance(value, str) else numeral(value)


def comparable(cell: Cell) -> str:
    """A cell's text without what typing or a spreadsheet may change: case, spaces, a final .0."""
    return "" if cell in BLANKS else re.sub(r"^(-?\d+)[.,]0{1,2}$", r"\1", folded(str(cell)))


def key_reader(keys: Iterable[Cell]) -> Callable[[Cell], str]:
    """How to compare cells with these keys: 0042 is 42, unless the keys have both."""

    def unpadded(cell: Cell) -> str:
        return re.sub(r"^0+(?=\d+$)", "", comparable(cell))

    texts = {*map(comparable, keys)}
    return cache(unpadded if len({*map(unpadded, texts)}) == len(texts) else comparable)


def fits(text: str, pattern: str) -> bool:
    """Whether a text is the pattern, in which only * is special: it stands for anything."""
    return fnmatchcase(text, re.sub(r"[?[]", r"[\g<0>]", pattern))


def first_fitting(cell: Cell, patterns: Iterable[str]) -> str | None:
    """The pattern that names just this cell, else the first whose * covers it.

    A blank is named by the empty pattern alone.
    """
    text, known = comparable(cell), {comparable(text_cell(one)): one for one in patterns}
    if text in known or not text:
        return known.get(text)
    return next((one for key, one in known.items() if "*" in key and fits(text, key)), None)


def row_test(condition: Condition, column_of: Callable[[str], int]) -> Callable[[Row], bool]:
    """A test of whether a row has the wanted values in all the columns of a condition."""
    tests = [(column_of(title), _cell_test(wanted)) for title, wanted in condition.items()]
    return lambda row: all(test(row.get(column)) for column, test in tests)


def _cell_test(wanted: Any) -> Callable[[Cell], bool]:
    values, is_negated = values_in(wanted)
    patterns = [str(cell_for(value)) for value in values]
    return cache(lambda cell: (first_fitting(cell, patterns) is None) == is_negated)
