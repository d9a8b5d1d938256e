"""The reports of a plan with firm times, people, tools, loads, outside work and dates."""

import csv
from datetime import datetime

import openpyxl
from further_week import further_week

import jsppm
from jsppm import Job, Machine, Operation, PlannedOperation, Shop
from jsppm.analysis.figures import Figures
from jsppm.cli import report
from jsppm.model.plan import assemble
from jsppm.writing import wording
from jsppm.writing.charts.notebook import notebook_html
from jsppm.writing.charts.rows import Rows

SHOP, PLAN = further_week()
WEEK = Figures(SHOP, PLAN)
MISS = (
    "C step 1 starts on Mill at Mon 1 Mar 06:00, 2 hours past its pinned start, Mon 1 Mar 04:00. "
    "It clashes with A step 1 (pinned), which has Jig until Mon 1 Mar 06:00; "
    "and with B step 1, on Mill until Mon 1 Mar 05:00."
)


def at(hour):
    return datetime(2027, 3, 1, hour)


def test_busy_time_counts_a_load_once_and_a_share_as_such():
    assert jsppm.check(SHOP, PLAN) == []
    assert {one.name: one.load.busy for one in (*WEEK.machines, *WEEK.resources)} == {
        "Saw": 1 + 4,  # it pauses when Ann does
        "Mill": 4 + 2,
        "Oven": 4,
        "Plater": 6 + 8,
        "Ann": (4 + 4 + 2) / 2,
        "Bob": 1,
        "Jig": 5 + 2,
    }
    assert (WEEK.bottleneck.name, WEEK.machines[0].services) == ("Mill", 0)
    assert wording.summary(WEEK)["Services"] == "1 inspection, costing 5"


def test_a_shop_of_outside_work_alone_has_no_bottleneck(tmp_path):
    shop = Shop([Machine("Plater", unlimited=True)], [Job("A", [Operation("Plater", 2)])])
    how = {"method": "search", "setups": "separable", "objective": "makespan"}
    plan = assemble(shop, [PlannedOperation("A", 1, "Plater", 0, 0, 2)], [], **how)
    assert wording.summary(Figures(shop, plan))["Bottleneck"].startswith("none")
    for suffix in (".html", ".xlsx"):
        jsppm.save_plan(shop, plan, tmp_path / f"plan{suffix}")


def test_a_missed_firm_time_is_said_first_everywhere(run, capsys, tmp_path):
    report.show_plan(WEEK)
    shown = " ".join(capsys.readouterr().out.split())
    assert f"operations 1 firm time is missed, by 2 hours: - {MISS}" in shown
    for suffix in (".xlsx", ".csv", ".html"):
        jsppm.save_plan(SHOP, PLAN, f"plan{suffix}")
    _, total, first, *_ = openpyxl.load_workbook("plan.xlsx")["Summary"].values
    assert total[:2] == ("Firm times missed", 2) and first[2].startswith(MISS)
    first, *_ = csv.DictReader((tmp_path / "plan.csv").read_text().splitlines())
    assert (first["kind"], first["job"], first["lateness"]) == ("missed", "C", "2")
    page = (tmp_path / "plan.html").read_text()
    assert page.index(MISS) < page.index('class="tiles"')
    assert wording.headline(WEEK).startswith("1 firm time is missed")
    assert MISS in notebook_html(PLAN)


def test_the_workbook_lists_people_loads_outside_work_and_dates(tmp_path):
    jsppm.save_plan(SHOP, PLAN, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")

    def columns(sheet, *titles):
        header, *rows = book[sheet].values
        return [tuple(row[header.index(title)] for title in titles) for row in rows]

    assert columns("People", "Person", "Start", "Machine", "Work", "Job", "Share of time") == [
        ("Ann", at(0), "Mill", "operation", "B", "1/2"),
        ("Ann", at(1), "Saw", "operation", "A", "1/2"),
        ("Ann", at(6), "Mill", "operation", "C", "1/2"),
        ("Bob", at(0), "Saw", "inspection", None, None),
    ]
    assert columns("Tools", "Job", "End") == [("A", at(6)), ("C", at(8))]
    assert columns("Load contents", "Load no.", "Job", "Size", "Filled") == [
        (1, "A", 1, 3),
        (1, "B", 2, 3),
    ]
    assert columns("Outside work", "Job", "Leaves", "Due back") == [
        ("Old", "is away", at(6)),
        ("A", at(12), at(20)),
        ("B", at(12), at(20)),
    ]
    assert columns("Services", "Machine", "Inspection", "Start", "Due by", "Note")[1:] == [
        ("Oven", None, None, datetime(2027, 3, 2), "not yet planned"),
        ("Saw", "Guard", None, datetime(2027, 3, 10), "not yet planned"),
    ]
    assert {"Ann", "Bob"} <= {name for (name,) in columns("To pin up", "For")}


def test_an_inspection_keeps_its_event_once_it_is_planned(tmp_path):
    def events(plan):
        jsppm.save_plan(SHOP, plan, tmp_path / "a.ics")
        parts = (tmp_path / "a.ics").read_text().replace("\n ", "").split("BEGIN:VEVENT\n")[1:]
        return [dict(line.split(":", 1) for line in part.splitlines()) for part in parts]

    done, service, due = events(PLAN)
    assert (done["SUMMARY"], done["DTSTART"]) == ("Inspection Saw (Guard)", "20270301T000000")
    assert (service["SUMMARY"], service["DTSTART;VALUE=DATE"]) == (
        "Service Oven: not yet planned",
        "20270302",
    )
    assert due["DTSTART;VALUE=DATE"] == "20270310" and due["UID"] != done["UID"]
    second = jsppm.Service("Saw", 240, 241, inspection="Guard", by="Bob")
    how = {"method": "search", "setups": "separable", "objective": "tardiness"}
    *_, planned, _ = events(assemble(SHOP, PLAN.operations, [*PLAN.maintenance, second], **how))
    assert (planned["UID"], planned["DTSTART"]) == (due["UID"], "20270311T000000")


def test_a_chart_draws_a_load_as_one_bar_and_overlapping_work_apart():
    rows = {row.name: [bar.label for bar in row.bars if bar.label] for row in Rows(WEEK)}
    assert rows["Oven"] == ["A+B"]
    assert ({*rows["Plater · 1"]}, {*rows["Plater · 2"]}) == ({"Old", "A"}, {"B"})
