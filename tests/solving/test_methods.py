"""One suite for every method. Each expected makespan is worked out beside its shop."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from decimal import Decimal

import pytest
from shops import METHODS, one_machine, random_shop, solve

import cpsat_ref
import jsppm
from jsppm import Changeover, Job, Machine, Maintenance, Operation, Option, Shop

SAW, MILL = Machine("Saw"), Machine("Mill")


def job(name, *steps, **keywords):
    return Job(name, [s if isinstance(s, Operation) else Operation(*s) for s in steps], **keywords)


def painted(changeovers, *colours):
    booth = Machine("Booth", changeovers=[Changeover(*row) for row in changeovers])
    return Shop([booth], [job(colour, ("Booth", 2), family=colour) for colour in colours])


AHEAD = Shop([SAW, MILL], [job("A", ("Saw", 5), ("Mill", 2, 4))])
CASES = {
    "a separable setup overlaps the wait": (AHEAD, "separable", 5 + 2),
    "an attached setup does not": (AHEAD, "attached", 5 + 4 + 2),
    "setups are no wear": (one_machine([4, 4], 2, interval=8, duration=9), "attached", 12),
    "merged setups are": (one_machine([4, 4], 2, interval=8, duration=9), "merged", 12 + 9),
    "age may equal the interval": (one_machine([5] * 4, interval=10, duration=3), "separable", 23),
    "a starting age counts": (one_machine([5, 5], interval=10, duration=3, age=1), "separable", 13),
    "an overdue machine is served first": (
        one_machine([1], interval=5, duration=3, age=7),
        "separable",
        4,
    ),
    "a long operation runs alone": (one_machine([1, 12], interval=5, duration=3), "separable", 16),
    "the interval is rounded down": (
        one_machine([30, 1], mtbf=33, threshold=0.6, duration=2),
        "separable",
        33,
    ),
    "decimals are exact": (
        one_machine([0.7, 0.1], interval=0.8, duration=9),
        "separable",
        Decimal("0.8"),
    ),
    "times may pass 32 bits": (
        one_machine([2**33] * 2, interval=2**33, duration=1),
        "separable",
        2**34 + 1,
    ),
    "services may outlast the work": (
        one_machine([1, 1], 40, interval=1, duration=500),
        "separable",
        582,
    ),
    "work waits for the end of a stop": (one_machine([6], downtime=[(5, 9)]), "separable", 15),
    "short work fits before stops": (
        one_machine([7, 3], downtime=[(5, 8), (3, 6)]),
        "separable",
        15,
    ),
    "all times may be zero": (one_machine([0, 0], interval=1, duration=4), "separable", 0),
    "a zero time waits for its turn": (
        Shop([SAW, MILL], [job("A", ("Saw", 2), ("Mill", 0), ("Saw", 6)), job("B", ("Mill", 8))]),
        "separable",
        2 + 8,
    ),
    "a machine may be unused": (
        Shop(
            [SAW, Machine("Old", Maintenance(interval=1, duration=9, age=5))],
            [job("A", ("Saw", 3))],
        ),
        "separable",
        3,
    ),
    "a job may stay on its machine": (
        Shop([SAW], [job("A", ("Saw", 2, 1), ("Saw", 3, 2))]),
        "separable",
        8,
    ),
    "only neighbours change over": (
        painted(
            [("a", "c", 30), ("c", "a", 30), ("b", "a", 30), ("c", "b", 30), ("a", "b", 1)], *"cba"
        ),
        "separable",
        6 + 1,
    ),
    "the first changeover counts": (
        painted([(None, "a", 9), (None, "b", 2)], *"ab"),
        "separable",
        6,
    ),
    "a wait frees the machine": (
        Shop(
            [SAW, MILL], [job("A", Operation("Saw", 1, wait=7), ("Mill", 1)), job("B", ("Saw", 6))]
        ),
        "separable",
        1 + 7 + 1,
    ),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", CASES)
def test_rule(case, method):
    shop, setups, makespan = CASES[case]
    assert solve(shop, method, setups=setups).makespan == makespan


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_service_goes_early_into_idle_time(method):
    mill = Machine("Mill", Maintenance(interval=9, duration=5))
    shop = Shop([SAW, mill], [job("A", ("Mill", 1), ("Saw", 5), ("Mill", 4), ("Mill", 5))])
    assert solve(shop, method).makespan == 15
    assert solve(shop, "paper").makespan == 15 + 5


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_slower_machine_spares_a_service(method):
    either = Operation(options=[Option("Fast", 3), Option("Saw", 8)])
    fast = Machine("Fast", Maintenance(interval=4, duration=20))
    assert solve(Shop([fast, SAW], [job("A", either), job("B", either)]), method).makespan == 8


@pytest.mark.parametrize("method", METHODS)
def test_a_machine_idles_for_an_urgent_job(method):
    jobs = [job("Bulk", ("Saw", 9), due=30), job("Rush", ("Saw", 1), release=2, due=3)]
    plan = solve(Shop([SAW], jobs), method, objective="tardiness")
    assert (plan.tardiness, plan.makespan) == (0, 12)


@pytest.mark.parametrize("method", METHODS)
def test_a_job_may_be_late_from_the_start(method):
    shop = Shop([SAW], [job("A", ("Saw", 2), due=-5, weight=1.5)])
    assert solve(shop, method, objective="tardiness").tardiness == Decimal("10.5")


@pytest.mark.parametrize("method", METHODS[1:])
def test_fewest_services_come_before_the_makespan(method):
    either = Operation(options=[Option("Mill", 6), Option("Saw", 40)])
    mill = Machine("Mill", Maintenance(interval=10, duration=1))
    shop = Shop([mill, SAW], [job("A", ("Mill", 6)), job("B", either)])
    quickest, fewest = solve(shop, method), solve(shop, method, fewest_services=True)
    assert (len(quickest.maintenance), quickest.makespan) == (1, 13)
    assert (len(fewest.maintenance), fewest.makespan) == (0, 40)


@pytest.mark.parametrize("method", METHODS)
def test_the_same_seed_and_iterations_repeat_the_plan(method):
    shop, work = jsppm.load_shop("la16-heavy"), 20 if method == "paper" else 15_000
    first, second = (solve(shop, method, seed=3, iterations=work) for _ in range(2))
    assert (first.operations, first.maintenance) == (second.operations, second.maintenance)


@pytest.mark.parametrize("seed", range(6))
def test_the_search_repeats_under_every_rule(seed):
    shop, objective = random_shop(seed, 8, 4, 5), ("makespan", "tardiness")[seed % 2]
    plans = [solve(shop, "search", objective=objective, workers=3) for _ in range(3)]
    assert len({(plan.operations, plan.maintenance) for plan in plans}) == 1


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("seed", range(4))
def test_a_warm_start_is_never_lost(method, seed):
    shop = random_shop(seed, jobs=8, machines=4, steps=5)
    good = solve(shop, "search")
    assert solve(shop, method, iterations=1, start_from=good).makespan <= good.makespan


@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_hands_over_the_best_plan(method):
    shop, sent = jsppm.load_shop("ta21-heavy"), threading.Event()

    def interrupt(state):
        if state.best is not None and not sent.is_set():
            sent.set()
            os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(jsppm.Interrupted) as stop:
        solve(shop, method, iterations=None, time_limit=600, progress=interrupt)
    assert jsppm.check(shop, stop.value.plan) == []


@pytest.mark.parametrize("method", METHODS)
def test_another_thread_can_stop_a_solve(method):
    shop, has_plan, stop = jsppm.load_shop("ta21-heavy"), threading.Event(), threading.Event()
    options = {"iterations": None, "time_limit": 600, "should_stop": stop.is_set}
    with ThreadPoolExecutor(1) as other:
        run = other.submit(
            solve, shop, method, progress=lambda s: s.best and has_plan.set(), **options
        )
        has_plan.wait(300)
        stop.set()
    assert jsppm.check(shop, run.result()) == []
    assert run.result().seconds < options["time_limit"] / 2


@pytest.mark.parametrize("method", METHODS)
def test_there_is_a_plan_however_short_the_time(method):
    shop = jsppm.load_shop("ta41-heavy")
    plan = solve(shop, method, iterations=None, time_limit=1e-6)
    assert jsppm.check(shop, plan) == []
    assert plan.status == "feasible"


def test_progress_never_gets_worse_and_ends_at_the_plan():
    states = []
    plan = solve(jsppm.load_shop("la21-light"), "search", iterations=60_000, progress=states.append)
    values = [state.best for state in states if state.best is not None]
    assert values == sorted(values, reverse=True)
    assert values[-1] == plan.makespan


def test_a_long_operation_gets_a_warning():
    with pytest.warns(jsppm.InputWarning, match="J2 step 1 on M"):
        solve(one_machine([1, 12], interval=5, duration=3))


def test_the_exact_model_says_when_a_shop_is_too_big():
    shop = one_machine([3] * 900, interval=7, duration=1)
    with pytest.warns(jsppm.InputWarning, match="too big for the exact model"):
        assert jsppm.check(shop, cpsat_ref.solve(shop)) == []


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"objective": "tardiness"}, "has a due date"),
        ({"method": "hybird"}, "Did you mean 'hybrid'"),
        ({"method": "exact"}, "exact=cpsat_ref.solve"),
        ({"time_limit": float("nan")}, "seconds above 0"),
        ({"workers": 0}, "workers is 0"),
        ({"seed": -1}, "seed is -1"),
    ],
)
def test_impossible_requests_are_refused(keywords, words):
    with pytest.raises(jsppm.InputError, match=words):
        jsppm.solve(AHEAD, **keywords)


def test_times_that_could_overflow_are_refused():
    with pytest.raises(jsppm.InputError, match="larger unit"):
        solve(one_machine([Decimal("999999999999.0001")] * 40))


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_hybrid_keeps_its_plan_and_own_bound_when_cp_sat_contradicts_it(objective):
    def mistaken(shop, start_from, **_):
        return replace(start_from, lower_bound=start_from.value + 1)

    shop, asked = (
        random_shop(3, 4, 2, 3),
        {"objective": objective, "iterations": 3000, "workers": 1},
    )
    with pytest.warns(jsppm.InputWarning, match="CP-SAT gave a lower bound"):
        plan = jsppm.solve(shop, exact=mistaken, **asked)
    alone = jsppm.solve(shop, **asked)
    assert (plan.value, plan.lower_bound) == (alone.value, alone.lower_bound)
