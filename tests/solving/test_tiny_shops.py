"""Every method against brute force, on random shops that mix all the rules."""

import pytest
from brute_force import optimum, score
from shops import SETUPS, random_shop, solve

import jsppm
from jsppm.model.wear import needless_services


@pytest.mark.parametrize("seed", range(120))
def test_methods_agree_with_brute_force(seed):
    shop = random_shop(seed, jobs=3 + (seed % 5 == 0), machines=1 + seed % 3)
    fewest = seed % 7 < 2
    asked = {
        "setups": SETUPS[seed // 2 % 3],
        "objective": ("makespan", "tardiness")[seed % 2],
        "fewest_services": fewest,
    }
    best = optimum(shop, **asked)
    value = best[3 - seed % 2]
    for method in ("exact", "search", "hybrid", "paper"):
        plan = solve(shop, method, **asked)
        assert jsppm.check(shop, plan) == []
        assert needless_services(shop, plan) == []
        assert plan.lower_bound <= value
        if method == "paper":
            assert score(plan, fewest) >= best
        else:
            assert score(plan, fewest) == best, method
        if method in ("exact", "hybrid"):
            assert plan.status == "optimal"


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("method", ["paper", "search", "exact"])
def test_larger_shops_get_valid_plans(method, seed):
    shop = random_shop(seed, jobs=8, machines=4, steps=6)
    objective = ("makespan", "tardiness")[seed % 2]
    work = {"paper": 5, "search": 3000, "exact": 5000}[method]
    plan = solve(shop, method, setups=SETUPS[seed % 3], objective=objective, iterations=work)
    assert jsppm.check(shop, plan) == []
    assert needless_services(shop, plan) == []
