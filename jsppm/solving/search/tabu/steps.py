"""Tabu search for the makespan: the two kernels that Python calls."""

from jsppm.solving.arrays import Solution
from jsppm.solving.kernels import boolean, inline, inner, int64, kernel
from jsppm.solving.random_streams import below
from jsppm.solving.search.tabu.critical_path import critical_end, trace_critical_path
from jsppm.solving.search.tabu.heads_and_tails import replay, update_heads, update_tails
from jsppm.solving.search.tabu.memory import forbid_undoing
from jsppm.solving.search.tabu.move_selection import choose_move
from jsppm.solving.search.tabu.moves import build, keep_as_best, make_move
from jsppm.solving.search.tabu.network import Network
from jsppm.solving.search.tabu.services import place_services
from jsppm.solving.search.tabu.state import CHOSEN, Graph, Scratch

_TENURE, _TENURE_SPREAD = 4, 6  # 4 to 9 iterations; shorter ones invite cycles


@kernel
def begin(network: Network, graph: Graph, scratch: Scratch, solution: Solution) -> None:
    """Build the graph of a solution, and make it the best of a new run."""
    run = graph.run[0]
    build(network, graph, solution)
    replay(network, graph, boolean(True))
    update_heads(network, graph)
    keep_as_best(graph, scratch)
    update_tails(network, graph)
    if run.wears:
        for number in range(len(graph.lines)):
            place_services(network, graph, scratch, number, run.makespan - 1)
        _settle(network, graph, scratch)


@kernel
def advance(network: Network, graph: Graph, scratch: Scratch, until: int) -> bool:
    """Search up to iteration `until`. Returns whether the run is worth going on with."""
    run = graph.run[0]
    while run.iteration < until:
        if run.best <= run.goal or run.iteration - run.last_gain >= run.patience:
            return False
        run.iteration += 1
        blocks = trace_critical_path(network, graph, scratch, critical_end(network, graph))
        if choose_move(network, graph, scratch, blocks):
            _step(network, graph, scratch, int64(scratch.edges[blocks]))
    return True


@inline
def _step(network: Network, graph: Graph, scratch: Scratch, start: int) -> None:
    run = graph.run[0]
    move = scratch.moves[CHOSEN]
    source = int64(graph.nodes[move.op].machine)
    forbid_undoing(network, graph, scratch.tabu, move, _TENURE + below(run.stream, _TENURE_SPREAD))
    make_move(network, graph, scratch, move)
    if run.wears:
        target, floor = int64(graph.nodes[move.op].machine), run.makespan - 1
        place_services(network, graph, scratch, target, floor)
        other = source if source != target else _critical_service(graph, scratch, start, target)
        if other != target:
            place_services(network, graph, scratch, other, floor)
    _settle(network, graph, scratch)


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
def _settle(network: Network, graph: Graph, scratch: Scratch) -> None:
    run = graph.run[0]
    update_heads(network, graph)
    if run.makespan < run.best:
        keep_as_best(graph, scratch)
        if len(network.stops):
            run.stale_to = network.none - 1
    update_tails(network, graph)
