"""Logs of every layout, written from lives that are known, must give those lives back."""

import random
import re
import shlex
import warnings
from datetime import datetime, timedelta

import pandas
import polars
import pytest
import xlsxwriter

from jsppm import InputError, InputWarning, fit
from jsppm.reading.failures.lives import load_failures
from jsppm.reading.user_hints import Reading

LIVES = {
    "Press 1": [(310, True), (455, False), (220, True), (515, True), (130, True)],
    "Lathe": [(640, True), (95, True), (700, False), (385, True), (410, True)],
}
ALL_FAILED = {name: [(hours, True) for hours, _ in lives] for name, lives in LIVES.items()}
REPAIR = timedelta(hours=3.5)


def history(repair=timedelta(0)):
    """Machine, life, failed, meter and date of each event. A machine's first has no life."""
    for machine, lives in LIVES.items():
        meter, day = 4200, datetime(2026, 1, 13, 22, 15)
        yield machine, None, True, meter, day
        for hours, failed in lives:
            meter, day = meter + hours, day + repair + timedelta(hours=hours)
            yield machine, hours, failed, meter, day


def write(path, header, rows, seed=0):
    """With the columns in any order."""
    order = list(range(len(titles := header.split("|"))))
    random.Random(seed).shuffle(order) if seed else None
    path.write_text(
        "\n".join(";".join(str(row[i]) for i in order) for row in [titles, *rows]), "utf-8"
    )


def plain(log):
    return {
        name: sorted((round(x.length, 6), x.failed) for x in lives for _ in range(x.count))
        for name, lives in log.lives.items()
    }


def expect(lives):
    return {name: sorted(found) for name, found in lives.items()}


@pytest.fixture
def load(tmp_path):
    def call(header, rows, **columns):
        """The lives, which the order of the columns must not change."""
        found = []
        for seed in range(3):
            write(tmp_path / "log.csv", header, rows, seed)
            found.append(plain(load_failures(tmp_path / "log.csv", Reading(columns=columns))))
        assert found == found[:1] * 3
        return found[0]

    return call


def lives_marked(failure, other):
    return [(m, hours, failure if failed else other) for m in LIVES for hours, failed in LIVES[m]]


@pytest.mark.parametrize(
    ("header", "failure", "other"),
    [
        ("machine|hours|failed", 1, 0),
        ("Asset|Time to failure (h)|Status", "F", "S"),
        ("Equipment ID|Life|Right censored", 0, 1),
        ("Machine|Hours run|Still running?", "no", "yes"),
        ("Machine|Hours|Suspended", "", "x"),
        ("Machine|Hours|Not failed", "FALSE", "TRUE"),
        ("Machine|Hours|Uncensored", 1, 0),
        ("Machine|Hours|Failed yes/no", "yes", "no"),
        ("Machine|Hours|Censored yes/no", "no", "yes"),
        ("Machine|Hours|Event", "Breakdown, no power", "Service, no fault found"),
        ("设备|小时|有无故障", 1, 0),
        ("Machine|Hours|is_censored", "failed", "censored"),
        ("Machine|Hours|Status (0 = failed, 1 = running)", 0, 1),
        ("Machine|Hours|Censored (0=censored)", 1, 0),
        ("Machine|Hours since last service|Outcome", "Breakdown", "No failure"),
        ("Maschine|Betriebsstunden|zensiert", "nein", "ja"),
        ("Équipement|Durée de vie (h)|Censuré", "non", "oui"),
        ("Máquina|Horas|Censurado", "não", "sim"),
        ("Macchina|Ore|Guasto", "sì", "no"),
        ("设备|运行小时|是否删失", "否", "是"),
    ],
)
def test_marks(load, header, failure, other):
    assert load(header, lives_marked(failure, other)) == expect(LIVES)


@pytest.mark.parametrize(
    ("header", "failure", "service"),
    [
        ("Machine|Meter reading|Type", "Corrective maintenance", "Preventive maintenance"),
        ("Asset tag|SMU|Work done", "Unplanned repair", "PM"),
        ("Machine|Cumulative hours|Failed", 1, 0),
        ("Anlage|Betriebsstundenzähler|Ereignis", "Störung", "Wartung"),
        ("Machine|Compteur horaire|Événement", "Panne", "Entretien préventif"),
        ("Equipo|Horómetro|Tipo", "Avería", "Mantenimiento"),
        ("Equipamento|Horímetro|Evento", "Falha", "Manutenção preventiva"),
        ("Macchina|Contaore|Evento", "Guasto", "Manutenzione"),
        ("设备名称|计时器读数|事件", "故障", "保养"),
    ],
)
def test_readings_of_an_hour_meter(load, header, failure, service):
    rows = [(m, meter, failure if failed else service) for m, _, failed, meter, _ in history()]
    assert load(header, rows) == load(header, rows[::-1]) == expect(LIVES)


def test_hours_that_rise_with_the_date_are_a_meter(load):
    rows = [(m, day.date(), meter, int(failed)) for m, _, failed, meter, day in history()]
    random.Random(0).shuffle(rows)
    with pytest.warns(InputWarning, match="taken for the readings of an hour meter"):
        assert load("Maschine|Datum|Betriebsstunden|Ausfall", rows) == expect(LIVES)


def test_a_mere_reading_ends_no_life_but_the_last(load):
    events = [(100, "service"), (150, "inspection"), (400, "service"), (400, "failure")]
    rows = [*events, (450, "reading"), (470, "still running")]
    assert load("Hour meter|Event", rows) == {"*": [(70, False), (300, True)]}


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Machine|Failed on|Time", "%Y-%m-%d|%H:%M"),
        ("Asset|Failure|Hour", "%m/%d/%Y|%I:%M %p"),
        ("Maschine|Ausfalldatum|Uhrzeit", "%d.%m.%Y|%H:%M"),
        ("Machine|Date de la panne|Heure", "%d/%m/%Y|%Hh%M"),
        ("Máquina|Data da falha|Hora", "%d/%m/%Y|%H:%M:%S"),
        ("设备|故障时间", "%Y/%m/%d %H:%M"),
        ("Machine|Timestamp", "%Y-%m-%dT%H:%M"),
    ],
)
def test_dates_of_failures(load, header, form):
    rows = [(machine, *day.strftime(form).split("|")) for machine, *_, day in history()]
    random.Random(0).shuffle(rows)
    with pytest.warns(InputWarning, match="clock hours, not running hours"):
        assert load(header, rows) == expect(ALL_FAILED)


@pytest.mark.parametrize(
    "header",
    [
        "WO|Asset|Down since|Back in service|Hours",
        "Work order no|Equipment|Reported|Completed|Labour hours",
        "Ticket|Machine|Start|End|Duration",
        "Auftrag|Anlage|Störungsbeginn|Störungsende|Ausfallzeit (h)",
        "OT|Équipement|Début panne|Fin réparation|Durée d'arrêt",
        "Orden|Equipo|Inicio de la avería|Fin de la reparación|Horas de parada",
        "Ordine|Macchina|Inizio guasto|Fine riparazione|Ore di fermo",
        "工单|设备|故障开始时间|维修结束时间|停机时间",
    ],
)
def test_work_orders(load, header):
    rows = [(n, m, day, day + REPAIR, 3.5) for n, (m, *_, day) in enumerate(history(REPAIR))]
    assert load(header, rows) == expect(ALL_FAILED)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Date|Downtime (min)", lambda a, b: (a, 210)),
        ("Failure date|Duration", lambda a, b: (a, "3:30")),
        ("Date|From|To", lambda a, b: (a.date(), a.time(), b.time())),
        (
            "Start date|Start time|End date|End time",
            lambda a, b: (a.date(), a.time(), b.date(), b.time()),
        ),
    ],
)
def test_other_ways_to_give_a_repairs_end(load, header, cells):
    rows = [
        (machine, "breakdown" if failed else "planned service", *cells(day, day + REPAIR))
        for machine, _, failed, _, day in history(REPAIR)
    ]
    assert load(f"Machine|Type|{header}", rows) == expect(LIVES)


def test_dates_that_have_lost_their_format(load):
    rows = [(46027.25, 46027.5), (46030.5, 46031), (46041, 46042)]
    assert load("Failure start|Repair end", rows) == {"*": [(72, True), (240, True)]}


def test_work_orders_that_overlap_are_one_stop(load):
    days = [(1, 4), (2, 3), (9, ""), (12, 13)]
    rows = [[day and f"2026-03-{day:02} 06:00" for day in pair] for pair in days]
    with pytest.warns(InputWarning) as caught:
        assert load("Failure start|Repair end", rows) == {"*": [(72, True), (120, True)]}
    told = " ".join(str(warning.message) for warning in caught)
    assert "no life ends: row 3." in told and "lasted no time: row 4." in told


def test_a_life_from_its_beginning_to_its_end_in_each_row(load):
    events = [row for row in history() if row[1]]
    dated = [(m, day - timedelta(hours=h), day, int(f)) for m, h, f, _, day in events]
    assert load("Machine|Installed|Removed|Failed", dated) == expect(LIVES)
    metered = [(m, meter - h, meter, int(f)) for m, h, f, meter, _ in events]
    assert load("Machine|Meter at installation|Meter|Failed", metered) == expect(LIVES)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Hours|Failed|Qty", [(20, 1, 3), (50, 0, 2), (70, 1, 1), (90, 1, 0)]),
        ("Lebensdauer|Zensiert|Anzahl", [(20, 0, 3), (50, 1, 2), (70, 0, 1)]),
        ("Time|State|Number in state", [(20, "F", 3), (50, "S", 2), (70, "F", 1)]),
        ("Hours|Failures|Suspensions", [(20, 3, 0), (50, "", 2), (70, 1, 0)]),
        ("Hours|Number failed|Number censored", [(20, 3, 0), (50, 0, 2), (70, 1, 0)]),
        ("Life|Unit|Failed|N", [(1200, "min", 1, 3), (50, "h", 0, 2), (70, "h", 1, 1)]),
    ],
)
def test_counts(load, header, rows):
    assert load(header, rows) == {"*": [(20, True)] * 3 + [(50, False)] * 2 + [(70, True)]}


def test_a_number_for_each_row_or_specimen_is_no_count_and_no_machine(load):
    rows = [(n + 1, f"U{n}", hours, 1) for n, hours in enumerate([9, 4, 7, 5])]
    with warnings.catch_warnings(action="error"):
        assert load("Number|Unit|hours|failed", rows) == {"*": [(h, True) for h in (4, 5, 7, 9)]}


def test_failures_that_are_numbered(load):
    rows = [(1, 100), (2, 450), (3, 700)]
    assert load("Failure no|Meter at failure", rows) == {"*": [(250, True), (350, True)]}


def test_a_workbook_with_a_title_and_real_dates(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "log.xlsx") as book:
        book.add_worksheet("About").write(0, 0, "Kept by the fitters")
        sheet = book.add_worksheet("Log")
        sheet.write(0, 0, "Machine failures 2026")
        sheet.write_row(2, 0, ["Machine", "Date", "Time"])
        for row, (machine, *_, day) in enumerate(history(), 3):
            sheet.write(row, 0, machine)
            sheet.write(row, 1, day.date(), book.add_format({"num_format": "dd.mm.yyyy"}))
            sheet.write(row, 2, day.time(), book.add_format({"num_format": "hh:mm"}))
    assert plain(load_failures(tmp_path / "log.xlsx", Reading())) == expect(ALL_FAILED)


@pytest.mark.parametrize("form", [list, pandas.DataFrame, polars.DataFrame])
def test_a_log_in_memory(form):
    rows = [{"Machine": m, "Date": day, "Censored": not f} for m, _, f, _, day in history()]
    assert {found.name: found.mtbf for found in fit(form(rows))} == mtbfs(LIVES)


def mean_lives(run, flags):
    machines = run("fit", "log.csv", *shlex.split(flags), "--json").json["machines"]
    return {m["name"]: pytest.approx(m["mtbf"]) for m in machines}


def mtbfs(lives):
    return {name: sum(h for h, _ in rows) / sum(f for _, f in rows) for name, rows in lives.items()}


@pytest.mark.parametrize(
    ("header", "rows", "meaning", "lives"),
    [
        ("Machine|Hours|Z", lives_marked(0, 1), "it is a run without one", LIVES),
        ("Machine|Hours|No failure", lives_marked(0, 1), "it is a run without one", LIVES),
        ("Machine|Hours|Z", lives_marked(1, 0), "a yes or 1 under 'Z' is a failure", LIVES),
        (
            "Machine|Operating hours|Event",
            [(m, meter, "Failure" if f else "Service") for m, _, f, meter, _ in history()],
            "they are readings of an hour meter",
            LIVES,
        ),
        (
            "Machine|Date|Hours",
            [(m, day, 3.5) for m, *_, day in history(REPAIR)],
            "they are how long each repair took",
            ALL_FAILED,
        ),
        (
            "Machine|Start|End|Failed",
            [(m, day - timedelta(hours=h), day, int(f)) for m, h, f, _, day in history() if h],
            "it ran",
            LIVES,
        ),
        ("Kone|Date", [(m, day) for m, *_, day in history()], "'Kone' does", ALL_FAILED),
    ],
)
def test_a_doubt_is_refused_with_a_flag_for_each_reading(
    run, tmp_path, header, rows, meaning, lives
):
    write(tmp_path / "log.csv", header, rows)
    result = run("fit", "log.csv")
    ways = {meaning: flags for flags, meaning in re.findall(r"Pass (.+?) if (.+?)\.", result.err)}
    assert (result.code, len(ways) > 1) == (2, True)
    assert mean_lives(run, ways[meaning]) == mtbfs(lives)


def test_no_flag_turns_the_censored_into_failures(run, tmp_path):
    write(tmp_path / "log.csv", "machine|hours|censored", lives_marked(0, 1))
    result = run("fit", "log.csv", "--column", "failed=censored")
    assert (result.code, re.findall(r"--column \S+", result.err)) == (
        2,
        ["--column censored=censored"],
    )
    for flags in ("", "--column censored=censored", "--column failed="):
        assert mean_lives(run, flags) == mtbfs(LIVES)
    assert "'1' is no failure" in run("fit", "log.csv").err


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("Hours|Failed|Aantal", [(5, 1, 2), (9, 1, 2), (7, 0, 1)], "--column count=Aantal "),
        ("Hours|Failed|Age", [(5, 1, 20), (9, 1, 30)], "--column hours=Age "),
        ("Run hours|Failed", [(n, 1) for n in range(10, 15)], '--column "meter=Run hours" '),
        (
            "Failure date|Handed over",
            [("2026-01-02", "2026-01-03"), ("2026-02-02", "2026-02-05")],
            '--column "end=Handed over" ',
        ),
        (
            "Date|Type",
            [("2026-01-02", "ZM1"), ("2026-02-02", "ZM2"), ("2026-02-05", "ZM2")],
            "'Type' is not used",
        ),
    ],
)
def test_what_might_change_the_lives_is_not_left_out_in_silence(load, header, rows, words):
    with pytest.warns(InputWarning) as caught:
        load(header, rows)
    assert any(words in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("hours|failed", [], "the log is empty"),
        ("hours|failed", [(5, 0), (9, 0)], "every run is censored"),
        ("hours|failed", [(5, 1), (-9, 1)], "row 3, column A (hours): -9 is negative"),
        ("hours|failed", [(5, 1), (0, 1)], "0 cannot be a running time"),
        ("hours|failed", [(5, -1)], "does not say whether it failed"),
        ("hours|status", [(5, 1), (6, 2)], "'2' does not say whether it failed"),
        ("hours|censored", [(5, 0), (6, 2)], "Write 0, or 1 if it ran on"),
        ("hours|colour", [(5, "red")], "no column says which runs failed"),
        ("hours|failed|count", [(5, 1, 2.5)], "2.5 is no count"),
        ("machine|hours|failures", [("A", 900, 4), ("B", 700, 2)], "one row, with its totals"),
        ("Machine|Downtime (h)", [("A", 3), ("A", 4)], "no column for hours"),
        ("Service date", [("2026-01-02",), ("2026-03-02",)], "no column says which runs failed"),
        ("Failure date", [("2026-01-02",)], "only starts the clock"),
        ("Failure date", [("01/02/2026",), ("03/04/2026",)], "--date-order"),
        ("Failure date|Fixed", [("2026-01-05", "2026-01-02")], "ends before it starts"),
        ("Meter|Failed", [(500, 1), (900, 1), (40, 1)], "row 4, column A (Meter): the meter falls"),
        ("Meter|Event", [(5, "failure"), (9, "huolto")], "'huolto' does not say whether"),
        ("Meter|Event", [(5, "service"), (9, "belt")], "'belt' does not say whether it failed"),
    ],
)
def test_a_useless_log_is_refused(load, header, rows, words):
    with pytest.raises(InputError, match=re.escape(words)):
        load(header, rows)
