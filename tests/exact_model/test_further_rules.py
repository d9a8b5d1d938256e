"""The exact model under rules 14 to 20, against brute force and against sums worked out here."""

from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from itertools import count

import pytest
from brute_force import best_plan, score
from further_shops import further_shop, with_operations
from ortools.sat.python import cp_model
from shops import OBJECTIVES, SETUPS

import cpsat_ref
import jsppm
from cpsat_ref.hints import first_come_first_served, following
from cpsat_ref.horizon import proving_scope
from cpsat_ref.instance import Instance
from cpsat_ref.model import Model
from jsppm import Inspection, Job, Machine, Maintenance, Operation, Option, Pin, Running, Shop
from jsppm.model.calendar import Calendar, Shift
from jsppm.model.maintenance import Level
from jsppm.model.wear import needless_services

pytestmark = pytest.mark.filterwarnings("ignore:A wait counts only")


def asked(seed):
    setups, objective = SETUPS[seed % 3], OBJECTIVES[seed // 3 % 3]
    return {"setups": setups, "objective": objective, "fewest_services": seed % 7 < 2}


def solve(shop, **keywords):
    """A plan that is valid and holds nothing needless."""
    plan = cpsat_ref.solve(shop, **{"iterations": 10**6} | keywords)
    assert (jsppm.check(shop, plan), needless_services(shop, plan)) == ([], [])
    return plan


def without_time(shop, **keywords):
    return solve(shop, should_stop=lambda: True, **keywords)


def shop_of_few_ticks(seed):
    """Brute force may try every tick, so these shops have whole times and no weeks."""
    shops = (further_shop(1000 * seed + n, jobs=2, machines=1 + seed % 2) for n in count())
    return next(shop for shop in shops if shop.resolution.parts == 1 and not shop.calendar)


@pytest.mark.parametrize("seed", sorted({*range(60)} - {16, 43, 57}))  # too slow for brute force
def test_the_model_agrees_with_brute_force(seed):
    shop, keywords, phases = shop_of_few_ticks(seed), asked(seed), []
    best, fewest = best_plan(shop, **keywords), keywords["fewest_services"]
    assert (jsppm.check(shop, best), needless_services(shop, best)) == ([], [])
    plan = solve(shop, progress=lambda now: phases.append(now.phase), **keywords)
    assert (score(plan, fewest), plan.status) == (score(best, fewest), "optimal")
    assert phases[-1] == "proven"
    assert score(without_time(shop, start_from=best, **keywords), fewest) == score(best, fewest)


@pytest.mark.parametrize("seed", [*range(5), *range(11, 17)])
@pytest.mark.parametrize("rules", [("lots", "breaks", "state"), ("loads", "tools", "state")])
def test_lots_and_loads_agree_with_brute_force(rules, seed):
    shop, fewest = further_shop(seed, rules=rules), asked(seed)["fewest_services"]
    plan, best = solve(shop, **asked(seed)), best_plan(shop, **asked(seed))
    assert (score(plan, fewest), plan.status) == (score(best, fewest), "optimal")


@pytest.mark.parametrize("seed", range(30))
def test_the_plain_schedule_is_valid_and_hinted_in_full(seed):
    shop = further_shop(seed, jobs=5, machines=3, steps=3)
    plan, instance = without_time(shop, **asked(seed)), Instance(shop, SETUPS[seed % 3])
    for hint in (first_come_first_served(instance), following(instance, plan)[-1]):
        model = Model(hint, proving_scope(hint, "services", hint.totals["makespan"]), lambda: False)
        totals = {name: model.total(name) for name in hint.totals}
        solver = cp_model.CpSolver()
        solver.parameters.fix_variables_to_their_hinted_value = True
        solver.parameters.num_workers = 1
        assert solver.solve(model.model) == cp_model.OPTIMAL
        assert {name: solver.value(total) for name, total in totals.items()} == hint.totals


@pytest.mark.parametrize("seed", range(20))
def test_a_plan_from_before_the_rules_changed_does_no_harm(seed):
    old = further_shop(seed, jobs=4, rules=("options", "wear", "loads", "dates"))
    shop = further_shop(
        seed, jobs=4, rules=("options", "wear", "loads", "people", "tools", "dates")
    )
    without_time(shop, start_from=solve(old, iterations=2000), **asked(seed))


def test_ft06_without_waiting_has_its_published_optimum():
    plan = solve(with_operations(jsppm.load_shop("ft06"), lambda op: replace(op, max_wait=0)))
    assert (plan.missed, plan.makespan, plan.status) == (0, 73, "optimal")


def test_a_plan_that_might_miss_less_is_not_optimal():
    shop = Shop([Machine("M")], [Job("J", [Operation("M", 5)], deadline=3)])
    assert without_time(shop).status == "feasible"
    assert (solve(shop).missed, solve(shop).status) == (2, "optimal")


def test_work_is_held_back_until_one_tick_before_a_break():
    """The oven must begin in open time, by 9, and so ends 3 before the mill opens at 14."""
    machines = [
        Machine("Oven", unattended=True, breaks=[(10, 100)]),
        Machine("Mill", breaks=[(0, 14)]),
    ]
    job = Job("J", [Operation("Oven", 2, max_wait=0), Operation("Mill", 2)], deadline=16)
    plan = solve(Shop(machines, [job]))
    assert (plan.operations[0].start, plan.missed, plan.status) == (9, 3, "optimal")


def test_a_miss_that_no_week_can_avoid_is_proven():
    """The booth closes at 12 and the oven opens at 14, every week."""
    hours = {"Booth": ("08:00", "12:00"), "Oven": ("14:00", "18:00")}
    machines = [Machine(name, shifts=[Shift(["wed"], *hours[name])]) for name in hours]
    job = Job("J", [Operation("Booth", 1, max_wait=0), Operation("Oven", 1)])
    plan = solve(Shop(machines, [job], calendar=Calendar(datetime(2027, 1, 4))))
    assert (plan.missed, plan.makespan, plan.status) == (2, 48 + 15, "optimal")


def test_an_operation_of_length_0_gains_no_time():
    machines = [Machine("A", downtime=[(0, 1), (1, 50)]), Machine("B")]
    first = Operation("A", 0, max_wait=0, pin=Pin(start=1))
    plan = solve(Shop(machines, [Job("J", [first, Operation("B", 1, release=4)])]))
    assert (plan.missed, plan.status) == (3, "optimal")


def test_a_service_is_held_back_so_that_its_period_covers_the_last_step():
    """A service that ends at 19 or 20 covers the start at 23. One that begins at 0 would not."""
    rule = Maintenance(duration=5, period=4, last=-9)
    jobs = [Job("A", [Operation("M", 1)], release=20), Job("B", [Operation("M", 1)], release=23)]
    plan = solve(Shop([Machine("M", rule)], jobs))
    assert (plan.makespan, len(plan.maintenance), plan.status) == (24, 1, "optimal")


def test_no_service_by_date_is_planned_only_to_move_a_long_level():
    """The long level at 0 would cost nothing, but no step is overdue without it."""
    rule = Maintenance(
        duration=1, interval=4, period=90, last=0, count=1, levels=[Level(every=2, duration=9)]
    )
    jobs = [Job(name, [Operation("M", 4)], release=10) for name in "AB"]
    plan = solve(Shop([Machine("M", rule)], jobs))
    assert (plan.makespan, plan.status) == (10 + 4 + 9 + 4, "optimal")


def test_lots_that_fall_between_ticks_are_waited_for():
    """The last third leaves at 10, and the mill needs it after two thirds of 1."""
    job = Job("J", [Operation("Saw", 10, lots=3), Operation("Mill", Decimal("1.0001"))])
    plan = solve(Shop([Machine("Saw"), Machine("Mill")], [job]))
    assert (plan.operations[1].start, plan.status) == (Decimal("9.3333"), "optimal")


def test_a_step_may_begin_on_lots_from_one_that_is_yet_to_resume():
    """Three lots of four have left. The mill needs the last at 6, when the saw is done with it."""
    saw = Machine("Saw", running=Running("J", 1, 1), breaks=[(0, 5)])
    shop = Shop(
        [saw, Machine("Mill")], [Job("J", [Operation("Saw", 4, lots=4), Operation("Mill", 8)])]
    )
    assert (solve(shop).makespan, solve(shop).status) == (8, "optimal")


def test_inspections_that_leave_no_time_to_set_up_are_refused():
    guard = Inspection("Guard", due=0, every=4, duration=3)
    machines = [Machine("Press", inspections=[guard]), Machine("Spare")]
    with pytest.raises(jsppm.InputError, match=r"'Press' cannot keep up with .* 'Guard'.* 'J'"):
        solve(Shop(machines, [Job("J", [Operation("Press", 1, 2)])]))
    either = Operation(options=[Option("Press", 1, 2), Option("Spare", 9)])
    assert solve(Shop(machines, [Job("J", [either])])).makespan == 9
