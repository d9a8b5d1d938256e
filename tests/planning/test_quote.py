"""A quote is as early as can be, and makes no other job late or later."""

from dataclasses import replace

import pytest
from shops import SETUPS, mixed_shop, solve

import jsppm
from jsppm import Job, Machine, Operation, Shop
from jsppm.model.plan import completions


def saw(name, hours, **keywords):
    return Job(name, [Operation("Saw", hours)], **keywords)


@pytest.mark.parametrize("seed", range(24))
def test_no_other_job_is_late_or_later(seed):
    shop = mixed_shop(seed, 4, 3, 3)
    shop = replace(shop, jobs=[replace(j, due=j.due and j.due * 3) for j in shop.jobs])
    plan = solve(shop, "search", setups=SETUPS[seed % 3], iterations=20, workers=1)
    route = [replace(op, done=False) for op in shop.jobs[0].operations]
    grown = replace(shop, jobs=[*shop.jobs, Job("New", route)])
    now = shop.now + seed % 2 * 3
    offer = jsppm.quote(grown, plan, "New", now=now, iterations=200, workers=1)
    assert jsppm.check(grown, offer.plan) == []
    old, new = completions(plan.operations), completions(offer.plan.operations)
    assert offer.jobs == (jsppm.Offer("New", new["New"]),)
    assert all(op.setup_start >= now for op in offer.plan.operations if op.job == "New")
    for job in (job for job in shop.jobs if job.name in old):
        assert new[job.name] <= max(old[job.name], job.due or 0)


@pytest.mark.parametrize(
    ("dues", "end"), [((9, 12), 3), ((6, 12), 7), ((2, 12), 7), ((4, 10), 11), ((4, None), 11)]
)
def test_it_takes_the_slack_that_others_have_and_no_more(run, dues, end):
    shop = Shop([Machine("Saw")], [saw("A", 4, due=dues[0]), saw("B", 4, due=dues[1], release=4)])
    jsppm.save_plan(shop, solve(shop), "plan.json")
    jsppm.save_shop(replace(shop, jobs=[*shop.jobs, saw("New", 3)]), "shop.json")
    words = "quote", "shop.json", "plan.json", "New", "--iterations", 2000
    answer = run(*words, "--json").json
    assert answer["jobs"] == [{"job": "New", "end": end}]
    assert answer["plan"]["format"] == "jsppm-plan/1"
    assert f"New can end at {end}." in run(*words, "-o", "new.json").out
    assert run("check", "shop.json", "new.json").code == 0


@pytest.mark.parametrize(
    ("jobs", "message"),
    [(["J1"], "in the plan already"), (["J9"], "no job 'J9'"), ([], "every job")],
)
def test_only_a_job_that_the_plan_lacks_is_quoted(run, jobs, message):
    run("solve", "ft06", "-o", "plan.json")
    result = run("quote", "ft06", "plan.json", *jobs)
    assert (result.code, message in result.err) == (2, True)


def test_a_job_finds_the_gaps_of_a_full_order_book():
    """Every other job is late, so only the hours in which a machine stands idle can be had."""
    machines = [Machine(name, setup_crew="Setter") for name in ("Saw", "Mill")]
    jobs = [
        Job(
            f"{name}{n}",
            [Operation(name, 8, 1)],
            release=1 + 10 * n + 5 * k + 7 * (n >= gap),
            due=0,
        )
        for k, (name, gap) in enumerate((("Saw", 20), ("Mill", 30)))
        for n in range(40)
    ]
    shop = Shop(machines, jobs, crews=[jsppm.Crew("Setter")], objective="tardiness")
    plan = solve(shop, "search", iterations=1, workers=1)
    grown = replace(
        shop, jobs=[*jobs, Job("New", [Operation("Saw", 6, 1), Operation("Mill", 6, 1)])]
    )
    offer = jsppm.quote(grown, plan, iterations=1, workers=1)
    assert [op.end for op in offer.plan.operations if op.job == "New"] == [206, 311]
