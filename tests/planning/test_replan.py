"""Replanning keeps the past, and gives a whole valid plan."""

import random
from dataclasses import replace
from decimal import Decimal

import pytest
from shops import SETUPS, random_shop, solve

import jsppm
from jsppm import Changeover, Job, Machine, Maintenance, Operation, Shop
from jsppm.model.plan import span
from jsppm.planning.replan import replan, right_shift, with_breakdowns


def again(shop, old, now, shift=False):
    def solver(rest, start, objective):
        if shift:
            return right_shift(rest, start, objective, old.setups)
        return solve(
            rest, "search", setups=old.setups, objective=objective, start_from=start, iterations=300
        )

    return replan(shop, old, now, old.objective, solver)


def planned(seed):
    shop, rng = random_shop(seed, 5, 3, 4), random.Random(seed)
    objective = ("makespan", "tardiness")[seed % 2]
    old = solve(
        shop,
        ("paper", "search")[seed % 4 > 1],
        setups=SETUPS[seed % 3],
        objective=objective,
        iterations=30,
    )
    return shop, old, Decimal(rng.randint(0, int(old.makespan * 8) + 4)) / 8, rng


def begun(plan, now):
    return {work for work in (*plan.operations, *plan.maintenance) if span(work)[0] < now}


@pytest.mark.parametrize("seed", range(100))
def test_with_nothing_changed_the_past_stays_and_it_is_never_worse(seed):
    shop, old, now, _ = planned(seed)
    for shift in (False, True):
        new = again(shop, old, now, shift)
        assert jsppm.check(shop, new) == []
        assert begun(new, now) == begun(old, now)
        assert (new.value, new.makespan) <= (old.value, old.makespan)


@pytest.mark.parametrize("seed", range(150))
def test_a_breakdown_undoes_only_what_it_touches(seed):
    shop, old, now, rng = planned(seed)
    since = max(0, now + rng.choice([0, 0, 0, -2, 1]))
    shop = with_breakdowns(shop, [("M0", since, since + rng.randint(1, 9))])
    new = again(shop, old, now, shift=seed % 5 == 0)
    assert jsppm.check(shop, new) == []
    assert begun(new, now) <= begun(old, now)
    assert all(work.end > since for work in begun(old, now) - begun(new, now))


def test_interrupted_work_and_a_setup_made_ahead_are_done_again():
    jobs = [
        Job("A", [Operation("Saw", 6), Operation("Mill", 1, 4)]),
        Job("B", [Operation("Drill", 9)]),
    ]
    shop = Shop([Machine("Saw"), Machine("Mill"), Machine("Drill")], jobs)
    new = again(with_breakdowns(shop, [("Saw", 4, 10)]), solve(shop), 4)
    assert [(op.machine, *span(op)) for op in new.operations] == [
        ("Drill", 0, 9),
        ("Saw", 10, 16),
        ("Mill", 12, 17),
    ]
    assert new.status == "optimal"


def test_a_new_job_meets_the_age_and_family_that_the_past_left():
    booth = Machine(
        "Booth", Maintenance(interval=6, duration=2), changeovers=[Changeover("red", "white", 3)]
    )
    shop = Shop([booth], [Job("A", [Operation("Booth", 5)], family="red")])
    grown = replace(shop, jobs=[*shop.jobs, Job("B", [Operation("Booth", 4)], family="white")])
    for shift in (False, True):
        assert again(grown, solve(shop), 1, shift).makespan == 5 + 2 + 3 + 4


def test_a_job_that_is_gone_frees_its_time_unless_it_has_begun():
    shop = Shop(
        [Machine("Saw")], [Job(n, [Operation("Saw", 4)], release=r) for r, n in enumerate("ABC")]
    )
    old = solve(shop)
    assert again(replace(shop, jobs=shop.jobs[::2]), old, 1).makespan == 8
    with pytest.warns(jsppm.InputWarning, match="A has begun"):
        assert again(replace(shop, jobs=shop.jobs[1:]), old, 1).makespan == 12


def test_right_shift_keeps_the_orders_and_starts_nothing_earlier(run):
    run("solve", "la16-heavy", "--method", "paper", "--iterations", 5, "-o", "old.json")
    words = "replan", "la16-heavy", "old.json", "--now", 300, "--down", "M1=300..500"
    assert "moved" in run(*words, "--right-shift", "-o", "new.json").out
    old, new = (jsppm.load_plan(name).timelines() for name in ("old.json", "new.json"))
    for machine in old:
        before, after = (
            [work for work in lines[machine] if hasattr(work, "job")] for lines in (old, new)
        )
        assert all(
            a.job == b.job and a.start >= b.start for a, b in zip(after, before, strict=True)
        )
    assert run("check", "la16-heavy", "new.json").code == 0
    assert (
        run(*words, "--iterations", 5000, "--json").json["makespan"]
        < jsppm.load_plan("new.json").makespan
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["ft06-light", "--now", 9], "does not fit the shop"),
        (["la01", "--now", 0], "is not of this shop"),
        (["ft06", "--now", -1], "--now"),
        (["ft06", "--now", 9, "--down", "M9=9..12"], "no machine 'M9'"),
        (["ft06", "--now", 9, "--down", "M1=12..9"], "must end after it starts"),
        (["ft06", "--now", 9, "--down", "M1"], "MACHINE=FROM..TO"),
    ],
)
def test_bad_requests_are_refused(run, words, message):
    run("solve", "ft06", "-o", "old.json")
    result = run("replan", words[0], "old.json", *words[1:])
    assert (result.code, message in result.err) == (2, True)
