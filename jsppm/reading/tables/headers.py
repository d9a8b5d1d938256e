"""What a header says: the column's name, its unit, and what its times are for."""

import re
import unicodedata
from dataclasses import replace
from functools import cache, lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from jsppm.reading.tables.vocabulary import Role as Role
from jsppm.reading.tables.vocabulary import entry, key_of, meanings, roles_of, words
from jsppm.reading.tables.vocabulary import words_of as words_of

UNIT_OF = meanings("units")
_CHINESE_SUFFIX = re.compile("(编号|编码|代码|名称|号)$")
_CHINESE_WORDS = re.compile("(每|小时|分钟|秒|总|(?<=[/每])[件个]|[件个](?=/))")
_REMARK = re.compile(r"[(\[](.*?)[)\]]")
_BARE_CLOCK = re.compile(r"(?i)(?<= )(hh?:)?(hh?:mm|mm?:ss|min:se[ck])$")  # as in Run time mm:ss
Basis = Literal["piece", "batch", "total", "rate"]


class Measure(NamedTuple):
    """A time is for `pieces` pieces, a batch or the whole order. A rate is pieces per `unit`."""

    unit: str | None = None
    basis: Basis | None = None
    pieces: int = 1

    def over(self, other: "Measure") -> "Measure":
        """This, with what it leaves open from the other."""
        _, basis, pieces = self if self.basis else other
        return Measure(self.unit or other.unit, basis, pieces)


class Heading(NamedTuple):
    name: str  # without its unit and its remarks in brackets
    core: str  # also without words such as "planned" and "per piece"
    measure: Measure


def split_header(text: str) -> tuple[str, str | None]:
    """A header's name in a form to compare, and its unit if it has one."""
    text = unicodedata.normalize("NFKC", text[:200])
    remarks = [word for remark in _REMARK.findall(text) for word in words_of(remark)]
    own = words_of(_REMARK.sub(" ", text))
    unit = next((UNIT_OF[word] for word in remarks if word in UNIT_OF), None)
    if own and own[-1] in UNIT_OF and (len(own) > 1 or len(own[-1]) > 1):
        unit = unit or UNIT_OF[own[-1]]
        own = own[:-1] or own
    return _joined(own), unit


def _joined(own: list[str]) -> str:
    return _CHINESE_SUFFIX.sub("", "".join([w for w in own if w not in words("fillers")] or own))


@cache
def spellings(names: str) -> frozenset[str]:
    return frozenset(split_header(name)[0] for name in names.split(",") if name)


def headers_for(kind: str) -> frozenset[str]:
    return spellings(entry("headers", kind))


@lru_cache(maxsize=2**14)
def heading_of(text: str) -> Heading:
    """Also of a remark in a cell, such as `min/pc`."""
    name, unit = split_header(text := _BARE_CLOCK.sub(r"(\g<0>)", text))
    if key_of(text) in words("counts", "headers"):
        return Heading("machinecount", "", Measure())
    text = unicodedata.normalize("NFKC", text[:200])
    if "%" in text and (percent := name + "percent") in spellings(PROGRESS["percent"].synonyms):
        return Heading(percent, "", Measure())
    measure, spent = _measure(_tokens(text))
    own = [word for word in _tokens(_REMARK.sub(" ", text)) if word not in spent]
    plain = [word for word in own if word not in words("qualifiers")]
    if plain[1:] and plain[0] == "second":  # as in second machine
        return Heading(name, "", Measure(unit))
    if measure.basis == "total":
        plain = [word for word in plain if word not in words("orders") | words("batches") | {"for"}]
    rest = [word for word in plain if word not in UNIT_OF]
    core, first = _joined(rest or plain), next((w for w in plain if w in UNIT_OF), "")
    unit = measure.unit or unit or (UNIT_OF[first] if len(first) > 1 else None)
    if measure.basis == "piece" and own == ["std"]:
        unit = "hours"
    if measure.basis == "rate":
        is_output = bool(words("pieces") & {*_tokens(text)} or {*rest} - {"rate"})
        is_output &= {*rest} <= words("rates") | words("pieces") | words("fillers")
        return Heading("", "outputrate" if is_output else "", measure)
    for kind, basis in _NAMED_BASES.items():
        if not measure.basis and {name, core} & headers_for(kind):
            measure, rest = Measure(basis=basis), ["time"]
            unit = unit or ("hours" if basis == "rate" else "minutes" * (name in _MINUTES) or None)
    is_time = _joined(rest) in _TIMES if rest else unit is not None
    if measure.basis and is_time:
        core = {"piece": "processing", "rate": "outputrate"}.get(measure.basis, "totaltime")
    return Heading(name, core, measure._replace(unit=unit))


def _tokens(text: str) -> list[str]:
    text = re.sub(r"(?<=\d)[.,' ](?=000)", "", _CHINESE_WORDS.sub(r" \1 ", text))
    return words_of(re.sub(r"(?<=\d)(?=[^\W\d])", " ", text.replace("/", " per ")))


def _measure(tokens: list[str]) -> tuple[Measure, set[str]]:
    """What the words say that a time is for, and the words that say so."""
    for place, (word, following) in enumerate(pairwise(tokens)):
        if word not in words("per"):
            continue
        said = {word, following, *(words("pieces") & {*tokens[place + 2 : place + 3]})}
        pieces = int(following[:9]) if following.isascii() and following.isdigit() else 0
        pieces += 100 * (following in words("hundreds")) + 1000 * (following in words("thousands"))
        if pieces or following in words("pieces"):
            return Measure(None, "piece", pieces or 1), said
        if following in UNIT_OF:
            return Measure(UNIT_OF[following], "rate"), said
        if following in words("batches") | words("orders"):
            return Measure(None, "batch" if following in words("batches") else "total"), said
    if said := {*tokens} & words("totals"):
        return Measure(None, "total"), said
    if tokens[1:] and tokens[-1] in ("each", "ea"):
        return Measure(None, "piece"), {tokens[-1]}
    return Measure(), set()


def rank(heading: Heading, role: Role) -> int | None:
    """How surely a header names a role, from 0 for surest; None if it does not.

    Its name among the `names` is 0 and the `synonyms` 1, its core among either 2; then the same
    for `hints` and `guesses`.
    """
    by_name, by_core = _ranks(role.names, role.synonyms, role.hints, role.guesses)
    one, other = by_name.get(heading.name), by_core.get(heading.core)
    return other if one is None else one if other is None else min(one, other)


@cache
def _ranks(*lists: str) -> tuple[dict[str, int], dict[str, int]]:
    pairs = [*zip(lists, (0, 1, 3, 4), (2, 2, 5, 5), strict=True)][::-1]
    by_name = {word: own for known, own, _ in pairs for word in spellings(known)}
    return by_name, {word: own for known, _, own in pairs for word in spellings(known)}


@lru_cache(maxsize=256)
def spellings_of(roles: tuple[Role, ...]) -> frozenset[str]:
    """A heading has a `rank` for one of the roles only if its name or its core is among these."""
    return frozenset().union(*(_ranks(r.names, r.synonyms, r.hints, r.guesses)[0] for r in roles))


TABLES = {
    kind: roles_of(kind)
    for kind in (
        *("operations", "machines", "changeovers", "downtime", "progress"),
        *("crews", "shifts", "breaks", "holidays", "levels"),
        *("people", "tools", "inspections"),
    )
}
OPERATIONS, MACHINES, PROGRESS = TABLES["operations"], TABLES["machines"], TABLES["progress"]
_NAMED_BASES: dict[str, Basis] = {"per_piece": "piece", "total": "total", "rate": "rate"}
_MINUTES = ("smv", "sam")  # the standard minute value, and standard allowed minutes
_time = OPERATIONS["processing"]
_TIMES = spellings(",".join((_time.names, _time.synonyms, _time.hints, _time.guesses)))
OPERATIONS["processing"] = replace(
    _time, guesses=f"{_time.guesses}, {entry('headers', 'standard')}, total time, output rate"
)


@lru_cache(maxsize=2**14)
def is_known(header: str) -> bool:
    heading = heading_of(header)
    roles = (role for table in TABLES.values() for role in table.values())
    return any(rank(heading, role) is not None for role in roles)


def kind_of(name: str | None) -> str | None:
    """What a sheet or file of that name holds."""
    return meanings("sheets").get(key_of(re.sub(r"[\d_ -]+$|^[\d_ -]+", "", name or "")))
