"""The rows of one step as the machines that can do it, each with its times."""

from decimal import Decimal
from functools import cache, lru_cache

from jsppm.model.job import Option
from jsppm.model.ticks import Number
from jsppm.reading.tables.grid import Row
from jsppm.reading.tables.lengths import Lengths
from jsppm.reading.tables.names import MachineNames
from jsppm.reading.tables.outside import Outside
from jsppm.reading.tables.table import BLANKS, Table
from jsppm.reading.tables.values import Values

_BLANK = "the {} is blank. Fill it in, or remove the row."


class OptionsReader:
    """`merged` counts the rows that only add another material to an operation."""

    def __init__(
        self,
        table: Table,
        machines: MachineNames,
        outside: Outside,
        values: Values,
        lengths: Lengths,
    ) -> None:
        self._table, self._machines, self._lengths = table, machines, lengths
        self._outside, self._count = outside, cache(values.count)
        self._option = lru_cache(2**16, typed=True)(Option)  # 0:10 equals 0.1667, but is not it
        self.merged = 0

    def wait(self, rows: list[Row]) -> Number:
        if "wait" not in (table := self._table).columns:
            return 0
        given = [row for row in rows if table.cell(row, "wait") not in BLANKS]
        waits = [self._lengths.of(row, "wait", None) for row in given]
        if len({*waits}) > 1:
            fault = f"row {given[0].number} gives another wait for the same work"
            table.complain(given[-1], "wait", f"{fault}. Make them agree.")
        return waits[0] if waits else 0

    def options(self, rows: list[Row], quantity: Decimal | None) -> list[Option]:
        if len(rows) == 1:
            return self._options_in(rows[0], quantity)
        table = self._table
        found: dict[str, tuple[Option, list[Row]]] = {}
        for row in rows:
            own = quantity if row is rows[0] else table.read(row, "quantity", self._count)
            if row is not rows[0] and self._only_adds_a_material(row, rows[0]):
                self.merged += 1
                continue
            for option in self._options_in(row, quantity if own is None else own):
                first, earlier = found.setdefault(option.machine, (option, []))
                if earlier and first == option and self._is_another_material(row, earlier):
                    self.merged += 1
                elif earlier:
                    self._complain_of_twins(row, earlier[0])
                earlier.append(row)
        return [option for option, _ in found.values()]

    def _only_adds_a_material(self, row: Row, first: Row) -> bool:
        is_bare = self._lengths.is_blank(row)
        is_same = self._table.cell(row, "machine") in ("", self._table.cell(first, "machine"))
        return is_bare and is_same and self._is_another_material(row, [first])

    def _is_another_material(self, row: Row, earlier: list[Row]) -> bool:
        material = self._table.cell(row, "material")
        return all(self._table.cell(other, "material") != material for other in earlier)

    def _complain_of_twins(self, row: Row, other: Row) -> None:
        table, fix = self._table, "Remove one, or give it another step."
        columns = [
            *table.others,
            *(table.columns[r] for r in ("name", "part") if r in table.columns),
        ]
        differing = [table.label(c) for c in columns if row.get(c) != other.get(c)]
        if table.cell(row, "processing") == table.cell(other, "processing"):
            if table.cell(row, "quantity") != table.cell(other, "quantity"):
                fix += f" If the quantity is a material's, pass {table.flag('quantity')}."
            elif differing:
                fix += f" If they are one operation, pass {table.flag('material', differing[0])}."
        table.complain(
            row, "machine", f"row {other.number} has the same job, step and machine. {fix}"
        )

    def _options_in(self, row: Row, quantity: Decimal | None) -> list[Option]:
        """A lead time replaces the processing later, once the vendor's hours are known."""
        table, names = self._table, self.machines_in(row)
        is_led = self._outside.has_lead_time(row)
        if not names and table.cell(row, "machine") in BLANKS:
            table.complain(row, "machine", _BLANK.format("machine"))
        elif not is_led and self._lengths.is_blank(row):
            table.complain(row, "processing", _BLANK.format("processing"))
        else:
            processing = 0 if is_led else self._lengths.of(row, "processing", quantity)
            setup = self._lengths.of(row, "setup", quantity)
            return [self._option(name, processing, setup) for name in names]
        return []

    def machines_in(self, row: Row) -> list[str]:
        names = self._outside.machines_in(row)
        others = self._table.read(row, "alternative", self._machines.listed_in)
        return [*dict.fromkeys(names + others)] if others and names else names
