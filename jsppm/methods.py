"""The four methods, each as the few steps that it consists of."""

from collections.abc import Callable

from jsppm.arrays import NEVER, Problem, encode
from jsppm.budget import Budget
from jsppm.effort import Effort
from jsppm.errors import warn
from jsppm.plan import Plan, Progress
from jsppm.settings import ExactSolver, Settings
from jsppm.shop import Job, Machine, Operation, Shop
from jsppm.timetable import solution_of, timetable

# Seconds per operation for timing, checking and, in the paper's method, the graph.
_FINISHING = {"paper": 35e-6, "search": 10e-6, "hybrid": 10e-6, "exact": 12e-6}


def prepare(shop: Shop, settings: Settings, progress: Callable[[Progress], None] | None) -> Budget:
    """Compile or load the method's kernels, by solving a toy shop; then start the clock."""
    if settings.method != "exact":
        from jsppm.kernels import is_cached
        from jsppm.paper.operators import breed
        from jsppm.search.tabu import advance

        if progress and not is_cached(breed if settings.method == "paper" else advance):
            progress(Progress("compiling", None, None, 0.0, None))
        _warm_up(settings.method == "paper")
    budget = Budget(settings.seconds, settings.iterations)
    budget.reserve(_FINISHING[settings.method] * shop.size)
    return budget


def _warm_up(paper: bool) -> None:
    problem = encode(Shop([Machine("M")], [Job("J", [Operation("M", 1)])]))
    if paper:
        from jsppm.paper.genetic import warm_up
    else:
        from jsppm.search.runner import warm_up
    warm_up(problem)


def run(
    shop: Shop,
    settings: Settings,
    budget: Budget,
    start: Plan | None,
    progress: Callable[[Progress], None] | None,
    exact: ExactSolver | None,
) -> Plan:
    effort = Effort(shop, settings, budget, progress)
    if settings.method == "paper":
        plan = _paper(effort, start)
    elif settings.method == "exact" and exact:
        hint = start and effort.plan_of(solution_of(shop, effort.problem, start))
        plan = effort.call_exact(exact, hint, 1.0)
        plan = effort.plan(plan.operations, plan.maintenance)
    else:
        plan = _joint(effort, start, exact if settings.method == "hybrid" else None)
    score = effort.score(plan)
    if not effort.proven and score.services > effort.bound.services:
        warn(
            f"The plan has {score.services} services. That is not proven to be the fewest; "
            f"no plan has fewer than {effort.bound.services}."
        )
    effort.tell("proven" if effort.proven or score == effort.bound else "searching", plan.value)
    return plan


def _paper(effort: Effort, start: Plan | None) -> Plan:
    from jsppm.paper.genetic import genetic_algorithm
    from jsppm.paper.insertion import insert_services

    settings, machines = effort.settings, effort.problem.machines.copy()
    machines.interval, machines.service = NEVER, 0
    blind = effort.problem._replace(machines=machines, fewest_services=False)
    first = solution_of(effort.shop, blind, start) if start else None
    solution = genetic_algorithm(
        blind, effort.budget, settings.threads, settings.seed, first, effort.report
    )
    plan = effort.plan(*timetable(effort.shop, blind, solution))
    return effort.plan(*insert_services(effort.shop, plan))


def _joint(effort: Effort, start: Plan | None, exact: ExactSolver | None) -> Plan:
    """The search. With an exact solver, it pauses once for CP-SAT where a proof is likely."""
    from jsppm.search.joint import Search

    problem, settings = effort.problem, effort.settings
    search = Search(
        problem, effort.bound, effort.budget, settings.threads, settings.seed, effort.report
    )
    search.begin(solution_of(effort.shop, problem, start) if start else None)
    if exact and (share := _share_for_proving(problem)):
        search.run(until=lambda: search.spent > 0.3 or search.has_stalled(10))
        if not search.is_done():
            plan = effort.call_exact(exact, effort.plan_of(search.best.solution), share)
            search.goal = effort.score(plan) if effort.proven else effort.bound
            search.adopt(solution_of(effort.shop, problem, plan))
    search.run(until=lambda: search.has_stalled(2000))
    return effort.plan_of(search.best.solution)


def _share_for_proving(problem: Problem) -> float:
    """How much of the budget CP-SAT is worth. Each rule makes a shop harder than its size says."""
    machines = problem.machines
    rules = (machines.interval < NEVER).any(), machines.families.any(), problem.tardiness
    difficulty = problem.none * 1.7 ** sum(map(bool, rules))
    return 0.7 if difficulty <= 120 else 0.3 if difficulty <= 240 else 0.0
