import pytest

import jsppm
from jsppm import InputError, InputWarning, Job, Machine, Operation, Option, Running, Shop
from jsppm.model.precedence import queue_order, releases


def job(name, *machines, **keywords):
    return Job(name, [Operation(machine, 1) for machine in machines], **keywords)


def shop_of(jobs, m=None, n=None):
    return Shop([Machine("M", **m or {}), Machine("N", **n or {})], jobs)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (
            lambda: shop_of([job("A", "M", after=["B"]), job("B", "M", after=["A"])]),
            "circle: 'A' after 'B'",
        ),
        (lambda: shop_of([job("A", "M", after=["C"])]), "'A' is after 'C', which is no job"),
        (lambda: Job("A", [Operation("M", 1, after=[1])]), "'A', step 1: after names step 1"),
        (lambda: shop_of([job("A", "M", "M")], {"queue": [("A", 2)]}), "circle: A step 2 on M"),
        (
            lambda: shop_of(
                [job("A", "M", "N"), job("B", "N", "M")],
                {"queue": [("B", 2), ("A", 1)]},
                {"queue": [("A", 2), ("B", 1)]},
            ),
            "circle: B step 2 on M, A step 2 on N",
        ),
        (
            lambda: shop_of([job("A", "N", "M")], {"running": Running("A", 2, 1)}),
            "step 2 is running",
        ),
        (
            lambda: shop_of([Job("A", [Operation("M", 1), Operation("M", 1, done=0)])]),
            "step 2 is done",
        ),
        (lambda: shop_of([Job("A", [Operation("M", 1, done=True)])]), "nothing is left to plan"),
        (lambda: shop_of([job("A", "N")], {"queue": [("A", 1)]}), "cannot run there"),
        (lambda: shop_of([job("A", "M")], {"run_crew": "Setters"}), "'M': there is no crew"),
    ],
)
def test_impossible_shops_are_refused_by_name(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_work_may_be_running_on_a_machine_that_its_routing_lacks():
    with pytest.warns(jsppm.InputWarning, match="step 1 is running on 'M', which its routing"):
        shop = shop_of([job("A", "N", "N")], {"running": Running("A", 1, 3)})
    plan = jsppm.solve(shop, iterations=1)
    assert [(op.machine, op.end) for op in plan.operations] == [("M", 3), ("N", 4)]


def test_a_queue_may_wait_for_a_step_that_has_another_machine():
    steps = [Operation(options=[Option("M", 1), Option("N", 1)]), Operation("M", 1)]
    shop = shop_of([Job("A", steps)], {"queue": [("A", 2)]})
    assert queue_order(shop.tasks, shop.machines) == [(0, "N"), (1, "M")]


def test_an_assembly_waits_for_the_loose_ends_and_the_waits_of_its_parts():
    steps = [Operation("M", 1, wait=4, done=3), Operation("M", 1), Operation("N", 1, after=[])]
    shop = shop_of([job("Kit", "M", "N", after=["Part"]), Job("Part", steps, release=2)])
    assert [(t.job.name, t.step, t.after) for t in shop.tasks] == [
        ("Part", 2, ()),
        ("Part", 3, ()),
        ("Kit", 1, (0, 1)),
        ("Kit", 2, (2,)),
    ]
    assert releases(shop.tasks, shop.jobs, shop.resolution)[:3] == [7, 2, 7]


def test_a_wait_that_nothing_follows_gets_a_warning():
    with pytest.warns(InputWarning, match="nothing follows A step 1"):
        shop_of([Job("A", [Operation("M", 1, wait=2)])])
