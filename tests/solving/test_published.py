"""Published and proven optima, on fixed seeds and iteration counts."""

from statistics import fmean

import pytest
from shops import solve

import jsppm
from jsppm import instances
from jsppm.model.extend import extend
from jsppm.solving.bounds import lower_bound
from jsppm.solving.encoding import encode

LAWRENCE = {"la01": 666, "la02": 655, "la03": 597, "la04": 590, "la05": 593}


@pytest.mark.parametrize("seed", range(20))
def test_the_ga_finds_the_optimum_of_ft06(seed):
    assert solve(jsppm.load_shop("ft06"), "paper", seed=seed, iterations=400).makespan == 55


def test_the_ga_is_within_two_percent_on_la01_to_la05():
    plans = {name: solve(jsppm.load_shop(name), "paper", iterations=1500) for name in LAWRENCE}
    assert fmean(plans[name].makespan / best for name, best in LAWRENCE.items()) <= 1.02


@pytest.mark.parametrize(
    ("name", "setups", "maintenance", "makespan"),
    [
        ("ft06", "separable", True, 55),
        ("ft06-paper", "merged", False, 74),
        ("ft06-paper", "separable", False, 67),
        ("ft06-paper", "merged", True, 76),
        ("ft06-paper", "separable", True, 68),
        ("ft06-light", "separable", True, 70),
        ("ft06-heavy", "separable", True, 69),
        ("la01-heavy", "separable", True, 903),
        ("la05-light", "separable", True, 745),
    ],
)
def test_exact_proves_and_search_finds(name, setups, maintenance, makespan):
    shop, asked = jsppm.load_shop(name), {"setups": setups, "maintenance": maintenance}
    proof = solve(shop, "exact", **asked)
    assert (proof.makespan, proof.status) == (makespan, "optimal")
    assert solve(shop, "search", iterations=60_000, **asked).makespan == makespan


def test_the_search_finds_the_optimum_of_ft10():
    assert solve(jsppm.load_shop("ft10"), "search", iterations=1_000_000).makespan == 930


def test_compare_reproduces_the_papers_table(run):
    rows = run("compare", "ft06-paper", "--iterations", 2000, "--json").json["rows"]
    merged, separable, joint_merged, joint = rows
    assert (merged["before_maintenance"], separable["before_maintenance"]) == (74, 67)
    assert (separable["services"], separable["maintenance_cost"]) == (3, 600)
    assert merged["services"] >= 6
    assert joint_merged["makespan"] <= merged["makespan"]
    assert joint["makespan"] == 68


@pytest.mark.parametrize("draw", [2, 3, 4])
def test_verify_agrees_on_other_setup_draws(run, draw):
    run("extend", "ft06", "--seed", draw, "-o", "shop.json")
    result = run("verify", "shop.json", "--iterations", 100_000, "--max-gap", 0, "--json")
    assert result.code == 0
    assert result.json["proven"]


def test_verify_fails_past_the_gap_allowed(run):
    assert run("verify", "la16", "--iterations", 3, "--max-gap", -90).code == 1


def test_all_classics_load_and_no_bound_passes_the_best_known():
    assert len(instances.classics()) == 162
    for name, classic in instances.classics().items():
        shop = jsppm.load_shop(name)
        assert (len(shop.jobs), len(shop.machines)) == (classic.jobs, classic.machines)
        assert lower_bound(encode(shop)).makespan <= classic.best_known


def test_extension_scales_with_the_longest_operation():
    heavy = extend(jsppm.load_shop("ft06"), "heavy", seed=5)  # the longest is 10
    assert {(m.maintenance.interval, m.maintenance.duration) for m in heavy.machines} == {(40, 10)}
    assert {op.options[0].setup for _, _, op in heavy.steps()} == {1, 2, 3}
