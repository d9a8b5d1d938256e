"""The columns that give a step its firm times, crews, tools, size and lots."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from jsppm.model.errors import InputError, listed, quoted, warn, warn_counted
from jsppm.model.fields import whole
from jsppm.model.job import Job, Operation, Pin
from jsppm.model.limits import MAX_LOTS
from jsppm.model.machine import Machine
from jsppm.model.shop import Shop
from jsppm.model.ticks import amount, exact
from jsppm.reading.tables.grid import Cell, Row, text_of
from jsppm.reading.tables.headers import OPERATIONS
from jsppm.reading.tables.jobs import JobsReader
from jsppm.reading.tables.names import Names, names_in
from jsppm.reading.tables.suiting import is_nobody
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.usual_headers import STEP_HEADERS, Match, is_own, match_of
from jsppm.reading.tables.values import Values, is_yes

_ROLES = (
    *("step_release", "pinned_machine", "pinned_start", "max_wait"),
    *("step_setup_crew", "step_run_crew", "tools", "fixtures", "size", "lots", "lot_size"),
)


class StepRules:
    """Reads these once the machines are known, since a pin may name one machine of several alike.

    `tools` are those of the sheet Tools. Without that sheet, any name is a tool.
    """

    def __init__(
        self, table: Table, values: Values, machines: Sequence[Machine], tools: Sequence[str] | None
    ) -> None:
        self._table, self._values = table, values
        self._machines = Names("machine", (machine.name for machine in machines))
        self.tools = Names("tool", tools or ())
        self._tool = self.tools.add if tools is None else self.tools.known
        self._own = {role for role in _ROLES if is_own(table, role, OPERATIONS)}
        # A column such as Planned start fixes nothing by itself, as Fixed start does.
        self._firm = self._own | {
            role
            for role in table.columns.keys() & {"pinned_start", "pinned_machine"}
            if match_of(table.label(table.columns[role]), STEP_HEADERS[role]) == Match.NAME
        }

    def added_to(self, jobs: Sequence[Job], reader: JobsReader) -> Sequence[Job]:
        if not self._table.columns.keys() & {*_ROLES, "locked"}:
            return jobs
        found = []
        for job in jobs:
            steps = reader.steps[job.name]
            each = enumerate(zip(job.operations, steps, reader.quantities(steps), strict=True), 1)
            operations = [self._operation(op, s.rows, q, job.name, n) for n, (op, s, q) in each]
            found.append(replace(job, operations=operations))
        self._table.problems.finish()
        self._warn_of_idle_waits(found)
        return found

    def _operation(
        self, operation: Operation, rows: list[Row], quantity: Decimal | None, job: str, step: int
    ) -> Operation:
        table, values = self._table, self._values

        def read(role: str, parse: Callable[[Cell], Any]) -> Any:
            return table.agreed(rows, role, parse)

        def tools(role: str) -> tuple[str, ...]:
            return read(role, partial(self._tools_in, role)) or ()

        fields = {
            "release": read(
                "step_release", lambda c: values.moment(c, "step_release", "release", job, step)
            ),
            "pin": self._pin(rows, job, step),
            "max_wait": read("max_wait", lambda c: exact(values.period(c, "max_wait"), "the wait")),
            "setup_crew": read("step_setup_crew", text_of),
            "run_crew": read("step_run_crew", text_of),
            "tools": tuple(dict.fromkeys(tools("tools") + tools("fixtures"))) or None,
            "size": read("size", lambda cell: amount(values.count(cell), "the size")),
            "lots": read("lots", lambda cell: whole(values.count(cell), "the number of lots", 1))
            or read("lot_size", lambda cell: _lots(quantity, values.count(cell))),
        }
        if given := {key: value for key, value in fields.items() if value is not None}:
            with table.at(rows[0]):
                return replace(operation, **given)
        return operation

    def _tools_in(self, role: str, cell: Cell) -> tuple[str, ...]:
        is_none = role not in self._own and is_nobody(cell)
        return () if is_none else tuple(map(self._tool, names_in(cell)))

    def _pin(self, rows: list[Row], job: str, step: int) -> Pin | None:
        """Beside a column `locked`, a start or machine is fixed only where that allows it."""
        table, values = self._table, self._values
        is_locked = table.agreed(rows, "locked", is_yes) if "locked" in table.columns else True

        def read(role: str, parse: Callable[[Cell], Any]) -> Any:
            counts = role in self._firm if is_locked is None else is_locked
            return table.agreed(rows, role, parse) if counts else None

        machine = read("pinned_machine", lambda cell: self._machines.known(text_of(cell)))
        start = read("pinned_start", lambda c: values.moment(c, "pinned_start", "pin", job, step))
        if machine is not None or start is not None:
            return Pin(machine, start)
        if is_locked and "locked" in table.columns:
            place = table.place(rows[0])
            message = (
                f"{place} is locked, but has no start or machine to keep. It is planned freely."
            )
            warn_counted("lock without a start", place, message)
        return None

    def _warn_of_idle_waits(self, jobs: Sequence[Job]) -> None:
        """An export that limits the wait before a step has it on the wrong row."""
        if "max_wait" not in self._table.columns or "max_wait" in self._own:
            return
        if last := [quoted(job.name) for job in jobs if job.operations[-1].max_wait is not None]:
            warn(
                f"{self._table.title('max_wait')} is the longest wait after a step, and nothing "
                f"follows the last step of {listed(last)}. If it is the wait before the step, "
                "move it up a row."
            )


def _lots(quantity: Decimal | None, size: Decimal) -> int:
    """The number of transfer batches of that size. A size of 0 hands all on at once."""
    if not size:
        return 1
    if quantity is None:
        raise InputError("a transfer batch needs the order's quantity. Add it.")
    return min(MAX_LOTS, max(1, math.ceil(quantity / size)))


def hands_in(table: Table, reader: JobsReader, shop: Shop) -> dict[tuple[str, int], str]:
    """By job and step, the person who is said to have it in hand."""
    people, hands = Names("person", (person.name for person in shop.people)), {}
    for job, steps in reader.steps.items() if "by" in table.columns else ():
        for number, step in enumerate(steps, 1):
            if name := table.agreed(step.rows, "by", lambda cell: people.known(text_of(cell))):
                hands[job, number] = name
    table.problems.finish()
    return hands
