"""How the library tells a user about their input: errors, warnings and notes."""

import difflib
import logging
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message names the place and the fix, one problem to a line."""


class InputWarning(UserWarning):
    """Input that was used, though perhaps not as its author meant it."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def note(message: str) -> None:
    """Say how input was read, at level INFO of the logger `jsppm`."""
    logging.getLogger("jsppm").info("%s", message)


def suggest(word: str, known: Iterable[str]) -> str:
    """The fix for an unknown word, as a sentence: the nearest known one, or else a few."""
    by_case = {name.casefold(): name for name in known}
    if nearest := difflib.get_close_matches(word.casefold(), by_case, n=1):
        return f"Did you mean {by_case[nearest[0]]!r}?"
    names = list(by_case.values())
    return f"Use one of: {', '.join(names[:12])}{', ...' if len(names) > 12 else '.'}"


@contextmanager
def at(place: object) -> Iterator[None]:
    """Put a place, such as a file or a job, before each line of an InputError."""
    try:
        yield
    except InputError as error:
        lines = str(error).split("\n")
        raise type(error)("\n".join(f"{place}: {line}" for line in lines)) from None


def listed(items: Sequence[str], most: int = 5) -> str:
    """A few items for a message, with a count of the others."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def quoted(text: object) -> str:
    """A user's value for a message: on one line, and cut short if it is long."""
    shown = str(text)
    return repr(shown if len(shown) <= 40 else shown[:37] + "...")


def printable(text: str) -> str:
    """Text without the control characters that would move a cursor or break a picture."""
    return re.sub("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]", " ", text)
