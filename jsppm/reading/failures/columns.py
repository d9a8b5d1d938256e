"""Which column of a failure log is what, from its header and from what stands below it.

Headers alone are not enough: `Failure` may stand over dates or over marks, and `Time` over lives
or over times of day.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

from jsppm.model.errors import InputError, Setting, quoted, suggest
from jsppm.reading.failures.words import LOG, answer_in, event_in, legend_in, says
from jsppm.reading.tables.columns import HEADER_WITHIN, columns_titled
from jsppm.reading.tables.columns import flag as flag_for
from jsppm.reading.tables.contents import SAMPLE, Contents, Kind, cell_kind
from jsppm.reading.tables.grid import Row, Sheet
from jsppm.reading.tables.headers import UNIT_OF, heading_of, rank, split_header
from jsppm.reading.tables.values import is_blank
from jsppm.reading.tables.vocabulary import words, words_of

ROLES = (
    "machine", "hours", "unit", "meter", "since", "date", "time", "end", "end_time", "downtime",
    "failed", "censored", "count",
)  # fmt: skip
LENGTHS = ("life", "running_hours", "age", "duration", "time")  # the surest header first
_TOPICS = (*LENGTHS, "meter", "downtime", "count", "end", "censored", "mark", "machine", "failure")
_WIDEST = 200  # columns
SERIAL = re.compile(r"[3-5]\d{4}([.,]\d+)?")  # a spreadsheet's days from 1982 to 2064


class Column(Contents):
    @cached_property
    def name(self) -> str:
        """The header without its remarks in brackets."""
        return re.sub(r"[(\[（].*?[)\]）]", " ", self.title[:200])

    @cached_property
    def kind(self) -> Kind:
        """What most cells are. Dates that have lost their format are known by their header."""
        is_of_days = self.says("date", "start", "end")
        is_of_days &= bool(self.texts) and not self.says("meter", "duration", "aside")
        if is_of_days and all(map(SERIAL.fullmatch, self.texts[:SAMPLE])):
            return "date"
        return super().kind

    @cached_property
    def is_yes_or_no(self) -> bool:
        return bool(self.texts) and all(answer_in(text) is not None for text in self.texts)

    @property
    def is_ticked(self) -> bool:
        """Whether it holds only a sign for yes, so that a blank is the way to say no."""
        return len(self.texts) == 1 and answer_in(self.texts[0]) is True

    @property
    def is_a_label(self) -> bool:
        """Whether it sorts the rows into a few groups, as names of machines would."""
        is_text = self.kind == "text" and not self.is_yes_or_no
        is_text &= not self.says("aside", "cause", "mark")
        return is_text and 1 < len(self.texts) <= len(self.cells) / 2

    @property
    def is_one_noun(self) -> bool:
        """Whether its header names a thing, as Asset code does and Machine speed does not."""
        return len({*words_of(self.name)} - words("fillers") - words("naming", "log_words")) <= 1

    @property
    def is_plain_hours(self) -> bool:
        return self.says("hours")

    @property
    def names_running_hours(self) -> bool:
        return self.says("running_hours") and not self.is_plain_hours

    def says(self, *topics: str) -> bool:
        return says(self.name, *topics)

    @property
    def may_be_a_number_of(self) -> bool:
        """Over 1 and 0, `No failures` may say that there were none, or how many there were."""
        return self.kind == "number" and self.says("negation") and self.says("count")

    @property
    def marks_survivors(self) -> bool:
        """Whether the header makes a yes mean that nothing failed."""
        if self.says("unplanned") or "uncensored" in self.name.casefold():
            return False
        if self.says("negation"):
            return self.says("failure") and self.is_yes_or_no and not self.may_be_a_number_of
        return self.says("censored") or (self.is_yes_or_no and self.says("planned"))


def header_of(sheet: Sheet, chosen: Mapping[str, str]) -> tuple[int, int]:
    """How many headers are known in the row most like a header, and its index."""

    def known(row: Row, below: Sequence[Row]) -> int:
        if any(cell_kind(cell) in ("date", "number") for cell in row.cells[:_WIDEST]):
            return 0
        named = {
            index for title in chosen.values() if title for index in columns_titled(row, title)
        }
        return sum(
            index in named
            or says(cell, *_TOPICS)
            or _names_machines(cell)
            or any(cell_kind(other.get(index)) == "date" for other in below)
            for index, cell in enumerate(row.cells[:_WIDEST])
            if isinstance(cell, str) and cell
        )

    top = sheet.rows[: HEADER_WITHIN + 1]
    counts = [known(row, top[index + 1 : index + 2]) for index, row in enumerate(top)] or [0]
    return max(counts), counts.index(max(counts))


def columns_of(header: Row, rows: Sequence[Row]) -> list[Column]:
    return [
        Column(
            index, title, [c for row in rows if not is_blank(c := row.get(index)) and c != title]
        )
        for index, title in enumerate(header.cells[:_WIDEST])
        if isinstance(title, str) and title
    ]


def _names_machines(title: str) -> bool:
    return rank(heading_of(title), LOG["machine"]) == 0


def flag(role: str, column: Column | None) -> Setting:
    return flag_for(role, column.title if column else "")


def assign(columns: Sequence[Column], chosen: Mapping[str, str]) -> dict[str, list[Column]]:
    """The columns that fit each role best. What the user has `chosen` holds; "" is for none."""
    given = {role: _chosen(columns, role, title) for role, title in chosen.items() if title}
    free = [column for column in columns if column not in given.values()]
    is_dated = any(column.kind == "date" for column in columns)
    ranked: defaultdict[str, list[tuple[int, Column]]] = defaultdict(list)
    for column in free:
        if (fit := guess(column, is_dated)) and fit[0] not in chosen:
            ranked[fit[0]].append((fit[1], column))
    best = {
        role: [column for rank, column in found if rank == min(rank for rank, _ in found)]
        for role, found in ranked.items()
    }
    if machines := best.get("machine"):  # several assets may share a name, but not a number
        most = max(len(column.texts) for column in machines)
        best["machine"] = [c for c in machines if len(c.texts) == most or not c.says("description")]
    return best | {role: [column] for role, column in given.items()}


def _chosen(columns: Sequence[Column], role: str, title: str) -> Column:
    if not (found := columns_titled(Row(0, [column.title for column in columns]), title)):
        raise InputError(f"no column {quoted(title)}. {suggest(title, (c.title for c in columns))}")
    column = columns[found[0]]
    if column.is_yes_or_no and not legend_in(column.title):
        says_failed = column.says("failure") and not column.says("negation")
        right = "censored" if column.marks_survivors else "failed" if says_failed else role
        if {role, right} == {"failed", "censored"}:
            raise InputError(
                f"to take {quoted(column.title)} for {role} would turn its meaning round. "
                f"Pass {flag(right, column)} or correct its header."
            )
    return column


def guess(column: Column, is_dated: bool) -> tuple[str, int] | None:
    """A column's role, and its rank among others that fit the role; 0 is the best."""
    if _names_machines(column.title):
        return "machine", _coarseness(column)
    if column.kind == "date":
        return _role_of_dates(column)
    if column.kind == "clock" and is_dated and not column.says("duration", "life", "downtime"):
        return "end_time" if column.says("end") else "time", 0
    if column.kind == "clock" and is_dated and column.says("end"):
        return "end_time", 0
    if mark := _role_of_marks(column):
        return mark
    if column.kind != "text" and (figure := _role_of_figures(column, is_dated)):
        return figure
    if column.texts and all(text.casefold() in UNIT_OF for text in column.texts):
        return ("unit", 0) if any(len(t) > 1 or t == "h" for t in column.texts) else None
    is_named = column.says("machine") or rank(heading_of(column.title), LOG["machine"]) is not None
    is_other = column.says("mark", "aside") or (column.says("cause") and not column.is_one_noun)
    if is_named and column.repeats and not is_other:
        return "machine", _coarseness(column)
    is_labour = column.says("aside") and column.says("total_hours")
    is_timed = column.says("life") or (column.says("running_hours") and not is_labour)
    return ("hours", len(LENGTHS)) if is_timed else None


def _coarseness(column: Column) -> int:
    """The rank of a column of machines: an asset comes before the places that hold several."""
    for place, topic in enumerate(("location", "work_centre", "group"), 3):
        if column.says(topic):
            return place
    if _names_machines(column.title):
        return 0
    return 1 + column.says("cause") if column.is_one_noun else 5


def _role_of_dates(column: Column) -> tuple[str, int] | None:
    if column.says("bookkeeping"):
        return None
    if column.says("end"):
        return "end", int(not column.says("failure", "downtime"))
    if column.says("since"):
        return "since", 0
    if column.says("failure"):
        return "date", 0
    if column.says("repair") and not column.says("start"):
        return "end", 2
    return "date", 2 if column.says("repair") else 1 - column.says("downtime")


def _role_of_marks(column: Column) -> tuple[str, int] | None:
    if legend_in(column.title):
        return "failed", 0
    has_unit = split_header(column.title)[1] is not None
    if column.kind != "text" and not column.is_yes_or_no and (has_unit or column.says(*LENGTHS)):
        return None
    if column.marks_survivors:
        return "censored", 0
    if column.kind == "text" and not column.is_yes_or_no:
        return _role_of_words(column)
    if column.is_yes_or_no and column.says("failure", "unplanned"):
        return None if column.may_be_a_number_of else ("failed", 0)
    if column.says("one_is_failure") and 0 < len(column.texts) <= 2:
        return "failed", 1
    is_a_number_for_each = len(column.texts) > 2 and not column.repeats
    if column.says("failure") and not (column.says("count", "cause") or is_a_number_for_each):
        return "failed", 7  # for its odd cells to be named
    return None


def _role_of_words(column: Column) -> tuple[str, int] | None:
    """Words that are known in part must not be passed over, if some of them are of services."""
    if column.says("aside") or (column.says("machine") and not column.says("mark")):
        return None
    answers = {text: answer_in(text) for text in column.texts[:SAMPLE]}
    events = {event_in(text) for text, answer in answers.items() if answer is None}
    if events == {"failure"} and False not in answers.values():
        return "failed", 5 + (not column.says("failure", "mark"))
    if None not in events:
        return "failed", 2 + (not column.says("failure", "mark"))
    has_marks = "running" in events or any(answers.values())
    has_marks |= "failure" in events and column.says("mark") and not column.says("failure")
    return (
        ("failed", 4) if "service" in events or (has_marks and not column.says("cause")) else None
    )


def _role_of_figures(column: Column, is_dated: bool) -> tuple[str, int] | None:
    if column.says("aside"):
        return None
    if column.says("life"):
        return "hours", 0
    if column.says("since"):
        return "since", 0
    if column.says("meter"):
        return "meter", 0
    if column.says("downtime"):
        return ("downtime", 0) if is_dated else None
    if column.may_be_a_number_of and column.is_yes_or_no:
        return None
    if column.says("count") and not column.says("running_hours", "duration"):
        return None if column.says("numbering") and column.is_an_id else ("count", 0)
    if column.says("machine") and not column.says(*LENGTHS):
        return None
    ranks = [rank for rank, topic in enumerate(LENGTHS) if column.says(topic)]
    return ("hours", ranks[0]) if ranks else None
