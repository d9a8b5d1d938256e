"""The kernel of the simulation: a plan's work timed again, with repairs in it.

Machines, people and tools keep their order of work, and nothing begins earlier than planned.
"""

import math

import numpy as np

from jsppm.solving.arrays import INDEX, NEVER, TIME, Integers, Record, Records
from jsppm.solving.kernels import inline, inner, kernel
from jsppm.solving.timing import (
    NO_STOP,
    fit_operation,
    fit_service,
    free_after,
    latest_work,
    process,
    stop_between,
    work_off,
)

SERVICE, SETUP, RUN = range(3)  # as in `KINDS`
# Each comes after all that it waits for, and after a row 0 that stands for "none" and ends at 0.
PIECE = np.dtype(
    [
        ("planned", TIME),  # its start
        ("length", TIME),  # of a service, or of an operation's setup
        ("processing", TIME),
        ("repair", TIME),  # of one failure
        ("start", TIME),  # in the latest run
        ("end", TIME),
        ("first_share", TIME),  # in `shares`, the free times of its worker's parts, in order
        ("end_share", TIME),
        ("shares", TIME),  # how many of those it holds
        ("machine", INDEX),
        ("machine_prev", INDEX),
        ("first_link", INDEX),
        ("end_link", INDEX),
        ("op", INDEX),  # of a load, the one whose failures are the load's
        ("kind", np.int8),
        ("running", np.bool_),
    ],
    align=True,
)
# A piece may do `needed` of its processing before what the `source` has `made` arrives.
LINK = np.dtype([("source", TIME), ("made", TIME), ("wait", TIME), ("needed", TIME)])
WHOLE = -1  # as what is made
ENDING = np.dtype([("piece", TIME), ("job", TIME)])  # a piece that may be a job's last


@kernel
def replay(
    pieces: Records,
    links: Records,
    endings: Records,
    machines: Records,
    windows: Records,
    shares: Integers,
    failures: Integers,
    job_ends: Integers,
) -> None:
    """Fill a row of `job_ends` for each row of `failures`, which has a count for each operation."""
    for run in range(len(failures)):
        for share in range(len(shares)):
            shares[share] = 0
        for piece in pieces:  # a step may have begun on lots from one that is yet to go on
            piece.start = piece.planned
        for index in range(1, len(pieces)):
            piece = pieces[index]
            machine, previous = machines[piece.machine], pieces[piece.machine_prev]
            ready = max(piece.planned, previous.end, _worker_free(shares, piece))
            for number in range(piece.first_link, piece.end_link):
                link = links[number]
                source = pieces[link.source]
                left = source.end
                if link.made != WHOLE:
                    repairs = failures[run, source.op] * source.repair
                    left = _lot_leaves(windows, machines[source.machine], source, link, repairs)
                ready = _supplied(windows, machine, ready, left + link.wait, link.needed)
            if piece.kind == SERVICE:
                start, end = fit_service(windows, machine, ready, piece.length)
            elif piece.kind == SETUP:
                start, end, _, _ = fit_operation(
                    windows, machine, ready, ready, piece.length, piece
                )
            else:
                start, end = _processed(windows, machine, shares, previous, piece, ready)
                repairs = failures[run, piece.op] * piece.repair
                if repairs:
                    end = _repaired(windows, machine, end, repairs)
            piece.start, piece.end = start, end
            _take_worker(shares, piece)
        for ending in endings:
            job_ends[run, ending.job] = max(job_ends[run, ending.job], pieces[ending.piece].end)


@inline
def _worker_free(shares: Integers, piece: Record) -> int:
    return shares[piece.first_share + piece.shares - 1] if piece.shares else 0


@inline
def _take_worker(shares: Integers, piece: Record) -> None:
    for share in range(piece.first_share, piece.end_share):
        following = (
            shares[share + piece.shares] if share + piece.shares < piece.end_share else NEVER
        )
        shares[share] = free_after(shares[share], following, piece.start, piece.end)


@inner
def _lot_leaves(
    windows: Records, machine: Record, source: Record, lot: Record, repairs: int
) -> int:
    """Repairs are spread evenly over the lots. One that leaves as planned holds nothing up."""
    if repairs == 0 and source.start == source.planned:
        return -NEVER
    end = process(windows, machine, source.start, lot.made, source.running)[1]
    share = min(repairs, math.ceil(repairs * (lot.made / source.processing)))
    return _repaired(windows, machine, end, share) if share else end


@inline
def _supplied(windows: Records, machine: Record, ready: int, arrival: int, needed: int) -> int:
    """The first start from `ready` on at which no more than `needed` is done before an arrival."""
    if needed == 0 or machine.unattended:
        return max(ready, arrival - needed)
    if work_off(windows, machine.run_hours, ready, needed)[1] >= arrival:
        return ready
    return latest_work(windows, machine.run_hours, ready, arrival, needed)


@inner
def _processed(
    windows: Records, machine: Record, shares: Integers, setup: Record, piece: Record, ready: int
) -> tuple[int, int]:
    """If downtime has come between a setup and the end of processing, both are done after it."""
    start, end = process(windows, machine, ready, piece.processing, piece.running)
    free = stop_between(windows, machine, setup.start if piece.length else start, end)
    if free == NO_STOP:
        return start, end
    if piece.length:
        free = max(free, _worker_free(shares, setup))
    begin, set_up, start, end = fit_operation(windows, machine, free, ready, piece.length, piece)
    if piece.length:
        setup.start, setup.end = begin, set_up
        _take_worker(shares, setup)
    return start, end


@inner
def _repaired(windows: Records, machine: Record, time: int, length: int) -> int:
    """The end of repairs. They keep the hours of processing, and pause for downtime too."""
    while True:
        end = work_off(windows, machine.run_hours, time, length)[1]
        resumed = stop_between(windows, machine, time, end)
        if resumed == NO_STOP:
            return end
        done, too_much = 0, length
        while too_much - done > 1:
            middle = (done + too_much) >> 1
            end = work_off(windows, machine.run_hours, time, middle)[1]
            if stop_between(windows, machine, time, end) == NO_STOP:
                done = middle
            else:
                too_much = middle
        time, length = resumed, length - done
