"""A warning that holds for many rows or names is given once, with their number."""

import pytest

from jsppm.model.errors import InputError, Setting, at, collect_warnings, warn_counted


def skip(*rows):
    for row in rows:
        warn_counted("skipped", f"row {row}", f"Skipped row {row}.", Setting("sheet"))


def test_each_kind_is_said_once_for_a_file():
    with collect_warnings() as found, at("orders.csv"):
        for row in range(1, 1201):
            with at(f"job {row}"):
                skip(row, row)
        warn_counted("joined", "'saw'", "'saw' is taken to be 'Saw'.")
    assert [*map(str, found)] == [
        "Skipped row 1. Likewise row 2, row 3, row 4 and 1,196 more (1,200 in all).",
        "'saw' is taken to be 'Saw'.",
    ]
    assert found[0].settings == ("--sheet",)


def test_warnings_before_an_error_are_not_lost():
    with collect_warnings() as found, pytest.raises(InputError), at("orders.csv"):
        skip(4, 9)
        raise InputError("no rows are left.")
    assert [*map(str, found)] == ["Skipped row 4. Likewise row 9 (2 in all)."]


def test_warnings_that_are_collected_apart_are_not_counted_with_the_rest():
    with collect_warnings() as found, at("orders.csv"):
        with collect_warnings() as apart:
            skip(4)
        skip(9)
    assert [*map(str, apart + found)] == ["Skipped row 4.", "Skipped row 9."]
