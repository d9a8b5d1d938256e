"""Warnings of the columns of a failure log that are not used, but look as if they should be."""

from collections.abc import Callable, Mapping, Sequence

from jsppm.model.errors import listed, quoted, warn
from jsppm.reading.failures.columns import Column, flag, guess
from jsppm.reading.failures.table import Roles
from jsppm.reading.failures.words import says


def warn_of_unused(
    unused: Sequence[Column],
    roles: Roles,
    chosen: Mapping[str, str],
    is_dated: bool,
    could_be: Callable[[str, Column], bool],
) -> None:
    """`could_be` says whether a column's cells suit the role `end` or `meter`."""
    for column in unused:
        title, (role, _) = quoted(column.title), guess(column, is_dated) or ("", 0)
        if chosen.get(role) == "" or len(column.texts) < 2 or column.says("aside", "bookkeeping"):
            continue
        if role == "count" and not roles.keys() & {"hours", "since"}:
            warn(f"{title} is not used: each row is taken for one event.")
        elif not role and column.kind == "text" and column.says("mark") and column.repeats:
            if all(says(text, "progress") for text in column.texts):
                continue
            warn(
                f"{title} is not used, since its words are not known "
                f"({listed([*map(quoted, column.texts)], 3)}). "
                "If they tell failures from services, write failure and service in it."
            )
        elif (use := _use_of(column, role, roles)) and use[0] not in chosen:
            if use[0] in ("end", "meter") and not could_be(use[0], column):
                continue
            fix = flag(use[0], column)
            warn(f"{title} is not used. Pass {fix} if it holds {use[1]}.", fix)


def _use_of(column: Column, role: str, roles: Roles) -> tuple[str, str] | None:
    """A role that the column might have, and what that means."""
    if "hours" in roles:
        if role == "hours":
            is_run = column.kind != "text" and column.says("life", "running_hours", "age")
            return ("hours", "the lives") if is_run else None
        is_tally = not role and column.repeats and all(map(str.isdigit, column.texts))
        if (
            is_tally
            and "count" not in roles
            and not column.says("downtime", "duration", "machine", "mark")
        ):
            return "count", "how many lives each row stands for"
    elif not roles.keys() & {"meter", "since"}:
        if column.kind == "date" and role != "since" and "end" not in roles:
            return "end", "when the machine ran again"
        is_unknown = column.kind == "number" and not (role or column.says("duration"))
        if is_unknown and not column.repeats and not column.is_an_id:
            return "meter", "readings of an hour meter"
    return None
