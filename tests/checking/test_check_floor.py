"""The checker under hours, crews, assemblies, service levels, today's state and whole minutes."""

from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

import pytest
from shops import METHODS, solve

import jsppm
from jsppm import Changeover, Job, Machine, Maintenance, Operation, PlannedOperation, Service, Shop
from jsppm.model.calendar import DAYS, Calendar, Shift
from jsppm.model.machine import Running
from jsppm.model.maintenance import Level
from jsppm.model.memory import Breakdown, Memory, Stamp
from jsppm.model.plan import assemble
from jsppm.model.resources import Crew
from jsppm.model.ticks import Recurring
from jsppm.model.wear import needless_services, uses

BIG = Level(every=4, duration=3, cost=90, name="big")
SHOP = Shop(
    [
        Machine(
            "Mill",
            Maintenance(interval=6, duration=1, age=9, crew="Fitters", count=3, levels=[BIG]),
            breaks=[(5, 7), (12, 14)],
            setup_crew="Setters",
            running=Running("Frame", 2, 2),
            queue=[("Frame", 3)],
        ),
        Machine(
            "Oven",
            changeovers=[Changeover("red", "blue", 1)],
            breaks=[(20, 22)],
            unattended=True,
            setup_crew="Setters",
            family="red",
        ),
    ],
    [
        Job(
            "Frame",
            [
                Operation("Oven", 9, done=1, wait=18),
                Operation("Mill", 8, 1),
                Operation("Mill", 4, 2, after=[]),
                Operation("Oven", 4, 1, after=[1, 3], wait=1),
            ],
            family="blue",
            due=20,
            weight=2,
        ),
        Job("Kit", [Operation("Mill", 1)], after=["Frame"], due=30),
    ],
    crews=[Crew("Setters", breaks=[(9, 10)]), Crew("Fitters")],
    now=2,
)
RUNNING, QUEUED, BRAZE, KIT = OPERATIONS = (
    PlannedOperation("Frame", 2, "Mill", 2, 2, 4),
    PlannedOperation("Frame", 3, "Mill", 7, 9, 15, setup_end=9),
    PlannedOperation("Frame", 4, "Oven", 2, 19, 23, setup_end=4),
    PlannedOperation("Kit", 1, "Mill", 24, 24, 25),
)
SERVICE = Service("Mill", 4, 7, level="big")


def plan_of(shop, operations, services=(), objective="late-jobs"):
    return assemble(shop, operations, services, method="", setups="separable", objective=objective)


PLAN = plan_of(SHOP, OPERATIONS, [SERVICE])


def moved(old, **changes):
    return {"operations": tuple(replace(op, **changes) if op == old else op for op in OPERATIONS)}


def test_the_plan_is_valid():
    assert jsppm.check(SHOP, PLAN) == []
    assert (PLAN.late_jobs, PLAN.tardiness, PLAN.maintenance_cost) == (2, 6, 90)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (moved(QUEUED, end=13), "processing time of 3 in open time, but needs 4"),
        (moved(QUEUED, setup_start=6), "begins its setup at 6, in a break"),
        (moved(QUEUED, setup_start=8, setup_end=10, start=10, end=16), "setup of 1 in open time"),
        (moved(QUEUED, setup_end=10), "starts at 9, before its setup ends"),
        (moved(RUNNING, setup_start=3, start=3, end=7), "ends at 7, but was done"),
        (moved(BRAZE, start=21, end=25), "begins its processing at 21, in a break"),
        (moved(BRAZE, end=25), "processing time of 6, but needs 4"),
        (moved(BRAZE, setup_start=6, setup_end=8), "Setters of 1 has too much to do at 7"),
        (moved(BRAZE, setup_end=3), "needs 2 with its changeover"),
        (moved(BRAZE, start=18, end=22), "arrives at 19 (step 1 and its wait)"),
        (moved(KIT, setup_start=23, start=23, end=24), "arrives at 24 (its part Frame)"),
        (moved(BRAZE, setup_start=1, setup_end=3), "starts before now, 2"),
        (moved(RUNNING, end=10), "but needs 2"),
        (moved(RUNNING, setup_start=15, start=15, end=17), "is running, but Frame step 3 takes"),
        (moved(RUNNING, setup_start=15, start=15, end=17), "service at 4 comes before Frame"),
        (moved(KIT, setup_start=4, start=4, end=5), "next in the queue, but Kit step 1"),
        (moved(KIT, job="Frame"), "Frame step 1 is planned, but it is done"),
        ({"maintenance": (Service("Mill", 4, 5),)}, "needs 3 at level big"),
        ({"maintenance": (replace(SERVICE, level="small"),)}, "number 4 is due as big"),
        ({"maintenance": ()}, "Frame step 3 takes the age from 11 to 15"),
        ({"maintenance_cost": 0}, "maintenance_cost is 90"),
        ({"late_jobs": 1}, "late_jobs is 2, but the plan says 1"),
        ({"late_jobs": None}, "late_jobs is 2"),
        ({"memory": Memory(breakdowns=[Breakdown("Oven", 10, 11)])}, "downtime from 10 to 11"),
    ],
)
def test_tampering_is_named(changes, words):
    faults = jsppm.check(SHOP, replace(PLAN, **changes))
    assert any(words in fault for fault in faults), faults


def test_wear_leaves_the_pauses_out():
    found = uses(SHOP, PLAN)
    assert [use[1:] for use in found["Mill"]] == [
        (0, 2, 2, 9, 11),
        (0, 0, 0, 11, 0),
        (2, 4, 4, 0, 4),
        (0, 1, 1, 4, 5),
    ]
    assert found["Oven"][0].processing == 4
    spare = Service("Mill", 15, 16)
    assert needless_services(SHOP, replace(PLAN, maintenance=(SERVICE, spare))) == [spare]


def test_withdrawn_work_leaves_its_wear_and_its_family():
    rule, changeovers = Maintenance(interval=5, duration=1), [Changeover("red", "blue", 2)]
    job = Job("B", [Operation("M", 3)], family="blue")
    shop = Shop([Machine("M", rule, changeovers=changeovers)], [job])
    gone = PlannedOperation("A", 1, "M", 0, 0, 4)
    plan = plan_of(shop, [PlannedOperation("B", 1, "M", 5, 7, 10)], [Service("M", 4, 5)])
    plan = replace(plan, memory=Memory(withdrawn=[gone], families={gone: "red"}))
    assert (jsppm.check(shop, plan), needless_services(shop, plan)) == ([], [])
    assert [use.age_before for use in uses(shop, plan)["M"]] == [4, 0]
    assert "age from 4 to 7" in jsppm.check(shop, replace(plan, maintenance=()))[0]


def test_shifts_are_counted_for_any_length_of_time_and_dates_are_held_against_them():
    calendar = Calendar(datetime(2027, 1, 4, 6), shifts=[Shift(DAYS[:5], "06:00", "14:00")])
    weeks = 10**9
    job = Job("A", [Operation("M", 40 * weeks + 9)])
    shop = Shop([Machine("M")], [job], calendar=replace(calendar, time="clock"))
    end = 168 * weeks + 25
    plan = plan_of(shop, [PlannedOperation("A", 1, "M", 0, 0, end)])
    assert jsppm.check(shop, plan) == []
    assert jsppm.check(shop, plan_of(shop, [PlannedOperation("A", 1, "M", 0, 0, end - 16)])) != []
    stamps = frozenset([Stamp(0, False, datetime(2027, 1, 4, 8))])
    assert (
        "makes it 2027-01-04 06:00"
        in jsppm.check(shop, replace(plan, memory=Memory(stamps=stamps)))[0]
    )


def test_a_service_of_no_length_may_share_the_instant_of_what_was_running():
    machine = Machine("M", Maintenance(interval=2, duration=0, age=2), running=Running("A", 1, 0))
    shop = Shop([machine], [Job("A", [Operation("M", 5), Operation("M", 1)])])
    operations = [PlannedOperation("A", 1, "M", 0, 0, 0), PlannedOperation("A", 2, "M", 0, 0, 1)]
    assert jsppm.check(shop, plan_of(shop, operations, [Service("M", 0, 0)])) == []


def sixths(times, services=()):
    """Six times 0:10 on a machine that lasts an hour, as a plan's file gives their times."""
    job = Job("A", [Operation("M", Recurring(Fraction(1, 6)))] * 6, due=1)
    shop = Shop([Machine("M", Maintenance(interval=1, duration=Decimal("0.5")))], [job])
    spans = [[Decimal(time) for time in span.split("-")] for span in times.split()]
    operations = [PlannedOperation("A", n, "M", a, a, b) for n, (a, b) in enumerate(spans, 1)]
    plan = plan_of(shop, operations, services, "tardiness")
    return jsppm.check(shop, replace(plan, tardiness=max(0, plan.makespan - 1)))


def test_whole_minutes_add_up_exactly():
    assert sixths("0-.1667 .1667-.3333 .3333-.5 .5-.6667 .6667-.8333 .8333-1") == []
    assert sixths("0-.1667 .1667-.3333 .3333-.5 .5-.6667 .6667-.8333 .8333-.9833") != []


def test_a_plan_that_counted_minutes_as_they_print_passes_too():
    times = "0-.1667 .1667-.3334 .3334-.5001 .5001-.6668 .6668-.8335"
    assert (
        sixths(f"{times} 1.3335-1.5002", [Service("M", Decimal(".8335"), Decimal("1.3335"))]) == []
    )
    assert "past the service interval" in sixths(f"{times} .8335-1.0002")[0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("running", "end"), [(None, 1 + 2 + 3 + 4), (Running("Red", 1, 1), 1 + 1 + 2)]
)
def test_the_setup_that_is_left_replaces_setup_and_changeover(method, running, end):
    changeovers = [Changeover("red", "white", 9), Changeover("white", "red", 3)]
    state = {"family": "red", "running": running, "queue": [("White", 1)], "setup_left": 1}
    jobs = [
        Job("Red", [Operation("Booth", 4)], family="red"),
        Job("White", [Operation("Booth", 2, 5)], family="white"),
    ]
    shop = Shop([Machine("Booth", changeovers=changeovers, **state)], jobs)
    plan = solve(shop, method)
    assert (plan.makespan, jsppm.check(shop, plan)) == (end, [])
    whole = replace(shop, machines=[replace(shop.machines[0], setup_left=None)])
    assert "has a setup of 1, but needs 14" in jsppm.check(whole, plan)[0]
