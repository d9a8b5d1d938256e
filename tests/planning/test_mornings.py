"""Twenty mornings in a row. The test keeps its own books of all that happens on the floor."""

import random
from dataclasses import replace

import pytest

import jsppm
from jsppm import Changeover, Crew, Job, Level, Machine, Maintenance, Operation, Option, Shop
from jsppm.model.plan import assemble, span

DAY, MORNINGS, COLOURS = 12, 20, ("red", "white", "grey")
QUICK = "--method", "search", "--iterations", 100, "--workers", 1
NIGHTS = [(day * DAY + 9, day * DAY + DAY) for day in range(2 * MORNINGS)]
RULE = Maintenance(interval=14, duration=1, crew="Fitter", levels=[Level(every=3, duration=3)])
CHANGES = [Changeover(a, b, 1 + (a < b)) for a in COLOURS for b in COLOURS if a != b]
MACHINES = [
    Machine("Lathe", RULE, setup_crew="Setter", breaks=NIGHTS),
    Machine("Mill", replace(RULE, age=9, count=1), setup_crew="Setter"),
    Machine("Booth", replace(RULE, crew=None), changeovers=CHANGES, breaks=NIGHTS),
]


def shop_of(jobs, machines=MACHINES):
    return Shop(machines, jobs, crews=[Crew("Setter"), Crew("Fitter")], objective="tardiness")


def order(rng, name, now):
    cutting = [
        Option(machine, rng.randint(2, 6), rng.randint(0, 2)) for machine in ("Lathe", "Mill")
    ]
    route = [Operation(options=cutting[: rng.randint(1, 2)]), Operation("Booth", rng.randint(1, 3))]
    return Job(name, route, release=now, due=now + rng.randint(8, 30), family=rng.choice(COLOURS))


@pytest.mark.parametrize("seed", range(2))
def test_replanning_forgets_nothing_though_jobs_leave_the_shop(run, seed):
    rng = random.Random(seed)
    jobs = {name: order(rng, name, 0) for name in "ABCD"}
    ever, worked, down = dict(jobs), set(), []
    jsppm.save_shop(shop_of(jobs.values()), "shop.json")
    run("solve", "shop.json", *QUICK, "-o", "0.json")
    for day in range(1, MORNINGS + 1):
        now, plan = day * DAY, jsppm.load_plan(f"{day - 1}.json")
        for name in list(jobs):
            ends = [op.end for op in plan.operations if op.job == name]
            if rng.random() < (0.7 if max(ends) <= now else 0.1):  # delivered, or cancelled
                del jobs[name]
        jobs |= {name: order(rng, name, now) for name in (f"{day}a", f"{day}b")}
        ever |= jobs
        news = []
        if rng.random() < 0.4:
            down.append((rng.choice(MACHINES).name, now, now + rng.randint(2, 20)))
            news = "--down", "{}={}..{}".format(*down[-1])
        jsppm.save_shop(shop_of(jobs.values()), "shop.json")
        words = "shop.json", f"{day - 1}.json", "--now", now, "--freeze", rng.choice([0, 4])
        result = run("replan", *words, *news, *QUICK, "-o", f"{day}.json", "--json")
        assert result.code == 0, result.err
        assert run("check", "shop.json", f"{day}.json").code == 0
        new = jsppm.load_plan(f"{day}.json")
        assert {a for a in plan.activities() if a.end < now} <= set(new.activities(withdrawn=True))
        worked |= {a for a in plan.activities() if a.end <= now and span(a)[0] < now}

    # All that was ever done, and the last plan, are one valid plan of all orders ever taken.
    worked |= set(new.activities(withdrawn=True))
    operations = sorted((a for a in worked if hasattr(a, "job")), key=span)
    steps = {op.job: op.step for op in sorted(operations, key=lambda op: op.step)}
    whole = shop_of(
        [
            replace(ever[name], operations=ever[name].operations[:last])
            for name, last in steps.items()
        ],
        [replace(m, downtime=[(a, b) for name, a, b in down if name == m.name]) for m in MACHINES],
    )
    services = sorted(worked - set(operations), key=span)
    books = assemble(
        whole, operations, services, method="", setups="separable", objective="makespan"
    )
    assert jsppm.check(whole, books) == []
    assert down
    assert len(services) > 9
