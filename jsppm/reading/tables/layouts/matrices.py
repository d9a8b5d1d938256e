"""The layout of textbooks: one sheet of machines and one of times, with a row to a job."""

from jsppm.model.errors import InputError
from jsppm.reading.tables.columns import Problems
from jsppm.reading.tables.finding import require_within_limit
from jsppm.reading.tables.grid import Cell, Origin, Row, Sheet, text_of
from jsppm.reading.tables.headers import OPERATIONS, heading_of, spellings, words_of
from jsppm.reading.tables.table import Table

_ROLES = ("job", "machine", "processing")


def matrices_in(sheets: list[Sheet]) -> tuple[Sheet, Sheet] | None:
    """The sheets of routes and of times, if there is such a pair."""
    routes, times = (_sheet_named_for(role, sheets) for role in ("machine", "processing"))
    return None if routes is None or times is None or routes is times else (routes, times)


def from_matrices(routes: Sheet, times: Sheet) -> tuple[Table, str]:
    require_within_limit(sum(len(row.cells) - row.cells.count("") - 1 for row in routes.rows[1:]))
    durations = {_job(row): row for row in times.rows[1:]}
    if len(durations) < len(times.rows) - 1:
        raise InputError(f"sheet {times.name!r} has a job twice. Keep one row to a job.")
    rows, problems = [], Problems()
    for route in routes.rows[1:]:
        if (row := durations.pop(_job(route), None)) is None:
            problems.add(
                f"{routes.place(route.number)}: sheet {times.name!r} lacks this job. Add it there."
            )
            continue
        first, other = _first(route), _first(row)
        for step in range(1, max(len(route.cells) - first, len(row.cells) - other)):
            machine, time = route.get(first + step), row.get(other + step)
            if machine == "" != time:
                problems.add(
                    f"{routes.place(route.number, first + step)}: the machine is blank. Fill it in."
                )
            elif time == "" != machine:
                problems.add(
                    f"{times.place(row.number, other + step)}: the time is blank. Fill it in."
                )
            elif machine != "":
                title = str(times.rows[0].get(other + step))
                origins = (
                    Origin(routes, "job", first, route.number),
                    Origin(routes, "machine", first + step, route.number),
                    Origin(
                        times,
                        title if heading_of(title).measure.unit else str(times.name),
                        other + step,
                    ),
                )
                rows.append(Row(row.number, [_job(route), machine, time], origins))
    for row in durations.values():
        problems.add(
            f"{times.place(row.number)}: sheet {routes.name!r} lacks this job. Add it there."
        )
    problems.finish()
    header: list[Cell] = [*_ROLES]
    table = Table(times, Row(1, header), {role: i for i, role in enumerate(_ROLES)}, {}, rows)
    return table, f"routes from {routes.title}, and times from {times.title}"


def _sheet_named_for(role: str, sheets: list[Sheet]) -> Sheet | None:
    known = spellings(OPERATIONS[role].names) | spellings(OPERATIONS[role].hints)
    known |= {"times"} if role == "processing" else {"route", "routes", "routing"}
    found = [sheet for sheet in sheets if known & set(words_of(sheet.name or "")) and sheet.rows]
    return found[0] if len(found) == 1 else None


def _first(row: Row) -> int:
    return next(column for column, cell in enumerate(row.cells) if cell != "")


def _job(row: Row) -> str:
    return text_of(row.cells[_first(row)])
