"""Operations match by name or step, and `moved` is the fewest that must be struck."""

import random
from dataclasses import replace
from itertools import combinations

import pytest

from jsppm import Job, Machine, Operation, PlannedOperation, Shop
from jsppm.model.matching import moved_operations, partners
from jsppm.model.plan import assemble


def shop_of(names):
    return Shop([Machine("M")], [Job("A", [Operation("M", 1, name=name) for name in names])])


def plan_of(rows):
    operations = [
        PlannedOperation(job, step, machine, n, n, n + 1, name=name)
        for n, (job, step, name, machine) in enumerate(rows)
    ]
    return assemble(
        shop_of([None]), operations, [], method="", setups="merged", objective="makespan"
    )


@pytest.mark.parametrize(
    ("old", "new", "steps"),
    [
        (["Saw", "Mill"], ["Mark", "Saw", "Mill"], {2: 1, 3: 2}),
        ([None, None], [None, None, None], {1: 1, 2: 2}),
        ([None, None], ["Saw", "Mill"], {1: 1, 2: 2}),
        (["Saw", "Mill"], ["Saw", "Turn"], {1: 1}),
        (["Saw", "Wash", "Mill", "Wash"], ["Wash"], {1: 4}),
        (["Wash", "Wash"], ["Wash"], {1: 2}),
        ([None, None, None], ["2", "3"], {1: 2, 2: 3}),
        (["2", "3"], [None, None, None], {2: 1, 3: 2}),
        ([None], ["2", "3"], {}),
        ([None, None], ["10", "20"], {1: 1, 2: 2}),
        (["Cut", "Weld"], ["2 Weld"], {1: 2}),
        (["10 Cut", "20 Mill", "20 Lathe"], ["20 Lathe", "30 Cut"], {1: 3}),
    ],
)
def test_steps_match_by_name_or_else_by_place(old, new, steps):
    plan = plan_of([("A", step, name, "M") for step, name in enumerate(old, 1)])
    assert {step: op.step for (_, step), op in partners(plan, shop_of(new)).items()} == steps


@pytest.mark.parametrize(
    ("machines", "steps"),
    [
        ("NO", {1: 2, 2: 3}),
        ("MPNO", {1: 1, 3: 2, 4: 3}),
        ("MPO", {1: 1, 2: 2, 3: 3}),
        ("MN", {1: 1, 2: 2}),
    ],
)
def test_steps_without_names_or_numbers_are_found_by_their_machines(machines, steps):
    plan = plan_of([("A", step, None, machine) for step, machine in enumerate("MNO", 1)])
    shop = Shop([*map(Machine, "MNOP")], [Job("A", [Operation(name, 1) for name in machines])])
    assert {step: op.step for (_, step), op in partners(plan, shop).items()} == steps


@pytest.mark.parametrize("seed", range(40))
def test_no_fewer_operations_could_be_struck(seed):
    rng = random.Random(seed)
    old, new = (
        plan_of([(job, 1, None, rng.choice("MMMN")) for job in rng.sample("ABCDEFGH", 7)])
        for _ in range(2)
    )
    both = {op.job for op in old.operations} & {op.job for op in new.operations}

    def agree(struck):
        kept = both - set(struck)
        orders = (
            [[op.job for op in plan.operations if op.machine == m and op.job in kept] for m in "MN"]
            for plan in (old, new)
        )
        return next(orders) == next(orders)

    moved = [op.job for op in moved_operations(old, new)]
    assert agree(moved)
    assert not moved or not any(map(agree, combinations(both, len(moved) - 1)))
    assert moved_operations(old, replace(old, seed=1)) == []
