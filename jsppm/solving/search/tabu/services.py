"""Placing one machine's services so that the longest path through it is as short as can be."""

from jsppm.solving.arrays import NEVER, Record, Records
from jsppm.solving.kernels import inline, inner
from jsppm.solving.search.tabu.heads_and_tails import job_head, job_tail, mark_stale
from jsppm.solving.search.tabu.network import Network
from jsppm.solving.search.tabu.state import MOST_LABELS, Graph, Scratch
from jsppm.solving.timing import earliest_fit, needs_service


@inner
def place_services(
    network: Network, graph: Graph, scratch: Scratch, number: int, floor: int
) -> None:
    """A dynamic programme along the machine, over the heads and tails of its operations' jobs.

    A label is one way to have come so far. Paths up to `floor` count as harmless.
    Afterwards the machine keeps to its interval, with no service to spare.
    """
    machine, nodes, labels = network.machines[number], graph.nodes, scratch.labels
    if machine.interval == NEVER:
        return
    _set(labels[0], 0, machine.age, 0, network.none)
    count, op = 1, graph.lines[number].first
    while op != network.none:
        node, detail = nodes[op], graph.details[op]
        parent = labels[_best(labels, count, floor)]
        scratch.cuts[op].age, scratch.cuts[op].previous = parent.age, parent.cut
        time = earliest_fit(network.stops, machine, parent.time, machine.service) + machine.service
        _set(labels[count], time, 0, parent.worst, op)
        ready, tail = job_head(nodes, node) - detail.setup, job_tail(nodes, node)
        length = detail.setup + node.processing
        for label in labels[: count + 1]:
            label.time = (
                earliest_fit(network.stops, machine, max(label.time, ready), length) + length
            )
            label.worst = max(label.worst, label.time + tail)
        count = _survivors(labels, count, machine, detail.wear)
        op = node.machine_next
    _serve(network, graph, scratch, number, labels[_best(labels, count, floor)].cut)


@inline
def _set(label: Record, time: int, age: int, worst: int, cut: int) -> None:
    label.time, label.age, label.worst, label.cut = time, age, worst, cut


@inline
def _best(labels: Records, count: int, floor: int) -> int:
    best = 0
    for index in range(1, count):
        this, that = labels[index], labels[best]
        mine, other = max(this.worst, floor), max(that.worst, floor)
        if mine < other or (mine == other and (this.time, this.worst) < (that.time, that.worst)):
            best = index
    return best


@inline
def _survivors(labels: Records, newest: int, machine: Record, wear: int) -> int:
    """Age the labels, and drop those past the interval or no better than the newest."""
    fresh, kept = labels[newest], 0
    for index in range(newest + 1):
        label = labels[index]
        beaten = index < newest and label.time >= fresh.time and label.worst >= fresh.worst
        if not beaten and not needs_service(machine, label.age, wear):
            kept = min(kept, MOST_LABELS - 1)
            _set(labels[kept], label.time, label.age + wear, label.worst, label.cut)
            kept += 1
    return kept


@inline
def _serve(network: Network, graph: Graph, scratch: Scratch, number: int, cut: int) -> None:
    """Follow the chosen cuts back from the last, keeping those that are needed."""
    machine, line, nodes = network.machines[number], graph.lines[number], graph.nodes
    op, rest = line.last, 0
    while op != network.none:
        node, detail = nodes[op], graph.details[op]
        detail.rest, served = rest, False
        rest += detail.wear
        if op == cut:
            served = needs_service(machine, scratch.cuts[op].age, rest)
            cut = scratch.cuts[op].previous
        if served != detail.served:
            node.machine_arc = detail.setup + served * machine.service
            mark_stale(graph.run[0], node)
        detail.pinned = detail.served = served
        rest = 0 if served else rest
        op = node.machine_prev
    op, age = line.first, machine.age
    while op != network.none:
        detail = graph.details[op]
        detail.age = age = detail.wear + (0 if detail.served else age)
        op = nodes[op].machine_next
