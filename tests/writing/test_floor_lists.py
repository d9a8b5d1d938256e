"""What the floor works from: the workbook's lists, the CSV table and the service calendar."""

import csv
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest
from worked_week import plan_before, worked_week

import jsppm
from jsppm.analysis.figures import Figures
from jsppm.model.plan import remembering
from jsppm.writing.save import require_dates, write_plan

SHOP, PLAN = worked_week()


def march(day, hour=0):
    return datetime(2027, 3, day, hour)


def sheets(tmp_path, figures=None):
    write_plan(figures or Figures(SHOP, PLAN), tmp_path / "plan.xlsx")
    found = {}
    for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx"):
        header, *rows = sheet.values
        assert len(set(header)) == len(header)
        found[sheet.title] = [dict(zip(header, row, strict=True)) for row in rows]
    return found


def columns(rows, *titles):
    return [tuple(row[title] for title in titles) for row in rows]


def test_a_dispatch_line_has_what_the_operator_needs(tmp_path):
    lines = sheets(tmp_path)["Dispatch"]
    assert columns(
        lines, "Machine", "Job", "Operation", "Due", "Late", "Comes from", "Goes to"
    ) == [
        ("Mill", "Frame", "20 Face", march(2), "on time", "Oven", "Oven"),
        ("Mill", None, "Service no. 4 (Major)", None, None, None, None),
        ("Mill", "Kit", "10 Fit", march(5), "2.5 days late", "Oven (Frame)", "(last step)"),
        ("Oven", "Frame", "30 Braze", march(2), "on time", "Mill", "Mill (Kit)"),
    ]
    assert list(lines[0].items())[9:12] == [
        ("Teil", "F-220"),
        ("Menge", "40"),
        ("Order's Status", "released"),
    ]
    assert set(columns(lines, "Status", "Finished at", "Pieces made", "Time left")) == {(None,) * 4}


def test_crews_services_orders_and_weeks_have_their_sheets(tmp_path):
    book = sheets(tmp_path)
    assert columns(book["Crews"], "Crew", "Work", "Start", "End") == [
        ("Setter", "setup", march(1, 8), march(1, 9)),
        ("Setter", "setup", march(8, 6), march(8, 7)),
        ("Fitters", "service", march(6, 6), march(6, 10)),
    ]
    assert columns(book["Services"], "Level", "Age", "Cost", "Crew") == [
        ("Major", 8, 900, "Fitters")
    ]
    assert columns(book["Orders"], "Order", "Planned end", "Days late") == [
        ("Kit", march(8, 11), 2.46),
        ("Frame", march(2, 18), -0.25),
    ]
    assert book["Orders"][0]["Main cause"] == "waiting for its part Frame"
    assert book["Load by week"][0]["Week of 2027-03-08"] == 5 / 40
    assert "separable" not in str(book)


def test_the_sheet_to_pin_up_has_a_page_for_each_machine_and_crew(tmp_path):
    lines = sheets(tmp_path)["To pin up"]
    assert [line["For"] for line in lines] == [*["Mill"] * 3, "Oven", "Setter", "Setter", "Fitters"]
    assert columns([lines[2], lines[-1]], "When", "Due", "Where") == [
        (
            "Setup Mon 8 Mar 06:00\nMon 8 Mar 07:00 to 11:00",
            "Fri 5 Mar\n2.5 days late",
            "From: Oven (Frame)\nTo: (last step)",
        ),
        ("Sat 6 Mar 06:00 to 10:00", None, "Service Mill"),
    ]
    breaks = openpyxl.load_workbook(tmp_path / "plan.xlsx")["To pin up"].row_breaks.brk
    assert [place.id for place in breaks] == [4, 5, 7]


def test_work_that_is_over_is_on_no_list(tmp_path):
    book = sheets(tmp_path, Figures(SHOP, remembering(PLAN, replanned_at=30)))
    assert columns(book["Dispatch"], "Turn", "Operation", "Note") == [
        (1, "Service no. 4 (Major)", None),
        (2, "10 Fit", None),
        (1, "30 Braze", "under way"),
    ]
    assert len(book["Crews"]) == 2


def test_the_changes_are_listed(tmp_path):
    book = sheets(tmp_path, Figures(SHOP, PLAN, plan_before(PLAN)))
    assert columns(book["Changes"], "Change", "Job", "Was on", "Is on") == [
        ("now late", "Kit", None, None),
        ("moved", "Kit", "Oven", "Mill"),
    ]


def test_the_csv_has_the_same_details(tmp_path):
    jsppm.save_plan(SHOP, PLAN, tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text().splitlines()))
    assert columns(rows[:2], "operation", "Teil", "setup_crew", "crew", "level", "meter") == [
        ("20 Face", "F-220", "Setter", "", "", ""),
        ("", "", "", "Fitters", "Major", "8"),
    ]
    assert columns(rows[4:5], "kind", "job", "lateness", "days_late") == [
        ("job", "Kit", "59", "2.46")
    ]


def events(tmp_path, shop, plan):
    jsppm.save_plan(shop, plan, tmp_path / "services.ics")
    data = (tmp_path / "services.ics").read_bytes()
    assert all(len(line) <= 75 and line.decode() for line in data.split(b"\r\n")[:-1])
    return data.decode().replace("\r\n ", "").split("\r\n")


def test_the_service_calendar_has_level_and_meter(tmp_path):
    lines = events(tmp_path, SHOP, PLAN)
    fields = dict(line.split(":", 1) for line in lines if line)
    assert (fields["DTSTART"], fields["DTEND"]) == ("20270306T060000", "20270306T100000")
    assert fields["SUMMARY"] == "Service Mill (Major)"
    assert "Meter: 8 hours since the last service" in fields["DESCRIPTION"]
    assert f"UID:{fields['UID']}" in events(tmp_path, *worked_week(objective="makespan"))


def test_a_service_keeps_its_uid_whatever_the_export_is_called(tmp_path):
    days = (events(tmp_path, replace(SHOP, name=name), PLAN) for name in ("monday", "tuesday"))
    monday, tuesday = ([line for line in lines if line.startswith("UID:")] for lines in days)
    assert monday == tuesday != []


def test_a_calendar_without_services_still_has_a_component(tmp_path):
    shop = SHOP.without_maintenance()
    lines = events(tmp_path, shop, jsppm.solve(shop, iterations=1))
    parts = [line for line in lines if line.startswith(("BEGIN:", "END:"))]
    assert (parts[1], parts[-2]) == ("BEGIN:VTIMEZONE", "END:VTIMEZONE")


def test_no_name_breaks_the_service_calendar(tmp_path):
    lines = events(tmp_path, *worked_week("铣床" * 30 + ";a,b\\\nEND:VEVENT"))
    assert "LOCATION:" + "铣床" * 30 + "\\;a\\,b\\\\ END:VEVENT" in lines
    assert lines.count("END:VEVENT") == 1


def test_a_service_calendar_needs_dates(tmp_path):
    with pytest.raises(jsppm.InputError, match=r"a\.ics: a service calendar needs dates"):
        require_dates(jsppm.load_shop("ft06"), [tmp_path / "a.json", tmp_path / "a.ics"])
