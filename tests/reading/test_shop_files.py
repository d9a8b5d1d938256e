"""Shops and plans as JSON and as the literature's numbers."""

import json
from decimal import Decimal
from pathlib import Path

import jsonschema
import pytest
from shops import random_shop, solve

import jsppm
from jsppm import InputError, Job, Machine, Operation, Option, Shop

FIXTURES = Path(__file__).parents[1] / "fixtures"
TWO_JOBS = Shop(
    [Machine("M1"), Machine("M2")],
    [
        Job("J1", [Operation("M1", 3), Operation("M2", 4)]),
        Job("J2", [Operation("M2", 5), Operation("M1", 6)]),
    ],
)


def load(tmp_path, text, name="shop.txt"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return jsppm.load_shop(tmp_path / name)


def test_files_of_format_1_open_whole():
    """These two fixtures must never change: every later version has to open them."""
    shop, plan = (
        jsppm.load_shop(FIXTURES / "shop-1.json"),
        jsppm.load_plan(FIXTURES / "plan-1.json"),
    )
    saw, mill, booth = shop.machines
    assert (saw.maintenance.age, shop.interval(mill), mill.downtime) == (
        12,
        Decimal("30.2"),
        ((2, 5), (8, 16)),
    )
    assert (booth.maintenance.repair.cost, booth.changeover("red", "white")) == (900, 4)
    assert [(job.release, job.due, job.weight) for job in shop.jobs] == [(0, 24, 2), (1, -3, 1)]
    assert shop.jobs[0].operations[1].options == (Option("Mill", 6, 2), Option("Saw", 11))
    assert (len(plan.operations), len(plan.maintenance)) == (5, 1)
    assert jsppm.check(shop, plan) == []


@pytest.mark.parametrize("kind", ["shop", "plan"])
def test_the_schemas_accept_the_fixtures_and_refuse_unknown_keys(run, kind):
    schema, document = (
        run("schema", kind).json,
        json.loads((FIXTURES / f"{kind}-1.json").read_text()),
    )
    jsonschema.validate(document, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document | {"colour": "red"}, schema)


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
@pytest.mark.parametrize("seed", range(12))
def test_a_saved_shop_comes_back_equal(tmp_path, suffix, seed):
    shop = random_shop(seed, 4, 3, 3) if seed else jsppm.load_shop(FIXTURES / "shop-1.json")
    jsppm.save_shop(shop, tmp_path / f"file{suffix}")
    assert jsppm.load_shop(tmp_path / f"file{suffix}") == shop


@pytest.mark.parametrize("seed", range(5))
def test_a_saved_plan_comes_back_equal(tmp_path, seed):
    shop = random_shop(seed)
    jsppm.save_plan(shop, plan := solve(shop, "search"), tmp_path / "plan.json")
    assert jsppm.load_plan(tmp_path / "plan.json") == plan


@pytest.mark.parametrize(
    "text",
    [
        "2 2\n0 3 1 4\n1 5 0 6\n",
        "\ufeff# two jobs\r\n2\t2\r\n\r\n 0 3 1 4 -1 -1\r\n1 5 0 6 # last\r\n",
        "instance two\n+++++\nA 2x2 instance\n2 2\n0 3 1 4\n1 5 0 6\n+++++\n",
        "2 2\n3 4\n5 6\n1 2\n2 1\n",
        "Nb of jobs, Nb of Machines, Seed\n2 2 84061\nTimes\n3 4\n5 6\nMachines\n1 2\n2 1\n",
        "2 2 1\n2 1 1 3 1 2 4\n2 1 2 5 1 1 6\n",
    ],
)
def test_numeric_forms_are_told_apart_by_content(tmp_path, text):
    assert load(tmp_path, text) == TWO_JOBS


def test_fjs_gives_alternatives(tmp_path):
    shop = load(tmp_path, "1 2\n1 2 1 3 2 7\n", "shop.fjs")
    assert shop.jobs[0].operations[0].options == (Option("M1", 3), Option("M2", 7))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("2 2\n0 3 1 4\n", "announces 2 jobs, but 1 rows"),
        ("1 2\n0 3 1 4\n1 5 0 6\n0 1\n", "announces 1 jobs, but 3 rows"),
        ("2 2\n0 3 1 4\n1 5 0\n", "line 3: a number is missing"),
        ("2 2\n0 3 2 4\n1 5 0 6\n", "line 2: there is no machine 2"),
        ("2 2\n0 3 1 -4\n1 5 0 6\n", "line 2: processing is -4"),
        ("2 2\n0 3 1 4\n1 x 0 6\n", "line 3: 'x' is not a number"),
        ("999999999 999999999\n0 1\n", "past the limit"),
    ],
)
def test_bad_numbers_name_their_line(tmp_path, text, words):
    with pytest.raises(InputError, match=f"shop.txt: .*{words}"):
        load(tmp_path, text)


VALID = """{"format": "jsppm-shop/1",
 "machines": [{"name": "Saw", "maintenance": {"mtbf": 9, "threshold": 0.5, "duration": 1},
               "downtime": [[2, 4]]}],
 "jobs": [{"name": "A", "operations": [{"machine": "Saw", "processing": 3}]}]}"""


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"processing": 3', '"processing": -3', "job 'A': step 1: processing is -3"),
        ('"processing": 3', '"processing": NaN', "step 1: processing"),
        ('"processing": 3', '"processing": 1e400', "past the limit"),
        (
            '"processing": 3',
            '"processing": "long"',
            "job 'A': step 1: processing is 'long', but must be a number",
        ),
        ('"processing": 3', '"procesing": 3', "unknown key 'procesing'. Did you mean 'processing'"),
        ('"processing": 3', '"processing": 3, "processing": 4', "'processing' stands twice"),
        ('"processing": 3', '"processing": 3,', "line 4, column"),
        (
            '"machine": "Saw"',
            '"machine": "Saws"',
            "step 1: there is no machine 'Saws'. Did you mean 'Saw'",
        ),
        ('{"machine": "Saw", "processing": 3}', "", "job 'A' has no operations"),
        ("0.5", "1.5", "machine 'Saw': maintenance: threshold is 1.5"),
        ('"mtbf": 9', '"mtbf": 9, "interval": 4', "both give the interval"),
        ('"mtbf": 9, ', "", "interval is missing"),
        (', "duration": 1', "", "'duration' is missing"),
        ("[2, 4]", "[4, 2]", "machine 'Saw': downtime from 4 to 2"),
        ('"machines": [', '"machines": [{"name": "Saw"}, ', "two machines are named 'Saw'"),
        ('"name": "A"', '"name": "A", "due": "2027-01-05"', "no calendar"),
        ('"name": "A"', '"name": "\\ud800"', "half a character"),
        ("shop/1", "shop/2", "Upgrade jsppm"),
    ],
)
def test_bad_json_names_its_place(tmp_path, old, new, words):
    with pytest.raises(InputError, match=f"shop.json: .*{words}"):
        load(tmp_path, VALID.replace(old, new), "shop.json")


def test_finer_decimals_are_rounded_with_a_warning():
    with pytest.warns(jsppm.InputWarning, match="more than 4 decimals"):
        assert Option("M", Decimal("0.123456")).processing == Decimal("0.1235")


@pytest.mark.parametrize(
    ("name", "head", "part"),
    [
        ("a.txt", "1 1\n", "0 1 "),
        ("a.csv", "job,machine,processing\n", "A,M,1\n"),
        ("a.json", "{", '"processing"'),
    ],
)
def test_too_many_operations_are_refused_before_they_are_built(tmp_path, name, head, part):
    with pytest.raises(InputError, match="past the limit"):
        load(tmp_path, head + part * 1_100_000, name)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.txt").open("wb") as file:
        file.truncate(2**30)
    with pytest.raises(InputError, match="past the limit of 256 MB"):
        jsppm.load_shop(tmp_path / "big.txt")


def test_the_schema_allows_every_rule(run):
    run("template", "-o", "t.json")
    shop, schema = json.loads(Path("t.json").read_text()), run("schema", "shop").json
    jsonschema.validate(shop, schema)
    shop["crews"][0]["size"] = "two"
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(shop, schema)
