"""Which step a row of progress is about."""

import re
from decimal import Decimal

from jsppm.floor.earlier import Earlier
from jsppm.model.job import Job
from jsppm.reading.tables.headers import OPERATIONS, heading_of, rank
from jsppm.reading.tables.names import folded


def gone_steps_meant(earlier: Earlier, job: str, step: str, name: str) -> list[str]:
    """The labels of those steps that have left the export. All, if the row names none."""
    said = {folded(text) for text in (step, name, f"{step} {name}") if text} | {
        _number(folded(step))
    }

    def fits(label: str) -> bool:
        number, _, words = folded(label).partition(" ")
        own = {folded(label), _number(number), words if _number(number) else None} - {None, ""}
        return bool(own & said) and not label.endswith(" (earlier)")

    return [label for label in earlier.gone.get(job, ()) if not (step or name) or fits(label)]


def steps_meant(job: Job, step: str, name: str, machine: str, is_ours: bool) -> list[int]:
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
