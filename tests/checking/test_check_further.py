"""The checker under rules 14 to 20: a valid plan, and each rule broken in it."""

from dataclasses import replace

import pytest

import jsppm
from jsppm import (
    Inspection,
    Job,
    Machine,
    Maintenance,
    Operation,
    Option,
    Person,
    Pin,
    PlannedOperation,
    Running,
    Service,
    Shop,
    Tool,
)
from jsppm.model.plan import assemble
from jsppm.model.wear import needless_services

GUARD = Inspection("Guard", due=5, every=50, early=1, duration=1, cost=7)
SHOP = Shop(
    [
        Machine("Brake", run_crew="Benders", inspections=[GUARD]),
        Machine("Mill", run_crew="Benders"),
        Machine("Oven", Maintenance(duration=1, period=8, last=-2), capacity=3),
        Machine("Plater", unlimited=True),
    ],
    [
        Job(
            "A",
            [
                Operation("Brake", 4, lots=2, tools=["Die"]),
                Operation("Mill", 4, max_wait=1),
                Operation("Oven", 3, size=2),
            ],
        ),
        Job("B", [Operation("Plater", 5, pin=Pin(start=1)), Operation("Oven", 2)], deadline=10),
        Job("C", [Operation("Plater", 5), Operation("Brake", 1, tools=["Die"], release=6)]),
    ],
    people=[Person("P", ["Benders"]), Person("Q", ["Benders"]), Person("R", ["Packers"])],
    tools=[Tool("Die")],
)
OPERATIONS = [
    PlannedOperation("A", 1, "Brake", 0, 0, 4, run_by="P"),
    PlannedOperation("A", 2, "Mill", 2, 2, 6, run_by="Q"),
    PlannedOperation("A", 3, "Oven", 7, 7, 10),
    PlannedOperation("B", 1, "Plater", 1, 1, 6),
    PlannedOperation("B", 2, "Oven", 7, 7, 10),
    PlannedOperation("C", 1, "Plater", 0, 0, 5),
    PlannedOperation("C", 2, "Brake", 6, 6, 7, run_by="P"),
]
SERVICES = [Service("Oven", 0, 1), Service("Brake", 4, 5, inspection="Guard")]


def plan_of(shop=SHOP, services=SERVICES, moved=(), by=0, **changes):
    """With some operations moved by a time, and otherwise changed."""
    operations = [
        replace(op, setup_start=op.start + by, start=op.start + by, end=op.end + by, **changes)
        if f"{op.job}{op.step}" in moved
        else op
        for op in OPERATIONS
    ]
    return assemble(shop, operations, services, method="", setups="separable", objective="makespan")


def with_step(name, **changes):
    job, step = name[0], int(name[1])
    jobs = [
        replace(
            one,
            operations=[
                replace(op, **changes) if (one.name, n) == (job, step) else op
                for n, op in enumerate(one.operations, 1)
            ],
        )
        for one in SHOP.jobs
    ]
    return replace(SHOP, jobs=jobs)


def test_the_plan_is_valid_and_holds_nothing_needless():
    plan = plan_of()
    assert (jsppm.check(SHOP, plan), needless_services(SHOP, plan)) == ([], [])
    assert (plan.missed, plan.maintenance_cost) == (0, 7)


@pytest.mark.parametrize(
    ("shop", "changes", "rule", "words"),
    [
        (SHOP, {"moved": ["B1"], "by": -1}, 14, "B step 1 starts at 0, before its pin at 1"),
        (SHOP, {"moved": ["C2"], "by": -1}, 14, "arrives at 6 (the step's own release)"),
        (
            with_step("A2", options=[Option("Mill", 4), Option("Brake", 4)], pin=Pin("Brake")),
            {},
            14,
            "is on Mill, but pinned to Brake",
        ),
        (SHOP, {"moved": ["A2"], "run_by": "P"}, 15, "P has too much to do at 2"),
        (SHOP, {"moved": ["A2"], "run_by": "R"}, 15, "needs one of Benders (P, Q) for its proc"),
        (with_step("A2", tools=["Die"]), {}, 16, "the tool Die, of which there are 1, is needed"),
        (with_step("B2", size=2), {}, 18, "is in a load of 4, past the capacity of 3"),
        (with_step("B2", family="red"), {}, 18, "is in a load that mixes families"),
        (
            with_step("A1", lots=2, wait=1),
            {},
            19,
            "needs lot 1 of step 1 at 2, but that arrives at 3",
        ),
        (SHOP, {"services": SERVICES[1:]}, 20, "starts at 7, after the service was due at 6"),
        (SHOP, {"services": SERVICES[:1]}, 20, "after the inspection Guard was due at 5"),
        (
            SHOP,
            {"services": [*SERVICES, replace(SERVICES[1], start=8, end=9)]},
            20,
            "begins more than 1 before it is due, at 55",
        ),
    ],
)
def test_each_broken_rule_is_named(shop, changes, rule, words):
    (fault,) = jsppm.check(shop, plan_of(shop, **changes))
    assert (fault.rule, words in fault) == (rule, True), fault


def test_what_is_missed_is_added_up_and_must_be_said():
    plan = plan_of(moved=["A3", "B2"], by=2)
    assert (plan.missed, jsppm.check(SHOP, plan)) == (2 + 2, [])  # the longest wait, the deadline
    assert jsppm.check(SHOP, replace(plan, missed=0)) == ["missed is 4, but the plan says 0"]


def test_upkeep_that_no_operation_would_miss_is_needless():
    spare = [Service("Oven", 10, 11), Service("Brake", 54, 55, inspection="Guard")]
    plan = plan_of(services=[*SERVICES, *spare])
    assert (jsppm.check(SHOP, plan), {*needless_services(SHOP, plan)}) == ([], {*spare})


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: with_step("A1", pin=Pin("Mill")), "pinned to 'Mill', but can run only on Brake"),
        (lambda: with_step("A1", tools=["Dye"]), "'A', step 1: there is no tool 'Dye'. Did you"),
        (lambda: with_step("A1", run_crew="Bend"), "'A', step 1: there is no crew 'Bend'"),
        (lambda: replace(GUARD, every=1), "'Guard' takes 1 and falls due every 1"),
        (lambda: Machine("M", unlimited=True, capacity=2), "unlimited, and so cannot have capa"),
        (lambda: Machine("M", running=[Running("A", 1, 1), Running("B", 1, 1)]), "one at a time"),
        (lambda: Maintenance(duration=1, period=5), "Give its end as last"),
    ],
)
def test_bad_input_names_those_involved(make, words):
    with pytest.raises(jsppm.InputError, match=words):
        make()
