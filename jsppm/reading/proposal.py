"""A proposal for how an export becomes a shop."""

from dataclasses import dataclass
from typing import Any

from jsppm.model.errors import InputWarning


@dataclass(frozen=True, kw_only=True)
class Proposal:
    """A mapping for an export, with what a person needs to judge it. Its parts are plain data.

    `choices` is the content of a choices file. `tables` has each table's columns, with their roles
    and samples. `candidates` ranks the columns for each needed role that no header names, and the
    first is in the mapping as a guess. `example` is one order worked through. If the export cannot
    be read with these choices, `error` says why.
    """

    choices: dict[str, Any]
    tables: list[dict[str, Any]]
    candidates: dict[str, list[dict[str, Any]]]
    example: dict[str, Any] | None
    warnings: list[InputWarning]
    error: str | None
