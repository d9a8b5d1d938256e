"""One tabu run from start to end, in slices short enough for Python to stop it."""

from collections.abc import Callable
from dataclasses import dataclass

from jsppm.arrays import Integers, Problem, Solution
from jsppm.bounds import Score
from jsppm.search.population import Member
from jsppm.search.state import new_graph, new_scratch
from jsppm.search.tabu import advance, begin
from jsppm.search.timing import SERVICE_UNIT
from jsppm.search.tuning import K

_VISITS_PER_SLICE = 1_000_000  # of nodes; a few milliseconds
_TRIALS_PER_ITERATION = 20


@dataclass(frozen=True)
class Task:
    start: Solution
    seed: int
    patience: int
    most_iterations: int
    by_trial: bool
    packing: bool = False


def improve(
    problem: Problem,
    fewest: Integers,
    goal: Score,
    task: Task,
    keep_going: Callable[[Score], bool],
) -> tuple[Member, int]:
    """The best that a run finds, and its iterations. `keep_going` sees the best after each slice."""
    graph, scratch = new_graph(problem, fewest), new_scratch(problem)
    run = graph.run[0]
    run.seed, run.patience = task.seed, task.patience
    run.by_trial, run.packing = task.by_trial, task.packing
    run.tenure, run.tenure_spread = K["tenure"], K["spread"]
    run.knob[:] = [K[f"k{i}"] for i in range(8)]
    run.goal_services = goal.services * SERVICE_UNIT
    run.goal_tardiness, run.goal_makespan = goal.tardiness, goal.makespan

    def best() -> Score:
        return Score(int(run.best_services) // SERVICE_UNIT, int(run.best_tardiness), int(run.best_makespan))

    begin(problem, graph, scratch, task.start)
    visits = (problem.none + 100) * (_TRIALS_PER_ITERATION if task.by_trial else 1)
    stride = _VISITS_PER_SLICE // visits + 1
    while run.iteration < task.most_iterations and keep_going(best()):
        if not advance(problem, graph, scratch, min(int(run.iteration) + stride, task.most_iterations)):
            break
    kept = scratch.best
    solution = Solution(kept.order.copy(), kept.option.copy(), kept.served.copy())
    machines = problem.options.machine[solution.option]
    return Member(best(), solution, kept.end.copy(), machines), int(run.iteration)
