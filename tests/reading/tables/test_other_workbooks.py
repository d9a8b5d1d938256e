"""Cells of .ods and .xls workbooks are read as they show."""

import zipfile
from datetime import date, timedelta

import pytest
import xlwt
from table_samples import routes

import jsppm
from jsppm import InputError, InputWarning
from jsppm.reading.tables.other_workbooks import xlsb_sheets
from jsppm.reading.tables.room import Room

HEADER = ["job", "machine", "setup", "processing"]


def cell(shown, attributes='office:value-type="string"', more=""):
    return f"<table:table-cell {attributes}>{more}<text:p>{shown}</text:p></table:table-cell>"


def number(value, shown=None, kind="float", more=""):
    return cell(shown or value, f'office:value-type="{kind}" office:value="{value}" {more}')


def time(value, shown):
    return cell(shown, f'office:value-type="time" office:time-value="{value}"')


def row(*cells, attributes=""):
    rest = '<table:table-cell table:number-columns-repeated="16000"/>'
    own = "".join(text if text.startswith("<") else cell(text) for text in cells)
    return f"<table:table-row {attributes}>{own}{rest}</table:table-row>"


def ods(folder, *rows, header=HEADER):
    rest = row(attributes='table:number-rows-repeated="1048000"')
    hidden = (
        '<style:style style:name="h"><style:table-properties table:display="false"/></style:style>'
    )
    old = row(*header) + row("Old", "Saw", "1", "1")
    tables = (
        f'<table:table table:name="Old" table:style-name="h">{old}</table:table>'
        f'<table:table table:name="New">{row(*header)}{"".join(rows)}{rest}</table:table>'
    )
    with zipfile.ZipFile(path := folder / "a.ods", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("content.xml", f"<office:document>{hidden}{tables}</office:document>")
    return path


def test_a_day_and_more_in_an_ods(tmp_path):
    times = time("PT24H00M00S", "0:00"), time("P1DT6H", "30:00")
    assert routes(jsppm.load_shop(ods(tmp_path, row("A", "Saw", *times)))) == "A: Saw 24+30"


def test_formats_comments_repeats_and_hidden_rows_in_an_ods(tmp_path):
    comment = "<office:annotation><text:p>Ask first</text:p></office:annotation>"
    saw = cell("Band<text:s/>saw", 'table:number-rows-spanned="2"', comment)
    twice = number(2, more='table:number-columns-repeated="2"')
    first = row(number(41, "WO-0041"), saw, number(30, "30 min"), number(1500, "1,500.00"))
    second = row("B", "<table:covered-table-cell/>", twice, attributes='table:visibility="filter"')
    with pytest.warns(InputWarning, match=r"1 hidden row of sheet 'New' \(3\)"):
        shop = jsppm.load_shop(ods(tmp_path, first, second), unit="hours")
    assert routes(shop) == "WO-0041: Band saw 0.5+1500; B: Band saw 2+2"


@pytest.mark.parametrize(
    "attributes",
    [
        'office:value-type="string" office:string-value="" calcext:value-type="error"',
        'office:value-type="error"',
        'table:formula="of:=NA()" office:value-type="float" office:value="0"',
    ],
)
def test_an_error_in_an_ods_is_no_blank(tmp_path, attributes):
    error = cell("#N/A", attributes)
    with pytest.raises(InputError, match=r"row 2, column C.*shows the error #N/A"):
        jsppm.load_shop(ods(tmp_path, row("A", "Saw", error, "1")))


@pytest.mark.parametrize("repeated", ["rows", "columns"])
def test_endless_repeats_in_an_ods_are_refused(tmp_path, repeated):
    endless = f'table:number-{repeated}-repeated="{10**12}"'
    with pytest.raises(InputError, match="past the limit"):
        jsppm.load_shop(ods(tmp_path, row(cell("A", endless), attributes=endless)))


def xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Orders")
    for column, title in enumerate([*HEADER, "due"]):
        sheet.write(0, column, title)
    return book, sheet


@pytest.mark.parametrize("is_1904", [False, True])
def test_formats_merged_cells_and_hidden_rows_in_an_xls(tmp_path, is_1904):
    book, sheet = xls()
    book.dates_1904 = is_1904
    cells = {0: (41, '"WO-"0000'), 2: (30, '0" min"'), 3: (1.25, "h:mm")}
    for column, (value, code) in (cells | {4: (date(2027, 1, 5), "M/D/YY")}).items():
        sheet.write(1, column, value, xlwt.easyxf(num_format_str=code))
    sheet.write_merge(1, 2, 1, 1, "Saw")
    sheet.write(2, 0, 7)
    sheet.write(2, 3, 2)
    sheet.row(2).hidden = True
    book.save(path := tmp_path / "a.xls")
    with pytest.warns(InputWarning, match="1 hidden row"):
        shop = jsppm.load_shop(path, start="2027-01-04", unit="hours")
    assert (routes(shop), shop.jobs[0].due) == ("WO-0041: Saw 0.5+30; 7: Saw 2", 48)


def test_an_error_in_an_xls_is_no_blank(tmp_path):
    book, sheet = xls()
    for column, value in ((0, "A"), (1, "Saw"), (3, 2)):
        sheet.write(1, column, value)
    sheet.row(1).set_cell_error(2, "#DIV/0!")
    book.save(path := tmp_path / "a.xls")
    with pytest.raises(InputError, match=r"row 2, column C.*shows the error #DIV/0!"):
        jsppm.load_shop(path)


def test_the_reader_of_xlsb_warns_of_what_it_cannot_see(tmp_path):
    """We have no writer of .xlsb, but this reader takes an .xls in the same way."""
    book, sheet = xls()
    sheet.write(2, 3, 1.25, xlwt.easyxf(num_format_str="h:mm"))
    book.save(path := tmp_path / "a.xls")
    with pytest.warns(InputWarning, match="#N/A look like blanks"):
        (found,) = xlsb_sheets(path.read_bytes(), Room())
    assert [(row.number, row.get(3)) for row in found.rows] == [
        (1, "processing"),
        (3, timedelta(hours=30)),
    ]


def test_minutes_and_seconds_in_an_ods(tmp_path):
    times = time("PT00H02M00S", "02:00"), time("PT00H45M00S", "00:45")
    header = ["job", "machine", "setup (mm:ss)", "processing (mm:ss)"]
    shop = jsppm.load_shop(ods(tmp_path, row("A", "Saw", *times), header=header), unit="minutes")
    assert routes(shop) == "A: Saw 2+0.75"
