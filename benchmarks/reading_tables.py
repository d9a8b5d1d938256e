"""The CPU seconds that it takes to read a table of 100,000 operations."""

import random
import tempfile
import time
from pathlib import Path

import jsppm
from jsppm.writing.sheets import Page, csv_bytes, workbook_bytes

ORDERS, STEPS = 20_000, 5
PLAIN = ["Order", "Op", "Work centre", "Setup (min)", "Run (min/pc)", "Qty"]
EXPORT = [*PLAIN, "Part", "Customer", "Description", "Due", "Status"]


def rows():
    rng = random.Random(1)
    for order in range(ORDERS):
        quantity, part, customer = rng.randint(1, 500), rng.randrange(3000), rng.randrange(99)
        due = f"2027-0{rng.randint(1, 9)}-{rng.randint(10, 28)}"
        for step in range(1, STEPS + 1):
            times = rng.randint(0, 60), rng.randint(1, 900) / 100
            status = "Done" if step == 1 and order % 3 == 0 else "Open"
            work = f"WO-{order}", 10 * step, f"M{rng.randrange(200)}", *times, quantity
            yield *work, f"P{part}", f"C{customer}", f"Work {step}", due, status


def main():
    with tempfile.TemporaryDirectory() as folder:
        for header in (PLAIN, EXPORT):
            page = Page("Orders", header, [row[: len(header)] for row in rows()])
            for suffix, data in ((".csv", csv_bytes(page)), (".xlsx", workbook_bytes([page]))):
                (path := Path(folder, f"orders{suffix}")).write_bytes(data)
                begun = time.process_time()
                size = jsppm.load_shop(path, start="2027-01-04").size
                seconds = time.process_time() - begun
                print(f"{size:,} rows, {len(header)} columns, {suffix}: {seconds:.1f} s")


if __name__ == "__main__":
    main()
