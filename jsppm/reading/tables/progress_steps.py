"""Which step a row of progress is about, and on which machine."""

import re
from decimal import Decimal
from functools import partial

from jsppm.floor.earlier import Earlier
from jsppm.floor.routing import Routing
from jsppm.model.errors import InputError, quoted, suggest, warn_counted
from jsppm.model.events import UNDER_WAY, WORK, Event
from jsppm.model.job import Job
from jsppm.reading.tables.headers import OPERATIONS, heading_of, rank
from jsppm.reading.tables.names import folded


class StepFinder:
    """Finds steps in today's shop, and among those that have left it since the earlier plan."""

    def __init__(
        self, routing: Routing, earlier: Earlier, machines: list[str], is_ours: bool
    ) -> None:
        self._routing, self._gone, self._machines = routing, earlier.gone, machines
        self._is_ours = is_ours  # a plan's workbook, which numbers the steps as that plan does
        self._planned = {
            (op.job, str(op.step), op.name or ""): label
            for op, (_, label) in earlier.identities.items()
        }

    def labels(self, name: str, number: str, words: str, machine: str) -> list[str]:
        """Of the job's steps that a row may mean. All, if it names none."""
        if self._is_ours and (label := self._planned.get((name, number, words))):
            return [label]
        labels, job = self._routing.labels(name), self._routing.jobs.get(name)
        steps = _steps_meant(job, number, words, machine, self._is_ours) if job else []
        present, gone = [labels[step - 1] for step in steps], self._gone.get(name, [])
        if not (number or words):
            return present or gone
        fit = partial(_fit, "" if self._is_ours and words else number, words)
        best = max(map(fit, gone), default=0)
        if best > max(map(fit, present), default=0):
            return [label for label in gone if fit(label) == best]
        return present

    def on_machine(self, event: Event, machine: str) -> Event:
        """With the machine that the row names, or those of the work centre that it names."""
        if not machine or event.type not in WORK:
            return event
        step, name = self._routing.get(event.identity), folded(machine)
        routed = [option.machine for option in step.operation.options] if step else []
        for machines in (routed, self._machines):
            on = [m for m in machines if folded(m) == name]
            if on := on or [m for m in machines if folded(m).startswith(name + " ")]:
                return event.but(machines=tuple(on), machine=None if on[1:] else on[0])
        fault = f"there is no machine {quoted(machine)}. {suggest(machine, self._machines)}"
        if event.type in UNDER_WAY:
            raise InputError(fault)
        warn_counted(
            "unknown machine",
            event.place,
            f"Progress, {event.place}: {fault} The row is used without it.",
        )
        return event


def _fit(step: str, name: str, label: str) -> int:
    """How surely a row means the step with this label: 3 in full, 2 by number, 1 by words, or 0."""
    first, _, words = folded(label).partition(" ")
    said, number = {folded(text) for text in (step, name, f"{step} {name}")}, _number(first)
    if folded(label) in said:
        return 3
    if number is None or label.endswith(" (earlier)"):
        return 0
    return 2 if number in map(_number, said) else int(bool(words) and words in said)


def _steps_meant(job: Job, step: str, name: str, machine: str, is_ours: bool) -> list[int]:
    """A step's full name counts before its number. The machine tells twins apart."""
    steps = dict(enumerate(job.operations, 1))
    exact = [place for place, op in steps.items() if name and folded(op.name or "") == folded(name)]
    if exact or (is_ours and name):
        found = [place for place in exact if str(place) == step] or exact
    else:
        found = _steps_called(job, step or name) if step or name else [*steps]
        found = [place for place in found if place in _steps_called(job, name)] or found
    on = [p for p in found if any(folded(o.machine) == folded(machine) for o in steps[p].options)]
    return on if machine and (on or not (step or name)) else found


def _steps_called(job: Job, label: str) -> list[int]:
    """By name, by its words, by its number, by place, or by machine: the first that finds any."""
    label, steps = folded(label), dict(enumerate(job.operations, 1))
    number, names = _number(label), {p: folded(op.name or "") for p, op in steps.items()}
    own = {place: _number(name.partition(" ")[0]) for place, name in names.items()}
    # Steps numbered 2, 3 and 4 have lost their first, and a 1 is not meant for any of them.
    has_places = not all(n and len(n) == 1 for n in own.values())
    ways = (
        [p for p, name in names.items() if name == label],
        [p for p, name in names.items() if own[p] and name.partition(" ")[2] == label],
        [p for p in steps if number and own[p] == number],
        [p for p in steps if has_places and str(p) == number],
        [p for p, op in steps.items() if label in (folded(o.machine) for o in op.options)],
    )
    return next(filter(None, ways), []) if label else []


def _number(label: str) -> str | None:
    match = re.fullmatch(r"(?:op|step)?[ -]?0*(\d{1,9})(?:\.0+)?", label, re.ASCII)
    return match[1] if match else None


def quantity_of(job: Job) -> Decimal | None:
    ranks = {key: rank(heading_of(key), OPERATIONS["quantity"]) for key in job.info}
    keys = sorted((place, key) for key, place in ranks.items() if place is not None)
    match = (
        re.fullmatch(r"(\d{1,12}(?:\.\d{1,2})?)(?: ?[^\W\d]+)?", job.info[keys[0][1]], re.ASCII)
        if keys
        else None
    )
    return Decimal(match[1]) if match else None
