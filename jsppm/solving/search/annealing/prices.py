"""What the annealing minimises, how hot it runs, and which moves it tries.

Costs and heats are in mean operations of delay, to a job of mean weight.
"""

from typing import NamedTuple

import numpy as np

from jsppm.solving.arrays import Integers, Problem, has_services
from jsppm.solving.keeping import Anchor, mean_length, mean_weight
from jsppm.solving.search.annealing import state
from jsppm.solving.search.engine import TINY

_HEATS = {False: (0.12, 0.01), True: (1.5, 0.15)}  # by whether due dates count
_KEEPING_HEAT = 1.0  # in moves away from home, at most: a plan to keep must not melt
_LATE_JOB, _ITS_LATENESS = 4.0, 0.1
_SERVICE = 30.0
_OVERRULING = 1000.0


class Prices(NamedTuple):
    service: float
    waste: float  # of a whole interval
    late: float
    tardiness: float
    overrun: float  # of a job past the best makespan so far
    move: float
    missed: float


def prices(
    problem: Problem,
    anchor: Anchor | None,
    is_strict: bool,
    packs: bool = False,
    firmness: float = 0.0,
) -> Prices:
    """If `is_strict`, each part of the score overrules the next. Else the last are left out."""
    overrun, weight = 1 / mean_length(problem), mean_weight(problem)
    late, tardiness = 0.0, problem.tardiness * overrun / weight
    if problem.late_jobs:
        late = _OVERRULING if is_strict else _LATE_JOB / weight
        tardiness, overrun = (
            (tardiness, overrun / 100) if is_strict else (tardiness * _ITS_LATENESS, 0)
        )
    elif problem.tardiness:
        tardiness, overrun = (_OVERRULING, overrun) if is_strict else (tardiness, 0)
    service = problem.fewest_services * (_OVERRULING**2 if is_strict else _SERVICE)
    move = anchor.price * (late or tardiness or overrun) if anchor else 0
    missed = _OVERRULING**3 if is_strict else firmness / mean_length(problem)
    return Prices(service, packs * _SERVICE / 2, late, tardiness, overrun, move, missed)


def heats(problem: Problem, anchor: Anchor | None) -> tuple[float, float]:
    """The first and the last."""
    hot, cold = _HEATS[problem.tardiness]
    if move := prices(problem, anchor, False).move:
        hot = min(hot, _KEEPING_HEAT * move)
    return hot, min(cold, hot / 4)


def kinds_of_move(problem: Problem, keeps: bool, count: int) -> Integers:
    """Each kind as often as its share."""
    has_loads = problem.has_further and problem.further.stations.capacity.any()
    is_flexible = len(problem.options) > problem.none
    # Where most steps have a longest wait, one can hardly move without the rest of its job.
    tied = problem.further.terms.is_awaited.mean() ** 2 if problem.has_further else 0
    shares = {
        state.REORDER: 40,
        state.REASSIGN: 20 * is_flexible,
        state.EXCHANGE: 10 * is_flexible,
        state.SHIFT_JOB: (8 if problem.tardiness else 1) + 200 * tied,
        state.SWAP_JOBS: (1.5 if problem.tardiness else 0.3) + 60 * tied,
        state.REPIN: 5 * has_services(problem),
        state.RESEAT: (50 if keeps else 20) * (len(problem.crews) > 0 or problem.has_further),
        state.RETURN: 10 * keeps,
        state.RELOAD: 25 * has_loads,
        state.RECHOOSE: (20 if problem.none <= TINY else 4) * problem.has_further,
    }
    totals = np.cumsum(list(shares.values()))
    return np.array(list(shares))[
        np.searchsorted(totals / totals[-1], (np.arange(count) + 0.5) / count)
    ]
