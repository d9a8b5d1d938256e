"""The exact model on its own: its hints, its hours, large numbers, and a solver that errs."""

import random
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

import pytest
from brute_force import best_plan, optimum, score
from ortools.sat.python import cp_model
from shops import OBJECTIVES, SETUPS, magnified, mixed_shop

import cpsat_ref
import jsppm
from cpsat_ref.hints import first_come_first_served, following
from cpsat_ref.horizon import proving_scope
from cpsat_ref.hours import Clock
from cpsat_ref.instance import Instance
from cpsat_ref.model import Model
from jsppm import Job, Machine, Maintenance, Operation, Shop
from jsppm.model.calendar import Calendar, Shift
from jsppm.model.hours import Hours
from jsppm.model.maintenance import Level
from jsppm.model.resources import Crew
from jsppm.model.wear import needless_services


def solve(shop, **keywords):
    return cpsat_ref.solve(shop, iterations=10**6, **keywords)


def asked(seed):
    return {"setups": SETUPS[seed % 3], "objective": OBJECTIVES[seed // 3 % 3]}


@pytest.mark.parametrize("seed", range(10))
def test_a_clock_agrees_with_counting_tick_by_tick(seed):
    rng = random.Random(seed)
    edges = sorted(rng.sample(range(20), 6))
    hours = Hours(tuple(zip(edges[::2], edges[1::2], strict=True)), 2, 21)
    shut = {tick for since, until in hours.pauses_between(0, 400) for tick in range(since, until)}
    clock, open_ticks = Clock(hours, 1), sorted(set(range(400)) - shut)
    for length in (1, 4, 17):
        spans = {t: open_ticks[n + length - 1] + 1 for n, t in enumerate(open_ticks) if t < 100}
        for time in range(70):
            start = min(t for t in spans if t >= time)
            assert clock.earliest(time, length) == (start, spans[start])
            assert clock.latest(spans[start], length) == (start, spans[start])
        stretches = clock.until(300).stretches(length, False, 99).items()
        ends = {t: t + size for size, ranges in stretches for r in ranges for t in range(*r)}
        assert {t: end for t, end in ends.items() if t < 100} == spans


@pytest.mark.parametrize("seed", range(40))
def test_a_given_plan_is_followed_and_hinted_in_full(seed):
    shop, keywords = mixed_shop(seed, machines=1 + seed % 3), asked(seed)
    best = best_plan(shop, **keywords)
    plan = cpsat_ref.solve(shop, start_from=best, should_stop=lambda: True, **keywords)
    assert (jsppm.check(shop, plan), score(plan)) == ([], score(best))
    instance = Instance(shop, keywords["setups"])
    for hint in (*following(instance, best), first_come_first_served(instance)):
        scope = proving_scope(hint, "services", hint.totals["makespan"])
        model = Model(hint, scope, lambda: False)
        totals = {name: model.total(name) for name in hint.totals}
        proto, solver = model.model.proto, cp_model.CpSolver()
        free = {n for n, variable in enumerate(proto.variables) if len({*variable.domain}) > 1}
        assert free <= {*proto.solution_hint.vars}
        solver.parameters.fix_variables_to_their_hinted_value = True
        solver.parameters.num_workers = 1
        assert solver.solve(model.model) == cp_model.OPTIMAL
        assert {name: solver.value(total) for name, total in totals.items()} == hint.totals


@pytest.mark.parametrize("seed", range(30))
def test_the_plan_of_another_shop_does_no_harm(seed):
    old = mixed_shop(seed, jobs=5, steps=3, rules=("options", "wear"))
    rules = "options", "wear", "crews", "breaks", "downtime", "assemblies", "levels", "state"
    shop = mixed_shop(seed, jobs=5, steps=3, rules=rules[: 3 + seed % 6])
    stale = cpsat_ref.solve(old, should_stop=lambda: True)
    plan = cpsat_ref.solve(shop, start_from=stale, should_stop=lambda: True, **asked(seed))
    assert (jsppm.check(shop, plan), needless_services(shop, plan)) == ([], [])


@pytest.mark.parametrize("seed", range(18))
def test_large_numbers_give_the_true_optimum(seed):
    rules = "wear", "changeovers", "downtime", "options", "waits", "crews", "breaks", "levels"
    shop = mixed_shop(seed, machines=3, rules=rules[: 5 + seed % 4])
    shop = magnified(shop, 10 ** (9 + seed % 2), seed)
    plan = solve(shop, **asked(seed))
    assert (score(plan), plan.status) == (optimum(shop, **asked(seed)), "optimal")


def test_a_common_divisor_is_taken_out_of_the_times():
    rule = Maintenance(interval=Decimal("2.4999"), duration=Decimal("0.5"))
    shop = Shop([Machine("M", rule)], [Job("J", [Operation("M", 1), Operation("M", 1.5)])])
    assert Instance(shop, "separable").unit == 5000
    assert solve(shop).lower_bound == 3


def test_pauses_far_ahead_are_modelled_once_they_matter():
    """Were it not for the pause from Tuesday on, Long would better give way to Rush."""
    shifts = [Shift(["mon"], "00:00", "12:00"), Shift(["tue"], "00:00", "05:00")]
    machines = [Machine("A"), Machine("B", shifts=shifts)]
    jobs = [
        Job("Long", [Operation("A", 1), Operation("B", 11)], due=12),
        Job("Rush", [Operation("A", 10)], due=10, weight=30),
    ]
    shop = Shop(machines, jobs, calendar=Calendar(datetime(2027, 1, 4)), objective="tardiness")
    plan = solve(shop)
    assert (plan.objective, plan.tardiness, plan.status) == ("tardiness", 30, "optimal")
    plan = solve(replace(shop, jobs=[jobs[0], replace(jobs[1], weight=200)]))
    assert (plan.tardiness, plan.status) == (168 + 5 - 12, "optimal")


def test_a_plan_names_its_steps_its_levels_and_a_setup_that_ends_early():
    rule = Maintenance(interval=2, duration=1, age=2, levels=[Level(every=1, duration=2)])
    job = Job("J", [Operation("M", 1, 1, name="10 Mill")], release=9)
    shop = Shop([Machine("M", rule, setup_crew="C")], [job], crews=[Crew("C", breaks=[(3, 20)])])
    plan = solve(shop)
    assert plan.operations == (
        jsppm.PlannedOperation("J", 1, "M", 2, 9, 10, setup_end=3, name="10 Mill"),
    )
    assert plan.maintenance == (jsppm.Service("M", 0, 2, level="every 1"),)


@pytest.mark.parametrize("lie", ["infeasible", "too high a bound"])
def test_a_solver_that_contradicts_a_plan_loses_its_bound(lie, monkeypatch):
    shop, phases = jsppm.load_shop("ft06"), []
    best = solve(shop)
    if lie == "infeasible":
        monkeypatch.setattr(cp_model.CpSolver, "status_name", lambda *_: "INFEASIBLE")
    else:
        monkeypatch.setattr(cp_model.CpSolver, "best_objective_bound", 56)
    with pytest.warns(jsppm.InputWarning, match="none of its proofs"):
        plan = solve(shop, start_from=best, progress=lambda now: phases.append(now.phase))
    assert (plan.makespan, plan.lower_bound, plan.status) == (55, 0, "feasible")
    assert "proven" not in phases
