"""The columns that give a step its firm times, crews, tools, size and lots."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from jsppm.model.fields import whole
from jsppm.model.job import Job, Operation, Pin
from jsppm.model.machine import Machine
from jsppm.model.shop import Shop
from jsppm.model.ticks import amount, exact
from jsppm.reading.tables.grid import Cell, Row, text_of
from jsppm.reading.tables.jobs import JobsReader
from jsppm.reading.tables.names import Names, names_in
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.values import Values

_ROLES = (
    *("step_release", "pinned_machine", "pinned_start", "max_wait"),
    *("step_setup_crew", "step_run_crew", "tools", "size", "lots"),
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

    def added_to(self, jobs: Sequence[Job], reader: JobsReader) -> Sequence[Job]:
        if not self._table.columns.keys() & {*_ROLES}:
            return jobs
        found = []
        for job in jobs:
            pairs = enumerate(zip(job.operations, reader.steps[job.name], strict=True), 1)
            operations = [self._operation(op, step.rows, job.name, n) for n, (op, step) in pairs]
            found.append(replace(job, operations=operations))
        self._table.problems.finish()
        return found

    def _operation(self, operation: Operation, rows: list[Row], job: str, step: int) -> Operation:
        table, values = self._table, self._values

        def read(role: str, parse: Callable[[Cell], Any]) -> Any:
            return table.agreed(rows, role, parse)

        machine = read("pinned_machine", lambda cell: self._machines.known(text_of(cell)))
        start = read(
            "pinned_start", lambda cell: values.moment(cell, "pinned_start", "pin", job, step)
        )
        fields = {
            "release": read(
                "step_release", lambda c: values.moment(c, "step_release", "release", job, step)
            ),
            "pin": None if machine is None and start is None else Pin(machine, start),
            "max_wait": read("max_wait", lambda c: exact(values.period(c, "max_wait"), "the wait")),
            "setup_crew": read("step_setup_crew", text_of),
            "run_crew": read("step_run_crew", text_of),
            "tools": read("tools", lambda cell: tuple(map(self._tool, names_in(cell)))),
            "size": read("size", lambda cell: amount(values.count(cell), "the size")),
            "lots": read("lots", lambda cell: whole(values.count(cell), "the number of lots", 1)),
        }
        if given := {key: value for key, value in fields.items() if value is not None}:
            with table.at(rows[0]):
                return replace(operation, **given)
        return operation


def hands_in(table: Table, reader: JobsReader, shop: Shop) -> dict[tuple[str, int], str]:
    """By job and step, the person who is said to have it in hand."""
    people, hands = Names("person", (person.name for person in shop.people)), {}
    for job, steps in reader.steps.items() if "by" in table.columns else ():
        for number, step in enumerate(steps, 1):
            if name := table.agreed(step.rows, "by", lambda cell: people.known(text_of(cell))):
                hands[job, number] = name
    table.problems.finish()
    return hands
