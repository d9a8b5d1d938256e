"""What a missed firm time is said to clash with, in plans that are written out."""

import pytest

import jsppm
from jsppm import Job, Machine, Operation, Person, Pin, PlannedOperation, Shop, Tool
from jsppm.analysis.clashes import Clashes
from jsppm.model.plan import assemble
from jsppm.planning.timed_plan import TimedPlan

SAW, MILL, AT_2 = Machine("Saw"), Machine("Mill"), Pin(start=2)


def told(shop, *operations):
    """The words for the one miss of job A. Operations are job, step, machine, start and end."""
    by = {"run_by": "Ann"} if shop.people else {}
    planned = [PlannedOperation(*place, a, a, b, **by) for *place, a, b in operations]
    plan = assemble(shop, planned, [], method="search", setups="separable", objective="makespan")
    assert jsppm.check(shop, plan) == []
    (clash,) = Clashes(TimedPlan(shop, plan)).of_job("A")
    return [obstacle.text() for obstacle in clash.obstacles]


def test_another_pin_is_named_before_other_work():
    jobs = [
        Job("A", [Operation("Saw", 3, pin=AT_2)]),
        Job("B", [Operation("Saw", 1, pin=AT_2)]),
        Job("C", [Operation("Saw", 2)]),
        Job("D", [Operation("Saw", 2)]),
    ]
    times = {"D": (0, 2), "B": (2, 3), "C": (3, 5), "A": (5, 8)}
    assert told(Shop([SAW], jobs), *((job, 1, "Saw", *span) for job, span in times.items())) == [
        "B step 1 (pinned), on Saw until 3",
        "C step 1, on Saw until 5",
    ]


@pytest.mark.parametrize(
    ("machine", "more", "words"),
    [
        (Machine("Saw", downtime=[(4, 6)]), {}, "downtime of Saw until 6"),
        (Machine("Saw", breaks=[(1, 6)]), {}, "the hours of Saw, off until 6"),
        (
            Machine("Saw", run_crew="Hands"),
            {"people": [Person("Ann", ["Hands"], breaks=[(0, 6)])]},
            "the hours of Ann, off until 6",
        ),
        (SAW, {"now": 6}, "the present, as that time is past"),
    ],
)
def test_a_pin_outside_the_hours(machine, more, words):
    shop = Shop([machine], [Job("A", [Operation("Saw", 3, pin=AT_2)])], **more)
    assert told(shop, ("A", 1, "Saw", 6, 9)) == [words]


def test_a_step_before_it_is_followed_back():
    steps = [Operation("Mill", 3, release=1), Operation("Saw", 3, pin=AT_2)]
    shop = Shop([SAW, MILL], [Job("A", steps)])
    assert told(shop, ("A", 1, "Mill", 1, 4), ("A", 2, "Saw", 4, 7)) == [
        "A step 1, which cannot hand its work on before 4",
        "the release of A step 1 at 1",
    ]


def test_a_longest_wait_and_a_tool_that_is_elsewhere():
    jobs = [
        Job("A", [Operation("Saw", 1, max_wait=0), Operation("Saw", 1, tools=["Jig"])]),
        Job("B", [Operation("Mill", 5, tools=["Jig"])], deadline=5),
    ]
    shop = Shop([SAW, MILL], jobs, tools=[Tool("Jig")])
    assert told(shop, ("A", 1, "Saw", 0, 1), ("A", 2, "Saw", 5, 6), ("B", 1, "Mill", 0, 5)) == [
        "B step 1 (with a deadline), which has Jig until 5"
    ]


@pytest.mark.parametrize(("deadline", "own"), [(4, ["the time that its own steps take"]), (5, [])])
def test_a_deadline_is_blamed_on_the_route_only_if_that_is_too_long(deadline, own):
    jobs = [
        Job("A", [Operation("Mill", 2), Operation("Saw", 3)], deadline=deadline),
        Job("B", [Operation("Mill", 2)]),
    ]
    operations = ("B", 1, "Mill", 0, 2), ("A", 1, "Mill", 2, 4), ("A", 2, "Saw", 4, 7)
    assert told(Shop([SAW, MILL], jobs), *operations) == [*own, "B step 1, on Mill until 2"]
