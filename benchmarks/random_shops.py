"""Makespans of random shops beside another version's, in turn, as whole processes.

    python benchmarks/random_shops.py JSPPM [--size 30 20] [--count 20] [--seed 7000]

JSPPM is the other version's command. A new `--seed` draws shops that nobody has tuned on.
"""

import argparse
import tempfile
from pathlib import Path
from statistics import fmean, stdev

import common
from shops import random_routes

import jsppm


def makespan(command: str, shop: Path) -> float:
    plan = shop.with_name("plan.json")
    common.run("solve", shop, "--method", "search", "--workers", 2, "-o", plan, command=command)
    return float(jsppm.load_plan(plan).makespan)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("beside")
    parser.add_argument("--size", type=int, nargs=2, default=(30, 20), help="jobs and machines")
    parser.add_argument("--count", type=int, default=20)
    parser.add_argument("--seed", type=int, default=7000, help="of the first shop")
    asked, gaps = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(asked.seed, asked.seed + asked.count):
            jsppm.save_shop(random_routes(*asked.size, seed), shop := Path(folder, "shop.json"))
            ours, theirs = (makespan(command, shop) for command in (common.JSPPM, asked.beside))
            gaps.append(100 * (ours / theirs - 1))
            print(f"seed {seed}: {ours:.0f} beside {theirs:.0f}, {gaps[-1]:+.2f}%", flush=True)
    print(f"mean {fmean(gaps):+.2f}%, standard error {stdev(gaps) / len(gaps) ** 0.5:.2f}")


if __name__ == "__main__":
    main()
