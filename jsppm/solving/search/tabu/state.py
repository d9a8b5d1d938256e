"""The arrays that one thread of the search works on, and that its kernels are handed."""

from typing import NamedTuple

import numpy as np

from jsppm.solving.arrays import INDEX, NEVER, TIME, Integers, Records, aligned_records, records
from jsppm.solving.bundles import bundle
from jsppm.solving.random_streams import STREAM
from jsppm.solving.search.tabu.network import Network

# What the passes over the graph touch, in one cache line.
NODE = np.dtype(
    [
        ("end", TIME),  # head plus processing
        ("tail", TIME),  # the longest path from the start of processing to the end of the plan
        ("processing", TIME),
        ("job_arc", TIME),  # from the job's previous end: its wait, and an attached setup
        ("machine_arc", TIME),  # from the machine's previous end: a service and the setup
        ("job_prev", INDEX),
        ("job_next", INDEX),
        ("machine_prev", INDEX),
        ("machine_next", INDEX),
        ("position", INDEX),  # in `Graph.order`
        ("machine", INDEX),
    ]
)
DETAIL = np.dtype(
    [
        ("setup", TIME),  # changeover included
        ("wear", TIME),
        ("age", TIME),  # of the machine, after this operation
        ("rest", TIME),  # the wear between this operation and the next service
        ("option", INDEX),
        ("family", INDEX),
        ("pinned", np.bool_),  # a service is wanted directly before it
        ("served", np.bool_),  # there is one, wanted or forced
    ],
    align=True,
)
LINE = np.dtype(
    [
        ("first", INDEX),
        ("last", INDEX),
        ("plain", np.bool_),  # no services, changeovers or downtime: arcs do not depend on order
    ],
    align=True,
)
# Take `op` out and put it between `after` and `before`, on the machine of `option`.
MOVE = np.dtype(
    [
        ("op", INDEX),
        ("option", INDEX),
        ("after", INDEX),
        ("before", INDEX),
        ("kind", np.uint8),
        ("must_gain", np.bool_),  # it mostly changes nothing, and would only stall the search
    ],
    align=True,
)
LATER, EARLIER, ELSEWHERE = range(3)
# A move in short: `op` goes past another on its machine.
SHIFT = np.dtype([("estimate", TIME), ("op", INDEX), ("past", INDEX)])

# One way to have served a machine up to some operation.
LABEL = np.dtype([("time", TIME), ("age", TIME), ("worst", TIME), ("cut", TIME)])
CUT = np.dtype([("age", TIME), ("previous", TIME)])
KEPT = np.dtype([("end", TIME), ("order", INDEX), ("option", INDEX), ("served", np.bool_)], True)

RUN = np.dtype(
    [
        ("stream", STREAM),
        ("toll", np.float64),  # on each tick of processing that a move adds
        ("iteration", TIME),
        ("last_gain", TIME),
        ("patience", TIME),  # iterations without gain that end the run
        ("stale_from", TIME),  # heads are out of date from this position on
        ("stale_to", TIME),  # tails are, from this position back
        ("deadline", TIME),  # that tails count back from, where there is downtime
        ("makespan", TIME),  # of the graph as it stands
        ("best", TIME),
        ("goal", TIME),  # the lower bound
        ("tardiness", TIME),  # the same three, where it comes first
        ("best_tardiness", TIME),
        ("goal_tardiness", TIME),
        ("seeks_free", np.bool_),  # services are not placed, but fall where forced or free
        ("has_fixed", np.bool_),  # some node must stay where it is
        ("is_bare", np.bool_),  # all arcs weigh 0, and the passes need not read them
        ("wears", np.bool_),  # some machine needs services
        ("flexible", np.bool_),  # some operation has a choice of machines
    ],
    align=True,
)

MOST_MOVES = 1024
CHOSEN = MOST_MOVES + 1  # the row of the next move; the one before takes those that find no room
REACH = 48  # the most operations that a shift passes
MOST_SHIFTS = MOST_MOVES + 4 * REACH  # the last block is listed whole
MOST_LABELS = 6
TABU_BITS = 14


@bundle
class Graph(NamedTuple):
    """The disjunctive graph as arrays. Row `none` of nodes and details stays all zero."""

    nodes: Records
    details: Records
    lines: Records  # by machine
    order: Integers  # topological
    run: Records  # a single row


@bundle
class Scratch(NamedTuple):
    path: Integers
    edges: Integers  # between the blocks of the path, from its end
    shifts: Records
    moves: Records
    cursors: Integers  # by machine, where a place was last sought
    marks: Integers
    held: Integers
    labels: Records
    cuts: Records
    tabu: Integers
    best: Records


def new_graph(network: Network) -> Graph:
    none, machines = network.none, network.machines
    nodes = aligned_records(none + 1, NODE)
    nodes.job_prev[:none], nodes.job_next[:none] = network.steps.job_prev, network.steps.job_next
    lines = records(len(machines), LINE)
    lines.plain = (
        (machines.interval == NEVER)
        & (machines.families == 0)
        & (machines.first_stop == machines.end_stop)
    )
    run = records(1, RUN)
    run.wears = (machines.interval < NEVER).any()
    run.is_bare = lines.plain.all() and not (network.steps.lag.any() or network.options.setup.any())
    run.has_fixed = network.steps.fixed.any()
    run.flexible = len(network.options) > none
    return Graph(nodes, records(none + 1, DETAIL), lines, np.zeros(none, INDEX), run)


def new_scratch(network: Network) -> Scratch:
    size = network.none + 1
    return Scratch(
        path=np.zeros(size, INDEX),
        edges=np.zeros(size + 1, INDEX),
        shifts=records(MOST_SHIFTS, SHIFT),
        moves=records(CHOSEN + 1, MOVE),
        cursors=np.zeros(len(network.machines), INDEX),
        marks=np.zeros(size, np.uint8),
        held=np.zeros(2 * size, INDEX),
        labels=records(MOST_LABELS + 1, LABEL),
        cuts=records(size, CUT),
        tabu=np.zeros(2**TABU_BITS, np.int32),
        best=records(network.none, KEPT),
    )
