"""Annealing of a smoothed makespan, which improves a large plan everywhere in one pass.

In a large shop thousands of paths are nearly critical, and a tabu move shortens one of them.
Here every path counts, with a weight of exp(length / softness). Sums of such weights obey the
same recursions as heads and tails, with + for max and * for +. A pass builds the plan anew from
its start. Heads are then true behind it and tails ahead of it, so the weight of all paths through
two neighbours is known exactly, in both their orders.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsppm.solving.arrays import INDEX, Integers, Record, Records, records
from jsppm.solving.bundles import bundle
from jsppm.solving.kernels import inline, inner, int64, kernel, unsigned
from jsppm.solving.random_streams import below
from jsppm.solving.search.tabu.heads_and_tails import job_head, machine_head
from jsppm.solving.search.tabu.moves import link
from jsppm.solving.search.tabu.network import Network
from jsppm.solving.search.tabu.state import Graph

# The paths up to an operation's end, those from there on, and the factor of each of its arcs.
_WEIGHTS = np.dtype([(name, np.float64) for name in ("head", "tail", "by_job", "by_machine")])
_AHEAD = -1.0  # the head of an operation that the pass has not reached
_HEAT = 0.38  # a swap that makes its paths x times as heavy has a chance of x^(-1 / heat)
_LOTS = 1024
_LONGEST = 1000  # softnesses: the longest makespan whose weight a float can hold


@bundle
class Paths(NamedTuple):
    weights: Records
    tolerances: NDArray[np.float64]
    passed: Integers  # the operations, as a pass has left them
    counts: Integers  # for sorting them


def new_paths(network: Network) -> Paths:
    size, chances = network.none, (np.arange(_LOTS) + 0.5) / _LOTS
    return Paths(
        records(size + 1, _WEIGHTS),
        chances**-_HEAT,
        np.zeros(size, INDEX),
        np.zeros(2 * size + 2, INDEX),
    )


@kernel
def smooth(network: Network, graph: Graph, paths: Paths, softness: float, passes: int) -> None:
    """Keeps `order` topological, and the ends and the makespan true, while each keeps its arcs.

    Should a weight overflow after all, comparisons fail and its operations stay as they are.
    """
    run, weights = graph.run[0], paths.weights
    softness = max(softness, run.makespan / _LONGEST)
    for op in graph.order:
        node = graph.nodes[op]
        weights[op].by_job = math.exp((node.job_arc + node.processing) / softness)
        weights[op].by_machine = math.exp((node.machine_arc + node.processing) / softness)
    # Paths begin and end light, which puts their weights in the middle of what floats can hold.
    rim = weights[network.none]
    rim.head = rim.tail = math.exp(-run.makespan / softness / 2 - 100)
    rim.by_job = rim.by_machine = 1.0
    for _ in range(passes):
        for op in graph.order[::-1]:
            node, own = graph.nodes[op], weights[op]
            own.tail = _job_tail(weights, node) + _machine_tail(weights, node)
            own.head = _AHEAD
        _pass(network, graph, paths)
        _sort_by_ends(graph, paths)


@inline
def _job_tail(weights: Records, node: Record) -> float:
    return weights[node.job_next].by_job * weights[node.job_next].tail


@inline
def _machine_tail(weights: Records, node: Record) -> float:
    return weights[node.machine_next].by_machine * weights[node.machine_next].tail


@inline
def _head(weights: Records, nodes: Records, op: int, free: float) -> float:
    """If the paths to its machine's previous end weigh `free`."""
    return free * weights[op].by_machine + weights[nodes[op].job_prev].head * weights[op].by_job


@inner
def _pass(network: Network, graph: Graph, paths: Paths) -> None:
    """Each operation in turn may let those behind it on its machine go first, if they are ready."""
    nodes, weights, run, count = graph.nodes, paths.weights, graph.run[0], 0
    run.makespan = 0
    for op in graph.order:
        node = nodes[op]
        while weights[op].head == _AHEAD:
            first, other, free = op, node.machine_next, weights[node.machine_prev].head
            is_ready = other != network.none and weights[nodes[other].job_prev].head != _AHEAD
            if is_ready and _lets_by(network, graph, paths, op, other, free):
                first, line = other, graph.lines[node.machine]
                link(graph, line, network.none, node.machine_prev, other)
                link(graph, line, network.none, op, nodes[other].machine_next)
                link(graph, line, network.none, other, op)
            done, weights[first].head = nodes[first], _head(weights, nodes, first, free)
            done.end = max(job_head(nodes, done), machine_head(nodes, done)) + done.processing
            run.makespan = max(run.makespan, done.end)
            paths.passed[unsigned(count)] = first
            count += 1


@inline
def _lets_by(
    network: Network, graph: Graph, paths: Paths, op: int, other: int, free: float
) -> bool:
    """The chance depends on these paths alone, so operations with slack do not use it up."""
    nodes, weights, run = graph.nodes, paths.weights, graph.run[0]
    rest, its_rest = _job_tail(weights, nodes[op]), _job_tail(weights, nodes[other])
    beyond = _machine_tail(weights, nodes[other])
    head, its_head = _head(weights, nodes, op, free), _head(weights, nodes, other, free)
    now = head * rest + _head(weights, nodes, other, head) * (its_rest + beyond)
    swapped = its_head * its_rest + _head(weights, nodes, op, its_head) * (rest + beyond)
    is_fixed = run.has_fixed and network.steps[op].fixed
    return swapped < now * paths.tolerances[unsigned(below(run.stream, _LOTS))] and not is_fixed


@inner
def _sort_by_ends(graph: Graph, paths: Paths) -> None:
    """A stable counting sort. In this order, a pass finds all that wait at a machine ready."""
    nodes, counts = graph.nodes, paths.counts
    scale = (len(counts) - 2) / (graph.run[0].makespan + 1)
    counts[:] = 0
    for op in paths.passed:
        counts[unsigned(int64(nodes[op].end * scale) + 1)] += 1
    total = 0
    for place in range(len(counts)):
        total += counts[place]
        counts[place] = total
    for op in paths.passed:
        bucket = unsigned(int64(nodes[op].end * scale))
        graph.order[counts[bucket]] = op
        counts[bucket] += 1
