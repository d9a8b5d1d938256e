"""Proposing a mapping for an export, with all that a person needs to judge it."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from msgspec import structs

from jsppm.model.errors import InputError, InputWarning, at, collect_warnings
from jsppm.model.shop import Shop
from jsppm.reading.draft import Draft
from jsppm.reading.files import is_path
from jsppm.reading.load import Source, as_filed
from jsppm.reading.mapping.applying import joined_for, mapped
from jsppm.reading.mapping.inputs import name_for, table_in
from jsppm.reading.mapping.recognised import completed, origins_by_role
from jsppm.reading.mapping.sketch import shared_columns, sketch
from jsppm.reading.mapping.statements import Input, with_flags
from jsppm.reading.proposal import Proposal
from jsppm.reading.saved_choices import Choices
from jsppm.reading.tables.candidates import Candidate
from jsppm.reading.tables.choices import for_operations, known_to
from jsppm.reading.tables.columns import has_table
from jsppm.reading.tables.finding import peek
from jsppm.reading.tables.grid import Sheet
from jsppm.reading.tables.headers import OPERATIONS
from jsppm.reading.tables.layouts.recognising import operations_in
from jsppm.reading.tables.load import load_sheets
from jsppm.reading.tables.table import Table
from jsppm.reading.worked_order import worked_order

_SAMPLES = 3
_Place = tuple[str | None, str | None, int]  # a column's file, sheet and number


class _Trial(NamedTuple):
    """How an export reads with some choices: to a draft, or else to an error."""

    choices: Choices
    draft: Draft | None
    warnings: list[InputWarning]
    error: str | None


def proposal_for(source: Source, choices: Choices) -> Proposal:
    """Whatever the choices state is kept. What they leave open is recognised, or else guessed."""
    columns, tables = with_flags(choices.tables, choices.columns)
    choices = structs.replace(choices, columns=columns, tables=tables)
    trial, ranked = _tried(source, choices), dict[str, list[Candidate]]()
    if trial.draft and not trial.draft.as_read:
        raise InputError(f"{source}: this is {trial.draft.layout}, and only tables need a mapping.")
    with at(source if is_path(source) else "the table"), collect_warnings():
        sheets = load_sheets(source, choices.encoding)
    with collect_warnings():  # which the trials have
        if trial.error and "operations" not in tables and _is_unknown(sheets, choices):
            with suppress(InputError):
                statement, ranked = sketch(sheets, choices.reading())
                guessed = structs.replace(choices, tables={"operations": statement} | tables)
                trial = _tried(source, guessed)
        choices = _written_out(source, trial, sheets)
        shown = _tables(sheets, choices, trial.draft)
    return Proposal(
        choices=choices.as_data(),
        tables=shown,
        candidates={
            role: [{"column": one.header, "samples": one.samples} for one in own]
            for role, own in ranked.items()
        },
        example=worked_order(trial.draft) if trial.draft else None,
        warnings=trial.warnings,
        error=trial.error,
    )


def _tried(source: Source, choices: Choices) -> _Trial:
    with collect_warnings() as warnings:
        try:
            return _Trial(choices, as_filed(source, choices), warnings, None)
        except InputError as error:
            return _Trial(choices, None, warnings, str(error))


def _is_unknown(sheets: list[Sheet], choices: Choices) -> bool:
    """Whether the operations are not found at all, as against found with a fault in them."""
    for sheet in sheets:
        chosen = known_to(OPERATIONS, for_operations(sheet, sheets, choices.columns))
        if has_table(sheet, OPERATIONS, chosen):
            return False
    with suppress(InputError):
        return not operations_in(sheets, choices.columns, choices.sheet)
    return any(sheet.rows for sheet in sheets)


def _written_out(source: Source, trial: _Trial, sheets: list[Sheet]) -> Choices:
    """The choices with all that was recognised, provided that they then read just the same."""
    choices, reading = trial.choices, trial.choices.reading()
    with suppress(InputError):
        if read := trial.draft and trial.draft.as_read:
            tables, lengths = [read.operations, *read.others], read.lengths
        else:
            made, own = mapped(sheets, reading, ["operations"])
            tables, lengths = [operations_in(made, own.columns, own.sheet).table], None
        found = completed(choices.tables, tables, lengths, sheets, reading)
        flags = ({}, choices.columns) if lengths else (choices.columns,)
        for stated, columns in product((found, _as_routes(found)), flags):
            whole = structs.replace(choices, tables=stated, columns=columns, sheet=None)
            if _outcome(_tried(source, whole)) == _outcome(trial):
                return whole
    return choices


def _outcome(trial: _Trial) -> Shop | str | None:
    """The error, or else the shop without the columns that only pass through to reports."""
    if trial.draft is None:
        return trial.error
    shop = trial.draft.shop
    return replace(shop, jobs=[replace(job, info={}) for job in shop.jobs])


def _as_routes(tables: dict[str, Any]) -> dict[str, Any]:
    """The mapping for a table whose lists of machines are routes, and not alternatives."""
    roles = tables["operations"]["roles"].items()
    renamed = {"route" if role == "machine" else role: source for role, source in roles}
    return tables | {"operations": tables["operations"] | {"roles": renamed}}


def _tables(sheets: list[Sheet], choices: Choices, draft: Draft | None) -> list[dict[str, Any]]:
    """Each sheet with its columns, their roles and samples, and how an unused one could join."""
    roles: defaultdict[_Place, dict[str, None]] = defaultdict(dict)
    tables, reading = dict[Sheet, Table](), choices.reading()

    def mark(sheet: Sheet, column: int | None, role: str) -> None:
        if column is not None:
            roles[sheet.file, sheet.name, column][role] = None

    read = [draft.as_read.operations, *draft.as_read.others] if draft and draft.as_read else []
    for table in read or [t for sheet in sheets if (t := peek(sheet, OPERATIONS, {}))]:
        for role, origins in origins_by_role(table):
            for origin in origins:
                mark(origin.sheet, origin.column, role)
    for kind, statement in reading.tables.items():
        with suppress(InputError):  # which the proposal has as its error
            if statement and kind != "progress":
                joined = joined_for(kind, statement, sheets, reading)
                tables |= {table.sheet: table for table in joined.tables}
                for role, title in statement.uses():
                    mark(*joined.place(joined.column(title)), role)
                for column in (column for pair in joined.keys.items() for column in pair):
                    mark(*joined.place(column), "join")
    used, found = [*tables.values()], []
    for sheet in sheets:
        with suppress(InputError):
            table = tables.get(sheet) or table_in(sheet, Input(), ())
            columns = [
                {
                    "header": table.label(column),
                    "roles": [*roles[sheet.file, sheet.name, column]],
                    "samples": [*map(str, table.cells(column)[:_SAMPLES])],
                }
                for column in range(len(table.header.cells))
            ]
            is_used = any(column["roles"] for column in columns)
            found.append(
                {
                    "name": name_for(sheet, sheets),
                    "header": table.header.number,
                    "rows": len(table.rows),
                    "columns": columns,
                    "could_join_on": {} if is_used else _join_for(table, used),
                }
            )
    return found


def _join_for(table: Table, used: list[Table]) -> dict[str, str]:
    for earlier in used:
        if pairs := shared_columns(earlier, table):
            return {earlier.label(other): table.label(own) for own, other in pairs.items()}
    return {}
