"""How the library tells a user about their input: errors, warnings and notes."""

import difflib
import logging
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Self


class InputError(ValueError):
    """Bad input. The message names the place and the fix, one problem to a line."""


class Setting(str):
    """A setting that a message recommends, with its `value` if the message knows it.

    As text it is the flag of the command line, such as `--unit hours`.
    """

    name: str
    value: str | None

    def __new__(cls, name: str, value: str | None = None) -> Self:
        words = "--" + name.replace("_", "-"), *([] if value is None else [_for_a_shell(value)])
        setting = super().__new__(cls, " ".join(words))
        setting.name, setting.value = name, value
        return setting

    def __reduce__(self) -> Any:
        return Setting, (self.name, self.value)


def _for_a_shell(value: str) -> str:
    if re.fullmatch(r"[\w.=/-]*", value):
        return value
    return f"'{value}'" if re.search(r'["$`!\\]', value) else f'"{value}"'


class InputWarning(UserWarning):
    """Input that was used, though perhaps not as its author meant it.

    `settings` are those that would settle the doubt, each with its `name` and `value`.
    """

    settings: tuple[Setting, ...] = ()

    def text(self, show: Callable[[Setting], str] = str) -> str:
        """The message, with each setting as `show` words it; by default as its flag."""
        shown = {str(setting): show(setting) for setting in self.settings}
        flags = "|".join(map(re.escape, sorted(shown, key=len, reverse=True)))
        return re.sub(flags, lambda flag: shown[flag[0]], str(self)) if shown else str(self)


_Tally = dict[str, tuple[str, tuple[Setting, ...], dict[str, None]]]  # as `warn_counted` takes them
_collected: ContextVar[list[InputWarning] | None] = ContextVar("warnings", default=None)
_tally: ContextVar[_Tally | None] = ContextVar("tally", default=None)


@contextmanager
def collect_warnings() -> Iterator[list[InputWarning]]:
    """Gather this thread's warnings in a list, each once, in place of issuing them."""
    token, outer_tally = _collected.set(found := list[InputWarning]()), _tally.set(None)
    try:
        yield found
    finally:
        _collected.reset(token)
        _tally.reset(outer_tally)


def warn(message: str, *settings: Setting) -> None:
    """`settings` are those that the message names."""
    warning = InputWarning(message)
    warning.settings = settings
    if (collected := _collected.get()) is None:
        warnings.warn(warning, stacklevel=3)
    elif all(str(other) != message for other in collected):
        collected.append(warning)


def warn_counted(kind: str, item: str, message: str, *settings: Setting) -> None:
    """Warn of one `item`, such as a row or a name, of which there may be thousands.

    Within `counting_warnings`, only the first message of each `kind` is given. It comes at the
    end, with the next few items and the number of them all.
    """
    if (tally := _tally.get()) is None:
        warn(message, *settings)
    else:
        tally.setdefault(kind, (message, settings, {}))[2][item] = None


@contextmanager
def counting_warnings() -> Iterator[None]:
    """Hold back what `warn_counted` is told until the outermost such block ends."""
    if _tally.get() is not None:
        yield
        return
    token = _tally.set(tally := _Tally())
    try:
        yield
    finally:
        _tally.reset(token)
        for message, settings, (_, *others) in tally.values():
            more = f" Likewise {listed(others, 3)} ({len(others) + 1:,} in all)."
            warn(message + more * bool(others), *settings)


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
    """Put a place, such as a file or a job, before each line of an InputError.

    Warnings are counted over the outermost place, which is as a rule one file.
    """
    try:
        with counting_warnings():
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
