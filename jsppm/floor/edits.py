"""Edits: keys of the shop file that override the export's."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, replace
from datetime import datetime, timedelta
from typing import Any

from jsppm.model.calendar import Calendar, Shift
from jsppm.model.errors import InputError, at, quoted, suggest
from jsppm.model.events import Event, in_effect
from jsppm.model.identity import labels_of
from jsppm.model.job import Job, Operation, Option
from jsppm.model.machine import Changeover, Machine
from jsppm.model.maintenance import Level, Maintenance, Repair
from jsppm.model.resources import Crew
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number

_PARTS: dict[str, Any] = {"maintenance": Maintenance, "repair": Repair}
_LISTS: dict[str, Any] = {
    "levels": Level,
    "shifts": Shift,
    "changeovers": Changeover,
    "options": Option,
    "operations": Operation,
}
_FIELDS = {Shift: {"from": "start", "to": "end"}, Changeover: {"from": "before", "to": "after"}}
_OF_AN_OPTION = "machine", "processing", "setup"
_REPORTED = "running", "queue", "setup_left", "done"  # which have events of their own
_Target = tuple[str, str | None, str | None]  # its kind, its name, and an operation's label


def with_edits(shop: Shop, events: Iterable[Event]) -> Shop:
    """The shop with the keys that `edited` events set. What they name is created if it is missing.

    An edit of a job or step that has left the export lapses, unless it says enough to create it.
    """
    edits: dict[_Target, dict[str, Any]] = {}
    for event in in_effect(e for e in events if e.type in ("edited", "revoked")):
        merged = edits.get(target := _target(event), {}) | dict(event.set or {})
        edits[target] = {key: value for key, value in merged.items() if value is not None}
    if not (edits := {target: keys for target, keys in edits.items() if keys}):
        return shop
    calendar = shop.calendar
    if keys := edits.pop(("calendar", None, None), None):
        with at("the edit of the calendar"):
            calendar = _edited(Calendar, calendar, keys, None)
    parts: dict[str, dict[Any, Any]] = {
        kind: {part.name: part for part in own}
        for kind, own in (("machine", shop.machines), ("crew", shop.crews), ("job", shop.jobs))
    }
    for (kind, name, label), keys in sorted(edits.items(), key=lambda edit: bool(edit[0][2])):
        with at(f"the edit of {kind} {name!r}"):
            old = parts[kind].get(name)
            if kind == "job" and old is None and "operations" not in keys:
                continue
            if old and label:
                parts[kind][name] = _with_step(old, label, keys, calendar)
            else:
                made = {"machine": Machine, "crew": Crew, "job": Job}[kind]
                parts[kind][name] = _edited(made, old, keys | {"name": name}, calendar)
    lists: dict[str, Any] = {f"{kind}s": [*own.values()] for kind, own in parts.items()}
    return replace(shop, calendar=calendar, **lists)


def _target(event: Event) -> _Target:
    if event.tool:
        raise InputError(f"the tool {event.tool!r} cannot be edited: a shop has no tools.")
    names = {"job": event.job, "machine": event.machine, "crew": event.crew or event.person}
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
        values[names[key]] = _value(key, value, getattr(old, key, None), calendar)
    try:
        return kind(**values) if old is None else replace(old, **values)
    except TypeError:
        raise InputError(f"{quoted(dict(keys))} lacks a key that is required. Add it.") from None


def _value(key: str, value: Any, old: Any, calendar: Calendar | None) -> Any:
    if key in _PARTS:
        return _edited(_PARTS[key], old, value, calendar)
    if key in _LISTS and isinstance(value, list):
        return [_edited(_LISTS[key], None, item, calendar) for item in value]
    if key in ("downtime", "breaks") and isinstance(value, list):
        return [
            [_moment(edge, calendar, bool(n)) for n, edge in enumerate(pair)]
            if isinstance(pair, list)
            else pair
            for pair in value
        ]
    return _moment(value, calendar, key == "due") if key in ("release", "due") else value


def _moment(value: Number | str, calendar: Calendar | None, is_end: bool) -> Number | str:
    """A bare day means its start, or as a due date or the end of a window its end."""
    if not isinstance(value, str) or calendar is None:
        return value
    try:
        moment = datetime.fromisoformat(value) + timedelta(is_end and ":" not in value)
    except (ValueError, OverflowError):
        raise InputError(f"{quoted(value)} is no date. Write it like 2027-01-31T14:00.") from None
    return calendar.working_time(moment) if is_end else max(0, calendar.working_time(moment))
