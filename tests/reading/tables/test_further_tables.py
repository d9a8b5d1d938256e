"""Firm times, people, tools, loads, outside work and services by date, in tables."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from further_shops import further_shop
from table_samples import load, save

import jsppm
from jsppm import Inspection, Job, Machine, Operation, Person, Pin, Running, Shop, Tool
from jsppm.reading.workload import workload
from jsppm.writing.shop_json import shop_json

WEEK = {"start": "2027-01-04T06:00", "shifts": "mon-fri 06:00-14:00"}
DATED = {
    "format": "jsppm-shop/1",
    "name": "dated",
    "calendar": {"start": "2027-01-04T06:00", "time": "clock"},
    "people": [
        {
            "name": "Min",
            "crews": ["Welders", "A; B"],
            "breaks": [["2027-01-05T12:00", "2027-01-05T13:00"]],
            "shifts": [{"days": ["mon"], "from": "06:00", "to": "14:00"}],
            "holidays": ["2027-01-11"],
        },
        {"name": "New hand", "crews": []},
    ],
    "tools": [{"name": "none", "count": 2}, {"name": "Die, large"}, {"name": "Box"}],
    "machines": [
        {
            "name": "Brake",
            "maintenance": {"duration": 2, "period": 2160, "last": "2026-11-30"},
            "inspections": [
                {"name": "Guard", "due": "2027-01-20", "every": 336, "early": 72, "duration": 1},
                {"name": "Oil", "due": "2027-01-09T00:00", "duration": 1, "crew": "Welders"},
            ],
        }
    ],
    "jobs": [
        {
            "name": "Box",
            "deadline": "2027-01-15",
            "operations": [
                {
                    "machine": "Brake",
                    "processing": 4,
                    "release": "2027-01-05",
                    "pin": {"start": "2027-01-06T14:00"},
                    "tools": ["none", "Die, large"],
                }
            ],
        }
    ],
}


def again(shop, path):
    jsppm.save_shop(shop, path)
    return jsppm.load_shop(path)


def spelled_out(shop):
    """With each step's predecessors, and with what runs side by side in one order."""

    def steps(job):
        return [replace(op, after=op.follows(n)) for n, op in enumerate(job.operations, 1)]

    machines = [replace(m, running=sorted(m.under_way, key=repr)) for m in shop.machines]
    jobs = [replace(job, operations=steps(job)) for job in shop.jobs]
    return replace(shop, machines=machines, jobs=jobs)


def test_a_workbook_keeps_every_rule(tmp_path):
    for seed in (*range(20), 24, 34, 47, 59, 60):  # the last have people, pins or loads at work
        shop = further_shop(seed, jobs=4, machines=3, steps=3)
        assert spelled_out(again(shop, tmp_path / "a.xlsx")) == spelled_out(shop), seed


def test_a_workbook_keeps_dates_and_awkward_names(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(DATED))
    shop = again(jsppm.load_shop(tmp_path / "a.json"), tmp_path / "b.xlsx")
    assert json.loads(shop_json(shop)) == DATED


def test_all_steps_of_a_job_may_be_running_if_they_hand_on_lots(tmp_path):
    machines = [Machine(name, running=Running("A", n, 4)) for n, name in ((1, "Saw"), (2, "Mill"))]
    shop = Shop(machines, [Job("A", [Operation("Saw", 8, lots=4), Operation("Mill", 4)])])
    assert again(shop, tmp_path / "a.xlsx") == shop


def test_a_single_table_keeps_the_jobs_and_names_the_rest(run):
    Path("a.json").write_text(json.dumps(DATED))
    lost = run("convert", "a.json", "-o", "b.csv").err
    assert all(part in lost for part in ("inspections", "people", "numbers of tools"))
    result = run("convert", "b.csv", "--start", "2027-01-04T06:00", "-o", "c.json")
    assert "one each of 'none', 'Die, large'" in result.err
    assert json.loads(Path("c.json").read_text())["jobs"] == DATED["jobs"]


def test_common_headers_and_sheets_count_only_where_the_rest_agrees(tmp_path):
    tables = {
        "Operations": "Job,Machine,Hours,Deadline,Size,Lots,Pin | A,Saw,2,9,5,4,P7",
        "Machines": "Machine,Capacity,Period | Saw,3,14",
        "People": "Person,Crews | Ann,Setters",
        "Tools": "Tool,Count | T1,2",
        "Inspections": "Machine,Inspection,Result | Saw,Guard,passed",
        "Breaks": "Person,From,To | Ann,1,2",
    }
    with pytest.warns(jsppm.InputWarning, match="as if it named no person"):
        shop = load(tmp_path, tables)
    jobs = [Job("A", [Operation("Saw", 2)], due=9)]
    assert shop == Shop([Machine("Saw", breaks=[(1, 2)])], jobs, name="export")


def test_a_pin_may_name_one_of_several_alike(tmp_path):
    tables = {
        "Operations": "job,machine,processing,pinned to,longest wait after | A,Mill,2,Mill 2,90min",
        "Machines": "machine,count | Mill,2",
    }
    (step,) = load(tmp_path, tables).jobs[0].operations
    assert (step.pin, step.max_wait) == (Pin("Mill 2"), 1.5)


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("Machines", "machine,unlimited outside work | Saw,yes"),
        ("Machines", "machine,duration,service at least every,last service ended | Saw,1,2w,0"),
        ("Inspections", "machine,inspection,falls due,duration | Saw,Guard,2027-01-09,1"),
        ("People", "person,member of crews,shifts | Ann,Hands,mon 6-14"),
    ],
)
def test_what_goes_by_the_clock_makes_all_dates_do_so(tmp_path, name, table):
    orders = "job,machine,processing,due | A,Saw,2,2027-01-05 07:00"
    assert load(tmp_path, orders, **WEEK).jobs[0].due == 8 + 1
    assert load(tmp_path, {"Operations": orders, name: table}, **WEEK).jobs[0].due == 24 + 1
    if name == "Machines":
        machines = save(tmp_path / "m.csv", table)
        assert load(tmp_path, orders, machines=machines, **WEEK).jobs[0].due == 24 + 1


def test_a_table_of_machines_and_flags_keep_the_dates(run):
    Path("a.json").write_text(
        json.dumps(DATED | {"machines": [*DATED["machines"], {"name": "Out", "unlimited": True}]})
    )
    save(Path("m.csv"), "machine,interval,duration | *,40,3")
    for flags in (("--machines", "m.csv"), ("--interval", 40, "--service-time", 3)):
        assert run("convert", "a.json", *flags, "-o", "b.json").code == 0
        brake, outside = json.loads(Path("b.json").read_text())["machines"]
        before = DATED["machines"][0]
        assert brake == before | {
            "maintenance": before["maintenance"] | {"interval": 40, "duration": 3}
        }
        assert "maintenance" not in outside


def test_copies_of_a_machine_all_meet_its_pin_and_have_its_inspections(tmp_path):
    guard = Inspection("Guard", due=5, duration=1)
    options = [jsppm.Option("Saw", 1), jsppm.Option("Mill", 1)]
    jobs = [Job("A", [Operation(options=options, pin=Pin("Saw", 3))])]
    jsppm.save_shop(
        Shop([Machine("Saw", inspections=[guard]), Machine("Mill")], jobs), tmp_path / "a.json"
    )
    shop = jsppm.load_shop(tmp_path / "a.json", machines=[{"machine": "Saw", "count": 2}])
    (step,) = shop.jobs[0].operations
    assert ([o.machine for o in step.options], step.pin) == (["Saw 1", "Saw 2"], Pin(start=3))
    assert [machine.inspections for machine in shop.machines] == [(guard,), (guard,), ()]


@pytest.mark.parametrize(
    ("column", "cell", "words"),
    [
        ("tools held", "Punsh", r"row 2, column D.*no tool 'Punsh'.*'Punch'"),
        ("pinned to", "Mill", r"row 2.*pinned to 'Mill', but can run only on Saw"),
        ("pinned start", "2027-01-05", r"row 2, column D.*no calendar"),
        ("lots handed on", "2.5", r"row 2, column D.*number of lots"),
        ("being run by", "Anne", r"row 2, column D.*no person 'Anne'.*'Ann'"),
    ],
)
def test_a_bad_cell_is_named(tmp_path, column, cell, words):
    tables = {
        "Operations": f"job,machine,processing,{column} | A,Saw,2,{cell} | B,Mill,1,",
        "Tools": "tool,copies to share | Punch,1",
        "People": "person,member of crews | Ann,Hands",
    }
    with pytest.raises(jsppm.InputError, match=words):
        load(tmp_path, tables)


def test_people_staff_their_crews_without_a_sheet_of_crews(tmp_path):
    tables = {
        "Operations": "job,machine,processing,step run crew,tools held | A,Saw,2,TIG,Jig; Die",
        "Machines": "machine,setup crew | Saw,Setters",
        "People": 'person,member of crews | Ann,"MIG, TIG"',
    }
    shop = load(tmp_path, tables)
    assert (shop.people, shop.crews, shop.tools) == (
        (Person("Ann", ["MIG", "TIG"]),),
        (jsppm.Crew("Setters"),),
        (Tool("Jig"), Tool("Die")),
    )


def test_an_oven_counts_full_loads_and_outside_work_no_load():
    machines = [
        Machine("Oven", capacity=4, running=[Running("D", 1, 5), Running("E", 1, 5)]),
        Machine("Plater", unlimited=True),
    ]
    sizes = {"A": 1, "B": 2, "C": 9, "D": 1, "E": 1}
    jobs = [
        Job(name, [Operation("Oven", 8, size=size), Operation("Plater", 40)])
        for name, size in sizes.items()
    ]
    loads = workload(Shop(machines, jobs)).load
    assert [load.total for load in loads] == [8 / 4 + 8 / 2 + 3 * 8 + 5, 0]
