"""Which jobs to give up: an order of whole jobs, found from the last one backwards.

Each machine and crew is taken as a tank of work that drains at the pace of its hours. Whichever
is the fullest ends last, so the job that loses least there, for the work it takes out, goes last.
This is the primal-dual rule of Mastrolilli, Queyranne, Schulz, Svensson and Uhan (2010) for the
concurrent open shop, with due dates.
"""

import numpy as np
from numpy.typing import NDArray

from jsppm.solving.arrays import NEVER, NO_CREW, Problem, Records
from jsppm.solving.further.arrays import Further

Floats = NDArray[np.float64]


def ends_by_bottleneck(problem: Problem, lead: Floats, patience: float) -> Floats:
    """By job, about when it ends. `lead` is how long it takes beside its time at a bottleneck.

    A job counts as wholly late once it is `patience` past its due date.
    """
    jobs, (job_of, tank_of, work) = problem.jobs, _loads(problem)
    due, weight = np.minimum(jobs.due, NEVER) - lead, jobs.weight.astype(float)
    level, ends = np.bincount(tank_of, work, 1).astype(float), np.zeros(len(jobs))
    by_tank = np.argsort(tank_of, kind="stable")
    tanks = np.searchsorted(tank_of[by_tank], np.arange(len(level) + 1))
    rows = np.searchsorted(job_of, np.arange(len(jobs) + 1))
    is_open, paid = np.ones(len(jobs), bool), np.zeros(len(jobs))
    while level[tank := level.argmax()] > 1e-6:
        entries = by_tank[tanks[tank] : tanks[tank + 1]]
        entries = entries[is_open[job_of[entries]]]
        if not len(entries):
            level[tank] = 0
            continue
        held, late = job_of[entries], level[tank] - due[job_of[entries]]
        loss = weight[held] * np.clip(late / patience, 0, 1) - paid[held]
        ratios = loss / work[entries]
        chosen = np.lexsort((late, np.maximum(0, ratios)))[0]
        paid[held] += max(0, ratios[chosen]) * work[entries]
        job = held[chosen]
        ends[job], is_open[job] = level[tank], False
        level[tank_of[rows[job] : rows[job + 1]]] -= work[rows[job] : rows[job + 1]]
    return ends


def _loads(problem: Problem) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
    """Each job's work in each tank, sorted by job. Alternative machines share it evenly."""
    options, steps = problem.options, problem.steps
    machines, count = problem.machines[options.machine], len(problem.machines)
    share = 1 / (steps.end_option - steps.first_option)[options.op]
    setup = share * options.setup * _stretch(machines.setup_hours)
    run = (
        share * options.processing * np.where(machines.unattended, 1, _stretch(machines.run_hours))
    )
    sizes = np.append(problem.crews.people, 1)
    rows, tanks, works = [np.arange(len(options))], [options.machine], [setup + run]
    if problem.has_further:
        capacity = problem.further.stations.capacity[options.machine]
        share *= np.where(capacity, problem.further.ways["size"] / capacity.clip(1), 1).clip(max=1)
        works = [share * (setup + run) * (steps.end_option - steps.first_option)[options.op]]
        for part, length in enumerate((options.processing, options.setup)):
            own, posts, choices = _posts(problem.further, part)
            rows, tanks = [*rows, own], [*tanks, count + posts.resource]
            work = (share * length)[own] * _stretch(posts.hours) * posts.units / choices
            works.append(work * (posts.resource != NO_CREW) / sizes[posts.resource])
    else:
        for crew, work in ((machines.setup_crew, setup), (machines.run_crew, run)):
            rows, tanks = [*rows, rows[0]], [*tanks, count + crew]
            works.append(work * (crew != NO_CREW) / sizes[crew])
    work, width = np.concatenate(works), count + len(sizes)
    cells = steps.job[options.op[np.concatenate(rows)]].astype(np.intp) * width + np.concatenate(
        tanks
    )
    found, places = np.unique(cells[work > 0], return_inverse=True)
    return (
        found // width,
        found % width,
        np.bincount(places, work[work > 0], len(found)).astype(float),
    )


def _posts(further: Further, part: int) -> tuple[NDArray[np.intp], Records, NDArray[np.intp]]:
    """For each post that can run or set an option: the option, the post, and how many can."""
    duties = further.duties[part::3]
    own = np.repeat(np.arange(len(duties)), duties["count"])
    places = np.arange(len(own)) - np.searchsorted(own, own)
    return own, further.posts[duties.first[own] + places], duties["count"][own]


def _stretch(hours: Records) -> Floats:
    """How much longer work takes for its pauses."""
    return np.asarray(np.maximum(1, hours.week / np.maximum(1, hours.open_per_week)))
