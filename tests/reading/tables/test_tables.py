"""Tables as people save them give the same shop as a clean one, or a clear refusal."""

import logging
import zipfile
from datetime import date, datetime, timedelta
from decimal import Decimal

import pytest
from table_samples import workbook

import jsppm
from jsppm import InputError, InputWarning, Job, Machine, Operation, Shop

CLEAN = (
    "job,step,machine,setup,processing\n0042,10,Säge,0.5,2\n0042,20,Mill,0.25,1.5\n77,10,Mill,0,3\n"
)
JOBS = (
    Job("0042", [Operation("Säge", 2, 0.5), Operation("Mill", 1.5, 0.25)]),
    Job("77", [Operation("Mill", 3)]),
)
BODY = CLEAN.partition("\n")[2]


@pytest.fixture
def load(tmp_path):
    def call(content, name="orders.csv", **keywords):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return jsppm.load_shop(tmp_path / name, **keywords)

    return call


SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "accent as its own character": CLEAN.replace("ä", "a\u0308"),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "title, blank rows, total": "Week 12\n\n"
    + CLEAN
    + ",,,,\nTotal,,,0.75,6.5\nPrinted by the ERP\n",
    "spaces and case": " JOB , Step , Machine , SETUP , Processing \n" + BODY.replace(",", " , "),
    "a machine in another case": CLEAN.replace("77,10,Mill", "77,10,MILL"),
    "blank job cells": CLEAN.replace("0042,20", ",20"),
    "a job as a heading": CLEAN.replace("77,10", "77,,,,\n,10"),
    "unsorted": "job,step,machine,setup,processing\n"
    "0042,OP100,Mill,0.25,1.5\n77,OP5,Mill,,3\n0042,OP20,Säge,.5,2\n",
    "no steps": CLEAN.replace("step,", "").replace(",10,", ",").replace(",20,", ","),
    "named operations": CLEAN.replace("step", "Operation")
    .replace(",10,", ",Cut,")
    .replace(",20,", ",Bore,"),
    "clock times": CLEAN.replace("0.5", "0:30").replace("1.5", "1h30").replace("0.25", "0:15:00"),
    "units in headers": "job,step,machine,Setup (h),Run Hours\n" + BODY,
    "a row of units": CLEAN.replace("processing\n", "processing\n,,,h,h\n"),
    "a repeated header": CLEAN.replace("77,", "job,step,machine,setup,processing\n77,"),
    "quantities": "Job_No,Seq,WorkCenter,Setup_Time,Time_Per_Unit,Qty\n"
    "0042,1,Säge,0.5,0.2,10\n0042,2,Mill,0.25,0.15,\n77,1,Mill,0,1,3\n",
    "German": "Auftrag,Vorgang,Arbeitsplatz,Rüstzeit,Bearbeitungszeit\n" + BODY,
    "French": "N° de commande,Opération,Poste de travail,Réglage,Durée\n" + BODY,
    "Spanish": "Orden,Operación,Máquina,Tiempo de preparación,Duración\n" + BODY,
    "Chinese": "工单号,工序,设备,准备时间（小时）,加工时间（小时）\n" + BODY,
}


@pytest.mark.parametrize("variant", SAME)
def test_variant_gives_the_same_jobs(load, variant):
    assert load(SAME[variant]).jobs == JOBS


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("车床", "gbk"), ("Токарный станок", "cp1251"), ("Tokarka duża", "cp1250")],
)
def test_other_code_pages_are_guessed_aloud(load, name, encoding):
    with pytest.warns(InputWarning, match="--encoding"):
        assert load(CLEAN.replace("Säge", name).encode(encoding)).machines[0].name == name


def test_a_stray_byte_in_utf8_names_its_line(load):
    with pytest.raises(InputError, match="line 4 is not valid utf-8"):
        load(CLEAN.replace("Mill", "Fräse").encode().replace(b"77", b"7\xe9"))


def test_a_family_in_another_spelling_is_the_same(load):
    with pytest.warns(InputWarning, match=r"family 'RED\.' is taken to be 'red'"):
        shop = load("job,machine,processing,family\nA,Saw,1,red\nB,Saw,1,RED.\n")
    assert [job.family for job in shop.jobs] == ["red", "red"]


def test_a_date_that_lost_its_format_is_still_a_date(run, tmp_path):
    (tmp_path / "a.csv").write_text("job,machine,processing,due\nA,Saw,4,46392\n")  # 2027-01-05
    assert "taken as dates" in run("convert", "a.csv", "--start", "2027-01-04", "-o", "a.json").err
    assert jsppm.load_shop("a.json").jobs[0].due == 48


def test_a_table_is_recognised_without_its_suffix(load):
    assert load(CLEAN, "export.txt").jobs == JOBS


def test_two_lines_say_how_a_table_was_understood(load, caplog):
    with caplog.at_level(logging.INFO, "jsppm"):
        load("Order,Customer,Machine,Duration\nA,Acme,Saw,2\n")
    assert caplog.messages == [
        "Columns: job = 'Order', machine = 'Machine', processing = 'Duration'; "
        "not used: 'Customer'.",
        "Read 1 order with 1 operation to do, on 1 machine: 2 hours of work. "
        "An operation takes 'Duration'.",
    ]


@pytest.mark.parametrize("cell", ["A; B", '"[A, B]"', "A | B"])
def test_machines_in_one_cell_are_alternatives(load, cell):
    (operation,) = load(f"job,machine,processing\nJ,{cell},2\n").jobs[0].operations
    assert [option.machine for option in operation.options] == ["A", "B"]


def test_a_comma_in_a_lone_name_does_not_split_it(load):
    assert load('job,machine,processing\nTotal,"Mill, large",2\n').machines[0].name == "Mill, large"


DOUBTS = [
    (
        "job,machine,Run time,Duration\nA,Saw,1,2\n",
        "--column",
        {"columns": {"processing": "duration"}},
        2,
    ),
    (
        "job,machine,Länge\nA,Saw,7\n",
        "--column processing=",
        {"columns": {"processing": "Länge"}},
        7,
    ),
    (
        "job,machine,Setup,Wait (h),Run (min)\nA,Saw,1,,90\nA,Saw,1,2,9\n",
        "--unit",
        {"unit": "hours"},
        Decimal("1.5"),
    ),
    ("job,machine,processing\nA,Saw,2\nB,Saw,30 min\n", "--unit", {"unit": "minutes"}, 2),
    ("job;machine;processing\nA;Saw;1.250\n", "--decimal", {"decimal": "comma"}, 1250),
    ('job,machine,processing\nA,Saw,"1,250"\n', "--decimal", {"decimal": "comma"}, Decimal("1.25")),
]


@pytest.mark.parametrize(("text", "flag", "answer", "processing"), DOUBTS)
def test_a_doubt_stops_and_says_what_to_pass(load, text, flag, answer, processing):
    with pytest.raises(InputError, match=flag):
        load(text)
    assert load(text, **answer).jobs[0].operations[0].options[0].processing == processing


def test_day_or_month_first_is_never_guessed(run, tmp_path):
    (tmp_path / "a.csv").write_text("job,machine,processing,due\nA,Saw,4,02/03/2027\n")
    convert = "convert", "a.csv", "-o", "a.json"
    assert "--start" in run(*convert).err
    assert "--date-order" in run(*convert, "--start", "2027-03-01").err
    assert run(*convert, "--start", "2027-03-01", "--date-order", "dmy").code == 0
    assert jsppm.load_shop("a.json").jobs[0].due == 48


def test_errors_come_together_with_row_and_column(load):
    with pytest.raises(InputError) as error:
        load("job,step,machine,processing,due\nA,1,Saw,x,4\nA,2,,1,5\nB,1,Saw,-2,\nB,1,Saw,1,\n")
    lines = [line.split("orders.csv: ")[1] for line in str(error.value).splitlines()]
    assert [line.split(":")[0] for line in lines] == [
        "row 2, column D (processing)",
        "row 3, column C (machine)",
        "row 3, column E (due)",
        "row 4, column D (processing)",
        "row 5, column C (machine)",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("job,machine,processing\nA,Saw,1,5\n", "more cells than the header"),
        ('job,machine,processing\nA,"Saw,1\nB,Saw,2\n', "a quote opens"),
        ("job,machine,processing\n", "no rows follow"),
        ("job,machine,processing\nA,Saw,1\nB\nC,Saw,1\n", "machine is blank"),
    ],
)
def test_no_row_is_lost_silently(load, text, words):
    with pytest.raises(InputError, match=words):
        load(text)


def test_a_workbook_as_planners_lay_it_out(tmp_path):
    path, minutes = tmp_path / "week.xlsx", lambda count: timedelta(minutes=count)
    rows = [
        [None, "Routing"],
        [None, "Order", "Op", "Machine", "Setup", "Run time"],
        [None, 42, 10, "Säge", minutes(30), minutes(120)],
        [None, None, 20, "Mill", minutes(15), "1,5\xa0"],
        [None, 77, 10, None, None, 3],
    ]
    book = workbook(path, Notes=[["See the next sheet"]], Week=rows)
    book["Week"]["B3"].number_format = "0000"
    book["Week"].merge_cells("B3:B4")
    book["Week"].merge_cells("D4:D5")
    book.save(path)
    assert jsppm.load_shop(path).jobs == JOBS


def test_two_matrices(tmp_path):
    routes = [["order", "O1", "O2"], ["A", "Saw", "Mill"], ["B", "Mill"]]
    workbook(
        tmp_path / "m.xlsx", Machines=routes, Times=[["", "O1", "O2"], ["B", 3], ["A", 1, "2"]]
    )
    jobs = [Job("A", [Operation("Saw", 1), Operation("Mill", 2)]), Job("B", [Operation("Mill", 3)])]
    assert jsppm.load_shop(tmp_path / "m.xlsx") == Shop(
        [Machine("Saw"), Machine("Mill")], jobs, name="m"
    )


@pytest.mark.parametrize(
    ("cell", "words"),
    [("=1+1", "no saved value"), ("#DIV/0!", "shows the error"), (date(2027, 5, 1), "is a date")],
)
def test_a_cell_without_a_number_names_its_sheet(tmp_path, cell, words):
    workbook(
        tmp_path / "a.xlsx", Plan=[["job", "machine", "setup", "processing"], ["A", "Saw", cell, 1]]
    )
    with pytest.raises(
        InputError, match=rf"a.xlsx: sheet 'Plan', row 2, column C \(setup\): .*{words}"
    ):
        jsppm.load_shop(tmp_path / "a.xlsx")


def test_a_formulas_saved_value_is_read(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["job", "machine", "processing"])
        sheet.write_row(1, 0, ["A", "Saw"])
        sheet.write_formula(1, 2, "=2*3", value=6)
    assert jsppm.load_shop(tmp_path / "a.xlsx").jobs[0].operations == (Operation("Saw", 6),)


def test_two_sheets_of_operations_need_a_choice(tmp_path):
    header = ["job", "machine", "processing"]
    workbook(tmp_path / "a.xlsx", Old=[header, ["A", "Saw", 1]], New=[header, ["B", "Saw", 1]])
    with pytest.raises(InputError, match="--sheet"):
        jsppm.load_shop(tmp_path / "a.xlsx")
    assert jsppm.load_shop(tmp_path / "a.xlsx", sheet="New").jobs[0].name == "B"


def test_a_workbook_that_unpacks_to_a_huge_size_is_refused(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(260):
            part.write(bytes(2**20))
    with pytest.raises(InputError, match="unpacks to more than"):
        jsppm.load_shop(tmp_path / "a.xlsx")


def test_maintenance_comes_from_the_table_then_the_flags(run, tmp_path):
    (tmp_path / "a.csv").write_text(CLEAN, encoding="utf-8")
    (tmp_path / "m.csv").write_text("Machine;MTBF;Threshold;Age;Cost\nmill;33;60%;4,5;$80\n")
    assert "--service-time" in run("convert", "a.csv", "--machines", "m.csv", "-o", "a.json").err
    run(
        "convert",
        "a.csv",
        "--machines",
        "m.csv",
        "--interval",
        9,
        "--service-time",
        2,
        "-o",
        "a.json",
    )
    saw, mill = (machine.maintenance for machine in jsppm.load_shop("a.json").machines)
    assert saw == jsppm.Maintenance(interval=9, duration=2)
    assert mill == jsppm.Maintenance(interval=9, duration=2, mtbf=33, age=4.5, cost=80)


def test_a_service_time_alone_is_for_the_machines_that_have_a_rule(run, tmp_path):
    (tmp_path / "m.csv").write_text("machine,interval\nM2,20\n")
    run("convert", "ft06", "--machines", "m.csv", "--service-time", 2, "-o", "a.json")
    assert [m.name for m in jsppm.load_shop("a.json").machines if m.maintenance] == ["M2"]


def test_the_template_solves(run):
    run("template", "-o", "t.xlsx")
    shop = jsppm.load_shop("t.xlsx")
    assert shop.calendar.start == datetime(2027, 1, 4, 6)
    assert shop.jobs[0].operations[0] == Operation("Saw", 4, 0.5, done=True)
    assert all(
        any(getattr(m, rule) for m in shop.machines)
        for rule in ("maintenance", "changeovers", "downtime")
    )
    result = run("solve", "t.xlsx", "--method", "exact", "--json")
    assert (result.json["status"], "Warning" in result.err) == ("optimal", False)


def test_a_csv_says_what_it_cannot_hold(tmp_path):
    with pytest.warns(InputWarning, match="lacks the shop's maintenance"):
        jsppm.save_shop(shop := jsppm.load_shop("ft06-paper"), tmp_path / "a.csv")
    assert jsppm.load_shop(tmp_path / "a.csv").jobs == shop.jobs
