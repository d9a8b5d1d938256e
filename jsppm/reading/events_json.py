"""Events as JSON: those that a plan file carries, and a list of them as a report of progress."""

from collections.abc import Callable
from decimal import Decimal
from typing import Annotated, Any

from msgspec import Meta, structs

from jsppm.floor.export import start_of_day
from jsppm.model.errors import InputError, at
from jsppm.model.events import FLOOR, Event, EventType, content_id, in_time
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, exact, in_full
from jsppm.reading import dates
from jsppm.reading.documents import Exact, Strict, parse_list
from jsppm.reading.shop_entries import Duration, TimeOrDate
from jsppm.reading.times import Timeline

LENGTHS = "left", "age", "meter", "serviced_at"
_EDITED_LENGTHS = "processing setup wait max_wait duration interval period every early".split()
_OF_A_STEP: list[tuple[str, ...]] = [("job",), ("operation",)]
_REQUIRED: dict[EventType, list[tuple[str, ...]]] = {  # one key of each group
    **dict.fromkeys(("started", "paused", "finished", "reopened"), _OF_A_STEP),
    **dict.fromkeys(("down", "up", "serviced"), [("machine",)]),  # noqa: RUF024
    "progressed": [*_OF_A_STEP, ("left", "made")],
    "cancelled": [("job",)],
    "absent": [("person",), ("until",)],
    "read": [("machine",), ("age", "meter", "count")],
    "edited": [("machine", "crew", "person", "tool", "job", "calendar"), ("set",)],
    "revoked": [("event",)],
}


class _Keys(Strict, kw_only=True):
    """What anyone may say in an event."""

    id: str = ""
    type: EventType
    at: TimeOrDate = None
    job: str | None = None
    operation: str | int | None = None
    machine: str | None = None
    by: str | None = None
    setup: bool = False
    left: Duration = None
    until: TimeOrDate = None
    failure: bool = True
    person: str | None = None
    inspection: str | None = None
    age: Duration = None
    meter: Duration = None
    serviced_at: Duration = None
    count: Annotated[int, Meta(ge=0, le=10**12)] | None = None
    crew: str | None = None
    tool: str | None = None
    calendar: bool = False
    set: dict[str, Any] | None = None
    event: str | None = None


class ReportEntry(_Keys, kw_only=True):
    made: Exact | None = None


class EventEntry(_Keys, kw_only=True):
    """An event as it is recorded in a plan. Its times are numbers, with their dates beside them."""

    date: str | None = None
    until_date: str | None = None
    sender: str = FLOOR
    share: Exact | None = None
    family: str | None = None
    step: Annotated[int, Meta(ge=0)] = 0
    routed_to: str | None = None
    processing: Exact | None = None
    setup_time: Exact | None = None
    wait: Exact = 0
    size: Exact = 1
    load: str | None = None
    timed: bool = True
    counted: bool = False
    assumed: bool = False


def recorded_event(entry: EventEntry) -> Event:
    keys = structs.asdict(entry)
    del keys["date"], keys["until_date"]
    for key in ("at", "until", *LENGTHS, "processing", "setup_time", "wait", "size"):
        if keys[key] is not None:
            keys[key] = exact(keys[key], f"an event's {key}", signed=key in ("at", "until"))
    keys["operation"] = _label(entry)
    return Event(**keys)


def parse_reports(
    text: str, shop: Shop, times: Timeline, quantity_of: Callable[[str], Decimal | None]
) -> list[Event]:
    """One without an id gets it from what it says, and from the file unless it has a time."""
    found, file = [], content_id(text)
    for number, entry in enumerate(parse_list(text, ReportEntry), 1):
        with at(place := f"event {number}"):
            for group in _REQUIRED[entry.type]:
                if all(
                    getattr(entry, key) is None or getattr(entry, key) is False for key in group
                ):
                    raise InputError(f"{entry.type!r} needs the key {' or '.join(group)}. Add it.")
            keys: dict[str, Any] = structs.asdict(entry) | _times(entry, shop, times)
            keys["set"] = _with_lengths(entry.set, times)
            if (made := keys.pop("made")) is not None:
                if not (quantity := quantity_of(entry.job or "")):
                    raise InputError("the order's quantity is not known. Give the time left.")
                keys["share"] = 1 - min(Decimal(1), exact(made, "made") / quantity)
        name = entry.id or content_id(entry, (file, number) if entry.at is None else "")
        keys |= {"id": name, "operation": _label(entry), "place": place}
        found.append(Event(**keys))
    return sorted(found, key=lambda event: (event.at is None, *in_time(event)))


def _times(entry: ReportEntry, shop: Shop, times: Timeline) -> dict[str, Number | None]:
    """A bare day means its end for work that has ended and for `until`, and otherwise its start."""
    given = {key: getattr(entry, key) for key in LENGTHS}
    found: dict[str, Any] = {k: times.duration(v, k) for k, v in given.items() if v is not None}
    for key, is_end in ("at", entry.type in ("finished", "serviced")), ("until", True):
        if (value := getattr(entry, key)) is not None:
            when = times.when(value, key)
            found[key] = dates.working_time(when, times.calendar, end_of_day=is_end)
            found["earliest"] = start_of_day(shop, when) if key == "at" else found.get("earliest")
    if "at" in found and "until" in found and found["until"] < found["at"]:
        raise InputError(
            f"until is {entry.until}, which is before {entry.at}. Correct one of them."
        )
    return found


def _with_lengths(value: Any, times: Timeline, key: str = "") -> Any:
    """What an edit sets, with lengths such as `90min` or `2w` as the shop's numbers."""
    if isinstance(value, dict) and key != "info":
        return {name: _with_lengths(part, times, name) for name, part in value.items()}
    if isinstance(value, list):
        return [_with_lengths(part, times) for part in value]
    is_length = isinstance(value, str) and key in _EDITED_LENGTHS
    return in_full(times.duration(value, key)) if is_length else value


def _label(entry: _Keys) -> str | None:
    return None if entry.operation is None else str(entry.operation)
