"""The times that the paper's steps give are the longest paths of the disjunctive graph."""

import networkx as nx
import numpy as np
import pytest
from shops import SETUPS, mixed_shop, solve

import jsppm
from jsppm import Job, Machine, Maintenance, Operation, Shop
from jsppm.model.settings import Settings
from jsppm.solving.paper.decoder import decode, new_schedule
from jsppm.solving.paper.genetic import to_solution
from jsppm.solving.paper.insertion import insert_services
from jsppm.solving.translation import Translation


def longest_paths(graph):
    heads = {}
    for node in nx.topological_sort(graph):
        arcs = graph.in_edges(node, "weight")
        heads[node] = max((heads[tail] + weight for tail, _, weight in arcs), default=0)
    return heads


def test_a_small_graph_in_full():
    saw = Machine("Saw", Maintenance(interval=4, duration=2, count=6))
    jobs = [
        Job("A", [Operation("Saw", 4, 1, wait=3), Operation("Mill", 5, 2)]),
        Job("B", [Operation("Saw", 3)], release=2),
    ]
    shop = Shop([saw, Machine("Mill")], jobs)
    graph, service = jsppm.graph(shop, solve(shop)), ("service", "Saw", 7)
    assert {(a, b): (arc["kind"], arc["weight"]) for a, b, arc in graph.edges(data=True)} == {
        ("source", ("A", 1)): ("both", 1),
        ("source", ("A", 2)): ("machine", 2),
        ("source", ("B", 1)): ("job", 2),
        (("A", 1), ("A", 2)): ("job", 7),
        (("A", 1), service): ("machine", 4),
        (service, ("B", 1)): ("machine", 2),
        (("A", 2), "sink"): ("job", 5),
        (("B", 1), "sink"): ("job", 3),
    }
    assert (graph.nodes[service]["kind"], graph.nodes["A", 2]["setup"]) == ("service", 2)


@pytest.mark.parametrize("setups", SETUPS)
@pytest.mark.parametrize("name", ["ft06-paper", "la16-heavy", "orb01-light", "ta01-heavy"])
def test_the_decoder_and_the_right_shift_give_the_longest_paths(name, setups):
    shop = jsppm.load_shop(name)
    bare = shop.without_maintenance()
    first, second = (Translation(one, Settings(setups=setups)) for one in (bare, shop))
    chromosome = np.random.default_rng(0).permutation(first.problem.steps.job)
    *_, makespan = decode(first.problem, chromosome, schedule := new_schedule(first.problem))
    solution = to_solution(first.problem, chromosome)
    heads = longest_paths(jsppm.graph(bare, first.plan(solution)))
    starts = [heads[job.name, step] for job, step, _ in shop.steps()]
    assert (starts, heads["sink"]) == (schedule.placed.start.tolist(), makespan)

    shifted = second.plan(insert_services(second.problem, solution))
    heads = longest_paths(graph := jsppm.graph(shop, shifted))
    assert heads == dict(graph.nodes("start")) | {"source": 0, "sink": shifted.makespan}
    assert len(graph) == 2 + shop.size + len(shifted.maintenance) > 2 + shop.size
    assert nx.dag_longest_path_length(graph) == shifted.makespan >= makespan


@pytest.mark.parametrize("seed", range(20))
def test_under_every_rule_no_path_is_longer_than_the_plan(seed):
    shop = mixed_shop(seed, 5, 3, 3)
    plan = solve(shop, "search", setups=SETUPS[seed % 3], iterations=20, workers=1)
    heads = longest_paths(jsppm.graph(shop, plan))
    assert all(shop.now <= heads[op.job, op.step] <= op.start for op in plan.operations)
