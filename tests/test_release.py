"""What release 1.0.0 promised: its programs run, and its files open whole.

That release wrote the files in the folder, and ran the program. None of them may ever change.
"""

import inspect
import json
import pkgutil
import runpy
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
import typer

import jsppm
from jsppm.cli import app

RELEASE = Path(__file__).parent / "fixtures" / "release-1.0.0"
INTERFACE = json.loads((RELEASE / "interface.json").read_text())
PLANS = [("plain", "plain-plan"), ("dated", "dated-plan"), ("dated", "dated-replanned")]


@pytest.fixture(autouse=True)
def among_the_files(tmp_path, monkeypatch):
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def read(name):
    return json.loads(Path(name).read_text("utf-8"))


def keys(data, prefix=""):
    if isinstance(data, list):
        return {key for item in data for key in keys(item, prefix)}
    pairs = data.items() if isinstance(data, dict) else ()
    return {
        path for key, value in pairs for path in {prefix + key, *keys(value, f"{prefix}{key}.")}
    }


def cut_to(new, old):
    """The new data without the keys that the old lack."""
    if isinstance(old, list):
        return [cut_to(*pair) for pair in zip(new, old, strict=True)]
    return {key: cut_to(new[key], old[key]) for key in old} if isinstance(old, dict) else new


def test_its_program_runs():
    assert runpy.run_path("program.py", run_name="__main__")["PLAIN"].size == 7
    assert Path("rows.csv").exists()


@pytest.mark.parametrize("name", INTERFACE["parameters"])
def test_every_call_still_binds(name):
    """In the file, * marks a keyword and = a default."""
    old, new = INTERFACE["parameters"][name].split(), inspect.signature(pkgutil.resolve_name(name))
    by_place = [word.strip("=") for word in old if not word.startswith("*")]
    assert new.bind_partial(*by_place).arguments == {word: word for word in by_place}
    assert {word.strip("*=") for word in old} <= new.parameters.keys()
    new.bind(**{word.strip("*"): None for word in old if not word.endswith("=")})


@pytest.mark.parametrize("command", INTERFACE["flags"])
def test_every_flag_is_still_there(command):
    parameters = typer.main.get_command(app).commands[command].params
    assert set(INTERFACE["flags"][command].split()) <= {o for p in parameters for o in p.opts}


@pytest.mark.parametrize("line", INTERFACE["keys"], ids=lambda line: line.split()[0])
def test_every_key_of_json_output_is_still_there(run, line):
    assert set(INTERFACE["keys"][line].split()) <= keys(run(*line.split(), "--json").json)


@pytest.mark.parametrize("name", ["plain.json", "plain.xlsx", "dated.json", "dated.xlsx"])
def test_its_shops_open_whole(name):
    assert jsppm.load_shop(name) == runpy.run_path("program.py")[Path(name).stem.upper()]


def test_its_tables_open_whole():
    shop = jsppm.load_shop("plain.csv", machines="machines.csv")
    assert shop.jobs == jsppm.load_shop("plain.json").jobs
    assert shop.machines[0].maintenance == jsppm.Maintenance(
        shape=4.8864, scale=34.0758, threshold=0.1, duration=2
    )
    filled_in, converted = jsppm.load_shop("template.xlsx"), jsppm.load_shop("template.json")
    assert replace(filled_in, name=converted.name) == converted


@pytest.mark.parametrize(("shop_name", "name"), PLANS)
def test_its_plans_open_whole_and_stay_valid(run, shop_name, name):
    shop, plan = jsppm.load_shop(f"{shop_name}.json"), jsppm.load_plan(f"{name}.json")
    jsppm.save_plan(shop, plan, "again.json")
    assert cut_to(read("again.json"), read(f"{name}.json")) == read(f"{name}.json")
    assert run("check", f"{shop_name}.xlsx", f"{name}.json", "--json").json["faults"] == []


@pytest.mark.parametrize(("shop_name", "name"), PLANS)
def test_its_plans_are_replanned_with_their_past(run, shop_name, name):
    words = "replan", f"{shop_name}.json", f"{name}.json", "--now", 9, "--iterations", 20
    new = {(op["job"], op["step"]): op for op in run(*words, "--json").json["operations"]}
    past = [op for op in read(f"{name}.json")["operations"] if op["start"] < 9]
    assert len(past) > 2
    assert [cut_to(new[op["job"], op["step"]], op) for op in past] == past


@pytest.mark.parametrize("name", ["results.csv", "results.json", "results.jsonl"])
def test_its_studies_resume(run, name):
    words = "bench", "ft06", "plain.json", "dated.xlsx", "--method", "search", "--workers", 1
    result = run(*words, "--iterations", 20, "-o", name, "--json")
    assert [row["run"] for row in result.json] == [row["run"] for row in read("results.json")]
    assert [row["makespan"] for row in result.json] == [59, 19.75, 19.75]
    assert Path(name).read_bytes() == (RELEASE / name).read_bytes()
