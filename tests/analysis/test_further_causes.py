"""Causes, remedies and graphs under rules 14 to 20, on cases worked out by hand."""

from dataclasses import replace

import networkx as nx
import pytest
from further_shops import further_shop
from shops import SETUPS, solve
from written_plans import written

import jsppm
from jsppm import Inspection, Job, Machine, Maintenance, Operation, Option, Person, Pin, Shop, Tool
from jsppm.analysis.causes import Causes
from jsppm.analysis.critical_path import critical_path
from jsppm.analysis.remedies import remedies
from jsppm.model.plan import completions
from jsppm.planning.timed_plan import TimedPlan

QUICK = {"suggestions": True, "iterations": 300, "workers": 1}
TWO = [Machine("M"), Machine("N")]


def job(name, *operations, **more):
    return Job(name, operations, **more)


# Each is a shop, its plan, and the causes of the job B.
CASES = {
    "person": (
        Shop(
            [Machine(name, run_crew="Welders") for name in "MN"],
            [job("A", Operation("M", 4)), job("B", Operation("N", 3))],
            people=[Person("Ann", ["Welders"], breaks=[(5, 7)])],
        ),
        [("A", 1, "M", 0, 4, {"run_by": "Ann"}), ("B", 1, "N", 4, 9, {"run_by": "Ann"})],
        {"waiting for Ann (Welders) on N": 6, "its own work": 3},
    ),
    "tool": (
        Shop(
            TWO,
            [job(j, Operation(m, 4, 1, tools=["Punch"])) for j, m in ("AM", "BN")],
            tools=[Tool("Punch")],
        ),
        [("A", 1, "M", 0, 1, 5), ("B", 1, "N", 5, 6, 10)],
        {"waiting for the tool Punch on N": 5, "its own work": 4, "its own setups": 1},
    ),
    "material": (
        Shop(TWO, [job("B", Operation("M", 2), Operation("N", 3, release=9))]),
        [("B", 1, "M", 0, 2), ("B", 2, "N", 9, 12)],
        {"waiting for material at N": 7, "its own work": 5},
    ),
    "pin": (
        Shop(TWO, [job("A", Operation("M", 3, pin=Pin(start=4))), job("B", Operation("M", 5))]),
        [("A", 1, "M", 4, 7), ("B", 1, "M", 7, 12)],
        {
            "waiting on M for the pinned start of A": 4,
            "waiting on M behind A": 3,
            "its own work": 5,
        },
    ),
    "load": (
        Shop(
            [Machine("Oven", capacity=2)],
            [job("A", Operation("Oven", 5), release=2), job("B", Operation("Oven", 4))],
        ),
        [("A", 1, "Oven", 2, 7), ("B", 1, "Oven", 2, 7)],
        {"waiting on Oven for the rest of its load: A": 3, "its own work": 4},
    ),
    "too large": (
        Shop([Machine("Oven", capacity=2)], [job("B", Operation("Oven", 4, size=4))]),
        [("B", 1, "Oven", 0, 8)],
        {"being too large for one load of Oven": 4, "its own work": 4},
    ),
    "outside": (
        Shop(
            [Machine("Plater", unlimited=True, breaks=[(8, 24)])],
            [job("A", Operation("Plater", 5)), job("B", Operation("Plater", 12), release=1)],
        ),
        [("A", 1, "Plater", 0, 5), ("B", 1, "Plater", 1, 29)],
        {"time away at Plater": 12, "nights, weekends and breaks on Plater": 16},
    ),
    "held": (
        Shop(
            [Machine("M"), Machine("Oven", downtime=[(0, 10)])],
            [job("B", Operation("M", 2, max_wait=1), Operation("Oven", 4))],
        ),
        [("B", 1, "M", 7, 9), ("B", 2, "Oven", 10, 14)],
        {
            "work held back on M to keep a longest wait": 7,
            "downtime of Oven": 1,
            "its own work": 6,
        },
    ),
    "inspection": (
        Shop(
            [Machine("M", inspections=[Inspection("Guard", due=3, duration=2)])],
            [job("A", Operation("M", 4)), job("B", Operation("M", 1))],
        ),
        [("A", 1, "M", 0, 4), ("M", 4, 6, {"inspection": "Guard"}), ("B", 1, "M", 6, 7)],
        {"waiting on M behind A": 4, "the inspection Guard of M": 2, "its own work": 1},
    ),
    # Had the service ended before 4, C could not start at 10 without another.
    "period": (
        Shop(
            [Machine("M", Maintenance(duration=1, period=6, last=-9))],
            [job("B", Operation("M", 1)), job("C", Operation("M", 1), release=10)],
        ),
        [("M", 3, 4), ("B", 1, "M", 4, 5), ("C", 1, "M", 10, 11)],
        {"a service of M": 4, "its own work": 1},
    ),
    # The last of four lots arrives at 13, when N has done 3 of its 4: so it could start at 10.
    "lots": (
        Shop(
            [Machine("M"), Machine("N", downtime=[(0, 12)])],
            [job("B", Operation("M", 12, lots=4, wait=1), Operation("N", 4))],
        ),
        [("B", 1, "M", 0, 12), ("B", 2, "N", 12, 16)],
        {"its own work": 13, "waits that its route prescribes": 1, "downtime of N": 2},
    ),
}


def case(name):
    shop, rows, _ = CASES[name]
    return shop, written(shop, rows)


@pytest.mark.parametrize("name", CASES)
def test_each_hour_has_its_cause(name):
    assert {c.text: c.time for c in jsppm.explain(*case(name), "B").causes} == CASES[name][2]


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("person", ("person", "Ann", 6)),
        ("tool", ("tool", "Punch", 5)),
        ("material", ("material", "N", 7)),
        ("pin", ("pin", "M", 8)),
    ],
)
def test_the_ranking_names_the_culprit(name, first):
    found = jsppm.explain(*case(name)).ranking[0]
    assert (found.kind, found.name, found.time) == first


def test_time_away_is_no_hold_up():
    assert jsppm.explain(*case("outside")).ranking == ()


@pytest.mark.parametrize(
    ("name", "path"),
    [("person", "AB"), ("tool", "AB"), ("material", "B"), ("load", "AB"), ("outside", "B")],
)
def test_the_critical_path(name, path):
    assert "".join(op.job for op in critical_path(TimedPlan(*case(name)))) == path


@pytest.mark.parametrize(
    ("name", "node", "start"),
    [
        ("material", ("B", 2), 9),
        ("pin", ("B", 1), 7),
        ("load", ("B", 1), 2),
        ("outside", ("B", 1), 1),
        ("inspection", ("inspection", "M", "Guard", 1), 4),
        ("lots", ("B", 2), 10),
    ],
)
def test_the_longest_path_of_the_graph_is_the_earliest_start(name, node, start):
    assert heads(jsppm.graph(*case(name)))[node] == start


def heads(graph):
    found = {}
    for node in nx.topological_sort(graph):
        arcs = graph.in_edges(node, "weight")
        found[node] = max((found[tail] + weight for tail, _, weight in arcs), default=0)
    return found


@pytest.mark.parametrize(
    ("name", "text", "end"),
    [
        ("person", "one more person in Welders", 3),
        ("tool", "a second Punch", 5),
        ("material", "have the material for B at N now", 5),
        ("pin", "lift the pinned start of A on M", 8),
        ("too large", "a larger Oven, which holds 4 and not 2", 4),
        ("held", "have Oven back at once", 6),
    ],
)
def test_a_remedy_gives_the_end_worked_out_here(name, text, end):
    shop = CASES[name][0]
    shop = replace(shop, jobs=[replace(j, due=4) if j.name == "A" else j for j in shop.jobs])
    if name == "pin":  # or else A could wait for B
        shop = replace(shop, jobs=[replace(shop.jobs[0], due=3), shop.jobs[1]])
    found = jsppm.explain(shop, written(shop, CASES[name][1]), "B", **QUICK).suggestions
    assert {idea.text: idea.end for idea in found}[text] == end


def test_a_pin_on_a_busy_machine_is_lifted():
    either = Operation(options=[Option("M", 2), Option("N", 2)], pin=Pin("M"))
    shop = Shop(TWO, [job("A", Operation("M", 5), deadline=5), job("B", either)])
    found = jsppm.explain(shop, solve(shop, "search"), "B", **QUICK).suggestions
    assert {idea.text: idea.end for idea in found} == {
        "lift the pin that keeps B on M": 2,
        "a second machine like M": 2,
    }


@pytest.mark.parametrize("seed", range(80))
def test_under_all_rules_causes_add_up_and_no_path_is_too_long(seed):
    shop = further_shop(seed, 4, 3, 3)
    plan = solve(shop, "search", setups=SETUPS[seed % 3], iterations=20, workers=1)
    holds_for_any_plan(shop, plan)


def holds_for_any_plan(shop, plan):
    causes, ends = Causes(shop, plan), completions(plan.operations)
    for order in (order for order in shop.jobs if order.name in ends):
        found, total = causes.of(order), ends[order.name] - max(order.release, shop.now)
        assert sum(cause.time for cause in found) == total
        assert total < 0 or all(cause.time > 0 and "None" not in cause.text for cause in found)
        assert all(idea.shop != shop for idea in remedies(shop, found, plan.makespan, order.name))
    assert critical_path(causes.timed)[-1].end == plan.makespan
    starts = heads(jsppm.graph(shop, plan))
    assert all(starts[op.job, op.step] <= op.start for op in plan.operations)


@pytest.mark.parametrize("seed", range(8))
def test_remedies_can_be_tried_under_all_rules(seed):
    shop = further_shop(seed, 4, 2, 2)
    plan = solve(shop, "search", iterations=10, workers=1)
    name = plan.operations[-1].job if seed % 2 else None
    answer = jsppm.explain(shop, plan, name, **QUICK | {"iterations": 20})
    assert all(
        s.gain > 0 and (not name or s.end + s.gain == answer.end) for s in answer.suggestions
    )
