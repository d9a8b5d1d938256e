"""Oversized input is read, or refused before its cells are."""

import pytest
import xlsxwriter
from table_samples import load, routes, workbook

import jsppm
from jsppm import InputError, InputWarning, Job, Machine, Operation, Option, Shop
from jsppm.reading import shop_json
from jsppm.reading.tables import room

HEADER = ["job", "machine", "processing"]
XFD = 2**14 - 1


@pytest.mark.parametrize("row", [0, 1, 5])
def test_a_stray_cell_is_named_and_left_out(tmp_path, row):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["A", "Saw", 2])
        sheet.write(row, XFD, "x")
    with pytest.warns(InputWarning, match=f"row {row + 1}, column XFD lies far from the table"):
        shop = jsppm.load_shop(path)
    assert (routes(shop), shop.jobs[0].info) == ("A: Saw 2", {})


def test_a_stray_cell_pads_every_row_of_a_csv(tmp_path):
    padding = "," * (XFD - 2)
    rows = " | ".join(f"J{n},Saw,2{padding}" for n in range(2000))  # 33 million cells
    with pytest.warns(InputWarning, match="row 1, column XFD"):
        assert load(tmp_path, f"job,machine,processing{padding}x | {rows}").size == 2000


@pytest.mark.parametrize(
    ("limit", "most", "words"),
    [("MAX_CELLS", 7, "7 cells in all"), ("MAX_SHEETS", 1, "1 sheets in all")],
)
def test_the_sheets_of_a_workbook_or_folder_share_the_limits(
    tmp_path, monkeypatch, limit, most, words
):
    monkeypatch.setattr(room, limit, most)
    rows, text = [HEADER, ["A", "Saw", 2]], "job,machine,processing | A,Saw,2"
    workbook(tmp_path / "one.xlsx", Orders=rows)
    workbook(tmp_path / "two.xlsx", Orders=rows, Old=rows)
    assert jsppm.load_shop(tmp_path / "one.xlsx").size == load(tmp_path, {"a": text}).size == 1
    with pytest.raises(InputError, match=words):
        jsppm.load_shop(tmp_path / "two.xlsx")
    with pytest.raises(InputError, match=words):
        load(tmp_path, {"a": text, "b": text})


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "job,machine,processing\n" + "A,Saw,bad\n" * 1_000_001),
        ("a.txt", "9901 1\n" + ("0 bad " * 101 + "\n") * 9901),
        ("a.fjs", "9901 1\n" + ("101" + " 1 1 bad" * 101 + "\n") * 9901),
        ("a.json", '{"options": [{"processing": 1}]' + ', "processing": 1' * 1_000_000),
    ],
    ids=["table", "OR-Library", "flexible", "JSON"],
)
def test_one_operation_too_many_is_refused_before_any_is_read(tmp_path, name, text):
    (path := tmp_path / name).write_text(text)
    with pytest.raises(InputError, match="past the limit of 1,000,000 operations"):
        jsppm.load_shop(path)


def test_alternatives_in_json_are_one_operation(tmp_path, monkeypatch):
    monkeypatch.setattr(shop_json, "MAX_OPERATIONS", 1)
    names = ['Saw ["old"]', "Mill", "Lathe"]
    operation = Operation(options=[Option(name, 1) for name in names])
    jsppm.save_shop(Shop([*map(Machine, names)], [Job("A", [operation])]), tmp_path / "a.json")
    assert jsppm.load_shop(tmp_path / "a.json").size == 1


def test_empty_rows_do_not_count(tmp_path):
    assert load(tmp_path, "job,machine,processing\nA,Saw,2" + "\n,," * 1_000_001).size == 1


@pytest.mark.parametrize("quote", ["", '"'])
def test_a_very_long_cell_is_read(tmp_path, quote):
    text = f"job,machine,processing,remark | A,Saw,2,{quote}{'x' * 140_000}{quote} | B,Saw,3,"
    assert [len(job.info.get("remark", "")) for job in load(tmp_path, text).jobs] == [140_000, 0]


def test_an_open_quote_is_still_named_in_a_long_file(tmp_path):
    with pytest.raises(InputError, match="row 2: a quote opens a cell"):
        load(tmp_path, 'job,machine,processing\nA,"Saw,2\n' + "B,Saw,3\n" * 20_000)


@pytest.mark.parametrize(
    ("info", "words"),
    [
        ({f"k{n}": "v" for n in range(16_400)}, r"16,4\d\d columns do not fit"),
        ({"k": "v" * 40_000}, "40,000 characters do not fit"),
        ({"k" * 40_000: "v"}, r"40,0\d\d characters do not fit"),
    ],
)
def test_what_does_not_fit_a_workbook_is_not_dropped(tmp_path, info, words):
    shop = Shop([Machine("Saw")], [Job("A", [Operation("Saw", 2)], info=info)])
    with pytest.raises(InputError, match=f"{words}.*Write .csv or .json"):
        jsppm.save_shop(shop, tmp_path / "a.xlsx")
    assert not (tmp_path / "a.xlsx").exists()
    for name in ("a.csv", "a.json"):
        jsppm.save_shop(shop, tmp_path / name)
        assert jsppm.load_shop(tmp_path / name).jobs[0].info == info
