"""The all-number formats of the literature: OR-Library, Taillard and Brandimarte's .fjs."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple

from jsppm.model.errors import InputError, at, quoted
from jsppm.model.job import Job, Operation, Option
from jsppm.model.limits import MAX_MACHINES, MAX_OPERATIONS, MAX_OPTIONS
from jsppm.model.machine import Machine
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number

_NUMBER = re.compile(r"[-+]?[0-9]{1,30}(\.[0-9]{0,30})?")
_STARTS_WITH_NUMBERS = re.compile(r"[-+]?[0-9.]+(\s+[-+]?[0-9.]+)+")
_DECORATION = re.compile(r"times|machines|[-+=*_]{3,}", re.IGNORECASE)
_MOST_TITLE_LINES = 20


class _Row(NamedTuple):
    line: int
    text: str


_Route = Callable[[list[Number], list[str]], Iterator[Operation]]


def looks_numeric(text: str) -> bool:
    """Whether a line of sizes comes first, after any titles, and then only numbers."""
    rows = _rows(text[:20_000])[:2]
    return bool(rows) and all(re.fullmatch(r"[-+0-9.\s]+", row.text) for row in rows)


def parse_numeric(text: str, name: str, flexible: bool = False) -> Shop:
    """Tell the three formats apart by their shape, unless the suffix says `flexible`."""
    if not (rows := _rows(text)):
        raise InputError("no line gives the numbers of jobs and machines, such as '6 6'.")
    header, *rows = rows
    with at(f"line {header.line}"):
        jobs, machines, columns = _sizes(header)
    names = [f"M{number}" for number in range(1, machines + 1)]
    if not flexible and len(rows) == 2 * jobs and len(rows[0].text.split()) == machines:
        _require_room(rows, is_flexible=False)
        routes = [_taillard_route(*pair, names) for pair in zip(rows, rows[jobs:], strict=False)]
    elif len(rows) != jobs:
        raise InputError(
            f"line {header.line} announces {jobs:,} jobs, but {len(rows):,} rows follow. "
            "Give one row to a job, or correct that line."
        )
    elif flexible:
        routes = _routes(rows, names, _flexible_route)
    else:
        forms = [_plain_route, _flexible_route]
        routes = _first_that_fits(rows, names, *(forms[::-1] if columns == 3 else forms))
    return Shop(
        [Machine(machine) for machine in names],
        [Job(f"J{number}", route) for number, route in enumerate(routes, 1)],
        name=name,
    )


def _rows(text: str) -> list[_Row]:
    rows: list[_Row] = []
    titles = 0
    for number, line in enumerate(text.split("\n"), 1):
        content = line.partition("#")[0].strip()
        if not content or _DECORATION.fullmatch(content):
            continue
        if rows or _STARTS_WITH_NUMBERS.fullmatch(content[:200].rstrip(" \t+-")):
            rows.append(_Row(number, content))
        elif (titles := titles + 1) > _MOST_TITLE_LINES:
            break
    return rows


def _numbers(row: _Row) -> list[Number]:
    words = row.text.split()
    for word in words:
        if not _NUMBER.fullmatch(word):
            raise InputError(f"{quoted(word)} is not a number. Correct it, or put # before a note.")
    return [Decimal(word) if "." in word else int(word) for word in words]


def _sizes(header: _Row) -> tuple[int, int, int]:
    jobs, machines, *others = _numbers(header)
    if jobs > MAX_OPERATIONS or machines > MAX_MACHINES:
        raise InputError(
            f"{jobs:,} jobs on {machines:,} machines are past the limit of {MAX_OPERATIONS:,} "
            f"operations and {MAX_MACHINES:,} machines. Correct the line, or plan in parts."
        )
    return _count(jobs, "jobs"), _count(machines, "machines"), 2 + len(others)


def _count(number: Number, what: str) -> int:
    if number < 1 or number != int(number):
        raise InputError(f"the number of {what} is {number}, but must be a whole number from 1.")
    return int(number)


def _machine(number: Number, names: list[str], first: int) -> str:
    if not first <= number < first + len(names) or number != int(number):
        last = first + len(names) - 1
        raise InputError(f"there is no machine {number}. Number them from {first} to {last}.")
    return names[int(number) - first]


def _first_that_fits(
    rows: list[_Row], names: list[str], likely: _Route, other: _Route
) -> list[list[Operation]]:
    try:
        return _routes(rows, names, likely)
    except InputError as error:
        try:
            return _routes(rows, names, other)
        except InputError:
            raise error from None


def _require_room(rows: list[_Row], is_flexible: bool) -> None:
    """Count the operations before their objects fill the memory."""
    numbers = stated = 0
    for row in rows:
        words = row.text.split(None, 4 * MAX_OPTIONS)
        numbers += len(words) - words.count("-1")
        stated += min(int(words[0][:9]), len(words) // 3) if words[0].isdecimal() else 0
    if (stated if is_flexible else numbers // 2) > MAX_OPERATIONS or numbers > 2 * MAX_OPTIONS:
        raise InputError(f"the shop is past the limit of {MAX_OPERATIONS:,} operations. Split it.")


def _routes(rows: list[_Row], names: list[str], route: _Route) -> list[list[Operation]]:
    _require_room(rows, route is _flexible_route)
    routes = []
    for row in rows:
        with at(f"line {row.line}"):
            routes.append(list(route(_numbers(row), names)))
            if not routes[-1]:
                raise InputError("the job has no operations. Add one, or remove the job.")
    return routes


def _plain_route(numbers: list[Number], names: list[str]) -> Iterator[Operation]:
    if len(numbers) % 2:
        raise InputError("a number is missing or one too many. Give pairs of machine and time.")
    while numbers[-2:] == [-1, -1]:
        del numbers[-2:]
    for machine, time in zip(numbers[::2], numbers[1::2], strict=True):
        yield Operation(_machine(machine, names, 0), time)


def _taillard_route(times: _Row, machines: _Row, names: list[str]) -> list[Operation]:
    with at(f"line {machines.line}"):
        route = [_machine(number, names, 1) for number in _numbers(machines)]
    with at(f"line {times.line}"):
        if len(lengths := _numbers(times)) != len(route):
            raise InputError(
                f"{len(lengths)} times, but line {machines.line} has {len(route)} machines. "
                "Give as many of each."
            )
        return [Operation(*pair) for pair in zip(route, lengths, strict=True)]


def _flexible_route(numbers: list[Number], names: list[str]) -> Iterator[Operation]:
    fix = "Give the number of operations, then for each its number of machine and time pairs."
    position = 1
    for _ in range(_count(numbers[0], "operations")):
        count = _count(numbers[position], "machines") if position < len(numbers) else 1
        pairs = numbers[position + 1 : position + 1 + 2 * count]
        if len(pairs) < 2 * count:
            raise InputError(f"the row ends too early. {fix}")
        position += 1 + 2 * count
        choices = zip(pairs[::2], pairs[1::2], strict=True)
        yield Operation(options=[Option(_machine(m, names, 1), time) for m, time in choices])
    if position < len(numbers):
        raise InputError(f"numbers are left over at the end of the row. {fix}")
