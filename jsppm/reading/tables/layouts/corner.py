"""Tables whose jobs stand under a blank header, in the corner left of the others."""

import re
from dataclasses import replace

from jsppm.reading.tables.columns import HEADER_WITHIN, Chosen, has_table, is_figure
from jsppm.reading.tables.grid import Sheet
from jsppm.reading.tables.headers import OPERATIONS, heading_of, rank
from jsppm.reading.tables.layouts.wide import has_pairs, has_stages, names_work


def with_corner(sheet: Sheet, chosen: Chosen) -> Sheet | None:
    """The sheet with "job" in its blank corner, if what stands below that can be jobs."""
    tops = (i for i, row in enumerate(sheet.rows[:HEADER_WITHIN]) if sum(map(bool, row.cells)) > 1)
    if (index := next(tops, None)) is None or "job" in chosen:
        return None
    header, rows = sheet.rows[index], sheet.rows[index + 1 : index + HEADER_WITHIN]
    corner = next(column for column, cell in enumerate(header.cells) if cell != "") - 1
    side = [str(cell) for row in rows if corner >= 0 and (cell := row.get(corner)) != ""]
    titles = [str(cell) for cell in header.cells if cell != ""]
    if not side or _is_turned(titles, side) or has_table(sheet, {"job": OPERATIONS["job"]}, {}):
        return None
    header = header._replace(cells=[*header.cells[:corner], "job", *header.cells[corner + 1 :]])
    named = replace(sheet, rows=[*sheet.rows[:index], header, *sheet.rows[index + 1 :]])
    # Numbers may just count the rows, which makes them jobs only where a row is a whole job.
    if all(map(is_figure, side)) and not (has_pairs(named, chosen) or has_stages(named, chosen)):
        return None
    return named


def _is_turned(titles: list[str], side: list[str]) -> bool:
    """Whether the jobs run along the top, the machines down the side, or the same along both."""
    stems = [re.sub(r"\d+", "", title).strip() for title in titles]
    has_jobs = all(stem == "J" or rank(heading_of(stem), OPERATIONS["job"]) == 0 for stem in stems)
    has_machines = all(names_work(name) and not is_figure(name) for name in side)
    return has_jobs or {*side} <= {*titles} or (has_machines and not any(map(names_work, titles)))
