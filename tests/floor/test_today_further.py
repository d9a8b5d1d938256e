"""Today's shop under rules 14 to 20. Each answer is worked out in the test."""

import json
from dataclasses import replace

import pytest

import jsppm
from jsppm import (
    Calendar,
    Crew,
    InputError,
    InputWarning,
    Inspection,
    Job,
    Machine,
    Maintenance,
    Operation,
    Option,
    Person,
    Pin,
    Running,
    Shop,
    Tool,
)
from jsppm.floor.today import shop_today
from jsppm.model.events import Event
from jsppm.reading.tables.progress_in_orders import with_states

NIGHTS = [(8, 24), (32, 48), (56, 72)]
OVEN = Shop(
    [Machine("Oven", Maintenance(interval=100, duration=1), capacity=10)],
    [
        Job("A", [Operation("Oven", 5, 1, size=4)], family="red"),
        Job("B", [Operation("Oven", 3, 1, size=4)], family="red"),
        Job("C", [Operation("Oven", 5, size=4)], family="red"),
        Job("Blue", [Operation("Oven", 5)], family="blue"),
        Job("Huge", [Operation("Oven", 4, size=25)]),
    ],
)
BAYS = Shop(
    [Machine("Bay 1", run_crew="Welders"), Machine("Bay 2", run_crew="Welders")],
    [
        Job(name, [Operation(options=[Option("Bay 1", 20), Option("Bay 2", 20)])])
        for name in ("A", "B")
    ],
    people=[Person("Ann", ["Welders"], breaks=NIGHTS), Person("Bob", ["Welders"]), Person("Cy")],
)
GUARD = Inspection("Guard", due=10, every=100, early=5, duration=1)
PRESS = Shop(
    [
        Machine(
            "Press",
            Maintenance(period=50, last=-20, duration=2, age=7, count=3),
            inspections=[GUARD, Inspection("Survey", due=40, duration=1)],
        )
    ],
    [Job("A", [Operation("Press", 1)])],
)


def said(kind, at, job=None, step=1, **keys):
    return Event(type=kind, at=at, job=job, operation=job and str(step), **keys)


def left_on(machine):
    return {entry.job: entry.left for entry in machine.under_way}


def loaded(tmp_path, shop, report, **options):
    """`report` is a list of events, or the text of a table."""
    jsppm.save_shop(shop, tmp_path / "shop.json")
    path = tmp_path / ("report.csv" if isinstance(report, str) else "report.json")
    path.write_text(report if isinstance(report, str) else json.dumps(report))
    return jsppm.load_shop(tmp_path / "shop.json", progress=path, **options)


def test_each_piece_of_outside_work_has_its_own_lead_time_left():
    jobs = [Job(name, [Operation("Plater", 32)]) for name in "ABC"]
    shop = Shop([Machine("Plater", unlimited=True, breaks=NIGHTS)], jobs)
    events = [
        said("started", 2, "A"),
        said("started", 25, "B"),
        said("started", 47, "C", setup=True),
    ]
    (plater,) = shop_today(shop, events, 48).machines
    assert left_on(plater) == {"A": 32 - 6 - 8, "B": 32 - 7}


@pytest.mark.parametrize(
    ("events", "now", "age", "left"),
    [
        ([("started", 0, "A"), ("started", 0, "B")], 2, 2, {"A": 3, "B": 1}),
        ([("started", 0, "A"), ("started", 0, "B")], 4, 4, {"A": 1, "B": 0}),
        ([*(("started", 0, j) for j in "AB"), *(("finished", 5, j) for j in "BA")], 6, 5, {}),
        ([("finished", 5, "B"), ("finished", 5, "A")], 6, 5, {}),
        ([("started", 0, "A"), ("finished", 5, "B"), ("finished", 5, "A")], 6, 5, {}),
        ([("finished", 5, "A"), ("finished", 10, "C")], 10, 5 + 5, {}),
        ([("finished", 10, "A"), ("finished", 10, "B"), ("finished", 10, "C")], 10, 5 + 5, {}),
        ([("finished", 10, "A"), ("finished", 10, "Blue")], 10, 5 + 5, {}),
        ([("started", 0, "A"), ("started", 2, "Blue")], 3, 2 + 1, {"Blue": 4}),
        ([("started", 0, "A"), ("started", 9, "C")], 10, 4 + 1, {"C": 4}),
        ([("started", 0, "Huge")], 5, 5, {"Huge": 3 * 4 - 5}),
        ([("finished", 12, "Huge")], 12, 3 * 4, {}),
    ],
)
def test_a_load_wears_its_machine_once(events, now, age, left):
    (oven,) = shop_today(OVEN, [said(*event) for event in events], now).machines
    assert (oven.maintenance.age, left_on(oven)) == (age, left)


def test_the_time_left_of_one_step_is_that_of_its_load():
    events = [said("started", 0, "A"), said("started", 0, "C"), said("progressed", 2, "A", left=1)]
    (oven,) = shop_today(OVEN, events, 2).machines
    assert (oven.maintenance.age, left_on(oven)) == (4, {"A": 1, "C": 1})


def test_a_load_with_nothing_left_is_given_a_moment():
    events = [said("started", 0, job, left=0) for job in "AB"]
    assert left_on(shop_today(OVEN, events, 0).machines[0]) == {"A": 1, "B": 0}


def test_a_merged_setup_wears_once_for_a_load():
    events = [said("finished", 6, "A"), said("finished", 6, "B")]
    assert shop_today(OVEN, events, 6, "merged").machines[0].maintenance.age == 1 + 5


def test_a_paused_oversize_step_spreads_what_is_left_over_its_rounds():
    shop = shop_today(OVEN, [said("started", 0, "Huge"), said("paused", 3, "Huge")], 4)
    assert shop.jobs[4].operations[0].options[0].processing == (12 - 3) / 3


def test_a_load_that_is_being_set_up_is_queued():
    events = [said("started", 0, job, setup=True) for job in "AB"]
    (oven,) = shop_today(OVEN, events, 0).machines
    assert (oven.queue, oven.setup_left) == ((("A", 1), ("B", 1)), 1)


def test_a_table_may_have_a_whole_load_running(tmp_path):
    shop = loaded(tmp_path, OVEN, "Job,Step,Status,Time left\nA,1,running,2\nC,1,running,2", now=3)
    assert (shop.machines[0].maintenance.age, left_on(shop.machines[0])) == (3, {"A": 2, "C": 2})


@pytest.mark.parametrize(
    ("events", "running"),
    [
        ([], Running("A", 1, 20 - 8 - 2, by="Ann")),
        ([said("progressed", 4, "A", left=10)], Running("A", 1, 10 - 4 - 2, by="Ann")),
        ([said("absent", 3, person="Ann", until=25)], Running("A", 1, 20 - 3 - 1, by="Ann")),
        ([said("started", 20, "A", by="Bob")], Running("A", 1, 20 - 8 - 6, by="Bob")),
    ],
)
def test_work_goes_on_in_the_hours_of_its_person(events, running):
    shop = shop_today(BAYS, [said("started", 0, "A", by="Ann"), *events], 26)
    assert shop.machines[0].running == running


def test_an_absent_person_has_a_break(tmp_path):
    shop = loaded(tmp_path, BAYS, [{"type": "absent", "at": 1, "person": "Bob", "until": 9}], now=2)
    assert shop.people[1].breaks == ((1, 9),)


def test_a_stranger_is_refused_and_one_of_no_such_crew_is_not_held(tmp_path):
    start = {"type": "started", "at": 0, "job": "A", "operation": 1, "machine": "Bay 2"}
    with pytest.raises(InputError, match=r"no person 'Anne'\. Did you mean 'Ann'"):
        loaded(tmp_path, BAYS, [start | {"by": "Anne"}], now=1)
    with pytest.warns(InputWarning, match="'Cy' is in no crew that can run job 'A'"):
        shop = loaded(tmp_path, BAYS, [start | {"by": "Cy"}], now=1)
    assert shop.machines[1].running == Running("A", 1, 19)


@pytest.mark.parametrize(
    ("events", "pin"),
    [
        ([], Pin("M", 2)),
        ([said("started", 3, "A")], Pin("M")),
        ([said("started", 3, "A"), said("paused", 4, "A")], Pin("M")),
        ([said("started", 3, "A", machine="N")], None),
        ([said("started", 3, "A", machine="N", setup=True)], Pin(start=2)),
    ],
)
def test_work_that_has_begun_is_rid_of_its_pin(events, pin):
    operation = Operation(options=[Option("M", 9, 4), Option("N", 9, 4)], pin=Pin("M", 2))
    shop = Shop([Machine("M"), Machine("N")], [Job("A", [operation])])
    assert shop_today(shop, events, 5).jobs[0].operations[0].pin == pin


def test_an_export_that_has_a_step_running_wins_over_a_pin_that_was_edited_in():
    operation = Operation(options=[Option("M", 9), Option("N", 9)])
    shop = Shop([Machine("M"), Machine("N", running=Running("A", 1, 4))], [Job("A", [operation])])
    today = shop_today(shop, [said("edited", 0, "A", set={"pin": {"machine": "M"}})], 1)
    assert today.machines[1].running == Running("A", 1, 3)


def test_a_longest_wait_counts_from_the_reported_end_until_the_next_step_begins():
    shop = Shop([Machine("M")], [Job("A", [Operation("M", 1, max_wait=2), Operation("M", 9)])])
    events = [said("finished", 3, "A"), said("started", 4, "A", 2), said("paused", 6, "A", 2)]
    firsts = (shop_today(shop, events[:n], 7).jobs[0].operations[0] for n in (1, 3))
    assert [(op.done, op.max_wait) for op in firsts] == [(3, 2), (3, None)]


def test_a_longest_wait_counts_from_the_report_of_an_end_without_a_time(tmp_path):
    shop = Shop([Machine("M")], [Job("A", [Operation("M", 1, max_wait=2), Operation("M", 9)])])
    assert (
        loaded(tmp_path, shop, "Job,Step,Status\nA,1,done", now=7).jobs[0].operations[0].done == 7
    )


LOTS = Shop(
    [Machine("M"), Machine("N"), Machine("Oven", capacity=1)],
    [Job("A", [Operation("M", 8, lots=4), Operation(options=[Option("N", 8), Option("Oven", 8)])])],
)


def test_a_step_may_run_or_end_while_the_one_before_hands_on_lots(tmp_path):
    start = {"type": "started", "at": 0, "job": "A", "operation": 1}
    second = start | {"at": 2, "operation": 2, "machine": "N"}
    shop = loaded(tmp_path, LOTS, [start, second], now=3)
    assert [*map(left_on, shop.machines)] == [{"A": 5}, {"A": 7}, {}]
    shop = loaded(tmp_path, LOTS, [start, second | {"type": "finished"}], now=3)
    first, after = shop.jobs[0].operations
    assert (shop.machines[0].running.left, first.done, after.done, after.after) == (
        5,
        False,
        2,
        None,
    )
    with pytest.raises(InputError, match="which is not done"):
        loaded(tmp_path, LOTS, [start, second | {"machine": "Oven"}], now=3)


def test_a_step_waits_when_the_one_that_feeds_it_is_paused():
    events = [said("started", 0, "A"), said("started", 2, "A", 2), said("paused", 3, "A")]
    assert shop_today(LOTS, events, 3).running == {}


@pytest.mark.parametrize(
    ("reports", "state"),
    [
        ([(9, None)], (0, 4, 9, {"Guard": 10, "Survey": 40})),
        ([(9, "Guard")], (7, 3, -20, {"Guard": 110, "Survey": 40})),
        ([(9, "Guard"), (9, "Guard")], (7, 3, -20, {"Guard": 110, "Survey": 40})),
        ([(9, "Guard"), (108, "Guard"), (39, "Survey")], (7, 3, -20, {"Guard": 210})),
    ],
)
def test_a_service_moves_its_date_and_an_inspection_its_own(tmp_path, reports, state):
    events = [
        {"id": str(number), "type": "serviced", "machine": "Press", "at": at, "inspection": name}
        for number, (at, name) in enumerate(reports)
    ]
    (press,) = loaded(tmp_path, PRESS, events, now=120).machines
    rule, dates = press.maintenance, {one.name: one.due for one in press.inspections}
    assert (rule.age, rule.count, rule.last, dates) == state


def test_a_table_reports_an_inspection_by_its_name(tmp_path):
    table = "Job,Operation,Machine,Work,Status\n,guard,Press,inspection,done"
    (press,) = loaded(tmp_path, PRESS, table, now=9).machines
    assert (press.maintenance.count, press.inspections[0].due) == (3, 110)


def test_an_unknown_inspection_is_named(tmp_path):
    event = {"type": "serviced", "machine": "Press", "at": 3, "inspection": "Gaurd"}
    with pytest.warns(InputWarning, match=r"no inspection 'Gaurd'\. Did you mean 'Guard'"):
        assert loaded(tmp_path, PRESS, [event], now=9).machines == PRESS.machines


def test_edits_set_the_further_keys(tmp_path):
    step = {"pin": {"start": "2027-01-05T06:00"}, "max_wait": "90min", "tools": ["Jig"], "lots": 2}
    dated = {
        "maintenance": {"period": "2w", "last": "2027-01-01", "duration": 1},
        "inspections": [{"name": "Guard", "due": "2027-01-06", "every": "3mo", "duration": 1}],
    }
    edits = [
        {"tool": "Jig", "set": {"count": 2}},
        {"person": "Cy", "set": {"crews": ["Welders"]}},
        {"person": "Di", "set": {"breaks": [[1, 2]]}},
        {"person": "Fitter", "set": {"breaks": [[3, 4]]}},
        {"job": "A", "operation": 1, "set": step},
        {"job": "A", "set": {"deadline": "2027-01-07"}},
        {"job": "B", "operation": 1, "set": {"pin": {"machine": "Bay 2"}}},
        {"job": "B", "operation": 1, "set": {"pin": None}},
        {"machine": "Bay 1", "set": dated},
    ]
    filed = replace(BAYS, calendar=Calendar("2027-01-04", time="clock"), crews=[Crew("Fitter")])
    shop = loaded(tmp_path, filed, [{"type": "edited"} | edit for edit in edits], now=0)
    assert (shop.tools, shop.crews) == ((Tool("Jig", 2),), (Crew("Fitter", breaks=[(3, 4)]),))
    assert shop.people[2:] == (Person("Cy", ["Welders"]), Person("Di", breaks=[(1, 2)]))
    changes = {"pin": Pin(start=30), "max_wait": 1.5, "tools": ["Jig"], "lots": 2}
    assert shop.jobs[0].operations == (replace(BAYS.jobs[0].operations[0], **changes),)
    assert (shop.jobs[0].deadline, shop.jobs[1]) == (4 * 24, BAYS.jobs[1])
    assert shop.machines[0].maintenance == Maintenance(period=14 * 24, last=-48, duration=1)
    assert shop.machines[0].inspections == (Inspection("Guard", due=72, every=90 * 24, duration=1),)


def test_a_table_of_orders_may_have_a_step_done_behind_one_that_hands_on_lots():
    started = Event(type="started", job="A", operation="1", step=1, left=2)
    shop = with_states(LOTS, [started, Event(type="finished", job="A", operation="2", step=2)])
    assert (shop.machines[0].running, shop.jobs[0].operations[1].done) == (Running("A", 1, 2), True)
