"""The arrays of a timed solution.

Every activity has a *slot* in one long list with gaps, after all that it waits for. Machines and
crews work in the order of the slots. An operation is one activity, unless a crew may be wanted
for its service or setup: then it is *split* in three.
"""

from typing import Any, NamedTuple

import numpy as np

from jsppm.solving.arrays import (
    INDEX,
    NEVER,
    NO_CREW,
    TIME,
    Integers,
    Problem,
    Records,
    aligned_records,
    records,
    split_operations,
)
from jsppm.solving.bundles import bundle
from jsppm.solving.further.arrays import CHOICE, VISIT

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
    [(name, TIME) for name in "services late_jobs tardiness overrunning moved missed".split()]
)
STATE = np.dtype(
    [
        *(
            (f"per_{name}", float)
            for name in ("service", "waste", "late", "tardiness", "overrun", "move", "missed")
        ),
        ("rise", float),  # of the cost at those prices, since the last state that was kept
        ("horizon", TIME),  # past which a job overruns
        ("changed", TIME),  # the lengths of the three logs
        ("retimed", TIME),
        ("recrewed", TIME),
        ("visits", TIME),
        ("gate", TIME),  # the part that needs its job present
        ("epoch", TIME),  # counts the propagations
        ("reseated", TIME),  # the length of the log of seats
        ("most_tries", TIME),  # for one operation to send the timing back, before it is stuck
        ("most_holds", TIME),  # as many of those may hold work back for a longest wait
        ("insists", np.bool_),  # on longest waits that were missed before, too
        ("is_stuck", np.bool_),  # these orders and loads have no times
        ("wears", np.bool_),
        ("seeks_free", np.bool_),  # services are made wherever the machine would idle anyway
    ],
    align=True,
)

# With further rules the rows are longer, and an activity has a seat for each of its resources.
FURTHER_NODE = np.dtype([*NODE.descr, ("choice", CHOICE)])
FURTHER_CHANGE = np.dtype(
    [*((n, CHANGE[n]) for n in CHANGE.names or ()), ("choice", CHOICE)], align=True
)
FURTHER_TIMES = np.dtype(
    [
        *TIMES.descr,
        ("length", TIME),  # of the processing of its load
        ("wear", TIME),
        ("post", TIME),  # of that processing
        ("taken_at", TIME),  # when its load takes the machine
        ("hold", TIME),  # the choice's, or what a longest wait has made of it
        ("ready", TIME),  # for processing, as far as it alone is concerned
        ("ready_to_set", TIME),  # likewise for its setup
        ("room_at", TIME),  # when it could start if its job were there
        ("due_until", TIME),  # its start has been seen to pass the dates before this one
        ("serve_by", TIME),  # the dates of the next service and the next inspection
        ("inspect_by", TIME),
        ("inspected_until", TIME),  # just after the last date that is seen to before it, or 0
        ("missed", TIME),
        ("waited", TIME),  # the part of that which is for longest waits
        ("epoch", TIME),  # in which it last sent the timing back, and how often
        ("tries", TIME),
    ]
)
FURTHER_SEAT = np.dtype(
    [
        *(
            (name, TIME) for name in ("row", "since", "until", "units")
        ),  # the last three: its booking
        ("crew", np.int32),
        *((name, INDEX) for name in ("prev", "next", "activity")),
    ]
)
UNSEATING = np.dtype([(name, TIME) for name in ("seat", "crew", "prev")])
STRETCHES = 64  # of the slots, for each of which a resource remembers one of its seats


@bundle
class Seating(NamedTuple):
    """An activity's first seat has its own number, and is for its worker."""

    first_extra: Integers  # by activity: its further seats, up to those of the next
    near: Integers  # by resource and stretch
    log: Records
    visits: Records  # none: they are only listed for a plan
    is_needed: Integers  # by operation: the service before it, as was last worked out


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
    further: Any  # a `Seating`, or None

    @property
    def has_further(self) -> bool:
        return self.further is not None


def new_timed_solution(problem: Problem) -> TimedSolution:
    none, machines, nodes = problem.none, problem.machines, _nodes(problem)
    is_further = problem.has_further
    times = aligned_records(len(nodes), FURTHER_TIMES if is_further else TIMES)
    times.op, times.doubt, times.age[none + 1 :] = np.arange(len(nodes)), PROVEN, machines.age
    state = records(1, STATE)
    state.gate, state.horizon = SETUP if problem.attached else RUN, NEVER
    state.wears = (machines.interval < NEVER).any()
    activities = none + 2 * int(nodes.split.sum())
    groups = (FIRST_SLOT + SPREAD * (activities + 2)) // 4096 + 1
    seats, members, seating = (
        _further_seats(problem, nodes) if is_further else (*_seats(problem), None)
    )
    # The logs hold two visits to each activity; more where small shops must go back often.
    visits = max(1, 2000 // activities) * 4 if is_further else 2
    if is_further:
        times.serve_by[none + 1 :] = problem.further.stations.serve_by
        dates = problem.further.inspections.due.tolist()
        ranges = problem.further.stations[["first_inspection", "end_inspection"]].tolist()
        times.inspect_by[none + 1 :] = [min(dates[a:b], default=NEVER) for a, b in ranges]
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
        changes=records(MOST_CHANGES + 1, FURTHER_CHANGE if is_further else CHANGE),
        old_times=aligned_records(visits * activities + 16, times.dtype),
        old_members=np.zeros(visits * (members + 2 * len(seats)), TIME),
        further=seating,
    )


def _nodes(problem: Problem) -> Records:
    steps, none = problem.steps, problem.none
    all_nodes = aligned_records(
        none + 1 + len(problem.machines), FURTHER_NODE if problem.has_further else NODE
    )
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


def _further_seats(problem: Problem, nodes: Records) -> tuple[Records, int, Seating]:
    """Extra seats are for inspections at the service, and for tools at the setup and the run."""
    further, options, none = problem.further, problem.options, problem.none
    terms, stations, sizes = further.terms, further.stations, np.append(problem.crews.people, 0)
    counts, widths = np.zeros((2, len(nodes), 4), TIME)
    counts[:none, RUN] = terms.end_tool - terms.first_tool
    counts[:none, SETUP] = counts[:none, RUN] * terms.split
    inspections = (stations.end_inspection - stations.first_inspection)[options.machine]
    np.maximum.at(counts[:, SERVICE], options.op, inspections * terms.split[options.op])
    firsts = np.unique([*further.duties.first, *further.inspections.duty.first])
    widest = np.zeros(len(further.posts), TIME)  # by a duty's first post
    widest[firsts] = np.maximum.reduceat(sizes[further.posts.resource], firsts)
    np.maximum.at(widths[:, :3], options.op, widest[further.duties.first].reshape(-1, 3))
    extra = np.repeat(np.arange(counts.size), counts.ravel())
    of_inspections = widest[further.inspections.duty.first].max(initial=0)
    of_extra = np.where(extra & 3 == SERVICE, of_inspections, sizes[further.tools].max(initial=0))
    lengths = np.concatenate([widths.ravel(), of_extra, sizes[:-1]])
    seats = records(len(lengths), FURTHER_SEAT)
    seats.row, seats.crew = np.cumsum(lengths) - lengths, NO_CREW
    seats.activity = [*range(counts.size), *extra, *[4 * none] * len(problem.crews)]
    seating = Seating(
        first_extra=counts.size + np.append(0, np.cumsum(counts)),
        near=np.zeros(STRETCHES * len(problem.crews), INDEX),
        log=records(len(seats), UNSEATING),
        visits=records(0, VISIT),
        is_needed=np.zeros(none, bool),
    )
    return seats, int(lengths.sum()), seating
