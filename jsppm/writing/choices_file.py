"""Saved choices as JSON for people to read and edit."""

import os
from pathlib import Path
from typing import Any

from jsppm.writing.documents import dump_line
from jsppm.writing.files import write_atomically

_WIDTH = 100


def save_choices(choices: dict[str, Any], path: Path) -> None:
    """The path of the table of machines is written as seen from the file's folder."""
    if "machines" in choices:
        choices = choices | {"machines": os.path.relpath(choices["machines"], path.parent)}
    write_atomically(path, _folded(choices, b"", _WIDTH) + b"\n")


def _folded(value: object, indent: bytes, used: int) -> bytes:
    """A value on the rest of its line if it fits there, else with a line to each of its items."""
    line, inner = dump_line(value), indent + b"  "
    if used + len(line) < _WIDTH or not isinstance(value, dict | list) or not value:
        return line
    if isinstance(value, dict):
        starts = {inner + dump_line(key) + b": ": item for key, item in value.items()}.items()
    else:
        starts = [(inner, item) for item in value]  # type: ignore[assignment]
    lines = b",\n".join(start + _folded(item, inner, len(start)) for start, item in starts)
    return b"%s\n%s\n%s%s" % (line[:1], lines, indent, line[-1:])
