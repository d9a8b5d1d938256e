"""Each flag that a warning offers for an unused column does what the warning says."""

from datetime import time

import pytest
from table_samples import advice, load, routes

from jsppm import InputError, Pin
from jsppm.model.errors import collect_warnings

START = {"start": "2027-01-04T06:00"}
DAY = "2027-01-05 06:00"


def offers(folder, tables, header, **keywords):
    """By role, the choices that the warnings about a column offer."""
    with collect_warnings() as found:
        load(folder, tables, **keywords)
    choices = [c for w in found if repr(header) in str(w) for c in advice(w)]
    return {role.rpartition(".")[2]: {role: title} for c in choices for role, title in c.items()}


def first(shop):
    return shop.jobs[0].operations[0]


def second(shop):
    return shop.jobs[0].operations[1]


def hours(shop):
    return first(shop).options[0].processing


def outside(shop):
    return [machine.name for machine in shop.machines if machine.unlimited]


# A header, its cells for A's two steps and B's one, and by role what the flag must bring about.
OF_STEPS = [
    (
        "Hangs on",
        "B,,",
        {
            "after": lambda s: s.jobs[0].after == ("B",),
            "parent": lambda s: s.jobs[1].after == ("A",),
        },
    ),
    ("Mode", "S,P,", {"parallel": lambda s: second(s).follows(2) == ()}),
    ("Backup", "Mill,,", {"alternative": lambda s: routes(s).startswith("A: Saw 20/Mill 20")}),
    ("Where it is", "finished,,", {"status": lambda s: first(s).is_done}),
    ("Good so far", "10,,", {"made": lambda s: first(s).is_done}),
    ("Balance", "0,10,10", {"remaining": lambda s: first(s).is_done}),
    ("Rest (h)", "5,,", {"left": lambda s: s.machines[0].running.left == 5}),
    ("Completed when", "2027-01-04 05:00,,", {"finished": lambda s: first(s).done == -1}),
    ("Utilisation factor", "0.8,,", {"efficiency": lambda s: hours(s) == 25}),
    ("Capacity", "2,,2", {"count": lambda s: len(first(s).options) == 2}),
    ("Line speed", "5,5,5", {"rate": lambda s: hours(s) == 2}),
    ("Base", "5,5,5", {"per": lambda s: hours(s) == 4}),
    (
        "Lot",
        "5,5,5",
        {
            "batch": lambda s: hours(s) == 4,
            "lot_size": lambda s: (hours(s), first(s).lots) == (20, 2),
        },
    ),
    ("Demand volume", "3,3,3", {"quantity": lambda s: hours(s) == 6}),
    ("Rank", "7,3,5", {"step": lambda s: routes(s).startswith("A: Mill 30, Saw 20")}),
    ("Priority", "4,4,1", {"weight": lambda s: s.jobs[0].weight == 4}),
    ("Move time", "2,,", {"wait": lambda s: first(s).wait == 2}),
    (
        "Teardown (h)",
        "7,7,7",
        {
            "processing": lambda s: hours(s) == 70,
            "total": lambda s: hours(s) == 7,
            "fixed": lambda s: hours(s) == 27,
            "setup": lambda s: first(s).options[0].setup == 7,
            "wait": lambda s: first(s).wait == 7,
        },
    ),
    (
        "Customer wish",
        f"{DAY},,",
        {"due": lambda s: s.jobs[0].due == 24, "release": lambda s: s.jobs[0].release == 24},
    ),
    ("Seen", f"2027-01-04 06:00,{DAY},", {"step_release": lambda s: second(s).release == 24}),
    ("Parts available", ",24,", {"step_release": lambda s: second(s).release == 24}),
    ("Customer deadline", "40,,", {"deadline": lambda s: s.jobs[0].deadline == 40}),
    ("Max wait", "0,2,0", {"max_wait": lambda s: first(s).max_wait == 0}),
    ("Assigned machine", "Saw,,", {"pinned_machine": lambda s: first(s).pin == Pin("Saw")}),
    ("Tool", "1,2,1", {"tools": lambda s: first(s).tools == ("1",)}),
    ("Tool kit", "K7,,", {"tools": lambda s: first(s).tools == ("K7",)}),
    ("Gauge", "G7,,", {"fixtures": lambda s: first(s).tools == ("G7",)}),
    ("Assigned to", "Ann,,", {"people": lambda s: s.members[first(s).run_crew][0].name == "Ann"}),
    ("Skill", "TIG,,TIG", {"skill": lambda s: (first(s).run_crew, s.crews[0].size) == ("TIG", 1)}),
    ("Setter", "Ann,,", {"step_setup_crew": lambda s: first(s).setup_crew == "Ann"}),
    ("Goes outside?", ",yes,", {"outside": lambda s: outside(s) == ["Mill"]}),
    ("Supplier", "Cutco,,Cutco", {"vendor": lambda s: outside(s) == ["Saw"]}),
    (
        "Lead time",
        ",2,",
        {"lead_days": lambda s: outside(s) == ["Mill"] and "Mill 48" in routes(s)},
    ),
    ("Pallet qty", "5,,", {"lot_size": lambda s: first(s).lots == 2}),
    ("Lots", "4,,", {"lots": lambda s: first(s).lots == 4}),
    ("Racks", "4,,", {"size": lambda s: (first(s).size, hours(s)) == (4, 20)}),
    ("Alternative", "Laser,,", {"alternative": lambda s: "Saw 20/Laser 20" in routes(s)}),
    ("Start time", "06:00,08:00,07:00", {}),
    ("Operators", "2,1,1", {}),
    ("Operator", "Ann + Bob,,", {}),
    ("Locked", "yes,,", {}),
    ("Priority", "High,High,Low", {}),
    ("UOM", "HP,HP,HP", {}),
    ("Prev. job ref", "Z,,", {}),
]


def with_column(header, cells, time="Cycle time (h)"):
    rows = zip(("A,Saw,10,2", "A,Mill,10,3", "B,Saw,10,1"), cells.split(","), strict=True)
    return f"Job,Machine,Qty,{time},{header} | " + " | ".join(map(",".join, rows))


@pytest.mark.parametrize(("header", "cells", "effects"), OF_STEPS, ids=[c[0] for c in OF_STEPS])
def test_each_flag_for_a_column_of_the_steps_has_its_effect(tmp_path, header, cells, effects):
    text = with_column(header, cells)
    found = offers(tmp_path, text, header, **START)
    assert found.keys() == {*effects, "info"}
    for role, holds in effects.items():
        assert holds(load(tmp_path, text, columns=found[role], **START)), role
    assert not offers(tmp_path, text, header, columns=found["info"], **START)


@pytest.mark.parametrize(
    ("header", "role", "holds"),
    [
        ("Planned start", "pinned_start", lambda s: second(s).pinned_start == 24),
        ("Fixed start", "pinned_start", lambda s: second(s).pinned_start == 24),
        ("Material promised", "step_release", lambda s: second(s).release == 24),
    ],
)
def test_a_column_of_dates_needs_its_flag_and_a_calendar(tmp_path, header, role, holds):
    text = with_column(header, f",{DAY},")
    assert holds(load(tmp_path, text, columns=offers(tmp_path, text, header)[role], **START))


def test_a_time_per_piece_is_not_offered_a_batch(tmp_path):
    assert offers(tmp_path, with_column("Lot", "5,5,5", "min/pc"), "Lot").keys() == {
        "lot_size",
        "info",
    }


def test_people_can_be_left_out_as_the_warning_says(tmp_path):
    text = with_column("Operator", "Ann,,")
    choice = offers(tmp_path, text, "Operator")["people"]
    assert not offers(tmp_path, text, "Operator", columns=choice)
    assert not load(tmp_path, text, columns=choice).people


def saw(shop):
    return shop.machines[0]


OF_MACHINES = [
    (
        "Capacity",
        "2",
        {"count": lambda s: len(s.machines) == 2, "capacity": lambda s: saw(s).capacity == 2},
    ),
    ("Pace %", "50", {"efficiency": lambda s: hours(s) == 6}),
    ("Operator", "Ann", {"run_crew": lambda s: saw(s).run_crew == "Ann"}),
    ("Shift pattern", "mon 6-14", {"shifts": lambda s: saw(s).shifts[0].end == time(14)}),
    ("Extern vergeben", "ja", {"unlimited": lambda s: saw(s).unlimited}),
    ("Shift Start", "06:00", {}),
    ("Hours per day", "8", {}),
    ("Warm-up (min)", "15", {}),
    ("Next service", "2027-02-01", {}),
]


@pytest.mark.parametrize(
    ("header", "cell", "effects"), OF_MACHINES, ids=[c[0] for c in OF_MACHINES]
)
def test_each_flag_for_a_column_of_the_machines_has_its_effect(tmp_path, header, cell, effects):
    tables = {"jobs": "Job,Machine,Time | A,Saw,3", "machines": f"Machine,{header} | Saw,{cell}"}
    found = offers(tmp_path, tables, header, **START)
    assert found.keys() == {*effects, "info"}
    for role, holds in effects.items():
        assert holds(load(tmp_path, tables, columns=found[role], **START)), role


@pytest.mark.parametrize(
    ("columns", "role", "rule"),
    [
        ("Grease after (h),Duration | Saw,40,2", "interval", (40, None, 2)),
        ("Stop (h),Interval | Saw,2,40", "duration", (40, None, 2)),
        ("Service due each (weeks),Duration | Saw,1,2", "period", (None, 168, 2)),
        ("Interval (running days),Duration | Saw,2,2", "period", (None, 48, 2)),
    ],
)
def test_a_flag_completes_a_machines_maintenance(tmp_path, columns, role, rule):
    tables = {"jobs": "Job,Machine,Time | A,Saw,3", "machines": f"Machine,{columns}"}
    with collect_warnings() as found:
        try:
            load(tmp_path, tables)
        except InputError as error:
            assert "is missing" in str(error)
    (choice,) = (c for warning in found for c in advice(warning) if f"machines.{role}" in c)
    own = saw(load(tmp_path, tables, columns=choice)).maintenance
    assert (own.interval, own.period, own.duration) == rule


def test_shift_columns_wait_for_a_calendar(tmp_path):
    machines = "Machine,Shift start,Shift end | Saw,6:00,14:00"
    tables = {"jobs": "Job,Machine,Time | A,Saw,3", "machines": machines}
    with collect_warnings() as found:
        assert not saw(load(tmp_path, tables)).shifts
    assert [warning.settings for warning in found] == [("--start",)]
    assert saw(load(tmp_path, tables, **START)).shifts[0].end == time(14)


def test_two_columns_are_offered_as_the_edges_of_a_shift(tmp_path):
    machines = "Machine,Crew starts,Crew ends | Saw,6:00,14:00"
    tables = {"jobs": "Job,Machine,Time | A,Saw,3", "machines": machines}
    choices = offers(tmp_path, tables, "Crew starts", **START)["shift_start"]
    choices |= offers(tmp_path, tables, "Crew ends", **START)["shift_end"]
    (shift,) = saw(load(tmp_path, tables, columns=choices, **START)).shifts
    assert (shift.start, shift.end) == (time(6), time(14))


@pytest.mark.parametrize(
    ("text", "role", "route"),
    [
        ("Job,Step,Machine,Time,Input | A,1,Mix,2,Resin | A,1,Mix,2,Dye", "material", "A: Mix 2"),
        (
            "Job,Step,Machine,Time,Qty,Material | A,1,Mix,2,5,Resin | A,1,Mix,2,7,Dye",
            "quantity",
            "A: Mix 2",
        ),
        ("Job,Machine,Time,Due | A,Saw,2,2027-01-05", "due", "A: Saw 2"),
        ("Job,Machine,Time,Predecessor | A,Saw,2,Z", "after", "A: Saw 2"),
    ],
)
def test_the_flag_of_a_refusal_reads_the_table(tmp_path, text, role, route):
    with pytest.raises(InputError) as error:
        load(tmp_path, text)
    (choice,) = (choice for choice in advice(error.value) if role in choice)
    assert routes(load(tmp_path, text, columns=choice)) == route


@pytest.mark.parametrize(
    ("cells", "before", "after"),
    [
        ("2,1,1", "A: Mill 30, Saw 20", "A: Saw 20, Mill 30"),
        ("9,5,5", "A: Saw 20, Mill 30", "A: Mill 30, Saw 20"),
    ],
)
def test_the_order_of_the_steps_can_be_turned_as_the_warning_says(tmp_path, cells, before, after):
    text = with_column("Slot", cells)
    assert routes(load(tmp_path, text)).startswith(before)
    choice = offers(tmp_path, text, "Slot")["step"]
    assert routes(load(tmp_path, text, columns=choice)).startswith(after)


def test_a_meter_that_is_reset_gives_the_age(tmp_path):
    machines = "Machine,Interval,Duration,Hour meter | Saw,40,2,12"
    tables = {"jobs": "Job,Machine,Time | A,Saw,3", "machines": machines}
    choice = offers(tmp_path, tables, "Hour meter")["age"]
    assert saw(load(tmp_path, tables, columns=choice)).maintenance.age == 12


def test_a_warning_about_many_jobs_is_given_once(tmp_path):
    rows = " | ".join(f"J{n},Saw,1 | j{n},Mill,1" for n in range(30))
    with collect_warnings() as found:
        load(tmp_path, f"Job,Machine,Time | {rows}")
    (warning,) = found
    assert str(warning).endswith("(30 in all).")


@pytest.mark.parametrize(
    ("columns", "role", "holds"),
    [
        (
            "Interval (days),Duration,Last overhaul | Saw,14,2,2027-01-02 06:00",
            "last",
            lambda saw: saw.maintenance.last == -48,
        ),
        ("Unattended,Runs unattended | Saw,no,yes", "unattended", lambda saw: saw.unattended),
        (
            "Run crew,Machines per person,Machines per operator | Saw,Sawyers,2,3",
            "machines_per_person",
            lambda saw: saw.machines_per_person == 3,
        ),
        (
            "Working days,Workdays | Saw,mon-fri,mon-tue",
            "days",
            lambda saw: saw.shifts[0].days == ("mon", "tue"),
        ),
    ],
)
def test_a_further_column_of_the_machines_can_be_chosen(tmp_path, columns, role, holds):
    tables = {"jobs": "Job,Machine,Time | A,Saw,3", "machines": f"Machine,{columns}"}
    header = columns.split(" | ")[0].split(",")[-1]
    choice = offers(tmp_path, tables, header, **START)[role]
    assert holds(saw(load(tmp_path, tables, columns=choice, **START)))


def test_a_second_column_of_locks_can_be_chosen(tmp_path):
    text = (
        f"Job,Machine,Time,Fixed start,Locked,Frozen | A,Saw,1,{DAY},no,yes | B,Mill,1,{DAY},yes,no"
    )
    choice = offers(tmp_path, text, "Frozen", **START)["locked"]
    assert first(load(tmp_path, text, columns=choice, **START)).pin == Pin(start=24)


def test_pieces_made_without_a_quantity_can_be_left_out(tmp_path):
    text = "Job,Machine,Time,Pieces made | A,Saw,3,5"
    with pytest.raises(InputError, match="quantity is not known") as error:
        load(tmp_path, text)
    assert routes(load(tmp_path, text, columns=advice(error.value)[0])) == "A: Saw 3"


def test_a_sheet_of_shifts_waits_for_a_first_date(tmp_path):
    tables = {"jobs": "Job,Machine,Time | A,Saw,3", "shifts": "Days,From,To | mon,6:00,14:00"}
    with collect_warnings() as found:
        assert load(tmp_path, tables).calendar is None
    assert [warning.settings for warning in found] == [("--start",)]
    assert load(tmp_path, tables, **START).calendar.shifts[0].end == time(14)
