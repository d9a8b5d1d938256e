"""A tail for each job, and from them what a move would do to every job's end.

This is the estimate of Mati, Dauzère-Pérès and Lahlou (2011). The last lane is the makespan,
as a job that ends with all others and weighs just enough to break ties.
"""

from typing import NamedTuple

import numpy as np

from jsppm.solving.arrays import (
    INDEX,
    NEVER,
    TIME,
    Integers,
    Problem,
    Record,
    Records,
    aligned_records,
    records,
)
from jsppm.solving.bundles import bundle
from jsppm.solving.kernels import inline, inner
from jsppm.solving.search.tabu.heads_and_tails import job_head
from jsppm.solving.search.tabu.lanes import (
    ROW,
    WIDTH,
    at_least,
    larger,
    minus,
    pick,
    plus,
    read,
    weighted_sum,
    write,
)
from jsppm.solving.search.tabu.network import Network
from jsppm.solving.search.tabu.state import LATER, MOST_MOVES, Graph
from jsppm.solving.timing import changeover

MAKESPAN = WIDTH - 1
ENDS, DUES, WEIGHTS = range(3)
_TIE_WEIGHT = 1e-3
_ROUNDING = 1e-5  # of the makespan, at most, in a sum of single floats

# A step that may be its job's last. Those of one job stand together.
SINK = np.dtype([("due", TIME), ("weight", TIME), ("op", INDEX), ("job", INDEX)])


@bundle
class JobTails(NamedTuple):
    tails: Records  # by node; then for each job a row that ends there
    onward: Integers  # by node, the row of its job's next step
    sinks: Records
    jobs: Records  # the rows ENDS, DUES and WEIGHTS
    late: Integers  # room for a list of sinks
    estimates: Integers  # by move


def new_job_tails(problem: Problem, network: Network) -> JobTails:
    none, jobs, count = network.none, problem.jobs, len(problem.jobs)
    ops = np.flatnonzero(problem.steps.first_after == problem.steps.end_after)
    sinks = records(len(ops), SINK)
    sinks.op, sinks.job = ops, problem.steps.job[ops]
    sinks.due, sinks.weight = jobs.due[sinks.job], jobs.weight[sinks.job]
    tails, onward = aligned_records(none + 1 + count, ROW), network.steps.job_next.copy()
    tails.lanes = -np.inf
    tails.lanes[none + 1 + np.arange(count), np.arange(count)] = tails.lanes[
        none + 1 :, MAKESPAN
    ] = 0
    onward[ops] = none + 1 + sinks.job
    rows = aligned_records(3, ROW)
    rows.lanes[DUES, :count] = np.where(jobs.due < NEVER, jobs.due, 0)
    rows.lanes[WEIGHTS, :count] = jobs.weight * (jobs.due < NEVER)
    rows.lanes[WEIGHTS, MAKESPAN] = _TIE_WEIGHT
    return JobTails(tails, onward, sinks, rows, np.zeros(len(ops), INDEX), np.zeros(MOST_MOVES + 1))


@inner
def tardiness(graph: Graph, due: JobTails) -> int:
    total = late = 0
    job = due.sinks[0].job
    for sink in due.sinks:
        late = late if sink.job == job else 0
        more = max(0, graph.nodes[sink.op].end - sink.due - late)
        total, late, job = total + sink.weight * more, late + more, sink.job
    return total


@inner
def update_job_tails(graph: Graph, due: JobTails) -> None:
    """And the jobs' ends."""
    nodes, run, ends = graph.nodes, graph.run[0], due.jobs[ENDS].lanes
    for op in graph.order[: run.stale_to + 1][::-1]:
        node = nodes[op]
        by_machine = plus(
            read(due.tails[node.machine_next]),
            nodes[node.machine_next].machine_arc + node.processing,
        )
        by_job = plus(
            read(due.tails[due.onward[op]]), nodes[node.job_next].job_arc + node.processing
        )
        write(due.tails[op], larger(by_job, by_machine))
    run.stale_to, end, job = -1, 0, due.sinks[0].job
    for sink in due.sinks:
        end, job = max(end * (sink.job == job), nodes[sink.op].end), sink.job
        ends[job] = end
    ends[MAKESPAN] = run.makespan


@inline
def estimate_rise(network: Network, graph: Graph, due: JobTails, move: Record, lane: int) -> float:
    """Of the tardiness, by a move on the longest path to the job of a lane.

    A job whose longest path is touched moves as the longest path through here does.
    Any other is delayed only if that path comes to be the longer.
    """
    nodes, tails, moved = graph.nodes, due.tails, graph.nodes[move.op]
    is_later, is_plain = move.kind == LATER, graph.lines[moved.machine].plain
    previous, op = (moved.machine_prev, moved.machine_next) if is_later else (move.after, move.op)
    stop = move.before if is_later else moved.machine_next
    time, old = nodes[previous].end, read(tails[network.none])
    new = old
    while True:
        node = nodes[op]
        arc = node.machine_arc if is_plain else _arc(network, graph, previous, op)
        time = max(time + arc, job_head(nodes, node)) + node.processing
        old = larger(old, plus(read(tails[op]), node.end - node.processing))
        new = larger(new, plus(read(tails[due.onward[op]]), time + nodes[node.job_next].job_arc))
        if op == move.op if is_later else node.machine_next == move.op:
            break
        previous = op
        if is_later:
            op = move.op if op == move.after else node.machine_next
        else:
            op = move.before if op == move.op else node.machine_next
    is_fixed = is_plain or stop == network.none
    arc = nodes[stop].machine_arc if is_fixed else _arc(network, graph, op, stop)
    new = larger(new, plus(read(tails[stop]), time + arc))
    ends, dues = read(due.jobs[ENDS]), read(due.jobs[DUES])
    # Tails leave downtime out, so they may not show even that the path's own job is touched.
    touched = at_least(plus(old, graph.run[0].makespan * _ROUNDING), ends) | 1 << lane
    new = pick(touched, minus(new, minus(old, ends)), larger(new, ends))
    return weighted_sum(minus(larger(new, dues), larger(ends, dues)), read(due.jobs[WEIGHTS]))


@inline
def _arc(network: Network, graph: Graph, previous: int, op: int) -> int:
    """With another changeover, and any service where it is."""
    node, detail = graph.nodes[op], graph.details[op]
    machine, before = network.machines[node.machine], graph.details[previous].family
    change = changeover(network.changeovers, machine, before, detail.family)
    return node.machine_arc - detail.setup + network.options[detail.option].setup + change
