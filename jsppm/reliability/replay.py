"""The kernel of the simulation: a plan's work timed again, with repairs in it.

Machines and crews keep their order of work, and nothing begins earlier than planned.
"""

import numpy as np

from jsppm.solving.arrays import INDEX, TIME, Integers, Record, Records
from jsppm.solving.kernels import inner, kernel
from jsppm.solving.timing import (
    NO_STOP,
    first_free,
    fit_operation,
    fit_service,
    process,
    stop_between,
    take_member,
    work_off,
)

SERVICE, SETUP, RUN = range(3)
# Each comes after all that it waits for, and after a row 0 that stands for "none" and ends at 0.
PIECE = np.dtype(
    [
        ("planned", TIME),  # its start
        ("length", TIME),  # of a service, or of an operation's setup
        ("processing", TIME),
        ("repair", TIME),  # of one failure
        ("wait", TIME),  # between its end and the steps that follow it
        ("start", TIME),  # in the latest run
        ("end", TIME),
        ("machine", INDEX),
        ("machine_prev", INDEX),
        ("first_before", INDEX),  # in `links`, the steps that it waits for
        ("end_before", INDEX),
        ("op", INDEX),
        ("job", INDEX),
        ("kind", np.int8),
        ("running", np.bool_),
    ],
    align=True,
)


@kernel
def replay(
    pieces: Records,
    links: Integers,
    machines: Records,
    windows: Records,
    crews: Records,
    members: Integers,
    failures: Integers,
    job_ends: Integers,
) -> None:
    """Fill a row of `job_ends` for each row of `failures`, which has a count for each operation."""
    for run in range(len(failures)):
        for member in range(len(members)):
            members[member] = 0
        for index in range(1, len(pieces)):
            piece = pieces[index]
            machine, previous = machines[piece.machine], pieces[piece.machine_prev]
            crew = machine.run_crew
            if piece.kind != RUN:
                crew = machine.setup_crew if piece.kind == SETUP else machine.service_crew
            ready = max(piece.planned, previous.end)
            if (piece.processing if piece.kind == RUN else piece.length) > 0:
                ready = max(ready, first_free(crews, members, crew))
            for link in range(piece.first_before, piece.end_before):
                ready = max(ready, pieces[links[link]].end + pieces[links[link]].wait)
            if piece.kind == SERVICE:
                start, end = fit_service(windows, machine, ready, piece.length)
            elif piece.kind == SETUP:
                start, end, _, _ = fit_operation(
                    windows, machine, ready, ready, piece.length, piece
                )
            else:
                start, end = _processed(windows, machine, crews, members, previous, piece, ready)
                repairs = failures[run, piece.op] * piece.repair
                if repairs:
                    end = _repaired(windows, machine, end, repairs)
                job_ends[run, piece.job] = max(job_ends[run, piece.job], end)
            piece.start, piece.end = start, end
            take_member(crews, members, crew, start, end)


@inner
def _processed(
    windows: Records,
    machine: Record,
    crews: Records,
    members: Integers,
    setup: Record,
    piece: Record,
    ready: int,
) -> tuple[int, int]:
    """If downtime has come between a setup and the end of processing, both are done after it."""
    start, end = process(windows, machine, ready, piece.processing, piece.running)
    free = stop_between(windows, machine, setup.start if piece.length else start, end)
    if free == NO_STOP:
        return start, end
    if piece.length:
        free = max(free, first_free(crews, members, machine.setup_crew))
    begin, set_up, start, end = fit_operation(windows, machine, free, ready, piece.length, piece)
    if piece.length:
        setup.start, setup.end = begin, set_up
        take_member(crews, members, machine.setup_crew, begin, set_up)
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
