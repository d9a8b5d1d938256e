"""What is written is read back: every rule, any name, whole minutes and dates."""

import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from shops import mixed_shop
from table_samples import save

import jsppm
from jsppm import Changeover, Job, Machine, Maintenance, Operation, Shop
from jsppm.model.maintenance import Level
from jsppm.model.resources import Crew
from jsppm.writing.shop_json import shop_json

RULES = (
    "maintenance changeovers downtime breaks shifts crews assemblies levels state minutes".split()
)


def again(shop, path, **keywords):
    jsppm.save_shop(shop, path)
    return jsppm.load_shop(path, **keywords)


def ticks(shop):
    options = (option for _, _, operation in shop.steps() for option in operation.options)
    return shop.resolution, [shop.resolution.ticks(option.processing) for option in options]


def plain(shop):
    """With each step's predecessors spelled out."""

    def job(own):
        steps = enumerate(own.operations, 1)
        return replace(own, operations=[replace(op, after=op.follows(step)) for step, op in steps])

    return replace(shop, jobs=[*map(job, shop.jobs)])


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_every_rule(tmp_path, suffix):
    for seed in range(32):
        shop = mixed_shop(seed, jobs=4, machines=3, steps=3, rules="all" if seed % 4 else RULES)
        back = again(shop, tmp_path / f"a{suffix}")
        assert (plain(back), ticks(back)) == (plain(shop), ticks(shop)), seed


AWKWARD = (
    "Mill; old|Total|-|_x0041_|_x005F_x0041_| Saw|Saw |saw|Saw|Saw.|a,b|[1 2]|# note|=1+1|'=1|none"
)
AWKWARD += (
    "|0|007|1e3|h|machine|job|‹x›|\\41;|a\nb|a\xa0b|e\u0301|<r>x</r>|1:30|2027-01-05|*|A > B|done"
)
names = st.one_of(
    st.sampled_from(AWKWARD.split("|")), st.text(min_size=1, max_size=6).filter(str.strip)
)


@settings(max_examples=40)
@given(st.lists(names, min_size=3, max_size=3, unique=True))
@example(["Mill; old", "Total", "-"])
@example(["_x0041_", " Saw", "saw"])
def test_any_name(tmp_path, three):
    a, b, c = three
    level = Level(every=2, duration=2, name=c)
    rule = Maintenance(interval=9, duration=1, crew=b, levels=[level])
    machines = [
        Machine(a, rule, changeovers=[Changeover(a, b, 1)], family=c, setup_crew=a),
        Machine(b, downtime=[(1, 2)], breaks=[(3, 4)]),
        Machine(c),
    ]
    jobs = [
        Job(a, [Operation(a, 1, name=b), Operation(b, 2, family=c)], family=a, info={a: b, c: ""}),
        Job(b, [Operation(c, 3, name=c)], family=b, after=[a]),
        Job(c, [Operation(a, 4)], after=[a, b]),
    ]
    shop = Shop(machines, jobs, name=c, crews=[Crew(a), Crew(b, breaks=[(0, 1)])])
    for suffix in (".json", ".xlsx"):
        back = again(shop, tmp_path / f"a{suffix}")
        assert json.loads(shop_json(back)) == json.loads(shop_json(shop))
    for suffix in (".csv", ".tsv"):
        back = again(shop, tmp_path / f"a{suffix}")
        assert json.loads(shop_json(back))["jobs"] == json.loads(shop_json(shop))["jobs"]


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".csv"])
def test_six_times_ten_minutes_is_an_hour(run, tmp_path, suffix):
    save(tmp_path / "a.csv", "job,machine,processing,due" + " | A,Saw,0:10,1" * 6)
    run("convert", "a.csv", "-o", f"b{suffix}")
    flags = "--interval", "60min", "--service-time", "20min"
    plan = run("solve", f"b{suffix}", *flags, "--method", "exact", "--json", "-o", "p.json").json
    assert (plan["makespan"], plan["tardiness"], plan["maintenance"]) == (1, 0, [])
    assert run("check", f"b{suffix}", "p.json", *flags).code == 0


DATED = {
    "format": "jsppm-shop/1",
    "calendar": {
        "start": "2027-01-04T06:00",
        "shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "14:00"}],
    },
    "now": "2027-01-04T20:00",
    "machines": [
        {"name": "Saw", "downtime": [[1, 2], ["2027-01-09", "2027-01-09"]]},
        {"name": "Mill", "breaks": [["2027-01-05T12:00", "2027-01-05T18:00"]]},
    ],
    "jobs": [
        {
            "name": "A",
            "release": "2026-12-30",
            "due": "2027-01-09",  # a Saturday
            "operations": [
                {"machine": "Saw", "processing": 1, "done": "2027-01-04T15:00"},
                {"machine": "Mill", "processing": 1},
            ],
        },
        {
            "name": "B",
            "due": "2027-01-07T00:00",
            "operations": [{"machine": "Saw", "processing": 1}],
        },
        {"name": "C", "due": 46400, "operations": [{"machine": "Saw", "processing": 1}]},
    ],
}


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".csv"])
def test_dates_stay_the_dates_that_were_given(run, suffix):
    Path("a.json").write_text(json.dumps(DATED))
    run("convert", "a.json", "-o", f"b{suffix}")
    flags = ("--start", "2027-01-04T06:00") * (suffix == ".csv")
    assert (
        run("convert", f"b{suffix}", *flags, "--shifts", "mon-sun 0-24", "-o", "c.json").code == 0
    )
    back = json.loads(Path("c.json").read_text())
    for key in ("jobs",) if suffix == ".csv" else ("jobs", "machines", "now"):
        assert back[key] == DATED[key]


def test_a_date_gives_way_to_a_number_that_was_changed(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(DATED))
    shop = jsppm.load_shop(tmp_path / "a.json")
    changed = replace(shop, jobs=[replace(job, due=3) for job in shop.jobs])
    assert [job.due for job in again(changed, tmp_path / "b.xlsx").jobs] == [3, 3, 3]


def test_the_template_uses_every_rule_in_any_form(run):
    run("template", "-o", "t.xlsx")
    run("template", "-o", "t.json")
    result = run("inspect", "t.xlsx", "--json")
    assert (len(result.json["rules"]), result.json["running"], "Warning" in result.err) == (
        18,
        1,
        False,
    )
    shop = jsppm.load_shop("t.xlsx")
    assert (shop, shop.objective) == (jsppm.load_shop("t.json"), "tardiness")
    assert {"Crews", "Shifts", "Levels"} <= {*openpyxl.load_workbook("t.xlsx").sheetnames}


@pytest.mark.parametrize("name", ["2", "Weld 2", "OP1", "01"])
def test_a_name_that_looks_like_a_step_number_changes_no_route(tmp_path, name):
    steps = [
        Operation("M", 1, name="Cut"),
        Operation("M", 2, name="Lid", after=[]),
        Operation("M", 3, name="Weld", after=[1, 2]),
        Operation("M", 4, name=name),
    ]
    shop = Shop([Machine("M")], [Job("A", steps)])
    assert plain(again(shop, tmp_path / "shop.xlsx")) == plain(shop)
