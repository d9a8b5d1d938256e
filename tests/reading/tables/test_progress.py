"""What has happened, from a table of its own or from the orders."""

from datetime import datetime, timedelta

import openpyxl
import pytest
from table_samples import advice, load, routes, save

import jsppm
from jsppm import InputError, InputWarning
from jsppm.model.machine import Running

SHOP = {
    "jobs": "Job,Op,Description,Machine,Qty,Setup,Time per piece,Family"
    " | A,10,Cut,Saw,10,1,0.2,red | A,20,Face,Mill; Lathe,10,1,0.4,red"
    " | A,30,Drill,Saw,10,1,0.1,red"
    " | B,10,Cut,Saw,5,1,1,blue",
    "machines": "Machine,Interval,Duration,Age,Meter at last service"
    " | Saw,8,1,5,1000 | Mill,9,1 | Lathe",
}


@pytest.fixture
def today(tmp_path):
    def call(text, **keywords):
        progress = save(tmp_path / "progress.csv", text)
        return load(tmp_path, SHOP, progress=progress, start="2027-01-04", **keywords)

    return call


def running(shop):
    return {machine.name: machine.running for machine in shop.machines if machine.running}


def done(shop):
    return [op.done for _, _, op in shop.steps()]


@pytest.mark.parametrize(
    "text",
    [
        "job,step,machine,status,time left | A,1,,done, | A,2,Lathe,running,1",
        "Order,Operation,Machine,Status,Remaining (min) | A,10,Saw,Finished, | ,20,Lathe,WIP,60",
        "Job,Step,Machine,Pieces made | a,Cut,,10 | A,20 Face,lathe,7.5",
        "Auftrag;Vorgang;Maschine;Restmenge | A;0010;;0 | A;0020;Lathe;2,5",
        "Job,Machine,Step,% complete | A,,10,100 | A,Lathe,,75 | B,,,0",
        "Commessa,Fase,Macchina,Stato,Tempo residuo | A,1,,finito, | A,2,Lathe,in corso,60min",
        "Job,Step,Machine,Done,Left | A,1,,x, | A,2,Lathe,,1:00 | B,1,,no,",
    ],
)
def test_one_step_done_and_the_next_under_way(today, text):
    shop = today(text, now=5)
    assert (done(shop), shop.now) == ([True, False, False, False], 5)
    assert running(shop) == {"Lathe": Running("A", 2, 1)}


def test_the_plan_begins_after_the_last_finish_with_the_machine_set_up_for_it(today):
    shop = today("Job,Step,Finish time | B,1,2027-01-04 09:30 | A,1,2027-01-04 03:00")
    assert (done(shop), shop.now, shop.machines[0].family) == ([3, False, False, 9.5], 9.5, "blue")


def test_work_done_today_is_done_by_now(today):
    assert done(today("Job,Finished on | B,2027-01-05", now="2027-01-05T10:00"))[3] == 34


def test_now_may_be_the_word(tmp_path):
    start = datetime.now() - timedelta(hours=2)
    assert 1.9 < load(tmp_path, SHOP, start=start, now="now").now < 2.1


@pytest.mark.parametrize(
    "text",
    [
        "Machine,Hours since last service | Saw,7.5",
        "Machine,Hour meter | Saw,1007.5",
        "Maschine;Betriebsstunden;Letzte Wartung | Saw;2007,5;2000",
        "Job,Step,Status,Machine,Hours since service | B,1,done,, | ,,,Saw,7.5",
    ],
)
def test_a_meter_gives_the_age(today, text):
    assert today(text).machines[0].maintenance.age == 7.5


def test_a_meter_without_its_last_service_is_refused(tmp_path):
    keywords = {"progress": save(tmp_path / "p.csv", "Machine,Hour meter | M1,9")}
    with pytest.raises(InputError, match="Meter at last service") as error:
        jsppm.load_shop("ft06-paper", **keywords)
    shop = jsppm.load_shop("ft06-paper", columns=advice(error.value)[0], **keywords)
    assert shop.machines[0].maintenance.age == 9


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("B,1,done | AA,1,done", "row 3: there is no job 'AA'"),
        ("B,1,done | A,40,done", "row 3: job 'A' has no step '40'"),
        ("A,1,done | A,2,done", "No machine is named for job 'A', step 2"),
        ("A,1,running | B,1,running", "behind other work: job 'B'"),
    ],
)
def test_what_is_doubtful_is_named(today, rows, words):
    with pytest.warns(InputWarning, match=words):
        today(f"Job,Step,Status | {rows}")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Job,Step,Status | A,20,done", r"row 2: job 'A', step 2 \(20 Face\) is done.*\(10 Cut\)"),
        ("Job,Step,Status | A,10,hmm", r"row 2, column C.*'hmm'"),
        ("Job,Step,Status | Z,10,done", "no job 'Z'"),
        ("Job,Status | A,running", "may be step 1 or 2 or 3"),
        ("Job,Step,Machine,Status | A,10,Sew,running", "no machine 'Sew'. Did you mean 'Saw'"),
        ("Job,Step,Finished at | A,10,14:00", "lacks its day"),
        ("Job,Step,Done | A,10,7", "progress.made=Done.*progress.finished=Done"),
        ("Job,Step,End | A,10,7", "planned or real"),
        ("Job,Step,Colour | A,10,red", "no table says what has happened"),
    ],
)
def test_what_cannot_be_is_refused(today, text, words):
    with pytest.raises(InputError, match=f"progress.csv: .*{words}"):
        today(text)


def test_a_cancelled_job_leaves_and_paused_work_keeps_its_setup(today):
    shop = today("Job,Step,Status,Qty done | A,,cancelled, | B,10,paused,3")
    assert (routes(shop), running(shop)) == ("B: Saw 1+2", {})


def test_the_same_columns_work_in_the_orders(tmp_path):
    text = (
        "Order,Op,Machine,Qty,Cycle time,Estado,Cantidad producida"
        " | A,1,Saw,4,1,Terminada,4 | A,2,Mill,4,2,En curso,1 | A,3,Saw,4,1,Pendiente,0"
        " | B,1,Saw,2,1,Cancelada,0 | C,1,Saw,2,1,En curso, | C,2,Mill,2,1,En curso,"
    )
    with pytest.warns(InputWarning, match="every step of 'C' running"):
        shop = load(tmp_path, text)
    assert done(shop) == [True, False, False, False, False]
    assert running(shop) == {"Mill": Running("A", 2, 6)}


def test_a_plans_workbook_can_be_handed_back(run, tmp_path):
    text = "Job,Op,Machine,Qty,Cycle time,State of mind | A,10,Saw,4,1,calm | A,20,Mill,4,2,calm"
    flags = save(tmp_path / "a.csv", text), "--interval", 4, "--service-time", "30min"
    save(tmp_path / "worn.csv", "Machine,Age | Saw,3")
    flags += ("--machines", "worn.csv")
    assert run("solve", *flags, "--method", "exact", "-o", "plan.xlsx").code == 0
    book = openpyxl.load_workbook("plan.xlsx")
    header, *rows = book["Dispatch"].rows
    for row in ({title.value: cell for title, cell in zip(header, r, strict=True)} for r in rows):
        if row["Machine"].value == "Saw":
            row["Status"].value = "done"
        else:
            row["Pieces made"].value = 1
    book.save("plan.xlsx")
    result = run("convert", *flags, "--progress", "plan.xlsx", "--now", 7, "-o", "b.json")
    shop = jsppm.load_shop("b.json")
    saw = shop.machines[0].maintenance
    assert (done(shop), running(shop)) == ([True, False], {"Mill": Running("A", 2, 6)})
    assert (saw.age, saw.count, shop.now, "Progress," in result.err) == (4, 1, 7, False)
