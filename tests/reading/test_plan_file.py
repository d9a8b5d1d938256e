"""The plan file holds each key only where it applies, and reads back as it was written."""

import json
from dataclasses import replace

import pytest

from jsppm import Calendar, Job, Machine, Operation, PlannedOperation, Service, Shift, Shop
from jsppm.model.plan import assemble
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
