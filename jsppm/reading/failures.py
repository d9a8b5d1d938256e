"""A log of running hours to failure, read like any other table."""

import re
import unicodedata
from collections import defaultdict
from pathlib import Path

from jsppm.model.errors import InputError, at, quoted
from jsppm.model.limits import MAX_NUMBER
from jsppm.model.partial_maintenance import EVERY_MACHINE
from jsppm.reading.tables.grid import Cell, text_of
from jsppm.reading.tables.headers import FAILURES, words_of
from jsppm.reading.tables.load import load_sheets
from jsppm.reading.tables.names import Names
from jsppm.reading.tables.table import choose_sheet, find_table
from jsppm.reading.tables.values import Values
from jsppm.reading.user_hints import Reading

_FAILED = "1 yes y true x failed failure f ja wahr oui vrai si verdadero 是 故障"
_RUNNING = "0 no n false running censored suspended s nein falsch non faux falso 否"


def load_failures(path: Path, reading: Reading) -> dict[str, list[tuple[float, bool]]]:
    """By machine, each run's length and whether it ended in a failure."""
    with at(path):
        sheet = choose_sheet(
            load_sheets(path, reading.encoding), FAILURES, reading.columns, reading.sheet
        )
        table = find_table(sheet, FAILURES, reading.columns)
        table.describe()
        if "failed" not in table.columns and reading.columns.get("failed") != "":
            raise InputError(
                f"{sheet.place(table.header.number)}: no column says which runs failed. "
                "Add 'failed' with 1 or 0, or pass --column failed=HEADER, "
                "or --column failed= if all did."
            )
        values = Values(table, ["hours"], reading, reading.unit or table.units.get("hours"))
        log: defaultdict[str, list[tuple[float, bool]]] = defaultdict(list)
        names, machine = Names("machine"), "" if "machine" in table.columns else EVERY_MACHINE
        for row in table.rows:
            failed = True
            with table.at(row, "machine"):
                machine = (
                    names.add(text) if (text := text_of(table.cell(row, "machine"))) else machine
                )
                if not machine:
                    raise InputError("the machine is blank, with none above it. Name it.")
            if "failed" in table.columns:
                with table.at(row, "failed"):
                    failed = _has_failed(table.cell(row, "failed"))
            with table.at(row, "hours"):
                hours = float(values.duration(table.cell(row, "hours"), "hours"))
                if hours < 0 or hours > MAX_NUMBER or (hours < 1 / MAX_NUMBER and failed):
                    problem = "is negative" if hours < 0 else "cannot be a running time"
                    raise InputError(f"{hours:g} {problem}. Give the hours run, above 0.")
                log[machine].append((hours, failed))
        table.problems.finish()
        if not log:
            raise InputError(
                "the log is empty. Add a row for each failure and each run without one."
            )
        if not any(failed for runs in log.values() for _, failed in runs):
            raise InputError(
                "every run is censored: without a failure no law can be fitted. "
                "Mark the runs that failed with 1."
            )
    return log


def _has_failed(cell: Cell) -> bool:
    text = text_of(cell)
    word = re.sub(r"[.,]0+$", "", unicodedata.normalize("NFKC", text))
    word = word if re.search(r"\d", word) else "".join(words_of(word))
    if word not in (*_FAILED.split(), *_RUNNING.split()):
        raise InputError(
            f"{quoted(text)} does not say whether it failed. Write 1, or 0 if it ran on."
        )
    return word in _FAILED.split()
