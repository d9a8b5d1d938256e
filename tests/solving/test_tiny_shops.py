"""Every method against brute force, on random shops that mix all the rules."""

import pytest
from brute_force import best_plan, optimum, score
from shops import METHODS, OBJECTIVES, SETUPS, mixed_shop, random_shop, solve

import jsppm
from jsppm.model.wear import needless_services

DRAWS = pytest.mark.parametrize("draw", [random_shop, mixed_shop])


@DRAWS
@pytest.mark.parametrize("seed", range(36))
def test_methods_agree_with_brute_force(draw, seed):
    shop, fewest = draw(seed, jobs=3 + (seed % 5 == 0), machines=1 + seed % 3), seed % 7 < 2
    objective = OBJECTIVES[seed // 9 % 3]
    asked = {"setups": SETUPS[seed // 3 % 3], "objective": objective, "fewest_services": fewest}
    known = best_plan(shop, **asked)
    assert (jsppm.check(shop, known), needless_services(shop, known)) == ([], [])
    for method in METHODS:
        plan = solve(shop, method, **asked)
        assert (jsppm.check(shop, plan), needless_services(shop, plan)) == ([], []), method
        assert plan.lower_bound <= known.value
        if method == "paper":
            assert score(plan, fewest) >= score(known, fewest)
        else:
            assert score(plan, fewest) == score(known, fewest), method
        if method in ("exact", "hybrid"):
            assert plan.status == "optimal"


@pytest.mark.parametrize("seed", range(6))
def test_whole_minutes_are_planned_exactly(seed):
    shop = mixed_shop(seed, rules=("minutes", "wear", "waits", "shifts", "crews"))
    objective = OBJECTIVES[seed % 3]
    plan = solve(shop, objective=objective)
    assert (score(plan), plan.status) == (optimum(shop, objective=objective), "optimal")


@DRAWS
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("method", ["paper", "search", "exact"])
def test_larger_shops_get_valid_plans(method, draw, seed):
    shop, objective = draw(seed, jobs=8, machines=4, steps=6), OBJECTIVES[seed // 2]
    work = {"paper": 5, "search": 3000, "exact": 2000}[method]
    plan = solve(shop, method, setups=SETUPS[seed % 3], objective=objective, iterations=work)
    assert (jsppm.check(shop, plan), needless_services(shop, plan)) == ([], [])
