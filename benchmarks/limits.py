"""The seconds and memory in which oversized input is read or refused, with 4 GB to spare.

Give words, such as `sheets`, to run only the cases whose names hold one of them.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import xlsxwriter
from common import JSPPM

HEADER = ["Order", "Machine", "Time (h)"]
LAST_COLUMN = 2**14 - 1  # XFD
TOO_MANY = 1_000_001


def orders(count):
    return ([f"J{n // 10}", f"M{n % 10}", 1 + n % 7] for n in range(count))


def table(path, header, rows):
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in (header, *rows)))
    return path


def long_join(folder):
    table(folder / "orders.csv", ["Order", "Part", "Qty"], ([n, "P", 1] for n in range(20_000)))
    steps = (["P", n, f"M{n % 20}", 1] for n in range(1, 2001))
    table(folder / "routings.csv", ["Part", "Op", "Machine", "min/pc"], steps)
    return folder


def stray_cell(folder):
    with xlsxwriter.Workbook(path := folder / "orders.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate((HEADER, *orders(5000))):
            sheet.write_row(number, 0, row)
        sheet.write(0, LAST_COLUMN, "x")
    return path


def stray_cell_in_csv(folder):
    padding = "," * (LAST_COLUMN - len(HEADER))
    rows = ([*row, padding] for row in orders(5000))
    return table(folder / "orders.csv", [*HEADER, padding + "x"], rows)


def large_count(folder):
    rows = ([f"J{n}", "Lathe", 1] for n in range(50))
    table(folder / "operations.csv", HEADER, rows)
    table(folder / "machines.csv", ["Machine", "Count"], [["Lathe", 99_999]])
    return folder


def many_sheets(folder):
    """Each sheet is just within the limit of cells."""
    with xlsxwriter.Workbook(path := folder / "orders.xlsx") as book:
        for _ in range(40):
            book.add_worksheet().write_column(0, LAST_COLUMN, [1] * 1800)
    return path


def operations_in_csv(folder):
    return table(folder / "orders.csv", HEADER, orders(TOO_MANY))


def operations_in_a_workbook(folder):
    """The rows are written as XML, which takes a tenth of the time."""
    with xlsxwriter.Workbook(small := folder / "header.xlsx") as book:
        book.add_worksheet().write_row(0, 0, HEADER)
    cells = '<c t="str"><v>{}</v></c><c t="str"><v>{}</v></c><c><v>{}</v></c>'
    rows = "".join(f"<row>{cells.format(*row)}</row>" for row in orders(TOO_MANY)).encode()
    with ZipFile(small) as old, ZipFile(path := folder / "orders.xlsx", "w", ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", rows + b"</sheetData>"))
    return path


def operations_in_json(folder):
    job = {"name": "A", "operations": [{"machine": "M", "processing": 1}] * TOO_MANY}
    shop = {"format": "jsppm-shop/1", "machines": [{"name": "M"}], "jobs": [job]}
    (path := folder / "shop.json").write_text(json.dumps(shop))
    return path


def operations_in_numbers(folder):
    (path := folder / "shop.txt").write_text("9901 1\n" + ("0 1 " * 101 + "\n") * 9901)
    return path


CASES = {
    "20,000 orders joined to 2,000 steps": long_join,
    "5,000 rows and a cell at XFD1, .xlsx": stray_cell,
    "5,000 rows and a cell at XFD1, .csv": stray_cell_in_csv,
    "50 jobs on a count of 99,999": large_count,
    "40 sheets of 29 million cells": many_sheets,
    "1,000,001 operations, .csv": operations_in_csv,
    "1,000,001 operations, .xlsx": operations_in_a_workbook,
    "1,000,001 operations, .json": operations_in_json,
    "1,000,001 operations, OR-Library": operations_in_numbers,
}


def inspect(path):
    """The seconds, the peak megabytes and the outcome of `jsppm inspect`."""
    started = time.perf_counter()
    process = subprocess.Popen(
        [JSPPM, "inspect", path],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30, 4 * 2**30)),
    )
    said = " ".join(process.stderr.read().split()).rpartition(f"{path}: ")[2]
    _, status, usage = os.wait4(process.pid, 0)
    outcomes = {0: "read", 2: f"refused: {said}"}
    outcome = outcomes.get(os.waitstatus_to_exitcode(status), f"FAILED: {said[-200:]}")
    return time.perf_counter() - started, usage.ru_maxrss / 1024, outcome


def main():
    for name, write in CASES.items():
        if any(word in name for word in sys.argv[1:] or [""]):
            # A child's peak starts at its parent's size, so another process writes the file.
            with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as writer:
                seconds, peak, outcome = inspect(writer.submit(write, Path(folder)).result())
            print(f"{name:38} {seconds:5.1f} s {peak:5.0f} MB  {outcome}", flush=True)


if __name__ == "__main__":
    main()
