"""Fits against scipy, and what the command says of them."""

from dataclasses import astuple

import numpy as np
import pytest
from scipy import optimize, stats

import jsppm
from jsppm.reliability.fitting import cheapest_interval, fit_laws
from jsppm.reliability.lives import Life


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
