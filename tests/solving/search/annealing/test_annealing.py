"""The times that the annealing leaves, against timing it all afresh and against the checker."""

import numpy as np
import pytest
from shops import OBJECTIVES, SETUPS, mixed_shop, solve

import jsppm
from jsppm import Job, Level, Machine, Maintenance, Operation, Shop
from jsppm.model.matching import moved_operations
from jsppm.model.settings import Settings
from jsppm.solving.arrays import Solution
from jsppm.solving.schedule.layout import as_order, load
from jsppm.solving.schedule.timed_solution import EMPTY, FIRST_SLOT, new_timed_solution
from jsppm.solving.search.annealing.runner import Annealing
from jsppm.solving.search.annealing.steps import anneal
from jsppm.solving.search.engine import Cooling
from jsppm.solving.search.starts import shuffled_start
from jsppm.solving.translation import Translation


def walked(seed, keeps=False):
    """A shop, and its solution after each iteration of a hot run that never sorts its slots."""
    shop = mixed_shop(seed, 6, 3, 4)
    settings = Settings(setups=SETUPS[seed % 3], objective=OBJECTIVES[seed // 3 % 3])
    translation = Translation(shop, settings)
    problem = translation.problem
    start = shuffled_start(problem, np.random.default_rng(seed))
    first = translation.plan(start)
    annealing = Annealing(problem, translation.anchor(first, None) if keeps else None)
    annealing.improve(Cooling(start, seed=seed + 1, seeks_free=False), lambda _: True)
    timed, walk = annealing.workspace()
    walk.run.sort_at = 2**60
    for until in range(1, 7):
        anneal(problem, timed, walk, until)
        slots = timed.at[FIRST_SLOT:]
        order, size = as_order(problem, timed, slots[slots != EMPTY]), problem.none
        solution = Solution(order, timed.option[:size].copy(), timed.nodes.pinned[:size].copy())
        yield shop, translation, timed, solution, first


@pytest.mark.parametrize("seed", range(60))
def test_changes_leave_the_times_and_totals_of_a_fresh_layout(seed):
    for shop, translation, timed, solution, _ in walked(seed):
        problem, fresh = translation.problem, new_timed_solution(translation.problem)
        load(problem, fresh, solution)
        if not timed.times.held.any():  # else a setup may be held back for longer than need be
            assert fresh.times.tolist() == timed.times.tolist()
            assert fresh.totals[0].tolist()[:3] == timed.totals[0].tolist()[:3]
        assert jsppm.check(shop, translation.plan(solution)) == []


@pytest.mark.parametrize("seed", range(20))
def test_no_fewer_moves_are_charged_than_were_made(seed):
    for _, translation, timed, solution, first in walked(seed, keeps=True):
        assert len(moved_operations(first, translation.plan(solution))) <= timed.totals[0].moved


@pytest.mark.parametrize("seed", range(30))
def test_a_plan_comes_back_from_its_solution_no_later(seed):
    shop, setups = mixed_shop(seed, 6, 3, 4), SETUPS[seed % 3]
    plan = solve(shop, "search", setups=setups, objective="makespan", iterations=50)
    translation = Translation(shop, Settings(setups=setups))
    again = translation.plan(translation.solution(plan))
    ends = {(op.job, op.step): op.end for op in plan.operations}
    assert all(op.end <= ends[op.job, op.step] for op in again.operations)


def test_a_service_comes_as_late_as_does_no_harm():
    jobs = [Job(f"J{n}", [Operation("M", 2)], release=10 * n) for n in range(6)]
    plan = solve(
        Shop([Machine("M", Maintenance(interval=8, duration=1))], jobs), "search", iterations=200
    )
    assert (plan.makespan, [service.start for service in plan.maintenance]) == (52, [32])


def test_a_needless_service_cannot_take_the_long_level_into_idle_time():
    rule = Maintenance(interval=9, duration=1, age=2, levels=[Level(every=2, duration=9)], count=1)
    steps = [Operation("M", 3), Operation("M", 7)]
    problem = Translation(
        Shop([Machine("M", rule)], [Job("A", steps, release=20)]), Settings()
    ).problem
    both = np.arange(2, dtype=np.uint32)
    early = Solution(both, both, np.array([True, False]))
    assert Annealing(problem).value(early).score.makespan == 20 + 3 + 9 + 7
