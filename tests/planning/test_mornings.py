"""Twenty mornings in a row. The test keeps its own books of all that happens on the floor."""

import random
from dataclasses import replace
from pathlib import Path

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


@pytest.mark.parametrize("seed", range(2))
def test_reported_progress_forgets_nothing_though_the_floor_falls_behind(run, seed):
    """The shop's file only gains and loses orders, and each day's report holds only that day."""
    rng = random.Random(seed)
    jobs = {name: order(rng, name, 0) for name in "ABCD"}
    books = {m.name: [m.maintenance.age, m.maintenance.count, None] for m in MACHINES}
    done, down = set(), []
    jsppm.save_shop(shop_of(jobs.values()), "shop.json")
    run("solve", "shop.json", *QUICK, "-o", "0.json")
    for day in range(1, MORNINGS + 1):
        now, plan = day * DAY, jsppm.load_plan(f"{day - 1}.json")
        reached, rows = now - rng.choice([0, 0, 3, 6]), ["Job,Step,Status,Finished at"]
        for name, line in plan.timelines().items():
            services = 0
            for work in (work for work in line if work.end <= reached):
                if not hasattr(work, "job"):
                    services += 1
                    continue
                wear = jobs[work.job].operations[work.step - 1].option_on(name).processing
                age, count, _ = books[name]
                books[name] = [age * (not services) + wear, count + services, jobs[work.job].family]
                rows.append(f"{work.job},{work.step},done,{work.end + now - reached}")
                done.add((work.job, work.step))
                services = 0
        Path("progress.csv").write_text("\n".join(rows))
        untouched = [
            name
            for name in jobs
            if all(op.setup_start >= now for op in plan.operations if op.job == name)
            and (name, 1) not in done
        ]
        if untouched and rng.random() < 0.3:
            del jobs[rng.choice(untouched)]
        jobs |= {name: order(rng, name, now) for name in (f"{day}a", f"{day}b")}
        jsppm.save_shop(shop_of(jobs.values()), "shop.json")
        words = "solve", "shop.json", "--keep", f"{day - 1}.json"
        if rng.random() < 0.3 and rows[1:]:
            down.append((rng.choice(MACHINES).name, now, now + rng.randint(2, 30)))
            words = (
                "replan",
                "shop.json",
                f"{day - 1}.json",
                "--down",
                "{}={}..{}".format(*down[-1]),
            )
        news = ("--progress", "progress.csv") * bool(rows[1:])
        result = run(*words, *news, "--now", now, *QUICK, "-o", f"{day}.json", "--json")
        assert result.code == 0, result.err

        machines = [
            replace(
                m,
                maintenance=replace(m.maintenance, age=books[m.name][0], count=books[m.name][1]),
                family=books[m.name][2],
                downtime=[(a, b) for name, a, b in down if name == m.name],
            )
            for m in MACHINES
        ]
        routes = [
            replace(
                job,
                operations=[
                    replace(op, done=(name, n) in done) for n, op in enumerate(job.operations, 1)
                ],
            )
            for name, job in jobs.items()
        ]
        new = jsppm.load_plan(f"{day}.json")
        assert jsppm.check(replace(shop_of(routes, machines), now=now), new) == []
        for name, (_, actual) in new.memory.outset.machines.items():
            assert list(actual[:2]) == books[name][:2]
        assert run("check", "shop.json", f"{day}.json").code == 0
    assert down
    assert min(count for _, count, _ in books.values()) > 2
