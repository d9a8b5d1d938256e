"""The tardiness of order books, with the time and memory of the whole process.

    python benchmarks/order_books.py [--beside JSPPM] SHOP.json... [-- FLAG...]

The flags go to `jsppm solve`. `--beside` names the command of another version, to run in turn.
"""

import argparse
import tempfile
from pathlib import Path

import common

import jsppm


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("words", nargs="+", help="shop files, then flags")
    parser.add_argument("--beside")
    asked = parser.parse_args()
    count = next((n for n, word in enumerate(asked.words) if word[0] == "-"), len(asked.words))
    shops, flags = asked.words[:count], asked.words[count:]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.json")
        for shop in shops:
            for command in filter(None, (common.JSPPM, asked.beside)):
                words = "solve", shop, "--objective", "tardiness", "--workers", 2, *flags
                seconds, megabytes = common.run(*words, "--json", "-o", path, command=command)
                plan = jsppm.load_plan(path)
                print(
                    f"{plan.shop} {' '.join(flags)} by {command}: {plan.tardiness}, bound "
                    f"{plan.lower_bound}, {plan.seconds} s of {seconds:.1f}, {megabytes:.0f} MB",
                    flush=True,
                )


if __name__ == "__main__":
    main()
