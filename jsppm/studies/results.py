"""The results of `bench`, and tables of best known values to measure them against."""

import csv
import io
import json
import re
from decimal import Decimal
from pathlib import Path
from typing import Any

from jsppm.model.errors import InputError, at
from jsppm.model.ticks import Number, exact
from jsppm.reading.files import read_bytes
from jsppm.reading.tables.grid import unescaped
from jsppm.reading.text import decode
from jsppm.writing.documents import dump, dump_line
from jsppm.writing.files import write_atomically
from jsppm.writing.save import form_of
from jsppm.writing.sheets import Page, csv_bytes

Row = dict[str, Any]
RESULT_FORMS = (".csv", ".json", ".jsonl")
_TEXTS = ("shop", "method", "setups", "objective", "status", "error", "run")
_OPTIONAL = ("late_jobs", "moved", "missed")  # files of earlier releases lack them
COLUMNS = (
    "shop", "method", "seed", "setups", "objective", "makespan", "tardiness", "services",
    "lower_bound", "status", "best_known", "gap", "seconds", "error", "run", *_OPTIONAL,
)  # fmt: skip


def value_of(row: Row) -> Number:
    """The figure that is a run's objective."""
    return row[row["objective"].replace("-", "_")]


def write_results(path: Path, rows: list[Row]) -> None:
    form = form_of(path, RESULT_FORMS)
    if form == ".csv":
        data = csv_bytes(Page("Results", COLUMNS, [[row[key] for key in COLUMNS] for row in rows]))
    else:
        data = dump(rows) if form == ".json" else b"".join(dump_line(row) + b"\n" for row in rows)
    write_atomically(path, data)


def read_results(path: Path) -> list[Row]:
    """The rows of an earlier run. A file that holds anything else is not written over."""
    form = form_of(path, RESULT_FORMS)
    if not path.exists() or path.stat().st_size == 0:
        return []
    with at(path):
        text = decode(read_bytes(path))
        try:
            if form == ".csv":
                rows = [{k: _value(k, v) for k, v in row.items()} for row in _rows(text)]
            else:
                text = (
                    text if form == ".json" else f"[{','.join(filter(None, text.split(chr(10))))}]"
                )
                rows = json.loads(text, parse_float=Decimal)
            for row in rows:
                row |= {key: float(row[key]) for key in ("gap", "seconds") if row[key] is not None}
                row |= {key: row.get(key) for key in _OPTIONAL}
            if isinstance(rows, list) and all(set(row) == set(COLUMNS) for row in rows):
                return rows
        except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError, csv.Error):
            pass
        raise InputError("this file exists, and holds no results of bench. Write to another name.")


def read_best_known(path: Path) -> dict[str, Number]:
    with at(path):
        try:
            rows = _rows(decode(read_bytes(path)))
            return {
                row.get("name") or row["shop"]: exact(Decimal(row["best_known"]), "best_known")
                for row in rows
            }
        except (KeyError, TypeError, ArithmeticError, csv.Error):
            raise InputError(
                "give a CSV with the columns shop and best_known, filled in."
            ) from None


def _rows(text: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(text)))


def _value(key: str, text: str) -> Any:
    if key in _TEXTS or not text:
        return unescaped(text) or None
    return int(text) if re.fullmatch(r"-?\d+", text) else Decimal(text)
