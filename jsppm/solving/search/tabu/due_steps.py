"""Tabu search for the tardiness: the two kernels that Python calls."""

import numpy as np

from jsppm.solving.arrays import NEVER, Records, Solution
from jsppm.solving.intrinsics import copy_record
from jsppm.solving.kernels import inline, inner, int64, kernel
from jsppm.solving.random_streams import below
from jsppm.solving.search.tabu.critical_path import block_at, critical_end, trace_critical_path
from jsppm.solving.search.tabu.heads_and_tails import update_heads
from jsppm.solving.search.tabu.job_tails import (
    MAKESPAN,
    WEIGHTS,
    JobTails,
    estimate_rise,
    tardiness,
    update_job_tails,
)
from jsppm.solving.search.tabu.memory import forbid_undoing, is_tabu
from jsppm.solving.search.tabu.moves import (
    build,
    disturbs_fixed,
    keep_as_best,
    make_move,
    write_move,
)
from jsppm.solving.search.tabu.network import Network
from jsppm.solving.search.tabu.state import EARLIER, LATER, MOST_MOVES, Graph, Scratch

_TENURE, _TENURE_SPREAD = 3, 4
_REACH = 3  # the most operations that a move passes
_TRIALS = 3


@kernel
def begin_due(
    network: Network, graph: Graph, scratch: Scratch, due: JobTails, solution: Solution
) -> None:
    """From here on, services fall where they are forced or free."""
    run = graph.run[0]
    run.seeks_free, run.best_tardiness = run.wears, NEVER
    build(network, graph, solution)
    _settle(network, graph, scratch, due)
    for detail in graph.details:
        detail.pinned = False
    run.stale_from, run.stale_to = 0, network.none - 1
    _settle(network, graph, scratch, due)


@kernel
def advance_due(
    network: Network, graph: Graph, scratch: Scratch, due: JobTails, until: int
) -> bool:
    """Search up to iteration `until`. Returns whether the run is worth going on with."""
    run = graph.run[0]
    while run.iteration < until:
        is_reached = (run.best_tardiness, run.best) <= (run.goal_tardiness, run.goal)
        if is_reached or run.iteration - run.last_gain >= run.patience:
            return False
        run.iteration += 1
        update_job_tails(graph, due)
        op, lane = _aim(network, graph, due)
        count = _list_moves(
            network, graph, scratch, trace_critical_path(network, graph, scratch, op)
        )
        if count > 0:
            move = scratch.moves[_choose(network, graph, scratch, due, count, lane)]
            tenure = _TENURE + below(run.stream, _TENURE_SPREAD)
            forbid_undoing(network, graph, scratch.tabu, move, tenure)
            make_move(network, graph, scratch, move)
            _settle(network, graph, scratch, due)
    return True


@inline
def _aim(network: Network, graph: Graph, due: JobTails) -> tuple[int, int]:
    """The operation whose path gives the next moves, and its lane: as a rule, a late job's."""
    run, count, late = graph.run[0], 0, due.late
    for index, sink in enumerate(due.sinks):
        late[count] = index
        count += (graph.nodes[sink.op].end > sink.due) & (sink.weight > 0)
    if run.tardiness <= run.goal_tardiness or count == 0:
        return critical_end(network, graph), int64(MAKESPAN)
    sink = due.sinks[late[below(run.stream, count)]]
    return int64(sink.op), int64(sink.job)


@inner
def _list_moves(network: Network, graph: Graph, scratch: Scratch, blocks: int) -> int:
    """Two operations of a block, of which either goes past the other; one of them at its end."""
    nodes, path, count = graph.nodes, scratch.path, int64(0)
    for number in range(blocks - 1, -1, -1):
        first, last = block_at(scratch, number)
        for other in range(first + 1, min(last, first + _REACH) + 1):
            count = _either_way(network, graph, scratch, count, path[first], path[other])
        for one in range(max(first + 1, last - _REACH), last):
            count = _either_way(network, graph, scratch, count, path[one], path[last])
        if last - first > 2 and not graph.lines[nodes[path[first]].machine].plain:
            inside = first + 1 + below(graph.run[0].stream, last - first - 2)
            count = _either_way(network, graph, scratch, count, path[inside], path[inside + 1])
    return _without_fixed(network, scratch.moves, count) if graph.run[0].has_fixed else count


@inline
def _without_fixed(network: Network, moves: Records, count: int) -> int:
    kept = 0
    for move in moves[:count]:
        copy_record(moves[kept], move)
        kept += not disturbs_fixed(network, move)
    return kept


@inline
def _either_way(
    network: Network, graph: Graph, scratch: Scratch, count: int, first: int, last: int
) -> int:
    """Beyond a neighbour, only such moves as the heads show to close no cycle."""
    nodes, moves = graph.nodes, scratch.moves
    one, other = nodes[first], nodes[last]
    following, previous, are_neighbours = (
        nodes[one.job_next],
        nodes[other.job_prev],
        one.machine_next == last,
    )
    write_move(moves[count], first, graph.details[first].option, last, other.machine_next, LATER)
    is_free = (one.job_next == network.none) | (following.end > other.end - other.processing)
    count += (one.job_next != last) & (are_neighbours | is_free) & (count < MOST_MOVES)
    write_move(moves[count], last, graph.details[last].option, one.machine_prev, first, EARLIER)
    is_free = (other.job_prev != first) & (previous.end - previous.processing < one.end)
    return count + (is_free & ~are_neighbours & (count < MOST_MOVES))


@inner
def _choose(
    network: Network, graph: Graph, scratch: Scratch, due: JobTails, count: int, lane: int
) -> int:
    """Estimates are hopeful, so the most promising moves are tried until none could do better."""
    run, moves, estimates = graph.run[0], scratch.moves, due.estimates
    for index in range(count):
        estimates[index] = estimate_rise(network, graph, due, moves[index], lane)
    now, makespan = run.tardiness, run.makespan
    chosen, lowest, trials = below(run.stream, count), np.inf, _TRIALS
    while trials > 0:
        index, estimate = 0, np.inf
        for other in range(count):
            is_lower = estimates[other] < estimate
            index, estimate = other if is_lower else index, min(estimate, estimates[other])
        if estimate >= lowest - 0.5:
            break
        move, estimates[index] = moves[index], np.inf
        tabu = is_tabu(network, graph, scratch.tabu, move)
        if (tabu and now + estimate > run.best_tardiness - 0.5) or not make_move(
            network, graph, scratch, move
        ):
            continue
        update_heads(network, graph)
        value = tardiness(graph, due)
        rise = value - now + due.jobs[WEIGHTS].lanes[MAKESPAN] * (run.makespan - makespan)
        make_move(network, graph, scratch, move)
        if rise < lowest and (not tabu or value < run.best_tardiness):
            chosen, lowest = index, rise
        trials -= not tabu
    return chosen


@inner
def _settle(network: Network, graph: Graph, scratch: Scratch, due: JobTails) -> None:
    run = graph.run[0]
    update_heads(network, graph)
    run.tardiness = tardiness(graph, due)
    if run.seeks_free:  # services may have moved anywhere downstream
        run.stale_to = network.none - 1
    if (run.tardiness, run.makespan) < (run.best_tardiness, run.best):
        run.best_tardiness = run.tardiness
        keep_as_best(graph, scratch)
