"""The moves worth looking at: those that may shorten a critical path."""

from jsppm.solving.arrays import Records
from jsppm.solving.intrinsics import copy_record
from jsppm.solving.kernels import inline, inner, int64
from jsppm.solving.random_streams import below
from jsppm.solving.search.tabu.critical_path import block_at
from jsppm.solving.search.tabu.heads_and_tails import job_head, machine_head
from jsppm.solving.search.tabu.moves import write_move
from jsppm.solving.search.tabu.network import Network
from jsppm.solving.search.tabu.reassigning import list_reassignments
from jsppm.solving.search.tabu.state import EARLIER, LATER, MOST_MOVES, Graph, Scratch

_REACH = 48  # the most operations that a move passes; keeps long blocks from costing k squared
_INNER_REACH = 8


@inner
def list_moves(network: Network, graph: Graph, scratch: Scratch, blocks: int) -> int:
    """Fill `moves` for the critical path, and return how many there are."""
    nodes, path, run = graph.nodes, scratch.path, graph.run[0]
    count, number, start = 0, blocks, int64(scratch.edges[blocks])
    # A path with more moves than there is room for is entered at a random place.
    length = network.none - start
    if length > MOST_MOVES // 4:
        entry = network.none - MOST_MOVES // 8 - below(run.stream, length - MOST_MOVES // 8)
        while scratch.edges[number - 1] < entry:
            number -= 1
    if run.flexible:
        count = list_reassignments(network, graph, scratch, start)
    while number > 0 and count < MOST_MOVES:
        number -= 1
        first, last = block_at(scratch, number)
        plain = graph.lines[nodes[path[first]].machine].plain
        if last > first:
            # Nothing is gained at the front of a block that starts at 0, or at the plan's end.
            front = not plain or nodes[path[first]].machine_prev != network.none or first > start
            front |= job_head(nodes, nodes[path[first]]) > machine_head(nodes, nodes[path[first]])
            back = not plain or last + 1 < network.none
            count = _list_block(graph, scratch, count, first, last, front, back)
        if not plain:
            count = _list_order_dependent(network, graph, scratch, count, first, last)
    return without_fixed(network, scratch.moves, count) if run.has_fixed else count


@inline
def without_fixed(network: Network, moves: Records, count: int) -> int:
    kept = 0
    for move in moves[:count]:
        copy_record(moves[kept], move)
        passes = move.before != network.none and network.steps[move.before].fixed
        kept += not (network.steps[move.op].fixed or passes)
    return kept


@inline
def _list_block(
    graph: Graph, scratch: Scratch, count: int, first: int, last: int, front: bool, back: bool
) -> int:
    """N7 of Zhang, Li, Guan and Rao (2007): inner operations to the ends, and the ends inward."""
    path, moves, run = scratch.path, scratch.moves, graph.run[0]
    far = last - first > _REACH  # then one operation from anywhere in the block is tried too
    by_lot = below(run.stream, last - first) if far else 0
    if front:
        for index in range(first + 1, min(last, first + _REACH) + 1):
            count = _earlier(graph, moves, count, path[index], path[first], False)
            if index > first + 1:
                count = _later(graph, moves, count, path[first], path[index], False)
        if far:
            count = _earlier(graph, moves, count, path[last - by_lot], path[first], False)
    if back:
        for index in range(max(first + front, last - _REACH), last):
            count = _later(graph, moves, count, path[index], path[last], False)
            if index < last - 1:
                count = _earlier(graph, moves, count, path[last], path[index], False)
        if far:
            count = _later(graph, moves, count, path[first + by_lot], path[last], False)
    return count


@inner
def _list_order_dependent(
    network: Network, graph: Graph, scratch: Scratch, count: int, first: int, last: int
) -> int:
    """A sample of moves inside a block, whose order matters to services, setups and stops."""
    path, moves, run = scratch.path, scratch.moves, graph.run[0]
    inside = last - first - 1
    if inside > 1:
        for _ in range(min(inside, _REACH)):
            one = first + 1 + below(run.stream, inside - 1)
            other = one + 1 + below(run.stream, min(last - 1 - one, _INNER_REACH))
            if below(run.stream, 2):
                count = _later(graph, moves, count, path[one], path[other], True)
            else:
                count = _earlier(graph, moves, count, path[other], path[one], True)
    op = path[first]
    node = graph.nodes[op]
    # An attached changeover lies on the job's arc, and depends on an operation off the path.
    off_path = network.attached and network.machines[node.machine].families > 0
    if off_path and node.machine_prev != network.none:
        count = _earlier(graph, moves, count, op, node.machine_prev, True)
    return count


@inline
def _later(graph: Graph, moves: Records, count: int, op: int, past: int, must_gain: bool) -> int:
    """List a move to behind `past`, unless a path may lead there from the job's next step."""
    nodes = graph.nodes
    following, target = nodes[nodes[op].job_next], nodes[past]
    safe = (nodes[op].job_next != past) & (
        (following.tail - following.processing < target.tail)
        | (following.end > target.end - target.processing)
        | (following.position > target.position)
    )
    write_move(
        moves[count], op, graph.details[op].option, past, target.machine_next, LATER, must_gain
    )
    return count + (safe & (count < MOST_MOVES))


@inline
def _earlier(graph: Graph, moves: Records, count: int, op: int, past: int, must_gain: bool) -> int:
    """List a move to before `past`, unless a path may lead from it to the job's previous step."""
    nodes = graph.nodes
    previous, target = nodes[nodes[op].job_prev], nodes[past]
    safe = (nodes[op].job_prev != past) & (
        (previous.end - previous.processing < target.end)
        | (previous.tail > target.tail - target.processing)
        | (previous.position <= target.position)
    )
    option = graph.details[op].option
    write_move(moves[count], op, option, target.machine_prev, past, EARLIER, must_gain)
    return count + (safe & (count < MOST_MOVES))
