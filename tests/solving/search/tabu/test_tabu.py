"""The tabu search's kernels against their plain twins, at many points of real runs."""

from itertools import combinations, pairwise

import numpy as np
import pytest
import twins
from shops import SETUPS, mixed_shop, random_shop

import jsppm
from jsppm.model.plan import assemble
from jsppm.solving.arrays import NEVER, Solution
from jsppm.solving.encoding import encode
from jsppm.solving.search.engine import Task
from jsppm.solving.search.starts import random_start, usual_ranks
from jsppm.solving.search.tabu import (
    critical_path,
    estimates,
    job_tails,
    memory,
    moves,
    neighbourhood,
    reassigning,
    services,
)
from jsppm.solving.search.tabu.due_steps import advance_due
from jsppm.solving.search.tabu.runner import TabuSearch
from jsppm.solving.search.tabu.state import LATER
from jsppm.solving.search.tabu.steps import advance
from jsppm.solving.timetable import timetable

trace, list_moves, make_move, write_shift, place_services = map(
    twins.callable_from_python,
    (
        critical_path.trace_critical_path,
        neighbourhood.list_moves,
        moves.make_move,
        neighbourhood.write_shift,
        services.place_services,
    ),
)
update_job_tails = twins.callable_from_python(job_tails.update_job_tails)


def states(problem, seed, count=25):
    """The graph after each few iterations of a run."""
    search = TabuSearch(problem)
    start = random_start(problem, usual_ranks(problem), np.random.default_rng(seed))
    search.improve(Task(start, seed=seed + 1), lambda _: True)
    graph, scratch = search.workspace()
    for until in range(0, 3 * count, 3):
        advance(search.network, graph, scratch, until)
        yield graph, scratch


def network_of(problem):
    return TabuSearch(problem).network


@pytest.mark.parametrize("seed", range(40))
def test_the_graph_gives_a_valid_plan_with_its_own_times_after_every_move(seed):
    rules = ["wear", "changeovers", "options", "waits", "assemblies", "state", "downtime"]
    shop, setups = mixed_shop(seed, 6, 3, 4, set(rules[: 5 + seed % 3])), SETUPS[seed // 3 % 3]
    problem = encode(shop, setups)
    network, size = network_of(problem), problem.none
    for graph, _ in states(problem, seed, count=10):
        details, nodes, none = graph.details, graph.nodes, network.none
        assert nodes.position[graph.order].tolist() == list(range(none))
        for number, machine in enumerate(network.machines):
            line = twins.machine_line(graph, number, none)
            assert all(nodes[a].position < nodes[b].position for a, b in pairwise(line))
            assert twins.keeps_interval(graph, machine, line, set(np.flatnonzero(details.served)))
        if not len(network.stops):
            assert nodes.tail[:none].tolist() == twins.plain_tails(graph, none)
        solution = Solution(
            graph.order[graph.order < size], details.option[:size], details.served[:size]
        )
        operations, services = timetable(shop, problem, solution)
        plan = assemble(shop, operations, services, method="", setups=setups, objective="makespan")
        assert jsppm.check(shop, plan) == []
        ends = {(op.job, op.step): shop.resolution.ticks(op.end) for op in operations}
        expected = [ends[task.job.name, task.step] - problem.now for task in shop.tasks]
        assert nodes.end[:size].tolist() == expected


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 7])  # in others the start is optimal
def test_listed_moves_close_no_cycle_and_estimates_equal_their_twin(seed):
    problem = encode(random_shop(seed, 7, 3, 4, rules={"waits"}), SETUPS[seed % 2])
    network = network_of(problem)
    checked = 0
    for graph, scratch in states(problem, seed, count=8):
        blocks = trace(network, graph, scratch, int(graph.nodes.end.argmax()))
        path = scratch.path[scratch.edges[blocks] : problem.none]
        assert all(
            graph.nodes[op].end - graph.nodes[op].processing + graph.nodes[op].tail
            == graph.run[0].makespan
            for op in path
        )
        for shift in scratch.shifts[: list_moves(network, graph, scratch, blocks)[0]]:
            move, machine, estimate = (
                scratch.moves[0],
                graph.nodes[shift.op].machine,
                shift.estimate,
            )
            if not write_shift(network, graph, move, shift.op, shift.past):
                continue
            old = twins.machine_line(graph, machine, problem.none)
            assert make_move(network, graph, scratch, move)
            new = twins.machine_line(graph, machine, problem.none)
            assert make_move(network, graph, scratch, move)
            assert twins.machine_line(graph, machine, problem.none) == old
            changed = [turn for turn in range(len(old)) if old[turn] != new[turn]]
            stretch, last = new[changed[0] : changed[-1] + 1], graph.nodes[old[changed[-1]]]
            begin = graph.nodes[old[changed[0] - 1]].end if changed[0] else 0
            beyond = (
                graph.nodes[last.machine_next].machine_arc + graph.nodes[last.machine_next].tail
            )
            assert estimate == twins.longest_through(graph, stretch, begin, beyond=beyond)
            checked += 1
    assert checked


@pytest.mark.parametrize("seed", range(8))
def test_estimates_with_changeovers_and_machines_equal_their_twin(seed):
    estimate = twins.callable_from_python(estimates.full_estimate)
    best_place = twins.callable_from_python(reassigning.best_place)
    problem = encode(random_shop(seed, 7, 3, 4, rules={"changeovers", "options"}))
    network = network_of(problem)
    kinds = set()
    for graph, scratch in states(problem, seed, count=8):
        blocks = trace(network, graph, scratch, int(graph.nodes.end.argmax()))
        count = list_moves(network, graph, scratch, blocks)[1]
        for option, op in enumerate(problem.options.op.tolist()):
            if option != graph.details[op].option:
                count += (
                    best_place(network, graph, scratch, scratch.moves[count], op, option) < NEVER
                )
        for move in scratch.moves[:count]:
            assert estimate(network, graph, move, np.inf) == twins.plain_full_estimate(
                network, graph, move
            )
            kinds.add(int(move.kind))
    assert len(kinds) > 1


def test_a_block_holds_two_steps_of_a_job_on_one_machine():
    steps = [jsppm.Operation(machine, 1) for machine in "MNNM"]
    problem = encode(jsppm.Shop([jsppm.Machine("M"), jsppm.Machine("N")], [jsppm.Job("J", steps)]))
    for seed in range(8):
        graph, scratch = next(states(problem, seed))
        assert trace(network_of(problem), graph, scratch, 3) == 3
        assert scratch.edges[:4].tolist() == [4, 3, 1, 0]


def test_a_move_that_closes_a_cycle_is_refused():
    steps = [jsppm.Operation("M", 0), jsppm.Operation("N", 0), jsppm.Operation("M", 0)]
    problem = encode(jsppm.Shop([jsppm.Machine("M"), jsppm.Machine("N")], [jsppm.Job("J", steps)]))
    network = network_of(problem)
    graph, scratch = next(states(problem, 0))
    scratch.moves[0] = 0, 0, 2, problem.none, LATER, False
    assert not make_move(network, graph, scratch, scratch.moves[0])
    assert (graph.order.tolist(), twins.machine_line(graph, 0, 3)) == ([0, 1, 2], [0, 2])


def test_undoing_a_move_is_tabu_for_a_while():
    is_tabu, forbid = map(twins.callable_from_python, (memory.is_tabu, memory.forbid_undoing))
    problem = encode(jsppm.load_shop("ft06"))
    network = network_of(problem)
    graph, scratch = next(states(problem, 0))
    list_moves(
        network, graph, scratch, trace(network, graph, scratch, int(graph.nodes.end.argmax()))
    )
    move, tabu, shift = scratch.moves[0], scratch.tabu, scratch.shifts[0]
    assert write_shift(network, graph, move, shift.op, shift.past)
    assert not is_tabu(network, graph, tabu, move)
    forbid(network, graph, tabu, move, 4)
    make_move(network, graph, scratch, move)
    move.kind = 1 - move.kind
    assert is_tabu(network, graph, tabu, move)
    graph.run[0].iteration += 4
    assert not is_tabu(network, graph, tabu, move)


@pytest.mark.parametrize("seed", range(15))
def test_services_are_placed_as_well_as_by_trying_all_places(seed):
    problem = encode(random_shop(seed, 5, 3, 4, rules={"wear", "waits"}))
    network = network_of(problem)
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
        place_services(network, graph, scratch, number, best)
        served = {op for op in line if graph.details[op].served}
        assert twins.keeps_interval(graph, machine, line, served)
        assert twins.longest_through(graph, line, 0, served, machine.service) == best


def due_states(seed, rules):
    problem = encode(mixed_shop(seed, 7, 3, 4, rules), SETUPS[seed % 2], "tardiness")
    search = TabuSearch(problem)
    start = random_start(problem, usual_ranks(problem), np.random.default_rng(seed))
    search.improve(Task(start, seed=seed + 1), lambda _: True)
    (graph, scratch), due = search.workspace(), search._threads.due
    for until in range(0, 30, 3):
        advance_due(search.network, graph, scratch, due, until)
        update_job_tails(graph, due)
        yield problem, search.network, graph, scratch, due


@pytest.mark.parametrize("seed", range(10))
def test_each_jobs_tails_and_the_tardiness_equal_their_twins(seed):
    for problem, network, graph, _, due in due_states(seed, {"waits", "wear", "changeovers"}):
        for lane, job in enumerate(problem.jobs):
            expected = twins.plain_tails(graph, network.none, int(job.last))
            assert due.tails.lanes[: network.none, lane].tolist() == expected
        late = np.maximum(0, graph.nodes.end[problem.jobs.last] - problem.jobs.due)
        assert graph.run[0].tardiness == late @ problem.jobs.weight


@pytest.mark.parametrize("seed", range(10))
def test_a_swaps_estimate_of_the_tardiness_is_hopeful_and_often_exact(seed):
    rise = twins.callable_from_python(job_tails.estimate_rise)
    exact = 0
    for problem, network, graph, scratch, due in due_states(2 * seed, {"waits"}):
        lane = int((graph.nodes.end[problem.jobs.last] - problem.jobs.due).argmax())
        start = scratch.edges[trace(network, graph, scratch, int(problem.jobs.last[lane]))]
        due.jobs.lanes[job_tails.WEIGHTS, job_tails.MAKESPAN] = 0
        for one, other in pairwise(scratch.path[start : network.none].tolist()):
            move = scratch.moves[0]
            scratch.moves[0] = one, one, other, graph.nodes[other].machine_next, LATER, False
            if graph.nodes[one].machine_next != other:
                continue
            estimate = rise(network, graph, due, move, lane)
            if make_move(network, graph, scratch, move):
                ends = np.array(twins.plain_ends(graph, network.none))[problem.jobs.last]
                true = np.maximum(0, ends - problem.jobs.due) @ problem.jobs.weight
                assert estimate <= true - graph.run[0].tardiness
                exact += estimate == true - graph.run[0].tardiness
                make_move(network, graph, scratch, move)
    assert exact
