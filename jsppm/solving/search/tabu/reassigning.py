"""Where an operation would go on another of its machines, after Mastrolilli and Gambardella."""

from jsppm.solving.arrays import NEVER, Record
from jsppm.solving.kernels import inline, inner, int64
from jsppm.solving.random_streams import below
from jsppm.solving.search.tabu.heads_and_tails import job_head, job_tail
from jsppm.solving.search.tabu.moves import write_move
from jsppm.solving.search.tabu.network import Network
from jsppm.solving.search.tabu.state import ELSEWHERE, MOST_MOVES, Graph, Scratch

_MOST_REASSIGNED = 64


@inner
def list_reassignments(
    network: Network, graph: Graph, scratch: Scratch, start: int, count: int
) -> int:
    """Critical operations to their other machines."""
    length = network.none - start
    offset = below(graph.run[0].stream, length)
    for index in range(min(length, _MOST_REASSIGNED)):
        op = scratch.path[start + (offset + index) % length]
        step = network.steps[op]
        for option in range(int64(step.first_option), int64(step.end_option)):
            if option != graph.details[op].option and count < MOST_MOVES:
                count += _best_place(network, graph, scratch.moves[count], op, option)
    return count


@inline
def _best_place(network: Network, graph: Graph, move: Record, op: int, option: int) -> bool:
    """Write the safe place on another machine with the shortest path through the operation."""
    nodes, choice = graph.nodes, network.options[option]
    node, machine = nodes[op], network.machines[choice.machine]
    previous, following = nodes[node.job_prev], nodes[node.job_next]
    ready, tail = job_head(nodes, node), job_tail(nodes, node)
    after, before, shortest = network.none, int64(graph.lines[choice.machine].first), NEVER
    while True:
        left, right = nodes[after], nodes[before]
        leads_to_job = before != network.none and (
            before == node.job_prev
            or (
                right.position < previous.position
                and right.end <= previous.end - previous.processing
                and right.tail - right.processing >= previous.tail
            )
        )
        if not leads_to_job and (before == network.none or not network.steps[before].fixed):
            head = max(ready, left.end + choice.setup)
            path = head + max(tail, right.machine_arc + right.tail)
            if machine.interval < NEVER:
                cycle = graph.details[after].age + graph.details[after].rest
                if cycle + choice.processing > machine.interval:
                    path += min(
                        max(0, left.end + choice.setup + machine.service - head),
                        max(0, head + right.machine_arc + right.tail + machine.service - path),
                    )
            if path < shortest:
                shortest = path
                write_move(move, op, option, after, before, ELSEWHERE)
            if right.machine_arc + right.tail <= tail:
                break
        follows_job = before == node.job_next or (
            node.job_next != network.none
            and right.position > following.position
            and following.end <= right.end - right.processing
            and following.tail - following.processing >= right.tail
        )
        if before == network.none or follows_job:
            break
        after, before = before, int64(right.machine_next)
    return shortest < NEVER
