"""Tables with a row to a job: a column to each stage, or machine and time again and again."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import chain

from jsppm.model.errors import InputError, listed, quoted, suggest, warn, warn_counted
from jsppm.reading.tables.candidates import clear_fit
from jsppm.reading.tables.choices import known_to, titles_in
from jsppm.reading.tables.columns import (
    HEADER_WITHIN,
    Chosen,
    columns_titled,
    is_figure,
    is_numbered,
)
from jsppm.reading.tables.finding import find_table, names_a_unit, peek, require_within_limit
from jsppm.reading.tables.grid import Cell, Origin, Row, Sheet, numeral
from jsppm.reading.tables.headers import OPERATIONS, UNIT_OF, Role, heading_of, rank
from jsppm.reading.tables.layouts.rearranging import Kept
from jsppm.reading.tables.table import BLANKS, INFO, Table
from jsppm.reading.tables.time_columns import is_zero
from jsppm.reading.tables.values import is_dated, is_duration, unit_in
from jsppm.reading.tables.vocabulary import entry, key_of, words, words_of

_OF_A_STAGE = ("machine", "setup", "processing", "wait")
_LETTERS = {"m": "machine", "s": "setup", "t": "processing", "p": "processing"}
BESIDE = {name: role for name, role in OPERATIONS.items() if name not in _OF_A_STAGE}
BESIDE["fixed"] = Role()  # it would be added to every stage, so only if it is chosen


@dataclass
class Stage:
    columns: dict[str, int]  # by role
    machine: str = ""  # where the header names it
    is_choice: bool = False  # another machine for the stage before


def has_pairs(sheet: Sheet, chosen: Chosen) -> bool:
    return "machine" not in chosen and any(map(_pairs, sheet.rows[:HEADER_WITHIN]))


def from_pairs(sheet: Sheet, chosen: Chosen) -> tuple[Table, str]:
    table = find_table(sheet, BESIDE, known_to(BESIDE, chosen))
    if not (stages := _pairs(table.header)):
        raise InputError(f"{sheet.place(table.header.number)}: put all headers in one row.")
    if _has_steps(table):
        return _unfolded(table, stages, chosen), "a row to an operation, with a choice of machines"
    return _unfolded(table, stages, chosen), "a row to a job, with its machines left to right"


def _pairs(header: Row) -> list[Stage]:
    """Machine 1, Time 1, Machine 2, Time 2 and the like, with or without the numbers."""
    stages: dict[object, Stage] = {}
    seen, stems = Counter[object](), defaultdict(set)
    for column, title in enumerate(header.cells):
        if not isinstance(title, str) or not title or title.startswith(INFO):
            continue
        number, is_choice, stem = _numbered(title)
        heading = heading_of(stem)
        ranks = {r: n for r in _OF_A_STAGE if (n := rank(heading, OPERATIONS[r])) is not None}
        role = min(ranks, key=ranks.__getitem__, default=None)
        role = role or (_LETTERS.get(heading.name) if number is not None else None)
        if role is None and number is not None and not words_of(stem):
            role = "step"  # "Op 1", which holds the machine unless another column does
        if role is not None:
            seen[role, number, is_choice] += 1
            key = (number, is_choice, seen[role, number, is_choice])
            stages.setdefault(key, Stage({}, is_choice=is_choice)).columns[role] = column
            stems[role].add(heading.core)
    for stage in stages.values():
        if "step" in stage.columns:
            role = "name" if "machine" in stage.columns else "machine"
            stage.columns[role] = stage.columns.pop("step")
    whole = {k: s for k, s in stages.items() if {"machine", "processing"} <= s.columns.keys()}
    is_repeated = len(whole) > 1 and (len(stems["machine"]) < 2 or any(k[0] for k in whole))  # type: ignore[index]
    if not is_repeated or any("machine" in s.columns for k, s in stages.items() if k not in whole):
        return []
    return [whole[key] for key in sorted(whole, key=lambda key: key[0] or 0)]  # type: ignore[index]


def _numbered(title: str) -> tuple[int | None, bool, str]:
    """The number in a header, whether it speaks of an alternative, and the header without both."""
    title = re.sub(r"(?<=\w )[A-F](?= ?[(\[]|$)", lambda m: str(ord(m[0]) - 64), title[:200])
    for place, ordinal in enumerate(entry("words", "ordinals").split(", "), 1):
        title = re.sub(rf"(?i)^{ordinal} ", f"{place} ", title)
    title = re.sub(r"(?<=[^\W\d_])(?=\d)|(?<=\d)(?=[^\W\d_])|_", " ", title)
    found = [n for n in re.finditer(r"\d+", title, re.ASCII) if n[0] not in ("100", "1000")]
    number = int(found[0][0]) if found else None
    stem = title[: found[0].start()] + title[found[0].end() :] if found else title
    dropped = words("alternatives") | (words("steps") if found else frozenset())
    stem = re.sub(r"\w+", lambda word: "" if key_of(word[0]) in dropped else word[0], stem)
    return number, bool(words("alternatives") & {*words_of(title)}), stem


def has_stages(sheet: Sheet, chosen: Chosen) -> bool:
    table = peek(sheet, BESIDE, known_to(BESIDE, chosen))
    return table is not None and "machine" not in chosen and len(_stages(table, chosen)) > 1


def from_stages(sheet: Sheet, chosen: Chosen) -> tuple[Table, str]:
    roles = BESIDE | {"job": replace(BESIDE["job"], required=False)}
    table = find_table(sheet, roles, known_to(roles, chosen))
    if not (stages := _stages(table, chosen)):
        raise InputError(f"{sheet.place(table.header.number)}: no rows follow the header.")
    table.columns = {"job": 0} | table.columns
    titles = [table.label(stage.columns["processing"]) for stage in stages]
    if "processing" not in chosen and not all(map(names_a_unit, titles)):
        fix = table.flag("processing", ";".join(titles))
        warn(
            f"The columns {listed([*map(quoted, titles)], 12)} are taken for machines and their "
            f"times. Pass {fix} without any that is not.",
            fix,
        )
    if _has_steps(table):
        return _unfolded(table, stages, chosen), "a column to each machine that can do an operation"
    route = listed([stage.machine for stage in stages], 12)
    return _unfolded(table, stages, chosen), f"a row to a job, which visits {route} in that order"


def _stages(table: Table, chosen: Chosen) -> list[Stage]:
    """The columns of times whose headers name machines."""
    timed = [column for column in table.others if _holds_times(table, column)]
    has_machines = any(_rank(table, column, "machine") in (0, 1) for column in table.others)
    if has_machines or not table.rows or ("job" not in table.columns and 0 in timed):
        return []
    if chosen.get("processing"):
        titles = titles_in(chosen["processing"], table.header)
        found = [_titled(table, title) for title in titles] if titles[1:] else []
    else:
        found = [c for c in timed if _is_a_stage(table.label(c)) and not _setup_of(table.label(c))]
        with_units = [c for c in found if names_a_unit(table.label(c))]
        found = with_units if with_units[1:] else found
        found = found if _are_stages(table, found, has_units=bool(with_units[1:])) else []
    stages = [Stage({"processing": column}, _machine(table.label(column))) for column in found]
    setups = {key_of(_setup_of(table.label(column))): column for column in timed}
    for stage in stages:
        if key_of(stage.machine) in setups:
            stage.columns["setup"] = setups[key_of(stage.machine)]
    return stages


def _titled(table: Table, title: str) -> int:
    if not (found := columns_titled(table.header, title)):
        fix = suggest(title, map(str, table.header.cells))
        raise InputError(f"{table.place(table.header)}: no column {quoted(title)}. {fix}")
    return found[0]


def _holds_times(table: Table, column: int) -> bool:
    cells = [cell for row in table.rows[:2000] if (cell := row.get(column)) not in BLANKS]
    is_timed = names_a_unit(table.label(column))
    return sum(map(is_duration, cells)) * 2 > len(cells) or (
        is_timed and any(map(is_duration, cells))
    )


def _is_a_stage(title: str) -> bool:
    heading, own = heading_of(title), {*words_of(_machine(title))}
    others = words("other_times", "headers") | words("money", "headers")
    others |= frozenset() if names_a_unit(title) else words("other_numbers", "headers")
    is_other = bool(own & others) or ("(" in title and not names_a_unit(title))
    is_sum = heading.core == "totaltime" or not own - words("totals")
    is_plain = heading.name in ("setup", "rustzeit") or rank(heading, OPERATIONS["wait"]) == 0
    return not (is_other or is_sum or is_plain or title.startswith("column "))


def _rank(table: Table, column: int, role: str) -> int | None:
    return rank(heading_of(table.label(column)), OPERATIONS[role])


def _are_stages(table: Table, found: list[int], has_units: bool) -> bool:
    """An ordinary table with unknown headers must not pass for one of stages."""
    has_a_time = any(_rank(table, column, "processing") is not None for column in found)
    if has_a_time and not (has_units and found[2:]):
        return False
    if found[1:] and not _look_like_work(table, found):
        machines = clear_fit(table.header, table.rows, "machine", OPERATIONS["machine"])
        if machines is not None or (not has_units and _may_be_other_figures(table, found)):
            return False
    if not _has_steps(table):
        jobs = table.column(table.columns.get("job", 0))
        return has_units or ("job" in table.columns and len({*jobs}) == len(jobs))
    steps = [row for row in table.rows if table.cell(row, "step") != ""]
    is_sparse = any(row.get(column) in BLANKS for row in steps for column in found)
    has_words = any(table.cells(c) and not _holds_times(table, c) for c in table.others)
    return (is_sparse and not has_words) or is_numbered([table.label(column) for column in found])


def _look_like_work(table: Table, columns: list[int]) -> bool:
    """Whether half of the columns have a header such as Welding or M2, or cells such as 2h."""
    alike = [c for c in columns if names_work(table.label(c)) or any(map(unit_in, table.cells(c)))]
    return len(alike) * 2 >= len(columns)


def names_work(text: str) -> bool:
    """Whether a name is surely that of a machine or a trade."""
    own = words_of(re.sub(r"\d+", " ", text))
    is_a_step = bool(re.search(r"\d", text)) and ("".join(own) in {*words("steps"), "m", "s", ""})
    ranks = (rank(heading_of(word), OPERATIONS["machine"]) for word in own)
    is_a_trade = any(word.startswith(tuple(words("trades"))) for word in own)
    return is_a_step or is_a_trade or any(surety is not None for surety in ranks)


def _may_be_other_figures(table: Table, columns: list[int]) -> bool:
    """Whether a table has a quantity, coded headers, or unknown codes that may be its machines.

    One column of plain words, such as colours, is no such sign.
    """
    harmless = words("other_numbers", "headers") | words("descriptions", "headers")
    harmless |= words("remarks", "headers")
    unknown = [
        cells
        for column in table.others
        if column not in columns and harmless.isdisjoint(words_of(table.label(column)))
        for cells in [table.cells(column)]
        if not all(is_duration(c) or is_figure(c) or is_dated(c) for c in cells)
    ]
    is_coded = any(re.fullmatch(r"[A-Z]+(_[A-Z]+)+", table.label(column)) for column in columns)
    return (
        "quantity" in table.columns
        or is_coded
        or len(unknown) > 1
        or any(map(is_numbered, unknown))
    )


def _machine(title: str) -> str:
    """Cutting, of 'Cutting time (min/pc)'."""
    name = re.sub(r"[(\[].*?[)\]]|\b(?:hh?:mm|mm:ss)\S*|(?:\bper\b|\S*/).*", " ", title).replace(
        "_", " "
    )
    spent = words("time") | {word for word in UNIT_OF if len(word) > 1} | {"h"}
    own = [word for word in name.split() if key_of(word) not in spent]
    while own[1:] and own[0] in words("fillers"):
        del own[0]
    return (
        " ".join(own).strip(" ,:-")
        if names_a_unit(title) or len(own) < len(name.split())
        else title
    )


def _setup_of(title: str) -> str:
    """Cutting, of 'Cutting setup (min)'; else nothing."""
    own = re.sub("(?i)set[- ]up", "setup", _machine(title)).split()
    rest = [word for word in own if rank(heading_of(word), OPERATIONS["setup"]) is None]
    return " ".join(rest).strip(" ,:-") if len(rest) < len(own) else ""


def _has_steps(table: Table) -> bool:
    return "step" in table.columns and is_numbered(table.cells(table.columns["step"]))


def _unfolded(table: Table, stages: list[Stage], chosen: Chosen) -> Table:
    """With steps of its own, a row's stages are alternatives. Else they follow one another."""
    table.chosen, has_steps = chosen, _has_steps(table)
    steps = (stage for stage in stages if not stage.is_choice)
    times = Counter(chain.from_iterable(table.column(s.columns["processing"]) for s in steps))
    require_within_limit(sum(n for time, n in times.items() if not _is_empty(time)), has_steps)
    if chosen.get("setup"):
        for stage in stages:
            stage.columns.setdefault("setup", _titled(table, chosen["setup"]))
    roles = [r for r in (*_OF_A_STAGE, "name") if any(r in stage.columns for stage in stages)]
    roles = [*dict.fromkeys(["machine", *roles, *["step"] * (not has_steps)])]
    kept = Kept.all_but(table, {column for stage in stages for column in stage.columns.values()})
    origins = [
        kept.origins(table.header)
        + [
            table.origin(table.header, s.columns[r])
            if r in s.columns
            else Origin(table.sheet, r, None)
            for r in roles
        ]
        for s in stages
    ]
    rows, first = list[Row](), dict[Cell, int]()
    for row in table.rows:
        job, step, own = table.cell(row, "job"), 0, kept.cells(row)
        if not has_steps and (job == "" or first.setdefault(job, row.number) != row.number):
            fault = "the job is blank" if job == "" else f"row {first[job]} has the same job"
            table.complain(
                row,
                "job",
                f"{fault}. Give each row a job of its own, or add a column 'step'. If a column "
                f"names the machine, pass {table.flag('machine', 'HEADER')}.",
            )
        for stage, origin in zip(stages, origins, strict=True):
            cells = {role: row.get(column) for role, column in stage.columns.items()}
            if not _is_skipped(cells, stage):
                step += not (stage.is_choice and step)
                cells = {"machine": stage.machine, "step": numeral(step)} | cells
                rows.append(Row(row.number, own + [cells.get(r, "") for r in roles], origin))
        if not step:
            fault = f"{quoted(job)} has no time on any machine, and is left out."
            warn_counted("no time", quoted(job), f"{table.place(row)}: {fault}")
    return kept.with_rows({role: role for role in roles}, rows)


def _is_skipped(cells: dict[str, Cell], stage: Stage) -> bool:
    return _is_empty(cells["processing"]) and (bool(stage.machine) or cells["machine"] in BLANKS)


def _is_empty(time: Cell) -> bool:
    return time in BLANKS or is_zero(time) or key_of(str(time)) == "na"
