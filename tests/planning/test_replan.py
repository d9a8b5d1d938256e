"""Replanning keeps the past, and gives a whole valid plan."""

import json
import random
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path

import pytest
from shops import OBJECTIVES, SETUPS, mixed_shop, solve

import jsppm
from jsppm import Changeover, Crew, Job, Machine, Maintenance, Operation, Shop
from jsppm.model.memory import Breakdown, Memory
from jsppm.model.plan import score, span
from jsppm.planning.split_plan import split_at

QUICK = {"method": "search", "iterations": 200, "workers": 1}


def again(shop, old, now, shift=False, **keywords):
    return jsppm.replan(shop, old, now=now, right_shift=shift, **QUICK, **keywords)


def planned(seed):
    shop, rng = mixed_shop(seed, 5, 3, 4), random.Random(seed)
    goal = {"setups": SETUPS[seed % 3], "objective": OBJECTIVES[seed // 3 % 3]}
    old = solve(shop, ("paper", "search")[seed % 4 > 0], iterations=10, workers=1, **goal)
    return (
        shop,
        old,
        shop.now + Decimal(rng.randint(0, int((old.makespan - shop.now) * 8) + 4)) / 8,
        rng,
    )


def begun(plan, now):
    return {work for work in (*plan.operations, *plan.maintenance) if span(work)[0] < now}


@pytest.mark.parametrize("seed", range(36))
def test_with_nothing_changed_the_past_stays_and_it_is_never_worse(seed):
    shop, old, now, _ = planned(seed)
    for shift in (False, True):
        new = again(shop, old, now, shift)
        assert jsppm.check(shop, new) == []
        assert begun(new, now) == begun(old, now)
        assert score(new) <= score(old)
        assert not shift or new.moved == 0


@pytest.mark.parametrize("seed", range(60))
def test_a_breakdown_undoes_only_what_it_touches(seed):
    shop, old, now, rng = planned(seed)
    since = max(shop.now, now + rng.choice([0, 0, 0, -2, 1]))
    down = [Breakdown("M0", since, since + rng.randint(1, 9))]
    margin = 1 if seed % 4 == 0 else None
    new = again(shop, old, now, seed % 5 == 0, down=down, freeze=seed % 3, just_in_time=margin)
    first, *others = shop.machines
    broken = replace(
        shop, machines=[replace(first, downtime=[*first.downtime, down[0][1:]]), *others]
    )
    assert jsppm.check(broken, replace(new, memory=Memory())) == []
    assert begun(new, now) <= begun(old, now)
    assert all(work.end > since for work in begun(old, now) - begun(new, now))


def test_interrupted_work_and_a_setup_made_ahead_are_done_again():
    jobs = [
        Job("A", [Operation("Saw", 6), Operation("Mill", 1, 4)]),
        Job("B", [Operation("Drill", 9)]),
    ]
    shop = Shop([Machine("Saw"), Machine("Mill"), Machine("Drill")], jobs)
    new = again(shop, solve(shop), 4, down=[("Saw", 4, 10)])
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
    assert "Moved" in run(*words, "--right-shift", "-o", "new.json").out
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
        run(*words, "--iterations", 5000, "--move-cost", 0, "--json").json["makespan"]
        < jsppm.load_plan("new.json").makespan
    )


def test_the_past_is_stated_by_rule_13():
    mill = Machine("Mill", Maintenance(interval=6, duration=1, count=2), breaks=[(9, 11)])
    jobs = [
        Job("A", [Operation("Mill", 5), Operation("Mill", 6), Operation("Mill", 1)], family="red")
    ]
    shop = Shop([mill], jobs)
    rest = split_at(shop, solve(shop), 12).rest
    after = rest.machines[0]
    assert (rest.now, [op.done for op in rest.jobs[0].operations]) == (12, [5, False, False])
    assert (after.running, after.family, after.downtime) == (jsppm.Running("A", 2, 2), "red", ())
    assert (after.maintenance.age, after.maintenance.count) == (4, 3)


def test_a_setter_finishes_what_is_begun_before_the_rush_order():
    machines = [Machine(name, setup_crew="Setters") for name in "XYZ"]
    jobs = [Job(name, [Operation(name, 1, 5)], due=99) for name in "XY"]
    shop = Shop(machines, jobs, crews=[Crew("Setters", 2)], objective="tardiness")
    old = solve(replace(shop, jobs=jobs[:1]))
    rush = [Job(name, [Operation(name, 1, 5)], due=0) for name in "YZ"]
    new = again(replace(shop, jobs=[jobs[0], *rush]), old, 2)
    assert [op.setup_start for op in new.operations] == [0, 2, 5]


BOOTH = Machine(
    "Booth", Maintenance(interval=9, duration=2), changeovers=[Changeover("red", "white", 3)]
)
RED = Job("Red", [Operation("Booth", 4)], family="red")
WHITE = Job("White", [Operation("Booth", 4)], family="white", release=5)


@pytest.mark.filterwarnings("ignore:Work on Red")
@pytest.mark.parametrize("names_families", [True, False])
def test_a_machine_keeps_the_family_and_wear_of_a_job_that_has_left(run, names_families):
    jsppm.save_shop(Shop([BOOTH], [RED, WHITE]), "monday.json")
    jsppm.save_shop(Shop([BOOTH], [WHITE]), "tuesday.json")
    jsppm.save_shop(Shop([BOOTH], [WHITE, replace(WHITE, name="More")]), "wednesday.json")
    plan = run("solve", "monday.json", "--json").json
    for op in plan["operations"] * (not names_families):  # as release 1.0.0 wrote it
        del op["family"]
    Path("1.json").write_text(json.dumps(plan))
    second = run(
        "replan",
        "tuesday.json",
        "1.json",
        "--now",
        4,
        "--down",
        "Booth=11..20",
        "-o",
        "2.json",
        "--json",
    ).json
    assert [(op["setup_start"], op["start"]) for op in second["operations"]] == [(4, 7)]
    third = run("replan", "wednesday.json", "2.json", "--now", 8, "-o", "3.json", "--json").json
    assert [(s["start"], s["end"]) for s in third["maintenance"]] == [(20, 22)]
    assert (
        run("check", "tuesday.json", "2.json").code
        == run("check", "wednesday.json", "3.json").code
        == 0
    )
    mended = run(
        "replan", "wednesday.json", "3.json", "--now", 9, "--down", "Booth=11..13", "--json"
    )
    assert mended.json["makespan"] == 13 + 2 + 4


def test_finished_work_keeps_its_dates_or_the_calendar_is_named(run):
    dated = "ft06", "--start", "2027-01-04T06:00", "--shifts"
    run("solve", *dated, "mon-fri 06:00-14:00", "-o", "old.json")
    now = "old.json", "--now", "2027-01-06T08:00", "--iterations", 100
    longer = run("replan", *dated, "mon-fri 06:00-22:00", *now)
    assert (longer.code, "calendar" in longer.err) == (2, True)
    assert "calendar" in run("check", *dated, "mon-fri 06:00-22:00", "old.json").out
    new = run("replan", *dated, "mon-fri 06:00-14:00", "--holiday", "2027-01-08", *now, "--json")
    old = json.loads(Path("old.json").read_text())
    finished = [op for op in old["operations"] if op["end"] <= 18]
    assert finished
    assert all(op in new.json["operations"] for op in finished)
    assert new.json["makespan_at"] > old["makespan_at"]


@pytest.mark.parametrize("minutes", ["0:10", "0.25"])
def test_whole_minutes_stay_exact_from_one_file_to_the_next(run, minutes):
    rows = "".join(f"J{n},M,{minutes},0\n" for n in range(12))
    Path("shop.csv").write_text("job,machine,processing,due\n" + rows)
    run("solve", "shop.csv", "--objective", "tardiness", "--iterations", 9, "-o", "0.json")
    for day, (now, until) in enumerate([("0:20", "0:50"), ("1.01", "1.37"), ("1:40", "1:47")], 1):
        words = f"{day - 1}.json", "--now", now, "--down", f"M={now}..{until}", "--iterations", 9
        assert run("replan", "shop.csv", *words, "-o", f"{day}.json").code == 0
        assert run("check", "shop.csv", f"{day}.json").code == 0


def test_a_plan_that_counted_minutes_as_they_print_can_go_on():
    def shop_of(time):
        return Shop([Machine("M")], [Job(f"J{n}", [Operation("M", time)]) for n in range(9)])

    new = again(shop_of(1 / 6), solve(shop_of(0.1667)), 1, down=[("M", 1, 2)])
    assert (new.makespan, jsppm.check(shop_of(1 / 6), new)) == (Decimal("2.6668"), [])


def test_dates_and_timedeltas_serve_as_times():
    shop = replace(jsppm.load_shop("ft06"), calendar=jsppm.Calendar("2027-01-04"))
    down = [("M1", datetime(2027, 1, 4, 9), date(2027, 1, 4))]
    new = again(shop, solve(shop), datetime(2027, 1, 4, 9), down=down, freeze=timedelta(hours=99))
    assert (new.memory.replanned_at, new.memory.breakdowns, new.moved) == (9, [("M1", 9, 24)], 0)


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
