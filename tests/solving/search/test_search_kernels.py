"""The search's kernels against their plain twins, at many points of real runs."""

from itertools import combinations, pairwise

import numpy as np
import pytest
import twins
from shops import SETUPS, one_machine, random_shop

import jsppm
from jsppm.model.plan import assemble
from jsppm.solving import timing
from jsppm.solving.arrays import Solution, encode, records
from jsppm.solving.graph import DisjunctiveGraph
from jsppm.solving.search import heap
from jsppm.solving.search.dispatch import dispatch
from jsppm.solving.search.population import cross
from jsppm.solving.search.starts import random_start
from jsppm.solving.search.tabu import estimates, memory, moves, neighbourhood, services
from jsppm.solving.search.tabu.runner import Runner, Task
from jsppm.solving.search.tabu.state import LATER
from jsppm.solving.search.tabu.steps import advance
from jsppm.solving.timetable import timetable

trace, list_moves, make_move, plain_estimate, place_services = map(
    twins.callable_from_python,
    (
        neighbourhood.trace_critical_path,
        neighbourhood.list_moves,
        moves.make_move,
        estimates.plain_estimate,
        services.place_services,
    ),
)


def states(problem, seed, by_trial=False, count=25):
    """The graph after each few iterations of a run."""
    runner, start = Runner(problem), random_start(problem, np.random.default_rng(seed))
    runner.improve(Task(start, seed=seed + 1, patience=10**6, by_trial=by_trial), lambda _: True)
    graph, scratch = runner._workspace()
    for until in range(0, 3 * count, 3):
        advance(problem, graph, scratch, until)
        yield graph, scratch


@pytest.mark.parametrize("seed", range(30))
def test_the_arrays_equal_the_networkx_graph_after_every_move(seed):
    shop, setups = random_shop(seed, 6, 3, 4), SETUPS[seed % 3]
    problem, none = encode(shop, setups), shop.size
    for graph, _ in states(problem, seed, by_trial=seed % 2 == 1):
        details, nodes = graph.details[:none], graph.nodes[:none]
        assert nodes.position[graph.order].tolist() == list(range(none))
        for number, machine in enumerate(problem.machines):
            line = twins.machine_line(graph, number, none)
            assert all(nodes[a].position < nodes[b].position for a, b in pairwise(line))
            assert twins.keeps_interval(graph, machine, line, set(np.flatnonzero(details.served)))
        if not len(problem.stops):
            assert nodes.tail.tolist() == twins.plain_tails(graph, none)
        activities = timetable(shop, problem, Solution(graph.order, details.option, details.served))
        plan = assemble(shop, *activities, method="", setups=setups, objective="makespan")
        ends = {
            (a.job, a.step): a.end
            for a in DisjunctiveGraph(shop, plan).earliest_times()
            if hasattr(a, "job")
        }
        expected = [shop.resolution.ticks(ends[job.name, step]) for job, step, _ in shop.steps()]
        if details.served.sum() == len(plan.maintenance):
            assert nodes.end.tolist() == expected
        else:  # a run by trial keeps spare services, which the plan is rid of
            assert seed % 2 == 1
            assert all(nodes.end >= expected)


@pytest.mark.parametrize("seed", range(8))
def test_listed_moves_close_no_cycle_and_estimates_equal_their_twin(seed):
    problem = encode(random_shop(seed, 7, 3, 4, rules={"waits"}), SETUPS[seed % 2])
    checked = 0
    for graph, scratch in states(problem, seed, count=8):
        start = trace(problem, graph, scratch)
        path = scratch.path[start : problem.none]
        assert all(
            graph.nodes[op].end - graph.nodes[op].processing + graph.nodes[op].tail
            == graph.run[0].makespan
            for op in path
        )
        for move in scratch.moves[: list_moves(problem, graph, scratch, start)]:
            machine, estimate = graph.nodes[move.op].machine, plain_estimate(graph.nodes, move)
            old = twins.machine_line(graph, machine, problem.none)
            assert make_move(problem, graph, scratch, move)
            new = twins.machine_line(graph, machine, problem.none)
            assert make_move(problem, graph, scratch, move)
            assert twins.machine_line(graph, machine, problem.none) == old
            changed = [turn for turn in range(len(old)) if old[turn] != new[turn]]
            stretch, rest = new[changed[0] : changed[-1] + 1], new[changed[-1] + 1 :]
            begin = graph.nodes[old[changed[0] - 1]].end if changed[0] else 0
            assert estimate <= twins.longest_through(graph, stretch + rest, begin)
            assert estimate >= twins.longest_through(graph, stretch, begin)
            checked += 1
    assert checked


@pytest.mark.parametrize("seed", range(8))
def test_estimates_with_changeovers_and_machines_equal_their_twin(seed):
    estimate = twins.callable_from_python(estimates.full_estimate)
    problem = encode(random_shop(seed, 7, 3, 4, rules={"changeovers", "options"}))
    kinds = set()
    for graph, scratch in states(problem, seed, count=8):
        for move in scratch.moves[
            : list_moves(problem, graph, scratch, trace(problem, graph, scratch))
        ]:
            assert estimate(problem, graph, move, np.inf) == twins.plain_full_estimate(
                problem, graph, move
            )
            kinds.add(int(move.kind))
    assert len(kinds) > 1


def test_a_move_that_closes_a_cycle_is_refused():
    steps = [jsppm.Operation("M", 0), jsppm.Operation("N", 0), jsppm.Operation("M", 0)]
    problem = encode(jsppm.Shop([jsppm.Machine("M"), jsppm.Machine("N")], [jsppm.Job("J", steps)]))
    graph, scratch = next(states(problem, 0))
    scratch.moves[0] = 0, 0, 2, problem.none, LATER, False
    assert not make_move(problem, graph, scratch, scratch.moves[0])
    assert (graph.order.tolist(), twins.machine_line(graph, 0, 3)) == ([0, 1, 2], [0, 2])


def test_undoing_a_move_is_tabu_for_a_while():
    is_tabu, forbid = map(twins.callable_from_python, (memory.is_tabu, memory.forbid_undoing))
    problem = encode(jsppm.load_shop("ft06"))
    graph, scratch = next(states(problem, 0))
    list_moves(problem, graph, scratch, trace(problem, graph, scratch))
    move, tabu = scratch.moves[0], scratch.tabu
    assert not is_tabu(problem, graph, tabu, move)
    forbid(problem, graph, tabu, move)
    make_move(problem, graph, scratch, move)
    move.kind = 1 - move.kind
    assert is_tabu(problem, graph, tabu, move)
    graph.run[0].iteration += 100
    assert not is_tabu(problem, graph, tabu, move)


@pytest.mark.parametrize("seed", range(15))
def test_services_are_placed_as_well_as_by_trying_all_places(seed):
    problem = encode(random_shop(seed, 5, 3, 4, rules={"wear", "waits"}))
    graph, scratch = next(states(problem, seed))
    for number, machine in enumerate(problem.machines):
        line = twins.machine_line(graph, number, problem.none)
        subsets = (
            set(chosen) for size in range(len(line) + 1) for chosen in combinations(line, size)
        )
        best = min(
            twins.longest_through(graph, line, 0, served, machine.service)
            for served in subsets
            if twins.keeps_interval(graph, machine, line, served)
        )
        place_services(problem, graph, scratch, number, best)
        served = {op for op in line if graph.details[op].served}
        assert twins.keeps_interval(graph, machine, line, served)
        assert twins.longest_through(graph, line, 0, served, machine.service) == best


@pytest.mark.parametrize("name", ["ft06", "la21", "swv01"])
def test_dispatch_equals_its_twin(name):
    shop = jsppm.load_shop(name)
    problem, priority = encode(shop), np.random.default_rng(1).permutation(shop.size)
    ends = Runner(problem).value(dispatch(problem, priority, 1)).ends
    assert ends.tolist() == twins.plain_dispatch(shop, priority)


def test_dispatch_packs_the_service_intervals():
    problem = encode(one_machine([6, 6, 6, 4, 4, 4], interval=10, duration=5))
    assert [dispatch(problem, np.arange(6), ahead).service.sum() for ahead in (1, 8)] == [3, 2]


def test_the_heap_gives_back_what_is_left_in_order():
    push, remove = map(twins.callable_from_python, (heap.push, heap.remove))
    entries, keys = records(50, heap.ENTRY), np.random.default_rng(0).integers(0, 30, 50).tolist()
    for size, key in enumerate(keys):
        push(entries, size, key, 0)
    keys.remove(entries[17].key)
    remove(entries, 50, 17)
    for size, key in zip(range(49, 0, -1), sorted(keys), strict=True):
        assert entries[0].key == key
        remove(entries, size, 0)


def test_fits_around_downtime_equal_their_twin():
    windows = [(3, 5), (5, 6), (9, 14), (10, 12), (16, 17)]
    problem = encode(one_machine([1], downtime=windows))
    earliest, latest = map(twins.callable_from_python, (timing.earliest_fit, timing.latest_fit))
    for length in range(5):
        fits = [start for start in range(-9, 30) if twins.fit(windows, start, length) == start]
        for start in range(20):
            arguments = problem.stops, problem.machines[0], start, length
            assert earliest(*arguments) == min(time for time in fits if time >= start)
            assert latest(*arguments) == max(time for time in fits if time <= start)


def test_a_child_keeps_every_order_that_its_parents_share():
    problem, rng = encode(jsppm.load_shop("la16")), np.random.default_rng(0)
    one, other = (Runner(problem).value(random_start(problem, rng)) for _ in range(2))
    position = np.argsort(cross(one, other, rng).order)
    for a, b in combinations(range(problem.none), 2):
        if one.ends[a] < one.ends[b] and other.ends[a] < other.ends[b]:
            assert position[a] < position[b]
