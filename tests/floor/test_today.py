"""Today's shop is a function of a shop, the events and the time."""

import random
from dataclasses import replace
from decimal import Decimal

import pytest

from jsppm import (
    Calendar,
    Changeover,
    Crew,
    InputError,
    Job,
    Machine,
    Maintenance,
    Operation,
    Option,
    Repair,
    Running,
    Shop,
)
from jsppm.floor.today import shop_today
from jsppm.model.events import Event

RULE = Maintenance(interval=30, duration=2, age=5, count=1)
SHOP = Shop(
    [
        Machine("Saw", RULE, breaks=[(8, 24)], changeovers=[Changeover(None, "red", 3)]),
        Machine("Mill", replace(RULE, repair=Repair(6))),
        Machine("Oven", unattended=True, breaks=[(8, 24)]),
    ],
    [
        Job(
            "A",
            [
                Operation(options=[Option("Saw", 20, 1), Option("Mill", 40)], name="Cut"),
                Operation("Oven", 30),
                Operation("Mill", 2),
            ],
            family="red",
        ),
        Job("B", [Operation("Saw", 4)]),
    ],
    crews=[Crew("Fitter")],
)
CUT, BAKE, B = ({"job": job, "operation": op} for job, op in (("A", "Cut"), ("A", "2"), ("B", "1")))


def event(kind, at, step=None, **keys):
    return Event(type=kind, at=at, **(step or {}), **keys)


def saw(now, *events, setups="separable"):
    machine = shop_today(SHOP, events, now, setups).machines[0]
    left = machine.running and machine.running.left
    return machine.maintenance.age, machine.maintenance.count, machine.family, left


def test_without_events_only_the_time_moves():
    assert shop_today(SHOP, [], 9) == replace(SHOP, now=9)


@pytest.mark.parametrize(
    ("events", "state"),
    [
        ([event("started", 2, CUT)], (5 + 12, 1, "red", 8)),
        ([event("started", 2, CUT), event("progressed", 26, CUT, left=15)], (14, 1, "red", 11)),
        ([event("progressed", 30, CUT, share=Decimal("0.25"))], (20, 1, "red", 5)),
        ([event("started", 2, CUT), event("paused", 7, CUT)], (10, 1, "red", None)),
        ([event("started", 2, CUT), event("down", 4, machine="Saw", until=26)], (11, 1, "red", 14)),
        ([event("started", 2, CUT), event("read", 4, machine="Saw", age=1)], (11, 1, "red", 8)),
        ([event("started", 2, CUT), event("started", 28, B)], (5 + 10 + 2, 1, None, 2)),
        ([event("started", 0, B)], (5 + 3, 1, None, 1)),
        ([event("finished", 9, CUT, machine="Saw")] * 2, (25, 1, "red", None)),
        ([event("finished", 9, CUT, machine="Mill")], (5, 1, None, None)),
        ([event("finished", 9, B), event("serviced", 3, machine="Saw")], (4, 2, None, None)),
        ([event("serviced", 3, machine="Saw", id="s")] * 2, (0, 2, None, None)),
        ([event("serviced", 3, machine="Saw", inspection="Guard")], (5, 1, None, None)),
        ([event("finished", 9, B, id="b"), event("revoked", 1, event="b")], (5, 1, None, None)),
        (
            [
                event("finished", 9, B, id="b"),
                event("revoked", 9, event="b", id="undo"),
                event("revoked", 9, event="undo", id="redo"),
            ],
            (9, 1, None, None),
        ),
        (
            [
                event("read", 1, machine="Saw", serviced_at=100),
                event("read", 2, machine="Saw", meter=107),
            ],
            (7, 1, None, None),
        ),
    ],
)
def test_age_count_family_and_running_work_follow(events, state):
    assert saw(30, *events) == state


def test_merged_setups_wear_with_their_changeover():
    assert saw(30, event("finished", 9, CUT, machine="Saw"), setups="merged")[0] == 5 + 1 + 3 + 20


def test_the_order_of_arrival_does_not_count():
    events = [
        event("started", 0, B),
        event("finished", 4, B),
        event("serviced", 6, machine="Saw"),
        event("started", 7, CUT),
        event("read", 25, machine="Saw", age=3),
        event("progressed", 27, CUT, left=9),
    ]
    shuffled = [random.Random(seed).sample(events, len(events)) for seed in range(20)]
    assert {saw(30, *order) for order in shuffled} == {(3 + 9 + 3, 2, "red", 6)}


def test_unattended_work_runs_through_the_night():
    shop = shop_today(SHOP, [event("finished", 5, CUT), event("started", 6, BAKE)], 30)
    assert (shop.machines[2].running, shop.jobs[0].operations[0].done) == (Running("A", 2, 6), 5)


@pytest.mark.parametrize(
    ("said", "left"), [({"left": 5}, [5, 5]), ({"share": Decimal("0.25")}, [5, 10])]
)
def test_what_is_left_of_paused_work_is_planned_anew(said, left):
    shop = shop_today(SHOP, [event("paused", 5, CUT, machine="Saw", **said)], 30)
    assert [option.processing for option in shop.jobs[0].operations[0].options] == left


def test_a_setup_under_way_heads_the_queue_with_what_is_left_of_it():
    machine = shop_today(SHOP, [event("started", 7, CUT, setup=True)], 25).machines[0]
    assert (machine.queue, machine.setup_left, machine.running) == ((("A", 1),), 1 + 3 - 2, None)


def test_work_done_out_of_turn_leaves_the_step_before_it_to_do():
    route = shop_today(SHOP, [event("finished", 5, BAKE)], 9).jobs[0].operations
    assert [(op.done, op.follows(n)) for n, op in enumerate(route, 1)] == [
        (False, ()),
        (5, ()),
        (False, (1, 2)),
    ]


def test_work_behind_a_step_that_was_done_out_of_turn_counts_as_paused():
    events = [event("finished", 5, BAKE), event("started", 8, job="A", operation="3")]
    assert shop_today(SHOP, events, 9).running == {}


@pytest.mark.parametrize(
    ("events", "downtime"),
    [
        ([event("down", 4, until=9), event("down", 4, until=7)], [(4, 7)]),
        ([event("down", 4, until=9), event("up", 12)], [(4, 12)]),
        ([event("down", 1, until=2), event("down", 4), event("up", 5)], [(1, 2), (4, 5)]),
        ([event("down", 4)], [(4, 30 + 6)]),
    ],
)
def test_stops_become_downtime(events, downtime):
    events = [one.but(machine="Mill") for one in events]
    assert list(shop_today(SHOP, events, 30).machines[1].downtime) == downtime


def test_an_absence_is_a_break():
    assert shop_today(SHOP, [event("absent", 4, person="Fitter", until=9)], 5).crews[0].breaks == (
        (4, 9),
    )


def test_a_cancelled_job_leaves_and_can_come_back():
    events = [event("started", 0, B), event("cancelled", 2, job="B"), event("reopened", 3, B)]
    assert [len(shop_today(SHOP, events[:n], 4).jobs) for n in (1, 2, 3)] == [2, 1, 2]


def test_edits_override_create_and_are_lifted():
    shift = {"days": ["mon"], "from": "06:00", "to": "14:00"}
    events = [
        event("edited", 1, job="A", set={"weight": 5, "due": "2027-01-05"}),
        event("edited", 2, job="A", set={"weight": None}),
        event("edited", 1, CUT, set={"machine": "Mill", "wait": 2}),
        event("edited", 1, machine="Saw", set={"maintenance": {"interval": 50}}),
        event("edited", 1, machine="Lathe", set={"shifts": [shift]}),
        event("edited", 1, job="C", set={"operations": [{"machine": "Lathe", "processing": 1}]}),
        event("edited", 1, job="Delivered", set={"weight": 2}),
        event("edited", 1, calendar=True, set={"holidays": ["2027-01-06"]}),
        event("finished", 2, B),
    ]
    shop = shop_today(replace(SHOP, calendar=Calendar("2027-01-04")), events, 3)
    assert [(job.name, job.weight, job.due) for job in shop.jobs] == [
        ("A", 1, 48),
        ("B", 1, None),
        ("C", 1, None),
    ]
    assert shop.jobs[0].operations[0] == Operation("Mill", 40, wait=2)
    assert shop.machines[0].maintenance == replace(RULE, interval=50, age=9)
    assert (shop.machines[3].shifts[0].days, len(shop.calendar.holidays)) == (("mon",), 1)


@pytest.mark.parametrize(
    ("keys", "words"),
    [({"wieght": 2}, "Did you mean 'weight'"), ({"weight": -1}, "edit of job 'A': weight is -1")],
)
def test_a_bad_edit_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        shop_today(SHOP, [event("edited", 1, job="A", set=keys)], 3)
