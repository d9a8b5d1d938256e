"""What a header or a cell of a failure log says. The words are in vocabulary/logs.toml."""

import re
import unicodedata
from typing import Literal

from jsppm.reading.tables.vocabulary import entry, mentions, roles_of

Event = Literal["failure", "service", "running"]
"""A service ends a life without a failure. A row that finds the machine running ends nothing."""

LOG = roles_of("log")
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


def says(text: str, *topics: str) -> bool:
    """Whether the text has a word of any of these lists."""
    return any(mentions(text, entry("log_words", topic)) for topic in topics)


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
