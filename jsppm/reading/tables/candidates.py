"""The columns that could have a role, ranked by the words of their headers and by their cells."""

import difflib
import re
from collections.abc import Container, Sequence
from itertools import groupby, islice, pairwise
from typing import NamedTuple

from jsppm.reading.tables.contents import SAMPLE, Contents, cell_kind, has_unit
from jsppm.reading.tables.grid import Row
from jsppm.reading.tables.headers import OPERATIONS, Role, heading_of, is_known, rank, spellings
from jsppm.reading.tables.vocabulary import entry, key_of, meanings, mentions, words, words_of

_WIDEST = 500  # columns that are looked at
# How well a header's words fit a role.
_KNOWN, _AMONG_OTHERS, _ALIKE = 3, 2, 1
_LOOSE_SIGNS = ("step", "per", "unit", "batch", "count")  # their words occur in many headers


class Candidate(NamedTuple):
    column: int
    header: str
    samples: list[str]


class _Fit(NamedTuple):
    by_words: int
    by_values: float  # from 0 to 1
    column: Contents


def candidates(
    header: Row, rows: Sequence[Row], name: str, role: Role, taken: Container[int] = ()
) -> list[Candidate]:
    """The columns that could hold the role called `name`, best first, with a few of their cells.

    Those that are `taken`, have no header, or whose cells or words rule them out are left out.
    """
    fits = _fits(header, rows, name, role, taken)
    fits.sort(key=lambda fit: -fit.by_words - 1.5 * fit.by_values)
    return [Candidate(c.index, c.title, c.texts[:3]) for _, _, c in fits]


def clear_fit(
    header: Row, rows: Sequence[Row], name: str, role: Role, taken: Container[int] = ()
) -> int | None:
    """The only column that has a word of the role among others, and cells that suit it."""
    found = [fit for fit in _fits(header, rows, name, role, taken) if fit.by_words >= _ALIKE]
    if len(found) != 1 or key_of(name) not in meanings("values"):
        return None
    by_words, by_values, column = found[0]
    return column.index if by_words >= _AMONG_OTHERS and by_values > 0 else None


def _fits(
    header: Row, rows: Sequence[Row], name: str, role: Role, taken: Container[int]
) -> list[_Fit]:
    rows, holds = rows[:SAMPLE], meanings("values").get(key_of(name))
    titles = dict(islice(((i, str(c)) for i, c in enumerate(header.cells) if c != ""), _WIDEST))
    are_words = [cell_kind(header.cells[index]) == "text" for index in titles]
    if not all(are_words) and not any(map(is_known, titles.values())):
        return []  # the row is one of data, which a choice among its cells would lose
    columns = [
        Contents(index, title, [cell for row in rows if key_of(str(cell := row.get(index)))])
        for index, title in titles.items()
    ]
    jobs = _rows_of_jobs(columns, rows)
    # Bare numbers could be anything, unless the table looks like one of operations.
    is_of_work = bool(jobs) or any(_by_words(t, OPERATIONS["machine"]) for t in titles.values())
    fits = []
    for column in columns:
        if column.index in taken or not column.texts:
            continue
        by_words = _by_words(column.title, role)
        if by_words < _KNOWN and _is_something_else(column.title, name, role, holds, by_words):
            continue
        if name in map(meanings("signs").get, words_of(column.title)):
            by_words = max(by_words, _ALIKE)
        by_values = _by_values(column, "keys" if role.holds == "keys" else holds, rows, jobs)
        if name == "processing" and not (by_words or is_of_work or by_values == 1):
            continue
        if by_values is not None and (by_words or by_values):
            fits.append(_Fit(by_words or -is_known(column.title), by_values, column))
    return fits


def _by_words(title: str, role: Role) -> int:
    if rank(heading_of(title), role) is not None:
        return _KNOWN
    known = ",".join((role.names, role.synonyms, role.hints))
    is_timed = rank(heading_of("hours"), role) is not None and heading_of(title).measure.unit
    if is_timed or _is_one_of_two(title, role) or mentions(title, known, shortest=3):
        return _AMONG_OTHERS
    spelt = [word for word in spellings(f"{known},{role.guesses}") if len(word) > 3]
    for word in (heading_of(title).name, *words_of(title)[:8]):
        is_compound = any(word.startswith(other) or word.endswith(other) for other in spelt)
        if is_compound or difflib.get_close_matches(word, spelt, n=1, cutoff=0.8):
            return _ALIKE
    return 0


def _is_one_of_two(title: str, role: Role) -> bool:
    """Whether the header gives two names, as Machine/Vendor does, and one is the role's."""
    parts = re.split(rf"(?i)[/|或]| (?:{'|'.join(words('either', 'among'))}) ", title[:200])
    return any(rank(heading_of(part), role) in (0, 1, 2) for part in parts)


def _is_something_else(title: str, name: str, role: Role, holds: str | None, by_words: int) -> bool:
    """Whether a word in the header tells against the role, as in Machine cost or Lead time."""
    if _is_one_of_two(title, role):
        return False
    others = [word for word in words_of(title) if rank(heading_of(word), role) is None]
    allowed = {None, name, *(_LOOSE_SIGNS if by_words or holds != "times" else ())}
    allowed |= {"quantity"} if heading_of(title).measure.basis else set()
    against = [entry("among", "other_things")]
    if name in ("processing", "total", "setup"):
        against.append(entry("among", "other_times"))
        if not heading_of(title).measure.unit:
            against.append(entry("headers", "other_numbers"))
    elif holds in ("jobs", "machines"):
        against.append(entry("among", "other_names"))
    signs = {*map(meanings("signs").get, others)}
    is_signed = role.required and not signs <= allowed
    return is_signed or mentions(" ".join(others), ",".join(against))


def _rows_of_jobs(columns: Sequence[Contents], rows: Sequence[Row]) -> list[list[Row]]:
    """The rows of each job that has several, by the column that is most like one of jobs."""
    named = [c for c in columns if rank(heading_of(c.title), OPERATIONS["job"]) is not None]
    for column in named or columns:
        if len(runs := _runs(column, rows)) == len(column.texts) < len(rows) and (
            named or runs[1:]
        ):
            return [run for run in runs if run[1:]]
    return []


def _runs(column: Contents, rows: Sequence[Row]) -> list[list[Row]]:
    """The rows, parted wherever the cell changes. A blank repeats the cell above it."""
    runs, above = list[list[Row]](), None
    for cell, run in groupby(rows, lambda row: row.get(column.index)):
        if not runs or cell not in ("", above):
            runs.append([])
            above = cell
        runs[-1] += run
    return runs


def _by_values(
    column: Contents, holds: str | None, rows: Sequence[Row], jobs: list[list[Row]]
) -> float | None:
    """None if the cells cannot suit the role, and 0 if they could but nothing speaks for it."""
    is_text = column.kind == "text" and not all(text.endswith("%") for text in column.texts)
    is_whole = all(re.fullmatch(r"\d+([.,' ]\d{3})*([.,]0+)?", text) for text in column.texts)
    by_job = [[str(row.get(column.index)) for row in job] for job in jobs]
    varies = any(len({*cells} - {""}) > 1 for cells in by_job)
    rises = varies and all(map(_rise, by_job))
    starts_alike = len(jobs) > 1 and len({cells[0] for cells in by_job}) == 1
    is_prose = sum(text.count(" ") > 5 for text in column.texts) * 2 > len(column.texts)
    match holds:
        case "jobs" | "machines" | "keys" | "names" if is_prose or not (is_text or is_whole):
            return None
        case "jobs" if rows[0].get(column.index) == "":
            return None
        case "jobs":
            is_in_runs = len(_runs(column, rows)) == len(column.texts) > 1
            return (0.4 * is_in_runs + 0.3 * bool(jobs and not varies) + 0.1) * (1 + is_text / 4)
        case "keys":
            return None if column.repeats else 0.1 + 0.9 * is_text
        case "machines" if len(column.cells) * 2 <= len(rows):
            return None
        case "machines":
            return is_text * (0.3 + 0.3 * column.repeats + 0.4 * varies)
        case "names":
            return is_text * (0.3 + 0.3 * column.repeats)
        case "steps":
            is_numbered = is_whole or (is_text and all(re.search(r"\d", t) for t in column.texts))
            return 0.1 * is_whole + rises * (0.5 + 0.4 * starts_alike) if is_numbered else None
        case "dates":
            return {"date": 1, "number": 0}.get(column.kind)
        case "times" | "counts" | "numbers" if is_text or column.kind == "date":
            return None
        case "times":
            if any(text.startswith("-") or text.endswith("%") for text in column.texts):
                return None
            if any(map(has_unit, column.cells)):
                return 1
            if is_whole and (rises or column.is_an_id):  # as steps do
                return 0.1 * (not (starts_alike or column.is_an_id))
            return 0.3 + 0.4 * varies + 0.2 * (not is_whole)
        case "counts":
            return (0.2 if varies or column.is_an_id else 0.7) if is_whole else None
        case "numbers":
            return None if column.kind == "clock" else 0.3
    return 0


def _rise(texts: list[str]) -> bool:
    numbers = [int(match[0]) for text in texts if (match := re.search(r"\d{1,9}", text))]
    return all(a <= b for a, b in pairwise(numbers))
