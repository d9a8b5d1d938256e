"""JSON text to typed documents, with exact numbers and errors that name the place."""

import json
import re
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import msgspec
import msgspec.inspect

from jsppm.model.errors import InputError, at, quoted, suggest
from jsppm.model.ticks import Number

Document = TypeVar("Document", bound=msgspec.Struct)
EXACT = "Read exactly, as a decimal."
if TYPE_CHECKING:
    Exact = Number
else:
    Exact = Annotated[Decimal, msgspec.Meta(description=EXACT)]

_PLAIN_WORDS = {"`decimal`": "a number", "`str`": "text in quotes", "`array`": "a list"}


class Strict(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True, gc=False):
    """The base of all documents."""


def parse(text: str, kind: type[Document], format_name: str) -> Document:
    data = _load(text)
    found = data.get("format") if isinstance(data, dict) else None
    if found != format_name:
        newer = str(found).startswith(format_name.rstrip("0123456789"))
        raise InputError(
            f'"format" is {"missing" if found is None else quoted(found)}, but must be '
            f'"{format_name}". ' + ("Upgrade jsppm." if newer else "Is this the right file?")
        )
    return convert(data, kind, "top level: ")


def convert(data: object, kind: type[Document], whole: str = "") -> Document:
    """One object of a document. `whole` begins a message that is about no key in particular."""
    if not isinstance(data, dict):
        raise InputError(f"{quoted(data)} must be an object with keys.")
    try:
        return msgspec.convert(data, kind)
    except msgspec.ValidationError as error:
        fault = _explain(str(error), data, kind)
        raise InputError(fault.replace("top level: ", whole, 1)) from None


def parse_list(text: str, kind: type[Document]) -> list[Document]:
    """A list of objects. An error names the one at fault by its number, from 1."""
    found = []
    if not isinstance(items := _load(text), list):
        raise InputError("the JSON must be a list, in [ and ]. Is this the right file?")
    for number, data in enumerate(items, 1):
        with at(f"item {number}"):
            found.append(convert(data, kind))
    return found


def _load(text: str) -> Any:
    try:
        data = json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats)
        if re.search(r"\\u[dD]", text):
            json.dumps(data, default=str, ensure_ascii=False).encode()
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). "
            "Look there for a stray or missing comma, quote or bracket; JSON has no comments."
        ) from None
    except UnicodeError:
        raise InputError("a \\u escape is only half a character. Complete or remove it.") from None
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError("the JSON nests too deeply or has an endless number. Check it.") from None
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(data := dict(pairs)) < len(pairs):
        key = next(key for key, _ in pairs if data.pop(key, pairs) is pairs)
        beside = quoted(dict(pairs).get("name", pairs[0][1]))
        raise InputError(
            f"the key {quoted(key)} stands twice in the object with {beside}. Keep one."
        )
    return data


def _explain(message: str, data: Any, kind: type[msgspec.Struct]) -> str:
    """Reword one of msgspec's messages, which end in a path unless they are about the top level."""
    problem, path = message, ""
    if set(data) <= set(kind.__struct_encode_fields__) and " - at `$" in message:
        problem, _, path = message.rpartition(" - at `$")
        path = path.strip(".`")
    elif unknown := [key for key in data if key not in kind.__struct_encode_fields__]:
        problem = f"Object contains unknown field `{unknown[0]}`"
    place, name = path or "top level", None
    for key, index in re.findall(r"(\w+)|\[(\d+)\]", path):
        data = data[int(index)] if index else data[key]
        name = data.get("name", name) if isinstance(data, dict) else name
    if isinstance(name, str):
        place += f" (in {quoted(name)})"
    if match := re.fullmatch(r"Object contains unknown field `(.*)`", problem, re.DOTALL):
        return f"{place}: unknown key {quoted(match[1])}. {suggest(match[1], _keys(kind, path))}"
    if match := re.fullmatch(r"Object missing required field `(.*)`", problem):
        return f"{place}: the key {match[1]!r} is missing. Add it."
    if problem == "Invalid decimal string":
        problem = "Expected `decimal`"
    wanted = re.sub(r" \| null|, got .*", "", problem)
    for term, words in _PLAIN_WORDS.items():
        wanted = wanted.replace(term, words)
    return f"{place}: {quoted('null' if data is None else data)} does not fit here. {wanted}."


def _keys(kind: type[msgspec.Struct], path: str) -> list[str]:
    """The keys that the object at a path may have."""
    info: Any = msgspec.inspect.type_info(kind)
    for key in re.findall(r"[a-z_]+", path):
        info = next(field.type for field in info.fields if field.encode_name == key)
        while not isinstance(info, msgspec.inspect.StructType):
            info = info.types[0] if hasattr(info, "types") else info.item_type
    return [field.encode_name for field in info.fields]
