"""`solve --keep` moves only what pays, and `--freeze` fixes the next hours."""

from dataclasses import replace

import pytest
from shops import solve

import jsppm
from jsppm import Job, Machine, Operation, Shop
from jsppm.planning.freezing import frozen

SHOP = Shop(
    [Machine("Saw")],
    [Job(name, [Operation("Saw", 4)], due=4 * n) for n, name in enumerate("ABC", 1)],
    objective="tardiness",
)
RUSH = Job("Rush", [Operation("Saw", 1)], due=0, weight=100)


@pytest.fixture
def keep(run):
    jsppm.save_plan(SHOP, solve(SHOP), "old.json")

    def call(shop, *words):
        jsppm.save_shop(shop, "shop.json")
        return run("solve", "shop.json", "--keep", "old.json", "--iterations", 2000, *words)

    return call


def order(result):
    return [op["job"] for op in result.json["operations"]]


@pytest.mark.parametrize(("hours", "place"), [("0", 0), ("4h", 1), ("4:01", 2), ("1d", 3)])
def test_a_rush_order_goes_behind_what_is_frozen(keep, hours, place):
    result = keep(replace(SHOP, jobs=[*SHOP.jobs, RUSH]), "--freeze", hours, "--json")
    assert (order(result).index("Rush"), result.json["moved"]) == (place, 0)


def test_a_move_is_made_only_if_it_pays_and_the_gain_is_told(keep):
    sooner = replace(SHOP, jobs=[*SHOP.jobs[:2], replace(SHOP.jobs[2], due=8, weight=3)])
    assert order(keep(sooner, "--move-cost", 9, "--json")) == ["A", "B", "C"]
    moved = keep(sooner, "--move-cost", 7, "--json").json
    assert (moved["moved"], moved["tardiness"], moved["unmoved"]["tardiness"]) == (1, 4, 12)
    report = keep(sooner, "--move-cost", 7).out
    assert all(
        words in " ".join(report.split()) for words in ("Gain", "Now late B Back on time none")
    )


def test_an_order_is_back_on_time_only_if_it_had_been_late(keep):
    tight = replace(SHOP, jobs=[*SHOP.jobs[:2], replace(SHOP.jobs[2], due=11)])
    jsppm.save_plan(tight, solve(tight), "old.json")
    assert "Now late none Back on time C" in " ".join(keep(SHOP).out.split())


def test_a_later_now_without_progress_is_questioned(keep):
    result = keep(SHOP, "--now", 9, "--json")
    assert (result.json["makespan"], "--progress" in result.err) == (21, True)


def test_what_would_close_a_circle_is_not_frozen():
    machines = [Machine("Saw"), Machine("Mill")]
    plan = solve(
        Shop(
            machines,
            [Job("A", [Operation("Saw", 1, name="cut")]), Job("B", [Operation("Mill", 1)])],
        )
    )
    route = [Operation("Saw", 1, name="mark"), Operation("Saw", 1, name="cut")]
    with pytest.warns(jsppm.InputWarning, match="A step 2"):
        shop = frozen(Shop(machines, [Job("A", route), Job("B", [Operation("Mill", 1)])]), plan, 5)
    assert [machine.queue for machine in shop.machines] == [(), (("B", 1),)]


def test_freezing_needs_a_plan(run):
    assert "--keep" in run("solve", "ft06", "--freeze", 3).err
