"""What is proposed for an export, and that it reads as it says."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from table_samples import routes, save

import jsppm

pytestmark = pytest.mark.filterwarnings("ignore::jsppm.InputWarning")
EXAMPLES = Path(__file__).parents[3] / "examples"
START = {"start": "2027-01-04T06:00"}


def export(folder, **tables):
    (folder := folder / "export").mkdir(exist_ok=True)
    for name, text in tables.items():
        save(folder / f"{name}.csv", text)
    return folder


def operations(proposal):
    return proposal.choices["tables"]["operations"]


def test_all_that_is_recognised_is_written_out(tmp_path):
    folder = export(
        tmp_path,
        orders_20270104="Open orders | Order,Item,Qty,Due | A,Pin,32,2027-01-08",
        routings="Part,Op,Work centre,Setup (h),Run (min/pc) | Pin,10,Saw,0.2,6",
        assets="Machine,Count | Saw,2",
    )
    proposal = jsppm.propose_mapping(folder, choices=START)
    assert proposal.choices["tables"] == {
        "operations": {
            "from": "orders_*",
            "join": [{"from": "routings", "on": {"Item": "Part"}}],
            "roles": {
                "job": "Order",
                "step": "Op",
                "machine": "Work centre",
                "setup": {"column": "Setup (h)", "unit": "hours"},
                "processing": {"column": "Run (min/pc)", "unit": "minutes", "per": "piece"},
                "quantity": "Qty",
                "due": "Due",
                "part": "Item",
            },
        },
        "machines": {"from": "assets", "roles": {"machine": "Machine", "count": "Count"}},
    }
    (step,) = proposal.example["steps"]
    assert (step["working"], float(step["time"])) == ("32 × 6 min + 0.2 h setup", 3.4)
    assert (proposal.error, proposal.candidates) == (None, {})
    assert proposal.tables[1]["columns"][1] == {
        **{"header": "Item", "roles": ["part", "join"], "samples": ["Pin"]}
    }
    (folder / "orders_20270104.csv").unlink()
    export(
        tmp_path, orders_20270105="Open orders | Page 1 | Order,Item,Qty,Due | B,Pin,10,2027-01-08"
    )
    shop = jsppm.load_shop(folder, choices=proposal.choices)
    assert routes(shop) == "B: Saw 1 0.2+1/Saw 2 0.2+1"


@pytest.mark.parametrize(
    "tables",
    [
        {"a": "Job,Machine,Time | A,Saw,1 | ,Mill,2 | Total,,3"},
        {"a": "Job,Machine,Qty,Time,Unit | A,Saw,6,10,min/pc | A,Mill,6,3,pcs/h"},
        {"a": "Job,Machine,Qty,Pcs/h | A,Saw,6,10"},
        {"a": "Job,Machine,Setup,Run | ,,min,h | A,Saw,30,2"},
        {"a": "Job,Due,Cutting (h),Gluing (h) | A,9,1,2"},
        {"a": "Job,Machine 1,Time 1,Machine 2,Time 2 | A,Saw,1,Mill,2"},
        {"a": "Job,Route,Time | A,Saw > Mill,1; 2"},
        {"a": "Job,Machine,Hours | A,Saw,1 | B,Saw,2", "orders": "Job,Due | A,5 | C,6"},
        {"a": "Part,Machine,min/pc,Qty | P,Saw,1,99", "orders": "Order,Part,Qty | 7,P,2 | 7,P,3"},
        {"a": "Part,Cutting (h),Gluing (h) | P,1,2", "orders": "Order,Part | 7,P | 8,P"},
        {
            "a": "Job,Machine,Hours,Status | A,Saw,1,done | A,Saw,1, | B,Saw,2,",
            "orders": "Job,Status | A,Open | B,Cancelled",
        },
    ],
    ids=lambda tables: tables["a"].split(" | ")[0],
)
def test_a_proposal_states_its_tables_and_reads_as_recognition_does(tmp_path, tables):
    folder = export(tmp_path, **tables)
    proposal = jsppm.propose_mapping(folder)
    assert "job" in operations(proposal)["roles"]
    one, other = (jsppm.load_shop(folder, choices=c).jobs for c in (None, proposal.choices))
    assert [replace(job, info={}) for job in one] == [replace(job, info={}) for job in other]
    assert jsppm.propose_mapping(folder, choices=proposal.choices).choices == proposal.choices


def test_the_template_is_mapped_with_all_its_sheets(run):
    run("template", "-o", "orders.xlsx")
    choices = jsppm.propose_mapping("orders.xlsx").choices
    assert {"operations", "machines", "people", "tools", "inspections"} <= choices["tables"].keys()
    assert jsppm.load_shop("orders.xlsx", choices=choices) == jsppm.load_shop("orders.xlsx")


def test_unknown_headers_are_ranked_and_the_best_is_guessed(tmp_path):
    text = "Ticket,Bench,Effort | T-1,Saw,1.5 | T-1,Mill,2.5 | T-2,Saw,0.5 | T-2,Mill,4 | T-3,Saw,2"
    proposal = jsppm.propose_mapping(path := save(tmp_path / "a.csv", text))
    best = {role: ranked[0]["column"] for role, ranked in proposal.candidates.items()}
    assert best == {"job": "Ticket", "machine": "Bench", "processing": "Effort"}
    assert proposal.candidates["machine"][0]["samples"] == ["Saw", "Mill"]
    assert routes(jsppm.load_shop(path, choices=proposal.choices)).startswith(
        "T-1: Saw 1.5, Mill 2.5"
    )


def test_a_header_in_two_rows_is_found(tmp_path):
    text = "Work,Work,Setup,Run | order,centre,time,time | A,Saw,1,2"
    proposal = jsppm.propose_mapping(path := save(tmp_path / "a.csv", text))
    assert operations(proposal)["header"] == [1, 2]
    assert routes(jsppm.load_shop(path, choices=proposal.choices)) == "A: Saw 1+2"


def test_a_refusal_of_scattered_columns_names_the_way_to_join_them(run, tmp_path):
    export(
        tmp_path,
        tasks="Task,Product,Hours per unit | Bend rim,Wheel,0.5 | Lace,Wheel,1 | Braze,Frame,2",
        places="Task,Resource | Bend rim,Roller | Lace,Bench | Braze,Jig",
        sales="Ref,Product,Quantity | S-1,Wheel,10 | S-2,Frame,4 | S-3,Wheel,2",
    )
    refusal = run("inspect", "export")
    assert refusal.code == 2
    assert "`jsppm map` with -o mapping.json" in refusal.err
    assert run("map", "export", "-o", "mapping.json").code == 0
    assert routes(jsppm.load_shop("export", choices="mapping.json")) == (
        "S-1: Roller 5, Bench 10; S-2: Jig 8; S-3: Roller 1, Bench 2"
    )


def test_an_unused_table_says_how_it_could_join(tmp_path):
    folder = export(
        tmp_path, a="Job,Machine,Hours | A-1,Saw,1", b="Ref,Colour | A-1,red | A-1,blue"
    )
    assert jsppm.propose_mapping(folder).tables[1]["could_join_on"] == {"Job": "Ref"}


def test_a_doubt_is_not_settled_by_a_proposal(run, tmp_path):
    save(tmp_path / "a.csv", "Job,Machine,Qty,Expected run time | A,Saw,5,2")
    result = run("map", "a.csv", "-o", "m.json")
    assert (result.code, "may be for one piece" in result.err) == (2, True)
    roles = json.loads((tmp_path / "m.json").read_text())["tables"]["operations"]["roles"]
    assert roles == {"job": "Job", "machine": "Machine", "quantity": "Qty"}
    assert "may be for one piece" in run("inspect", "a.csv", "--choices", "m.json").err
    assert run("map", "a.csv", "--column", "total=Expected run time", "-o", "m.json").code == 0
    assert routes(jsppm.load_shop("a.csv", choices="m.json")) == "A: Saw 2"


def test_the_command_prints_what_the_library_gives(run):
    printed = run("map", EXAMPLES / "orders.csv", "--start", START["start"], "--json").json
    proposal = jsppm.propose_mapping(EXAMPLES / "orders.csv", choices=START)
    assert printed == json.loads(json.dumps(vars(proposal), default=float))


@pytest.mark.parametrize("source", ["ft06", EXAMPLES / "workshop.json"])
def test_only_tables_are_mapped(run, source):
    assert "only tables need a mapping" in run("map", source).err


def test_a_mapping_never_replaces_its_export(run, tmp_path):
    save(tmp_path / "a.csv", text := "Job,Machine,Hours | A,Saw,1")
    assert run("map", "a.csv", "-o", "a.csv").code == 2
    assert (tmp_path / "a.csv").read_text() == text.replace(" | ", "\n") + "\n"


def test_the_worked_order_says_when_a_slow_machine_adds_time(tmp_path):
    folder = export(
        tmp_path, a="Job,Machine,Qty,min/pc | A,Saw,10,6", machines="Machine,Efficiency | Saw,50%"
    )
    (step,) = jsppm.propose_mapping(folder).example["steps"]
    assert (step["working"], step["time"]) == ("10 × 6 min, at the machine's efficiency", 120)
