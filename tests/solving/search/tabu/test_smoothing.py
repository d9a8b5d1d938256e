"""The annealing of a smoothed makespan."""

import math

import numpy as np
import pytest
import twins
from shops import SETUPS, mixed_shop, random_routes

import jsppm
from jsppm.model.plan import assemble
from jsppm.solving.budget import Budget
from jsppm.solving.encoding import encode
from jsppm.solving.search.engine import Smoothing
from jsppm.solving.search.starts import random_start, usual_ranks
from jsppm.solving.search.tabu import tactics
from jsppm.solving.search.tabu.runner import TabuSearch
from jsppm.solving.search.tabu.smoothing import new_paths, smooth
from jsppm.solving.search.tactics import Standing
from jsppm.solving.timetable import timetable


def begun(problem, seed=0):
    search = TabuSearch(problem)
    start = random_start(problem, usual_ranks(problem), np.random.default_rng(seed))
    return search, search.value(start)


def path_lengths(graph, op, none):
    """Of every path up to the end of `op`, one by one."""
    if op == none:
        return [0]
    node = graph.nodes[op]
    return [
        length + arc + node.processing
        for other, arc in ((node.job_prev, node.job_arc), (node.machine_prev, node.machine_arc))
        for length in path_lengths(graph, other, none)
    ]


@pytest.mark.parametrize("seed", range(6))
def test_a_pass_leaves_true_ends_and_the_weights_of_all_paths(seed):
    search, _ = begun(encode(mixed_shop(seed, 4, 3, 3, {"waits"}), SETUPS[seed % 3]), seed)
    (graph, _), none, softness = search.workspace(), search.network.none, 5.0
    smooth(search.network, graph, paths := new_paths(search.network), softness, 3)
    assert graph.nodes.end[:none].tolist() == twins.plain_ends(graph, none)[:none]
    for op in range(none):
        weight = sum(math.exp(length / softness) for length in path_lengths(graph, op, none))
        assert paths.weights[op].head / paths.weights[none].head == pytest.approx(weight)


@pytest.mark.parametrize("seed", range(12))
def test_a_smoothed_plan_is_valid_and_has_its_score(seed):
    shop = mixed_shop(seed, 8, 3, 4, {"wear", "options", "waits", "assemblies", "state"})
    problem = encode(shop, setups := SETUPS[seed % 3])
    search, member = begun(problem, seed)
    member, _ = search.improve(Smoothing(member.solution, iterations=1), lambda _: True)
    operations, services = timetable(shop, problem, member.solution)
    plan = assemble(shop, operations, services, method="", setups=setups, objective="makespan")
    assert jsppm.check(shop, plan) == []
    assert shop.resolution.ticks(plan.makespan) - problem.now == member.score.makespan


def test_smoothing_alone_comes_near_the_optimum_and_repeats():
    search, member = begun(encode(jsppm.load_shop("ta01")))
    task = Smoothing(member.solution, softness=0.5, iterations=100_000)
    one, other = (search.improve(task, lambda _: True)[0] for _ in range(2))
    assert one.score.makespan < 1.1 * 1231 < member.score.makespan
    assert one.ends.tolist() == other.ends.tolist()


@pytest.mark.parametrize("workers", [1, 2])
def test_a_large_shop_gains_from_smoothing_and_repeats(workers, monkeypatch):
    def solve():
        return jsppm.solve(shop, method="search", iterations=20_000, workers=workers)

    shop = random_routes(60, 60)
    plan = solve()
    assert plan.operations == solve().operations
    monkeypatch.setattr(tactics, "suits_smoothing", lambda _: False)
    assert plan.makespan < solve().makespan


def test_smoothing_goes_on_only_if_it_beat_the_start():
    problem = encode(jsppm.load_shop("ft10"))
    (_, start), (_, found) = begun(problem, 0), begun(problem, 1)
    for best in (start, found):
        breeding = tactics.SmoothedBreeding(problem, np.random.default_rng(0), Budget(10), 1)
        assert isinstance(breeding.task(Standing(start, start.score, 0, 99)), Smoothing)
        later = breeding.task(Standing(best, start.score, 0.3, 99))
        assert (later.start is best.solution, isinstance(later, Smoothing)) == (True, best is found)
