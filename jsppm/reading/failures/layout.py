"""Settling how a failure log is read. Where two readings are plausible, the user must choose.

The roles that remain tell the layout: `hours` are lives; `since` begins a life in each row; or
else each row is an event, at its `meter` or on its `date`.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

from jsppm.model.errors import InputError, quoted, warn
from jsppm.reading.failures.columns import SERIAL, Column, assign, columns_of, flag
from jsppm.reading.failures.table import Cells, Roles
from jsppm.reading.failures.unused import warn_of_unused
from jsppm.reading.failures.words import LOG, event_in
from jsppm.reading.tables.columns import lack, rivalry
from jsppm.reading.tables.table import Table
from jsppm.reading.user_hints import Reading

_LIVES = "they are the hours run up to each failure"
_OF_DATES = ("date", "time", "end", "end_time", "downtime")
# Shares of the time that a log covers. Below them, spans and lengths are repairs and not lives.
_FEW_SPANS, _FEW_HOURS = 0.25, 0.05
# The chance that lives would stand in rising order by accident.
_UNLIKELY, _OUT_OF_THE_QUESTION = 1 / 20, 1 / 1000


def settle(log: Table, reading: Reading) -> Roles:
    """The roles that are used, and no others."""
    return _Layout(log, reading).settled()


def _doubt(question: str, readings: Mapping[str, str]) -> InputError:
    ways = (f"Pass {flags} if {meaning}." for meaning, flags in readings.items())
    return InputError(" ".join([question, *ways]))


class _Layout:
    def __init__(self, log: Table, reading: Reading) -> None:
        self.log, self.reading, self.chosen = log, reading, reading.columns
        self.columns = columns_of(log.header, log.rows)
        self.found = assign(self.columns, self.chosen)
        self.roles: Roles = {role: columns[0] for role, columns in self.found.items()}

    def settled(self) -> Roles:
        self._pair_dates()
        self._choose_marks()
        if "hours" in self.roles and "hours" not in self.chosen:
            self._question_hours(self.roles["hours"])
        self._choose_layout()
        for role, column in self.roles.items():
            if column in (rivals := self.found.get(role, [])) and not _agree(role, rivals):
                raise InputError(rivalry(self.log.header, [c.index for c in rivals], role))
        self._require_machines()
        self._require_marks()
        warn_of_unused(self._unused, self.roles, self.chosen, "date" in self.found, self._could_be)
        return self.roles

    @property
    def _unused(self) -> list[Column]:
        return [column for column in self.columns if column not in self.roles.values()]

    def _drop(self, *roles: str) -> None:
        self.roles = {role: column for role, column in self.roles.items() if role not in roles}

    def _move(self, old: str, new: str) -> None:
        if old in self.roles:
            self.roles[new] = self.roles.pop(old)

    def _pair_dates(self) -> None:
        if "date" not in self.roles and "date" not in self.chosen:
            self._move("end", "date")
            self._move("end_time", "time")
        if "end" in self.roles and "end_time" not in self.roles and self.found.get("time", [])[1:]:
            self.roles["end_time"] = self.found["time"].pop(1)
        since = self.roles.get("since")
        if since and ("date" if since.kind == "date" else "meter") not in self.roles:
            self._drop("since")

    def _choose_marks(self) -> None:
        """One column of marks, or two that count the lives of each kind."""
        count, censored = self.roles.get("count"), self.roles.get("censored")
        if count and count.says("failure") and censored and censored.kind == "number":
            self._move("count", "failed")
        if not (censored and (failed := self.roles.get("failed"))):
            return
        if failed.kind == censored.kind == "number" and failed.says("failure"):
            if not (failed.is_yes_or_no and censored.is_yes_or_no):
                self._drop("count")  # it can only be their sum
        else:
            by_failed = "failed" in self.chosen or (failed.is_yes_or_no and failed.says("failure"))
            self._drop("censored" if by_failed and "censored" not in self.chosen else "failed")

    def _question_hours(self, column: Column) -> None:
        """A header such as Hours may stand over lives, readings of a meter, or repairs."""
        if self.chosen.get("meter") or self.chosen.get("since"):
            return self._drop("hours")
        if column.says("life", "age"):
            return None
        if "meter" in self.roles and not column.says("running_hours"):
            return self._drop("hours")
        title, is_dated = quoted(column.title), "date" in self.roles
        readings = {_LIVES: flag("hours", column)}
        chance = 1.0 if self.roles.keys() & {"meter", "count"} else self._chance_of_rising(column)
        if is_dated and chance < _OUT_OF_THE_QUESTION:
            warn(f"{title} rises with the date, so it is taken for the readings of an hour meter.")
            return self._move("hours", "meter")
        if chance < _UNLIKELY:
            readings["they are readings of an hour meter"] = flag("meter", column)
        marks = self.roles.get("failed") or self.roles.get("censored")
        has_answers = bool(marks and marks.is_yes_or_no)
        is_little = is_dated and self._share("hours") < _FEW_HOURS
        is_vague = column.is_plain_hours or (is_little and column.says("total_hours"))
        if is_dated and (is_vague or not column.says("running_hours")):
            if is_little and self.roles.keys() & {"end", "downtime"}:
                return self._drop("hours")
            if is_little and not is_vague:
                return self._move("hours", "downtime")
            if any(map(self.chosen.get, ("end", "downtime"))):
                return self._drop("hours")
            if is_little:  # far too few for the time between the dates
                del readings[_LIVES]
            if is_little or not has_answers:
                readings["they are how long each repair took"] = flag("downtime", column)
                readings["they are something else"] = flag("hours", None)
                raise _doubt(f"what are the numbers under {title}?", readings)
        elif is_little:
            fix = flag("downtime", column)
            warn(
                f"The numbers under {title} are taken for lives, though they are few for the time "
                f"between the dates. Pass {fix} if they are how long each repair took.",
                fix,
            )
        if "meter" in self.roles and not has_answers:
            readings["the meter gives the lives"] = flag("meter", self.roles["meter"])
            raise _doubt(f"what are the numbers under {title}?", readings)
        if chance < _UNLIKELY:
            has_services = marks and not has_answers and "service" in map(event_in, marks.texts)
            if is_dated or has_services:
                raise _doubt(f"the numbers under {title} only ever rise.", readings)
            if "machine" in self.roles or column.names_running_hours:
                fix = flag("meter", column)
                warn(
                    f"The numbers under {title} only ever rise, and are taken for sorted lives. "
                    f"Pass {fix} if they are readings of an hour meter.",
                    fix,
                )
        return None

    def _series(self, *roles: str, **others: Column) -> list[list[tuple[float, ...]]]:
        """By machine, these roles' values in each row that has them all. `others` try a role."""
        cells = Cells(self.log, self.roles | others, self.reading)
        series: defaultdict[str, list[tuple[float, ...]]] = defaultdict(list)
        for row in self.log.rows:
            try:
                series[cells.machine(row)].append(
                    tuple((cells.length if r == "hours" else cells.moment)(row, r) for r in roles)
                )
            except InputError:
                continue  # it is named when the lives are read
        return list(series.values())

    def _chance_of_rising(self, column: Column) -> float:
        """If a column rises for every machine, the chance of that among lives; else 1."""
        dated = self._series("date", "hours", hours=column) if "date" in self.roles else []
        series = [*map(sorted, dated)] if any(dated) else self._series("hours", hours=column)
        steps = [b[-1] - a[-1] for rows in series for a, b in pairwise(rows)]
        if not (
            all(step >= 0 for step in steps) or (not any(dated) and max(steps, default=0) <= 0)
        ):
            return 1.0
        return math.exp(-sum(math.lgamma(len({row[-1] for row in rows}) + 1) for rows in series))

    def _share(self, role: str) -> float:
        """The part of the log's time that the `hours`, or the spans up to the `end`, take."""
        series = [sorted(rows) for rows in self._series("date", role) if rows]
        taken = sum(b - a * (role == "end") for rows in series for a, b in rows[:-1])
        covered = sum(rows[-1][0] - rows[0][0] for rows in series)
        return taken / covered if covered else 1.0

    def _choose_layout(self) -> None:
        since = self.roles.get("since")
        if "hours" in self.roles:
            return self._drop("meter", "since", *_OF_DATES)
        if not self.roles.keys() & {"meter", "date"}:
            unfit = ("aside", "downtime", "duration", "count")
            taken = {c.index for c in self.columns if c.is_yes_or_no or c.says(*unfit)}
            taken |= {c.index for c in self.columns if all(map(SERIAL.fullmatch, c.texts))}
            taken |= {column.index for column in self.roles.values()}
            raise InputError(
                lack(self.log.header, self.log.rows, "hours", LOG["hours"], taken)
                + " That is for the hours run up to a failure: write meter= in place of hours= "
                "for readings of an hour meter, or date= for dates."
            )
        if "meter" in self.roles:
            self._drop("end", "end_time", "downtime")
            if since and since.kind == "date":
                self._drop("since")
        self._drop("unit")
        if "since" in self.roles:
            self._drop("end", "end_time", "downtime")
            return self._question_beginnings(self.roles["since"])
        self._drop("count")
        return self._question_spans() if "end" in self.roles else None

    def _question_beginnings(self, since: Column) -> None:
        """A machine's day of installation, in each of its rows, begins only its first life."""
        if "machine" not in self.roles or "since" in self.chosen:
            return
        if any(len(set(rows)) < len(rows) for rows in self._series("since")):
            readings = {
                "each row is a part of its own": flag("since", since),
                "the rows follow each other on one machine": flag("since", None),
            }
            raise _doubt(f"rows of one machine share their {quoted(since.title)}.", readings)

    def _question_spans(self) -> None:
        """From a mere Start to an End, a machine may have been down, or running."""
        start, end = self.roles["date"], self.roles["end"]
        if "end" in self.chosen or "downtime" in self.roles or start.says("failure"):
            return
        if start.says("downtime") or end.says("downtime") or self._share("end") < _FEW_SPANS:
            return
        readings = {
            "it was down": f"{flag('date', start)} {flag('end', end)}",
            "it ran": f"{flag('since', start)} {flag('date', end)}",
        }
        question = f"what did the machine do from {quoted(start.title)} to {quoted(end.title)}?"
        raise _doubt(question, readings)

    def _require_machines(self) -> None:
        """The events of several machines, taken for one's, would give lives that are too short."""
        machine = self.roles.get("machine")
        if "machine" in self.chosen or (machine and not machine.says("work_centre", "group")):
            return
        known = len(machine.texts) if machine else 0
        for column in (c for c in self._unused if c.is_a_label and len(c.texts) > known):
            fix = flag("machine", column)
            if machine or self.roles.keys() & {"hours", "since"}:
                rows = f"The rows of each {quoted(machine.title)}" if machine else "All rows"
                warn(
                    f"{rows} are taken together. Pass {fix} if that column names the machine.", fix
                )
                return
            readings = {
                f"{quoted(column.title)} does": fix,
                "all rows are of one machine": flag("machine", None),
            }
            raise _doubt("no column is known to name the machine.", readings)

    def _require_marks(self) -> None:
        if self.roles.keys() & {"failed", "censored"} or "failed" in self.chosen:
            return
        question, every = "no column says which runs failed.", {"all did": flag("failed", None)}
        for column in self._unused:
            if column.is_yes_or_no and not column.says("aside"):
                title = quoted(column.title)
                readings = {
                    f"a yes or 1 under {title} is a failure": flag("failed", column),
                    "it is a run without one": flag("censored", column),
                }
                raise _doubt(question, readings | every)
        count, machine = self.roles.get("count"), self.roles.get("machine")
        if count and count.says("failure") and machine and not machine.repeats:
            raise InputError(
                "each machine has one row, with its totals. Give a row for each failure, or "
                "divide the hours by the failures and give that as its mtbf."
            )
        timed = next(self.roles[role] for role in ("hours", "meter", "date") if role in self.roles)
        if timed.says("failure", "between_failures") or (count and count.says("failure")):
            return
        if self.roles.keys() & {"hours", "since"} or event_in(timed.name) == "service":
            raise _doubt(f"{question} Add 'failed' with 1 or 0.", every)
        if not any(column.says("failure", "downtime") for column in self.columns):
            warn("Every row is taken for a failure. If some are services, add a column 'event'.")

    def _could_be(self, role: str, column: Column) -> bool:
        """Whether its cells could be the `end` of each stop, or readings of a `meter`."""
        if role == "meter":
            return self._chance_of_rising(column) < 1
        spans = (span for rows in self._series("date", "end", end=column) for span in rows)
        return all(start <= end for start, end in spans)


def _agree(role: str, rivals: list[Column]) -> bool:
    """Whether it is all the same which is used, as with a machine's number and its name."""
    first = rivals[0]
    return all(
        len(other.cells) == len(first.cells)
        and (
            len(set(zip(first.cells, other.cells, strict=True)))
            == len(first.texts)
            == len(other.texts)
            if role == "machine"
            else first.cells == other.cells
        )
        for other in rivals[1:]
    )
