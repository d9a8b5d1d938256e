"""Showing how a shop was understood, and keeping the choices that it took."""

import json
from pathlib import Path

import pytest
from table_samples import routes, save

import jsppm

ORDERS = (
    "Order,Bay,Qty,Setup (min),Min/100,Customer,Promised"
    " | A,Saw,200,10,15,Acme,03/04/2027 | A,Mill; Lathe,200,20,30,Acme, | B,Saw,100,0,60,,"
)
FLAGS = "--column", "machine=Bay", "--start", "2027-04-01", "--date-order", "dmy"


def test_inspect_gives_totals_formula_and_load(run):
    found = run("inspect", save(Path("a.csv"), ORDERS), *FLAGS, "--json").json
    totals = [
        found[key] for key in ("jobs", "operations", "machines", "unit", "setup", "processing")
    ]
    assert totals == [2, 3, 3, "minutes", 30, 150]
    assert found["formula"] == "'Setup (min)' + 'Qty' × 'Min/100' ÷ 100"
    assert {m["machine"]: m["total"] for m in found["load"]} == {
        "Saw": 100,
        "Mill": 40,
        "Lathe": 40,
    }
    assert found["tables"][0]["others"] == ["Customer"]


def test_inspect_shows_the_same_to_a_planner(run):
    result = run("inspect", save(Path("a.csv"), ORDERS), *FLAGS)
    assert "180 minutes (3.0 hours)" in result.out
    assert "2027-04-03" in result.out
    assert "Read 2 orders with 3 operations to do, on 3 machines" in result.err


def test_choices_are_saved_for_the_next_export(run, tmp_path):
    (tmp_path / "setup").mkdir()
    save(Path("m.csv"), "machine,interval | Saw,2h")
    flags = *FLAGS, "--machines", "m.csv", "--service-time", "0:30"
    run(
        "convert",
        save(Path("a.csv"), ORDERS),
        *flags,
        "-o",
        "a.json",
        "--save-choices",
        "setup/c.json",
    )
    save(Path("a.csv"), ORDERS.replace("B,Saw,100", "C,Saw,50"))
    shop = jsppm.load_shop("a.csv", choices="setup/c.json")
    assert routes(shop) == "A: Saw 10+30, Mill 20+60/Lathe 20+60; C: Saw 30"
    assert shop.machines[0].maintenance == jsppm.Maintenance(interval=120, duration=30)
    run("convert", "a.csv", "--choices", "setup/c.json", "--date-order", "mdy", "-o", "b.json")
    assert json.loads(Path("b.json").read_text())["jobs"][0]["due"] == "2027-03-04"


def test_no_output_replaces_a_table_of_the_folder(run):
    Path("week").mkdir()
    save(Path("week/jobs.csv"), "job,machine,time | A,Saw,1")
    assert run("convert", "week", "-o", "week/jobs.csv").code == 2
    assert run("convert", "week", "-o", "a.json").code == 0


@pytest.mark.parametrize(
    ("unit", "expected"), [("hours", (1.5, 36, 120)), ("minutes", (90, 2160, 7200))]
)
def test_durations_wherever_a_time_is_read(run, unit, expected):
    rule = {"interval": "5d", "duration": "90min", "levels": [{"every": 2, "duration": "36h"}]}
    job = {
        "name": "A",
        "due": "5d",
        "operations": [{"machine": "M", "setup": "90 min", "processing": "1d 12h"}],
    }
    machine = {"name": "M", "maintenance": rule, "breaks": [["90min", "36h"]]}
    shop = {"format": "jsppm-shop/1", "unit": unit, "machines": [machine], "jobs": [job]}
    Path("a.json").write_text(json.dumps(shop))
    run("convert", "a.json", "--now", "90min", "--repair-time", "36h", "-o", "b.json")
    shop = jsppm.load_shop("b.json")
    rule, (option,) = shop.machines[0].maintenance, shop.jobs[0].operations[0].options
    assert (rule.duration, rule.levels[0].duration, rule.interval) == expected
    assert (option.setup, option.processing, shop.jobs[0].due) == expected
    assert (shop.now, rule.repair.duration) == shop.machines[0].breaks[0] == expected[:2]
