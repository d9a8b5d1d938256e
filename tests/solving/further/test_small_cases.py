"""Each further rule in a shop whose best plan is plain to see, for the search and the bounds."""

from decimal import Decimal

import pytest
from shops import solve

import jsppm
from jsppm import (
    Crew,
    Inspection,
    Job,
    Machine,
    Maintenance,
    Operation,
    Person,
    Pin,
    Running,
    Shop,
    Tool,
)
from jsppm.model.wear import needless_services


def jobs(*routes, **keywords):
    """Jobs named A, B and so on. A route is an operation or a list of them."""
    lists = (route if isinstance(route, list) else [route] for route in routes)
    return [Job(chr(65 + n), route, **keywords) for n, route in enumerate(lists)]


PAIR = [Machine("M"), Machine("N")]
WELDERS = [Machine(name, run_crew="Welders") for name in "MN"]
# The shop, what its best plan misses, and that plan's makespan.
CASES = {
    "work that does not fit before a pin goes after it": (
        Shop(PAIR, jobs(Operation("M", 2, pin=Pin(start=3)), Operation("M", 4))),
        (0, 9),
    ),
    "of two pins that clash the longer step gives way": (
        Shop(PAIR, jobs(*(Operation("M", n, pin=Pin(start=1)) for n in (5, 2)))),
        (2, 8),
    ),
    "a deadline counts before the makespan": (
        Shop(
            PAIR,
            [
                Job("A", [Operation("M", 4)], deadline=4),
                Job("B", [Operation("M", 1), Operation("N", 6)]),
            ],
        ),
        (0, 11),
    ),
    "a step is held back until the next can follow at once": (
        Shop(PAIR, jobs([Operation("M", 2, max_wait=0), Operation("N", 3, release=7)])),
        (0, 10),
    ),
    "only one person has the skill": (
        Shop(
            WELDERS,
            jobs(*(Operation(name, 3, run_crew="Stainless") for name in "MN")),
            people=[Person("P", ["Welders"]), Person("Q", ["Welders", "Stainless"])],
        ),
        (0, 6),
    ),
    "the person who is there takes the work": (
        Shop(
            WELDERS,
            jobs(Operation("M", 3)),
            people=[
                Person("P", ["Welders"], breaks=[(1, 20)]),
                Person("Q", ["Welders"], breaks=[(0, 2)]),
            ],
        ),
        (0, 5),
    ),
    "one member runs two machines but not three": (
        Shop(
            [Machine(name, run_crew="Millers", machines_per_person=2) for name in "LMN"],
            jobs(*(Operation(name, 5) for name in "LMN")),
            crews=[Crew("Millers")],
        ),
        (0, 10),
    ),
    "a tool is held during the setup": (
        Shop(PAIR, jobs(*(Operation(m, 3, 1, tools=["Jig"]) for m in "MN")), tools=[Tool("Jig")]),
        (0, 8),
    ),
    "outside work goes on side by side": (
        Shop([Machine("M", unlimited=True, breaks=[(2, 6)])], jobs(*[Operation("M", 5)] * 3)),
        (0, 9),
    ),
    "a load waits for its last member and lasts as its longest": (
        Shop(
            [Machine("M", capacity=3)],
            jobs(Operation("M", 6, 0, size=2), Operation("M", 4, 1, release=2)),
        ),
        (0, 8),
    ),
    "what is too large runs several times over": (
        Shop([Machine("M", capacity=2)], jobs(Operation("M", 3, size=5), Operation("M", 1))),
        (0, 10),
    ),
    "nothing joins a running load": (
        Shop(
            [Machine("M", capacity=9, running=[Running("A", 1, 2), Running("B", 1, 3)])],
            jobs(*[Operation("M", 3)] * 3),
        ),
        (0, 6),
    ),
    "a quick step starts so as to end just after the last lot": (
        Shop(PAIR, jobs([Operation("M", 9, lots=2), Operation("N", 3)])),
        (0, Decimal("10.5")),
    ),
    "a service falls due by its date": (
        Shop(
            [Machine("M", Maintenance(duration=2, period=6, last=-3))],
            jobs(Operation("M", 4), Operation("M", 5)),
        ),
        (0, 11),
    ),
    "an inspection is done in idle time": (
        Shop(
            [Machine("M", inspections=[Inspection("Guard", due=9, early=4, duration=3)])],
            jobs(Operation("M", 5), Operation("M", 2, release=10)),
        ),
        (0, 12),
    ),
}


@pytest.mark.parametrize(("shop", "best"), CASES.values(), ids=CASES)
def test_the_search_finds_the_best_plan(shop, best):
    plan = solve(shop, "search", iterations=1500)
    assert ((plan.missed, plan.makespan), needless_services(shop, plan)) == (best, [])
    assert plan.status == "feasible" or plan.missed == 0


def test_a_proof_covers_what_is_missed():
    shop, best = CASES["of two pins that clash the longer step gives way"]
    plan = solve(shop)
    assert ((plan.missed, plan.lower_bound), plan.status) == (best, "optimal")


def test_the_papers_method_names_the_rule_that_it_refuses():
    shop, _ = CASES["a tool is held during the setup"]
    with pytest.raises(jsppm.InputError, match=r"cannot plan tools \(rule 16\)"):
        solve(shop, "paper")
    assert solve(CASES["outside work goes on side by side"][0], "paper").makespan == 9


def test_inspections_that_leave_no_time_to_set_up_are_refused():
    machine = Machine("M", inspections=[Inspection("Guard", due=0, every=4, duration=2)])
    with pytest.raises(jsppm.InputError, match=r"machine 'M': the inspections 'Guard' .* job 'A'"):
        solve(Shop([machine], jobs(Operation("M", 1, setup=3))), "search")


def test_a_quote_joins_a_load_and_keeps_its_longest_wait():
    machines = [Machine("Booth"), Machine("Oven", capacity=2)]
    known, new = jobs(
        Operation("Oven", 8, release=10),
        [Operation("Booth", 1, max_wait=2), Operation("Oven", 8, release=5)],
    )
    plan = solve(Shop(machines, [known]), "search", iterations=50)
    offer = jsppm.quote(Shop(machines, [known, new]), plan, iterations=1)
    assert (offer.jobs[0].end, offer.plan.missed, offer.plan.makespan) == (18, 0, 18)
