"""The next morning: how little --keep moves, and how quickly explain and quote answer.

    python benchmarks/mornings.py SHOP.json... [--seconds 10]

Each shop is planned for tardiness and followed for 24 hours. Then its first lathe is down for
16 hours, and two rush orders arrive: copies of its first two, at weight 4, due in 48 hours.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import jsppm
from jsppm import Plan, Shop
from jsppm.floor.followed import AsPlanned
from jsppm.floor.routing import Routing
from jsppm.floor.today import shop_today
from jsppm.model.events import Event
from jsppm.model.plan import completions

DAY, BREAKDOWN, RUSH = 24, 16, 48


def a_day_on(shop: Shop, plan: Plan) -> Shop:
    """As a planner would report it: what is done, and what is running with how much to go."""
    now, routing, as_planned = shop.now + DAY, Routing(shop), AsPlanned(shop, plan)
    events = [
        Event(type="serviced", at=service.end, machine=service.machine)
        for service in plan.maintenance
        if service.end <= now
    ]
    for op in (op for op in plan.operations if op.start < now):
        job = routing.jobs[op.job]
        family = job.family_of(job.operations[op.step - 1])
        events.append(as_planned.event(op, routing.identity(op.job, op.step), family, now))
    return shop_today(shop, events, now)


def with_rush_orders(today: Shop, shop: Shop) -> Shop:
    rush = [
        replace(job, name=f"Rush {n}", release=today.now, due=today.now + RUSH, weight=4)
        for n, job in enumerate(shop.jobs[:2], 1)
    ]
    return replace(today, jobs=[*today.jobs, *rush])


def with_breakdown(today: Shop) -> Shop:
    lathe = next((m for m in today.machines if "lathe" in m.name.lower()), today.machines[0])
    broken = replace(lathe, downtime=[*lathe.downtime, (today.now, today.now + BREAKDOWN)])
    return replace(today, machines=[broken if m is lathe else m for m in today.machines])


def command(*words: object) -> float:
    """The seconds that it takes as a whole process."""
    began = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "jsppm", *map(str, words)], check=True, capture_output=True
    )
    return time.perf_counter() - began


def measure(path: Path, seconds: float, folder: Path) -> None:
    def solved(shop: Shop, name: str, *words: object) -> Plan:
        jsppm.save_shop(shop, folder / f"{name}.shop.json")
        options = "--objective", "tardiness", "--time-limit", seconds, "-o", folder / f"{name}.json"
        command("solve", folder / f"{name}.shop.json", *options, *words)
        return jsppm.load_plan(folder / f"{name}.json")

    shop = jsppm.load_shop(path)
    quiet = a_day_on(shop, solved(shop, "first"))
    today, keep = with_breakdown(with_rush_orders(quiet, shop)), ("--keep", folder / "first.json")
    free, kept, calm = (
        solved(today, "free"),
        solved(today, "kept", *keep),
        solved(quiet, "calm", *keep),
    )
    assert kept.moved is not None and kept.memory.unmoved and calm.memory.unmoved
    print(f"{path.name}: {len(kept.operations)} operations left")
    print(f"  --keep moves {kept.moved / len(kept.operations):.1%} (target: at most 15%)")
    above, shifted = kept.tardiness / (free.tardiness or 1) - 1, kept.memory.unmoved.tardiness
    print(f"  tardiness {kept.tardiness}, right shift {shifted}, free solve {free.tardiness}")
    print(f"  that is {above:+.1%} on the free solve (target: at most 10%)")
    print(f"  with no news, {calm.moved} move: {calm.memory.unmoved.tardiness} to {calm.tardiness}")

    ends = completions(kept.operations)
    latest = max(
        (j for j in today.jobs if j.name in ends), key=lambda j: ends[j.name] - (j.due or 0)
    )
    files = folder / "kept.shop.json", folder / "kept.json"
    took = command("explain", *files, latest.name, "--no-suggestions")
    print(f"  explain takes {took:.2f} s (target: 3)")
    jsppm.save_shop(with_rush_orders(quiet, shop), asked := folder / "asked.shop.json")
    took = command(
        "quote", asked, folder / "calm.json", "Rush 1", "Rush 2", "-o", folder / "quoted.json"
    )
    ends = completions(jsppm.load_plan(folder / "quoted.json").operations)
    print(
        f"  quote takes {took:.2f} s (target: 3), and offers {ends['Rush 1']} and {ends['Rush 2']}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("shops", nargs="+", type=Path, help="order books in hours, with due dates")
    parser.add_argument("--seconds", type=float, default=10, help="for each of the four solves")
    arguments = parser.parse_args()
    for path in arguments.shops:
        with tempfile.TemporaryDirectory() as folder:
            measure(path, arguments.seconds, Path(folder))


if __name__ == "__main__":
    main()
