"""Shops for tests: random ones with every rule, and short ways to write small ones."""

import random
import warnings
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

import cpsat_ref
import jsppm
from jsppm import Changeover, Job, Machine, Maintenance, Operation, Option, Shop
from jsppm.model.calendar import DAYS, Calendar, Shift
from jsppm.model.machine import Running
from jsppm.model.maintenance import Level
from jsppm.model.resources import Crew
from jsppm.model.ticks import Recurring

METHODS = ("paper", "search", "exact", "hybrid")
SETUPS = ("separable", "attached", "merged")
OBJECTIVES = ("makespan", "tardiness", "late-jobs")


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
    """Each of rules 1 to 8 by chance. Zero times and broken triangles are common on purpose."""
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


def mixed_shop(seed, jobs=3, machines=2, steps=2, rules="all"):
    """A `random_shop` with rules 9 to 13 laid over it, each by chance.

    Or name the `rules`: those of `random_shop`, and breaks, shifts, crews, assemblies, levels,
    state and minutes. Only the last is never drawn, as its times do not fit four decimals.
    """
    rng = random.Random(f"mixed {seed}")
    layers = (
        ("breaks", 0.5, _with_breaks),
        ("shifts", 0.2, _with_shifts),
        ("assemblies", 0.5, _with_assemblies),
        ("levels", 0.5, _with_levels),
        ("state", 0.5, _with_state),
        ("minutes", 0, _with_minutes),
    )

    def has(rule, chance):
        return rng.random() < chance if rules == "all" else rule in rules

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", jsppm.InputWarning)
        shop = replace(random_shop(seed, jobs, machines, steps, rules), name=f"mixed-{seed}")
        shop = _with_crews(shop, rng) if has("crews", 0.65) else shop
        for rule, chance, layer in layers:
            plain = shop if has(rule, chance) else None
            while shop is plain:
                with suppress(jsppm.InputError):  # queues in a circle, or no hours in common
                    shop = layer(shop, rng)
    return shop


def _with_crews(shop, rng):
    """One crew may well set, run and service."""
    crews = [Crew(f"C{n}", rng.choice([1, 1, 1, 2])) for n in range(rng.randint(1, 3))]

    def crew(chance):
        return rng.choice(crews).name if rng.random() < chance else None

    def staffed(machine):
        rule = machine.maintenance and replace(machine.maintenance, crew=crew(0.6))
        return replace(machine, maintenance=rule, setup_crew=crew(0.7), run_crew=crew(0.5))

    return replace(shop, crews=crews, machines=[*map(staffed, shop.machines)])


def _with_breaks(shop, rng):
    def breaks(chance):
        count = rng.randint(1, 4) * (rng.random() < chance)
        starts = [rng.randrange(3 * shop.size + 2) for _ in range(count)]
        return [(start, start + rng.randint(1, 5)) for start in starts]

    machines = [
        replace(m, breaks=breaks(0.75), unattended=rng.random() < 0.3) for m in shop.machines
    ]
    crews = [replace(crew, breaks=breaks(0.5)) for crew in shop.crews]
    return replace(shop, machines=machines, crews=crews)


def _with_shifts(shop, rng):
    """Short shifts from a Thursday on, so that even a tiny shop meets nights and a weekend."""

    def shifts(chance):
        opens, closes = rng.choice([(6, 14), (6, 22), (8, 12), (10, 18), (20, 9)])
        edges, days = (f"{opens:02}:00", f"{closes:02}:00"), DAYS[: rng.choice([5, 5, 6, 7])]
        overtime = [Shift((), *edges, dates=[date(2027, 1, 10)])] * (rng.random() < 0.2)
        return [Shift(days, *edges), *overtime] * (rng.random() < chance)

    def holidays():
        return [date(2027, 1, rng.choice([8, 11]))] * (rng.random() < 0.2)

    start = datetime(2027, 1, 7, rng.choice([0, 6, 9]))
    calendar = Calendar(start, shifts=shifts(0.7), holidays=holidays(), time="clock")
    machines = [
        replace(m, shifts=shifts(0.5), holidays=holidays(), unattended=rng.random() < 0.3)
        for m in shop.machines
    ]
    crews = [replace(crew, shifts=shifts(0.5)) for crew in shop.crews]
    return replace(shop, calendar=calendar, machines=machines, crews=crews)


def _with_assemblies(shop, rng):
    def some(choices, chance):
        return [choice for choice in choices if rng.random() < chance]

    ranked, jobs = rng.sample([job.name for job in shop.jobs], len(shop.jobs)), []
    for job in shop.jobs:
        operations = [
            replace(op, after=some(range(1, step), 0.5)) if rng.random() < 0.6 else op
            for step, op in enumerate(job.operations, 1)
        ]
        parts = some(ranked[: ranked.index(job.name)], 0.8 / len(ranked))
        jobs.append(replace(job, operations=operations, after=parts))
    return replace(shop, jobs=jobs)


def _with_levels(shop, rng):
    """A level may be shorter than the plain service, so a needless one would often pay."""

    def levelled(rule):
        levels = [
            Level(every=every, duration=rng.randint(0, 9), cost=50, name=rng.choice([None, "big"]))
            for every in rng.sample([1, 2, 2, 2, 3], 1) + [4] * (rng.random() < 0.3)
        ]
        return replace(rule, levels=levels, count=rng.randrange(4))

    machines = [
        replace(m, maintenance=levelled(m.maintenance)) if m.maintenance else m
        for m in shop.machines
    ]
    return replace(shop, machines=machines)


def _with_state(shop, rng):
    now, done, ready = rng.choice([0, 2, 5]), {}, []
    for place, task in enumerate(shop.tasks):
        if all(before in done for before in task.after):
            if rng.random() < 0.2:
                done[place] = rng.choice([True, now, now - 1, now - 4])
            else:
                ready.append(task)
    ends = {(shop.tasks[p].job.name, shop.tasks[p].step): end for p, end in done.items()}
    taken, machines, jobs = set(ends), [], []

    def take(tasks, machine, most):
        keys = ((t.job.name, t.step) for t in tasks if t.operation.option_on(machine.name))
        free = [key for key in keys if key not in taken]
        taken.update(chosen := rng.sample(free, min(most, len(free))))
        return chosen

    for machine in shop.machines:
        running = take(ready, machine, int(rng.random() < 0.4))
        state = {
            "running": Running(*running[0], rng.randint(0, 5)) if running else None,
            "queue": take(shop.tasks, machine, rng.choice([0, 0, 0, 1, 2])),
            "family": rng.choice([None, "red", "blue"]),
        }
        if state["queue"] and (now + len(machines) + len(taken)) % 2:
            state["setup_left"] = len(taken) % 3
        machines.append(replace(machine, **state))
    for job in shop.jobs:
        operations = [
            replace(op, done=ends.get((job.name, step), False), name=rng.choice([None, f"{step}0"]))
            for step, op in enumerate(job.operations, 1)
        ]
        jobs.append(replace(job, operations=operations))
    return replace(shop, now=now, machines=machines, jobs=jobs)


def _with_minutes(shop, rng):
    def longer(option):
        minutes = Fraction(rng.choice([1, 10, 20, 50]), 60)
        return replace(option, processing=Recurring(Fraction(option.processing) + minutes))

    def slower(job):
        operations = [replace(op, options=[*map(longer, op.options)]) for op in job.operations]
        return replace(job, operations=operations)

    return replace(shop, jobs=[*map(slower, shop.jobs)])


def magnified(shop, factor, seed=0):
    """The shop with all its times so much longer, and no divisor common to its processing times."""
    rng = random.Random(seed)

    def longer(part, *keys, **changes):
        times = {key: getattr(part, key) for key in keys}
        times = {
            key: time * factor for key, time in times.items() if not isinstance(time, bool | None)
        }
        return replace(part, **times, **changes)

    def windows(spans):
        return [(start * factor, end * factor) for start, end in spans]

    def machine(m):
        rule = m.maintenance
        levels = [longer(level, "duration") for level in rule.levels] if rule else ()
        return replace(
            m,
            maintenance=rule and longer(rule, "interval", "duration", "age", levels=levels),
            changeovers=[longer(change, "time") for change in m.changeovers],
            downtime=windows(m.downtime),
            breaks=windows(m.breaks),
            running=m.running and longer(m.running, "left"),
            setup_left=m.setup_left and m.setup_left * factor,
        )

    def option(o):
        return longer(o, "setup", processing=o.processing * factor + rng.randrange(factor // 20))

    def job(j):
        steps = [longer(op, "wait", "done", options=map(option, op.options)) for op in j.operations]
        return longer(j, "release", "due", operations=steps)

    crews = [replace(crew, breaks=windows(crew.breaks)) for crew in shop.crews]
    machines, jobs = [*map(machine, shop.machines)], [*map(job, shop.jobs)]
    return longer(shop, "now", crews=crews, machines=machines, jobs=jobs)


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


def random_routes(jobs, machines, seed=1):
    """As Taillard drew his: each job visits every machine in random order, for 1 to 99."""
    rng, names = random.Random(seed), [f"M{number}" for number in range(1, machines + 1)]
    routes = (
        [Operation(name, rng.randint(1, 99)) for name in rng.sample(names, machines)]
        for _ in range(jobs)
    )
    return Shop(
        [Machine(name) for name in names],
        [Job(f"J{number}", route) for number, route in enumerate(routes, 1)],
        name=f"{jobs}x{machines}",
    )
