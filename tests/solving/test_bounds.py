"""The lower bounds: never above brute force, and each at work where its rule binds."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from brute_force import optimum
from shops import OBJECTIVES, SETUPS, magnified, mixed_shop, one_machine

import jsppm
from jsppm import Job, Machine, Maintenance, Operation, Option, Shop
from jsppm.model.calendar import DAYS, Calendar, Shift
from jsppm.model.machine import Running
from jsppm.model.maintenance import Level
from jsppm.model.resources import Crew
from jsppm.solving.bounds import lower_bound
from jsppm.solving.bounds.clocks import Clocks
from jsppm.solving.encoding import encode


def jobs_on(machines, time, setup=0, **keywords):
    return [Job(f"J{n}", [Operation(m, time, setup)], **keywords) for n, m in enumerate(machines)]


def with_due_dates(name, factor):
    """As Essafi, Mati and Dauzère-Pérès (2008) gave them to Lawrence's shops."""
    shop = jsppm.load_shop(name)
    fifth = len(shop.jobs) // 5
    weights = [4] * fifth + [2] * 3 * fifth + [1] * fifth
    works = (sum(op.options[0].processing for op in job.operations) for job in shop.jobs)
    jobs = zip(shop.jobs, weights, works, strict=True)
    return replace(shop, jobs=[replace(j, weight=w, due=int(factor * t)) for j, w, t in jobs])


@pytest.mark.parametrize("seed", range(150))
def test_no_bound_is_above_the_optimum(seed):
    size = {"jobs": 5, "steps": 1} if seed % 4 == 0 else {}
    shop = mixed_shop(seed, machines=1 + seed % 3, **size)
    if seed % 5 == 0 and not shop.calendar:
        shop = magnified(shop, 10 ** (2 + seed % 9), seed)
    asked = SETUPS[seed // 3 % 3], OBJECTIVES[seed // 9 % 3], seed % 7 == 0
    bound, best = lower_bound(encode(shop, *asked)), optimum(shop, *asked)
    assert bound.services <= best.services
    assert bound.late_jobs <= shop.scale_of("late-jobs").ticks(best.late_jobs)
    assert bound.tardiness <= shop.scale_of("tardiness").ticks(best.tardiness)
    assert bound.makespan <= shop.resolution.ticks(best.makespan - shop.now)


@pytest.mark.parametrize("seed", range(8))
def test_clocks_agree_with_the_shop(seed):
    shop = mixed_shop(seed, machines=3, rules=("shifts", "breaks", "crews"))
    clocks, times = Clocks(encode(shop)), np.arange(0, 400 * shop.resolution.parts, 97)
    for clock, machine in zip(clocks.setup, shop.machines, strict=True):
        hours, worked = shop.hours(machine, "setup"), clocks.worked_by(clock, times)
        assert worked.tolist() == [hours.open_time(0, time) for time in times.tolist()]
        opens = clocks.time_of(clock, worked).tolist()
        assert [hours.open_time(0, time) for time in opens] == worked.tolist()
        assert all(hours.open_time(time, time + 1) for time in opens)


WEEKDAYS = Calendar(datetime(2027, 1, 4), shifts=[Shift(DAYS[:5], "00:00", "08:00")], time="clock")
BIG = Maintenance(interval=4, duration=1, count=1, levels=[Level(every=3, duration=10)])
FITTED = Maintenance(interval=1, duration=5, age=1, crew="C")
EITHER = [Operation(options=[Option("A", 8), Option("B", 8)])]
CREW = {"crews": [Crew("C")]}


@pytest.mark.parametrize(
    ("shop", "makespan"),
    [
        (Shop([Machine("A")], jobs_on("AAAAAA", 7), calendar=WEEKDAYS), 168 + 2),
        (Shop([Machine("A", downtime=[(3, 9)])], jobs_on("A", 2, 2)), 9 + 4),
        (Shop([Machine("A", BIG)], jobs_on("AAA", 4)), 12 + 1 + 10),
        (Shop([Machine(m, run_crew="C") for m in "AB"], jobs_on("AB", 5, release=1), **CREW), 11),
        (Shop([Machine(m, setup_crew="C") for m in "AB"], jobs_on("AB", 1, 4), **CREW), 9),
        (Shop([Machine(m, FITTED) for m in "AB"], jobs_on("AB", 1), **CREW), 10),
        (
            Shop([*map(Machine, "ABC")], [Job(n, EITHER) for n in "pqrs"], calendar=WEEKDAYS),
            24 + 8,
        ),
        (
            Shop(
                [Machine("A", running=Running("J0", 1, 6)), Machine("B")],
                [*jobs_on("AA", 2), Job("Kit", [Operation("B", 3)], after=["J1"])],
                now=50,
            ),
            6 + 2 + 3,
        ),
    ],
    ids=["shifts", "downtime", "levels", "operators", "setters", "fitters", "a pair", "state"],
)
def test_each_rule_raises_the_bound(shop, makespan):
    assert lower_bound(encode(shop)).makespan == makespan


def test_the_busiest_of_many_machines_is_found():
    machines = [f"M{n}" for n in range(500)]
    shop = Shop([*map(Machine, machines)], jobs_on(machines + ["M377"] * 9, 3))
    assert lower_bound(encode(shop)).makespan == 30


@pytest.mark.parametrize(
    ("name", "factor", "best"), [("la01", 1.3, 2299), ("la05", 1.6, 877), ("la09", 1.5, 4419)]
)
def test_prices_come_near_proven_optima(name, factor, best):
    problem = encode(with_due_dates(name, factor), objective="tardiness")
    assert 0.7 * best <= lower_bound(problem).tardiness <= best
    assert lower_bound(problem) == lower_bound(problem)
    assert lower_bound(problem, seconds=0.01).tardiness < 0.5 * best


def test_jobs_that_could_each_be_on_time_cannot_all_be():
    shop = one_machine([10] * 12)
    shop = replace(shop, jobs=[replace(job, due=40) for job in shop.jobs])
    assert 6 <= lower_bound(encode(shop, objective="late-jobs")).late_jobs <= 8
