"""Giving roles to the columns that are left over, by the headers in `vocabulary/rules.toml`."""

from collections.abc import Mapping
from dataclasses import replace
from enum import IntEnum
from typing import Protocol

from jsppm.reading.tables.headers import Role, heading_of, rank, spellings
from jsppm.reading.tables.suiting import says_nothing
from jsppm.reading.tables.table import Table
from jsppm.reading.tables.vocabulary import entry, mentions, roles_of

STEP_HEADERS = roles_of("step_headers")
# By column, the roles to offer for it: none if its cells suit none, and None if it says nothing.
Doubts = dict[int, list[str] | None]


class Match(IntEnum):
    """Which of a role's lists has a header."""

    NAME = 0
    HINT = 1
    GUESS = 2


class Judge(Protocol):
    def could_be(self, role: str, column: int, match: Match) -> bool:
        """Whether the column could be read in the role, and is worth offering for it."""

    def must_be(self, role: str, column: int, match: Match) -> bool:
        """Whether a column that could be read so has no other plausible reading."""


def match_of(title: str, role: Role) -> Match | None:
    heading = heading_of(title)
    for match, known in ((Match.NAME, role.names), (Match.HINT, role.hints)):
        if {heading.name, heading.core} & spellings(known):
            return match
    if mentions(title, entry("headers", "money")):
        return None
    if role.synonyms and all(mentions(title, side) for side in role.synonyms.split("&")):
        return Match.NAME
    return Match.GUESS if role.guesses and mentions(title, role.guesses) else None


def adopt(table: Table, roles: Mapping[str, Role], judge: Judge) -> Doubts:
    """Give each role, in turn, the column that must be meant for it. Returns those in doubt."""
    doubts = Doubts()
    for name, role in roles.items():
        matches = ((match_of(table.label(column), role), column) for column in table.others)
        for match, column in sorted((m, c) for m, c in matches if m is not None):
            is_free = name not in table.columns
            is_named = match_of(table.label(column), replace(role, synonyms="")) == Match.NAME
            if table.chosen.get(name) == "" or all(map(says_nothing, table.cells(column))):
                doubts |= {column: None} if match < Match.GUESS else {}
            elif not judge.could_be(name, column, match):
                doubts |= {column: doubts.get(column, [])} if is_named else {}
            elif is_free and match < Match.GUESS and judge.must_be(name, column, match):
                take(table, name, column)
            elif is_free or is_named:
                doubts[column] = [*(doubts.get(column) or ()), name]
    return {column: own for column, own in doubts.items() if column not in table.columns.values()}


def is_own(table: Table, role: str, roles: Mapping[str, Role]) -> bool:
    """Whether a role's column has one of its surest headers, such as `convert` writes."""
    column = table.columns.get(role)
    return column is not None and rank(heading_of(table.label(column)), roles[role]) == 0


def take(table: Table, role: str, column: int) -> None:
    table.columns[role] = column
    if unit := heading_of(table.label(column)).measure.unit:
        table.units[role] = unit
