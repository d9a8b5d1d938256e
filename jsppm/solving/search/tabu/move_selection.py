"""The two ways to pick the next move: by estimates, or by trying moves out."""

from jsppm.solving.arrays import NEVER, Problem
from jsppm.solving.kernels import inner
from jsppm.solving.random_streams import below
from jsppm.solving.search.tabu.estimates import full_estimate, plain_estimate
from jsppm.solving.search.tabu.heads_and_tails import update_heads
from jsppm.solving.search.tabu.memory import is_tabu
from jsppm.solving.search.tabu.moves import make_move
from jsppm.solving.search.tabu.state import ELSEWHERE, Graph, Scratch

_TRIAL_VISITS = 200_000  # of nodes, for the trials of one iteration
_FEWEST_TRIALS = 8
_STRIDE = 1031  # a prime above MOST_MOVES: stepping by it scatters the moves and repeats none
_WORKLOAD_WEIGHT = 0.01  # breaks ties between machines in favour of the quicker


@inner
def choose_by_estimate(problem: Problem, graph: Graph, scratch: Scratch, count: int) -> int:
    """The best move that is not tabu or promises a new best; failing that, any."""
    nodes, run = graph.nodes, graph.run[0]
    chosen, lowest, ties = below(run.stream, count), float(NEVER), 0
    for index in range(count):
        move = scratch.moves[index]
        if move.kind != ELSEWHERE and graph.lines[nodes[move.op].machine].plain:
            value = float(plain_estimate(nodes, move))
        else:
            slower = problem.options[move.option].processing - nodes[move.op].processing
            value = full_estimate(problem, graph, move, lowest) + _WORKLOAD_WEIGHT * slower
        if value > lowest or (move.must_gain and value >= run.makespan):
            continue
        if value <= run.best_makespan - 1 or not is_tabu(problem, graph, scratch.tabu, move):
            ties = ties + 1 if value == lowest else 1
            if ties == 1 or below(run.stream, ties) == 0:
                chosen, lowest = index, value
    return chosen


@inner
def choose_by_trial(problem: Problem, graph: Graph, scratch: Scratch, count: int) -> int:
    """The first move that gains, or else the best of a sample, by their true scores.

    Returns -1 where every move would undo some packing.
    """
    run, moves = graph.run[0], scratch.moves
    now = run.services, run.tardiness, run.makespan
    best = run.best_services, run.best_tardiness, run.best_makespan
    chosen, lowest = -1 if run.packing else below(run.stream, count), (NEVER, NEVER, NEVER)
    index = below(run.stream, count)
    for _ in range(min(count, max(_FEWEST_TRIALS, _TRIAL_VISITS // problem.none))):
        index = (index + _STRIDE) % count
        move = moves[index]
        tabu = is_tabu(problem, graph, scratch.tabu, move)
        if not make_move(problem, graph, scratch, move):
            continue
        update_heads(problem, graph)
        score = run.services, run.tardiness, run.makespan
        make_move(problem, graph, scratch, move)
        if run.packing and score[0] <= now[0]:
            return index  # cycles fill up by many moves that each gain nothing
        if score < best or (score < lowest and not tabu and (score < now or not move.must_gain)):
            chosen, lowest = index, score
            if score < now:
                break
    return chosen
