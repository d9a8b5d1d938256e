"""The figures of a plan, against sums worked out on paper."""

from datetime import date, datetime
from decimal import Decimal

import pytest
from worked_week import worked_week

import jsppm
from jsppm import Calendar, Crew, Job, Machine, Operation, PlannedOperation, Shift, Shop
from jsppm.analysis.figures import Figures
from jsppm.model.plan import assemble, remembering
from jsppm.writing import wording

WEEK = Figures(*worked_week())


def figures_of(shop, *operations, **how):
    how = {"method": "search", "setups": "separable", "objective": "makespan"} | how
    plan = assemble(shop, [PlannedOperation(*fields) for fields in operations], [], **how)
    assert jsppm.check(shop, plan) == []
    return Figures(shop, plan)


def test_load_counts_open_hours_from_now():
    assert jsppm.check(WEEK.shop, WEEK.plan) == []
    open_hours = 6 + 4 * 8 + 5
    assert {one.name: tuple(one.load) for one in (*WEEK.machines, *WEEK.resources)} == {
        "Mill": (8 + 5, open_hours - 4),  # Saturday's service is in none of its hours
        "Oven": (6, open_hours),
        "Setter": (2, open_hours),
        "Fitters": (4, 8),
    }
    mill = WEEK.machines[0]
    assert (mill.processing, mill.setups, mill.idle, mill.highest_age) == (11, 2, 26, 8)


def test_downtime_is_not_available_time():
    machines = [Machine("Saw", downtime=[(0, 13)]), Machine("Mill")]
    jobs = [Job("A", [Operation("Saw", 5)]), Job("B", [Operation("Mill", 10)], release=10)]
    figures = figures_of(
        Shop(machines, jobs), ("A", 1, "Saw", 13, 13, 18), ("B", 1, "Mill", 10, 10, 20)
    )
    assert wording.summary(figures)["Bottleneck"] == "Saw, busy 71% of open hours"


def test_weeks_begin_on_monday_and_the_last_counts_whole():
    assert WEEK.periods == ([date(2027, 3, 1), date(2027, 3, 8)], [2, 162, 330])
    assert WEEK.by_period(WEEK.machines[0].workload) == [(8, 6 + 32 - 4), (5, 40)]


def test_a_crew_gets_as_many_rows_as_work_at_once():
    machines = [Machine(name, run_crew="Hands") for name in "ABC"]
    jobs = [Job(name, [Operation(name, 2)]) for name in "ABC"]
    starts = {"A": 0, "B": 1, "C": 2}
    operations = [(name, 1, name, start, start, start + 2) for name, start in starts.items()]
    (crew,) = figures_of(Shop(machines, jobs, crews=[Crew("Hands", 3)]), *operations).resources
    assert ([duty.member for duty in crew.duties], crew.load) == ([0, 1, 0], (6, 3 * 4))


def test_orders_come_latest_first_and_finished_ones_not_at_all():
    assert [(o.job.name, WEEK.due(o.job), wording.standing(WEEK, o)) for o in WEEK.orders] == [
        ("Kit", date(2027, 3, 5), "2.5 days late"),
        ("Frame", date(2027, 3, 2), "6 hours early"),
    ]
    assert wording.summary(WEEK)["On time"] == "1 of 2 orders (50%)"


def test_days_late_are_days_on_the_wall_in_working_time_too():
    calendar = Calendar("2027-03-05T06:00", shifts=[Shift(["mon", "fri"], "06:00", "14:00")])
    shop = Shop([Machine("Saw")], [Job("A", [Operation("Saw", 9)], due=8)], calendar=calendar)
    figures = figures_of(shop, ("A", 1, "Saw", 0, 0, 9))
    (order,) = figures.orders
    assert (order.lateness, figures.due(order.job)) == (1, datetime(2027, 3, 5, 14))
    assert wording.signed_margin(figures, order) == Decimal("2.71")  # to Monday 07:00


def test_routes_pass_through_finished_steps_and_parts():
    routes = WEEK.routes
    assert (routes.comes_from("Frame", 2), routes.goes_to("Frame", 2)) == ("Oven", "Oven")
    assert (routes.goes_to("Frame", 3), routes.comes_from("Kit", 1)) == (
        "Mill (Kit)",
        "Oven (Frame)",
    )
    assert routes.goes_to("Kit", 1) == "(last step)"


def test_after_replanning_the_past_is_over():
    figures = Figures(WEEK.shop, remembering(WEEK.plan, replanned_at=130))
    assert (figures.now, figures.next_services, figures.machines[0].load) == (130, [], (5, 5))


@pytest.mark.parametrize(
    ("bound", "words"),
    [(100, "proven optimal"), (97, "more than 3% better"), (4, "a longer --time-limit")],
)
def test_a_weak_bound_does_not_read_as_a_bad_plan(bound, words):
    shop = Shop([Machine("Saw")], [Job("A", [Operation("Saw", 4)])])
    text = wording.quality(figures_of(shop, ("A", 1, "Saw", 96, 96, 100), lower_bound=bound).plan)
    assert words in text and "96" not in text and "gap" not in text


def test_nearly_all_is_not_all():
    assert [wording.percent(share) for share in (0, 0.001, 0.999, 1)] == ["0%", "1%", "99%", "100%"]
