"""Work centres as machines: several alike, a group of named ones, or one that is slow."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache

from jsppm.model.errors import InputError, listed, note, quoted
from jsppm.model.job import Job, Operation, Option, Pin
from jsppm.model.limits import MAX_MACHINES, MAX_OPTIONS
from jsppm.model.machine import Machine
from jsppm.model.ticks import Number, in_full
from jsppm.reading.tables.machines import MachineRow
from jsppm.reading.tables.names import folded

Centres = dict[str, list[str]]  # by a name that stands for several machines, their names
_MOST_ALIKE = 500  # beyond this, a count stands for as many machines as could be wanted
_NUMBERED = re.compile(r"(.*\D)(\d{1,6})")


def expanded(
    machines: Sequence[Machine], jobs: Sequence[Job], rows: Mapping[str, MachineRow]
) -> tuple[list[Machine], Sequence[Job], Centres]:
    """An operation may use any machine of its centre, and takes longer on a slow one."""
    counts = _counts(rows, jobs)
    if sum(counts.values()) > MAX_MACHINES:
        raise InputError(f"the counts are past the limit of {MAX_MACHINES:,} machines. Check them.")
    named = _named_copies([m for m in machines if m.name not in rows], counts)
    merged = {*named.values()}
    machines = [machine for machine in machines if machine.name not in merged]
    taken = {machine.name for machine in machines}
    centres = {
        name: [named.get((name, n), copy) for n, copy in enumerate(_copies(name, count, taken), 1)]
        for name, count in counts.items()
    }
    groups: defaultdict[str, list[str]] = defaultdict(list)
    for name, row in rows.items():
        for group in (group for group in row.groups if group in taken and group not in rows):
            groups[group] += centres.get(name, [name])
    speeds = {
        copy: row.efficiency
        for name, row in rows.items()
        for copy in centres.get(name, [name])
        if row.efficiency not in (None, 1)
    }
    found = [
        replace(machine, name=copy, running=None, queue=())
        if place
        else replace(machine, name=copy)
        for machine in machines
        if machine.name not in groups
        for place, copy in enumerate(centres.get(machine.name, [machine.name]))
    ]
    if dated := [quoted(m.name) for m in machines if m.name in groups and m.has_dated_services]:
        raise InputError(
            f"{listed(dated)} would become a group, and so lose its services by date. List the "
            "group's machines in the shop itself, each with its own dates."
        )
    centres |= groups
    if not (centres or speeds):
        return found, jobs, centres
    _say(centres, rows)
    options = (option for job in jobs for op in job.operations for option in op.options)
    if sum(len(centres.get(option.machine, "1")) for option in options) > MAX_OPTIONS:
        raise InputError(f"the counts give more than {MAX_OPTIONS:,} alternatives. Check them.")

    @lru_cache(None, typed=True)
    def choices(machine: str, processing: Number, setup: Number) -> list[Option]:
        names = centres.get(machine, [machine])
        return [
            Option(n, Decimal(in_full(processing)) / (speeds.get(n) or 1), setup) for n in names
        ]

    def widened(operation: Operation) -> Operation:
        options, pin = operation.options, operation.pin
        if pin and pin.machine in centres:  # any machine of the centre meets the pin
            options, pin = operation.allowed_options, Pin(start=pin.start)
        own = {c.machine: c for o in options for c in choices(o.machine, o.processing, o.setup)}
        return replace(operation, options=tuple(own.values()), pin=pin)

    return (
        found,
        [replace(job, operations=[*map(widened, job.operations)]) for job in jobs],
        centres,
    )


def _counts(rows: Mapping[str, MachineRow], jobs: Sequence[Job]) -> dict[str, int]:
    """Of the centres that have several machines. Outside work does any amount at once anyway."""
    counts = {n: r.count for n, r in rows.items() if r.count > 1 and not r.fields.get("unlimited")}
    if not (vast := [name for name, count in counts.items() if count > _MOST_ALIKE]):
        return counts
    uses = Counter(option.machine for job in jobs for op in job.operations for option in op.options)
    for name in vast:
        row = rows[name]
        steps = sum(uses[user] for user in (name, *row.groups))
        if steps > _MOST_ALIKE and steps * row.count > MAX_OPTIONS:
            raise InputError(
                f"{row.place}: a count of {row.count:,} gives more than {MAX_OPTIONS:,} "
                f"alternatives. If {quoted(name)} does any amount of work at once, give it yes in "
                "a column 'Outside'."
            )
        if steps < row.count:
            counts[name] = max(2, steps)
            note(f"Of {row.count:,} times {quoted(name)}, {counts[name]} are enough for its steps.")
    return counts


def _named_copies(
    machines: Sequence[Machine], counts: Mapping[str, int]
) -> dict[tuple[str, int], str]:
    """By centre and number, the machines such as Brake 1 that only the operations know."""
    centres, found = {folded(name): name for name in counts}, dict[tuple[str, int], str]()
    for machine in machines if centres else ():
        match = _NUMBERED.fullmatch(machine.name[:200])
        if match and machine == Machine(machine.name):
            centre, number = centres.get(folded(match[1].rstrip(" #_.-"))), int(match[2])
            if centre and 1 <= number <= counts[centre]:
                found.setdefault((centre, number), machine.name)
    return found


def efficiency_term(rows: Mapping[str, MachineRow]) -> str:
    """For the formula of an operation's time."""
    is_scaled = any(row.efficiency not in (None, 1) for row in rows.values())
    return " ÷ the machine's efficiency" if is_scaled else ""


def _copies(name: str, count: int, taken: set[str]) -> list[str]:
    """Lathe 1 and Lathe 2, or Lathe #1 and Lathe #2 where those would mislead or collide."""
    mark = "#" * name[-1].isdigit()
    while taken & {*(names := [f"{name} {mark}{number}" for number in range(1, count + 1)])}:
        mark += "#"
    taken |= {*names}
    return names


def _say(centres: Centres, rows: Mapping[str, MachineRow]) -> None:
    if centres:
        several = [f"{quoted(name)} is any of {listed(own, 4)}" for name, own in centres.items()]
        note(f"{'; '.join(several[:5])}{'; and so on' * (len(several) > 5)}.")
    speeds = {name: row.efficiency for name, row in rows.items() if row.efficiency not in (None, 1)}
    if speeds:
        shown = [f"{name} {speed:.0%}" for name, speed in speeds.items()]
        note(f"Processing is divided by the machine's efficiency: {listed(shown)}.")
