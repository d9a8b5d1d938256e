"""Edits: keys of the shop file that override the export's."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import fields, replace
from datetime import datetime, timedelta
from typing import Any

from jsppm.model.calendar import Calendar, Shift
from jsppm.model.errors import InputError, at, quoted, suggest
from jsppm.model.events import Event, in_effect
from jsppm.model.identity import labels_of
from jsppm.model.job import Job, Operation, Option, Pin
from jsppm.model.machine import Changeover, Machine
from jsppm.model.maintenance import Inspection, Level, Maintenance, Repair
from jsppm.model.resources import Crew, Person, Tool
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number

_KINDS: dict[str, tuple[str, Any]] = {  # of target: the shop's field, and the class
    "machine": ("machines", Machine),
    "crew": ("crews", Crew),
    "person": ("people", Person),
    "tool": ("tools", Tool),
    "job": ("jobs", Job),
}
_PARTS: dict[str, Any] = {"maintenance": Maintenance, "repair": Repair}
_LISTS: dict[str, Any] = {
    "levels": Level,
    "inspections": Inspection,
    "shifts": Shift,
    "changeovers": Changeover,
    "options": Option,
    "operations": Operation,
}
_FIELDS = {Shift: {"from": "start", "to": "end"}, Changeover: {"from": "before", "to": "after"}}
_ENDS = "due", "deadline", "last"  # moments for which a bare day means its end
_OF_AN_OPTION = "machine", "processing", "setup"
_REPORTED = "running", "queue", "setup_left", "done"  # which have events of their own
_Target = tuple[str, str | None, str | None]  # its kind, its name, and an operation's label


def with_edits(shop: Shop, events: Iterable[Event]) -> Shop:
    """The shop with the keys that `edited` events set. What they name is created if it is missing.

    An edit of a job or step that has left the export lapses, unless it says enough to create it.
    """
    edits: dict[_Target, dict[str, Any]] = {}
    standing = in_effect(e for e in events if e.type in ("edited", "revoked"))
    people = {person.name for person in shop.people}
    people |= {event.person for event in standing if event.person and "crews" in (event.set or {})}
    for event in standing:
        merged = edits.get(target := _target(event, shop, people), {}) | dict(event.set or {})
        edits[target] = {key: value for key, value in merged.items() if value is not None}
    if not (edits := {target: keys for target, keys in edits.items() if keys}):
        return shop
    calendar = shop.calendar
    if keys := edits.pop(("calendar", None, None), None):
        with at("the edit of the calendar"):
            calendar = _edited(Calendar, calendar, keys, None)
    parts: dict[str, dict[Any, Any]] = {
        kind: {part.name: part for part in getattr(shop, field)}
        for kind, (field, _) in _KINDS.items()
    }
    for (kind, name, label), keys in sorted(edits.items(), key=lambda edit: bool(edit[0][2])):
        with at(f"the edit of {kind} {name!r}"):
            old = parts[kind].get(name)
            if kind == "job" and old is None and "operations" not in keys:
                continue
            if old and label:
                parts[kind][name] = _with_step(old, label, keys, calendar)
            else:
                parts[kind][name] = _edited(_KINDS[kind][1], old, keys | {"name": name}, calendar)
    lists: dict[str, Any] = {_KINDS[kind][0]: [*own.values()] for kind, own in parts.items()}
    lists["jobs"] = [*unpinned(lists["jobs"], lists["machines"])]
    if (
        calendar
        and calendar.shifts
        and not calendar.time
        and any(m.unlimited or m.has_dated_services for m in lists["machines"])
    ):
        calendar = replace(calendar, time="working")  # in which the file's dates were counted
    return replace(shop, calendar=calendar, **lists)


def unpinned(jobs: Iterable[Job], machines: Iterable[Machine]) -> Iterator[Job]:
    """The jobs without the pins of steps that are running on another machine."""
    running = {(x.job, x.step): machine.name for machine in machines for x in machine.under_way}
    for job in jobs:
        operations = [*job.operations]
        for step, op in enumerate(job.operations if running else (), 1):
            if (
                op.pin
                and op.pin.machine
                and running.get((job.name, step)) not in (None, op.pin.machine)
            ):
                operations[step - 1] = replace(op, pin=None)
                job = replace(job, operations=operations)
        yield job


def _target(event: Event, shop: Shop, people: Container[str]) -> _Target:
    """A `person` may also be a crew of one, and in a shop without people is created as one."""
    names = {kind: getattr(event, kind) for kind in ("job", "machine", "crew", "person", "tool")}
    if event.person and event.person not in people and (not people or event.person in shop.members):
        names["crew"] = event.crew or event.person
    named = ((kind, name, event.operation) for kind, name in names.items() if name)
    return next(named, ("calendar", None, None))


def _with_step(job: Job, label: str, keys: dict[str, Any], calendar: Calendar | None) -> Job:
    operations, labels = [*job.operations], labels_of(job)
    if label in labels:
        old = operations[labels.index(label)]
        if own := {key: keys[key] for key in _OF_AN_OPTION if key in keys}:
            options = old.options
            if "machine" in own:
                options = (old.option_on(own["machine"]) or options[0],)
            old = replace(old, options=tuple(replace(option, **own) for option in options))
        others = {key: value for key, value in keys.items() if key not in own}
        operations[labels.index(label)] = _edited(Operation, old, others, calendar)
    elif "options" in keys or {"machine", "processing"} <= keys.keys():
        operations.append(_edited(Operation, None, keys | {"name": label}, calendar))
    return replace(job, operations=operations)


def _edited(kind: Callable[..., Any], old: Any, keys: object, calendar: Calendar | None) -> Any:
    """An object of the model with these keys of the shop file set, or made from them."""
    if not isinstance(keys, Mapping):
        raise InputError(f"{quoted(keys)} must be an object with keys.")
    names = {field.name: field.name for field in fields(kind)} | _FIELDS.get(kind, {})  # type: ignore[arg-type,call-overload]
    names |= {key: key for key in _OF_AN_OPTION if kind is Operation}
    values: dict[str, Any] = {"days": ()} if kind is Shift else {}
    for key, value in keys.items():
        if key not in names or key in _REPORTED:
            known = [name for name in names if name not in _REPORTED]
            raise InputError(f"the key {quoted(key)} cannot be set. {suggest(key, known)}")
        if kind is Pin and key == "start":
            value = _moment(value, calendar, is_end=False)
        values[names[key]] = _value(key, value, getattr(old, key, None), calendar)
    try:
        return kind(**values) if old is None else replace(old, **values)
    except TypeError:
        raise InputError(f"{quoted(dict(keys))} lacks a key that is required. Add it.") from None


def _value(key: str, value: Any, old: Any, calendar: Calendar | None) -> Any:
    if key in _PARTS:
        return _edited(_PARTS[key], old, value, calendar)
    if key == "pin" and value is not None:
        return _edited(Pin, None, value, calendar)
    if key in _LISTS and isinstance(value, list):
        return [_edited(_LISTS[key], None, item, calendar) for item in value]
    if key in ("downtime", "breaks") and isinstance(value, list):
        return [
            [_moment(edge, calendar, bool(n)) for n, edge in enumerate(pair)]
            if isinstance(pair, list)
            else pair
            for pair in value
        ]
    return _moment(value, calendar, key in _ENDS) if key in ("release", *_ENDS) else value


def _moment(value: Number | str, calendar: Calendar | None, is_end: bool) -> Number | str:
    """A bare day means its start, or as a due date or the end of a window its end."""
    if not isinstance(value, str) or calendar is None:
        return value
    try:
        moment = datetime.fromisoformat(value) + timedelta(is_end and ":" not in value)
    except (ValueError, OverflowError):
        raise InputError(f"{quoted(value)} is no date. Write it like 2027-01-31T14:00.") from None
    return calendar.working_time(moment) if is_end else max(0, calendar.working_time(moment))
