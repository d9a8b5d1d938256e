"""What rules 14 to 20 add to a problem and to its solutions.

The problem's `crews` are then all its resources: nameless crews, people and tools, each counted in
units so small that every share of it is whole.
"""

from typing import NamedTuple

import numpy as np

from jsppm.solving.arrays import HOURS, INDEX, TIME, Integers, Records
from jsppm.solving.bundles import bundle

# One way to man some work: its hours then, and the units of a resource that it holds.
POST = np.dtype(
    [("hours", HOURS), ("resource", np.int32), ("units", np.int32), ("person", np.int32)],
    align=True,
)
UNMANNED = 0  # the post that holds nobody and never pauses
DUTY = np.dtype([("first", TIME), ("count", TIME)])  # the posts to choose from
INSPECTING = 3  # a role, beside the three parts of an operation

WAY = np.dtype(  # by option
    [
        ("size", TIME),
        ("done", TIME),  # of the processing, before now
        ("family", TIME),  # unlike the option's own, it tells all families apart
        ("is_begun", np.bool_),  # its setup is that of its whole load, with no changeover
    ],
    align=True,
)
TERMS = np.dtype(  # by operation
    [
        ("not_before", TIME),  # its pinned start
        ("max_wait", TIME),  # NEVER if it has none, or if no step follows
        ("lots", TIME),
        ("first_limit", INDEX),  # in `limits`, the firm times for its start that are known now
        ("end_limit", INDEX),
        ("first_tool", INDEX),
        ("end_tool", INDEX),
        ("split", np.bool_),
        ("may_be_held", np.bool_),  # back, for its longest wait
        ("is_awaited", np.bool_),  # an open step before it has a longest wait
    ],
    align=True,
)
STATION = np.dtype(  # by machine
    [
        ("capacity", TIME),  # 0 unless it runs loads
        ("period", TIME),  # NEVER if its services have no dates
        ("serve_by", TIME),
        ("first_inspection", INDEX),
        ("end_inspection", INDEX),
        ("shares_work", np.bool_),
    ],
    align=True,
)
INSPECTION = np.dtype(
    [*((name, TIME) for name in ("due", "every", "early", "duration")), ("duty", DUTY)]
)
# What a solution says of an operation beside its machine, its turn and its service.
CHOICE = np.dtype(
    [
        ("workers", TIME),  # 15 bits for each role: the post, counted round those of the duty
        ("hold", TIME),  # its processing starts no sooner
        ("service_hold", TIME),  # nor does a service before it
        ("inspected_until", TIME),  # the inspections due before this time come before it
        ("inspects_first", np.bool_),  # and before its service
        ("in_load", np.bool_),  # with the operation before it on its machine
    ],
    align=True,
)
WORKER_BITS = 15
# A service or inspection before an operation, as it was timed.
VISIT = np.dtype([(name, TIME) for name in ("op", "inspection", "date", "person", "start", "end")])


@bundle
class Further(NamedTuple):
    posts: Records
    duties: Records  # by three times the option, plus the part
    ways: Records
    terms: Records
    limits: Integers
    tools: Integers  # as resources
    stations: Records
    inspections: Records
    deadlines: Integers  # by job
    grain: int  # in which work is held back by lot
    finest: int  # and for a longest wait or a lot
