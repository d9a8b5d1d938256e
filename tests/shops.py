"""Shops for tests: random ones with every rule, and short ways to write small ones."""

import random
from decimal import Decimal

import cpsat_ref
import jsppm
from jsppm import Changeover, Job, Machine, Maintenance, Operation, Option, Shop

METHODS = ("paper", "search", "exact", "hybrid")
SETUPS = ("separable", "attached", "merged")


def solve(shop, method="hybrid", **keywords):
    """On a fixed amount of work, so that no test depends on the machine's speed."""
    work = {"paper": 60, "search": 20_000, "hybrid": 20_000, "exact": 1_000_000}[method]
    keywords = {"iterations": work, "workers": 2} | keywords
    return jsppm.solve(shop, method=method, exact=cpsat_ref.solve, **keywords)


def one_machine(times, setup=0, downtime=(), **maintenance):
    """A job of one operation for each processing time."""
    rule = Maintenance(**maintenance) if maintenance else None
    jobs = [Job(f"J{n}", [Operation("M", time, setup)]) for n, time in enumerate(times, 1)]
    return Shop([Machine("M", rule, downtime=downtime)], jobs)


def random_shop(seed, jobs=3, machines=2, steps=2, rules="all"):
    """Each rule is present by chance. Zero times and broken triangles are common on purpose."""
    rng = random.Random(seed)
    unit = rng.choice([1, 1, Decimal("0.25")])
    names, families = [f"M{n}" for n in range(machines)], ["red", "blue", "grey"]

    def has(rule, chance):
        return rng.random() < chance if rules == "all" else rule in rules

    def time(most):
        return unit * rng.choice([0, *range(most + 1), *range(1, most + 1)])

    def machine(name):
        rule = Maintenance(interval=unit + time(8), duration=time(5), age=time(6), cost=10)
        pairs = [(a, b) for a in [None, *families] for b in families if rng.random() < 0.6]
        starts = [time(7 * jobs) for _ in range(rng.randint(1, 2))]
        return Machine(
            name,
            rule if has("wear", 0.65) else None,
            changeovers=[Changeover(*pair, time(5)) for pair in pairs] * has("changeovers", 0.4),
            downtime=[(start, start + unit + time(4)) for start in starts] * has("downtime", 0.4),
        )

    def operation():
        chosen = rng.sample(names, min(machines, 2 if has("options", 0.3) else 1))
        options = [Option(name, time(6), time(2)) for name in chosen]
        family = rng.choice(families) if rng.random() < 0.2 else None
        return Operation(options=options, wait=time(3) * has("waits", 0.3), family=family)

    def job(number):
        return Job(
            f"J{number}",
            [operation() for _ in range(rng.randint(max(1, steps - 1), steps))],
            release=time(5) * has("waits", 0.4),
            due=time(6 * steps) - unit if number == 0 or rng.random() < 0.7 else None,
            weight=rng.choice([1, 2, Decimal("0.5")]),
            family=rng.choice([None, *families]),
        )

    return Shop([*map(machine, names)], [*map(job, range(jobs))], name=f"random-{seed}")


AWKWARD_NAMES = (
    "=SUM(A1)",
    "-2+3",
    "[red]x[/]",
    "</script><img src=x>",
    "$a$ :ok:",
    "铣床 &lt",
    "007",
)


def awkward_shop():
    """Each awkward name as a machine and as a job."""
    rule = Maintenance(mtbf=9, threshold=0.5, duration=1)
    return Shop(
        [Machine(name, rule) for name in AWKWARD_NAMES],
        [Job(n, [Operation(n, 3)]) for n in AWKWARD_NAMES],
    )
