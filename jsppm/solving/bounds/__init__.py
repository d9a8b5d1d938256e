"""Lower bounds that hold under every setup mode and rule, in near-linear time."""

import numpy as np

from jsppm.model.settings import DEFAULT_SECONDS
from jsppm.solving.arrays import Problem, Score
from jsppm.solving.bounds import machines, pools
from jsppm.solving.bounds.prices import priced_bound
from jsppm.solving.bounds.relaxation import Relaxation
from jsppm.solving.further import encoding


def lower_bound(problem: Problem, seconds: float | None = None) -> Score:
    """No plan of the problem is below this in any part.

    The `seconds` that the solve may take decide how much effort lateness gets.
    """
    problem = encoding.relaxed(problem) if problem.has_further else problem
    relaxed, jobs = Relaxation(problem), problem.jobs
    services = int(machines.fewest_services(relaxed).sum()) if problem.fewest_services else 0
    makespan = max(int(relaxed.end.max()), machines.makespan(relaxed), pools.makespan(relaxed))
    if not problem.tardiness:
        return Score(0, services, 0, 0, makespan)
    lateness = np.maximum(0, relaxed.job_end - jobs.due)
    tardiness = max(int(jobs.weight @ lateness), machines.tardiness(relaxed))
    priced = priced_bound(relaxed, makespan, seconds or DEFAULT_SECONDS)
    if problem.late_jobs:
        return Score(
            0, services, max(priced, int(jobs.weight @ (lateness > 0))), tardiness, makespan
        )
    return Score(0, services, 0, max(priced, tardiness), makespan)
