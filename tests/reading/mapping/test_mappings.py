"""What a mapping can say, and how it is refused."""

from datetime import date, datetime, time
from decimal import Decimal

import pytest
from table_samples import load, routes, save, workbook

import jsppm
from jsppm import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("error")
START = "2027-01-04T06:00"


def mapped(folder, text, *, also=None, flags=None, **operations):
    choices = {"tables": {"operations": operations, **(also or {})}}
    return load(folder, text, choices=choices, **(flags or {}))


@pytest.mark.parametrize(
    ("source", "cell", "hours"),
    [
        ({"unit": "minutes", "per": "piece"}, "3", "10"),
        ({"unit": "minutes", "per": "order"}, "90", "1.5"),
        ({"unit": "seconds", "per": "piece"}, "18", "1"),
        ({"unit": "hours", "per": 100}, "2", "4"),
        ({"unit": "pieces", "per": "hour"}, "50", "4"),
        ({"unit": "pieces", "per": "minute"}, "2", "1.6667"),
        ({"unit": "minutes", "per": "piece"}, "1:30", "5"),
        ({"unit": "hours", "per": "order"}, "1:30", "1.5"),
        ({"unit": "hours", "per": "order"}, "30 min", "0.5"),
        ({"per": "order"}, "7", "7"),
        ({"unit": "minutes"}, "3", "10"),
        (
            {
                "unit": "minutes",
                "per": "piece",
                "plus": {"value": 2, "unit": "hours", "per": "order"},
            },
            "3",
            "12",
        ),
        (
            {
                "unit": "hours",
                "per": "order",
                "plus": {"value": 3, "unit": "minutes", "per": "piece"},
            },
            "2",
            "12",
        ),
        (
            {"unit": "minutes", "per": "piece", "plus": {"value": 1, "unit": "hours", "per": 100}},
            "3",
            "12",
        ),
        ({"unit": "hours", "per": "order", "values": {"long": 8}}, "long", "8"),
    ],
)
def test_a_time_has_a_unit_and_is_per_something(tmp_path, source, cell, hours):
    roles = {"processing": {"column": "X", **source}}
    text = f"Job,Machine,Qty,X | A,Saw,200,{cell}"
    shop = mapped(tmp_path, text, roles=roles, flags={"unit": "hours"})
    assert routes(shop) == f"A: Saw {hours}"


@pytest.mark.parametrize(
    "stated", [{"per": "piece"}, {"unit": "minutes"}, {"values": {"x": 1, "*": "*"}}]
)
def test_a_header_still_says_how_a_clock_counts(tmp_path, stated):
    roles = {"processing": {"column": "Cycle (mm:ss)", **stated}}
    text = "Job,Machine,Qty,Cycle (mm:ss) | A,Saw,100,1:30"
    assert routes(mapped(tmp_path, text, roles=roles, flags={"unit": "hours"})) == "A: Saw 2.5"


def test_what_is_stated_counts_before_the_header(tmp_path):
    roles = {"processing": {"column": "Total hours", "unit": "minutes", "per": "piece"}}
    shop = mapped(tmp_path, "Job,Machine,Qty,Total hours | A,Saw,10,3", roles=roles)
    assert (routes(shop), shop.unit) == ("A: Saw 30", "minutes")


def test_a_row_takes_the_first_source_that_fits(tmp_path):
    text = "Job,Machine,Qty,min/pc,Cure (h) | A,Saw,20,3,9 | A,Oven 1,20,0,2 | A,Dip,20,,"
    processing = [
        {"when": {"Machine": "oven*"}, "column": "Cure (h)", "per": "order"},
        {"when": {"min/pc": {"not": ""}}, "column": "min/pc"},
        {"value": "15min", "per": "order"},
    ]
    shop = mapped(tmp_path, text, roles={"processing": processing})
    assert routes(shop) == "A: Saw 1, Oven 1 2, Dip 0.25"


def test_any_role_may_be_a_sum(tmp_path):
    text = (
        "Order,Line,Machine,Hours per order,Up (min),Down (h),Day,Clock,Score,Bonus | "
        "71,1,Saw,2,30,0.25,2027-01-05,14:00,2,1 | 71,2,Saw,3,,1,2027-01-05,,2,"
    )
    pairs = {
        "job": ("Order", "Line"),
        "setup": ("Up (min)", "Down (h)"),
        "due": ("Day", "Clock"),
        "weight": ("Score", "Bonus"),
    }
    roles = {role: {"column": one, "plus": other} for role, (one, other) in pairs.items()}
    shop = mapped(tmp_path, text, roles=roles, flags={"start": START})
    assert routes(shop) == "71 1: Saw 0.75+2; 71 2: Saw 1+3"
    assert [(job.due, job.weight) for job in shop.jobs] == [(32, 3), (42, 2)]


def test_a_workbooks_date_takes_its_time_of_day(tmp_path):
    rows = [["Job", "Machine", "Hours", "Day", "At"], ["A", "Saw", 1, date(2027, 1, 5), time(14)]]
    workbook(path := tmp_path / "a.xlsx", Work=rows)
    roles = {"due": {"column": "Day", "plus": "At"}}
    shop = jsppm.load_shop(
        path, choices={"start": START, "tables": {"operations": {"roles": roles}}}
    )
    assert shop.calendar.moment(shop.jobs[0].due) == datetime(2027, 1, 5, 14)


def test_values_are_translated(tmp_path):
    text = "Job,WC,Hours,Prio,St | A,w1,1,1.0,F | A,Mill,2,1,O | B,W1,3,7,O | C,W1,4,,O"
    roles = {
        "machine": {"column": "WC", "values": {"W1": "Saw; Shear"}},
        "weight": {"column": "Prio", "values": {"1": 4, "*": 2}},
        "status": {"column": "St", "values": {"F": "done", "O": None}},
    }
    shop = mapped(tmp_path, text, roles=roles)
    assert routes(shop) == "A: Saw 1/Shear 1, Mill 2; B: Saw 3/Shear 3; C: Saw 4/Shear 4"
    assert [job.weight for job in shop.jobs] == [4, 2, 1]
    assert [operation.done for operation in shop.jobs[0].operations] == [True, False]


def test_a_number_without_a_translation_is_refused_until_it_is_let_through(tmp_path):
    text, values = "Job,Machine,Hours,Prio | A,Saw,1,1 | B,Saw,1,9", {"1": 4}
    with pytest.raises(InputError, match=r"row 3, column D \(Prio\): '9' has no translation"):
        mapped(tmp_path, text, roles={"weight": {"column": "Prio", "values": values}})
    roles = {"weight": {"column": "Prio", "values": values | {"*": "*"}}}
    assert [job.weight for job in mapped(tmp_path, text, roles=roles).jobs] == [4, 9]


def test_one_column_may_have_two_roles(tmp_path):
    shop = mapped(tmp_path, "Art,Machine,Hours | Pin,Saw,1", roles={"job": "Art", "family": "Art"})
    assert (shop.jobs[0].name, shop.jobs[0].family) == ("Pin", "Pin")


def test_a_role_may_have_no_column(tmp_path):
    text = "Job,Machine,Hours,Qty,Due | A,Saw,2,5,9"
    shop = mapped(tmp_path, text, roles={"quantity": None, "info": ["Due"]})
    assert (routes(shop), shop.jobs[0].due, shop.jobs[0].info["Due"]) == ("A: Saw 2", None, "9")


def test_rows_are_left_out(tmp_path, caplog):
    text = (
        "Job,Machine,Hours,Site | A,Saw,1,N | B,Saw,2,S | TEST-1,Saw,3,N | C,Desk,4,N | D,Desk,5,W"
    )
    unwanted = [{"Site": {"not": ["n", "W"]}}, {"Job": "test*"}, {"Machine": "Desk", "Site": "N"}]
    with caplog.at_level("INFO", "jsppm"):
        assert routes(mapped(tmp_path, text, leave_out=unwanted)) == "A: Saw 1; D: Desk 5"
    assert "Left out 1 row by 'Machine' and 'Site'" in caplog.text


@pytest.mark.parametrize(
    ("text", "header", "titles"),
    [
        ("x,y,z | Los,Wo,Wie lang | A,Saw,2", None, "Los/Wo/Wie lang"),
        ("Los,Wo,Wie lang |  | Los,Wo,Wie lang | A,Saw,2", 3, "Los/Wo/Wie lang"),
        ("Los,Work, | ,where,long | A,Saw,2", [1, 2], "Los/Work where/Work long"),
        ("Los,Work,Work | Los,where,long | A,Saw,2", [1, 2], "Los/Work where/Work long"),
        ("A,Saw,2", [], "column A/column B/column C"),
        ("N,N,N | A,Saw,2", None, "column A/column b/column C"),
    ],
)
def test_where_the_header_is(tmp_path, text, header, titles):
    roles = dict(zip(("job", "machine", "processing"), titles.split("/"), strict=True))
    assert routes(mapped(tmp_path, text, header=header, roles=roles)) == "A: Saw 2"


TABLES = {
    "sales_0104": "No,Item,Rev,Qty,Kind | S1,Pin,a,10,firm | S2,Pin,b,20,firm | S3,Nut,a,5,idea",
    "steps": "Code,Item no,Rev,Seq,min/pc | P1,Pin,a,10,6 | P2,Pin,a,20,3 | P3,Pin,b,10,9",
    "uses": "Code,Resource | P1,Saw | P2,Mill | P2,Drill | P3,Saw",
}
JOINS = [
    {"from": "steps", "on": {"Item": "Item no", "Rev": "Rev"}},
    {"from": "uses.csv", "on": "Code"},
]


def joined(folder, tables=TABLES, **changes):
    statement = {"from": "sales_*", "join": JOINS, "roles": {"job": "No"}}
    return mapped(folder, tables, **(statement | {"leave_out": {"Kind": "idea"}} | changes))


def test_any_number_of_tables_join_by_any_number_of_columns(tmp_path):
    assert routes(joined(tmp_path)) == "S1: Saw 60, Mill 30/Drill 30; S2: Saw 180"


def test_a_row_without_a_match_is_refused_until_the_join_says_what_to_do(tmp_path):
    with pytest.raises(InputError, match=r"sales_0104.csv, row 4, column B \(Item\).*'Nut a'"):
        joined(tmp_path, leave_out=[])
    joins = [JOINS[0] | {"unmatched": "leave out"}, JOINS[1]]
    assert [job.name for job in joined(tmp_path, leave_out=[], join=joins).jobs] == ["S1", "S2"]


def test_a_blank_joins_nothing(tmp_path):
    tables = TABLES | {"steps": TABLES["steps"].replace("P2", ""), "uses": "Code,Resource | P9,Saw"}
    with pytest.raises(InputError, match="does not have 'P1'"):
        joined(tmp_path, tables)
    with pytest.raises(InputError, match=r"row 3, column A \(Code\): a blank matches no row"):
        joined(tmp_path, tables | {"uses": "Code,Resource | P1,Saw | P3,Saw | ,Saw"})


def test_a_row_without_a_match_may_be_kept(tmp_path):
    tables = {"work": "Job,Machine,Hours | A,Saw,1 | B,Saw,2", "rush": "Ref,Weight | B,5"}
    join = {"from": "rush", "on": {"Job": "Ref"}, "unmatched": "keep"}
    shop = mapped(tmp_path, tables, **{"from": "work", "join": [join]})
    assert [job.weight for job in shop.jobs] == [1, 5]


def test_an_order_that_no_row_joins_is_named(tmp_path):
    tables = {
        "work": "Job,Machine,Hours | A,Saw,1 | C,Desk,1",
        "orders": "Job,Due | A,5 | B,6 | C,7",
    }
    statement = {"from": "work", "join": [{"from": "orders", "on": "Job"}]}
    with pytest.warns(InputWarning, match=r"1 row of orders.csv, for 'B'"):
        mapped(tmp_path, tables, **statement, leave_out={"Machine": "Desk"})


def test_the_lines_of_an_order_are_jobs_of_their_own(tmp_path):
    tables = {
        "orders": "Order,Part,Qty | 7,Pin,1 | ,Nut,2 | ,Nut,3 | 8,Pin,4",
        "routings": "Part,Step,Machine,min/pc | Pin,10,Saw,1 | Nut,10,Mill,1 | ,20,Drill,1",
    }
    join = {"from": "routings", "on": "Part", "repeat": ["Part"]}
    shop = mapped(tmp_path, tables, **{"from": "orders", "repeat": ["Order"], "join": [join]})
    assert routes(shop) == (
        "7 Pin: Saw 1; 7 Nut: Mill 2, Drill 2; 7 Nut (2): Mill 3, Drill 3; 8: Saw 4"
    )


def test_a_route_stays_one_job_when_its_times_are_in_another_table(tmp_path):
    tables = {"routes": "Job,Machine | A,Saw | A,Mill", "times": "Machine,Hours | Saw,1 | Mill,2"}
    statement = {"from": "routes", "join": [{"from": "times", "on": "Machine"}]}
    assert routes(mapped(tmp_path, tables, **statement)) == "A: Saw 1, Mill 2"


def test_the_only_table_cannot_be_the_machines(tmp_path):
    with pytest.raises(InputError, match="no table is left for the operations"):
        load(tmp_path, "Job,Machine,Hours | A,Saw,1", columns={"cost": "=80"})


def test_tables_are_stacked_by_their_headers_and_know_their_names(tmp_path):
    tables = {"wc Saw": "Job,Step,Hours | A,1,2", "wc Mill": "Step,job,Setup,Hours | 2,A,1,x"}
    machine = {"column": "table name", "values": {"wc saw": "Saw", "wc mill": "Mill"}}
    statement = {"from": ["wc *"], "roles": {"machine": machine}}
    with pytest.raises(InputError, match=r"wc Mill.csv, row 2, column D \(Hours\): 'x'"):
        mapped(tmp_path, tables, **statement)
    tables["wc Mill"] = tables["wc Mill"].replace("x", "3")
    assert routes(mapped(tmp_path, tables, **statement)) == "A: Saw 2, Mill 1+3"


@pytest.mark.parametrize(("times", "hours"), [("42,1 | 7,2", 1), ("42,1 | 0042,2", 2)])
def test_leading_zeros_count_only_where_they_tell_keys_apart(tmp_path, times, hours):
    tables = {"work": "Job,Machine,Code | A,Saw,0042", "times": f"Code,Hours | {times}"}
    statement = {"from": "work", "join": [{"from": "times", "on": "Code"}]}
    assert routes(mapped(tmp_path, tables, **statement)) == f"A: Saw {hours}"


def test_a_fault_is_placed_in_the_table_that_has_it(tmp_path):
    tables = TABLES | {"sales_0104": TABLES["sales_0104"].replace(",20,", ",many,")}
    with pytest.raises(InputError, match=r"sales_0104.csv, row 3, column D \(Qty\): 'many'"):
        joined(tmp_path, tables)
    tables = TABLES | {"steps": TABLES["steps"].replace("20,3", "20,x")}
    roles = {"job": "No", "processing": {"column": "min/pc", "unit": "minutes"}}
    with pytest.raises(InputError, match=r"steps.csv, row 3, column E \(min/pc\): 'x'"):
        joined(tmp_path, tables, roles=roles)


def test_a_column_of_several_tables_is_named_with_its_table(tmp_path):
    tables = {"work": "Job,Machine,min/pc,Qty | A,Saw,1,100", "orders": "Job,Qty | A,5"}
    statement = {"from": "work", "join": [{"from": "orders", "on": "Job"}]}
    with pytest.raises(InputError, match=r'Write "work.Qty" or "orders.Qty"'):
        mapped(tmp_path, tables, **statement, roles={"quantity": "Qty"})
    roles = {"quantity": "orders.Qty", "info": "work.Qty"}
    assert routes(mapped(tmp_path, tables, **statement, roles=roles)) == "A: Saw 5"


def test_orders_are_still_recognised_unless_the_joins_are_stated(tmp_path):
    tables = {"work": "Job,Where,Hours | A,Saw,2", "orders": "Job,Due | A,5"}
    statement = {"from": "work", "roles": {"machine": "Where"}}
    assert mapped(tmp_path, tables, **statement).jobs[0].due == 5
    with pytest.warns(InputWarning, match=r"The mapping does not use orders.csv"):
        assert mapped(tmp_path, tables, **statement, join=[]).jobs[0].due is None


def test_other_tables_are_mapped_too(tmp_path):
    tables = {
        "work": "Job,Machine,Hours,Family | A,Saw,2,red",
        "assets": "Tag,Every,Takes | Saw,600,30",
        "colours": "Was,Next,Mins | red,white,15",
        "downtime": "not,for,us | 1,2,3",
    }
    in_minutes = {"unit": "minutes"}
    machines = {"interval": {"column": "Every", **in_minutes}, "machine": "Tag"}
    machines |= {"duration": {"column": "Takes", **in_minutes}, "cost": {"value": 80}}
    changes = {"machine": {"value": "Saw"}, "from": "Was", "to": "Next"}
    changes |= {"time": {"column": "Mins", **in_minutes}}
    also = {
        "machines": {"from": "assets", "roles": machines},
        "changeovers": {"from": "colours", "roles": changes},
        "downtime": None,
    }
    (saw,) = mapped(tmp_path, tables, also=also, **{"from": "work"}).machines
    rule = saw.maintenance
    assert (rule.interval, rule.duration, rule.cost) == (10, Decimal("0.5"), 80)
    assert saw.changeover("red", "white") == Decimal("0.25")


def test_the_files_of_machines_and_of_progress_are_mapped(tmp_path):
    also = {
        "machines": {"roles": {"machine": "Tag", "interval": "X", "duration": {"value": 1}}},
        "progress": {"roles": {"job": "Ref", "status": {"column": "S", "values": {"9": "done"}}}},
    }
    flags = {
        "machines": save(tmp_path / "m.csv", "Tag,X | Saw,40"),
        "progress": save(tmp_path / "p.csv", "Ref,Step,S | A,1,9"),
        "now": 2,
    }
    shop = mapped(tmp_path, "Job,Machine,Hours | A,Saw,2 | A,Saw,3", also=also, flags=flags)
    assert shop.machines[0].maintenance.interval == 40
    assert [operation.is_done for operation in shop.jobs[0].operations] == [True, False]


def test_a_flag_replaces_the_mappings_entry(tmp_path):
    text, roles = (
        "Job,Machine,Qty,X,Y | A,Saw,10,2,3",
        {"processing": {"column": "X", "per": "piece"}},
    )
    with jsppm.collect_warnings():
        shop = mapped(tmp_path, text, roles=roles, flags={"columns": {"total": "Y"}})
    assert routes(shop) == "A: Saw 3"


def test_a_flag_may_give_a_constant(run, tmp_path):
    save(tmp_path / "a.csv", "Job,Hours | A,2 | B,3")
    flags = "--column", "machine==Press", "--column", "setup==30min"
    assert run("inspect", "a.csv", *flags, "--save-choices", "c.json").code == 0
    shop = jsppm.load_shop("a.csv", choices="c.json")
    assert routes(shop) == "A: Press 0.5+2; B: Press 0.5+3"


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ({"form": "a"}, "tables.operations: unknown key 'form'. Did you mean 'from'?"),
        ({"roles": {"mashine": "X"}}, "unknown role 'mashine'. Did you mean 'machine'?"),
        ({"roles": {"due": "Deu"}}, "row 1: there is no column 'Deu'. Did you mean 'Due'?"),
        ({"roles": {"due": {}}}, 'role due: give either a "column" or a "value"'),
        ({"roles": {"due": 5}}, "role due: '5' must be an object"),
        ({"roles": {"due": ["Due", "Hours"]}}, 'each entry but the last needs a "when"'),
        ({"roles": {"due": {"column": "Due", "units": "h"}}}, "Did you mean 'unit'?"),
        ({"roles": {"due": {"column": "Due", "values": {"1": []}}}}, "Give a text or a number"),
        ({"roles": {"wait": {"column": "Due", "unit": "hour"}}}, "Did you mean 'hours'?"),
        ({"roles": {"wait": {"column": "Due", "unit": "working days"}}}, "the role lead_days"),
        ({"roles": {"setup": {"column": "Due", "per": 0}}}, "\"per\" is '0'"),
        ({"roles": {"setup": {"column": "Due", "per": "hour"}}}, 'a rate has the unit "pieces"'),
        (
            {"roles": {"setup": {"column": "Due", "per": "piece", "plus": "Hours"}}},
            "cannot be added",
        ),
        (
            {"roles": {"setup": {"column": "Due", "plus": {"value": "1h"}}}},
            "only one part of the sum has a unit",
        ),
        ({"header": 9}, 'row 9: the row is empty. Correct "header"'),
        ({"leave_out": [{}]}, "would leave out every row"),
        ({"leave_out": {"Job": "*"}}, 'no row is left. Check "leave_out"'),
        ({"join": [{"from": "b"}]}, "join 1: the key 'on' is missing"),
        ({"join": [{"from": "b", "on": "Job"}]}, "a join needs a second table"),
    ],
)
def test_a_fault_of_the_mapping_is_named(tmp_path, statement, message):
    with pytest.raises(InputError) as error:
        mapped(tmp_path, "Job,Machine,Hours,Due | A,Saw,2,9", **statement)
    assert message in str(error.value)


def test_a_table_that_is_missing_or_in_doubt_is_named(tmp_path):
    with pytest.raises(InputError, match=r"no table 'step'. Did you mean 'steps'"):
        joined(tmp_path, join=[JOINS[0] | {"from": "step"}])
    with pytest.raises(InputError, match=r"could be any of sales_0104.csv, sales_0105.csv"):
        joined(tmp_path, TABLES | {"sales_0105": TABLES["sales_0104"]})


@pytest.mark.parametrize("choices", [{}, {"from": "orders", "join": [{"from": "b", "on": "Part"}]}])
def test_a_join_that_is_too_large_is_refused_before_it_is_made(choices):
    tables = {
        "orders": [{"Order": f"A{n}", "Part": "Pin"} for n in range(1001)],
        "b": [{"Part": "Pin", "Step": n, "Machine": "Saw", "Hours": 1} for n in range(1000)],
    }
    with pytest.raises(InputError, match="would give 1,001,000 rows, which is past the limit"):
        jsppm.load_shop(tables, choices={"tables": {"operations": choices}} if choices else None)


def test_a_flag_may_give_any_role_to_a_column_of_the_orders(tmp_path):
    tables = {"orders": "Job,Rack space | A,3", "work": "Job,Machine,Hours | A,Oven,1"}
    assert load(tmp_path, tables, columns={"size": "Rack space"}).jobs[0].operations[0].size == 3


def test_an_order_that_is_cancelled_is_so_in_all_its_steps(tmp_path):
    tables = {
        "orders": "Job,Status | A,Open | B,Cancelled",
        "work": "Job,Machine,Hours,Status | A,Saw,1,done | A,Mill,1,open | B,Saw,2,open",
    }
    (job,) = load(tmp_path, tables).jobs
    assert (job.name, [operation.is_done for operation in job.operations]) == ("A", [True, False])
