"""`explain` names what holds a job up, and suggests only what a trial has shown to help."""

from dataclasses import replace

import pytest
from shops import mixed_shop, solve

import jsppm
from jsppm import Calendar, Crew, Job, Machine, Operation, Shift, Shop

DAYS = [Shift(["mon", "tue", "wed", "thu", "fri"], "06:00", "14:00")]
SHOP = Shop(
    [Machine("Mill", setup_crew="Setter"), Machine("Saw", setup_crew="Setter")],
    [
        Job("Rush", [Operation("Mill", 5)], due=5, weight=9),
        Job("Frame", [Operation("Mill", 4)], due=9),
        Job("Rail", [Operation("Saw", 1, 1)], due=50),
    ],
    crews=[Crew("Setter")],
    calendar=Calendar("2027-01-04T06:00", shifts=DAYS, time="clock"),
    objective="tardiness",
)
QUICK = {"suggestions": True, "iterations": 500, "workers": 1}


def test_each_suggestion_has_the_end_that_it_gives():
    answer = jsppm.explain(SHOP, solve(SHOP), "Frame", **QUICK)
    assert (answer.end, answer.late) == (25, 16)
    assert [(c.cause, c.time) for c in answer.causes] == [("closed", 16), ("queue", 5), ("work", 4)]
    assert {s.kind: (s.end, s.gain, s.delayed) for s in answer.suggestions} == {
        "overtime": (9, 16, ()),
        "machine": (4, 21, ()),
        "priority": (4, 21, ("Rush",)),
    }


def test_without_a_job_the_crew_that_causes_the_lateness_ranks_first():
    jobs = [Job(name, [Operation(name, 1, 3)], due=4) for name in ("Mill", "Saw")]
    shop = replace(SHOP, jobs=jobs)
    answer = jsppm.explain(shop, solve(shop), **QUICK)
    assert [(b.kind, b.name, b.share, b.time) for b in answer.ranking] == [("crew", "Setter", 1, 3)]
    assert [(s.kind, s.gain, s.tardiness) for s in answer.suggestions] == [("member", 3, 0)]


@pytest.mark.parametrize("seed", range(8))
def test_remedies_can_be_tried_on_any_shop(seed):
    shop = mixed_shop(seed, 4, 2, 2)
    plan = solve(shop, "search", iterations=10, workers=1)
    job = plan.operations[-1].job if seed % 2 else None
    answer = jsppm.explain(shop, plan, job, **QUICK | {"iterations": 20})
    assert all(s.gain > 0 and (not job or s.end + s.gain == answer.end) for s in answer.suggestions)


def test_the_command(run):
    jsppm.save_shop(SHOP, "shop.json")
    run("solve", "shop.json", "-o", "plan.json")
    words = "explain", "shop.json", "plan.json"
    data = run(*words, "Frame", "--json").json
    assert (data["job"], data["end"], data["late"], "suggestions" in data) == (
        "Frame",
        25,
        16,
        False,
    )
    assert (data["causes"][1]["machine"], data["causes"][1]["jobs"]) == ("Mill", ["Rush"])
    text = run(*words, "Frame", "--iterations", 200).out
    assert "Waiting on Mill behind Rush" in text
    assert "overtime a day on Mill" in text
    assert max(map(len, text.splitlines())) <= 80
    assert "1 of 3 orders is late" in run(*words, "--no-suggestions").out
    assert "Did you mean 'Frame'?" in run(*words, "Frme").err
    assert "does not fit" in run("explain", "ft06", "plan.json", "J1").err


@pytest.mark.parametrize(
    ("release", "words"), [(102, "released too late"), (0, "mainly to: its own")]
)
def test_nights_are_not_blamed_for_an_order_that_had_too_little_time(run, release, words):
    job = Job("Frame", [Operation("Mill", 12)], release=release, due=release + 20)
    jsppm.save_shop(replace(SHOP, jobs=[job]), "shop.json")
    assert "nights" not in run("solve", "shop.json", "-o", "plan.json").out
    answer = run("explain", "shop.json", "plan.json", "Frame", "--no-suggestions").out
    assert words in " ".join(answer.split())
