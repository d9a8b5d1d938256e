"""The command that proposes how an export becomes a shop."""

import logging
from pathlib import Path
from typing import Annotated, Any

import typer

from jsppm.cli import inspection, terminal
from jsppm.cli.options import AsJson, flag
from jsppm.cli.shop_flags import ShopFileFlags
from jsppm.model.errors import InputError, quoted
from jsppm.model.words import counted
from jsppm.reading.proposal import Proposal


def map(
    source: Annotated[
        str, typer.Argument(metavar="EXPORT", help="A table, a workbook or a folder of them.")
    ],
    *,
    output: Annotated[
        Path | None, flag(None, "Save the mapping, for --choices.", "FILE", "-o", "--output")
    ] = None,
    as_json: AsJson = False,
    flags: ShopFileFlags,
) -> None:
    """Propose how the tables of an export become a shop, as a file to correct and keep.

    Example: jsppm map export --start 2027-01-04T06:00 -o mapping.json
    """
    from jsppm.reading.mapping.proposing import proposal_for

    logging.disable(logging.INFO)  # since the tables are read several times
    try:
        proposal = proposal_for(source, flags.chosen)
    finally:
        logging.disable(logging.NOTSET)
    if path := output or flags.save_choices:
        flags.save(proposal.choices, path, source)
    if as_json:
        terminal.print_json(vars(proposal) | {"warnings": [*(str(w) for w in proposal.warnings)]})
    else:
        _show(proposal)
        terminal.line()
        if path:
            terminal.line(f"Wrote {path}. Correct what is wrong, then pass --choices {path}")
        else:
            terminal.line("Add -o mapping.json to save this as a file that you can correct.")
    for warning in proposal.warnings:
        terminal.say("Warning", str(warning))
    if proposal.error:
        raise InputError(proposal.error)


def _show(proposal: Proposal) -> None:
    for index, table in enumerate(proposal.tables):
        if index:
            terminal.line()
        size = f"{counted(table['rows'], 'row')} under the header in row {table['header']}"
        terminal.line(f"{table['name'] or 'The table'}: {size}", "bold")
        rows = [
            [column["header"], ", ".join(column["roles"]) or None, _samples(column)]
            for column in table["columns"]
        ]
        terminal.table(("Column", "Role", "Samples"), rows, names=3, most=100)
        if pairs := [f"{quoted(a)} = {quoted(b)}" for a, b in table["could_join_on"].items()]:
            terminal.line(f"Not used. It could be joined on {' and '.join(pairs)}.")
    for role, ranked in proposal.candidates.items():
        terminal.line()
        ways = [f"{quoted(one['column'])} ({_samples(one)})" for one in ranked[:3]]
        guess = f"the guess is {ways[0]}" if ways else "no column suits it"
        others = f" Else it may be {' or '.join(ways[1:])}." * bool(ways[1:])
        terminal.line(f"No header names the {role}, and {guess}.{others}", "yellow")
    inspection.show_example(proposal.example)


def _samples(column: dict[str, Any]) -> str:
    return ", ".join(text if len(text) < 24 else text[:20] + "..." for text in column["samples"])
