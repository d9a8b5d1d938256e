"""Shops with firm times, people, tools, loads, lots and services by date.

python benchmarks/further_rules.py tiny [--first 0] [--count 1000]
python benchmarks/further_rules.py no-wait
python benchmarks/further_rules.py books SHOP... [--time-limit 10] [--longer 120]
"""

import argparse
import resource
import time
from collections import Counter
from dataclasses import replace

import common  # noqa: F401  (it makes the tests' shops importable)
from further_shops import further_shop, with_operations
from shops import OBJECTIVES, SETUPS

import cpsat_ref
import jsppm
from jsppm.model.plan import score


def solve(shop: jsppm.Shop, method: str, **keywords: object) -> jsppm.Plan:
    return jsppm.solve(shop, method=method, exact=cpsat_ref.solve, workers=2, **keywords)


def tiny(asked: argparse.Namespace) -> None:
    """The search gets a short try first, and the whole time limit only if that falls short."""
    counts = Counter[str]()
    for seed in range(asked.first, asked.first + asked.count):
        shop = further_shop(seed, 3, 2 + seed % 2, 2 + seed // 2 % 2)
        keywords = {"setups": SETUPS[seed // 4 % 3], "objective": OBJECTIVES[seed // 12 % 3]}
        try:
            exact = solve(shop, "exact", **keywords)
        except jsppm.InputError:
            counts["refused"] += 1
            continue
        found = solve(shop, "search", iterations=1000, **keywords)
        if score(found) > score(exact):
            found = solve(shop, "search", **keywords)
        counts["proven"] += exact.status == "optimal"
        counts["reached by the search"] += score(found) <= score(exact)
        if score(found) != score(exact) or exact.status != "optimal":
            print(f"seed {seed}: search {score(found)}, exact {score(exact)}, {exact.status}")
    print(dict(counts))


def no_wait(_: argparse.Namespace) -> None:
    for name in ("ft06", "la05"):
        shop = with_operations(jsppm.load_shop(name), lambda op: replace(op, max_wait=0))
        for method in ("hybrid", "search"):
            plan = solve(shop, method)
            print(f"{name}, {method}: {plan.makespan}, missed {plan.missed}, {plan.status}")


def books(asked: argparse.Namespace) -> None:
    runs = [("hybrid", asked.time_limit), ("exact", asked.time_limit), ("hybrid", asked.longer)]
    for path in asked.shops:
        began = time.monotonic()
        solve(shop := jsppm.load_shop(path), "hybrid", time_limit=0.001)
        print(f"{shop.name}: read, and a first checked plan in {time.monotonic() - began:.1f} s")
        for method, seconds in (run for run in runs if run[1]):
            plan = solve(shop, method, time_limit=seconds)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
            line = f"  {method}, {seconds:g} s: {plan.value}, missed {plan.missed}"
            print(f"{line}, at most {peak} MB so far", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("what", choices=["tiny", "no-wait", "books"])
    parser.add_argument("shops", nargs="*")
    parser.add_argument("--first", type=int, default=0, help="seed")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--longer", type=float, default=0, help="a second time limit")
    arguments = parser.parse_args()
    {"tiny": tiny, "no-wait": no_wait, "books": books}[arguments.what](arguments)
