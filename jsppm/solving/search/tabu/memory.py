"""The tabu list: a hash table of the iteration until which an arc may not come back."""

from jsppm.solving.arrays import Integers, Record
from jsppm.solving.kernels import inline, int64
from jsppm.solving.search.tabu.network import Network
from jsppm.solving.search.tabu.state import EARLIER, LATER, TABU_BITS, Graph


@inline
def _slot(first: int, second: int) -> int:
    return (first * 40499 + second * 2654435761 + first * second * 97 >> 7) & (2**TABU_BITS - 1)


@inline
def is_tabu(network: Network, graph: Graph, tabu: Integers, move: Record) -> bool:
    """Whether a move restores an order given up lately, or changes a machine once more."""
    nodes, op, now = graph.nodes, int64(move.op), graph.run[0].iteration
    if move.kind == LATER:
        other = nodes[op].machine_next
        while other != move.before and tabu[_slot(int64(other), op)] <= now:
            other = nodes[other].machine_next
        return other != move.before
    if move.kind == EARLIER:
        other = nodes[op].machine_prev
        while other != move.after and tabu[_slot(op, int64(other))] <= now:
            other = nodes[other].machine_prev
        return other != move.after
    return tabu[_slot(op, network.none)] > now


@inline
def forbid_undoing(
    network: Network, graph: Graph, tabu: Integers, move: Record, tenure: int
) -> None:
    """Make tabu what a move, not yet made, gives up."""
    nodes, op, run = graph.nodes, int64(move.op), graph.run[0]
    until = run.iteration + tenure
    if move.kind == LATER:
        other = nodes[op].machine_next
        while other != move.before:
            tabu[_slot(op, int64(other))] = until
            other = nodes[other].machine_next
    elif move.kind == EARLIER:
        other = nodes[op].machine_prev
        while other != move.after:
            tabu[_slot(int64(other), op)] = until
            other = nodes[other].machine_prev
    else:
        tabu[_slot(op, network.none)] = until
