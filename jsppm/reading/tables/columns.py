"""Naming the columns: which row is the header, and which column has which role."""

import re
from collections import Counter
from collections.abc import Container, Mapping, Sequence

from jsppm.model.errors import InputError, Setting, listed, quoted, suggest, warn
from jsppm.reading.tables.candidates import candidates, clear_fit
from jsppm.reading.tables.grid import Cell, Numeral, Row, Sheet, letters
from jsppm.reading.tables.headers import (
    Heading,
    Measure,
    Role,
    heading_of,
    rank,
    spellings_of,
    split_header,
)

HEADER_WITHIN = 50  # rows
_SAMPLE = 2000  # rows by which to judge what a column holds
_MOST_ERRORS = 12
_OFFERED = 3  # candidates in a message
_NOTHING = Heading("", "", Measure())
_GUESSED = 4  # the rank from which a header that surely names another role is left to that one

Roles = Mapping[str, Role]
Chosen = Mapping[str, str]  # by role, the header that the user gave; "" for none


class Problems:
    """Errors gathered so that a user can mend several at a time."""

    def __init__(self) -> None:
        self._found: list[str] = []

    def add(self, message: str) -> None:
        if message not in self._found:
            self._found.append(message)
        if len(self._found) > _MOST_ERRORS:
            self._found[-1] = "there are more errors. Mend these first."
            raise TooManyErrors("\n".join(self._found))

    def finish(self) -> None:
        if self._found:
            raise InputError("\n".join(self._found))


class TooManyErrors(InputError):
    """Ends the reading, and is not one more error to gather."""


def flag(role: str, header: object, prefix: str = "") -> Setting:
    """The setting that gives a column a role."""
    return Setting("column", f"{prefix}{'.' * bool(prefix)}{role}={header}")


def headings(row: Row) -> list[Heading]:
    return [heading_of(cell) if isinstance(cell, str) and cell else _NOTHING for cell in row.cells]


def columns_titled(row: Row, title: str) -> list[int]:
    exact = [i for i, cell in enumerate(row.cells) if str(cell).casefold() == title.casefold()]
    name = split_header(title)[0]
    return exact or [i for i, heading in enumerate(headings(row)) if heading.name == name != ""]


def has_title(sheet: Sheet, title: str) -> bool:
    return any(columns_titled(row, title) for row in sheet.rows[:HEADER_WITHIN])


def header_fit(sheet: Sheet, roles: Roles, chosen: Chosen) -> tuple[int, int, int]:
    """Of the row most like a header: its required roles, all its roles, and its index negated."""
    fits, known = [], spellings_of((*roles.values(),))
    widths = [len(row.cells) - row.cells.count("") for row in sheet.rows[:HEADER_WITHIN]]
    for index, row in enumerate(sheet.rows[:HEADER_WITHIN]):
        if widths[index] == 1 and max(widths) > 2:
            continue  # a title, even if it reads Orders
        free = dict(enumerate(headings(row)))
        free = {c: h for c, h in free.items() if chosen or h.name in known or h.core in known}
        found = []
        for name, role in roles.items() if free else ():
            if columns := _named(row, free, roles, name, chosen.get(name)):
                found.append(role)
                free.pop(columns[0], None)
        fits.append((sum(role.required for role in found), len(found), -index))
    return max(fits, default=(0, 0, 0))


def has_table(sheet: Sheet, roles: Roles, chosen: Chosen) -> bool:
    return header_fit(sheet, roles, chosen)[0] == sum(role.required for role in roles.values())


def _named(
    row: Row, free: Mapping[int, Heading], roles: Roles, name: str, chosen: str | None
) -> list[int]:
    if chosen is not None:
        return (
            [column for column in columns_titled(row, chosen) if column in free] if chosen else []
        )
    ranks = {c: r for c, heading in free.items() if (r := rank(heading, roles[name])) is not None}
    if not ranks:
        return []
    others = [role for key, role in roles.items() if key != name and not role.lenient]
    ranks = {
        column: value
        for column, value in ranks.items()
        if value < _GUESSED or not any(rank(free[column], role) in (0, 1) for role in others)
    }
    return [column for column, value in ranks.items() if value == min(ranks.values())]


def assign(sheet: Sheet, index: int, roles: Roles, chosen: Chosen, prefix: str) -> dict[str, int]:
    """By role, its column under the header at an index."""
    header, sample = sheet.rows[index], sheet.rows[index + 1 : index + _SAMPLE]
    columns, missing = dict[str, int](), []
    problems, place = Problems(), sheet.place(header.number)
    free = dict(enumerate(headings(header)))
    titles = [cell for cell in header.cells if isinstance(cell, str) and cell]
    for name in sorted(roles, key=lambda role: role not in chosen):
        found = _named(header, free, roles, name, chosen.get(name))
        found = _told_apart(found, roles[name], sample) if found[1:] else found
        if len(found) == 1:
            columns[name] = found[0]
            del free[found[0]]
        elif found and (name in chosen or not roles[name].lenient):
            problems.add(f"{place}: {rivalry(header, found, name, prefix)}")
        elif chosen.get(name):
            problems.add(
                f"{place}: no column {quoted(chosen[name])}. {suggest(chosen[name], titles)}"
            )
        elif roles[name].required:
            missing.append(name)
    taken = {*columns.values()}
    guessed = {
        name: column
        for name in missing
        if name not in chosen
        and (column := clear_fit(header, sample, name, roles[name], taken)) is not None
    }
    if len({*guessed.values()}) < len(missing):
        for name in missing:
            message = lack(header, sample, name, roles[name], taken, prefix)
            if missing == ["machine"] and "processing" in columns:
                message += f" If one machine does all the work, pass {flag(name, '=Machine')}."
            problems.add(f"{place}: {message}")
    problems.finish()
    for name, column in guessed.items():
        _warn_of_guess(name, str(header.cells[column]), prefix)
    columns |= guessed
    return {name: columns[name] for name in roles if name in columns}


def _warn_of_guess(name: str, title: str, prefix: str) -> None:
    fixes = [flag(name, title, prefix)]
    advice = f"{fixes[0]} confirms that"
    if name == "processing" and not heading_of(title).measure.basis:
        fixes.append(flag("total", title, prefix))
        advice += f" for a time per piece, and {fixes[1]} for the whole order's"
    warn(
        f"{quoted(title)} is taken for the {name}, by a word in it and by its cells. {advice}.",
        *fixes,
    )


def rivalry(header: Row, found: Sequence[int], name: str, prefix: str = "") -> str:
    """The message for several columns that fit a role equally well."""
    both = " and ".join(f"{quoted(header.cells[i])} (column {letters(i)})" for i in found[:3])
    flags = dict.fromkeys(flag(name, header.cells[i], prefix) for i in found[:3])
    fix = f"Pass {' or '.join(flags)}." if len(flags) > 1 else "Rename one."
    return f"{both} could each be the {name}. {fix}"


def lack(
    header: Row, rows: Sequence[Row], name: str, role: Role, taken: Container[int], prefix: str = ""
) -> str:
    """The message for a role without a column, with the flag for each of its best candidates."""
    offers = [
        f"{flag(name, title, prefix)} ({', '.join(map(quoted, samples[:2]))})"
        for column, title, samples in candidates(header, rows, name, role, taken)[:_OFFERED]
        if columns_titled(header, title) == [column]
    ]
    if offers:
        which = "If one of these holds it" if offers[1:] else "If this one holds it"
        message = f"no column for {name}. {which}, pass {' or '.join(offers)}."
    else:
        among = listed([quoted(c) for c in header.cells if isinstance(c, str) and c], 8)
        message = (
            f"no column for {name} among {among or 'numbers'}. "
            f"Add a header {name!r}, or pass {flag(name, 'HEADER', prefix)}."
        )
    if name == "processing":
        message += (
            " That is a time per piece: write total= in place of processing= for the whole "
            "order's, or rate= for pieces per hour."
        )
    return message


def _told_apart(found: list[int], role: Role, rows: Sequence[Row]) -> list[int]:
    """The candidates whose cells suit the role. Of a code and its name, the first serves."""
    cells = {column: [row.get(column) for row in rows] for column in found}
    if role.holds == "numbers":
        return [column for column in found if is_numbered(cells[column])] or found
    if role.holds == "keys":
        named = [column for column in found if not all(map(is_figure, cells[column]))] or found
        found = [column for column in named if len({*cells[column]}) == len(rows)] or found
    if role.holds:
        together = len({*zip(*(cells[column] for column in found), strict=True)})
        if all(len({*cells[column]}) == together for column in found):
            return found[:1]
    return found


def is_figure(cell: Cell) -> bool:
    return isinstance(cell, Numeral) or bool(re.fullmatch(r"[-+]?[\d.,]+ ?%?", str(cell)))


def is_numbered(cells: Sequence[Cell]) -> bool:
    """Whether most of the cells that are filled hold a number such as 20 or OP20."""
    counts = Counter(cells)
    del counts[""]
    return sum(n for cell, n in counts.items() if re.search(r"\d", str(cell))) * 2 >= counts.total()
