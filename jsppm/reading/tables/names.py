"""Names in tables: one thing under several spellings, and several machines to a cell."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from jsppm.model.errors import InputError, quoted, suggest, warn


def folded(name: str) -> str:
    """A name without the differences that typing makes: case, spaces, width, dashes, a stop."""
    plain = unicodedata.normalize("NFKC", name).translate(str.maketrans("’‘–—", "''--"))
    return " ".join(plain.rstrip(".;").split()).casefold()


class Names:
    """The names of one kind met so far, in order. The `declared` ones are all kept apart."""

    def __init__(self, kind: str, declared: Iterable[str] = ()) -> None:
        self.names, self._kind = dict.fromkeys(declared), kind
        self._spellings = {folded(name): name for name in reversed(self.names)}

    def add(self, name: str) -> str:
        """The name's first spelling."""
        known = name if name in self.names else self._spellings.setdefault(folded(name), name)
        if known != name:
            warn(f"The {self._kind} {quoted(name)} is taken to be {quoted(known)}.")
        self.names[known] = None
        return known

    def known(self, name: str) -> str:
        """The name that another table means."""
        if name not in self.names and folded(name) not in self._spellings:
            raise InputError(
                f"there is no {self._kind} {quoted(name)}. {suggest(name, self.names)}"
            )
        return self.add(name)


class MachineNames(Names):
    """A comma parts alternatives only under a header for `lists`, or beside a known machine."""

    def __init__(self, declared: Iterable[str], cells: Iterable[str], lists: bool) -> None:
        super().__init__("machine", declared)
        self._alone, self._lists = {*map(folded, set(cells)), *self._spellings}, lists
        self.listed_in = cache(self._listed_in)

    def _listed_in(self, text: str) -> list[str]:
        inner = re.fullmatch(r"\[([^][]+)\]|\{([^{}]+)\}", text)
        parts = re.split("[;,|、，；]", inner[1] or inner[2] if inner else text)
        parts = [name for part in parts if (name := part.strip("'\" " if inner else None))]
        is_list = inner or self._lists or re.search("[;|、；]", text)
        if text in self.names or not parts or (len(parts) == 1 and not inner):
            parts = [text]
        elif not is_list and self._alone.isdisjoint(map(folded, parts)):
            warn(f"{quoted(text)} is taken as one machine. Put ; between alternatives.")
            parts = [text]
        return list(dict.fromkeys(map(self.add, parts)))
