"""Tabu search on the disjunctive graph: the two kernels that Python calls."""

from jsppm.solving.arrays import NEVER, Problem, Solution
from jsppm.solving.kernels import inline, inner, int64, kernel
from jsppm.solving.random_streams import below
from jsppm.solving.search.tabu.heads_and_tails import update_heads, update_tails
from jsppm.solving.search.tabu.memory import forbid_undoing
from jsppm.solving.search.tabu.move_selection import choose_by_estimate, choose_by_trial
from jsppm.solving.search.tabu.moves import assign, link, make_move, weigh_arcs
from jsppm.solving.search.tabu.neighbourhood import list_moves, trace_critical_path
from jsppm.solving.search.tabu.random_moves import list_random_moves
from jsppm.solving.search.tabu.services import place_services
from jsppm.solving.search.tabu.state import Graph, Scratch


@kernel
def begin(problem: Problem, graph: Graph, scratch: Scratch, solution: Solution) -> None:
    """Build the graph of a solution, and make it the best of a new run."""
    run, none = graph.run[0], problem.none
    for line in graph.lines:
        line.first = line.last = none
    for position, op in enumerate(solution.order):
        graph.order[position], graph.nodes[op].position = op, position
        assign(problem, graph, op, solution.option[op])
        line, detail = graph.lines[graph.nodes[op].machine], graph.details[op]
        link(graph, line, none, line.last, op)
        link(graph, line, none, op, none)
        wears = problem.machines[graph.nodes[op].machine].interval < NEVER
        detail.pinned = detail.served = solution.service[op] and wears
        weigh_arcs(problem, graph, op)
    run.iteration = 0
    by_trial, run.by_trial = run.by_trial, True  # this adds the services that are forced
    update_heads(problem, graph)
    run.by_trial = by_trial
    _keep_as_best(graph, scratch)
    update_tails(problem, graph)
    if run.wears and not by_trial:
        for number in range(len(graph.lines)):
            place_services(problem, graph, scratch, number, run.makespan - 1)
        _settle(problem, graph, scratch)


@kernel
def advance(problem: Problem, graph: Graph, scratch: Scratch, until: int) -> bool:
    """Search up to iteration `until`. Returns whether the run is worth going on with."""
    run = graph.run[0]
    while run.iteration < until:
        best = run.best_services, run.best_tardiness, run.best_makespan
        goal = run.goal_services, run.goal_tardiness, run.goal_makespan
        if best <= goal or run.iteration - run.last_gain >= run.patience:
            return False
        run.iteration += 1
        start = trace_critical_path(problem, graph, scratch)
        count = 0 if run.packing else list_moves(problem, graph, scratch, start)
        if run.by_trial or count == 0:
            count = list_random_moves(problem, graph, scratch, count, 6 + count // 4)
        if count > 0:
            _step(problem, graph, scratch, start, count)
    return True


@inline
def _step(problem: Problem, graph: Graph, scratch: Scratch, start: int, count: int) -> None:
    run = graph.run[0]
    if run.by_trial:
        chosen = choose_by_trial(problem, graph, scratch, count)
    else:
        chosen = choose_by_estimate(problem, graph, scratch, count)
    if chosen < 0:
        _settle(problem, graph, scratch)
        return
    move = scratch.moves[chosen]
    source = int64(graph.nodes[move.op].machine)
    forbid_undoing(problem, graph, scratch.tabu, move)
    make_move(problem, graph, scratch, move)
    if run.wears and not run.by_trial:
        target, floor = int64(graph.nodes[move.op].machine), run.makespan - 1
        place_services(problem, graph, scratch, target, floor)
        other = source if source != target else _critical_service(graph, scratch, start, target)
        if other != target:
            place_services(problem, graph, scratch, other, floor)
    _settle(problem, graph, scratch)


@inline
def _critical_service(graph: Graph, scratch: Scratch, start: int, default: int) -> int:
    """A machine with a service on the critical path, which may have a better place by now."""
    chosen, seen = default, 0
    for op in scratch.path[start : len(graph.order)]:
        node = graph.nodes[op]
        head = graph.nodes[node.machine_prev].end + node.machine_arc
        if graph.details[op].served and head + node.processing >= node.end:
            seen += 1
            chosen = int64(node.machine) if below(graph.run[0].stream, seen) == 0 else chosen
    return chosen


@inner
def _settle(problem: Problem, graph: Graph, scratch: Scratch) -> None:
    run = graph.run[0]
    if run.by_trial and run.wears:
        run.stale_to = problem.none - 1  # services may have moved anywhere downstream
    update_heads(problem, graph)
    score = run.services, run.tardiness, run.makespan
    if score < (run.best_services, run.best_tardiness, run.best_makespan):
        _keep_as_best(graph, scratch)
        if len(problem.stops):
            run.stale_to = problem.none - 1
    update_tails(problem, graph)


@inner
def _keep_as_best(graph: Graph, scratch: Scratch) -> None:
    run = graph.run[0]
    run.best_services, run.best_tardiness = run.services, run.tardiness
    run.best_makespan, run.deadline = run.makespan, run.makespan - 1
    run.last_gain = run.iteration
    for op, kept in enumerate(scratch.best):
        detail = graph.details[op]
        kept.order, kept.end = graph.order[op], graph.nodes[op].end
        kept.option, kept.served = detail.option, detail.served
