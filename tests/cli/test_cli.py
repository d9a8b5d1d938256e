"""The command line as a user meets it."""

import json
import os
import signal
import subprocess
import sys

import pytest
from rich.cells import cell_len
from shops import AWKWARD_NAMES, awkward_shop

import jsppm
from jsppm.cli import app

COMMANDS = [command.callback.__name__ for command in app.registered_commands]
QUICK = "--method", "search", "--iterations", 200


def start(*words, **environment):
    return subprocess.Popen(
        [sys.executable, "-m", "jsppm", *map(str, words)],
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(run, command):
    assert f"Example: jsppm {command}" in run(command, "--help").out


def test_version(run):
    assert run("--version").out == f"jsppm {jsppm.__version__}\n"


def test_help_imports_no_heavy_library():
    heavy = {"numpy", "numba", "ortools", "openpyxl"}
    code = f"import sys, jsppm.cli; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", "ft6"], "Did you mean 'ft06'"),
        (["solve", "nothing.json"], "nothing.json: there is no such file"),
        (["solve", "."], "the folder holds no table"),
        (["solve", "ft06", "--mtbf", 9, "--threshold", 1, "--service-time", 1], "between 0 and 1"),
        (["solve", "ft06", "--interval", 9], "--service-time"),
        (["solve", "ft06", "--interval", -9, "--service-time", 1], "cannot be negative"),
        (["solve", "ft06", "--objective", "tardiness"], "due date"),
        (["solve", "ft06", "--setups", "seperable"], "Did you mean 'separable'"),
        (["solve", "ft06", "--time-limit", 0], "above 0"),
        (["solve", "ft06", "--shifts", "mon 6-14"], "--start"),
        (["solve", "ft06", "-o", "plan.pdf"], "Use .json"),
        (["solve", "ta41", "--time-limit", 9999, "-o", "no/folder/plan.json"], "Create its folder"),
        (["extend", "ft06-paper", "-o", "a.json"], "would be lost"),
        (["verify", "ft06", "--method", "exact"], "paper or search"),
    ],
)
def test_bad_input_exits_with_2(run, words, message):
    result = run(*words)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_an_input_is_never_written_over(run, tmp_path):
    run("convert", "ft06", "-o", "shop.json")
    (tmp_path / "link.json").symlink_to("shop.json")
    assert "is an input file" in run("solve", "shop.json", "-o", "link.json").err
    assert jsppm.load_shop("shop.json") == jsppm.load_shop("ft06")


def test_json_output_equals_the_file(run, tmp_path):
    result = run("solve", "ft06-paper", "--json", "-o", "plan.json")
    assert result.json == json.loads((tmp_path / "plan.json").read_text())
    assert (result.json["makespan"], result.json["status"], result.json["method"]) == (
        68,
        "optimal",
        "hybrid",
    )
    assert (
        run("solve", "ft06-paper", *QUICK, "--start-from", "plan.json", "--json").json["makespan"]
        == 68
    )


def test_the_report_fits_80_columns_and_needs_no_colour(run):
    out = run("solve", "ft06-paper", *QUICK).out
    assert all(
        words in out
        for words in ("reconstruction", "Quality", "Bottleneck", "Critical path", "Peak risk")
    )
    chart = "".join(line for line in out.splitlines() if "░" in line and line.startswith("M"))
    assert {"█", "░", "S"} <= set(chart)
    assert max(map(cell_len, out.splitlines())) <= 80
    assert "\x1b" not in out


def test_a_large_shop_gets_a_summary(run):
    assert len(run("solve", "ta71-heavy", *QUICK).out.splitlines()) < 70


def test_late_jobs_are_listed(run, tmp_path):
    (tmp_path / "a.csv").write_text("job,machine,processing,due\nSlow,Saw,5,2\nFine,Saw,1,9\n")
    out = run("solve", "a.csv", "--objective", "tardiness").out
    assert "Slow 2 5 3 its own work" in " ".join(out.split())


def test_names_are_not_markup(run):
    jsppm.save_shop(awkward_shop(), "shop.json")
    out = run("solve", "shop.json", *QUICK).out
    assert all(name in out for name in AWKWARD_NAMES)


def test_instances(run):
    listed = {row["name"]: row for row in run("instances", "--json").json}
    assert (len(listed), listed["ta41"]["best_known"]) == (163, 2005)


@pytest.mark.parametrize("as_json", [False, True])
def test_a_console_that_is_not_utf8(tmp_path, as_json):
    jsppm.save_shop(awkward_shop(), tmp_path / "shop.json")
    words = "solve", tmp_path / "shop.json", "--method", "exact", *["--json"] * as_json
    with start(*words, PYTHONIOENCODING="ascii", NO_COLOR="1") as process:
        out = process.communicate()[0].decode("ascii")
    assert process.returncode == 0
    if as_json:
        assert {op["job"] for op in json.loads(out)["operations"]} == set(AWKWARD_NAMES)
    else:
        assert "#= processing" in out


def test_ctrl_c_shows_and_saves_the_best_plan(tmp_path):
    with start("solve", "ta41", "--time-limit", 500, "-o", tmp_path / "plan.json") as process:
        next(line for line in process.stderr if b"Searching: best" in line)
        process.send_signal(signal.SIGINT)
        assert b"Makespan" in process.communicate()[0]
    assert process.returncode == 130
    assert jsppm.check(jsppm.load_shop("ta41"), jsppm.load_plan(tmp_path / "plan.json")) == []
