"""The commands that set methods side by side, on shops with every rule."""

from dataclasses import replace

import pytest
from shops import OBJECTIVES, mixed_shop, solve

import jsppm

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
