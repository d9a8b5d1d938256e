"""What a move would make of the longest path through it, from the heads and tails as they are.

This is Balas and Vazacopoulos's estimate, extended to machines whose arcs depend on the order.
"""

from jsppm.solving.arrays import NEVER, Record, Records
from jsppm.solving.kernels import inline
from jsppm.solving.search.tabu.heads_and_tails import job_tail, machine_tail
from jsppm.solving.search.tabu.network import Network
from jsppm.solving.search.tabu.state import EARLIER, ELSEWHERE, LATER, Graph
from jsppm.solving.timing import changeover, earliest_fit, needs_service

# Wear left for later cycles counts as this share of the services that it is worth, which leads
# towards full cycles before a whole service is saved.
_AGE_WEIGHT = 0.25


@inline
def full_estimate(network: Network, graph: Graph, move: Record, cutoff: float) -> float:
    """For any move. Gives up, with some value above `cutoff`, once that is passed.

    Walks the changed stretch and the operation after it with two labels: one served as late as
    can be, and one served earlier where idle time made that cheap.
    """
    nodes, details, none = graph.nodes, graph.details, network.none
    moved, machine = nodes[move.op], network.machines[network.options[move.option].machine]
    previous = moved.machine_prev if move.kind == LATER else move.after
    op = moved.machine_next if move.kind == LATER else move.op
    last = moved.machine_next if move.kind == EARLIER else move.before
    family = details[previous].family
    time, age = nodes[previous].end, machine.age if previous == none else details[previous].age
    worst = (
        nodes[moved.machine_prev].end + machine_tail(nodes, moved) if move.kind == ELSEWHERE else 0
    )
    early_time, early_age, early_worst = NEVER, 0, NEVER
    while op != none:
        node = nodes[op]
        choice = network.options[move.option if op == move.op else details[op].option]
        setup = choice.setup + changeover(network.changeovers, machine, family, choice.family)
        length, wear = setup + choice.processing, choice.processing + setup * network.merged
        ready = (
            nodes[node.job_prev].end + network.steps[op].lag - (0 if network.attached else setup)
        )
        tail, family = job_tail(nodes, node), choice.family
        if machine.interval < NEVER:
            serviced = earliest_fit(network.stops, machine, time, machine.service) + machine.service
            if max(serviced, ready) <= early_time or needs_service(machine, early_age, wear):
                early_time, early_age, early_worst = serviced, 0, worst
            if needs_service(machine, age, wear) or early_time <= max(time, ready):
                time, age, worst, early_time = early_time, early_age, early_worst, NEVER
                early_worst = NEVER
            if early_time < NEVER:
                early_time = (
                    earliest_fit(network.stops, machine, max(early_time, ready), length) + length
                )
                early_age, early_worst = early_age + wear, max(early_worst, early_time + tail)
        time = earliest_fit(network.stops, machine, max(time, ready), length) + length
        age, worst = age + wear, max(worst, time + tail)
        if worst > cutoff or op == last:
            break
        op = _next_after_move(nodes, move, op)
    if op == none or worst > cutoff:
        return float(worst)
    return min(
        _close(graph, machine, op, time, age, worst),
        _close(graph, machine, op, early_time, early_age, early_worst),
    )


@inline
def _next_after_move(nodes: Records, move: Record, op: int) -> int:
    if op == move.op:
        return move.before
    if op == move.after:
        return move.op
    following = nodes[op].machine_next
    return nodes[following].machine_next if following == move.op else following


@inline
def _close(graph: Graph, machine: Record, op: int, time: int, age: int, worst: int) -> float:
    """A label's value once the rest of the machine is joined on."""
    path = float(time + machine_tail(graph.nodes, graph.nodes[op]))
    detail = graph.details[op]
    if machine.interval < NEVER:
        if age + detail.rest > machine.interval and detail.rest > 0:
            path += machine.service
        path += _AGE_WEIGHT * machine.service * (age - detail.age) / (machine.interval + 1)
    return max(float(worst), path)
