"""The rows of a job as its steps, in order: alternatives together, parallel ones apart."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import groupby

from jsppm.model.errors import InputError, quoted, warn, warn_counted
from jsppm.model.ticks import Number
from jsppm.reading.tables.columns import is_numbered
from jsppm.reading.tables.grid import Cell, Numeral, Row, text_of
from jsppm.reading.tables.headers import OPERATIONS, heading_of, rank
from jsppm.reading.tables.suiting import MARKS
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.usual_headers import STEP_HEADERS, Match, match_of
from jsppm.reading.tables.values import Values
from jsppm.reading.tables.vocabulary import key_of, words, words_of


@dataclass(eq=False, slots=True)
class Step:
    rows: list[Row]
    number: Number | None = None  # as the table gives it
    after: "list[Step] | None" = None  # None for the one before


class StepsReader:
    def __init__(self, table: Table, values: Values, jobs: dict[str, list[Row]]) -> None:
        self._table, self._values = table, values
        self.number = cache(self._number)
        if "step" in table.columns and not self._holds_numbers(table.columns["step"]):
            table.columns.setdefault("name", table.columns.pop("step"))
        if "step" not in table.columns and table.chosen.get("step") != "":
            self._adopt_sequence(list(jobs.values()))

        table.release("parallel", lambda cell: key_of(str(cell)) in MARKS)
        if "parallel" not in table.columns and "parallel" not in table.chosen:
            self._adopt_marks()

    def _holds_numbers(self, column: int) -> bool:
        """Else it names the steps. Under a header such as Activity, one word is enough for that."""
        table = self._table
        if rank(heading_of(table.label(column)), OPERATIONS["step"]) in (4, 5):
            return all(
                re.fullmatch(r"[^\d+-]*-?[\d.,]+", str(cell)) for cell in table.cells(column)
            )
        return is_numbered(table.column(column))

    def _adopt_marks(self) -> None:
        """A column that calls some rows parallel, under whatever header."""
        for column in self._table.others:
            marks = {key_of(str(cell)) for cell in self._table.cells(column)[:20]}
            if marks <= MARKS and any(mark.startswith("paral") for mark in marks):
                self._table.columns.setdefault("parallel", column)

    def _adopt_sequence(self, jobs: list[list[Row]]) -> None:
        """A column that counts 1, 2, 3 or 10, 20, 30 in every job numbers the steps."""
        table = self._table
        for column in table.others if any(rows[1:] for rows in jobs) else ():
            if not all(re.fullmatch("[0-9]{1,9}", str(row.get(column))) for row in table.rows):
                continue
            if Match.NAME in (match_of(table.label(column), r) for r in STEP_HEADERS.values()):
                continue
            numbers = [[int(str(row.get(column))) for row in rows] for rows in jobs]
            if any(len({*own}) < len(own) for own in numbers):
                continue
            title, is_sorted = table.label(column), all(own == sorted(own) for own in numbers)
            if any(
                all(sorted(n) == [by * (i + 1) for i in range(len(n))] for n in numbers)
                for by in (1, 10)
            ):
                table.columns["step"] = column
                if not is_sorted:
                    fix = table.flag("step")
                    warn(
                        f"{quoted(title)} is taken for the order of the steps. "
                        f"Pass {fix} to take the rows as they stand.",
                        fix,
                    )
                return
            is_signed = words("step", "signs") & {*words_of(title)}  # which has a warning already
            if not (is_sorted or is_signed) and len({min(own) for own in numbers}) == 1 < len(jobs):
                fix = table.flag("step", title)
                warn(
                    f"The rows are taken as they stand. If {quoted(title)} gives the order of the "
                    f"steps, pass {fix}.",
                    fix,
                )

    def _number(self, cell: Cell) -> Number:
        if not isinstance(cell, Numeral) and (
            match := re.fullmatch(r"[^\d+-]+-?(\d{1,9})", text_of(cell))
        ):
            return int(match[1])
        return self._values.number(cell)

    def of(self, job: str, rows: list[Row]) -> list[Step]:
        steps = self._in_order(job, rows)
        return self._side_by_side(job, steps) if "parallel" in self._table.columns else steps

    def _in_order(self, job: str, rows: list[Row]) -> list[Step]:
        """Without step numbers, rows count as they stand."""
        table = self._table
        numbers = [table.read(row, "step", self.number) for row in rows]
        if given := [number for number in numbers if number is not None]:
            if len(given) == len(rows):
                steps = defaultdict(list)
                for number, row in zip(given, rows, strict=True):
                    steps[number].append(row)
                return [Step(steps[number], number) for number in sorted(steps)]
            if given != sorted(set(given)):
                blank = rows[numbers.index(None)]
                table.complain(
                    blank, "step", "the step is blank, so its place is unclear. Number it."
                )
            message = f"Job {quoted(job)} lacks step numbers, so its rows are taken in their order."
            warn_counted("no step numbers", quoted(job), message)
        found: list[Step] = []
        for row, own in zip(rows, numbers, strict=True):
            if found and self._adds_a_material(found[-1].rows, row):
                found[-1].rows.append(row)
            else:
                found.append(Step([row], own))
        return found

    def _adds_a_material(self, rows: list[Row], row: Row) -> bool:
        table = self._table
        if "material" not in table.columns:
            return False
        roles = ("machine", "setup", "processing", "name")
        is_new = all(table.cell(other, "material") != table.cell(row, "material") for other in rows)
        return is_new and all(table.cell(row, r) == table.cell(rows[0], r) for r in roles)

    def _side_by_side(self, job: str, steps: list[Step]) -> list[Step]:
        """Steps in stages, each of which follows all of the stage before."""
        marks = [[self._table.read(r, "parallel", _is_parallel) for r in s.rows] for s in steps]
        stages: list[list[Step]] = []
        pairs = zip(steps, marks, strict=True)
        for is_lone, run in groupby(pairs, key=lambda pair: pair[1] == [True]):
            if not is_lone:
                stages += [self._parted(step, own) for step, own in run]
                continue
            stages.append([step for step, _ in run])
            if len(stages[-1]) == 1 and stages[1:]:
                stages[-2:] = [stages[-2] + stages[-1]]
            if stages[-1][1:]:
                rows = ", ".join(str(step.rows[0].number) for step in stages[-1])
                warn_counted(
                    "side by side",
                    quoted(job),
                    f"Job {quoted(job)}: rows {rows} are taken to run side by side. "
                    "To say otherwise, give those that do the same step.",
                )
        for before, stage in zip([[], *stages], stages, strict=False):
            for step in stage:
                step.after = before
        return [step for stage in stages for step in stage]

    def _parted(self, step: Step, marks: list[bool | None]) -> list[Step]:
        """A row marked as an alternative stays with the row above it."""
        if not any(marks):
            return [step]
        found: list[Step] = []
        for row, mark in zip(step.rows, marks, strict=True):
            if found and (mark is False or self._adds_a_material(found[-1].rows, row)):
                found[-1].rows.append(row)
            else:
                found.append(Step([row], step.number))
        return found


def _is_parallel(cell: Cell) -> bool | None:
    """False for an alternative, and None for an ordinary step."""
    if (word := key_of(text_of(cell))) not in MARKS:
        raise InputError(f"{quoted(cell)} is not known. Write parallel or alternative, or nothing.")
    return None if word in words("no") | words("serial") else word not in words("alternative")
