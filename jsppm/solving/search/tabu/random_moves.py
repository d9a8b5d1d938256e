"""Moves off the critical path, drawn by lot, with which every plan is within reach."""

from jsppm.solving.arrays import NEVER, Problem, Record
from jsppm.solving.kernels import inline, inner, int64
from jsppm.solving.random_streams import below
from jsppm.solving.search.tabu.neighbourhood import write_move
from jsppm.solving.search.tabu.state import (
    EARLIER,
    ELSEWHERE,
    LATER,
    MOST_MOVES,
    REPIN,
    Graph,
    Scratch,
)


@inner
def list_random_moves(
    problem: Problem, graph: Graph, scratch: Scratch, count: int, wanted: int
) -> int:
    """Add moves of any operation to another place or machine, and changes of pins."""
    run = graph.run[0]
    for _ in range(min(wanted, MOST_MOVES - count)):
        op, move = _draw_operation(problem, graph), scratch.moves[count]
        node = graph.nodes[op]
        wears = problem.machines[node.machine].interval < NEVER
        if wears and not run.packing and below(run.stream, 3) == 0:
            option = graph.details[op].option
            write_move(move, op, option, node.machine_prev, node.machine_next, REPIN, True)
            count += 1
        else:
            count += _draw_place(problem, graph, move, op)
    return count


@inline
def _draw_operation(problem: Problem, graph: Graph) -> int:
    """While packing, preferably one on a machine that may have a service too many."""
    run, op = graph.run[0], 0
    for _ in range(8 if run.packing else 1):
        op = below(run.stream, problem.none)
        line = graph.lines[graph.nodes[op].machine]
        if graph.details[line.last].services > line.fewest:
            break
    return op


@inline
def _draw_place(problem: Problem, graph: Graph, move: Record, op: int) -> bool:
    """Write a move, and return whether it changes anything.

    Between the job's neighbours in `order` it closes no cycle. Packing needs to reach further.
    """
    nodes, run, none, step = graph.nodes, graph.run[0], problem.none, problem.steps[op]
    node, low, high = nodes[op], 0, none
    if not run.packing:
        low = 0 if node.job_prev == none else nodes[node.job_prev].position + 1
        high = none if node.job_next == none else int64(nodes[node.job_next].position)
    option = step.first_option + below(run.stream, step.end_option - int64(step.first_option))
    position, machine = low + below(run.stream, high - low + 1), problem.options[option].machine
    after, before = none, int64(graph.lines[machine].first)
    while before != none and (before == op or nodes[before].position < position):
        after, before = after if before == op else before, int64(nodes[before].machine_next)
    kind = ELSEWHERE if machine != node.machine else LATER if position > node.position else EARLIER
    write_move(move, op, option, after, before, kind, True)
    return kind == ELSEWHERE or after != node.machine_prev
