"""Warnings are values, and name the settings that would settle them."""

import ast
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import jsppm

ROWS = [{"job": "A", "machine": "M", "processing": 2}]


def test_a_warning_names_its_settings_as_flags_or_as_the_caller_likes(recwarn):
    with jsppm.collect_warnings() as found:
        jsppm.load_shop([{**ROWS[0], "Odd one": "done"}])
    (warning,) = [w for w in pickle.loads(pickle.dumps(found)) if "Odd one" in str(w)]
    assert [(setting.name, setting.value) for setting in warning.settings] == [
        ("column", "status=Odd one"),
        ("column", "info=Odd one"),
    ]
    assert 'pass --column "status=Odd one".' in str(warning)
    assert "pass [status=Odd one]. [info=Odd one] confirms" in warning.text(
        lambda setting: f"[{setting.value}]"
    )
    assert not recwarn


def test_only_the_own_threads_warnings_are_collected():
    with pytest.warns(jsppm.InputWarning, match="setup"), jsppm.collect_warnings() as found:
        with ThreadPoolExecutor(1) as other:
            other.submit(jsppm.Option, "M", 1, 0.123456)
        for _ in range(2):
            jsppm.Option("M", 0.123456)
    assert ["processing" in str(warning) for warning in found] == [True]


def test_no_warning_of_the_library_spells_a_flag_out():
    calls = [
        ast.unparse(node)
        for path in Path(jsppm.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "warn"
    ]
    assert len(calls) > 50
    assert [call for call in calls if "--" in call or "flag(" in call] == []
