"""Wide tables, lists in cells and joined tables, each in several guises."""

from datetime import datetime

import pytest
from table_samples import advice, load, routes, workbook

import jsppm
from jsppm import InputError, InputWarning

TWO = "A: Saw 2, Mill 3; B: Mill 4"
WIDE = {
    "stages": "Order,Saw (h),Mill (h) | A,2,3 | B,,4",
    "stages under a title": "Orders | Order,Saw (h),Mill (h) | A,2,3 | B,,4",
    "stages without units": "Job,Saw,Mill,Price | A,2,3,900 | B,-,4,100",
    "stages with a total": "Commessa;Cliente;Tempo Saw [ore];Tempo Mill [ore];Totale (ore)"
    " | A;X;2;3;5 | B;Y;0;4;4 | Totale;;2;7;9",
    "stages in two units": "Name,Saw minutes,Mill_hours | A,120,3 | B,,4",
    "stages per piece": "Job,Qty,Saw (h/pc),Mill (h/pc) | A,10,0.2,0.3 | B,8,,0.5",
    "stages over a row of units": "Job,Saw,Mill | ,h,min | A,2,180 | B,,240",
    "pairs": "Job,Machine 1,Time 1,Machine 2,Time 2 | A,Saw,2,Mill,3 | B,Mill,4,,",
    "pairs without numbers": "Auftrag;Maschine;Zeit;Maschine;Zeit | A;Saw;2;Mill;3 | B;Mill;4;;",
    "pairs in words": "Job,First machine,First time,Second machine,Second time"
    " | A,Saw,2,Mill,3 | B,Mill,4,,",
    "pairs A and B": "Job,Machine A,Time A (h),Machine B,Time B (h) | A,Saw,2,Mill,3 | B,Mill,4,,",
    "pairs of letters": "Job,M1,M2,T1,T2 | A,Saw,Mill,2,3 | B,Mill,,4,",
    "pairs backwards": "Op2 Hours,Op2 Resource,Op1 Hours,Op1 Resource,WO"
    " | 3,Mill,2,Saw,A | ,,4,Mill,B",
    "pairs of operations": "Pedido,Op 1,Tiempo 1,Op 2,Tiempo 2 | A,Saw,2,Mill,3 | B,Mill,4,-,-",
    "a route and its times": 'Job,Route,Times | A,"Saw, Mill","2, 3" | B,Mill,4',
    "a route with arrows": "Job,Machines,Hours | A,Saw -> Mill,2;3 | B,Mill,4",
    "a route with its times": "Job,Routing | A,Saw (2) > Mill (3) | B,Mill (4)",
    "a route of tuples": 'Job,Operations | A,"[(Saw, 2), (Mill, 3)]" | B,"[(Mill, 4)]"',
}
CHOICE = "A: Saw 2/Mill 3, Mill 4"
ALTERNATIVES = {
    "lists": "Job,Step,Machines,Times | A,1,Saw; Mill,2; 3 | A,2,Mill,4",
    "lists without steps": "Job,Machines,Time | A,Saw/Mill,2/3 | A,Mill,4",
    "brackets": "Job,Op,Machine,Duration | A,1,[Saw Mill],[2 3] | A,2,[Mill],[4]",
    "Python's lists": "job,op,machines,times"
    " | A,1,\"['Saw', 'Mill']\",\"[2, 3]\" | A,2,['Mill'],[4]",
    "bare commas": 'Job,Op,Machines,Times | A,1,"Saw,Mill","2,3" | A,2,Mill,4',
    "pairs in a cell": "Job,Op,Machines | A,1,Saw:2; Mill:3 | A,2,Mill:4",
    "a column to a machine": "Job,Operation,Saw,Mill | A,1,2,3 | A,2,-,4",
    "pairs beside a step": "Job,Step,Machine,Time,Alt machine,Alt time"
    " | A,1,Saw,2,Mill,3 | A,2,Mill,4,,",
}


@pytest.mark.parametrize("name", WIDE)
def test_a_row_to_a_job(tmp_path, name):
    assert routes(load(tmp_path, WIDE[name])) == TWO


@pytest.mark.parametrize("name", ALTERNATIVES)
def test_machines_with_times_of_their_own(tmp_path, name):
    assert routes(load(tmp_path, ALTERNATIVES[name])) == CHOICE


def test_stages_have_setups_and_the_job_its_due_date(tmp_path):
    text = "Job,Due,Saw setup (min),Saw (min),Mill (min) | A,2027-01-05,5,20,30"
    shop = load(tmp_path, text, start="2027-01-05")
    assert (routes(shop), shop.jobs[0].due) == ("A: Saw 5+20, Mill 30", 24 * 60)


def test_stages_may_be_lines_with_letters(tmp_path):
    text = "Job,Line A (h),Line B (h),Lead time (h) | X,1,2,40"
    assert routes(load(tmp_path, text)) == "X: Line A 1, Line B 2"


def test_a_decimal_comma_beside_alternatives_is_one_time(tmp_path):
    text = "Job;Step;Machines;Time | A;1;Saw, Mill;2,5"
    assert routes(load(tmp_path, text)) == "A: Saw 2.5/Mill 2.5"


def test_lists_in_a_jobs_only_row_could_be_either(tmp_path):
    text = "Job,Machines,Times | A,Saw; Mill,2; 3"
    with pytest.raises(InputError) as error:
        load(tmp_path, text)
    readings = [routes(load(tmp_path, text, columns=choice)) for choice in advice(error.value)]
    assert readings == ["A: Saw 2, Mill 3", "A: Saw 2/Mill 3"]


def test_stages_beside_a_quantity_could_be_either(tmp_path):
    text = "Job,Qty,Saw (h),Mill (h) | A,10,2,3"
    with pytest.raises(InputError) as error:
        load(tmp_path, text)
    readings = [routes(load(tmp_path, text, columns=choice)) for choice in advice(error.value)]
    assert readings == ["A: Saw 20, Mill 30", "A: Saw 2, Mill 3"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Job,Saw (h),Mill (h) | A,2,3 | B,1,2 | C,1,soon", r"row 4, column C \(Mill \(h\)\)"),
        ("Job,M1,T1,M2,T2 | A,Saw,2,,3", r"row 2, column D \(M2\): the machine is blank"),
        ("Job,Saw (h),Mill (h) | A,2,3 | A,1,2", "row 2 has the same job"),
        ("Job,Step,Machines,Times | A,1,Saw; Mill,2; 3; 4", "3 times do not fit"),
        ("Job,Step,Bay,Takes | A,1,1,2 | A,2,2,3", "no column for machine"),
        ("Job,Step,Bay,Rig (h),Spin (h) | A,1,Saw,,2 | A,2,Mill,2,3", "no column for machine"),
        ("Job,Bay,Rig (h),Run (h) | A,Saw,1,2 | B,Mill,2,3", "no column for machine"),
        ("Saw (h),Mill (h),Drill (h) | 1,2,3", "no column for job"),
        ("Job,Machine,Due | A,Saw,2027-01-08 00:00:00", "no column for processing"),
        ("Job,Setup,Processing | A,1,2 | B,2,3", "no column for machine"),
    ],
)
def test_errors_name_the_cell_as_it_was_typed(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, text)


ORDERED = "1: Saw 5+20, Mill 10; 2: Saw 5+6, Mill 3"
JOINED = {
    "English": {
        "orders": "Sales order,SKU,Quantity | 1,Pin,10 | 2,pin,3",
        "routings": "SKU,Seq,Resource,Setup,Run time"
        " | Pin,2,Mill,,1 | Pin,1,Saw,5,2 | Nut,1,Saw,1,1",
    },
    "German, under any names": {
        "a": "Artikel;Vorgang;Arbeitsplatz;Rüstzeit;Stückzeit | Pin;1;Saw;5;2 | ;2;Mill;0;1",
        "b": "Menge;Artikel;Auftrag | 10;Pin;1 | 3;Pin;2",
    },
    "Italian, with an unknown key": {
        "ordini": "Ordine,Disegno,Quantità | 1,Pin,10 | 2,Pin,3",
        "cicli": "Articolo,Fase,Macchina,Attrezzaggio,Tempo ciclo | Pin,1,Saw,5,2 | Pin,2,Mill,,1",
    },
    "a wide catalogue": {
        "demand": "Order,Product,Qty | 1,Pin,10 | 2,Pin,3",
        "times": "Product,Saw setup (h),Saw (h),Mill (h) | Pin,5,2,1 | Nut,,1,1",
    },
    "a catalogue with a base quantity": {
        "orders": "Order,Material,Qty | 1,Pin,10 | 2,Pin,3",
        "plan": "Material,Op,Work center,Setup,Machine time,Base quantity"
        " | Pin,1,Saw,5,200,100 | Pin,2,Mill,,10,10",
    },
    "operations by order": {
        "heads": "Order,Qty | 1,10 | 2,3",
        "lines": "Order,Machine,Setup,Time per piece"
        " | 1,Saw,5,2 | 1,Mill,,1 | 2,Saw,5,2 | 2,Mill,,1",
    },
}


@pytest.mark.parametrize("name", JOINED)
def test_orders_are_joined_to_their_routings(tmp_path, name):
    assert routes(load(tmp_path, JOINED[name])) == ORDERED


PARTS = "Part,Machine,Cycle time | Pin,Saw,2 | Nut,Mill,1"


def test_each_line_of_an_order_is_a_job(tmp_path):
    shop = load(tmp_path, {"orders": "Order,Part,Qty | 7,Pin,1 | 7,Nut,2 | ,Nut,3", "r": PARTS})
    assert routes(shop) == "7 Pin: Saw 2; 7 Nut: Mill 2; 7 Nut (2): Mill 3"


@pytest.mark.parametrize("role", ["job", "part"])
def test_a_catalogue_stays_one_when_its_key_is_chosen(tmp_path, role):
    tables = {"a": "Order,Drawing,Qty | 7,Nut,4", "r": PARTS.replace("Part", "Drawing")}
    assert routes(load(tmp_path, tables, columns={role: "Drawing"})) == "7: Mill 4"


def test_orders_need_no_numbers(tmp_path):
    shop = load(tmp_path, {"demand": "Part,Qty | Nut,4", "r": PARTS})
    assert routes(shop) == "Nut: Mill 4"


def test_a_stock_list_is_not_taken_for_orders_unless_named(tmp_path):
    tables = {"stock": "Part,Qty | Nut,4", "r": PARTS}
    with pytest.warns(InputWarning, match="--sheet stock"):
        assert routes(load(tmp_path, tables)) == "Pin: Saw 2; Nut: Mill 1"
    assert routes(load(tmp_path, tables, sheet="stock")) == "Nut: Mill 4"


@pytest.mark.parametrize(
    ("orders", "words"),
    [
        ("Order,Part,Qty | 1,Pin,1 | 2,Nuts,1", r"orders.csv, row 3, column B.*Did you mean 'Nut'"),
        ("Order,Part,Qty", "no order follows the header"),
        ("Order,Part,Qty | 1,Bolt,1", "no column of orders.csv names a part"),
        ("Order,Part,Qty | 1,Pin,many", r"orders.csv, row 2, column C \(Qty\)"),
    ],
)
def test_a_catalogue_is_never_planned_in_place_of_faulty_orders(tmp_path, orders, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, {"orders": orders, "routings": PARTS})


def test_a_workbook_of_orders_routings_and_work_centres(tmp_path):
    workbook(
        path := tmp_path / "a.xlsx",
        Ressourcen=[["Arbeitsplatz", "Anzahl", "Leistungsgrad"], ["Saw", 2, 0.5]],
        Plan=[["Teil", "Maschine", "Std/Stk"], ["Pin", "Saw", 2]],
        Aufträge=[
            ["Auftrag", "Teil", "Menge", "Termin", "Kunde"],
            [9, "Pin", 3, datetime(2027, 1, 5), "X"],
        ],
    )
    shop = jsppm.load_shop(path, start="2027-01-04")
    assert (routes(shop), shop.jobs[0].due) == ("9: Saw 1 12/Saw 2 12", 48)
    assert shop.jobs[0].info == {"Teil": "Pin", "Menge": "3", "Kunde": "X"}
