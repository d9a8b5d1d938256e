"""Heads, tails and the makespan, brought up to date where a move has made them stale."""

from jsppm.solving.arrays import NEVER, Record, Records
from jsppm.solving.kernels import inline, inner
from jsppm.solving.search.tabu.network import Network
from jsppm.solving.search.tabu.state import Graph
from jsppm.solving.timing import earliest_fit, latest_fit, needs_service


@inline
def job_head(nodes: Records, node: Record) -> int:
    """The earliest start that an operation's job allows."""
    return nodes[node.job_prev].end + node.job_arc


@inline
def machine_head(nodes: Records, node: Record) -> int:
    return nodes[node.machine_prev].end + node.machine_arc


@inline
def job_tail(nodes: Records, node: Record) -> int:
    """The longest path from an operation's end by way of its job's next step."""
    following = nodes[node.job_next]
    return following.job_arc + following.tail


@inline
def machine_tail(nodes: Records, node: Record) -> int:
    following = nodes[node.machine_next]
    return following.machine_arc + following.tail


@inline
def mark_stale(run: Record, node: Record) -> None:
    run.stale_from = min(run.stale_from, node.position)
    run.stale_to = max(run.stale_to, node.position)


@inner
def update_heads(network: Network, graph: Graph) -> None:
    """Make every `end` true, and the run's makespan with them."""
    nodes, order, run = graph.nodes, graph.order, graph.run[0]
    if len(network.stops) or run.seeks_free:
        replay(network, graph, run.seeks_free)
    elif run.is_bare:
        for op in order[run.stale_from :]:
            node = nodes[op]
            node.end = max(nodes[node.job_prev].end, nodes[node.machine_prev].end) + node.processing
    else:
        for op in order[run.stale_from :]:
            node = nodes[op]
            node.end = max(job_head(nodes, node), machine_head(nodes, node)) + node.processing
    run.stale_from, makespan = network.none, 0
    for line in graph.lines:
        makespan = max(makespan, nodes[line.last].end)
    run.makespan = makespan


@inner
def replay(network: Network, graph: Graph, seek_free: bool) -> None:
    """Heads that step around downtime, with services where pinned, forced or perhaps free."""
    nodes, details = graph.nodes, graph.details
    for op in graph.order[graph.run[0].stale_from :]:
        node, detail = nodes[op], details[op]
        machine, previous = network.machines[node.machine], details[node.machine_prev]
        age = machine.age if node.machine_prev == network.none else previous.age
        free, length = nodes[node.machine_prev].end, detail.setup + node.processing
        ready = job_head(nodes, node) - detail.setup
        served = False
        if machine.interval < NEVER and age > 0:
            serviced = earliest_fit(network.stops, machine, free, machine.service) + machine.service
            served = detail.pinned | needs_service(machine, age, detail.wear)
            served |= seek_free & (serviced <= ready)
            free = serviced if served else free
        node.end = earliest_fit(network.stops, machine, max(free, ready), length) + length
        node.machine_arc = detail.setup + served * machine.service
        detail.served, detail.age = served, detail.wear + (0 if served else age)


@inner
def update_tails(network: Network, graph: Graph) -> None:
    """Make every `tail` true."""
    nodes, order, run = graph.nodes, graph.order, graph.run[0]
    if len(network.stops):
        _tails_around_downtime(network, graph)
    elif run.is_bare:
        for op in order[: run.stale_to + 1][::-1]:
            node = nodes[op]
            node.tail = (
                max(nodes[node.job_next].tail, nodes[node.machine_next].tail) + node.processing
            )
    else:
        for op in order[: run.stale_to + 1][::-1]:
            node = nodes[op]
            node.tail = max(job_tail(nodes, node), machine_tail(nodes, node)) + node.processing
    run.stale_to = -1


@inner
def _tails_around_downtime(network: Network, graph: Graph) -> None:
    """A tail is here how long before the run's deadline processing must start to keep it."""
    nodes, run = graph.nodes, graph.run[0]
    for op in graph.order[: run.stale_to + 1][::-1]:
        node, setup = nodes[op], graph.details[op].setup
        length = setup + node.processing
        start = run.deadline - max(job_tail(nodes, node), machine_tail(nodes, node)) - length
        start = latest_fit(network.stops, network.machines[node.machine], start, length)
        node.tail = run.deadline - start - setup
