"""The tables of changeovers, downtime, service levels, crews and hours."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any

from jsppm.model.calendar import Shift
from jsppm.model.errors import InputError, quoted, warn
from jsppm.model.fields import whole, windows
from jsppm.model.machine import Changeover
from jsppm.model.maintenance import Level
from jsppm.model.resources import Crew
from jsppm.reading import dates
from jsppm.reading.tables.capacity import Centres
from jsppm.reading.tables.choices import for_table
from jsppm.reading.tables.finding import peek
from jsppm.reading.tables.grid import Cell, Row, Sheet, text_of
from jsppm.reading.tables.headers import TABLES
from jsppm.reading.tables.names import Names
from jsppm.reading.tables.side_tables import SideTables, name_in
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.values import Values, is_clock, is_dated

Owner = tuple[str, str]  # ("machine", name), ("crew", name) or SHOP
SHOP = ("shop", "")
_Entry = tuple[Table, Values, Row]


@dataclass
class Schedules:
    """Gathers in `fields`, by owner, the lists that its data class takes."""

    sheets: Mapping[str, Sheet]
    tables: SideTables
    crews: dict[str, int] = field(default_factory=dict)  # by name, the size
    fields: defaultdict[Owner, defaultdict[str, list[Any]]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(list))
    )
    _waiting: list[tuple[Table, Row, str, object]] = field(default_factory=list)  # for an owner

    @property
    def has_own_shifts(self) -> bool:
        """Whether a machine or crew has some, which decides what every date means."""
        of_crews = any(self.fields["crew", name]["shifts"] for name in self.crews)
        return of_crews or any(key == "shifts" for _, _, key, _ in self._waiting)

    def read_shop_hours(self) -> None:
        """The crews, and the shifts and holidays that name no machine or crew."""
        for table, values, row in self._entries("crews"):
            with table.at(row):
                if (name := name_in(table, row, "crew")) in self.crews:
                    raise InputError(f"an earlier row has the crew {quoted(name)}. Keep one.")
                size = table.read(row, "size", lambda c: whole(values.count(c), "size", 1))  # noqa: B023
                self.crews[name] = size or 1
                shifts = table.read(row, "shifts", lambda cell: dates.parse_shifts(text_of(cell)))
                self.fields["crew", name]["shifts"] += shifts or []
        for kind, parse in (("shifts", _shift), ("holidays", _holiday)):
            for table, values, row in self._entries(kind):
                with table.at(row):
                    self._waiting.append((table, row, kind, parse(table, values, row)))
                    if table.cell(row, "machine") == table.cell(row, "crew") == "":
                        self.fields[SHOP][kind].append(self._waiting.pop()[-1])

    def read_rest(self, machines: Names, centres: Centres, family: Callable[[Cell], str]) -> None:
        crews = Names("crew", self.crews)

        def owners(table: Table, row: Row) -> list[Owner]:
            found = []
            if crew := text_of(table.cell(row, "crew")):
                found.append(("crew", crews.known(crew)))
            if table.cell(row, "machine") != "" or "crew" not in TABLES[table.prefix]:
                name = machines.known(name_in(table, row, "machine"))
                found += [("machine", copy) for copy in centres.get(name, [name])]
            every = (copy for name in machines.names for copy in centres.get(name, [name]))
            return found or [("machine", name) for name in dict.fromkeys(every)]

        for table, row, key, value in self._waiting:
            with table.at(row):
                for owner in owners(table, row):
                    self.fields[owner][key].append(value)
        for table, *_ in self._waiting:
            table.problems.finish()
        for key in ("downtime", "breaks"):
            for table, values, row in self._entries(key):
                with table.at(row):
                    pair = (
                        values.when(table.cell(row, "from"), "from"),
                        values.when(table.cell(row, "to"), "to"),
                    )
                    for owner in owners(table, row):
                        own = self.tables.times.windows([pair], key, *owner)
                        self.fields[owner][key] += windows(own, key)
        seen = set()
        for key in ("changeovers", "levels"):
            for table, values, row in self._entries(key):
                with table.at(row):
                    is_level = key == "levels"
                    entry = (
                        _level(table, values, row)
                        if is_level
                        else _changeover(table, values, row, family)
                    )
                    mark = entry.every if isinstance(entry, Level) else (entry.before, entry.after)
                    for owner in owners(table, row):
                        if (owner, mark) in seen:
                            same = "every" if is_level else "families"
                            raise InputError(
                                f"an earlier row has the same machine and {same}. Keep one."
                            )
                        seen.add((owner, mark))
                        self.fields[owner][key].append(entry)

    def made_crews(self) -> list[Crew]:
        return [Crew(name, size, **self.fields["crew", name]) for name, size in self.crews.items()]

    def _misfit(self, kind: str) -> str | None:
        """Why a sheet only has the name. That is no reason to refuse its workbook."""
        sheet, roles = self.sheets[kind], TABLES[kind]
        table = peek(sheet, roles, for_table(kind, sheet, roles, self.tables.reading.columns))
        if table is None or kind in ("changeovers", "downtime"):
            return None
        if lacking := [
            name for name, role in roles.items() if role.required and name not in table.columns
        ]:
            return f"it lacks the column {lacking[0]!r}"
        if kind == "shifts" and not table.columns.keys() & {"days", "dates"}:
            return "it lacks the column 'days'"
        if kind == "breaks" and any(map(is_clock, table.cells(table.columns["from"]))):
            return "its times have no dates. For a daily break, split the shift in two"
        return None

    def _entries(self, kind: str) -> Iterator[_Entry]:
        if kind not in self.sheets:
            return
        if reason := self._misfit(kind):
            warn(f"{self.sheets[kind].title} is not used, as {reason}.")
            return
        table, values = self.tables.open(self.sheets[kind], kind)
        table.describe(always=False)
        yield from ((table, values, row) for row in table.rows)
        table.problems.finish()


def _changeover(
    table: Table, values: Values, row: Row, family: Callable[[Cell], str]
) -> Changeover:
    name_in(table, row, "to")
    before = None if (cell := table.cell(row, "from")) == "" else family(cell)
    length = values.duration(table.cell(row, "time"), "time")
    return Changeover(before, family(table.cell(row, "to")), length)


def _level(table: Table, values: Values, row: Row) -> Level:
    return Level(
        every=whole(values.number(table.cell(row, "every")), "every", 1),
        duration=values.duration(table.cell(row, "duration"), "duration"),
        cost=table.read(row, "cost", values.number) or 0,
        name=table.read(row, "name", text_of),
    )


def _shift(table: Table, values: Values, row: Row) -> Shift:
    days, overtime = list[str](), list[date]()
    for cell in (table.cell(row, "days"), table.cell(row, "dates")):
        parts: list[Cell] = (
            [*cell.replace(";", ",").split(",")] if isinstance(cell, str) else [cell]
        )
        for part in (part.strip() if isinstance(part, str) else part for part in parts):
            if is_dated(part):
                overtime.append(_day(values, part))
            else:
                days += dates.parse_days(text_of(part))
    start, end = (_clock(table.cell(row, role)) for role in ("from", "to"))
    return Shift(days, start, end, dates=overtime)


def _holiday(table: Table, values: Values, row: Row) -> date:
    return _day(values, table.cell(row, "date"))


def _day(values: Values, cell: Cell) -> date:
    if not (is_dated(cell) and isinstance(day := values.when(cell, "date"), date)):
        raise InputError(f"{quoted(cell)} is not a date. Write it like 2027-01-31.")
    return day


def _clock(cell: Cell) -> time:
    if isinstance(cell, timedelta):
        return (datetime.min + cell % timedelta(1)).time()
    return dates.parse_clock(text_of(cell))
