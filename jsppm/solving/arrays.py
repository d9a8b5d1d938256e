"""A shop as integer arrays: all that the heuristics know of it.

Operations that are done are left out. The others are numbered job by job, each after all that it
follows. One more number, `none`, stands for "no operation". Time 0 is the shop's `now`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsppm.solving.bundles import bundle

Records = Any  # a numpy record array, whose fields are read as attributes
Record = Any
Integers = NDArray[Any]

NEVER = 2**61  # later than any time, and safe to add one to
TIME, INDEX = np.int64, np.uint32  # unsigned indices spare compiled code the test for a minus
NO_CREW = -1  # also for a crew that has a member for each of its machines

STEP = np.dtype(
    [
        ("release", TIME),
        ("wait", TIME),  # between its end and those that follow it
        ("job", INDEX),
        ("first_option", INDEX),
        ("end_option", INDEX),
        ("first_before", INDEX),  # in `links`, those that it follows
        ("end_before", INDEX),
        ("first_after", INDEX),  # and those that follow it
        ("end_after", INDEX),
        ("queued", np.bool_),  # or running; it then has one option
    ],
    align=True,
)
OPTION = np.dtype(
    [
        ("processing", TIME),
        ("setup", TIME),
        ("wear", TIME),  # without a changeover; that of a running one holds the machine's age
        ("machine", INDEX),
        ("family", INDEX),
        ("op", INDEX),
        ("running", np.bool_),
    ],
    align=True,
)
JOB = np.dtype(
    [
        ("due", TIME),
        ("weight", TIME),
        ("first", INDEX),
        ("last", INDEX),
        ("is_chain", np.bool_),  # all its other steps lead to its last
    ],
    align=True,
)
# The pauses from `first` to `end` of the windows. Those from `repeating` on come again each week.
HOURS = np.dtype([(name, TIME) for name in ("first", "repeating", "end", "week", "open_per_week")])
MACHINE = np.dtype(
    [
        ("interval", TIME),  # NEVER without maintenance
        ("service", TIME),
        ("age", TIME),
        ("matrix", INDEX),  # where its changeover matrix starts
        ("families", INDEX),  # the side of that matrix, or 0 without changeovers
        ("first_stop", INDEX),  # its downtime, among the windows
        ("end_stop", INDEX),
        ("first_level", INDEX),
        ("end_level", INDEX),
        ("service_crew", np.int32),
        ("setup_crew", np.int32),
        ("run_crew", np.int32),
        ("unattended", np.bool_),
        ("pauses", np.bool_),  # in setups or processing
        ("count", TIME),
        ("service_hours", HOURS),
        ("setup_hours", HOURS),
        ("run_hours", HOURS),
    ],
    align=True,
)
WINDOW = np.dtype([("start", TIME), ("end", TIME)])
LEVEL = np.dtype([("every", TIME), ("duration", TIME)])  # a machine's rarest comes last
CREW = np.dtype([("first", TIME), ("people", TIME)])  # members are numbered through all crews

# Families are numbered per machine. The first stands for what it is set up for at the start.
AT_START, NO_FAMILY, UNLISTED_FAMILY = range(3)


@bundle
class Problem(NamedTuple):
    steps: Records
    links: Integers
    options: Records
    jobs: Records
    machines: Records
    windows: Records
    changeovers: Integers
    levels: Records
    crews: Records
    prefix: Integers  # the options of a way through all queues, and what they wait for
    attached: bool  # a setup needs its job present
    merged: bool  # a setup wears the machine
    fewest_services: bool
    late_jobs: bool
    tardiness: bool  # it counts, first or after the late jobs
    now: int
    none: int
    owners: Integers  # by machine, its place in the shop. Outside work has one for each operation
    further: Any = None  # the arrays of `jsppm.solving.further`, if the shop needs them

    @property
    def has_further(self) -> bool:
        return self.further is not None


class Solution(NamedTuple):
    """A plan without its times.

    Machines and crews do their work in the sequence of `order`. An operation stands there once,
    or, where crews may do other work between them, once each for service, setup and processing.
    """

    order: Integers
    option: Integers  # by operation
    service: NDArray[np.bool_]  # by operation: whether a service lies directly before it
    choices: Records = None  # by operation, a `CHOICE` if the problem has further rules


class Score(NamedTuple):
    """What solvers minimise, in order, with the makespan from `now`. Parts not asked for are 0."""

    missed: int
    services: int
    late_jobs: int
    tardiness: int
    makespan: int


def records(length: int, dtype: np.dtype[Any]) -> Records:
    return np.zeros(length, dtype).view(np.recarray)


def aligned_records(length: int, dtype: np.dtype[Any]) -> Records:
    """Records that begin at a cache line."""
    memory = np.zeros(length * dtype.itemsize + 64, np.uint8)
    offset = -memory.ctypes.data % 64
    return memory[offset : offset + length * dtype.itemsize].view(dtype).view(np.recarray)


def to_records(rows: list[Any], dtype: np.dtype[Any]) -> Records:
    return np.array(rows, dtype).view(np.recarray)


def arcs(problem: Problem) -> tuple[Integers, Integers]:
    """Each operation that another follows, and that other; sorted by the second."""
    counts = (problem.steps.end_before - problem.steps.first_before).astype(np.intp)
    return problem.links[: counts.sum()].astype(np.intp), np.repeat(np.arange(len(counts)), counts)


def least(problem: Problem, by_option: Integers) -> Integers:
    """By operation, the least value among its options."""
    return np.asarray(np.minimum.reduceat(by_option, problem.steps.first_option.astype(np.intp)))


def longest_from(problem: Problem, lengths: Integers) -> Integers:
    """By operation, its own length plus the longest chain of those that follow it."""
    own, total = lengths.tolist(), lengths.tolist()
    for before, after in zip(*(side[::-1].tolist() for side in arcs(problem)), strict=True):
        total[before] = max(total[before], own[before] + total[after])
    return np.array(total, lengths.dtype)


def processing_order(order: Integers) -> Integers:
    """Each operation once, at the last of its places."""
    places = np.zeros(int(order.max()) + 1, np.intp)
    np.maximum.at(places, order, np.arange(len(order)))
    return order if len(places) == len(order) else order[np.sort(places)]


def split_operations(problem: Problem) -> Integers:
    """By operation, whether a crew may be wanted for its service or setup."""
    if problem.has_further:
        return problem.further.terms.split
    machines = problem.machines
    prepared = (machines.setup_crew != NO_CREW) | (machines.service_crew != NO_CREW)
    return np.bincount(problem.options.op, prepared[problem.options.machine]) > 0


def has_downtime(problem: Problem) -> bool:
    return bool((problem.machines.first_stop < problem.machines.end_stop).any())


def has_services(problem: Problem) -> bool:
    is_dated = problem.has_further and (problem.further.stations.period < NEVER).any()
    return bool(is_dated or (problem.machines.interval < NEVER).any())
