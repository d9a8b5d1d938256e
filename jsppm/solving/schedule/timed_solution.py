"""The arrays of a timed solution.

Every activity has a *slot* in one long list with gaps, after all that it waits for. Machines and
crews work in the order of the slots. An operation is one activity, unless a crew may be wanted
for its service or setup: then it is *split* in three.
"""

from typing import NamedTuple

import numpy as np

from jsppm.solving.arrays import (
    INDEX,
    NEVER,
    TIME,
    Integers,
    Problem,
    Records,
    aligned_records,
    records,
    split_operations,
)
from jsppm.solving.bundles import bundle

RUN, SETUP, SERVICE = range(3)  # an activity's number is 4 times its operation's, plus this part
FIRST_SLOT = 4096  # slot 0 takes the marks for "no activity", and is never looked at
SPREAD = 8  # slots per activity
EMPTY = 2**32 - 1
PROVEN = -1
MOST_CHANGES = 512

# After the operations and `none` comes a row for each machine, which begins and ends its ring.
NODE = np.dtype(
    [
        ("processing", TIME),
        ("setup", TIME),
        ("lag", TIME),  # after the end of `job_prev`
        ("wear", TIME),
        ("wait", TIME),
        ("job_prev", INDEX),
        ("job_next", INDEX),
        ("machine_prev", INDEX),
        ("machine_next", INDEX),
        ("machine", INDEX),
        ("family", INDEX),
        ("joins", np.bool_),  # `job_prev` and `lag` are not all that it waits for
        ("forks", np.bool_),  # `job_next` is not the only one that waits for it
        ("is_last", np.bool_),  # no step of its own job follows it
        ("split", np.bool_),
        ("pinned", np.bool_),  # a service is wanted directly before it
        ("running", np.bool_),
        ("queued", np.bool_),
        ("in_place", np.bool_),  # it has kept its place in an earlier plan
    ]
)
TIMES = np.dtype(
    [
        *((name, TIME) for name in ("start", "end", "setup_start", "setup_end", "service_start")),
        ("free", TIME),  # the machine, after any service
        ("setup", TIME),  # changeover included
        ("age", TIME),  # after this operation
        ("doubt", TIME),  # the age without the last service, or PROVEN once that was needed
        ("unused", TIME),  # 1 more than the interval that a service here leaves unused, else 0
        ("held", TIME),  # a split setup must wait until then, for downtime to pass
        ("services", INDEX),  # on the machine so far, if it has levels
        ("op", INDEX),
    ]
)
# By activity, and after them for each crew. `row` is where its members' free times are kept.
SEAT = np.dtype([("row", TIME), ("crew", np.int32), ("prev", INDEX), ("next", INDEX)], align=True)
# An activity's place, and for a run its operation's. Applying a change stores its own undoing.
CHANGE = np.dtype(
    [
        *((name, INDEX) for name in ("activity", "slot", "option", "after", "seated_after")),
        ("crew", np.int32),
        ("pinned", np.bool_),
        ("in_place", np.bool_),
    ],
    align=True,
)
TOTALS = np.dtype(
    [(name, TIME) for name in ("services", "late_jobs", "tardiness", "overrunning", "moved")]
)
STATE = np.dtype(
    [
        *(
            (f"per_{name}", float)
            for name in ("service", "waste", "late", "tardiness", "overrun", "move")
        ),
        ("rise", float),  # of the cost at those prices, since the last state that was kept
        ("horizon", TIME),  # past which a job overruns
        ("changed", TIME),  # the lengths of the three logs
        ("retimed", TIME),
        ("recrewed", TIME),
        ("visits", TIME),
        ("gate", TIME),  # the part that needs its job present
        ("wears", np.bool_),
        ("seeks_free", np.bool_),  # services are made wherever the machine would idle anyway
    ],
    align=True,
)


@bundle
class TimedSolution(NamedTuple):
    state: Records  # a single row
    totals: Records  # as they stand, and as they were last kept
    nodes: Records
    times: Records
    option: Integers
    slots: Integers  # by activity; all three of an operation are alike unless it is split
    at: Integers  # by slot
    marks: Integers  # a bit for each slot whose times are in doubt
    summary: Integers  # a bit for each word of `marks` that has any
    seats: Records
    members: Integers
    changes: Records
    old_times: Records
    old_members: Integers  # rows, each followed by its place and length


def new_timed_solution(problem: Problem) -> TimedSolution:
    none, machines, nodes = problem.none, problem.machines, _nodes(problem)
    times = aligned_records(len(nodes), TIMES)
    times.op, times.doubt, times.age[none + 1 :] = np.arange(len(nodes)), PROVEN, machines.age
    state = records(1, STATE)
    state.gate, state.horizon = SETUP if problem.attached else RUN, NEVER
    state.wears = (machines.interval < NEVER).any()
    activities = none + 2 * int(nodes.split.sum())
    groups = (FIRST_SLOT + SPREAD * (activities + 2)) // 4096 + 1
    seats, members = _seats(problem)
    return TimedSolution(
        state,
        records(2, TOTALS),
        nodes,
        times,
        option=np.zeros(len(nodes), INDEX),
        slots=np.zeros(4 * len(nodes), INDEX),
        at=np.zeros(FIRST_SLOT + SPREAD * (activities + 2), INDEX),
        marks=np.zeros(groups * 64, np.int64),
        summary=np.zeros(groups, np.int64),
        seats=seats,
        members=np.zeros(members, TIME),
        changes=records(MOST_CHANGES, CHANGE),
        old_times=aligned_records(2 * activities + 16, TIMES),
        old_members=np.zeros(2 * (members + 2 * activities) if members else 0, TIME),
    )


def _nodes(problem: Problem) -> Records:
    steps, none = problem.steps, problem.none
    all_nodes = aligned_records(none + 1 + len(problem.machines), NODE)
    all_nodes.machine[none + 1 :] = np.arange(len(problem.machines))
    nodes, links = all_nodes[:none], np.append(problem.links, none)
    before, after = steps.end_before - steps.first_before, steps.end_after - steps.first_after
    nodes.job_prev = previous = np.where(before > 0, links[steps.first_before], none)
    nodes.job_next = following = np.where(after > 0, links[steps.first_after], none)
    nodes.lag = np.where(before > 0, steps.wait[previous % none], steps.release)
    nodes.joins = (before > 1) | (before > 0) & (steps.release > steps.release[previous % none])
    nodes.forks, nodes.queued, nodes.wait = after > 1, steps.queued, steps.wait
    nodes.is_last = following > problem.jobs.last[steps.job]
    nodes.split = split_operations(problem)
    return all_nodes


def _seats(problem: Problem) -> tuple[Records, int]:
    """Each activity has a row as long as the largest crew that it may need."""
    if not len(problem.crews):
        return records(0, SEAT), 0
    sizes, machines = np.append(problem.crews.people, 0), problem.machines
    widths = np.zeros((problem.none, 4), TIME)
    crews = {RUN: machines.run_crew, SETUP: machines.setup_crew, SERVICE: machines.service_crew}
    for part, crew in crews.items():
        np.maximum.at(widths[:, part], problem.options.op, sizes[crew[problem.options.machine]])
    lengths = np.append(widths, sizes[:-1])
    seats = records(len(lengths), SEAT)
    seats.row = np.cumsum(lengths) - lengths
    return seats, int(lengths.sum())
