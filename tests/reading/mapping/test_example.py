"""The mapping among the examples."""

import json
from pathlib import Path

from table_samples import routes

import jsppm

EXAMPLES = Path(__file__).parents[3] / "examples"


def test_the_example_export():
    with jsppm.collect_warnings():
        shop = jsppm.load_shop(EXAMPLES / "export", choices=EXAMPLES / "mapping.json")
    assert [(job.name, job.weight) for job in shop.jobs] == [
        *(("J-310", 4), ("J-311", 1), ("J-312", 2), ("J-314", 2))
    ]
    # 32 stools: 6 and 9 minutes each, 3 each and 45 for all, and three days of 8 hours.
    assert routes(shop).startswith(
        "J-310: Saw 0.2+3.2, Router 0.5+4.8, Spray booth 0.25+2.35, Upholsterer 24;"
    )
    stools = shop.jobs[0]
    assert [*map(stools.family_of, stools.operations)] == ["beech", None, "clear", None]
    assert [machine.name for machine in shop.machines if machine.unlimited] == ["Upholsterer"]


def test_saving_the_choices_again_keeps_the_mapping(run, tmp_path):
    path = EXAMPLES / "mapping.json"
    run("inspect", EXAMPLES / "export", "--choices", path, "--save-choices", "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(path.read_text())


def test_what_is_stated_stays():
    path = EXAMPLES / "mapping.json"
    stated = json.loads(path.read_text())["tables"]["operations"]
    proposed = jsppm.propose_mapping(EXAMPLES / "export", choices=path).choices["tables"][
        "operations"
    ]
    assert stated.pop("roles").items() <= proposed.pop("roles").items()
    assert proposed == stated


def test_an_order_is_shown_worked_through(run):
    shown = run("map", EXAMPLES / "export", "--choices", EXAMPLES / "mapping.json").out
    assert "32 × 6 min + 0.2 h setup" in shown
    assert "Days away: 3" in shown


def test_inspect_names_every_source_and_calls_none_of_them_unused(run):
    flags = "--choices", EXAMPLES / "mapping.json", "--column", "wait==1h", "--json"
    result = run("inspect", EXAMPLES / "export", *flags)
    (table,) = result.json["tables"]
    assert (table["columns"]["step_family"], table["columns"]["wait"]) == ("Timber; Finish", "1h")
    assert not [title for title in table["others"] if "Prio" in title or "Timber" in title]
    assert "weight = 'Prio" in result.err


def test_edits_add_what_the_export_lacks_without_a_word_of_work_done(run, tmp_path):
    edit = {"type": "edited", "machine": "Spray booth", "set": {"capacity": 2}}
    (tmp_path / "edits.json").write_text(json.dumps([edit]))
    flags = "--choices", EXAMPLES / "mapping.json", "--progress", "edits.json", "--json"
    result = run("inspect", EXAMPLES / "export", *flags)
    assert result.json["rules"]["machines that run loads"] == 1
    assert "Warning" not in result.err
