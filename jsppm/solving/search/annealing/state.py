"""What one thread of the annealing keeps beside its timed solution."""

from typing import NamedTuple

import numpy as np

from jsppm.solving.arrays import INDEX, TIME, Integers, Problem, Records, Score, records
from jsppm.solving.bundles import bundle
from jsppm.solving.further.arrays import CHOICE
from jsppm.solving.keeping import HOME, Anchor
from jsppm.solving.random_streams import STREAM
from jsppm.solving.schedule.timed_solution import TimedSolution

MOVES_PER_ITERATION = 32
REORDER, REASSIGN, EXCHANGE, SHIFT_JOB, SWAP_JOBS, REPIN, RESEAT, RETURN, RELOAD, RECHOOSE = range(
    10
)

SCORE = np.dtype([(name, TIME) for name in Score._fields])
RUN = np.dtype(
    [
        ("stream", STREAM),
        ("iteration", TIME),
        ("most_iterations", TIME),
        ("clock", float),  # the share of its time that the run has used, if it has a time
        ("first_heat", float),
        ("last_heat", float),
        ("heat", float),
        ("hope", float),  # how far past the limit a move's cost may rise before it is given up
        ("price", float),  # of a move away from home, in ticks of the objective
        ("length", float),  # of a mean operation
        ("span", float),  # of the plan
        ("per_tick", float),  # places in `slot_at`
        ("sort_at", TIME),  # the visits after which the slots are sorted anew
        ("saved_at", TIME),  # those up to which saving the best is paid for
        ("criticals", TIME),
        ("sorted_at", TIME),
        ("first_focus", TIME),
        ("focus", TIME),  # the first of those that moves are drawn from just now
        ("most_holds", TIME),  # for one operation in one move
        ("whim", float),  # the chance that work goes to any worker, and not to the best
        ("joins", TIME),  # whether the operation that is put next is to join a load; -1: by lot
        ("best", SCORE),
        ("goal", SCORE),
    ],
    align=True,
)
KEYED = np.dtype([("key", TIME), ("activity", TIME)])
KEPT = np.dtype(
    [
        *((name, TIME) for name in ("service_start", "setup_start", "start", "end")),
        ("option", INDEX),
        ("served", np.bool_),
    ],
    align=True,
)
FURTHER_KEPT = np.dtype([*((n, KEPT[n]) for n in KEPT.names or ()), ("choice", CHOICE)], align=True)
TRACE = np.dtype(
    [
        ("end", TIME),  # as a move expects it
        ("move", TIME),  # that move, by the visits before it
        ("is_critical", np.bool_),
        ("is_listed", np.bool_),
    ],
    align=True,
)


@bundle
class Walk(NamedTuple):
    run: Records  # a single row
    kinds: Integers  # of moves, each as often as its share
    activities: Integers  # as they were last sorted
    unsorted: Integers  # and before that
    keyed: Records  # their times then, and as many rows to sort with
    slot_at: Integers  # by time, a slot before all that started then or later
    near: Integers  # by option, an operation that its machine had at about that time
    traces: Records
    critical: Integers
    homes: Records  # none without a plan to keep
    best: Records
    best_activities: Integers


def new_walk(problem: Problem, timed: TimedSolution, anchor: Anchor | None) -> Walk:
    activities = problem.none + 2 * int(timed.nodes.split.sum())
    return Walk(
        run=records(1, RUN),
        kinds=np.zeros(256, np.uint8),
        activities=np.zeros(activities, INDEX),
        unsorted=np.zeros(activities * problem.has_further, INDEX),
        keyed=records(2 * activities, KEYED),
        slot_at=np.zeros(2 * activities + 64, INDEX),
        near=np.zeros(len(problem.options), INDEX),
        traces=records(len(timed.nodes), TRACE),
        critical=np.zeros(problem.none + 1, INDEX),
        homes=anchor.homes if anchor else records(0, HOME),
        best=records(problem.none, FURTHER_KEPT if problem.has_further else KEPT),
        best_activities=np.zeros(activities, INDEX),
    )
