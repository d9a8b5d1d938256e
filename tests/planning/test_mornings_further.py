"""Keeping, freezing and replanning under rules 14 to 20."""

import json
import random
from dataclasses import replace

import pytest
from further_shops import further_shop
from shops import SETUPS

import jsppm
from jsppm import (
    Inspection,
    Job,
    Machine,
    Maintenance,
    Operation,
    Option,
    Person,
    Pin,
    PlannedOperation,
    Service,
    Shop,
    Tool,
)
from jsppm.model.plan import assemble, score, span
from jsppm.planning.freezing import frozen
from jsppm.planning.split_plan import split_at

QUICK = {"method": "search", "iterations": 50, "workers": 1}


def written_out(shop, *activities):
    """A plan from services, and from operations given as (job, step, machine, times...)."""
    operations = [
        work if isinstance(work, PlannedOperation) else PlannedOperation(*work)
        for work in activities
        if not isinstance(work, Service)
    ]
    services = [work for work in activities if isinstance(work, Service)]
    keys = {"method": "search", "setups": "separable", "objective": "makespan"}
    plan = assemble(shop, operations, services, **keys)
    assert jsppm.check(shop, plan) == []
    return plan


def through_its_file(shop, plan, folder):
    jsppm.save_plan(shop, plan, folder / "plan.json")
    again = jsppm.load_plan(folder / "plan.json")
    assert jsppm.check(shop, again) == []
    return again


def morning(folder, shop, plan, now, report=None):
    """Today's shop and its plan. `report` is a list of events, or the text of a table."""
    jsppm.save_shop(shop, folder / "shop.json")
    path = report and folder / ("report.csv" if isinstance(report, str) else "report.json")
    if path:
        path.write_text(report if isinstance(report, str) else json.dumps(report))
    today = jsppm.load_shop(folder / "shop.json", progress=path, now=now, plan=plan)
    return today, through_its_file(shop, jsppm.solve(today, keep=plan, **QUICK), folder)


def start_of(plan, job, step=1):
    return next(op.start for op in plan.operations if (op.job, op.step) == (job, step))


@pytest.mark.filterwarnings("ignore::jsppm.InputWarning")
def test_outside_work_comes_back_on_the_same_day_every_morning(tmp_path):
    nights = [(8 + 24 * day, 24 + 24 * day) for day in range(9)]
    jobs = [Job(name, [Operation("Plater", 32, pin=Pin(start=0))]) for name in "AB"]
    shop = Shop([Machine("Plater", unlimited=True, breaks=nights)], jobs)
    sent = [{"type": "started", "at": 2, "job": job, "operation": 1} for job in "AB"]
    plan = jsppm.solve(shop, **QUICK)
    for now, report in (24, sent), (48, "Job,Step,Status\nA,1,running"), (72, None), (96, sent):
        _, plan = morning(tmp_path, shop, plan, now, report)
        assert ([op.end for op in plan.operations], plan.missed) == ([4 * 24 + 2] * 2, 0)


def test_work_is_by_the_planned_person_and_goes_on_in_their_hours(tmp_path):
    people = [Person("Ann", ["Welders"], breaks=[(2, 6)]), Person("Bob", ["Welders"])]
    jobs = [Job("A", [Operation("Bay", 9)])]
    shop = Shop([Machine("Bay", run_crew="Welders")], jobs, people=people)
    plan = written_out(shop, PlannedOperation("A", 1, "Bay", 0, 0, 13, run_by="Ann"))
    start = {"type": "started", "at": 1, "job": "A", "operation": 1}
    today, plan = morning(tmp_path, shop, plan, 7, [start])
    assert (today.machines[0].running, plan.makespan) == (jsppm.Running("A", 1, 7, by="Ann"), 14)


def test_steps_without_times_were_in_the_loads_that_were_planned(tmp_path):
    oven = Machine("Oven", Maintenance(interval=99, duration=1), capacity=9)
    shop = Shop([oven], [Job(name, [Operation("Oven", 5)]) for name in "ABCD"])
    starts = zip("ABCD", (0, 0, 5, 10), strict=True)
    plan = written_out(shop, *((job, 1, "Oven", t, t, t + 5) for job, t in starts))
    today, _ = morning(tmp_path, shop, plan, 10, "Job,Status\nA,done\nB,done\nC,done")
    assert today.machines[0].maintenance.age == 5 + 5


GUARD = Inspection("Guard", due=1, every=50, early=1, duration=1)
PRESS = Machine("Press", Maintenance(period=30, last=-29, duration=2), inspections=[GUARD])
DATED = Shop([PRESS], [Job(name, [Operation("Press", 4)]) for name in "ABC"])


def dated_plan():
    services = Service("Press", 4, 6), Service("Press", 6, 7, inspection="Guard")
    starts = zip("ABC", (0, 7, 11), strict=True)
    return written_out(DATED, *services, *((job, 1, "Press", t, t, t + 4) for job, t in starts))


def dates_of(shop):
    (press,) = shop.machines
    return press.maintenance.count, press.maintenance.last, press.inspections[0].due


@pytest.mark.filterwarnings("ignore::jsppm.InputWarning")
@pytest.mark.parametrize("export_knows_on", [None, 1, 2])
def test_an_assumed_inspection_counts_once_whoever_tells_of_it_later(tmp_path, export_knows_on):
    moved = replace(DATED, machines=[replace(PRESS, inspections=[replace(GUARD, due=51)])])
    late_word = [{"type": "serviced", "machine": "Press", "inspection": "Guard", "at": 8}]
    plan, reports = dated_plan(), ["Job,Status\nA,done\nB,done", late_word, late_word]
    for day, report in enumerate(reports, 1):
        shop = moved if export_knows_on and day >= export_knows_on else DATED
        today, plan = morning(tmp_path, shop, plan, 11 + day, report)
        assert (dates_of(today), plan.maintenance) == ((1, 6, 51), ())


@pytest.mark.filterwarnings("ignore::jsppm.InputWarning")
def test_an_assumed_inspection_can_be_taken_back(tmp_path):
    _, plan = morning(tmp_path, DATED, dated_plan(), 11, "Job,Status\nA,done\nB,done")
    table = "Job,Operation,Machine,Work,Status\n,Guard,Press,inspection,open"
    today, plan = morning(tmp_path, DATED, plan, 12, table)
    assert (dates_of(today), start_of(plan, "C")) == ((1, 6, 1), 12 + 1)


def test_a_step_that_has_begun_shows_that_the_one_with_lots_is_running_as_planned(tmp_path):
    route = [Operation("M", 8, lots=4), Operation("N", 8)]
    shop = Shop([Machine("M"), Machine("N")], [Job("A", route)])
    plan = written_out(shop, ("A", 1, "M", 0, 0, 8), ("A", 2, "N", 2, 2, 10))
    start = {"type": "started", "at": 2, "job": "A", "operation": 2}
    today, plan = morning(tmp_path, shop, plan, 3, [start])
    assert ([machine.running.left for machine in today.machines], plan.makespan) == ([5, 7], 10)


def test_a_followed_plan_leaves_the_dates_of_its_services(tmp_path):
    plan = through_its_file(DATED, jsppm.replan(DATED, dated_plan(), now=11, **QUICK), tmp_path)
    assert dates_of(morning(tmp_path, DATED, plan, 11)[0]) == (1, 6, 51)


def test_work_behind_an_inspection_that_a_breakdown_stopped_is_planned_again():
    plan = jsppm.replan(DATED, dated_plan(), now=9, down=[("Press", 6, 7)], **QUICK)
    assert plan.makespan == 9 + 1 + 4 + 4


def test_an_inspection_under_way_holds_its_person():
    survey = Inspection("Survey", due=-1, duration=6, crew="Fitters")
    machines = [Machine("Press", inspections=[survey]), Machine("Bay", run_crew="Fitters")]
    jobs = [Job("A", [Operation("Press", 1)]), Job("B", [Operation("Bay", 5)])]
    shop = Shop(machines, jobs, people=[Person("Ann", ["Fitters"])])
    plan = written_out(
        shop,
        Service("Press", 0, 6, inspection="Survey", by="Ann"),
        ("A", 1, "Press", 6, 6, 7),
        PlannedOperation("B", 1, "Bay", 9, 9, 14, run_by="Ann"),
    )
    assert start_of(jsppm.replan(shop, plan, now=2, **QUICK), "B") == 6


def test_a_setup_under_way_holds_its_tool():
    jobs = [Job(name, [Operation(name, 3, 2, tools=["Punch"])]) for name in "AB"]
    shop = Shop([Machine("A"), Machine("B")], jobs, tools=[Tool("Punch")])
    plan = written_out(shop, ("A", 1, "A", 0, 2, 5), ("B", 1, "B", 9, 11, 14))
    assert start_of(jsppm.replan(shop, plan, now=1, **QUICK), "B") == 5 + 2


def test_a_step_that_is_being_set_up_still_hands_on_lots():
    route = [Operation("M", 8, 2, lots=4), Operation("N", 8)]
    shop = Shop([Machine("M"), Machine("N")], [Job("A", route)])
    plan = written_out(shop, ("A", 1, "M", 0, 2, 10), ("A", 2, "N", 10, 10, 18))
    assert start_of(jsppm.replan(shop, plan, now=1, **QUICK), "A", 2) == 2 + 8 / 4


def test_lots_that_have_left_keep_their_plan_and_prove_no_false_bound():
    route = [Operation("M", 8, lots=4, wait=5), Operation("N", 8)]
    shop = Shop([Machine("M"), Machine("N")], [Job("A", route)])
    plan = written_out(shop, ("A", 1, "M", 0, 0, 8), ("A", 2, "N", 7, 7, 15))
    assert jsppm.replan(shop, plan, now=6, **QUICK).makespan == 15
    slower = written_out(shop, ("A", 1, "M", 0, 0, 8), ("A", 2, "N", 20, 20, 28))
    assert jsppm.replan(shop, slower, now=6, **QUICK).lower_bound <= 15


OVEN = Shop(
    [Machine("Oven", capacity=9), Machine("Plater", unlimited=True)],
    [Job(name, [Operation("Oven", 5), Operation("Plater", 4)]) for name in "ABC"],
)


def oven_plan():
    starts = [*zip("ABC", (0, 0, 5), strict=True)]
    baked = ((job, 1, "Oven", t, t, t + 5) for job, t in starts)
    return written_out(OVEN, *baked, *((j, 2, "Plater", t + 5, t + 5, t + 9) for j, t in starts))


def test_nothing_joins_a_load_that_has_begun_and_a_breakdown_stops_all_of_it():
    assert start_of(jsppm.replan(OVEN, oven_plan(), now=1, **QUICK), "C") == 5
    plan = jsppm.replan(OVEN, oven_plan(), now=1, down=[("Oven", 1, 2)], move_cost=0, **QUICK)
    assert [start_of(plan, job) for job in "ABC"] == [2, 2, 2]


def test_all_outside_work_is_running_in_the_rest():
    plater = split_at(OVEN, oven_plan(), 6).rest.machines[1]
    assert ([entry.left for entry in plater.under_way], plater.downtime) == ([3, 3], ())


def test_a_pin_that_was_missed_stays_missed_by_as_much_and_the_plan_is_optimal():
    jobs = [Job("A", [Operation("M", 5, pin=Pin(start=1)), Operation("M", 1)])]
    shop = Shop([Machine("M")], jobs)
    plan = written_out(shop, ("A", 1, "M", 3, 3, 8), ("A", 2, "M", 8, 8, 9))
    again = jsppm.replan(shop, plan, now=6, **QUICK)
    assert (again.missed, again.lower_bound, again.status) == (2, 9, "optimal")


def test_a_freeze_queues_loads_but_no_outside_work():
    oven, plater = frozen(OVEN, oven_plan(), 7).machines
    assert (oven.queue, plater.queue) == ((("A", 1), ("B", 1), ("C", 1)), ())


@pytest.mark.parametrize("pin", [Pin("N"), Pin(start=30)])
def test_a_new_pin_frees_its_job_from_a_freeze(pin):
    either = Operation(options=[Option("M", 1), Option("N", 1)])
    jobs = [Job("A", [either, Operation("M", 1)]), Job("B", [Operation("M", 1)])]
    shop = Shop([Machine("M"), Machine("N")], jobs)
    plan = written_out(shop, ("A", 1, "M", 0, 0, 1), ("A", 2, "M", 1, 1, 2), ("B", 1, "M", 2, 2, 3))
    jobs[0] = Job("A", [replace(either, pin=pin), Operation("M", 1)])
    assert frozen(replace(shop, jobs=jobs), plan, 9).machines[0].queue == (("B", 1),)


@pytest.mark.filterwarnings("ignore::jsppm.InputWarning")
@pytest.mark.parametrize("seed", range(25))
def test_replanning_keeps_the_past_of_any_shop_and_the_next_morning_follows(tmp_path, seed):
    shop, rng = further_shop(seed, 4, 3, 3), random.Random(seed)
    plan = jsppm.solve(shop, setups=SETUPS[seed % 3], **QUICK)
    now = rng.randint(int(shop.now) + 1, max(int(shop.now) + 1, int(plan.makespan)))
    calm = through_its_file(shop, jsppm.replan(shop, plan, now=now, freeze=3, **QUICK), tmp_path)
    begun = [{w for w in one.activities() if span(w)[0] < now} for one in (plan, calm)]
    assert begun[0] == begun[1]
    assert score(calm) <= score(plan)
    down = [(rng.choice(shop.machines).name, now, now + 4)]
    broken = through_its_file(shop, jsppm.replan(shop, plan, now=now, down=down, **QUICK), tmp_path)
    if now < broken.makespan:
        _, kept = morning(tmp_path, shop, broken, now)
        assert min(op.setup_start for op in kept.operations) >= now
