"""Simulations against the hazard, against the checker, and against sums worked out here."""

import math
from dataclasses import replace
from decimal import Decimal

import pytest
from failing_shops import after_failures, failing, times, with_laws
from shops import SETUPS, mixed_shop, one_machine, solve

import jsppm
from jsppm import Crew, Job, Level, Machine, Operation, Repair, Running, Shop, simulate
from jsppm.model.plan import completions, remembering

EVERY_RULE = "wear downtime waits changeovers options breaks shifts crews assemblies levels state"


@pytest.mark.parametrize("seed", range(90))
def test_without_failures_the_plan_is_reproduced(seed):
    rules = "all" if seed % 4 else {*EVERY_RULE.split(), "minutes"}
    shop = with_laws(mixed_shop(seed, 4, 3, 3, rules), repair=[9, Decimal("0.001")][seed % 2])
    method = "exact" if seed % 10 == 1 else ("search", "paper")[seed % 7 == 0]
    plan = solve(
        shop, method, setups=SETUPS[seed % 3], iterations=200_000 if method == "exact" else 20
    )
    assert times(after_failures(shop, plan, ())) == times(plan)
    found = simulate(shop, plan, runs=3)
    assert found.makespans == pytest.approx([float(plan.makespan)] * 3, abs=1e-4)
    assert found.tardiness == pytest.approx(float(plan.tardiness), abs=1e-4)
    assert found.cost == plan.maintenance_cost


@pytest.mark.parametrize("seed", range(90))
def test_after_failures_every_rule_still_holds(seed):
    """To the checker a repair is longer processing, on machines without downtime or ovens."""
    shop = with_laws(mixed_shop(seed, 5, 3, 3), repair=7)
    plan = solve(shop, "search", setups=SETUPS[seed % 3], iterations=20)
    plain = {m.name for m in shop.machines if not (m.downtime or m.unattended)}
    running = {m.first[0] for m in shop.machines if m.running}
    able = [op for op in plan.operations if op.machine in plain and op.end > op.start]
    victims = {(op.job, op.step) for op in able[::2]} - running

    def longer(job):
        steps = [
            replace(op, options=[replace(o, processing=o.processing + 7) for o in op.options])
            if (job.name, step) in victims
            else op
            for step, op in enumerate(job.operations, 1)
        ]
        return replace(job, operations=steps)

    later = after_failures(shop, plan, victims)
    faults = jsppm.check(replace(shop, jobs=[*map(longer, shop.jobs)]), later)
    assert [fault for fault in faults if "past the service interval" not in fault] == []
    assert all(
        new.start >= old.start for new, old in zip(later.operations, plan.operations, strict=True)
    )


def ends(machines, jobs, victim="A", **more):
    shop = Shop(machines, jobs, **more)
    return completions(after_failures(shop, solve(shop), {(victim, 1)}).operations)


def test_a_repair_pauses_for_breaks_and_for_downtime():
    jobs = [Job("A", [Operation("M", 4)])]
    closed = {"breaks": [(5, 8), (11, 14)], "downtime": [(10, 12)]}
    assert ends([Machine("M", failing(6), **closed)], jobs) == {"A": 17}  # 4-5, 8-10, 14-17
    oven = Machine("M", failing(2), breaks=[(2, 9)], unattended=True)
    assert ends([oven], jobs) == {"A": 11}


def test_a_delay_reaches_other_machines_through_crews_and_parts():
    jobs = [
        Job("A", [Operation("M", 4)]),
        Job("B", [Operation("N", 2)], release=4),
        Job("Kit", [Operation("P", 1)], after=["A", "B"]),
    ]
    machines = [Machine(name, failing(3), run_crew="Operators") for name in "MN"] + [Machine("P")]
    assert ends(machines, jobs, crews=[Crew("Operators")]) == {"A": 7, "B": 9, "Kit": 10}
    assert ends(machines, jobs, crews=[Crew("Operators", 2)]) == {"A": 7, "B": 6, "Kit": 8}


def test_a_late_service_keeps_its_level_and_its_fitters_hours():
    rule = failing(2, interval=5, duration=1, crew="Fitters", count=1)
    rule = replace(rule, levels=[Level(every=2, duration=3)])
    machine = Machine("M", rule, running=Running("A", 1, 4))
    jobs = [Job(name, [Operation("M", 5)]) for name in "AB"]
    crews = [Crew("Fitters", breaks=[(17, 30)])]
    assert ends([machine], jobs, crews=crews, now=10) == {"A": 16, "B": 37}  # 16-17, 30-32


def test_a_setup_that_downtime_cuts_off_is_done_again():
    machines = [Machine("M", failing(5)), Machine("N", downtime=[(8, 10)], breaks=[(90, 91)])]
    assert ends(machines, [Job("A", [Operation("M", 4), Operation("N", 3, setup=2)])]) == {"A": 15}


def test_failures_agree_with_the_cumulative_hazard():
    law = {"shape": 2, "scale": 25, "repair": Repair(3, 100)}
    shop = one_machine([10] * 4, 1, interval=20, duration=1, cost=7, age=10, **law)
    plan = solve(shop, "paper")
    expected = (0.8**2 - 0.4**2) + 0.8**2 + 0.4**2  # ages 10 to 20, 0 to 20, 0 to 10
    found = simulate(shop, plan, runs=20_000)
    assert found.expected_failures == pytest.approx(expected)
    assert found.failures_error == pytest.approx(math.sqrt(expected / 20_000), rel=0.05)
    assert found.failures == pytest.approx(expected, abs=4 * found.failures_error)
    assert found.makespan.mean == pytest.approx(plan.makespan + 3 * found.failures)
    assert found.cost == pytest.approx(2 * 7 + 100 * found.failures)
    assert min(job.on_time for job in found.jobs) == pytest.approx(math.exp(-expected), abs=0.015)


def test_neither_a_pause_nor_the_past_can_fail():
    machine = Machine("M", failing(1, mtbf=10), breaks=[(2, 50)])
    shop = Shop([machine], [Job("A", [Operation("M", 4), Operation("M", 5)])])
    plan = solve(shop)
    assert simulate(shop, plan, runs=1).expected_failures == pytest.approx(0.9)
    replanned = remembering(plan, replanned_at=54)
    assert simulate(shop, replanned, runs=1).expected_failures == pytest.approx(0.3)


def test_at_shape_1_services_do_not_change_the_failures():
    shop = jsppm.load_shop("ft06-paper")
    for maintenance in (True, False):
        found = simulate(shop, solve(shop, "paper", maintenance=maintenance), runs=5000, seed=1)
        assert found.failures == pytest.approx(197 / 33, abs=4 * found.failures_error)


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
