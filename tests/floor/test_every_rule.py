"""Under every rule, a followed plan and a report of the same work leave the same shop."""

import json
import random

import pytest
from shops import SETUPS, mixed_shop, solve

import jsppm
from jsppm.floor.routing import Routing
from jsppm.model.plan import span
from jsppm.model.ticks import in_full
from jsppm.model.wear import uses

QUICK = {"method": "search", "iterations": 20, "workers": 1}


def through_its_file(shop, plan, path):
    jsppm.save_plan(shop, plan, path)
    again = jsppm.load_plan(path)
    assert jsppm.check(shop, again) == []
    return again


@pytest.mark.parametrize("seed", range(40))
def test_ages_are_those_that_the_plan_foresaw(tmp_path, seed):
    shop = mixed_shop(seed, 5, 3, 4)
    plan = through_its_file(
        shop, solve(shop, setups=SETUPS[seed % 3], **QUICK), tmp_path / "0.json"
    )
    ends = [op.end for op in plan.operations if shop.now < op.end < plan.makespan]
    now, routing = random.Random(seed).choice(ends or [shop.now]), Routing(shop)
    past = {
        name: [use for use in line if span(use.activity)[0] < now >= use.activity.end]
        for name, line in uses(shop, plan).items()
    }
    events = []
    for work in (use.activity for line in past.values() for use in line):
        event = {"type": "serviced", "at": str(in_full(work.end)), "machine": work.machine}
        if hasattr(work, "job"):
            label = routing.identity(work.job, work.step)[1]
            event |= {"type": "finished", "job": work.job, "operation": label}
        events.append(event | {"id": str(len(events))})
    jsppm.save_shop(shop, file := tmp_path / "shop.json")
    (tmp_path / "events.json").write_text(json.dumps(events))
    reported = jsppm.load_shop(file, progress=tmp_path / "events.json", now=now, plan=plan)
    replanned = jsppm.replan(shop, plan, now=now, right_shift=True)
    followed = jsppm.load_shop(
        file, now=now, plan=through_its_file(shop, replanned, tmp_path / "1.json")
    )
    busy = {work.machine for work in plan.activities() if span(work)[0] < now < work.end}
    for today, earlier in (reported, plan), (followed, replanned):
        for machine in (m for m in today.machines if m.maintenance and past[m.name]):
            if machine.name not in busy:
                assert abs(machine.maintenance.age - past[machine.name][-1].age_after) < 0.001
        kept = jsppm.solve(today, keep=earlier, **QUICK)
        assert (
            min(
                op.setup_start
                for op in through_its_file(shop, kept, tmp_path / "2.json").operations
            )
            >= now
        )
