"""The progress that a table of operations gives of itself."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from jsppm.floor.account import Account
from jsppm.floor.edits import unpinned
from jsppm.floor.origin import Origin, amended
from jsppm.floor.routing import Routing
from jsppm.model.errors import InputError, collect_warnings, listed, note, quoted, warn
from jsppm.model.events import FLOOR, Event
from jsppm.model.fields import whole
from jsppm.model.job import Job, Operation
from jsppm.model.machine import Machine
from jsppm.model.shop import Shop
from jsppm.model.words import counted
from jsppm.reading.tables.grid import Row, text_of
from jsppm.reading.tables.jobs import JobsReader
from jsppm.reading.tables.progress import State, StateReader
from jsppm.reading.tables.suiting import ORDER_STATUSES
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.values import Values
from jsppm.reading.tables.vocabulary import key_of, meanings

_NOT_FIRST = "only the next step can be half set up. Give it the first 'Place in queue'."
_FURTHEST_FIRST = ("done", "running", "under way", "begun", "open")


def merge_order_status(table: Table) -> None:
    """Give all steps of an order that is done or cancelled its status, whatever their own."""
    if (column := table.columns.get("order_status")) is None:
        return
    if "status" not in table.columns:
        table.columns["status"] = table.columns.pop("order_status")
        return
    own, keys = table.columns["status"], {c: key_of(str(c)) for c in table.cells(column)}
    over = {
        c for c, word in keys.items() if meanings("statuses").get(word) in ("done", "cancelled")
    }
    for index, row in enumerate(table.rows):
        if row.get(column) in over:
            cells = [*row.cells, *[""] * (own + 1 - len(row.cells))]
            cells[own] = row.get(column)
            table.rows[index] = row._replace(cells=cells)
    if unknown := [quoted(cell) for cell, word in keys.items() if word not in ORDER_STATUSES]:
        title = table.title("order_status")
        warn(f"Orders whose {title} is {listed(unknown)} are planned like any other.")


def drop_cancelled(table: Table, reader: StateReader) -> list[Event]:
    """Take the cancelled rows out, and say so, lest their work be taken as done."""
    if "status" not in table.columns:
        return []
    column = table.columns["job"]
    samples = dict(zip(table.column(table.columns["status"]), table.rows, strict=True)).values()
    if all(table.read(row, "status", reader.status) != "cancelled" for row in samples):
        return []
    kept, dropped, job = [], [], table.rows[0].get(column)
    for row in table.rows:
        job = row.get(column) or job  # a blank must not come to repeat another job
        row.cells[column : column + 1] = [job]
        if table.read(row, "status", reader.status) == "cancelled":
            dropped.append(
                (text_of(job), text_of(table.cell(row, "step") or table.cell(row, "name")))
            )
        else:
            kept.append(row)
    if dropped:
        table.rows = kept
        names = listed([*map(quoted, dict.fromkeys(job for job, _ in dropped))])
        note(f"Left out {counted(len(dropped), 'cancelled row')}, of {names}.")
    if dropped and not kept:
        raise InputError("nothing is left to plan: every row is cancelled. Add a job.")
    return [Event(type="cancelled", job=job, operation=step or None) for job, step in dropped]


def with_states(shop: Shop, statements: Sequence[Event]) -> Shop:
    """The shop with the steps that are done and running. All else is left to the events."""
    routing, jobs = Routing(shop), {job.name: [*job.operations] for job in shop.jobs}
    ended = {event.identity: event for event in statements if event.type == "finished"}
    machines = shop.machines
    if any(before not in ended for key in ended for before in routing.before(key)):
        # This refuses them and names the rows, unless the steps before are handing on lots.
        machines = _with_running(shop, statements)
    for (name, _), event in ended.items():
        done = True if event.at is None else event.at
        jobs[name][event.step - 1] = replace(jobs[name][event.step - 1], done=done)
    names = {name for name, _ in ended}
    done_jobs = (replace(j, operations=jobs[j.name]) if j.name in names else j for j in shop.jobs)
    shop = replace(shop, jobs=[*unpinned(done_jobs, machines)], machines=machines)
    if not (begun := [event for event in statements if event.type != "finished"]):
        return shop
    machines = _with_running(shop, begun)
    return amended(shop, jobs=tuple(unpinned(shop.jobs, machines)), machines=machines)


def _with_running(shop: Shop, statements: Sequence[Event]) -> tuple[Machine, ...]:
    """The shop's machines, with what these statements leave running on them."""
    with collect_warnings():  # they are given once the earlier plan is known too
        reports = tuple(event.but(sender=FLOOR) for event in statements)
        reported = Account(Origin(shop, reports=reports)).as_planned().shop
    pairs = zip(shop.machines, reported.machines, strict=True)
    return tuple(replace(machine, running=own.running) for machine, own in pairs)


def states_in(
    table: Table, reader: StateReader, jobs: JobsReader, made: Sequence[Job]
) -> dict[tuple[str, int], State]:
    """By job and step."""
    found, vague = dict[tuple[str, int], State](), []
    told, operations = reader.telling_rows(), {job.name: job.operations for job in made}
    for job, steps in jobs.steps.items() if told else ():
        if not any(id(row) in told for step in steps for row in step.rows):
            continue
        pairs = zip(steps, jobs.quantities(steps), strict=True)
        states = [
            _furthest([(reader.of(row, q), row) for row in step.rows if id(row) in told], jobs)
            for step, q in pairs
        ]
        is_chain = steps[1:] and all(step.after is None for step in steps)
        is_chain = is_chain and any(operation.lots == 1 for operation in operations[job][:-1])
        if is_chain and all(state and state.status == "running" for state in states):
            vague.append(quoted(job))  # the order's status, not its steps'
            for state in filter(None, states):
                is_told = state.left is not None or state.share not in (None, 1)
                state.status = "done" if state.share == 0 else "under way" if is_told else "open"
        found |= {(job, step): state for step, state in enumerate(states, 1) if state}
    table.problems.finish()
    if vague:
        warn(
            f"{table.title('status')} has every step of {listed(vague)} running, which does not "
            "say how far the work is. Mark the steps that are done."
        )
    return {
        (job, step): state
        for (job, step), state in found.items()
        if _has_begun(state, operations[job][step - 1])
    }


def _has_begun(state: State, operation: Operation) -> bool:
    """An export gives the time left of every step, and for most that is all of it."""
    if state.status == "under way" and state.left is not None:
        return state.left < min(option.processing for option in operation.options)
    return state.status != "open"


def _furthest(states: list[tuple[State | None, Row]], jobs: JobsReader) -> State | None:
    """Of the rows of a step, those that are furthest say which machines it may be on."""
    told = [(state, row) for state, row in states if state]
    if not told:
        return None
    best = min((state for state, _ in told), key=lambda s: _FURTHEST_FIRST.index(s.status))
    rows = (row for state, row in told if state.status == best.status)
    best.machines = [*dict.fromkeys(name for row in rows for name in jobs.machines_in(row))]
    return best


def queues_in(table: Table, values: Values, jobs: JobsReader) -> dict[str, dict[str, Any]]:
    """By machine, its `queue` and the `setup_left` of the first in it."""
    found = defaultdict(list)
    for job, steps in jobs.steps.items() if table.columns.keys() & {"queue", "setup_left"} else ():
        for number, step in enumerate(steps, 1):
            for row in step.rows:
                place = table.read(row, "queue", lambda c: whole(values.count(c), "the place", 1))
                left = table.read(row, "setup_left", lambda c: values.duration(c, "setup_left"))
                if place and jobs.machines_in(row)[1:]:
                    table.complain(row, "queue", "a queue is one machine's. Give it a row alone.")
                elif place:
                    found[jobs.machines_in(row)[0]].append((place, job, number, left, row))
                elif left is not None:
                    table.complain(row, "setup_left", _NOT_FIRST)
    queues = {}
    for name, entries in found.items():
        entries.sort(key=lambda entry: entry[:3])
        queues[name] = {"queue": [entry[1:3] for entry in entries], "setup_left": entries[0][3]}
        for *_, left, row in entries[1:]:
            if left is not None:
                table.complain(row, "setup_left", _NOT_FIRST)
    table.problems.finish()
    return queues
