"""What times, counts, predecessors and other columns mean."""

import warnings

import pytest
from table_samples import advice, load, routes, save

from jsppm import InputError, InputWarning, Machine

TIMES = {  # beside a quantity of 200: a header, its cell, and the hours
    "Total hours": (3, 3),
    "Gesamtzeit (min)": (90, 1.5),
    "Tempo totale [ore]": (3, 3),
    "Run time per order (h)": (3, 3),
    "Time for whole order (h)": (3, 3),
    "Hours per lot": (3, 3),
    "Run time (min/pc)": (3, 10),
    "Minutes each": (3, 10),
    "sec/part": (18, 1),
    "Cycle time (s)": (18, 1),
    "SMV": (3, 10),
    "Std hrs per 100": (2, 4),
    "Hours per 1,000 units": (5, 1),
    "Minuten pro 100 Stück": (30, 1),
    "Tempo por peça (min)": (3, 10),
    "Units per hour": (50, 4),
    "Run (pcs/h)": (50, 4),
    "Stk/Std": (50, 4),
    "Cadence (pièces/heure)": (50, 4),
    "Pezzi all'ora": (50, 4),
    "Output (pcs/min)": (2, 1.6667),
    "UPH": (50, 4),
    "件/小时": (50, 4),
    "Time": ("3 min/pc", 10),
}


@pytest.mark.parametrize("header", TIMES)
def test_a_quantity_multiplies_only_a_time_per_piece(tmp_path, header):
    cell, hours = TIMES[header]
    shop = load(tmp_path, f'Qty,"{header}",Job,Machine | 200,{cell},A,Saw', unit="hours")
    assert routes(shop) == f"A: Saw {hours}"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Job,Machine,UoM,Time | A,Saw,Minutes,30 | A,Mill,HRS,2", "Saw 0.5, Mill 2"),
        (
            "Job,Machine,Setup,Run,Einheit | A,Saw,6,30,min | A,Mill,1,2,Std",
            "Saw 0.1+0.5, Mill 1+2",
        ),
        ("Job,Machine,Setup,Unit,Run,Unit | A,Saw,30,MIN,2,H", "Saw 0.5+2"),
        ("Job,Machine,Run unit,Setup unit,Setup,Run | A,Saw,h,min,30,2", "Saw 0.5+2"),
        ("Job,Machine,Qty,Time,Unit | A,Saw,6,10,min/pc | A,Mill,6,3,pcs/h", "Saw 1, Mill 2"),
        ("Job,Machine,Qty,Time,Per | A,Saw,6,2,piece | A,Mill,6,3,lot", "Saw 12, Mill 3"),
        ("Job,Machine,Qty,Batch size,Hours per batch | A,Oven,25,10,2", "Oven 6"),
        ("Job,Machine,Qty,Unit,Cycle time | A,Saw,6,m,2", "Saw 12"),
        ("Job,Machine,Qty,Time,Total time | A,Saw,6,2,12", "Saw 12"),
        ("Job,Machine,Setup (h),Run (min) | A,Saw,1,90", "Saw 1+1.5"),
        (
            "job,machine,setup,processing | A,Saw,0.5,90min | A,Mill,,5d | A,Saw,,1h 30min",
            "Saw 0.5+1.5, Mill 120, Saw 1.5",
        ),
        ("Job,Machine,Setup (min),Std time | A,Saw,5,30", "Saw 5+30"),
        ("Auftrag;Maschine;Rüstzeit (min);Std | A;Saw;30;2", "Saw 0.5+2"),
        ("Job,Machine,Time,OEE | A,Saw,2,80% | A,Mill,2,1", "Saw 2.5, Mill 2"),
        ("Job,Machine,No. of machines,Time | A,Saw,2,3", "Saw 1 3/Saw 2 3"),
        ("Job,Machine,Time,Delivery,Per,Performance | A,Saw,3,by van,Ann,good", "Saw 3"),
        ("Job,Activity,Machine,Time | A,Drill 5 mm,Saw,3 | A,Tap M6,Saw,1", "Saw 3, Saw 1"),
        ("Job,Machine,Alternate machine,Time | A,Saw,Mill,3", "Saw 3/Mill 3"),
        ("Job,Machine ID,Machine name,Planned run time | A,7,Saw,3", "7 3"),
        ("Job,Turn,Machine,Time | A,20,Mill,1 | A,10,Saw,2", "Saw 2, Mill 1"),
        ("Job,Machine,Component,Time | A,Saw,Bar,2 | A,Saw,Oil,2 | A,Mill,Oil,1", "Saw 2, Mill 1"),
        ("Job,Op,Machine,Insumo,Time | A,1,Saw,Bar,2 | A,1,,Oil,", "Saw 2"),
        ("Ordine;Fase;Macchina;Attrezzaggio;Tempo di lavorazione | A;1;Saw;0,5;2", "Saw 0.5+2"),
        ("Nº da ordem;Operação;Centro de trabalho;Preparação;Duração | A;1;Saw;0,5;2", "Saw 0.5+2"),
    ],
)
def test_one_job_in_many_guises(tmp_path, text, expected):
    assert routes(load(tmp_path, text)) == f"A: {expected}"


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("Job,Machine,Qty,Expected run time | A,Saw,10,2", ["A: Saw 20", "A: Saw 2"]),
        ("Job,Op,Machine,Zutat,Time | A,1,Saw,x,2 | A,1,Saw,y,2", ["A: Saw 2"]),
    ],
)
def test_a_refusal_has_a_flag_for_each_reading(tmp_path, text, readings):
    with pytest.raises(InputError) as error:
        load(tmp_path, text)
    assert [routes(load(tmp_path, text, columns=c)) for c in advice(error.value)] == readings


def test_a_chosen_header_keeps_its_meaning(tmp_path):
    text = "Job,Machine,Qty,Total labour (h),Blisters/h | A,Saw,10,3,5"
    assert routes(load(tmp_path, text, columns={"processing": "Total labour (h)"})) == "A: Saw 3"
    assert routes(load(tmp_path, text, columns={"processing": "Blisters/h"})) == "A: Saw 2"


@pytest.mark.parametrize("header", ["Run time", "Time", "Hours", "Duration (h)"])
def test_a_plain_time_beside_a_quantity_is_multiplied_aloud(tmp_path, header):
    with pytest.warns(InputWarning, match=f'--column "?total={header[:4]}'):
        assert routes(load(tmp_path, f"Job,Machine,Qty,{header} | A,Saw,10,2")) == "A: Saw 20"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Job,Machine,Pcs/h | A,Saw,50", "needs a quantity"),
        ("Job,Machine,Qty,Pcs/h | A,Saw,5,0", "would never finish"),
        ("Job,Machine,Time,Time unit | A,Saw,5,TMU", "'TMU' is not known"),
        ("Job,Machine,Setup (min),Run | A,Saw,5,2", "--unit hours or --unit minutes"),
        ("Job,Machine,Setup (h),Run (days) | A,Saw,5,2", "8 or 24 hours"),
        ("Job,Machine,Time,Efficiency | A,Saw,5,80 | A,Mill,5,0.9", "not credible"),
    ],
)
def test_what_cannot_be_known_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, text)


def test_other_columns_are_kept_without_a_warning(tmp_path):
    text = (
        "Order,Customer,Unit price,Op,Description,Machine,Time"
        " | A,Acme,9.5,10,Cut,Saw,2 | A,Acme,9.5,20,Face,Mill,1"
    )
    with warnings.catch_warnings(action="error"):
        (job,) = load(tmp_path, text).jobs
    assert job.info == {"Customer": "Acme", "Unit price": "9.5"}
    assert [op.name for op in job.operations] == ["10 Cut", "20 Face"]


@pytest.mark.parametrize(
    ("machines", "expected"),
    [
        ("Resource,Qty | Saw,2", "Saw 1 3/Saw 2 3"),
        ("Work centre,Number of machines,Eff. (%) | Saw,2,150", "Saw 1 2/Saw 2 2"),
        ("Machine,Work centre,Efficiency | Old,Saw,50% | New,Saw,100%", "Old 6/New 3"),
    ],
)
@pytest.mark.parametrize("is_apart", [False, True])
def test_a_work_centre_is_several_machines(tmp_path, machines, expected, is_apart):
    jobs = "Job,Machine,Time | A,Saw,3"
    if is_apart:
        shop = load(tmp_path, jobs, machines=save(tmp_path / "m.csv", machines))
    else:
        shop = load(tmp_path, {"jobs": jobs, "kit": machines})
    assert routes(shop) == f"A: {expected}"
    assert {m.name for m in shop.machines} == shop.used_machines


def test_identical_machines_share_their_rules_but_not_their_downtime(tmp_path):
    tables = {
        "jobs": "Job,Machine,Time | A,Saw,3",
        "machines": "Machine,Count,Interval,Duration | Saw,2,10,1",
        "downtime": "Machine,From,To | Saw,0,1 | Saw 2,5,6",
    }
    one, two = load(tmp_path, tables).machines
    assert (one.maintenance.interval, two.maintenance.interval) == (10, 10)
    assert (one.downtime, two.downtime) == (((0, 1),), ((0, 1), (5, 6)))


def follows(job):
    return [op.follows(step) for step, op in enumerate(job.operations, 1)]


@pytest.mark.parametrize(
    "text",
    [
        "Job,Op,Machine,Time,Depends on | A,10,Saw,1, | A,20,Mill,1, | A,30,Bench,1,10; 20",
        'Job,Op,Machine,Time,Vorgänger | A,1,Saw,1,0 | A,2,Mill,1,0 | A,3,Bench,1,"1,2"',
        "Job,Task,Machine,Time,After | A,Cut,Saw,1, | A,Face,Mill,1, | A,Fit,Bench,1,Cut + Face",
        "Job,Op,Machine,Time,Successor | A,1,Saw,1,3 | A,2,Mill,1,3 | A,3,Bench,1,",
        "Job,Op,Machine,Time,Parallel | A,1,Saw,1,yes | A,1,Mill,1,yes | A,2,Bench,1,no",
        "Job,Op,Machine,Time,Paralelo | A,1,Saw,1, | A,2,Mill,1,x | A,3,Bench,1,",
        "Job,Op,Machine,Time,Kind | A,1,Saw,1,Parallel | A,1,Mill,1,Parallel | A,2,Bench,1,",
        "Job,Op,Machine,Time,Predecessors | A,1,Bench,1,2 3 | A,2,Saw,1, | A,3,Mill,1,",
    ],
)
def test_two_steps_side_by_side_before_a_third(tmp_path, text):
    shop = load(tmp_path, text)
    assert (routes(shop), follows(shop.jobs[0])) == ("A: Saw 1, Mill 1, Bench 1", [(), (), (1, 2)])


@pytest.mark.parametrize(
    "text",
    [
        "Job,Machine,Time,Requires | Leg,Saw,1, | Top,Saw,1,none | Desk,Bench,1,Leg & top",
        "Job,Machine,Time,Parent order | Leg,Saw,1,Desk | Top,Saw,1,Desk | Desk,Bench,1,",
        "Job,Op,Machine,Time,Pred | Leg,1,Saw,1, | Top,2,Saw,1, | Desk,3,Bench,1,1;2",
        "Job,Op,Machine,Time,Pred | Leg,1,Saw,1, | Top,1,Saw,1, | Desk,1,Bench,1,Leg/1; Top-1",
    ],
)
def test_an_assembly_follows_its_parts(tmp_path, text):
    assert [job.after for job in load(tmp_path, text).jobs] == [(), (), ("Leg", "Top")]


def test_a_number_may_be_a_step_or_a_job(tmp_path):
    text = "Job,Op,Machine,Time,Pred | 1,1,Saw,1, | 2,1,Saw,1, | 2,2,Saw,1,1"
    with pytest.raises(InputError) as error:
        load(tmp_path, text)
    assert [load(tmp_path, text, columns=c).jobs[1].after for c in advice(error.value)] == [
        (),
        ("1",),
    ]


@pytest.mark.parametrize(
    ("cells", "words"), [(("", "7"), "'7' is no other job"), (("2", "1"), "rows .* form a circle")]
)
def test_links_that_lead_nowhere_are_named(tmp_path, cells, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, "Job,Op,Machine,Time,Pred | A,1,Saw,1,{} | A,2,Saw,1,{}".format(*cells))


@pytest.mark.parametrize(
    ("due", "hours"),
    [("2027-01-05 00:00:00", 48), ("2027-01-05 00:01", 24.0167), ("2027-01-04 24:00", 24)],
)
def test_a_due_date_at_midnight_means_that_day(tmp_path, due, hours):
    shop = load(tmp_path, f"job,machine,time,Need by | A,Saw,1,{due}", start="2027-01-04")
    assert float(shop.jobs[0].due) == hours


@pytest.mark.parametrize(
    ("name", "table", "words"),
    [
        ("resources", "Name,Trade | Ann,Welder", "names no machine"),
        ("shifts", "Shift,Start,End | Early,06:00,14:00", "lacks the column 'days'"),
        ("breaks", "From,To | 12:00,12:30", "split the shift"),
        ("log", "Job,Step,Status | A,1,done", "--progress"),
    ],
)
def test_a_sheet_that_only_looks_familiar_is_named_and_left_alone(tmp_path, name, table, words):
    with pytest.warns(InputWarning, match=f"{name}.csv is not used.*{words}"):
        shop = load(tmp_path, {"jobs": "Job,Machine,Time | A,Saw,3", name: table})
    assert (shop.machines, len(shop.tasks)) == ((Machine("Saw"),), 1)


def test_a_work_centres_cost_alone_is_no_maintenance(tmp_path):
    shop = load(tmp_path, {"jobs": "Job,Machine,Time | A,Saw,3", "postes": "Poste,Coût | Saw,45"})
    assert shop.machines == (Machine("Saw"),)


@pytest.mark.parametrize(
    ("header", "cell", "role"), [("Spindles", 2, "count"), ("Pace %", 50, "efficiency")]
)
def test_an_unknown_figure_of_a_machine_is_named_with_its_flag(tmp_path, header, cell, role):
    tables = {"jobs": "Job,Machine,Time | A,Saw,3", "machines": f"Machine,{header} | Saw,{cell}"}
    with pytest.warns(InputWarning) as found:
        load(tmp_path, tables)
    assert (choice := advice(found[0].message)[0]) == {f"machines.{role}": header}
    assert routes(load(tmp_path, tables, columns=choice)) != "A: Saw 3"
