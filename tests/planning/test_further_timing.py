"""Putting a plan off under rules 14 to 20: just in time, and around work from before now."""

import random
from dataclasses import replace

import pytest
from further_shops import further_shop
from shops import SETUPS, solve
from written_plans import starts, written

import jsppm
from jsppm import (
    Crew,
    Inspection,
    Job,
    Machine,
    Maintenance,
    Operation,
    Person,
    Pin,
    PlannedOperation,
    Running,
    Service,
    Shop,
    Tool,
)
from jsppm.model.holds import turns
from jsppm.model.plan import completions
from jsppm.model.wear import needless_services
from jsppm.planning.placing import around
from jsppm.planning.timed_plan import Begun

TWO = [Machine("M"), Machine("N")]


def latest(shop, rows):
    return starts(jsppm.just_in_time(shop, written(shop, rows)))


def test_a_pin_stays_and_a_deadline_comes_before_the_due_date():
    jobs = [
        Job("A", [Operation("M", 2, pin=Pin(start=1))], due=50),
        Job("B", [Operation("N", 2)], due=50, deadline=20),
    ]
    rows = [("A", 1, "M", 1, 3), ("B", 1, "N", 0, 2)]
    assert latest(Shop(TWO, jobs), rows) == {("A", 1): 1, ("B", 1): 18}


def test_steps_without_a_wait_move_together_as_far_as_the_first_can():
    jobs = [
        Job("A", [Operation("M", 2, max_wait=0), Operation("N", 3)], due=50),
        Job("B", [Operation("M", 4)], due=20),
    ]
    rows = [("A", 1, "M", 0, 2), ("A", 2, "N", 2, 5), ("B", 1, "M", 2, 6)]
    assert latest(Shop(TWO, jobs), rows) == {("A", 1): 14, ("A", 2): 16, ("B", 1): 16}


def test_jobs_without_a_wait_that_hold_each_other_up_move_too():
    jobs = [
        Job(name, [Operation(first, 2, max_wait=0), Operation(second, 2)], due=30)
        for name, first, second in ("AMN", "BNM")
    ]
    rows = [("A", 1, "M", 0, 2), ("B", 1, "N", 0, 2), ("A", 2, "N", 2, 4), ("B", 2, "M", 2, 4)]
    assert sorted(latest(Shop(TWO, jobs), rows).values()) == [26, 26, 28, 28]


def test_a_load_moves_as_one_and_outside_work_overtakes():
    machines = [Machine("Oven", capacity=2), Machine("Plater", unlimited=True)]
    work = ("A", "Oven", 30), ("B", "Oven", 20), ("C", "Plater", 30), ("D", "Plater", 20)
    shop = Shop(machines, [Job(name, [Operation(m, 4)], due=due) for name, m, due in work])
    found = latest(shop, [(name, 1, machine, 0, 4) for name, machine, _ in work])
    assert found == {("A", 1): 16, ("B", 1): 16, ("C", 1): 26, ("D", 1): 16}


def test_the_first_lot_decides_how_late_a_quick_step_may_start():
    shop = Shop(TWO, [Job("A", [Operation("M", 4, lots=4), Operation("N", 12)], due=40)])
    assert latest(shop, [("A", 1, "M", 0, 4), ("A", 2, "N", 1, 13)]) == {("A", 1): 27, ("A", 2): 28}


def test_a_tool_is_held_from_the_setup_and_a_person_may_be_shared():
    machines = [Machine(name, run_crew="Hands", machines_per_person=2) for name in "MNP"]
    jobs = [Job(m, [Operation(m, 4, 1, tools=["Punch"] * (m != "P"))], due=30) for m in "MNP"]
    shop = Shop(machines, jobs, people=[Person("Ann", ["Hands"])], tools=[Tool("Punch")])
    rows = [
        (m, 1, m, t, t + 1, t + 5, {"run_by": "Ann"}) for m, t in (("M", 0), ("N", 5), ("P", 0))
    ]
    assert latest(shop, rows) == {("M", 1): 21, ("N", 1): 26, ("P", 1): 26}


def test_no_work_is_put_off_past_the_date_of_a_service_or_inspection():
    machines = [
        Machine("M", Maintenance(duration=1, period=20, last=-5)),
        Machine("N", inspections=[Inspection("Guard", due=12, duration=1)]),
    ]
    shop = Shop(machines, [Job(name, [Operation(name, 2)], due=50) for name in "MN"])
    assert latest(shop, [(name, 1, name, 0, 2) for name in "MN"]) == {("M", 1): 15, ("N", 1): 12}


def test_a_service_is_not_put_off_until_the_next_is_needless():
    machine = Machine("M", Maintenance(duration=1, period=10, last=-20))
    jobs = [Job("A", [Operation("M", 2)], due=99), Job("B", [Operation("M", 2)], release=30)]
    shop = Shop([machine], jobs)
    plan = written(shop, [("M", 0, 1), ("A", 1, "M", 1, 3), ("M", 3, 4), ("B", 1, "M", 30, 32)])
    late = jsppm.just_in_time(shop, plan)
    assert [(service.start, service.end) for service in late.maintenance] == [(18, 19), (29, 30)]


@pytest.mark.parametrize("seed", range(80))
def test_under_all_rules_just_in_time_costs_nothing(seed):
    shop = further_shop(seed, 4, 3, 3)
    shop = replace(shop, jobs=[replace(j, due=j.due and j.due * 6) for j in shop.jobs])
    plan = solve(shop, "search", setups=SETUPS[seed % 3], iterations=20, workers=1)
    costs_nothing(shop, plan, seed % 3)


def costs_nothing(shop, plan, margin):
    late = jsppm.just_in_time(shop, plan, margin)
    assert (jsppm.check(shop, late), needless_services(shop, late)) == ([], [])
    assert (late.tardiness, late.maintenance_cost) == (plan.tardiness, plan.maintenance_cost)
    assert late.missed <= plan.missed
    assert loads(shop, late) == loads(shop, plan)
    old, new = completions(plan.operations), completions(late.operations)
    assert all(old[job] <= new[job] for job in old)


def loads(shop, plan):
    lines = plan.timelines()
    return [
        {(op.job, op.step) for op in turn}
        for machine in shop.machines
        for turn in turns(machine, lines.get(machine.name, ()))
        if turn[1:]
    ]


def with_ann_away_until(end, machines, jobs, rows):
    """Ann is still at a service from before now, on another machine."""
    other = Machine("Other", Maintenance(interval=9, duration=9, crew="Hands"))
    shop = Shop([*machines, other], jobs, people=[Person("Ann", ["Hands"])])
    moved = around(shop, written(shop, rows), Begun(shop, [Service("Other", -1, end, by="Ann")]))
    assert (jsppm.check(shop, moved), needless_services(shop, moved)) == ([], [])
    return moved


def test_work_that_waits_for_someone_holds_back_the_step_with_a_longest_wait():
    machines = [Machine("M"), Machine("N", run_crew="Hands")]
    jobs = [Job("A", [Operation("M", 2, max_wait=1), Operation("N", 3)])]
    rows = [("A", 1, "M", 0, 2), ("A", 2, "N", 2, 5, {"run_by": "Ann"})]
    moved = with_ann_away_until(8, machines, jobs, rows)
    assert (starts(moved), moved.missed) == ({("A", 1): 5, ("A", 2): 8}, 0)


def test_a_delay_brings_the_service_and_the_inspection_that_it_makes_due():
    guard = Inspection("Guard", due=5, duration=2, crew="Hands")
    rule = Maintenance(duration=1, period=6, last=0)
    machine = Machine("M", rule, run_crew="Hands", inspections=[guard])
    rows = [("A", 1, "M", 0, 3, {"run_by": "Ann"})]
    moved = with_ann_away_until(8, [machine], [Job("A", [Operation("M", 3)])], rows)
    assert {(s.inspection, s.by) for s in moved.maintenance} == {("Guard", "Ann"), (None, None)}
    assert moved.makespan == 8 + 2 + 1 + 3


def test_a_tool_that_is_still_in_use_is_waited_for():
    jobs = [
        Job("Old", [Operation("M", 9, tools=["Punch"], done=True)]),
        Job("A", [Operation("N", 3, 1, tools=["Punch"])]),
    ]
    shop = Shop(TWO, jobs, tools=[Tool("Punch")])
    plan = written(shop, [("A", 1, "N", 0, 1, 4)])
    assert starts(
        around(shop, plan, Begun(shop, [PlannedOperation("Old", 1, "M", -3, -3, 6)]))
    ) == {("A", 1): 7}


def test_an_inspection_under_way_holds_its_fitter_though_it_is_not_due_again():
    guard = Inspection("Guard", due=0, duration=10, crew="Fitters")
    machines = [Machine("M", inspections=[guard]), *(Machine(m, run_crew="Fitters") for m in "NP")]
    jobs = [Job(name, [Operation(name, 4)], release=2) for name in "MNP"]
    shop = Shop(machines, jobs, crews=[Crew("Fitters", 2)])
    rows = [(name, 1, name, start, start + 4) for name, start in (("M", 10), ("N", 2), ("P", 6))]
    plan = written(shop, [("M", 0, 10, {"inspection": "Guard"}), *rows])
    assert sorted(starts(jsppm.replan(shop, plan, now=1, iterations=100)).values()) == [2, 6, 10]


@pytest.mark.parametrize("seed", range(40))
def test_under_all_rules_a_plan_that_is_put_off_stays_valid(seed):
    shop = further_shop(
        seed, 4, 3, 3, {"people", "dates", "loads", "lots", "firm", "levels", "wear"}
    )
    stays_valid(
        shop, solve(shop, "search", setups=SETUPS[seed % 3], iterations=20, workers=1), seed
    )


def stays_valid(shop, plan, seed):
    rng = random.Random(seed)
    busy = {person.name: shop.now + rng.randint(1, 12) for person in shop.people}
    machine = shop.machines[0].name
    fixed = [Service(machine, shop.now - 1, end, by=name) for name, end in busy.items()]
    moved = around(shop, plan, Begun(shop, fixed))
    assert (jsppm.check(shop, moved), needless_services(shop, moved)) == ([], [])
    if shop.crew(shop.machines[0], "service") is None:
        runs = (op for op in moved.operations if op.run_by and op.start < op.end)
        assert all(op.start >= busy[op.run_by] for op in runs)


def test_an_assembly_waits_for_a_step_with_lots_that_outlasts_the_next():
    machines = [Machine("M", running=Running("A", 1, 10)), Machine("N", running=Running("A", 2, 1))]
    part = Job("A", [Operation("M", 12, lots=2), Operation("N", 4)], due=10)
    shop = Shop(machines, [part, Job("Kit", [Operation("N", 1)], after=["A"])])
    assert starts(solve(shop, "search", iterations=10))["Kit", 1] == 10
