"""Picking the next move."""

from jsppm.solving.arrays import NEVER
from jsppm.solving.kernels import inner
from jsppm.solving.random_streams import below
from jsppm.solving.search.tabu.estimates import full_estimate, plain_estimate
from jsppm.solving.search.tabu.memory import is_tabu
from jsppm.solving.search.tabu.network import Network
from jsppm.solving.search.tabu.state import ELSEWHERE, Graph, Scratch

_WORKLOAD_WEIGHT = 0.01  # breaks ties between machines in favour of the quicker


@inner
def choose_by_estimate(network: Network, graph: Graph, scratch: Scratch, count: int) -> int:
    """The best move that is not tabu or promises a new best; failing that, any."""
    nodes, run = graph.nodes, graph.run[0]
    chosen, lowest, ties = below(run.stream, count), float(NEVER), 0
    for index in range(count):
        move = scratch.moves[index]
        if move.kind != ELSEWHERE and graph.lines[nodes[move.op].machine].plain:
            value = float(plain_estimate(nodes, move))
        else:
            slower = network.options[move.option].processing - nodes[move.op].processing
            value = full_estimate(network, graph, move, lowest) + _WORKLOAD_WEIGHT * slower
        if value > lowest or (move.must_gain and value >= run.makespan):
            continue
        if value <= run.best - 1 or not is_tabu(network, graph, scratch.tabu, move):
            ties = ties + 1 if value == lowest else 1
            if ties == 1 or below(run.stream, ties) == 0:
                chosen, lowest = index, value
    return chosen
