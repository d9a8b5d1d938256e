"""The four methods, each as the few steps that it consists of."""

from collections.abc import Callable
from functools import partial

import numpy as np

from jsppm.model.errors import warn
from jsppm.model.job import Job, Operation
from jsppm.model.machine import Machine
from jsppm.model.plan import Plan, Progress
from jsppm.model.settings import ExactSolver, Settings
from jsppm.model.shop import Shop
from jsppm.solving.arrays import NEVER, Problem, encode
from jsppm.solving.bounds import lower_bound
from jsppm.solving.budget import Budget
from jsppm.solving.scoreboard import Effort
from jsppm.solving.timetable import solution_of, timetable

# Timing and checking a plan take about so many times as long as encoding and bounding its shop.
_FINISHING = {"paper": 10.0, "search": 3.0, "hybrid": 3.0, "exact": 3.5}
_ENCODING = 10e-6  # seconds per operation, at most; more than that was a hiccup
_LEAST_FOR_PROVING = 0.3  # seconds; in less, CP-SAT has hardly loaded


def prepare(settings: Settings, progress: Callable[[Progress], None] | None) -> Budget:
    """Compile or load the method's kernels, by solving a toy shop; then start the clock."""
    if settings.method != "exact":
        from jsppm.solving.kernels import is_cached
        from jsppm.solving.paper.operators import breed
        from jsppm.solving.search.tabu.steps import advance

        if progress and not is_cached(breed if settings.method == "paper" else advance):
            progress(Progress("compiling", None, None, 0.0, None))
        _warm_up(settings.method == "paper")
    return Budget(settings.seconds, settings.iterations)


def _warm_up(paper: bool) -> None:
    problem = encode(Shop([Machine("M")], [Job("J", [Operation("M", 1)])]))
    if paper:
        from jsppm.solving.paper.genetic import warm_up
    else:
        from jsppm.solving.search.tabu.runner import warm_up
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
    budget.reserve(_FINISHING[settings.method] * min(budget.elapsed, _ENCODING * shop.size))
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
    effort.tell(
        "proven" if effort.proven or score == effort.bound else "searching",
        plan.value,
        plan.lower_bound,
    )
    return plan


def _paper(effort: Effort, start: Plan | None) -> Plan:
    from jsppm.solving.paper.genetic import genetic_algorithm
    from jsppm.solving.paper.insertion import insert_services

    settings, machines = effort.settings, effort.problem.machines.copy()
    machines.interval, machines.service = NEVER, 0
    blind = effort.problem._replace(machines=machines, fewest_services=False)
    first = solution_of(effort.shop, blind, start) if start else None
    goal = lower_bound(blind)
    report = partial(effort.report, bound=goal)  # stage 1 may well be below the bound with services
    solution = genetic_algorithm(
        blind, goal, effort.budget, settings.threads, settings.seed, first, report
    )
    plan = effort.plan(*timetable(effort.shop, blind, solution))
    return effort.plan(*insert_services(effort.shop, plan))


def _joint(effort: Effort, start: Plan | None, exact: ExactSolver | None) -> Plan:
    """The search. With an exact solver, it pauses once for CP-SAT where a proof is likely."""
    from jsppm.solving.search.joint import Search

    problem, settings = effort.problem, effort.settings
    search = Search(
        problem, effort.bound, effort.budget, settings.threads, settings.seed, effort.report
    )
    search.begin(solution_of(effort.shop, problem, start) if start else None)
    if exact:
        search.run(until=lambda: search.spent > 0.3 or search.has_stalled(10))
        share = 0 if search.is_done() else _share_for_proving(problem, search.gained_late)
        if share and share * effort.budget.seconds_left > _LEAST_FOR_PROVING:
            plan = effort.call_exact(exact, effort.plan_of(search.best.solution), share)
            search.goal = effort.score(plan) if effort.proven else effort.bound
            search.adopt(solution_of(effort.shop, problem, plan))
    search.run(until=lambda: search.has_stalled(2000))
    return effort.plan_of(search.best.solution)


def _share_for_proving(problem: Problem, search_gains: bool) -> float:
    """How much of the budget CP-SAT is worth. Each rule makes a shop harder than its size says.

    A larger shop is worth a try if the search had its plan at once and has gained nothing since.
    """
    machines = problem.machines
    rules = (machines.interval < NEVER).any(), machines.families.any(), problem.tardiness
    difficulty = problem.none * 1.7 ** sum(map(bool, rules))
    pairs = (np.bincount(problem.options.machine) ** 2).sum()
    if pairs > 100_000 or len(problem.options) > 5000:
        return 0.0
    return 0.7 if difficulty <= 120 else 0.3 if difficulty <= 240 or not search_gains else 0.0
