"""Tables whose layout is easily mistaken, and the advice that they get."""

import csv
import json
import re
import shlex
import warnings
from datetime import timedelta

import pytest
from table_samples import advice, load, routes, save, workbook

import jsppm
from jsppm import InputError, InputWarning
from jsppm.reading.tables import finding


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (",M1,M2 | A,4,6 | B,5,", "A: M1 4, M2 6; B: M1 5"),
        ("Week 3 | ,,Haas,Okuma | ,A,4,6 | ,B,5,", "A: Haas 4, Okuma 6; B: Haas 5"),
        (",Saw,Mill | 1,4,6 | 2,5,", "1: Saw 4, Mill 6; 2: Saw 5"),
        (",Machine,Time | A,Saw,4 | ,Mill,6 | B,Saw,5", "A: Saw 4, Mill 6; B: Saw 5"),
        (",M1,T1,M2,T2 | A,Saw,4,Mill,6", "A: Saw 4, Mill 6"),
    ],
)
def test_jobs_may_stand_under_a_blank_header(tmp_path, text, expected):
    assert routes(load(tmp_path, text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        ",Job 1,Job 2 | Haas,4,6 | Okuma,5,1",
        ",Pin,Nut | Machine 1,4,6 | Machine 2,5,1",
        ",Red,Blue | Red,0,6 | Blue,5,0",
        ",Ticket,Machine,Time | 0,A,Saw,4 | 1,A,Mill,6",
    ],
)
def test_other_things_under_a_blank_header_are_no_jobs(tmp_path, text):
    with pytest.raises(InputError, match="no column for job"):
        load(tmp_path, text)


@pytest.mark.parametrize("zero", ["0h", "0 min", "0,0 Std", "0:00", "00:00:00", "0h 0min"])
def test_a_stage_with_no_time_is_no_operation(tmp_path, zero):
    text = f"Job;Saw;Glue;Mill | A;2h;{zero};3h | B;{zero};4h;1h"
    assert routes(load(tmp_path, text)) == "A: Saw 2, Mill 3; B: Glue 4, Mill 1"


def test_a_workbooks_time_of_zero_is_no_operation(tmp_path):
    rows = [["Job", "Saw", "Mill"], ["A", timedelta(0), timedelta(hours=3)]]
    workbook(path := tmp_path / "a.xlsx", Plan=rows)
    assert routes(jsppm.load_shop(path)) == "A: Mill 3"


@pytest.mark.parametrize(
    "text",
    [
        "Order,Qty,Gauge,Margin | A,5,3,20 | B,7,2,15",
        "Order,Gauge,Margin,Allowed | A,3,20,T1T2 | B,2,15,T2",
        "Lot,MAX_Q,HOT_F | A,3,20 | B,2,15",
    ],
)
def test_figures_that_nothing_shows_to_be_times_are_no_stages(tmp_path, text):
    with pytest.raises(InputError, match="no column for machine") as error:
        load(tmp_path, text)
    assert not [
        title for choice in advice(error.value) for title in choice.values() if ";" in title
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Job,Customer,Notes,Haas,Okuma | A,Acme,rush,2,3", "Haas 2, Okuma 3"),
        ("Job,Colour,Haas,Okuma | A,red,2,3", "Haas 2, Okuma 3"),
        ("Job,Seller,Haas,Okuma | A,Ann,2h,3h", "Haas 2, Okuma 3"),
        ("Job,Seller,Fräsen,Haas | A,Ann,2,3", "Fräsen 2, Haas 3"),
        ("Job,Seller,M1,M2 | A,Ann,2,3", "M1 2, M2 3"),
    ],
)
def test_stages_need_no_unit_in_their_headers(tmp_path, text, expected):
    assert routes(load(tmp_path, text)) == f"A: {expected}"


@pytest.mark.parametrize("corner", ["Job", ""])
def test_the_stages_that_a_warning_lists_can_be_confirmed_or_cut_down(tmp_path, corner):
    text = f"{corner},Saw,Gauge,Mill | A,2,9,3"
    with pytest.warns(InputWarning, match="taken for machines") as found:
        load(tmp_path, text)
    (choice,) = advice(found[0].message)
    assert routes(load(tmp_path, text, columns=choice)) == "A: Saw 2, Gauge 9, Mill 3"
    shorter = {"processing": choice["processing"].replace("Gauge;", "")}
    assert routes(load(tmp_path, text, columns=shorter)) == "A: Saw 2, Mill 3"


def test_a_table_mistaken_for_stages_is_read_once_its_machine_is_named(tmp_path):
    text = "Job,Bay,Setup (h),Rig (h),Spin (h),Run (h) | A,Saw,1,0,0,2 | A,Mill,1,1,1,3"
    with pytest.raises(InputError, match="has the same job") as error:
        load(tmp_path, text)
    assert advice(error.value) == [{"machine": "HEADER"}]
    assert routes(load(tmp_path, text, columns={"machine": "Bay"})) == "A: Saw 1+2, Mill 1+3"


@pytest.mark.parametrize("header", ["Routing", "Machines"])
@pytest.mark.parametrize(
    "cell",
    [
        json.dumps([{"on": "Saw", "takes": 1}, {"on": "Mill", "takes": 2}]),
        json.dumps([["Saw", 1], ["Mill", 2]]),
        json.dumps({"machine": 1, "hours": 2}),
        "machine=Saw, hours=1; machine=Mill, hours=2",
        "<op on='Saw'/>, <op on='Mill'/>",
    ],
)
def test_records_in_a_cell_are_not_cut_into_machines(tmp_path, header, cell):
    with (path := tmp_path / "a.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["Job", header, "Total hours"], ["A", cell, 3]])
    with pytest.raises(InputError, match=r"row 2, column B.*holds records"):
        jsppm.load_shop(path)


FORM = "Job,Operation,Machine,Processing time"


def test_an_empty_form_gives_way_to_a_sheet_with_rows(tmp_path):
    tables = {"result": FORM, "steps": "Job,Machine,Time | A,Saw,2"}
    assert routes(load(tmp_path, tables)) == "A: Saw 2"


def test_a_refusal_is_about_the_sheet_that_has_rows(tmp_path):
    tables = {"result": FORM, "steps": "Chit,Machine,Toil | A,Saw,2"}
    with pytest.raises(InputError, match=r"steps.csv, row 1: no column for job"):
        load(tmp_path, tables)
    assert routes(load(tmp_path, tables, columns={"job": "Chit", "total": "Toil"})) == "A: Saw 2"


def test_an_empty_form_beside_side_tables_asks_for_its_rows(tmp_path):
    tables = {"operations": FORM, "machines": "Machine,Interval,Duration | Saw,9,1"}
    with pytest.raises(InputError, match="no rows follow the header"):
        load(tmp_path, tables)


@pytest.mark.parametrize("names", [("week 1.csv", "$2.csv"), ("plan.csv", "plan.tsv")])
def test_each_sheet_that_is_offered_can_be_chosen(tmp_path, names):
    for hours, name in enumerate(names, 1):
        save(tmp_path / name, f"Job,Machine,Time | A,Saw,{hours}")
    with pytest.raises(InputError, match="each hold such a table") as error:
        jsppm.load_shop(tmp_path)
    offered = shlex.split(re.search("Pass (.*), as the one", str(error.value))[1])[1::3]
    found = {routes(jsppm.load_shop(tmp_path, sheet=name)) for name in offered}
    assert found == {"A: Saw 1", "A: Saw 2"}


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("Job,Machine,Time", "J{0},Saw,2 | Subtotal,,2", "as a total"),
        ("Job,Machine,Time", "J{0},Saw,2 | # note {0}", "as a note"),
        ("Job,Saw (h),Mill (h)", "J{0},1,2 | K{0},0,0", "is left out"),
    ],
)
def test_rows_that_are_passed_over_are_counted_in_one_warning(tmp_path, header, rows, words):
    with warnings.catch_warnings(record=True, action="always") as found:
        shop = load(tmp_path, " | ".join([header, *map(rows.format, range(30))]))
    (message,) = (str(one.message) for one in found)
    assert (len(shop.jobs), words in message, "30 in all" in message) == (30, True, True)


@pytest.mark.parametrize(
    "tables",
    [
        "Job,Saw (h),Mill (h),Oven (h) | A,1,2,0 | B,3,4,",
        "Job,M1,T1,M2,T2 | A,Saw,1,Mill,2 | B,Saw,3,Mill,4",
        "Job,Route | A,Saw (1) > Mill (2) | B,Saw (3) > Mill (4)",
        {"machines": "Job,1,2 | A,Saw,Mill | B,Saw,Mill", "times": "Job,1,2 | A,1,2 | B,3,4"},
    ],
)
def test_operations_are_counted_before_a_table_is_unfolded(tmp_path, monkeypatch, tables):
    monkeypatch.setattr(finding, "MAX_OPERATIONS", 4)
    assert routes(load(tmp_path, tables)) == "A: Saw 1, Mill 2; B: Saw 3, Mill 4"
    monkeypatch.setattr(finding, "MAX_OPERATIONS", 3)
    with pytest.raises(InputError, match="past the limit of 3 operations"):
        load(tmp_path, tables)
