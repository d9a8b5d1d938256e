"""What a column holds, as far as that can be told without knowing its role."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Literal

from jsppm.reading import dates
from jsppm.reading.tables.grid import Cell, Numeral, Unreadable
from jsppm.reading.tables.headers import UNIT_OF
from jsppm.reading.tables.vocabulary import words_of
from jsppm.reading.times import parts_of

SAMPLE = 200  # cells by which a column is judged
Kind = Literal["date", "clock", "number", "text", "blank"]
_CLOCK = re.compile(r"([01]?\d|2[0-4])[:h][0-5]\d(:[0-5]\d)?\s*([ap]m)?", re.IGNORECASE)
_NUMBER = re.compile(r"[-+−]?[\d.,'’ :]*\d[.,]?([eE][-+]?\d+)?")
_WITH_A_WORD = re.compile(r"[-+−]?[\d.,'’ ]*\d ?([^\W\d_]+)\.?(?: ?/.*| per .*)?")


@dataclass(frozen=True, eq=False)
class Contents:
    index: int
    title: str
    cells: Sequence[Cell]  # without the blank ones

    @cached_property
    def kind(self) -> Kind:
        """What most cells are."""
        kinds = Counter(map(cell_kind, self.cells[:SAMPLE]))
        return kinds.most_common(1)[0][0] if kinds else "blank"

    @cached_property
    def texts(self) -> list[str]:
        """The different things in it."""
        return list(dict.fromkeys(str(c) for c in self.cells if not isinstance(c, Unreadable)))

    @property
    def repeats(self) -> bool:
        return len(self.texts) < len(self.cells)

    @property
    def is_an_id(self) -> bool:
        """Whether it only numbers the rows."""
        if len(self.cells) < 4 or not all(t.isdecimal() and len(t) < 20 for t in self.texts):
            return False
        return [int(t) - int(self.texts[0]) for t in self.texts] == [*range(len(self.cells))]


def cell_kind(cell: Cell) -> Kind:
    """A duration is a number, unless it could be a time of day."""
    if isinstance(cell, date) or (isinstance(cell, str | Numeral) and dates.is_date(str(cell))):
        return "date"
    if isinstance(cell, timedelta):
        return "clock" if cell < timedelta(1) else "number"
    if isinstance(cell, str) and _CLOCK.fullmatch(cell):
        return "clock"
    is_figure = isinstance(cell, str) and (_NUMBER.fullmatch(cell[:80]) or has_unit(cell))
    return "number" if is_figure or isinstance(cell, Numeral) else "text"


def has_unit(cell: Cell) -> bool:
    """Whether a cell is a duration by itself, such as 90 min or 1:30."""
    if isinstance(cell, Numeral):
        return any(word in UNIT_OF for word in words_of(cell.remark))
    if not isinstance(cell, str):
        return isinstance(cell, timedelta)
    match = _WITH_A_WORD.fullmatch(text := unicodedata.normalize("NFKC", cell[:80]))
    return bool(match and match[1].casefold() in UNIT_OF) or bool(parts_of(text))
