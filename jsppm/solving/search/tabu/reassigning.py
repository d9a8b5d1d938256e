"""Where an operation would go on another of its machines, after Mastrolilli and Gambardella."""

from jsppm.solving.arrays import NEVER, Record
from jsppm.solving.kernels import inline, int64
from jsppm.solving.search.tabu.heads_and_tails import job_head, job_tail
from jsppm.solving.search.tabu.moves import write_move
from jsppm.solving.search.tabu.network import Network
from jsppm.solving.search.tabu.state import ELSEWHERE, Graph, Scratch


@inline
def best_place(
    network: Network, graph: Graph, scratch: Scratch, move: Record, op: int, option: int
) -> int:
    """Write the safe place on another machine with the shortest path through the operation.

    Returns that path without the operation's processing, or NEVER if no place is safe.
    """
    nodes, choice = graph.nodes, network.options[option]
    node, machine = nodes[op], network.machines[choice.machine]
    previous, following = nodes[node.job_prev], nodes[node.job_next]
    ready, tail = job_head(nodes, node), job_tail(nodes, node)
    after = _last_done_by(network, graph, scratch, int64(choice.machine), ready - choice.setup)
    line, shortest = graph.lines[choice.machine], NEVER
    before = int64(line.first if after == network.none else nodes[after].machine_next)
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
    return shortest


@inline
def _last_done_by(network: Network, graph: Graph, scratch: Scratch, number: int, time: int) -> int:
    """The last operation that a machine ends before `time`, sought from the one found last."""
    nodes, line, op = graph.nodes, graph.lines[number], int64(scratch.cursors[number])
    if not line.plain:  # an earlier place may spare a service or a changeover
        return network.none
    op = op if op != network.none and nodes[op].machine == number else network.none
    while op != network.none and nodes[op].end >= time:
        op = int64(nodes[op].machine_prev)
    following = int64(line.first if op == network.none else nodes[op].machine_next)
    while following != network.none and nodes[following].end < time:
        op, following = following, int64(nodes[following].machine_next)
    scratch.cursors[number] = op
    return op
