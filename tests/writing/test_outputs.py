"""The files that a plan is written to."""

import csv
import os
from datetime import datetime
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from shops import AWKWARD_NAMES, awkward_shop, solve

import jsppm
from jsppm.analysis.figures import Figures
from jsppm.writing.files import write_atomically

FIXTURES = Path(__file__).parents[1] / "fixtures"
SHOP, PLAN = jsppm.load_shop(FIXTURES / "shop-1.json"), jsppm.load_plan(FIXTURES / "plan-1.json")


def test_the_workbook_has_real_dates_and_is_ready_to_print(tmp_path):
    jsppm.save_plan(SHOP, PLAN, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames[:5] == ["Summary", "Dispatch", "Services", "Jobs", "Load"]
    assert all(sheet.freeze_panes == "A2" and sheet.print_title_rows for sheet in book)
    dispatch = list(book["Dispatch"].values)
    assert len(dispatch) == 1 + 5 + 1
    assert dispatch[1][:8] == (
        "Saw",
        1,
        "service",
        None,
        None,
        None,
        datetime(2027, 1, 4, 6),
        datetime(2027, 1, 4, 8),
    )
    assert [row[0] for row in book["Jobs"].values] == ["Job", "Gehäuse", "0042"]


def test_the_csv_is_one_table_of_everything(tmp_path):
    jsppm.save_plan(SHOP, PLAN, tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()))
    kinds = [row["kind"] for row in rows]
    assert [kinds.count(kind) for kind in ("operation", "service", "job")] == [5, 1, 2]
    assert rows[0]["end_at"] == "2027-01-04 08:00"
    assert "Makespan" in rows[kinds.index("summary")]["note"]


def test_names_stay_text_in_every_form(tmp_path):
    shop = awkward_shop()
    plan = solve(shop, "search")
    for suffix in (".xlsx", ".csv", ".svg", ".png", ".html"):
        jsppm.save_plan(shop, plan, tmp_path / f"plan{suffix}")
    cells = [
        cell
        for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx")
        for row in sheet
        for cell in row
    ]
    assert set(AWKWARD_NAMES) <= {cell.value for cell in cells}
    assert all(cell.data_type != "f" for cell in cells)
    fields = {
        field
        for row in csv.reader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
        for field in row
    }
    assert not any(field.startswith(("=", "+", "-", "@")) for field in fields)
    assert set(AWKWARD_NAMES) <= {field.removeprefix("'") for field in fields}
    assert set(AWKWARD_NAMES) <= set(ElementTree.parse(tmp_path / "plan.svg").getroot().itertext())
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")
    assert "<img src=x" not in (tmp_path / "plan.html").read_text("utf-8") + plan._repr_html_()


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
def test_awkward_names_survive_a_shop_table(tmp_path, suffix):
    jsppm.save_shop(awkward_shop(), tmp_path / f"shop{suffix}")
    assert jsppm.load_shop(tmp_path / f"shop{suffix}").jobs == awkward_shop().jobs


def test_a_machines_time_adds_up():
    shop = jsppm.load_shop("ft06-paper")
    for machine in Figures(shop, plan := solve(shop, "search")).machines:
        assert (
            machine.processing + machine.setups + 2 * machine.services + machine.idle
            == plan.makespan
        )
        assert 0 < machine.highest_risk <= 0.6


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(jsppm.InputError, match="No space left"):
        write_atomically(tmp_path / "plan.json", b"new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_writer_that_fails_costs_no_other_output(run, tmp_path, monkeypatch):
    def broken(*_):
        raise RuntimeError("latex could not be found")

    monkeypatch.setattr("jsppm.writing.charts.picture.gantt_picture", broken)
    result = run("solve", "ft06", "--method", "search", "--iterations", 50, "-oa.svg", "-oa.json")
    assert (result.code, [path.name for path in tmp_path.iterdir()]) == (2, ["a.json"])
    assert "a.svg: not written (RuntimeError: latex could not be found)" in result.err
    assert "Makespan" in result.out
