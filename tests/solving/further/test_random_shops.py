"""The search on random shops that mix all twenty rules."""

import random
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from further_shops import further_shop
from shops import OBJECTIVES, SETUPS, solve

import jsppm
from jsppm import Job, Machine, Operation, Person, Shop
from jsppm.model.hours import Hours
from jsppm.model.plan import score
from jsppm.model.settings import Settings
from jsppm.model.wear import needless_services
from jsppm.solving.arrays import HOURS, Solution, to_records
from jsppm.solving.kernels import interpreted
from jsppm.solving.schedule.layout import as_order, choices_in, load
from jsppm.solving.schedule.timed_solution import EMPTY, FIRST_SLOT, new_timed_solution
from jsppm.solving.search.annealing.runner import Annealing
from jsppm.solving.search.annealing.steps import anneal_further
from jsppm.solving.search.engine import Cooling
from jsppm.solving.search.starts import rule_starts, shuffled_start
from jsppm.solving.timing import work_back
from jsppm.solving.translation import Translation
from jsppm.solving.windows import Windows


def asked(seed):
    return {"setups": SETUPS[seed % 3], "objective": OBJECTIVES[seed // 3 % 3]}


@pytest.mark.parametrize("seed", range(24))
def test_the_search_reaches_the_proven_optimum(seed):
    shop = further_shop(seed)
    best, found = (
        solve(shop, "exact", **asked(seed)),
        solve(shop, "search", iterations=4000, **asked(seed)),
    )
    assert (best.status, score(found)) == ("optimal", score(best))
    assert needless_services(shop, found) == []
    assert found.lower_bound <= best.value


def test_a_service_is_held_back_by_the_one_tick_that_carries_it_over_a_pause():
    shop, keywords = further_shop(10991, 3, 3, 3), {"setups": SETUPS[2], "objective": "makespan"}
    best, found = (
        solve(shop, "exact", **keywords),
        solve(shop, "search", iterations=4000, **keywords),
    )
    assert (best.status, score(found)) == ("optimal", score(best))
    assert best.missed % Decimal("0.25")


@pytest.mark.parametrize("seed", [*range(20), 251, 542, 558, 3072])
def test_shops_of_any_size_get_valid_plans_that_are_kept_no_worse(seed):
    """The last four have orders that are stuck, or a service of length 0 after such a step."""
    shop = further_shop(seed, *[(3, 2, 2), (4, 1, 3), (8, 4, 5), (14, 3, 4)][seed % 4])
    keywords = {"setups": SETUPS[seed // 4 % 3], "objective": OBJECTIVES[seed // 12 % 3]}
    plan = solve(shop, "search", iterations=400, workers=1, **keywords)
    kept = solve(shop, "search", iterations=20, keep=plan, **keywords)
    assert needless_services(shop, plan) == needless_services(shop, kept) == []
    assert score(kept) <= score(plan)


@pytest.mark.parametrize("seed", range(40))
def test_changes_leave_the_times_and_totals_of_a_fresh_layout(seed):
    """Dates, downtime and tools in loads may leave work later than need be, and so are left out."""
    rules = "wear changeovers options waits breaks crews assemblies state outside people lots firm"
    shop = further_shop(seed, 6, 3, 4, [*rules.split(), "tools" if seed % 2 else "loads"])
    translation = Translation(shop, Settings(**asked(seed)))
    problem, annealing = translation.problem, Annealing(translation.problem)
    start = shuffled_start(problem, np.random.default_rng(seed))
    annealing.improve(Cooling(start, seed=seed + 1, seeks_free=False), lambda _: True)
    timed, walk = annealing.workspace()
    walk.run.sort_at, size = 2**60, problem.none
    for until in range(1, 7):
        anneal_further(problem, timed, walk, until)
        order = as_order(problem, timed, timed.at[FIRST_SLOT:][timed.at[FIRST_SLOT:] != EMPTY])
        pins, choices = timed.nodes.pinned[:size].copy(), choices_in(problem, timed)
        solution = Solution(order, timed.option[:size].copy(), pins, choices)
        load(problem, fresh := new_timed_solution(problem), solution)
        for key in ("service_start", "setup_start", "start", "end", "age"):
            assert fresh.times[key].tolist() == timed.times[key].tolist()
        plan = translation.plan(solution)
        assert jsppm.check(shop, plan) == []
        assert translation.score(plan).missed == timed.totals[0].missed


def test_working_back_agrees_with_counting_ticks():
    hours = Hours(((2, 5), (9, 10), (12, 15), (17, 19)), repeating=2, week=10)
    windows = Windows(Shop([Machine("M")], [Job("J", [Operation("M", 1)])]))
    row = to_records([windows.hours(hours)], HOURS)[0]
    ticks = [t for t in range(-20, 60) if not hours.pauses_between(t, t + 1)]
    for end in range(60):
        for length in range(1, 15):
            expected = [t for t in ticks if t < end][-length]
            assert interpreted(work_back)(windows.records(), row, end, length) == expected


def busy_shop():
    """Thirty orders for three machines and three people in shifts, who cannot be in time."""
    rng = random.Random(0)
    orders = [
        Job(
            f"J{n}",
            [Operation(name, rng.randint(1, 12)) for name in rng.sample("LMN", 3)],
            due=rng.randrange(30, 200),
            weight=rng.choice([1, 1, 4]),
        )
        for n in range(30)
    ]
    people = [
        Person(name, ["Hands"], breaks=[(day + off, day + off + 10) for day in range(0, 900, 24)])
        for name, off in (("P", 0), ("Q", 8), ("R", 14))
    ]
    machines = [Machine(name, run_crew="Hands") for name in "LMN"]
    return Shop(machines, orders, people=people, objective="tardiness")


def test_searching_the_priorities_beats_every_rule_and_repeats():
    translation = Translation(shop := busy_shop(), Settings(objective="tardiness"))
    by_rule = min(translation.plan(one).tardiness for one in rule_starts(translation.problem))
    first, again = (solve(shop, "search", iterations=1500) for _ in range(2))
    assert first.tardiness < 0.8 * by_rule
    assert replace(first, seconds=0) == replace(again, seconds=0)
