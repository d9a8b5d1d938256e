"""Changes to the graph. After each, `order` is topological and the arcs' weights are true."""

import numpy as np

from jsppm.solving.arrays import NEVER, Integers, Record, Solution
from jsppm.solving.kernels import inline, inner, int64
from jsppm.solving.search.tabu.heads_and_tails import mark_stale
from jsppm.solving.search.tabu.network import Network
from jsppm.solving.search.tabu.state import Graph, Scratch
from jsppm.solving.timing import changeover


@inline
def disturbs_fixed(network: Network, move: Record) -> bool:
    passes = move.before != network.none and network.steps[move.before].fixed
    return network.steps[move.op].fixed or passes


@inline
def write_move(move: Record, op: int, option: int, after: int, before: int, kind: int) -> None:
    move.op, move.option, move.after, move.before = op, option, after, before
    move.kind, move.must_gain = kind, False


@inline
def link(graph: Graph, line: Record, none: int, first: int, second: int) -> None:
    """Make `second` follow `first` on a machine. Either may be `none`."""
    if first == none:
        line.first = second
    else:
        graph.nodes[first].machine_next = second
    if second == none:
        line.last = first
    else:
        graph.nodes[second].machine_prev = first


@inline
def assign(network: Network, graph: Graph, op: int, option: int) -> None:
    choice, node, detail = network.options[option], graph.nodes[op], graph.details[op]
    node.machine, node.processing = choice.machine, choice.processing
    detail.option, detail.family = option, choice.family


@inner
def weigh_arcs(network: Network, graph: Graph, op: int) -> None:
    """Work out an operation's setup, which depends on the one before it, and both its arcs."""
    if op == network.none:
        return
    node, detail = graph.nodes[op], graph.details[op]
    machine, previous = network.machines[node.machine], graph.details[node.machine_prev]
    choice = network.options[detail.option]
    change = changeover(network.changeovers, machine, previous.family, detail.family)
    detail.setup = setup = choice.setup + change
    detail.wear = choice.wear + change * network.merged
    node.job_arc = network.steps[op].lag + setup * network.attached
    detail.served &= machine.interval < NEVER
    node.machine_arc = setup + detail.served * machine.service
    mark_stale(graph.run[0], node)


@inner
def make_move(network: Network, graph: Graph, scratch: Scratch, move: Record) -> bool:
    """Make a move and turn it into the one that undoes it; or refuse, if it closes a cycle."""
    op, run = move.op, graph.run[0]
    node = graph.nodes[op]
    after, before, option = move.after, move.before, move.option
    _relink(network, graph, move)
    if not _reorder(graph, scratch, network.none, op):
        _relink(network, graph, move)
        return False
    if option != move.option or not graph.lines[node.machine].plain:
        for changed in (op, before, move.before):
            weigh_arcs(network, graph, changed)
    for changed in (op, before, move.before):
        if changed != network.none:
            run.stale_from = min(run.stale_from, graph.nodes[changed].position)
    for changed in (op, after, move.after):
        if changed != network.none:
            run.stale_to = max(run.stale_to, graph.nodes[changed].position)
    return True


@inner
def _relink(network: Network, graph: Graph, move: Record) -> None:
    """Swap an operation's place and option with those in the move."""
    op, none = move.op, network.none
    node = graph.nodes[op]
    after, before, option = move.after, move.before, move.option
    move.after, move.before = node.machine_prev, node.machine_next
    move.option = graph.details[op].option
    link(graph, graph.lines[node.machine], none, move.after, move.before)
    assign(network, graph, op, option)
    link(graph, graph.lines[node.machine], none, after, op)
    link(graph, graph.lines[node.machine], none, op, before)


@inline
def _reorder(graph: Graph, scratch: Scratch, none: int, op: int) -> bool:
    """Repair `order` between a moved operation and its new neighbour, if that can be done."""
    nodes = graph.nodes
    node = nodes[op]
    if node.machine_prev != none and nodes[node.machine_prev].position > node.position:
        return _carry(graph, scratch.marks, scratch.held, op, node.machine_prev, 1)
    if node.machine_next != none and nodes[node.machine_next].position < node.position:
        return _carry(graph, scratch.marks, scratch.held, op, node.machine_next, -1)
    return True


@inline
def _carry(graph: Graph, marks: Integers, held: Integers, op: int, past: int, step: int) -> bool:
    """Carry `op` past another in `order`, with all between them that must stay on its far side.

    The loop has no branch on the marks, which the processor could not predict.
    """
    nodes, order, run = graph.nodes, graph.order, graph.run[0]
    start, stop = int64(nodes[op].position), int64(nodes[past].position)
    half = len(marks)
    marks[op], held[half] = 1, op
    staying, carried = 0, half + 1
    for position in range(start + step, stop + step, step):
        other = order[np.uint64(position)]
        node = nodes[other]
        if step > 0:
            mark = marks[node.job_prev] | marks[node.machine_prev]
        else:
            mark = marks[node.job_next] | marks[node.machine_next]
        marks[other] = mark
        held[np.uint64(staying)] = held[np.uint64(carried)] = other
        staying, carried = staying + 1 - mark, carried + mark
    acyclic = marks[past] == 0
    for other in held[half:carried]:
        marks[other] = 0
        held[np.uint64(staying)] = other
        staying += 1
    if acyclic:
        position = start
        for other in held[:staying]:
            order[np.uint64(position)], nodes[other].position = other, position
            position += step
        run.stale_from = min(run.stale_from, start, stop)
        run.stale_to = max(run.stale_to, start, stop)
    return acyclic


@inline
def build(network: Network, graph: Graph, solution: Solution) -> None:
    """The graph of a solution, for a new run."""
    run, none = graph.run[0], network.none
    for line in graph.lines:
        line.first = line.last = none
    for position, op in enumerate(solution.order):
        graph.order[position], graph.nodes[op].position = op, position
        assign(network, graph, op, solution.option[op])
        line, detail = graph.lines[graph.nodes[op].machine], graph.details[op]
        link(graph, line, none, line.last, op)
        link(graph, line, none, op, none)
        wears = network.machines[graph.nodes[op].machine].interval < NEVER
        detail.pinned = detail.served = solution.service[op] and wears
        weigh_arcs(network, graph, op)
    run.iteration = 0


@inner
def keep_as_best(graph: Graph, scratch: Scratch) -> None:
    run = graph.run[0]
    run.best, run.deadline = run.makespan, run.makespan - 1
    run.last_gain = run.iteration
    for op, kept in enumerate(scratch.best):
        detail = graph.details[op]
        kept.order, kept.end = graph.order[op], graph.nodes[op].end
        kept.option, kept.served = detail.option, detail.served
