"""The words by which tables are understood, in a form to compare with what people type.

The TOML files of this folder list them in English, German, French, Spanish, Portuguese, Italian and
Chinese. Case, accents, punctuation and `fillers` do not count. Any file may add to any section.

A column takes the first role that knows its header. A role looks through its `names`, `synonyms`,
`hints` and `guesses` in turn, and stops at the first list that finds a column. Its other fields:

    required  a table without it is refused
    holds     what tells two candidates apart: "numbers", "names", or "keys" (no value twice)
    lenient   two candidates are no reason to refuse: both stay unused
    like      the role whose words it starts from

A list may take in another, as {words.time} does. In the lists that `mentions` looks for among a
text's other words, * stands for any letters, and an entry that begins with = must be all the text.
"""

import re
import tomllib
import unicodedata
from dataclasses import KW_ONLY, dataclass
from functools import cache, lru_cache, reduce
from importlib.resources import files
from operator import getitem
from typing import Any, Literal


def _sections() -> dict[str, dict[str, Any]]:
    found: dict[str, dict[str, Any]] = {}
    for file in sorted(files(__name__).iterdir(), key=lambda file: file.name):
        if file.name.endswith(".toml"):
            for section, entries in tomllib.loads(file.read_text("utf-8")).items():
                found.setdefault(section, {}).update(entries)
    return found


_DATA = _sections()


@dataclass(frozen=True)
class Role:
    """What a column can be. The head of this module explains the fields."""

    names: str = ""
    hints: str = ""
    required: bool = False
    _: KW_ONLY
    synonyms: str = ""
    guesses: str = ""
    holds: Literal["numbers", "names", "keys"] | None = None
    lenient: bool = False


def words_of(text: str) -> list[str]:
    """Lower case, without accents or punctuation; camelCase counts as two words."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])|[°º]", " ", text[:200]))
    return re.findall(
        r"[^\W_]+", "".join(c for c in text if not unicodedata.combining(c)).casefold()
    )


@lru_cache(maxsize=4096)
def key_of(text: str) -> str:
    return "".join(words_of(text))


@cache
def entry(section: str, name: str) -> str:
    """A list as text, with the lists that it takes in."""
    return _expanded(str(_DATA[section][name]))


def _expanded(listing: str) -> str:
    def taken_in(match: re.Match[str]) -> str:
        other = reduce(getitem, match[2].split("."), _DATA)
        return ",".join(match[1] + word.strip() for word in _expanded(str(other)).split(","))

    return re.sub(r"(=?)\{([\w.]+)\}", taken_in, listing)


def mentions(text: str, listing: str, shortest: int = 1) -> bool:
    """Whether a text has an entry of a list among its words, one of at least so many letters."""
    return bool(_pattern(listing, shortest).search(_spaced(text)))


@lru_cache(maxsize=4096)
def _spaced(text: str) -> str:
    return " ".join(words_of(text))


@cache
def _pattern(listing: str, shortest: int) -> re.Pattern[str]:
    gap = rf" (?:(?:{'|'.join(sorted(words('fillers')))}) )*"
    patterns = []
    for phrase in map(str.strip, listing.split(",")):
        parts = [re.escape(part).replace(r"\*", r"\w*") for part in phrase.lstrip("=").split()]
        if phrase.startswith("="):
            patterns.append(f"^{' '.join(parts)}$")
        elif not phrase.isascii():  # Chinese has no spaces between its words
            patterns.append("".join(parts))
        elif len(phrase) >= shortest:
            patterns.append(rf"\b{gap.join(parts)}\b")
    return re.compile("|".join(patterns) or "(?!)")


@cache
def words(name: str, section: str = "words") -> frozenset[str]:
    return frozenset(map(key_of, entry(section, name).split(",")))


@cache
def meanings(section: str) -> dict[str, str]:
    """By word, the entry of a section that lists it first."""
    return {word: name for name in reversed(_DATA[section]) for word in words(name, section)}


def roles_of(table: str) -> dict[str, Role]:
    def role(name: str, own: dict[str, Any]) -> Role:
        fields = _DATA["roles"].get(own.get("like", name), {}) | own
        fields |= {key: _expanded(text) for key, text in fields.items() if isinstance(text, str)}
        return Role(**{key: value for key, value in fields.items() if key != "like"})

    return {name: role(name, own) for name, own in _DATA[table].items()}
