"""Heads, tails and the score, brought up to date where a move has made them stale."""

from jsppm.solving.arrays import NEVER, Problem, Record, Records
from jsppm.solving.kernels import inline, inner
from jsppm.solving.search.tabu.state import Graph
from jsppm.solving.timing import earliest_fit, latest_fit, needs_service

# Services are counted in these units. While packing, less than one unit is added for the wear in
# the last cycles of machines that may have one too many, which leads towards emptying them.
SERVICE_UNIT = 1 << 36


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
def update_heads(problem: Problem, graph: Graph) -> None:
    """Make every `end` true, and the run's score with them."""
    nodes, order, run = graph.nodes, graph.order, graph.run[0]
    if len(problem.stops) or (run.by_trial and run.wears):
        _replay(problem, graph)
    else:
        for op in order[run.stale_from :]:
            node = nodes[op]
            node.end = max(job_head(nodes, node), machine_head(nodes, node)) + node.processing
    run.stale_from = problem.none
    _score(problem, graph)


@inner
def _replay(problem: Problem, graph: Graph) -> None:
    """Heads that step around downtime, with services where pinned, forced or free."""
    nodes, details, run = graph.nodes, graph.details, graph.run[0]
    seek_free = run.by_trial and not problem.fewest_services
    for op in graph.order[run.stale_from :]:
        node, detail = nodes[op], details[op]
        machine, previous = problem.machines[node.machine], details[node.machine_prev]
        age = machine.age if node.machine_prev == problem.none else previous.age
        free, length = nodes[node.machine_prev].end, detail.setup + node.processing
        ready = job_head(nodes, node) - detail.setup
        served = False
        if machine.interval < NEVER:
            serviced = earliest_fit(problem.stops, machine, free, machine.service) + machine.service
            served = (
                detail.pinned
                | needs_service(machine, age, detail.wear)
                | (seek_free & (serviced <= ready))
            )
            free = serviced if served else free
        node.end = earliest_fit(problem.stops, machine, max(free, ready), length) + length
        node.machine_arc = detail.setup + served * machine.service
        detail.served, detail.services = served, previous.services + served
        detail.age = detail.wear + (0 if served else age)


@inline
def _score(problem: Problem, graph: Graph) -> None:
    nodes, run = graph.nodes, graph.run[0]
    makespan = tardiness = services = 0
    for line in graph.lines:
        makespan = max(makespan, nodes[line.last].end)
    if problem.tardiness:
        for job in problem.jobs:
            tardiness += job.weight * max(0, nodes[job.last].end - job.due)
    if problem.fewest_services:
        for number, line in enumerate(graph.lines):
            last = graph.details[line.last]
            services += last.services * SERVICE_UNIT
            if run.packing and last.services > line.fewest:
                share = last.age / (problem.machines[number].interval + last.age + 1)
                services += int(share * SERVICE_UNIT / len(graph.lines))
    run.services, run.tardiness, run.makespan = services, tardiness, makespan


@inner
def update_tails(problem: Problem, graph: Graph) -> None:
    """Make every `tail` true."""
    nodes, order, run = graph.nodes, graph.order, graph.run[0]
    if len(problem.stops):
        _tails_around_downtime(problem, graph)
    else:
        for op in order[: run.stale_to + 1][::-1]:
            node = nodes[op]
            node.tail = max(job_tail(nodes, node), machine_tail(nodes, node)) + node.processing
    run.stale_to = -1


@inner
def _tails_around_downtime(problem: Problem, graph: Graph) -> None:
    """A tail is here how long before the run's deadline processing must start to keep it."""
    nodes, run = graph.nodes, graph.run[0]
    for op in graph.order[: run.stale_to + 1][::-1]:
        node, setup = nodes[op], graph.details[op].setup
        length = setup + node.processing
        start = run.deadline - max(job_tail(nodes, node), machine_tail(nodes, node)) - length
        start = latest_fit(problem.stops, problem.machines[node.machine], start, length)
        node.tail = run.deadline - start - setup
