"""A job's time is told in full, and under the right names."""

import pytest
from shops import SETUPS, mixed_shop, solve

import jsppm
from jsppm import Crew, Job, Machine, Maintenance, Operation, PlannedOperation, Service, Shop
from jsppm.analysis.causes import Causes, main_cause
from jsppm.analysis.critical_path import critical_path
from jsppm.model.plan import assemble, completions
from jsppm.planning.timed_plan import TimedPlan

SHOP = Shop(
    [
        Machine("Saw", setup_crew="Setter"),
        Machine(
            "Mill",
            Maintenance(interval=6, duration=2),
            setup_crew="Setter",
            breaks=[(12, 20)],
            downtime=[(24, 27)],
        ),
    ],
    [
        Job("Lid", [Operation("Saw", 1, 3, wait=2)]),
        Job("Rail", [Operation("Mill", 5, 1)]),
        Job("Frame", [Operation("Mill", 3, 1), Operation("Mill", 2)], release=1),
        Job("Box", [Operation("Saw", 1)], after=["Lid"]),
    ],
    crews=[Crew("Setter")],
)
PLAN = assemble(
    SHOP,
    [
        PlannedOperation("Lid", 1, "Saw", 0, 3, 4),
        PlannedOperation("Rail", 1, "Mill", 3, 4, 9),
        PlannedOperation("Frame", 1, "Mill", 11, 20, 23, setup_end=12),
        PlannedOperation("Frame", 2, "Mill", 27, 27, 29),
        PlannedOperation("Box", 1, "Saw", 9, 9, 10),
    ],
    [Service("Mill", 9, 11)],
    method="",
    setups="separable",
    objective="makespan",
)


def causes_by_job(shop, plan):
    causes = Causes(shop, plan)
    return {job.name: causes.of(job) for job in shop.jobs if job.name in causes.timed.last}


def test_each_hour_has_its_cause():
    assert jsppm.check(SHOP, PLAN) == []
    found = causes_by_job(SHOP, PLAN)
    assert {cause.text: cause.time for cause in found["Frame"]} == {
        "waiting for Setter on Mill": 2,
        "waiting on Mill behind Rail": 6,
        "a service of Mill": 2,
        "its own setups": 1,
        "nights, weekends and breaks on Mill": 8,
        "its own work": 5,
        "downtime of Mill": 4,
    }
    assert main_cause(found["Frame"]).cause == "queue"
    assert [(c.cause, c.time, c.jobs) for c in found["Box"] if c.cause == "part"] == [
        ("part", 6, ("Lid",))
    ]
    assert {c.cause: c.time for c in found["Box"]} == {"part": 6, "idle": 3, "work": 1}


def test_the_critical_path_runs_through_a_crew_a_service_and_downtime():
    path = [getattr(work, "job", "service") for work in critical_path(TimedPlan(SHOP, PLAN))]
    assert path == ["Lid", "Rail", "service", "Frame", "Frame"]


@pytest.mark.parametrize("seed", range(60))
def test_the_causes_add_up(seed):
    shop = mixed_shop(seed, 5, 3, 3)
    plan = solve(shop, "search", setups=SETUPS[seed % 3], iterations=20, workers=1)
    found, ends = causes_by_job(shop, plan), completions(plan.operations)
    assert found.keys() == ends.keys()
    for job in (job for job in shop.jobs if job.name in ends):
        total = ends[job.name] - max(job.release, shop.now)
        assert sum(cause.time for cause in found[job.name]) == total
        assert total < 0 or all(cause.time > 0 for cause in found[job.name])


@pytest.mark.parametrize("away", [[], [(0, 10)]])
def test_a_setup_that_is_put_off_for_the_operator_waits_for_the_crew(away):
    jobs = [
        Job("A", [Operation("M", 1, 2)], due=5),
        Job("B", [Operation("N", 10)], due=10, weight=9),
    ]
    machines = [Machine(name, run_crew="Operators") for name in "MN"]
    shop = Shop(machines, jobs[: 1 if away else 2], crews=[Crew("Operators", breaks=away)])
    found = causes_by_job(shop, solve(shop, objective="tardiness"))["A"]
    assert {c.cause: c.time for c in found} == {"crew": 8, "setup": 2, "work": 1}


@pytest.mark.parametrize("seed", range(120))
def test_a_plan_that_starts_all_work_at_once_has_no_idle_time(seed):
    shop = mixed_shop(seed, 5, 3, 3)
    plan = solve(shop, "search", setups=SETUPS[seed % 3], iterations=20, workers=1)
    found = causes_by_job(shop, plan)
    assert [job for job, causes in found.items() if any(c.cause == "idle" for c in causes)] == []
