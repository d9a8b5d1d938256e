"""Choices of a threshold, against the cost per hour and against each other."""

from dataclasses import replace
from decimal import Decimal

import pytest
from shops import OBJECTIVES, mixed_shop, one_machine

import jsppm
from jsppm import InputError, Repair, tradeoff

LAW = "--shape 3 --scale 25 --service-time 2 --service-cost 50 --repair-time 6 --repair-cost 400"
WORDS = f"tradeoff ft06 {LAW} --unit hours --method search --iterations 300 --runs 500".split()


def test_the_recommendation_is_the_threshold_of_least_cost():
    law = {"shape": 2, "scale": 100, "threshold": 0.5, "repair": Repair(1, 400)}
    shop = one_machine([10] * 60, duration=1, cost=100, **law)
    choices = tradeoff(shop, thresholds=[0.7, 0.02, 0.23], runs=2000, iterations=20)
    # An hour costs (100 + 400 (t / 100)²) / t, which is least at t = 50.
    assert [c.intervals for c in choices] == [{"M": 14}, {"M": 51}, {"M": 109}, {}]
    assert [c.threshold for c in choices if c.recommended] == [Decimal("0.23")]
    assert choices[-1].simulation.expected_failures == pytest.approx(36)


@pytest.mark.parametrize("seed", range(6))
def test_every_rule_and_the_shops_own_objective_hold_in_each_choice(seed):
    rules = {"wear", "downtime", "breaks", "shifts", "crews", "assemblies", "levels", "state"}
    shop = replace(mixed_shop(seed, 4, 2, 3, rules), objective=OBJECTIVES[seed % 3])

    def serviced(**rule):
        law = {"interval": None, "shape": 2, "scale": 12, "repair": Repair(3, 99)} | rule
        machines = [replace(m, maintenance=replace(m.maintenance, **law)) for m in shop.machines]
        return replace(shop, machines=machines)

    some, none = tradeoff(serviced(threshold=0.9), thresholds=[0.3], runs=50, iterations=20)
    assert jsppm.check(serviced(threshold=0.3), some.plan) == []
    assert jsppm.check(shop.without_maintenance(), none.plan) == []
    assert some.plan.objective == shop.objective
    assert some.simulation.tardiness >= some.plan.tardiness
    assert some.recommended != none.recommended


@pytest.mark.parametrize("thresholds", [[], [1], ["low"], 0.1])
def test_thresholds_that_cannot_be_are_refused(thresholds):
    with pytest.raises(InputError, match="threshold"):
        tradeoff(jsppm.load_shop("ft06-paper"), thresholds=thresholds)


def test_json_marks_what_is_dominated(run, tmp_path):
    rows = run(*WORDS, "--json", "-o", "t.svg", "-o", "t.csv").json
    assert (rows[-1]["threshold"], rows[-1]["services"], rows[-1]["dominated"]) == (None, 0, True)
    points = [(row["cost"], row["makespan"]) for row in rows]
    for row, mine in zip(rows, points, strict=True):
        as_good = {p for p in points if p[0] <= mine[0] and p[1] <= mine[1]}
        assert row["dominated"] == (as_good != {mine})
    assert [row["dominated"] for row in rows if row["recommended"]] == [False]
    assert "no services" in (tmp_path / "t.svg").read_text()


def test_the_report_has_units_and_ends_with_a_recommendation(run, tmp_path):
    (best,) = (row for row in run(*WORDS, "--json").json if row["recommended"])
    out = run(*WORDS, "-o", "t.html").out
    advice = " ".join(out.split("\n\n")[-1].split())
    assert advice.startswith(f"Recommendation: threshold {best['threshold']}. Service M1, M2, ")
    assert advice in (tmp_path / "t.html").read_text("utf-8")
    assert ("(hours)" in out, "dominated" in out) == (True, False)
    assert max(map(len, out.splitlines())) <= 80
