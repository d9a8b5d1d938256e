"""Fits against scipy, and simulations against the hazard."""

import math
from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy import optimize, stats
from shops import SETUPS, one_machine, random_shop, solve

import jsppm
from jsppm import Repair
from jsppm.model.partial_maintenance import Policy, with_policies
from jsppm.planning.reliability.fitting import cheapest_interval, fit_laws
from jsppm.planning.reliability.lives import Life
from jsppm.planning.reliability.simulation import simulate
from jsppm.solving.graph import DisjunctiveGraph


def sample(seed, shape, count=40):
    rng = np.random.default_rng(seed)
    lives, watched = 100 * rng.weibull(shape, count), rng.uniform(50, 250, count)
    return list(zip(np.minimum(lives, watched).tolist(), (lives < watched).tolist(), strict=True))


def fit(runs):
    return fit_laws([Life(*run) for run in runs])


def write_log(path, **machines):
    rows = [
        f"{name},{hours:.3f},{int(failed)}"
        for name, runs in machines.items()
        for hours, failed in runs
    ]
    path.write_text("\n".join(["machine,hours,failed", *rows]))


def with_law(shop, **law):
    return with_policies(
        shop, {m.name: ("", Policy(**law)) for m in shop.machines if m.maintenance}
    )


@pytest.mark.parametrize(("seed", "shape"), [(0, 0.7), (1, 1.0), (2, 3.5)])
def test_the_fit_equals_scipys(seed, shape):
    hours, failed = map(np.array, zip(*sample(seed, shape), strict=True))
    data, found = stats.CensoredData.right_censored(hours, ~failed), fit(sample(seed, shape))
    expected_shape, _, expected_scale = stats.weibull_min.fit(data, floc=0)
    assert (found.shape, found.scale) == pytest.approx((expected_shape, expected_scale), rel=1e-3)
    assert found.mtbf == pytest.approx(stats.expon.fit(data, floc=0)[1], rel=1e-3)


def test_confidence_intervals_cover_the_truth_as_often_as_they_say():
    fits = [fit(sample(seed, 1.0, 80)) for seed in range(400)]
    for key, truth in (("shape_range", 1), ("scale_range", 100), ("mtbf_range", 100)):
        assert (
            0.92 < np.mean([getattr(f, key)[0] < truth < getattr(f, key)[1] for f in fits]) < 0.98
        )


def test_the_cheapest_interval_minimises_the_cost_per_hour():
    best = optimize.minimize_scalar(lambda t: (1 + 5 * (t / 1000) ** 2.5) / t, bounds=(1, 5000))
    assert cheapest_interval(2.5, 1000, 1, 5) == pytest.approx(446.66, abs=0.005) == best.x
    assert cheapest_interval(1, 1000, 1, 5) is None


def test_fit_speaks_plainly(run, tmp_path):
    few, alike = [(5, True), (9, True)], [(7, True)] * 6
    write_log(tmp_path / "log.csv", A=sample(0, 3), B=sample(0, 1), C=few, D=[(9, False)], E=alike)
    out = " ".join(run("fit", "log.csv").out.split())
    for words in (
        "A: wears out",
        "B: the data show no wear-out",
        "C: too few",
        "D: no failure yet",
        "E: wears out",
    ):
        assert words in out


@pytest.mark.parametrize("spread", [0, 0.3])
def test_nearly_equal_lives_are_said_to_cap_the_shape(run, tmp_path, spread):
    write_log(tmp_path / "log.csv", A=[(1000 + spread * n, True) for n in range(8)], B=sample(0, 3))
    result = run("fit", "log.csv", "--json")
    capped, usual = result.json["machines"]
    assert (capped["shape"], capped["shape_capped"], usual["shape_capped"]) == (200, True, False)
    assert 980 < capped["interval"] < 1000
    assert result.err.count("shape is capped at 200") == 1
    assert "200, capped" in run("fit", "log.csv").out


def test_a_count_weighs_as_much_as_its_rows():
    runs = [(*run, 1 + n % 3) for n, run in enumerate(sample(0, 2))]
    counted, listed = fit(runs), fit([run[:2] for run in runs for _ in range(run[2])])
    assert np.hstack(astuple(counted)) == pytest.approx(np.hstack(astuple(listed)))


def test_fits_go_straight_into_solve(run, tmp_path):
    write_log(tmp_path / "log.csv", M1=sample(0, 3))
    costs = "--service-time", "90min", "--service-cost", 1, "--repair-cost", 50
    (fitted,) = run("fit", "log.csv", *costs, "-o", "m.csv", "--json").json["machines"]
    rule = jsppm.load_shop("ft06", machines="m.csv").machines[0].maintenance
    assert float(rule.interval) == pytest.approx(fitted["cheapest_interval"], rel=1e-4)
    assert rule.duration == 1.5
    assert run("solve", "ft06", "--machines", "m.csv", "--json").json["maintenance"]


def test_a_log_without_machines_is_for_all(run, tmp_path):
    (tmp_path / "log.csv").write_text("Betriebsstunden;Ausfall\n10,5;ja\n20;ja\n30;nein\n")
    run("fit", "log.csv", "--service-time", 1, "-o", "m.xlsx")
    assert all(
        machine.maintenance.shape for machine in jsppm.load_shop("ft06", machines="m.xlsx").machines
    )


def test_failures_agree_with_the_cumulative_hazard():
    shop = one_machine(
        [10] * 4,
        1,
        interval=20,
        duration=1,
        cost=7,
        shape=2,
        scale=25,
        age=10,
        repair=Repair(3, 100),
    )
    plan = solve(shop, "paper")
    expected = (0.8**2 - 0.4**2) + 0.8**2 + 0.4**2  # ages 10 to 20, 0 to 20, 0 to 10
    outcome = simulate(shop, plan, 20_000, 0)
    assert outcome.expected_failures == pytest.approx(expected)
    assert outcome.failures.error == pytest.approx(math.sqrt(expected / 20_000), rel=0.05)
    assert outcome.failures.mean == pytest.approx(expected, abs=4 * outcome.failures.error)
    assert outcome.makespan.mean == pytest.approx(plan.makespan + 3 * outcome.failures.mean)
    assert outcome.cost.mean == pytest.approx(2 * 7 + 100 * outcome.failures.mean)
    assert min(chance for _, _, chance in outcome.on_time) == pytest.approx(
        math.exp(-expected), abs=0.015
    )


def test_at_shape_1_services_do_not_change_the_failures():
    shop = jsppm.load_shop("ft06-paper")
    for maintenance in (True, False):
        failures = simulate(shop, solve(shop, "paper", maintenance=maintenance), 5000, 1).failures
        assert failures.mean == pytest.approx(197 / 33, abs=4 * failures.error)


@pytest.mark.parametrize("seed", range(10))
def test_without_failures_the_plan_is_reproduced(seed):
    shop = random_shop(seed, 5, 3, 4, rules={"wear", "downtime", "waits", "changeovers"})
    plan = solve(shop, "search", setups=SETUPS[seed % 3], iterations=100)
    outcome = simulate(with_law(shop, mtbf=10**12, repair_duration=9), plan, 20, 0)
    assert set(outcome.makespans) == {float(plan.makespan)}


def test_the_kernel_equals_a_right_shift_on_the_graph():
    shop = with_law(jsppm.load_shop("ft06-heavy"), mtbf=10**12, repair_duration=0)
    shop = with_policies(shop, {"M2": ("", Policy(mtbf=60, repair_duration=7))})
    plan = solve(shop, "search")
    possible = {plan.makespan}
    for victim in (op for op in plan.operations if op.machine == "M2"):
        longer = tuple(
            replace(op, end=op.end + 7) if op == victim else op for op in plan.operations
        )
        graph = DisjunctiveGraph(shop, replace(plan, operations=longer))
        possible.add(max(activity.end for activity in graph.right_shift()))
    runs = [simulate(shop, plan, 1, seed) for seed in range(150)]
    assert {run.makespan.mean for run in runs if run.failures.mean <= 1} == possible


def test_a_repair_that_runs_into_downtime_pauses():
    shop = one_machine([4], downtime=[(5, 15)], interval=9, duration=1, mtbf=4, repair=Repair(2))
    assert set(simulate(shop, solve(shop), 200, 0).makespans) >= {4, 16, 18}


def test_simulate_is_seeded_and_knows_its_shop(run):
    run("solve", "ft06-paper", "-o", "plan.json")
    words = "simulate", "ft06-paper", "plan.json", "--repair-time", 4, "--runs", 300
    first, again, other = (run(*words, "--seed", seed, "--json").json for seed in (1, 1, 2))
    assert first == again != other
    assert 68 <= first["makespan"]["p50"] <= first["makespan"]["p90"]
    assert "On time" in run(*words).out
    assert "not a valid plan of la01" in run("simulate", "la01", "plan.json").err
    run("solve", "ft06-light", "-o", "plan.json")
    assert "no machine has a failure law" in run("simulate", "ft06-light", "plan.json").err


def test_tradeoff_marks_what_is_not_dominated(run, tmp_path):
    law = "--shape", 3, "--scale", 25, "--service-time", 2, "--service-cost", 50, "--repair-time", 6
    words = (
        "tradeoff",
        "ft06",
        *law,
        "--repair-cost",
        400,
        "--method",
        "search",
        "--iterations",
        3000,
        "--runs",
        500,
    )
    rows = run(*words, "--json", "-o", "t.svg", "-o", "t.csv").json
    assert (rows[-1]["threshold"], rows[-1]["services"], rows[-1]["dominated"]) == (None, 0, True)
    for row in rows:
        better = [r for r in rows if r["cost"] <= row["cost"] and r["makespan"] <= row["makespan"]]
        assert row["dominated"] == any(
            (r["cost"], r["makespan"]) != (row["cost"], row["makespan"]) for r in better
        )
    assert "no services" in (tmp_path / "t.svg").read_text()
    assert max(map(len, run(*words).out.splitlines())) <= 80
