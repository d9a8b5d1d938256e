"""What each release promised: its programs run, and its files open whole.

Each release wrote the files in its folder, and ran the program. None of them may ever change.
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
from jsppm.writing.plan_json import plan_json

FIXTURES = Path(__file__).parent / "fixtures"
RELEASES = FIRST, SECOND = "1.0.0", "1.1.0"
PLANS = [
    (FIRST, "plain.json", "plain-plan.json", 9),
    (FIRST, "dated.xlsx", "dated-plan.json", 9),
    (FIRST, "dated.json", "dated-replanned.json", 9),
    (SECOND, "floor.xlsx", "floor-plan.json", 9),
    (SECOND, "floor.json", "floor-reported.json", 33),
    (SECOND, "thinner.json", "thinner-replanned.json", 26),
]


def promised(part):
    """The entries of one part of each release's interface."""
    return [
        pytest.param(release, key, words.split(), id=f"{release} {key.split()[0]}")
        for release in RELEASES
        for key, words in read(FIXTURES / f"release-{release}" / "interface.json")[part].items()
    ]


@pytest.fixture
def release():
    return FIRST


@pytest.fixture(autouse=True)
def among_the_files(tmp_path, monkeypatch, release):
    shutil.copytree(FIXTURES / f"release-{release}", tmp_path, dirs_exist_ok=True)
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


@pytest.mark.parametrize(("release", "written"), [(FIRST, "rows.csv"), (SECOND, "kept.ics")])
def test_its_program_runs(written):
    runpy.run_path("program.py", run_name="__main__")
    assert Path(written).exists()


@pytest.mark.parametrize(("release", "name", "old"), promised("parameters"))
def test_every_call_still_binds(name, old):
    """In the file, * marks a keyword and = a default."""
    new = inspect.signature(pkgutil.resolve_name(name))
    by_place = [word.strip("=") for word in old if not word.startswith("*")]
    assert new.bind_partial(*by_place).arguments == {word: word for word in by_place}
    assert {word.strip("*=") for word in old} <= new.parameters.keys()
    new.bind(**{word.strip("*"): None for word in old if not word.endswith("=")})


@pytest.mark.parametrize(("release", "command", "flags"), promised("flags"))
def test_every_flag_is_still_there(command, flags):
    parameters = typer.main.get_command(app).commands[command].params
    assert set(flags) <= {o for p in parameters for o in p.opts}


@pytest.mark.parametrize(("release", "line", "old"), promised("keys"))
def test_every_key_of_json_output_is_still_there(run, line, old):
    found = keys(run(*line.split(), "--json").json)
    assert set(old) <= {key.replace(" ", "_") for key in found}


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
@pytest.mark.parametrize(
    ("release", "name"), [(FIRST, "plain"), (FIRST, "dated"), (SECOND, "floor")]
)
def test_its_shops_open_whole(name, suffix):
    assert jsppm.load_shop(f"{name}.{suffix}") == runpy.run_path("program.py")[name.upper()]


@pytest.mark.parametrize("release", [SECOND])
def test_its_saved_choices_give_the_same_shop():
    assert jsppm.load_shop("orders.csv", choices="choices.json") == jsppm.load_shop("orders.json")


def test_its_tables_open_whole():
    shop = jsppm.load_shop("plain.csv", machines="machines.csv")
    assert shop.jobs == jsppm.load_shop("plain.json").jobs
    assert shop.machines[0].maintenance == jsppm.Maintenance(
        shape=4.8864, scale=34.0758, threshold=0.1, duration=2
    )
    filled_in, converted = jsppm.load_shop("template.xlsx"), jsppm.load_shop("template.json")
    assert replace(filled_in, name=converted.name) == converted


@pytest.mark.parametrize(("release", "shop", "name", "now"), PLANS)
def test_its_plans_open_whole_and_stay_valid(run, shop, name, now):
    again = plan_json(jsppm.load_plan(name), jsppm.load_shop(shop).calendar)
    assert cut_to(json.loads(again), read(name)) == read(name)
    assert run("check", shop, name, "--json").json["faults"] == []


@pytest.mark.parametrize(("release", "shop", "name", "now"), PLANS)
def test_its_plans_are_replanned_with_their_past(run, shop, name, now):
    words = "replan", shop, name, "--now", now, "--iterations", 20
    new = {(op["job"], op["step"]): op for op in run(*words, "--json").json["operations"]}
    past = [op for op in read(name)["operations"] if op["start"] < now]
    assert len(past) > 2
    assert [cut_to(new[op["job"], op["step"]], op) for op in past] == past


@pytest.mark.parametrize("name", ["results.csv", "results.json", "results.jsonl"])
def test_its_studies_resume(run, name):
    words = "bench", "ft06", "plain.json", "dated.xlsx", "--method", "search", "--workers", 1
    result = run(*words, "--iterations", 20, "-o", name, "--json")
    assert [row["run"] for row in result.json] == [row["run"] for row in read("results.json")]
    assert [row["makespan"] for row in result.json] == [59, 19.75, 19.75]
    assert Path(name).read_bytes() == (FIXTURES / f"release-{FIRST}" / name).read_bytes()


@pytest.mark.parametrize("release", [SECOND])
def test_the_progress_in_its_plans_is_carried_on():
    plan = jsppm.load_plan("floor-reported.json")
    kept = jsppm.solve(jsppm.load_shop("floor.json", now=25), keep=plan, iterations=20)
    mill, lathe, oven = kept.memory.shop.machines
    assert [(m.maintenance.age, m.maintenance.count) for m in (mill, lathe)] == [(3, 3), (5, 1)]
    assert (oven.running, lathe.downtime) == (jsppm.Running("Frame", 4, 1.5), ((24, 30),))
    lengths = {
        (t.job.name, t.step): t.operation.options[0].processing for t in kept.memory.shop.tasks
    }
    assert lengths.keys() == {(op.job, op.step) for op in plan.operations}
    assert lengths["Shaft", 1] == 3
