"""The annealing's loop, and the best solution that it has met."""

import math

from jsppm.solving.arrays import Problem, Record
from jsppm.solving.further.upkeep import find_needed_services
from jsppm.solving.intrinsics import copy_record
from jsppm.solving.kernels import boolean, inline, inner, int64, kernel, renamed
from jsppm.solving.random_streams import below, uniform
from jsppm.solving.schedule.changes import begin_changes, settle, take_back
from jsppm.solving.schedule.costs import tally
from jsppm.solving.schedule.timed_solution import TimedSolution
from jsppm.solving.search.annealing.moves import make_move
from jsppm.solving.search.annealing.placing import drag_followers
from jsppm.solving.search.annealing.sorting import find_critical, list_activities, sort_slots
from jsppm.solving.search.annealing.state import MOVES_PER_ITERATION, Walk

_VISITS_PER_SORT = 40  # for each activity
_SAVING_SHARE = 0.1  # of the work, at most, in large shops
_SAVING_CREDIT = 100_000  # visits


@kernel
def anneal(problem: Problem, timed: TimedSolution, walk: Walk, until: int) -> bool:
    """Go on to iteration `until`. Returns whether the goal is yet to be reached."""
    run, state = walk.run[0], timed.state[0]
    while True:
        if state.visits >= run.sort_at:
            _refresh(problem, timed, walk)
        if state.is_stuck:
            return False
        if run.iteration >= until or _parts(run.best) <= _parts(run.goal):
            if run.iteration >= run.most_iterations:
                _consider(problem, timed, walk, boolean(True))
            return _parts(run.best) > _parts(run.goal)
        run.iteration += 1
        if run.criticals > 0:
            share = (state.visits - run.sorted_at) / (run.sort_at - run.sorted_at)
            run.focus = (run.first_focus + int64(share * run.criticals)) % run.criticals
        for _ in range(MOVES_PER_ITERATION):
            begin_changes(timed)
            state.visits += 4
            if problem.has_further:
                state.most_holds, state.insists = run.most_holds, below(run.stream, 4) == 0
            is_made = make_move(problem, timed, walk) and drag_followers(problem, timed, walk)
            if is_made and settle(
                problem, timed, -run.heat * math.log(uniform(run.stream)), run.hope
            ):
                _consider(problem, timed, walk, boolean(False))
            else:
                take_back(problem, timed)
        if problem.has_further:
            state.most_holds, state.is_stuck = 0, False


anneal_further = renamed(anneal, "anneal_further")  # so that the cache tells which is compiled


@inline
def _refresh(problem: Problem, timed: TimedSolution, walk: Walk) -> None:
    run = walk.run[0]
    if run.iteration == 0:
        _consider(problem, timed, walk, boolean(True))
    if problem.has_further:
        find_needed_services(problem, timed)
        for op in range(problem.none):
            timed.nodes[op].pinned &= timed.further.is_needed[op]
    sort_slots(problem, timed, walk)
    _consider(problem, timed, walk, boolean(False))
    find_critical(problem, timed, walk)
    share = min(1.0, max(run.clock, run.iteration / max(1, run.most_iterations)))
    run.heat = run.first_heat * (run.last_heat / run.first_heat) ** share
    run.sorted_at, run.first_focus = timed.state[0].visits, below(run.stream, run.criticals)
    run.sort_at = timed.state[0].visits + _VISITS_PER_SORT * len(walk.activities)


@inline
def _parts(score: Record) -> tuple[int, int, int, int, int]:
    return score.missed, score.services, score.late_jobs, score.tardiness, score.makespan


@inner
def _consider(problem: Problem, timed: TimedSolution, walk: Walk, at_any_cost: bool) -> None:
    """Save the solution if it is the best so far. The price of its moves counts against it."""
    run, totals, state = walk.run[0], timed.totals[0], timed.state[0]
    paid = int64(math.ceil(run.price * totals.moved))
    first = (
        totals.missed,
        totals.services * problem.fewest_services,
        (totals.late_jobs + paid) * problem.late_jobs,
        (totals.tardiness + paid * (not problem.late_jobs)) * problem.tardiness,
    )
    best, is_paid_in_time = _parts(run.best), len(walk.homes) > 0 and not problem.tardiness
    if first > best[:4] or (first == best[:4] and totals.overrunning and not is_paid_in_time):
        return
    if run.saved_at > state.visits + _SAVING_CREDIT and not at_any_cost:
        return
    makespan = 0
    for ring in timed.nodes[problem.none + 1 :]:
        makespan = max(makespan, timed.times[ring.machine_prev].end)
    if first == best[:4] and makespan + paid * is_paid_in_time >= best[4]:
        return
    if problem.has_further:  # noqa: SIM102  (the outer test is settled by the compiler)
        if state.is_stuck or (
            len(problem.levels) and not find_needed_services(problem, timed) and run.iteration
        ):
            return
    run.best.missed, run.best.services, run.best.late_jobs, run.best.tardiness = first
    run.best.makespan, state.horizon = makespan + paid * is_paid_in_time, makespan - 1
    run.saved_at = max(run.saved_at, state.visits) + int64(problem.none / _SAVING_SHARE)
    tally(problem, timed)
    list_activities(timed, walk.best_activities)
    for op, kept in enumerate(walk.best):
        times = timed.times[op]
        kept.service_start, kept.setup_start = times.service_start, times.setup_start
        kept.start, kept.end = times.start, times.end
        kept.option, kept.served = timed.option[op], times.unused > 0
        if problem.has_further:
            copy_record(kept.choice, timed.nodes[op].choice)
            kept.choice.hold, kept.choice.inspected_until = times.hold, times.inspected_until
