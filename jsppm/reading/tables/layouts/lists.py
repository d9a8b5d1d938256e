"""Cells that list machines, with a list of times beside them or a time behind each."""

import re
from collections import Counter
from dataclasses import replace

from jsppm.model.errors import InputError, quoted
from jsppm.reading.tables.choices import known_to
from jsppm.reading.tables.columns import Chosen, has_table, is_numbered
from jsppm.reading.tables.finding import find_table, peek, require_within_limit
from jsppm.reading.tables.grid import Cell, Row, Sheet, numeral
from jsppm.reading.tables.headers import OPERATIONS, headers_for, heading_of, rank
from jsppm.reading.tables.layouts.rearranging import Kept
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.values import is_dated, is_duration
from jsppm.reading.tables.vocabulary import words, words_of

_ARROW = re.compile(r"\s*(?:-+>|=>|→|>)\s*")
_MARKS = (_ARROW, *(re.compile(rf"\s*{mark}\s*") for mark in ("[;；]", "[|、]", "[,，]", "/", " ")))
_PAIR = re.compile(
    r"[\s,;|>→-]*(?:\(\s*([^,():]+?)\s*[,:]\s*([^()]+?)\s*\)"  # (Saw, 2)
    r"|([^,;|>→():=]+?)\s*(?:\(\s*([^()]+?)\s*\)"  # Saw (2)
    r"|[:=]\s*(\d+(?:[.,:]\d+)?(?: ?[a-z]+\b(?!\s*\d*[:=]))?)))"  # Saw: 2
)
_NESTED = re.compile(r"^[\[{(]\s*[\[{]|\{[^{}]{0,80}[:=]|^<\w.{0,200}?(/>|</)")
_KEY = re.compile(r"\b(\w{1,40})[\"']?\s?[:=]")
_JOBS = {"job": OPERATIONS["job"]}
_SAMPLE = 2000  # cells by which to judge what a column holds


def route_column(sheet: Sheet, chosen: Chosen) -> tuple[str, bool] | None:
    """The header of a column that lists machines, and whether it has their times too."""
    table = peek(sheet, _JOBS, known_to(_JOBS, chosen))
    for column in table.others if table and "job" in table.columns else ():
        assert table is not None
        title, cells = table.label(column), [*map(str, table.cells(column))]
        if cells and chosen.get("machine", title).casefold() == title.casefold():
            if all(map(_pairs, cells[:_SAMPLE])) and (
                "machine" in chosen or _names_machines(title)
            ):
                return title, True
            is_listed = _names_a_route(title) and any(len(_parts(cell)) > 1 for cell in cells)
            own = known_to(OPERATIONS, {**chosen, "machine": title})
            if is_listed and has_table(sheet, OPERATIONS, own):
                return title, False
    return None


def from_route(sheet: Sheet, chosen: Chosen) -> tuple[Table, str]:
    title, has_times = route_column(sheet, chosen) or ("", False)
    roles = {n: role for n, role in OPERATIONS.items() if not (has_times and n == "processing")}
    table = find_table(sheet, roles, known_to(roles, {**chosen, "machine": title}))
    table.chosen = chosen
    if has_times:
        table.columns["processing"] = table.columns["machine"]
    return unlisted(table)


def unlisted(table: Table) -> tuple[Table, str]:
    """The table with one machine and time to a row, and the name of its layout."""
    roles: list[str] = [role for role in ("processing", "setup") if role in table.columns]
    cells = {role: table.cells(table.columns[role]) for role in ("machine", *roles)}
    is_paired = table.columns["machine"] == table.columns["processing"]
    _refuse_records(table, is_paired)
    lists = (isinstance(c, str) and _times(c)[1:] for r in roles for c in cells[r])
    has_brackets = any(isinstance(c, str) and c[0] in "[{(" for c in cells["processing"])
    if not (is_paired or any(lists) or has_brackets or _has_bare_pairs(table)):
        return table, "a row to an operation"
    is_route = _is_route(table)
    uses = Counter(map(str, table.column(table.columns["machine"])))
    require_within_limit(sum(n * len(_parts(text)) for text, n in uses.items()), not is_route)
    has_steps = "step" in table.columns and is_numbered(table.cells(table.columns["step"]))
    columns = [table.columns[role] for role in ("machine", *roles)]
    kept, rows = Kept.all_but(table, columns), list[Row]()
    origins = kept.origins(table.header) + [table.origin(table.header, c) for c in columns]
    origins += [origins[-1]._replace(column=None)] * (not has_steps)
    for row in table.rows:
        with table.at(row, "processing"):
            for place, entry in enumerate(_entries(table, row, roles, is_paired)):
                step = numeral(len(rows) - (0 if is_route else place))
                rows.append(
                    Row(row.number, kept.cells(row) + entry + [step] * (not has_steps), origins)
                )
    titles = {role: table.header.get(table.columns[role]) for role in ("machine", *roles)}
    meaning = "a job's route" if is_route else "the machines that can do an operation"
    if has_steps:
        return kept.with_rows(titles, rows), f"lists of {meaning}"
    return _counted(kept.with_rows(titles | {"step": "step"}, rows)), f"lists of {meaning}"


def _refuse_records(table: Table, is_paired: bool) -> None:
    """A cell of JSON or the like would otherwise be cut into machines at its commas."""

    def has_field(text: str, role: str) -> bool:
        keys = _KEY.findall(text) if ":" in text or "=" in text else []
        return any(rank(heading_of(key), OPERATIONS[role]) is not None for key in keys)

    for cell in (c for c in table.cells(table.columns["machine"]) if isinstance(c, str)):
        is_nested = not is_paired and _NESTED.search(cell)
        if is_nested or (has_field(cell, "machine") and has_field(cell, "processing")):
            row = next(row for row in table.rows if table.cell(row, "machine") == cell)
            raise InputError(
                f"{table.place(row, 'machine')}: {quoted(cell)} holds records, not names of "
                "machines. Give each operation a row with its machine and time."
            )


def _counted(table: Table) -> Table:
    """With each job's steps numbered from 1."""
    column, job, rows = table.columns["step"], "", []
    steps: dict[str, dict[Cell, int]] = {}
    for row in table.rows:
        own = steps.setdefault(job := str(table.cell(row, "job")) or job, {})
        step = numeral(own.setdefault(row.cells[column], len(own) + 1))
        rows.append(row._replace(cells=[*row.cells[:column], step]))
    return replace(table, rows=rows)


def _entries(table: Table, row: Row, roles: list[str], is_paired: bool) -> list[list[Cell]]:
    """Each machine of a row with its times. One time holds for all."""
    cell = table.cell(row, "machine")
    times: list[list[Cell]] = []
    for time in (table.cell(row, role) for role in roles):
        times.append(
            [*_times(time, commas=len(_parts(str(cell))) > 1)] if isinstance(time, str) else [time]
        )
    if is_paired:
        machines, times[0] = (
            [*part] for part in zip(*_pairs(str(cell)) or [("", "")], strict=True)
        )
    elif (count := max(map(len, times))) == 1 and not (
        _ARROW.search(str(cell)) or str(cell).startswith("(")
    ):
        return [[cell, *(own[0] for own in times)]]
    else:
        machines = [*_parts(str(cell), count)]
    for own in times:
        if len(own) not in (1, len(machines)):
            raise InputError(
                f"{len(own)} times do not fit the machines {quoted(cell)}. Give one for each."
            )
    return [[name, *(own[i % len(own)] for own in times)] for i, name in enumerate(machines)]


def _has_bare_pairs(table: Table) -> bool:
    """Whether 2,3 always stands beside two machines, and so is no number with a decimal comma."""
    commas = [
        c for c in table.cells(table.columns["processing"]) if isinstance(c, str) and "," in c
    ]
    rows = (
        [row for row in table.rows if "," in str(table.cell(row, "processing"))] if commas else []
    )
    are_pairs = all(str(table.cell(row, "machine")).count(",") == 1 for row in rows)
    return bool(rows) and are_pairs and table.sheet.separator != ";"


def _is_route(table: Table) -> bool:
    """One row to a job could list its route, or the machines for its only operation."""
    title, jobs = table.label(table.columns["machine"]), table.cells(table.columns["job"])
    has_arrows = any(_ARROW.search(str(cell)) for cell in table.cells(table.columns["machine"]))
    if "step" in table.columns and is_numbered(table.cells(table.columns["step"])):
        return False
    if table.chosen.get("route") or table.chosen.get("machine"):
        return bool(table.chosen.get("route"))
    if has_arrows or _names_a_route(title) or len(jobs) < len(table.rows):
        return has_arrows or _names_a_route(title)
    raise InputError(
        f"{table.place(table.rows[0], 'machine')}: a job may visit all these machines, or any one. "
        f"Pass {table.flag('route', title)} if it visits them in turn, "
        f"or {table.flag('machine', title)} if they are alternatives."
    )


def _names_machines(title: str) -> bool:
    is_choice = bool(words("alternatives") & {word.rstrip("s") for word in words_of(title)})
    is_machine = rank(heading_of(title), OPERATIONS["machine"]) is not None
    return is_choice or is_machine or _names_a_route(title) or "machine" in title.lower()


def _names_a_route(title: str) -> bool:
    return heading_of(title).name in headers_for("routes")


def _inner(text: str) -> str:
    return text[1:-1].strip() if text[:1] + text[-1:] in ("[]", "{}", "()") else text


def _parts(text: str, count: int = 0) -> tuple[str, ...]:
    """Parted by the first mark that gives so many, or else several."""
    marks = _MARKS if count > 1 else _MARKS[:4]
    found = [[p.strip("'\"") for p in mark.split(_inner(text)) if p] for mark in marks]
    found += [re.split(r"\s*-\s*", text)] * (count > 1)
    fitting = [parts for parts in found if len(parts) == count] or [p for p in found if p[1:]]
    return tuple(fitting[0] if fitting else [_inner(text).strip("'\"")])


def _times(text: str, commas: bool = False) -> list[str]:
    """With `commas`, 2,3 is two times."""
    inner = _inner(text)
    if inner == text and is_duration(text) and not (commas and "," in text):
        return [text]
    for mark in _MARKS:
        if len(parts := [p for p in mark.split(inner) if p]) > 1 and all(map(is_duration, parts)):
            return parts
    return [inner]


def _pairs(text: str) -> list[tuple[str, str]]:
    text = text[1:-1] if text[:1] + text[-1:] in ("[]", "{}") else text
    pairs, place = [], 0
    while match := _PAIR.match(text, place):
        name, time = (group for group in match.groups() if group is not None)
        pairs.append((name.strip("'\" "), time))
        place = match.end()
    is_whole = not text[place:].strip(" ,;") and all(is_duration(time) for _, time in pairs)
    return pairs if is_whole and not (is_duration(text) or is_dated(text)) else []
