"""Which way of improving solutions suits a shop."""

from typing import Literal

from jsppm.solving.arrays import NO_CREW, Problem, arcs, has_downtime
from jsppm.solving.keeping import Anchor
from jsppm.solving.search.engine import TINY, Engine
from jsppm.solving.search.tabu.lanes import WIDTH

EngineName = Literal["paper", "makespan tabu", "tardiness tabu", "annealing", "further annealing"]
_LARGE = 3000  # operations, from which smoothing beats tabu search alone
_FEW_OPTIONS = 1.5  # for each operation
_TABU_SEARCH_CAN = {
    *"steps links options jobs machines windows changeovers prefix owners now none".split(),
    *"attached merged tardiness".split(),
}


def engine_for(problem: Problem, keeps: bool) -> EngineName:
    """Tabu search is the stronger, but its estimates need ends that are longest paths."""
    jobs, is_tiny = problem.steps.job, problem.none <= (TINY if problem.tardiness else TINY // 2)
    if is_tiny or keeps or not _features(problem) <= _TABU_SEARCH_CAN:
        return "further annealing" if problem.has_further else "annealing"
    if not problem.tardiness:
        return "makespan tabu"
    before, after = arcs(problem)
    is_rigid = len(problem.options) == problem.none and (jobs[before] == jobs[after]).all()
    return "tardiness tabu" if is_rigid and len(problem.jobs) < WIDTH else "annealing"


def _features(problem: Problem) -> set[str]:
    """The problem's fields that are in use, so that a new one is not taken to suit tabu search."""
    machines = problem.machines
    used = {
        name
        for name, value in problem._asdict().items()
        if (len(value) if hasattr(value, "__len__") else value)
    }
    has_hours = machines.pauses.any() or (machines.service_hours.end > 0).any()
    return used | {"hours"} if has_hours else used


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
    if name.endswith("annealing"):
        from jsppm.solving.search.annealing.runner import Annealing

        return Annealing(problem, anchor)
    from jsppm.solving.search.tabu.runner import TabuSearch

    return TabuSearch(problem)
