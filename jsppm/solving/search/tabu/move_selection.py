"""Picking the next move: the best by its estimate that is not tabu, or promises a new best."""

from jsppm.solving.arrays import NEVER, Record
from jsppm.solving.intrinsics import copy_record
from jsppm.solving.kernels import inline, inner, int64, unsigned
from jsppm.solving.random_streams import below, uniform
from jsppm.solving.search.tabu.estimates import full_estimate
from jsppm.solving.search.tabu.heads_and_tails import job_tail
from jsppm.solving.search.tabu.memory import is_tabu
from jsppm.solving.search.tabu.neighbourhood import list_moves, write_shift
from jsppm.solving.search.tabu.network import Network
from jsppm.solving.search.tabu.reassigning import best_place
from jsppm.solving.search.tabu.state import CHOSEN, MOST_MOVES, MOST_SHIFTS, Graph, Scratch

# A move pays a toll on the processing that it adds. No one toll suits all shops, so the search
# swings between quick machines and even loads: every so often it draws the least, doubled by lot.
_LEAST_TOLL, _TOLL_PERIOD = 1 / 64, 128
_TOLLS, _TOLLS_WITH_WEAR = 10, 7
_SAMPLE = 64  # about so many operations of a longer path are tried on other machines
_TIE = 0.001  # less than any difference that counts
# A shift is ranked by one number: its estimate, then its place in the list, scrambled by lot.
_BITS = MOST_SHIFTS.bit_length()
_PLACES, _FAR = 2**_BITS - 1, NEVER >> _BITS + 1


@inline
def choose_move(network: Network, graph: Graph, scratch: Scratch, blocks: int) -> bool:
    """Write it to `moves[CHOSEN]`, if there is one. When all are tabu, any along a machine."""
    run, moves = graph.run[0], scratch.moves
    shifts, count = list_moves(network, graph, scratch, blocks)
    lowest = _choose_shift(network, graph, scratch, shifts)
    for move in moves[:count]:
        lowest = _consider(network, graph, scratch, move, 0.0, lowest)
    if run.flexible:
        lowest = _consider_other_machines(network, graph, scratch, blocks, lowest)
    if lowest < NEVER or shifts + count == 0:
        return lowest < NEVER
    lot = below(run.stream, shifts + count)
    if lot < count:
        copy_record(moves[CHOSEN], moves[lot])
        return True
    shift = scratch.shifts[lot - count]
    return write_shift(network, graph, moves[CHOSEN], shift.op, shift.past)


@inner
def _choose_shift(network: Network, graph: Graph, scratch: Scratch, count: int) -> float:
    """Tries them from the best on, since few are unsafe or tabu. Returns the estimate, or NEVER."""
    run, move, shifts = graph.run[0], scratch.moves[CHOSEN], scratch.shifts
    lots = below(run.stream, _PLACES + 1)
    for place, shift in enumerate(shifts[:count]):
        rise = max(-_FAR, min(shift.estimate - run.makespan, _FAR))
        shift.estimate = rise << _BITS | place ^ lots
    for _ in range(count):
        key = NEVER
        for shift in shifts[:count]:
            key = min(key, shift.estimate)
        shift, estimate = shifts[unsigned(key & _PLACES ^ lots)], run.makespan + (key >> _BITS)
        shift.estimate = NEVER
        if write_shift(network, graph, move, shift.op, shift.past) and (
            estimate < run.best or not is_tabu(network, graph, scratch.tabu, move)
        ):
            return estimate + _TIE * uniform(run.stream)
    return float(NEVER)


@inner
def _consider_other_machines(
    network: Network, graph: Graph, scratch: Scratch, blocks: int, lowest: float
) -> float:
    """Most of these moves fail on a bound that is cheaper than their estimate."""
    nodes, run, move = graph.nodes, graph.run[0], scratch.moves[MOST_MOVES]
    path = scratch.path[scratch.edges[blocks] : network.none]
    if run.iteration % _TOLL_PERIOD == 1:
        doublings = below(run.stream, _TOLLS_WITH_WEAR if run.wears else _TOLLS)
        run.toll = _LEAST_TOLL * (1 << doublings)
    for op in path:
        if len(path) > _SAMPLE and below(run.stream, len(path)) >= _SAMPLE:
            continue
        node, step = nodes[op], network.steps[op]
        in_job = nodes[node.job_prev].end + step.lag + job_tail(nodes, node)
        for option in range(int64(step.first_option), int64(step.end_option)):
            choice = network.options[unsigned(option)]
            toll = run.toll * (choice.processing - node.processing)
            if option == graph.details[op].option or in_job + choice.processing + toll > lowest:
                continue
            around = best_place(network, graph, scratch, move, op, option)
            is_bound = graph.lines[choice.machine].plain and not network.attached
            if around < NEVER and not (is_bound and around + choice.processing + toll > lowest):
                lowest = _consider(network, graph, scratch, move, toll, lowest)
    return lowest


@inner
def _consider(
    network: Network, graph: Graph, scratch: Scratch, move: Record, toll: float, lowest: float
) -> float:
    """Choose a move if it is the best so far. Returns the value of the chosen one."""
    run = graph.run[0]
    estimate = full_estimate(network, graph, move, lowest - toll)
    if estimate + toll > lowest or (move.must_gain and estimate >= run.makespan):
        return lowest
    value = estimate + toll + _TIE * uniform(run.stream)
    if value > lowest or (estimate > run.best - 1 and is_tabu(network, graph, scratch.tabu, move)):
        return lowest
    copy_record(scratch.moves[CHOSEN], move)
    return value
