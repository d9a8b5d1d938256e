"""A header such as mm:ss says how 1:30 counts."""

from decimal import Decimal

import pytest
import xlsxwriter
from table_samples import load, routes

import jsppm
from jsppm import InputError, InputWarning

MINUTE, HOUR = 1 / 1440, 1 / 24  # as a workbook counts them


def minutes(shop):
    return [job.operations[0].options[0].processing for job in shop.jobs]


def table(folder, title, *cells):
    rows = " | ".join(f"J{n},Saw,{cell}" for n, cell in enumerate(cells))
    return minutes(load(folder, f"Order,Machine,{title} | {rows}", unit="minutes"))


@pytest.mark.parametrize(
    ("title", "cell", "meant"),
    [
        ("Time (mm:ss)", "1:30", "1.5"),
        ("Time [min:sec]", "75:30", "75.5"),
        ("Zeit (Min:Sek)", "0:45", "0.75"),
        ("加工时间（分：秒）", "1:30", "1.5"),
        ("Time (m:ss.0)", "0:01.5", "0.025"),
        ("Time (mm:ss)", "0:01:30", "1.5"),
        ("Time (mm:ss)", "0:02:00", "2"),
        ("Time (mm:ss)", "2h", "120"),
        ("Time (mm.ss)", "1.3", "1.5"),
        ("Time (hh.mm)", "1.30", "90"),
        ("Time (hh:mm)", "1:30", "90"),
        ("Time (hh:mm:ss)", "1:30", "90"),
        ("Time (hh:mm:ss)", "0:01:30", "1.5"),
        ("Time (d:hh:mm)", "1:02:30", "1590"),
        ("Time", "1:30", "90"),
    ],
)
def test_the_header_names_the_fields(tmp_path, title, cell, meant):
    assert table(tmp_path, title, cell) == [Decimal(meant)]


def test_a_bare_number_could_be_either_field(tmp_path):
    with pytest.raises(InputError, match=r"row 3.*'45' lacks the colon"):
        table(tmp_path, "Time (mm:ss)", "1:30", "45")


def test_minutes_that_went_through_a_spreadsheet_as_hours(tmp_path):
    with pytest.warns(InputWarning, match="took the times of 'Time .mm:ss.' for hours"):
        assert table(tmp_path, "Time (mm:ss)", "01:30:00", "00:45:00") == [1.5, 0.75]
    assert table(tmp_path, "Time (mm:ss)", "01:30:00", "00:45:30") == [90, 45.5]


@pytest.mark.parametrize(
    ("cells", "meant"),
    [
        ([(0.75 * HOUR, 20)], [0.75]),
        ([(1.5 * HOUR, "h:mm"), (25.5 * HOUR, "[h]:mm:ss")], [1.5, 25.5]),
        ([(1.5 * MINUTE, "mm:ss"), (2 * MINUTE, 45), (1.5 * HOUR, "h:mm")], [1.5, 2, 1.5]),
        ([(2 * MINUTE, "mm:ss"), (90 * MINUTE, "[mm]:ss")], [2, 90]),
        ([(MINUTE / 40, "mm:ss.0")], [Decimal("0.025")]),
    ],
)
def test_a_workbooks_times_under_minutes_and_seconds(tmp_path, cells, meant):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Order", "Machine", "Time (mm:ss)"])
        for row, (value, code) in enumerate(cells, 1):
            sheet.write_row(row, 0, [f"J{row}", "Saw"])
            sheet.write(row, 2, value, book.add_format({"num_format": code}))
    assert minutes(jsppm.load_shop(path, unit="minutes")) == meant


def test_the_header_of_another_table_counts_too(tmp_path):
    tables = {
        "operations": "job,machine,processing | A,Saw,1",
        "machines": "machine,interval,duration (mm:ss) | Saw,100,7:30",
    }
    assert load(tmp_path, tables, unit="minutes").machines[0].maintenance.duration == 7.5


def test_the_fields_need_no_brackets(tmp_path):
    shop = load(tmp_path, "Job,Machine,Qty,Cycle time mm:ss | A,Saw,100,1:30", unit="hours")
    assert routes(shop) == "A: Saw 2.5"
