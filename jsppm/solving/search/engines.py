"""Which way of improving solutions suits a shop."""

from typing import Literal

from jsppm.solving.arrays import NO_CREW, Problem, arcs, has_downtime
from jsppm.solving.keeping import Anchor
from jsppm.solving.search.engine import TINY, Engine
from jsppm.solving.search.tabu.lanes import WIDTH

EngineName = Literal["paper", "makespan tabu", "tardiness tabu", "annealing"]
_LARGE = 3000  # operations, from which smoothing beats tabu search alone
_FEW_OPTIONS = 1.5  # for each operation


def engine_for(problem: Problem, keeps: bool) -> EngineName:
    """Tabu search is the stronger, but its estimates need ends that are longest paths."""
    machines, jobs = problem.machines, problem.steps.job
    has_hours = machines.pauses.any() or (machines.service_hours.end > 0).any()
    rules = has_hours, len(problem.crews), len(problem.levels)
    aims = problem.fewest_services, problem.late_jobs, keeps
    if problem.none <= (TINY if problem.tardiness else TINY // 2) or any(rules) or any(aims):
        return "annealing"
    if not problem.tardiness:
        return "makespan tabu"
    before, after = arcs(problem)
    is_rigid = len(problem.options) == problem.none and (jobs[before] == jobs[after]).all()
    return "tardiness tabu" if is_rigid and len(problem.jobs) < WIDTH else "annealing"


def suits_smoothing(problem: Problem) -> bool:
    """It only reorders machines, and takes an operation to last as long wherever it goes."""
    order_matters = problem.machines.families.any() or has_downtime(problem)
    is_rigid = len(problem.options) < _FEW_OPTIONS * problem.none
    return problem.none >= _LARGE and is_rigid and not order_matters


def relaxed_for_tabu(problem: Problem) -> Problem | None:
    """The problem with people and services to spare, if only those keep it from tabu search."""
    machines = problem.machines.copy()
    machines.service_crew = machines.setup_crew = machines.run_crew = NO_CREW
    relaxed = problem._replace(machines=machines, crews=problem.crews[:0], fewest_services=False)
    is_other = len(problem.crews) or problem.fewest_services
    return relaxed if is_other and engine_for(relaxed, False) == "makespan tabu" else None


def new_engine(name: EngineName, problem: Problem, anchor: Anchor | None) -> Engine:
    if name == "annealing":
        from jsppm.solving.search.annealing.runner import Annealing

        return Annealing(problem, anchor)
    from jsppm.solving.search.tabu.runner import TabuSearch

    return TabuSearch(problem)
