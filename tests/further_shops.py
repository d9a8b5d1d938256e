"""Random shops that mix rules 14 to 20 with all the others."""

import random
import warnings
from contextlib import suppress
from dataclasses import replace

from shops import mixed_shop

import jsppm
from jsppm import Inspection, Machine, Maintenance, Option, Person, Pin, Running, Tool

FURTHER_RULES = "outside", "loads", "people", "tools", "lots", "dates", "firm"


def further_shop(seed, jobs=3, machines=2, steps=2, rules="all"):
    """A `mixed_shop` with each of the `FURTHER_RULES` by chance; or name the `rules` of both."""
    rng = random.Random(f"further {seed}")
    layers = _outside, _loads, _people, _tools, _lots, _dates, _firm
    shop = replace(mixed_shop(seed, jobs, machines, steps, rules), name=f"further-{seed}")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", jsppm.InputWarning)
        for rule, layer in zip(FURTHER_RULES, layers, strict=True):
            plain = shop if (rng.random() < 0.5 if rules == "all" else rule in rules) else None
            while shop is plain:
                with suppress(jsppm.InputError):  # a pin against a queue, or no hours in common
                    shop = layer(shop, rng)
    return shop


def with_operations(shop, change, **fields):
    jobs = [replace(job, operations=[*map(change, job.operations)]) for job in shop.jobs]
    return replace(shop, jobs=jobs, **fields)


def _breaks(shop, rng):
    starts = [rng.randrange(3 * shop.size + 2) for _ in range(rng.randint(0, 3))]
    return [(start, start + rng.randint(1, 5)) for start in starts]


def _idle_starters(shop):
    """The steps that could be running, and are neither that nor queued."""
    taken = {key for machine in shop.machines for key in machine.first}
    return [t for t in shop.tasks if not t.after and (t.job.name, t.step) not in taken]


def _outside(shop, rng):
    queued = {key for machine in shop.machines for key in machine.first}
    stay = {id(op) for job, step, op in shop.steps() if (job.name, step) in queued}

    def sent_out(op):
        if id(op) in stay or rng.random() < 0.7:
            return op
        own = Option("Plater", rng.randint(0, 8), rng.choice([0, 0, 1]))
        return replace(op, options=[own, *op.options[: rng.choice([0, 0, 2])]])

    plater = Machine("Plater", unlimited=True, breaks=_breaks(shop, rng))
    shop = with_operations(shop, sent_out, machines=[*shop.machines, plater])
    away = [t for t in _idle_starters(shop) if t.operation.option_on("Plater")]
    running = [Running(t.job.name, t.step, rng.randint(0, 4)) for t in away if rng.random() < 0.4]
    return replace(shop, machines=[*shop.machines[:-1], replace(plater, running=running)])


def _loads(shop, rng):
    """Half of the steps get one family, so that loads are common."""

    def sized(op):
        family = "red" if rng.random() < 0.6 else op.family
        return replace(op, size=rng.choice([1, 1, 2, 2, 3, 5]), family=family)

    first, *others = shop.machines
    oven = replace(first, capacity=rng.choice([2, 4, 4]))
    shop = with_operations(shop, sized, machines=[oven, *others])
    if oven.running:
        (job,) = (job for job in shop.jobs if job.name == oven.running.job)
        family = job.family_of(job.operations[oven.running.step - 1])
        more = [
            Running(t.job.name, t.step, rng.randint(1, 4))
            for t in _idle_starters(shop)
            if t.job.family_of(t.operation) == family and t.operation.option_on(oven.name)
        ]
        oven = replace(oven, running=[oven.running, *more[:1]])
    return replace(shop, machines=[oven, *others])


def _people(shop, rng):
    """Some crews stay nameless, and their members are shared out too."""
    nameless = [crew for crew in shop.crews if rng.random() < 0.3]
    named = sorted(
        {crew.name for crew in shop.crews if crew not in nameless} | {"Hands", "Skilled"}
    )
    crews = [[c for c in named if rng.random() < 0.5] for _ in range(rng.randint(1, 3))]
    for crew in named:
        rng.choice(crews).append(crew)
    shifts = [machine.shifts for machine in shop.machines]
    people = [
        Person(f"P{n}", own, breaks=_breaks(shop, rng), shifts=rng.choice(shifts))
        for n, own in enumerate(crews)
    ]

    def manned(machine):
        if machine.unlimited:
            return machine
        keys = [key for key in ("setup_crew", "run_crew") if not getattr(machine, key)]
        hands = {key: "Hands" for key in keys if rng.random() < 0.5}
        machine = replace(machine, machines_per_person=rng.choice([1, 1, 2, 3]), **hands)
        by = rng.choice([None, *(p.name for p in people if machine.run_crew in p.crews)])
        return replace(machine, running=[replace(entry, by=by) for entry in machine.under_way])

    def skilled(op):
        keys = [key for key in ("setup_crew", "run_crew") if rng.random() < 0.2]
        return replace(op, **dict.fromkeys(keys, "Skilled"))

    machines = [*map(manned, shop.machines)]
    return with_operations(shop, skilled, machines=machines, crews=nameless, people=people)


def _tools(shop, rng):
    tools = [Tool("Punch", rng.choice([1, 1, 2])), Tool("Jig")]

    def equipped(op):
        chances = {"Punch": 0.5, "Jig": 0.15}
        return replace(op, tools=[name for name in chances if rng.random() < chances[name]])

    return with_operations(shop, equipped, tools=tools)


def _lots(shop, rng):
    return with_operations(shop, lambda op: replace(op, lots=rng.choice([1, 2, 2, 4])))


def _dates(shop, rng):
    def dated(machine):
        if machine.unlimited:
            return machine
        rule = machine.maintenance
        if rng.random() < 0.5:
            dates = {"period": rng.randint(4, 20), "last": rng.randint(-10, 0)}
            rule = replace(rule, **dates) if rule else Maintenance(duration=2, cost=10, **dates)
        inspections = [
            Inspection(
                name,
                due=rng.randint(-1, 15),
                duration=rng.randint(0, 3),
                every=rng.choice([None, 170 if shop.calendar else 25]),
                early=rng.choice([0, 2, 6]),
                cost=5,
                crew=rng.choice([None, None, *shop.members]),
            )
            for name, chance in (("Guard", 0.5), ("Gauge", 0.1))
            if rng.random() < chance
        ]
        return replace(machine, maintenance=rule, inspections=inspections)

    return replace(shop, machines=[*map(dated, shop.machines)])


def _firm(shop, rng):
    def held(op):
        start = rng.randrange(4 * shop.size) if rng.random() < 0.15 else None
        machine = rng.choice(op.options).machine if rng.random() < 0.15 else None
        release = rng.randrange(12) if rng.random() < 0.15 else 0
        longest = rng.choice([0, 1, 3]) if rng.random() < 0.35 else None
        return replace(op, pin=Pin(machine, start), release=release, max_wait=longest)

    shop = with_operations(shop, held)
    deadlines = [rng.randrange(5, 5 + 5 * shop.size) for _ in shop.jobs]
    jobs = [
        replace(job, deadline=deadline) if rng.random() < 0.25 else job
        for job, deadline in zip(shop.jobs, deadlines, strict=True)
    ]
    return replace(shop, jobs=jobs)
