"""Exports of maintenance systems, and the flags that the reader of logs suggests for its doubts."""

import re
import shlex
from datetime import datetime, timedelta

import pytest
import xlsxwriter

from jsppm import InputError
from jsppm.model.errors import collect_warnings
from jsppm.reading.failures.lives import load_failures
from jsppm.reading.user_hints import Reading

DAYS = [datetime(2026, 3, 2) + timedelta(days) for days in (0, 10, 30, 35)]
GAPS = [240, 480, 120]  # the hours between those days


@pytest.fixture
def read(tmp_path):
    def call(header, rows, flags=""):
        """By machine the lives, negative for those without a failure; and all that was said."""
        lines = [header.replace("|", ";"), *(";".join(map(str, row)) for row in rows)]
        (tmp_path / "log.csv").write_text("\n".join(lines), "utf-8")
        columns = dict(word.split("=") for word in shlex.split(flags) if word != "--column")
        with collect_warnings() as warnings:
            try:
                log = load_failures(tmp_path / "log.csv", Reading(columns=columns))
            except InputError as error:
                return None, str(error)
        lives = {
            name: [x.length if x.failed else -x.length for x in own for _ in range(x.count)]
            for name, own in log.lives.items()
        }
        return lives, " ".join(map(str, warnings))

    return call


def dated(*columns, days=DAYS):
    return list(zip(days, *columns, strict=True))


TWO_ASSETS = [(day, "North", asset) for day in DAYS for asset in ("P1", "P2")]


@pytest.mark.parametrize(
    "header",
    [
        "Failed on|Work centre|Asset tag",
        "Failed on|Main work center|Functional location",
        "Failed on|Functional location|Equipment",
        "Failed on|Resource|Asset code",
        "Failed on|Line|Equipment description",
        "Ausfall am|Arbeitsplatz|Technischer Platz",
        "Panne le|Poste de travail|Équipement",
        "Fecha de avería|Centro de trabajo|Activo",
        "故障日期|工作中心|资产编号",
    ],
)
def test_the_machine_is_the_asset_and_not_its_place(read, header):
    assert read(header, TWO_ASSETS)[0] == {"P1": GAPS, "P2": GAPS}


def test_assets_that_share_a_name_are_told_apart_by_their_numbers(read):
    rows = [(day, "Pump", asset) for day, _, asset in TWO_ASSETS]
    assert read("Failed on|Asset name|Asset ID", rows)[0] == {"P1": GAPS, "P2": GAPS}


def test_dates_that_have_lost_their_format_are_not_offered_as_lives(read):
    rows = [(46083 + days, 1) for days in (0, 10, 30, 35)]
    assert read("Opened at|Failed", rows)[0] == {"*": GAPS}
    assert "hours=Pvm" not in read("Pvm|Failed", rows)[1]
    assert read("Pvm|Failed", rows, "--column date=Pvm")[0] == {"*": GAPS}


def test_a_work_centre_is_the_machine_where_nothing_names_it_more_closely(read):
    rows = dated(["Mill"] * 4, [900, 1200] * 2)
    assert read("Failed on|Work centre|Machine speed", rows)[0] == {"Mill": GAPS}


@pytest.mark.parametrize(
    "word", ["Predictive", "PdM", "Condition-based", "Vorausschauend", "Preditiva", "预测性维修"]
)
def test_predictive_work_is_a_service(read, word):
    rows = dated(["Corrective", word, "Corrective", "Corrective"])
    assert read("Date|Type", rows)[0] == {"*": [-240, 480, 120]}


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Year|Month|Day", "%Y|%m|%d"),
        ("Tag|Monat|Jahr", "%d|%m|%y"),
        ("Failure month|Failure day|Failure year", "%b|%d|%Y"),
        ("Día|Mes|Año|Hora", "%d|%m|%Y|%H:%M"),
        ("Year|Month|Day|Hour|Minute", "%Y|%m|%d|%H|%M"),
        ("年|月|日", "%Y|%m|%d"),
    ],
)
def test_a_date_in_several_columns(read, header, form):
    rows = [(*day.strftime(form).split("|"), "breakdown") for day in DAYS]
    assert read(f"{header}|Event", rows)[0] == {"*": GAPS}


def test_a_start_and_an_end_in_several_columns_each(read):
    header = "Tag|" + "|".join(
        f"{a} {b}" for a in ("Start", "End") for b in ("year", "month", "day")
    )
    rows = [(7, 2026, 3, day, 2026, 3, day + 1) for day in (2, 12, 22)]
    assert read(header, rows)[0] == {"7": [216, 216]}


def test_the_hour_of_a_date_in_several_columns_counts(read):
    rows = [(7, 2026, 3, 2, 6, "failure"), (7, 2026, 3, 3, 18, "failure")]
    assert read("Tag|Year|Month|Day|Hour|Event", rows)[0] == {"7": [36]}


def test_a_date_in_several_columns_that_does_not_exist_is_named(read):
    assert "row 3, column A" in read("Year|Month|Day", [(2026, 1, 5), (2026, 2, 30)])[1]


@pytest.mark.parametrize(
    "title", ["Order total hours", "Total hours", "Labour hours", "Hours", "Horas", "Actual hours"]
)
def test_the_hours_of_repairs_are_neither_taken_nor_offered_as_lives_or_readings(read, title):
    for hours in ([2, 5, 3, 4], [2, 3, 4, 6]):
        lives, said = read(f"Failed on|{title}", dated(hours))
        assert lives is None or min(lives["*"]) > 100
        assert "hours=" + title not in said
        assert hours != [2, 5, 3, 4] or "meter=" not in said


def test_a_date_that_stands_for_none_ends_no_repair_and_no_life(read):
    rows = [(20260302, 20260303), (20260312, 99991231), (20260322, 20260323)]
    assert read("Failure start|Repair end", rows)[0] == {"*": [216, 240]}
    assert "stands for no date" in read("Failed on", [("2026-03-02",), ("9999-12-31",)])[1]


RISING = [100, 400, 500, 900]
MARKS = ["failure", "service", "failure", "failure"]
FITTED = [("Saw", "2026-03-02", f"2026-03-{day}", 1) for day in (12, 22)]
SPANS = [(f"2026-03-{a:02}", f"2026-03-{b:02}", 1) for a, b in ((1, 5), (8, 13), (15, 20))]
LATER = [day + timedelta(1) for day in DAYS]
LABELLED = [(hours, 1, name) for hours, name in zip((9, 4, 7, 5), "ABAB", strict=True)]
ADVICE = {
    ("Failed on|Hours", *dated([2, 5, 3, 4])): {
        "--column downtime=Hours": [238, 475, 117],
        "--column hours=": GAPS,
    },
    ("Date|Hours|Event", *dated([90, 200, 300, 80], ["failure"] * 4)): {
        "--column hours=Hours": [90, 200, 300, 80],
        "--column downtime=Hours": [150, 280],
        "--column hours=": GAPS,
    },
    ("Date|Run hours|Failed", *dated([2, 5, 3, 4], [1] * 4)): {
        '--column "downtime=Run hours"': [238, 475, 117]
    },
    ("Hours|Event", *zip(RISING, MARKS, strict=True)): {
        "--column hours=Hours": [100, -400, 500, 900],
        "--column meter=Hours": [-300, 100, 400],
    },
    ("Run hours|Failed", *((hours, 1) for hours in RISING)): {
        '--column "meter=Run hours"': [300, 100, 400]
    },
    ("Meter|Run hours|Event", *zip(RISING, (9, 4, 7, 5), MARKS, strict=True)): {
        '--column "hours=Run hours"': [9, -4, 7, 5],
        "--column meter=Meter": [-300, 100, 400],
    },
    ("Machine|Installed|Removed|Failed", *FITTED): {
        "--column since=Installed": [240, 480],
        "--column since=": [240],
    },
    ("Start|End|Failed", *SPANS): {
        "--column date=Start --column end=End": [72, 48],
        "--column since=Start --column date=End": [96, 120, 120],
    },
    ("Failed on|Kone", *((day, "AB"[n % 2]) for n, day in enumerate(DAYS))): {
        "--column machine=Kone": {"A": [720], "B": [600]},
        "--column machine=": GAPS,
    },
    ("Hours|Failed|Kone", *LABELLED): {"--column machine=Kone": {"A": [9, 7], "B": [4, 5]}},
    ("Failed on|Work centre|Kone", *TWO_ASSETS): {
        "--column machine=Kone": {"P1": GAPS, "P2": GAPS}
    },
    ("Hours|Z", (9, 1), (4, 0)): {
        "--column failed=Z": [9, -4],
        "--column censored=Z": [-9, 4],
        "--column failed=": [9, 4],
    },
    ("Hours", (9,), (4,)): {"--column failed=": [9, 4]},
    ("Kesto|Failed|Repair hours", (9, 1, 2), (4, 0, 3)): {"--column hours=Kesto": [9, -4]},
    ("Life|Lifetime|Failed", (9, 8, 1), (4, 3, 1)): {
        "--column hours=Life": [9, 4],
        "--column hours=Lifetime": [8, 3],
    },
    ("Life|Age|Duration|Failed", (9, 8, 2, 1), (4, 3, 1, 1)): {"--column hours=Age": [8, 3]},
    ("Life|Failed|Aantal", (9, 1, 2), (4, 1, 1), (7, 0, 1)): {
        "--column count=Aantal": [9, 9, 4, -7]
    },
    ("Failed on|Handed over", *dated(LATER)): {'--column "end=Handed over"': [216, 456, 96]},
    ("Failed on|Lukema", *dated(RISING)): {"--column meter=Lukema": [300, 100, 400]},
    ("Failed on|Lukema", *dated([5, 2, 9, 4])): {},
    ("Failed on|Noticed", *dated(DAYS, days=LATER)): {},
}


@pytest.mark.parametrize(("log", "readings"), ADVICE.items(), ids=[log[0] for log in ADVICE])
def test_every_flag_that_is_suggested_gives_the_lives_that_it_promises(read, log, readings):
    header, *rows = log
    flags = re.findall(r"""(?: ?--column (?:"[^"]+"|\w+=\w*))+""", read(header, rows)[1])
    assert {flag.strip() for flag in flags} == readings.keys()
    for flag, expected in readings.items():
        lives = read(header, rows, flag)[0]
        assert (lives if isinstance(expected, dict) else next(iter(lives.values()))) == expected


def test_the_other_meanings_that_are_offered_for_an_unknown_header(read):
    rows = [(hours, 1) for hours in RISING]
    assert "write meter= in place of hours=" in read("Lukema|Failed", rows)[1]
    assert read("Lukema|Failed", rows, "--column meter=Lukema")[0] == {"*": [300, 100, 400]}
    assert read("Modified|Failed", dated([1] * 4), "--column date=Modified")[0] == {"*": GAPS}


def test_each_sheet_that_is_offered_is_read(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "log.xlsx") as book:
        for name, hours in (("North", 9), ("South", 4)):
            book.add_worksheet(name).write_column(0, 0, ["Time to failure", hours])
    with pytest.raises(InputError, match="--sheet North or --sheet South"):
        load_failures(tmp_path / "log.xlsx", Reading())
    assert load_failures(tmp_path / "log.xlsx", Reading(sheet="South")).lives["*"][0].length == 4
