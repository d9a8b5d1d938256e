"""How a row's times and quantities become the length of an operation."""

import re
import warnings
from decimal import Decimal

import pytest
from table_samples import advice, load, routes, save

from jsppm import InputError, InputWarning
from jsppm.reading.load import as_filed
from jsppm.reading.saved_choices import choices_of
from jsppm.reading.tables.grid import Numeral, Row, Sheet, numeral
from jsppm.reading.tables.headers import Measure
from jsppm.reading.tables.shop import read_shop
from jsppm.reading.user_hints import Reading


def drafted(folder, text, **columns):
    return as_filed(save(folder / "orders.csv", text), choices_of({"columns": columns}, None))


def quietly(folder, text, **keywords):
    with warnings.catch_warnings(action="error"):
        return routes(load(folder, text, **keywords))


def readings(folder, text, message):
    """What the table becomes under each choice that a message offers."""
    return [routes(load(folder, text, columns=choice)) for choice in advice(message)]


@pytest.mark.parametrize(
    "text",
    [
        "Job,Machine,Qty,Fixed time (h),Hours/pc | A,Saw,5,1,2 | A,Oven,5,6, | A,Mill,5,,1",
        "Job,Machine,Qty,Fixed time,Variable time | A,Saw,5,1,2 | A,Oven,5,6, | A,Mill,5,0,1",
        "OF;Poste;Qté;Temps fixe (h);Min/pièce | A;Saw;5;1;120 | A;Oven;5;6;- | A;Mill;5;;60",
    ],
)
def test_a_fixed_time_is_added_to_the_time_for_the_pieces(tmp_path, text):
    assert quietly(tmp_path, text) == "A: Saw 11, Oven 6, Mill 5"


def test_an_operation_needs_one_of_the_two_times(tmp_path):
    with pytest.raises(InputError, match=r"row 3.*processing is blank"):
        load(tmp_path, "Job,Machine,Qty,Fixed time,Cycle time | A,Saw,5,1,2 | A,Mill,5,,")


def test_a_negative_fixed_time_is_not_hidden_in_the_sum(tmp_path):
    with pytest.raises(InputError, match=r"column D.*cannot be negative"):
        load(tmp_path, "Job,Machine,Qty,Fixed time,Cycle time | A,Saw,5,-1,2")


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        ("Job,Machine,Qty,Fixed time | A,Saw,5,3", {}, "Saw 3"),
        ("Job,Machine,Qty,Cycle time,Fixed | A,Saw,5,3,1", {}, "Saw 15"),
        ("Job,Machine,Qty,Run time,Fixed time | A,Saw,5,3,1", {"total": "Run time"}, "Saw 3"),
        ("Job,Qty,Saw (h/pc),Mill (h/pc),Fixed time | A,5,1,2,9", {}, "Saw 5, Mill 10"),
    ],
)
def test_a_column_called_fixed_is_not_always_one_to_add(tmp_path, text, columns, expected):
    assert routes(load(tmp_path, text, columns=columns)) == f"A: {expected}"


@pytest.mark.parametrize("headers", ["Duration,Duration per unit", "Zeit,Zeit je Stück"])
def test_two_times_that_fill_each_others_gaps_add_up(tmp_path, headers):
    text = f"Job,Machine,Qty,{headers} | A,Saw,4,,2 | A,Oven,4,6, | A,Mill,4,1,3"
    with pytest.warns(InputWarning, match="taken for a fixed time") as found:
        assert routes(load(tmp_path, text)) == "A: Saw 8, Oven 6, Mill 13"
    (choice,) = advice(found[0].message)
    assert quietly(tmp_path, text, columns=choice) == "A: Saw 8, Oven 6, Mill 13"


def test_two_times_that_may_add_up_are_refused_with_each_reading(tmp_path):
    text = "Job,Machine,Qty,Duration,Duration per unit | A,Saw,4,3,2"
    with pytest.raises(InputError) as error:
        load(tmp_path, text)
    assert readings(tmp_path, text, error.value) == ["A: Saw 11", "A: Saw 3", "A: Saw 8"]


@pytest.mark.parametrize(
    "text",
    [
        "Job,Machine,Qty,Setup,Duration,Duration per unit | A,Saw,4,1,8,2",
        "Job,Machine,Qty,Setup,Duration,Duration per unit | A,Saw,4,1,9,2",
        "Job,Machine,Qty,Setup,Run time (h),Min/pc | A,Saw,4,1,2,120",
    ],
)
def test_a_time_that_only_repeats_the_time_per_piece_is_not_added(tmp_path, text):
    assert routes(load(tmp_path, text)) == "A: Saw 1+8"


@pytest.mark.parametrize(
    "text",
    [
        "Job,Machine,Qty,Setup,Run time,Net time | A,Saw,40,1,6,7 | B,Saw,9,2,3,5",
        "Job,Machine,Qty,Setup (h),Run (h),Busy (min) | A,Saw,40,1,6,420 | B,Saw,9,2,3,300",
        "Job,Machine,Qty,Setup,Run,Washing,Sum | A,Saw,40,1,6,1,8 | B,Saw,9,2,3,2,7",
    ],
)
def test_a_time_that_a_sum_counts_once_is_for_the_whole_order(tmp_path, text):
    with pytest.warns(InputWarning) as found:
        assert routes(load(tmp_path, text)) == "A: Saw 1+6; B: Saw 2+3"
    (message,) = (one.message for one in found if "counts it once" in str(one.message))
    assert readings(tmp_path, text, message) == [
        "A: Saw 1+240; B: Saw 2+27",
        "A: Saw 1+6; B: Saw 2+3",
    ]


def test_a_time_that_a_sum_multiplies_is_per_piece(tmp_path):
    text = "Job,Machine,Qty,Setup,Expected time,Load | A,Saw,40,1,6,241 | B,Saw,9,2,3,29"
    assert routes(load(tmp_path, text)) == "A: Saw 1+240; B: Saw 2+27"


def test_a_plain_time_has_a_flag_for_each_reading(tmp_path):
    text = "Job,Machine,Qty,Run time | A,Saw,10,2"
    with pytest.warns(InputWarning) as found:
        load(tmp_path, text)
    choices = advice(found[0].message)
    assert [quietly(tmp_path, text, columns=c) for c in choices] == ["A: Saw 2", "A: Saw 20"]


@pytest.mark.parametrize(
    "tables",
    [
        "Job,Machine,Units,Lot size,Setup per lot (h),Hours/pc | Pin,Saw,50,20,0.5,0.1",
        {
            "demand": "Product,Batch size,Pieces | Pin,20,50",
            "routings": "Product,Machine,Setup hours per batch,Hours per unit | Pin,Saw,0.5,0.1",
        },
        {
            "Aufträge": "Artikel;Menge | Pin;50",
            "Plan": "Artikel;Maschine;Losgröße;Rüstzeit je Los (h);Std/Stk | Pin;Saw;20;0,5;0,1",
        },
    ],
)
def test_a_setup_per_batch_counts_once_for_each_batch(tmp_path, tables):
    assert quietly(tmp_path, tables) == "Pin: Saw 1.5+5"


def test_a_lot_size_alone_is_the_quantity_of_one_batch(tmp_path):
    text = "Job,Machine,Lot size,Units,Setup per lot (h),Hours/pc | A,Saw,50,kg,0.5,0.1"
    assert routes(load(tmp_path, text)) == "A: Saw 0.5+5"


@pytest.mark.parametrize(("header", "hours"), [("Cycle time", 6), ("Time", 6), ("Batch time", 6)])
def test_a_chosen_batch_shares_one_time(tmp_path, header, hours):
    text = f"Job,Machine,Qty,Nests,{header} | A,Saw,25,10,2"
    assert quietly(tmp_path, text, columns={"batch": "Nests"}) == f"A: Saw {hours}"


def test_a_chosen_batch_does_not_shorten_a_time_per_piece(tmp_path):
    text = "Job,Machine,Qty,Nests,Hours/pc | A,Saw,25,10,2"
    with pytest.warns(InputWarning, match="'Nests' changes nothing"):
        assert routes(load(tmp_path, text, columns={"batch": "Nests"})) == "A: Saw 50"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Job,Machine,Qty,Run (h) | A,Saw,900,16", ["Saw 16", "Saw 14400"]),
        ("Job,Machine,Qty,Time | A,Saw,900,16 hrs/pc", ["Saw 14400"]),
        ("Job,Machine,Qty,Pcs/h | A,Saw,9000,0.5", ["Saw 18000"]),
        ("Job,Machine,Qty,Setup (h/pc),Total hours | A,Saw,900,16,1", ["Saw 14400+1"]),
        ("Job,Qty,Saw (h/pc),Mill (h/pc) | A,900,16,1", ["Saw 16, Mill 1", "Saw 14400, Mill 900"]),
        (
            "Job,Qty,M1,Time 1 (h/pc),M2,Time 2 (h/pc) | A,900,Saw,16,Mill,1",
            ["Saw 16, Mill 1", "Saw 14400, Mill 900"],
        ),
        ("Job,Qty,Route | A,900,Saw (16 hrs/pc) > Mill (1 hr/pc)", ["Saw 14400, Mill 900"]),
        (
            {"orders": "Order,Part,Qty | A,Pin,900", "r": "Part,Machine,Run (h) | Pin,Saw,16"},
            ["Saw 16", "Saw 14400"],
        ),
    ],
)
def test_an_operation_of_over_a_year_is_refused_until_it_is_confirmed(tmp_path, text, expected):
    with pytest.raises(InputError, match=r"row 2.* lasts \d.\d years") as error:
        load(tmp_path, text)
    assert readings(tmp_path, text, error.value) == [f"A: {route}" for route in expected]


def test_bare_numbers_that_make_over_a_year_may_be_minutes(tmp_path):
    text = "job,machine,quantity,processing | A,Saw,900,16"
    with pytest.raises(InputError, match="--unit minutes"):
        load(tmp_path, text)
    shop = load(tmp_path, text, unit="minutes")
    assert (routes(shop), shop.unit) == ("A: Saw 14400", "minutes")


def test_a_long_time_that_no_quantity_made_is_read(tmp_path):
    assert quietly(tmp_path, "Job,Machine,Qty,Total hours | A,Cask,50,9000") == "A: Cask 9000"


@pytest.mark.parametrize("choice", [{}, {"total": "Pcs/h"}, {"rate": "Pcs/h"}])
@pytest.mark.parametrize(
    ("remark", "hours", "setup"),
    [
        ("minutes per piece", 6, 6),
        ("hours per order", 3, 3),
        ("per order", 3, 3),
        ("minutes per 100", Decimal("0.06"), Decimal("0.06")),
        ("hours per batch", 9, 9),
        ("pieces per hour", 40, 40),
    ],
)
def test_what_a_cell_says_of_itself_counts_before_all_else(remark, hours, setup, choice):
    cell = Numeral(Decimal(3), "3", remark)
    header = Row(1, ["Job", "Machine", "Qty", "Batch size", "Setup (h)", "Pcs/h", "Per"])
    row = Row(2, ["A", "Saw", numeral(120), numeral(50), cell, cell, "1000"])
    reading = Reading(columns=choice | {"batch": "Batch size"}, unit="hours")
    with warnings.catch_warnings(record=True, action="always") as found:
        (job,) = read_shop([Sheet(None, [header, row])], "shop", reading).shop.jobs
    (option,) = job.operations[0].options
    assert (option.processing, option.setup) == (hours, setup)
    assert all("changes nothing" in str(one.message) for one in found)


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("Setup (h),Min/pc", "0.2,6", "32 × 6 min + 0.2 h setup"),
        ("Setup (h),Pcs/h", "0,50", "32 ÷ 50 pcs/h"),
        ("Hours per 100,Setup", "2.50,0:15", "32 × 2.5 h ÷ 100 + 0:15 setup"),
        ("Batch size,Hours per batch", "10,2", "4 batches × 2 h"),
        ("Lot size,Setup per lot (h),Min/pc", "20,1,3", "32 × 3 min + 2 batches × 1 h setup"),
        ("Fixed time (h),Min/pc,OEE", "1,3,80%", "(32 × 3 min + 1 h fixed) ÷ 80% efficiency"),
        ("Fixed time (h),Min/pc", "1,", "1 h"),
        ("Total time", "90 min", "90 min"),
        ("Cycle time (mm:ss)", "1:30", "32 × 1:30 min"),
        ("Cycle time", "0", "0"),
    ],
)
def test_an_operation_is_worked_through_in_the_tables_figures(tmp_path, headers, cells, expected):
    read = drafted(tmp_path, f"Job,Machine,Qty,{headers} | A,Saw,32,{cells}").as_read
    assert read.lengths.in_words(read.operations.rows[0], Decimal(32)) == expected


def test_the_formula_has_the_fixed_time(tmp_path):
    draft = drafted(tmp_path, "Job,Machine,Qty,Setup,Fixed time,Cycle,OEE | A,Saw,3,1,2,3,80%")
    assert draft.formula == "'Setup' + ('Fixed time' + 'Qty' × 'Cycle') ÷ 'OEE'"


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Run (min)", ("2", "3"), Measure("minutes", "piece")),
        ("Min/100", ("2", "3"), Measure("minutes", "piece", 100)),
        ("Pcs/h", ("2", "3"), Measure("hours", "rate")),
        ("Total time", ("2", "3"), Measure(None, "total")),
        ("Run (min)", ("2", "3 h"), None),
        ("Run (min)", ("2", "0:30"), None),
    ],
)
def test_a_column_tells_how_it_was_read(tmp_path, header, cells, expected):
    text = "Job,Machine,Qty,{} | A,Saw,5,{} | B,Saw,5,{}".format(header, *cells)
    assert drafted(tmp_path, text).as_read.lengths.measure("processing", header) == expected


def test_a_column_whose_rows_differ_has_no_one_measure(tmp_path):
    text = "Job,Machine,Qty,Time,Per | A,Saw,6,2,piece | A,Mill,6,3,order"
    assert drafted(tmp_path, text).as_read.lengths.measure("processing", "Time") is None


@pytest.mark.parametrize(("header", "hours"), [("Hours/pc", 20), ("Pcs/h", 5)])
def test_a_quantity_under_an_unknown_header_can_be_named(tmp_path, header, hours):
    text = f"Job,Machine,Wanted,{header} | A,Saw,10,2"
    with pytest.raises((InputError, InputWarning)) as error:
        quietly(tmp_path, text)
    assert advice(error.value) == [{"quantity": "HEADER"}]
    assert quietly(tmp_path, text, columns={"quantity": "Wanted"}) == f"A: Saw {hours}"


def test_mixed_units_are_settled_by_either_flag(tmp_path):
    text = "Job,Machine,Setup (min),Run | A,Saw,30,2"
    with pytest.raises(InputError, match="--unit hours or --unit minutes"):
        load(tmp_path, text)
    found = [quietly(tmp_path, text, unit=unit) for unit in ("hours", "minutes")]
    assert found == ["A: Saw 0.5+2", "A: Saw 30+2"]


def test_a_standard_time_may_be_in_hours_after_all(tmp_path):
    text = "Job,Machine,Setup (min),Std time | A,Saw,30,2"
    with pytest.warns(InputWarning, match="--unit hours"):
        load(tmp_path, text)
    assert quietly(tmp_path, text, unit="hours") == "A: Saw 0.5+2"


@pytest.mark.parametrize("header", ["Setup", "Fixed time"])
def test_a_bare_time_beside_a_rate_may_be_given_its_unit(tmp_path, header):
    text = "Job,Machine,Qty,{},Pieces/h | A,Saw,10,30,5"
    columns = {"rate": "Pieces/h"}
    with pytest.warns(InputWarning, match=rf"'{header}' has no unit.*add \(min\)"):
        load(tmp_path, text.format(header), columns=columns)
    (job,) = load(tmp_path, text.format(f"{header} (min)"), columns=columns).jobs
    assert sum(o.setup + o.processing for o in job.operations[0].options) == 2.5


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("Job,Machine,Setup,Run (mm:ss) | A,Saw,10,1:30", "10+1.5"),
        ("Job,Machine,Qty,Cycle time (mm:ss) | A,Saw,40,2:15", "90"),
        ("Job,Machine,Qty,Cycle time | ,,,mm:ss | A,Saw,40,2:15", "90"),
        ("Job,Qty,Saw per piece (mm:ss),Mill per piece (mm:ss) | A,40,2:15,0:00", "90"),
        ("Job,Machine,Time (d:hh:mm) | A,Saw,1:02:30", "26.5"),
    ],
)
def test_a_header_says_how_a_clock_counts(tmp_path, text, time):
    assert routes(load(tmp_path, text)) == f"A: Saw {time}"


@pytest.mark.parametrize("due", ["20270105", "05.01.2027", "00.00.0000"])
def test_a_date_in_digits_is_no_bare_number_among_mixed_units(tmp_path, due):
    text = f"Job,Machine,Setup (s),Run (min),Due | A,Saw,30,2,{due}"
    assert routes(load(tmp_path, text, start="2027-01-04", date_order="dmy")) == "A: Saw 0.5+2"


@pytest.mark.parametrize("is_odd", [False, True])
def test_rows_whose_total_is_not_made_of_their_times_are_named(tmp_path, is_odd):
    rows = [f"J{n},Saw,{n},0.2,7,{0.2 + n * 7 / 60:.1f}" for n in range(2, 9)]
    rows += ["K,Oven,5,0,0,0.75", "L,Oven,8,0,0,0.75"] * is_odd
    text = " | ".join(["Job,Machine,Qty,Setup (h),Min/pc,Total hours", *rows])
    with warnings.catch_warnings(record=True, action="always") as found:
        load(tmp_path, text)
    odd = [str(one.message) for one in found if "times in its row" in str(one.message)]
    assert len(odd) == is_odd
    assert all(
        re.match(r"row 9: 'Total hours' is 0.75, .* make 0\. .*2 in all", one) for one in odd
    )


def test_an_unknown_count_beside_a_batch_size_is_offered_as_the_quantity(tmp_path):
    text = "Job,Machine,Wanted,Batch size,Setup per batch (h),Hours/pc | A,Saw,50,20,0.5,0.1"
    with pytest.warns(InputWarning, match="taken to be one 'Batch size'") as found:
        assert routes(load(tmp_path, text)) == "A: Saw 0.5+2"
    assert readings(tmp_path, text, found[0].message) == ["A: Saw 1.5+5"]
