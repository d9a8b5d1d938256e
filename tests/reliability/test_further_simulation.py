"""Simulations and trade-offs under rules 14 to 20."""

from dataclasses import replace

import pytest
from failing_shops import after_failures, failing, times, with_laws
from further_shops import further_shop
from shops import SETUPS, solve
from written_plans import written

import jsppm
from jsppm import Inspection, Job, Machine, Maintenance, Operation, Person, Repair, Shop, Tool
from jsppm.model.holds import turns
from jsppm.model.plan import completions

FAILING = [Machine(name, failing(4)) for name in "MN"]


def ends(shop, rows):
    """If the first step of A fails once."""
    return completions(after_failures(shop, written(shop, rows), {("A", 1)}).operations)


@pytest.mark.parametrize(("count", "end"), [(1, 12), (2, 8)])
def test_a_delay_reaches_another_machine_through_its_tool(count, end):
    jobs = [Job(j, [Operation(m, 3, 1, tools=["Punch"])]) for j, m in ("AM", "BN")]
    shop = Shop(FAILING, jobs, tools=[Tool("Punch", count)])
    assert ends(shop, [("A", 1, "M", 0, 1, 4), ("B", 1, "N", 4, 5, 8)]) == {"A": 8, "B": end}


@pytest.mark.parametrize(("shared", "end"), [(1, 14), (2, 7)])
def test_a_delay_reaches_another_machine_through_its_person(shared, end):
    machines = [replace(m, run_crew="Hands", machines_per_person=shared) for m in FAILING]
    people = [Person("Ann", ["Hands"], breaks=[(9, 12)]), Person("Bob", ["Hands"])]
    jobs = [Job("A", [Operation("M", 4)]), Job("B", [Operation("N", 3)])]
    rows = [("A", 1, "M", 0, 4, {"run_by": "Ann"}), ("B", 1, "N", 4, 7, {"run_by": "Ann"})]
    assert ends(Shop(machines, jobs, people=people), rows) == {"A": 8, "B": end}


def test_a_load_wears_and_fails_as_one_and_outside_work_waits_for_no_other():
    machines = [Machine("Oven", failing(4, mtbf=10), capacity=2), Machine("Out", unlimited=True)]
    shop = Shop(machines, [Job(j, [Operation("Oven", 5), Operation("Out", 6)]) for j in "AB"])
    rows = [row for j in "AB" for row in ((j, 1, "Oven", 0, 5), (j, 2, "Out", 5, 11))]
    assert ends(shop, rows) == {"A": 15, "B": 15}
    with jsppm.collect_warnings() as warned:
        assert jsppm.simulate(shop, written(shop, rows), runs=1).expected_failures == 0.5
    assert not warned


@pytest.mark.parametrize(("length", "start", "end"), [(16, 2, 19), (4, 5, 13)])
def test_a_repair_is_spread_over_the_lots(length, start, end):
    """The lots leave at 3, 6, 9 and 12. A slow next step waits for the first, a quick the last."""
    shop = Shop(FAILING, [Job("A", [Operation("M", 8, lots=4), Operation("N", length)])])
    assert ends(shop, [("A", 1, "M", 0, 8), ("A", 2, "N", start, start + length)]) == {"A": end}


def test_without_a_due_date_a_job_is_on_time_by_its_deadline():
    shop = Shop(FAILING, [Job("A", [Operation("M", 8)], deadline=20)])
    assert jsppm.simulate(shop, written(shop, [("A", 1, "M", 0, 8)]), runs=1).jobs[0].target == 20


@pytest.mark.parametrize("seed", range(80))
def test_under_all_rules_the_replay_breaks_none(seed):
    shop = with_laws(further_shop(seed, 4, 3, 3), repair=8)
    breaks_none(shop, solve(shop, "search", setups=SETUPS[seed % 3], iterations=20, workers=1))


def breaks_none(shop, plan):
    """To the checker a repair is longer processing. The replay keeps neither wear nor dates."""
    assert times(after_failures(shop, plan, ())) == times(plan)
    lines, victims = plan.timelines(), set()
    for machine in (m for m in shop.machines if not (m.downtime or m.unattended or m.unlimited)):
        for load in turns(machine, lines.get(machine.name, ()))[::2]:
            steps = {(op.job, op.step) for op in load if hasattr(op, "job") and op.start < op.end}
            sizes = [op.size for job, n, op in shop.steps() if (job.name, n) in steps]
            if steps.isdisjoint(shop.running) and all(machine.rounds(s) == 1 for s in sizes):
                victims |= steps

    def longer(job):
        steps = [
            replace(op, options=[replace(o, processing=o.processing + 8) for o in op.options])
            if (job.name, step) in victims
            else op
            for step, op in enumerate(job.operations, 1)
        ]
        return replace(job, operations=steps)

    later = after_failures(shop, plan, victims)
    faults = jsppm.check(replace(shop, jobs=[*map(longer, shop.jobs)]), later)
    assert [f for f in faults if "past the service interval" not in f and "was due" not in f] == []


def test_every_choice_keeps_the_period_and_the_inspections():
    rule = Maintenance(duration=1, mtbf=1000, repair=Repair(1, 5), period=15, last=0)
    machine = Machine("M", rule, inspections=[Inspection("Guard", due=5, duration=1)])
    shop = Shop([machine], [Job(name, [Operation("M", 10)]) for name in "ABC"])
    for choice in jsppm.tradeoff(shop, thresholds=[0.5], runs=10, iterations=200):
        assert sorted(s.inspection or "" for s in choice.plan.maintenance) == ["", "Guard"]


def test_a_cheaper_choice_that_misses_a_deadline_is_not_recommended(run):
    rule = Maintenance(duration=5, cost=1, shape=3, scale=20, interval=9, repair=Repair(0, 900))
    jobs = [Job(name, [Operation("M", 10)], deadline=30) for name in "ABC"]
    shop = Shop([Machine("M", rule)], jobs)
    often, never = jsppm.tradeoff(shop, thresholds=[0.15], runs=500, iterations=200)
    assert (often.plan.missed, never.plan.missed) == (10, 0)
    assert often.simulation.cost < never.simulation.cost
    assert (never.recommended, never.dominated) == (True, False)
    jsppm.save_shop(shop, "shop.json")
    words = "tradeoff", "shop.json", "--thresholds", 0.15, "--runs", 500, "--iterations", 200
    assert [row["missed"] for row in run(*words, "--json").json] == [10, 0]
    text = run(*words).out
    assert "miss firm times by more: 0.15" in " ".join(text.split())
    assert max(map(len, text.splitlines())) <= 80
