"""Random shops with heavy wear, from 10,000 to 100,000 operations, as whole processes."""

import tempfile
import time
from pathlib import Path

from common import run
from shops import random_routes

import jsppm
from jsppm.model.extend import extend

LIMIT = 30


def measure(jobs: int, machines: int, method: str, folder: Path) -> None:
    shop, plan_file = folder / "shop.json", folder / "plan.json"
    jsppm.save_shop(extend(random_routes(jobs, machines), "heavy"), shop)
    words = "solve", shop, "--method", method, "--workers", 2, "-o", plan_file
    # With next to no time to search, a process is only what lies outside the search.
    outside, _ = run(*words, "--time-limit", 0.001)
    started = time.perf_counter()
    jsppm.solve(jsppm.load_shop(shop), method=method, time_limit=0.001)
    first = time.perf_counter() - started
    whole, megabytes = run(*words, "--time-limit", LIMIT)
    plan = jsppm.load_plan(plan_file)
    print(
        f"{jobs}x{machines} {method}: {plan.makespan / plan.lower_bound - 1:.2%} above the bound, "
        f"{whole:.1f} s, {megabytes:.0f} MB; outside the search {outside:.1f} s; "
        f"read and first checked plan {first:.1f} s"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        for method in ("hybrid", "paper"):
            jsppm.solve(jsppm.load_shop("ft06"), method=method, iterations=1)
            for size in ((500, 20), (2000, 50)):
                measure(*size, method, Path(name))
