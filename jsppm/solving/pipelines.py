"""The four methods, each as the few steps that it consists of."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from jsppm.model.errors import InputError, listed, warn
from jsppm.model.matching import moved_operations
from jsppm.model.memory import Totals
from jsppm.model.plan import Phase, Plan, remembering, with_bound
from jsppm.model.settings import ExactSolver, Settings
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.solving.arrays import NEVER, Problem, Solution
from jsppm.solving.bounds import lower_bound
from jsppm.solving.budget import Budget
from jsppm.solving.further.encoding import further_rules
from jsppm.solving.keeping import Anchor, with_moves
from jsppm.solving.proving import MEDIUM, SMALL, call_exact, difficulty, disown_false_bound
from jsppm.solving.scoreboard import Listener, Scoreboard
from jsppm.solving.search.engines import EngineName, engine_for, relaxed_for_tabu
from jsppm.solving.translation import Translation
from jsppm.solving.warm_up import is_compiled, warm_up

# Timing and checking a plan take about so many times as long as encoding its shop.
_FINISHING = {"paper": 6.0, "search": 4.0, "hybrid": 4.0, "exact": 4.5}
_ENCODING = 10e-6  # seconds per operation or machine, at most; more than that was a hiccup
_BEFORE_COMPILING = 3.0  # seconds that CP-SAT gets to spare a small shop the first compilation
_LEAST_FOR_PROVING = 0.3  # seconds; in less, CP-SAT has hardly loaded


def run(
    shop: Shop,
    settings: Settings,
    budget: Budget,
    listener: Listener | None,
    exact: ExactSolver | None,
    start: Plan | None,
    keep: Plan | None,
    move_cost: Number | None,
) -> Plan:
    translation = Translation(shop, settings)
    problem, start = translation.problem, keep or start
    size = problem.none + len(problem.machines)
    budget.reserve(_FINISHING[settings.method] * min(budget.elapsed, _ENCODING * size))
    scoreboard = Scoreboard(
        lower_bound(problem, settings.seconds), translation.value, budget, listener
    )
    method = settings.method
    if method == "paper" and problem.has_further:
        raise InputError(
            f"the paper's method cannot plan {listed(further_rules(shop), 6)}. Use another method."
        )
    engine: EngineName = "paper" if method == "paper" else engine_for(problem, bool(keep))
    prover = translation.bind(exact) if exact and method in ("exact", "hybrid") else None
    if (
        prover
        and method == "hybrid"
        and not start
        and _is_proving_quicker_than_compiling(problem, engine, budget)
    ):
        share = min(0.5, _BEFORE_COMPILING / budget.seconds)
        start = call_exact(prover, translation, scoreboard, None, share)
        if scoreboard.proven or translation.score(start) == scoreboard.bound or budget.is_stopped():
            return _concluded(replace(start, method=method), translation, scoreboard)
    relaxed = relaxed_for_tabu(problem) if engine == "annealing" and not keep else None
    engines: list[EngineName] = []
    if method != "exact":
        engines = [engine, "makespan tabu"] if relaxed else [engine]
    if engines or start:
        with budget.paused():
            warm_up(problem, settings.threads, scoreboard.tell_compiling, engines)
    first = translation.solution(start) if start else None
    anchor = translation.anchor(keep, move_cost) if keep else None

    if method == "paper":
        plan = translation.plan(_paper(problem, settings, scoreboard, first))
    elif method == "exact" and prover:
        hint = translation.plan(first) if first else None
        plan = call_exact(prover, translation, scoreboard, hint, 1.0)
    else:
        plan = _joint(translation, settings, scoreboard, first, anchor, relaxed, prover)
    given = translation.as_it_stands(start) if start else []
    if keep and anchor and first:
        unmoved = min([translation.plan(first), *given], key=translation.score)
        plan = _cheaper(translation, keep, anchor, unmoved, plan)
    else:
        plan = min([plan, *given], key=translation.score)
    return _concluded(plan, translation, scoreboard)


def _is_proving_quicker_than_compiling(
    problem: Problem, engine: EngineName, budget: Budget
) -> bool:
    """With iterations it never is, since the plan must not depend on what has been compiled."""
    return not budget.iterations and difficulty(problem) <= SMALL and not is_compiled(engine)


def _paper(
    problem: Problem, settings: Settings, scoreboard: Scoreboard, first: Solution | None
) -> Solution:
    from jsppm.solving.paper.genetic import genetic_algorithm
    from jsppm.solving.paper.insertion import insert_services

    machines = problem.machines.copy()
    machines.interval, machines.service = NEVER, 0
    blind = problem._replace(machines=machines, fewest_services=False)
    goal = lower_bound(blind, 0.001)
    # Stage 1 may well be below the bound with services.
    report = partial(scoreboard.report, bound=goal)
    found = genetic_algorithm(
        blind, goal, scoreboard.budget, settings.threads, settings.seed, first, report
    )
    return insert_services(problem, found)


def _joint(
    translation: Translation,
    settings: Settings,
    scoreboard: Scoreboard,
    first: Solution | None,
    anchor: Anchor | None,
    relaxed: Problem | None,
    exact: Callable[..., Plan] | None,
) -> Plan:
    """The search. With an exact solver, it pauses once for CP-SAT where a proof is likely."""
    from jsppm.solving.search.joint import Search

    search = Search(translation.problem, scoreboard, settings.threads, settings.seed, anchor, first)
    if relaxed and not search.is_done():
        search.learn_from(relaxed, settings.seed)
    hardness, plans = difficulty(translation.problem), []
    if exact and not anchor and (hardness <= MEDIUM or (search.is_tabu and hardness < NEVER)):
        pause = 0.3 + 0.7 * search.spent
        search.run(until=lambda: search.spent > pause or search.has_stalled(10))
        # A larger shop is worth a try if the search had its plan at once and has gained no more.
        share = 0.7 if hardness <= SMALL else 0.3 * (hardness <= MEDIUM or not search.gained_late)
        if not search.is_done() and share * scoreboard.budget.seconds_left > _LEAST_FOR_PROVING:
            plan = call_exact(
                exact, translation, scoreboard, translation.plan(search.best.solution), share
            )
            search.adopt(translation.solution(plan))
            plans.append(replace(plan, method=settings.method))
            disown_false_bound(scoreboard, min(search.best.score, translation.score(plan)))
            search.goal = search.best.score if scoreboard.proven else scoreboard.bound
    search.run(until=lambda: search.has_stalled(2000))
    return min([translation.plan(search.finish()), *plans], key=translation.score)


def _cheaper(
    translation: Translation, kept: Plan, anchor: Anchor, unmoved: Plan, found: Plan
) -> Plan:
    """The plan that was found, if it is the better even when its moves are paid for."""
    plans = [replace(plan, moved=len(moved_operations(kept, plan))) for plan in (unmoved, found)]
    scores = [translation.score(plan) for plan in plans]
    was, now = (
        with_moves(translation.problem, score, anchor.price, plan.moved or 0)
        for score, plan in zip(scores, plans, strict=True)
    )
    totals = Totals(unmoved.makespan, unmoved.tardiness, unmoved.late_jobs)
    return remembering(plans[now < was and scores[1] <= scores[0]], unmoved=totals)


def _concluded(plan: Plan, translation: Translation, scoreboard: Scoreboard) -> Plan:
    score = translation.score(plan)
    disown_false_bound(scoreboard, score)
    if not scoreboard.proven and score.services > scoreboard.bound.services:
        warn(
            f"The plan has {score.services} services. That is not proven to be the fewest; "
            f"no plan has fewer than {scoreboard.bound.services}."
        )
    plan = with_bound(plan, scoreboard.value(scoreboard.bound), scoreboard.least_missed)
    phase: Phase = "proven" if scoreboard.proven or score == scoreboard.bound else "searching"
    scoreboard.tell(phase, plan.value, plan.lower_bound)
    return replace(plan, seconds=round(scoreboard.budget.elapsed, 3))
