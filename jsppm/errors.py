"""How the library tells a user about their input: errors, warnings and notes."""

import difflib
import logging
import warnings
from collections.abc import Iterable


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
