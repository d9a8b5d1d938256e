"""The words of `vocabulary.toml`, in a form to compare with what people type."""

import re
import tomllib
import unicodedata
from dataclasses import KW_ONLY, dataclass
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, Literal

_DATA = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))


@dataclass(frozen=True)
class Role:
    """What a column can be. The head of `vocabulary.toml` explains the fields."""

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


def entry(section: str, name: str) -> str:
    return str(_DATA[section][name])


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
        return Role(**{key: value for key, value in fields.items() if key != "like"})

    return {name: role(name, own) for name, own in _DATA[table].items()}
