"""Any number of tables joined into one, in which each cell still knows where it stood."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import accumulate

from jsppm.model.errors import InputError, listed, note, quoted, suggest, warn
from jsppm.model.words import counted
from jsppm.reading.mapping.inputs import columns_called, names_of, only_column
from jsppm.reading.mapping.matching import key_reader, row_test
from jsppm.reading.mapping.statements import Condition, Join
from jsppm.reading.tables.columns import headings
from jsppm.reading.tables.grid import Origin, Row, Sheet, letters
from jsppm.reading.tables.headers import OPERATIONS, rank
from jsppm.reading.tables.layouts.rearranging import require_room
from jsppm.reading.tables.names import folded
from jsppm.reading.tables.table import Table


class Joined:
    """The columns of all the tables side by side, numbered on from one table to the next.

    `names` are what the mapping calls the tables, and `sheets` all that they are made of.
    `keys` holds, for each column that a join
    matched, the column of an earlier table that it was matched with.
    """

    def __init__(
        self,
        tables: Sequence[Table],
        names: Sequence[str],
        joins: Sequence[Join],
        sheets: Sequence[Sheet],
    ) -> None:
        self.sheets = sheets
        self.tables, self._names, self._joins = tables, names, joins
        self._starts = [0, *accumulate(len(table.header.cells) for table in tables)]
        self.keys: dict[int, int] = {}
        self._left_out: list[Row] = []
        for index, join in enumerate(joins, 1):
            for earlier, own in join.pairs.items():
                column = self._starts[index] + only_column(tables[index], own)
                self.keys[column] = self.column(earlier, before=index)

    def owner(self, column: int) -> int:
        """The place among the tables of the one that has a column."""
        return bisect_right(self._starts, column) - 1

    def place(self, column: int) -> tuple[Sheet, int]:
        """The sheet that has a column, and its number there."""
        owner = self.owner(column)
        return self.tables[owner].sheet, column - self._starts[owner]

    def reference(self, sheet: Sheet, column: int) -> str:
        """The shortest title by which a mapping can name a column of one of the sheets."""
        owner = [table.sheet for table in self.tables].index(sheet)
        label, whole = self.tables[owner].label(column), self._starts[owner] + column
        lettered = f"column {letters(column)}"
        for title in (label, f"{self._names[owner]}.{label}", lettered):
            with suppress(InputError):
                if self.column(title) in (whole, self.keys.get(whole)):
                    return title
        return f"{self._names[owner]}.{lettered}"

    def label(self, column: int) -> str:
        owner = self.owner(column)
        return self.tables[owner].label(column - self._starts[owner])

    def column(self, title: str, before: int | None = None) -> int:
        """The column with a title, which may begin with its table's name, as in `orders.Status`."""
        tables = self.tables[:before]
        found = [(i, title) for i, table in enumerate(tables) if columns_called(table, title)]
        for index, table in enumerate(tables if not found else ()):
            for name in (self._names[index], *names_of(table.sheet)):
                if title.casefold().startswith(f"{name}.".casefold()):
                    found = [(index, title[len(name) + 1 :])]
        if not found and tables[1:]:
            known = (str(cell) for table in tables for cell in table.header.cells)
            among = listed([table.sheet.title for table in tables])
            raise InputError(
                f"there is no column {quoted(title)} in {among}. {suggest(title, known)}"
            )
        columns = [
            self._starts[i] + only_column(tables[i], own) for i, own in found or [(0, title)]
        ]
        if (columns := [c for c in columns if self.keys.get(c) not in columns])[1:]:
            ways = " or ".join(f'"{self._names[self.owner(c)]}.{title}"' for c in columns)
            raise InputError(f"several tables have a column {quoted(title)}. Write {ways}.")
        return columns[0]

    def titles(self) -> list[str]:
        """The header of each column. One that several tables have begins with its table's name."""
        labels = [*map(self.label, range(self._starts[-1]))]
        own = {
            (self.owner(c), folded(label)) for c, label in enumerate(labels) if c not in self.keys
        }
        uses = Counter(label for _, label in own)
        return [
            f"{self._names[self.owner(column)]}.{label}" if uses[folded(label)] > 1 else label
            for column, label in enumerate(labels)
        ]

    def table(self, leave_out: Sequence[Condition]) -> Table:
        """Rows are left out as soon as they can be, so that they need no match in later tables.

        A row has the number, and the table the sheet, of the last table that made several of one.
        """
        rows, leading = self._rows_of(0), self.tables[0]
        for index, table in enumerate(self.tables):
            if index:
                rows, is_finer = self._joined(rows, index)
                leading = table if is_finer else leading
            for condition in leave_out:
                if max(self.owner(self.column(title)) for title in condition) == index:
                    rows = self._without(rows, condition)
        if self._left_out and not rows:
            raise InputError('no row is left. Check "leave_out".')
        header = Row(leading.header.number, [*self.titles()])
        return Table(leading.sheet, header, {}, {}, rows)

    def _rows_of(self, index: int) -> list[Row]:
        table = self.tables[index]
        width, rows = len(table.header.cells), []
        places = [(table.sheet, table.label(column), column) for column in range(width)]
        shared = None if self._joins else [Origin(*place) for place in places]
        for row in table.rows:
            origins = row.origins or shared or [Origin(*place, row.number) for place in places]
            rows.append(
                Row(row.number, [*row.cells[:width], *[""] * (width - len(row.cells))], origins)
            )
        return rows

    def _without(self, rows: list[Row], condition: Condition) -> list[Row]:
        is_unwanted = row_test(condition, self.column)
        kept: list[Row] = []
        for row in rows:
            (self._left_out if is_unwanted(row) else kept).append(row)
        if left_out := len(rows) - len(kept):
            by = " and ".join(map(quoted, condition))
            note(f"Left out {counted(left_out, 'row')} by {by}, as the mapping says.")
        return kept

    def _joined(self, rows: list[Row], index: int) -> tuple[list[Row], bool]:
        """Each row once for each of its matches in a table, and whether some have several."""
        table, start = self.tables[index], self._starts[index]
        pairs = {own - start: key for own, key in self.keys.items() if self.owner(own) == index}
        by_key, plain = defaultdict(list), key_reader(c for own in pairs for c in table.cells(own))
        for row in self._rows_of(index):
            by_key[tuple(plain(row.cells[column]) for column in pairs)].append(row)
        keys = [tuple(plain(row.get(c)) for c in pairs.values()) for row in rows + self._left_out]
        matches = [by_key.get(key, []) if any(key) else [] for key in keys[: len(rows)]]
        require_room(sum(map(len, matches)), self._starts[index + 1], table.sheet)
        if lacking := [row for row, own in zip(rows, matches, strict=True) if not own]:
            self._settle_unmatched(lacking, index, pairs)
        used = {*keys}
        if idle := [row for key, own in by_key.items() if key not in used for row in own]:
            _tell_of_idle(table, idle, [*pairs])
        is_finer, width = any(own[1:] for own in matches), len(table.header.cells)
        nowhere = [Origin(table.sheet, table.label(column), None) for column in range(width)]
        stays = self._joins[index - 1].unmatched == "keep"
        joined = [
            Row(
                (other if is_finer else row).number,
                row.cells + other.cells,
                [*row.origins, *other.origins],
            )
            for row, own in zip(rows, matches, strict=True)
            for other in own or [Row(row.number, [""] * width, nowhere)] * stays
        ]
        return joined, is_finer

    def _settle_unmatched(self, rows: list[Row], index: int, pairs: dict[int, int]) -> None:
        table, way, key = self.tables[index], self._joins[index - 1].unmatched, [*pairs.values()]
        names = _names(rows, key)
        if way == "leave out":
            shown = listed([*map(quoted, names)])
            note(f"Left out {counted(len(rows), 'row')} that {table.sheet.title} lacks: {shown}.")
        if way == "refuse":
            sheet, title, column, number = rows[0].origins[key[0]]
            known = _names(table.rows[:5000], [*pairs])
            more = f", nor {listed([*map(quoted, names[1:])], 3)}" if names[1:] else ""
            fault = f"{table.sheet.title} does not have {quoted(names[0])}{more}."
            fix = suggest(names[0], known)
            if not names[0].strip():
                fault = f"a blank matches no row of {table.sheet.title}."
                fix = 'If it repeats the cell above, list its column in "repeat".'
            raise InputError(
                f"{sheet.place(number or 0, column)} ({title}): {fault} {fix} Else give the join "
                '"unmatched": "keep" or "leave out".'
            )


def _names(rows: Iterable[Row], columns: Sequence[int]) -> list[str]:
    """What the rows have in some columns, each once."""
    return [*dict.fromkeys(" ".join(str(row.get(c)) for c in columns) for row in rows)]


def _tell_of_idle(table: Table, rows: list[Row], key: Sequence[int]) -> None:
    """It is usual that some parts are not ordered. An order that joins nothing is work lost."""
    has_orders = any(rank(own, OPERATIONS["job"]) in (0, 1, 2) for own in headings(table.header))
    (warn if has_orders else note)(
        f"Not used, as no row joins them: {counted(len(rows), 'row')} of {table.sheet.title}, "
        f"for {listed([*map(quoted, _names(rows, key))])}."
    )
