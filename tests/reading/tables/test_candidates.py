"""Where a header is unknown, the columns that could be meant are ranked, and shown with samples."""

import re
import shlex
import warnings

import pytest

from jsppm import InputError, InputWarning, load_shop
from jsppm.reading.tables.candidates import Candidate, candidates
from jsppm.reading.tables.grid import csv_sheet
from jsppm.reading.tables.headers import OPERATIONS

FINNISH = """Asiakas,Tilaus,Vaihe,Kpl,Kone,Kesto,Toimitus
Aho,T-1,10,5,Saha,1.5,2027-01-08
Aho,T-1,20,5,Sorvi,0.5,2027-01-08
Elo,T-2,10,8,Saha,2,2027-01-11
Elo,T-2,20,8,Pora,4,2027-01-11
Aho,T-3,10,3,Sorvi,3,2027-01-12
Aho,T-3,20,3,Saha,1,2027-01-12
"""
WORK = [("A", "Saw", 2), ("A", "Mill", 3), ("B", "Saw", 1), ("B", "Drill", 4)]


def ranked(text, name, taken=()):
    header, *rows = csv_sheet(text).rows
    return candidates(header, rows, name, OPERATIONS[name], taken)


def table(header, rows=WORK):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


@pytest.fixture
def load(tmp_path):
    def call(text, **columns):
        (tmp_path / "shop.csv").write_text(text, "utf-8")
        shop = load_shop(tmp_path / "shop.csv", columns=columns)
        return [
            (job.name, option.machine, option.processing)
            for job in shop.jobs
            for operation in job.operations
            for option in operation.options
        ]

    return call


def offered(error):
    """By role, the headers that a message offers for it."""
    found = {}
    for choice in re.findall(r"""--column ("[^"]+"|\S+) \(""", str(error)):
        role, header = shlex.split(choice)[0].split("=")
        found.setdefault(role, []).append(header)
    return found


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("job", "Tilaus"),
        ("step", "Vaihe"),
        ("quantity", "Kpl"),
        ("machine", "Kone"),
        ("processing", "Kesto"),
        ("due", "Toimitus"),
    ],
)
def test_values_alone_put_the_right_column_first(name, header):
    assert ranked(FINNISH, name)[0].header == header


def test_a_candidate_has_its_place_and_a_few_different_cells():
    assert ranked(FINNISH, "machine")[0] == Candidate(4, "Kone", ["Saha", "Sorvi", "Pora"])


def test_columns_that_are_taken_or_cannot_suit_are_left_out():
    assert {c.header for c in ranked(FINNISH, "machine", taken={1})} == {"Kone", "Asiakas"}
    assert {c.header for c in ranked(FINNISH, "processing")} == {"Kesto", "Kpl"}
    assert "Kesto" not in {c.header for c in ranked(FINNISH, "quantity")}


@pytest.mark.parametrize(
    "header", ["Machnie", "Assigned work centre", "Zielmaschine", "加工设备甲"]
)
def test_words_count_before_values(header):
    text = table(f"Job,Colour,{header}", [("A", "red", "Saw"), ("A", "blue", "Mill")] * 2)
    assert [c.header for c in ranked(text, "machine", taken={0})] == [header, "Colour"]


def test_the_first_flag_for_each_role_reads_the_table(load):
    with pytest.raises(InputError, match=re.escape("machine=Kone ('Saha', 'Sorvi')")) as e:
        load(FINNISH)
    read = load(FINNISH, **{role: headers[0] for role, headers in offered(e.value).items()})
    assert read[:3] == [("T-1", "Saha", 1.5), ("T-1", "Sorvi", 0.5), ("T-2", "Saha", 2)]


@pytest.mark.parametrize(("role", "hours"), [("processing", 20), ("total", 2), ("rate", 5)])
def test_each_meaning_that_is_offered_for_a_time_is_true(load, role, hours):
    text = "Job,Qty,Machine,Kesto\nA,10,Saw,2"
    with pytest.raises(InputError, match=f"{role}=") as error:
        load(text)
    assert offered(error.value) == {"processing": ["Kesto"]}
    assert load(text, **{role: "Kesto"}) == [("A", "Saw", hours)]


def test_numbers_that_could_be_anything_are_offered_as_neither_machines_nor_times():
    text = "Lot,K_1,PRS,TMP\nL1,48,30,0.4\nL2,16,30,2\nL3,48,45,1"
    assert ranked(text, "machine", taken={0}) == ranked(text, "processing") == []


def test_a_table_without_machines_is_offered_one_for_all(load):
    text = "Job,Hours\nA,3\nB,7"
    with pytest.raises(InputError, match="--column machine==Machine"):
        load(text)
    assert load(text, machine="=Machine") == [("A", "Machine", 3), ("B", "Machine", 7)]


def test_a_row_of_data_is_not_offered_as_the_header(load):
    with pytest.raises(InputError, match="no column for machine") as error:
        load(table("C,Saw,5"))
    assert offered(error.value) == {}


@pytest.mark.parametrize(
    "header",
    [
        "Job,Work Centre or Vendor,Hours",
        "Job,Machine / Operator,Planned labour hours",
        "Works order in the ERP,Assigned machine,Routing time in hours",
        "Auftrag,Belegte Maschine,Kalkulierte Dauer",
        "Ordre,Poste de charge ou sous-traitant,Temps alloué (h)",
        "Pedido,Máquina asignada,Horas presupuestadas",
        "工单,指定设备,工时",
    ],
)
def test_a_known_word_among_others_is_the_last_resort(load, header):
    with pytest.warns(InputWarning, match="by a word in it") as caught:
        assert load(table(header)) == WORK
    chosen = dict(warning.message.settings[0].value.split("=") for warning in caught)
    with warnings.catch_warnings(action="error"):
        assert load(table(header), **chosen) == WORK


@pytest.mark.parametrize(
    "header",
    [
        "Job,Machine operator,Hours",
        "Job,Previous machine,Hours",
        "Job,Machine,Lead time",
        "Job,Machine,Idle hours",
        "Job,Machine,Position",
        "Job,Machine,Arrival time",
        "Job,Machine,Cost of one hour",
        "Job,Machine,Setup hours allowed",
        "Job,Machine,Actual hours",
    ],
)
def test_a_header_that_names_something_else_is_neither_taken_nor_offered(load, header):
    with pytest.raises(InputError, match="no column for") as error:
        load(table(header))
    assert offered(error.value) == {}


@pytest.mark.parametrize(("role", "hours"), [("processing", 20), ("total", 2)])
def test_a_time_among_other_words_is_confirmed_for_a_piece_or_for_the_order(load, role, hours):
    text = "Job,Qty,Machine,Quoted hours\nA,10,Saw,2"
    with pytest.warns(InputWarning, match=f"{role}=Quoted hours"), pytest.raises(InputError):
        load(text)
    assert load(text, **{role: "Quoted hours"}) == [("A", "Saw", hours)]


def test_two_headers_with_the_word_are_refused_with_both(load):
    text = table("Job,Usual machine,Hours,Machine in summer", [(*row, "Lathe") for row in WORK])
    with pytest.raises(InputError) as error:
        load(text)
    assert offered(error.value) == {"machine": ["Usual machine", "Machine in summer"]}
    assert load(text, machine="Usual machine") == WORK
