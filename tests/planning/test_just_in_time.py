"""Just in time: the same orders of work, as late as the due dates allow."""

from dataclasses import replace
from decimal import Decimal

import pytest
from shops import SETUPS, mixed_shop, solve

import jsppm
from jsppm import Crew, Job, Machine, Operation, Shop
from jsppm.model.matching import moved_operations
from jsppm.model.plan import completions, retimed


@pytest.mark.parametrize("seed", range(45))
def test_nothing_is_late_for_it_and_nothing_could_begin_later(seed):
    shop, margin = mixed_shop(seed, 4, 3, 3), seed % 3
    shop = replace(shop, jobs=[replace(j, due=j.due and j.due * 6) for j in shop.jobs])
    plan = solve(shop, "search", setups=SETUPS[seed % 3], iterations=10, workers=1)
    late = jsppm.just_in_time(shop, plan, margin)
    assert jsppm.check(shop, late) == []
    assert moved_operations(plan, late) == []
    assert (late.tardiness, len(late.maintenance)) == (plan.tardiness, len(plan.maintenance))
    old, new = completions(plan.operations), completions(late.operations)
    limits = {
        job.name: old[job.name] if job.due is None else max(old[job.name], job.due - margin)
        for job in shop.jobs
        if job.name in old
    }
    assert all(old[job] <= new[job] <= limits[job] for job in old)

    tick, running = shop.resolution.number(1), {m.first[0] for m in shop.machines if m.running}
    for place, op in enumerate(late.operations):
        if (
            op.end + tick <= limits[op.job]
            and op.start < op.end
            and (op.job, op.step) not in running
        ):
            ready = op.start if op.setup_end is None else op.setup_end
            nudged = replace(op, setup_end=ready, start=op.start + tick, end=op.end + tick)
            operations = [*late.operations[:place], nudged, *late.operations[place + 1 :]]
            assert jsppm.check(shop, retimed(shop, late, operations, late.maintenance))


def test_one_setter_and_a_margin_finer_than_the_shop(run):
    machines = [Machine(name, setup_crew="Setter") for name in "XY"]
    jobs = [Job(name, [Operation(name, 1, 4)], due=30) for name in "XY"]
    jsppm.save_shop(Shop(machines, jobs, crews=[Crew("Setter")]), "shop.json")
    run("solve", "shop.json", "--just-in-time", "90min", "-o", "plan.json")
    plan, half = jsppm.load_plan("plan.json"), Decimal("0.5")
    assert sorted(op.setup_start for op in plan.operations) == [19 + half, 23 + half]
    assert {op.end for op in plan.operations} == {28 + half}
    assert (plan.status, run("check", "shop.json", "plan.json").code) == ("feasible", 0)
