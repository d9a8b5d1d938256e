"""The kernel of the simulation: one pass over a plan's graph for each run."""

import numpy as np

from jsppm.solving.arrays import INDEX, TIME, Integers, Records
from jsppm.solving.kernels import kernel
from jsppm.solving.timing import earliest_fit

# In topological order, after a row 0 that stands for "none" and ends at 0.
ACTIVITY = np.dtype(
    [
        ("planned", TIME),  # when it takes the machine
        ("length", TIME),
        ("repair", TIME),  # of one failure
        ("lag", TIME),  # after its job's previous step
        ("job_prev", INDEX),
        ("machine_prev", INDEX),
        ("first_stop", INDEX),
        ("end_stop", INDEX),
    ]
)


@kernel
def replay(activities: Records, stops: Records, failures: Integers, ends: Integers) -> None:
    """Fill a row of `ends` for each row of `failures`. Orders stay, and nothing starts early.

    Work waits for a gap between stops that holds it as planned. If repairs then carry it into a
    stop, it pauses there.
    """
    for run in range(len(failures)):
        end = ends[run]
        for index in range(1, len(activities)):
            activity = activities[index]
            start = max(activity.planned, end[activity.machine_prev])
            if activity.job_prev:
                start = max(start, end[activity.job_prev] + activity.lag)
            start = earliest_fit(stops, activity, start, activity.length)
            finish = start + activity.length + failures[run, index] * activity.repair
            if failures[run, index]:
                for stop in stops[activity.first_stop : activity.end_stop]:
                    if start < stop.end and stop.start < finish:
                        finish += stop.end - stop.start
            end[index] = finish
