"""What programs other than Excel make of an .xlsx."""

import zipfile

import pytest
import xlsxwriter
from table_samples import routes

import jsppm
from jsppm import InputWarning


def saved(path, *formulas):
    """Two orders. Each formula is a cell's address, its text and its result."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        rows = ["job", "machine", "setup", "processing"], ["A", "Saw", 1, 2], ["B", "Saw", 1, 3]
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        for address, text, result in formulas:
            sheet.write_formula(address, text, None, result)
    return path


@pytest.mark.parametrize("renamed", [str.upper, str.title, lambda name: name.replace("/", "\\")])
def test_the_names_of_parts_in_any_spelling(tmp_path, renamed):
    with (
        zipfile.ZipFile(saved(tmp_path / "a.xlsx")) as old,
        zipfile.ZipFile(path := tmp_path / "b.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(renamed(name), old.read(name))
    assert routes(jsppm.load_shop(path)) == "A: Saw 1+2; B: Saw 1+3"


def test_an_escape_in_the_result_of_a_formula(tmp_path):
    path = saved(tmp_path / "a.xlsx", ("B3", "=B2&CHAR(13)", "Saw_x000d_"))
    assert routes(jsppm.load_shop(path)) == "A: Saw 1+2; B: Saw 1+3"


def test_a_0_is_a_result_where_other_formulas_have_one(tmp_path):
    path = saved(tmp_path / "a.xlsx", ("C2", "=1-1", 0), ("D2", "=1+1", 2))
    with pytest.warns(InputWarning, match="show 0 are taken as 0"):
        assert routes(jsppm.load_shop(path)) == "A: Saw 2; B: Saw 1+3"
