"""The moves along machines that are worth looking at: those that may shorten a critical path."""

from jsppm.solving.arrays import Record, Records
from jsppm.solving.kernels import inline, inner, int64
from jsppm.solving.random_streams import below
from jsppm.solving.search.tabu.critical_path import block_at
from jsppm.solving.search.tabu.heads_and_tails import job_head, machine_head
from jsppm.solving.search.tabu.moves import disturbs_fixed, write_move
from jsppm.solving.search.tabu.network import Network
from jsppm.solving.search.tabu.shifts import list_shifts
from jsppm.solving.search.tabu.state import EARLIER, LATER, MOST_MOVES, REACH, Graph, Scratch

_INNER_REACH = 8


@inner
def list_moves(network: Network, graph: Graph, scratch: Scratch, blocks: int) -> tuple[int, int]:
    """Fill `shifts` on plain machines, and `moves` with those yet to be valued. Count both."""
    nodes, path, run = graph.nodes, scratch.path, graph.run[0]
    shifts, count, number = int64(0), int64(0), blocks
    # A path with more moves than there is room for is entered at a random place.
    length = network.none - scratch.edges[blocks]
    if length > MOST_MOVES // 4:
        entry = network.none - MOST_MOVES // 8 - below(run.stream, length - MOST_MOVES // 8)
        while scratch.edges[number - 1] < entry:
            number -= 1
    while number > 0 and shifts + count < MOST_MOVES:
        number -= 1
        first, last = block_at(scratch, number)
        node, valued = nodes[path[first]], shifts
        plain = graph.lines[node.machine].plain
        # Nothing is gained at the front of a block that starts at 0, or at the plan's end.
        front = (number < blocks - 1) | (job_head(nodes, node) > machine_head(nodes, node))
        front, back = front or not plain, number > 0 or not plain
        if last > first:
            shifts = list_shifts(graph, scratch, shifts, first, front * min(last - first, REACH), 1)
            reach = back * min(last - first - front, REACH)
            shifts = list_shifts(graph, scratch, shifts, last, reach, -1)
        if last - first > REACH:
            count = _list_far(network, graph, scratch, count, first, last, front, back)
        if not plain:
            for shift in scratch.shifts[valued:shifts]:
                count = _add(network, graph, scratch.moves, count, shift.op, shift.past, False)
            shifts = valued
            count = _list_order_dependent(network, graph, scratch, count, first, last)
    return shifts, count


@inline
def _list_far(
    network: Network,
    graph: Graph,
    scratch: Scratch,
    count: int,
    first: int,
    last: int,
    front: bool,
    back: bool,
) -> int:
    """One operation from anywhere in a long block to each of its ends."""
    path, by_lot = scratch.path, below(graph.run[0].stream, last - first)
    if front:
        count = _add(network, graph, scratch.moves, count, path[last - by_lot], path[first], False)
    if back:
        count = _add(network, graph, scratch.moves, count, path[first + by_lot], path[last], False)
    return count


@inner
def _list_order_dependent(
    network: Network, graph: Graph, scratch: Scratch, count: int, first: int, last: int
) -> int:
    """A sample of moves inside a block, whose order matters to services, setups and stops."""
    path, moves, run = scratch.path, scratch.moves, graph.run[0]
    inside = last - first - 1
    if inside > 1:
        for _ in range(min(inside, REACH)):
            one = first + 1 + below(run.stream, inside - 1)
            other = one + 1 + below(run.stream, min(last - 1 - one, _INNER_REACH))
            one, other = (one, other) if below(run.stream, 2) else (other, one)
            count = _add(network, graph, moves, count, path[one], path[other], True)
    op = path[first]
    node = graph.nodes[op]
    # An attached changeover lies on the job's arc, and depends on an operation off the path.
    off_path = network.attached and network.machines[node.machine].families > 0
    if off_path and node.machine_prev != network.none:
        count = _add(network, graph, moves, count, op, node.machine_prev, True)
    return count


@inline
def _add(
    network: Network, graph: Graph, moves: Records, count: int, op: int, past: int, must_gain: bool
) -> int:
    is_safe = write_shift(network, graph, moves[count], op, past)
    moves[count].must_gain = must_gain
    return count + (is_safe & (count < MOST_MOVES))


@inner
def write_shift(network: Network, graph: Graph, move: Record, op: int, past: int) -> bool:
    """Write the move of `op` past another. It is safe if no path may join that to the op's job."""
    nodes, option = graph.nodes, graph.details[op].option
    node, target = nodes[op], nodes[past]
    if node.position < target.position:
        write_move(move, op, option, past, target.machine_next, LATER)
        following = nodes[node.job_next]
        is_safe = (node.job_next != past) & (
            (following.tail - following.processing < target.tail)
            | (following.end > target.end - target.processing)
            | (following.position > target.position)
        )
    else:
        write_move(move, op, option, target.machine_prev, past, EARLIER)
        previous = nodes[node.job_prev]
        is_safe = (node.job_prev != past) & (
            (previous.end - previous.processing < target.end)
            | (previous.tail > target.tail - target.processing)
            | (previous.position <= target.position)
        )
    return is_safe and not (graph.run[0].has_fixed and disturbs_fixed(network, move))
