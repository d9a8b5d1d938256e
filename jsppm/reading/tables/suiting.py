"""Whether the cells of a column could be read in a role. No other flag is worth offering."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import lru_cache

from jsppm.model.errors import InputError, quoted
from jsppm.reading import dates
from jsppm.reading.tables.columns import is_figure
from jsppm.reading.tables.date_cells import is_no_date
from jsppm.reading.tables.grid import Cell, Numeral, Unreadable, Verbatim, text_of
from jsppm.reading.tables.values import is_clock, is_dated, is_duration
from jsppm.reading.tables.vocabulary import key_of, meanings, words

MARKS = words("parallel") | words("alternative") | words("serial") | words("yes") | words("no")
_OUTSIDE, _INSIDE = words("outside", "rule_words"), words("inside", "rule_words")
_NOBODY = words("none") | words("nobody", "rule_words") | {""}
_NO = words("no") | _INSIDE
ORDER_STATUSES = {*meanings("statuses"), *words("active", "rule_words")}
_SAMPLE = 500  # different cells


def rough_number(cell: Cell) -> Decimal | None:
    """A bare number's value, before it is settled what its points and commas mean."""
    if isinstance(cell, Numeral):
        return cell.value
    is_plain = isinstance(cell, str) and re.fullmatch(r"\d{1,12}([.,]\d+)?", cell, re.ASCII)
    return Decimal(str(cell).replace(",", ".")) if is_plain else None


def is_nobody(cell: Cell) -> bool:
    """Whether a cell asks for no person, tool or vendor in particular."""
    return not isinstance(cell, Verbatim) and key_of(str(cell)) in _NOBODY


@lru_cache(maxsize=4096)
def says_nothing(cell: Cell) -> bool:
    """Whether a cell is one that an export writes where a rule does not apply."""
    is_no = key_of(str(cell)) in _NO or is_no_date(cell)
    return is_no or is_nobody(cell) or rough_number(cell) == 0


def names_outside(cell: Cell) -> bool:
    return key_of(str(cell)) in _OUTSIDE


def outside_reader(cells: Sequence[Cell]) -> Callable[[Cell], bool]:
    """Reads yes or no. Beside a word such as Subcontract, any other kind of work is inside."""
    has_kinds = any(map(names_outside, cells))

    def read(cell: Cell) -> bool:
        word = key_of(text_of(cell))
        if not has_kinds and word not in words("yes") | words("no") | _INSIDE:
            raise InputError(f"{quoted(cell)} is neither yes nor no. Write one of these.")
        return word in words("yes") | _OUTSIDE

    return read


def can_read(parse: Callable[[Cell], object], cells: Sequence[Cell]) -> bool:
    try:
        for cell in cells[:_SAMPLE]:
            parse(cell)
    except InputError:
        return False
    return True


def _is_mark(cell: Cell) -> bool:
    return key_of(str(cell)) in words("yes") | words("no")


def _is_amount(cell: Cell) -> bool:
    return is_figure(cell) and not str(cell).startswith("-") and "%" not in str(cell)


def _is_count(cell: Cell) -> bool:
    return (number := rough_number(cell)) is not None and number >= 1 and number == int(number)


def _is_length(cell: Cell) -> bool:
    return is_duration(cell) and not str(cell).startswith("-")


def _is_name(cell: Cell) -> bool:
    """A number of one or two digits is more likely to count things than to name one."""
    if is_figure(cell):
        return bool(re.fullmatch(r"\d{3,}", str(cell)))
    is_other = isinstance(cell, Unreadable) or is_dated(cell) or is_clock(cell)
    return not is_other and key_of(str(cell)) not in words("yes") - {"j"}


def _is_efficiency(cell: Cell) -> bool:
    number = rough_number(cell if isinstance(cell, Numeral) else str(cell).rstrip("% "))
    return number is not None and 0 < number <= 300


_TESTS: dict[str, Callable[[Cell], object]] = {
    "due release deadline step_release pinned_start finished last": (
        lambda cell: is_dated(cell) or is_no_date(cell) or _is_length(cell)
    ),
    "processing total fixed setup wait left max_wait lead_days interval duration": _is_length,
    "quantity made remaining weight size lot_size step": _is_amount,
    "rate batch capacity": lambda cell: _is_amount(cell) and rough_number(cell) != 0,
    "count lots per machines_per_person": _is_count,
    "efficiency": _is_efficiency,
    "locked unattended": _is_mark,
    "parallel": lambda cell: key_of(str(cell)) in MARKS,
    "tools fixtures": lambda cell: _is_name(cell) or is_nobody(cell) or _is_count(cell),
    "skill vendor run_crew step_setup_crew": lambda cell: _is_name(cell) or is_nobody(cell),
    # A step holds one person, so two who must both be there cannot be said.
    "people": lambda c: (_is_name(c) or is_nobody(c)) and not re.search(r"[+&]| and ", str(c)),
}
_TEST_OF = {role: test for roles, test in _TESTS.items() for role in roles.split()}


def suits(role: str, cells: Sequence[Cell]) -> bool:
    """Whether all these cells could be read in a role. True for a role that takes any text."""
    if role in ("outside", "unlimited"):
        return can_read(outside_reader(cells), cells)
    if role in ("status", "order_status"):
        known = ORDER_STATUSES if role == "order_status" else meanings("statuses")
        return any(key_of(str(cell)) in known for cell in cells)
    if role == "shifts":
        return can_read(lambda cell: dates.parse_shifts(text_of(cell)), cells)
    return role not in _TEST_OF or all(map(_TEST_OF[role], cells[:_SAMPLE]))
