"""Shops with due dates, operators, loads and assemblies, as their publications make them."""

import csv
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from graphlib import TopologicalSorter
from pathlib import Path

import jsppm
from jsppm import Crew, Job, Machine, Operation, Option, Shop


def with_due_dates(shop: Shop, factor: Decimal) -> Shop:
    """Essafi, Mati and Dauzère-Pérès (2008): a fifth of the jobs weigh 4, a fifth 1, the rest 2."""
    count, jobs = len(shop.jobs), []
    for number, job in enumerate(shop.jobs):
        work = sum(operation.options[0].processing for operation in job.operations)
        weight = 4 if 5 * number < count else 1 if 5 * number >= 4 * count else 2
        jobs.append(replace(job, due=int(factor * work), weight=weight))
    return replace(shop, name=f"{shop.name}-{factor}", jobs=jobs, objective="tardiness")


def with_operators(shop: Shop, count: int) -> Shop:
    machines = [replace(machine, run_crew="Operators") for machine in shop.machines]
    crews = [Crew("Operators", count)]
    return replace(shop, name=f"{shop.name}-{count}", machines=machines, crews=crews)


def read_assembly(path: Path) -> Shop:
    """The format of Birgin and others (2014). Each connected part of the graph is a job."""
    lines = (line for line in path.read_text().splitlines() if line.strip() and line[0] != "#")
    (size, count, machines), *rows = ([*map(int, line.split())] for line in lines)
    before: dict[int, list[int]] = {op: [] for op in range(size)}
    group = list(range(size))
    for first, second in rows[:count]:
        before[second].append(first)
        group = [group[first] if number == group[second] else number for number in group]
    order, jobs = list(TopologicalSorter(before).static_order()), []
    for number in sorted(set(group)):
        ops = [op for op in order if group[op] == number]
        steps = [
            Operation(
                options=[
                    Option(f"M{machine + 1}", time)
                    for machine, time in zip(row[1::2], row[2::2], strict=True)
                ],
                after=[ops.index(other) + 1 for other in before[op]],
            )
            for op, row in ((op, rows[count + op]) for op in ops)
        ]
        jobs.append(Job(f"J{len(jobs) + 1}", steps))
    return Shop([Machine(f"M{number + 1}") for number in range(machines)], jobs, name=path.stem)


def rows_of(table: Path) -> Iterator[tuple[Shop, dict[str, str]]]:
    """Each row's shop. Files lie in the folder that is named like the table."""
    with table.open() as file:
        for row in csv.DictReader(file):
            if "factor" in row:
                yield with_due_dates(jsppm.load_shop(row["shop"]), Decimal(row["factor"])), row
            elif "operators" in row:
                yield with_operators(jsppm.load_shop(row["shop"]), int(row["operators"])), row
            elif "capacity" in row:
                yield jsppm.load_shop(table.with_suffix("") / f"{row['name']}.json"), row
            else:
                yield read_assembly(table.with_suffix("") / f"{row['shop']}.txt"), row
