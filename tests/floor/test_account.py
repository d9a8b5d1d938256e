"""From one morning to the next: what was reported, what an export says, and what is assumed."""

import json
from dataclasses import replace

import openpyxl
import pytest
from table_samples import save

import jsppm
from jsppm import (
    Calendar,
    Changeover,
    InputError,
    InputWarning,
    Job,
    Level,
    Machine,
    Maintenance,
    Operation,
    Option,
    Running,
    Shop,
)
from jsppm.floor import log
from jsppm.floor.shops import shop_of_plan

QUICK = {"iterations": 200, "workers": 1}
RULE = Maintenance(interval=10, duration=2, age=3, levels=[Level(every=2, duration=8)])
PAINT = [Changeover("red", "white", 3), Changeover("white", "red", 1)]
# The plan: A on Saw from 0 to 6, a service, B from 8 to 13; A on Mill from 7 to 11; C from 40.
SHOP = Shop(
    [Machine("Saw", RULE, changeovers=PAINT), Machine("Mill", replace(RULE, age=0))],
    [
        Job("A", [Operation("Saw", 6, wait=1), Operation("Mill", 4)], family="red"),
        Job("B", [Operation(options=[Option("Saw", 5), Option("Mill", 50)])], release=8),
        Job("C", [Operation("Saw", 1)], release=40, family="white"),
    ],
)
STEPS = "Job,Step,Machine,Status,Finished at,Time left,Hours since service"


class Mornings:
    """Plans from Python, through files, and gives the shop for which each plan was made."""

    def __init__(self, folder):
        self.folder, self.plan, self.source = folder, None, SHOP

    def __call__(self, now=None, report=None, shop=None, replan=False, **keywords):
        self.source = source = shop or self.source
        if isinstance(source, Shop):
            jsppm.save_shop(source, path := self.folder / "shop.json")
        else:
            path = save(self.folder / "shop.csv", source)
        if isinstance(report, list):
            (progress := self.folder / "events.json").write_text(json.dumps(report))
        elif isinstance(report, str):
            progress = save(self.folder / "progress.csv", f"{STEPS} | {report}")
        else:
            progress = report
        if replan:
            plan = jsppm.replan(jsppm.load_shop(path), self.plan, now=now, **keywords, **QUICK)
        else:
            today = jsppm.load_shop(path, progress=progress, now=now, plan=self.plan)
            plan = jsppm.solve(today, keep=self.plan, **keywords, **QUICK)
        filed = jsppm.load_shop(path)
        for suffix in ("json", "xlsx"):
            jsppm.save_plan(filed, plan, self.folder / f"plan.{suffix}")
        self.plan = jsppm.load_plan(self.folder / "plan.json")
        assert shop_of_plan(filed, self.plan) == plan.memory.shop
        return plan.memory.shop


@pytest.fixture
def morning(tmp_path):
    (mornings := Mornings(tmp_path))()
    assert [(s.machine, s.start) for s in mornings.plan.maintenance] == [("Saw", 6)]
    return mornings


def wear(shop, machine=0):
    rule = shop.machines[machine].maintenance
    return rule.age, rule.count


def to_do(shop):
    return " ".join(f"{task.job.name}{task.operation.name or task.step}" for task in shop.tasks)


def edited(shop, machine=0, **rule):
    machines = [*shop.machines]
    own = machines[machine]
    machines[machine] = replace(own, maintenance=replace(own.maintenance, **rule))
    return replace(shop, machines=machines)


@pytest.mark.parametrize(
    ("report", "saw"),
    [
        ("A,1,,running,,1", (3 + 5, 0)),
        ("A,1,,paused,,1", (3 + 5, 0)),
        ("A,1,,done", (3 + 6, 0)),
        ("A,,,cancelled", (3, 0)),
        ("B,1,,done | A,1,,done", (5, 1)),
        ("A,1,,done | B,1,,running,,2", (3, 1)),
        ("A,1,,done | B,1,Mill,done", (3 + 6, 0)),
        ("B,1,,done,5 | A,1,,done,11", (3 + 5 + 6, 0)),
        ("B,1,,done", (3 + 5, 0)),
        ("A,1,,done | B,1,,done | ,,Saw,,,,14", (14, 0)),
        ("A,1,,done | B,1,,done | ,,Saw,,,,4", (4, 1)),
        (",,Saw,,,,1", (1, 1)),
        ("A,2,,running,,1", (3 + 6, 0)),
    ],
)
def test_wear_and_services_follow_from_a_report_which_counts_once(morning, report, saw):
    assert wear(morning(14, report)) == wear(morning(14, report)) == saw


def test_the_step_that_ended_last_leaves_its_family(morning):
    assert morning(50, "C,1,,done,41 | A,1,,done,47").machines[0].family == "red"


def test_running_work_goes_on_without_news_but_never_ends_unreported(morning):
    morning(2, "A,1,,running,,5")
    assert morning(4).machines[0].running.left == 3
    with pytest.warns(InputWarning, match="Should have ended by now.*job 'A', step 1"):
        assert morning(30).machines[0].running.left == 1


def test_work_may_run_where_its_routing_does_not_go(morning):
    with pytest.warns(InputWarning, match="running on 'Mill', which its routing lacks"):
        assert morning(2, "A,1,Mill,running,,5").machines[1].running == Running("A", 1, 5)
    shop = morning(8, "A,1,,done")
    assert (wear(shop), wear(shop, 1), to_do(shop)) == ((3, 0), (6, 0), "A2 B1 C1")


def test_an_old_report_that_comes_again_undoes_nothing(morning):
    for now, report in enumerate(["A,1,,open | B,1,,open", "A,1,,running,,2", "A,1,,done"] * 2):
        shop = morning(now + 5, report)
        assert to_do(shop) == ("A1 A2 B1 C1" if now < 2 else "A2 B1 C1")


def test_a_step_can_be_opened_again_whoever_called_it_done(morning):
    first, second = SHOP.jobs[0].operations
    done = replace(SHOP.jobs[0], operations=[replace(first, done=True), second])
    assert to_do(morning(14, "B,1,,done", replace(SHOP, jobs=[done, *SHOP.jobs[1:]]))) == "A2 C1"
    morning(15, "A,1,,open | B,1,,running,,1")
    assert to_do(morning(16)) == "A1 A2 B1 C1"


def test_a_step_that_contradicts_the_one_before_it_is_refused(morning):
    with pytest.raises(InputError, match=r"row 3: job 'A', step 2 is done, but it follows"):
        morning(14, "A,1,,running,,1 | A,2,,done")


@pytest.mark.parametrize(
    ("now", "report", "saw", "left"),
    [
        (9, None, (1, 1), "A2 B1 C1"),
        (20, "A,1,,done | B,1,,done", (5, 1), "A2 C1"),
        (20, "A,1,,done,9 | B,1,,done,16", (5, 1), "A2 C1"),
        (20, "A,1,,running,,1", (3 + 5, 0), "A1 A2 B1 C1"),
    ],
)
@pytest.mark.parametrize("is_recorded", [False, True])
def test_a_followed_plan_counts_until_the_floor_says_otherwise(
    morning, now, report, saw, left, is_recorded
):
    morning(9, replan=True)
    if is_recorded:
        morning(9)
    shop = morning(now, report)
    assert (wear(shop), to_do(shop)) == (saw, left)


def test_a_setup_or_service_under_way_in_a_followed_plan_goes_on(tmp_path):
    morning = Mornings(tmp_path)
    jobs = [Job("A", [Operation("Saw", 9, 4)])]
    morning(shop=Shop(SHOP.machines, jobs))
    first = morning.plan
    for now in (1, 3):
        morning.plan = first
        morning(now, replan=True)
        saw = morning(now).machines[0]
        assert (morning.plan.makespan, saw.setup_left) == (2 + 4 + 9, 3 if now == 3 else None)


@pytest.mark.parametrize("reported", [None, "A,1,,done,6"])
def test_an_export_may_drop_a_finished_step_that_has_no_name(morning, reported):
    rest = replace(SHOP.jobs[0], operations=SHOP.jobs[0].operations[1:])
    if reported:
        morning(6, reported)
    shop = morning(6, shop=replace(SHOP, jobs=[rest, *SHOP.jobs[1:]]))
    assert (wear(shop), to_do(shop), shop.jobs[0].release) == ((3 + 6, 0), "A1 B1 C1", 6 + 1)


def test_an_order_that_leaves_has_run_only_if_its_turn_had_come(morning):
    assert wear(morning(7, shop=replace(SHOP, jobs=SHOP.jobs[1:2]))) == (3 + 6, 0)
    shop = morning(8, shop=SHOP)
    assert (wear(shop), to_do(shop)) == ((3, 0), "A1 A2 B1 C1")


def test_a_step_that_is_added_before_finished_work_is_still_planned(tmp_path):
    morning, table = Mornings(tmp_path), "job,step,machine,processing | A,10,M,1 | A,30,M,1"
    morning(shop=table)
    morning(1, "A,10,,done")
    assert to_do(morning(2, shop=table + " | A,5,M,1 | A,20,M,1")) == "A5 A20 A30"


def test_a_row_that_an_export_cancels_did_not_run(tmp_path):
    morning, table = (
        Mornings(tmp_path),
        "job,step,machine,processing,status | B,1,M,1,open | A,1,M,4,",
    )
    morning(shop=table + "open")
    morning(9, shop=table + "cancelled")
    assert morning.plan.memory.history.events == []


@pytest.mark.parametrize(
    ("shop", "saw"),
    [(SHOP, (3 + 6, 0)), (edited(SHOP, age=1), (1, 0)), (edited(SHOP, count=4), (3, 4))],
)
def test_what_a_file_says_anew_of_a_machine_is_a_reading(morning, shop, saw):
    morning(7, "A,1,,done")
    assert wear(morning(8, shop=shop)) == wear(morning(9)) == saw


def test_a_file_with_a_later_now_and_progress_of_its_own_is_taken_at_its_word(morning):
    today = replace(SHOP, jobs=SHOP.jobs[1:], now=12)
    assert morning(shop=today) == today


def test_two_running_steps_of_an_export_keep_their_machines(tmp_path):
    morning = Mornings(tmp_path)
    morning(shop="job,machine,processing | A,N,4 | B,M,4")
    rows = "job,machine,processing,status,time left | A,M; N,4,running,2 | B,M; N,4,running,2"
    assert {m.name: m.running.job for m in morning(2, shop=rows).machines} == {"M": "B", "N": "A"}


def filled_in(morning, name, rows=(), meter=()):
    """`rows` gives the status and finish time by the row's work and job."""
    book = openpyxl.load_workbook(morning.folder / "plan.xlsx")
    header, *lines = book["Dispatch"].rows
    for line in lines:
        row = {title.value: cell for title, cell in zip(header, line, strict=True)}
        if row["Machine"].value == "Saw" and (said := dict(rows).get(row["Job"].value)):
            row["Status"].value, row["Finished at"].value = said
    for column, value in zip("EF", meter, strict=False):
        book["Meters"][f"{column}2"] = value
    book.save(morning.folder / name)
    return morning.folder / name


@pytest.mark.parametrize(
    ("rows", "saw"),
    [
        ({"A": ("done", None), None: ("done", None)}, (0, 1)),
        ({"A": ("done", 8), None: ("done", 2)}, (6, 1)),
        ({"A": ("done", None), None: ("open", None), "B": ("done", None)}, (3 + 6 + 5, 0)),
    ],
)
def test_a_workbooks_service_counts_once_and_in_its_turn(morning, rows, saw):
    book = filled_in(morning, "monday.xlsx", rows)
    assert wear(morning(14, book)) == wear(morning(15, book)) == saw


def test_a_service_that_was_assumed_and_is_then_ticked_is_one(morning):
    book = filled_in(morning, "monday.xlsx", {None: ("done", 8)})
    morning(14, "A,1,,done,6 | B,1,,done,13")
    assert wear(morning(15, book)) == (5, 1)


def test_the_meter_at_the_last_service_is_remembered(morning, tmp_path):
    morning(9, filled_in(morning, "monday.xlsx", {None: ("done", 8)}, meter=(110, 110)))
    assert wear(morning(20, save(tmp_path / "m.csv", "Machine,Hour meter | Saw,114"))) == (4, 1)


def test_events_keep_their_dates_when_the_calendar_starts_later(tmp_path):
    morning, dated = Mornings(tmp_path), replace(SHOP, calendar=Calendar("2027-01-04T06:00"))
    morning(shop=dated)
    morning("2027-01-04T08:00", "A,1,,running,,5", down=[("Mill", 2, 30)])
    shop = morning("2027-01-04T10:00", shop=replace(dated, calendar=Calendar("2027-01-04T09:00")))
    assert (shop.now, shop.machines[0].running.left, shop.machines[1].downtime) == (
        1,
        3,
        ((0, 27),),
    )


def test_a_list_of_events_is_a_report_and_its_edits_outlive_the_export(morning):
    events = [
        {"id": "oops", "type": "finished", "at": 5, "job": "B", "operation": 1},
        {"type": "edited", "job": "C", "set": {"release": 0, "weight": 2.5}},
        {"type": "progressed", "at": "90min", "job": "A", "operation": 1, "made": 1},
        {"type": "down", "at": 4, "machine": "Mill"},
    ]
    counted = replace(SHOP, jobs=[replace(SHOP.jobs[0], info={"Quantity": 4}), *SHOP.jobs[1:]])
    with pytest.warns(InputWarning, match="'Mill' is down, and is taken to be back at 29"):
        assert morning(5, events, counted).machines[0].running.left == 6 - 1.5 - 3.5
    shop = morning(6, [{"type": "revoked", "event": "oops"}, {"type": "up", "machine": "Mill"}])
    assert (to_do(shop), shop.jobs[2].weight) == ("A1 A2 B1 C1", 2.5)
    assert shop.machines[1].downtime == ((4, 6),)


@pytest.mark.parametrize(
    ("event", "words"),
    [
        ({"type": "finished", "job": "A"}, "event 1: 'finished' needs the key operation"),
        ({"type": "read", "machine": "Sew", "age": 1}, "event 1: there is no machine 'Sew'"),
        ({"type": "read", "machine": "Saw", "aeg": 1}, "Did you mean 'age'"),
        ({"type": "read", "machine": "Saw", "meter": 9}, "meter at the last service is not known"),
        ({"type": "absent", "person": "Setter", "until": 9}, "there is no person 'Setter'"),
        ({"type": "down", "machine": "Saw", "at": 5, "until": 2}, "until is 2"),
        ({"type": "progressed", "job": "A", "operation": 1, "made": 2}, "quantity is not known"),
        ({"type": "exploded"}, "'exploded' does not fit here"),
        (7, "must be an object"),
    ],
)
def test_a_bad_event_is_refused(morning, event, words):
    with pytest.raises(InputError, match=f"events.json: .*{words}"):
        morning(5, [event])


def test_old_events_are_dropped_once_nothing_depends_on_them(morning, monkeypatch):
    monkeypatch.setattr(log, "_ALWAYS_KEPT", 1)
    morning(14, "A,1,,done | A,2,,done | B,1,,done")
    morning(15, ",,Mill,,,,4", replace(SHOP, jobs=SHOP.jobs[2:]))
    shop = morning(
        50,
        ",,Saw,,,,5 | ,,Mill,,,,4",
        replace(SHOP, jobs=[*SHOP.jobs[2:], Job("D", [Operation("Mill", 1)])]),
    )
    shop = morning(52, "D,1,,done")
    assert {event.job for event in morning.plan.memory.history.events} == {None, "B", "D"}
    assert (wear(shop), wear(shop, 1)) == ((5, 1), (5, 0))


def test_python_remembers_breakdowns_and_setups_as_the_commands_do(morning, tmp_path):
    plan = jsppm.solve(SHOP, setups="merged", down=[("Saw", 0, 5)], **QUICK)
    kept = jsppm.solve(SHOP, keep=plan, **QUICK)
    assert (kept.setups, kept.operations[0].start) == ("merged", 5)
    jsppm.save_plan(SHOP, kept, tmp_path / "plan.xlsx")
    load = [*openpyxl.load_workbook(tmp_path / "plan.xlsx")["Load"].values]
    assert dict(zip(*load[:2], strict=True))["Open"] == kept.makespan - 5


def test_a_loaded_shop_may_be_changed_before_it_is_planned(morning, tmp_path):
    report = save(tmp_path / "p.csv", f"{STEPS} | A,1,,done | B,1,Saw,paused,,2")
    today = jsppm.load_shop(tmp_path / "shop.json", progress=report, now=14)
    jobs = [*(replace(job, weight=2) for job in today.jobs), Job("D", [Operation("Mill", 1)])]
    shop = jsppm.solve(replace(today, jobs=jobs), keep=morning.plan, **QUICK).memory.shop
    assert (wear(today), wear(shop), to_do(shop)) == ((3 + 6 + 3, 0), (3, 1), "A2 B1 C1 D1")
    assert [job.weight for job in shop.jobs] == [2, 2, 2, 1]


@pytest.mark.parametrize(
    ("step", "left"), [("Bend", "A40 Pack"), ("10", "A30 Bend A40 Pack"), ("1", "A40 Pack")]
)
def test_a_row_means_a_dropped_step_only_if_it_fits_that_better(tmp_path, step, left):
    morning, head = Mornings(tmp_path), "job,step,name,machine,processing"
    rest = "A,30,Bend,M,1 | A,40,Pack,M,1"
    morning(shop=f"{head} | A,10,Bend,M,1 | {rest}")
    assert to_do(morning(2, f"A,{step},,done", f"{head} | {rest}")) == left
