"""The checker names each way of tampering with a valid plan."""

import pickle
from dataclasses import replace

import pytest

import jsppm
from jsppm import Changeover, Job, Machine, Maintenance, Operation, PlannedOperation, Service, Shop
from jsppm.model.plan import assemble
from jsppm.model.wear import needless_services

SHOP = Shop(
    [
        Machine("Saw", Maintenance(interval=6, duration=2, cost=50)),
        Machine("Booth", changeovers=[Changeover(None, "red", 1)], downtime=[(20, 30)]),
    ],
    [
        Job("A", [Operation("Saw", 4, 1, wait=1), Operation("Booth", 3, 1)], family="red", due=8),
        Job("B", [Operation("Saw", 3)], release=7),
    ],
)
FIRST, PAINT, SECOND = OPERATIONS = (
    PlannedOperation("A", 1, "Saw", 0, 1, 5),
    PlannedOperation("A", 2, "Booth", 4, 6, 9),
    PlannedOperation("B", 1, "Saw", 7, 7, 10),
)
SERVICE = Service("Saw", 5, 7)
PLAN = assemble(SHOP, OPERATIONS, [SERVICE], method="", setups="separable", objective="makespan")


def moved(old, **changes):
    return {"operations": tuple(replace(op, **changes) if op == old else op for op in OPERATIONS)}


def test_the_plan_is_valid():
    assert jsppm.check(SHOP, PLAN) == []
    assert (PLAN.makespan, PLAN.tardiness, PLAN.maintenance_cost) == (10, 1, 50)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"operations": OPERATIONS[:2]}, "B step 1 is missing"),
        ({"operations": (*OPERATIONS, SECOND)}, "B step 1 is planned twice"),
        (moved(SECOND, job="C"), "C step 1 is unknown"),
        (moved(SECOND, machine="Booth"), "cannot run on machine Booth"),
        (moved(SECOND, machine="Lathe"), "no machine Lathe"),
        (moved(SECOND, end=9), "processing time of 2, but needs 3"),
        (moved(PAINT, setup_start=5), "needs 2 with its changeover"),
        (moved(PAINT, setup_start=3, start=5, end=8), "before the job arrives at 6"),
        (moved(SECOND, setup_start=6, start=6, end=9), "(its release)"),
        (moved(PAINT, setup_start=19, start=21, end=24), "downtime from 20 to 30"),
        (moved(FIRST, setup_start=-1, start=0, end=4), "before time 0"),
        ({"setups": "attached"}, "A step 2 starts at 4"),
        ({"maintenance": ()}, "age from 4 to 7, past the service interval of 6"),
        ({"maintenance": (Service("Saw", 4, 6),)}, "overlap at 4"),
        ({"maintenance": (Service("Saw", 5, 6),)}, "duration of 1, but needs 2"),
        ({"maintenance": (SERVICE, Service("Booth", 0, 2))}, "without maintenance"),
        ({"makespan": 9}, "makespan is 10"),
        ({"tardiness": 0}, "tardiness is 1"),
        ({"maintenance_cost": 0}, "maintenance_cost is 50"),
        ({"status": "optimal"}, "status optimal does not fit"),
        ({"lower_bound": 10}, "status feasible does not fit"),
        ({"lower_bound": 11}, "lower_bound 11 is above"),
    ],
)
def test_tampering_is_named(changes, words):
    assert any(words in fault for fault in jsppm.check(SHOP, replace(PLAN, **changes)))


@pytest.mark.parametrize(
    ("changes", "facts"),
    [
        ({"maintenance": (), "maintenance_cost": 0}, (5, "B", "1", "Saw", 7)),
        ({"maintenance": (Service("Saw", 4, 6),)}, (3, None, None, "Saw", 4)),
        (moved(PAINT, setup_start=5, name="Paint"), (2, "A", "Paint", "Booth", 5)),
        ({"operations": OPERATIONS[1:]}, (1, "A", "1", None, None)),
        ({"makespan": 9}, (7, None, None, None, None)),
    ],
)
def test_a_fault_is_also_data(changes, facts):
    (fault,) = pickle.loads(pickle.dumps(jsppm.check(SHOP, replace(PLAN, **changes))))
    assert (fault.rule, fault.job, fault.operation, fault.machine, fault.time) == facts


def test_only_a_spare_service_is_needless():
    spare = Service("Saw", 10, 12)
    assert needless_services(SHOP, replace(PLAN, maintenance=(SERVICE, spare))) == [spare]


def test_the_command_lists_faults_and_exits_with_1(run, tmp_path):
    jsppm.save_shop(SHOP, "shop.json")
    jsppm.save_plan(SHOP, PLAN, "plan.json")
    assert run("check", "shop.json", "plan.json", "--json").json == {"valid": True, "faults": []}
    file = tmp_path / "plan.json"
    file.write_text(file.read_text().replace('"makespan": 10', '"makespan": 8'))
    result = run("check", "shop.json", "plan.json")
    assert (result.code, "makespan is 10" in result.out) == (1, True)
    assert run("check", "shop.json", "plan.json", "--json").json["details"][0]["rule"] == 7


def test_a_faulty_plan_is_not_saved(tmp_path):
    with pytest.raises(jsppm.InputError, match="does not fit the shop"):
        jsppm.save_plan(SHOP, replace(PLAN, makespan=3), tmp_path / "plan.json")
    assert not list(tmp_path.iterdir())
