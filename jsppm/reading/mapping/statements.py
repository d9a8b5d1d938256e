"""The key `tables` of the saved choices, checked and with its short forms written out."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from typing import Any, Literal

from msgspec import field

from jsppm.model.errors import InputError, at, quoted, suggest
from jsppm.reading.documents import Strict, convert

UNITS = ("hours", "minutes", "seconds", "days", "pieces")
PER = ("piece", "order", "batch", "hour", "minute", "second")
WAYS_TO_TIME = ("processing", "total", "rate")  # of which a table has one
Condition = dict[str, Any]  # by column: a value, a list of values, or {"not": one of these}


class Source(Strict, kw_only=True):
    """Where a role's value comes from: a `column` or a constant `value`, in the rows `when`.

    `values` translates the column's cells. `plus` is a second source, which is added.
    """

    when: Condition = field(default_factory=dict)
    column: str | None = None
    value: Any = None
    values: dict[str, Any] = field(default_factory=dict)
    unit: str | None = None
    per: str | int | None = None
    plus: Any = None


class Input(Strict, kw_only=True):
    """A file or sheet, the rows of its header, and the columns in which a blank repeats.

    A list of names stands for all the tables that they fit, one below the other.
    """

    name: str | list[str] | None = field(default=None, name="from")
    header: int | list[int] | None = None
    repeat: list[str] = field(default_factory=list)


class Join(Input, kw_only=True):
    """`on` pairs columns of the tables before it with its own."""

    on: str | list[str] | dict[str, str]
    unmatched: Literal["refuse", "keep", "leave out"] = "refuse"

    @property
    def pairs(self) -> dict[str, str]:
        if isinstance(self.on, dict):
            return self.on
        return {title: title for title in ([self.on] if isinstance(self.on, str) else self.on)}


class Statement(Input, kw_only=True):
    """How one table of the shop is made. Without `join`, orders are joined as they are recognised.

    Once read, each of the `roles` has a list of sources, of which a row takes the first that fits.
    """

    join: list[Any] | None = None
    leave_out: list[Condition] | Condition = field(default_factory=list)
    roles: dict[str, Any] = field(default_factory=dict)

    @property
    def conditions(self) -> list[Condition]:
        """A row is left out if it meets any of these."""
        return self.leave_out if isinstance(self.leave_out, list) else [self.leave_out]

    @property
    def sources(self) -> list[Source]:
        return [source for sources in self.roles.values() for source in sources]

    def uses(self) -> Iterator[tuple[str, str]]:
        """Each column that it names outside its joins, after its role or `condition`."""
        for role, sources in self.roles.items():
            terms = (term for source in sources for term in (source, source.plus))
            yield from ((role, term.column) for term in terms if term and term.column)
        for condition in (*self.conditions, *(source.when for source in self.sources)):
            yield from (("condition", title) for title in condition)


Statements = Mapping[str, Statement | None]  # by kind of table; None for one that is not to be read


def read_statements(tables: Mapping[str, Any]) -> Statements:
    found = {}
    for kind, data in tables.items():
        with at(f"tables.{kind}"):
            found[kind] = None if data is None else _statement(kind, data)
    return found


def with_flags(
    tables: Mapping[str, Any], columns: Mapping[str, str]
) -> tuple[dict[str, str], dict[str, Any]]:
    """The choices of column and the mapping, once a role that a flag names has left the mapping.

    A flag that gives a constant, as `machine==Press` does, becomes part of the mapping.
    """
    tables, kept = deepcopy(dict(tables)), dict[str, str]()
    for key, title in columns.items():
        kind, _, role = key.rpartition(".")
        is_constant = title.startswith("=")
        if not kind and (tables or is_constant):
            from jsppm.reading.tables.choices import known_roles

            kind = "operations" if role in known_roles()["operations"] else "machines"
        statement = tables.get(kind) or {}
        if isinstance(statement, dict) and isinstance(statement.get("roles", {}), dict):
            replaced = () if role == "info" else WAYS_TO_TIME if role in WAYS_TO_TIME else (role,)
            for other in replaced:
                statement.get("roles", {}).pop(other, None)
            if is_constant:
                statement.setdefault("roles", {})[role] = {"value": title[1:].strip()}
                tables[kind] = statement
        kept |= {} if is_constant else {key: title}
    return kept, tables


def _roles_of_kind(kind: str) -> list[str]:
    from jsppm.reading.tables.choices import known_roles

    known = {k: roles for k, roles in known_roles().items() if k not in ("", "orders")}
    if kind not in known:
        fix = "Join the orders to the operations." if kind == "orders" else suggest(kind, known)
        raise InputError(f"there is no such kind of table. {fix}")
    return known[kind]


def _statement(kind: str, data: object) -> Statement:
    known, statement = _roles_of_kind(kind), convert(deepcopy(data), Statement)
    for index, entry in enumerate(statement.join or ()):
        with at(f"join {index + 1}"):
            if not ((join := convert(entry, Join)).name and join.pairs):
                raise InputError('a join needs a table in "from", and its columns in "on".')
            statement.join[index] = join  # type: ignore[index]
    if statement.leave_out and not all(statement.conditions):
        raise InputError('an empty entry of "leave_out" would leave out every row. Remove it.')
    for condition in statement.conditions if statement.leave_out else ():
        _check_condition(condition)
    statement.leave_out = statement.leave_out or []
    for role, given in statement.roles.items():
        if role not in known:
            raise InputError(f"unknown role {quoted(role)}. {suggest(role, known)}")
        with at(f"role {role}"):
            cases = [] if given is None else given if isinstance(given, list) else [given]
            statement.roles[role] = sources = [*map(_source, cases)]
            if role != "info" and not all(source.when for source in sources[:-1]):
                raise InputError(
                    'each entry but the last needs a "when", or the next never counts.'
                )
    return statement


def _source(data: object) -> Source:
    source = Source(column=data) if isinstance(data, str) else convert(data, Source)
    if (source.column is None) == (source.value is None):
        raise InputError('give either a "column" or a "value".')
    if source.unit not in (None, *UNITS):
        fix = suggest(source.unit or "", UNITS)
        if "working" in (source.unit or ""):
            fix = "Working days at a vendor are the role lead_days."
        raise InputError(f"unknown unit {quoted(source.unit)}. {fix}")
    if not (source.per in (None, *PER) or (isinstance(source.per, int) and source.per > 0)):
        raise InputError(f'"per" is {quoted(source.per)}. Use {", ".join(PER)} or a number.')
    if (source.unit == "pieces") != (source.per in PER[3:]):
        raise InputError('a rate has the unit "pieces", and is per "hour", "minute" or "second".')
    _check_plain([source.value, *source.values.values()])
    _check_condition(source.when)
    if source.plus is not None:
        with at("plus"):
            source.plus = _source(source.plus)
            if source.plus.plus or source.plus.when:
                raise InputError('a sum has two parts, and its "when" stands with the first.')
    return source


def values_in(wanted: Any) -> tuple[list[Any], bool]:
    """The values that a condition names for a column, and whether it asks for any but them."""
    is_negated = isinstance(wanted, dict) and [*wanted] == ["not"]
    wanted = wanted["not"] if is_negated else wanted
    return (wanted if isinstance(wanted, list) else [wanted]), is_negated


def _check_condition(condition: Condition) -> None:
    for wanted in condition.values():
        _check_plain(values_in(wanted)[0])


def _check_plain(values: list[Any]) -> None:
    for value in values:
        if isinstance(value, list | dict):
            raise InputError(f"{quoted(value)} does not fit here. Give a text or a number.")
