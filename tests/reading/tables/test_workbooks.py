"""What a workbook's cells show is what is read."""

import zipfile
from datetime import date, datetime, timedelta

import pytest
import xlsxwriter
from table_samples import routes, workbook

import jsppm
from jsppm import InputError, InputWarning

HEADER = ["job", "machine", "processing", "due"]


def one_row(path, cells, **options):
    """Each cell is a value, or a value and its number format."""
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        for column, cell in enumerate(cells):
            value, code = cell if isinstance(cell, tuple) else (cell, "General")
            sheet.write(1, column, value, book.add_format({"num_format": code}))
    return path


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(old, new))


@pytest.mark.parametrize(
    "cell",
    [
        (90, '0 "Min."'),
        (90, r"0.0\ \m\i\n;[Red]\-0"),
        (5400, '#,##0"s"'),
        (1.5, 'General" h"'),
        (1.5, "[$€-407] #,##0.00"),
        *((1.5 / 24, code) for code in ("[h]:mm", "[mm]", 'h"时"mm"分"', "mm:ss.0", 20)),
        *((1.5 / 24, number) for number in (27, 32, 33, 34, 35, 36, 50, 55, 56, 58)),
    ],
)
def test_an_hour_and_a_half(tmp_path, cell):
    path = one_row(tmp_path / "a.xlsx", [(7, '"FA "000"/B"'), "Saw", cell])
    assert routes(jsppm.load_shop(path, unit="hours")) == "FA 007/B: Saw 1.5"


@pytest.mark.parametrize("code", ["d-mmm-yy", "yyyy-mm-dd hh:mm", 14, 31, 57, 34])
@pytest.mark.parametrize("is_1904", [False, True])
def test_dates_and_long_durations_in_either_date_system(tmp_path, code, is_1904):
    cells = ["A", "Saw", (1.25, "h:mm"), (date(2027, 1, 5), code)]
    shop = jsppm.load_shop(
        one_row(tmp_path / "a.xlsx", cells, date_1904=is_1904), start="2027-01-04"
    )
    assert (routes(shop), shop.jobs[0].due) == ("A: Saw 30", 48)


def test_a_formula_that_was_never_calculated_is_not_0(tmp_path):
    path = one_row(tmp_path / "a.xlsx", ["A", "Saw", "=2*3"])
    with pytest.raises(InputError, match=r"row 2, column C.*never calculated"):
        jsppm.load_shop(path)
    rewrite(path, b' fullCalcOnLoad="1"', b"")
    with pytest.raises(InputError, match="never calculated"):
        jsppm.load_shop(path)
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/calcChain.xml", "<calcChain/>")  # as Excel leaves it
    assert routes(jsppm.load_shop(path)) == "A: Saw 0"


def test_hidden_rows_count_and_hidden_sheets_give_way(tmp_path, caplog):
    path = tmp_path / "a.xlsx"
    book = workbook(
        path, Old=[HEADER, ["Z", "Saw", 9]], New=[HEADER, ["A", "Saw", 1], ["B", "Saw", 2]]
    )
    book["Old"].sheet_state, book["New"].row_dimensions[3].hidden = "hidden", True
    book.active = 1
    book.save(path)
    with (
        pytest.warns(InputWarning, match=r"1 hidden row of sheet 'New' \(3\)"),
        caplog.at_level("INFO"),
    ):
        assert routes(jsppm.load_shop(path)) == "A: Saw 1; B: Saw 2"
    assert "sheet 'Old' (hidden)" in caplog.text


def test_strict_ooxml_is_named(tmp_path):
    path = one_row(tmp_path / "a.xlsx", ["A", "Saw", 1])
    rewrite(
        path, b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"
    )
    with pytest.raises(InputError, match="Strict Open XML"):
        jsppm.load_shop(path)


def test_an_ods_workbook(tmp_path):
    def row(*cells):
        own = (f"<table:table-cell {cell}</table:table-cell>" for cell in cells)
        return f"<table:table-row>{''.join(own)}</table:table-row>"

    def text(word):
        return f'office:value-type="string"><text:p>{word}</text:p>'

    cells = (
        'office:value-type="float" office:value="7">',
        text("Saw"),
        'office:value-type="time" office:time-value="PT01H30M00S">',
        'office:value-type="date" office:date-value="2027-01-05">',
    )
    table = f'<table:table table:name="A">{row(*map(text, HEADER))}{row(*cells)}</table:table>'
    with zipfile.ZipFile(path := tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:spreadsheet>{table}</office:spreadsheet>")
    shop = jsppm.load_shop(path, start="2027-01-04")
    assert (routes(shop), shop.jobs[0].due) == ("7: Saw 1.5", 48)


def test_a_damaged_xls_is_refused(tmp_path):
    (path := tmp_path / "a.xls").write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600))
    with pytest.raises(InputError, match="damaged, or locked"):
        jsppm.load_shop(path)


RECORDS = [
    {"Order": 7, "Machine": "Saw", "Time": timedelta(minutes=10), "Due": datetime(2027, 1, 5)},
    {"Order": 7, "Machine": "Mill", "Time": timedelta(hours=2), "Due": None, "Setup": 0.1},
]


@pytest.mark.parametrize("kind", ["records", "pandas", "indexed", "polars"])
def test_tables_in_memory(kind):
    table = RECORDS
    if kind != "records":
        table = pytest.importorskip(kind if kind == "polars" else "pandas").DataFrame(RECORDS)
    shop = jsppm.load_shop(
        table.set_index("Order") if kind == "indexed" else table, start=date(2027, 1, 4)
    )
    assert (routes(shop), shop.jobs[0].due) == ("7: Saw 0.1667, Mill 0.1+2", 48)
    assert shop.resolution.parts == 60


def test_several_tables_in_memory():
    tables = {
        "orders": [
            {"order": "A", "part": "Pin", "qty": 3},
            {"order": "B", "part": "Pin", "qty": 1},
        ],
        "routings": {"part": ["Pin"], "machine": [["Saw", "Mill"]], "cycle time": [2]},
    }
    shop = jsppm.load_shop(
        tables,
        machines=[{"machine": "Saw", "interval": "1d", "duration": 1}],
        progress=[{"job": "B", "done": True}],
    )
    assert routes(shop) == "A: Saw 6/Mill 6; B: Saw 2/Mill 2"
    assert (shop.machines[0].maintenance.interval, len(shop.tasks)) == (24, 1)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ([{"job": "A", "machine": "Saw", "time": 1}, {"job": "B", "machine": "Saw"}], "row 2"),
        ([["A", "Saw", 1]], "is no record"),
        (None, "is no record"),
        ([], "no table"),
        ({"job": ["A"], "machine": []}, "one length"),
    ],
)
def test_bad_records_are_named(source, words):
    with pytest.raises(InputError, match=words):
        jsppm.load_shop(source)
