"""What the data classes do to each value that they are given."""

from collections.abc import Iterable
from typing import TypeVar

from jsppm.model.errors import InputError, quoted
from jsppm.model.ticks import Number, exact

Item = TypeVar("Item")
Window = tuple[Number, Number]

put = object.__setattr__  # of a frozen instance, while it is made


def name_of(name: object, what: str) -> str:
    """Plain text, also from a kind of text such as numpy's."""
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{what} is {name!r}, but must be text that is not blank.")
    return name if type(name) is str else "".join(name)


def optional_name(name: object, what: str) -> str | None:
    return None if name is None else name_of(name, what)


def whole(value: object, what: str, least: int) -> int:
    number = exact(value, what)
    if not isinstance(number, int) or number < least:
        raise InputError(f"{what} is {value}, but must be a whole number from {least} on.")
    return number


def several(values: object, what: str) -> tuple[object, ...]:
    if isinstance(values, str) or not isinstance(values, (list, tuple, Iterable)):
        raise InputError(f"{what} is {quoted(values)}, but must be a list.")
    return tuple(values)


def all_of(kind: type[Item], values: object, what: str) -> tuple[Item, ...]:
    items = several(values, what)
    for item in items:
        if not isinstance(item, kind):
            raise InputError(f"{what} holds {quoted(item)}, but each must be a {kind.__name__}.")
    return items  # type: ignore[return-value]


def pairs(values: object, what: str, form: str) -> list[tuple[object, ...]]:
    found = [several(value, f"an entry of {what}") for value in several(values, what)]
    if any(len(pair) != 2 for pair in found):
        raise InputError(f"each entry of {what} must be a pair: {form}.")
    return found


def windows(values: object, what: str) -> tuple[Window, ...]:
    found = tuple((exact(a, what), exact(b, what)) for a, b in pairs(values, what, "from, to"))
    for start, end in found:
        if end <= start:
            raise InputError(f"{what} from {start} to {end} must end after it starts.")
    return found


def require_unique(keys: Iterable[object], what: str) -> None:
    seen = set()
    for key in keys:
        if key in seen:
            raise InputError(f"two {what} {key!r}. Rename or remove one.")
        seen.add(key)
