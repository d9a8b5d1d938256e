"""Dates as exports write them, and what stands in for none."""

import subprocess
import sys
from dataclasses import replace
from datetime import date, datetime

import pytest
import xlsxwriter
from table_samples import load, workbook

import jsppm
from jsppm import InputError, InputWarning
from jsppm.reading.dates import is_date, parse_date

START = "2027-01-04"  # a Monday
HEADER = ["job", "machine", "processing", "due"]


def dues(folder, *cells, **keywords):
    rows = " | ".join(f'J{n};Saw;1;"{cell}"' for n, cell in enumerate(cells))
    shop = load(folder, f"{';'.join(HEADER)} | {rows}", **{"start": START} | keywords)
    return [job.due for job in shop.jobs]


@pytest.mark.parametrize(
    "text",
    [
        *("20,270,114", "20270114.0"),
        *("20270114", "2027/1/14", "2027年1月14日", "2027. 1. 14.", "14.01.27", "14. 1. 2027"),
        *("Thu 2027-01-14", "Thu 1/14/27", "Do, 14.01.2027", "2027-01-14 (Thu)"),
        *("14. Jan 2027", "14-Jan-27", "14JAN2027", "14th of January 2027", "2027-Jan-14"),
        *("Thursday, January 14, 2027", "Jan. 14th, 2027", "jeu. 14 janv. 2027"),
        *("14 de enero de 2027", "quinta-feira, 14 de janeiro de 2027", "14 gen 2027"),
    ],
)
def test_the_14th_of_january(tmp_path, text):
    assert dues(tmp_path, text) == [11 * 24]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("7 Sept 2027", date(2027, 9, 7)),
        ("7. März 2027", date(2027, 3, 7)),
        ("mar 7 dic 2027", date(2027, 12, 7)),
        ("07-Jan-98", date(1998, 1, 7)),
        ("Mon 1/4/27", date(2027, 1, 4)),  # the 1st of April is a Thursday
        ("Thu 2027-01-07 14:30", datetime(2027, 1, 7, 14, 30)),
        ("202701071430", datetime(2027, 1, 7, 14, 30)),
        ("20270107T143005", datetime(2027, 1, 7, 14, 30, 5)),
        ("Jan 7, 2027 at 2 p.m.", datetime(2027, 1, 7, 14)),
        ("7 janvier 2027 14h30", datetime(2027, 1, 7, 14, 30)),
        ("2027-01-07 24:00", datetime(2027, 1, 8)),
    ],
)
def test_other_days_and_times(text, meant):
    assert parse_date(text) == meant


@pytest.mark.parametrize(
    ("text", "order", "words"),
    [
        *((text, None, "not a local date") for text in ("7 Jan", "Jan 2027", "Thursday", "7")),
        ("2027-01-07T14:00Z", None, "not a local date"),
        ("7 Jan 2027 14:00 +0100", None, "not a local date"),
        ("01/14/2027", "dmy", "not a local date"),
        ("30/02/27", None, "not a local date"),
        ("27/02/30", "ymd", "not a local date"),
        ("2027-14-01", None, "no such day"),
        ("Fri 2027-01-07", None, "no such day"),
        ("20270231", None, "no such day"),
        ("Thu 1/7/27", None, "day or the month first"),  # both are Thursdays
    ],
)
def test_nothing_is_filled_in_or_swapped(text, order, words):
    with pytest.raises(InputError, match=words):
        parse_date(text, order)


@pytest.mark.parametrize("text", ["Lot 12-03-27", "10 min 30", "Mill 10 20", "20270001", "1:30"])
def test_names_and_lengths_are_no_dates(text):
    assert not is_date(text)


@pytest.mark.parametrize("texts", [("27-01-07", "27-01-14"), ("27-Jan-07", "27-Jan-14")])
def test_a_short_year_may_come_first(tmp_path, texts):
    with pytest.raises(InputError, match="--date-order ymd if it has, or --date-order dmy"):
        dues(tmp_path, *texts)
    assert dues(tmp_path, *texts, date_order="ymd") == [4 * 24, 11 * 24]
    assert dues(tmp_path, *texts, date_order="dmy", start="2007-01-27")[0] == 24


def test_a_short_year_comes_last_where_that_is_nearer(tmp_path):
    assert dues(tmp_path, "25/01/27", "26/12/27", "05/01/27") == [22 * 24, 357 * 24, 2 * 24]


@pytest.mark.parametrize(
    "none",
    [
        "99991231.0",
        *("9999-12-31", "31.12.9999", "12/31/9999 23:59:59", "99991231", "99999999", "2958465"),
        *("00.00.0000", "0000-00-00 00:00:00", "00/00/00", "00000000", "0", "  .  .  "),
        *("0001-01-01T00:00:00", "1753-01-01", "01.01.1900", "1/0/1900", "31-DEC-4712"),
    ],
)
def test_placeholders_mean_no_date(tmp_path, none, caplog):
    with caplog.at_level("INFO"):
        assert dues(tmp_path, "20270105", none) == [48, None]
    assert "is taken to mean no date" in caplog.text


def test_a_release_that_is_no_date_gets_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="'9999-12-31' is taken to mean no date"):
        shop = load(tmp_path, "job,machine,processing,release | A,Saw,1,9999-12-31", start=START)
    assert shop.jobs[0].release == 0


def test_a_placeholder_has_no_say_in_the_order_of_day_and_month(tmp_path):
    with pytest.raises(InputError, match="day or the month first"):
        dues(tmp_path, "01/02/2027", "12/31/9999")


def test_placeholders_and_digits_in_a_workbook(tmp_path):
    cells = [(0, 14), (1, 14), (2958465, 14), (2958465.99999999, 22), (99991231, 0), (20270105, 0)]
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        for row, (value, code) in enumerate(cells, 1):
            sheet.write_row(row, 0, [f"J{row}", "Saw", 1])
            sheet.write(row, 3, value, book.add_format({"num_format": code}))
    assert [job.due for job in jsppm.load_shop(path, start=START).jobs] == [None] * 5 + [48]


@pytest.mark.parametrize("title", ["Finished at", "Done"])
def test_work_with_a_placeholder_for_its_end_is_not_done(tmp_path, title):
    rows = [[*HEADER[:3], title], ["A", "Saw", 1, "00.00.0000"], ["B", "Saw", 1, 20270102]]
    workbook(path := tmp_path / "a.xlsx", Orders=rows)
    shop = jsppm.load_shop(path, start=START)
    assert [job.operations[0].is_done for job in shop.jobs] == [False, True]


@pytest.mark.parametrize("text", ["270114", "140127", "14012027", "4012027", "1270114"])
def test_other_dates_without_separators_are_not_lengths(tmp_path, text):
    with pytest.raises(InputError, match="date without separators"):
        dues(tmp_path, text, unit="minutes")
    assert dues(tmp_path, f"{text} min", unit="minutes") == [int(text)]


@pytest.mark.parametrize(("due", "start"), [(20270114, None), (99991231, None), (270114, START)])
def test_a_time_that_looks_like_a_date_survives_a_workbook(tmp_path, due, start):
    shop = load(tmp_path, "job,machine,processing | A,Saw,1", start=start)
    jsppm.save_shop(replace(shop, jobs=[replace(shop.jobs[0], due=due)]), tmp_path / "a.xlsx")
    assert jsppm.load_shop(tmp_path / "a.xlsx").jobs[0].due == due


def test_dateutil_is_imported_only_when_needed():
    code = "import sys, jsppm; jsppm.load_shop('ft06'); sys.exit('dateutil' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
