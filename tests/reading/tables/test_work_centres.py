"""Machines that are several alike or in several groups, and changeovers for any family."""

import pytest
from table_samples import load, routes

from jsppm import InputError


@pytest.mark.parametrize("name", ["Brake 1", "Brake-1", "BRAKE01", "Brake #1"])
def test_a_step_may_name_one_of_a_count(tmp_path, name):
    tables = {
        "jobs": f"Job,Machine,Time | A,{name},4 | B,Brake,3",
        "machines": "Machine,Count | Brake,2",
    }
    shop = load(tmp_path, tables)
    assert (routes(shop), len(shop.machines)) == (f"A: {name} 4; B: {name} 3/Brake 2 3", 2)


@pytest.mark.parametrize(("name", "row"), [("Brake 3", ""), ("Brake 1", " | Brake 1,1")])
def test_a_machine_past_the_count_or_with_its_own_row_is_another(tmp_path, name, row):
    tables = {
        "jobs": f"Job,Machine,Time | A,{name},4 | B,Brake,3",
        "machines": f"Machine,Count | Brake,2{row}",
    }
    assert len(load(tmp_path, tables).machines) == 3


@pytest.mark.parametrize("rows", ["B1,Weld; SS", 'B1,"Weld, SS"', "B1,Weld | B1,SS"])
def test_a_machine_may_be_in_several_groups(tmp_path, rows):
    tables = {
        "jobs": "Job,Machine,Time | A,Weld,4 | B,SS,3",
        "machines": f"Machine,Group | {rows} | B2,Weld",
    }
    assert routes(load(tmp_path, tables)) == "A: B1 4/B2 4; B: B1 3"


def jobs_on_a_vast_count(number, outside=""):
    rows = " | ".join(f"J{n},Bench,{n + 1}" for n in range(number))
    return {
        "jobs": f"Job,Machine,Time | {rows}",
        "machines": f"Machine,Count,Outside | Bench,99999,{outside}",
    }


def test_a_vast_count_gives_a_machine_to_each_step(tmp_path):
    assert len(load(tmp_path, jobs_on_a_vast_count(50)).machines) == 50


def test_a_vast_count_for_many_steps_is_refused_with_a_way_out(tmp_path):
    with pytest.raises(InputError, match=r"row 2: a count of 99,999.*column 'Outside'"):
        load(tmp_path, jobs_on_a_vast_count(600))
    (bench,) = load(tmp_path, jobs_on_a_vast_count(600, "yes")).machines
    assert bench.unlimited


def test_a_large_count_that_its_steps_need_is_kept(tmp_path):
    tables = jobs_on_a_vast_count(502) | {"machines": "Machine,Count | Bench,501"}
    assert len(load(tmp_path, tables).machines) == 501


@pytest.mark.parametrize(("machine", "star"), [("Booth", "*"), ("Booth", "any"), ("*", "*")])
def test_a_star_is_any_other_family(tmp_path, machine, star):
    rows = (f"{star},{star},1", f"{star},white,3", "grey,white,2", f",{star},0.5")
    tables = {
        "jobs": "Job,Machine,Time,Family | A,Booth,1,red | B,Booth,1,white | C,Booth,1,grey",
        "changeovers": "Machine,From,To,Time | " + " | ".join(f"{machine},{row}" for row in rows),
    }
    (booth,) = load(tmp_path, tables).machines
    pairs = [("white", "red"), ("red", "white"), ("grey", "white"), ("red", "red"), (None, "red")]
    assert [booth.changeover(*pair) for pair in pairs] == [1, 3, 2, 0, 0.5]


def test_a_family_that_is_called_other_is_no_star(tmp_path):
    tables = {
        "jobs": "Job,Machine,Time,Family | A,Booth,1,red | B,Booth,1,other | C,Booth,1,grey",
        "changeovers": "Machine,From,To,Time | Booth,red,other,1",
    }
    assert len(load(tmp_path, tables).machines[0].changeovers) == 1
