"""The tables of changeovers, downtime, service levels, inspections, crews, people and tools."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from operator import attrgetter
from typing import Any

from jsppm.model.calendar import Shift
from jsppm.model.errors import InputError, quoted, warn
from jsppm.model.fields import whole, windows
from jsppm.model.machine import Changeover
from jsppm.model.maintenance import Inspection, Level
from jsppm.model.partial_maintenance import EVERY_MACHINE
from jsppm.model.resources import Crew, Person, Tool
from jsppm.reading import dates
from jsppm.reading.tables.capacity import Centres
from jsppm.reading.tables.choices import for_table
from jsppm.reading.tables.columns import Roles
from jsppm.reading.tables.finding import peek
from jsppm.reading.tables.grid import Cell, Row, Sheet, text_of
from jsppm.reading.tables.headers import TABLES
from jsppm.reading.tables.machine_hours import clock_in
from jsppm.reading.tables.names import Names, names_in
from jsppm.reading.tables.periods import read_period
from jsppm.reading.tables.side_tables import SideTables, name_in
from jsppm.reading.tables.suiting import suits
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.values import Values, is_clock, is_dated
from jsppm.reading.tables.vocabulary import key_of

Owner = tuple[str, str]  # ("machine", name), ("crew", name), ("person", name) or SHOP
SHOP = ("shop", "")
_Entry = tuple[Table, Values, Row]


@dataclass
class Schedules:
    """Gathers in `fields`, by owner, the lists that its data class takes."""

    sheets: Mapping[str, Sheet]
    tables: SideTables
    is_exact: bool  # whether names that look alike are kept apart
    crews: dict[str, int] = field(default_factory=dict)  # by name, the size
    people: dict[str, list[str]] = field(default_factory=dict)  # by name, the crews
    fields: defaultdict[Owner, defaultdict[str, list[Any]]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(list))
    )
    _waiting: list[tuple[Table, Row, str, object]] = field(default_factory=list)  # for an owner

    @property
    def has_own_shifts(self) -> bool:
        """Whether a machine, crew or person has some, which decides what every date means."""
        of_workers = any(own["shifts"] for owner, own in self.fields.items() if owner != SHOP)
        return of_workers or any(key == "shifts" for _, _, key, _ in self._waiting)

    @property
    def has_inspections(self) -> bool:
        sheet = self.sheets.get("inspections")
        return bool(sheet and (table := self._peek("inspections")) and table.rows)

    def read_shop_hours(self) -> None:
        """The crews and people, and the shifts and holidays that name nobody."""
        for table, values, row in self._entries("crews"):
            with table.at(row):
                if (name := name_in(table, row, "crew")) in self.crews:
                    raise InputError(f"an earlier row has the crew {quoted(name)}. Keep one.")
                size = table.read(row, "size", lambda c: whole(values.count(c), "size", 1))  # noqa: B023
                self.crews[name] = size or 1
                self.fields["crew", name]["shifts"] += _shifts_in(table, row)
        spellings = Names("crew", self.crews, is_exact=self.is_exact)
        for table, _, row in self._entries("people"):
            with table.at(row):
                if (name := name_in(table, row, "person")) in self.people:
                    raise InputError(f"an earlier row has the person {quoted(name)}. Keep one.")
                self.people[name] = [*map(spellings.add, table.read(row, "crews", names_in) or ())]
                self.fields["person", name]["shifts"] += _shifts_in(table, row)
        for kind, parse in (("shifts", _shift), ("holidays", _holiday)):
            for table, values, row in self._entries(kind):
                with table.at(row):
                    self._waiting.append((table, row, kind, parse(table, values, row)))
                    if all(table.cell(row, role) == "" for role in ("machine", "crew", "person")):
                        self.fields[SHOP][kind].append(self._waiting.pop()[-1])

    def read_rest(self, machines: Names, centres: Centres, family: Callable[[Cell], str]) -> None:
        workers = {"crew": Names("crew", self.crews), "person": Names("person", self.people)}
        staffed = {crew for crews in self.people.values() for crew in crews}

        def owners(table: Table, row: Row) -> list[Owner]:
            if (crew := text_of(table.cell(row, "crew"))) in staffed and crew not in self.crews:
                raise InputError(
                    f"the crew {quoted(crew)} has the hours of its people. Give this row to each "
                    "of them, in a column 'person'."
                )
            found = [
                (kind, names.known(name))
                for kind, names in workers.items()
                if (name := text_of(table.cell(row, kind)))
            ]
            is_for_all = table.cell(row, "machine") == EVERY_MACHINE not in machines.names
            is_named = table.cell(row, "machine") != "" or "crew" not in TABLES[table.prefix]
            if is_named and not is_for_all:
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
        readers: dict[str, tuple[Callable[..., Any], str, Callable[[Any], object]]] = {
            "changeovers": (
                partial(_changeover, family),
                "families",
                attrgetter("before", "after"),
            ),
            "levels": (_level, "every", attrgetter("every")),
            "inspections": (_inspection, "inspection", attrgetter("name")),
        }
        for key, (parse, same, mark) in readers.items():
            seen = set()
            for table, values, row in self._entries(key):
                with table.at(row):
                    for owner in owners(table, row):
                        entry = parse(table, values, row, owner[1])
                        if (owner, mark(entry)) in seen:
                            raise InputError(
                                f"an earlier row has the same machine and {same}. Keep one."
                            )
                        seen.add((owner, mark(entry)))
                        self.fields[owner][key].append(entry)

    def read_tools(self) -> list[Tool] | None:
        """None if there is no such sheet."""
        tools: dict[str, Tool] = {}
        for table, values, row in self._entries("tools"):
            with table.at(row):
                if (name := name_in(table, row, "tool")) in tools:
                    raise InputError(f"an earlier row has the tool {quoted(name)}. Keep one.")
                count = table.read(row, "count", lambda c: whole(values.count(c), "the count", 1))  # noqa: B023
                tools[name] = Tool(name, count or 1)
        return [*tools.values()] if "tools" in self.sheets else None

    def made_people(self) -> list[Person]:
        return [Person(n, crews, **self.fields["person", n]) for n, crews in self.people.items()]

    def made_crews(self) -> list[Crew]:
        return [Crew(name, size, **self.fields["crew", name]) for name, size in self.crews.items()]

    def _roles(self, kind: str) -> Roles:
        """Only a shop that lists its people can give them hours."""
        return {
            r: own for r, own in TABLES[kind].items() if r != "person" or "people" in self.sheets
        }

    def _peek(self, kind: str) -> Table | None:
        sheet, roles = self.sheets[kind], self._roles(kind)
        return peek(sheet, roles, for_table(kind, sheet, roles, self.tables.reading.columns))

    def _misfit(self, kind: str) -> str | None:
        """Why a sheet only has the name. That is no reason to refuse its workbook."""
        table, roles = self._peek(kind), TABLES[kind]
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
        table, values = self.tables.open(self.sheets[kind], kind, self._roles(kind))
        if "person" in TABLES[kind] and any(
            key_of(table.label(column)) == "person" and table.cells(column)
            for column in table.others
        ):
            warn(f"{table.name} is read as if it named no person. List them in a sheet People.")
        if kind == "people" and not suits("shifts", table.cells(table.columns.get("shifts"))):
            table.release("shifts", lambda cell: "-" in str(cell))
            if "shifts" not in table.columns:
                warn(f"The shifts of {table.name} are not used. Write them like mon-fri 6-14.")
        table.describe(always=False)
        yield from ((table, values, row) for row in table.rows)
        table.problems.finish()


def _shifts_in(table: Table, row: Row) -> list[Shift]:
    return [*(table.read(row, "shifts", lambda cell: dates.parse_shifts(text_of(cell))) or ())]


def _inspection(table: Table, values: Values, row: Row, machine: str) -> Inspection:
    name = name_in(table, row, "name")
    for role in ("due", "duration"):
        name_in(table, row, role)
    return Inspection(
        name,
        due=values.moment(table.cell(row, "due"), "due", "due", machine, name),
        duration=values.duration(table.cell(row, "duration"), "duration"),
        every=table.read(row, "every", lambda cell: read_period(table, values, "every", cell)),
        early=table.read(row, "early", lambda cell: values.period(cell, "early")) or 0,
        cost=table.read(row, "cost", values.number) or 0,
        crew=table.read(row, "service_crew", text_of),
    )


def _changeover(
    family: Callable[[Cell], str], table: Table, values: Values, row: Row, machine: str
) -> Changeover:
    name_in(table, row, "to")
    before = None if (cell := table.cell(row, "from")) == "" else family(cell)
    length = values.duration(table.cell(row, "time"), "time")
    return Changeover(before, family(table.cell(row, "to")), length)


def _level(table: Table, values: Values, row: Row, machine: str) -> Level:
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
    start, end = (clock_in(table.cell(row, role)) for role in ("from", "to"))
    return Shift(days, start, end, dates=overtime)


def _holiday(table: Table, values: Values, row: Row) -> date:
    return _day(values, table.cell(row, "date"))


def _day(values: Values, cell: Cell) -> date:
    if not (is_dated(cell) and isinstance(day := values.when(cell, "date"), date)):
        raise InputError(f"{quoted(cell)} is not a date. Write it like 2027-01-31.")
    return day
