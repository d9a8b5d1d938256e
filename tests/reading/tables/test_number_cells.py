"""Points that may mark thousands, and percentages past 100."""

from decimal import Decimal

import pytest
from table_samples import load, routes, workbook

import jsppm
from jsppm import InputError, InputWarning


@pytest.mark.parametrize(("cell", "other"), [("1.200", "500"), ("2.375", "1.000"), ("1.000", "5")])
def test_pieces_with_a_point_are_in_doubt(tmp_path, cell, other):
    text = f"Order,Machine,Qty,min/pc | A,Saw,{cell},2 | B,Saw,{other},3"
    with pytest.raises(InputError, match="--decimal point or --decimal comma"):
        load(tmp_path, text)
    for mark, pieces in (("point", Decimal(cell)), ("comma", int(cell.replace(".", "")))):
        shop = load(tmp_path, text, decimal=mark)
        assert shop.jobs[0].operations[0].options[0].processing == 2 * pieces


@pytest.mark.parametrize(
    ("rows", "point", "comma"),
    [
        ("A,Saw,2.000,3 | B,Saw,5.000,3", "A: Saw 6; B: Saw 15", "A: Saw 6000; B: Saw 15000"),
        ("A,Saw,1,1.500 | B,Saw,1,45", "A: Saw 1.5; B: Saw 45", "A: Saw 1500; B: Saw 45"),
    ],
)
def test_less_likely_thousands_get_one_warning(tmp_path, rows, point, comma):
    text = f"Order,Machine,Qty,min/pc | {rows}"
    with pytest.warns(InputWarning, match="--decimal comma if the point marks") as found:
        assert routes(load(tmp_path, text)) == point
    with jsppm.collect_warnings() as more:
        assert routes(load(tmp_path, text, decimal="comma")) == comma
        assert routes(load(tmp_path, text, decimal="point")) == point
    assert (len(found), more) == (1, [])


def test_three_decimals_of_a_time_are_no_doubt(tmp_path):
    with jsppm.collect_warnings() as found:
        shop = load(tmp_path, "job,machine,processing | A,Saw,1.125 | B,Saw,2")
    assert (routes(shop), found) == ("A: Saw 1.125; B: Saw 2", [])


@pytest.mark.parametrize(("code", "most"), [("0%", 1.05), ("0.0%", 3), ("General", 1.05)])
def test_one_order_past_100_percent_leaves_the_others_as_they_are(tmp_path, code, most):
    header = ["Order", "Machine", "Time (h)", "% complete"]
    rows = [header, ["A", "Saw", 10, 0.5], ["B", "Mill", 10, 1], ["C", "Lathe", 10, most]]
    book = workbook(path := tmp_path / "a.xlsx", Orders=rows)
    for cell in book["Orders"]["D"]:
        cell.number_format = code
    book.save(path)
    with jsppm.collect_warnings() as found:
        shop = jsppm.load_shop(path)
    assert [job.operations[0].is_done for job in shop.jobs] == [False, True, True]
    assert [entry.left for _, entry in shop.running.values()] == [5]
    assert any("1.05 is 105%" in str(warning) for warning in found) == (code == "General")


def test_a_unit_of_one_letter_per_piece(tmp_path):
    text = "job,machine,qty,processing | A,Saw,3,2 h/pc | B,Saw,2,90 s/pc"
    assert routes(load(tmp_path, text, unit="minutes")) == "A: Saw 360; B: Saw 3"
