"""What a header or a cell of a failure log says. The words themselves are in words.toml."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files
from typing import Literal

from jsppm.reading.tables.headers import words_of

Event = Literal["failure", "service", "running"]
"""A service ends a life without a failure. A row that finds the machine running ends nothing."""

_TICKS = frozenset("*+✓✔☑")
# The first that is found decides: corrective maintenance is a failure, a planned repair is not.
_EVENTS: dict[str, Event] = {
    "unplanned": "failure",
    "planned": "service",
    "failure": "failure",
    "running": "running",
    "repair": "failure",
    "service": "service",
}


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    def pattern(entry: str) -> str:
        body = " ".join(entry.lstrip("=").split()).replace("*", r"\w*")
        if entry.startswith("="):
            return f"^{body}$"
        return rf"\b{body}\b" if entry.isascii() else body

    lists = tomllib.loads(files(__package__).joinpath("words.toml").read_text("utf-8"))
    return {
        topic: re.compile("|".join(pattern(entry.strip()) for entry in text.split(",")))
        for topic, text in lists.items()
    }


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    return " ".join(words_of(text))


def says(text: str, *topics: str) -> bool:
    """Whether the text has a word of any of these lists."""
    return any(_patterns()[topic].search(_plain(text)) for topic in topics)


def answer_in(text: str) -> bool | None:
    """Yes or no, if the text is one of the ways to write them."""
    text = re.sub(r"[.,]0+$", "", unicodedata.normalize("NFKC", text))
    if text in _TICKS:
        return True
    if re.search(r"\d", text) and len(text) > 1:  # -1 is not 1
        return None
    return True if says(text, "yes") else False if says(text, "no") else None


def event_in(text: str) -> Event | None:
    topic = next((topic for topic in _EVENTS if says(text, topic)), None)
    if topic == "failure" and says(text, "no_failure"):
        return "service" if says(text, "service") else "running"
    if topic not in (None, "unplanned") and says(text, "negation"):
        return "running" if topic == "failure" else None
    return _EVENTS.get(topic or "")


def legend_in(header: str) -> dict[str, Event]:
    """What a header such as `Status (0 = failed, 1 = running)` says that its codes mean."""
    pairs = re.findall(r"(\w{1,9}) ?= ?((?:[^\W\d]+\b ?(?! ?=))+)", header[:200])
    legend = {code.casefold(): event for code, words in pairs if (event := event_in(words))}
    for code, other in ("01", "10"):
        if legend.keys() == {code}:
            legend[other] = "service" if legend[code] == "failure" else "failure"
    return legend
