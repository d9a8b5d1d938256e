"""Firm times, people, tools, outside work, loads and lots, under the headers that exports have."""

from datetime import time

import pytest
from table_samples import advice, load, routes, save

from jsppm import InputError, InputWarning, Pin, Tool
from jsppm.model.errors import collect_warnings

START = {"start": "2027-01-04T06:00"}  # a Monday
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri")


def steps(shop):
    return [operation for _, _, operation in shop.steps()]


def outside(shop):
    return [machine.name for machine in shop.machines if machine.unlimited]


def warned(folder, tables, **keywords):
    with collect_warnings() as found:
        return load(folder, tables, **keywords), " ".join(map(str, found))


@pytest.mark.parametrize("header", ["Fixed start", "Fester Start", "Début imposé", "固定开始时间"])
def test_a_fixed_start_is_a_pin(tmp_path, header):
    shop = load(
        tmp_path, f"Job,Machine,Time,{header} | A,Rig,2,2027-01-04 10:00 | B,Rig,3,", **START
    )
    assert [step.pin for step in steps(shop)] == [Pin(start=4), None]


def test_a_time_of_day_without_its_date_is_no_pin(tmp_path):
    shop, said = warned(tmp_path, "Job,Machine,Time,Fixed start | A,Rig,2,10:00", **START)
    assert (steps(shop)[0].pin, advice(said)) == (None, [{"info": "Fixed start"}])


@pytest.mark.parametrize(
    ("header", "starts"), [("Planned start", [4, None, None]), ("Fixed start", [4, None, 6])]
)
def test_a_lock_says_which_starts_are_fixed(tmp_path, header, starts):
    rows = "A,Rig,1,2027-01-04 10:00,yes | B,Rig,1,2027-01-04 11:00,no | C,Rig,1,2027-01-04 12:00,"
    shop = load(tmp_path, f"Job,Machine,Time,{header},Locked | {rows}", **START)
    assert [step.pinned_start for step in steps(shop)] == starts


@pytest.mark.parametrize("header", ["Material available", "Parts ready", "Materialtermin"])
@pytest.mark.parametrize("first", ["2027-01-04 06:00", ""])
def test_material_for_a_later_step_holds_back_only_that_step(tmp_path, header, first):
    text = f"Job,Step,Machine,Time,{header} | A,1,Saw,3,{first} | A,2,Fit,2,2027-01-06 06:00"
    (job,) = load(tmp_path, text, **START).jobs
    assert (job.release, [step.release for step in job.operations]) == (0, [0, 48])


def test_a_plain_release_on_a_later_row_is_the_jobs_unless_a_flag_says_otherwise(tmp_path):
    text = "Job,Step,Machine,Time,Release | A,1,Saw,3, | A,2,Fit,2,5"
    with pytest.warns(InputWarning, match="holds back the whole job") as caught:
        (job,) = load(tmp_path, text).jobs
    assert (job.release, [step.release for step in job.operations]) == (5, [0, 0])
    (job,) = load(tmp_path, text, columns=advice(caught[0].message)[0]).jobs
    assert (job.release, [step.release for step in job.operations]) == (0, [0, 5])


def test_material_of_an_order_is_its_release(tmp_path):
    tables = {
        "orders": "Job,Qty,Material due | A,1,2027-01-05 06:00 | B,1,00.00.0000",
        "routings": "Job,Step,Machine,min/pc | A,1,Saw,3 | A,2,Fit,2 | B,1,Saw,1",
    }
    assert [job.release for job in load(tmp_path, tables, **START).jobs] == [24 * 60, 0]


@pytest.mark.parametrize(
    ("headers", "due", "deadline"),
    [
        ("Due date,Deadline", 5, 9),
        ("Deadline,Hard deadline", 5, 9),
        ("Deadline,Ship date", 5, None),
        ("Liefertermin,Harter Termin", 5, 9),
    ],
)
def test_a_deadline_is_firm_only_beside_a_due_date(tmp_path, headers, due, deadline):
    (job,) = load(tmp_path, f"Job,Machine,Time,{headers} | A,Saw,2,5,9").jobs
    assert (job.due, job.deadline) == (due, deadline)


@pytest.mark.parametrize("header", ["Max wait (min)", "Max. Liegezeit [min]", "Attente max (min)"])
def test_a_longest_wait_has_its_headers_unit(tmp_path, header):
    shop = load(tmp_path, f"Job,Machine,Time (h),{header} | A,Wash,2,90 | A,Paint,1,")
    assert [step.max_wait for step in steps(shop)] == [1.5, None]


@pytest.mark.parametrize("header", ["Tool", "Tool no.", "Werkzeug", "Outillage", "Molde", "模具"])
def test_a_tool_is_shared(tmp_path, header):
    shop = load(tmp_path, f"Job,Machine,Time,{header} | A,P1,5,F-7 | B,P2,5,F-7 | C,P2,1,n/a")
    assert ([step.tools for step in steps(shop)], shop.tools) == (
        [("F-7",), ("F-7",), ()],
        (Tool("F-7"),),
    )


def test_tools_and_fixtures_are_counted_in_a_sheet_with_common_headers(tmp_path):
    tables = {
        "jobs": "Job,Machine,Time,Tool,Fixture | A,Mill,5,Probe,Vice",
        "Tooling": "Tool,Qty | Probe,1 | Vice,3",
    }
    shop = load(tmp_path, tables)
    assert (steps(shop)[0].tools, shop.tools) == (
        ("Probe", "Vice"),
        (Tool("Probe"), Tool("Vice", 3)),
    )


def hands(shop, kind="run_crew"):
    crews = (getattr(step, kind) for step in steps(shop))
    return [crew and sorted(one.name for one in shop.members[crew]) for crew in crews]


@pytest.mark.parametrize("header", ["Operator", "Mitarbeiter", "Opérateur", "Qualified operators"])
def test_a_step_is_done_by_one_of_the_people_named(tmp_path, header):
    rows = 'A,B1,4,Ann | B,B2,4,Bob; ann | C,B3,4,"Ann, Cy" | D,B3,1,TBD | E,B3,1,"Roe, Di"'
    shop = load(tmp_path, f"Job,Machine,Time,{header} | {rows}")
    assert hands(shop) == [["Ann"], ["Ann", "Bob"], ["Ann", "Cy"], None, ["Roe, Di"]]
    assert not shop.crews


def test_the_operator_sets_up_unless_there_are_setters_and_leaves_an_unattended_run(tmp_path):
    tables = {
        "jobs": "Job,Machine,Setup,Time,Operator | A,Saw,1,2,Ann | B,Mill,1,2,Ann | C,EDM,1,2,Ann",
        "machines": "Machine,Setup crew,Unattended | Saw,, | Mill,Setters, | EDM,,yes",
    }
    shop = load(tmp_path, tables)
    assert hands(shop, "setup_crew") == [["Ann"], None, ["Ann"]]
    assert hands(shop) == [["Ann"], ["Ann"], None]


def test_whoever_is_named_for_a_skill_may_do_its_other_steps(tmp_path):
    rows = "A,B1,4,Ann,TIG | B,B2,4,Bob,TIG | C,B3,4,,TIG | D,B3,4,,Crane"
    shop, said = warned(tmp_path, f"Job,Machine,Time,Operator,Skill | {rows}")
    assert hands(shop) == [["Ann"], ["Bob"], ["Ann", "Bob"], None]
    assert "Nobody is known to have the skill 'Crane'" in said


def test_skills_come_from_a_sheet_of_employees(tmp_path):
    tables = {
        "jobs": "Job,Machine,Time,Required skill | A,B1,4,TIG | B,B2,4,TIG; MIG | C,B2,1,",
        "Employees": "Name,Skills | Ann,TIG; MIG | Bob,TIG | Cy,MIG",
    }
    assert hands(load(tmp_path, tables)) == [["Ann", "Bob"], ["Ann"], None]


@pytest.mark.parametrize(
    ("header", "inside", "out"),
    [
        ("Subcontracted", "no", "yes"),
        ("Fremdbearbeitung", "", "x"),
        ("Sous-traitance", "non", "oui"),
        ("Operation type", "Machining", "Subcontract"),
        ("Vendor", "", "Coater Ltd"),
        ("Subcontractor", "in-house", "Coater Ltd"),
    ],
)
def test_outside_work_is_unlimited(tmp_path, header, inside, out):
    text = f"Job,Machine,Time,Due,{header} | A,Weld,4,2027-01-05 07:00,{inside} | A,Coat,24,,{out}"
    shop = load(tmp_path, text, **START, shifts="mon-fri 6-14")
    assert (outside(shop), routes(shop)) == (["Coat"], "A: Weld 4, Coat 24")
    assert shop.jobs[0].due == 25  # by the clock, as outside work needs


@pytest.mark.parametrize(
    "text",
    [
        "Job,Machine,Time,Vendor | A,Saw,1,Steelco | A,Mill,1,Steelco",
        "Job,Machine,Time,Supplier | A,Saw,1,Steelco | A,Mill,1,",
        "Job,Machine,Time,Type | A,Saw,1,External | B,Mill,1,Internal",
        "Job,Machine,Time,Thread | A,Saw,1,External | A,Mill,1,Internal",
    ],
)
def test_a_supplier_of_material_or_an_external_order_is_no_outside_work(tmp_path, text):
    assert not outside(load(tmp_path, text))


def test_a_centre_that_also_works_inside_gets_a_machine_for_its_outside_rows(tmp_path):
    rows = "A,Weld,4,no, | B,Weld,9,yes,Arc | C,Weld,9,yes, | D,,5,yes,Dip"
    shop = load(tmp_path, f"Job,Machine,Time,Outside,Vendor | {rows}")
    assert routes(shop) == "A: Weld 4; B: Weld (Arc) 9; C: Weld (outside) 9; D: Dip 5"
    assert outside(shop) == ["Weld (Arc)", "Weld (outside)", "Dip"]


@pytest.mark.parametrize(
    ("header", "hours", "shifts", "length"),
    [
        ("Lead days", ",", None, 2 * 24),
        ("Lead time (working days)", ",", "mon-thu 6-14; fri 6-11", 2 * 8),
        ("Lieferzeit (Tage)", "07:00,16:30", "mon-fri 6-14", 2 * 9.5),
        ("Lead time (weeks)", ",", "mon-fri 22-6", 2 * 40),
        ("Lead time (h)", ",", None, 2),
        ("Lead time (calendar days)", ",", "mon-fri 6-14", 2 * 24),
    ],
)
def test_a_lead_time_counts_the_vendors_working_days(tmp_path, header, hours, shifts, length):
    tables = {
        "jobs": f"Job,Machine,Qty,Hours per piece,{header} | A,Saw,3,1, | A,Galv,3,,2",
        "machines": f"Machine,Count,Type,Shift start,Shift end | Saw,1,Inside,,"
        f" | Galv,99,Outside,{hours}",
    }
    shop = load(tmp_path, tables, **START, shifts=shifts)
    assert (routes(shop), outside(shop)) == (f"A: Saw 3, Galv {length:g}", ["Galv"])


def test_a_vendor_without_hours_rests_at_the_weekend(tmp_path):
    text = "Job,Machine,Time,Vendor,Lead days | A,Saw,1,,0 | A,Galv,0,Dip,4"
    (shift,) = load(tmp_path, text, **START).machines[1].shifts
    assert (shift.days, shift.start, shift.end) == (WEEKDAYS, time(0), time(0))


@pytest.mark.parametrize(("size", "lots"), [(10, 6), (25, 3), (100, 1), (0, 1)])
@pytest.mark.parametrize("header", ["Transfer batch", "Weitergabemenge", "Move batch size"])
def test_a_transfer_batch_gives_lots_and_leaves_the_times(tmp_path, header, size, lots):
    shop = load(tmp_path, f"Job,Machine,Qty,min/pc,{header} | A,Shear,60,2,{size} | A,Punch,60,3,")
    assert (routes(shop), steps(shop)[0].lots) == ("A: Shear 120, Punch 180", lots)


@pytest.mark.parametrize(
    ("machines", "capacities"),
    [
        ("Machine,Capacity,Unattended | K1,3,yes | Saw,1,no", [3, None]),
        ("Machine,Kapazität,Text | K1,3,Härteofen | Saw,,Säge", [3, None]),
        ("Machine,Racks per load | K1,3 | Saw,0", [3, None]),
        ("Machine,Capacity | K1,3 | Saw,1", [None, None]),
        ("Machine,Capacity,Unattended | K1,24,yes | Saw,8,no", [None, None]),
    ],
)
def test_a_capacity_is_a_load_only_on_an_oven(tmp_path, machines, capacities):
    jobs = "Job,Machine,Time,Racks | A,K1,6,2 | A,Saw,1,"
    shop = load(tmp_path, {"jobs": jobs, "machines": machines})
    assert [machine.capacity for machine in shop.machines] == capacities
    assert steps(shop)[0].size == (2 if capacities[0] else 1)


def test_a_time_to_move_a_lot_is_no_transfer_batch(tmp_path):
    text = "Job,Machine,Qty,min/pc,Move time per lot | A,Shear,60,2,10 | A,Punch,60,3,"
    assert steps(load(tmp_path, text))[0].lots == 1


def test_the_quantity_may_be_the_size_too(tmp_path):
    tables = {
        "jobs": "Job,Machine,Qty,min/pc | A,Oven,40,2",
        "machines": "Machine,Capacity | Oven,100",
    }
    each, orders = advice(warned(tmp_path, tables)[1])
    assert warned(tmp_path, tables, columns=orders)[1] == ""
    shop = load(tmp_path, tables, columns=each)
    assert (routes(shop), steps(shop)[0].size) == ("A: Oven 80", 40)


@pytest.mark.parametrize(
    ("header", "cell", "days"),
    [
        ("Interval (days)", 14, 14),
        ("Service interval in weeks", 2, 14),
        ("Wartungsintervall (Monate)", 3, 90),
        ("Interval", "6 months", 180),
        ("PM frequency", "weekly", 7),
        ("Interval,Interval unit", "3,Weeks", 21),
    ],
)
@pytest.mark.parametrize("is_apart", [False, True])
def test_an_interval_in_days_goes_by_the_calendar(tmp_path, header, cell, days, is_apart):
    jobs, machines = "Job,Machine,Time | A,Press,4", f"Machine,{header},Duration | Press,{cell},2"
    if is_apart:
        shop = load(tmp_path, jobs, machines=save(tmp_path / "m.csv", machines), **START)
    else:
        shop = load(tmp_path, {"jobs": jobs, "machines": machines}, **START)
    rule = shop.machines[0].maintenance
    assert (rule.interval, rule.period, rule.last) == (None, days * 24, 0)
    assert shop.calendar.on_the_clock


@pytest.mark.parametrize(
    ("machines", "rules"),
    [
        (
            "Machine,Interval (h),Interval (days),Last service,Duration"
            " | P,250,10,2027-01-02 06:00,2 | Q,100,,,1",
            [(250, 240, -48), (100, None, None)],
        ),
        (
            "Machine,Interval,Duration | P,2 weeks,2 | Q,100 h,1",
            [(None, 336, 0), (100, None, None)],
        ),
    ],
)
def test_services_go_by_hours_by_date_or_by_both(tmp_path, machines, rules):
    shop = load(tmp_path, {"jobs": "Job,Machine,Time | A,P,4", "machines": machines}, **START)
    found = [machine.maintenance for machine in shop.machines]
    assert [(rule.interval, rule.period, rule.last) for rule in found] == rules


def test_inspections_may_have_common_headers(tmp_path):
    tables = {
        "jobs": "Job,Machine,Time | A,Saw,4",
        "Inspections": "Machine,Inspection,Next due,Frequency,Duration"
        " | Saw,Guard,2027-01-05 06:00,monthly,1",
    }
    (one,) = load(tmp_path, tables, **START).machines[0].inspections
    assert (one.name, one.due, one.every) == ("Guard", 24, 720)


@pytest.mark.parametrize(
    ("columns", "days"),
    [
        ("Shift Start,Shift End | Saw,07:00,15:30", WEEKDAYS),
        ("shift_start_minute,shift_end_minute | Saw,420,930", WEEKDAYS),
        ("Opens (h),Closes (h),Days per week | Saw,7,15.5,6", (*WEEKDAYS, "sat")),
        ("Schichtbeginn,Schichtende,Arbeitstage | Saw,7:00,15:30,Mo-Do", WEEKDAYS[:4]),
        ("Début,Fin,Jours | Saw,7h,15h30,lun à mer", WEEKDAYS[:3]),
    ],
)
def test_hours_of_work_may_be_columns_of_the_machines(tmp_path, columns, days):
    tables = {"jobs": "Job,Machine,Time | A,Saw,4", "machines": f"Machine,{columns}"}
    (shift,) = load(tmp_path, tables, **START).machines[0].shifts
    assert (shift.days, shift.start, shift.end) == (days, time(7), time(15, 30))


def test_half_a_shift_is_refused(tmp_path):
    machines = "Machine,Shift start,Shift end | Saw,6:00,14:00 | Mill,6:00,"
    with pytest.raises(InputError, match=r"row 3: a shift needs both"):
        load(tmp_path, {"jobs": "Job,Machine,Time | A,Saw,4", "machines": machines}, **START)


@pytest.mark.parametrize("header", ["parent", "Übergeordneter Auftrag", "OF père"])
def test_a_parent_waits_for_its_parts(tmp_path, header):
    shop = load(tmp_path, f"job,machine,time,{header} | Box,Bench,1,Box | Lid,Laser,4,Box")
    assert [job.after for job in shop.jobs] == [("Lid",), ()]


def test_a_column_called_alternative_names_other_machines(tmp_path):
    shop = load(tmp_path, "job,machine,time,alternative | A,Saw,1,Laser | B,Laser,4,")
    assert routes(shop) == "A: Saw 1/Laser 1; B: Laser 4"


def test_an_order_that_is_cancelled_or_closed_outweighs_its_steps(tmp_path):
    tables = {
        "orders": "Job,Qty,Status | A,1,Active | B,1,Cancelled | C,1,Closed | D,1,On hold",
        "routings": "Job,Machine,min/pc,Status | " + " | ".join(f"{j},Saw,1,Open" for j in "ABCD"),
    }
    shop, said = warned(tmp_path, tables)
    assert {job.name: job.operations[0].is_done for job in shop.jobs} == {"A": 0, "C": 1, "D": 0}
    assert "is 'On hold' are planned like any other" in said
