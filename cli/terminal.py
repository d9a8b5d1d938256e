"""The two consoles. Reports go to standard output, and all else to standard error."""

import io
import json
import logging
import re
import sys
import warnings
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from jsppm.model.errors import InputWarning, printable
from jsppm.model.words import counted
from jsppm.writing.documents import dump

# Without markup, emoji codes and highlighting, a name such as [bold] or :ok: stays as typed.
out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)

MOST_ROWS = 30
_STYLES = {"Error": "bold red", "Warning": "yellow", "Note": "dim"}
_MOST_WARNINGS = 20


def plain(value: object) -> str:
    """A user's text as standard output can show it."""
    return printable(str(value)).encode(out.encoding, "replace").decode(out.encoding)


def say(kind: str, message: str) -> None:
    """Lines are not folded, so that paths and flags in them can be copied and searched for."""
    for line in message.split("\n"):
        err.print(Text.assemble((f"{kind}: ", _STYLES[kind]), printable(line)), soft_wrap=True)


def line(text: str = "", style: str = "") -> None:
    out.print(Text(plain(text), style))


def facts(rows: Iterable[tuple[str, str]]) -> None:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    for label, text in rows:
        grid.add_row(label, plain(text))
    out.print(grid)


def table(
    header: Sequence[str],
    rows: Sequence[Sequence[object]],
    *,
    names: int = 1,
    text: Container[int] = (),
    most: int | None = MOST_ROWS,
) -> None:
    """The first `names` columns and those in `text` may fold. Figures are never cut."""
    shown = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    if not out.encoding.startswith("utf"):
        shown.box = box.ASCII2
    for index, title in enumerate(header):
        is_name = index < names or index in text
        shown.add_column(
            title, justify="left" if is_name else "right", overflow="fold", no_wrap=not is_name
        )
    for row in rows[:most]:
        shown.add_row(*("-" if cell is None else plain(cell) for cell in row))
    out.print()
    out.print(shown)
    if most and len(rows) > most:
        line(f"... and {len(rows) - most:,} more.", "dim")


def print_json(data: object) -> None:
    text = (data if isinstance(data, bytes) else dump(data)).decode()
    if not out.encoding.startswith("utf"):
        text = re.sub(r"[^\x00-\x7f]+", lambda match: json.dumps(match[0])[1:-1], text)
    sys.stdout.write(text)
    sys.stdout.flush()


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say("Note", record.getMessage())


@contextmanager
def messages() -> Iterator[None]:
    """Show the library's notes, and each of its warnings once."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    seen: set[str] = set()

    def show(message: Warning | str, *_: object) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            if len(seen) <= _MOST_WARNINGS:
                say("Warning", str(message))

    logger, notes = logging.getLogger("jsppm"), _Notes()
    logger.setLevel(logging.INFO)
    logger.addHandler(notes)
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            yield
        finally:
            logger.removeHandler(notes)
            if len(seen) > _MOST_WARNINGS:
                say("Warning", f"Not shown: {counted(len(seen) - _MOST_WARNINGS, 'more warning')}.")
