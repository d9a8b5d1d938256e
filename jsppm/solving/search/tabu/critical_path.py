"""A longest path through the graph, and its blocks: the stretches that stay on one machine."""

from jsppm.solving.kernels import inline, inner, int64, unsigned
from jsppm.solving.random_streams import below
from jsppm.solving.search.tabu.heads_and_tails import job_head, machine_head
from jsppm.solving.search.tabu.network import Network
from jsppm.solving.search.tabu.state import Graph, Scratch


@inner
def trace_critical_path(network: Network, graph: Graph, scratch: Scratch, op: int) -> int:
    """Write a longest path to `op` to the end of `path`, and count its blocks. Ties go by lot."""
    nodes, place, blocks = graph.nodes, network.none, 0
    ties = below(graph.run[0].stream, 1 << 30)
    scratch.edges[0] = place
    while op != network.none:
        place -= 1
        scratch.path[unsigned(place)], scratch.edges[unsigned(blocks + 1)] = op, place
        node = nodes[unsigned(op)]
        by_job = job_head(nodes, node) + (ties >> (place & 15) & 1) > machine_head(nodes, node)
        op = int64(node.job_prev if by_job else node.machine_prev)
        # Two steps of a job on one machine stay in one block, or moves between them would stall.
        blocks += (op != node.machine_prev) | (op == network.none)
    return blocks


@inline
def block_at(scratch: Scratch, number: int) -> tuple[int, int]:
    """The first and last place in `path` of a block. Number 0 is the one that ends the path."""
    return int64(scratch.edges[unsigned(number + 1)]), int64(scratch.edges[unsigned(number)]) - 1


@inline
def critical_end(network: Network, graph: Graph) -> int:
    """An operation that ends at the makespan."""
    nodes, run = graph.nodes, graph.run[0]
    chosen, seen = graph.order[0], 0
    for line in graph.lines:
        if line.last != network.none and nodes[line.last].end == run.makespan:
            seen += 1
            chosen = line.last if below(run.stream, seen) == 0 else chosen
    return int64(chosen)
