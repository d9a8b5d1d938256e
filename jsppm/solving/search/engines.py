"""Which way of improving solutions suits a shop."""

from typing import Literal

from jsppm.solving.arrays import NO_CREW, Problem, arcs
from jsppm.solving.keeping import Anchor
from jsppm.solving.search.engine import Engine
from jsppm.solving.search.tabu.lanes import WIDTH

EngineName = Literal["paper", "makespan tabu", "tardiness tabu", "annealing"]

TINY = 40  # operations, up to which the annealing tries all kinds of plan, to miss none


def engine_for(problem: Problem, keeps: bool) -> EngineName:
    """Tabu search is the stronger, but its estimates need ends that are longest paths."""
    machines, jobs = problem.machines, problem.steps.job
    has_hours = machines.pauses.any() or (machines.service_hours.end > 0).any()
    rules = has_hours, len(problem.crews), len(problem.levels)
    aims = problem.fewest_services, problem.late_jobs, keeps
    if problem.none <= TINY or any(rules) or any(aims):
        return "annealing"
    if not problem.tardiness:
        return "makespan tabu"
    before, after = arcs(problem)
    is_rigid = len(problem.options) == problem.none and (jobs[before] == jobs[after]).all()
    return "tardiness tabu" if is_rigid and len(problem.jobs) < WIDTH else "annealing"


def without_crews(problem: Problem) -> Problem | None:
    """The problem with people to spare, if only its crews keep it from tabu search."""
    machines = problem.machines.copy()
    machines.service_crew = machines.setup_crew = machines.run_crew = NO_CREW
    relaxed = problem._replace(machines=machines, crews=problem.crews[:0])
    return relaxed if len(problem.crews) and engine_for(relaxed, False) == "makespan tabu" else None


def new_engine(name: EngineName, problem: Problem, anchor: Anchor | None) -> Engine:
    if name == "annealing":
        from jsppm.solving.search.annealing.runner import Annealing

        return Annealing(problem, anchor)
    from jsppm.solving.search.tabu.runner import TabuSearch

    return TabuSearch(problem)
