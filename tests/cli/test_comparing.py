"""The commands that set methods side by side, on shops with every rule."""

from dataclasses import replace

import pytest
from shops import OBJECTIVES, mixed_shop, solve

import jsppm
from jsppm import Job, Machine, Operation, Pin, Shop

RULES = {"wear", "downtime", "breaks", "shifts", "crews", "assemblies", "levels", "state"}


@pytest.mark.parametrize(("seed", "objective"), [*enumerate(OBJECTIVES)])
def test_compare_and_verify_follow_the_shops_own_objective(run, seed, objective):
    jsppm.save_shop(shop := replace(mixed_shop(seed, rules=RULES), objective=objective), "s.json")
    optimum, key = solve(shop, "exact").value, objective.replace("-", "_")
    *_, paper, _, joint = run("compare", "s.json", "--iterations", 300, "--json").json["rows"]
    assert (paper["method"], paper["setups"]) == ("paper", "separable")
    assert paper[key] >= joint[key] == float(optimum)
    assert f"with the jobs: {objective}" in run("compare", "s.json", "--iterations", 20).out
    verified = run("verify", "s.json", "--method", "search", "--iterations", 20_000, "--json")
    assert (verified.code, verified.json["exact"]) == (0, float(optimum))


def test_a_shop_beyond_the_papers_method_is_compared_by_what_it_misses(run):
    """Both are pinned at 5, so the longer one starts 2 late."""
    jobs = [Job(name, [Operation("Saw", n, pin=Pin(start=5))]) for name, n in (("A", 2), ("B", 3))]
    jsppm.save_shop(Shop([Machine("Saw")], jobs), "s.json")
    result = run("compare", "s.json", "--iterations", 300, "--json")
    assert [(row["missed"], row["makespan"]) for row in result.json["rows"]] == [(2, 10)] * 2
    assert "rule 14" in result.err
    verified = run("verify", "s.json", "--iterations", 3000, "--json")
    assert (verified.code, verified.json["missed"]) == (0, {"heuristic": 2, "exact": 2})
    assert run("verify", "s.json", "--method", "paper").code == 2
    (row,) = run("bench", "s.json", "--iterations", 300, "--json").json
    assert row["missed"] == 2
