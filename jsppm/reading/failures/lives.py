"""The lives in a log of failures, whichever of the layouts it has."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from jsppm.model.errors import InputError, at, listed, note, quoted, warn
from jsppm.model.limits import MAX_NUMBER
from jsppm.model.words import counted
from jsppm.reading.failures.layout import settle
from jsppm.reading.failures.table import Cells, find_log
from jsppm.reading.failures.words import Event
from jsppm.reading.files import is_path
from jsppm.reading.tables.grid import Row
from jsppm.reading.tables.load import load_sheets
from jsppm.reading.user_hints import Reading
from jsppm.reliability.lives import Life, Log

_ENDS = ("end", "end_time", "downtime")
_MEANINGS = {"failure": "a failure", "service": "no failure", "running": "still running"}


class _Entry(NamedTuple):
    start: float
    end: float  # when the machine ran again
    event: Event
    row: Row


def load_failures(source: object, reading: Reading) -> Log:
    with at(source if is_path(source) else "the log"):
        log = find_log(load_sheets(source, reading.encoding), reading)
        if not log.rows:
            raise InputError("the log is empty. Add a row for each failure, and each run without.")
        with at(log.sheet.place(log.header.number)):
            cells = Cells(log, settle(log, reading), reading)
        cells.table.describe()
        by_row = cells.roles.keys() & {"hours", "since"}
        lives = _lives_by_row(cells) if by_row else _lives_between_events(cells)
        if not any(life.failed for machine in lives.values() for life in machine):
            raise InputError(
                "every run is censored: without a failure no law can be fitted. "
                + ("Check the marks." if by_row else "A machine's first row only starts the clock.")
            )
    found = Log(lives, cells.unit, by_the_clock=not cells.roles.keys() & {"hours", "meter"})
    _describe(cells, found)
    return found


def _rows_by_machine(cells: Cells) -> Iterator[tuple[str, Row]]:
    """Bad cells are gathered on the way, and named at the end."""
    for row in cells.table.rows:
        machine = ""
        with cells.table.at(row, "machine"):
            machine = cells.machine(row)
        yield machine, row
    cells.table.problems.finish()


def _lives_by_row(cells: Cells) -> dict[str, list[Life]]:
    lives: defaultdict[str, list[Life]] = defaultdict(list)
    role = next(role for role in ("hours", "meter", "date") if role in cells.roles)
    for machine, row in _rows_by_machine(cells):
        counts, since = _counts(cells, row), 0.0
        if "since" in cells.roles:
            with cells.table.at(row, "since"):
                since = cells.moment(row, "since")
        with cells.table.at(row, role):
            length = cells.length(row, role) if role == "hours" else cells.moment(row, role) - since
            if length < 0 or (length < 1 / MAX_NUMBER and counts.get(True)):
                raise InputError(
                    f"{length:g} cannot be a running time. Give the hours run, above 0."
                    if role == "hours"
                    else "the life does not end after it begins. Correct one of the two."
                )
            lives[machine] += [Life(length, failed, n) for failed, n in counts.items() if n]
    return lives


def _counts(cells: Cells, row: Row) -> dict[bool, int]:
    """How many lives of a row failed, and how many did not."""
    counts, each = {}, 1
    if "count" in cells.roles:
        with cells.table.at(row, "count"):
            each = cells.count(row, "count")
    if cells.roles.keys() >= {"failed", "censored"}:
        for role in ("failed", "censored"):
            with cells.table.at(row, role):
                counts[role == "failed"] = each * cells.count(row, role)
    else:
        with cells.table.at(row, cells.marker):
            counts[cells.event(row) == "failure"] = each
    return counts


def _lives_between_events(cells: Cells) -> dict[str, list[Life]]:
    entries: defaultdict[str, list[_Entry]] = defaultdict(list)
    role = "meter" if "meter" in cells.roles else "date"
    for machine, row in _rows_by_machine(cells):
        event: Event = "running"
        with cells.table.at(row, cells.marker):
            event = cells.event(row)
        with cells.table.at(row, role):
            start = end = cells.moment(row, role)
            if role == "date":
                with cells.table.at(row, next((r for r in _ENDS if cells.has(row, r)), None)):
                    end = cells.end(row, start)
            entries[machine].append(_Entry(start, end, event, row))
    if role == "meter":
        for rows in entries.values():
            _require_rising(cells, rows)
        cells.table.problems.finish()
    return {machine: _between(cells, rows) for machine, rows in entries.items()}


def _require_rising(cells: Cells, entries: list[_Entry]) -> None:
    """Sorting by the reading would hide a meter that was replaced, or a slip of the hand."""
    readings = [entry.start for entry in entries]
    if sorted(readings) in (readings, readings[::-1]) and "date" not in cells.roles:
        return
    if "date" in cells.roles:
        days = {}
        for entry in entries:
            with cells.table.at(entry.row, "date"):
                days[entry.row.number] = cells.moment(entry.row, "date")
        cells.table.problems.finish()
        entries = sorted(entries, key=lambda entry: (days[entry.row.number], entry.start))
    for before, entry in pairwise(entries):
        if entry.start < before.start:
            cells.table.complain(
                entry.row,
                "meter",
                f"the meter falls from {before.start:g} to {entry.start:g}. Put the rows in the "
                "order of time; after a new meter, add the old one's last reading to its own.",
            )
            return


def _between(cells: Cells, entries: list[_Entry]) -> list[Life]:
    """The first failure or service only starts the clock: the life before it is not known."""
    ends = sorted(
        (entry for entry in entries if entry.event != "running"),
        key=lambda entry: (entry.start, entry.event != "failure"),
    )
    if not ends:
        return []
    lives, since, joined = [], ends[0].end, []
    for entry in ends[1:]:
        if entry.start > since:
            lives.append(Life(entry.start - since, entry.event == "failure"))
        elif entry.event == "failure":
            joined.append(entry.row)
        since = max(since, entry.end)
    if (seen := max(entry.start for entry in entries)) > since:
        lives.append(Life(seen - since, failed=False))
    _warn_of(cells, joined, "The machine has not run since its last stop, so no life ends")
    if "end" in cells.roles:
        unended = [e.row for e in ends[:-1] if not any(cells.has(e.row, role) for role in _ENDS)]
        _warn_of(cells, unended, "A repair without an end is taken to have lasted no time")
    return lives


def _warn_of(cells: Cells, rows: list[Row], what: str) -> None:
    if rows:
        warn(f"{what}: {listed([cells.table.sheet.place(row.number) for row in rows])}.")


def _describe(cells: Cells, log: Log) -> None:
    roles, lives = cells.roles, [life for machine in log.lives.values() for life in machine]
    if "hours" in roles or "since" in roles:
        how = "as many lives as it counts" if any(life.count > 1 for life in lives) else "a life"
        how = f"Each row is {how}"
        how += f", from {quoted(roles['since'].title)} on" if "since" in roles else ""
    else:
        is_timed = roles.keys() & set(_ENDS)
        how = "A life runs from " + (
            "one reading of the meter to the next"
            if "meter" in roles
            else f"{'the end of one repair' if is_timed else 'one date'} to the next "
            + ("failure or service" if cells.marker else "failure")
        )
        how += "; a machine's first row only starts the clock"
    failures, total = (sum(life.count for life in lives if life.failed or n) for n in (False, True))
    note(
        f"{how}. That gives {counted(total, 'life', 'lives')} in {log.unit}: {failures:,} ended in "
        f"a failure, and {total - failures:,} did not."
    )
    if cells.marks and cells.marker:
        meanings = [f"{quoted(text)} is {_MEANINGS[event]}" for text, event in cells.marks.items()]
        note(f"Under {quoted(roles[cells.marker].title)}, {listed(meanings, 8)}.")
    if log.by_the_clock:
        warn(
            f"The lives are clock {log.unit}, not running {log.unit}: nights and idle time count. "
            "A plan counts running time only, so multiply scale, MTBF and interval by the share "
            "of the time that the machine runs, or log its hour meter."
        )
