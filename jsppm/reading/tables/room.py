"""The limits on size that all the sheets of a workbook or folder share."""

from dataclasses import dataclass

from jsppm.model.errors import InputError
from jsppm.model.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_OPERATIONS, MAX_SHEETS


@dataclass
class Room:
    """What has been taken so far. Readers take what they need before they do the work."""

    sheets: int = 0
    size: int = 0  # in bytes, unpacked
    rows: int = 0
    cells: int = 0  # with the empty ones to the left of a filled one

    def take(self, *, sheets: int = 0, size: int = 0, rows: int = 0, cells: int = 0) -> None:
        """`rows` are all the filled ones of one sheet, with its header."""
        self.sheets, self.size = self.sheets + sheets, self.size + size
        self.rows, self.cells = self.rows + rows, self.cells + cells
        if rows > MAX_OPERATIONS + 1:
            raise InputError(
                f"a table of {rows - 1:,} rows is past the limit of {MAX_OPERATIONS:,} "
                "operations. Split it."
            )
        if self.size > MAX_FILE_BYTES:
            raise InputError(
                f"the workbook or folder unpacks to more than {MAX_FILE_BYTES >> 20} MB. "
                "Save just the tables that the plan needs, as CSV."
            )
        if self.cells > MAX_CELLS:
            raise _past(MAX_CELLS, "cells", ", and any stray cells far to the right")
        if self.sheets > MAX_SHEETS:
            raise _past(MAX_SHEETS, "sheets")
        if self.rows > 2 * MAX_OPERATIONS:
            raise _past(2 * MAX_OPERATIONS, "rows")


def _past(limit: int, what: str, further_fix: str = "") -> InputError:
    return InputError(
        f"the tables are past the limit of {limit:,} {what} in all. Remove the sheets that the "
        f"plan does not need{further_fix}."
    )
