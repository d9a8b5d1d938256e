"""Machine names in tables: several to a cell, and one machine under several spellings."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from jsppm.errors import InputError, quoted, suggest, warn


def folded(name: str) -> str:
    """A name without the differences that typing makes: case, spaces, width, kind of dash."""
    plain = unicodedata.normalize("NFKC", name).translate(str.maketrans("’‘–—", "''--"))
    return " ".join(plain.split()).casefold()


class MachineNames:
    """The machines met so far, in order. Those that are `declared` are taken as they stand."""

    def __init__(
        self, declared: Iterable[str] = (), cells: Iterable[str] = (), lists: bool = False
    ):
        self.names = dict.fromkeys(declared)
        self._spellings = {folded(name): name for name in reversed(self.names)}
        self._alone = {*map(folded, set(cells)), *self._spellings}
        self._lists = lists
        self.listed_in = cache(self._listed_in)

    def _listed_in(self, text: str) -> list[str]:
        if text in self.names:
            return [text]
        inner = re.fullmatch(r"\[([^][]+)\]|\{([^{}]+)\}", text)
        parts = [
            part.strip("'\" ") if inner else part.strip()
            for part in re.split("[;,|、，；]", inner[1] or inner[2] if inner else text)
            if part.strip("'\" ")
        ]
        if not parts:
            raise InputError(f"{quoted(text)} names no machine. Name one.")
        is_list = inner or self._lists or re.search("[;|、；]", text)
        if len(parts) > 1 and not is_list and self._alone.isdisjoint(map(folded, parts)):
            warn(f"{quoted(text)} is taken as one machine. Put ; between alternatives.")
            parts = [text]
        return list(dict.fromkeys(map(self.add, parts)))

    def add(self, name: str) -> str:
        known = name if name in self.names else self._spellings.setdefault(folded(name), name)
        if known != name:
            warn(f"Machine {quoted(name)} is taken to be {quoted(known)}.")
        self.names[known] = None
        return known

    def known(self, name: str) -> str:
        """The machine that another table means."""
        if name not in self.names and folded(name) not in self._spellings:
            raise InputError(f"there is no machine {quoted(name)}. {suggest(name, self.names)}")
        return self.add(name)
