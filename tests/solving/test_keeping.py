"""Planning close to an earlier plan."""

from dataclasses import replace

import pytest
from shops import OBJECTIVES, SETUPS, mixed_shop, solve

import jsppm
from jsppm import Job, Machine, Operation, Shop
from jsppm.model.matching import moved_operations
from jsppm.solving.solve import right_shift


def jobs_due(*dues):
    return Shop(
        [Machine("M")],
        [Job(f"J{n}", [Operation("M", 4)], due=due) for n, due in enumerate(dues)],
        objective="tardiness",
    )


@pytest.mark.parametrize(("move_cost", "moved", "tardiness"), [(7, 1, 0), (8, 0, 8)])
@pytest.mark.parametrize("method", ["search", "hybrid"])
def test_an_operation_moves_only_to_gain_more_than_it_costs(method, move_cost, moved, tardiness):
    old = solve(jobs_due(4, 8, 12), "search", iterations=200)
    plan = solve(jobs_due(8, 12, 4), method, keep=old, move_cost=move_cost, iterations=200)
    assert (plan.moved, plan.tardiness, plan.memory.unmoved.tardiness) == (moved, tardiness, 8)


@pytest.mark.parametrize("seed", range(27))
def test_it_is_never_worse_than_the_right_shift(seed):
    shop = mixed_shop(seed, 6, 3, 4)
    asked = {"setups": SETUPS[seed % 3], "objective": OBJECTIVES[seed // 3 % 3]}
    old = solve(shop, "search", iterations=30, **asked)
    broken = replace(shop.machines[0], downtime=[(shop.now, shop.now + 9)])
    today = replace(shop, machines=[broken, *shop.machines[1:]])
    plan = solve(today, "paper" if seed % 9 == 0 else "search", keep=old, iterations=60, **asked)
    assert plan.value <= right_shift(today, old, **asked).value
    assert plan.moved == len(moved_operations(old, plan))


def test_a_cost_of_moves_needs_a_plan_to_keep():
    with pytest.raises(jsppm.InputError, match="needs a plan"):
        jsppm.solve(jobs_due(4), move_cost=1)
