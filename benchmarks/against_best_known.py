"""jsppm on a table of shops with their best known values, and PyJobShop in the same run.

    python benchmarks/against_best_known.py TABLE.csv [--every 4] [--peer COMMAND] [--keep FOLDER]

The table has the columns `shop` and `best_known`, and `factor` for due dates or `operators` for
a crew; or `name` and `capacity` for shop files with loads; or else it names assembly files. The
peer is called as `COMMAND SHOP.json OBJECTIVE 10`, and prints its value first.
"""

import argparse
import shlex
import subprocess
import tempfile
from pathlib import Path
from statistics import fmean

from published_sets import rows_of

import cpsat_ref
import jsppm


def peer_value(command: str, shop: jsppm.Shop) -> float:
    with tempfile.TemporaryDirectory() as folder:
        jsppm.save_shop(shop, path := Path(folder, "shop.json"))
        words = [*shlex.split(command), path, shop.objective or "makespan", "10"]
        return float(subprocess.check_output(words, text=True).split()[0])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("table", type=Path)
    parser.add_argument("--every", type=int, default=1, help="take every so many rows")
    parser.add_argument("--peer", help="the command that runs the other solver")
    parser.add_argument("--peer-every", type=int, default=1, help="of the rows taken")
    parser.add_argument("--keep", type=Path, help="a folder for plans that beat the table")
    asked = parser.parse_args()
    gaps, bounds, pairs = [], [], []
    for number, (shop, row) in enumerate(list(rows_of(asked.table))[:: asked.every]):
        plan, best = jsppm.solve(shop, workers=2, exact=cpsat_ref.solve), int(row["best_known"])
        gaps.append(100 * (plan.value - best) / max(1, best))
        bounds += [100 * plan.lower_bound / best] if best else []
        line = f"{shop.name:10} {best:6} {plan.value:6} {gaps[-1]:+6.2f}%"
        line += f" {plan.status:8} {plan.lower_bound:6}"
        if asked.peer and number % asked.peer_every == 0:
            other = peer_value(asked.peer, shop)
            pairs.append((gaps[-1], 100 * (other - best) / max(1, best)))
            line += f"  peer {other:.0f}"
        if asked.keep and plan.value < best:
            jsppm.save_plan(shop, plan, asked.keep / f"{shop.name}.json")
        print(line, flush=True)
    print(f"{len(gaps)} shops: mean gap {fmean(gaps):.2f}%, worst {max(gaps):.2f}%")
    print(f"the bound is {fmean(bounds):.0f}% of the best known on average")
    if pairs:
        ours, theirs = zip(*pairs, strict=True)
        print(
            f"on {len(pairs)} of them: {fmean(ours):.2f}% against the peer's {fmean(theirs):.2f}%"
        )


if __name__ == "__main__":
    main()
