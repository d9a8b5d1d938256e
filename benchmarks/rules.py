"""The search under every rule: against CP-SAT at equal time, and against brute force."""

import random
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import common  # noqa: F401  (puts the tests on the path)
from brute_force import optimum, score
from shops import OBJECTIVES, SETUPS, mixed_shop

import cpsat_ref
import jsppm
from jsppm import Changeover, Shop

SHOPS = ("la24", "la36-light", "la28", "ta23-heavy")
TINY_SHOPS = 1000


def with_changeovers(shop: Shop, rng: random.Random) -> Shop:
    families = "abcde"
    pairs = [(a, b) for a in [None, *families] for b in families if a != b]
    return replace(
        shop,
        jobs=[replace(job, family=rng.choice(families)) for job in shop.jobs],
        machines=[
            replace(machine, changeovers=[Changeover(*pair, rng.randint(5, 50)) for pair in pairs])
            for machine in shop.machines
        ],
    )


def with_due_dates(shop: Shop, rng: random.Random) -> Shop:
    """Due at 1.3 times a job's own work."""
    works = (sum(op.options[0].processing for op in job.operations) for job in shop.jobs)
    jobs = [
        replace(job, due=int(1.3 * work), weight=rng.choice([1, 2, 2, 2, 4]))
        for job, work in zip(shop.jobs, works, strict=True)
    ]
    return replace(shop, jobs=jobs)


def with_downtime(shop: Shop, rng: random.Random) -> Shop:
    def stops() -> list[tuple[int, int]]:
        starts = [rng.randint(0, 70 * len(shop.jobs)) for _ in range(3)]
        return [(start, start + rng.randint(20, 80)) for start in starts]

    return replace(shop, machines=[replace(m, downtime=stops()) for m in shop.machines])


def against_exact(*rules: Callable[[Shop, random.Random], Shop]) -> None:
    for name in SHOPS:
        for rule in rules:
            shop = rule(jsppm.load_shop(name), random.Random(7))
            objective = "tardiness" if rule is with_due_dates else "makespan"
            ours, exact = (
                jsppm.solve(
                    shop, method=method, objective=objective, workers=2, exact=cpsat_ref.solve
                )
                for method in ("search", "exact")
            )
            print(f"{name} {rule.__name__}: search {ours.value}, exact {exact.value}", flush=True)


def against_brute_force() -> None:
    missed = []
    for seed in range(10_000, 10_000 + TINY_SHOPS):
        shop = mixed_shop(seed, jobs=3 + (seed % 5 == 0), machines=1 + seed % 3)
        fewest, objective = seed % 7 == 0, OBJECTIVES[seed // 3 % 3]
        asked = {"setups": SETUPS[seed // 9 % 3], "objective": objective, "fewest_services": fewest}
        plan = jsppm.solve(shop, method="search", workers=1, iterations=2000, **asked)
        if score(plan, fewest) != optimum(shop, **asked):
            missed.append(seed)
    print(
        f"{TINY_SHOPS - len(missed)} of {TINY_SHOPS} tiny shops equal brute force; missed: {missed}"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", jsppm.InputWarning)
    rules = {"changeovers": with_changeovers, "due": with_due_dates, "downtime": with_downtime}
    parts = {name: partial(against_exact, rule) for name, rule in rules.items()}
    for part in sys.argv[1:] or (*parts, "tiny"):
        parts.get(part, against_brute_force)()
