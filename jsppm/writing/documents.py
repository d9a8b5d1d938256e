"""Data as JSON text with exact numbers, and the schema of a document."""

import json
from decimal import Decimal
from typing import Any

import msgspec

from jsppm.reading.documents import EXACT

_ENCODER = msgspec.json.Encoder(decimal_format="number", enc_hook=Decimal)  # for Recurring


def dump(data: object) -> bytes:
    """JSON with each item of a top-level list on a line of its own."""
    if isinstance(data, msgspec.Struct):
        data = msgspec.json.decode(_ENCODER.encode(data), type=dict[str, msgspec.Raw])
    if not isinstance(data, dict):
        return _lines(data, b"") + b"\n"
    pairs = (b"  %s: %s" % (dump_line(key), _lines(value, b"  ")) for key, value in data.items())
    return b"{\n" + b",\n".join(pairs) + b"\n}\n"


def _lines(value: object, indent: bytes) -> bytes:
    text = _ENCODER.encode(value)
    if not text.startswith(b"[{"):
        return dump_line(value)
    items = (
        indent + b"  " + dump_line(i) for i in msgspec.json.decode(text, type=list[msgspec.Raw])
    )
    return b"[\n" + b",\n".join(items) + b"\n" + indent + b"]"


def dump_line(value: object) -> bytes:
    return msgspec.json.format(_ENCODER.encode(value), indent=0)


def schema_of(kind: type[msgspec.Struct]) -> dict[str, Any]:
    def with_numbers(node: dict[str, Any]) -> dict[str, Any]:
        """msgspec describes a Decimal as a string, but files hold it as a number."""
        if node.get("description") == EXACT:
            node.pop("format", None)
            node["type"] = "number"
        return node

    schema = json.loads(json.dumps(msgspec.json.schema(kind)), object_hook=with_numbers)
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
