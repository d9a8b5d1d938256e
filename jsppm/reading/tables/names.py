"""Names in tables: one thing under several spellings, and several machines to a cell."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from jsppm.model.errors import InputError, quoted, suggest, warn_counted
from jsppm.reading.tables.grid import VERBATIM, Cell, Row, Verbatim, text_cell, text_of
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.vocabulary import key_of, words

_MARKS = str.maketrans("’‘–—", "''--")


def folded(name: str) -> str:
    """A name without the differences that typing makes: case, spaces, width, dashes, a stop."""
    plain = unicodedata.normalize("NFKC", name).translate(_MARKS)
    return " ".join(plain.rstrip(".;").split()).casefold()


class Names:
    """The names of one kind met so far, in order. The `declared` ones are all kept apart."""

    def __init__(self, kind: str, declared: Iterable[str] = (), is_exact: bool = False) -> None:
        self.names, self._kind, self._is_exact = dict.fromkeys(declared), kind, is_exact
        self._spellings = {folded(name): name for name in reversed(self.names)}

    def add(self, name: str) -> str:
        """The name's first spelling."""
        is_own = self._is_exact or name in self.names
        known = name if is_own else self._spellings.setdefault(folded(name), name)
        if known != name:
            message = f"The {self._kind} {quoted(name)} is taken to be {quoted(known)}."
            warn_counted(f"{self._kind} spelling", quoted(name), message)
        self.names[known] = None
        return known

    def read(self, cell: Cell) -> str:
        """As `add`, but a verbatim name is never taken for another."""
        if isinstance(cell, Verbatim):
            self.names[cell.text] = None
        return self.add(text_of(cell))

    def known(self, name: str) -> str:
        """The name that another table means."""
        if name not in self.names and folded(name) not in self._spellings:
            raise InputError(
                f"there is no {self._kind} {quoted(name)}. {suggest(name, self.names)}"
            )
        return self.add(name)


class MachineNames(Names):
    """A comma parts alternatives only under a header for `lists`, or beside a known machine."""

    def __init__(self, declared: Iterable[str], cells: Iterable[str], lists: bool) -> None:
        super().__init__("machine", declared)
        self._alone, self._lists = {*map(folded, set(cells)), *self._spellings}, lists
        self.listed_in = cache(self._listed_in)

    def _listed_in(self, cell: Cell) -> list[str]:
        if isinstance(cell, Verbatim):
            return [self.read(cell)]
        text = text_of(cell)
        inner = re.fullmatch(r"\[([^][]+)\]|\{([^{}]+)\}", text)
        parts = re.split("[;,|、，；]", inner[1] or inner[2] if inner else text)
        parts = [name for part in parts if (name := part.strip("'\" " if inner else None))]
        if inner and len(parts) == 1 and re.fullmatch(r"(\w*\d +)+\w*\d", parts[0], re.ASCII):
            parts = parts if folded(parts[0]) in self._alone else parts[0].split()
        is_list = inner or self._lists or re.search("[;|、；]", text)
        if text in self.names or not parts or (len(parts) == 1 and not inner):
            parts = [text]
        elif not is_list and self._alone.isdisjoint(map(folded, parts)):
            message = f"{quoted(text)} is taken as one machine. Put ; between alternatives."
            warn_counted("one machine", quoted(text), message)
            parts = [text]
        return list(dict.fromkeys(map(self.add, parts)))


def names_in(cell: Cell) -> list[str]:
    """The names that a cell lists with ; or a comma between them. `none` is no name."""
    if isinstance(cell, Verbatim):
        return [cell.text]
    parts = re.findall(rf"{VERBATIM.pattern}|[^;,\s][^;,\n]*", text_of(cell))
    cells = [text_cell(part) for part in parts]
    return [str(c) for c in cells if isinstance(c, Verbatim) or key_of(c) not in words("none")]


def rows_by_job(table: Table) -> dict[str, list[Row]]:
    """A blank job repeats the one above. A job alone in its row heads the rows below it."""
    column, name = table.columns["job"], None
    jobs: defaultdict[str, list[Row]] = defaultdict(list)
    exact = set()
    for row, following in zip(table.rows, [*table.rows[1:], None], strict=False):
        if (cell := row.get(column)) != "":
            name = cell if isinstance(cell, str) else table.read(row, "job", text_of) or name
            if isinstance(cell, Verbatim):
                exact.add(name)
            is_heading = following and following.get(column) == ""
            if is_heading and len(row.cells) - row.cells.count("") == 1:
                continue
        if name is None:
            table.complain(row, "job", "the job is blank, with none above it. Name it.")
        else:
            jobs[name].append(row)
    _join_spellings(table, jobs, [name for name in jobs if name not in exact])
    return jobs


def _join_spellings(table: Table, jobs: dict[str, list[Row]], names: list[str]) -> None:
    """Names that differ only in case or spaces are one job, unless their steps collide."""
    first: dict[str, str] = {}
    for name in names:
        if (other := first.setdefault(folded(name), name)) == name:
            continue
        mine, theirs = ({table.cell(row, "step") for row in jobs[n]} for n in (name, other))
        if (mine & theirs) - {""}:
            message = f"Jobs {quoted(other)} and {quoted(name)} look alike, but are kept apart."
            warn_counted("jobs alike", quoted(name), message)
        else:
            message = f"Job {quoted(name)} is taken to be {quoted(other)}."
            warn_counted("job spelling", quoted(name), message)
            jobs[other] = sorted(jobs[other] + jobs.pop(name), key=lambda row: row.number)
