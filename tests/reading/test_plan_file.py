"""The plan file holds each key only where it applies, and reads back as it was written."""

import json
from dataclasses import asdict, replace

import pytest

from jsppm import Calendar, Job, Machine, Operation, PlannedOperation, Running, Service, Shift, Shop
from jsppm.model.memory import Breakdown, Condition, DoneStep, Outset, Totals
from jsppm.model.plan import assemble, remembering
from jsppm.model.ticks import exact
from jsppm.reading.plan_json import parse_plan
from jsppm.writing.plan_json import plan_json

SHOP = Shop([Machine("Mill")], [Job("A", [Operation("Mill", 2, 8), Operation("Mill", 1)], due=3)])
OPERATIONS = [
    PlannedOperation("A", 1, "Mill", 0, 9, 11, setup_end=8, name="10 Face"),
    PlannedOperation("A", 2, "Mill", 14, 14, 15),
]
SERVICES = [Service("Mill", 11, 14, level="big")]
PLAN = assemble(SHOP, OPERATIONS, SERVICES, method="", setups="separable", objective="late-jobs")


def test_every_key_reads_back():
    plan = replace(PLAN, moved=0)
    assert parse_plan(plan_json(plan, None).decode()) == plan
    written = json.loads(plan_json(plan, None))
    assert (written["late_jobs"], written["moved"]) == (1, 0)
    assert set(written["operations"][1]) == {
        "job",
        "step",
        "machine",
        "setup_start",
        "start",
        "end",
    }
    assert not {"late_jobs", "moved"} & set(
        json.loads(plan_json(replace(PLAN, late_jobs=None), None))
    )


@pytest.mark.parametrize(
    ("time", "start"), [("working", "2027-01-05T07:00"), ("clock", "2027-01-04T15:00")]
)
def test_a_setup_that_ends_with_its_shift_is_dated_at_the_close(time, start):
    shifts = [Shift(["mon", "tue"], "06:00", "14:00")]
    calendar = Calendar("2027-01-04T06:00", shifts=shifts, time=time)
    first = json.loads(plan_json(PLAN, calendar))["operations"][0]
    assert (first["setup_end_at"], first["start_at"]) == ("2027-01-04T14:00", start)


def test_what_a_plan_remembers_reads_back():
    sixth = exact(1 / 6, "time")
    states = Condition(1, 0, None, ()), Condition(sixth, 2, "red", (Running("A", 2, sixth),))
    facts = {
        "families": {OPERATIONS[0]: "red", OPERATIONS[1]: None},
        "withdrawn": (PlannedOperation("B", 1, "Mill", 20, 20, 21),),
        "breakdowns": [Breakdown("Mill", sixth, 4)],
        "replanned_at": 0,
        "unmoved": Totals(20, 3, None),
        "outset": Outset(
            2, [DoneStep("C", 1, "Saw", sixth), DoneStep("C", 2, None, True)], {"Mill": states}
        ),
    }
    plan = parse_plan(plan_json(remembering(PLAN, **facts), Calendar("2027-01-04")).decode())
    assert {key: getattr(plan.memory, key) for key in facts} == facts
    assert plan.memory.breakdowns[0].start.fraction * 6 == 1
    assert "memory" not in asdict(plan)
    assert replace(plan, seed=3).memory is plan.memory
